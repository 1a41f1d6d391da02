/* The tail-biting convolutional code with its rate matching, TS 36.212 5.1.3.1 and 5.1.4.2.
 *
 * bits         the message, unpacked
 * count        its length, 6 to LTEA_CONVOLUTIONAL_MAX_BITS
 * coded_count  the length after rate matching, 1 or more */
#ifndef LTEA_CONVOLUTIONAL_H
#define LTEA_CONVOLUTIONAL_H

#include <ltea/common.h>

enum { LTEA_CONVOLUTIONAL_MAX_BITS = 288 };

LTEA_BEGIN_DECLS

/* coded  receives the unpacked coded bits */
bool ltea_convolutional_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded,
                               ltea_error *error);

/* Viterbi decoding.
 * llr  one for each coded bit, in any scale */
bool ltea_convolutional_decode(const float *llr, int coded_count, int count, uint8_t *bits,
                               ltea_error *error);

LTEA_END_DECLS
#endif
