#include <ltea/convolutional.h>

#include "base/base.h"
#include "fec/subblock.h"

enum { MEMORY = 6, STATES = 1 << MEMORY, MAX_BITS = LTEA_CONVOLUTIONAL_MAX_BITS };
/* The decoder runs this far round the circle before the first bit and after the last. */
enum { WRAP = 42 };

/* The newest bit is the highest. */
static const unsigned GENERATORS[3] = {0133, 0171, 0165};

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

/* Every generator has the newest and the oldest bit, so the four branches between states 2 s and
 * 2 s + 1 and states s and s + 32 have one metric, up to its sign. */
static void step(const float (*signs)[STATES / 2], const float *soft, const float *restrict from,
                 float *restrict to, uint8_t *restrict took_odd)
{
    for (int s = 0; s < STATES / 2; s++) {
        const float metric = signs[0][s] * soft[0] + signs[1][s] * soft[1] + signs[2][s] * soft[2];
        const float even = from[2 * s];
        const float odd = from[2 * s + 1];
        took_odd[s] = odd - metric >= even + metric;
        took_odd[s + STATES / 2] = odd + metric >= even - metric;
        to[s] = odd - metric >= even + metric ? odd - metric : even + metric;
        to[s + STATES / 2] = odd + metric >= even - metric ? odd + metric : even - metric;
    }
}

bool ltea_convolutional_decode(const float *soft, int coded_count, int count, uint8_t *bits,
                               ltea_error *error)
{
    int order[3 * MAX_BITS] = {0};
    if (!make_order(count, coded_count, order, error))
        return false;
    float streams[3 * MAX_BITS] = {0};
    for (int i = 0, at = 0; i < coded_count; i++, at = at + 1 < 3 * count ? at + 1 : 0)
        streams[order[at]] += isfinite(soft[i]) ? soft[i] : 0;
    float signs[3][STATES / 2];
    for (int i = 0; i < 3 * STATES / 2; i++)
        signs[i % 3][i / 3] = __builtin_parity((unsigned)(i / 3 * 2) & GENERATORS[i % 3]) ? 1 : -1;

    const int steps = count + 2 * WRAP;
    const int first = (count - WRAP % count) % count;
    float metrics[2][STATES] = {0};
    uint8_t took_odd[MAX_BITS + 2 * WRAP][STATES];
    for (int i = 0; i < steps; i++)
        step(signs, streams + 3 * ((first + i) % count), metrics[i % 2], metrics[(i + 1) % 2],
             took_odd[i]);
    /* Ties go to the ones, so that silence does not pass for the all-zero message. */
    int state = STATES - 1;
    for (int s = 0; s < STATES; s++)
        state = metrics[steps % 2][s] > metrics[steps % 2][state] ? s : state;
    for (int i = steps - 1; i >= WRAP; i--) {
        if (i < WRAP + count)
            bits[i - WRAP] = (uint8_t)(state >> (MEMORY - 1));
        state = state % (STATES / 2) * 2 + took_odd[i][state];
    }
    return true;
}
