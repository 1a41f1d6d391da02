/* What the procedures of a running cell need of PUSCH, beside <ltea/pusch.h>. */
#pragma once

#include <ltea/pusch.h>

/* Moves a hopping `grant` to its PRBs in a cell that hops between subframes alone (TS 36.213 8.4).
 * `repeats` is CURRENT_TX_NB of TS 36.321. */
bool ltea_pusch_hop_by_subframe(const ltea_cell *cell, int tti, int repeats,
                                ltea_uplink_grant *grant, ltea_error *error);

/* The RI and the CQI of `grant` take as many symbols as so many bits of its transport block. */
int ltea_pusch_csi_load(const ltea_uplink_grant *grant);

/* Positive if the DM-RS of `plan` is in the `grids` of these `antennas`, up to about 4 us late, and
 * greater the clearer it is. Neither noise of any level nor a PUSCH with another cyclic shift or
 * OCC passes for it. */
float ltea_pusch_presence(const ltea_pusch_plan *plan, int antennas, const ltea_cf *grids);

/* Whether number `user` of `count` UEs that were detected together on the same PRBs is there. */
bool ltea_pusch_present_among(const ltea_pusch_plan *plans, const ltea_pusch_detection *detections,
                              int count, int user);

/* The first step of ltea_pusch_decode. Neither field's place depends on the length of the CQI, so
 * this gives the rank from which that length follows. */
void ltea_pusch_read_ack_and_ri(ltea_pusch_decoder *decoder, const ltea_pusch_plan *plan,
                                const ltea_pusch_detection *detection, ltea_uci *uci);
