#include "radio/ue_streams.h"

#include <ltea/follower.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "grid/sample_queue.h"
#include "radio/cell_selection.h"
#include "radio/level.h"
#include "radio/tx_stream.h"
#include "radio/uplink_clock.h"

#include <volk/volk.h>

enum {
    TS_PER_SUBFRAME = 30720,
    PATIENCE_MS = 70,
    /* The UE allocates when it finds a cell, and a slow host's radio meanwhile overflows. If that
     * gap lost the cell, the next find would make another. So until the cell has been followed for
     * SETTLING_MS, it may be silent for longer. */
    FIRST_PATIENCE_MS = 500,
    SETTLING_MS = 100,
    MOST_WAITING_MS = LTEA_MAX_HARQ_DELAY + 4, /* of output, before input is refused */
    /* A cell is lost after so many frames without a MIB, or an eighth as many with a clear CRS. */
    MOST_MISSED_MIBS = 64,
    CLEAR_SINR = 10,
};

/* A subframe starts where the one before it ended, if the clock has moved by less than this. */
static const double JOIN_SECONDS = 0.25e-6;

/* What lasts as long as one cell. */
typedef struct {
    ltea_cell cell;
    ltea_follower *follower;
    ltea_cf *grids;
    float gain;
    ltea_uplink_clock clock;
    int missed_mibs;
    int followed_ms; /* up to SETTLING_MS */
    int64_t put_tti; /* the last uplink subframe, its end without the advance, and its advance */
    double put_end;
    int advance_ts;
} serving_cell;

struct ltea_ue_streams {
    double rate, carrier_ratio, back_off_db;
    int delay;
    ltea_sample_queue *received;
    ltea_tx_stream *sent;
    ltea_cell_selection *selection;
    serving_cell *serving; /* it outlasts the lock, since the caller may still point into it */
    bool locked;
    int64_t least_tti; /* for the next cell */
    double uplink_hz;  /* the correction of the carrier */
    ltea_error text;
};

static double samples_in(const ltea_ue_streams *s, double milliseconds)
{
    return milliseconds * s->rate / 1000;
}

static void release(void *streams)
{
    ltea_free(((ltea_ue_streams *)streams)->serving);
}

ltea_ue_streams *ltea_ue_streams_create(double rate, int tx_antennas, int rx_antennas,
                                        double carrier_ratio, double back_off_db, ltea_error *error)
{
    carrier_ratio = carrier_ratio != 0 ? carrier_ratio : 1;
    ltea_ue_streams *s = NULL;
    if (!ltea_check_sample_rate(rate, error) || !ltea_check_antennas(tx_antennas, error) ||
        !ltea_check_antennas(rx_antennas, error) || !ltea_check_back_off(back_off_db, error) ||
        !ltea_check_range(error, "carrier_ratio", carrier_ratio, 0.01, 100) ||
        !(s = ltea_create(sizeof *s, error)))
        return NULL;
    ltea_on_free(s, release);
    *s = (ltea_ue_streams){rate, carrier_ratio, back_off_db, .delay = ltea_frame_of(NULL).delay};
    const int held = (int)samples_in(s, LTEA_MAX_SEARCH_MS + 1);
    ADD_PART(s, received, ltea_sample_queue_create(rx_antennas, held, error));
    /* The delay may rise to its greatest while the most output waits. */
    ADD_PART(
        s, sent,
        ltea_tx_stream_create(rate, tx_antennas, MOST_WAITING_MS + LTEA_MAX_HARQ_DELAY + 2, error));
    ADD_PART(s, selection, ltea_cell_selection_create(rate, rx_antennas, error));
    return ltea_finish(s);
}

/* The samples that the next step needs. */
static ltea_window window_of(const ltea_ue_streams *s)
{
    if (!s->locked)
        return ltea_cell_selection_window(s->selection);
    return (ltea_window){ltea_follower_first_sample(s->serving->follower),
                         ltea_follower_end_sample(s->serving->follower)};
}

static ltea_recording recording_of(const ltea_ue_streams *s)
{
    ltea_sample_queue *q = s->received;
    ltea_recording recording = {.first = q->first, .count = ltea_sample_queue_size(q)};
    for (int antenna = 0; antenna < q->antennas; antenna++)
        recording.antenna[antenna] = ltea_sample_at(q, antenna, q->first);
    return recording;
}

/* Hands on the output up to where the next uplink subframe can begin. */
static void finish_output(ltea_ue_streams *s)
{
    /* A cell that is found now has its next subframe at most a little over 1 ms back. */
    double next_start = (double)s->received->end + samples_in(s, s->delay - 1.1);
    if (s->locked) {
        const ltea_uplink_clock *clock = &s->serving->clock;
        next_start =
            ltea_uplink_clock_start(clock, clock->tti + s->delay) -
            clock->length * (s->serving->advance_ts + LTEA_ADVANCE_STEP_TS) / TS_PER_SUBFRAME;
    }
    ltea_tx_stream_finish(s->sent, next_start, s->uplink_hz);
}

int ltea_ue_streams_push(ltea_ue_streams *s, const ltea_cf *const *samples, int count)
{
    finish_output(s);
    const ltea_window window = window_of(s);
    const int64_t missing = window.end - s->received->end;
    if (missing <= 0 || ltea_tx_stream_waiting(s->sent) > samples_in(s, MOST_WAITING_MS))
        return 0;
    ltea_sample_queue_drop(s->received, window.first);
    const int most = (int)fmin((double)missing, ceil(samples_in(s, 1)));
    return ltea_sample_queue_write(s->received, samples, min_int(count, most));
}

static serving_cell *create_serving(ltea_ue_streams *s, const ltea_found_cell *found)
{
    serving_cell *c = ltea_create(sizeof *c, &s->text);
    if (!c)
        return NULL;
    c->cell = ltea_cell_default();
    ltea_cell_as_found(&c->cell, found);
    c->gain = (float)(1 / ltea_back_off_gain(&c->cell, 0));
    c->put_tti = INT64_MIN;
    const int antennas = s->received->antennas;
    ADD_PART(c, follower, ltea_follower_create(&c->cell, s->rate, antennas, found, &s->text));
    ADD_ARRAY(c, grids, antennas * ltea_grid_size(&c->cell), &s->text);
    return ltea_finish(c);
}

static void describe(const ltea_ue_streams *s, int64_t tti, ltea_downlink *downlink)
{
    const serving_cell *c = s->serving;
    const ltea_found_cell *now = ltea_follower_cell(c->follower);
    downlink->cell = &c->cell;
    downlink->tti = tti;
    downlink->crs_power = now->power * (float)ltea_fft_size(&c->cell) * c->gain * c->gain;
    downlink->sinr = now->sinr;
    downlink->frequency_hz = c->clock.frequency;
    downlink->clock_ppm = 1e6 * (c->clock.length / samples_in(s, 1) - 1);
}

/* The subframes of the search's window are too old to be answered, but they settle the loops. */
static ltea_downlink_news camp(ltea_ue_streams *s, const ltea_found_cell *found,
                               ltea_downlink *downlink)
{
    ltea_free(s->serving);
    serving_cell *c = s->serving = create_serving(s, found);
    if (!c || !ltea_tx_stream_set_cell(s->sent, &c->cell, s->back_off_db, &s->text))
        return LTEA_DOWNLINK_NOTICE;
    ltea_follower_set_patience(c->follower, FIRST_PATIENCE_MS);
    const ltea_recording recording = recording_of(s);
    while (ltea_follower_end_sample(c->follower) <= s->received->end)
        ltea_follower_next(c->follower, &recording, c->grids);
    const ltea_found_cell *now = ltea_follower_cell(c->follower);
    const int wrapped = 10 * now->mib.frame + now->timing.subframe;
    const int64_t tti = s->least_tti + ltea_wrap_tti(wrapped - s->least_tti);
    c->clock = ltea_uplink_clock_make(s->rate, tti, &now->timing);
    s->locked = true;
    describe(s, tti, downlink);
    return LTEA_DOWNLINK_FOUND;
}

/* Fails with the cause if the cell is lost. */
static bool check_lock(serving_cell *c, const ltea_followed_subframe *subframe, ltea_error *error)
{
    const ltea_found_cell *now = ltea_follower_cell(c->follower);
    if (!subframe->locked)
        return ltea_fail(error, subframe->faint ? "the cell's signal is gone from where it was"
                                                : "the cell's timing has jumped");
    if (subframe->renumbered)
        return ltea_fail(error, "the cell's frame number has jumped from %d to %d",
                         ltea_wrap_tti(c->clock.tti) / 10, subframe->tti / 10);
    if (subframe->has_mib)
        c->missed_mibs = 0;
    else if (subframe->tti % 10 == 0)
        c->missed_mibs += now->sinr > CLEAR_SINR && !subframe->faint ? 8 : 1;
    if (c->missed_mibs >= MOST_MISSED_MIBS || now->mib.crs_ports != c->cell.crs_ports ||
        now->mib.phich_ng != c->cell.phich_ng || now->mib.phich_extended != c->cell.phich_extended)
        return ltea_fail(error, "the cell's MIB has changed or cannot be read");
    return true;
}

static ltea_downlink_news follow(ltea_ue_streams *s, ltea_downlink *downlink)
{
    serving_cell *c = s->serving;
    const ltea_recording recording = recording_of(s);
    const ltea_followed_subframe subframe = ltea_follower_next(c->follower, &recording, c->grids);
    if (!check_lock(c, &subframe, &s->text)) {
        describe(s, c->clock.tti, downlink);
        ltea_ue_streams_search(s);
        return LTEA_DOWNLINK_LOST;
    }
    if (!subframe.faint && c->followed_ms < SETTLING_MS && ++c->followed_ms == SETTLING_MS)
        ltea_follower_set_patience(c->follower, PATIENCE_MS);
    ltea_uplink_clock_step(&c->clock,
                           subframe.faint ? NULL : &ltea_follower_cell(c->follower)->timing);
    s->uplink_hz = s->carrier_ratio * c->clock.frequency;
    volk_32f_s32f_multiply_32f((float *)c->grids, (const float *)c->grids, c->gain,
                               2 * s->received->antennas * ltea_grid_size(&c->cell));
    describe(s, c->clock.tti - 1, downlink);
    downlink->grids = c->grids;
    downlink->faint = subframe.faint;
    return LTEA_DOWNLINK_SUBFRAME;
}

ltea_downlink_news ltea_ue_streams_next(ltea_ue_streams *s, ltea_downlink *downlink)
{
    finish_output(s);
    s->text.message[0] = 0;
    *downlink = (ltea_downlink){.text = s->text.message};
    while (window_of(s).end <= s->received->end) {
        if (s->locked)
            return follow(s, downlink);
        const ltea_recording recording = recording_of(s);
        ltea_found_cell found;
        const ltea_selection_result result =
            ltea_cell_selection_step(s->selection, &recording, &found, &s->text);
        if (result != SELECTION_NOTHING)
            return result == SELECTION_FOUND ? camp(s, &found, downlink) : LTEA_DOWNLINK_NOTICE;
    }
    return LTEA_DOWNLINK_NOTHING;
}

bool ltea_ue_streams_put(ltea_ue_streams *s, int64_t tti, const ltea_cf *const *subframe,
                         int advance_ts)
{
    serving_cell *c = s->serving;
    if (!s->locked)
        return !subframe;
    double start = ltea_uplink_clock_start(&c->clock, tti);
    if (tti == c->put_tti + 1 && fabs(start - c->put_end) < JOIN_SECONDS * s->rate)
        start = c->put_end;
    c->put_tti = tti;
    c->put_end = ltea_uplink_clock_start(&c->clock, tti + 1);
    c->advance_ts = clamp_int(advance_ts, 0, LTEA_MAX_ADVANCE_TS);
    const double advance = samples_in(s, (double)c->advance_ts / TS_PER_SUBFRAME);
    return !subframe ||
           ltea_tx_stream_add(s->sent, subframe, start - advance, c->put_end - advance);
}

int ltea_ue_streams_pull(ltea_ue_streams *s, ltea_cf *const *samples, int count)
{
    finish_output(s);
    return ltea_tx_stream_pull(s->sent, samples, count);
}

void ltea_ue_streams_set_delay(ltea_ue_streams *s, int harq_delay)
{
    s->delay = clamp_int(harq_delay, ltea_frame_of(NULL).delay, LTEA_MAX_HARQ_DELAY);
}

void ltea_ue_streams_search(ltea_ue_streams *s)
{
    if (s->locked)
        s->least_tti = s->serving->clock.tti + 1;
    s->locked = false;
    ltea_cell_selection_restart(s->selection, s->received->end);
}

uint64_t ltea_ue_streams_clipped(const ltea_ue_streams *streams)
{
    return ltea_tx_stream_clipped(streams->sent);
}
