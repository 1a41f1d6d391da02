/* Welch's method, with a Blackman-Harris window whose sidelobes lie 92 dB down. */
#include "rebuild/analyser.h"

#include "base/base.h"
#include "grid/fft.h"

enum { MOST_BINS = 2048, GROUP = 16 };

struct ltea_spectrum_analyser {
    ltea_cf time[MOST_BINS], transform[MOST_BINS]; /* first, to be aligned for FFTW */
    int antennas, bins;
    int64_t next; /* sample */
    int64_t transforms;
    float window[MOST_BINS]; /* scaled so that the bins add up to the power */
    float group[MOST_BINS];  /* the sum of the last transforms, up to GROUP */
    double sum[MOST_BINS];
    float greatest[MOST_BINS];
    float mean[MOST_BINS], peak[MOST_BINS]; /* the result */
};

ltea_spectrum_analyser *ltea_spectrum_analyser_create(double rate, int antennas, ltea_error *error)
{
    /* A monitor's step brings a millisecond of samples, which should hold several transforms. */
    const int bins = min_int(1 << bits_for((int)(rate / 6000)), MOST_BINS);
    ltea_spectrum_analyser *a =
        ltea_fft_prepare(bins, error) ? ltea_create(sizeof *a, error) : NULL;
    if (!a)
        return NULL;
    a->antennas = antennas;
    a->bins = bins;
    double energy = 0;
    for (int i = 0; i < bins; i++) {
        const double x = 2 * M_PI * i / bins;
        a->window[i] =
            (float)(0.35875 - 0.48829 * cos(x) + 0.14128 * cos(2 * x) - 0.01168 * cos(3 * x));
        energy += a->window[i] * a->window[i];
    }
    for (int i = 0; i < bins; i++)
        a->window[i] /= (float)sqrt(energy * bins * antennas);
    return ltea_finish(a);
}

static void add_transform(ltea_spectrum_analyser *a, const ltea_recording *r, int64_t from)
{
    for (int antenna = 0; antenna < a->antennas; antenna++) {
        const ltea_cf *samples = r->antenna[antenna] + (from - r->first);
        for (int i = 0; i < a->bins; i++)
            a->time[i] = samples[i] * a->window[i];
        fftwf_execute_dft(ltea_fft_plan(a->bins, false), a->time, a->transform);
        for (int i = 0, half = a->bins / 2; i < half; i++) {
            a->group[i] += power_of(a->transform[half + i]);
            a->group[half + i] += power_of(a->transform[i]);
        }
    }
    if (++a->transforms % GROUP != 0)
        return;
    for (int i = 0; i < a->bins; i++) {
        a->sum[i] += a->group[i];
        a->greatest[i] = fmaxf(a->greatest[i], a->group[i] / GROUP);
        a->group[i] = 0;
    }
}

void ltea_spectrum_analyser_add(ltea_spectrum_analyser *a, const ltea_recording *r)
{
    const int64_t end = r->first + r->count;
    for (int64_t from = a->next > r->first ? a->next : r->first; from + a->bins <= end;
         from += a->bins)
        add_transform(a, r, from);
    /* The rest may have cells cancelled from it by the next call. */
    a->next = end;
}

ltea_spectrum ltea_spectrum_analyser_take(ltea_spectrum_analyser *a)
{
    const int bins = a->transforms > 0 ? a->bins : 0;
    for (int i = 0; i < bins; i++) {
        a->mean[i] = (float)((a->sum[i] + a->group[i]) / (double)a->transforms);
        a->peak[i] = fmaxf(a->greatest[i], a->mean[i]);
        a->sum[i] = a->group[i] = a->greatest[i] = 0;
    }
    a->transforms = 0;
    return (ltea_spectrum){bins, a->mean, a->peak};
}
