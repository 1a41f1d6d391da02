/* A subframe's grids, without what a radio and its surroundings add to a cell: tones, bursts, and
 * noise that is much stronger on some subcarriers than on the others. Where there is none of that,
 * they are the plain transform of the samples. */
#pragma once

#include <ltea/sync.h>

typedef struct ltea_clean_grids ltea_clean_grids;

/* Free it with ltea_free. The cell gives the grids' shape and the CRS. */
ltea_clean_grids *ltea_clean_grids_create(const ltea_cell *cell, double rate, int antennas,
                                          ltea_error *error);

/* Takes the samples of the subframe at `timing`. The recording must stay as it is until the next.
 * downlink  it is sure to be a whole downlink subframe; then it also corrects timing->dc */
void ltea_clean_grids_take(ltea_clean_grids *g, const ltea_recording *recording,
                           ltea_timing *timing, bool downlink);

/* Demodulates that subframe, with a `timing` that may differ by a sixth of a symbol. */
void ltea_clean_grids_read(ltea_clean_grids *g, const ltea_timing *timing, ltea_cf *grids);

/* Learns each subcarrier's noise from those grids, if they have all four symbols of CRS. */
void ltea_clean_grids_learn(ltea_clean_grids *g, int subframe, const ltea_cf *grids);

/* Turns the noisy subcarriers down. Returns the mean of the gains, as powers. */
float ltea_clean_grids_whiten(const ltea_clean_grids *g, ltea_cf *grids);
