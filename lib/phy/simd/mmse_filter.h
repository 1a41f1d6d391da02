/* The MMSE filter, with one resource element in each lane, unrolled by matrix size.
 *
 * The filter can be had by inverting H^H H + a I or H H^H + a I. The larger of the two is
 * singular but for the noise, which single precision cannot bear, so the smaller is taken. */
#pragma once

#include "simd/vector.h"

enum { MAX = LTEA_MAX_LAYERS };

static const float MIN_RELATIVE_NOISE = 1e-6F;

typedef vcomplex matrix[MAX][MAX];

typedef struct {
    matrix channel; /* [stream][antenna] */
    matrix factor;  /* T, unit lower triangular: the inverse is T^H diag(pivot) T */
    vfloat pivot[MAX];
    vfloat unbias[MAX];
    vfloat sinr[MAX];
} filter;

/* An initialiser would clear the whole array in memory, and keep it out of the registers. */
INLINE void clear(const int n, vcomplex *x)
{
    UNROLL
    for (int i = 0; i < n; i++)
        x[i] = (vcomplex){splat(0), splat(0)};
}

/* Regularises the Hermitian matrix in the lower triangle of `m`, and factors its inverse by
 * elimination. Returns the noise power used. */
INLINE vfloat factorise(const int n, matrix m, float noise_power, filter *f)
{
    vfloat trace = m[0][0].re;
    UNROLL
    for (int i = 1; i < n; i++)
        trace += m[i][i].re;
    const vfloat noise = max_floats(trace * MIN_RELATIVE_NOISE, splat(noise_power));
    UNROLL
    for (int k = 0; k < n; k++) {
        /* No pivot is below the noise, except through rounding. */
        f->pivot[k] = 1 / (max_floats(splat(0), m[k][k].re) + noise);
        UNROLL
        for (int i = k + 1; i < n; i++) {
            const vcomplex multiple = scaled(m[i][k], -f->pivot[k]);
            UNROLL
            for (int j = k + 1; j <= i; j++)
                m[i][j] = add_inner(m[i][j], m[j][k], multiple);
            UNROLL
            for (int j = 0; j < k; j++)
                f->factor[i][j] = add_product(f->factor[i][j], multiple, f->factor[k][j]);
            f->factor[i][k] = multiple;
        }
    }
    return noise;
}

/* x = T x */
INLINE void apply_factor(const int n, const filter *f, vcomplex *x)
{
    UNROLL
    for (int i = n - 1; i > 0; i--) {
        UNROLL
        for (int j = 0; j < i; j++)
            x[i] = add_product(x[i], f->factor[i][j], x[j]);
    }
}

INLINE void apply_inverse(const int n, const filter *f, vcomplex *x)
{
    apply_factor(n, f, x);
    UNROLL
    for (int i = 0; i < n; i++)
        x[i] = scaled(x[i], f->pivot[i]);
    UNROLL
    for (int j = 0; j < n; j++) {
        UNROLL
        for (int i = j + 1; i < n; i++)
            x[j] = add_inner(x[j], f->factor[i][j], x[i]);
    }
}

/* `gain` is the layer's bias, and `miss` its mean square error: they sum to 1. A layer whose
 * gain is lost in rounding gets an SINR of 0. */
INLINE void set_quality(filter *f, int layer, vfloat gain, vfloat miss)
{
    const vmask usable = gain > 1e-6F;
    f->unbias[layer] = keep_where(usable, 1 / gain);
    f->sinr[layer] = keep_where(usable, gain / max_floats(miss, splat(MIN_RELATIVE_NOISE)));
}

INLINE void design_by_stream(const int n, int antennas, float noise_power, filter *f)
{
    matrix gram;
    UNROLL
    for (int i = 0; i < n; i++) {
        vcomplex row[MAX];
        clear(i + 1, row);
        UNROLL_4
        for (int r = 0; r < antennas; r++) {
            UNROLL
            for (int j = 0; j < i; j++)
                row[j] = add_inner(row[j], f->channel[i][r], f->channel[j][r]);
            row[i].re = add_power(row[i].re, f->channel[i][r]);
        }
        UNROLL
        for (int j = 0; j <= i; j++)
            gram[i][j] = row[j];
    }
    const vfloat noise = factorise(n, gram, noise_power, f);
    UNROLL
    for (int j = 0; j < n; j++) {
        vfloat diagonal = f->pivot[j];
        UNROLL
        for (int i = j + 1; i < n; i++)
            diagonal += add_power(splat(0), f->factor[i][j]) * f->pivot[i];
        set_quality(f, j, 1 - noise * diagonal, noise * diagonal);
    }
}

INLINE void design_by_antenna(const int n, int streams, int layers, float noise_power, filter *f)
{
    matrix covariance;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            vcomplex sum = {0};
            for (int s = 0; s < streams; s++)
                sum = add_inner(sum, f->channel[s][j], f->channel[s][i]);
            covariance[i][j] = sum;
        }
    }
    factorise(n, covariance, noise_power, f);
    for (int layer = 0; layer < layers; layer++) {
        vcomplex whitened[MAX];
        memcpy(whitened, f->channel[layer], n * sizeof *whitened);
        apply_factor(n, f, whitened);
        vfloat gain = splat(0);
        for (int i = 0; i < n; i++)
            gain += add_power(splat(0), whitened[i]) * f->pivot[i];
        set_quality(f, layer, gain, 1 - gain);
    }
}

/* From `y` of `n` antennas, which it overwrites, to the biased symbols `x` of so many layers. */
INLINE void equalise_by_antenna(const int n, int layers, const filter *f, vcomplex *y, vcomplex *x)
{
    apply_inverse(n, f, y);
    for (int layer = 0; layer < layers; layer++) {
        x[layer] = (vcomplex){0};
        for (int r = 0; r < n; r++)
            x[layer] = add_inner(x[layer], f->channel[layer][r], y[r]);
    }
}

/* Takes the bias out of a layer's symbol, and returns its SINR. What is not finite becomes 0. */
INLINE vfloat unbias(const filter *f, int layer, vcomplex *x)
{
    const vcomplex unbiased = scaled(*x, f->unbias[layer]);
    const vmask finite = add_power(f->sinr[layer], unbiased) < INFINITY;
    *x = (vcomplex){keep_where(finite, unbiased.re), keep_where(finite, unbiased.im)};
    return keep_where(finite, f->sinr[layer]);
}
