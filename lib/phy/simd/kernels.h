/* The vector loops that VOLK lacks. Each is written once and compiled for every path. */
#ifndef LTEA_KERNELS_H
#define LTEA_KERNELS_H

#include <ltea/common.h>

/* `columns` subcarriers of `rows` symbols. Rows whose time weights repeat share one filter. */
typedef struct {
    int antennas;
    int streams; /* the layers, then the partners' */
    int layers;
    int time_points;
    int rows;
    size_t columns;
    float noise_power;
    const float (*time_weights)[LTEA_MAX_SYMBOLS];
    const ltea_cf *channel;  /* [streams][antennas][time_points][row_stride] */
    const ltea_cf *received; /* [antennas][plane_stride], and likewise the outputs by layer */
    ltea_cf *symbols;
    float *sinr;
    size_t row_stride;
    size_t plane_stride;
} ltea_mmse_job;

/* A turbo block is cut into up to TURBO_LANES windows. Row i holds bit i of every window. */
enum { TURBO_LANES = 16, TURBO_STATES = 8, TURBO_WARM_UP = 32, TURBO_IMPOSSIBLE = -8000 };
/* Soft bits in fixed point. The limits keep every path metric within 16 bits. */
enum { SOFT_SCALE = 16, SOFT_LIMIT = 511, EXTRINSIC_LIMIT = 2000 };

typedef int16_t ltea_turbo_row[TURBO_LANES];

/* What one constituent decoder remembers of its windows' edges between iterations. */
typedef struct {
    ltea_turbo_row forward[TURBO_STATES];  /* TURBO_WARM_UP rows before each window's end */
    ltea_turbo_row backward[TURBO_STATES]; /* TURBO_WARM_UP rows after its start */
    int16_t tail[TURBO_STATES];            /* at the end of the block */
} ltea_turbo_edges;

typedef struct {
    int rows; /* at least TURBO_WARM_UP */
    int windows;
    const ltea_turbo_row *input; /* systematic plus a priori */
    const ltea_turbo_row *parity;
    ltea_turbo_edges *edges;
    ltea_turbo_row *metrics; /* scratch, [rows][TURBO_STATES] */
    ltea_turbo_row *extrinsic;
} ltea_turbo_job;

/* clang-format off */
#define LTEA_KERNELS(X)                                                                            \
    X(mmse, (const ltea_mmse_job *job))                                                            \
    /* out = (add ? out : 0) + the sum of weights[i] * in[i] */                                    \
    X(mix, (const ltea_cf *const *in, const ltea_cf *weights, int inputs, size_t count, bool add,  \
            ltea_cf *out))                                                                         \
    X(demap, (int q_m, const ltea_cf *in, const float *sinr, size_t count, float *soft))           \
    /* sum = clip(sum + soft in fixed point) */                                                    \
    X(add_soft, (const float *soft, int count, int16_t *sum))                                      \
    X(turbo_pass, (const ltea_turbo_job *job))                                                     \
    /* out = systematic + extrinsic * sixteenths / 16 */                                           \
    X(turbo_prior, (const ltea_turbo_row *systematic, const ltea_turbo_row *extrinsic,             \
                    int sixteenths, int rows, ltea_turbo_row *out))                                \
    /* out[i][lane] = in[row[i]][lanes[i][lane]] */                                                \
    X(turbo_permute, (const ltea_turbo_row *in, const int16_t *row, const ltea_turbo_row *lanes,   \
                      int rows, ltea_turbo_row *out))                                              \
    /* words[i / 16] gets a + b >= 0 of row i, the first row highest, the last word in its low bits */ \
    X(turbo_decide, (const ltea_turbo_row *a, const ltea_turbo_row *b, int rows,                   \
                     ltea_turbo_row *words))

#define LTEA_DECLARE_KERNEL(name, parameters)                                                      \
    typedef void ltea_##name##_kernel parameters;                                                  \
    ltea_##name##_kernel ltea_##name##_generic, ltea_##name##_avx2;
LTEA_KERNELS(LTEA_DECLARE_KERNEL)

#define LTEA_KERNEL_FIELD(name, parameters) ltea_##name##_kernel *(name);
typedef struct {
    const char *path;
    LTEA_KERNELS(LTEA_KERNEL_FIELD)
} ltea_kernel_table;
/* clang-format on */

/* The kernels of the path in use. */
const ltea_kernel_table *ltea_kernels(void);

#endif
