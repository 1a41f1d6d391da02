/* Soft demapping, and the step from LLRs to the decoder's fixed point. */
#include "simd/vector.h"

/* Each axis is Gray-coded PAM on the odd integers. The max-log ratio of its first bit is a sum
 * of ramps, and folding the axis about the middle of one half leaves the same problem at half
 * the size. `x` holds I and Q in turn, so each level yields two neighbouring bits of a symbol. */
INLINE vfloat demap_level(const int half, vfloat *x, vfloat gain)
{
    const vfloat distance = abs_floats(*x);
    vfloat ramps = distance;
    UNROLL
    for (int i = 1; i < half; i++)
        ramps += max_floats(distance - (float)(2 * i), splat(0));
    const vfloat llr = with_sign_of(ramps, *x) * gain;
    *x = (float)half - distance;
    return llr;
}

/* llr[level][0] is of the first half of FLOAT_LANES symbols, and [1] of the second. */
INLINE void demap_levels(const int levels, const ltea_cf *in, const float *sinr, float scale,
                         vfloat (*llr)[2])
{
    const float power = 2 * (float)((1 << 2 * levels) - 1) / 3;
    const vfloat gain = load_floats(sinr) * (-4 * scale / power);
    vfloat x[] = {load_floats(in) * sqrtf(power), load_floats(in + FLOAT_LANES / 2) * sqrtf(power)};
    UNROLL
    for (int level = 0; level < levels; level++) {
        llr[level][0] = demap_level(1 << (levels - 1 - level), x, SHUFFLE(gain, gain, DOUBLE_LOW));
        llr[level][1] =
            demap_level(1 << (levels - 1 - level), x + 1, SHUFFLE(gain, gain, DOUBLE_HIGH));
    }
}

INLINE void demap_vector(const int levels, const ltea_cf *in, const float *sinr, float *llr)
{
    vfloat found[4][2];
    demap_levels(levels, in, sinr, 1, found);
    UNROLL
    for (int level = 0; level < levels; level++) {
        float pairs[2 * FLOAT_LANES];
        memcpy(pairs, found[level], sizeof pairs);
        UNROLL
        for (int i = 0; i < FLOAT_LANES; i++)
            memcpy(llr + 2 * (i * levels + level), pairs + 2 * i, 2 * sizeof(float));
    }
}

INLINE vfloat limited(vfloat x)
{
    x = keep_where(x == x, x); /* NOLINT(misc-redundant-expression): false for NaN alone */
    return min_floats(max_floats(x, splat(-LLR_LIMIT)), splat(LLR_LIMIT));
}

#if VECTOR_BYTES == 32
#define THIRDS_0 0, 8, 0, 1, 9, 0, 2, 10
#define THIRDS_1 0, 3, 11, 0, 4, 12, 0, 5
#define THIRDS_2 13, 0, 6, 14, 0, 7, 15, 0
#define LAST_THIRD_0 0, 1, 8, 3, 4, 9, 6, 7
#define LAST_THIRD_1 10, 1, 2, 11, 4, 5, 12, 7
#define LAST_THIRD_2 0, 13, 2, 3, 14, 5, 6, 15
#else
#define THIRDS_0 0, 4, 0, 1
#define THIRDS_1 5, 0, 2, 6
#define THIRDS_2 0, 3, 7, 0
#define LAST_THIRD_0 0, 1, 4, 3
#define LAST_THIRD_1 0, 5, 2, 3
#define LAST_THIRD_2 6, 1, 2, 7
#endif

INLINE void weave_two(vmask a, vmask b, vmask *out)
{
    out[0] = SHUFFLE(a, b, WEAVE_LOW);
    out[1] = SHUFFLE(a, b, WEAVE_HIGH);
}

/* Each level's lane holds two bits of a symbol. This puts those of each symbol side by side. */
INLINE void weave(const int levels, const vmask *in, vmask *out)
{
    out[0] = in[0];
    if (levels == 2)
        weave_two(in[0], in[1], out);
    if (levels == 3) {
        out[0] = SHUFFLE(SHUFFLE(in[0], in[1], THIRDS_0), in[2], LAST_THIRD_0);
        out[1] = SHUFFLE(SHUFFLE(in[0], in[1], THIRDS_1), in[2], LAST_THIRD_1);
        out[2] = SHUFFLE(SHUFFLE(in[0], in[1], THIRDS_2), in[2], LAST_THIRD_2);
    }
    if (levels == 4) {
        vmask even[2];
        vmask odd[2];
        weave_two(in[0], in[2], even);
        weave_two(in[1], in[3], odd);
        weave_two(even[0], odd[0], out);
        weave_two(even[1], odd[1], out + 2);
    }
}

/* The SHORT_LANES bits from `first` on, which is a multiple of that. */
INLINE unsigned bits_at(const uint32_t *words, unsigned first)
{
    return words[first / 32] >> first % 32;
}

INLINE void demap_fixed_vector(const int levels, const ltea_cf *in, const float *sinr,
                               const uint32_t *flips, unsigned first, int16_t *llr)
{
    vfloat found[4][2];
    vmask fixed[4];
    vmask woven[4];
    demap_levels(levels, in, sinr, LLR_SCALE, found);
    UNROLL
    for (int level = 0; level < levels; level++)
        fixed[level] = (vmask)round_to_shorts(limited(found[level][0]), limited(found[level][1]));
    weave(levels, fixed, woven);
    UNROLL
    for (int i = 0; i < levels; i++) {
        const vshort flip = mask_of_bits(bits_at(flips, first + i * SHORT_LANES));
        store_shorts(llr + i * SHORT_LANES, ((vshort)woven[i] ^ flip) - flip);
    }
}

/* FLOAT_LANES symbols from symbol `at` on, in fixed point if there are `flips`. */
INLINE void demap_either(const int levels, const ltea_cf *in, const float *sinr,
                         const uint32_t *flips, size_t at, void *llr)
{
    if (flips)
        demap_fixed_vector(levels, in, sinr, flips, at * 2 * levels, llr);
    else
        demap_vector(levels, in, sinr, llr);
}

INLINE void demap_all(const int levels, const ltea_cf *in, const float *sinr, const uint32_t *flips,
                      size_t count, char *llr)
{
    const size_t symbol_bytes = 2 * levels * (flips ? sizeof(int16_t) : sizeof(float));
    size_t at = 0;
    for (; at + FLOAT_LANES <= count; at += FLOAT_LANES)
        demap_either(levels, in + at, sinr + at, flips, at, llr + at * symbol_bytes);
    if (at < count) {
        ltea_cf last_in[FLOAT_LANES] = {0};
        float last_sinr[FLOAT_LANES] = {0};
        float last_llr[FLOAT_LANES * 8];
        memcpy(last_in, in + at, (count - at) * sizeof *in);
        memcpy(last_sinr, sinr + at, (count - at) * sizeof *sinr);
        demap_either(levels, last_in, last_sinr, flips, at, last_llr);
        memcpy(llr + at * symbol_bytes, last_llr, (count - at) * symbol_bytes);
    }
}

/* `flips` must reach to a multiple of 8 symbols. */
void KERNEL(demap)(int q_m, const ltea_cf *in, const float *sinr, const uint32_t *flips,
                   size_t count, void *llr)
{
    if (q_m == 2)
        demap_all(1, in, sinr, flips, count, llr);
    else if (q_m == 4)
        demap_all(2, in, sinr, flips, count, llr);
    else if (q_m == 6)
        demap_all(3, in, sinr, flips, count, llr);
    else
        demap_all(4, in, sinr, flips, count, llr);
}

INLINE void add_llr_vector(const float *llr, int16_t *sum)
{
    const vshort fixed =
        round_to_shorts(limited(load_floats(llr) * (float)LLR_SCALE),
                        limited(load_floats(llr + FLOAT_LANES) * (float)LLR_SCALE));
    store_shorts(sum, clip_shorts(load_shorts(sum) + fixed, LLR_LIMIT));
}

void KERNEL(add_llr)(const float *llr, int count, int16_t *sum)
{
    int at = 0;
    for (; at + SHORT_LANES <= count; at += SHORT_LANES)
        add_llr_vector(llr + at, sum + at);
    if (at < count) {
        float last_llr[SHORT_LANES] = {0};
        int16_t last_sum[SHORT_LANES] = {0};
        memcpy(last_llr, llr + at, (count - at) * sizeof *llr);
        memcpy(last_sum, sum + at, (count - at) * sizeof *sum);
        add_llr_vector(last_llr, last_sum);
        memcpy(sum + at, last_sum, (count - at) * sizeof *sum);
    }
}

void KERNEL(add_fixed)(const int16_t *llr, int count, int16_t *sum)
{
    int at = 0;
    for (; at + SHORT_LANES <= count; at += SHORT_LANES)
        store_shorts(sum + at,
                     clip_shorts(load_shorts(sum + at) + load_shorts(llr + at), LLR_LIMIT));
    for (; at < count; at++)
        sum[at] = (int16_t)min_int(max_int(sum[at] + llr[at], -LLR_LIMIT), LLR_LIMIT);
}

void KERNEL(weigh_power)(const ltea_cf *symbols, const float *sinr, int count, double *sums)
{
    vfloat received = splat(0);
    vfloat expected = splat(0);
    for (int at = 0; at + FLOAT_LANES <= count; at += FLOAT_LANES) {
        const vcomplex x = load_complex(symbols + at);
        const vfloat quality = load_floats(sinr + at);
        const vfloat trust =
            SHUFFLE(quality, quality, IN_ORDER) / (1 + SHUFFLE(quality, quality, IN_ORDER));
        received += trust * (trust * (x.re * x.re + x.im * x.im) - (1 - trust));
        expected += trust * trust;
    }
    sums[0] += sum_of(received);
    sums[1] += sum_of(expected);
}

void KERNEL(rebias)(const ltea_cf *in, const float *sinr, int count, ltea_cf *out, float *bias)
{
    vfloat sum = splat(0);
    int at = 0;
    for (; at + FLOAT_LANES <= count; at += FLOAT_LANES) {
        const vfloat share = load_floats(sinr + at) / (1 + load_floats(sinr + at));
        sum += share;
        store_floats(out + at, load_floats(in + at) * SHUFFLE(share, share, DOUBLE_LOW));
        store_floats(out + at + FLOAT_LANES / 2,
                     load_floats(in + at + FLOAT_LANES / 2) * SHUFFLE(share, share, DOUBLE_HIGH));
    }
    *bias += sum_of(sum);
    for (; at < count; at++) {
        *bias += sinr[at] / (1 + sinr[at]);
        out[at] = in[at] * (sinr[at] / (1 + sinr[at]));
    }
}
