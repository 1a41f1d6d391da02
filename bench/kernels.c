/* The turbo decoder and the MMSE detector by themselves. */
#include "bench.h"

#include <ltea/mmse.h>
#include <ltea/turbo.h>

#include <string.h>

enum { K = LTEA_TURBO_MAX_K, CODED = 3 * (K + 4), ITERATIONS = 6, ELEMENTS_PER_PRB = 144 };

typedef struct {
    ltea_turbo_decoder *decoder;
    const uint8_t *sent[SIGNALS];
    float *llrs[SIGNALS];
} coded_blocks;

static bool decode(void *state, int signal)
{
    const coded_blocks *b = state;
    uint8_t bytes[K / 8];
    ltea_turbo_result result;
    return ltea_turbo_decode(b->decoder, b->llrs[signal], K, LTEA_CRC_NONE, bytes, &result,
                             &error) &&
           result.half_iterations == 2 * ITERATIONS &&
           memcmp(bytes, b->sent[signal], sizeof bytes) == 0;
}

void bench_turbo(const bench_case *c)
{
    coded_blocks b = {.decoder = ltea_turbo_decoder_create(ITERATIONS, &error)};
    require(b.decoder);
    for (int signal = 0; signal < SIGNALS; signal++) {
        uint8_t *coded = scratch(CODED, 1);
        const float *noise = (const float *)random_values(CODED / 2);
        b.sent[signal] = random_bytes(K / 8);
        b.llrs[signal] = scratch(CODED, sizeof(float));
        require(ltea_turbo_encode(b.sent[signal], K, coded, &error));
        for (int i = 0; i < CODED; i++)
            b.llrs[signal][i] = (coded[i] ? 2.0F : -2.0F) + 2.5F * noise[i];
    }
    measure(c, decode, &b, K);
    ltea_turbo_decoder_destroy(b.decoder);
}

typedef struct {
    int size, count;
    const ltea_cf *received, *channel;
    ltea_cf *symbols;
    float *sinr;
} elements;

static const float NOISE_POWER = 0.01F;

static elements make_elements(const bench_case *c)
{
    const int count = ELEMENTS_PER_PRB * c->n_prb;
    require(ltea_check_range(&error, "n_prb", c->n_prb, 1, LTEA_MAX_PRB));
    return (elements){c->size,
                      count,
                      random_values(c->size * count),
                      random_values(c->size * c->size * count),
                      scratch(c->size * count, sizeof(ltea_cf)),
                      scratch(c->size * count, sizeof(float))};
}

static bool detect(void *state, int signal)
{
    (void)signal;
    const elements *e = state;
    return ltea_mmse_detect(e->size, e->size, 0, e->received, e->channel, NOISE_POWER, e->count,
                            e->symbols, e->sinr, &error);
}

void bench_mmse(const bench_case *c)
{
    elements e = make_elements(c);
    measure(c, detect, &e, 0);
}

#ifdef LTEA_HAVE_EIGEN
static bool detect_with_eigen(void *state, int signal)
{
    (void)signal;
    const elements *e = state;
    eigen_mmse(e->size, e->received, e->channel, NOISE_POWER, e->count, e->symbols, e->sinr);
    return true;
}

void bench_eigen(const bench_case *c)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return;
#endif
    elements e = make_elements(c);
    require(detect(&e, 0));
    const ltea_cf ours = e.symbols[e.count];
    require(detect_with_eigen(&e, 0) && cabsf(e.symbols[e.count] - ours) < 1e-2F * cabsf(ours));
    measure(c, detect_with_eigen, &e, 0);
}
#endif
