/* The part of the noise that reaches the antennas from one direction.
 *
 * At a high SNR most noise is the cell's own signal: a path later than the cyclic prefix, or
 * leakage between subcarriers. Correlated antennas get that from the direction of the strongest
 * layer, so it costs the weaker layers far less than white noise would. */
#pragma once

#include <ltea/common.h>

/* Shares of the mean noise power of an antenna. The noise covariance is white I + along along^H. */
typedef struct {
    float white;
    ltea_cf along[LTEA_MAX_ANTENNAS];
} ltea_noise_direction;

#define LTEA_WHITE_NOISE ((ltea_noise_direction){.white = 1})

/* Start with zeros. */
typedef struct {
    float samples;
    float measurements, inverse_power; /* their number, and the sum of 1 over their noise powers */
    ltea_cf covariance[LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS];
} ltea_noise_sums;

/* Adds a `sample` of the noise on each of so many `antennas`. */
void ltea_noise_sums_add(ltea_noise_sums *sums, const ltea_cf *sample, int antennas);

/* Ends a measurement, whose samples were scaled from `noise_power` to 1. The noise counts as white
 * unless one direction holds more than by chance. The white part lies below the mean by the share
 * `trust`, in dB, of what was measured. */
ltea_noise_direction ltea_noise_sums_direction(ltea_noise_sums *sums, int antennas,
                                               float noise_power, float trust);
