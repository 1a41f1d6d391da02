/* The vector loops that VOLK lacks. Each is written once and compiled for every path. */
#pragma once

#include <ltea/common.h>

#include <complex.h>

typedef struct {
    size_t row, plane;
} ltea_strides;

/* `columns` subcarriers of `rows` symbols. Rows whose time weights repeat share one filter. */
typedef struct {
    int antennas;
    int streams; /* the layers, then the co-scheduled UEs' */
    int layers;
    int time_points;
    int rows;
    size_t columns;
    float noise_power;
    const float (*time_weights)[LTEA_MAX_SYMBOLS];
    const ltea_cf *channel;  /* [streams][antennas][time_points][channel_stride] */
    const ltea_cf *received; /* by antenna */
    ltea_cf *symbols;        /* by layer, and likewise the SINR */
    float *sinr;
    size_t channel_stride;
    ltea_strides in, out;
} ltea_mmse_job;

/* One axis of a square QAM, and what a symbol tells at each SINR. The steps go by the highest bits
 * of the SINR as a float: four to the octave, from 1/4 on. */
enum { SLICER_SHIFT = 21, SLICER_FIRST = 125 * 4, SLICER_STEPS = 56 };
typedef struct {
    int levels;
    float level[16];
    struct {
        float sinr;
        float slope;  /* the mean derivative of the symbol's estimate by its value in noise */
        float spread; /* the deviation of the prior that the constellation amounts to */
    } at[SLICER_STEPS];
} ltea_slicer;

typedef struct {
    float energy, dimensions, res;
} ltea_residual_totals;

/* The residual of the data on `columns` subcarriers, which begin a PRB, and its correlation with
 * each stream's symbols. Arrays go by row unless they say otherwise. */
typedef struct {
    int antennas, streams, rows, columns;
    const ltea_slicer *slicers[LTEA_MAX_LAYERS]; /* by stream; NULL if its modulation is unknown */
    uint16_t data_mask[LTEA_MAX_SYMBOLS];        /* as in ltea_pdsch_plan */
    const float *noise;
    const float (*time_weights)[LTEA_MAX_SYMBOLS];
    float weights[LTEA_MAX_SYMBOLS][2]; /* in the correlation for each time point */
    const ltea_cf *channel;             /* [streams][antennas][2 time points][in.row] */
    const ltea_cf *received;
    ltea_strides in;
    ltea_cf *correlation;         /* laid out as the channel */
    ltea_residual_totals *totals; /* they are added to */
} ltea_residual_job;

/* Unbiased symbols, taken as a square QAM in Gaussian noise. The arrays are padded with zeros to a
 * multiple of DECISION_PADDING. */
enum { DECISION_PADDING = 8 };
typedef struct {
    const ltea_cf *symbols;
    const float *sinr;
    int count, levels; /* the latter of one axis */
    float amplitude;   /* the constellation's RMS */
    float noise;       /* a symbol's noise has this power over its SINR */
    ltea_cf *means;    /* receives the expected points, on the constellation of unit power */
} ltea_decision_job;

/* Expectations over the points x behind the symbols z. */
typedef struct {
    float evidence; /* the log-likelihood over that of a Gaussian signal of the same amplitude */
    /* Sums of the SINR times: Re(z x*), |x|^2, |z - amplitude x|^2, and the slope of the mean of
     * amplitude x by z. */
    float correlation, energy, error, slope;
} ltea_decision_sums;

/* A turbo block is cut into up to TURBO_LANES windows. Row i holds bit i of every window. */
enum { TURBO_LANES = 16, TURBO_STATES = 8, TURBO_WARM_UP = 32, TURBO_IMPOSSIBLE = -8000 };
/* LLRs in fixed point. The limits keep every path metric within 16 bits. */
enum { LLR_SCALE = 16, LLR_LIMIT = 511, EXTRINSIC_LIMIT = 2000 };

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

enum { VITERBI_STATES = 64, VITERBI_LIMIT = 255 };

/* Windows of pilots, each turned by `phase` before it goes into their covariance. */
enum { COVARIANCE_SIZE = 16 };
typedef struct {
    const ltea_cf *pilots;
    int length, windows; /* they follow each other without a gap */
    const ltea_cf *phase;
    ltea_cf (*sums)[COVARIANCE_SIZE]; /* [i][j] gets conj(pilot i) times pilot j */
} ltea_covariance_job;

/* One matrix, weights[length][weight_step], on windows of pilots that lie `pilot_step` apart. */
typedef struct {
    const ltea_cf *pilots, *weights;
    int length, windows, pilot_step, weight_step;
    int outputs; /* of each window, a multiple of 12 */
    ltea_cf *out;
} ltea_filter_job;

/* A polyphase filter. Output i lies at position + i * step, in units of 2^-32 input samples. Its
 * whole part is the first input that it takes, and the top of its fraction chooses the phase. */
typedef struct {
    const float *weights; /* [1 << phase_bits][taps], each weight twice */
    int phase_bits;
    int taps; /* a multiple of 4 */
    uint64_t position, step;
} ltea_polyphase;

/* The powers of several sources and of their noise, by maximum likelihood, with a hypothesis on the
 * delay spread in each lane. A source has independent bins of variance power * value + noise. */
enum { SPREAD_LANES = 16, MAX_BINS = 36 };
typedef struct {
    int count;
    float windows[MAX_BINS];
    const float *value[MAX_BINS]; /* [SPREAD_LANES] */
    float energy[MAX_BINS][SPREAD_LANES];
    float power[SPREAD_LANES]; /* a first guess, and then the result */
} ltea_bins;

/* clang-format off */
#define LTEA_KERNELS(X)                                                                            \
    X(mmse, (const ltea_mmse_job *job))                                                            \
    /* One row and one time point, laid out as for ltea_mmse_detect_vectors. */                    \
    X(mmse_vectors, (const ltea_mmse_job *job))                                                    \
    X(residual, (const ltea_residual_job *job))                                                    \
    X(decide, (const ltea_decision_job *job, ltea_decision_sums *sums))                            \
    /* out = (add ? out : 0) + the sum of weights[i] * in[i] */                                    \
    X(mix, (const ltea_cf *const *in, const ltea_cf *weights, int inputs, size_t count, bool add,  \
            ltea_cf *out))                                                                         \
    /* LLRs as floats. With `flips` they are int16_t instead, and negated where it has a 1, */     \
    /* counted from the lowest bit of each word. */                                                \
    X(demap, (int q_m, const ltea_cf *in, const float *sinr, const uint32_t *flips, size_t count,  \
              void *llr))                                                                          \
    X(flip_bits, (const uint32_t *flips, const uint8_t *in, int count, uint8_t *out))              \
    /* bits[i] = slices[i] >> lane & 1 */                                                          \
    X(take_lane, (const uint16_t *slices, int lane, int count, uint8_t *bits))                     \
    /* slices[i] |= bit i << lane, of bytes with their highest bit first; may overrun `count` */   \
    X(put_lane, (const uint8_t *bytes, int lane, int count, uint16_t *slices))                     \
    /* Adds the symbols' power without their noise to sums[0], and what it should be to [1]. */    \
    X(weigh_power, (const ltea_cf *symbols, const float *sinr, int count, double *sums))           \
    /* in[count][4] to out[4][stride], and back. `count` is a multiple of 4. */                    \
    X(deal_four, (const ltea_cf *in, int count, int stride, ltea_cf *out))                         \
    X(collect_four, (const ltea_cf *in, int count, int stride, ltea_cf *out))                      \
    /* Unbiased symbols times sinr / (1 + sinr), whose sum goes into `bias`. */                    \
    X(rebias, (const ltea_cf *in, const float *sinr, int count, ltea_cf *out, float *bias))        \
    /* out[i] = (in[i] - offset) * phase * step^i */                                               \
    X(rotate, (const ltea_cf *in, ltea_cf offset, double complex phase, double complex step,       \
               int count, ltea_cf *out))                                                           \
    /* The sum of in - offset, and for each `block` of it the mean and the greatest power. */      \
    X(block_powers, (const ltea_cf *in, ltea_cf offset, int count, int block, float *mean,         \
                     float *peak, double complex *sum))                                            \
    /* out = the sum of four rows, or with `highest` the greater of that and out */                \
    X(sum_four, (const float *const *rows, int count, bool highest, float *out))                   \
    X(sum, (const ltea_cf *in, int count, double complex *sum))                                    \
    /* Copies the values whose power is below `limit`, and counts the others, which become 0. */   \
    X(keep_below, (const ltea_cf *in, float limit, int count, ltea_cf *out, int *replaced))        \
    /* Limits magnitudes to 1 in place, and counts those that were greater. */                     \
    X(limit, (ltea_cf *samples, int count, int *clipped))                                          \
    X(resample, (const ltea_polyphase *filter, const ltea_cf *in, int count, ltea_cf *out))        \
    X(filter, (const ltea_filter_job *job))                                                        \
    /* out = the sum of weights[i] * rows[i], for rows of `length` lanes that lie `step` apart */  \
    X(project, (const float *rows, const float *weights, int inputs, int step, int length,         \
                float (*out)[SPREAD_LANES]))                                                       \
    /* `cost` is the negative log-likelihood, but for a constant */                                \
    X(fit_powers, (ltea_bins *sources, int count, float *noise, float *cost))                      \
    X(covariance, (const ltea_covariance_job *job))                                                \
    /* llr[steps][3] to even_leads[steps][states], by how much the even branch won */              \
    X(viterbi, (const int16_t *llr, int steps, int16_t (*even_leads)[VITERBI_STATES],              \
                int16_t *metrics))                                                                 \
    /* sum = clip(sum + llr) */                                                                    \
    X(add_fixed, (const int16_t *llr, int count, int16_t *sum))                                    \
    /* sum = clip(sum + llr in fixed point) */                                                     \
    X(add_llr, (const float *llr, int count, int16_t *sum))                                        \
    /* out[i][line] = lines[line][i], for a multiple of 8 lines of at least 8 values */            \
    X(transpose, (const int16_t *const *lines, int count, int length, int16_t *out))               \
    X(turbo_pass, (const ltea_turbo_job *job))                                                     \
    /* out = systematic + extrinsic * sixteenths / 16 */                                           \
    X(turbo_prior, (const ltea_turbo_row *systematic, const ltea_turbo_row *extrinsic,             \
                    int sixteenths, int rows, ltea_turbo_row *out))                                \
    /* out[i][lane] = in[row[i]][lanes[i][lane]] */                                                \
    X(turbo_permute, (const ltea_turbo_row *in, const int16_t *row, const ltea_turbo_row *lanes,   \
                      int rows, ltea_turbo_row *out))                                              \
    /* words[i / 16] gets the hard decision a + b >= 0 of row i, the first row highest. A last */  \
    /* word with fewer rows has them in its low bits. */                                           \
    /* Where `tie` is given, it stops at a sum of 0 and says so there. */                          \
    X(turbo_decide, (const ltea_turbo_row *a, const ltea_turbo_row *b, int rows,                   \
                     ltea_turbo_row *words, bool *tie))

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
