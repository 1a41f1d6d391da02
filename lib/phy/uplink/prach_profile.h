/* The peaks of a root's power delay profile, which has PROFILE_SIZE points round a circle. */
#pragma once

#include "uplink/prach_threshold.h"

enum {
    ECHO_POINTS = 6 * CHIP_POINTS
}; /* paths within 5.7 us of a stronger one are the same UE's */

static const double POINTS_PER_CHIP = (double)PROFILE_SIZE / N_ZC;

static inline int around_profile(int point)
{
    return (point % PROFILE_SIZE + PROFILE_SIZE) % PROFILE_SIZE;
}

/* Whether a point is the highest among its echoes. */
bool ltea_prach_is_peak(const float *profile, int point);

/* A peak over its threshold, by itself or together with the paths beside it, whichever is more. */
float ltea_prach_height(const float *profile, int point, ltea_prach_thresholds thresholds);

/* Whether a frequency offset could have made the peak from a higher one. */
bool ltea_prach_is_alias(const float *profile, int point, int d_u);

/* The place of a peak in chips, by a parabola through three magnitudes. */
double ltea_prach_place(const float *profile, int point);
