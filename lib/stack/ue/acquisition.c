/* From a cell that was found to one that can be accessed, TS 36.331 5.2.2. The system information
 * is read before every connection, so a cell that came back with other settings does no harm. */
#include "stack/ue/state.h"

#include <stdio.h>

/* Twice the longest period that SIB2 commonly has, and a pause in a cell that cannot be used. */
enum { READING_TIMEOUT = 1280, UNUSABLE_WAIT = 5000 };

static void free_uplink(ltea_ue *u)
{
    ltea_free(u->ul);
    ltea_free(u->bearers);
    ltea_free(u->samples);
    u->ul = NULL;
    u->bearers = NULL;
    u->samples = NULL;
}

void ltea_ue_free_parts(void *ue)
{
    ltea_ue *u = ue;
    free_uplink(u);
    ltea_free(u->dl);
    u->dl = NULL;
}

static bool same_mib(const ltea_cell *a, const ltea_cell *b)
{
    return a->n_prb == b->n_prb && a->cell_id == b->cell_id && a->cp == b->cp &&
           a->crs_ports == b->crs_ports && a->phich_extended == b->phich_extended &&
           a->phich_ng == b->phich_ng;
}

void ltea_ue_found_cell(ltea_ue *u, const ltea_cell *cell)
{
    ltea_error error;
    if (!u->dl || !same_mib(cell, &u->found)) {
        ltea_ue_free_parts(u);
        u->dl = ltea_dl_receiver_create(cell, u->settings.rx_antennas, u->settings.threads,
                                        u->settings.receiver, &error);
    }
    if (!u->dl) {
        ltea_notice(&u->events, u->now, 0, "cell %d cannot be read: %s", cell->cell_id,
                    error.message);
        ltea_ue_streams_search(u->streams);
        return;
    }
    u->found = u->cell = *cell;
    u->events.cell = &u->cell;
    u->cell_announced = false;
    ltea_ue_start_reading(u);
}

void ltea_ue_start_reading(ltea_ue *u)
{
    u->state = UE_READING;
    u->deadline = u->now + READING_TIMEOUT;
    u->has_sib1 = u->has_sib2 = false;
}

static void deliver(void *ue, const uint8_t *bytes, int size)
{
    const ltea_ue *u = ue;
    ltea_notify(&u->events,
                (ltea_event){LTEA_EVENT_DATAGRAM, u->now, u->rnti, .bytes = bytes, .size = size});
}

static bool make_uplink(ltea_ue *u, ltea_error *error)
{
    const ltea_ue_settings *s = &u->settings;
    const ltea_ul_transmitter_config config = {s->tx_antennas, ltea_ue_fill_block,
                                               ltea_ue_fill_msg3, u};
    const ltea_bearer_handlers handlers = {ltea_ue_read_message, deliver, u};
    ltea_free(u->ul);
    u->ul = ltea_ul_transmitter_create(&u->cell, &u->common, &config, error);
    if (!u->bearers)
        u->bearers = ltea_bearers_for(LTEA_UPLINK, u->cell.n_prb, s->tx_antennas, s->rx_antennas,
                                      handlers, error);
    if (!u->samples)
        u->samples = ltea_create(
            sizeof *u->samples * s->tx_antennas * ltea_subframe_samples(&u->cell), error);
    return u->ul && u->bearers && u->samples;
}

static void announce_cell(ltea_ue *u)
{
    const rrc_plmn *first = u->sib1.plmn_identity_list;
    char plmn[2 * sizeof first->mcc];
    snprintf(plmn, sizeof plmn, "%.3s-%.3s", first->mcc, first->mnc);
    if (!u->cell_announced)
        ltea_notify(&u->events, (ltea_event){LTEA_EVENT_CELL, u->now,
                                             .frequency_hz = u->frequency_hz, .plmn = plmn});
    u->cell_announced = true;
}

/* A cell with relaxed timing or its own PUCCH bars LTE's UEs, and not those that can read why. */
static bool read_sib1(ltea_ue *u, const rrc_message *message, ltea_error *error)
{
    const int delay = message->extension.harq_delay;
    u->sib1 = message->sib1;
    u->has_sib1 = true;
    u->announced = message->extension.schemes;
    if (message->extension.version > RRC_EXTENSION_VERSION)
        return ltea_fail(error, "it is of a later gr-ltea, whose extension has version %d",
                         message->extension.version);
    if (u->sib1.cell_barred && !delay && !u->announced.size)
        return ltea_fail(error, "it is barred");
    if (delay && !ltea_check_range(error, "its HARQ delay", delay, ltea_frame_of(NULL).delay,
                                   LTEA_MAX_HARQ_DELAY))
        return false;
    u->cell.harq_delay = delay;
    u->frame = ltea_frame_of(&u->cell);
    ltea_ue_streams_set_delay(u->streams, delay);
    return true;
}

static bool take_schemes(ltea_ue *u, ltea_error *error)
{
    if (!ltea_rrc_unpack_schemes(u->description.bytes, u->announced.size, &u->cell, error))
        return false;
    if (u->sib1.cell_barred && !u->cell.harq_delay && ltea_rrc_pucch_is_lte(&u->cell))
        return ltea_fail(error, "it is barred");
    return true;
}

static bool has_all(ltea_ue *u)
{
    return u->has_sib1 && u->has_sib2 && ltea_rrc_schemes_complete(&u->description, u->announced);
}

static bool camp(ltea_ue *u, ltea_error *error)
{
    const int delay = u->cell.harq_delay;
    u->cell = u->found;
    u->cell.harq_delay = delay;
    if (!take_schemes(u, error) || !ltea_sib2_apply(&u->sib2, &u->cell, &u->common, error) ||
        !ltea_dl_receiver_set_cell(u->dl, &u->cell, error) || !make_uplink(u, error))
        return false;
    announce_cell(u);
    ltea_ue_request_connection(u);
    return true;
}

void ltea_ue_read_system_information(ltea_ue *u, const ltea_harq_result *block)
{
    rrc_message message;
    ltea_error error;
    ltea_notify_pdu(&u->events, u->now, LTEA_SI_RNTI, LTEA_DOWNLINK, block->payload, block->bytes);
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, block->payload, block->bytes, &message, NULL))
        return;
    if (message.type == RRC_SYSTEM_INFORMATION && message.system_information.has_sib2) {
        u->sib2 = message.system_information.sib2;
        u->has_sib2 = true;
    }
    ltea_rrc_collect_segment(&u->description, &message.extension.segment);
    if ((message.type == RRC_SIB1 && !read_sib1(u, &message, &error)) ||
        (has_all(u) && !camp(u, &error))) {
        ltea_notice(&u->events, u->now, 0, "cell %d cannot be used: %s", u->cell.cell_id,
                    error.message);
        u->state = UE_WAITING;
        u->deadline = u->now + UNUSABLE_WAIT;
    }
}
