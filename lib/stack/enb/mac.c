/* What passes between one UE's bearers and the two schedulers, and its timing advance. */
#include "stack/enb/state.h"

enum {
    ADVANCE_PERIOD = 100,   /* the longest time between two commands */
    LEAST_MEASUREMENTS = 8, /* before the delay is believed */
    AVERAGED = 32,
    POLL_AFTER = 60,  /* without an uplink block, the UE is asked for one */
    POLL_BYTES = 8,   /* for a BSR and a PHR */
    SILENT_AFTER = 8, /* assignments in a row with neither ACK nor NACK */
    REPORT_AFTER = 40,
    TA_ELEMENT_BYTES = 2,
};

static const double STEP_US = TA_STEP_TS * TS_US;

double ltea_enb_round_trip_us(const ue_context *ue)
{
    return ue->advance.steps * STEP_US + ue->advance.error_us;
}

/* More than half a step is needed, so that a delay between two steps does not toggle. */
static int advance_correction(const timing_advance *a)
{
    const double steps = a->error_us / STEP_US;
    if (a->measurements < LEAST_MEASUREMENTS || fabs(steps) < 0.7)
        return 0;
    return clamp_int((int)lround(steps), -min_int(a->steps, TA_UNCHANGED), TA_UNCHANGED);
}

/* A UE that is no longer heard gets none, so that its timer ends the connection there too. */
static bool advance_due(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const timing_advance *a = &ue->advance;
    return ue->state > UE_SETUP_COMPLETE && a->block.tti == NEVER &&
           e->now - ue->last_block < stretched(e, 2 * ADVANCE_PERIOD) &&
           (advance_correction(a) || e->tti - a->last >= ADVANCE_PERIOD);
}

static void measure_delay(ue_context *ue, float delay)
{
    timing_advance *a = &ue->advance;
    if (ue->enb->now < a->from || (a->block.tti != NEVER && a->command))
        return;
    a->measurements = min_int(a->measurements + 1, AVERAGED);
    a->error_us += (1e6F * delay - a->error_us) / (float)a->measurements;
}

static void end_advance(ue_context *ue, bool acknowledged)
{
    timing_advance *a = &ue->advance;
    a->block.tti = NEVER;
    if (a->command == 0)
        return;
    if (acknowledged) {
        a->steps += a->command;
        a->error_us -= (float)(a->command * STEP_US);
    }
    a->measurements = 0;
    a->from = ltea_frame_msg3_tti(ue->enb->frame, ue->enb->now); /* the UE's time to apply it */
}

static ltea_mac_pdu msg4_of(const ue_context *ue)
{
    return (ltea_mac_pdu){ue->resolution, 1, {{LTEA_LCID_CCCH, ue->msg4, ue->msg4_size}}};
}

/* Datagrams for a UE that has stopped answering stay in their queue, until a poll finds it again.
 */
static bool silent(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    return ltea_dl_scheduler_status(e->dl, ue->rnti).unheard >= SILENT_AFTER &&
           e->now - ue->last_block > ltea_frame_round_trip(e->frame);
}

ltea_dl_demand ltea_enb_demand(const ue_context *ue)
{
    ltea_dl_demand demand = {.rnti = ue->rnti,
                             .fall_back = ue->state < UE_CONNECTED ||
                                          ue->version != ue->enb->schemes.version,
                             .tpc_db = ltea_ul_receiver_pucch_tpc(ue->enb->ul, ue->rnti)};
    if (ue->msg4_size) {
        const ltea_mac_pdu pdu = msg4_of(ue);
        demand.queued_bytes = demand.least_bytes = ltea_mac_pdu_size(&pdu);
    } else if (ue->bearers) {
        int waiting[LTEA_LCGS];
        const int all = ltea_bearers_waiting(ue->bearers, waiting);
        const bool held = silent(ue) || ltea_enb_change_in_doubt(ue);
        demand.queued_bytes = (held ? waiting[0] : all) + advance_due(ue) * TA_ELEMENT_BYTES;
    }
    return demand;
}

static bool fill_from_bearers(ue_context *ue, uint8_t *bytes, int size)
{
    timing_advance *a = &ue->advance;
    const int command = advance_correction(a);
    const ltea_mac_control control = {.has_timing_advance =
                                          advance_due(ue) && size >= TA_ELEMENT_BYTES,
                                      .timing_advance = TA_UNCHANGED + command};
    ltea_block_contents contents;
    if (!ltea_bearers_fill(ue->bearers, &control, false, bytes, size, &contents, NULL))
        return false;
    ltea_bearers_add_traffic(ue->bearers, ue->traffic);
    ue->sent_by[ue->enb->tti % HARQ_SPAN] = ue->traffic[LTEA_DOWNLINK].datagrams;
    if (control.has_timing_advance) {
        a->command = command;
        a->block = ue->filled;
        a->last = ue->enb->tti;
    }
    return contents.useful;
}

/* The UE follows a message from the subframe that acknowledges it, and its answer already has the
 * new reports beside it. So the uplink is read in the new way from then on. */
static void note_sent_config(ue_context *ue)
{
    int waiting[LTEA_LCGS];
    ltea_bearers_waiting(ue->bearers, waiting);
    if (!ue->uplink_config_sent && waiting[0] == 0) {
        ue->uplink_config_sent = true;
        ue->uplink_config_due = ltea_frame_ack_tti(ue->enb->frame, ue->enb->tti);
    }
}

bool ltea_enb_fill_block(void *enb, int rnti, uint8_t *bytes, int size)
{
    ltea_enb *e = enb;
    ue_context *ue = ltea_enb_find(e, rnti);
    ue->filled = (block_id){e->tti, ue->filled.tti == e->tti};
    bool useful = false;
    if (ue->msg4_size) {
        const ltea_mac_pdu pdu = msg4_of(ue);
        useful = ltea_mac_pdu_write(&pdu, LTEA_DOWNLINK, bytes, size, NULL);
        ue->msg4_size = useful ? 0 : ue->msg4_size;
    } else if (ue->bearers) {
        useful = fill_from_bearers(ue, bytes, size);
    }
    if (ue->bearers)
        note_sent_config(ue);
    ltea_notify_pdu(&e->events, e->tti, rnti, LTEA_DOWNLINK, bytes, size);
    return useful;
}

void ltea_enb_block_ended(void *enb, const ltea_dl_outcome *outcome)
{
    ue_context *ue = ltea_enb_find(enb, outcome->rnti);
    const uint64_t sent = ue->sent_by[outcome->first_tti % HARQ_SPAN];
    if (outcome->acknowledged && sent > ue->confirmed)
        ue->confirmed = sent;
    const block_id *awaited = &ue->advance.block;
    if (awaited->tti == outcome->first_tti && awaited->order == outcome->order)
        end_advance(ue, outcome->acknowledged);
}

/* The highest index says only "over 150 kB", which a wide cell grants within one round trip. */
static int bytes_of(int bsr_index)
{
    enum { HIGHEST_INDEX = 63, OPEN_END_BYTES = 1 << 20 };
    return bsr_index == HIGHEST_INDEX ? OPEN_END_BYTES : ltea_bsr_bytes(bsr_index);
}

void ltea_enb_read_block(ue_context *ue, const ltea_ul_block *block)
{
    ltea_enb *e = ue->enb;
    ltea_mac_control control = {0};
    ltea_error error;
    ue->last_block = e->now;
    e->reading = ue;
    if (!ltea_bearers_receive(ue->bearers, block->bytes, block->size, &control, &error))
        ltea_notice(&e->events, e->now, ue->rnti, "uplink data were discarded: %s", error.message);
    if (control.bsr != LTEA_BSR_NONE) {
        int bytes = 0;
        for (int group = 0; group < LTEA_LCGS; group++)
            bytes += bytes_of(control.buffer_size[group]);
        ltea_ul_scheduler_buffer_status(e->ul, ue->rnti, block->first_tti, bytes);
    }
    if (control.has_power_headroom)
        ltea_ul_scheduler_headroom(e->ul, ue->rnti, block->first_tti,
                                   (float)(control.power_headroom + LEAST_HEADROOM_DB));
}

static void count_uplink(ltea_traffic *traffic, const ltea_ul_reception *r)
{
    bool first = false;
    for (int q = 0; q < r->codewords; q++) {
        const ltea_ul_block *block = &r->blocks[q];
        traffic->block_bits += block->bytes ? 8 * block->size : 0;
        traffic->blocks += block->transmission == 1;
        traffic->block_errors += block->transmission == 1 && !block->bytes;
        first = first || block->transmission == 1;
    }
    if (first)
        ltea_traffic_count_grant(traffic, r->grant.layers, r->grant.mcs[0], r->partners > 0);
}

void ltea_enb_read_reception(ue_context *ue, const ltea_ul_reception *r)
{
    ltea_enb *e = ue->enb;
    if (r->ack_bits)
        ltea_dl_scheduler_feedback(e->dl, ue->rnti, e->now, r->ack, r->ack_bits);
    const bool outdated = ue->version != e->schemes.version || ue->change.step == CHANGE_UPLINK_DUE;
    if (r->has_report && ue->state >= UE_CONNECTED && !outdated &&
        ltea_dl_scheduler_report(e->dl, ue->rnti, &r->report, NULL))
        ue->last_report = e->now;
    if (r->has_delay)
        measure_delay(ue, r->delay);
    if (r->has_pusch)
        ue->snr_db = r->sinr_db;
    if (ue->bearers)
        count_uplink(&ue->traffic[LTEA_UPLINK], r);
    for (int q = 0; q < r->codewords; q++) {
        const ltea_ul_block *block = &r->blocks[q];
        if (!block->bytes)
            continue;
        ltea_notify_pdu(&e->events, e->now, r->rnti, LTEA_UPLINK, block->bytes, block->size);
        if (ue->state == UE_MSG3)
            ltea_enb_read_msg3(ue, block);
        else if (ue->bearers && !r->msg3)
            ltea_enb_read_block(ue, block);
    }
    if (r->msg3_failed && ue->state == UE_MSG3)
        ltea_enb_remove(ue, "its Msg3 did not come");
}

/* Only a block with its CRC proves that the UE is there: noise can pass for a PUCCH. The block
 * also brings a BSR, which mends one that was lost. */
void ltea_enb_poll(ue_context *ue)
{
    ltea_enb *e = ue->enb;
    if (e->now - ue->last_block > POLL_AFTER && e->now - ue->last_poll > POLL_AFTER / 2) {
        ue->last_poll = e->now;
        ltea_ul_scheduler_offer(e->ul, ue->rnti, POLL_BYTES);
    }
    const int patience = REPORT_AFTER + ltea_frame_round_trip(e->frame);
    const bool overdue =
        e->now - ue->last_report > patience && e->now - ue->last_csi_request > patience;
    if (ue->state == UE_CONNECTED && (overdue || ltea_dl_scheduler_wants_report(e->dl, ue->rnti))) {
        ue->last_csi_request = e->now;
        ltea_ul_scheduler_request_csi(e->ul, ue->rnti);
    }
}

void ltea_enb_traffic(const ue_context *ue, ltea_traffic traffic[2])
{
    const ltea_dl_status status = ltea_dl_scheduler_status(ue->enb->dl, ue->rnti);
    memcpy(traffic, ue->traffic, sizeof ue->traffic);
    ltea_traffic *down = &traffic[LTEA_DOWNLINK];
    down->block_bits = status.block_bits;
    down->grants = status.grants;
    down->mu_grants = status.mu_grants;
    down->layers = status.layers;
    down->mcs = status.mcs;
    down->blocks = status.blocks;
    down->block_errors = status.block_errors;
}
