/* Estimates a moving channel again, from the DM-RS and the data together.
 *
 * The data lie on all symbols, so they show the change within the subframe, also where an OCC of
 * length 4 hides it from the DM-RS. Nothing has to be decoded: each symbol counts by how surely it
 * is detected. */
#pragma once

#include <ltea/dmrs_estimator.h>
#include <ltea/grant.h>

typedef struct ltea_data_aided ltea_data_aided;

ltea_data_aided *ltea_data_aided_create(const ltea_cell *cell, int antennas, ltea_error *error);

/* Whether the data may improve on the last estimate of `e`, which `info` describes. */
bool ltea_data_aided_applies(const ltea_dmrs_estimator *e, const ltea_pdsch_plan *plan,
                             const ltea_estimate_info *info);

/* If so, rewrites the estimate where it lies, and `info`. Returns whether it did. */
bool ltea_data_aided_estimate(ltea_data_aided *d, ltea_dmrs_estimator *e,
                              const ltea_pdsch_plan *plan, const ltea_cf *grids,
                              ltea_estimate_info *info);
