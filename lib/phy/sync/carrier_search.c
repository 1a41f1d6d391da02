/* A Zadoff-Chu sequence that is shifted by k places is the same sequence under a phase ramp. So a
 * PSS that lies k subcarriers from where it is sought still correlates in 62 - k of its 62 places,
 * at another delay. One centre in every twelve subcarriers therefore covers all frequencies, if the
 * delays are tried cyclically and each centre also half a subcarrier higher.
 *
 * One wide FFT for each window of a symbol's length serves all centres. The windows lie a quarter
 * of a symbol apart, and the powers of those that are 5 ms apart are added up. */
#include <ltea/carrier_search.h>

#include "base/base.h"
#include "grid/fft.h"
#include "sync/demodulator.h"

#include <stdlib.h>

enum {
    BIN_HZ = 7500,
    CENTRE_BINS = 24,
    SPAN = LTEA_SYNC_LENGTH + 1, /* subcarriers of a PSS, with the empty one at the carrier */
    ROOTS = 3,
    DELAYS = 128,
    WINDOWS = 300, /* in a half frame */
    HALF_FRAMES = 16,
    DRIFTS = 4, /* to either side, in steps of a third of a delay in a half frame, or 35 ppm */
    MARGIN = 24,
};

static const double HALF_FRAME_S = 5e-3;
/* Noise passes this at about one centre in a hundred. */
static const double THRESHOLD = 16;

typedef struct {
    double frequency;
    float peak, significance;
} centre;

struct ltea_carrier_search {
    _Alignas(64) ltea_cf despread[DELAYS];
    ltea_cf profile[DELAYS];
    ltea_cf replicas[ROOTS][SPAN];
    /* Of one centre and window. The delays go round, and so are there once more in the margins. */
    float power[ROOTS][HALF_FRAMES][MARGIN + DELAYS + MARGIN];
    double rate;
    int antennas, size, length, half_frames;
    float *taper, *mean, *weights;
    ltea_cf *time, *bins;
    ltea_cf *spectra; /* [HALF_FRAMES][antennas][size], from the lowest frequency up */
    centre *centres;
};

/* Sloping edges keep a strong carrier from leaking over a weak one beside it. */
static void make_taper(ltea_carrier_search *s)
{
    const int edge = s->length - s->size / 2;
    for (int n = 0; n < s->length; n++) {
        const int inward = min_int(n, s->length - 1 - n);
        s->taper[n] = inward < edge ? (float)pow(sin(M_PI * (inward + 0.5) / (2 * edge)), 2) : 1;
    }
}

ltea_carrier_search *ltea_carrier_search_create(double rate, int antennas, ltea_error *error)
{
    if (!ltea_check_sample_rate(rate, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    const int size = (int)lround(rate / BIN_HZ);
    if (!ltea_fft_prepare(size, error) || !ltea_fft_prepare(DELAYS, error))
        return NULL;
    ltea_carrier_search *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->rate = rate;
    s->antennas = antennas;
    s->size = size;
    s->length = size / 2 + size / 16;
    for (int root = 0; root < ROOTS; root++) {
        ltea_cf pss[LTEA_SYNC_LENGTH];
        ltea_pss(root, pss);
        for (int i = 0; i < LTEA_SYNC_LENGTH; i++)
            s->replicas[root][i + (i >= LTEA_SYNC_LENGTH / 2)] = conjf(pss[i]);
    }
    if (ADD_ARRAY(s, taper, s->length, error))
        make_taper(s);
    ADD_ARRAY(s, mean, size, error);
    ADD_ARRAY(s, weights, size, error);
    ADD_ARRAY(s, time, size, error);
    ADD_ARRAY(s, bins, size, error);
    ADD_ARRAY(s, spectra, (size_t)HALF_FRAMES * antennas * size, error);
    ADD_ARRAY(s, centres, size / CENTRE_BINS + 2, error);
    return ltea_finish(s);
}

void ltea_carrier_search_destroy(ltea_carrier_search *search)
{
    ltea_free(search);
}

/* Fills `spectra` with one window of each half frame, under the present weights. */
static void transform(ltea_carrier_search *s, const ltea_recording *r, int window)
{
    const int upper = (s->size + 1) / 2, lower = s->size / 2;
    for (int i = 0; i < s->half_frames * s->antennas; i++) {
        const int half_frame = i / s->antennas;
        const int64_t first =
            llround((half_frame + (double)window / WINDOWS) * HALF_FRAME_S * s->rate);
        const int count = (int)fmin(fmax((double)(r->count - first), 0), s->length);
        memset(s->time, 0, s->length * sizeof *s->time);
        if (count > 0)
            ltea_samples_clean(r->antenna[i % s->antennas] + first, count, s->time);
        for (int n = 0; n < count; n++)
            s->time[n] *= s->taper[n];
        fftwf_execute_dft(ltea_fft_plan(s->size, false), s->time, s->bins);
        ltea_cf *spectrum = s->spectra + (size_t)i * s->size;
        for (int k = 0; k < lower; k++)
            spectrum[k] = s->bins[upper + k] * s->weights[k];
        for (int k = 0; k < upper; k++)
            spectrum[lower + k] = s->bins[k] * s->weights[lower + k];
    }
}

/* Weights that flatten the mean spectrum, so that a spur or the DC offset costs only its bins. */
static void whiten(ltea_carrier_search *s, const ltea_recording *r)
{
    enum { STRIDE = 3 };
    for (int k = 0; k < s->size; k++)
        s->weights[k] = 1;
    float *mean = s->mean;
    memset(mean, 0, s->size * sizeof *mean);
    for (int window = 0; window < WINDOWS; window += STRIDE) {
        transform(s, r, window);
        for (int i = 0; i < s->half_frames * s->antennas; i++)
            for (int k = 0; k < s->size; k++)
                mean[k] += power_of(s->spectra[(size_t)i * s->size + k]);
    }
    for (int k = 0; k < s->size; k++)
        s->weights[k] = mean[k] > 0 ? 1 / sqrtf(mean[k]) : 0;
}

/* Fills `power` for a carrier in bin `middle`. Each window counts in proportion to its own energy,
 * which makes the mean 1 whatever was sent, and lets no burst outweigh the rest. */
static void correlate(ltea_carrier_search *s, int middle, fftwf_plan inverse)
{
    memset(s->power, 0, sizeof s->power);
    for (int i = 0; i < s->half_frames * s->antennas; i++) {
        const ltea_cf *lowest = s->spectra + (size_t)i * s->size + middle - (SPAN - 1);
        ltea_cf band[SPAN];
        float energy = 0;
        for (int k = 0; k < SPAN; k++) {
            band[k] = lowest[2 * k];
            energy += power_of(band[k]);
        }
        for (int root = 0; energy > 1e-30F && root < ROOTS; root++) {
            for (int k = 0; k < SPAN; k++)
                s->despread[k] = band[k] * s->replicas[root][k];
            fftwf_execute_dft(inverse, s->despread, s->profile);
            float *power = s->power[root][i / s->antennas] + MARGIN;
            const float scale = 1 / energy;
            for (int n = 0; n < DELAYS; n++)
                power[n] += scale * power_of(s->profile[n]);
            memcpy(power - MARGIN, power + DELAYS - MARGIN, MARGIN * sizeof *power);
            memcpy(power + DELAYS, power, MARGIN * sizeof *power);
        }
    }
}

static void fold(const ltea_carrier_search *s, int root, int drift, float *restrict sum)
{
    memset(sum, 0, DELAYS * sizeof *sum);
    for (int h = 0; h < s->half_frames; h++) {
        const float *power = s->power[root][h] + MARGIN + drift * h / 3;
        for (int n = 0; n < DELAYS; n++)
            sum[n] += power[n];
    }
}

static bool exceeds(const float *sum, float limit)
{
    int above = 0;
    for (int n = 0; n < DELAYS; n++)
        above |= sum[n] > limit;
    return above;
}

static int highest_of(const float *sum)
{
    int highest = 0;
    for (int n = 1; n < DELAYS; n++)
        highest = sum[n] > sum[highest] ? n : highest;
    return highest;
}

/* How rare `peak` is in noise, as the exponent of Chernoff's bound on a gamma distribution. What
 * repeats with every frame, as an idle cell's CRS do, gives fewer independent terms than there are
 * half frames. The spread of the other two roots' sums tells how many, apart from their highest,
 * which may be another sector's PSS. */
static float significance(const ltea_carrier_search *s, int root, int drift, float peak)
{
    enum { LEFT_OUT = 12, KEPT = (ROOTS - 1) * (DELAYS - LEFT_OUT) };
    double total = 0, squares = 0;
    for (int other = 1; other < ROOTS; other++) {
        float sum[DELAYS];
        fold(s, (root + other) % ROOTS, drift, sum);
        const int highest = highest_of(sum);
        for (int n = LEFT_OUT / 2; n < DELAYS - LEFT_OUT / 2; n++) {
            const double value = sum[(highest + n) % DELAYS];
            total += value;
            squares += value * value;
        }
    }
    const double mean = total / KEPT, variance = squares / KEPT - mean * mean;
    const double terms = fmin(mean * mean / fmax(variance, 1e-9), s->half_frames * s->antennas);
    return peak > mean ? (float)(terms * (peak / mean - 1 - log(peak / mean))) : 0;
}

static void keep_peak(const ltea_carrier_search *s, centre *c)
{
    for (int root = 0; root < ROOTS; root++) {
        for (int drift = -DRIFTS; drift <= DRIFTS; drift++) {
            float sum[DELAYS];
            fold(s, root, drift, sum);
            if (!exceeds(sum, c->peak))
                continue;
            c->peak = sum[highest_of(sum)];
            c->significance = significance(s, root, drift, c->peak);
        }
    }
}

static int higher_first(const void *a, const void *b)
{
    const float first = ((const centre *)a)->peak, second = ((const centre *)b)->peak;
    return (first < second) - (first > second);
}

int ltea_carrier_search_run(ltea_carrier_search *s, const ltea_recording *recording, double low,
                            double high, double *frequencies, int most, ltea_error *error)
{
    if (!ltea_recording_check(recording, s->antennas, error))
        return -1;
    if (!(low <= high))
        return ltea_fail(error, "the range is %g to %g Hz; it must rise", low, high) - 1;
    const double bin_hz = s->rate / s->size;
    const int zero = s->size / 2, edge = (s->size - 1) / 2 - SPAN;
    if (low / bin_hz > edge || high / bin_hz < -edge)
        return 0;
    const int first = (int)lround(fmax(low / bin_hz, -edge));
    const int width = (int)lround(fmin(high / bin_hz, edge)) - first;
    const int count = width / CENTRE_BINS + 1, lowest = first + width % CENTRE_BINS / 2;
    for (int i = 0; i < count; i++)
        s->centres[i] = (centre){.frequency = (lowest + i * CENTRE_BINS) * bin_hz};
    s->half_frames =
        (int)fmin(ceil((double)recording->count / (HALF_FRAME_S * s->rate)), HALF_FRAMES);
    whiten(s, recording);
    fftwf_plan inverse = ltea_fft_plan(DELAYS, true);
    for (int window = 0; window < WINDOWS; window++) {
        transform(s, recording, window);
        for (int i = 0; i < 2 * count; i++) {
            correlate(s, zero + lowest + i / 2 * CENTRE_BINS + i % 2, inverse);
            keep_peak(s, &s->centres[i / 2]);
        }
    }
    qsort(s->centres, count, sizeof *s->centres, higher_first);
    int found = 0;
    for (int i = 0; i < count && found < most; i++)
        if (s->centres[i].significance > THRESHOLD)
            frequencies[found++] = s->centres[i].frequency;
    return found;
}
