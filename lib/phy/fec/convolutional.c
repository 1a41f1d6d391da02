#include "fec/viterbi.h"

#include "base/base.h"
#include "fec/subblock.h"
#include "simd/trellis.h"

#include <stdlib.h>

enum { MEMORY = 6, STATES = 1 << MEMORY, MAX_BITS = LTEA_CONVOLUTIONAL_MAX_BITS };
/* Other paths are looked for where they join the best one, once round the circle. That is late
 * enough for them to be traced back, and early enough for the best path to be sure. */
enum { WRAP = VITERBI_WRAP, FIRST_JOIN = WRAP + 14, FIRST_TRACED = 14 };

static const unsigned GENERATORS[3] = {GENERATOR_0, GENERATOR_1, GENERATOR_2};

/* order[i] is 3 * bit + generator for place i of the circular buffer. */
static bool make_order(int count, int coded_count, int *order, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of bits", count, MEMORY, MAX_BITS) ||
        !ltea_check_range(error, "the number of coded bits", coded_count, 1, INT32_MAX))
        return false;
    int interleaved[MAX_BITS];
    ltea_subblock_order(count, interleaved);
    for (int generator = 0; generator < 3; generator++) {
        for (int i = 0; i < count; i++)
            *order++ = 3 * interleaved[i] + generator;
    }
    return true;
}

/* streams[3 * bit + generator] */
static void run_encoder(const uint8_t *bits, int count, uint8_t *streams)
{
    unsigned history = 0;
    for (int i = -MEMORY; i < count; i++) {
        history = history >> 1 | (bits[i < 0 ? i + count : i] & 1U) << MEMORY;
        for (int g = 0; i >= 0 && g < 3; g++)
            streams[3 * i + g] = (uint8_t)__builtin_parity(history & GENERATORS[g]);
    }
}

bool ltea_convolutional_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded,
                               ltea_error *error)
{
    int order[3 * MAX_BITS] = {0};
    if (!make_order(count, coded_count, order, error))
        return false;
    uint8_t streams[3 * MAX_BITS] = {0};
    run_encoder(bits, count, streams);
    for (int i = 0; i < coded_count; i++)
        coded[i] = streams[order[i % (3 * count)]];
    return true;
}

/* What makes the mean size of the LLRs a quarter of the kernel's limit. */
static float scale_of(const ltea_viterbi *v)
{
    return v->magnitude > 1e-30F ? VITERBI_LIMIT / 4.0F / v->magnitude : 0;
}

/* Sums the repetitions, and scales them for the kernel. */
static void to_streams(ltea_viterbi *v, const float *llr, int coded_count, const int *order,
                       int16_t *streams)
{
    const int length = 3 * v->count;
    float sums[3 * MAX_BITS];
    memset(sums, 0, length * sizeof *sums);
    for (int first = 0; first < coded_count; first += length) {
        for (int i = 0; i < min_int(length, coded_count - first); i++)
            sums[i] += fabsf(llr[first + i]) < 1e30F ? llr[first + i] : 0;
    }
    v->used = min_int(length, coded_count);
    float total = 0;
    for (int i = 0; i < v->used; i++)
        total += fabsf(sums[i]);
    v->magnitude = total / (float)v->used;
    const float scale = scale_of(v);
    for (int i = 0; i < length; i++) {
        v->llr[order[i]] = sums[i];
        streams[order[i]] =
            (int16_t)clamp_int((int)(sums[i] * scale), -VITERBI_LIMIT, VITERBI_LIMIT);
    }
}

static unsigned state_before(const ltea_viterbi *v, int step, unsigned state)
{
    return state % (STATES / 2) * 2 + (v->even_leads[step][state] <= 0);
}

bool ltea_viterbi_decode(ltea_viterbi *v, const float *llr, int coded_count, int count,
                         ltea_error *error)
{
    int order[3 * MAX_BITS] = {0};
    if (!make_order(count, coded_count, order, error))
        return false;
    const int steps = count + 2 * WRAP;
    int16_t streams[3 * VITERBI_STEPS] = {0};
    v->count = count;
    to_streams(v, llr, coded_count, order, streams + 3 * WRAP);
    for (int i = 0; i < 3 * WRAP; i++) {
        streams[3 * WRAP - 1 - i] = streams[3 * (WRAP + count) - 1 - i];
        streams[3 * (WRAP + count) + i] = streams[3 * WRAP + i];
    }
    int16_t metrics[STATES];
    ltea_kernels()->viterbi(streams, steps, v->even_leads, metrics);

    /* Ties go to the ones, so that silence does not pass for the all-zero message. */
    int16_t best = INT16_MIN;
    for (int s = 0; s < STATES; s++)
        best = (int16_t)max_int(best, metrics[s]);
    unsigned state = metrics[STATES - 1] == best ? STATES - 1 : 0;
    while (metrics[state] != best)
        state++;
    for (int i = steps - 1; i >= FIRST_TRACED; i--) {
        v->states[i] = (uint8_t)state;
        state = state_before(v, i, state);
    }
    for (int i = 0; i < count; i++) {
        v->best[i] = v->states[WRAP + i] >> (MEMORY - 1);
        v->leads[i] = (int16_t)abs(v->even_leads[FIRST_JOIN + i][v->states[FIRST_JOIN + i]]);
    }
    return true;
}

bool ltea_convolutional_decode(const float *llr, int coded_count, int count, uint8_t *bits,
                               ltea_error *error)
{
    ltea_viterbi v;
    if (!ltea_viterbi_decode(&v, llr, coded_count, count, error))
        return false;
    memcpy(bits, v.best, count);
    return true;
}

bool ltea_viterbi_next(ltea_viterbi *v, float within, uint8_t *word)
{
    int least = INT16_MAX;
    for (int i = 0; i < v->count; i++)
        least = min_int(least, v->leads[i]);
    /* A path's metric is twice its log-likelihood. */
    if (least == INT16_MAX || (float)least >= 2 * within * scale_of(v))
        return false;
    int join = 0;
    while (v->leads[join] != least)
        join++;
    v->leads[join] = INT16_MAX;
    join += FIRST_JOIN;
    memcpy(word, v->best, v->count);
    unsigned state = state_before(v, join, v->states[join]) ^ 1;
    for (int i = join - 1; i >= max_int(join - v->count, FIRST_TRACED) && state != v->states[i];
         i--) {
        word[(i + WRAP * (v->count - 1)) % v->count] = (uint8_t)(state >> (MEMORY - 1));
        state = state_before(v, i, state);
    }
    return true;
}

/* A bit's likelihood ratio against a random sign is 1 + tanh(LLR / 2). Its mean over both signs is
 * 1, which bounds the chance of a high product. That holds for any odd function in the place of
 * tanh, so this one is cheap, and leaves room for a wrong bit however sure it seemed. */
static double likelihood_ratio(const float *agreements, int count, float scale)
{
    float factors[3 * MAX_BITS];
    for (int i = 0; i < count; i++) {
        const float half = agreements[i] * scale / 2;
        const float x = half > 3 ? 3 : half < -3 ? -3 : half;
        factors[i] = 1 + 0.99F * x * (27 + x * x) / (27 + 9 * x * x);
    }
    double product = 1;
    for (int i = 0; i < count; i++)
        product *= factors[i];
    return product;
}

float ltea_viterbi_score(const ltea_viterbi *v, const uint8_t *word)
{
    /* Under interference the LLRs overstate, so they are also tried at the mean sizes that they
     * would have where a code of a low rate, and one of a high rate, can just be decoded. */
    const float scales[] = {1, 3 / (v->magnitude + 1e-30F), 7 / (v->magnitude + 1e-30F)};
    uint8_t streams[3 * MAX_BITS] = {0};
    float agreements[3 * MAX_BITS];
    run_encoder(word, v->count, streams);
    for (int i = 0; i < 3 * v->count; i++)
        agreements[i] = (float)(2 * streams[i] - 1) * v->llr[i];
    double best = 1;
    for (int i = 0; i < LENGTH(scales); i++)
        best = fmax(best, likelihood_ratio(agreements, 3 * v->count, scales[i]));
    return (float)log2(best);
}
