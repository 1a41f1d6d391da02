/* Wiener filters across frequency whose statistics are fitted to the pilots themselves.
 *
 * The channel's power is taken as spread over some range of delays, evenly or decaying. For each
 * such spread the pilots' correlation matrix is diagonalised once. Along its eigenvectors, pilots
 * of power S in noise N are independent with variance S * eigenvalue + N, so the energy seen along
 * them gives the likelihood of each spread, and the best S and N. */
#pragma once

#include "simd/kernels.h"

enum {
    WIENER_SPREADS = 14,
    WIENER_MAX_PILOTS = 12,
    WIENER_MAX_OUTPUTS = 72,
    WIENER_NO_DC = WIENER_MAX_OUTPUTS,
    WIENER_MAX_PATTERNS = 4,
    WIENER_MAX_SOURCES = 16,
};

/* The prior on the profiles: each step to a wider one must raise the log-likelihood by this. */
#define WIENER_SPREAD_PRICE 0.7F

/* What can be worked out beforehand for pilots on given subcarriers of a window. For each spread
 * that is the eigenvalues and eigenvectors of their correlation matrix. */
typedef struct {
    int pilots, outputs;
    int dc;                          /* the first output above the unused DC subcarrier */
    int position[WIENER_MAX_PILOTS]; /* in frequency, so counting DC */
    struct {
        float value[WIENER_MAX_PILOTS];
        ltea_cf vector[WIENER_MAX_PILOTS][WIENER_MAX_PILOTS]; /* conjugated */
        ltea_cf cross[WIENER_MAX_PILOTS][WIENER_MAX_OUTPUTS]; /* each vector with each subcarrier */
    } spread[WIENER_SPREADS];

    /* What each real number of a Hermitian covariance adds to the energy along each eigenvector of
     * each spread, and the eigenvalues in that order. */
    float share[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS][WIENER_MAX_PILOTS][SPREAD_LANES];
    float values[WIENER_MAX_PILOTS][SPREAD_LANES];
} ltea_wiener_pattern;

/* The pilots' covariance, summed over windows of one pattern. */
typedef struct {
    const ltea_wiener_pattern *pattern;
    int windows;
    ltea_cf covariance[WIENER_MAX_PILOTS][COVARIANCE_SIZE]; /* conjugated */
} ltea_wiener_sums;

/* A signal with a power of its own. All sources have the same noise and delay spread. */
typedef struct {
    ltea_wiener_sums sums[WIENER_MAX_PATTERNS];
    /* Results of the fit. */
    float power;
    float evidence; /* log-likelihood of that power against none */
    float error;    /* mean square, after the filter */
} ltea_wiener_source;

typedef struct {
    double widest_us; /* given: no wider spread is tried, unless this is 0 */
    float averaging;  /* given: a later filter lessens the noise so many times, unless this is 0 */
    int spread;
    float noise;      /* with any weak, late paths that the spread leaves out */
    float pure_noise; /* under a spread that has room for them; it needs long windows */
} ltea_wiener_fit;

/* Output k is the sum over i of pilot i times weight[i * outputs + k]. */
typedef struct {
    int pilots, outputs;
    ltea_cf weight[WIENER_MAX_PILOTS * WIENER_MAX_OUTPUTS];
} ltea_wiener_filter;

/* Products of pilots a fixed distance apart, whose phase tells the mean delay. */
typedef struct {
    ltea_cf product;
    float energy;
    int pairs;
} ltea_delay_sums;

/* Phases that a delay puts on the subcarriers of a window. */
typedef struct {
    float turns; /* for each subcarrier */
    ltea_cf phase[WIENER_MAX_OUTPUTS + 1];
} ltea_delay;

/* positions  the subcarriers of the `pilots` pilots within a window, ascending
 * outputs    the window's width in subcarriers, a multiple of 12
 * dc         its first subcarrier above DC, or WIENER_NO_DC if it does not span that gap */
void ltea_wiener_pattern_init(ltea_wiener_pattern *pattern, const int *positions, int pilots,
                              int outputs, int dc);

/* Adds `count` pairs of lower[i] and lower[i + 1]. */
void ltea_delay_add(ltea_delay_sums *sums, const ltea_cf *lower, int count);

/* Sets a delay from its phase step, in `turns` from one subcarrier to the next. */
void ltea_delay_set(ltea_delay *delay, double turns);

/* The mean delay from pairs of pilots that lie `distance` subcarriers apart. */
void ltea_delay_estimate(const ltea_delay_sums *sums, int distance, ltea_delay *delay);

/* Adds to the covariance so many windows of pilots, which follow each other in `pilots`. */
void ltea_wiener_add(ltea_wiener_sums *sums, const ltea_delay *delay, const ltea_cf *pilots,
                     int windows);

/* Finds the spread, the noise and each source's power by maximum likelihood. Fails if the pilots
 * were all zero or not finite. */
bool ltea_wiener_fit_sources(ltea_wiener_source *sources, int count, ltea_wiener_fit *fit);

/* The filter for a source of this `power`, with its outputs multiplied by `gain`. */
void ltea_wiener_design(const ltea_wiener_pattern *pattern, const ltea_wiener_fit *fit, float power,
                        const ltea_delay *delay, float gain, ltea_wiener_filter *filter);

/* Filters so many windows that lie `step` pilots apart. Of each it writes `outputs` subcarriers,
 * from subcarrier `first` on. Both are multiples of 12. */
void ltea_wiener_apply(const ltea_wiener_filter *filter, const ltea_cf *pilots, int windows,
                       int step, int first, int outputs, ltea_cf *out);

/* Filters `n_prb` PRBs with a sliding window. Its outputs are best in its middle, so each step
 * keeps only `kept` PRBs there, except at the two ends of the band. */
void ltea_wiener_slide(const ltea_wiener_filter *filter, const ltea_cf *pilots, int n_prb, int kept,
                       ltea_cf *out);
