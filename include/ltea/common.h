/* Types, limits and the error convention that all of libltea shares.
 *
 * The library never prints, exits or aborts. A function that can refuse its arguments returns
 * false or NULL and describes the cause in `error`, which may be NULL. Objects allocate when they
 * are created and never afterwards; one object serves one thread at a time. Every `destroy`
 * accepts NULL. */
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
    char message[256];
} ltea_error;

LTEA_BEGIN_DECLS

/* Fails with "<name> is <value>; it must be <low> to <high>" outside that range, and for NaN. */
bool ltea_check_range(ltea_error *error, const char *name, double value, double low, double high);

LTEA_END_DECLS
#endif
