/* RadioResourceConfigDedicated: the bearers and the MAC. physical.c has the rest. */
#include "stack/rrc/elements.h"

/* clang-format off */
#define FIVES_TO_100 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100
#define FROM_105_TO_1000 105, 110, 115, 120, 125, 130, 135, 140, 145, 150, 155, 160, 165, 170, \
    175, 180, 185, 190, 195, 200, 205, 210, 215, 220, 225, 230, 235, 240, 245, 250, 300, 350,  \
    400, 450, 500, 800, 1000
static const float T_POLL_RETRANSMIT[] = {FIVES_TO_100, FROM_105_TO_1000, 2000, 4000};
static const float T_STATUS_PROHIBIT[] = {0, FIVES_TO_100, FROM_105_TO_1000, 1200, 1600, 2000,
                                          2400};
static const float T_REORDERING[] = {0, FIVES_TO_100, 110, 120, 130, 140, 150, 160, 170, 180, 190,
                                     200, 1600};
/* clang-format on */

static void rlc_config(per *c, rrc_rlc_config *rlc)
{
    if (per_unused(c))
        ltea_per_fail(c, "RLC-Config has a mode of a later release");
    if (PER_INT(c, rlc->mode, RRC_RLC_AM, RRC_RLC_UM_DOWNLINK) == RRC_RLC_AM) {
        PER_TABLE(c, rlc->t_poll_retransmit_ms, T_POLL_RETRANSMIT);
        PER_ENUM(c, rlc->poll_pdu, 4, 8, 16, 32, 64, 128, 256, RRC_INFINITY);
        PER_ENUM(c, rlc->poll_byte_kb, 25, 50, 75, 100, 125, 250, 375, 500, 750, 1000, 1250, 1500,
                 2000, 3000, RRC_INFINITY);
        PER_ENUM(c, rlc->max_retx_threshold, 1, 2, 3, 4, 6, 8, 16, 32);
        PER_TABLE(c, rlc->t_reordering_ms, T_REORDERING);
        PER_TABLE(c, rlc->t_status_prohibit_ms, T_STATUS_PROHIBIT);
        return;
    }
    if (rlc->mode != RRC_RLC_UM_DOWNLINK)
        PER_ENUM(c, rlc->ul_sn_field_length, 5, 10);
    if (rlc->mode != RRC_RLC_UM_UPLINK) {
        PER_ENUM(c, rlc->dl_sn_field_length, 5, 10);
        PER_TABLE(c, rlc->t_reordering_ms, T_REORDERING);
    }
}

static void logical_channel_config(per *c, rrc_logical_channel_config *channel)
{
    const bool extended = per_unused(c);
    if (PER_BOOL(c, channel->has_ul_specific_parameters)) {
        PER_BOOL(c, channel->has_logical_channel_group);
        PER_INT(c, channel->priority, 1, 16);
        PER_ENUM(c, channel->prioritised_bit_rate_kb_s, 0, 8, 16, 32, 64, 128, 256, RRC_INFINITY,
                 512, 1024, 2048);
        PER_ENUM(c, channel->bucket_size_duration_ms, 50, 100, 150, 300, 500, 1000);
        if (channel->has_logical_channel_group)
            PER_INT(c, channel->logical_channel_group, 0, 3);
    }
    per_skip_additions(c, extended);
}

static void pdcp_config(per *c, rrc_pdcp_config *pdcp)
{
    const bool extended = per_unused(c), has_discard_timer = per_bit(c, pdcp->discard_timer_ms);
    PER_BOOL(c, pdcp->has_rlc_am);
    const bool has_rlc_um = per_bit(c, pdcp->pdcp_sn_size);
    if (has_discard_timer)
        PER_ENUM(c, pdcp->discard_timer_ms, 50, 100, 150, 300, 500, 750, 1500, RRC_INFINITY);
    if (pdcp->has_rlc_am)
        PER_BOOL(c, pdcp->status_report_required);
    if (has_rlc_um)
        PER_ENUM(c, pdcp->pdcp_sn_size, 7, 12);
    pdcp->rohc = per_unused(c);
    if (pdcp->rohc) {
        const bool rohc_extended = per_unused(c), has_max_cid = per_unused(c);
        per_skip(c, 14 * has_max_cid + 9); /* and nine profiles */
        per_skip_additions(c, rohc_extended);
    }
    per_skip_additions(c, extended);
}

static void srb_to_add_mod(per *c, rrc_srb *srb)
{
    const bool extended = per_unused(c);
    PER_BOOL(c, srb->has_rlc_config);
    PER_BOOL(c, srb->has_logical_channel_config);
    PER_INT(c, srb->srb_identity, 1, 2);
    if (srb->has_rlc_config && !PER_BOOL(c, srb->default_rlc_config))
        rlc_config(c, &srb->rlc_config);
    if (srb->has_logical_channel_config && !PER_BOOL(c, srb->default_logical_channel_config))
        logical_channel_config(c, &srb->logical_channel_config);
    per_skip_additions(c, extended);
}

static void drb_to_add_mod(per *c, rrc_drb *drb)
{
    const bool extended = per_unused(c);
    PER_BOOL(c, drb->has_eps_bearer_identity);
    PER_BOOL(c, drb->has_pdcp_config);
    PER_BOOL(c, drb->has_rlc_config);
    const bool has_channel_identity = per_bit(c, drb->logical_channel_identity);
    PER_BOOL(c, drb->has_logical_channel_config);
    if (drb->has_eps_bearer_identity)
        PER_INT(c, drb->eps_bearer_identity, 0, 15);
    PER_INT(c, drb->drb_identity, 1, 32);
    if (drb->has_pdcp_config)
        pdcp_config(c, &drb->pdcp_config);
    if (drb->has_rlc_config)
        rlc_config(c, &drb->rlc_config);
    if (has_channel_identity)
        PER_INT(c, drb->logical_channel_identity, 3, 10);
    if (drb->has_logical_channel_config)
        logical_channel_config(c, &drb->logical_channel_config);
    per_skip_additions(c, extended);
}

/* Returns whether it sets DRX up. */
static bool skip_drx_config(per *c)
{
    static const int LONG_CYCLES[] = {10,  20,  32,  40,  64,   80,   128,  160,
                                      256, 320, 512, 640, 1024, 1280, 2048, 2560};
    if (!per_unused(c))
        return false;
    const bool has_short_drx = per_unused(c);
    per_skip(c, 4 + 5 + 3); /* the timers for the on duration, inactivity and retransmission */
    per_skip(c, bits_for(LONG_CYCLES[ltea_per_bits(c, 0, 4)]));
    per_skip(c, 8 * has_short_drx);
    return true;
}

static void mac_main_config_r9(per *c, void *value)
{
    rrc_mac_main_config *mac = value;
    if (PER_BOOL(c, mac->has_sr_prohibit_timer))
        PER_INT(c, mac->sr_prohibit_timer, 0, 7);
}

static void mac_main_config(per *c, rrc_mac_main_config *mac)
{
    const bool extended = per_bit(c, mac->has_sr_prohibit_timer);
    PER_BOOL(c, mac->has_ul_sch_config);
    const bool has_drx_config = per_unused(c);
    PER_BOOL(c, mac->has_phr_config);
    if (mac->has_ul_sch_config) {
        const bool has_max_harq_tx = per_bit(c, mac->max_harq_tx);
        const bool has_periodic_bsr = per_bit(c, mac->periodic_bsr_timer_ms);
        if (has_max_harq_tx)
            PER_ENUM(c, mac->max_harq_tx, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 28);
        if (has_periodic_bsr)
            PER_ENUM(c, mac->periodic_bsr_timer_ms, 5, 10, 16, 20, 32, 40, 64, 80, 128, 160, 320,
                     640, 1280, 2560, RRC_INFINITY);
        PER_ENUM(c, mac->retx_bsr_timer_ms, 320, 640, 1280, 2560, 5120, 10240);
        PER_BOOL(c, mac->tti_bundling);
    }
    mac->drx = has_drx_config && skip_drx_config(c);
    PER_TABLE(c, mac->time_alignment_timer_dedicated_ms, RRC_TIME_ALIGNMENT_TIMERS);
    rrc_phr_config *phr = &mac->phr_config;
    if (mac->has_phr_config && PER_BOOL(c, phr->setup)) {
        PER_ENUM(c, phr->periodic_phr_timer_ms, 10, 20, 50, 100, 200, 500, 1000, RRC_INFINITY);
        PER_ENUM(c, phr->prohibit_phr_timer_ms, 0, 10, 20, 50, 100, 200, 500, 1000);
        PER_ENUM(c, phr->dl_pathloss_change_db, 1, 3, 6, RRC_INFINITY);
    }
    if (extended)
        ltea_per_additions(c, (per_part *[]){mac_main_config_r9}, 1, 1, mac);
}

/* Returns whether it sets semi-persistent scheduling up in either direction. */
static bool skip_sps_config(per *c)
{
    per_options has = per_take_options(c, 3);
    per_skip(c, 16 * per_next(&has)); /* its RNTI */
    const bool downlink = per_next(&has) && per_unused(c);
    if (downlink) {
        const bool extended = per_unused(c);
        per_skip(c, 4 + 3);      /* the interval and the processes */
        per_skip_list(c, 4, 11); /* PUCCH resources */
        per_skip_additions(c, extended);
    }
    const bool uplink = per_next(&has) && per_unused(c);
    if (uplink) {
        const bool extended = per_unused(c), has_p0 = per_unused(c);
        per_skip(c, 1 + 4 + 2 + 12 * has_p0); /* twoIntervalsConfig, the interval, the release */
        per_skip_additions(c, extended);
    }
    return downlink || uplink;
}

void ltea_rrc_code_dedicated(per *c, rrc_radio_resource_config_dedicated *config)
{
    const bool extended = per_unused(c), has_srbs = per_bit(c, config->n_srbs);
    const bool has_drbs = per_bit(c, config->n_drbs);
    const bool has_releases = per_bit(c, config->n_released_drbs);
    PER_BOOL(c, config->has_mac_main_config);
    const bool has_sps_config = per_unused(c);
    PER_BOOL(c, config->has_physical_config_dedicated);
    if (has_srbs) {
        PER_INT(c, config->n_srbs, 1, RRC_MAX_SRBS);
        for (int i = 0; i < config->n_srbs; i++)
            srb_to_add_mod(c, &config->srb_to_add_mod_list[i]);
    }
    if (has_drbs) {
        PER_INT(c, config->n_drbs, 1, RRC_MAX_DRBS);
        for (int i = 0; i < config->n_drbs; i++)
            drb_to_add_mod(c, &config->drb_to_add_mod_list[i]);
    }
    if (has_releases) {
        PER_INT(c, config->n_released_drbs, 1, RRC_MAX_DRBS);
        for (int i = 0; i < config->n_released_drbs; i++)
            PER_INT(c, config->drb_to_release_list[i], 1, 32);
    }
    if (config->has_mac_main_config && !PER_BOOL(c, config->default_mac_main_config))
        mac_main_config(c, &config->mac_main_config);
    config->sps = has_sps_config && skip_sps_config(c);
    if (config->has_physical_config_dedicated)
        ltea_rrc_code_physical(c, &config->physical_config_dedicated);
    per_skip_additions(c, extended);
}
