/* The powers of the correlation are summed in two stages, since a few slopes serve four half frames
 * where sixteen need many. That finds the peaks; each is then given its own slope. */
#include "sync/pss_search.h"

#include "base/base.h"
#include "base/quantile.h"
#include "grid/fft.h"
#include "simd/kernels.h"
#include "sync/narrow_band.h"

#include <stdlib.h>
#include <volk/volk.h>

enum {
    BLOCK = 1024,
    HOP = BLOCK - NARROW_SYMBOL,
    MAX_BLOCKS = NARROW_MOST / HOP + 1,
    PSS_BINS = 264, /* to either side of its centre */
    STEP_BINS = 4,  /* half a subcarrier */
    STEP_HZ = STEP_BINS * NARROW_RATE / BLOCK,
    MAX_STEPS = 2 * (MOST_REACH_HZ / STEP_HZ + 1) + 1,
    GROUP = 4, /* half frames */
    MAX_HALF_FRAMES = NARROW_MOST / NARROW_HALF_FRAME,
    MARGIN = 16, /* samples that a drift makes from the window's middle to its end, and more */
    ROW = MARGIN + NARROW_HALF_FRAME + MARGIN,
    PEAKS_PER_STEP = 3,
    STRETCH = NARROW_SYMBOL / 4, /* samples that share one measure of power */
    MAX_STRETCHES = NARROW_MOST / STRETCH,
};
_Static_assert(MAX_HALF_FRAMES == GROUP * GROUP, "each stage sums four rows");

/* In samples per half frame: 150 ppm make 1.44. */
static const double MOST_DRIFT = 1.5;
static const double GROUP_DRIFT_STEP = 0.6;

/* TDD has at least a fifth of its time for the downlink, which may be the quiet part. */
static const double QUIET_SHARE = 0.15;

struct ltea_pss_search {
    ltea_cf time[BLOCK], bins[BLOCK];
    ltea_cf replicas[3][2 * PSS_BINS];
    float power[2 * MARGIN + NARROW_MOST + HOP + 2 * MARGIN];
    float groups[GROUP][ROW], best[NARROW_HALF_FRAME];
    float levels[MAX_STRETCHES], gains[MAX_STRETCHES];
    ltea_pss_peak found[3 * MAX_STEPS * PEAKS_PER_STEP];
    int antennas, blocks, half_frames;
    _Alignas(64) ltea_cf spectra[]; /* [blocks][antennas][BLOCK], the lowest frequency first */
};

ltea_pss_search *ltea_pss_search_create(int antennas, ltea_error *error)
{
    if (!ltea_fft_prepare(BLOCK, error))
        return NULL;
    ltea_pss_search *s = ltea_create(sizeof *s + sizeof s->bins * MAX_BLOCKS * antennas, error);
    if (!s)
        return NULL;
    s->antennas = antennas;
    for (int root = 0; root < 3; root++) {
        ltea_cf pss[LTEA_SYNC_LENGTH];
        ltea_pss(root, pss);
        memset(s->time, 0, sizeof s->time);
        for (int i = 0; i < LTEA_SYNC_LENGTH; i++) {
            const int k = ltea_centre_subcarrier(SYNC_GUARD + i);
            for (int n = 0; n < NARROW_SYMBOL; n++)
                s->time[n] += pss[i] * phasor((double)(k * n) / NARROW_SYMBOL) / BLOCK;
        }
        fftwf_execute_dft(ltea_fft_plan(BLOCK, false), s->time, s->bins);
        for (int k = 0; k < 2 * PSS_BINS; k++)
            s->replicas[root][k] = s->bins[(k + BLOCK - PSS_BINS) % BLOCK];
    }
    return s;
}

/* Gains that bring every symbol's length of samples to the same power, unless it is quiet. A loud
 * stretch, such as a UE's uplink, then correlates no better than noise does. */
static void level_out(ltea_pss_search *s, const ltea_cf *samples, int length)
{
    const int stretches = ceil_div(length, STRETCH);
    double complex sum;
    ltea_kernels()->block_powers(samples, 0, length, STRETCH, s->levels, s->gains, &sum);
    const float quiet = ltea_quantile(memcpy(s->gains, s->levels, stretches * sizeof(float)),
                                      stretches, QUIET_SHARE);
    for (int i = 0; i < stretches; i++) {
        float level = 0;
        for (int j = -2; j <= 2; j++)
            level += s->levels[clamp_int(i + j, 0, stretches - 1)] / 5;
        level = fmaxf(level, quiet);
        s->gains[i] = level > 1e-30F ? 1 / sqrtf(level) : 0;
    }
}

static void transform(ltea_pss_search *s, const ltea_recording *narrow)
{
    const int length = (int)narrow->count;
    s->blocks = ceil_div(length, HOP);
    s->half_frames = ceil_div(length, NARROW_HALF_FRAME);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        const ltea_cf *samples = narrow->antenna[antenna];
        level_out(s, samples, length);
        for (int block = 0, first = 0; block < s->blocks; block++, first += HOP) {
            memset(s->time, 0, sizeof s->time);
            /* Every other sign is changed, which puts DC into the middle of the spectrum. */
            for (int n = first; n < min_int(first + BLOCK, length); n++)
                s->time[n - first] = samples[n] * (n % 2 ? -1.0F : 1.0F) * s->gains[n / STRETCH];
            fftwf_execute_dft(ltea_fft_plan(BLOCK, false), s->time,
                              s->spectra + (block * s->antennas + antenna) * BLOCK);
        }
    }
    memset(s->power, 0, sizeof s->power);
    memset(s->groups, 0, sizeof s->groups);
    memset(s->bins, 0, sizeof s->bins);
}

/* Where the product lies among the bins changes only the phase of the result. */
static void correlate(ltea_pss_search *s, int root, int bin)
{
    fftwf_plan plan = ltea_fft_plan(BLOCK, true);
    for (int i = 0; i < s->blocks * s->antennas; i++) {
        float *power = s->power + 2 * MARGIN + i / s->antennas * HOP;
        const ltea_cf *spectrum = s->spectra + i * BLOCK + BLOCK / 2 + bin - PSS_BINS;
        volk_32fc_x2_multiply_conjugate_32fc(s->bins, spectrum, s->replicas[root], 2 * PSS_BINS);
        fftwf_execute_dft(plan, s->bins, s->time);
        if (i % s->antennas == 0) {
            volk_32fc_magnitude_squared_32f(power, s->time, HOP);
        } else {
            for (int n = 0; n < HOP; n++)
                power[n] += power_of(s->time[n]);
        }
    }
}

/* best[n] is the greatest sum along a line that passes place n in the middle of the window. */
static void fold(ltea_pss_search *s)
{
    const int groups = ceil_div(s->half_frames, GROUP);
    const int slopes = s->half_frames > 2 ? (int)(MOST_DRIFT / GROUP_DRIFT_STEP) : 0;
    const int finer = groups; /* slopes of the second stage for each of the first */
    memset(s->best, 0, sizeof s->best);
    for (int slope = -slopes; slope <= slopes; slope++) {
        const float *rows[GROUP];
        for (int group = 0; group < groups; group++) {
            for (int i = 0; i < GROUP; i++)
                rows[i] = s->power + MARGIN + (GROUP * group + i) * NARROW_HALF_FRAME +
                          lround((i - (GROUP - 1) / 2.0) * slope * GROUP_DRIFT_STEP);
            ltea_kernels()->sum_four(rows, ROW, false, s->groups[group]);
        }
        for (int step = 0; step < finer; step++) {
            const double drift = (slope + (step + 0.5) / finer - 0.5) * GROUP_DRIFT_STEP;
            for (int i = 0; i < GROUP; i++)
                rows[i] = s->groups[i] + MARGIN +
                          (i < groups ? lround((i - (groups - 1) / 2.0) * GROUP * drift) : 0);
            ltea_kernels()->sum_four(rows, NARROW_HALF_FRAME, true, s->best);
        }
    }
}

static float sum_along(const ltea_pss_search *s, double position, double drift)
{
    float sum = 0;
    for (int i = 0; i < s->half_frames; i++) /* the margin makes the rounding one of positives */
        sum += s->power[(int)(2 * MARGIN + 0.5 + position + i * drift) + i * NARROW_HALF_FRAME];
    return sum;
}

static ltea_pss_peak take_peak(ltea_pss_search *s, int root, int bin)
{
    uint32_t at = 0;
    volk_32f_index_max_32u(&at, s->best, NARROW_HALF_FRAME);
    for (int n = max_int((int)at - 16, 0); n < min_int((int)at + 17, NARROW_HALF_FRAME); n++)
        s->best[n] = 0;
    const double middle = (GROUP * ceil_div(s->half_frames, GROUP) - 1) / 2.0;
    const int slopes = s->half_frames > 2 ? (int)ceil(MOST_DRIFT * s->half_frames) : 0;
    ltea_pss_peak peak = {.root = root, .frequency = (double)bin * NARROW_RATE / BLOCK};
    /* The gentlest slopes come first, and so win a tie. */
    for (int i = 0; i < 3 * (2 * slopes + 1); i++) {
        const int slope = (i / 3 + 1) / 2 * (i / 3 % 2 ? 1 : -1);
        const double drift = (double)slope / s->half_frames;
        const double position = at - middle * drift + ((i + 1) % 3 - 1) * 0.5;
        const float height = sum_along(s, position, drift);
        if (height > peak.height)
            peak =
                (ltea_pss_peak){root, position, peak.frequency, drift / NARROW_HALF_FRAME, height};
    }
    return peak;
}

static int higher_first(const void *a, const void *b)
{
    const float first = ((const ltea_pss_peak *)a)->height;
    const float second = ((const ltea_pss_peak *)b)->height;
    return (first < second) - (first > second);
}

/* A PSS also peaks, a little early or late, at whole subcarriers from its frequency. A strong
 * cell has many such ghosts, so each root and each stretch of time has its quota. */
static bool is_new(const ltea_pss_peak *peak, const ltea_pss_peak *kept, int count)
{
    int of_root = 0;
    int nearby = 0;
    for (const ltea_pss_peak *other = kept; other < kept + count; other++) {
        const double distance = fabs(other->position - peak->position);
        if (other->root != peak->root)
            continue;
        if (distance <= 4 && fabs(other->frequency - peak->frequency) < 8e3)
            return false;
        of_root++;
        nearby += distance < NARROW_SYMBOL;
    }
    return of_root < MAX_PSS_PEAKS / 3 && nearby < 10;
}

int ltea_pss_search_run(ltea_pss_search *s, const ltea_recording *narrow, ltea_pss_scope scope,
                        ltea_pss_peak *peaks)
{
    if (narrow->count == 0)
        return 0;
    transform(s, narrow);
    const int steps = (int)lround(scope.reach / STEP_HZ);
    const int centre = (int)lround(scope.centre * BLOCK / NARROW_RATE);
    int found = 0;
    for (int root = 0; root < 3; root++) {
        for (int step = -steps; step <= steps && (scope.root == ANY_ROOT || scope.root == root);
             step++) {
            correlate(s, root, centre + step * STEP_BINS);
            fold(s);
            for (int i = 0; i < PEAKS_PER_STEP; i++)
                s->found[found++] = take_peak(s, root, centre + step * STEP_BINS);
        }
    }
    qsort(s->found, found, sizeof *s->found, higher_first);
    int count = 0;
    for (int i = 0; i < found && s->found[i].height > 0; i++) {
        if (is_new(&s->found[i], peaks, count))
            peaks[count++] = s->found[i];
    }
    return count;
}
