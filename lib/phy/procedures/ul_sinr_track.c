#include "procedures/ul_sinr_track.h"

#include "base/base.h"

/* Means reach so many subframes back, which are two periods of a 5 Hz fade. */
enum { MEMORY = 400 };

float ltea_sinr_weight(int count, int64_t gap)
{
    return fmaxf(1 / (float)count, fminf((float)gap / MEMORY, 0.5F));
}

static float square(float value)
{
    return value * value;
}

static float mean_square(const float *a, const float *b, int codewords)
{
    return (square(a[0] - b[0]) + square(a[codewords - 1] - b[codewords - 1])) / 2;
}

float ltea_sinr_level_add(ltea_sinr_level *level, int codewords, const float *sinr_db, float weight)
{
    const float distance = mean_square(sinr_db, level->mean_db, codewords);
    for (int q = 0; q < codewords; q++) {
        level->last_db[q] = sinr_db[q];
        level->mean_db[q] += weight * (sinr_db[q] - level->mean_db[q]);
    }
    return distance * (1 - weight);
}

ltea_sinr_level ltea_sinr_level_raised(ltea_sinr_level level, float step_db)
{
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
        level.last_db[q] += step_db;
        level.mean_db[q] += step_db;
    }
    return level;
}

float ltea_sinr_kept(ltea_sinr_fading fading)
{
    return fading.variance > 0 ? fmaxf(1 - fading.change / (2 * fading.variance), 0) : 1;
}

/* The variance is at least what puts the last measurement three deviations away, so that a sudden
 * change is believed at once. */
float ltea_sinr_expect(const ltea_sinr_level *level, int codewords, ltea_sinr_fading fading,
                       float *sinr_db)
{
    fading.variance =
        fmaxf(fading.variance, mean_square(level->last_db, level->mean_db, codewords) / 9);
    const float kept = ltea_sinr_kept(fading);
    for (int q = 0; q < codewords; q++)
        sinr_db[q] = level->mean_db[q] + kept * (level->last_db[q] - level->mean_db[q]);
    return sqrtf(fading.variance * (1 - square(kept)));
}

void ltea_sinr_track_add(ltea_sinr_track *t, int64_t tti, int round_trip, int codewords,
                         const float *sinr_db)
{
    t->count = min_int(t->count + 1, MEMORY);
    const float weight = ltea_sinr_weight(t->count, tti - t->tti);
    t->fading.variance +=
        weight * (ltea_sinr_level_add(&t->level, codewords, sinr_db, weight) - t->fading.variance);
    t->tti = tti;
    if (t->changes == 0) /* the worse case, until there is a comparison */
        t->fading.change = 2 * t->fading.variance;
    if (t->count > 1 && tti - t->held_tti < round_trip)
        return;
    if (t->count > 1) {
        t->changes = min_int(t->changes + 1, MEMORY);
        t->fading.change += ltea_sinr_weight(t->changes, tti - t->held_tti) *
                            (mean_square(sinr_db, t->held_db, codewords) - t->fading.change);
    }
    t->held_tti = tti;
    memcpy(t->held_db, t->level.last_db, sizeof t->held_db);
}

void ltea_sinr_track_move(ltea_sinr_track *track, const ltea_sinr_level *level)
{
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
        track->held_db[q] += level->last_db[q] - track->level.last_db[q];
    track->level = *level;
}

/* Until it shows otherwise, a channel may be fast and fade deeply. */
float ltea_sinr_doubt_db(int comparisons)
{
    return 4 / (float)(comparisons + 1);
}

/* The Gaussian quantile, closely enough for the outer loop to do the rest. */
float ltea_sinr_deviations(float bler_target)
{
    return 0.72F * sqrtf(-2 * logf(2 * bler_target));
}
