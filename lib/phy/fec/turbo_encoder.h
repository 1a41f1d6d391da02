#pragma once

#include <ltea/turbo.h>

enum { TURBO_TAIL = 4, TURBO_MAX_CODED = 3 * (LTEA_TURBO_MAX_K + TURBO_TAIL) };

enum { SLICE_LANES = 16 };

/* Encodes up to 16 blocks at once, each in one bit of the slices. The first k of `coded` are given.
 * The interleaver is that of ltea_qpp_permutation. */
void ltea_turbo_encode_slices(const int16_t *interleaver, int k, uint16_t *coded);

/* Where termination bit i lies in a coded block. They are numbered in the order x z x z x z of
 * the first encoder, then of the second (5.1.3.2.2). */
static inline int ltea_turbo_tail_position(int k, int i)
{
    return i % 3 * (k + TURBO_TAIL) + k + i / 3;
}
