/* The values that this base station signals. docs/stack.md gives their reasons. */
#include "stack/enb/state.h"

enum { DRB_LCID = 3, DRB_GROUP = 2, FIRST_EPS_BEARER = 5, LEAST_RX_LEVEL_DBM = -140 };

static int round_up(int value, int step)
{
    return ceil_div(value, step) * step;
}

static bool relaxed(const ltea_enb *e)
{
    return e->frame.delay != ltea_frame_of(NULL).delay;
}

/* Each command renews the timer, so a UE learns by it that the base station has forgotten it. */
static int time_alignment_ms(const ltea_enb *e)
{
    return stretched(e, 400) <= 500 ? 500 : 1280;
}

static rrc_message sib1_of(const ltea_enb *e)
{
    return (rrc_message){
        .type = RRC_SIB1,
        .sib1 = {.n_plmns = 1,
                 .tracking_area_code = 1,
                 .cell_identity = e->cell.cell_id,
                 /* A UE that does not know the extension would answer at the wrong times, or
                  * on the wrong PUCCH. */
                 .cell_barred = relaxed(e) || !ltea_rrc_pucch_is_lte(&e->cell),
                 .intra_freq_reselection_allowed = true,
                 .q_rx_lev_min_dbm = LEAST_RX_LEVEL_DBM,
                 .freq_band_indicator = e->config.band,
                 .n_si_messages = 1,
                 .scheduling_info_list = {{SI_PERIOD, .n_sibs = 1, .sib_mapping_info = {3}}},
                 .si_window_length_ms = SI_WINDOW,
                 .system_info_value_tag = e->schemes.version % 32},
        .extension = {.harq_delay = relaxed(e) ? e->frame.delay : 0,
                      .schemes = ltea_rrc_schemes_tag(&e->schemes.description)},
    };
}

static rrc_message system_information_of(const ltea_enb *e)
{
    rrc_message message = {.type = RRC_SYSTEM_INFORMATION};
    rrc_system_information *si = &message.system_information;
    si->has_sib2 = si->has_sib3 = true;
    si->sib2 = (rrc_sib2){
        .rach_config_common = {.number_of_ra_preambles = LTEA_PREAMBLES,
                               .power_ramping_step_db = 4,
                               .preamble_trans_max = 10,
                               .ra_response_window_size_ms = RESPONSE_WINDOW,
                               .mac_contention_resolution_timer_ms = 48},
        .modification_period_coeff = 2,
        .default_paging_cycle_ms = 320,
        .nb = 1,
        .ue_timers_and_constants = {.t300_ms = relaxed(e) ? 2000 : 1000,
                                    .t301_ms = 1000,
                                    .t310_ms = 200,
                                    .n310 = 1,
                                    .t311_ms = 1000,
                                    .n311 = 1},
        .additional_spectrum_emission = 1,
        .time_alignment_timer_common_ms = time_alignment_ms(e),
    };
    ltea_sib2_write(&e->cell, &e->common, &si->sib2);
    si->sib3 = (rrc_sib3){.q_rx_lev_min_dbm = LEAST_RX_LEVEL_DBM,
                          .presence_antenna_port1 = e->cell.crs_ports > 1,
                          .neigh_cell_config = 1,
                          .t_reselection_eutra_s = 1};
    return message;
}

static bool pack(const rrc_message *message, packed_message *packed, ltea_error *error)
{
    packed->size = ltea_rrc_pack(message, packed->bytes, sizeof packed->bytes, error);
    return packed->size > 0;
}

bool ltea_enb_pack_system_information(ltea_enb *e, ltea_error *error)
{
    rrc_message sib1 = sib1_of(e);
    const rrc_message others = system_information_of(e);
    return ltea_rrc_parse_plmn(e->config.plmn, sib1.sib1.plmn_identity_list, error) &&
           pack(&sib1, &e->sib1, error) && pack(&others, &e->system_information, error);
}

/* An SI message must have a SIB, and SIB3 is the shortest. */
packed_message ltea_enb_segment_message(const ltea_enb *e, int number)
{
    rrc_message message = system_information_of(e);
    packed_message packed;
    message.system_information.has_sib2 = false;
    message.extension.segment = ltea_rrc_schemes_segment(&e->schemes.description, number);
    pack(&message, &packed, NULL);
    return packed;
}

/* From a block's first transmission to its last, with time for a repeat that had to wait. */
static int reordering_ms(const ue_context *ue)
{
    const int ms = (ue->config.ul.max_transmissions - 1) * ltea_frame_round_trip(ue->enb->frame);
    return min_int(round_up(ms + 10, 10), 200);
}

rrc_message ltea_enb_setup_message(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const int poll_ms = reordering_ms(ue) + 2 * ltea_frame_round_trip(e->frame) + 20;
    const rrc_srb srb1 = {
        .srb_identity = 1,
        .has_rlc_config = true,
        .rlc_config = {.mode = RRC_RLC_AM,
                       .t_poll_retransmit_ms = round_up(poll_ms, 50),
                       .poll_pdu = RRC_INFINITY,
                       .poll_byte_kb = RRC_INFINITY,
                       .max_retx_threshold = 8,
                       .t_reordering_ms = reordering_ms(ue)},
        .has_logical_channel_config = true,
        .default_logical_channel_config = true,
    };
    return (rrc_message){
        .type = RRC_CONNECTION_SETUP,
        .radio_resource_config_dedicated = {
            .n_srbs = 1,
            .srb_to_add_mod_list = {srb1},
            .has_mac_main_config = true,
            .mac_main_config = {.has_ul_sch_config = true,
                                .max_harq_tx = ue->config.ul.max_transmissions,
                                .periodic_bsr_timer_ms = 5,
                                .retx_bsr_timer_ms = 320,
                                .time_alignment_timer_dedicated_ms = time_alignment_ms(e),
                                .has_phr_config = true,
                                .phr_config = {.setup = true,
                                               .periodic_phr_timer_ms = 20,
                                               .dl_pathloss_change_db = RRC_INFINITY}},
            .has_physical_config_dedicated = true,
            .physical_config_dedicated = ltea_physical_config_write(&e->cell, &ue->config),
        }};
}

rrc_message ltea_enb_reconfiguration_message(const ue_context *ue)
{
    const rrc_drb drb = {
        .has_eps_bearer_identity = true,
        .eps_bearer_identity = FIRST_EPS_BEARER,
        .drb_identity = 1,
        .has_pdcp_config = true,
        .pdcp_config = {.discard_timer_ms = RRC_INFINITY, .pdcp_sn_size = 12},
        .has_rlc_config = true,
        .rlc_config = {.mode = RRC_RLC_UM,
                       .t_reordering_ms = reordering_ms(ue),
                       .ul_sn_field_length = 10,
                       .dl_sn_field_length = 10},
        .logical_channel_identity = DRB_LCID,
        .has_logical_channel_config = true,
        .logical_channel_config = {.has_ul_specific_parameters = true,
                                   .priority = 13,
                                   .prioritised_bit_rate_kb_s = RRC_INFINITY,
                                   .bucket_size_duration_ms = 100,
                                   .has_logical_channel_group = true,
                                   .logical_channel_group = DRB_GROUP},
    };
    return (rrc_message){
        .type = RRC_RECONFIGURATION,
        .extension = ltea_ue_schemes_write(&ue->config),
        .radio_resource_config_dedicated = {
            .n_drbs = 1,
            .drb_to_add_mod_list = {drb},
            .has_physical_config_dedicated = true,
            .physical_config_dedicated = ltea_physical_config_write(&ue->enb->cell, &ue->config),
        }};
}

rrc_message ltea_enb_change_message(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const rrc_cell_schemes *description = &e->newest.description;
    rrc_message message = {.type = RRC_RECONFIGURATION,
                           .extension = ltea_ue_schemes_write(&ue->change.config),
                           .radio_resource_config_dedicated = {
                               .has_physical_config_dedicated = true,
                               .physical_config_dedicated =
                                   ltea_physical_config_write(&e->newest.cell, &ue->change.config),
                           }};
    rrc_change *change = &message.extension.change;
    message.extension.has_change = true;
    change->tti = ue->change.at > e->tti ? ltea_wrap_tti(ue->change.at) : LTEA_TTI_PERIOD;
    change->size = description->size;
    memcpy(change->description, description->bytes, description->size);
    return message;
}
