/* A full search takes longer than the signal that it reads. So the UE scans only now and then, on
 * one antenna after another, for as long as holds one PSS and SSS. A cell that shows is confirmed
 * on all antennas over a window that holds its MIB, which is cheap since its PSS and carrier are
 * known by then. Now and then a scan is longer and looks further, for cells that are too weak or
 * too far off for the short one. */
#include "radio/cell_selection.h"

#include <ltea/follower.h>

#include "base/base.h"
#include "grid/sample_queue.h"
#include "radio/level.h"
#include "sync/cell_search.h"

enum {
    SCAN_MS = 6,
    LONG_SCAN_MS = 21,
    LONG_SCAN_PERIOD = 15, /* scans; it is odd, so that the long ones take the antennas in turn */
    PAUSE_MS = 38,         /* makes the period no multiple of a half frame */
    CONFIRM_MS = 21,       /* holds two PBCHs */
    BARRED_MS = 1000,      /* before a cell that is of no use is read again */
};

static const double SCAN_REACH_HZ = 100e3, LONG_SCAN_REACH_HZ = 200e3;

struct ltea_cell_selection {
    double rate;
    int antennas;
    ltea_cell_search *scan, *confirmation;
    ltea_window window;
    int window_ms;
    unsigned scans;
    bool confirming;
    ltea_found_cell candidate;
    int barred_id; /* or -1 */
    int64_t barred_until;
    ltea_error told;
};

static int64_t samples_in(const ltea_cell_selection *s, int milliseconds)
{
    return llround(milliseconds * s->rate / 1000);
}

static void set_window(ltea_cell_selection *s, int64_t first, int milliseconds)
{
    s->window = (ltea_window){first, first + samples_in(s, milliseconds)};
    s->window_ms = milliseconds;
}

static void plan_scan(ltea_cell_selection *s, int64_t first)
{
    s->confirming = false;
    set_window(s, first, ++s->scans % LONG_SCAN_PERIOD == 0 ? LONG_SCAN_MS : SCAN_MS);
}

static void pause_scans(ltea_cell_selection *s)
{
    plan_scan(s, s->window.end + samples_in(s, PAUSE_MS));
}

ltea_cell_selection *ltea_cell_selection_create(double rate, int antennas, ltea_error *error)
{
    ltea_cell_selection *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->rate = rate;
    s->antennas = antennas;
    ADD_PART(s, confirmation, ltea_cell_search_create(rate, antennas, error));
    s->scan =
        antennas == 1 ? s->confirmation : ltea_add_part(s, ltea_cell_search_create(rate, 1, error));
    ltea_cell_selection_restart(s, 0);
    return ltea_finish(s);
}

void ltea_cell_selection_restart(ltea_cell_selection *s, int64_t sample)
{
    s->scans = 0;
    s->barred_id = -1;
    s->told.message[0] = 0;
    plan_scan(s, sample);
}

ltea_window ltea_cell_selection_window(const ltea_cell_selection *selection)
{
    return selection->window;
}

/* Gives `notice` the `cause`, unless it has just been told. */
static ltea_selection_result tell(ltea_cell_selection *s, const ltea_error *cause,
                                  ltea_error *notice)
{
    pause_scans(s);
    if (strcmp(cause->message, s->told.message) == 0)
        return SELECTION_NOTHING;
    *notice = s->told = *cause;
    return SELECTION_NOTICE;
}

static ltea_selection_result scan(ltea_cell_selection *s, const ltea_recording *recording,
                                  ltea_error *notice)
{
    const ltea_window window = s->window;
    const int length = (int)(window.end - window.first);
    const ltea_cf *samples =
        recording->antenna[s->scans % s->antennas] + (window.first - recording->first);
    if (ltea_samples_silent(samples, length)) {
        plan_scan(s, window.end);
        return SELECTION_NOTHING;
    }
    const ltea_recording one = {{samples}, window.first, length};
    ltea_found_cell cells[LTEA_MAX_FOUND_CELLS];
    ltea_error error;
    ltea_cell_search_set_reach(s->scan,
                               s->window_ms == SCAN_MS ? SCAN_REACH_HZ : LONG_SCAN_REACH_HZ, NULL);
    const int count = ltea_cell_search_run(s->scan, &one, window.first, length, cells, &error);
    if (count < 0)
        return tell(s, &error, notice);
    for (const ltea_found_cell *cell = cells; cell < cells + count; cell++) {
        if (cell->cell_id == s->barred_id && window.first < s->barred_until)
            continue;
        s->candidate = *cell;
        s->confirming = true;
        set_window(s, window.first, CONFIRM_MS);
        return SELECTION_NOTHING;
    }
    if (ltea_samples_silent(samples, length / 8))
        plan_scan(s, window.end); /* the signal has only just begun */
    else
        pause_scans(s);
    return SELECTION_NOTHING;
}

static bool check_usable(const ltea_cell_selection *s, const ltea_found_cell *found,
                         ltea_error *error)
{
    if (found->tdd)
        return ltea_fail(error, "cell %d is TDD; this UE has only FDD", found->cell_id);
    ltea_cell cell = ltea_cell_default();
    ltea_cell_as_found(&cell, found);
    ltea_error cause;
    return (ltea_cell_check(&cell, &cause) && ltea_check_cell_rate(&cell, s->rate, &cause)) ||
           ltea_fail(error, "cell %d cannot be used: %s", found->cell_id, cause.message);
}

static ltea_selection_result confirm(ltea_cell_selection *s, const ltea_recording *recording,
                                     ltea_found_cell *found, ltea_error *notice)
{
    ltea_found_cell cells[LTEA_MAX_FOUND_CELLS];
    ltea_error error;
    const int count =
        ltea_cell_search_near(s->confirmation, recording, s->window.first,
                              s->window.end - s->window.first, &s->candidate, cells, &error);
    if (count < 0)
        return tell(s, &error, notice);
    const ltea_found_cell *cell = cells;
    while (cell < cells + count && cell->cell_id != s->candidate.cell_id)
        cell++;
    if (cell == cells + count || !(cell->tdd || cell->has_mib)) {
        if (s->window_ms < LTEA_MAX_SEARCH_MS)
            set_window(s, s->window.first, LTEA_MAX_SEARCH_MS);
        else
            pause_scans(s);
        return SELECTION_NOTHING;
    }
    if (!check_usable(s, cell, &error)) {
        s->barred_id = cell->cell_id;
        s->barred_until = s->window.end + samples_in(s, BARRED_MS);
        return tell(s, &error, notice);
    }
    *found = *cell;
    pause_scans(s);
    return SELECTION_FOUND;
}

ltea_selection_result ltea_cell_selection_step(ltea_cell_selection *s,
                                               const ltea_recording *recording,
                                               ltea_found_cell *found, ltea_error *notice)
{
    return s->confirming ? confirm(s, recording, found, notice) : scan(s, recording, notice);
}
