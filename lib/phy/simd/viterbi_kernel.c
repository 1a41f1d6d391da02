/* The forward pass of the tail-biting code's decoder, with a state in each lane. */
#include "simd/vector.h"

#include "simd/trellis.h"

enum { VECTORS = VITERBI_STATES / SHORT_LANES, NORMALISE_EVERY = 16 };

#define SIGN(s, g) (__builtin_parity(2 * (s) & (g)) ? 1 : -1)
#define SIGNS_4(s, g) SIGN(s, g), SIGN((s) + 1, g), SIGN((s) + 2, g), SIGN((s) + 3, g)
#define SIGNS_16(s, g) SIGNS_4(s, g), SIGNS_4((s) + 4, g), SIGNS_4((s) + 8, g), SIGNS_4((s) + 12, g)
#define SIGNS(g)                                                                                   \
    {                                                                                              \
        SIGNS_16(0, g), SIGNS_16(16, g)                                                            \
    }

/* Every generator has the newest and the oldest bit, so the four branches between states 2 s and
 * 2 s + 1 and states s and s + 32 have one metric, up to its sign. */
void KERNEL(viterbi)(const int16_t *llr, int steps, int16_t (*even_leads)[VITERBI_STATES],
                     int16_t *metrics)
{
    static const int16_t SIGN_OF[3][VITERBI_STATES / 2] = {SIGNS(GENERATOR_0), SIGNS(GENERATOR_1),
                                                           SIGNS(GENERATOR_2)};
    vshort from[VECTORS] = {0};
    for (int step = 0; step < steps; step++, llr += 3) {
        vshort to[VECTORS];
        UNROLL
        for (int v = 0; v < VECTORS / 2; v++) {
            const int s = v * SHORT_LANES;
            const vshort metric = load_shorts(SIGN_OF[0] + s) * llr[0] +
                                  load_shorts(SIGN_OF[1] + s) * llr[1] +
                                  load_shorts(SIGN_OF[2] + s) * llr[2];
            const vshort even = SHUFFLE_SHORTS(from[2 * v], from[2 * v + 1], EVEN_SHORTS);
            const vshort odd = SHUFFLE_SHORTS(from[2 * v], from[2 * v + 1], ODD_SHORTS);
            to[v] = max_shorts(even + metric, odd - metric);
            to[v + VECTORS / 2] = max_shorts(even - metric, odd + metric);
            store_shorts(even_leads[step] + s, (even + metric) - (odd - metric));
            store_shorts(even_leads[step] + s + VITERBI_STATES / 2,
                         (even - metric) - (odd + metric));
        }
        memcpy(from, to, sizeof from);
        for (int v = 0; step % NORMALISE_EVERY == 0 && v < VECTORS; v++)
            from[v] -= splat_short(to[0][0]);
    }
    memcpy(metrics, from, sizeof from);
}
