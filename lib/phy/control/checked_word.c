#include "control/checked_word.h"

#include <ltea/convolutional.h>
#include <ltea/crc.h>

#include "base/base.h"

void ltea_word_encode(const uint8_t *bits, int count, unsigned mask, int coded_count,
                      uint8_t *coded)
{
    uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS];
    uint8_t *parity = word + count;
    memcpy(word, bits, count);
    put_field(&parity, (int)(ltea_crc_bits(LTEA_CRC16, bits, count) ^ mask), WORD_CRC_BITS);
    ltea_convolutional_encode(word, count + WORD_CRC_BITS, coded_count, coded, NULL);
}

unsigned ltea_word_decode(const float *llr, int coded_count, int count, int wanted, uint8_t *bits,
                          float *evidence)
{
    const int length = count + WORD_CRC_BITS;
    uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS] = {0};
    uint8_t coded[MAX_CODED_BITS];
    ltea_convolutional_decode(llr, coded_count, length, word, NULL);
    memcpy(bits, word, count);
    const uint8_t *parity = word + count;
    const unsigned mask =
        ltea_crc_bits(LTEA_CRC16, word, count) ^ (unsigned)take_field(&parity, WORD_CRC_BITS);
    *evidence = 0;
    if (wanted >= 0 && mask != (unsigned)wanted)
        return mask;
    ltea_convolutional_encode(word, length, coded_count, coded, NULL);
    double agreement = 0;
    double energy = 1e-6;
    double magnitude = 0;
    for (int i = 0; i < coded_count; i++) {
        agreement += coded[i] ? llr[i] : -llr[i];
        energy += llr[i] * llr[i];
        magnitude += fabsf(llr[i]);
    }
    /* In noise alone, the best of 2^length codewords reaches about this correlation. A short code
     * may not reach it even when right, so near-perfect agreement is accepted as well. */
    const double by_chance = sqrt(2 * M_LN2 * length * energy);
    const bool clear = magnitude > 0.1 && agreement > fmin(by_chance, 0.93 * magnitude);
    *evidence = clear ? (float)(agreement / sqrt(coded_count)) : 0;
    return mask;
}
