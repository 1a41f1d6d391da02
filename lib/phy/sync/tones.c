/* A periodogram proposes tones. One counts if it keeps its amplitude and phase through the span,
 * which no subcarrier does, or if it towers over the spectrum beside it. Fitting its amplitude and
 * frequency anew in each span takes only a thousandth of a narrow cell's signal with it. */
#include "sync/tones.h"

#include "base/base.h"
#include "base/quantile.h"
#include "grid/fft.h"
#include "simd/kernels.h"

#include <volk/volk.h>

enum {
    MAX_SIZE = 16384,
    PARTS = 16, /* of a span, each about as long as a symbol */
    LOBE = 2,   /* bins to either side that a tone fills */
    BESIDE = 8, /* bins beyond those, on either side, that give the floor */
    PROPOSALS = 2 * MAX_TONES
};

/* Powers over the floor. */
static const float PROPOSED = 12, TOWERING = 1000;
/* The steady share of the power in a subcarrier's width: that of a tone 6 dB above the rest.
 * Noise reaches it once in 1e9. */
static const float STEADY = 0.8F;
/* Under this share a tone does little harm, and its fit would take the cell's data with it. */
static const float GONE = 0.45F;

struct ltea_tone_canceller {
    double rate;
    int size; /* of the periodogram */
    float *window, *power;
    ltea_cf *turned, *bins;
};

typedef struct {
    double turns;
    ltea_cf amplitude; /* at sample 0 */
    float steady;
} tone_fit;

typedef struct {
    int bin;
    float power, floor;
} proposal;

ltea_tone_canceller *ltea_tone_canceller_create(double rate, int longest, ltea_error *error)
{
    int size = MAX_SIZE;
    while (size > rate / 1000)
        size /= 2;
    ltea_tone_canceller *c = NULL;
    if (!ltea_fft_prepare(size, error) || !(c = ltea_create(sizeof *c, error)))
        return NULL;
    c->rate = rate;
    c->size = size;
    ADD_ARRAY(c, power, size, error);
    ADD_ARRAY(c, turned, longest, error);
    ADD_ARRAY(c, bins, size, error);
    if (ADD_ARRAY(c, window, size, error)) {
        for (int n = 0; n < size; n++)
            c->window[n] = (float)pow(sin(M_PI * n / size), 2);
    }
    return ltea_finish(c);
}

/* Turns `parts` back by the mean step of phase between those that lie `distance` apart, and returns
 * that step for neighbours, in turns. */
static double straighten(double complex *parts, int distance)
{
    double complex products = 0;
    for (int i = distance; i < PARTS; i++)
        products += parts[i] * conj(parts[i - distance]);
    const double step = carg(products) / (2 * M_PI * distance);
    for (int i = 0; i < PARTS; i++)
        parts[i] *= precise_phasor(-step * (i + 0.5));
    return step;
}

/* Fits the amplitude, and the frequency near `turns`. */
static tone_fit fit_tone(ltea_tone_canceller *c, const ltea_cf *seen, int count, ltea_cf dc,
                         double turns)
{
    const int part = count / PARTS;
    ltea_kernels()->rotate(seen, dc, 1, precise_phasor(-turns), PARTS * part, c->turned);
    double complex parts[PARTS];
    for (int i = 0; i < PARTS; i++)
        ltea_kernels()->sum(c->turned + i * part, part, &parts[i]);
    double step = 0;
    for (int distance = 1; distance < PARTS; distance *= 3)
        step += straighten(parts, distance);
    double complex sum = 0;
    double energy = 0;
    for (int i = 0; i < PARTS; i++) {
        sum += parts[i];
        energy += creal(parts[i] * conj(parts[i]));
    }
    return (tone_fit){
        turns + step / part,
        (ltea_cf)(sum / (PARTS * part * sinc(step)) * precise_phasor(step / part / 2)),
        energy > 0 ? (float)(creal(sum * conj(sum)) / (PARTS * energy)) : 0};
}

static void subtract_from(const tone_fit *tone, ltea_cf *samples, int count)
{
    ltea_kernels()->rotate(samples, 0, 1, precise_phasor(-tone->turns), count, samples);
    ltea_kernels()->rotate(samples, tone->amplitude, 1, precise_phasor(tone->turns), count,
                           samples);
}

static void subtract(const tone_fit *tone, ltea_cf *seen, ltea_cf *samples, int count)
{
    subtract_from(tone, samples, count);
    if (seen != samples)
        subtract_from(tone, seen, count);
}

bool ltea_tones_subtract(ltea_tone_canceller *c, ltea_tones *tones, ltea_cf *seen, ltea_cf *samples,
                         int count, ltea_cf dc)
{
    const int known = tones->count;
    tones->count = 0;
    for (int i = 0; i < known && count >= PARTS; i++) {
        const tone_fit fit = fit_tone(c, seen, count, dc, tones->turns[i]);
        if (fit.steady > GONE) {
            subtract(&fit, seen, samples, count);
            tones->turns[tones->count++] = fit.turns;
        }
    }
    return tones->count == known;
}

static float power_at(const ltea_tone_canceller *c, int bin)
{
    return c->power[bin & (c->size - 1)];
}

static bool stands_out(const ltea_tone_canceller *c, int bin, proposal *p)
{
    const float power = power_at(c, bin);
    /* Most bins fail this first test, which is cheap. */
    if (!(power > power_at(c, bin - 1) && power >= power_at(c, bin + 1) &&
          power > 2 * (power_at(c, bin - LOBE - 2) + power_at(c, bin + LOBE + 2))))
        return false;
    float beside[2 * BESIDE];
    int under = 0;
    for (int i = 0; i < 2 * BESIDE; i++) {
        beside[i] = power_at(c, bin + (i % 2 ? 1 : -1) * (LOBE + 1 + i / 2));
        under += PROPOSED * beside[i] < power;
    }
    if (under < 3 * BESIDE / 2)
        return false;
    *p = (proposal){bin, power, ltea_quantile(beside, 2 * BESIDE, 0.5)};
    return true;
}

/* Returns their number; the strongest is first. */
static int propose(ltea_tone_canceller *c, const ltea_cf *seen, ltea_cf dc, proposal *proposals)
{
    for (int n = 0; n < c->size; n++)
        c->turned[n] = (seen[n] - dc) * c->window[n];
    fftwf_execute_dft(ltea_fft_plan(c->size, false), c->turned, c->bins);
    volk_32fc_magnitude_squared_32f(c->power, c->bins, c->size);
    int count = 0;
    for (int bin = 0; bin < c->size; bin++) {
        proposal p;
        if (!stands_out(c, bin, &p) ||
            (count == PROPOSALS && p.power <= proposals[count - 1].power))
            continue;
        int i = min_int(count, PROPOSALS - 1);
        for (; i > 0 && proposals[i - 1].power < p.power; i--)
            proposals[i] = proposals[i - 1];
        proposals[i] = p;
        count = min_int(count + 1, PROPOSALS);
    }
    return count;
}

bool ltea_tones_find(ltea_tone_canceller *c, ltea_tones *tones, ltea_cf *seen, ltea_cf *samples,
                     int count, ltea_cf dc)
{
    const int known = tones->count;
    if (count < c->size || known == MAX_TONES)
        return false;
    proposal proposals[PROPOSALS];
    const int proposed = propose(c, seen + (count - c->size) / 2, dc, proposals);
    for (const proposal *p = proposals; p < proposals + proposed && tones->count < MAX_TONES; p++) {
        /* Under a Hann window, the three magnitudes of a tone give its place between the bins. */
        const float below = sqrtf(power_at(c, p->bin - 1));
        const float above = sqrtf(power_at(c, p->bin + 1));
        const double bin = p->bin + 2.0 * (above - below) / (below + 2 * sqrtf(p->power) + above);
        const tone_fit fit = fit_tone(c, seen, count, dc, bin / c->size);
        if (!(fit.steady > STEADY || (p->power > TOWERING * p->floor && fit.steady > GONE)))
            continue;
        subtract(&fit, seen, samples, count);
        tones->turns[tones->count++] = fit.turns;
    }
    return tones->count > known;
}
