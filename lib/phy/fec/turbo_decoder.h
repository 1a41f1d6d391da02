/* The decoder's fixed-point side, which lets rate matching write straight into its layout. */
#pragma once

#include <ltea/turbo.h>

/* From this size on, a block fills every lane, and can take its systematic bits whole. */
enum { TURBO_WIDE_K = 512 };

/* Starts a block of `k` bits, and returns the decoder's input, cleared but for what
 * ltea_turbo_take_systematic is going to write. */
int16_t *ltea_turbo_begin(ltea_turbo_decoder *decoder, int k, bool whole_systematic);

/* The first stream, with its tail. */
void ltea_turbo_take_systematic(ltea_turbo_decoder *decoder, const int16_t *llr);

/* Where each bit of the coded block goes in that input. */
const int16_t *ltea_turbo_places(const ltea_turbo_decoder *decoder);

static inline void ltea_scatter(const int16_t *from, const int16_t *places, int count,
                                int16_t *restrict to)
{
    _Pragma("GCC unroll 8") for (int i = 0; i < count; i++) to[(uint16_t)places[i]] = from[i];
}

ltea_turbo_result ltea_turbo_run(ltea_turbo_decoder *decoder, ltea_crc_kind crc, uint8_t *bytes);
