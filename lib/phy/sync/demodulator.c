#include "sync/demodulator.h"

#include "base/base.h"
#include "grid/fft.h"
#include "grid/numerology.h"
#include "grid/sample_queue.h"
#include "simd/kernels.h"

#include <volk/volk.h>

/* In useful lengths, of which the normal prefix has 0.07: how early the window starts, and the
 * width of its slopes. Echoes come late more often than early. */
static const double ADVANCE = 0.026;
static const double SLOPE = 0.016;
/* How far the outermost subcarrier may be from where the transform takes it, in subcarriers. */
static const double TOLERANCE = 0.004;
/* The same for a signal that is subtracted, whose error then lies 29 dB under that subcarrier. */
static const double REVERSE_TOLERANCE = 0.02;
/* Echoes blur the border of two symbols for about so many seconds. */
static const double BLUR = 0.5e-6;

struct ltea_demodulator {
    int half; /* of the subcarriers */
    double rate;
    int size;            /* of the chirp transform */
    int whole;           /* the nominal useful length, rounded */
    double chirp_length; /* the useful length that the chirps are for */
    ltea_cf *time, *bins, *kernel, *chirp;
    ltea_cf *wave; /* a symbol with its prefix */
};

bool ltea_check_sample_rate(double rate, ltea_error *error)
{
    return ltea_check_range(error, "the sample rate", rate, 1.2e6, 125e6);
}

bool ltea_rate_covers(double rate, int n_prb)
{
    return rate >= 1.02 * n_prb * LTEA_PRB_SUBCARRIERS * LTEA_SUBCARRIER_HZ;
}

int ltea_samples_clean(const ltea_cf *in, int count, ltea_cf *out)
{
    int replaced;
    ltea_kernels()->keep_below(in, MAX_SAMPLE_POWER, count, out, &replaced);
    return replaced;
}

ltea_demodulator *ltea_demodulator_create(int subcarriers, double rate, ltea_error *error)
{
    const int whole = (int)lround(rate / LTEA_SUBCARRIER_HZ);
    const int size = 1 << bits_for((int)(whole * (1.002 + SLOPE)) + subcarriers + 6);
    if (!ltea_fft_prepare(whole, error) || !ltea_fft_prepare(size, error))
        return NULL;
    ltea_demodulator *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    *d = (ltea_demodulator){.half = subcarriers / 2, .rate = rate, .size = size, .whole = whole};
    ADD_ARRAY(d, time, size, error);
    ADD_ARRAY(d, bins, size, error);
    ADD_ARRAY(d, kernel, size, error);
    ADD_ARRAY(d, chirp, size, error);
    ADD_ARRAY(d, wave, 2 * whole, error);
    return ltea_finish(d);
}

bool ltea_recording_check(const ltea_recording *r, int antennas, ltea_error *error)
{
    for (int antenna = 0; r->count > 0 && antenna < antennas; antenna++) {
        if (!r->antenna[antenna])
            return ltea_fail(error, "the recording has %d antennas; it needs %d", antenna,
                             antennas);
    }
    return true;
}

ltea_cf ltea_recording_mean(const ltea_recording *r, int antenna, int64_t from, int64_t count)
{
    const int64_t first = from > r->first ? from - r->first : 0;
    const int64_t end = from + count < r->first + r->count ? from + count - r->first : r->count;
    if (end <= first)
        return 0;
    double complex sum;
    ltea_kernels()->sum(r->antenna[antenna] + first, (int)(end - first), &sum);
    return (ltea_cf)(sum / (double)(end - first));
}

static void load(ltea_demodulator *d, const ltea_recording *r, int antenna, const ltea_timing *t,
                 int64_t first, int count)
{
    const int64_t from = first > r->first ? first : r->first;
    const int64_t to = first + count < r->first + r->count ? first + count : r->first + r->count;
    const double step = -t->frequency / d->rate;
    if (to - from < count)
        memset(d->time, 0, count * sizeof *d->time);
    if (to > from)
        ltea_kernels()->rotate(r->antenna[antenna] + (from - r->first), t->dc[antenna],
                               precise_phasor(step * ((double)from - t->start)),
                               precise_phasor(step), (int)(to - from), d->time + (from - first));
}

/* k m = (k^2 + m^2 - (k - m)^2) / 2 turns the transform into a convolution. */
static void update_chirps(ltea_demodulator *d, double length)
{
    if (fabs(length - d->chirp_length) * d->half <= TOLERANCE / 2 * length)
        return;
    d->chirp_length = length;
    for (int i = 0; i < d->size; i++)
        d->chirp[i] = phasor(-0.5 * i * i / length);
    for (int i = 0; i < d->size; i++)
        d->time[i] = conjf(d->chirp[i <= d->half ? i : d->size - i]) / (float)d->size;
    fftwf_execute_dft(ltea_fft_plan(d->size, false), d->time, d->kernel);
}

/* Leaves subcarrier k in d->bins[k mod d->size], and returns the first sample that it took. */
static int64_t chirp_transform(ltea_demodulator *d, const ltea_recording *r, int antenna,
                               const ltea_timing *t, double edge, double length)
{
    update_chirps(d, length);
    const double slope = fmax(SLOPE * length, 2);
    const int64_t first = (int64_t)ceil(edge - slope / 2);
    const int count = (int)(length + slope) + 1;
    load(d, r, antenna, t, first, count);
    for (int i = 0; i <= (int)slope + 1; i++) {
        const double rising = ((double)first + i - edge) / slope + 0.5;
        const double falling = (edge + length - (double)(first + count - 1 - i)) / slope + 0.5;
        d->time[i] *= (float)pow(sin(M_PI_2 * fmin(fmax(rising, 0), 1)), 2);
        d->time[count - 1 - i] *= (float)pow(sin(M_PI_2 * fmin(fmax(falling, 0), 1)), 2);
    }
    volk_32fc_x2_multiply_32fc(d->time, d->time, d->chirp, count);
    memset(d->time + count, 0, (d->size - count) * sizeof *d->time);
    fftwf_execute_dft(ltea_fft_plan(d->size, false), d->time, d->bins);
    volk_32fc_x2_multiply_32fc(d->time, d->bins, d->kernel, d->size);
    fftwf_execute_dft(ltea_fft_plan(d->size, true), d->time, d->bins);
    for (int k = 1; k <= d->half; k++) {
        d->bins[k] *= d->chirp[k];
        d->bins[d->size - k] *= d->chirp[k];
    }
    return first;
}

void ltea_demodulate_symbol(ltea_demodulator *d, const ltea_recording *r, int antenna,
                            const ltea_timing *t, double after, float gain, ltea_cf *row)
{
    double length = d->rate * (1 + t->clock_error) / LTEA_SUBCARRIER_HZ;
    const double useful = t->start + after * length;
    const double edge = useful - ADVANCE * length;
    int size = d->size;
    int64_t first = llround(edge);
    if (fabs(length - d->whole) * d->half <= TOLERANCE * length) {
        length = size = d->whole;
        load(d, r, antenna, t, first, size);
        fftwf_execute_dft(ltea_fft_plan(size, false), d->time, d->bins);
    } else {
        first = chirp_transform(d, r, antenna, t, edge, length);
    }
    const double step = (useful - (double)first) / length;
    const double complex turn = precise_phasor(step);
    ltea_kernels()->rotate(d->bins + size - d->half, 0,
                           precise_phasor(-d->half * step) * (gain / length), turn, d->half, row);
    ltea_kernels()->rotate(d->bins + 1, 0, turn * (gain / length), turn, d->half, row + d->half);
}

void ltea_demodulate_subframe(ltea_demodulator *d, const ltea_cell *cell, int antennas,
                              const ltea_recording *r, const ltea_timing *t, ltea_cf *grids)
{
    const int size = ltea_fft_size(cell);
    for (int antenna = 0; antenna < antennas; antenna++) {
        for (int symbol = 0, at = 0; symbol < ltea_symbols(cell);
             symbol++, at += size, grids += 2 * d->half) {
            at += ltea_cp_samples(cell, symbol);
            ltea_demodulate_symbol(d, r, antenna, t, (double)at / size, sqrtf((float)size), grids);
        }
    }
}

/* Spreads a row over `size` bins, for a signal that is read from `turns` useful lengths on. */
static void fill_bins(ltea_demodulator *d, const ltea_cf *row, float gain, double turns, int size)
{
    const double complex turn = precise_phasor(turns);
    memset(d->bins, 0, size * sizeof *d->bins);
    ltea_kernels()->rotate(row, 0, precise_phasor(-d->half * turns) * gain, turn, d->half,
                           d->bins + size - d->half);
    ltea_kernels()->rotate(row + d->half, 0, turn * gain, turn, d->half, d->bins + 1);
}

/* The adjoint of chirp_transform. It leaves `count` samples, at most d->whole, in d->time. */
static void inverse_chirp_transform(ltea_demodulator *d, int count)
{
    for (int k = 1; k <= d->half; k++) {
        d->bins[k] *= conjf(d->chirp[k]);
        d->bins[d->size - k] *= conjf(d->chirp[k]);
    }
    fftwf_execute_dft(ltea_fft_plan(d->size, false), d->bins, d->time);
    volk_32fc_x2_multiply_conjugate_32fc(d->bins, d->time, d->kernel, d->size);
    fftwf_execute_dft(ltea_fft_plan(d->size, true), d->bins, d->time);
    volk_32fc_x2_multiply_conjugate_32fc(d->time, d->time, d->chirp, count);
}

/* Leaves `count` samples of a symbol in d->wave, from `offset` samples into its useful part on. */
static void modulate(ltea_demodulator *d, const ltea_cf *row, float gain, double length,
                     double offset, int count)
{
    if (fabs(length - d->whole) * d->half <= REVERSE_TOLERANCE * length) {
        const int middle = count / 2; /* is exact, so that the ends share the error */
        fill_bins(d, row, gain, (offset + middle) / length, d->whole);
        fftwf_execute_dft(ltea_fft_plan(d->whole, true), d->bins, d->time);
        memcpy(d->wave, d->time + d->whole - middle, middle * sizeof *d->wave);
        memcpy(d->wave + middle, d->time, (count - middle) * sizeof *d->wave);
        return;
    }
    update_chirps(d, length);
    for (int done = 0; done < count; done += d->whole) {
        const int piece = min_int(d->whole, count - done);
        fill_bins(d, row, gain, (offset + done) / length, d->size);
        inverse_chirp_transform(d, piece);
        memcpy(d->wave + done, d->time, piece * sizeof *d->wave);
    }
}

void ltea_subtract_subframe(ltea_demodulator *d, const ltea_cell *cell, int antennas,
                            const ltea_cf *grids, int symbols, const ltea_timing *t,
                            ltea_cf *const *samples, int64_t first, int64_t count)
{
    const int size = ltea_fft_size(cell);
    const double length = d->rate * (1 + t->clock_error) / LTEA_SUBCARRIER_HZ;
    const double slope = fmax(BLUR * d->rate, 1);
    const double step = t->frequency / d->rate;
    for (int symbol = 0, at = 0; symbol < symbols; symbol++, at += size) {
        const double begin = t->start + at * length / size - 0.5;
        at += ltea_cp_samples(cell, symbol);
        const double useful = t->start + at * length / size;
        const double end = useful + length - 0.5;
        const int64_t from = (int64_t)fmax(ceil(begin - slope / 2), (double)first);
        const int64_t to = (int64_t)fmin(ceil(end + slope / 2), (double)(first + count));
        const int n = (int)fmax((double)(to - from), 0);
        for (int antenna = 0; n > 0 && antenna < antennas; antenna++) {
            modulate(d, grids + antenna * ltea_grid_size(cell) + symbol * 2 * d->half,
                     1 / sqrtf((float)size), length, (double)from - useful, n);
            for (int i = 0; i < min_int((int)slope + 1, n); i++) {
                d->wave[i] *= (float)fmin(((double)(from + i) - begin) / slope + 0.5, 1);
                d->wave[n - 1 - i] *= (float)fmin((end - (double)(to - 1 - i)) / slope + 0.5, 1);
            }
            ltea_kernels()->rotate(d->wave, 0, precise_phasor(step * ((double)from - t->start)),
                                   precise_phasor(step), n, d->wave);
            ltea_kernels()->mix(&(const ltea_cf *){d->wave}, &(ltea_cf){-1}, 1, n, true,
                                samples[antenna] + (from - first));
        }
    }
}
