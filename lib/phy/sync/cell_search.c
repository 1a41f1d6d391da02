/* Cell search in three steps. PSS correlation proposes timings and carrier offsets, SSS gives the
 * cell ID and the cyclic prefix at each, and a cell is reported only if its CRS is there too. */
#include "sync/cell_search.h"

#include "sync/crs_sums.h"
#include "sync/demodulator.h"
#include "sync/narrow_band.h"
#include "sync/pss_search.h"
#include "sync/tracker.h"

#include "base/base.h"
#include "grid/numerology.h"
#include "grid/port_pilots.h"

#include <stdlib.h>

enum {
    CELL_IDS = 504,
    CENTRE = 72,
    GUARD = (CENTRE - LTEA_SYNC_LENGTH) / 2,
    LAYOUTS = 4,
    MAX_LEADS = 24
};

/* Noise passes each of these with probability exp(-value). */
static const float SSS_THRESHOLD = 15;
static const double CRS_THRESHOLD = 13;

typedef struct {
    ltea_pss_peak peak;
    int cell_id;
    ltea_cp cp;
    bool tdd, second_half;
    float metric;
    ltea_cf sum; /* SSS against PSS */
} lead;

struct ltea_cell_search {
    double rate, reach;
    int antennas;
    ltea_narrow_filter *filter;
    ltea_pss_search *pss;
    ltea_demodulator *demodulator;
    ltea_cf *samples;
    ltea_recording narrow;
    float sss[CELL_IDS][2][LTEA_SYNC_LENGTH];
    lead leads[MAX_LEADS]; /* the best first */
    ltea_cf grids[LTEA_MAX_ANTENNAS * LTEA_MAX_SYMBOLS * CENTRE];
};

ltea_cell_search *ltea_cell_search_create(double rate, int antennas, ltea_error *error)
{
    if (!ltea_check_sample_rate(rate, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_cell_search *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->rate = rate;
    s->reach = 200e3;
    s->antennas = antennas;
    s->filter = ltea_add_part(s, ltea_narrow_filter_create(rate, error));
    s->pss = ltea_add_part(s, ltea_pss_search_create(antennas, error));
    s->demodulator = ltea_add_part(s, ltea_demodulator_create(CENTRE, NARROW_RATE, error));
    ADD_ARRAY(s, samples, antennas * NARROW_MOST, error);
    for (int i = 0; i < 2 * CELL_IDS; i++)
        ltea_sss(i / 2, i % 2, s->sss[i / 2][i % 2]);
    return ltea_finish(s);
}

void ltea_cell_search_destroy(ltea_cell_search *search)
{
    ltea_free(search);
}

bool ltea_cell_search_set_reach(ltea_cell_search *search, double hz, ltea_error *error)
{
    if (!ltea_check_range(error, "the reach", hz, 0, 300e3))
        return false;
    search->reach = hz;
    return true;
}

/* Samples from SSS to PSS. In TDD they are three symbols apart, across a subframe's start. */
static int sss_distance(ltea_cp cp, bool tdd)
{
    return cp == LTEA_CP_NORMAL ? (tdd ? 3 * 137 + 1 : 137) : (tdd ? 3 * 160 : 160);
}

static void pss_channel(const ltea_cf *row, int root, ltea_cf *channel)
{
    enum { REACH = 4 };
    ltea_cf pss[LTEA_SYNC_LENGTH];
    ltea_pss(root, pss);
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
        channel[k] = 0;
        for (int i = max_int(k - REACH, 0); i < min_int(k + REACH + 1, LTEA_SYNC_LENGTH); i++)
            channel[k] += row[GUARD + i] * conjf(pss[i]);
    }
}

static void keep_lead(ltea_cell_search *s, const lead *found)
{
    int i = MAX_LEADS - 1;
    if (!(found->metric > fmaxf(SSS_THRESHOLD, s->leads[i].metric)))
        return;
    for (; i > 0 && s->leads[i - 1].metric < found->metric; i--)
        s->leads[i] = s->leads[i - 1];
    s->leads[i] = *found;
}

/* `seen` is SSS through the PSS channel, summed over the even and over the odd half frames. */
static void name_cells(ltea_cell_search *s, const ltea_pss_peak *peak, int layout,
                       ltea_cf (*seen)[LTEA_SYNC_LENGTH], double energy)
{
    lead best[2] = {0}; /* two cells can share one PSS */
    for (int i = 0; energy > 0 && i < 2 * CELL_IDS / 3; i++) {
        lead l = {*peak, i / 2 * 3 + peak->root, layout % 2, layout / 2, i % 2, 0, 0};
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            l.sum += seen[0][k] * s->sss[l.cell_id][i % 2][k] +
                     seen[1][k] * s->sss[l.cell_id][1 - i % 2][k];
        l.metric = (float)(pow(cabsf(l.sum), 2) / energy);
        if (l.metric > best[1].metric) {
            best[1] = l.metric > best[0].metric ? best[0] : l;
            best[0] = l.metric > best[0].metric ? l : best[0];
        }
    }
    keep_lead(s, &best[0]);
    keep_lead(s, &best[1]);
}

static void follow_peak(ltea_cell_search *s, const ltea_pss_peak *peak)
{
    ltea_cf seen[LAYOUTS][2][LTEA_SYNC_LENGTH] = {0};
    double energy[LAYOUTS] = {0};
    ltea_timing timing = {.start = peak->position, .frequency = peak->frequency};
    for (int half = 0; timing.start + NARROW_SYMBOL - 4 <= (double)s->narrow.count; half++) {
        for (int antenna = 0; antenna < s->antennas; antenna++) {
            ltea_cf row[CENTRE];
            ltea_cf channel[LTEA_SYNC_LENGTH];
            ltea_demodulate_symbol(s->demodulator, &s->narrow, antenna, &timing, 0, 1, row);
            pss_channel(row, peak->root, channel);
            for (int layout = 0; layout < LAYOUTS; layout++) {
                ltea_demodulate_symbol(
                    s->demodulator, &s->narrow, antenna, &timing,
                    -(double)sss_distance(layout % 2, layout / 2) / NARROW_SYMBOL, 1, row);
                for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
                    const ltea_cf product = row[GUARD + k] * conjf(channel[k]);
                    seen[layout][half % 2][k] += product;
                    energy[layout] += pow(crealf(product), 2) + pow(cimagf(product), 2);
                }
            }
        }
        timing.start += NARROW_HALF_FRAME * (1 + peak->clock_error);
    }
    for (int layout = 0; layout < LAYOUTS; layout++)
        name_cells(s, peak, layout, seen[layout], energy[layout]);
}

/* Moves to the first subframe that begins in the window, or all but does. */
static int rewind_timing(ltea_timing *timing)
{
    const double length = NARROW_SUBFRAME * (1 + timing->clock_error);
    const int subframes = (int)floor((timing->start + 5) / length);
    timing->start -= subframes * length;
    timing->subframe = (timing->subframe - subframes % 10 + 10) % 10;
    return subframes;
}

static ltea_timing first_timing(const lead *l)
{
    /* SSS ends the first slot's last symbol but one, or in TDD the subframe. */
    const int symbol = l->cp == LTEA_CP_NORMAL ? 137 : 160;
    const int sss_end = l->tdd ? NARROW_SUBFRAME : NARROW_SUBFRAME / 2 - symbol;
    ltea_timing timing = {.start = l->peak.position - sss_distance(l->cp, l->tdd) + NARROW_SYMBOL -
                                   sss_end,
                          .subframe = 5 * l->second_half,
                          .frequency = l->peak.frequency,
                          .clock_error = l->peak.clock_error};
    rewind_timing(&timing);
    return timing;
}

static bool has_a_slot(const ltea_cell_search *s, const ltea_timing *timing)
{
    return timing->start + 0.5 * NARROW_SUBFRAME - 8 <= (double)s->narrow.count;
}

static ltea_crs_sums sum_crs(ltea_cell_search *s, const ltea_cell *cell, bool tdd,
                             ltea_timing timing)
{
    ltea_crs_sums sums = {0};
    for (; has_a_slot(s, &timing); timing.subframe = (timing.subframe + 1) % 10) {
        if (!tdd || timing.subframe % 5 == 0) {
            ltea_demodulate_subframe(s->demodulator, cell, s->antennas, &s->narrow, &timing,
                                     s->grids);
            ltea_crs_sums_add(&sums, cell, timing.subframe, CRS_SYMBOLS, s->antennas, s->grids);
        }
        timing.start += NARROW_SUBFRAME * (1 + timing.clock_error);
    }
    return sums;
}

/* The carrier offset in Hz, within `reach`. The phase between two signals a time T apart tells it
 * only modulo 1 / T, so this searches for the offset that fits several distances at once. */
static double residual_frequency(const ltea_cell *cell, const ltea_crs_sums *sums, const lead *l,
                                 double reach)
{
    const double symbol = 1e-3 / ltea_symbols(cell);
    const double seconds[] = {ltea_crs_symbol(cell, 1) * symbol, 3 * symbol, 0.5e-3,
                              l ? -(double)sss_distance(l->cp, l->tdd) / NARROW_RATE : 0};
    double complex seen[] = {0, 0, 0, l ? l->sum / cabsf(l->sum) * sqrtf(2 * l->metric) : 0};
    for (int i = 0; i < 3; i++)
        seen[i] = ltea_significance(sums->over[i]);
    double best = -INFINITY;
    double best_offset = 0;
    for (int step = -500; step <= 500; step++) {
        const double offset = reach * step / 500;
        double fit = 0;
        for (int i = 0; i < LENGTH(seen); i++)
            fit += cabs(seen[i]) * creal(seen[i] * phasor(-offset * seconds[i]));
        best_offset = fit > best ? offset : best_offset;
        best = fmax(best, fit);
    }
    return best_offset;
}

static bool confirm(ltea_cell_search *s, const ltea_cell *cell, const lead *l,
                    ltea_found_cell *found)
{
    *found = (ltea_found_cell){
        .cell_id = l->cell_id, .cp = l->cp, .tdd = l->tdd, .timing = first_timing(l)};
    ltea_crs_sums sums = sum_crs(s, cell, l->tdd, found->timing);
    found->timing.frequency += residual_frequency(cell, &sums, l, 6000);
    sums = sum_crs(s, cell, l->tdd, found->timing);
    /* Another cell's pilots make the same products in every frame, so one frame is the measure. */
    const double per_frame = (l->tdd ? 2 : 10) * 44;
    const double metric = pow(cabs(ltea_significance(sums.across)), 2) / 2 *
                          fmin(1, per_frame / max_int(sums.pairs, 1));
    const double delay = ltea_delay_of(carg(sums.across.sum));
    if (sums.pairs == 0 || metric < fmin(CRS_THRESHOLD, 0.3 * sums.pairs / s->antennas) ||
        fabs(delay) > 3e-6)
        return false;
    found->timing.frequency += residual_frequency(cell, &sums, NULL, 500);
    found->timing.start += delay * NARROW_RATE;
    found->timing.clock_spread = 60e-6;
    ltea_crs_quality(cell, cabs(sums.across.sum) / sums.pairs, sums.energy / sums.pairs,
                     &found->power, &found->sinr);
    return true;
}

/* Tracks the cell through the window, for its clock and its MIB. Returns false if memory runs
 * out. */
static bool refine(ltea_cell_search *s, const ltea_cell *cell, ltea_found_cell *found,
                   ltea_error *error)
{
    ltea_tracker *tracker =
        ltea_tracker_create(cell, NARROW_RATE, s->antennas, &found->timing, error);
    ltea_pbch_decoder *pbch = tracker ? ltea_pbch_decoder_create(cell, s->antennas, error) : NULL;
    int last_tti = 0;
    while (pbch && has_a_slot(s, ltea_tracker_timing(tracker))) {
        const bool first = ltea_tracker_timing(tracker)->subframe == 0;
        ltea_tracker_next(tracker, &s->narrow, s->grids);
        last_tti++;
        if (first && !found->has_mib && ltea_pbch_decode(pbch, s->grids, &found->mib)) {
            found->has_mib = true;
            last_tti = 10 * found->mib.frame + 1;
        }
    }
    if (pbch) {
        const double frequency = found->timing.frequency;
        found->rsrq = ltea_tracker_rsrq(tracker);
        found->timing = *ltea_tracker_timing(tracker);
        found->timing.frequency = frequency; /* the mean over the window is the better one */
        found->mib.frame =
            (last_tti - rewind_timing(&found->timing) + LTEA_TTI_PERIOD) % LTEA_TTI_PERIOD / 10;
    }
    ltea_tracker_destroy(tracker);
    ltea_pbch_decoder_destroy(pbch);
    return pbch;
}

static int stronger_first(const void *a, const void *b)
{
    const float first = ((const ltea_found_cell *)a)->power;
    const float second = ((const ltea_found_cell *)b)->power;
    return (first < second) - (first > second);
}

static int confirm_leads(ltea_cell_search *s, ltea_found_cell *cells, ltea_error *error)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = CENTRE / LTEA_PRB_SUBCARRIERS;
    bool known[CELL_IDS] = {0};
    int count = 0;
    for (const lead *l = s->leads;
         l < s->leads + MAX_LEADS && l->metric > 0 && count < LTEA_MAX_FOUND_CELLS; l++) {
        cell.cell_id = l->cell_id;
        cell.cp = l->cp;
        cell.duplex = l->tdd ? LTEA_TDD : LTEA_FDD;
        cell.ul_dl_config = l->tdd ? LTEA_UL_DL_UNKNOWN : 0;
        if (known[l->cell_id] || !confirm(s, &cell, l, &cells[count]))
            continue;
        if (!refine(s, &cell, &cells[count], error))
            return -1;
        known[l->cell_id] = true;
        count++;
    }
    qsort(cells, count, sizeof *cells, stronger_first);
    return count;
}

int ltea_cell_search_run(ltea_cell_search *s, const ltea_recording *recording, int64_t from,
                         int64_t count, ltea_found_cell *cells, ltea_error *error)
{
    return ltea_cell_search_near(s, recording, from, count, NULL, cells, error);
}

int ltea_cell_search_near(ltea_cell_search *s, const ltea_recording *recording, int64_t from,
                          int64_t count, const ltea_found_cell *known, ltea_found_cell *cells,
                          ltea_error *error)
{
    if (!ltea_recording_check(recording, s->antennas, error))
        return -1;
    const double step = s->rate / NARROW_RATE;
    ltea_cf dc[LTEA_MAX_ANTENNAS] = {0};
    s->narrow.count = (int)fmin(fmax((double)count / step, 0), NARROW_MOST);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        ltea_cf *samples = s->samples + antenna * NARROW_MOST;
        dc[antenna] = ltea_recording_mean(recording, antenna, from, count);
        ltea_narrow_band(s->filter, recording, antenna, dc[antenna], from, (int)s->narrow.count,
                         samples);
        s->narrow.antenna[antenna] = samples;
    }
    ltea_pss_peak peaks[MAX_PSS_PEAKS];
    const int peak_count = ltea_pss_search_run(s->pss, &s->narrow, s->reach, known, peaks);
    memset(s->leads, 0, sizeof s->leads);
    for (int i = 0; i < peak_count; i++)
        follow_peak(s, &peaks[i]);
    const int found = confirm_leads(s, cells, error);
    for (int i = 0; i < found; i++) {
        cells[i].timing.start = (double)from + cells[i].timing.start * step;
        memcpy(cells[i].timing.dc, dc, sizeof dc);
    }
    return found;
}
