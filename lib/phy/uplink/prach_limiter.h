/* Takes bursts of interference out of a PRACH's band. */
#pragma once

#include "uplink/prach_threshold.h"

/* The median of up to PROFILE_SIZE values, from every eighth one. */
float ltea_prach_median(const float *values, int count);

/* Working space, which must be aligned for FFTW. */
typedef struct {
    ltea_cf bins[LTEA_MAX_ANTENNAS][PROFILE_SIZE], time[LTEA_MAX_ANTENNAS][PROFILE_SIZE];
} ltea_prach_limiter;

/* `in` and `out` are the subcarriers of one sequence on each antenna. */
void ltea_prach_limit(ltea_prach_limiter *limiter, const ltea_cf (*in)[N_ZC], int antennas,
                      ltea_cf (*out)[N_ZC]);
