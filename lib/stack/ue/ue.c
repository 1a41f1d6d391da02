/* The UE's public functions, and the order of one subframe. */
#include "stack/ue/state.h"

enum { IDENTITY_BITS = 40 };

static ltea_ue_settings with_defaults(ltea_ue_settings s)
{
    s.tx_antennas = or_default(s.tx_antennas, 1);
    s.rx_antennas = or_default(s.rx_antennas, 1);
    s.category = or_default(s.category, s.tx_antennas > 1 || s.rx_antennas > 4 ? 8 : 5);
    s.threads = or_default(s.threads, 1);
    return s;
}

static bool check(const ltea_ue_settings *s, ltea_error *error)
{
    if (s->tx_antennas != 1 && s->tx_antennas != 2 && s->tx_antennas != 4)
        return ltea_fail(error, "the UE has %d transmit antennas; it must have 1, 2 or 4",
                         s->tx_antennas);
    return ltea_check_range(error, "the category", s->category, 1, 8) &&
           ltea_check_range(error, "the receiver", s->receiver, 0, LTEA_RECEIVER_IRC_SIC) &&
           ltea_check_range(error, "threads", s->threads, 1, 16) &&
           ltea_check_range(error, "the identity", (double)s->identity, 0,
                            (double)((1ULL << IDENTITY_BITS) - 1));
}

ltea_ue *ltea_ue_create(const ltea_ue_settings *settings, ltea_error *error)
{
    const ltea_ue_settings s = with_defaults(*settings);
    ltea_ue *u = check(&s, error) ? ltea_create(sizeof *u, error) : NULL;
    if (!u)
        return NULL;
    ltea_on_free(u, ltea_ue_free_parts);
    u->settings = s;
    u->events = (ltea_events){s.handler, s.context, NULL};
    u->random = ltea_random_make(s.identity, 0);
    u->frame = ltea_frame_of(NULL);
    u->end_at = u->change_at = NEVER;
    ADD_PART(u, streams,
             ltea_ue_streams_create(s.rate, s.tx_antennas, s.rx_antennas, s.carrier_ratio,
                                    s.back_off_db, error));
    return ltea_finish(u);
}

void ltea_ue_destroy(ltea_ue *ue)
{
    ltea_free(ue);
}

static void read_downlink(ltea_ue *u, const ltea_downlink *downlink)
{
    const random_access *access = &u->access;
    const bool in_window = access->step == ACCESS_RESPONSE && u->now >= access->from;
    if (u->state != UE_READING && !in_window && !u->rnti)
        return;
    ltea_dl_reception reception;
    ltea_dl_receiver_listen(u->dl, u->state == UE_READING, in_window ? access->ra_rnti : 0);
    if (!ltea_dl_receiver_receive(u->dl,
                                  &(ltea_ue_dl_subframe){.tti = u->now, .grids = downlink->grids},
                                  &reception, NULL))
        return;
    if (u->rnti)
        ltea_ue_read_downlink(u, &reception);
    else if (in_window && reception.response.crc_ok)
        ltea_ue_read_response(u, &reception.response);
    else if (u->state == UE_READING && reception.system_information.crc_ok)
        ltea_ue_read_system_information(u, &reception.system_information);
}

static void make_uplink(ltea_ue *u, float crs_power)
{
    ltea_cf *samples[LTEA_MAX_UPLINK_LAYERS];
    ltea_ul_sent sent = {.silent = true};
    ltea_error error;
    u->tti = ltea_frame_ack_tti(u->frame, u->now);
    if (u->state >= UE_ACCESSING) {
        for (int a = 0; a < u->settings.tx_antennas; a++)
            samples[a] = u->samples + a * ltea_subframe_samples(&u->cell);
        /* In an outage the path loss would seem endless, and the UE would return at full power. */
        if (!u->faint)
            ltea_ul_transmitter_set_crs_power(u->ul, crs_power);
        ltea_ue_step_access(u);
        ltea_ue_step_mac(u);
        if (!ltea_ul_transmitter_transmit(u->ul, u->tti, u->mac.sr_pending, samples, &sent, &error))
            ltea_notice(&u->events, u->tti, u->rnti, "a part of the uplink was not sent: %s",
                        error.message);
        ltea_ue_access_sent(u, &sent);
        ltea_ue_mac_sent(u, &sent);
    }
    ltea_ue_streams_put(u->streams, u->tti, sent.silent ? NULL : (const ltea_cf *const *)samples,
                        u->mac.advance_ts);
}

static void follow(ltea_ue *u, ltea_downlink_news news, const ltea_downlink *downlink)
{
    if (news == LTEA_DOWNLINK_NOTICE) {
        ltea_notice(&u->events, u->now, 0, "%s", downlink->text);
    } else if (news == LTEA_DOWNLINK_LOST) {
        ltea_ue_fail(u, 0, downlink->text);
        ltea_ue_end_connection(u);
        u->state = UE_SEARCHING;
    } else if (news == LTEA_DOWNLINK_FOUND) {
        u->now = downlink->tti;
        ltea_ue_found_cell(u, downlink->cell);
    } else {
        u->now = downlink->tti;
        u->tti = ltea_frame_ack_tti(u->frame, u->now);
        u->frequency_hz = downlink->frequency_hz;
        u->sinr = downlink->sinr;
        u->faint = downlink->faint;
        ltea_ue_step_change(u);
        read_downlink(u, downlink);
        make_uplink(u, downlink->crs_power);
        ltea_ue_supervise(u);
    }
}

int ltea_ue_receive(ltea_ue *u, const ltea_cf *const *samples, int count)
{
    const int taken = ltea_ue_streams_push(u->streams, samples, count);
    u->samples_taken += taken;
    ltea_downlink downlink;
    for (ltea_downlink_news news; (news = ltea_ue_streams_next(u->streams, &downlink));)
        follow(u, news, &downlink);
    return taken;
}

int ltea_ue_transmit(ltea_ue *u, ltea_cf *const *samples, int count)
{
    return ltea_ue_streams_pull(u->streams, samples, count);
}

static ltea_bearers *data_bearers(const ltea_ue *u)
{
    return u->state == UE_CONNECTED && u->end_at == NEVER ? u->bearers : NULL;
}

bool ltea_ue_send(ltea_ue *u, const uint8_t *bytes, int size, ltea_error *error)
{
    return ltea_bearers_offer(data_bearers(u), bytes, size, &u->past[LTEA_UPLINK], error);
}

int ltea_ue_room(const ltea_ue *u)
{
    return ltea_bearers_longest(data_bearers(u));
}

ltea_station_status ltea_ue_status(const ltea_ue *u)
{
    static const char *const NAMES[] = {
        [UE_SEARCHING] = "searching", [UE_WAITING] = "waiting",  [UE_READING] = "reading",
        [UE_ACCESSING] = "accessing", [UE_SET_UP] = "accessing", [UE_CONNECTED] = "connected"};
    ltea_station_status status = {
        .subframes = (uint64_t)(1e3 * (double)u->samples_taken / u->settings.rate),
        .clipped_samples = ltea_ue_streams_clipped(u->streams),
        .connections = u->state == UE_CONNECTED,
        .state = NAMES[u->state],
    };
    ltea_traffic_add(status.traffic, u->past);
    ltea_traffic_add(status.traffic, u->traffic);
    if (status.connections) {
        status.connection[0] = (ltea_connection_status){
            .rnti = u->rnti,
            .mode = u->config.dl.ue.mode,
            .timing_advance_us = u->mac.advance_ts * TS_US,
            .snr_db = 10 * log10f(fmaxf(u->sinr, 1e-3F)),
        };
        ltea_traffic_add(status.connection[0].traffic, u->traffic);
    }
    return status;
}
