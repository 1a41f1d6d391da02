/* The UE's side of RRC: TS 36.331 5.3.3, 5.6.3, 5.3.5, 5.3.8 and 5.3.11. */
#include "stack/ue/state.h"

#include <stdio.h>

enum {
    RELEASE_DELAY = 60,    /* for the acknowledgement of a release, 5.3.8.3 */
    RELEASED_WAIT = 300,   /* for a base station that is shutting down to do so */
    REFUSAL_WAIT = 1000,   /* after a configuration that we cannot follow */
    BEARER_TIMEOUT = 5000, /* from the setup to the data bearer */
};

void ltea_ue_request_connection(ltea_ue *u)
{
    const rrc_message request = {.type = RRC_CONNECTION_REQUEST,
                                 .connection_request = {.has_s_tmsi = true,
                                                        .ue_identity = u->settings.identity,
                                                        .establishment_cause = RRC_CAUSE_MO_DATA}};
    ltea_rrc_pack(&request, u->access.request, sizeof u->access.request, NULL);
    u->state = UE_ACCESSING;
    u->deadline = u->now + u->sib2.ue_timers_and_constants.t300_ms;
    ltea_ue_reset_mac(u);
    ltea_ue_start_access(u);
}

static void end_at(ltea_ue *u, int64_t when, ltea_event_type event, int wait_ms, const char *cause)
{
    if (u->end_at != NEVER)
        return;
    u->end_at = when;
    u->end_event = event;
    u->wait_ms = wait_ms;
    ltea_fail(&u->cause, "%s", cause);
}

void ltea_ue_fail(ltea_ue *u, int wait_ms, const char *cause)
{
    end_at(u, u->now, LTEA_EVENT_RELEASED, wait_ms, cause);
}

void ltea_ue_end_connection(ltea_ue *u)
{
    const bool connected = u->state == UE_CONNECTED;
    const int rnti = u->rnti;
    if (u->state >= UE_ACCESSING) {
        ltea_bearers_close(u->bearers, LTEA_UPLINK, u->now, u->mac.confirmed, u->traffic);
        ltea_ul_transmitter_reset(u->ul);
        ltea_dl_receiver_configure(u->dl, NULL, NULL);
    }
    ltea_traffic_add(u->past, u->traffic);
    memset(u->traffic, 0, sizeof u->traffic);
    u->access.step = ACCESS_NONE;
    u->rnti = u->mac.advance_ts = 0;
    u->state = UE_WAITING;
    u->deadline = u->now + u->wait_ms;
    u->end_at = u->change_at = NEVER;
    if (connected || u->end_event == LTEA_EVENT_REJECTED)
        ltea_notify(&u->events, (ltea_event){u->end_event, u->now, rnti, .text = u->cause.message});
    else
        ltea_notice(&u->events, u->now, rnti, "no connection: %s", u->cause.message);
}

static void notify(const ltea_ue *u, ltea_event_type type)
{
    const ltea_ue_schemes schemes = ltea_ue_schemes_of(&u->cell, &u->common.srs, &u->config);
    ltea_notify(&u->events,
                (ltea_event){type, u->now, u->rnti, .mode = u->config.dl.ue.mode,
                             .timing_advance_us = u->mac.advance_ts * TS_US,
                             .report_mapping = u->config.dl.csi.config.mapping,
                             .shift_mode = u->config.ul.shift_mode, .delta = u->config.ul.delta,
                             .schemes = type == LTEA_EVENT_CONFIG ? &schemes : NULL});
}

/* Returns how many data bearers it set up, or -1. */
static int apply(ltea_ue *u, const rrc_message *message, ltea_error *error)
{
    const rrc_radio_resource_config_dedicated *config = &message->radio_resource_config_dedicated;
    if (config->sps || config->mac_main_config.drx || config->mac_main_config.tti_bundling) {
        ltea_fail(error, "semi-persistent scheduling, DRX and TTI bundling are not supported");
        return -1;
    }
    ltea_ue_configure_mac(u, config);
    if (!ltea_reconfiguration_apply(message, &u->cell, &u->config, error) ||
        (message->extension.has_change &&
         (!ltea_ul_common_follow(&u->cell, &u->common, error) ||
          !ltea_ul_transmitter_change(u->ul, &u->cell, &u->common, error))) ||
        !ltea_dl_receiver_set_cell(u->dl, &u->cell, error) ||
        !ltea_dl_receiver_configure(u->dl, &u->config.dl, error) ||
        !ltea_ul_transmitter_configure(u->ul, &u->config.ul, error))
        return -1;
    return ltea_bearers_apply(u->bearers, LTEA_UPLINK, config, error);
}

static bool answer(ltea_ue *u, const rrc_message *question, rrc_message message, ltea_error *error)
{
    message.rrc_transaction_identifier = question->rrc_transaction_identifier;
    return ltea_bearers_send_rrc(u->bearers, &message, error);
}

static bool set_up(ltea_ue *u, const rrc_message *setup, ltea_error *error)
{
    if (apply(u, setup, error) < 0)
        return false;
    u->state = UE_SET_UP;
    u->deadline = u->now + BEARER_TIMEOUT;
    return answer(u, setup, (rrc_message){.type = RRC_SETUP_COMPLETE, .selected_plmn_identity = 1},
                  error);
}

static rrc_message capability_of(const ltea_ue *u)
{
    const ltea_ue_settings *s = &u->settings;
    const rrc_supported_band band = {
        .band = min_int(u->sib1.freq_band_indicator, RRC_MAX_BANDS),
        .dl_layers = s->rx_antennas > 4   ? 8
                     : s->rx_antennas > 2 ? 4
                                          : 2,
        .ul_layers = s->tx_antennas > 1 ? s->tx_antennas : 0,
    };
    return (rrc_message){.type = RRC_CAPABILITY_INFORMATION,
                         .ue_eutra_capability = {.ue_category = s->category,
                                                 .n_bands = 1,
                                                 .supported_band_list = {band}}};
}

static bool reconfigure(ltea_ue *u, const rrc_message *message, ltea_error *error)
{
    const bool changes = message->extension.has_change;
    const int mode = u->config.dl.ue.mode;
    const int drbs = apply(u, message, error);
    if (drbs < 0)
        return false;
    const bool connects = drbs > 0 && u->state != UE_CONNECTED;
    if (connects) {
        u->state = UE_CONNECTED;
        u->deadline = NEVER;
        notify(u, LTEA_EVENT_CONNECTED);
    }
    if (connects || changes || mode != u->config.dl.ue.mode)
        notify(u, LTEA_EVENT_CONFIG);
    return true;
}

/* A change is answered at once, and applied later. */
static bool read_reconfiguration(ltea_ue *u, const rrc_message *message, ltea_error *error)
{
    if (u->change_at != NEVER)
        return ltea_fail(error, "a reconfiguration came while a change waited for its subframe");
    if (message->extension.has_change) {
        u->change = *message;
        u->change_at = ltea_reconfiguration_due(message, u->now);
    } else if (!reconfigure(u, message, error)) {
        return false;
    }
    return answer(u, message, (rrc_message){.type = RRC_RECONFIGURATION_COMPLETE}, error);
}

void ltea_ue_step_change(ltea_ue *u)
{
    ltea_error error;
    if (u->now < u->change_at)
        return;
    u->change_at = NEVER;
    if (!reconfigure(u, &u->change, &error))
        ltea_ue_fail(u, REFUSAL_WAIT, error.message);
}

static void rejected(ltea_ue *u, int wait_s)
{
    char cause[80];
    snprintf(cause, sizeof cause, "RRCConnectionReject, with a wait time of %d s", wait_s);
    end_at(u, u->now, LTEA_EVENT_REJECTED, 1000 * wait_s, cause);
}

static bool follow(ltea_ue *u, const rrc_message *message, ltea_error *error)
{
    switch (message->type) {
    case RRC_CONNECTION_SETUP:
        return u->state != UE_ACCESSING || set_up(u, message, error);
    case RRC_CONNECTION_REJECT:
        if (u->state == UE_ACCESSING)
            rejected(u, message->wait_time_s);
        return true;
    case RRC_CAPABILITY_ENQUIRY:
        return answer(u, message, capability_of(u), error);
    case RRC_RECONFIGURATION:
        return read_reconfiguration(u, message, error);
    case RRC_CONNECTION_RELEASE:
        end_at(u, u->now + RELEASE_DELAY, LTEA_EVENT_RELEASED, RELEASED_WAIT,
               "the base station released the connection");
        return true;
    default:
        ltea_notice(&u->events, u->now, u->rnti, "%s was passed over", message->name);
        return true;
    }
}

void ltea_ue_read_message(void *ue, int srb, const uint8_t *bytes, int size)
{
    ltea_ue *u = ue;
    rrc_message message;
    ltea_error error;
    if (!ltea_rrc_unpack(srb ? RRC_DL_DCCH : RRC_DL_CCCH, bytes, size, &message, &error) ||
        !follow(u, &message, &error))
        ltea_ue_fail(u, REFUSAL_WAIT, error.message);
}

void ltea_ue_supervise(ltea_ue *u)
{
    if (u->state >= UE_ACCESSING) {
        ltea_bearers_add_traffic(u->bearers, u->traffic);
        if (ltea_bearers_failed(u->bearers))
            ltea_ue_fail(u, 0, "the base station does not acknowledge the signalling");
    }
    if (u->now >= u->deadline && u->state == UE_WAITING)
        ltea_ue_start_reading(u);
    if (u->now >= u->deadline)
        ltea_ue_fail(u, 0,
                     u->state == UE_READING     ? "the cell's system information could not be read"
                     : u->state == UE_ACCESSING ? "RRCConnectionSetup did not come in time"
                                                : "the base station set up no data bearer");
    if (u->now >= u->end_at)
        ltea_ue_end_connection(u);
}
