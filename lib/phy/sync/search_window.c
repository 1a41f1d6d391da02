#include "sync/search_window.h"

#include "base/base.h"
#include "base/quantile.h"
#include "grid/fft.h"
#include "sync/cleaner.h"
#include "sync/demodulator.h"
#include "sync/narrow_band.h"

enum {
    TONE_PERIOD = 8, /* ms */
    SIZE = 1024,     /* of a transform, which makes bins of an eighth of a subcarrier */
    HOP = SIZE / 2,
    LEAST_FRAMES = 8,
    CELL_BINS = 8 * NARROW_SUBCARRIERS / 2, /* to either side */
    COMB_BINS = 8 * 3                       /* from one subcarrier with CRS to the next */
};

/* The spectrum is flattened only if it has a peak so far over its usual level, which a cell's own
 * channel hardly makes. */
static const float PEAK = 4;

struct ltea_window_loader {
    double rate;
    ltea_search_window window;
    ltea_narrow_filter *filter;
    ltea_cleaner *cleaner;
    ltea_cf *received, *flat; /* [antennas][NARROW_MOST] */
    float hann[SIZE];
    float gains[LTEA_MAX_ANTENNAS][SIZE]; /* as powers */
    _Alignas(64) ltea_cf time[SIZE];
    ltea_cf bins[SIZE];
};

ltea_window_loader *ltea_window_loader_create(double rate, int antennas, ltea_error *error)
{
    ltea_window_loader *l = NULL;
    if (!ltea_fft_prepare(SIZE, error) || !(l = ltea_create(sizeof *l, error)))
        return NULL;
    l->rate = rate;
    l->window.antennas = antennas;
    ADD_PART(l, filter, ltea_narrow_filter_create(rate, error));
    ADD_PART(l, cleaner, ltea_cleaner_create(NARROW_RATE, antennas, TONE_PERIOD, error));
    ADD_ARRAY(l, received, antennas * NARROW_MOST, error);
    ADD_ARRAY(l, flat, antennas * NARROW_MOST, error);
    for (int n = 0; n < SIZE; n++)
        l->hann[n] = (float)pow(sin(M_PI * n / SIZE), 2);
    return ltea_finish(l);
}

static void clean(ltea_window_loader *l, int antenna, ltea_cf *samples, int count)
{
    const int spans = max_int((count + NARROW_SUBFRAME / 25 * 24) / NARROW_SUBFRAME, 1);
    for (int i = 0; i < spans && count > 0; i++) {
        ltea_cf *span = samples + i * NARROW_SUBFRAME;
        const int length = i + 1 < spans ? NARROW_SUBFRAME : count - i * NARROW_SUBFRAME;
        const ltea_cleaned cleaned = ltea_clean(l->cleaner, antenna, span, length, 0, true);
        memmove(span, cleaned.blanked ? cleaned.blanked : cleaned.steady, length * sizeof *span);
    }
}

static void transform(ltea_window_loader *l, const ltea_cf *samples, int count, int first)
{
    memset(l->time, 0, sizeof l->time);
    for (int n = max_int(-first, 0); n < min_int(SIZE, count - first); n++)
        l->time[n] = samples[first + n] * l->hann[n];
    fftwf_execute_dft(ltea_fft_plan(SIZE, false), l->time, l->bins);
}

/* Every frame counts alike, so that neither a burst nor a UE's uplink rules the result. */
static void measure_spectrum(ltea_window_loader *l, const ltea_cf *samples, int count,
                             float *spectrum)
{
    float sums[SIZE] = {0};
    for (int first = 0; first + SIZE <= count; first += HOP) {
        transform(l, samples, count, first);
        float energy = 0;
        for (int k = 0; k < SIZE; k++)
            energy += power_of(l->bins[k]);
        const float weight = energy > 1e-30F ? 1 / energy : 0;
        for (int k = 0; k < SIZE; k++)
            sums[k] += weight * power_of(l->bins[k]);
    }
    for (int k = 0; k < SIZE; k++)
        spectrum[k] = sums[(k + SIZE - 1) % SIZE] + 2 * sums[k] + sums[(k + 1) % SIZE];
}

/* An idle cell's spectrum is a comb, which must stay. So the level is that of its teeth. */
static float usual_level(const float *spectrum)
{
    float teeth[2 * CELL_BINS / COMB_BINS] = {0};
    for (int i = 0; i < LENGTH(teeth) * COMB_BINS; i++)
        teeth[i / COMB_BINS] = fmaxf(teeth[i / COMB_BINS], spectrum[(i + SIZE - CELL_BINS) % SIZE]);
    return ltea_quantile(teeth, LENGTH(teeth), 0.4);
}

/* Returns whether there is anything to flatten. */
static bool find_gains(ltea_window_loader *l, const ltea_cf *samples, int count, float *gains)
{
    float spectrum[SIZE];
    measure_spectrum(l, samples, count, spectrum);
    const float level = count >= LEAST_FRAMES * HOP ? usual_level(spectrum) : 0;
    bool peaks = false;
    for (int k = 0; k < SIZE; k++)
        peaks = peaks || (level > 0 && spectrum[k] > PEAK * level);
    for (int k = 0; k < SIZE; k++)
        gains[k] = peaks && spectrum[k] > level ? level / spectrum[k] : 1;
    return peaks;
}

/* Hann windows that overlap by half add up to 1. */
static void flatten(ltea_window_loader *l, const ltea_cf *in, int count, const float *gains,
                    ltea_cf *out)
{
    memset(out, 0, count * sizeof *out);
    for (int first = -HOP; first < count; first += HOP) {
        transform(l, in, count, first);
        for (int k = 0; k < SIZE; k++)
            l->bins[k] *= sqrtf(gains[k]) / SIZE;
        fftwf_execute_dft(ltea_fft_plan(SIZE, true), l->bins, l->time);
        for (int n = max_int(-first, 0); n < min_int(SIZE, count - first); n++)
            out[first + n] += l->time[n];
    }
}

const ltea_search_window *ltea_window_load(ltea_window_loader *l, const ltea_recording *recording,
                                           int64_t from, int64_t count)
{
    ltea_search_window *w = &l->window;
    const int64_t most = llround(LTEA_LONG_SEARCH_MS * l->rate / 1000);
    const int64_t there = recording->first + recording->count - from;
    count = count < most ? count : most;
    count = count < there ? count : there;
    const int length = (int)fmin(fmax((double)count * NARROW_RATE / l->rate, 0), NARROW_MOST);
    w->flat.count = w->received.count = length;
    ltea_cleaner_reset(l->cleaner);
    for (int antenna = 0; antenna < w->antennas; antenna++) {
        ltea_cf *received = l->received + antenna * NARROW_MOST;
        ltea_cf *flat = l->flat + antenna * NARROW_MOST;
        w->received.antenna[antenna] = received;
        w->flat.antenna[antenna] = w->samples[antenna] = flat;
        w->dc[antenna] = ltea_recording_mean(recording, antenna, from, count);
        ltea_narrow_band(l->filter, recording, antenna, w->dc[antenna], from, length, received);
        clean(l, antenna, received, length);
        if (find_gains(l, received, length, l->gains[antenna]))
            flatten(l, received, length, l->gains[antenna], flat);
        else
            memcpy(flat, received, length * sizeof *flat);
    }
    return w;
}

float ltea_window_gain(const ltea_window_loader *l, double frequency)
{
    const int middle = (int)lround(frequency * SIZE / NARROW_RATE) + SIZE;
    float sum = 0;
    for (int antenna = 0; antenna < l->window.antennas; antenna++) {
        for (int k = middle - CELL_BINS; k < middle + CELL_BINS; k++)
            sum += l->gains[antenna][k % SIZE];
    }
    return sum / (float)(2 * CELL_BINS * l->window.antennas);
}
