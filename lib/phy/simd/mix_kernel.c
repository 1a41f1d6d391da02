/* Weighted sums of complex signals: precoding, interpolation and multipath are all this. */
#include "simd/vector.h"

enum { STEP = FLOAT_LANES / 2 };

/* The weights' real and imaginary parts are summed apart, which needs one shuffle at the end. */
INLINE void mix_vectors(const int vectors, const ltea_cf *const *in, const ltea_cf *weights,
                        int inputs, size_t at, bool add, ltea_cf *out)
{
    vfloat direct[4];
    vfloat crossed[4];
    UNROLL
    for (int v = 0; v < vectors; v++) {
        direct[v] = add ? load_floats(out + at + v * STEP) : splat(0);
        crossed[v] = splat(0);
    }
    for (int i = 0; i < inputs; i++) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            const vfloat x = load_floats(in[i] + at + v * STEP);
            direct[v] += x * crealf(weights[i]);
            crossed[v] += x * cimagf(weights[i]);
        }
    }
    UNROLL
    for (int v = 0; v < vectors; v++) {
        const vfloat swapped = SHUFFLE(crossed[v], crossed[v], SWAP_PAIRS);
        store_floats(out + at + v * STEP, direct[v] + swapped * (vfloat){TIMES_J_SIGNS});
    }
}

void KERNEL(mix)(const ltea_cf *const *in, const ltea_cf *weights, int inputs, size_t count,
                 bool add, ltea_cf *out)
{
    size_t at = 0;
    for (; at + 4 * STEP <= count; at += 4 * STEP)
        mix_vectors(4, in, weights, inputs, at, add, out);
    for (; at + STEP <= count; at += STEP)
        mix_vectors(1, in, weights, inputs, at, add, out);
    for (; at < count; at++) {
        ltea_cf sum = add ? out[at] : 0;
        for (int i = 0; i < inputs; i++)
            sum += weights[i] * in[i][at];
        out[at] = sum;
    }
}
