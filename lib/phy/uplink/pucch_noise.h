/* The noise in a PUCCH block, and what it could pass for. */
#pragma once

#include "uplink/pucch_fit.h"

/* Energy in so many complex dimensions. */
typedef struct {
    float energy, dimensions;
} ltea_noise_sample;

/* Measures what no UE's signal can reach, so that the result is independent of the test for that
 * UE. All fits must have been probed. `symbols` counts those in use in each slot. Shifts that no
 * fit has, and that are too loud for noise, are marked as erased. */
ltea_noise_sample ltea_pucch_noise(ltea_pucch_block *block, const ltea_pucch_fit *fits, int count,
                                   const int *symbols);

/* The probability that noise alone puts more than `energy` into so many dimensions, given that
 * its power is only known from `noise`: the tail of an F distribution. */
double ltea_noise_exceeds(ltea_noise_sample noise, float energy, int dimensions);
