/* Cell search. PSS correlation proposes timings and carrier offsets, SSS gives the cell ID, the
 * cyclic prefix and the duplex mode at each, and a cell is reported only if its CRS or its MIB is
 * there too. What is known of it is then subtracted, and its carrier is searched again. */
#include "sync/cell_search.h"

#include "base/base.h"
#include "sync/crs_fit.h"
#include "sync/narrow_band.h"
#include "sync/search_canceller.h"

#include <stdlib.h>

enum {
    MAX_PEAKS = 2 * MAX_PSS_PEAKS,
    MOST_REFUSED = 24, /* leads in one search, which bounds its time */
};
static const double DEFAULT_REACH_HZ = 200e3;

/* The metric of an SSS that is followed up, and of one whose peak is kept for another look. */
static const float SSS_THRESHOLD = 12, SSS_PROMISING = 10;
/* The score of CRS that makes a cell, and that which is worth a try at its MIB. */
static const double CRS_THRESHOLD = 18, CRS_PROMISING = 7;
/* What a clear SSS adds to that score. It is little, since one cell's SSS resembles some others'.
 */
static const double MOST_CREDIT = 4;
/* Cells whose carriers lie so close are taken to be of one channel, and to share their clock. */
static const double SAME_CARRIER_HZ = 1000;

typedef struct {
    ltea_pss_peak peak;
    ltea_cell_lead leads[LEADS_PER_PEAK];
} candidate;

struct ltea_cell_search {
    double rate, reach;
    int antennas;
    ltea_window_loader *loader;
    ltea_demodulator *demodulator;
    ltea_sync_paths *paths;
    ltea_pss_search *pss;
    ltea_sss_search *sss;
    ltea_crs_fit *fit;
    const ltea_search_window *window;
    int candidate_count;
    candidate candidates[MAX_PEAKS];
    ltea_cf grids[LTEA_MAX_ANTENNAS * LTEA_MAX_SYMBOLS * NARROW_SUBCARRIERS];
};

ltea_cell_search *ltea_cell_search_create(double rate, int antennas, ltea_error *error)
{
    if (!ltea_check_sample_rate(rate, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_cell_search *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->rate = rate;
    s->reach = DEFAULT_REACH_HZ;
    s->antennas = antennas;
    ADD_PART(s, loader, ltea_window_loader_create(rate, antennas, error));
    ADD_PART(s, demodulator, ltea_demodulator_create(NARROW_SUBCARRIERS, NARROW_RATE, error));
    ADD_PART(s, paths, ltea_sync_paths_create(error));
    ADD_PART(s, pss, ltea_pss_search_create(antennas, error));
    ADD_PART(s, sss, ltea_sss_search_create(antennas, s->demodulator, s->paths, error));
    ADD_PART(s, fit, ltea_crs_fit_create(antennas, s->demodulator, error));
    return ltea_finish(s);
}

void ltea_cell_search_destroy(ltea_cell_search *search)
{
    ltea_free(search);
}

bool ltea_cell_search_set_reach(ltea_cell_search *search, double hz, ltea_error *error)
{
    if (!ltea_check_range(error, "the reach", hz, 0, MOST_REACH_HZ))
        return false;
    search->reach = hz;
    return true;
}

/* Looks again at the peaks that had some promise, and at those that are in `scope` now. */
static void find_leads(ltea_cell_search *s, ltea_pss_scope scope)
{
    int count = 0;
    for (int i = 0; i < s->candidate_count && count < MAX_PEAKS - MAX_PSS_PEAKS; i++) {
        const ltea_cell_lead *leads = s->candidates[i].leads;
        if (fmaxf(leads[0].metric, leads[1].metric) > SSS_PROMISING)
            s->candidates[count++].peak = s->candidates[i].peak;
    }
    ltea_pss_peak peaks[MAX_PSS_PEAKS];
    const int found = ltea_pss_search_run(s->pss, &s->window->flat, scope, peaks);
    for (int i = 0; i < found; i++)
        s->candidates[count++].peak = peaks[i];
    s->candidate_count = count;
    for (candidate *c = s->candidates; c < s->candidates + count; c++)
        ltea_sss_search_run(s->sss, &s->window->flat, &c->peak, c->leads);
}

/* Hands out the best lead to a cell that is not among the `count` found ones, once. */
static bool take_lead(ltea_cell_search *s, const ltea_found_cell *cells, int count,
                      ltea_cell_lead *lead)
{
    ltea_cell_lead *best = NULL;
    for (int i = 0; i < LEADS_PER_PEAK * s->candidate_count; i++) {
        ltea_cell_lead *l = &s->candidates[i / LEADS_PER_PEAK].leads[i % LEADS_PER_PEAK];
        bool wanted = l->metric > (best ? best->metric : SSS_THRESHOLD);
        for (int j = 0; j < count; j++)
            wanted = wanted && cells[j].cell_id != l->cell.cell_id;
        best = wanted ? l : best;
    }
    if (best) {
        *lead = *best;
        best->metric = SSS_THRESHOLD; /* its peak keeps its promise */
    }
    return best;
}

/* PSS and SSS may come from an antenna that is heard while that of port 0 has faded. */
static double fit_crs(ltea_cell_search *s, const ltea_cell_lead *lead, ltea_found_cell *found)
{
    const double score = ltea_crs_fit_run(s->fit, s->window, lead, 0, found);
    if (score > 2 * CRS_THRESHOLD)
        return score;
    ltea_found_cell other;
    const double other_score = ltea_crs_fit_run(s->fit, s->window, lead, 1, &other);
    if (!(other_score > fmax(score, CRS_PROMISING)))
        return score;
    *found = other;
    return other_score;
}

/* A weak cell is better off with the clock of a stronger one, if its own does not contradict it. */
static void share_clock(const ltea_cell_search *s, const ltea_found_cell *stronger,
                        ltea_timing *timing)
{
    const ltea_timing *other = &stronger->timing;
    const double change = other->clock_error - timing->clock_error;
    if (fabs(other->frequency - timing->frequency) > SAME_CARRIER_HZ ||
        other->clock_spread > timing->clock_spread || fabs(change) > 3 * timing->clock_spread)
        return;
    timing->start -= change * ((double)s->window->flat.count / 2 - timing->start);
    timing->clock_error = other->clock_error;
    timing->clock_spread = other->clock_spread;
    ltea_narrow_rewind(timing);
}

/* Returns false if memory runs out. */
static bool read_mib(ltea_cell_search *s, const ltea_cell *cell, ltea_found_cell *found,
                     ltea_error *error)
{
    ltea_timing timing = found->timing;
    int subframes = (10 - timing.subframe) % 10;
    ltea_narrow_advance(&timing, subframes);
    if (!ltea_narrow_has_slot(&s->window->flat, &timing))
        return true;
    ltea_pbch_decoder *pbch = ltea_pbch_decoder_create(cell, s->antennas, error);
    if (!pbch)
        return false;
    for (; !found->has_mib && ltea_narrow_has_slot(&s->window->flat, &timing);
         ltea_narrow_advance(&timing, 10), subframes += 10) {
        ltea_demodulate_subframe(s->demodulator, cell, s->antennas, &s->window->flat, &timing,
                                 s->grids);
        found->has_mib = ltea_pbch_decode(pbch, s->grids, &found->mib);
        if (found->has_mib)
            found->mib.frame = ltea_wrap_tti(10 * found->mib.frame - subframes) / 10;
    }
    ltea_pbch_decoder_destroy(pbch);
    return true;
}

/* Returns the number of cells, or -1. */
static int find_cells(ltea_cell_search *s, const ltea_found_cell *known, ltea_found_cell *cells,
                      ltea_error *error)
{
    ltea_pss_scope scope = {ANY_ROOT, 0, s->reach};
    if (known)
        scope = (ltea_pss_scope){known->cell_id % 3, known->timing.frequency, 0};
    s->candidate_count = 0;
    find_leads(s, scope);
    int count = 0;
    ltea_cell_lead lead;
    for (int refused = 0; refused < MOST_REFUSED && take_lead(s, cells, count, &lead);) {
        ltea_found_cell found;
        ltea_sss_search_tune(s->sss, &s->window->flat, &lead);
        const double score = fit_crs(s, &lead, &found);
        for (int i = 0; i < count; i++)
            share_clock(s, &cells[i], &found.timing);
        if (score > CRS_PROMISING && !read_mib(s, &lead.cell, &found, error))
            return -1;
        if (!(score + fmin((lead.metric - SSS_THRESHOLD) / 3, MOST_CREDIT) > CRS_THRESHOLD ||
              found.has_mib)) {
            refused++;
            continue;
        }
        cells[count++] = found;
        if (count == LTEA_MAX_FOUND_CELLS || (known && known->cell_id == found.cell_id))
            break;
        /* A window of less than a frame is a quick look, and would show no weak cell anyway. */
        if (s->window->flat.count < 10 * NARROW_SUBFRAME)
            continue;
        if (!ltea_cancel_found_cell(s->window, s->demodulator, s->paths, &lead.cell, &found, error))
            return -1;
        find_leads(s, (ltea_pss_scope){scope.root, found.timing.frequency, 0});
    }
    return count;
}

static int stronger_first(const void *a, const void *b)
{
    const float first = ((const ltea_found_cell *)a)->power;
    const float second = ((const ltea_found_cell *)b)->power;
    return (first < second) - (first > second);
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
    s->window = ltea_window_load(s->loader, recording, from, count);
    const int found = find_cells(s, known, cells, error);
    for (int i = 0; i < found; i++) {
        ltea_found_cell *cell = &cells[i];
        const float gain = ltea_window_gain(s->loader, cell->timing.frequency);
        cell->power /= gain;
        cell->rsrq /= gain;
        cell->timing.start = (double)from + cell->timing.start * s->rate / NARROW_RATE;
        memcpy(cell->timing.dc, s->window->dc, sizeof cell->timing.dc);
    }
    if (found > 1)
        qsort(cells, found, sizeof *cells, stronger_first);
    return found;
}
