/* The 48 pilots that a port has in the centre of a subframe are added in phase for every delay, and
 * the powers of that profile are added over the window. A cell shows within a few microseconds of
 * its PSS. The delays further off show what chance gives, whatever the interference is. */
#include "sync/crs_fit.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "grid/fft.h"
#include "grid/port_pilots.h"
#include "sync/crs_sums.h"
#include "sync/narrow_band.h"

/* Delays in points, of which the profile repeats every 85. */
enum {
    PER_SYMBOL = NARROW_SUBCARRIERS / 6,
    PILOTS = CRS_SYMBOLS * PER_SYMBOL,
    MAX_SUBFRAMES = LTEA_LONG_SEARCH_MS + 1,
    POINTS_PER_SAMPLE = DELAY_POINTS / NARROW_SYMBOL,
    NEAR = 12,         /* a cell's paths lie so close to its strongest one */
    FAR = 72,          /* and the delays between these are empty */
    EMPTY_DELAYS = 16, /* the independent ones among those */
    EARLIEST = -32,    /* of those that are kept */
    KEPT = 128
};
static const double MOST_CLOCK_ERROR = 200e-6, UNKNOWN_CLOCK_SPREAD = 80e-6;

/* How well a lead knows its carrier. In TDD with the extended prefix, nothing else tells it from
 * one that is 4 kHz off. */
static const double LEAD_SPREAD_HZ = 700;

typedef struct {
    double time; /* in subframes from the middle of the window */
    int number;
    ltea_cf pilots[LTEA_MAX_ANTENNAS][CRS_SYMBOLS][PER_SYMBOL]; /* at a mean power of 1 */
    float profile[KEPT];
} subframe;

/* A delay that changes evenly, in points. */
typedef struct {
    double middle, slope;
} line;

struct ltea_crs_fit {
    ltea_cf bins[DELAY_POINTS], taps[DELAY_POINTS];
    int antennas, port, count;
    double middle; /* in subframes from the first */
    ltea_demodulator *demodulator;
    subframe subframes[MAX_SUBFRAMES];
    ltea_cf grids[LTEA_MAX_ANTENNAS * LTEA_MAX_SYMBOLS * NARROW_SUBCARRIERS];
};

ltea_crs_fit *ltea_crs_fit_create(int antennas, ltea_demodulator *demodulator, ltea_error *error)
{
    ltea_crs_fit *f = NULL;
    if (!ltea_fft_prepare(DELAY_POINTS, error) || !(f = ltea_create(sizeof *f, error)))
        return NULL;
    f->antennas = antennas;
    f->demodulator = demodulator;
    return f;
}

/* Reads the symbols with CRS into f->grids. At 150 ppm a symbol's length is as good as nominal. */
static void read_symbols(ltea_crs_fit *f, const ltea_recording *narrow, const ltea_cell *cell,
                         ltea_timing timing)
{
    const double stretch = 1 + timing.clock_error;
    timing.clock_error = 0;
    for (int i = 0; i < f->antennas * CRS_SYMBOLS; i++) {
        const int symbol = ltea_crs_symbol(cell, i % CRS_SYMBOLS);
        ltea_demodulate_symbol(
            f->demodulator, narrow, i / CRS_SYMBOLS, &timing,
            stretch * ltea_useful_start(cell, symbol) / NARROW_SYMBOL, sqrtf(NARROW_SYMBOL),
            f->grids + i / CRS_SYMBOLS * ltea_grid_size(cell) + symbol * NARROW_SUBCARRIERS);
    }
}

/* Moves to the next subframe, this one included, that is sure to be downlink as a whole. */
static bool find_downlink(const ltea_recording *narrow, const ltea_cell *cell, ltea_timing *timing)
{
    while (ltea_crs_symbols(cell, timing->subframe) < ltea_symbols(cell))
        ltea_narrow_advance(timing, 1);
    return ltea_narrow_has_slot(narrow, timing);
}

/* A symbol that is much louder than the others of its subframe has been hit, and counts less. */
static void normalise(ltea_cf (*pilots)[PER_SYMBOL])
{
    float powers[CRS_SYMBOLS] = {0};
    float mean = 0;
    for (int i = 0; i < PILOTS; i++) {
        powers[i / PER_SYMBOL] += power_of(pilots[i / PER_SYMBOL][i % PER_SYMBOL]) / PER_SYMBOL;
        mean += power_of(pilots[i / PER_SYMBOL][i % PER_SYMBOL]) / PILOTS;
    }
    for (int i = 0; i < CRS_SYMBOLS; i++) {
        const float power = fmaxf(powers[i], mean / 2);
        for (int m = 0; m < PER_SYMBOL; m++)
            pilots[i][m] *= power > 1e-30F ? 1 / sqrtf(power) : 0;
    }
}

static void read_pilots(ltea_crs_fit *f, const ltea_recording *narrow, const ltea_cell *cell,
                        ltea_timing timing)
{
    const double first = timing.start;
    f->middle = 0;
    for (f->count = 0; f->count < MAX_SUBFRAMES && find_downlink(narrow, cell, &timing);
         ltea_narrow_advance(&timing, 1)) {
        subframe *sf = &f->subframes[f->count++];
        sf->number = timing.subframe;
        sf->time = round((timing.start - first) / NARROW_SUBFRAME);
        f->middle += (sf->time - f->middle) / f->count;
        read_symbols(f, narrow, cell, timing);
        for (int i = 0; i < CRS_SYMBOLS; i++) {
            ltea_cf pilots[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
            ltea_crs_extract(cell, sf->number, f->port, ltea_crs_symbol(cell, i), f->antennas,
                             f->grids, pilots);
            for (int antenna = 0; antenna < f->antennas; antenna++)
                memcpy(sf->pilots[antenna][i], pilots[antenna], sizeof sf->pilots[antenna][i]);
        }
        for (int antenna = 0; antenna < f->antennas; antenna++)
            normalise(sf->pilots[antenna]);
    }
    for (int i = 0; i < f->count; i++)
        f->subframes[i].time -= f->middle;
}

/* The carrier offset in Hz, within `reach`. The phase between two signals a time T apart tells it
 * only modulo 1 / T, so this searches for the offset that fits several distances at once: those
 * between the symbols with CRS, and that of a `lead`'s SSS. Each term is a log-likelihood. */
static double residual_frequency(const ltea_crs_fit *f, const ltea_cell *cell,
                                 const ltea_cell_lead *lead, double reach)
{
    enum { PAIRS = CRS_SYMBOLS * (CRS_SYMBOLS - 1) / 2, STEPS = 150 };
    double complex seen[PAIRS + 1] = {0};
    double seconds[PAIRS + 1] = {0};
    for (int n = 0; n < f->count * f->antennas; n++) {
        ltea_cf sums[CRS_SYMBOLS] = {0};
        for (int i = 0; i < PILOTS; i++)
            sums[i / PER_SYMBOL] += f->subframes[n / f->antennas]
                                        .pilots[n % f->antennas][i / PER_SYMBOL][i % PER_SYMBOL];
        for (int later = 1, pair = 0; later < CRS_SYMBOLS; later++) {
            for (int earlier = 0; earlier < later; earlier++, pair++) {
                seen[pair] += 2 * sums[later] * conjf(sums[earlier]) / PILOTS;
                seconds[pair] = (double)(ltea_useful_start(cell, ltea_crs_symbol(cell, later)) -
                                         ltea_useful_start(cell, ltea_crs_symbol(cell, earlier))) /
                                NARROW_RATE;
            }
        }
    }
    if (lead) {
        seen[PAIRS] = 2 * lead->metric * lead->sum / cabsf(lead->sum);
        seconds[PAIRS] = lead->seconds;
    }
    double best = -INFINITY;
    double best_offset = 0;
    for (int step = -STEPS; step <= STEPS; step++) {
        const double offset = reach * step / STEPS;
        double fit = lead ? -pow(offset / LEAD_SPREAD_HZ, 2) / 2 : 0;
        for (int i = 0; i <= PAIRS; i++)
            fit += creal(seen[i] * phasor(-offset * seconds[i]));
        best_offset = fit > best ? offset : best_offset;
        best = fmax(best, fit);
    }
    return best_offset;
}

static void make_profiles(ltea_crs_fit *f, const ltea_cell *cell)
{
    fftwf_plan plan = ltea_fft_plan(DELAY_POINTS, true);
    for (subframe *sf = f->subframes; sf < f->subframes + f->count; sf++) {
        memset(sf->profile, 0, sizeof sf->profile);
        for (int antenna = 0; antenna < f->antennas; antenna++) {
            memset(f->bins, 0, sizeof f->bins);
            for (int i = 0; i < CRS_SYMBOLS; i++) {
                const int offset = ltea_crs_offset(cell, f->port, ltea_crs_symbol(cell, i));
                for (int m = 0; m < PER_SYMBOL; m++)
                    f->bins[(ltea_centre_subcarrier(offset + 6 * m) + DELAY_POINTS) %
                            DELAY_POINTS] += sf->pilots[antenna][i][m];
            }
            fftwf_execute_dft(plan, f->bins, f->taps);
            for (int i = 0; i < KEPT; i++)
                sf->profile[i] += power_of(f->taps[(EARLIEST + i + DELAY_POINTS) % DELAY_POINTS]);
        }
    }
}

/* The mean of the profiles along a line, with a parabola between their points. */
static double power_along(const ltea_crs_fit *f, line l)
{
    double sum = 0;
    for (const subframe *sf = f->subframes; sf < f->subframes + f->count; sf++) {
        const double place = l.middle + l.slope * sf->time - EARLIEST;
        const int point = clamp_int((int)(place + 0.5), 1, KEPT - 2);
        const float *p = sf->profile + point;
        const double x = place - point;
        sum += p[0] + x * (p[1] - p[-1]) / 2 + x * x * (p[1] + p[-1] - 2 * p[0]) / 2;
    }
    return sum / f->count;
}

/* In points per subframe. */
static double slope_of(double clock_error)
{
    return clock_error * POINTS_PER_SAMPLE * NARROW_SUBFRAME;
}

/* The line of the strongest path: within 6 points of the PSS, and as many more at the ends. */
static line strongest_line(const ltea_crs_fit *f, double clock_error)
{
    const double half = fmax(f->subframes[f->count - 1].time, 1);
    const int slopes = f->count > 1 ? 6 : 0;
    line best = {0};
    double highest = power_along(f, best);
    for (int round = 0; round < 3; round++) {
        const double step = pow(6, -round);
        const line from = best;
        for (int i = -slopes; i <= slopes; i++) {
            for (int j = -6; j <= 6; j++) {
                const line l = {from.middle + j * step, from.slope + i * step / half};
                const double power =
                    fabs(l.slope + slope_of(clock_error)) < slope_of(MOST_CLOCK_ERROR)
                        ? power_along(f, l)
                        : 0;
                best = power > highest ? l : best;
                highest = fmax(highest, power);
            }
        }
    }
    return best;
}

/* The empty delays: their mean, and how many independent terms their spread shows them to have.
 * Interference that repeats in every frame leaves one for each subframe number. */
static double chance_power(const ltea_crs_fit *f, line l, double *terms)
{
    double sum = 0;
    double squares = 0;
    const int count = FAR - (NEAR + 4);
    for (int i = 0; i < count; i++) {
        const double power = power_along(f, (line){l.middle + NEAR + 4 + i, l.slope});
        sum += power;
        squares += power * power;
    }
    const double mean = sum / count;
    unsigned numbers = 0;
    for (int i = 0; i < f->count; i++)
        numbers |= 1U << f->subframes[i].number;
    const double shown = mean * mean / fmax(squares / count - mean * mean, 1e-30);
    *terms = fmin(fmax(shown, count_bits(numbers)), f->count * f->antennas);
    return mean;
}

/* The mean delay of the paths that stand out, from the strongest one. */
static double mean_delay(const ltea_crs_fit *f, line l, double floor)
{
    double sum = 0;
    double moment = 0;
    for (int i = -NEAR; i <= NEAR; i++) {
        const double power = fmax(power_along(f, (line){l.middle + i, l.slope}) - floor, 0);
        sum += power;
        moment += i * power;
    }
    return sum > 0 ? moment / sum : 0;
}

/* A path of `snr` in each subframe has its delay to 0.36 us over the root of that. Paths that fade
 * against each other move it by about 0.3 us over a window, however strong they are. */
static double clock_spread(const ltea_crs_fit *f, double snr)
{
    double squares = 0;
    for (int i = 0; i < f->count; i++)
        squares += pow(1e-3 * f->subframes[i].time, 2);
    const double variance =
        pow(0.36e-6, 2) * (1 + snr) / (snr * snr * f->antennas) + pow(0.3e-6, 2) * f->count / 12;
    return squares > 0 ? fmin(sqrt(variance / squares), UNKNOWN_CLOCK_SPREAD)
                       : UNKNOWN_CLOCK_SPREAD;
}

/* Of port 0. `least` bounds its share of the pilots' power, where the products are mostly noise. */
static void measure_quality(ltea_crs_fit *f, const ltea_search_window *w, const ltea_cell *cell,
                            double least, ltea_found_cell *found)
{
    ltea_crs_sums sums = {0};
    double received = 0;
    int count = 0;
    for (ltea_timing timing = found->timing; find_downlink(&w->flat, cell, &timing);
         ltea_narrow_advance(&timing, 1)) {
        /* Subframes 0, 4, 5 and 9 are never MBSFN, and a short window may have no choice. */
        if (f->count >= 10 && (timing.subframe + 1) % 5 > 1)
            continue;
        const int symbols = timing.start + NARROW_SUBFRAME - NARROW_SYMBOL < (double)w->flat.count
                                ? CRS_SYMBOLS
                                : 2;
        read_symbols(f, &w->flat, cell, timing);
        ltea_crs_sums_add(&sums, cell, timing.subframe, 0, symbols, f->antennas, f->grids);
        read_symbols(f, &w->received, cell, timing);
        received +=
            (ltea_crs_symbol_power(cell, symbols, f->antennas, f->grids) - received) / ++count;
    }
    const double total = sums.energy / max_int(sums.pairs, 1);
    const double coherent = fmax(creal(sums.across.sum) / max_int(sums.pairs, 1), least * total);
    ltea_crs_quality(cell, coherent, total, &found->power, &found->sinr);
    found->rsrq = ltea_rsrq(coherent, received);
}

double ltea_crs_fit_run(ltea_crs_fit *f, const ltea_search_window *w, const ltea_cell_lead *lead,
                        int port, ltea_found_cell *found)
{
    const ltea_cell *cell = &lead->cell;
    *found = (ltea_found_cell){.cell_id = cell->cell_id,
                               .cp = cell->cp,
                               .tdd = cell->duplex == LTEA_TDD,
                               .timing = lead->timing};
    ltea_timing *timing = &found->timing;
    f->port = port;
    ltea_narrow_rewind(timing);
    read_pilots(f, &w->flat, cell, *timing);
    if (f->count == 0)
        return 0;
    timing->frequency += residual_frequency(f, cell, lead, 4500);
    read_pilots(f, &w->flat, cell, *timing);
    make_profiles(f, cell);
    const line path = strongest_line(f, timing->clock_error);
    double terms;
    const double chance = chance_power(f, path, &terms);
    const double peak = power_along(f, path);
    if (!(peak > chance && chance > 0))
        return 0;
    const double ratio = peak / chance;
    const double start = path.middle - path.slope * f->middle;
    const double floor = chance + fmax(0.1 * (peak - chance), 2.5 * chance / sqrt(terms));
    const double delay = mean_delay(f, path, floor) / POINTS_PER_SAMPLE;
    timing->start += start / POINTS_PER_SAMPLE;
    timing->clock_error += path.slope / slope_of(1);
    timing->clock_spread = clock_spread(f, ratio - 1);
    read_pilots(f, &w->flat, cell, *timing);
    timing->frequency += residual_frequency(f, cell, NULL, 600);
    timing->start += delay;
    const double share = (peak - chance) / (PILOTS * PILOTS * f->antennas);
    measure_quality(f, w, cell, port == 0 ? share : 0.1 * share, found);
    ltea_narrow_rewind(timing);
    /* The log-likelihood ratio of an F test, since the power of chance is measured too. */
    return terms *
           ((EMPTY_DELAYS + 1) * log((ratio + EMPTY_DELAYS) / (EMPTY_DELAYS + 1)) - log(ratio));
}
