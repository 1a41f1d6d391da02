#include "uplink/prach_profile.h"

#include "base/base.h"

#include <stdlib.h>

enum { ALIASES = 8 }; /* multiples of d_u that are looked at, to each side */

static float value_at(const float *profile, int point)
{
    return profile[around_profile(point)];
}

bool ltea_prach_is_peak(const float *profile, int point)
{
    for (int step = 1; step <= ECHO_POINTS; step++) {
        if (value_at(profile, point - step) >= profile[point] ||
            value_at(profile, point + step) > profile[point])
            return false;
    }
    return true;
}

float ltea_prach_height(const float *profile, int point, ltea_prach_thresholds thresholds)
{
    const int span = (SPREAD_CHIPS - 1) * CHIP_POINTS;
    float most = 0;
    for (int first = point - span; first <= point; first++) {
        float sum = 0;
        for (int step = 0; step <= span; step += CHIP_POINTS)
            sum += value_at(profile, first + step);
        most = sum > most ? sum : most;
    }
    return fmaxf(profile[point] / thresholds.peak, most / thresholds.spread);
}

/* An offset of e subcarriers puts (e / (k - e))^2 of a peak's power k times d_u away. The bounds
 * are twice that for 560 Hz. The first is lower, to let two UEs of like power both pass. */
bool ltea_prach_is_alias(const float *profile, int point, int d_u)
{
    for (int k = -ALIASES; k <= ALIASES; k++) {
        const float ratio = 0.45F / ((float)abs(k) - 0.45F);
        const float bound = fminf(2 * ratio * ratio, 0.6F);
        const int source = point + (int)lround(k * d_u * POINTS_PER_CHIP);
        for (int step = -1; k != 0 && step <= 1; step++) {
            if (profile[point] < bound * value_at(profile, source + step))
                return true;
        }
    }
    return false;
}

double ltea_prach_place(const float *profile, int point)
{
    const double before = sqrtf(value_at(profile, point - 1));
    const double after = sqrtf(value_at(profile, point + 1));
    const double curvature = 2 * sqrtf(profile[point]) - before - after;
    return (point + (curvature > 0 ? (after - before) / (2 * curvature) : 0)) / POINTS_PER_CHIP;
}
