/* Data whose precoder cycles from RE to RE, over ports with pilots of their own. */
#pragma once

#include <ltea/pdsch.h>

enum { LTEA_MAX_CYCLE = 256 }; /* the largest codebook: eight ports, and one or two layers */

/* Lists the precoders that a grant with cycled_ports runs through, and returns their number. */
int ltea_cycled_pmis(const ltea_grant *grant, int pmis[LTEA_MAX_CYCLE]);

/* Adds to the data REs of each port, at a mean power of 1. */
void ltea_cycled_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports);

/* ltea_pdsch_detect, with an estimate of the ports. The set of layers `cancelled` is no longer in
 * the grids. */
bool ltea_cycled_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                        const ltea_estimate_info *info, const ltea_cf *estimate, unsigned cancelled,
                        ltea_cf *const *symbols, float *const *sinr, ltea_error *error);
