/* The base station's public functions, and the order of one subframe. */
#include "stack/enb/state.h"

#include <stdio.h>

static ltea_enb_config with_defaults(ltea_enb_config c)
{
    c.n_prb = or_default(c.n_prb, 25);
    c.tx_antennas = or_default(c.tx_antennas, 1);
    c.rx_antennas = or_default(c.rx_antennas, c.tx_antennas);
    c.range_km = c.range_km == 0 ? 14 : c.range_km;
    c.back_off_db = c.back_off_db == 0 ? LTEA_DEFAULT_BACK_OFF_DB : c.back_off_db;
    c.plmn = c.plmn ? c.plmn : "001-01";
    c.band = or_default(c.band, 7);
    c.ports = or_default(c.ports, LTEA_MAX_UES);
    c.threads = or_default(c.threads, 1);
    return c;
}

static bool describe_cell(ltea_enb *e, ltea_error *error)
{
    ltea_enb_config *c = &e->config;
    e->cell = ltea_cell_default();
    e->cell.n_prb = c->n_prb;
    e->cell.cell_id = c->cell_id;
    e->cell.harq_delay = c->harq_delay;
    e->schemes.given = c->schemes ? *c->schemes : ltea_enb_schemes_default();
    c->schemes = &e->schemes.given;
    e->frame = ltea_frame_of(&e->cell);
    if (!ltea_enb_put_schemes(c->schemes, &e->cell, error))
        return false;
    const ltea_ul_options uplink = ltea_enb_uplink_options(c->schemes);
    const bool pairs = c->tx_antennas > 1 && c->schemes->mu == LTEA_MU_ALWAYS;
    const bool needs_9 =
        c->tx_antennas == 8 || pairs || ltea_enb_needs_mode_9(c->schemes, &e->cell);
    c->mode = or_default(c->mode, needs_9 ? 9 : c->tx_antennas == 1 ? 1 : 4);
    if (!ltea_check_range(error, "harq_delay", e->frame.delay, ltea_frame_of(NULL).delay,
                          LTEA_MAX_HARQ_DELAY) ||
        !ltea_check_range(error, "the number of data ports", c->ports, 1, LTEA_MAX_UES) ||
        !ltea_check_range(error, "the band", c->band, 1, RRC_MAX_BANDS) ||
        !ltea_dl_cell_for(c->tx_antennas, c->mode, &e->cell, error))
        return false;
    if (c->schemes->use_crs) /* the UEs must see every antenna */
        e->cell.crs_ports = min_int(c->tx_antennas, 4);
    if (!ltea_ul_common_with(&e->cell, c->range_km, &uplink, &e->common, error) ||
        !ltea_enb_settle_schemes(e, &e->schemes, error) ||
        !ltea_enb_pack_system_information(e, error))
        return false;
    e->newest = e->schemes;
    c->rate = c->rate == 0 ? 1e3 * ltea_subframe_samples(&e->cell) : c->rate;
    c->harq_delay = e->frame.delay;
    snprintf(e->plmn, sizeof e->plmn, "%s", c->plmn);
    c->plmn = e->plmn;
    return true;
}

static void deliver(void *enb, const uint8_t *bytes, int size)
{
    const ltea_enb *e = enb;
    ltea_notify(&e->events, (ltea_event){LTEA_EVENT_DATAGRAM, e->now, e->reading->rnti,
                                         e->reading->port, .bytes = bytes, .size = size});
}

static bool make_parts(ltea_enb *e, ltea_error *error)
{
    const ltea_enb_config *c = &e->config;
    const ltea_cell *cell = &e->cell;
    const ltea_dl_scheduler_config downlink = {.antennas = c->tx_antennas,
                                               .source = ltea_enb_fill_block,
                                               .handler = ltea_enb_block_ended,
                                               .context = e,
                                               .policy = ltea_enb_downlink_policy(c->schemes)};
    bool whole =
        ADD_PART(e, streams,
                 ltea_enb_streams_create(cell, c->rate, c->tx_antennas, c->rx_antennas,
                                         c->back_off_db, error)) &&
        ADD_PART(e, prach,
                 ltea_prach_detector_create(cell, &e->common.prach, c->rx_antennas, 0, error)) &&
        ADD_PART(e, dl, ltea_dl_scheduler_create(cell, &downlink, error)) &&
        ADD_PART(e, ul,
                 ltea_ul_receiver_create(cell, &e->common, c->rx_antennas, c->threads, error)) &&
        ADD_ARRAY(e, samples, c->tx_antennas * ltea_subframe_samples(cell), error);
    if (whole)
        ltea_ul_receiver_set_options(e->ul, &e->schemes.uplink);
    for (int i = 0; i < LTEA_MAX_UES && whole; i++) {
        e->ports[i].freed = NEVER;
        whole = ADD_PART(e, bearers[i],
                         ltea_bearers_for(LTEA_DOWNLINK, c->n_prb, c->tx_antennas,
                                          min_int(c->rx_antennas, LTEA_MAX_UPLINK_LAYERS),
                                          (ltea_bearer_handlers){ltea_enb_read_message, deliver, e},
                                          error));
    }
    return whole;
}

ltea_enb *ltea_enb_create(const ltea_enb_config *config, ltea_error *error)
{
    ltea_enb *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    e->config = with_defaults(*config);
    e->events = (ltea_events){config->handler, config->context, &e->cell};
    e->now = NEVER;
    if (describe_cell(e, error) && make_parts(e, error))
        return e;
    ltea_free(e);
    return NULL;
}

void ltea_enb_destroy(ltea_enb *enb)
{
    ltea_free(enb);
}

const ltea_enb_config *ltea_enb_config_of(const ltea_enb *enb)
{
    return &enb->config;
}

static void read_uplink(ltea_enb *e, const ltea_cf *const *samples)
{
    ltea_ul_reception receptions[LTEA_MAX_UL_RNTIS];
    ltea_error error;
    ltea_enb_detect_preambles(e, samples);
    const int count = ltea_ul_receiver_receive(e->ul, e->now, samples, receptions, &error);
    if (count < 0)
        ltea_notice(&e->events, e->now, 0, "the uplink was not read: %s", error.message);
    e->shifts_in_use += ltea_ul_receiver_shifts_in_use(e->ul);
    for (int i = 0; i < count; i++) {
        ue_context *ue = ltea_enb_find(e, receptions[i].rnti);
        if (ue)
            ltea_enb_read_reception(ue, &receptions[i]);
    }
    for (int i = 0; i < MAX_CONTEXTS; i++) {
        if (e->ues[i].state != UE_NONE)
            ltea_enb_supervise(&e->ues[i]);
    }
}

static bool broadcast(ltea_enb *e, const packed_message *message, int since)
{
    if (!ltea_dl_scheduler_add_common(e->dl, LTEA_SI_RNTI, message->bytes, message->size, since))
        return false;
    ltea_notify_pdu(&e->events, e->tti, LTEA_SI_RNTI, LTEA_DOWNLINK, message->bytes, message->size);
    return true;
}

/* The segments of the cell's description follow in the frames after the SI window, where a UE of
 * LTE does not listen. More than fit into one period go on in the next. */
static void send_segment(ltea_enb *e)
{
    enum { SLOTS = (SI_PERIOD - SI_WINDOW) / 10 };
    const int count = ceil_div(e->schemes.description.size, RRC_SEGMENT_BYTES);
    const int64_t slot = e->tti / SI_PERIOD * SLOTS + (e->tti % SI_PERIOD - SI_WINDOW) / 10;
    const int number = (int)(slot % max_int(count, SLOTS));
    if (number < count) {
        const packed_message message = ltea_enb_segment_message(e, number);
        broadcast(e, &message, 0);
    }
}

/* TS 36.331 5.2.1.2 and 5.2.3. The SI message goes out once in its window, in the first subframe
 * that has redundancy version 0 and no PBCH. */
static void send_system_information(ltea_enb *e)
{
    const int since = (int)(e->tti % SI_PERIOD);
    if (ltea_frame_subframe(e->frame, e->tti) & LTEA_SUBFRAME_SIB1)
        broadcast(e, &e->sib1, 0);
    else if (since == 4)
        broadcast(e, &e->system_information, since);
    else if (since % 10 == 4)
        send_segment(e);
}

/* Where PUCCH cannot leave its last symbol, an ACK displaces the SRS. The uplink's layers are
 * chosen by that, so a UE of several ports gets nothing whose ACK would. */
static bool ack_displaces_srs(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const ltea_ul_dedicated *ul = &ue->config.ul;
    return !e->common.srs.with_ack && ul->has_srs && ul->ports > 1 &&
           ltea_srs_due(&ul->srs, ltea_wrap_tti(ltea_frame_ack_tti(e->frame, e->tti)));
}

/* Returns whether there were data, and no UE got any. */
static bool assign_downlink(ltea_enb *e)
{
    ltea_dl_demand demands[MAX_CONTEXTS];
    ltea_dl_sent sent[LTEA_DL_MAX_UES];
    int count = 0;
    for (int i = 0; i < MAX_CONTEXTS; i++) {
        if (e->ues[i].state > UE_MSG3 && !ack_displaces_srs(&e->ues[i]))
            demands[count++] = ltea_enb_demand(&e->ues[i]);
    }
    const int assigned = ltea_dl_scheduler_assign(e->dl, demands, count, sent);
    for (int i = 0; i < assigned; i++) {
        const ltea_grant *grant = &sent[i].assignment.grant;
        for (int d = 0; d < count; d++) {
            if (demands[d].rnti == grant->rnti)
                ltea_ul_receiver_expect(e->ul, e->tti, grant->rnti, sent[i].first_cce,
                                        grant->codewords, demands[d].tpc_db, NULL);
        }
    }
    bool wanted = false;
    for (int d = 0; d < count; d++)
        wanted = wanted || demands[d].queued_bytes > 0;
    return wanted && assigned == 0;
}

static bool add_dci(void *scheduler, const ltea_dci *dci)
{
    return ltea_dl_scheduler_add_dci(scheduler, dci);
}

static void make_downlink(ltea_enb *e)
{
    ltea_cf *samples[LTEA_MAX_ANTENNAS];
    for (int a = 0; a < e->config.tx_antennas; a++)
        samples[a] = e->samples + a * ltea_subframe_samples(&e->cell);
    ltea_ul_schedule uplink = {0};
    ltea_error error;
    ltea_dl_scheduler_begin(e->dl, e->tti);
    send_system_information(e);
    ltea_enb_respond(e);
    /* The downlink settles the CFI, which may leave the uplink's DCIs no CCE. So it goes first only
     * in every other subframe after it has starved, and not before an uplink repeat that is urgent.
     */
    const bool downlink_first =
        e->tti % 2 && e->downlink_starved && !ltea_ul_scheduler_urgent(e->ul, e->tti);
    if (downlink_first)
        assign_downlink(e);
    bool whole = ltea_ul_scheduler_run(e->ul, e->tti, add_dci, e->dl, &uplink, &error);
    e->downlink_starved = !downlink_first && assign_downlink(e);
    whole = ltea_dl_scheduler_transmit(e->dl, uplink.phichs, uplink.phich_count, samples, &error) &&
            whole;
    if (!whole)
        ltea_notice(&e->events, e->tti, 0, "a part of the downlink was not sent: %s",
                    error.message);
    ltea_enb_streams_put(e->streams, (const ltea_cf *const *)samples);
}

int ltea_enb_receive(ltea_enb *e, const ltea_cf *const *samples, int count)
{
    const int taken = ltea_enb_streams_push(e->streams, samples, count);
    int64_t tti;
    const ltea_cf *const *subframe = ltea_enb_streams_take(e->streams, &tti);
    if (subframe) {
        e->now = tti;
        e->tti = ltea_frame_ack_tti(e->frame, tti);
        ltea_enb_step_change(e);
        read_uplink(e, subframe);
        make_downlink(e);
    }
    return taken;
}

int ltea_enb_transmit(ltea_enb *e, ltea_cf *const *samples, int count)
{
    return ltea_enb_streams_pull(e->streams, samples, count);
}

static ltea_bearers *bearers_of_port(const ltea_enb *e, int port)
{
    for (int i = 0; i < MAX_CONTEXTS; i++) {
        if (e->ues[i].state == UE_CONNECTED && e->ues[i].port == port && port >= 0)
            return e->ues[i].bearers;
    }
    return NULL;
}

bool ltea_enb_send(ltea_enb *e, int port, const uint8_t *bytes, int size, ltea_error *error)
{
    return ltea_bearers_offer(bearers_of_port(e, port), bytes, size, &e->traffic[LTEA_DOWNLINK],
                              error);
}

int ltea_enb_room(const ltea_enb *e, int port)
{
    return ltea_bearers_longest(bearers_of_port(e, port));
}

void ltea_enb_release(ltea_enb *e, int rnti)
{
    for (int i = 0; i < MAX_CONTEXTS; i++) {
        if (rnti == 0 || e->ues[i].rnti == rnti)
            ltea_enb_send_release(&e->ues[i]);
    }
}

ltea_station_status ltea_enb_status(const ltea_enb *e)
{
    ltea_station_status status = {.subframes = e->now + 1,
                                  .clipped_samples = ltea_enb_streams_clipped(e->streams),
                                  .shifts_in_use = e->shifts_in_use};
    ltea_traffic_add(status.traffic, e->traffic);
    for (const ue_context *ue = e->ues; ue < e->ues + MAX_CONTEXTS; ue++) {
        if (!ue->bearers)
            continue;
        ltea_connection_status connection = {.rnti = ue->rnti,
                                             .port = ue->port,
                                             .mode = ue->config.dl.ue.mode,
                                             .timing_advance_us = ltea_enb_round_trip_us(ue),
                                             .snr_db = ue->snr_db};
        ltea_enb_traffic(ue, connection.traffic);
        ltea_traffic_add(status.traffic, connection.traffic);
        if (ue->announced)
            status.connection[status.connections++] = connection;
    }
    return status;
}
