/* The values that this base station signals. docs/stack.md gives their reasons. */
#include "stack/enb/state.h"

enum { DRB_LCID = 3, DRB_GROUP = 2, FIRST_EPS_BEARER = 5 };

static int round_up(int value, int step)
{
    return ceil_div(value, step) * step;
}

/* Each command renews the timer, so a UE learns by it that the base station has forgotten it. */
static int time_alignment_ms(const ltea_enb *e)
{
    return stretched(e, 400) <= 500 ? 500 : 1280;
}

static bool pack(const rrc_message *message, packed_message *packed, ltea_error *error)
{
    packed->size = ltea_rrc_pack(message, packed->bytes, sizeof packed->bytes, error);
    return packed->size > 0;
}

bool ltea_enb_pack_system_information(ltea_enb *e, ltea_error *error)
{
    rrc_message sib1 = ltea_sib1_message(&e->cell, &e->schemes.description);
    rrc_message others = ltea_si_message(&e->cell, &e->common);
    rrc_sib2 *sib2 = &others.system_information.sib2;
    sib1.sib1.freq_band_indicator = e->config.band;
    sib1.sib1.system_info_value_tag = e->schemes.version % 32;
    sib2->time_alignment_timer_common_ms = time_alignment_ms(e);
    if (sib1.extension.harq_delay)
        sib2->ue_timers_and_constants.t300_ms = 2000;
    return ltea_rrc_parse_plmn(e->config.plmn, sib1.sib1.plmn_identity_list, error) &&
           pack(&sib1, &e->sib1, error) && pack(&others, &e->system_information, error);
}

packed_message ltea_enb_segment_message(const ltea_enb *e, int number)
{
    const rrc_message message = ltea_segment_message(&e->cell, &e->schemes.description, number);
    packed_message packed;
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
    rrc_message message = ltea_reconfiguration_message(&ue->enb->cell, &ue->config);
    message.radio_resource_config_dedicated.n_drbs = 1;
    message.radio_resource_config_dedicated.drb_to_add_mod_list[0] = drb;
    return message;
}

rrc_message ltea_enb_change_message(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const rrc_cell_schemes *description = &e->newest.description;
    rrc_message message = ltea_reconfiguration_message(&e->newest.cell, &ue->change.config);
    rrc_change *change = &message.extension.change;
    message.extension.has_change = true;
    change->tti = ue->change.at > e->tti ? ltea_wrap_tti(ue->change.at) : LTEA_TTI_PERIOD;
    change->cyclic_shift = e->newest.cell.cyclic_shift;
    change->size = description->size;
    memcpy(change->description, description->bytes, description->size);
    return message;
}
