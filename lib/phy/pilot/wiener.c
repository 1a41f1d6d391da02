#include "pilot/wiener.h"

#include "base/base.h"
#include "base/eigen.h"
#include "grid/numerology.h"

#include <volk/volk.h>

/* The index of a profile that is wide enough for every path of ETU, whose last is at 5 us. What
 * it leaves unexplained is noise alone. */
enum { ROOMY_SPREAD = 10 };

/* The power delay profiles that are tried, roughly from the narrowest on. Power falls
 * exponentially over `width` microseconds, by `decay` nepers in all; 0 is a uniform profile. */
static const struct {
    double width, decay;
} SPREADS[WIENER_SPREADS] = {{0.02, 0}, {0.2, 0}, {0.5, 4}, {0.7, 0},   {1.1, 4},
                             {1.6, 0},  {2, 4.5}, {2.6, 0}, {3.7, 5.5}, {4, 0},
                             {6.3, 5},  {6, 0},   {8.5, 5}, {8.5, 0}};

/* An eigenvector along which the signal is this far below the noise adds nothing to a filter. */
static const float NEGLIGIBLE_SNR = 1e-3F;

/* The channel's correlation between a subcarrier and the one so many below it, which is the
 * Fourier transform of the profile. */
static double complex raw_correlation(int spread, double subcarriers)
{
    const double decay = SPREADS[spread].decay + 1e-6;
    const double complex x =
        decay + I * 2e-6 * M_PI * SPREADS[spread].width * LTEA_SUBCARRIER_HZ * subcarriers;
    return (1 - cexp(-x)) / x * decay / -expm1(-decay);
}

/* The same for a profile that is centred on its mean delay, since the pilots are turned back by
 * their measured delay before use. The centre is found as ltea_delay_estimate finds it, from the
 * phase between pilots at the usual distance. */
static double complex correlation(int spread, int subcarriers)
{
    enum { USUAL_DISTANCE = 5 };
    const double turn = carg(raw_correlation(spread, USUAL_DISTANCE)) / USUAL_DISTANCE;
    return raw_correlation(spread, subcarriers) * cexp(-I * turn * subcarriers);
}

/* The energy along an eigenvector v is v^H C v, which is linear in the n * n real numbers of the
 * Hermitian covariance C: its real parts from the diagonal up, and its imaginary parts below. This
 * tabulates their weights with one profile in each vector lane, so that a single product projects
 * C for all profiles. Spare lanes repeat the last profile. */
static void lay_out_lanes(ltea_wiener_pattern *pattern)
{
    const int n = pattern->pilots;
    for (int lane = 0; lane < SPREAD_LANES; lane++) {
        const int s = min_int(lane, WIENER_SPREADS - 1);
        for (int e = 0; e < n; e++) {
            const ltea_cf *v = pattern->spread[s].vector[e];
            pattern->values[e][lane] = pattern->spread[s].value[e];
            for (int i = 0; i < n * n; i++) {
                const int row = i / n;
                const int column = i % n;
                const ltea_cf product = conjf(v[row]) * v[column];
                pattern->share[i][e][lane] = row == column  ? crealf(product)
                                             : row < column ? 2 * crealf(product)
                                                            : -2 * cimagf(product);
            }
        }
    }
}

void ltea_wiener_pattern_init(ltea_wiener_pattern *pattern, const int *positions, int pilots,
                              int outputs, int dc)
{
    pattern->pilots = pilots;
    pattern->outputs = outputs;
    pattern->dc = min_int(dc, outputs);
    int *frequency = pattern->position;
    for (int i = 0; i < pilots; i++)
        frequency[i] = positions[i] + (positions[i] >= dc);
    for (int s = 0; s < WIENER_SPREADS; s++) {
        double complex by_distance[2 * WIENER_MAX_OUTPUTS + 1];
        for (int i = 0; i < LENGTH(by_distance); i++)
            by_distance[i] = correlation(s, i - WIENER_MAX_OUTPUTS);
        const double complex *at = by_distance + WIENER_MAX_OUTPUTS;
        double complex matrix[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS];
        double complex vectors[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS];
        for (int i = 0; i < pilots * pilots; i++)
            matrix[i] = at[frequency[i / pilots] - frequency[i % pilots]];
        ltea_eigen_hermitian(pilots, matrix, vectors);
        for (int e = 0; e < pilots; e++) {
            pattern->spread[s].value[e] = (float)fmax(creal(matrix[e * pilots + e]), 0);
            for (int i = 0; i < pilots; i++)
                pattern->spread[s].vector[e][i] = (ltea_cf)vectors[e * pilots + i];
            for (int k = 0; k < outputs; k++) {
                double complex sum = 0;
                for (int i = 0; i < pilots; i++)
                    sum += at[k + (k >= dc) - frequency[i]] * conj(vectors[e * pilots + i]);
                pattern->spread[s].cross[e][k] = (ltea_cf)sum;
            }
        }
    }
    lay_out_lanes(pattern);
}

void ltea_delay_add(ltea_delay_sums *sums, const ltea_cf *lower, int count)
{
    ltea_cf product = 0;
    ltea_cf energy = 0;
    volk_32fc_x2_conjugate_dot_prod_32fc(&product, lower + 1, lower, count);
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, lower, lower, count + 1);
    sums->product += product;
    sums->energy += crealf(energy) * (float)count / (float)(count + 1);
    sums->pairs += count;
}

void ltea_delay_estimate(const ltea_delay_sums *sums, int distance, ltea_delay *delay)
{
    /* The phase of the sum gives the delay. Where the pairs are few or incoherent that phase is
     * mostly noise, so it is shrunk towards 0 by the share of it that can be trusted. */
    const double coherence = pow(cabsf(sums->product) / sums->energy, 2);
    const double trust = coherence / (coherence + 3 * fmax(1 - coherence, 0) / sums->pairs);
    ltea_delay_set(delay, trust * cargf(sums->product) / (2 * M_PI * distance));
}

void ltea_delay_set(ltea_delay *delay, double turns)
{
    delay->turns = isfinite(turns) ? (float)turns : 0;
    const double complex step = precise_phasor(delay->turns);
    double complex phase = 1;
    for (int k = 0; k < LENGTH(delay->phase); k++, phase *= step)
        delay->phase[k] = (ltea_cf)phase;
}

void ltea_wiener_add(ltea_wiener_sums *sums, const ltea_delay *delay, const ltea_cf *pilots,
                     int windows)
{
    const ltea_wiener_pattern *pattern = sums->pattern;
    ltea_cf phase[WIENER_MAX_PILOTS] = {0};
    for (int i = 0; i < pattern->pilots; i++)
        phase[i] = conjf(delay->phase[pattern->position[i]]);
    ltea_kernels()->covariance(
        &(ltea_covariance_job){pilots, pattern->pilots, windows, phase, sums->covariance});
    sums->windows += windows;
}

/* Finds one source's energy along each eigenvector of each profile. Those energies are
 * independent, and are the bins that the fit works on. They are divided by `unit`, the mean pilot
 * power, to keep the fit within the range of single precision. */
static void project(const ltea_wiener_source *source, double unit, ltea_bins *b)
{
    float energy = 0;
    float samples = 0;
    b->count = 0;
    for (const ltea_wiener_sums *sums = source->sums; sums < source->sums + WIENER_MAX_PATTERNS;
         sums++) {
        const int n = sums->windows > 0 ? sums->pattern->pilots : 0;
        float parts[WIENER_MAX_PILOTS * WIENER_MAX_PILOTS];
        for (int row = 0; row < n; row++) {
            for (int column = 0; column < n; column++)
                parts[row * n + column] =
                    (float)(1 / unit) * (row <= column ? crealf(sums->covariance[row][column])
                                                       : cimagf(sums->covariance[row][column]));
            energy += parts[row * n + row];
        }
        if (n > 0)
            ltea_kernels()->project(&sums->pattern->share[0][0][0], parts, n * n,
                                    WIENER_MAX_PILOTS * SPREAD_LANES, n, b->energy + b->count);
        for (int e = 0; e < n; e++, b->count++) {
            for (int lane = 0; lane < SPREAD_LANES; lane++)
                b->energy[b->count][lane] =
                    b->energy[b->count][lane] > 0 ? b->energy[b->count][lane] : 0;
            b->value[b->count] = sums->pattern->values[e];
            b->windows[b->count] = (float)sums->windows;
            samples += (float)sums->windows;
        }
    }
    for (int lane = 0; lane < SPREAD_LANES; lane++)
        b->power[lane] = energy / samples;
}

static double mean_power(const ltea_wiener_source *sources, int count)
{
    double energy = 0;
    double samples = 0;
    for (int s = 0; s < count; s++) {
        for (int p = 0; p < WIENER_MAX_PATTERNS; p++) {
            const ltea_wiener_sums *sums = &sources[s].sums[p];
            for (int i = 0; sums->windows > 0 && i < sums->pattern->pilots; i++) {
                energy += crealf(sums->covariance[i][i]);
                samples += sums->windows;
            }
        }
    }
    return samples > 0 ? energy / samples : 0;
}

/* Writes a source's results under the chosen profile. The Wiener filter passes the share
 * signal / (signal + noise) of each bin, which leaves that share of the noise as its error. */
static void report(const ltea_bins *b, int spread, float noise, double unit,
                   ltea_wiener_source *source)
{
    float error = 0;
    float samples = 0;
    source->evidence = 0;
    for (int i = 0; i < b->count; i++) {
        const float signal = b->power[spread] * b->value[i][spread];
        const float share = signal / (signal + noise);
        error += b->windows[i] * share * noise;
        samples += b->windows[i];
        source->evidence +=
            b->energy[i][spread] / noise * share - b->windows[i] * logf(1 + signal / noise);
    }
    source->power = (float)(b->power[spread] * unit);
    source->error = (float)(error / samples * unit);
}

/* The likeliest spread may leave out a weak, late path and call it noise. No averaging removes
 * that error, so a wider spread is taken where it promises a smaller one. */
static int widened(const ltea_bins *b, const float *noise, int likeliest, float averaging)
{
    float least_noise = noise[likeliest];
    for (int spread = likeliest; spread <= ROOMY_SPREAD + 1; spread++)
        least_noise = fminf(least_noise, noise[spread]);
    int best = likeliest;
    float least_error = INFINITY;
    for (int spread = likeliest; spread < WIENER_SPREADS; spread++) {
        float passed = 0;
        float samples = 0;
        for (int i = 0; i < b->count; i++) {
            passed +=
                b->windows[i] / (1 + noise[spread] / (b->power[spread] * b->value[i][spread]));
            samples += b->windows[i];
        }
        /* The least noise estimate is biased low: by about a tenth, because a wide profile absorbs
         * some noise, and by its own scatter. Only what exceeds both counts as a missed path. */
        const float noise_alone = least_noise * (1.1F + 2 / sqrtf(samples));
        const float error =
            fmaxf(noise[spread] - noise_alone, 0) + least_noise * passed / samples / averaging;
        if (error < least_error) {
            least_error = error;
            best = spread;
        }
    }
    return best;
}

bool ltea_wiener_fit_sources(ltea_wiener_source *sources, int count, ltea_wiener_fit *fit)
{
    const double unit = mean_power(sources, count);
    if (!(unit > 1e-30 && unit < 1e30))
        return false;
    ltea_bins bins[WIENER_MAX_SOURCES];
    float noise[SPREAD_LANES];
    float cost[SPREAD_LANES];
    for (int s = 0; s < count; s++)
        project(&sources[s], unit, &bins[s]);
    ltea_kernels()->fit_powers(bins, count, noise, cost);

    float best_cost = INFINITY;
    for (int spread = 0; spread < WIENER_SPREADS; spread++) {
        /* With few pilots a wide profile explains noise as channel, so width has a price. */
        const float total = cost[spread] + WIENER_SPREAD_PRICE * (float)spread;
        if (total < best_cost &&
            (spread == 0 || fit->widest_us == 0 || SPREADS[spread].width <= fit->widest_us)) {
            best_cost = total;
            fit->spread = spread;
        }
    }
    if (!isfinite(best_cost))
        return false;
    if (fit->averaging > 0)
        fit->spread = widened(bins, noise, fit->spread, fit->averaging);
    fit->noise = (float)(noise[fit->spread] * unit);
    fit->pure_noise = (float)(noise[ROOMY_SPREAD] * unit);
    for (int s = 0; s < count; s++)
        report(&bins[s], fit->spread, noise[fit->spread], unit, &sources[s]);
    return true;
}

/* The filter is R_hp (R_pp + I / snr)^-1. In the eigenvectors of R_pp the inverse is one division
 * for each. The delay is taken off the pilots and put back on the outputs. */
void ltea_wiener_design(const ltea_wiener_pattern *pattern, const ltea_wiener_fit *fit, float power,
                        const ltea_delay *delay, float gain, ltea_wiener_filter *filter)
{
    const float snr = power / fit->noise;
    filter->pilots = pattern->pilots;
    filter->outputs = pattern->outputs;
    ltea_cf phase[WIENER_MAX_OUTPUTS];
    for (int k = 0; k < pattern->outputs; k++)
        phase[k] = delay->phase[k + (k >= pattern->dc)];
    ltea_cf cross[WIENER_MAX_PILOTS][WIENER_MAX_OUTPUTS];
    ltea_cf share[WIENER_MAX_PILOTS][WIENER_MAX_PILOTS];
    int rank = 0;
    for (int e = 0; e < pattern->pilots; e++) {
        const float signal = snr * pattern->spread[fit->spread].value[e];
        if (signal < NEGLIGIBLE_SNR)
            continue;
        for (int k = 0; k < pattern->outputs; k++)
            cross[rank][k] = pattern->spread[fit->spread].cross[e][k] * phase[k];
        for (int i = 0; i < pattern->pilots; i++)
            share[i][rank] = pattern->spread[fit->spread].vector[e][i] *
                             conjf(delay->phase[pattern->position[i]]) *
                             (gain * snr / (signal + 1));
        rank++;
    }
    /* The product of `share` and `cross`, with each pilot's row of shares as one window. */
    ltea_kernels()->filter(&(ltea_filter_job){share[0], cross[0], rank, pattern->pilots,
                                              WIENER_MAX_PILOTS, WIENER_MAX_OUTPUTS,
                                              pattern->outputs, filter->weight});
}

void ltea_wiener_apply(const ltea_wiener_filter *filter, const ltea_cf *pilots, int windows,
                       int step, int first, int outputs, ltea_cf *out)
{
    ltea_kernels()->filter(&(ltea_filter_job){.pilots = pilots,
                                              .weights = filter->weight + first,
                                              .length = filter->pilots,
                                              .windows = windows,
                                              .pilot_step = step,
                                              .weight_step = filter->outputs,
                                              .outputs = outputs,
                                              .out = out});
}

void ltea_wiener_slide(const ltea_wiener_filter *filter, const ltea_cf *pilots, int n_prb, int kept,
                       ltea_cf *out)
{
    enum { PRB = LTEA_PRB_SUBCARRIERS };
    const int window = filter->outputs / PRB;
    const int per_prb = filter->pilots / window;
    const int lead = (window - kept) / 2;
    const int steps = (n_prb - window) / kept + 1;
    const int done = lead + steps * kept;
    ltea_wiener_apply(filter, pilots, 1, 0, 0, lead * PRB, out);
    ltea_wiener_apply(filter, pilots, steps, kept * per_prb, lead * PRB, kept * PRB,
                      out + lead * PRB);
    ltea_wiener_apply(filter, pilots + (n_prb - window) * per_prb, 1, 0,
                      (window - n_prb + done) * PRB, (n_prb - done) * PRB, out + done * PRB);
}
