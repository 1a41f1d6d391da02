/* The fit of wiener.h, with a delay spread in each lane. */
#include "simd/vector.h"

enum { FIT_ROUNDS = 8, VECTORS = SPREAD_LANES / FLOAT_LANES };

/* Relative to the mean pilot power: below this, single precision decides. */
static const float MIN_NOISE = 3e-7F;

void KERNEL(project)(const float *rows, const float *weights, int inputs, int step, int length,
                     float (*out)[SPREAD_LANES])
{
    enum { TOGETHER = 6 / VECTORS + 1 };
    for (int first = 0; first < length; first += TOGETHER) {
        vfloat sums[TOGETHER * VECTORS] = {0};
        for (int i = 0; i < inputs; i++) {
            UNROLL
            for (int v = 0; v < TOGETHER * VECTORS; v++)
                sums[v] += load_floats(rows + i * step + first * SPREAD_LANES + v * FLOAT_LANES) *
                           weights[i];
        }
        memcpy(out + first, sums, min_int(TOGETHER, length - first) * sizeof *out);
    }
}

/* Of positive, normal numbers, to 1e-7: the series in (m - 1) / (m + 1) for a mantissa around 1. */
INLINE vfloat logarithm(vfloat x)
{
    enum { ROOT_OF_HALF = 0x3F3504F3 };
    const vmask exponent = ((vmask)x - ROOT_OF_HALF) >> 23;
    const vfloat m = (vfloat)((vmask)x - exponent * (1 << 23));
    const vfloat t = (m - 1) / (m + 1);
    const vfloat u = t * t;
    return __builtin_convertvector(exponent, vfloat) * (float)M_LN2 +
           t * (2 + u * (2.0F / 3 + u * (2.0F / 5 + u * (2.0F / 7))));
}

/* Each round scales every power by the ratio of the two terms in the likelihood's derivative. */
INLINE vfloat fit_round(ltea_bins *sources, int count, int lane, vfloat noise, bool powers_too)
{
    vfloat noise_seen = splat(0);
    vfloat noise_expected = splat(0);
    for (ltea_bins *b = sources; b < sources + count; b++) {
        const vfloat power = load_floats(b->power + lane);
        vfloat seen = splat(0);
        vfloat expected = splat(0);
        for (int i = 0; i < b->count; i++) {
            const vfloat value = load_floats(b->value[i] + lane);
            const vfloat weight = 1 / (power * value + noise);
            const vfloat energy = load_floats(b->energy[i] + lane) * weight * weight;
            noise_seen += energy;
            noise_expected += b->windows[i] * weight;
            seen += energy * value;
            expected += b->windows[i] * weight * value;
        }
        if (powers_too)
            store_floats(b->power + lane, power * seen / expected);
    }
    return max_floats(noise * noise_seen / noise_expected, splat(MIN_NOISE));
}

void KERNEL(fit_powers)(ltea_bins *sources, int count, float *noise, float *cost)
{
    for (int lane = 0; lane < SPREAD_LANES; lane += FLOAT_LANES) {
        vfloat found = splat(1e-3F);
        for (int round = 0; round < FIT_ROUNDS; round++) /* the first rounds bring the noise near */
            found = fit_round(sources, count, lane, found, round > 1);
        vfloat sum = splat(0);
        for (const ltea_bins *b = sources; b < sources + count; b++) {
            for (int i = 0; i < b->count; i++) {
                const vfloat variance =
                    load_floats(b->power + lane) * load_floats(b->value[i] + lane) + found;
                sum += b->windows[i] * logarithm(variance) +
                       load_floats(b->energy[i] + lane) / variance;
            }
        }
        store_floats(noise + lane, found);
        store_floats(cost + lane, sum);
    }
}
