/* The shared channel in transmission modes 1 to 4. */
#ifndef LTEA_CRS_PDSCH_H
#define LTEA_CRS_PDSCH_H

#include <ltea/grant.h>

/* Sets the plan's elements, and checks the grant against the cell's ports. */
bool ltea_crs_plan(ltea_pdsch_plan *plan, ltea_error *error);

bool ltea_crs_diversity(const ltea_pdsch_plan *plan);

/* Each layer to a grid of its own, and those to the ports. */
void ltea_crs_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *grids);
void ltea_crs_precode(const ltea_pdsch_plan *plan, const ltea_cf *layer_grids, ltea_cf *ports);

#endif
