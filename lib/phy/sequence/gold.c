#include "sequence/gold.h"

#include <ltea/sequence.h>

#include "simd/kernels.h"

#include "base/base.h"

/* Both registers hold their next 31 bits, the first lowest, and yield up to 28 at a step. */
typedef struct {
    uint32_t x1, x2;
} gold;

enum { STEP = 28, WARM_UP = 1600 };

static inline uint32_t gold_take(gold *g, unsigned bits)
{
    const uint32_t mask = (1U << bits) - 1;
    const uint32_t out = (g->x1 ^ g->x2) & mask;
    const uint32_t new1 = (g->x1 ^ g->x1 >> 3) & mask;
    const uint32_t new2 = (g->x2 ^ g->x2 >> 1 ^ g->x2 >> 2 ^ g->x2 >> 3) & mask;
    g->x1 = g->x1 >> bits | new1 << (31 - bits);
    g->x2 = g->x2 >> bits | new2 << (31 - bits);
    return out;
}

static gold gold_at(uint32_t c_init, size_t first)
{
    gold g = {1, c_init & INT32_MAX};
    size_t skip = first + WARM_UP;
    for (; skip >= STEP; skip -= STEP)
        gold_take(&g, STEP);
    gold_take(&g, (unsigned)skip);
    return g;
}

void ltea_gold_open(ltea_gold_stream *s, uint32_t c_init)
{
    gold g = gold_at(c_init, 0);
    for (int i = 0; i < 2 * GOLD_DEGREE; i++) {
        const int place = GOLD_WORDS + i / 2;
        s->x1[place] = (i % 2 ? s->x1[place] >> 16 : 0) | g.x1 << 16;
        s->x2[place] = (i % 2 ? s->x2[place] >> 16 : 0) | g.x2 << 16;
        gold_take(&g, 16);
    }
}

/* Squaring a polynomial over GF(2) spreads it, so whole words obey the recurrences of the bits. */
const uint32_t *ltea_gold_next(ltea_gold_stream *s)
{
    memcpy(s->x1, s->x1 + GOLD_WORDS, GOLD_DEGREE * sizeof *s->x1);
    memcpy(s->x2, s->x2 + GOLD_WORDS, GOLD_DEGREE * sizeof *s->x2);
    for (int i = 0; i < GOLD_WORDS; i++) {
        s->x1[i + GOLD_DEGREE] = s->x1[i + 3] ^ s->x1[i];
        s->x2[i + GOLD_DEGREE] = s->x2[i + 3] ^ s->x2[i + 2] ^ s->x2[i + 1] ^ s->x2[i];
        s->words[i] = s->x1[i] ^ s->x2[i];
    }
    return s->words;
}

/* For short runs, where opening a stream would cost more than it saves. */
static void scramble_from(gold g, const uint8_t *in, size_t count, uint8_t *out)
{
    for (size_t at = 0; at < count; at += 32) {
        const uint32_t low = gold_take(&g, 16);
        const uint32_t word = low | gold_take(&g, 16) << 16;
        ltea_kernels()->flip_bits(&word, in + at, count - at < 32 ? (int)(count - at) : 32,
                                  out + at);
    }
}

void ltea_scramble(uint32_t c_init, const uint8_t *in, size_t count, uint8_t *out)
{
    enum { BITS = 32 * GOLD_WORDS };
    if (count < BITS / 4) {
        scramble_from(gold_at(c_init, 0), in, count, out);
        return;
    }
    ltea_gold_stream stream;
    ltea_gold_open(&stream, c_init);
    for (size_t at = 0; at < count; at += BITS)
        ltea_kernels()->flip_bits(ltea_gold_next(&stream), in + at,
                                  count - at < BITS ? (int)(count - at) : BITS, out + at);
}

void ltea_gold_bits(uint32_t c_init, size_t first, size_t count, uint8_t *bits)
{
    memset(bits, 0, count);
    scramble_from(gold_at(c_init, first), bits, count, bits);
}

void ltea_gold_bytes(uint32_t c_init, size_t first, size_t count, int *bytes)
{
    gold g = gold_at(c_init, 8 * first);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (int)gold_take(&g, 8);
}

static void flip_signs(gold g, const float *in, size_t count, float *out)
{
    typedef uint32_t quad __attribute__((vector_size(16)));
    const quad places = {1, 2, 4, 8};
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        const uint32_t bits = gold_take(&g, STEP);
        for (int i = 0; i < STEP; i += 4) {
            quad four;
            memcpy(&four, in + at + i, sizeof four);
            four ^= (quad)((bits & places << i) != 0) << 31;
            memcpy(out + at + i, &four, sizeof four);
        }
    }
    for (; at < count; at++)
        out[at] = gold_take(&g, 1) ? -in[at] : in[at];
}

void ltea_descramble(uint32_t c_init, const float *in, size_t count, float *out)
{
    flip_signs(gold_at(c_init, 0), in, count, out);
}

void ltea_gold_qpsk(uint32_t c_init, size_t first, size_t count, ltea_cf *symbols)
{
    float *parts = (float *)symbols;
    for (size_t i = 0; i < 2 * count; i++)
        parts[i] = (float)M_SQRT1_2;
    flip_signs(gold_at(c_init, 2 * first), parts, 2 * count, parts);
}
