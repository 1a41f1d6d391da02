#include "stack/station/layer2.h"

#include "base/base.h"

/* A PRB of one layer carries up to 94 bytes in a subframe, TS 36.213 table 7.1.7.2.1-1. A queue
 * need only outlast the longest HARQ delay and a grant's round trip; a longer one adds latency. */
enum { PRB_BYTES = 94, QUEUE_MS = 100, REORDERING_MS = 200 };

ltea_bearers *ltea_bearers_for(ltea_direction sends, int n_prb, int sent, int received,
                               ltea_bearer_handlers handlers, ltea_error *error)
{
    return ltea_bearers_create(sends, QUEUE_MS * PRB_BYTES * n_prb * sent,
                               REORDERING_MS * PRB_BYTES * n_prb * received, handlers, error);
}

static ltea_rlc_am_config am_config(const rrc_rlc_config *rlc)
{
    return (ltea_rlc_am_config){
        .t_poll_retransmit = rlc->t_poll_retransmit_ms,
        .poll_pdu = rlc->poll_pdu == RRC_INFINITY ? 0 : rlc->poll_pdu,
        .poll_byte = rlc->poll_byte_kb == RRC_INFINITY ? 0 : 1000 * rlc->poll_byte_kb,
        .max_retx_threshold = rlc->max_retx_threshold,
        .t_reordering = rlc->t_reordering_ms,
        .t_status_prohibit = rlc->t_status_prohibit_ms,
    };
}

static bool apply_srb1(ltea_bearers *bearers, const rrc_srb *srb, ltea_error *error)
{
    const bool given = srb->has_rlc_config && !srb->default_rlc_config;
    if (given && srb->rlc_config.mode != RRC_RLC_AM)
        return ltea_fail(error, "SRB1 must use RLC AM");
    const ltea_rlc_am_config config = given ? am_config(&srb->rlc_config) : ltea_rlc_am_default();
    return ltea_bearers_set_srb1(bearers, &config, error);
}

static bool apply_drb(ltea_bearers *bearers, ltea_direction sends, const rrc_drb *drb,
                      ltea_error *error)
{
    const rrc_rlc_config *rlc = &drb->rlc_config;
    if (!drb->has_rlc_config || rlc->mode != RRC_RLC_UM || !drb->has_pdcp_config ||
        drb->pdcp_config.rohc)
        return ltea_fail(error, "the data bearer must use RLC UM both ways, and no compression");
    const bool uplink = sends == LTEA_UPLINK;
    const ltea_drb_config config = {
        .lcid = drb->logical_channel_identity,
        .group = drb->logical_channel_config.logical_channel_group,
        .pdcp_sn_bits = drb->pdcp_config.pdcp_sn_size,
        .rlc = {.tx_sn_bits = uplink ? rlc->ul_sn_field_length : rlc->dl_sn_field_length,
                .rx_sn_bits = uplink ? rlc->dl_sn_field_length : rlc->ul_sn_field_length,
                .t_reordering = rlc->t_reordering_ms},
    };
    return ltea_bearers_set_drb(bearers, &config, error);
}

int ltea_bearers_apply(ltea_bearers *bearers, ltea_direction sends,
                       const rrc_radio_resource_config_dedicated *config, ltea_error *error)
{
    bool whole = ltea_check_range(error, "the number of data bearers", config->n_drbs, 0, 1);
    for (int i = 0; i < config->n_srbs && whole; i++) {
        const rrc_srb *srb = &config->srb_to_add_mod_list[i];
        whole = srb->srb_identity != 1 || apply_srb1(bearers, srb, error);
    }
    if (whole && config->n_drbs)
        whole = apply_drb(bearers, sends, config->drb_to_add_mod_list, error);
    return whole ? config->n_drbs : -1;
}

void ltea_bearers_close(ltea_bearers *bearers, ltea_direction sends, int64_t now,
                        uint64_t confirmed, ltea_traffic traffic[2])
{
    /* The first expiry of t-Reordering starts it for all that is left, TS 36.322 5.1.2.2.4. */
    for (int expiry = 1; expiry <= 2; expiry++)
        ltea_bearers_tick(bearers, now + expiry * LTEA_TTI_PERIOD);
    ltea_bearers_reset(bearers);
    ltea_bearers_tick(bearers, now);
    ltea_bearers_add_traffic(bearers, traffic);
    traffic[sends].lost += traffic[sends].datagrams - confirmed;
}

bool ltea_bearers_send_rrc(ltea_bearers *bearers, const rrc_message *message, ltea_error *error)
{
    uint8_t bytes[MAX_RRC_BYTES + sizeof message->extension.change.description];
    const int size = ltea_rrc_pack(message, bytes, sizeof bytes, error);
    return size > 0 && ltea_bearers_send_message(bearers, 1, bytes, size, error);
}

bool ltea_bearers_offer(ltea_bearers *bearers, const uint8_t *bytes, int size,
                        ltea_traffic *traffic, ltea_error *error)
{
    if (bearers)
        return ltea_bearers_send_datagram(bearers, bytes, size, error);
    traffic->dropped++;
    return ltea_fail(error, "there is no connection to carry the datagram");
}

int ltea_bearers_longest(const ltea_bearers *bearers)
{
    return bearers ? ltea_bearers_room(bearers) : 0;
}
