/* RadioResourceConfigDedicated, TS 36.331 6.3.2. rrc.h has the conventions. It is a change to the
 * UE's configuration: a part that is absent mostly stays as it was. */
#pragma once

#include "stack/rrc/system_information.h"

enum { RRC_MAX_SRBS = 2, RRC_MAX_DRBS = 11 };

typedef enum { RRC_RLC_AM, RRC_RLC_UM, RRC_RLC_UM_UPLINK, RRC_RLC_UM_DOWNLINK } rrc_rlc_mode;

/* The UE's side of a bearer: polling is for its transmitter, and reordering for its receiver. */
typedef struct {
    rrc_rlc_mode mode;
    int t_poll_retransmit_ms; /* AM: 5 to 250 by 5, to 500 by 50, 800, 1000, 2000 or 4000 */
    int poll_pdu;             /* AM: 4, 8, ... 256, or RRC_INFINITY */
    int poll_byte_kb;         /* AM: 14 values from 25 to 3000, or RRC_INFINITY */
    int max_retx_threshold;   /* AM: 1 to 4, 6, 8, 16 or 32 */
    int t_status_prohibit_ms; /* AM: 0 to 250 by 5, to 500 by 50, and 6 values up to 2400 */
    int t_reordering_ms;      /* 0 to 100 by 5, to 200 by 10, or 1600 */
    int ul_sn_field_length, dl_sn_field_length; /* UM: 5 or 10 bits */
} rrc_rlc_config;

typedef struct {
    bool has_ul_specific_parameters;
    int priority;                  /* 1 to 16 */
    int prioritised_bit_rate_kb_s; /* kilobytes: 0, 8, 16, ... 2048, or RRC_INFINITY */
    int bucket_size_duration_ms;   /* 50, 100, 150, 300, 500 or 1000 */
    bool has_logical_channel_group;
    int logical_channel_group; /* 0 to 3 */
} rrc_logical_channel_config;

typedef struct {
    int discard_timer_ms; /* 50, 100, 150, 300, 500, 750, 1500 or RRC_INFINITY; 0 is absent */
    bool has_rlc_am;
    bool status_report_required;
    int pdcp_sn_size; /* for RLC UM, 7 or 12 bits; 0 is absent */
    bool rohc;        /* read only: header compression is asked for */
} rrc_pdcp_config;

/* The defaults are those of TS 36.331 9.2.1, and a reader does not fill them in. */
typedef struct {
    int srb_identity; /* 1 or 2 */
    bool has_rlc_config, default_rlc_config;
    rrc_rlc_config rlc_config;
    bool has_logical_channel_config, default_logical_channel_config;
    rrc_logical_channel_config logical_channel_config;
} rrc_srb;

typedef struct {
    bool has_eps_bearer_identity;
    int eps_bearer_identity; /* 0 to 15 */
    int drb_identity;        /* 1 to 32 */
    bool has_pdcp_config;
    rrc_pdcp_config pdcp_config;
    bool has_rlc_config;
    rrc_rlc_config rlc_config;
    int logical_channel_identity; /* 3 to 10; 0 is absent */
    bool has_logical_channel_config;
    rrc_logical_channel_config logical_channel_config;
} rrc_drb;

typedef struct {
    bool setup;
    int periodic_phr_timer_ms; /* 10, 20, 50, 100, 200, 500, 1000 or RRC_INFINITY */
    int prohibit_phr_timer_ms; /* 0, 10, 20, 50, 100, 200, 500 or 1000 */
    int dl_pathloss_change_db; /* 1, 3, 6 or RRC_INFINITY */
} rrc_phr_config;

typedef struct {
    bool has_ul_sch_config;
    int max_harq_tx; /* 1 to 8, 10, 12, 16, 20, 24 or 28; 0 is absent */
    /* 5, 10, 16, 20, 32, 40, 64, 80, 128, 160, 320, ... 2560 or RRC_INFINITY; 0 is absent */
    int periodic_bsr_timer_ms;
    int retx_bsr_timer_ms; /* 320, 640, ... 10240 */
    bool tti_bundling;
    bool drx;                              /* read only: DRX is set up */
    int time_alignment_timer_dedicated_ms; /* as in SIB2 */
    bool has_phr_config;
    rrc_phr_config phr_config;
    bool has_sr_prohibit_timer;
    int sr_prohibit_timer; /* in SR periods, 0 to 7 */
} rrc_mac_main_config;

typedef struct {
    int repetition_factor; /* of the ACK: 2, 4 or 6; 0 releases the repetition */
    int n1_pucch_an_rep;   /* 0 to 2047 */
    bool has_tdd_ack_nack_feedback_mode;
    bool tdd_ack_nack_multiplexing; /* or else bundling */
} rrc_pucch_config_dedicated;

/* Each is 0 to 15, an index into a table of TS 36.213 8.6.3. */
typedef struct {
    int ack_index, ri_index, cqi_index;
} rrc_beta_offsets;

typedef struct {
    bool has_beta_offset_mc;
    rrc_beta_offsets beta_offset_mc; /* for two codewords */
    bool group_hopping_disabled;
    bool dmrs_with_occ_activated;
} rrc_pusch_config_dedicated_v1020;

typedef struct {
    int p0_ue_pusch_db; /* -8 to 7 */
    bool delta_mcs_enabled;
    bool accumulation_enabled;
    int p0_ue_pucch_db;     /* -8 to 7 */
    int p_srs_offset;       /* 0 to 15, whose worth in dB depends on delta_mcs_enabled */
    int filter_coefficient; /* k: 0 to 9, 11, 13, 15, 17 or 19. The standard's default is 4. */
} rrc_uplink_power_control_dedicated;

typedef struct {
    bool setup;
    int cqi_pucch_resource_index; /* 0 to 1184, and outside Release 10's form 1185 */
    int cqi_pmi_config_index;     /* 0 to 1023 */
    int subband_k;                /* 1 to 4; 0 is wideband CQI */
    int periodicity_factor;       /* Release 10, subband: 2 or 4 */
    int csi_report_submode;       /* Release 10, wideband: 1 or 2; 0 is absent */
    bool has_ri_config_index;
    int ri_config_index; /* 0 to 1023 */
    bool simultaneous_ack_nack_and_cqi;
    bool has_cqi_pucch_resource_index_p1; /* Release 10: that of a second antenna port */
    int cqi_pucch_resource_index_p1;      /* 0 to 1184 */
} rrc_cqi_report_periodic;

typedef struct {
    bool r10; /* travels as cqi-ReportConfig-r10, as it must beside antennaInfo-r10 */
    /* 12, 20, 22, 30 or 31 for mode 1-2 and so on, or the later 32, 10 or 11. 0 is none, and is
     * also what a reader gives where Release 10's form leaves the mode as it was. */
    int cqi_report_mode_aperiodic;
    int nom_pdsch_rs_epre_offset_db; /* -2 to 12, even */
    bool has_cqi_report_periodic;
    rrc_cqi_report_periodic cqi_report_periodic;
    bool pmi_ri_report; /* for modes 8 and 9 */
} rrc_cqi_report_config;

typedef struct {
    bool setup;
    int srs_bandwidth;         /* 0 to 3 */
    int srs_hopping_bandwidth; /* 0 to 3 */
    int freq_domain_position;  /* 0 to 23 */
    bool duration;             /* until it is released; or else once */
    int srs_config_index;      /* 0 to 1023 */
    int transmission_comb;     /* 0 or 1 */
    int cyclic_shift;          /* 0 to 7 */
} rrc_srs_config_dedicated;

typedef enum {
    RRC_SELECTION_OFF,
    RRC_SELECTION_CLOSED_LOOP,
    RRC_SELECTION_OPEN_LOOP
} rrc_selection;

enum { RRC_MAX_SUBSET_BITS = 109 };

typedef struct {
    bool r10;              /* travels as antennaInfo-r10 */
    bool is_default;       /* mode 1 on one port and mode 2 on more; the rest is then unused */
    int transmission_mode; /* 1 to 8, and in Release 10's form to 10 */
    /* The length that TS 36.213 table 7.2-1b gives for the mode and the ports; 0 is absent. */
    int codebook_subset_bits;
    /* Bit a_i of that table is bit i % 64 of word i / 64. Bits past the length are not sent, so
     * words of all ones allow every precoder. */
    uint64_t codebook_subset_restriction[2];
    rrc_selection ue_transmit_antenna_selection;
} rrc_antenna_info;

typedef struct {
    int transmission_mode_ul; /* 1 or 2; 0 is absent */
    bool four_antenna_port_activated;
} rrc_antenna_info_ul;

typedef struct {
    bool setup;
    int sr_pucch_resource_index; /* 0 to 2047 */
    int sr_config_index;         /* 0 to 157 */
    int dsr_trans_max;           /* 4, 8, 16, 32 or 64 */
} rrc_scheduling_request_config;

typedef struct {
    bool setup;
    int antenna_ports_count; /* 1, 2, 4 or 8 */
    int resource_config;     /* 0 to 31 */
    int subframe_config;     /* 0 to 154 */
    int p_c_db;              /* -8 to 15 */
} rrc_csi_rs;

typedef struct {
    bool setup;
    int resource_config_list; /* 16 bits; the highest is configuration 0 */
    int subframe_config;      /* 0 to 154 */
} rrc_zero_tx_power_csi_rs;

typedef struct {
    bool has_p_a;
    float p_a_db; /* -6, -4.77, -3, -1.77, 0, 1, 2 or 3 */
    bool has_pucch_config_dedicated;
    rrc_pucch_config_dedicated pucch_config_dedicated;
    bool has_pusch_config_dedicated;
    rrc_beta_offsets pusch_config_dedicated;
    bool has_uplink_power_control_dedicated;
    rrc_uplink_power_control_dedicated uplink_power_control_dedicated;
    bool has_cqi_report_config;
    rrc_cqi_report_config cqi_report_config;
    bool has_sounding_rs_ul_config_dedicated;
    rrc_srs_config_dedicated sounding_rs_ul_config_dedicated;
    bool has_antenna_info;
    rrc_antenna_info antenna_info;
    bool has_scheduling_request_config;
    rrc_scheduling_request_config scheduling_request_config;

    /* Release 10 */
    bool has_antenna_info_ul;
    rrc_antenna_info_ul antenna_info_ul;
    bool has_csi_rs;
    rrc_csi_rs csi_rs;
    bool has_zero_tx_power_csi_rs;
    rrc_zero_tx_power_csi_rs zero_tx_power_csi_rs;
    bool has_pusch_config_dedicated_v1020;
    rrc_pusch_config_dedicated_v1020 pusch_config_dedicated_v1020;
    int srs_antenna_ports; /* 1, 2 or 4; 0 is absent */
    bool has_pucch_config_dedicated_v1020;
    bool two_antenna_port_activated_pucch_format1a1b;
    bool has_scheduling_request_config_v1020, has_sr_pucch_resource_index_p1;
    int sr_pucch_resource_index_p1; /* 0 to 2047 */

    /* Release 12: altCQI-Table is allSubframes, which also chooses the 256QAM MCS table. */
    bool alt_cqi_table;
} rrc_physical_config_dedicated;

typedef struct {
    int n_srbs;
    rrc_srb srb_to_add_mod_list[RRC_MAX_SRBS];
    int n_drbs;
    rrc_drb drb_to_add_mod_list[RRC_MAX_DRBS];
    int n_released_drbs;
    int drb_to_release_list[RRC_MAX_DRBS];
    bool has_mac_main_config, default_mac_main_config; /* the default is in TS 36.331 9.2.2 */
    rrc_mac_main_config mac_main_config;
    bool sps; /* read only: semi-persistent scheduling is set up */
    bool has_physical_config_dedicated;
    rrc_physical_config_dedicated physical_config_dedicated;
} rrc_radio_resource_config_dedicated;
