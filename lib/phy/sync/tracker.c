/* A Kalman filter follows the subframes' start and the clock, and a plain loop the carrier.
 *
 * Three tests watch the lock. Doubt gathers while CRS is faint. CRS cannot tell a jump by a sixth
 * of a symbol from none, so SSS, which has every subcarrier, checks for that. Where a wide cell
 * stays visible through a jump by several sixths, a look to either side shows it.
 *
 * With patience, faint CRS does not end the lock at once. The loops stop learning, so that noise
 * cannot lead them astray, and run on until the signal is back or the patience is used up.
 *
 * The loops also run on through an uplink subframe. One with only some of its CRS, a special or an
 * MBSFN subframe, counts by its share of them. */
#include "sync/tracker.h"

#include <ltea/frame.h>

#include "sync/clean_grids.h"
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

/* So narrow a cell has few pilots and may fade as a whole, so it is followed on two ports. */
enum { NARROW_PRBS = 15 };
/* SSS is expected to stand out if a pilot has this share of the power of an RE in its symbol. */
static const double AUDIBLE_SSS = 0.3;

struct ltea_tracker {
    ltea_cell cell;
    double rate;
    int antennas;
    ltea_clean_grids *source;
    ltea_timing timing;
    double start_variance, covariance; /* in seconds */
    double subframes;                  /* that it has learnt from, each by its share of CRS */
    int idle;                          /* subframes since the carrier was last corrected */
    double level, doubt;
    double coherent, total; /* powers of a pilot */
    double received;        /* the power of any RE in their symbols */
    double kept;            /* the share of power that whitening leaves */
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
    ADD_PART(t, source, ltea_clean_grids_create(cell, rate, antennas, error));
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

bool ltea_tracker_set_frame(ltea_tracker *t, const ltea_cell *cell, ltea_error *error)
{
    ltea_cell told = t->cell;
    told.ul_dl_config = cell->ul_dl_config;
    told.special_subframe = cell->special_subframe;
    memcpy(told.mbsfn_subframes, cell->mbsfn_subframes, sizeof told.mbsfn_subframes);
    if (!ltea_cell_check(&told, error))
        return false;
    t->cell = told;
    return true;
}

void ltea_tracker_set_patience(ltea_tracker *tracker, int subframes)
{
    tracker->patience = subframes;
}

bool ltea_tracker_faint(const ltea_tracker *tracker)
{
    return tracker->faint > 0;
}

/* Under -20 dB the mean of the products is mostly noise, and may be negative. */
static double pilot_power(const ltea_tracker *t)
{
    return fmax(t->coherent, 0.01 * t->total);
}

void ltea_tracker_quality(const ltea_tracker *t, float *power, float *sinr)
{
    ltea_crs_quality(&t->cell, pilot_power(t), t->total, power, sinr);
    *power /= t->kept > 0 ? (float)t->kept : 1;
}

float ltea_tracker_rsrq(const ltea_tracker *t)
{
    return ltea_rsrq(pilot_power(t), t->kept * t->received);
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

static void follow_start(ltea_tracker *t, double complex across, double level)
{
    ltea_timing *timing = &t->timing;
    double clock_variance = timing->clock_spread * timing->clock_spread;
    const double delay = ltea_delay_of(angle_of(across, level));
    const double noise = pow(ltea_delay_of(1 / fmax(level, 1)), 2) + pow(0.05e-6, 2);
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
    const double gain = 0.04 * sqrt(min_int(t->idle, 5));
    t->timing.frequency += gain * angle_of(over_a_slot, level) / (2 * M_PI * 0.5e-3);
    t->idle = 0;
}

/* -1 if SSS is where it should be, 2 if it stands out elsewhere, and otherwise 1, or 0 where noise
 * or another cell's SSS may be hiding it. */
static int sss_doubt(const ltea_tracker *t, const ltea_cf *grids)
{
    enum { ALIASES = 6, GROUPS = 10 };
    const int subcarriers = ltea_subcarriers(&t->cell);
    float sss[LTEA_SYNC_LENGTH];
    ltea_sss(t->cell.cell_id, t->timing.subframe == 5, sss);
    float energy[ALIASES] = {0};
    for (int antenna = 0; antenna < t->antennas; antenna++, grids += ltea_grid_size(&t->cell)) {
        const ltea_cf *row = grids + ltea_sss_symbol(&t->cell, t->timing.subframe) * subcarriers +
                             (subcarriers - LTEA_SYNC_LENGTH) / 2;
        for (int i = 0; i < ALIASES * GROUPS; i++) {
            const int first = i / ALIASES * ALIASES + 1; /* no group spans DC */
            ltea_cf sum = 0;
            for (int k = 0; k < ALIASES; k++)
                sum += row[first + k] * sss[first + k] * phasor((double)(k * i) / ALIASES);
            energy[i % ALIASES] += power_of(sum);
        }
    }
    float all = 0;
    float highest = 0;
    for (int alias = 0; alias < ALIASES; alias++) {
        all += energy[alias];
        highest = fmaxf(highest, energy[alias]);
    }
    const bool audible =
        t->coherent > AUDIBLE_SSS * all / (ALIASES * ALIASES * GROUPS * t->antennas);
    if (highest > 3 * energy[0] && (audible || highest > all / 2))
        return 2;
    return energy[0] > 1.35F * (all - energy[0]) / (ALIASES - 1) ? -1 : audible;
}

/* What one demodulation of a subframe shows. */
typedef struct {
    int count; /* of its symbols with CRS */
    ltea_crs_sums sums;
    double coherent, total, received, kept; /* as in the tracker */
} reading;

/* With `first`, the noise of the subcarriers is learnt from it too. */
static reading read_grids(ltea_tracker *t, int count, bool first, ltea_cf *grids)
{
    const int subframe = t->timing.subframe;
    reading r = {.count = count};
    ltea_clean_grids_read(t->source, &t->timing, grids);
    if (count > 0)
        r.received = ltea_crs_symbol_power(&t->cell, count, t->antennas, grids);
    if (first && count == CRS_SYMBOLS && !t->faint)
        ltea_clean_grids_learn(t->source, subframe, grids);
    r.kept = ltea_clean_grids_whiten(t->source, grids);
    ltea_crs_sums_add(&r.sums, &t->cell, subframe, 0, count, t->antennas, grids);
    r.coherent = creal(r.sums.across.sum) / max_int(r.sums.pairs, 1);
    r.total = r.sums.energy / max_int(r.sums.pairs, 1);
    if (t->cell.crs_ports > 1 && t->cell.n_prb <= NARROW_PRBS)
        ltea_crs_sums_add(&r.sums, &t->cell, subframe, 1, count, t->antennas, grids);
    return r;
}

/* Whether CRS is clearer a sixth of a symbol earlier or later. It overwrites the grids. */
static bool clearer_nearby(ltea_tracker *t, ltea_cf *grids, double here)
{
    const double start = t->timing.start;
    bool clearer = false;
    for (int side = -1; side <= 1; side += 2) {
        t->timing.start = start + side * t->rate * ltea_delay_of(2 * M_PI);
        const reading there = read_grids(t, CRS_SYMBOLS, false, grids);
        clearer =
            clearer || creal(ltea_significance(there.sums.across)) > fmax(1.2 * here + 3, CERTAIN);
    }
    t->timing.start = start;
    return clearer;
}

/* The weaker a cell is, the longer it takes to tell its absence. */
static double most_doubt(const ltea_tracker *t)
{
    return MOST_DOUBT / fmin(fmax(t->level, 0.5), 1);
}

static bool is_locked(const ltea_tracker *t)
{
    if (t->patience == 0)
        return t->doubt < most_doubt(t) && t->misplaced < MOST_MISPLACED;
    /* SSS comes every 5 subframes, and may fade while the rest of a wide cell does not. */
    return t->faint <= t->patience && t->misplaced < MOST_MISPLACED + t->patience / 5;
}

/* How many symbols of the next subframe are sure to have port 0's CRS. */
static int symbols_with_crs(const ltea_tracker *t, int frame)
{
    int symbols = ltea_crs_symbols(&t->cell, 10 * max_int(frame, 0) + t->timing.subframe);
    for (int i = 1; frame == UNKNOWN_FRAME && i < LTEA_MBSFN_FRAMES; i++)
        symbols = min_int(symbols, ltea_crs_symbols(&t->cell, 10 * i + t->timing.subframe));
    return ltea_crs_symbol_count(&t->cell, symbols);
}

/* Whether the CRS end after symbol 0, as in an MBSFN subframe that nobody has told of. */
static bool ends_early(const ltea_crs_sums *sums)
{
    const double complex rest = sums->across.sum - sums->first.sum;
    return cabs(ltea_significance(sums->first)) > 3.5 && cabs(rest) < 0.7 * cabs(sums->first.sum);
}

/* Demodulates the subframe where its CRS are, which `count` of its symbols should have. */
static reading find_crs(ltea_tracker *t, int count, ltea_cf *grids)
{
    reading r = read_grids(t, count, true, grids);
    if (count == CRS_SYMBOLS && t->timing.subframe % 5 != 0 && ends_early(&r.sums))
        r = read_grids(t, 1, false, grids);
    const double complex across = ltea_significance(r.sums.across);
    const double jump = ltea_delay_of(carg(across));
    if (cabs(across) > CERTAIN && fabs(jump) > JUMP_SECONDS + 3 * sqrt(t->start_variance) +
                                                   fabs(ltea_delay_of(1 / cabs(across)))) {
        t->timing.start += t->rate * jump;
        r = read_grids(t, r.count, false, grids);
    }
    return r;
}

static void check_sixths(ltea_tracker *t, const ltea_crs_sums *sums, ltea_cf *grids)
{
    if (t->faint || !(creal(sums->across.sum) < 0.5 * sums->energy))
        return;
    const double here = creal(ltea_significance(sums->across));
    const bool clearer = clearer_nearby(t, grids, here);
    if (clearer && t->patience > 0)
        t->misplaced += CLEARER_NEARBY;
    else if (clearer)
        t->doubt = 2 * most_doubt(t) + fmax(here, 0);
    read_grids(t, 0, false, grids);
}

static void learn(ltea_tracker *t, const reading *r, const ltea_cf *grids)
{
    const ltea_crs_sums *sums = &r->sums;
    const double complex across = ltea_significance(sums->across);
    const double share = (double)r->count / CRS_SYMBOLS;
    const double scale = sqrt(share); /* of a significance */
    t->subframes += share;
    const double gain = share * fmax(1 / t->subframes, 0.05);
    if (!t->faint)
        t->level += gain * (fmax(creal(across), 0) / scale - t->level);
    t->coherent += gain * (r->coherent - t->coherent);
    t->total += gain * (r->total - t->total);
    t->received += gain * (r->received - t->received);
    t->kept += gain * (r->kept - t->kept);
    const double expected = fmin(fmax(0.35 * t->level, t->patience > 0 ? 0.5 : 0.25), FAINT);
    t->doubt = fmax(t->doubt + share * expected - scale * creal(across), 0);
    if (t->patience > 0) {
        t->doubt = fmin(t->doubt, MOST_DOUBT);
        t->faint = t->doubt > COASTING_DOUBT ? t->faint + 1 : 0;
    }
    if (t->faint) {
        predict_start(t, t->timing.clock_spread * t->timing.clock_spread);
        return;
    }
    if (t->timing.subframe % 5 == 0)
        t->misplaced = max_int(t->misplaced + sss_doubt(t, grids), 0);
    follow_start(t, across, scale * t->level);
    if (r->count == CRS_SYMBOLS)
        follow_carrier(t, ltea_significance(sums->over_slot));
}

bool ltea_tracker_step(ltea_tracker *t, int frame, const ltea_recording *recording, ltea_cf *grids,
                       ltea_timing *used)
{
    ltea_timing *timing = &t->timing;
    *used = *timing;
    if (!ltea_recording_check(recording, t->antennas, NULL))
        return false;
    const int count = symbols_with_crs(t, frame);
    ltea_clean_grids_take(t->source, recording, timing, count == CRS_SYMBOLS);
    const reading r = find_crs(t, count, grids);
    *used = *timing;
    if (timing->subframe == (t->cell.duplex == LTEA_TDD ? 5 : 4))
        check_sixths(t, &r.sums, grids);
    const double length = 1e-3 * t->rate * (1 + timing->clock_error);
    t->idle += t->idle < 10;
    if (count > 0) {
        learn(t, &r, grids);
    } else {
        t->faint += t->faint > 0;
        predict_start(t, timing->clock_spread * timing->clock_spread);
    }
    timing->start += length;
    timing->subframe = (timing->subframe + 1) % 10;
    return is_locked(t);
}

bool ltea_tracker_next(ltea_tracker *tracker, const ltea_recording *recording, ltea_cf *grids)
{
    ltea_timing used;
    return ltea_tracker_step(tracker, UNKNOWN_FRAME, recording, grids, &used);
}
