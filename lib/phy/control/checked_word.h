/* A message with a masked CRC under the convolutional code, as PBCH and PDCCH carry it. */
#pragma once

#include <ltea/common.h>

enum { WORD_CRC_BITS = 16, MAX_WORD_BITS = 96, MAX_CODED_BITS = 1920 };

void ltea_word_encode(const uint8_t *bits, int count, unsigned mask, int coded_count,
                      uint8_t *coded);

/* Returns the mask that the best codeword has. `evidence` is that word's correlation with the LLRs
 * over the root of their number, or 0 if noise would have done as well, or if the mask is not the
 * `wanted` one. -1 wants any. */
unsigned ltea_word_decode(const float *llr, int coded_count, int count, int wanted, uint8_t *bits,
                          float *evidence);
