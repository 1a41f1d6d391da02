/* The shared channel in transmission modes 1 to 4. */
#pragma once

#include <ltea/grant.h>

#include "downlink/sfbc.h"
#include "grid/port_pilots.h"

/* A symbol's elements, with room to write a vector beyond them. */
enum { MAX_ROW = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS + 16 };

/* The precoders, [ports][layers], of successive elements, or with a period of 1 of successive
 * bands. */
typedef struct {
    int period;
    int band; /* in subcarriers */
    ltea_cf matrix[4 * LTEA_MAX_CRS_PORTS][LTEA_MAX_CRS_PORTS * LTEA_MAX_CRS_PORTS];
} ltea_crs_cycle;

static inline bool ltea_has_crs(const ltea_cell *cell, int symbol)
{
    return ltea_crs_mask(cell, cell->crs_ports, symbol) != 0;
}

static inline bool ltea_gapless(const ltea_re *res, int count)
{
    return count > 0 && res[count - 1] - res[0] == count - 1;
}

/* The elements of one symbol, in order. Returns their number. */
int ltea_pdsch_res(const ltea_pdsch_plan *plan, int symbol, ltea_re *res);

ltea_crs_cycle ltea_crs_precoders(const ltea_pdsch_plan *plan);
float ltea_crs_amplitude(const ltea_pdsch_plan *plan, bool with_crs);

/* Sets the plan's elements, and checks the grant against the cell's ports. */
bool ltea_crs_plan(ltea_pdsch_plan *plan, ltea_error *error);

bool ltea_uses_sfbc(const ltea_pdsch_plan *plan);

/* Each layer to a grid of its own, and those to the ports. */
void ltea_crs_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *grids);
void ltea_crs_precode(const ltea_pdsch_plan *plan, const ltea_cf *layer_grids, ltea_cf *ports);
