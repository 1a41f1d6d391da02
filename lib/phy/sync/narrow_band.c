#include "sync/narrow_band.h"

#include "base/base.h"

/* The band ends at a third of the rate and its first alias begins at two, so few taps will do. */
enum { PHASES = 64, REACH = 6 };

struct ltea_narrow_filter {
    double step;
    int taps;
    float weights[]; /* [PHASES][taps] */
};

int ltea_useful_start(const ltea_cell *cell, int symbol)
{
    int start = symbol * NARROW_SYMBOL;
    for (int i = 0; i <= symbol; i++)
        start += ltea_cp_samples(cell, i);
    return start;
}

void ltea_narrow_advance(ltea_timing *timing, int subframes)
{
    timing->start += subframes * NARROW_SUBFRAME * (1 + timing->clock_error);
    timing->subframe = (timing->subframe + subframes % 10 + 10) % 10;
}

void ltea_narrow_rewind(ltea_timing *timing)
{
    const double length = NARROW_SUBFRAME * (1 + timing->clock_error);
    ltea_narrow_advance(timing, -(int)floor((timing->start + 5) / length));
}

bool ltea_narrow_has_slot(const ltea_recording *narrow, const ltea_timing *timing)
{
    return timing->start + 0.5 * NARROW_SUBFRAME - 8 <= (double)narrow->count;
}

ltea_narrow_filter *ltea_narrow_filter_create(double rate, ltea_error *error)
{
    const double step = rate / NARROW_RATE;
    const double width = fmax(step, 1);
    const int taps = 2 * (int)ceil(REACH * width);
    ltea_narrow_filter *f = ltea_create(sizeof *f + sizeof(float) * PHASES * taps, error);
    if (!f)
        return NULL;
    f->step = step;
    f->taps = taps;
    for (int phase = 0; phase < PHASES; phase++) {
        for (int i = 0; i < taps; i++) {
            const double x = i + 1 - 0.5 * taps - (double)phase / PHASES;
            f->weights[phase * taps + i] =
                (float)(sinc(x / width) / width * pow(cos(M_PI * x / taps), 2));
        }
    }
    return f;
}

/* VOLK 2.5 has this kernel, but its unaligned version crashes on unaligned weights. */
static ltea_cf dot_product(const ltea_cf *samples, const float *weights, int count)
{
    enum { LANES = 4 };
    ltea_cf sums[LANES] = {0};
    int i = 0;
    for (; i + LANES <= count; i += LANES) {
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += samples[i + lane] * weights[i + lane];
    }
    for (; i < count; i++)
        sums[0] += samples[i] * weights[i];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

void ltea_narrow_band(const ltea_narrow_filter *f, const ltea_recording *r, int antenna, ltea_cf dc,
                      int64_t from, int count, ltea_cf *out)
{
    for (int n = 0; n < count; n++) {
        const int64_t place = llround(n * f->step * PHASES);
        const int64_t first = from + place / PHASES + 1 - f->taps / 2 - r->first;
        const int64_t skipped = first < 0 ? -first : 0;
        const int64_t taps = (first + f->taps > r->count ? r->count - first : f->taps) - skipped;
        out[n] = taps <= 0
                     ? 0
                     : dot_product(r->antenna[antenna] + first + skipped,
                                   f->weights + place % PHASES * f->taps + skipped, (int)taps) -
                           dc;
    }
}
