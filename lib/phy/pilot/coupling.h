/* How pilots of the two scrambling identities leak into each other. */
#pragma once

#include <ltea/dmrs.h>

/* gain[a][b][2 slots][3 * n_prb] is what despreading the UE's pilot a yields of the other
 * identity's pilot b, with OCCs of equal energy. The reverse is its conjugate. */
typedef struct {
    ltea_cf gain[LTEA_PILOTS][LTEA_PILOTS][2 * LTEA_PILOT_SUBCARRIERS * LTEA_MAX_PRB];
} ltea_coupling;

/* Fills in the pairs of `own` and `other_scid` that share a CDM group. */
void ltea_dmrs_couple(const ltea_cell *cell, int tti, const ltea_pilot_row *row, unsigned own,
                      unsigned other_scid, ltea_coupling *coupling);
