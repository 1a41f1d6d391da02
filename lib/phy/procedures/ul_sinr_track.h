/* The SINR that a precoder will have a round trip from now, from what it has had.
 *
 * The SINR in dB is taken as a Gaussian process. A prediction thus gives way to the mean as far as
 * the channel forgets, and is off by the rest of the variance. */
#pragma once

#include <ltea/uplink_grant.h>

/* By codeword. */
typedef struct {
    float last_db[LTEA_MAX_CODEWORDS], mean_db[LTEA_MAX_CODEWORDS];
} ltea_sinr_level;

/* Mean squares, in dB squared: of the distance from the mean, and of the change until a measurement
 * is used. */
typedef struct {
    float variance, change;
} ltea_sinr_fading;

/* Start with zeros, and any first guess in `level`. */
typedef struct {
    ltea_sinr_level level;
    ltea_sinr_fading fading;
    int count, changes;    /* of the measurements, and of their comparisons, up to a limit */
    int64_t tti, held_tti; /* of the latest, and of the one that waits to be compared */
    float held_db[LTEA_MAX_CODEWORDS]; /* that one */
} ltea_sinr_track;

/* The weight in a mean of measurement number `count`, which came `gap` subframes after the last. */
float ltea_sinr_weight(int count, int64_t gap);

/* Gives `level` the `sinr_db` of so many `codewords`, with that `weight` in their means. Returns
 * their mean square distance from those. */
float ltea_sinr_level_add(ltea_sinr_level *level, int codewords, const float *sinr_db,
                          float weight);

/* The same `level`, `step_db` higher. */
ltea_sinr_level ltea_sinr_level_raised(ltea_sinr_level level, float step_db);

/* The share of a distance from the mean that is left when a measurement is used. */
float ltea_sinr_kept(ltea_sinr_fading fading);

/* Writes the `sinr_db` to expect of so many `codewords`, and returns their standard deviation. */
float ltea_sinr_expect(const ltea_sinr_level *level, int codewords, ltea_sinr_fading fading,
                       float *sinr_db);

/* Learns the `sinr_db` of so many `codewords` in `tti`, in a cell of that `round_trip`. */
void ltea_sinr_track_add(ltea_sinr_track *track, int64_t tti, int round_trip, int codewords,
                         const float *sinr_db);

/* Goes on from another `level`, as when the precoder has changed. */
void ltea_sinr_track_move(ltea_sinr_track *track, const ltea_sinr_level *level);

/* What to allow beside a standard deviation that rests on so many `comparisons`. */
float ltea_sinr_doubt_db(int comparisons);

/* How many standard deviations of margin meet a `bler_target`. */
float ltea_sinr_deviations(float bler_target);
