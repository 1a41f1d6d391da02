#include <ltea/simd.h>

#include "base/base.h"
#include "simd/kernels.h"

#include <stdatomic.h>
#include <stdlib.h>

#define GENERIC_ENTRY(name, parameters) ltea_##name##_generic,
static const ltea_kernel_table GENERIC = {"generic", LTEA_KERNELS(GENERIC_ENTRY)};

static _Atomic(const ltea_kernel_table *) active;

static const ltea_kernel_table *fastest(void)
{
#if defined(LTEA_HAVE_AVX2)
#define AVX2_ENTRY(name, parameters) ltea_##name##_avx2,
    static const ltea_kernel_table AVX2 = {"avx2", LTEA_KERNELS(AVX2_ENTRY)};
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &AVX2;
#endif
    return &GENERIC;
}

bool ltea_simd_select(const char *name, ltea_error *error)
{
    if (strcmp(name, GENERIC.path) == 0)
        atomic_store(&active, &GENERIC);
    else if (strcmp(name, "auto") == 0 || strcmp(name, fastest()->path) == 0)
        atomic_store(&active, fastest());
    else
        return ltea_fail(error, "the SIMD path is '%s'; this machine has auto%s or generic", name,
                         fastest() == &GENERIC ? "" : ", avx2");
    return true;
}

const ltea_kernel_table *ltea_kernels(void)
{
    if (!atomic_load(&active)) {
        const char *name = getenv("LTEA_SIMD");
        if (!name || !ltea_simd_select(name, NULL))
            atomic_store(&active, fastest());
    }
    return atomic_load(&active);
}

const char *ltea_simd_name(void)
{
    return ltea_kernels()->path;
}
