/* The pseudo-random sequence in bulk. */
#pragma once

#include <stdint.h>

enum { GOLD_DEGREE = 31, GOLD_WORDS = 28 * 12 };

/* Bit i of word j is c(32 j + i). */
typedef struct {
    uint32_t x1[GOLD_DEGREE + GOLD_WORDS], x2[GOLD_DEGREE + GOLD_WORDS];
    uint32_t words[GOLD_WORDS];
} ltea_gold_stream;

void ltea_gold_open(ltea_gold_stream *stream, uint32_t c_init);

/* The next GOLD_WORDS words, which hold until the next call. */
const uint32_t *ltea_gold_next(ltea_gold_stream *stream);
