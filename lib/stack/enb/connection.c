/* The base station's side of RRC (TS 36.331 5.3.3, 5.6.3, 5.3.5 and 5.3.8). A UE is set up with
 * SRB1, asked for its capability, and then given its mode and the data bearer. */
#include "stack/enb/state.h"

enum {
    FIRST_RNTI = 0x3D, /* TS 36.321 table 7.1-1 */
    LAST_RNTI = 0xFFF3,
    ANSWER_TIMEOUT = 1000,
    SILENCE_TIMEOUT = 600,
    RELEASE_TIMEOUT = 100,
    REJECTION_WAIT_S = 2,
};

ue_context *ltea_enb_find(ltea_enb *e, int rnti)
{
    for (ue_context *ue = e->ues; ue < e->ues + MAX_CONTEXTS; ue++) {
        if (ue->state != UE_NONE && ue->rnti == rnti)
            return ue;
    }
    return NULL;
}

static void enter(ue_context *ue, ue_state state)
{
    ue->state = state;
    ue->since = ue->enb->now;
}

ue_context *ltea_enb_admit(ltea_enb *e, int advance_steps)
{
    ue_context *ue = e->ues;
    while (ue < e->ues + MAX_CONTEXTS && ue->state != UE_NONE)
        ue++;
    if (ue == e->ues + MAX_CONTEXTS)
        return NULL;
    do
        e->last_rnti =
            e->last_rnti == LAST_RNTI ? FIRST_RNTI : max_int(e->last_rnti + 1, FIRST_RNTI);
    while (ltea_enb_find(e, e->last_rnti));
    *ue = (ue_context){
        .enb = e,
        .rnti = e->last_rnti,
        .place = -1,
        .port = -1,
        .config = ltea_physical_config_default(&e->cell, e->last_rnti, 0),
        .uplink_config_due = NEVER,
        .filled.tti = NEVER,
        .advance = {.steps = advance_steps, .last = e->tti, .block.tti = NEVER},
    };
    enter(ue, UE_MSG3);
    if (ltea_dl_scheduler_set_ue(e->dl, &ue->config.dl, NULL) &&
        ltea_ul_receiver_set_ue(e->ul, &ue->config.ul, NULL))
        return ue;
    ltea_enb_remove(ue, NULL);
    return NULL;
}

static void notify(const ue_context *ue, ltea_event_type type, const char *text)
{
    ltea_notify(&ue->enb->events, (ltea_event){type, ue->enb->now, ue->rnti, ue->port, text,
                                               .mode = ue->config.dl.ue.mode,
                                               .timing_advance_us = ltea_enb_round_trip_us(ue)});
}

void ltea_enb_remove(ue_context *ue, const char *cause)
{
    ltea_enb *e = ue->enb;
    if (ue->bearers) {
        ltea_traffic traffic[2];
        e->reading = ue;
        ltea_bearers_close(ue->bearers, LTEA_DOWNLINK, e->now, ue->confirmed, ue->traffic);
        ltea_enb_traffic(ue, traffic);
        ltea_traffic_add(e->traffic, traffic);
    }
    ltea_dl_scheduler_remove_ue(e->dl, ue->rnti);
    ltea_ul_receiver_remove_ue(e->ul, ue->rnti);
    ue->state = UE_NONE;
    ue->bearers = NULL;
    if (ue->announced)
        notify(ue, LTEA_EVENT_RELEASED, cause);
    else if (cause)
        ltea_notice(&e->events, e->now, ue->rnti, "the UE did not connect: %s", cause);
    ltea_enb_free_port(ue);
}

static bool queue_msg4(ue_context *ue, const rrc_message *message, ltea_error *error)
{
    const int size = ltea_rrc_pack(message, ue->msg4, sizeof ue->msg4, error);
    ue->msg4_size = max_int(size, 0);
    return size > 0;
}

static void reject(ue_context *ue, rrc_message_type type, const char *cause)
{
    queue_msg4(ue, &(rrc_message){.type = type, .wait_time_s = REJECTION_WAIT_S}, NULL);
    enter(ue, UE_REJECTED);
    notify(ue, LTEA_EVENT_REJECTED, cause);
}

/* Ends an earlier connection of the same UE, which has lost it or was restarted. Returns the lowest
 * free place, or -1. */
static int find_place(ltea_enb *e, uint64_t identity)
{
    unsigned taken = 0;
    for (ue_context *other = e->ues; other < e->ues + MAX_CONTEXTS; other++) {
        if (other->bearers && other->identity == identity)
            ltea_enb_remove(other, "a UE of the same identity asked for a new connection");
        if (other->bearers)
            taken |= 1U << other->place;
    }
    const int place = __builtin_ctz(~taken);
    return place < LTEA_MAX_UES ? place : -1;
}

/* The setup has a scheduling request, and neither reports nor SRS. Those depend on the UE. */
static bool set_up(ue_context *ue, ltea_error *error)
{
    ltea_enb *e = ue->enb;
    ue->bearers = e->bearers[ue->place];
    ue->last_block = e->now;
    ue->config.dl.p_a_db = ltea_dl_config_for(&e->cell, ue->rnti, e->config.mode, 0, 0).p_a_db;
    ue->config.ul = ltea_ul_dedicated_for(&e->cell, ue->rnti, ue->place, 1, 0, &ue->config.dl.csi);
    ue->config.ul.has_srs = false;
    enter(ue, UE_SETUP_COMPLETE);
    const rrc_message setup = ltea_enb_setup_message(ue);
    return queue_msg4(ue, &setup, error) &&
           ltea_bearers_apply(ue->bearers, LTEA_DOWNLINK, &setup.radio_resource_config_dedicated,
                              error) >= 0;
}

void ltea_enb_read_request(ue_context *ue, const ltea_mac_sdu *sdu)
{
    rrc_message message;
    ltea_error error;
    if (!ltea_rrc_unpack(RRC_UL_CCCH, sdu->bytes, sdu->size, &message, &error)) {
        ltea_enb_remove(ue, error.message);
    } else if (message.type == RRC_REESTABLISHMENT_REQUEST) {
        reject(ue, RRC_REESTABLISHMENT_REJECT, "re-establishment needs security");
    } else if (message.type != RRC_CONNECTION_REQUEST) {
        ltea_enb_remove(ue, "its Msg3 is no RRCConnectionRequest");
    } else {
        ue->identity = message.connection_request.ue_identity;
        ue->place = find_place(ue->enb, ue->identity);
        if (ue->place < 0)
            reject(ue, RRC_CONNECTION_REJECT, "the cell is full");
        else if (!set_up(ue, &error))
            ltea_enb_remove(ue, error.message);
    }
}

bool ltea_enb_send_message(ue_context *ue, rrc_message message, ltea_error *error)
{
    message.rrc_transaction_identifier = ue->transaction = (ue->transaction + 1) % 4;
    return ltea_bearers_send_rrc(ue->bearers, &message, error);
}

static bool send(ue_context *ue, rrc_message message, ue_state next, ltea_error *error)
{
    enter(ue, next);
    return ltea_enb_send_message(ue, message, error);
}

static bool reconfigure(ue_context *ue, const rrc_ue_eutra_capability *capability,
                        ltea_error *error)
{
    ltea_enb *e = ue->enb;
    const int category = clamp_int(capability->ue_category, 1, 8);
    int ports = 1;
    for (int i = 0; i < capability->n_bands; i++)
        ports = max_int(ports, capability->supported_band_list[i].ul_layers);
    ue->config = ltea_enb_ue_config(e, &e->schemes, ue->rnti, ue->place, ports, category);
    ue->uplink_config_sent = false;
    ltea_enb_take_port(ue);
    ltea_notice(&e->events, e->now, ue->rnti, "the UE is of category %d, and sends on %d antenna%s",
                category, ports, ports > 1 ? "s" : "");
    const rrc_message message = ltea_enb_reconfiguration_message(ue);
    return ltea_bearers_apply(ue->bearers, LTEA_DOWNLINK, &message.radio_resource_config_dedicated,
                              error) >= 0 &&
           send(ue, message, UE_RECONFIGURATION_COMPLETE, error);
}

static bool follow(ue_context *ue, const rrc_message *message, ltea_error *error)
{
    ltea_enb *e = ue->enb;
    if (ue->state == UE_SETUP_COMPLETE && message->type == RRC_SETUP_COMPLETE) {
        ltea_notice(&e->events, e->now, ue->rnti, "RRCConnectionSetupComplete was received");
        ue->config.dl.temporary = false;
        return ltea_dl_scheduler_set_ue(e->dl, &ue->config.dl, error) &&
               send(ue, (rrc_message){.type = RRC_CAPABILITY_ENQUIRY}, UE_CAPABILITY, error);
    }
    if (ue->state == UE_CAPABILITY && message->type == RRC_CAPABILITY_INFORMATION)
        return reconfigure(ue, &message->ue_eutra_capability, error);
    if (ue->state == UE_RECONFIGURATION_COMPLETE && message->type == RRC_RECONFIGURATION_COMPLETE) {
        if (!ltea_dl_scheduler_set_ue(e->dl, &ue->config.dl, error) ||
            !ltea_ul_receiver_set_ue(e->ul, &ue->config.ul, error))
            return false;
        enter(ue, UE_CONNECTED);
        ue->announced = true;
        notify(ue, LTEA_EVENT_CONNECTED, NULL);
        return true;
    }
    if (ue->change.step == CHANGE_SENT && message->type == RRC_RECONFIGURATION_COMPLETE) {
        ue->change.step = CHANGE_ANSWERED;
        return true;
    }
    return ltea_fail(error, "%s was not expected", message->name);
}

/* A step that fails leaves the UE to its time-out. */
void ltea_enb_read_message(void *enb, int srb, const uint8_t *bytes, int size)
{
    ltea_enb *e = enb;
    rrc_message message;
    ltea_error error;
    if (srb == 1 && !(ltea_rrc_unpack(RRC_UL_DCCH, bytes, size, &message, &error) &&
                      follow(e->reading, &message, &error)))
        ltea_notice(&e->events, e->now, e->reading->rnti, "an RRC message was passed over: %s",
                    error.message);
}

void ltea_enb_send_release(ue_context *ue)
{
    const rrc_message release = {.type = RRC_CONNECTION_RELEASE,
                                 .release_cause = RRC_RELEASE_OTHER};
    if (ue->bearers && ue->state != UE_RELEASED)
        send(ue, release, UE_RELEASED, NULL);
}

/* Why a UE with bearers has to go, or NULL. */
static const char *cause_of_end(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    if (ue->state == UE_RELEASED)
        return ltea_bearers_acknowledged(ue->bearers) ||
                       e->now - ue->since > stretched(e, RELEASE_TIMEOUT)
                   ? "the base station released it"
                   : NULL;
    if (e->now - ue->last_block > stretched(e, SILENCE_TIMEOUT))
        return "the UE is no longer heard";
    return ltea_bearers_failed(ue->bearers) ? "the UE does not acknowledge its signalling" : NULL;
}

/* Until its answer has come, the UE gets only DCI 0, which it reads in either uplink mode. */
static bool listen_for_answer(const ue_context *ue, ltea_error *error)
{
    ltea_ul_dedicated config = ue->config.ul;
    config.ports = 1;
    return ue->state >= UE_CONNECTED || ltea_ul_receiver_set_ue(ue->enb->ul, &config, error);
}

static void supervise_bearers(ue_context *ue)
{
    ltea_enb *e = ue->enb;
    ltea_error error;
    e->reading = ue;
    ltea_bearers_tick(ue->bearers, e->now);
    ltea_bearers_add_traffic(ue->bearers, ue->traffic);
    const char *cause = cause_of_end(ue);
    if (ue->uplink_config_due == e->now + 1 && !listen_for_answer(ue, &error))
        cause = error.message;
    if (!cause && ue->state == UE_CONNECTED && !ltea_enb_step_ue_change(ue, &error))
        cause = error.message;
    if (cause) {
        ltea_enb_remove(ue, cause);
        return;
    }
    if (ue->state < UE_CONNECTED && e->now - ue->since > stretched(e, ANSWER_TIMEOUT)) {
        ltea_notice(&e->events, e->now, ue->rnti, "the UE did not answer an RRC message");
        ltea_enb_send_release(ue);
    }
    if (ue->state == UE_CONNECTED && ue->port < 0)
        ltea_enb_take_port(ue);
    ltea_enb_poll(ue);
}

void ltea_enb_supervise(ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    if (ue->bearers) {
        supervise_bearers(ue);
        return;
    }
    const bool rejected = ue->state == UE_REJECTED && ue->msg4_size == 0 &&
                          ltea_dl_scheduler_status(e->dl, ue->rnti).open_blocks == 0;
    if (rejected || e->now - ue->since > stretched(e, SILENCE_TIMEOUT))
        ltea_enb_remove(ue, NULL);
}
