/* Types, limits and conventions that all of libltea shares. version.h says how they may change.
 *
 * The library never prints, exits or aborts. A function that can refuse its arguments returns
 * false, NULL or -1. Objects allocate when they are created and never afterwards, and one object
 * serves one thread at a time. A function of an object takes it as its first parameter, and refuses
 * a plan, a channel or an estimate that was made for another cell or size. Every `destroy` accepts
 * NULL. Powers and SINRs are linear unless their names end in _db. Bits are unpacked, one in each
 * byte, except in payloads, and an LLR is log(P(1) / P(0)).
 *
 * These parameters mean the same in every header:
 * error  receives the cause of a refusal, and may be NULL
 * cell   the cell. A create function checks and copies it. Other functions expect one that has
 *        passed ltea_cell_check.
 * tti    the subframe, as 10 * frame number + subframe number, 0 to 10239. A function without
 *        `error` takes any other number modulo 10240. */
#ifndef LTEA_COMMON_H
#define LTEA_COMMON_H

#include <ltea/compat.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* clang-format off */
#ifdef __cplusplus
#include <complex>
typedef std::complex<float> ltea_cf;
#ifdef __clang__
/* std::complex has the layout of C's complex type, so structures that hold one are the same. */
#define LTEA_SAME_LAYOUT _Pragma("GCC diagnostic ignored \"-Wreturn-type-c-linkage\"")
#else
#define LTEA_SAME_LAYOUT
#endif
#define LTEA_BEGIN_DECLS extern "C" { _Pragma("GCC visibility push(default)") \
                                      _Pragma("GCC diagnostic push") LTEA_SAME_LAYOUT
#define LTEA_END_DECLS _Pragma("GCC diagnostic pop") _Pragma("GCC visibility pop") }
#else
#include <complex.h>
typedef float complex ltea_cf;
#define LTEA_BEGIN_DECLS _Pragma("GCC visibility push(default)")
#define LTEA_END_DECLS _Pragma("GCC visibility pop")
#endif
/* clang-format on */

enum {
    LTEA_MAX_PRB = 100,
    LTEA_PRB_SUBCARRIERS = 12,
    LTEA_MAX_SYMBOLS = 14, /* OFDM symbols in a subframe */
    LTEA_MAX_ANTENNAS = 8,
    LTEA_MAX_LAYERS = 8,
    LTEA_MAX_CODEWORDS = 2,
    LTEA_MAX_SUBBANDS = 13,
    LTEA_TTI_PERIOD = 10240, /* time is given as tti = 10 * frame number + subframe */
};

typedef struct {
    char message[256]; /* what was given and what would do, as one line that ends in a zero byte */
} ltea_error;

LTEA_BEGIN_DECLS

/* Fails with "<name> is <value>; it must be <low> to <high>" outside a range, and for NaN.
 * name       what the message calls the value
 * value      the number to check
 * low, high  the least and the greatest value that pass */
bool ltea_check_range(ltea_error *error, const char *name, double value, double low, double high);

LTEA_END_DECLS
#endif
