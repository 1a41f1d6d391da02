/* The matched filter of a whole preamble, for one delay at a time. */
#pragma once

#include "uplink/prach_threshold.h"

typedef struct ltea_prach_matched ltea_prach_matched;

ltea_prach_matched *ltea_prach_matched_create(const ltea_cell *cell,
                                              const ltea_prach_config *config, int antennas,
                                              ltea_error *error);

/* The number of frequency offsets that it tries. */
int ltea_prach_matched_offsets(const ltea_prach_matched *matched);

/* Takes the `subcarriers` of one sequence's length of an opportunity, times `gain`.
 * period  0 is the one with the prefix at its end, and the last follows the sequence's repeats */
void ltea_prach_matched_load(ltea_prach_matched *matched, int antenna, int period,
                             const ltea_cf *subcarriers, float gain);

/* Returns the best ltea_prach_height near a point of a root's profile, over delay and frequency.
 * spectrum    of the root
 * delay       in seconds, of the preamble that would peak there
 * thresholds  for a sum over the antennas
 * place       receives that of the best, in chips */
float ltea_prach_matched_height(ltea_prach_matched *matched, const ltea_cf *spectrum, int point,
                                double delay, ltea_prach_thresholds thresholds, double *place);
