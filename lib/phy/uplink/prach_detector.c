/* Finds preambles in the power delay profile of each root, which is the correlation with that root
 * summed in power over the antennas and the repeats of the sequence.
 *
 * The thresholds follow the whole received power, preambles included. That hides the sidelobes and
 * the cross-correlation of a strong preamble at any SNR, and with them a preamble that is some
 * 17 dB weaker, whose UE then tries again. What stands higher is ruled out by its place: an echo
 * lies near its peak, and a frequency offset repeats the peak at multiples of d_u. Last, a peak
 * must still stand when bursts of interference are taken out. That is a second test and not the
 * first, because it distorts the sum of several preambles, which makes peaks of its own. */
#include "base/base.h"
#include "grid/fft.h"
#include "simd/kernels.h"
#include "uplink/prach_limiter.h"

#include <stdlib.h>
#include <volk/volk.h>

enum {
    ECHO_POINTS = 6 * CHIP_POINTS, /* paths within 5.7 us of a stronger one are the same UE's */
    ALIASES = 8,                   /* multiples of d_u that are looked at, to each side */
};

static const double POINTS_PER_CHIP = (double)PROFILE_SIZE / N_ZC;
static const float LARGEST_POWER = 1e24F; /* of a sample; the sums of greater ones overflow */

typedef struct {
    ltea_cf spectrum[N_ZC];
    int first, count; /* its preambles */
    int d_u;
} root_sequence;

typedef struct {
    ltea_cf subcarriers[MAX_BRANCHES][N_ZC]; /* [repeats][antennas] */
    ltea_prach_thresholds thresholds;
    float profile[PROFILE_SIZE];
    const root_sequence *root; /* whose profile that is, or NULL */
} prach_band;

struct ltea_prach_detector {
    ltea_cf product[PROFILE_SIZE], correlation[PROFILE_SIZE]; /* first, to be aligned for FFTW */
    ltea_prach_limiter limiter;
    prach_band received;         /* each branch at an energy of 1 */
    double energy[MAX_BRANCHES]; /* what it was, for a unitary transform */
    prach_band limited;          /* the same without bursts, made when it is needed */
    bool has_limited;
    float hann[N_ZC]; /* of mean power 1 */
    ltea_prach_sequence sequences[LTEA_PREAMBLES];
    ltea_cell cell;
    ltea_prach_config config;
    int antennas, repeats, branches;
    int size;      /* samples in one sequence */
    int zone;      /* chips */
    double chance; /* of a false alarm, for each point and test */
    int root_count;
    root_sequence *roots;
    ltea_cf *samples; /* [antennas][repeats][size] */
    ltea_cf *bins;
    int64_t start; /* of the opportunity that is being gathered */
    int gathered;  /* its subframes so far */
};

static void list_roots(ltea_prach_detector *d)
{
    for (int preamble = 0; preamble < LTEA_PREAMBLES; preamble++) {
        const ltea_prach_sequence *sequence = d->sequences + preamble;
        if (sequence->v == 0) {
            root_sequence *root = d->roots + d->root_count++;
            root->first = preamble;
            root->d_u = ltea_prach_doppler_shift(sequence->root);
            ltea_prach_spectrum(sequence->root, 0, root->spectrum);
        }
        d->roots[d->root_count - 1].count++;
    }
}

ltea_prach_detector *ltea_prach_detector_create(const ltea_cell *cell,
                                                const ltea_prach_config *config, int antennas,
                                                double false_alarm, ltea_error *error)
{
    false_alarm = false_alarm == 0 ? 1e-3 : false_alarm;
    if (!ltea_cell_check(cell, error) || !ltea_prach_check(cell, config, error) ||
        !ltea_check_antennas(antennas, error) ||
        !ltea_check_range(error, "false_alarm", false_alarm, 1e-9, 0.1) ||
        !ltea_fft_prepare(PRACH_RATIO * ltea_fft_size(cell), error) ||
        !ltea_fft_prepare(PROFILE_SIZE, error))
        return NULL;
    ltea_prach_detector *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    d->cell = *cell;
    d->config = *config;
    d->antennas = antennas;
    d->repeats = ltea_prach_repeats(config);
    d->branches = antennas * d->repeats;
    d->size = PRACH_RATIO * ltea_fft_size(cell);
    ltea_prach_sequences(config, d->sequences);
    d->zone = or_default(d->sequences->n_cs, N_ZC);
    /* The two tests share half of the rate, so that a count of false alarms stays below it. */
    const double points = LTEA_PREAMBLES * (config->high_speed ? 3 : 1) * d->zone * POINTS_PER_CHIP;
    d->chance = false_alarm / 4 / points;
    for (int k = 0; k < N_ZC; k++)
        d->hann[k] = (float)(sqrt(2.0 / 3) * (1 - cos(2 * M_PI * (k + 0.5) / N_ZC)));
    ADD_ARRAY(d, roots, LTEA_PREAMBLES, error);
    ADD_ARRAY(d, samples, d->branches * d->size, error);
    ADD_ARRAY(d, bins, d->size, error);
    if (d->roots)
        list_roots(d);
    return ltea_finish(d);
}

void ltea_prach_detector_destroy(ltea_prach_detector *detector)
{
    ltea_free(detector);
}

/* Keeps the part of the next subframe that lies between the prefix and the guard time. */
static void gather(ltea_prach_detector *d, const ltea_cf *const *samples)
{
    const int length = ltea_subframe_samples(&d->cell);
    const int offset = d->gathered++ * length - ltea_prach_prefix(&d->cell, &d->config);
    const int from = max_int(offset, 0);
    const int to = min_int(offset + length, d->repeats * d->size);
    for (int antenna = 0; antenna < d->antennas; antenna++) {
        int replaced = 0;
        ltea_kernels()->keep_below(samples[antenna] + from - offset, LARGEST_POWER, to - from,
                                   d->samples + antenna * d->repeats * d->size + from, &replaced);
    }
}

/* Equal energies keep an antenna with more gain or more interference from drowning the others. */
static void take_subcarriers(ltea_prach_detector *d, int branch)
{
    const int first = d->size + ltea_prach_first_subcarrier(&d->cell, &d->config);
    ltea_cf *out = d->received.subcarriers[branch];
    const int sequence = branch % d->antennas * d->repeats + branch / d->antennas;
    fftwf_execute_dft(ltea_fft_plan(d->size, false), d->samples + sequence * d->size, d->bins);
    double energy = 0;
    for (int k = 0; k < N_ZC; k++) {
        out[k] = d->bins[(first + k) % d->size];
        energy += creal(out[k] * conj(out[k]));
    }
    const double scale = energy > 0 ? 1 / sqrt(energy) : 0;
    for (int k = 0; k < N_ZC; k++)
        out[k] = (ltea_cf)(out[k] * scale);
    d->energy[branch] = energy / d->size;
}

/* Adds one branch's correlation to a profile. `window` may be NULL. */
static void correlate(ltea_prach_detector *d, const root_sequence *root, const ltea_cf *subcarriers,
                      const float *window, float *profile)
{
    volk_32fc_x2_multiply_conjugate_32fc(d->product, subcarriers, root->spectrum, N_ZC);
    if (window)
        volk_32fc_32f_multiply_32fc(d->product, d->product, window, N_ZC);
    fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, true), d->product, d->correlation);
    for (int point = 0; point < PROFILE_SIZE; point++)
        profile[point] += power_of(d->correlation[point]);
}

static const float *profile_of(ltea_prach_detector *d, const root_sequence *root, prach_band *band)
{
    if (band->root != root) {
        band->root = root;
        memset(band->profile, 0, sizeof band->profile);
        for (int branch = 0; branch < d->branches; branch++)
            correlate(d, root, band->subcarriers[branch], NULL, band->profile);
    }
    return band->profile;
}

static void set_thresholds(const ltea_prach_detector *d, prach_band *band)
{
    band->thresholds = ltea_prach_thresholds_for((const ltea_cf(*)[N_ZC])band->subcarriers,
                                                 d->branches, d->chance);
}

static float value_at(const float *profile, int point)
{
    return profile[(point % PROFILE_SIZE + PROFILE_SIZE) % PROFILE_SIZE];
}

static bool is_peak(const float *profile, int point)
{
    for (int step = 1; step <= ECHO_POINTS; step++) {
        if (value_at(profile, point - step) >= profile[point] ||
            value_at(profile, point + step) > profile[point])
            return false;
    }
    return true;
}

/* Whether the peak passes by itself, or together with the paths beside it. */
static bool stands_out(const float *profile, int point, ltea_prach_thresholds thresholds)
{
    const int span = (SPREAD_CHIPS - 1) * CHIP_POINTS;
    for (int first = point - span; first <= point; first++) {
        float sum = 0;
        for (int step = 0; step <= span; step += CHIP_POINTS)
            sum += value_at(profile, first + step);
        if (sum > thresholds.spread)
            return true;
    }
    return profile[point] > thresholds.peak;
}

static bool stands_without_bursts(ltea_prach_detector *d, const root_sequence *root, int point)
{
    if (!d->has_limited) {
        d->has_limited = true;
        for (int first = 0; first < d->branches; first += d->antennas)
            ltea_prach_limit(&d->limiter, (const ltea_cf(*)[N_ZC])d->received.subcarriers + first,
                             d->antennas, d->limited.subcarriers + first);
        set_thresholds(d, &d->limited);
    }
    return stands_out(profile_of(d, root, &d->limited), point, d->limited.thresholds);
}

/* An offset of e subcarriers puts (e / (k - e))^2 of a peak's power k times d_u away. The bounds
 * are twice that for 560 Hz. The first is lower, to let two UEs of like power both pass. */
static bool is_alias(const float *profile, int point, int d_u)
{
    for (int k = -ALIASES; k <= ALIASES; k++) {
        const float ratio = 0.45F / ((float)abs(k) - 0.45F);
        const float bound = fminf(2 * ratio * ratio, 0.6F);
        const int source = point + (int)lround(k * d_u * POINTS_PER_CHIP);
        for (int step = -1; k != 0 && step <= 1; step++) {
            if (profile[point] < bound * value_at(profile, source + step))
                return true;
        }
    }
    return false;
}

/* The place of a peak in chips, by a parabola through three magnitudes. */
static double place_of(const float *profile, int point)
{
    const double before = sqrtf(value_at(profile, point - 1));
    const double after = sqrtf(value_at(profile, point + 1));
    const double curvature = 2 * sqrtf(profile[point]) - before - after;
    return (point + (curvature > 0 ? (after - before) / (2 * curvature) : 0)) / POINTS_PER_CHIP;
}

/* The preamble whose zone holds a place, or -1. In a restricted set it also owns the zones d_u to
 * either side, into which a high Doppler shift moves its peak. */
static int owner_of(const ltea_prach_detector *d, const root_sequence *root, double place,
                    float *delay)
{
    const int sides = d->config.high_speed;
    for (int preamble = root->first; preamble < root->first + root->count; preamble++) {
        for (int k = -sides; k <= sides; k++) {
            const int shift = d->sequences[preamble].shift + k * root->d_u;
            const double chips = fmod(place + shift + N_ZC + PRACH_EARLY / PRACH_CHIP, N_ZC);
            if (chips < d->zone) {
                *delay = (float)(chips * PRACH_CHIP - PRACH_EARLY);
                return preamble;
            }
        }
    }
    return -1;
}

/* The window keeps a preamble's power near its peak, so that the profile's median is noise. */
static void measure(ltea_prach_detector *d, const root_sequence *root, int point,
                    ltea_prach_detection *detection)
{
    double signal = 0;
    double noise = 0;
    for (int branch = 0; branch < d->branches; branch++) {
        float profile[PROFILE_SIZE] = {0};
        correlate(d, root, d->received.subcarriers[branch], d->hann, profile);
        const double mean = ltea_prach_median(profile, PROFILE_SIZE) / M_LN2;
        noise += d->energy[branch] * mean / N_ZC;
        for (int step = -ECHO_POINTS; step <= ECHO_POINTS; step++)
            signal += d->energy[branch] * (value_at(profile, point + step) - mean) / PROFILE_SIZE;
    }
    const double per_re = fmax(signal / (LTEA_PRACH_PRBS * LTEA_PRB_SUBCARRIERS * PRACH_RATIO),
                               noise / (N_ZC * d->branches));
    detection->power = (float)(per_re / d->branches);
    detection->snr_db = (float)fmin(10 * log10(per_re / noise), 60);
}

/* Appends the preambles of one root to `found`, and returns their number. */
static int search_root(ltea_prach_detector *d, const root_sequence *root,
                       ltea_prach_detection *found)
{
    const float *profile = profile_of(d, root, &d->received);
    const ltea_prach_thresholds thresholds = d->received.thresholds;
    const float least = fminf(thresholds.peak, thresholds.spread / SPREAD_CHIPS);
    int peaks[LTEA_PREAMBLES];
    int count = 0;
    for (int point = 0; point < PROFILE_SIZE; point++) {
        if (profile[point] <= least || !is_peak(profile, point) ||
            !stands_out(profile, point, thresholds) || is_alias(profile, point, root->d_u) ||
            !stands_without_bursts(d, root, point))
            continue;
        float delay = 0;
        const int preamble = owner_of(d, root, place_of(profile, point), &delay);
        int i = 0;
        while (i < count && found[i].preamble != preamble)
            i++;
        if (preamble < 0 || (i < count && profile[peaks[i]] >= profile[point]))
            continue;
        count += i == count;
        peaks[i] = point;
        found[i] = (ltea_prach_detection){.tti = d->start, .preamble = preamble, .delay = delay};
    }
    for (int i = 0; i < count; i++)
        measure(d, root, peaks[i], found + i);
    return count;
}

static int by_falling_power(const void *a, const void *b)
{
    const float first = ((const ltea_prach_detection *)a)->power;
    const float second = ((const ltea_prach_detection *)b)->power;
    return (first < second) - (first > second);
}

int ltea_prach_detect(ltea_prach_detector *d, int64_t tti, const ltea_cf *const *samples,
                      ltea_prach_detection found[LTEA_PREAMBLES], ltea_error *error)
{
    if (!ltea_check_range(error, "tti", (double)tti, 0, 1e18))
        return -1;
    if (ltea_prach_begins(&d->config, ltea_wrap_tti(tti))) {
        d->start = tti;
        d->gathered = 0;
    } else if (d->gathered == 0 || ltea_wrap_tti(tti - d->start) != d->gathered) {
        d->gathered = 0;
        return 0;
    }
    gather(d, samples);
    if (d->gathered < ltea_prach_subframes(&d->config))
        return 0;
    d->gathered = 0;

    for (int branch = 0; branch < d->branches; branch++)
        take_subcarriers(d, branch);
    set_thresholds(d, &d->received);
    d->has_limited = false;
    d->limited.root = d->received.root = NULL;
    int count = 0;
    for (int root = 0; root < d->root_count; root++)
        count += search_root(d, d->roots + root, found + count);
    qsort(found, count, sizeof *found, by_falling_power);
    return count;
}
