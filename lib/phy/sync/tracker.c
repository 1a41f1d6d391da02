/* A Kalman filter follows the subframes' start and the clock, and a plain loop the carrier.
 *
 * Three tests watch the lock. Doubt gathers while CRS is faint. CRS cannot tell a jump by a sixth
 * of a symbol from none, so SSS, which has every subcarrier, checks for that. Where a wide cell
 * stays visible through a jump by several sixths, a look to either side shows it.
 *
 * With patience, faint CRS does not end the lock at once. The loops stop learning, so that noise
 * cannot lead them astray, and run on until the signal is back or the patience is used up. */
#include "sync/tracker.h"

#include "sync/crs_sums.h"
#include "sync/demodulator.h"

#include "base/base.h"

/* What chance and moving paths add in each subframe: to the start in seconds, and to the clock. */
static const double START_WANDER = 3e-9;
static const double CLOCK_WANDER = 1e-8;
/* Significances, in standard deviations. */
static const double CERTAIN = 5.5;
static const double FAINT = 1.5;
static const double MOST_DOUBT = 14;
static const double COASTING_DOUBT = 4;
/* A certain delay beyond this is taken as lost samples, and not as the clock's doing. */
static const double JUMP_SECONDS = 0.8e-6;

/* The doubt from SSS that ends the lock, and what a clearer CRS nearby adds to it with patience. */
enum { MOST_MISPLACED = 4, CLEARER_NEARBY = 6 };

struct ltea_tracker {
    ltea_cell cell;
    double rate;
    int antennas;
    ltea_demodulator *demodulator;
    ltea_timing timing;
    double start_variance, covariance; /* in seconds */
    int64_t subframes;
    double level, doubt;
    double coherent, total; /* powers of a pilot */
    int misplaced;          /* the doubt that SSS has raised */
    int patience, faint;    /* in subframes */
};

ltea_tracker *ltea_tracker_create(const ltea_cell *cell, double rate, int antennas,
                                  const ltea_timing *timing, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error) ||
        !ltea_check_sample_rate(rate, error) ||
        !ltea_check_range(error, "subframe", timing->subframe, 0, 9) ||
        !ltea_check_range(error, "start", timing->start, -1e18, 1e18) ||
        !ltea_check_range(error, "frequency", timing->frequency, -rate, rate) ||
        !ltea_check_range(error, "clock_error", timing->clock_error, -1e-3, 1e-3))
        return NULL;
    if (!ltea_rate_covers(rate, cell->n_prb)) {
        ltea_fail(error, "the sample rate is %.0f, too low for %d PRB", rate, cell->n_prb);
        return NULL;
    }
    ltea_tracker *t = ltea_create(sizeof *t, error);
    if (!t)
        return NULL;
    *t = (ltea_tracker){*cell, rate, antennas, .timing = *timing, .start_variance = 0.25e-12};
    t->demodulator = ltea_add_part(t, ltea_demodulator_create(ltea_subcarriers(cell), rate, error));
    return ltea_finish(t);
}

void ltea_tracker_destroy(ltea_tracker *tracker)
{
    ltea_free(tracker);
}

const ltea_timing *ltea_tracker_timing(const ltea_tracker *tracker)
{
    return &tracker->timing;
}

void ltea_tracker_set_patience(ltea_tracker *tracker, int subframes)
{
    tracker->patience = subframes;
}

bool ltea_tracker_faint(const ltea_tracker *tracker)
{
    return tracker->faint > 0;
}

void ltea_tracker_quality(const ltea_tracker *t, float *power, float *sinr)
{
    ltea_crs_quality(&t->cell, t->coherent, t->total, power, sinr);
}

/* The angle of a sum of CRS products. That of a faint sum is mostly noise, so the real part is
 * taken as at least 0.7 of the usual `level`, which shrinks the angle in a fade. */
static double angle_of(double complex z, double level)
{
    return atan2(cimag(z), fmax(creal(z), 0.7 * level));
}

static void predict_start(ltea_tracker *t, double clock_variance)
{
    t->start_variance += 2e-3 * t->covariance + 1e-6 * clock_variance + START_WANDER * START_WANDER;
    t->covariance += 1e-3 * clock_variance;
    t->timing.clock_spread = sqrt(fmax(clock_variance, 0) + CLOCK_WANDER * CLOCK_WANDER);
}

static void follow_start(ltea_tracker *t, double complex across)
{
    ltea_timing *timing = &t->timing;
    double clock_variance = timing->clock_spread * timing->clock_spread;
    const double delay = ltea_delay_of(angle_of(across, t->level));
    const double noise = pow(ltea_delay_of(1 / fmax(t->level, 1)), 2) + pow(0.05e-6, 2);
    const double total = t->start_variance + noise;
    timing->start += t->rate * delay * t->start_variance / total;
    timing->clock_error =
        fmin(fmax(timing->clock_error + delay * t->covariance / total, -3e-4), 3e-4);
    clock_variance -= t->covariance * t->covariance / total;
    t->start_variance *= noise / total;
    t->covariance *= noise / total;
    predict_start(t, clock_variance);
}

static void follow_carrier(ltea_tracker *t, double complex over_a_slot)
{
    /* With patience the signal may also be missing before there is a level to tell that by. */
    const double level = fmax(t->level / 1.5, t->patience > 0 ? COASTING_DOUBT : 0);
    t->timing.frequency += 0.04 * angle_of(over_a_slot, level) / (2 * M_PI * 0.5e-3);
}

/* -1 if SSS is where it should be, 1 if it does not stand out there, and 2 if it does elsewhere. */
static int sss_doubt(const ltea_tracker *t, const ltea_cf *grids)
{
    enum { ALIASES = 6 };
    const int subcarriers = ltea_subcarriers(&t->cell);
    float sss[LTEA_SYNC_LENGTH];
    ltea_sss(t->cell.cell_id, t->timing.subframe == 5, sss);
    float energy[ALIASES] = {0};
    for (int antenna = 0; antenna < t->antennas; antenna++, grids += ltea_grid_size(&t->cell)) {
        const ltea_cf *row = grids + (ltea_symbols(&t->cell) / 2 - 2) * subcarriers +
                             (subcarriers - LTEA_SYNC_LENGTH) / 2;
        for (int i = 0; i < ALIASES * 10; i++) {
            const int first = i / ALIASES * ALIASES + 1; /* no group spans DC */
            ltea_cf sum = 0;
            for (int k = 0; k < ALIASES; k++)
                sum += row[first + k] * sss[first + k] * phasor((double)(k * i) / ALIASES);
            energy[i % ALIASES] += power_of(sum);
        }
    }
    float others = 0;
    for (int alias = 1; alias < ALIASES; alias++) {
        if (energy[alias] > 3 * energy[0])
            return 2;
        others += energy[alias] / (ALIASES - 1);
    }
    return energy[0] > 1.35F * others ? -1 : 1;
}

static ltea_crs_sums measure(ltea_tracker *t, const ltea_recording *recording, ltea_cf *grids)
{
    ltea_crs_sums sums = {0};
    ltea_demodulate_subframe(t->demodulator, &t->cell, t->antennas, recording, &t->timing, grids);
    ltea_crs_sums_add(&sums, &t->cell, t->timing.subframe, 0, t->antennas, grids, 0, t->cell.n_prb);
    return sums;
}

/* Whether CRS is clearer a sixth of a symbol earlier or later. It overwrites the grids. */
static bool clearer_nearby(ltea_tracker *t, const ltea_recording *recording, ltea_cf *grids,
                           double here)
{
    const double start = t->timing.start;
    bool clearer = false;
    for (int side = -1; side <= 1; side += 2) {
        t->timing.start = start + side * t->rate * ltea_delay_of(2 * M_PI);
        clearer = clearer || creal(ltea_significance(measure(t, recording, grids).across)) >
                                 1.2 * fmax(here, 0) + 3;
    }
    t->timing.start = start;
    return clearer;
}

static bool is_locked(const ltea_tracker *t)
{
    if (t->patience == 0)
        return t->doubt < MOST_DOUBT && t->misplaced < MOST_MISPLACED;
    /* SSS comes every 5 subframes, and may fade while the rest of a wide cell does not. */
    return t->faint <= t->patience && t->misplaced < MOST_MISPLACED + t->patience / 5;
}

bool ltea_tracker_next(ltea_tracker *t, const ltea_recording *recording, ltea_cf *grids)
{
    if (!ltea_recording_check(recording, t->antennas, NULL))
        return false;
    ltea_timing *timing = &t->timing;
    ltea_crs_sums sums = measure(t, recording, grids);
    double complex across = ltea_significance(sums.across);
    const double jump = ltea_delay_of(carg(across));
    if (cabs(across) > CERTAIN && fabs(jump) > JUMP_SECONDS + 3 * sqrt(t->start_variance) +
                                                   fabs(ltea_delay_of(1 / cabs(across)))) {
        timing->start += t->rate * jump;
        sums = measure(t, recording, grids);
        across = ltea_significance(sums.across);
    }
    if (timing->subframe == 2 && !t->faint && creal(sums.across.sum) < 0.5 * sums.energy) {
        const bool clearer = clearer_nearby(t, recording, grids, creal(across));
        if (clearer && t->patience > 0)
            t->misplaced += CLEARER_NEARBY;
        else if (clearer)
            t->doubt = 2 * MOST_DOUBT + creal(across);
        measure(t, recording, grids);
    }
    const double gain = fmax(1.0 / (double)++t->subframes, 0.05);
    if (!t->faint)
        t->level += gain * (fmax(creal(across), 0) - t->level);
    t->coherent += gain * (fmax(creal(sums.across.sum), 0) / max_int(sums.pairs, 1) - t->coherent);
    t->total += gain * (sums.energy / max_int(sums.pairs, 1) - t->total);
    t->doubt = fmax(t->doubt + fmin(fmax(0.35 * t->level, 0.5), FAINT) - creal(across), 0);
    if (t->patience > 0) {
        t->doubt = fmin(t->doubt, MOST_DOUBT);
        t->faint = t->doubt > COASTING_DOUBT ? t->faint + 1 : 0;
    }
    if (timing->subframe % 5 == 0 && !t->faint)
        t->misplaced = max_int(t->misplaced + sss_doubt(t, grids), 0);

    const double length = 1e-3 * t->rate * (1 + timing->clock_error);
    for (int antenna = 0; antenna < t->antennas; antenna++)
        timing->dc[antenna] +=
            (ltea_recording_mean(recording, antenna, llround(timing->start), llround(length)) -
             timing->dc[antenna]) /
            64;
    if (t->faint) {
        predict_start(t, timing->clock_spread * timing->clock_spread);
    } else {
        follow_start(t, across);
        follow_carrier(t, ltea_significance(sums.over[2]));
    }
    timing->start += length;
    timing->subframe = (timing->subframe + 1) % 10;
    return is_locked(t);
}
