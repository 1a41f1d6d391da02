/* A sinc under a Kaiser window, stored for so many phases that the nearest one will do. It passes
 * the cell's band, and stops at that band's first image about the lower of the two rates. The
 * length follows from the room between them, so a rate that barely covers the cell costs more. */
#include "grid/resampler.h"

#include "base/base.h"
#include "grid/numerology.h"
#include "simd/kernels.h"

/* The filter's ripple lies so far down, and further where its length is rounded up. */
static const double LEAST_DB = 60;
static const double MOST_DB = 80;
/* Phases in a cycle at the band's edge. Taking the nearest then errs by -61 dB RMS. */
static const double PHASES_PER_CYCLE = 2048;

struct ltea_resampler {
    int taps, phase_bits;
    bool same_rate;
    _Alignas(64) float weights[]; /* as in ltea_polyphase */
};

static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 30; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double ltea_kaiser(double x, double beta)
{
    return bessel_i0(beta * sqrt(1 - x * x)) / bessel_i0(beta);
}

ltea_resampler *ltea_resampler_create(const ltea_cell *cell, double in_rate, double out_rate,
                                      ltea_error *error)
{
    /* Widths as fractions of the input rate. */
    const double band = (ltea_subcarriers(cell) + 1) * LTEA_SUBCARRIER_HZ / in_rate;
    const double passed = fmin(out_rate / in_rate, 1);
    /* Kaiser's rules for the length and the shape. */
    const double db_per_tap = 2.285 * 2 * M_PI * (passed - band);
    const int taps = 4 * (int)ceil((LEAST_DB - 8) / db_per_tap / 4);
    const double beta = 0.1102 * (fmin(8 + taps * db_per_tap, MOST_DB) - 8.7);
    const int phase_bits = bits_for((int)ceil(PHASES_PER_CYCLE * band / 2));
    const int phases = 1 << phase_bits;

    ltea_resampler *r = ltea_create(sizeof *r + 2 * sizeof(float) * phases * taps, error);
    if (!r)
        return NULL;
    r->taps = taps;
    r->phase_bits = phase_bits;
    r->same_rate = in_rate == out_rate;
    float *weight = r->weights;
    for (int phase = 0; phase < phases; phase++) {
        for (int i = 0; i < taps; i++, weight += 2) {
            const double x = i + 1 - 0.5 * taps - (double)phase / phases;
            weight[0] = weight[1] =
                (float)(passed * sinc(passed * x) * ltea_kaiser(2 * x / taps, beta));
        }
    }
    return r;
}

int ltea_resampler_reach(const ltea_resampler *resampler)
{
    return resampler->taps / 2 + 1;
}

bool ltea_resampler_copies(const ltea_resampler *resampler, double position, double step)
{
    return resampler->same_rate && step == 1 && position == floor(position);
}

void ltea_resample(const ltea_resampler *r, const ltea_cf *in, double position, double step,
                   int count, ltea_cf *out)
{
    if (ltea_resampler_copies(r, position, step)) {
        memcpy(out, in + (ptrdiff_t)position, count * sizeof *out);
        return;
    }
    /* Half a phase more makes the kernel's truncation a rounding. */
    const double rounded = position + ldexp(0.5, -r->phase_bits);
    const double whole = floor(rounded);
    const ltea_polyphase filter = {r->weights, r->phase_bits, r->taps,
                                   (uint64_t)ldexp(rounded - whole, 32),
                                   (uint64_t)llround(ldexp(step, 32))};
    ltea_kernels()->resample(&filter, in + (ptrdiff_t)whole + 1 - r->taps / 2, count, out);
}
