#include "control/checked_word.h"

#include <ltea/crc.h>

#include "base/base.h"
#include "fec/viterbi.h"

/* A word must score its length less this. At a rate of 0.4, random LLRs have such a word about once
 * in a hundred times, and it still has the CRC to pass. */
enum { SCORE_SLACK = 2 };
/* The words that are tried, as long as their log-likelihood is within reach of the best one's. The
 * reach keeps the neighbours of a clear word for another RNTI from having a try at the CRC. */
enum { LIST_SIZE = 16 };
static const float LIST_REACH = 8;

void ltea_word_encode(const uint8_t *bits, int count, unsigned mask, int coded_count,
                      uint8_t *coded)
{
    uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS];
    uint8_t *parity = word + count;
    memcpy(word, bits, count);
    put_field(&parity, (int)(ltea_crc_bits(LTEA_CRC16, bits, count) ^ mask), WORD_CRC_BITS);
    ltea_convolutional_encode(word, count + WORD_CRC_BITS, coded_count, coded, NULL);
}

static bool crc_passes(const uint8_t *word, int count, unsigned mask)
{
    const uint8_t *parity = word + count;
    return (ltea_crc_bits(LTEA_CRC16, word, count) ^ mask) ==
           (unsigned)take_field(&parity, WORD_CRC_BITS);
}

/* A code with hardly any redundancy cannot reach that score, and must come near its highest. */
static bool is_clear(const ltea_viterbi *v, const uint8_t *word)
{
    return ltea_viterbi_score(v, word) >
           fminf((float)(v->count - SCORE_SLACK), 0.9F * (float)v->used);
}

float ltea_word_decode(const float *llr, int coded_count, int count, unsigned mask, bool listed,
                       uint8_t *bits)
{
    ltea_viterbi v;
    uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS];
    if (!ltea_viterbi_decode(&v, llr, coded_count, count + WORD_CRC_BITS, NULL))
        return 0;
    memcpy(word, v.best, v.count);
    for (int tried = 1; !crc_passes(word, count, mask); tried++) {
        if (!listed || tried == LIST_SIZE || !ltea_viterbi_next(&v, LIST_REACH, word) ||
            (tried == 1 && !is_clear(&v, v.best)))
            return 0;
    }
    if (!is_clear(&v, word))
        return 0;
    memcpy(bits, word, count);
    uint8_t coded[MAX_CODED_BITS];
    ltea_convolutional_encode(word, v.count, coded_count, coded, NULL);
    float agreement = 0;
    for (int i = 0; i < coded_count; i++)
        agreement += coded[i] ? llr[i] : -llr[i];
    return agreement / sqrtf((float)coded_count);
}
