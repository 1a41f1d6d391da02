/* Soft demapping, and the step from soft bits to the decoder's fixed point. */
#include "simd/vector.h"

/* Each axis is Gray-coded PAM on the odd integers. The max-log ratio of its first bit is a sum
 * of ramps, and folding the axis about the middle of one half leaves the same problem at half
 * the size. `x` holds I and Q in turn, so each level yields two neighbouring bits of a symbol. */
INLINE void demap_axes(const int levels, vfloat x, vfloat gain, float *soft)
{
    UNROLL
    for (int level = 0; level < levels; level++) {
        const int half = 1 << (levels - 1 - level);
        const vfloat distance = abs_floats(x);
        vfloat ramps = distance;
        UNROLL
        for (int i = 1; i < half; i++)
            ramps += max_floats(distance - (float)(2 * i), splat(0));
        float pairs[FLOAT_LANES];
        store_floats(pairs, with_sign_of(ramps, x) * gain);
        UNROLL
        for (int i = 0; i < FLOAT_LANES / 2; i++)
            memcpy(soft + 2 * (i * levels + level), pairs + 2 * i, 2 * sizeof(float));
        x = (float)half - distance;
    }
}

INLINE void demap_vector(const int levels, const ltea_cf *in, const float *sinr, float *soft)
{
    const float power = 2 * (float)((1 << 2 * levels) - 1) / 3;
    const vfloat gain = load_floats(sinr) * (-4 / power);
    demap_axes(levels, load_floats(in) * sqrtf(power), SHUFFLE(gain, gain, DOUBLE_LOW), soft);
    demap_axes(levels, load_floats(in + FLOAT_LANES / 2) * sqrtf(power),
               SHUFFLE(gain, gain, DOUBLE_HIGH), soft + FLOAT_LANES * levels);
}

INLINE void demap_all(const int levels, const ltea_cf *in, const float *sinr, size_t count,
                      float *soft)
{
    size_t at = 0;
    for (; at + FLOAT_LANES <= count; at += FLOAT_LANES)
        demap_vector(levels, in + at, sinr + at, soft + at * 2 * levels);
    if (at < count) {
        ltea_cf last_in[FLOAT_LANES] = {0};
        float last_sinr[FLOAT_LANES] = {0};
        float last_soft[FLOAT_LANES * 8];
        memcpy(last_in, in + at, (count - at) * sizeof *in);
        memcpy(last_sinr, sinr + at, (count - at) * sizeof *sinr);
        demap_vector(levels, last_in, last_sinr, last_soft);
        memcpy(soft + at * 2 * levels, last_soft, (count - at) * 2 * levels * sizeof *soft);
    }
}

void KERNEL(demap)(int q_m, const ltea_cf *in, const float *sinr, size_t count, float *soft)
{
    if (q_m == 2)
        demap_all(1, in, sinr, count, soft);
    else if (q_m == 4)
        demap_all(2, in, sinr, count, soft);
    else if (q_m == 6)
        demap_all(3, in, sinr, count, soft);
    else
        demap_all(4, in, sinr, count, soft);
}

INLINE void add_soft_vector(const float *soft, int16_t *sum)
{
    typedef int16_t vhalf __attribute__((vector_size(VECTOR_BYTES / 2)));
    int16_t fixed[SHORT_LANES];
    UNROLL
    for (int i = 0; i < SHORT_LANES; i += FLOAT_LANES) {
        vfloat x = load_floats(soft + i) * (float)SOFT_SCALE;
        x = keep_where(abs_floats(x) >= 0, x); /* false for NaN alone */
        const vfloat size = -max_floats(-abs_floats(x), splat(-SOFT_LIMIT)) + 0.5F;
        const vhalf rounded =
            __builtin_convertvector(__builtin_convertvector(with_sign_of(size, x), vmask), vhalf);
        memcpy(fixed + i, &rounded, sizeof rounded);
    }
    store_shorts(sum, clip_shorts(load_shorts(sum) + load_shorts(fixed), SOFT_LIMIT));
}

void KERNEL(add_soft)(const float *soft, int count, int16_t *sum)
{
    int at = 0;
    for (; at + SHORT_LANES <= count; at += SHORT_LANES)
        add_soft_vector(soft + at, sum + at);
    if (at < count) {
        float last_soft[SHORT_LANES] = {0};
        int16_t last_sum[SHORT_LANES] = {0};
        memcpy(last_soft, soft + at, (count - at) * sizeof *soft);
        memcpy(last_sum, sum + at, (count - at) * sizeof *sum);
        add_soft_vector(last_soft, last_sum);
        memcpy(sum + at, last_sum, (count - at) * sizeof *sum);
    }
}
