/* RRC messages of every type, which between them have every optional part that we write. Values
 * without a name are in the order of their structure, and rrc_fields.c names them all. */
#pragma once

#include "stack/rrc/rrc.h"

enum { RRC_EXAMPLES = 17 };

static inline rrc_sib1 example_sib1(void)
{
    return (rrc_sib1){
        .n_plmns = 1,
        .plmn_identity_list = {{.mcc = "001", .mnc = "01"}},
        .tracking_area_code = 7,
        .cell_identity = 0x19b01,
        .q_rx_lev_min_dbm = -130,
        .freq_band_indicator = 7,
        .n_si_messages = 1,
        .scheduling_info_list = {{.si_periodicity_ms = 160, .n_sibs = 1, .sib_mapping_info = {3}}},
        .si_window_length_ms = 20,
    };
}

static inline rrc_sib1 example_full_sib1(void)
{
    rrc_sib1 sib = example_sib1();
    sib.n_plmns = 2;
    sib.plmn_identity_list[1] = (rrc_plmn){"310", "410", .cell_reserved_for_operator_use = true};
    sib.cell_barred = sib.csg_indication = sib.has_csg_identity = true;
    sib.csg_identity = 0x5a5a5a5;
    sib.q_rx_lev_min_offset_db = 6;
    sib.has_p_max = sib.has_tdd_config = true;
    sib.p_max_dbm = 23;
    sib.freq_band_indicator = 71;
    sib.n_si_messages = 2;
    sib.scheduling_info_list[1] = (rrc_scheduling_info){5120, 6, {5, 18, 19, 24, 27, 29}};
    sib.subframe_assignment = 2;
    sib.special_subframe_patterns = 7;
    sib.system_info_value_tag = 19;
    return sib;
}

static inline rrc_system_information example_system_information(void)
{
    return (rrc_system_information){
        .has_sib2 = true,
        .sib2 =
            {
                .has_ac_barring_info = true,
                .has_ac_barring_for_mo_signalling = true,
                .has_ac_barring_for_mo_data = true,
                .ac_barring_for_mo_signalling = {95, 4, 0x15},
                .ac_barring_for_mo_data = {40, 128, 3},
                .rach_config_common = {52, true, 28, 144, -RRC_INFINITY, 4, -104, 10, 10, 64, 4},
                .modification_period_coeff = 16,
                .default_paging_cycle_ms = 320,
                .nb = 0.125F,
                .prach_config = {128, 3, true, 5, 2},
                .reference_signal_power_dbm = -3,
                .p_b = 1,
                .pusch_config_common = {2, true, 4, true, false, 17, true, 5},
                .pucch_config_common = {2, 1, 6, 12},
                .sounding_rs_ul_config_common = {true, 7, 3, true, true},
                .uplink_power_control_common = {-85, 0.7F, -107, 0, 3, 1, 2, -2, 12},
                .ue_timers_and_constants = {2000, 100, 200, 6, 10000, 8},
                .has_ul_carrier_freq = true,
                .ul_carrier_freq = 21400,
                .ul_bandwidth_prb = 75,
                .additional_spectrum_emission = 1,
                .n_mbsfn_subframe_configs = 2,
                .mbsfn_subframe_config_list = {{1, 0, false, 0x21}, {8, 5, true, 0xabcdef}},
                .time_alignment_timer_common_ms = RRC_INFINITY,
            },
        .has_sib3 = true,
        .sib3 = {2, true, 6, 4, 6, -122, true, 23, true, 10, 25, true, 1, 1},
    };
}

/* With the bearers, the MAC and all of Release 8's physical layer. */
static inline rrc_radio_resource_config_dedicated example_mode_4(void)
{
    const rrc_rlc_config am = {RRC_RLC_AM, 45, RRC_INFINITY, 125, 4, 2400, 35, 0, 0};
    const rrc_rlc_config um = {RRC_RLC_UM, 0, 0, 0, 0, 0, 50, 10, 5};
    const rrc_logical_channel_config channel = {true, 13, RRC_INFINITY, 100, true, 2};
    return (rrc_radio_resource_config_dedicated){
        .n_srbs = 2,
        .srb_to_add_mod_list = {{1, true, false, am, true, false, channel},
                                {2, true, true, {0}, true, true, {0}}},
        .n_drbs = 2,
        .drb_to_add_mod_list =
            {{true,
              5,
              1,
              true,
              {RRC_INFINITY, false, false, 12, false},
              true,
              um,
              3,
              true,
              channel},
             {false, 0, 32, true, {0, true, true, 0, false}, true, am, 10, false, {0}}},
        .n_released_drbs = 2,
        .drb_to_release_list = {2, 31},
        .has_mac_main_config = true,
        .mac_main_config = {true, 4, 20, 320, false, false, 1920, true, {true, 50, 0, 3}, true, 2},
        .has_physical_config_dedicated = true,
        .physical_config_dedicated =
            {
                .has_p_a = true,
                .p_a_db = -4.77F,
                .has_pucch_config_dedicated = true,
                .pucch_config_dedicated = {4, 2000, true, true},
                .has_pusch_config_dedicated = true,
                .pusch_config_dedicated = {10, 9, 8},
                .has_uplink_power_control_dedicated = true,
                .uplink_power_control_dedicated = {-1, false, true, 2, 3, 11},
                .has_cqi_report_config = true,
                .cqi_report_config = {false,
                                      31,
                                      -2,
                                      true,
                                      {true, 1185, 38, 2, 0, 0, true, 161, true, false, 0},
                                      false},
                .has_sounding_rs_ul_config_dedicated = true,
                .sounding_rs_ul_config_dedicated = {true, 1, 3, 23, true, 17, 1, 6},
                .has_antenna_info = true,
                .antenna_info =
                    {false, false, 4, 64, {0x8123456789abcdef}, RRC_SELECTION_OPEN_LOOP},
                .has_scheduling_request_config = true,
                .scheduling_request_config = {true, 7, 15, 64},
            },
    };
}

static inline rrc_radio_resource_config_dedicated example_mode_8(void)
{
    return (rrc_radio_resource_config_dedicated){
        .has_mac_main_config = true,
        .default_mac_main_config = true,
        .has_physical_config_dedicated = true,
        .physical_config_dedicated =
            {
                .has_cqi_report_config = true,
                .cqi_report_config = {.pmi_ri_report = true},
                .has_antenna_info = true,
                .antenna_info = {false, false, 8, 32, {0xf00dcafe}, RRC_SELECTION_OFF},
            },
    };
}

/* With 8 CSI-RS ports, uplink MIMO, two PUCCH ports and 256QAM. */
static inline rrc_radio_resource_config_dedicated example_mode_9(void)
{
    return (rrc_radio_resource_config_dedicated){
        .has_physical_config_dedicated = true,
        .physical_config_dedicated =
            {
                .has_cqi_report_config = true,
                .cqi_report_config =
                    {true, 12, 0, true, {true, 3, 18, 0, 0, 2, true, 322, true, true, 1184}, true},
                .has_antenna_info = true,
                .antenna_info =
                    {true, false, 9, 109, {0xfedcba9876543210, 0x1123456789ab}, RRC_SELECTION_OFF},
                .has_antenna_info_ul = true,
                .antenna_info_ul = {2, true},
                .has_csi_rs = true,
                .csi_rs = {true, 8, 4, 11, -3},
                .has_zero_tx_power_csi_rs = true,
                .zero_tx_power_csi_rs = {true, 0x8001, 154},
                .has_pusch_config_dedicated_v1020 = true,
                .pusch_config_dedicated_v1020 = {true, {11, 12, 13}, false, true},
                .srs_antenna_ports = 4,
                .has_pucch_config_dedicated_v1020 = true,
                .two_antenna_port_activated_pucch_format1a1b = true,
                .has_scheduling_request_config_v1020 = true,
                .has_sr_pucch_resource_index_p1 = true,
                .sr_pucch_resource_index_p1 = 2047,
                .alt_cqi_table = true,
            },
    };
}

static inline rrc_message rrc_example(int number)
{
    const rrc_message examples[RRC_EXAMPLES] = {
        {RRC_SIB1, .sib1 = example_sib1()},
        {RRC_SIB1, .sib1 = example_full_sib1(),
         .extension = {.harq_delay = 8, .schemes = {2048, 0xabcdef}}},
        {RRC_SYSTEM_INFORMATION, .system_information = example_system_information(),
         .extension = {.harq_delay = 255, .segment = {63, RRC_SEGMENT_BYTES, {1, 2, 3}}}},
        {RRC_CONNECTION_REQUEST, .connection_request = {true, 0xa1b2c3d4e5, RRC_CAUSE_MO_DATA}},
        {RRC_REESTABLISHMENT_REQUEST,
         .reestablishment_request = {70, 503, 0xbeef, RRC_OTHER_FAILURE}},
        {RRC_CONNECTION_SETUP, .radio_resource_config_dedicated = example_mode_4()},
        {RRC_CONNECTION_REJECT, .wait_time_s = 10},
        {.type = RRC_REESTABLISHMENT_REJECT},
        {RRC_RECONFIGURATION, .rrc_transaction_identifier = 1,
         .radio_resource_config_dedicated = example_mode_4(), .extension.harq_delay = 6},
        {RRC_RECONFIGURATION, .radio_resource_config_dedicated = example_mode_8()},
        {RRC_RECONFIGURATION, .radio_resource_config_dedicated = example_mode_9(),
         .extension = {.has_reports = true,
                       .reports = {2, 7, 2, 1},
                       .shifts = {4, 11, 2},
                       .has_change = true,
                       .change = {10239, 7, 2, {1, 2}},
                       .report_format = {1, 8, 2, 1, 1, 1, 160, 159, 32},
                       .subset = {8, {{true}, [7] = {true}}},
                       .has_ack_resource = true,
                       .ack_resource = 2047,
                       .ack_resource_p1 = 1,
                       .uplink_mimo = {1, 1, 1},
                       .cycling = {2, {{true}}}}},
        {RRC_CONNECTION_RELEASE, .rrc_transaction_identifier = 2,
         .release_cause = RRC_RELEASE_OTHER},
        {RRC_CAPABILITY_ENQUIRY, .rrc_transaction_identifier = 3, .eutra_requested = true},
        {RRC_SETUP_COMPLETE, .selected_plmn_identity = 2},
        {RRC_RECONFIGURATION_COMPLETE, .rrc_transaction_identifier = 1},
        {RRC_CAPABILITY_INFORMATION, .ue_eutra_capability = {8, 3, false, 1, {{7, true, 0, 0}}}},
        {RRC_CAPABILITY_INFORMATION,
         .ue_eutra_capability = {10, 8, true, 2, {{7, false, 8, 4}, {20, false, 2, 0}}}},
    };
    return examples[number];
}

static inline rrc_channel rrc_channel_of(rrc_message_type type)
{
    return type >= RRC_SETUP_COMPLETE       ? RRC_UL_DCCH
           : type >= RRC_RECONFIGURATION    ? RRC_DL_DCCH
           : type >= RRC_CONNECTION_SETUP   ? RRC_DL_CCCH
           : type >= RRC_CONNECTION_REQUEST ? RRC_UL_CCCH
                                            : RRC_BCCH_DL_SCH;
}

/* False for a message that was read and that we would refuse to write. */
static inline bool rrc_is_writable(const rrc_message *m)
{
    for (int i = 0; m->type == RRC_SIB1 && i < m->sib1.n_si_messages; i++)
        for (int k = 0; k < m->sib1.scheduling_info_list[i].n_sibs; k++)
            if (!m->sib1.scheduling_info_list[i].sib_mapping_info[k])
                return false;
    const rrc_rach_config_common *rach = &m->system_information.sib2.rach_config_common;
    if (m->type == RRC_SYSTEM_INFORMATION)
        return (m->system_information.has_sib2 || m->system_information.has_sib3) &&
               rach->size_of_ra_preambles_group_a <= rach->number_of_ra_preambles;
    if (m->type == RRC_CAPABILITY_INFORMATION)
        return m->ue_eutra_capability.ue_category;
    return m->type != RRC_OTHER;
}
