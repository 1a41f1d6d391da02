/* Small helpers for all of libltea. */
#pragma once

#include <ltea/common.h>

#include <math.h>
#include <string.h>

#ifndef CMPLXF /* glibc leaves it out under Clang */
#define CMPLXF(re, im) __builtin_complex((float)(re), (float)(im))
#endif

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum { MAX_BAND = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS }; /* subcarriers of the widest cell */

/* Both return false, so that a caller can return their value. */
bool ltea_fail(ltea_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool ltea_fail_memory(ltea_error *error);

bool ltea_check_tti(int tti, ltea_error *error);
bool ltea_check_antennas(int antennas, ltea_error *error);

/* For functions that cannot refuse a tti: any number as its place in the cycle of frames. */
static inline int ltea_wrap_tti(int64_t tti)
{
    return (int)((tti % LTEA_TTI_PERIOD + LTEA_TTI_PERIOD) % LTEA_TTI_PERIOD);
}

/* Zeroed memory that is aligned for VOLK and FFTW, or NULL with `error` filled. */
void *ltea_create(size_t size, ltea_error *error);

/* Frees an object with all of its parts. It accepts NULL, and must not be given a part. */
void ltea_free(void *memory);

/* Makes an array or another object a part of `owner`, and returns it. A part that is NULL, because
 * it could not be made, leaves the owner incomplete. */
void *ltea_add_part(void *owner, void *part);
#define ADD_PART(owner, field, part) ((owner)->field = ltea_add_part(owner, part))
#define ADD_ARRAY(owner, field, count, error)                                                      \
    ADD_PART(owner, field, ltea_create((count) * sizeof *(owner)->field, error))

/* For an object that holds more than memory: ltea_free calls `release` on it first. */
void ltea_on_free(void *object, void (*release)(void *object));

/* Ends a create function. Returns the object, or frees it and returns NULL if it is incomplete. */
void *ltea_finish(void *object);

static inline int min_int(int a, int b)
{
    return a < b ? a : b;
}

static inline int max_int(int a, int b)
{
    return a > b ? a : b;
}

static inline int clamp_int(int value, int low, int high)
{
    return min_int(max_int(value, low), high);
}

/* For a field of a configuration in which 0 stands for the default. */
static inline int or_default(int value, int otherwise)
{
    return value ? value : otherwise;
}

static inline int ceil_div(int a, int b)
{
    return (a + b - 1) / b;
}

/* The width of a field with so many values. */
static inline int bits_for(int values)
{
    int bits = 0;
    while (1 << bits < values)
        bits++;
    return bits;
}

static inline int count_bits(unsigned set)
{
    return __builtin_popcount(set);
}

/* A field of unpacked bits, the highest first. Both move the pointer past it. */
static inline void put_field(uint8_t **bits, int value, int width)
{
    for (int i = width - 1; i >= 0; i--)
        *(*bits)++ = (unsigned)value >> i & 1;
}

static inline int take_field(const uint8_t **bits, int width)
{
    int value = 0;
    for (int i = 0; i < width; i++)
        value = 2 * value + (*(*bits)++ & 1);
    return value;
}

static inline float power_of(ltea_cf z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

/* exp(j 2 pi turns) */
static inline ltea_cf phasor(double turns)
{
    return (float)cos(2 * M_PI * turns) + I * (float)sin(2 * M_PI * turns);
}

/* The same, for a step that is applied many times over. */
static inline double complex precise_phasor(double turns)
{
    return cexp(2 * M_PI * I * turns);
}

/* exp(j 2 pi n / 12) */
static inline ltea_cf ltea_twelfths(int n)
{
    static const float COSINE[] = {1,  0.8660254F,  0.5F,  0, -0.5F, -0.8660254F,
                                   -1, -0.8660254F, -0.5F, 0, 0.5F,  0.8660254F};
    return CMPLXF(COSINE[(n % 12 + 12) % 12], COSINE[(n % 12 + 21) % 12]);
}

/* How far apart two of the 12 cyclic shifts lie, the shorter way round. */
static inline int shift_distance(int a, int b)
{
    return min_int((a - b + 12) % 12, (b - a + 12) % 12);
}

static inline double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}
