/* Choice of the vector code path. */
#ifndef LTEA_SIMD_H
#define LTEA_SIMD_H

#include <ltea/common.h>

LTEA_BEGIN_DECLS

/* The path in use: "avx2" or "generic". It starts as the one that the environment variable
 * LTEA_SIMD names, if this processor can run it, and otherwise as the fastest. */
const char *ltea_simd_name(void);

/* Switches the whole process. This is safe at any time.
 * name  "generic", "avx2" or "auto" */
bool ltea_simd_select(const char *name, ltea_error *error);

LTEA_END_DECLS
#endif
