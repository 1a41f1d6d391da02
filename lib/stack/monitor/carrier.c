/* The order of the searches and of the cells' subframes. */
#include <ltea/carrier_monitor.h>

#include "base/base.h"
#include "rebuild/hidden_cells.h"
#include "stack/monitor/carrier_cell.h"
#include "sync/demodulator.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MOST_CELLS = 2 * LTEA_MAX_FOUND_CELLS,
    QUALITY_PERIOD = 1000, /* subframes */
    /* A weak cell may be found and lost over and over, and each search takes its time. */
    RETRIES_IN_A_PERIOD = 2,
    CELL_IDS = 504,
    /* A faint neighbour takes as much time as any cell. It is set aside after so many subframes
     * without a good block, which hold ten of SIB1. */
    PATIENCE = 200
};

/* While cells are followed, a search for further ones costs more than it finds. */
static const double SEARCH_PERIOD_MS = 2000;
static const double HIDDEN_PERIOD_MS = 8000; /* of the search under their data */
/* After so long without a cell, a window is searched only if it is louder than the last one that
 * was, by this factor, or if that lies so far back. */
static const double EAGER_MS = 1000;
static const double LOUDER = 1.2;
static const double IDLE_PERIOD_MS = 400;
/* SINRs of CRS: under -6 dB a neighbour is faint, and from -3 dB on a search takes it up again. */
static const float FAINT_SINR = 0.25F;
static const float RECOVERED_SINR = 0.5F;
/* A cell moves up in the order once it is 1 dB stronger than the one before it. */
static const float STRONGER = 1.26F;

struct ltea_carrier_monitor {
    ltea_carrier_monitor_config config;
    ltea_cell_search *search;
    ltea_hidden_search *hidden; /* once a cell is clear enough to be cancelled */
    ltea_spectrum_analyser *spectrum;
    ltea_carrier_cell *cells[MOST_CELLS]; /* the strongest first */
    int cell_count;
    bool set_aside[CELL_IDS];

    int64_t search_from, hidden_from;
    int64_t earliest_search; /* so that losses cannot hold the search in one place */
    int retries;             /* after the loss of one cell among several */
    int64_t empty_since;     /* where the last cell was lost */
    int64_t searched_to;
    double searched_power;
};

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t samples_in(const ltea_carrier_monitor *m, double milliseconds)
{
    return llround(milliseconds * m->config.cells.rate / 1000);
}

static void release_cells(void *monitor)
{
    const ltea_carrier_monitor *m = monitor;
    for (int i = 0; i < m->cell_count; i++)
        ltea_free(m->cells[i]);
}

/* Now, and not only once a cell is found. */
static bool check_cells(const ltea_monitor_config *c, ltea_error *error)
{
    bool valid =
        ltea_check_sample_rate(c->rate, error) && ltea_check_antennas(c->antennas, error) &&
        ltea_check_range(error, "uplink_antennas", c->uplink_antennas, 0, LTEA_MAX_ANTENNAS) &&
        ltea_check_range(error, "users", c->users, 0, c->ues ? 0xFFFF : 0) &&
        (!c->settings || ltea_cell_check(c->settings, error));
    for (int i = 0; valid && i < c->users; i++)
        valid = ltea_ue_config_check(&c->ues[i], error);
    return valid;
}

ltea_carrier_monitor *ltea_carrier_monitor_create(const ltea_carrier_monitor_config *config,
                                                  ltea_error *error)
{
    const ltea_monitor_config *c = &config->cells;
    if (!check_cells(c, error))
        return NULL;
    ltea_carrier_monitor *m = ltea_create(sizeof *m, error);
    if (!m)
        return NULL;
    m->config = *config;
    ltea_on_free(m, release_cells);
    if (!ADD_PART(m, search, ltea_cell_search_create(c->rate, c->antennas, error)) ||
        (config->max_offset_hz != 0 &&
         !ltea_cell_search_set_reach(m->search, config->max_offset_hz, error))) {
        ltea_free(m);
        return NULL;
    }
    if (config->on_spectrum)
        ADD_PART(m, spectrum, ltea_spectrum_analyser_create(c->rate, c->antennas, error));
    return ltea_finish(m);
}

void ltea_carrier_monitor_destroy(ltea_carrier_monitor *monitor)
{
    ltea_free(monitor);
}

static const ltea_follower *follower_at(const ltea_carrier_monitor *m, int place)
{
    return ltea_monitor_follower(m->cells[place]->monitor);
}

/* The place of the weakest cell whose next subframe the stronger ones have all passed, or -1 if a
 * search comes before that subframe. */
static int next_cell(const ltea_carrier_monitor *m)
{
    int next = -1;
    int64_t passed = INT64_MAX;
    for (int i = 0; i < m->cell_count; i++) {
        next = ltea_follower_end_sample(follower_at(m, i)) <= passed ? i : next;
        passed = earlier(passed, ltea_follower_first_sample(follower_at(m, i)));
    }
    return next >= 0 && ltea_follower_first_sample(follower_at(m, next)) < m->search_from ? next
                                                                                          : -1;
}

int64_t ltea_carrier_monitor_first_sample(const ltea_carrier_monitor *m)
{
    int64_t first = m->search_from - samples_in(m, 1);
    for (int i = 0; i < m->cell_count; i++)
        first = earlier(first, ltea_monitor_first_sample(m->cells[i]->monitor));
    return first;
}

int64_t ltea_carrier_monitor_end_sample(const ltea_carrier_monitor *m)
{
    const int next = next_cell(m);
    return next >= 0 ? ltea_monitor_end_sample(m->cells[next]->monitor)
                     : m->search_from + samples_in(m, LTEA_LONG_SEARCH_MS);
}

/* The first gap after `from` and before `to`, or `to`. */
static int64_t next_gap(const ltea_carrier_samples *s, int64_t from, int64_t to)
{
    for (int i = 0; i < s->gap_count; i++) {
        if (s->gaps[i] > from)
            return earlier(s->gaps[i], to);
    }
    return to;
}

static float power_at(const ltea_carrier_monitor *m, int place)
{
    return ltea_follower_cell(follower_at(m, place))->power;
}

static void move_up(ltea_carrier_monitor *m, int place, float margin)
{
    for (; place > 0 && power_at(m, place) > margin * power_at(m, place - 1); place--) {
        ltea_carrier_cell *weaker = m->cells[place - 1];
        m->cells[place - 1] = m->cells[place];
        m->cells[place] = weaker;
    }
}

static bool add_cell(ltea_carrier_monitor *m, const ltea_found_cell *found,
                     const ltea_recording *recording, ltea_error *error)
{
    for (int i = 0; i < m->cell_count; i++) {
        if (ltea_follower_cell(follower_at(m, i))->cell_id == found->cell_id)
            return true;
    }
    if (m->cell_count == MOST_CELLS ||
        (m->cell_count > 0 && m->set_aside[found->cell_id] && found->sinr < RECOVERED_SINR))
        return true;
    ltea_carrier_cell *cell = ltea_carrier_cell_create(&m->config, found, recording, error);
    if (!cell)
        return false;
    m->cells[m->cell_count++] = cell;
    move_up(m, m->cell_count - 1, 1);
    ltea_monitor_describe(cell->monitor, LTEA_MONITOR_CELL);
    return true;
}

/* Of every 16th sample of the first antenna. */
static double rough_power(const ltea_recording *r, int64_t from, int64_t to)
{
    double sum = 0;
    for (int64_t i = later(from, r->first); i < to; i += 16)
        sum += power_of(r->antenna[0][i - r->first]);
    return 16 * sum / (double)(to - from);
}

static bool look(ltea_carrier_monitor *m, const ltea_carrier_samples *s, ltea_error *error)
{
    const ltea_monitor_config *c = &m->config.cells;
    const ltea_recording r = ltea_downlink_of(s);
    const int64_t from = m->search_from;
    const int64_t to =
        next_gap(s, from, earlier(from + samples_in(m, LTEA_LONG_SEARCH_MS), s->first + s->count));
    const double power = rough_power(&r, from, to);
    m->search_from = to;
    if (m->cell_count == 0 && from > m->empty_since + samples_in(m, EAGER_MS) &&
        to <= m->searched_to + samples_in(m, IDLE_PERIOD_MS) && power <= LOUDER * m->searched_power)
        return true;
    m->searched_to = to;
    m->searched_power = power;
    /* A window that a gap cut short may have been too short for the weaker cells. */
    const bool whole = to - from >= samples_in(m, LTEA_MAX_SEARCH_MS);
    ltea_found_cell found[LTEA_MAX_FOUND_CELLS];
    int count = ltea_cell_search_run(m->search, &r, from, to - from, found, error);
    if (!m->config.without_cancellation && from >= m->hidden_from &&
        ltea_may_hide_cells(found, count)) {
        if (!m->hidden &&
            !ADD_PART(m, hidden, ltea_hidden_search_create(c->rate, c->antennas, error)))
            return false;
        count = ltea_hidden_search_run(m->hidden, &r, from, to - from, found, count, error);
        m->hidden_from = whole ? to + samples_in(m, HIDDEN_PERIOD_MS) : to;
    }
    for (int i = 0; i < count; i++) {
        if (!add_cell(m, &found[i], &r, error))
            return false;
    }
    if (m->cell_count > 0 && whole)
        m->search_from += samples_in(m, SEARCH_PERIOD_MS);
    m->retries = from > m->earliest_search ? 0 : m->retries;
    return count >= 0;
}

static void remove_cell(ltea_carrier_monitor *m, int place, ltea_monitor_event_type why,
                        const ltea_carrier_samples *s)
{
    ltea_carrier_cell_end(m->cells[place], why, s);
    ltea_free(m->cells[place]);
    for (m->cell_count--; place < m->cell_count; place++)
        m->cells[place] = m->cells[place + 1];
}

static void tell_loss(const ltea_carrier_monitor *m, const char *text)
{
    if (m->config.on_loss)
        m->config.on_loss(m->config.cells.context, text);
}

static void lose(ltea_carrier_monitor *m, int place, int64_t sample, bool at_gap,
                 const ltea_carrier_samples *s)
{
    char text[128];
    (void)snprintf(text, sizeof text, "cell %d is lost at sample %" PRId64 "%s",
                   ltea_follower_cell(follower_at(m, place))->cell_id, sample,
                   at_gap ? ", where the radio lost samples" : "");
    tell_loss(m, text);
    remove_cell(m, place, LTEA_MONITOR_LOST, s);
    m->empty_since = sample;
    if (m->cell_count > 0 && !at_gap && m->retries++ >= RETRIES_IN_A_PERIOD)
        return;
    /* A search that is ahead of the cell passed it over as one that was known. */
    m->search_from = m->hidden_from = later(sample, m->earliest_search);
    m->earliest_search = m->search_from + 1;
}

static bool follow(ltea_carrier_monitor *m, int place, const ltea_carrier_samples *s,
                   ltea_error *error)
{
    const ltea_follower *follower = follower_at(m, place);
    const int64_t end = ltea_follower_end_sample(follower);
    const int64_t gap = next_gap(s, llround(ltea_follower_cell(follower)->timing.start), end);
    if (gap < end) {
        lose(m, place, gap, true, s);
        return true;
    }
    if (!ltea_follower_has_slot(follower, s->first + s->count)) {
        remove_cell(m, place, LTEA_MONITOR_QUALITY, s);
        return true;
    }
    /* The weakest cell is in no one's way. */
    const bool cancel = !m->config.without_cancellation && m->cell_count > place + 1;
    ltea_followed_subframe step;
    if (!ltea_carrier_cell_next(m->cells[place], s, cancel, &step, error))
        return false;
    const ltea_found_cell *cell = ltea_follower_cell(follower_at(m, place));
    const int64_t next = ltea_follower_first_sample(follower_at(m, place));
    m->set_aside[cell->cell_id] = place > 0 && cell->sinr < FAINT_SINR &&
                                  (!step.locked || m->cells[place]->fruitless > PATIENCE);
    if (m->set_aside[cell->cell_id]) {
        remove_cell(m, place, LTEA_MONITOR_LOST, s);
        return true;
    }
    if (!step.locked) {
        lose(m, place, next, false, s);
        return true;
    }
    if (step.renumbered) {
        char text[128];
        (void)snprintf(text, sizeof text, "whole frames are missing before sample %" PRId64, next);
        tell_loss(m, text);
    } else if (step.tti % QUALITY_PERIOD == QUALITY_PERIOD - 1) {
        ltea_monitor_describe(m->cells[place]->monitor, LTEA_MONITOR_QUALITY);
    }
    move_up(m, place, STRONGER);
    return true;
}

int ltea_carrier_monitor_step(ltea_carrier_monitor *m, const ltea_carrier_samples *s,
                              ltea_error *error)
{
    const ltea_recording downlink = ltea_downlink_of(s);
    const ltea_recording uplink = ltea_uplink_of(s);
    if (!ltea_recording_check(&downlink, m->config.cells.antennas, error) ||
        !ltea_recording_check(&uplink, m->config.cells.uplink_antennas, error))
        return -1;
    if (m->spectrum)
        ltea_spectrum_analyser_add(m->spectrum, &downlink);
    const int next = next_cell(m);
    if (next >= 0)
        return follow(m, next, s, error) ? 1 : -1;
    if (m->search_from < s->first + s->count)
        return look(m, s, error) ? 1 : -1;
    /* The stream has ended for the cell that was next, but weaker ones may still lag behind it. */
    m->search_from = m->cell_count > 0 ? INT64_MAX / 2 : m->search_from;
    return m->cell_count > 0;
}

void ltea_carrier_monitor_finish(ltea_carrier_monitor *m, const ltea_carrier_samples *s)
{
    while (m->cell_count > 0)
        remove_cell(m, 0, LTEA_MONITOR_QUALITY, s);
    m->search_from = m->hidden_from = m->empty_since = s->first + s->count;
    const ltea_spectrum spectrum =
        m->spectrum ? ltea_spectrum_analyser_take(m->spectrum) : (ltea_spectrum){0};
    if (spectrum.bins > 0)
        m->config.on_spectrum(m->config.cells.context, &spectrum);
}
