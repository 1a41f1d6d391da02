#include "pilot/wiener.h"

#include "base/base.h"
#include "base/eigen.h"
#include "grid/numerology.h"
#include "simd/kernels.h"

enum { MAX_BINS = WIENER_MAX_PATTERNS * WIENER_MAX_PILOTS, FIT_ROUNDS = 8, ROOMY_SPREAD = 10 };

/* The whole width of each spread in microseconds, and the nepers that its power falls over that. */
static const struct {
    double width, decay;
} SPREADS[WIENER_SPREADS] = {{0.02, 0}, {0.2, 0}, {0.5, 4}, {0.7, 0},   {1.1, 4},
                             {1.6, 0},  {2, 4.5}, {2.6, 0}, {3.7, 5.5}, {4, 0},
                             {6.3, 5},  {6, 0},   {8.5, 5}, {8.5, 0}};

static const float SPREAD_PRICE = 0.7F; /* nats */

/* Relative to the mean pilot power: below this, single precision decides. */
static const float MIN_NOISE = 3e-7F;

/* Between a subcarrier and one so many below it. */
static double complex raw_correlation(int spread, double subcarriers)
{
    const double decay = SPREADS[spread].decay + 1e-6;
    const double complex x =
        decay + I * 2e-6 * M_PI * SPREADS[spread].width * LTEA_SUBCARRIER_HZ * subcarriers;
    return (1 - cexp(-x)) / x * decay / -expm1(-decay);
}

/* With the delay taken out that ltea_delay_estimate would find. */
static double complex correlation(int spread, int subcarriers)
{
    enum { USUAL_DISTANCE = 5 };
    const double turn = carg(raw_correlation(spread, USUAL_DISTANCE)) / USUAL_DISTANCE;
    return raw_correlation(spread, subcarriers) * cexp(-I * turn * subcarriers);
}

void ltea_wiener_pattern_init(ltea_wiener_pattern *pattern, const int *positions, int pilots,
                              int outputs)
{
    pattern->pilots = pilots;
    pattern->outputs = outputs;
    memcpy(pattern->position, positions, pilots * sizeof *positions);
    for (int s = 0; s < WIENER_SPREADS; s++) {
        double complex by_distance[2 * WIENER_MAX_OUTPUTS];
        for (int i = 0; i < LENGTH(by_distance); i++)
            by_distance[i] = correlation(s, i - WIENER_MAX_OUTPUTS);
        const double complex *at = by_distance + WIENER_MAX_OUTPUTS;
        double complex matrix[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS];
        double complex vectors[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS];
        for (int i = 0; i < pilots * pilots; i++)
            matrix[i] = at[positions[i / pilots] - positions[i % pilots]];
        ltea_eigen_hermitian(pilots, matrix, vectors);
        for (int e = 0; e < pilots; e++) {
            pattern->spread[s].value[e] = (float)fmax(creal(matrix[e * pilots + e]), 0);
            for (int i = 0; i < pilots; i++)
                pattern->spread[s].vector[e][i] = (ltea_cf)vectors[e * pilots + i];
            for (int k = 0; k < outputs; k++) {
                double complex sum = 0;
                for (int i = 0; i < pilots; i++)
                    sum += at[k - positions[i]] * conj(vectors[e * pilots + i]);
                pattern->spread[s].cross[e][k] = (ltea_cf)sum;
            }
        }
    }
}

void ltea_delay_add(ltea_delay_sums *sums, ltea_cf lower, ltea_cf upper)
{
    sums->product += upper * conjf(lower);
    sums->energy += (power_of(lower) + power_of(upper)) / 2;
    sums->pairs++;
}

void ltea_delay_estimate(const ltea_delay_sums *sums, int distance, ltea_delay *delay)
{
    /* An angle that noise alone could have made is drawn towards no delay. */
    const double coherence = pow(cabsf(sums->product) / sums->energy, 2);
    const double trust = coherence / (coherence + 3 * fmax(1 - coherence, 0) / sums->pairs);
    ltea_delay_set(delay, trust * cargf(sums->product) / (2 * M_PI * distance));
}

void ltea_delay_set(ltea_delay *delay, double turns)
{
    delay->turns = isfinite(turns) ? (float)turns : 0;
    const double complex step = cexp(2 * M_PI * I * delay->turns);
    double complex phase = 1;
    for (int k = 0; k < WIENER_MAX_OUTPUTS; k++, phase *= step)
        delay->phase[k] = (ltea_cf)phase;
}

void ltea_wiener_add(ltea_wiener_sums *sums, const ltea_delay *delay, const ltea_cf *pilots)
{
    const ltea_wiener_pattern *pattern = sums->pattern;
    float re[WIENER_MAX_PILOTS] = {0};
    float im[WIENER_MAX_PILOTS] = {0};
    for (int i = 0; i < pattern->pilots; i++) {
        const ltea_cf centred = pilots[i] * conjf(delay->phase[pattern->position[i]]);
        re[i] = crealf(centred);
        im[i] = cimagf(centred);
    }
    for (int i = 0; i < pattern->pilots; i++) {
        for (int j = 0; j < WIENER_MAX_PILOTS; j++) {
            sums->covariance[0][i][j] += re[i] * re[j] + im[i] * im[j];
            sums->covariance[1][i][j] += im[i] * re[j] - re[i] * im[j];
        }
    }
    sums->windows++;
}

/* One source seen along the eigenvectors of one spread, in units of the mean pilot power. */
typedef struct {
    int count;
    float value[MAX_BINS], energy[MAX_BINS], windows[MAX_BINS];
    float power;
} bins;

static void project(const ltea_wiener_source *source, int spread, double unit, bins *b)
{
    float energy = 0;
    float samples = 0;
    b->count = 0;
    for (int p = 0; p < WIENER_MAX_PATTERNS; p++) {
        const ltea_wiener_sums *sums = &source->sums[p];
        for (int e = 0; sums->windows > 0 && e < sums->pattern->pilots; e++) {
            const ltea_cf *vector = sums->pattern->spread[spread].vector[e];
            float image[2][WIENER_MAX_PILOTS] = {0};
            for (int i = 0; i < sums->pattern->pilots; i++) {
                for (int j = 0; j < WIENER_MAX_PILOTS; j++) {
                    const float re = sums->covariance[0][i][j];
                    const float im = sums->covariance[1][i][j];
                    image[0][j] += re * crealf(vector[i]) - im * cimagf(vector[i]);
                    image[1][j] += re * cimagf(vector[i]) + im * crealf(vector[i]);
                }
            }
            float along = 0;
            for (int j = 0; j < sums->pattern->pilots; j++)
                along += image[0][j] * crealf(vector[j]) + image[1][j] * cimagf(vector[j]);
            b->value[b->count] = sums->pattern->spread[spread].value[e];
            b->windows[b->count] = (float)sums->windows;
            b->energy[b->count] = along > 0 ? (float)(along / unit) : 0;
            energy += b->energy[b->count++];
            samples += (float)sums->windows;
        }
    }
    b->power = energy / samples;
}

/* Negative log-likelihood, but for a constant. */
static float cost(const bins *b, float power, float noise)
{
    float sum = 0;
    for (int i = 0; i < b->count; i++) {
        const float variance = power * b->value[i] + noise;
        sum += b->windows[i] * logf(variance) + b->energy[i] / variance;
    }
    return sum;
}

/* Each round scales every power by the ratio of the two terms in the likelihood's derivative. */
static float fit_powers(bins *all, int count)
{
    float noise = 1e-3F;
    for (int round = 0; round < FIT_ROUNDS; round++) {
        float noise_seen = 0;
        float noise_expected = 0;
        for (bins *b = all; b < all + count; b++) {
            float seen = 0;
            float expected = 0;
            for (int i = 0; i < b->count; i++) {
                const float weight = 1 / (b->power * b->value[i] + noise);
                noise_seen += b->energy[i] * weight * weight;
                noise_expected += b->windows[i] * weight;
                seen += b->energy[i] * weight * weight * b->value[i];
                expected += b->windows[i] * weight * b->value[i];
            }
            if (round > 1) /* the first rounds bring the noise near */
                b->power *= seen / expected;
        }
        noise = fmaxf(noise * noise_seen / noise_expected, MIN_NOISE);
    }
    return noise;
}

static double mean_power(const ltea_wiener_source *sources, int count)
{
    double energy = 0;
    double samples = 0;
    for (int s = 0; s < count; s++) {
        for (int p = 0; p < WIENER_MAX_PATTERNS; p++) {
            const ltea_wiener_sums *sums = &sources[s].sums[p];
            for (int i = 0; sums->windows > 0 && i < sums->pattern->pilots; i++) {
                energy += sums->covariance[0][i][i];
                samples += sums->windows;
            }
        }
    }
    return samples > 0 ? energy / samples : 0;
}

static void report(const bins *b, float noise, double unit, ltea_wiener_source *source)
{
    float error = 0;
    float samples = 0;
    for (int i = 0; i < b->count; i++) {
        const float signal = b->power * b->value[i];
        error += b->windows[i] * signal * noise / (signal + noise);
        samples += b->windows[i];
    }
    source->power = (float)(b->power * unit);
    source->error = (float)(error / samples * unit);
    source->evidence = cost(b, 0, noise) - cost(b, b->power, noise);
}

bool ltea_wiener_fit_sources(ltea_wiener_source *sources, int count, ltea_wiener_fit *fit)
{
    const double unit = mean_power(sources, count);
    if (!(unit > 1e-30 && unit < 1e30))
        return false;
    bins trial[WIENER_MAX_SOURCES];
    bins best[WIENER_MAX_SOURCES];
    float best_cost = INFINITY;
    float best_noise = 0;
    for (int spread = 0; spread < WIENER_SPREADS; spread++) {
        if (spread > 0 && fit->widest_us > 0 && SPREADS[spread].width > fit->widest_us)
            continue;
        for (int s = 0; s < count; s++)
            project(&sources[s], spread, unit, &trial[s]);
        const float noise = fit_powers(trial, count);
        /* With few pilots a wider spread can pass for noise, so it has to earn its place. */
        float total = SPREAD_PRICE * (float)spread;
        for (int s = 0; s < count; s++)
            total += cost(&trial[s], trial[s].power, noise);
        if (spread == ROOMY_SPREAD)
            fit->pure_noise = (float)(noise * unit);
        if (total < best_cost) {
            best_cost = total;
            best_noise = noise;
            fit->spread = spread;
            memcpy(best, trial, count * sizeof *best);
        }
    }
    if (!isfinite(best_cost))
        return false;
    fit->noise = (float)(best_noise * unit);
    for (int s = 0; s < count; s++)
        report(&best[s], best_noise, unit, &sources[s]);
    return true;
}

void ltea_wiener_design(const ltea_wiener_pattern *pattern, const ltea_wiener_fit *fit, float power,
                        const ltea_delay *delay, float gain, ltea_wiener_filter *filter)
{
    const float snr = power / fit->noise;
    filter->pilots = pattern->pilots;
    filter->outputs = pattern->outputs;
    const ltea_cf *cross[WIENER_MAX_PILOTS];
    for (int e = 0; e < pattern->pilots; e++)
        cross[e] = pattern->spread[fit->spread].cross[e];
    for (int i = 0; i < pattern->pilots; i++) {
        ltea_cf share[WIENER_MAX_PILOTS];
        for (int e = 0; e < pattern->pilots; e++)
            share[e] = pattern->spread[fit->spread].vector[e][i] *
                       conjf(delay->phase[pattern->position[i]]) *
                       (gain * snr / (snr * pattern->spread[fit->spread].value[e] + 1));
        ltea_kernels()->mix(cross, share, pattern->pilots, pattern->outputs, false,
                            filter->weight[i]);
        for (int k = 0; k < pattern->outputs; k++)
            filter->weight[i][k] *= delay->phase[k];
    }
}

void ltea_wiener_apply(const ltea_wiener_filter *filter, const ltea_cf *pilots, ltea_cf *out)
{
    ltea_wiener_apply_part(filter, pilots, 0, filter->outputs, out);
}

void ltea_wiener_apply_part(const ltea_wiener_filter *filter, const ltea_cf *pilots, int first,
                            int count, ltea_cf *out)
{
    const ltea_cf *rows[WIENER_MAX_PILOTS];
    for (int i = 0; i < filter->pilots; i++)
        rows[i] = filter->weight[i] + first;
    ltea_kernels()->mix(rows, pilots, filter->pilots, count, false, out);
}
