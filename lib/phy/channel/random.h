/* Seeded random numbers that are the same on every machine. */
#pragma once

#include <ltea/common.h>

typedef struct {
    uint64_t counter;
} ltea_random;

/* Generators with different seeds or streams are independent. */
ltea_random ltea_random_make(uint64_t seed, uint64_t stream);

double ltea_random_uniform(ltea_random *random); /* in [0, 1) */

void ltea_random_add_noise(ltea_random *random, float power, int count, ltea_cf *samples);
