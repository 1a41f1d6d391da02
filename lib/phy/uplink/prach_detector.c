/* Finds preambles in the power delay profile of each root, which is the correlation with that root
 * summed in power over the antennas and the repeats of the sequence.
 *
 * The thresholds follow the whole received power, preambles included. That hides the sidelobes and
 * the cross-correlation of a strong preamble at any SNR, and with them a preamble that is some
 * 17 dB weaker, whose UE then tries again. What stands higher is ruled out by its place: an echo
 * lies near its peak, and a frequency offset repeats the peak at multiples of d_u. Last, a peak
 * must still stand when bursts of interference are taken out. That is a second test and not the
 * first, because it distorts the sum of several preambles, which makes peaks of its own.
 *
 * If that finds nothing, the highest peaks go through the matched filter of the whole preamble,
 * which is more sensitive. It does not keep the shifts of a root apart as a whole period does, so
 * it serves only where there is no strong preamble, and gives one at most. */
#include "base/base.h"
#include "grid/fft.h"
#include "simd/kernels.h"
#include "uplink/prach_limiter.h"
#include "uplink/prach_matched.h"
#include "uplink/prach_profile.h"
#include "uplink/prach_zones.h"

#include <stdlib.h>
#include <volk/volk.h>

enum { CANDIDATES = 16 }; /* the peaks that get a second look */

/* What must be left of such a peak when bursts are taken out. */
static const float KEPT_SHARE = 0.85F;
/* A peak that is so high and yet was turned down, as one outside every zone is, could pass its
 * sidelobes through the matched filter. */
static const float STRONG = 2;
static const float LARGEST_POWER = 1e24F; /* of a sample; the sums of greater ones overflow */

typedef struct {
    ltea_cf subcarriers[MAX_BRANCHES][N_ZC]; /* [repeats][antennas] */
    ltea_prach_thresholds thresholds, candidate_thresholds;
    float profile[PROFILE_SIZE];
    const ltea_prach_root *root; /* whose profile that is, or NULL */
} prach_band;

typedef struct {
    const ltea_prach_root *root; /* NULL in an empty place */
    int point;
    float delay;
    float height; /* over the candidates' thresholds */
} candidate;

struct ltea_prach_detector {
    ltea_cf product[PROFILE_SIZE], correlation[PROFILE_SIZE]; /* first, to be aligned for FFTW */
    ltea_prach_limiter limiter;
    prach_band received;         /* each branch at an energy of 1 */
    double energy[MAX_BRANCHES]; /* what it was, for a unitary transform */
    prach_band limited;          /* the same without bursts, made when it is needed */
    bool has_limited;
    candidate candidates[CANDIDATES]; /* the highest first */
    float highest;                    /* of all peaks, over the thresholds */
    ltea_prach_matched *matched;
    float hann[N_ZC]; /* of mean power 1 */
    ltea_prach_zones zones;
    ltea_cell cell;
    ltea_prach_config config;
    int antennas, repeats, branches;
    int size;         /* samples in one sequence */
    double points;    /* of the profiles, in all zones */
    double chance;    /* of a false alarm, for each point and test */
    ltea_cf *samples; /* [antennas][repeats + 2][size] */
    ltea_cf *bins;
    int64_t start; /* of the opportunity that is being gathered */
    int gathered;  /* its subframes so far */
};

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
    ltea_prach_zones_init(&d->zones, config);
    /* The four tests share half of the rate, so that a count of false alarms stays below it. */
    d->points = LTEA_PREAMBLES * (config->high_speed ? 3 : 1) * d->zones.chips * POINTS_PER_CHIP;
    d->chance = false_alarm / 8 / d->points;
    for (int k = 0; k < N_ZC; k++)
        d->hann[k] = (float)(sqrt(2.0 / 3) * (1 - cos(2 * M_PI * (k + 0.5) / N_ZC)));
    ADD_PART(d, matched, ltea_prach_matched_create(cell, config, antennas, error));
    ADD_ARRAY(d, samples, antennas * (d->repeats + 2) * d->size, error);
    ADD_ARRAY(d, bins, d->size, error);
    return ltea_finish(d);
}

void ltea_prach_detector_destroy(ltea_prach_detector *detector)
{
    ltea_free(detector);
}

/* The opportunity is kept in periods of one sequence. The first ends with the prefix, and the last
 * begins with the guard time. */
static ltea_cf *period_of(const ltea_prach_detector *d, int antenna, int period)
{
    return d->samples + (antenna * (d->repeats + 2) + period) * d->size;
}

static void gather(ltea_prach_detector *d, const ltea_cf *const *samples)
{
    const int length = ltea_subframe_samples(&d->cell);
    const int offset = d->gathered++ * length - ltea_prach_prefix(&d->cell, &d->config);
    for (int antenna = 0; antenna < d->antennas; antenna++)
        ltea_kernels()->keep_below(samples[antenna], LARGEST_POWER, length,
                                   period_of(d, antenna, 1) + offset, &(int){0});
}

/* Scales them to an energy of 1, which keeps an antenna with more gain or more interference from
 * drowning the others. Returns what it was, for a unitary transform. */
static double take_subcarriers(ltea_prach_detector *d, int antenna, int period, ltea_cf *out)
{
    const int first = d->size + ltea_prach_first_subcarrier(&d->cell, &d->config);
    fftwf_execute_dft(ltea_fft_plan(d->size, false), period_of(d, antenna, period), d->bins);
    double energy = 0;
    for (int k = 0; k < N_ZC; k++) {
        out[k] = d->bins[(first + k) % d->size];
        energy += creal(out[k] * conj(out[k]));
    }
    const double scale = energy > 0 ? 1 / sqrt(energy) : 0;
    for (int k = 0; k < N_ZC; k++)
        out[k] = (ltea_cf)(out[k] * scale);
    return energy / d->size;
}

/* Adds one branch's correlation to a profile. `window` may be NULL. */
static void correlate(ltea_prach_detector *d, const ltea_prach_root *root,
                      const ltea_cf *subcarriers, const float *window, float *profile)
{
    volk_32fc_x2_multiply_conjugate_32fc(d->product, subcarriers, root->spectrum, N_ZC);
    if (window)
        volk_32fc_32f_multiply_32fc(d->product, d->product, window, N_ZC);
    fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, true), d->product, d->correlation);
    for (int point = 0; point < PROFILE_SIZE; point++)
        profile[point] += power_of(d->correlation[point]);
}

static const float *profile_of(ltea_prach_detector *d, const ltea_prach_root *root,
                               prach_band *band)
{
    if (band->root != root) {
        band->root = root;
        memset(band->profile, 0, sizeof band->profile);
        for (int branch = 0; branch < d->branches; branch++)
            correlate(d, root, band->subcarriers[branch], NULL, band->profile);
    }
    return band->profile;
}

static ltea_prach_background background_of(const prach_band *band, int branches)
{
    return ltea_prach_background_of((const ltea_cf(*)[N_ZC])band->subcarriers, branches);
}

static void set_thresholds(const ltea_prach_detector *d, prach_band *band)
{
    const ltea_prach_background background = background_of(band, d->branches);
    band->thresholds = ltea_prach_thresholds_for(&background, d->chance);
    band->candidate_thresholds = ltea_prach_thresholds_for(&background, CANDIDATES / d->points);
}

static const float *profile_without_bursts(ltea_prach_detector *d, const ltea_prach_root *root)
{
    if (!d->has_limited) {
        d->has_limited = true;
        for (int first = 0; first < d->branches; first += d->antennas)
            ltea_prach_limit(&d->limiter, (const ltea_cf(*)[N_ZC])d->received.subcarriers + first,
                             d->antennas, d->limited.subcarriers + first);
        set_thresholds(d, &d->limited);
    }
    return profile_of(d, root, &d->limited);
}

/* The window keeps a preamble's power near its peak, so that the profile's median is noise. */
static void measure(ltea_prach_detector *d, const ltea_prach_root *root, int point,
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
            signal +=
                d->energy[branch] * (profile[around_profile(point + step)] - mean) / PROFILE_SIZE;
    }
    const double per_re = fmax(signal / (LTEA_PRACH_PRBS * LTEA_PRB_SUBCARRIERS * PRACH_RATIO),
                               noise / (N_ZC * d->branches));
    detection->power = (float)(per_re / d->branches);
    detection->snr_db = (float)fmin(10 * log10(per_re / noise), 60);
}

/* Puts a peak among the highest so far. */
static void note_candidate(ltea_prach_detector *d, candidate next)
{
    for (int i = 0; i < CANDIDATES; i++) {
        if (next.height > d->candidates[i].height) {
            const candidate lower = d->candidates[i];
            d->candidates[i] = next;
            next = lower;
        }
    }
}

static bool stands_without_bursts(ltea_prach_detector *d, const ltea_prach_root *root, int point)
{
    const float *profile = profile_without_bursts(d, root);
    return ltea_prach_height(profile, point, d->limited.thresholds) > 1;
}

/* Appends the preambles of one root to `found`, and returns their number. */
static int search_root(ltea_prach_detector *d, const ltea_prach_root *root,
                       ltea_prach_detection *found)
{
    const float *profile = profile_of(d, root, &d->received);
    const ltea_prach_thresholds low = d->received.candidate_thresholds;
    const float least = fminf(low.peak, low.spread / SPREAD_CHIPS);
    int peaks[LTEA_PREAMBLES];
    int count = 0;
    for (int point = 0; point < PROFILE_SIZE; point++) {
        if (profile[point] <= least || !ltea_prach_is_peak(profile, point))
            continue;
        const float height = ltea_prach_height(profile, point, low);
        if (!(height > 1))
            continue;
        float delay = 0;
        const int preamble =
            ltea_prach_owner(&d->zones, root, ltea_prach_place(profile, point), &delay);
        const float firm_height = ltea_prach_height(profile, point, d->received.thresholds);
        d->highest = fmaxf(d->highest, firm_height);
        if (preamble < 0)
            continue;
        note_candidate(d, (candidate){root, point, delay, height});
        if (!(firm_height > 1) || ltea_prach_is_alias(profile, point, root->d_u) ||
            !stands_without_bursts(d, root, point))
            continue;
        int i = 0;
        while (i < count && found[i].preamble != preamble)
            i++;
        if (i < count && profile[peaks[i]] >= profile[point])
            continue;
        count += i == count;
        peaks[i] = point;
        found[i] = (ltea_prach_detection){.tti = d->start, .preamble = preamble, .delay = delay};
    }
    for (int i = 0; i < count; i++)
        measure(d, root, peaks[i], found + i);
    return count;
}

static void load_matched(ltea_prach_detector *d, int antenna)
{
    const double unit = d->energy[antenna];
    for (int period = 0; period < d->repeats + 2; period++) {
        ltea_cf outer[N_ZC];
        const int branch = (period - 1) * d->antennas + antenna;
        const bool taken = period > 0 && period <= d->repeats;
        const double energy =
            taken ? d->energy[branch] : take_subcarriers(d, antenna, period, outer);
        ltea_prach_matched_load(d->matched, antenna, period,
                                taken ? d->received.subcarriers[branch] : outer,
                                unit > 0 ? (float)fmin(sqrt(energy / unit), 1e6) : 0);
    }
}

/* Returns whether the best of the candidates is a preamble, and then writes it. */
static bool look_again(ltea_prach_detector *d, ltea_prach_detection *found)
{
    for (int antenna = 0; antenna < d->antennas; antenna++)
        load_matched(d, antenna);
    const ltea_prach_background background = background_of(&d->received, d->antennas);
    const ltea_prach_thresholds thresholds =
        ltea_prach_thresholds_for(&background, d->chance / ltea_prach_matched_offsets(d->matched));
    const candidate *best = NULL;
    float most = 1;
    for (const candidate *c = d->candidates; c < d->candidates + CANDIDATES && c->root; c++) {
        double place = 0;
        float delay = 0;
        const float height = ltea_prach_matched_height(d->matched, c->root->spectrum, c->point,
                                                       c->delay, thresholds, &place);
        const int preamble =
            height > most ? ltea_prach_owner(&d->zones, c->root, place, &delay) : -1;
        if (preamble >= 0) {
            best = c;
            most = height;
            *found = (ltea_prach_detection){.tti = d->start, .preamble = preamble, .delay = delay};
        }
    }
    if (!best)
        return false;
    const float *limited = profile_without_bursts(d, best->root);
    if (!(ltea_prach_height(limited, best->point, d->limited.candidate_thresholds) >
          KEPT_SHARE * best->height))
        return false;
    measure(d, best->root, best->point, found);
    return true;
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
        d->energy[branch] = take_subcarriers(d, branch % d->antennas, 1 + branch / d->antennas,
                                             d->received.subcarriers[branch]);
    set_thresholds(d, &d->received);
    d->has_limited = false;
    d->limited.root = d->received.root = NULL;
    d->highest = 0;
    memset(d->candidates, 0, sizeof d->candidates);
    int count = 0;
    for (int root = 0; root < d->zones.root_count; root++)
        count += search_root(d, d->zones.roots + root, found + count);
    if (count == 0 && d->highest < STRONG)
        return look_again(d, found);
    qsort(found, count, sizeof *found, by_falling_power);
    return count;
}
