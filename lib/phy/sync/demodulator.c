#include "sync/demodulator.h"

#include "base/base.h"
#include "grid/fft.h"
#include "grid/numerology.h"

#include <volk/volk.h>

/* In useful lengths, of which the normal prefix has 0.07: how early the window starts, and the
 * width of its slopes. Echoes come late more often than early. */
static const double ADVANCE = 0.026;
static const double SLOPE = 0.016;
/* How far the outermost subcarrier may be from where the transform takes it, in subcarriers. */
static const double TOLERANCE = 0.004;

struct ltea_demodulator {
    int half; /* of the subcarriers */
    double rate;
    int size;            /* of the chirp transform */
    int whole;           /* the nominal useful length, rounded */
    double chirp_length; /* the useful length that the chirps are for */
    ltea_cf *time, *bins, *kernel, *chirp;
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
    int replaced = 0;
    for (int i = 0; i < count; i++) {
        const bool usable = power_of(in[i]) < 1e14F;
        out[i] = usable ? in[i] : 0;
        replaced += !usable;
    }
    return replaced;
}

ltea_demodulator *ltea_demodulator_create(int subcarriers, double rate)
{
    ltea_demodulator *d = ltea_allocate(1, sizeof *d);
    if (!d)
        return NULL;
    *d = (ltea_demodulator){
        .half = subcarriers / 2, .rate = rate, .whole = (int)lround(rate / LTEA_SUBCARRIER_HZ)};
    d->size = 1 << bits_for((int)(d->whole * (1.002 + SLOPE)) + subcarriers + 6);
    d->time = ltea_allocate(d->size, sizeof(ltea_cf));
    d->bins = ltea_allocate(d->size, sizeof(ltea_cf));
    d->kernel = ltea_allocate(d->size, sizeof(ltea_cf));
    d->chirp = ltea_allocate(d->size, sizeof(ltea_cf));
    if (d->time && d->bins && d->kernel && d->chirp && ltea_fft_plan(d->whole, false) &&
        ltea_fft_plan(d->size, false) && ltea_fft_plan(d->size, true))
        return d;
    ltea_demodulator_destroy(d);
    return NULL;
}

void ltea_demodulator_destroy(ltea_demodulator *d)
{
    if (!d)
        return;
    ltea_free(d->time);
    ltea_free(d->bins);
    ltea_free(d->kernel);
    ltea_free(d->chirp);
    ltea_free(d);
}

void ltea_rotate(ltea_cf *values, int count, double turns, double step, float gain)
{
    enum { BLOCK = 16 };
    const double complex one = cexp(2 * M_PI * I * step);
    double complex stride = 1;
    ltea_cf within[BLOCK];
    for (int i = 0; i < BLOCK; i++, stride *= one)
        within[i] = (ltea_cf)stride;
    double complex phase = gain * cexp(2 * M_PI * I * turns);
    for (int first = 0; first < count; first += BLOCK, phase *= stride) {
        const ltea_cf start = (ltea_cf)phase;
        for (int i = 0; i < min_int(BLOCK, count - first); i++)
            values[first + i] *= start * within[i];
    }
}

ltea_cf ltea_recording_mean(const ltea_recording *r, int antenna, int64_t from, int64_t count)
{
    const int64_t first = from > r->first ? from - r->first : 0;
    const int64_t end = from + count < r->first + r->count ? from + count - r->first : r->count;
    double complex sum = 0;
    for (int64_t i = first; i < end; i++)
        sum += r->antenna[antenna][i];
    return end > first ? (ltea_cf)(sum / (double)(end - first)) : 0;
}

static void load(ltea_demodulator *d, const ltea_recording *r, int antenna, const ltea_timing *t,
                 int64_t first, int count)
{
    for (int i = 0; i < count; i++) {
        const int64_t at = first + i - r->first;
        d->time[i] = at >= 0 && at < r->count ? r->antenna[antenna][at] - t->dc[antenna] : 0;
    }
    const double step = -t->frequency / d->rate;
    ltea_rotate(d->time, count, step * ((double)first - t->start), step, 1);
}

/* k m = (k^2 + m^2 - (k - m)^2) / 2 turns the transform into a convolution. */
static void make_chirps(ltea_demodulator *d, double length)
{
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
    if (fabs(length - d->chirp_length) * d->half > TOLERANCE / 2 * length)
        make_chirps(d, length);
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
    memcpy(row, d->bins + size - d->half, d->half * sizeof *row);
    memcpy(row + d->half, d->bins + 1, d->half * sizeof *row);
    ltea_rotate(row, d->half, -d->half * step, step, gain / (float)length);
    ltea_rotate(row + d->half, d->half, step, step, gain / (float)length);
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
