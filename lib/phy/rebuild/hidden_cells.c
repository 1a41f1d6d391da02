#include "rebuild/hidden_cells.h"

#include "base/base.h"
#include "rebuild/canceller.h"
#include "simd/kernels.h"
#include "sync/narrow_band.h"

/* Cells on one carrier lie within 0.25 ppm of it (TS 36.104 6.5.1). This leaves room for a fast
 * train, and for a base station that is made of a radio with a plain crystal. */
static const double REACH_HZ = 10e3;
/* Under 4 dB, soft decisions on QPSK take out less than 2 dB of what hides another cell. */
static const float CLEAR_SINR = 2.5F;

struct ltea_hidden_search {
    double rate;
    int antennas;
    ltea_narrow_filter *filter;
    ltea_cell_search *search;
    ltea_canceller *canceller;
    ltea_writable_recording narrow; /* with the strongest cell's carrier at 0 */
    ltea_cf grids[LTEA_MAX_ANTENNAS * LTEA_MAX_SYMBOLS * NARROW_SUBCARRIERS];
};

ltea_hidden_search *ltea_hidden_search_create(double rate, int antennas, ltea_error *error)
{
    ltea_hidden_search *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->rate = rate;
    s->antennas = antennas;
    ADD_PART(s, filter, ltea_narrow_filter_create(rate, error));
    ADD_PART(s, canceller, ltea_canceller_create(NARROW_RATE, antennas, NULL, NULL, error));
    if (ADD_PART(s, search, ltea_cell_search_create(NARROW_RATE, antennas, error)))
        ltea_cell_search_set_reach(s->search, REACH_HZ, NULL);
    for (int antenna = 0; antenna < antennas; antenna++)
        ADD_ARRAY(s, narrow.antenna[antenna], NARROW_MOST, error);
    return ltea_finish(s);
}

static bool is_clear(const ltea_found_cell *cell)
{
    return cell->has_mib && cell->sinr > CLEAR_SINR;
}

bool ltea_may_hide_cells(const ltea_found_cell *cells, int found)
{
    return found > 0 && found < LTEA_MAX_FOUND_CELLS && is_clear(cells);
}

/* Returns the number of subframes in which it took out data, or -1. */
static int cancel(ltea_hidden_search *s, const ltea_found_cell *found, ltea_error *error)
{
    ltea_cell cell = ltea_cell_default();
    ltea_cell_as_found(&cell, found);
    const bool partial = cell.n_prb != NARROW_SUBCARRIERS / LTEA_PRB_SUBCARRIERS;
    cell.n_prb = NARROW_SUBCARRIERS / LTEA_PRB_SUBCARRIERS;
    ltea_follower *follower = ltea_follower_create(&cell, NARROW_RATE, s->antennas, found, error);
    const ltea_recording recording = ltea_readable(&s->narrow);
    int busy = follower ? 0 : -1;
    while (busy >= 0 && ltea_follower_has_slot(follower, recording.count)) {
        const ltea_followed_subframe step = ltea_follower_next(follower, &recording, s->grids);
        const ltea_rebuild_input input = {.cell = &cell,
                                          .tti = step.tti,
                                          .grids = s->grids,
                                          .mib = &found->mib,
                                          .partial = partial,
                                          .blank = true};
        ltea_rebuilt rebuilt;
        if (!step.locked)
            break;
        if (!ltea_canceller_rebuild(s->canceller, &input, &rebuilt, error)) {
            busy = -1;
            break;
        }
        ltea_canceller_subtract(s->canceller, &step.timing, &s->narrow);
        bool has_data = false;
        for (int re = 0; re < ltea_grid_size(&cell); re++)
            has_data |= rebuilt.kinds[re] >= LTEA_RE_QPSK && rebuilt.kinds[re] <= LTEA_RE_QAM256;
        busy += has_data;
    }
    ltea_follower_destroy(follower);
    return busy;
}

static bool is_among(const ltea_found_cell *cell, const ltea_found_cell *cells, int count)
{
    for (int i = 0; i < count; i++) {
        if (cells[i].cell_id == cell->cell_id)
            return true;
    }
    return false;
}

/* Cancels the cells from place `done` on, and searches the rest. Returns the cells' new number. */
static int uncover(ltea_hidden_search *s, ltea_found_cell *cells, int done, int found,
                   ltea_error *error)
{
    int busy = 0;
    for (int i = done; i < found; i++) {
        const int subframes = cells[i].has_mib ? cancel(s, &cells[i], error) : 0;
        if (subframes < 0)
            return -1;
        busy += subframes;
    }
    /* With data in under a tenth of the subframes, the search before saw as much. */
    if (10 * busy < s->narrow.count / NARROW_SUBFRAME)
        return found;
    ltea_found_cell more[LTEA_MAX_FOUND_CELLS];
    const ltea_recording rest = ltea_readable(&s->narrow);
    const int count = ltea_cell_search_run(s->search, &rest, 0, rest.count, more, error);
    for (int i = 0; i < count && found < LTEA_MAX_FOUND_CELLS; i++) {
        if (!is_among(&more[i], cells, found))
            cells[found++] = more[i];
    }
    return count < 0 ? -1 : found;
}

int ltea_hidden_search_run(ltea_hidden_search *s, const ltea_recording *recording, int64_t from,
                           int64_t count, ltea_found_cell *cells, int found, ltea_error *error)
{
    const double step = s->rate / NARROW_RATE;
    const ltea_timing centre = cells[0].timing;
    const int length = (int)fmin(fmax((double)count / step, 0), NARROW_MOST);
    s->narrow.count = length;
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        ltea_cf *samples = s->narrow.antenna[antenna];
        ltea_narrow_band(s->filter, recording, antenna, centre.dc[antenna], from, length, samples);
        ltea_kernels()->rotate(samples, 0, 1, precise_phasor(-centre.frequency / NARROW_RATE),
                               length, samples);
    }
    ltea_found_cell in_copy[LTEA_MAX_FOUND_CELLS];
    for (int i = 0; i < found; i++) {
        in_copy[i] = cells[i];
        in_copy[i].timing.start = (cells[i].timing.start - (double)from) / step;
        in_copy[i].timing.frequency -= centre.frequency;
        memset(in_copy[i].timing.dc, 0, sizeof centre.dc);
    }
    int all = found;
    for (int done = 0; all > done && ltea_may_hide_cells(in_copy + done, all - done);) {
        const int known = all;
        all = uncover(s, in_copy, done, known, error);
        done = known;
    }
    for (int i = found; i < all; i++) {
        cells[i] = in_copy[i];
        cells[i].timing.start = (double)from + in_copy[i].timing.start * step;
        cells[i].timing.frequency += centre.frequency;
        memcpy(cells[i].timing.dc, centre.dc, sizeof centre.dc);
    }
    return all;
}
