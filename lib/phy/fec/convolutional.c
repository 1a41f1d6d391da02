#include <ltea/convolutional.h>

#include "base/base.h"
#include "fec/subblock.h"
#include "simd/kernels.h"
#include "simd/trellis.h"

enum { MEMORY = 6, STATES = 1 << MEMORY, MAX_BITS = LTEA_CONVOLUTIONAL_MAX_BITS };
/* The decoder runs this far round the circle before the first bit and after the last. */
enum { WRAP = 42 };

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

bool ltea_convolutional_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded,
                               ltea_error *error)
{
    int order[3 * MAX_BITS] = {0};
    if (!make_order(count, coded_count, order, error))
        return false;
    uint8_t streams[3 * MAX_BITS] = {0};
    unsigned history = 0;
    for (int i = -MEMORY; i < count; i++) {
        history = history >> 1 | (bits[(i + count) % count] & 1U) << MEMORY;
        for (int g = 0; i >= 0 && g < 3; g++)
            streams[3 * i + g] = (uint8_t)__builtin_parity(history & GENERATORS[g]);
    }
    for (int i = 0; i < coded_count; i++)
        coded[i] = streams[order[i % (3 * count)]];
    return true;
}

/* Sums the repetitions, and scales them so that their mean size is a quarter of the limit. */
static void to_streams(const float *llr, int coded_count, const int *order, int length,
                       int16_t *streams)
{
    float sums[3 * MAX_BITS];
    memset(sums, 0, length * sizeof *sums);
    for (int first = 0; first < coded_count; first += length) {
        for (int i = 0; i < min_int(length, coded_count - first); i++)
            sums[i] += fabsf(llr[first + i]) < 1e30F ? llr[first + i] : 0;
    }
    const int used = min_int(length, coded_count);
    float total = 0;
    for (int i = 0; i < used; i++)
        total += fabsf(sums[i]);
    const float scale = total > 1e-30F ? VITERBI_LIMIT / 4.0F * (float)used / total : 0;
    for (int i = 0; i < length; i++)
        streams[order[i]] =
            (int16_t)clamp_int((int)(sums[i] * scale), -VITERBI_LIMIT, VITERBI_LIMIT);
}

bool ltea_convolutional_decode(const float *llr, int coded_count, int count, uint8_t *bits,
                               ltea_error *error)
{
    int order[3 * MAX_BITS] = {0};
    if (!make_order(count, coded_count, order, error))
        return false;
    const int steps = count + 2 * WRAP;
    int16_t streams[3 * (MAX_BITS + 2 * WRAP)] = {0};
    to_streams(llr, coded_count, order, 3 * count, streams + 3 * WRAP);
    for (int i = 0; i < 3 * WRAP; i++) {
        streams[3 * WRAP - 1 - i] = streams[3 * (WRAP + count) - 1 - i];
        streams[3 * (WRAP + count) + i] = streams[3 * WRAP + i];
    }
    int16_t metrics[STATES];
    int16_t took_even[MAX_BITS + 2 * WRAP][STATES];
    ltea_kernels()->viterbi(streams, steps, took_even, metrics);

    /* Ties go to the ones, so that silence does not pass for the all-zero message. */
    int16_t best = INT16_MIN;
    for (int s = 0; s < STATES; s++)
        best = (int16_t)max_int(best, metrics[s]);
    unsigned state = metrics[STATES - 1] == best ? STATES - 1 : 0;
    while (metrics[state] != best)
        state++;
    for (int i = steps - 1; i >= WRAP; i--) {
        if (i < WRAP + count)
            bits[i - WRAP] = (uint8_t)(state >> (MEMORY - 1));
        state = state % (STATES / 2) * 2 + !took_even[i][state];
    }
    return true;
}
