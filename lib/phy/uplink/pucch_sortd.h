/* Combines the two ports of a UE on formats 1x or 2x.
 *
 * Each port is fitted in its PRB pair as if it were a UE, which cancels the others around it. The
 * message and the test for DTX then come from both ports together. */
#pragma once

#include "uplink/pucch_noise.h"

typedef struct {
    ltea_cf seen[2][LTEA_MAX_ANTENNAS][SLOT_SYMBOLS]; /* on its shift, without the other UEs */
    ltea_noise_sample noise;                          /* of its pair; zeros if that is unusable */
    float min_noise;                                  /* the least power that the test assumes */
} ltea_sortd_port;

/* metrics  has room for a value for each message */
ltea_pucch_result ltea_sortd_combine(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                                     const ltea_sortd_port *ports, int antennas, double false_alarm,
                                     float *metrics);
