/* A message with a masked CRC under the convolutional code, as PBCH and PDCCH carry it. */
#pragma once

#include <ltea/common.h>

enum { WORD_CRC_BITS = 16, MAX_WORD_BITS = 96, MAX_CODED_BITS = 1920 };

void ltea_word_encode(const uint8_t *bits, int count, unsigned mask, int coded_count,
                      uint8_t *coded);

/* Looks for a word whose CRC has that `mask`, and which fits the LLRs better than chance would.
 * Returns its correlation with them over the root of their number, or 0 if there is none.
 * listed  the next best words are tried too (list decoding)
 * bits    receives the message, if there is one */
float ltea_word_decode(const float *llr, int coded_count, int count, unsigned mask, bool listed,
                       uint8_t *bits);
