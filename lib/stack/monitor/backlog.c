/* Much of a cell cannot be read before its system information: most subframes of TDD, MBSFN
 * subframes, and the whole uplink. Where one of those is at stake, subframes wait in a backlog. The
 * newest is searched for system information alone, and once that is there, all are read in order.
 */
#include "stack/monitor/uplink.h"

/* In subframes. SIB2 mostly comes every 160 ms, and seldom less often than every 320. */
enum { DOWNLINK_BACKLOG = 170, UPLINK_BACKLOG = 330 };

typedef struct {
    ltea_subframe_time time;
    ltea_cf *grids; /* made when first needed */
} held_subframe;

struct ltea_backlog {
    ltea_si_reader *si; /* the decoder's own combines those that are read late */
    int first, count, capacity;
    held_subframe subframes[UPLINK_BACKLOG];
};

static bool awaits_system_information(const ltea_cell_decoder *d)
{
    if (!d->rrc)
        return false;
    if (d->cell.duplex == LTEA_TDD && d->cell.ul_dl_config == LTEA_UL_DL_UNKNOWN)
        return true;
    if (ltea_wants_uplink(d) && !d->uplink && d->cell.duplex == LTEA_FDD)
        return !ltea_scheme_reader_knows_cell(d->rrc);
    return d->mbsfn_suspected && !d->rrc->has_sib2;
}

static ltea_backlog *make_backlog(const ltea_cell_decoder *d, ltea_error *error)
{
    ltea_backlog *b = ltea_create(sizeof *b, error);
    if (!b)
        return NULL;
    b->capacity = ltea_wants_uplink(d) ? UPLINK_BACKLOG : DOWNLINK_BACKLOG;
    ADD_PART(b, si, ltea_si_reader_create(error));
    return ltea_finish(b);
}

static bool hold(ltea_cell_decoder *d, const ltea_subframe_time *time, const ltea_cf *grids,
                 ltea_error *error)
{
    const int size = d->config->antennas * ltea_grid_size(&d->cell);
    if (!d->backlog && !ADD_PART(d, backlog, make_backlog(d, error)))
        return false;
    ltea_backlog *b = d->backlog;
    held_subframe *held = &b->subframes[(b->first + b->count) % b->capacity];
    if (!held->grids && !(held->grids = ltea_add_part(b, ltea_create(size * sizeof *grids, error))))
        return false;
    held->time = *time;
    memcpy(held->grids, grids, size * sizeof *grids);
    b->count++;
    return true;
}

/* The news is taken at the time of the oldest subframe, so that events stay in order. */
static void look_ahead(ltea_cell_decoder *d, int64_t tti, const ltea_cf *grids)
{
    ltea_ue_dl_result result;
    d->now = d->backlog->subframes[d->backlog->first].time;
    if (!ltea_read_control_region(d, tti, grids))
        return;
    ltea_read_system_information(d->backlog->si, d, tti, &result);
    if (result.codewords > 0 && result.blocks[0].crc_ok)
        ltea_scheme_reader_take(d->rrc, d->now.tti, LTEA_SI_RNTI, result.blocks[0].payload,
                                result.blocks[0].bytes);
    ltea_follow_rrc(d);
}

/* Reads the oldest subframes: all if nothing is awaited, and otherwise those beyond `most`. */
static void release(ltea_cell_decoder *d, int most)
{
    ltea_backlog *b = d->backlog;
    while (b->count > (awaits_system_information(d) ? most : 0)) {
        const held_subframe *held = &b->subframes[b->first];
        if (ltea_read_subframe(d, &held->time, held->grids)) {
            b->first = (b->first + 1) % b->capacity;
            b->count--;
        }
    }
}

bool ltea_cell_decoder_take(ltea_cell_decoder *d, const ltea_subframe_time *time,
                            const ltea_cf *grids, const ltea_recording *uplink, ltea_error *error)
{
    d->uplink_samples = uplink;
    if (!awaits_system_information(d) && ltea_read_subframe(d, time, grids))
        return true;
    if (!hold(d, time, grids, error))
        return false;
    look_ahead(d, time->tti, grids);
    release(d, d->backlog->capacity - 1);
    if (d->backlog->count > 0)
        d->heard = (ltea_monitor_subframe){
            .cell = &d->cell, .tti = ltea_wrap_tti(time->tti), .grids = grids};
    return true;
}

void ltea_cell_decoder_flush(ltea_cell_decoder *d, const ltea_recording *uplink)
{
    d->uplink_samples = uplink;
    if (d->backlog)
        release(d, 0);
    ltea_end_reading(d);
}

int ltea_cell_decoder_lag(const ltea_cell_decoder *d)
{
    const int held = d->backlog ? d->backlog->count : 0;
    return ltea_wants_uplink(d) ? held + ltea_uplink_lag(&d->cell) : 0;
}

int ltea_cell_decoder_lead(const ltea_cell_decoder *d)
{
    return ltea_wants_uplink(d) ? ltea_uplink_lead(&d->cell) : 0;
}
