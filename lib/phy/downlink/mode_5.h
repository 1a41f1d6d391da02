/* Transmission mode 5: two UEs on the same PRBs, each on one precoder of the codebook. A UE is told
 * its own PMI and its power offset, and nothing of the other UE (TS 36.213 7.1.5). */
#pragma once

#include <ltea/pdsch.h>

/* The base station's side, for so many `users` whose grants are linked by the PRBs that they share.
 * It halves their power, gives those without a PMI the one that is furthest from their partners',
 * and fails for more than two UEs on a PRB or for two on one precoder. */
bool ltea_mode_5_pair(const ltea_cell *cell, ltea_grant *const *grants, int users,
                      ltea_error *error);

/* The UE's side. It finds on which PRBs there is another UE, and with which PMI, and detects its
 * own layer with that one rejected. If there is none, it returns false and writes nothing.
 * amplitude  of the data, in symbols without CRS and with */
bool ltea_mode_5_detect(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                        const float *amplitude, ltea_cf *symbols, float *sinr);
