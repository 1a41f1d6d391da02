/* The channel of fading.h on a stream at any rate, with no subframes and no noise. */
#pragma once

#include <ltea/fading.h>

enum { FADING_CHUNK = 128 };

/* How many inputs an output needs before and after its own instant. */
typedef struct {
    int before, after;
} ltea_fading_reach;

/* At a rate other than the cell's, it serves only the functions below. */
ltea_fading *ltea_fading_create_at(const ltea_cell *cell, double rate,
                                   const ltea_fading_config *config, ltea_error *error);

ltea_fading_reach ltea_fading_reach_of(const ltea_fading *fading);

/* Passes `count` samples, a multiple of FADING_CHUNK. `in` must hold the reach on both sides. With
 * NULL for it the time goes by, and nothing is written. */
void ltea_fading_pass(ltea_fading *fading, const ltea_cf *const *in, int count,
                      ltea_cf *const *out);
