/* Vector types of the path being compiled. Only kernels include this file.
 *
 * Arithmetic uses the compiler's vector types, so one source serves AVX2, SSE2 and NEON. The few
 * operations that those types cannot express are spelled out here. */
#pragma once

#include "base/base.h"
#include "simd/kernels.h"

#if defined(LTEA_PATH_AVX2)
#include <immintrin.h>
#define KERNEL(name) ltea_##name##_avx2
#define VECTOR_BYTES 32
#else
#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif
#define KERNEL(name) ltea_##name##_generic
#define VECTOR_BYTES 16
#endif

#ifdef LTEA_SANITIZED /* instrumenting the unrolled code takes minutes */
#define INLINE static inline
#define UNROLL
#define UNROLL_4
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#define UNROLL_4 _Pragma("GCC unroll 4")
#endif

enum { FLOAT_LANES = VECTOR_BYTES / 4, SHORT_LANES = VECTOR_BYTES / 2 };

typedef float vfloat __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t vmask __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t vshort __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t vushort __attribute__((vector_size(VECTOR_BYTES)));

/* One complex value in each lane. */
typedef struct {
    vfloat re, im;
} vcomplex;

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#define SHUFFLE_SHORTS SHUFFLE
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vmask){__VA_ARGS__})
#define SHUFFLE_SHORTS(a, b, ...) __builtin_shuffle(a, b, (vshort){__VA_ARGS__})
#endif

/* AVX2 shuffles cheaply only within its halves, so its lanes hold the elements of a vcomplex in
 * the order 0 1 4 5 2 3 6 7. IN_ORDER undoes that for a real result. */
#if VECTOR_BYTES == 32
#define EVENS 0, 2, 8, 10, 4, 6, 12, 14
#define ODDS 1, 3, 9, 11, 5, 7, 13, 15
#define ZIP_LOW 0, 8, 1, 9, 4, 12, 5, 13
#define ZIP_HIGH 2, 10, 3, 11, 6, 14, 7, 15
#define IN_ORDER 0, 1, 4, 5, 2, 3, 6, 7
#define SWAP_PAIRS 1, 0, 3, 2, 5, 4, 7, 6
#define DOUBLE_LOW 0, 0, 1, 1, 2, 2, 3, 3
#define DOUBLE_HIGH 4, 4, 5, 5, 6, 6, 7, 7
#define TIMES_J_SIGNS -1, 1, -1, 1, -1, 1, -1, 1
#define REAL_PARTS 0, 0, 2, 2, 4, 4, 6, 6
#define IMAGINARY_PARTS 1, 1, 3, 3, 5, 5, 7, 7
#define WEAVE_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define WEAVE_HIGH 4, 12, 5, 13, 6, 14, 7, 15
#define LANE_BITS 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN
#define BYTE_BITS 128, 64, 32, 16, 8, 4, 2, 1, INT16_MIN, 16384, 8192, 4096, 2048, 1024, 512, 256
#define EVEN_SHORTS 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30
#define ODD_SHORTS 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31
#else
#define EVENS 0, 2, 4, 6
#define ODDS 1, 3, 5, 7
#define ZIP_LOW 0, 4, 1, 5
#define ZIP_HIGH 2, 6, 3, 7
#define IN_ORDER 0, 1, 2, 3
#define SWAP_PAIRS 1, 0, 3, 2
#define DOUBLE_LOW 0, 0, 1, 1
#define DOUBLE_HIGH 2, 2, 3, 3
#define TIMES_J_SIGNS -1, 1, -1, 1
#define REAL_PARTS 0, 0, 2, 2
#define IMAGINARY_PARTS 1, 1, 3, 3
#define WEAVE_LOW 0, 4, 1, 5
#define WEAVE_HIGH 2, 6, 3, 7
#define LANE_BITS 1, 2, 4, 8, 16, 32, 64, 128
#define BYTE_BITS 128, 64, 32, 16, 8, 4, 2, 1
#define EVEN_SHORTS 0, 2, 4, 6, 8, 10, 12, 14
#define ODD_SHORTS 1, 3, 5, 7, 9, 11, 13, 15
#endif

INLINE vfloat splat(float x)
{
    return x - (vfloat){0};
}

INLINE vshort splat_short(int x)
{
    return (vshort){0} + (int16_t)x;
}

INLINE vfloat load_floats(const void *from)
{
    vfloat v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store_floats(void *to, vfloat v)
{
    memcpy(to, &v, sizeof v);
}

INLINE vshort load_shorts(const int16_t *from)
{
    vshort v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store_shorts(int16_t *to, vshort v)
{
    memcpy(to, &v, sizeof v);
}

INLINE vcomplex load_complex(const ltea_cf *from)
{
    const vfloat low = load_floats(from);
    const vfloat high = load_floats(from + FLOAT_LANES / 2);
    return (vcomplex){SHUFFLE(low, high, EVENS), SHUFFLE(low, high, ODDS)};
}

INLINE void store_complex(ltea_cf *to, vcomplex v)
{
    store_floats(to, SHUFFLE(v.re, v.im, ZIP_LOW));
    store_floats(to + FLOAT_LANES / 2, SHUFFLE(v.re, v.im, ZIP_HIGH));
}

INLINE vcomplex add_product(vcomplex sum, vcomplex a, vcomplex b)
{
    return (vcomplex){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* sum + conj(a) b */
INLINE vcomplex add_inner(vcomplex sum, vcomplex a, vcomplex b)
{
    return (vcomplex){sum.re + a.re * b.re + a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}

INLINE vcomplex scaled(vcomplex a, vfloat gain)
{
    return (vcomplex){a.re * gain, a.im * gain};
}

INLINE vfloat add_power(vfloat sum, vcomplex a)
{
    return sum + a.re * a.re + a.im * a.im;
}

/* The products of complex values that lie interleaved, as in memory. */
INLINE vfloat times(vfloat a, vfloat b)
{
    return a * SHUFFLE(b, b, REAL_PARTS) +
           SHUFFLE(a, a, SWAP_PAIRS) * (SHUFFLE(b, b, IMAGINARY_PARTS) * (vfloat){TIMES_J_SIGNS});
}

INLINE vfloat keep_where(vmask mask, vfloat v)
{
    return (vfloat)((vmask)v & mask);
}

INLINE vfloat abs_floats(vfloat v)
{
    return (vfloat)((vmask)v & INT32_MAX);
}

INLINE vfloat with_sign_of(vfloat magnitude, vfloat sign)
{
    return (vfloat)((vmask)magnitude | ((vmask)sign & INT32_MIN));
}

INLINE vfloat max_floats(vfloat a, vfloat b)
{
#if defined(LTEA_PATH_AVX2)
    return _mm256_max_ps(a, b);
#elif defined(__SSE2__)
    return _mm_max_ps(a, b);
#else
    return (vfloat)(((vmask)a & (a > b)) | ((vmask)b & ~(a > b)));
#endif
}

#if defined(LTEA_PATH_AVX2)
#define SHORT_EXTREME(which, wins, a, b) (vshort) _mm256_##which##_epi16((__m256i)(a), (__m256i)(b))
#elif defined(__SSE2__)
#define SHORT_EXTREME(which, wins, a, b) (vshort) _mm_##which##_epi16((__m128i)(a), (__m128i)(b))
#elif defined(__aarch64__)
#define SHORT_EXTREME(which, wins, a, b) (vshort) v##which##q_s16((int16x8_t)(a), (int16x8_t)(b))
#else
#define SHORT_EXTREME(which, wins, a, b) (((a) & (wins)) | ((b) & ~(wins)))
#endif

INLINE vshort max_shorts(vshort a, vshort b)
{
    return SHORT_EXTREME(max, a > b, a, b);
}

INLINE vshort clip_shorts(vshort v, int limit)
{
    const vshort high = splat_short(limit);
    return max_shorts(SHORT_EXTREME(min, v < high, v, high), -high);
}

INLINE vfloat min_floats(vfloat a, vfloat b)
{
#if defined(LTEA_PATH_AVX2)
    return _mm256_min_ps(a, b);
#elif defined(__SSE2__)
    return _mm_min_ps(a, b);
#else
    return (vfloat)(((vmask)a & (a < b)) | ((vmask)b & ~(a < b)));
#endif
}

INLINE float sum_of(vfloat v)
{
    float sum = 0;
    UNROLL
    for (int i = 0; i < FLOAT_LANES; i++)
        sum += v[i];
    return sum;
}

INLINE bool any_short(vshort v)
{
    uint64_t words[VECTOR_BYTES / 8];
    uint64_t all = 0;
    memcpy(words, &v, sizeof words);
    UNROLL
    for (int i = 0; i < VECTOR_BYTES / 8; i++)
        all |= words[i];
    return all != 0;
}

/* The nearest integers, which must fit, of `low` and then of `high`. */
INLINE vshort round_to_shorts(vfloat low, vfloat high)
{
#if defined(LTEA_PATH_AVX2)
    return (vshort)_mm256_permute4x64_epi64(
        _mm256_packs_epi32(_mm256_cvtps_epi32(low), _mm256_cvtps_epi32(high)), 0xD8);
#elif defined(__SSE2__)
    return (vshort)_mm_packs_epi32(_mm_cvtps_epi32(low), _mm_cvtps_epi32(high));
#elif defined(__aarch64__)
    return (vshort)vcombine_s16(vmovn_s32(vcvtnq_s32_f32((float32x4_t)low)),
                                vmovn_s32(vcvtnq_s32_f32((float32x4_t)high)));
#else
    vshort rounded;
    for (int i = 0; i < SHORT_LANES; i++)
        rounded[i] = (int16_t)lrintf(i < FLOAT_LANES ? low[i] : high[i - FLOAT_LANES]);
    return rounded;
#endif
}

/* All ones in lane i where bit i is set. */
INLINE vshort mask_of_bits(unsigned bits)
{
    const vshort each = {LANE_BITS};
    return (splat_short((int16_t)bits) & each) == each;
}

/* to[i] = from[source[i]] for the TURBO_LANES values of one row. */
INLINE void permute_row(const int16_t *from, const int16_t *source, int16_t *to)
{
#if defined(LTEA_PATH_AVX2)
    const vshort lanes = load_shorts(source);
    const __m256i bytes = (__m256i)((lanes & 7) * 0x0202 + 0x0100);
    const __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
    const __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from + 1));
    store_shorts(to, (vshort)_mm256_blendv_epi8(_mm256_shuffle_epi8(low, bytes),
                                                _mm256_shuffle_epi8(high, bytes),
                                                (__m256i)(lanes > 7)));
#else
    for (int i = 0; i < TURBO_LANES; i++)
        to[i] = from[source[i]];
#endif
}

/* e^x for x <= 0, to 0.1 %. */
INLINE vfloat exponential(vfloat x)
{
    const vfloat twos = max_floats(x, splat(-60)) * (float)M_LOG2E + 127;
    const vmask whole = __builtin_convertvector(twos, vmask);
    const vfloat f = twos - __builtin_convertvector(whole, vfloat);
    return (vfloat)(whole << 23) * (1 + f * (0.6957F + f * (0.2251F + f * 0.0792F)));
}
