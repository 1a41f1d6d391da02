/* A decoding of the tail-biting code, which can be asked for its next best words, and for how far a
 * word stands out from chance. Words are unpacked bits. */
#pragma once

#include <ltea/convolutional.h>

#include "simd/kernels.h"

/* The decoder runs this far round the circle before the first bit and after the last. */
enum { VITERBI_WRAP = 42, VITERBI_STEPS = LTEA_CONVOLUTIONAL_MAX_BITS + 2 * VITERBI_WRAP };

typedef struct {
    int count;                                  /* of a word's bits */
    int used;                                   /* of its coded bits, those that were sent */
    uint8_t best[LTEA_CONVOLUTIONAL_MAX_BITS];  /* the likeliest word */
    float llr[3 * LTEA_CONVOLUTIONAL_MAX_BITS]; /* by bit and generator, with repetitions summed */
    float magnitude;                            /* the mean of those that were sent */
    int16_t even_leads[VITERBI_STEPS][VITERBI_STATES];
    uint8_t states[VITERBI_STEPS];              /* of the best path, after each step */
    int16_t leads[LTEA_CONVOLUTIONAL_MAX_BITS]; /* of that path over the one that joins it */
} ltea_viterbi;

/* As ltea_convolutional_decode. */
bool ltea_viterbi_decode(ltea_viterbi *v, const float *llr, int coded_count, int count,
                         ltea_error *error);

/* Writes the likeliest `word` not yet given that leaves the best path once. Fails if its
 * log-likelihood is further than `within` below that of the best. */
bool ltea_viterbi_next(ltea_viterbi *v, float within, uint8_t *word);

/* How many times better `word` explains the LLRs than random signs would, as a power of 2. With
 * such signs, any one word passes a score s with a chance of about 2^-s at most. */
float ltea_viterbi_score(const ltea_viterbi *v, const uint8_t *word);
