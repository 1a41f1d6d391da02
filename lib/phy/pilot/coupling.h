/* How pilots of the two scrambling identities leak into each other. */
#pragma once

#include <ltea/dmrs.h>

#include "pilot/dmrs_pattern.h"

/* gain[a][b][2 slots][pilot subcarriers] is what despreading the UE's pilot a yields of the other
 * identity's pilot b, with OCCs of equal energy. The reverse is its conjugate. */
typedef struct {
    ltea_cf gain[LTEA_PILOTS][LTEA_PILOTS][2 * MAX_PRB_PILOTS * LTEA_MAX_PRB];
} ltea_coupling;

/* Fills in the pairs of `own` and `other_scid` that share a CDM group. */
void ltea_dmrs_couple(const ltea_cell *cell, const ltea_dmrs_pattern *pattern, int tti,
                      const ltea_pilot_row *row, unsigned own, unsigned other_scid,
                      ltea_coupling *coupling);
