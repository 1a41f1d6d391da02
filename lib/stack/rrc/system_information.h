/* The system information blocks 1 to 3, TS 36.331 6.2.2 and 6.3. rrc.h has the conventions. */
#pragma once

#include <ltea/common.h>

enum {
    RRC_INFINITY = 1 << 30, /* of a timer, a rate or a threshold that allows it */
    RRC_MAX_PLMNS = 6,
    RRC_MAX_SI_MESSAGES = 32,
    RRC_MAX_SIBS = 32,
    RRC_MAX_MBSFN_ALLOCATIONS = 8,
};

typedef struct {
    char mcc[4]; /* three digits; a reader fills in one that the list leaves out as a repeat */
    char mnc[4]; /* two or three digits */
    bool cell_reserved_for_operator_use;
} rrc_plmn;

typedef struct {
    int si_periodicity_ms; /* 80, 160, ... 5120 */
    int n_sibs;            /* 0 to 31. SIB2 is never listed: it is in the first message. */
    /* 3 to 21 and 24 to 29. A reader gives 0 for SIB26a, and for one that it does not know. */
    int sib_mapping_info[RRC_MAX_SIBS - 1];
} rrc_scheduling_info;

typedef struct {
    int n_plmns; /* 1 to 6 */
    rrc_plmn plmn_identity_list[RRC_MAX_PLMNS];
    int tracking_area_code; /* 16 bits */
    int cell_identity;      /* 28 bits */
    bool cell_barred;
    bool intra_freq_reselection_allowed;
    bool csg_indication;
    bool has_csg_identity;
    int csg_identity;           /* 27 bits */
    int q_rx_lev_min_dbm;       /* -140 to -44, even */
    int q_rx_lev_min_offset_db; /* 2 to 16, even; 0 is absent */
    bool has_p_max;
    int p_max_dbm;           /* -30 to 33 */
    int freq_band_indicator; /* 1 to 256; above 64 it travels in freqBandIndicator-v9e0 */
    int n_si_messages;       /* 1 to 32 */
    rrc_scheduling_info scheduling_info_list[RRC_MAX_SI_MESSAGES];
    bool has_tdd_config;
    int subframe_assignment;             /* 0 to 6 */
    int special_subframe_patterns;       /* 0 to 8 */
    int special_subframe_patterns_v1130; /* 7 or 9, which then holds instead; 0 is absent */
    int si_window_length_ms;             /* 1, 2, 5, 10, 15, 20 or 40 */
    int system_info_value_tag;           /* 0 to 31 */
} rrc_sib1;

typedef struct {
    int number_of_ra_preambles; /* 4 to 64, by 4 */
    bool has_preambles_group_a_config;
    int size_of_ra_preambles_group_a;               /* 4 to 60, by 4 */
    int message_size_group_a_bits;                  /* 56, 144, 208 or 256 */
    int message_power_offset_group_b_db;            /* -RRC_INFINITY, 0, 5, 8, 10, 12, 15 or 18 */
    int power_ramping_step_db;                      /* 0, 2, 4 or 6 */
    int preamble_initial_received_target_power_dbm; /* -120 to -90, even */
    int preamble_trans_max;                         /* 3 to 8, 10, 20, 50, 100 or 200 */
    int ra_response_window_size_ms;                 /* 2 to 8, or 10 */
    int mac_contention_resolution_timer_ms;         /* 8 to 64, by 8 */
    int max_harq_msg3_tx;                           /* 1 to 8 */
} rrc_rach_config_common;

typedef struct {
    int root_sequence_index; /* 0 to 837 */
    int prach_config_index;  /* 0 to 63 */
    bool high_speed_flag;
    int zero_correlation_zone_config; /* 0 to 15 */
    int prach_freq_offset;            /* 0 to 94 */
} rrc_prach_config;

typedef struct {
    int n_sb;                    /* 1 to 4 */
    bool intra_subframe_hopping; /* hoppingMode is intraAndInterSubFrame */
    int pusch_hopping_offset;    /* 0 to 98 */
    bool enable_64qam;
    bool group_hopping_enabled;
    int group_assignment_pusch; /* 0 to 29 */
    bool sequence_hopping_enabled;
    int cyclic_shift; /* 0 to 7 */
} rrc_pusch_config_common;

typedef struct {
    int delta_pucch_shift; /* 1 to 3 */
    int n_rb_cqi;          /* 0 to 98 */
    int n_cs_an;           /* 0 to 7 */
    int n1_pucch_an;       /* 0 to 2047 */
} rrc_pucch_config_common;

typedef struct {
    bool setup;
    int srs_bandwidth_config; /* 0 to 7 */
    int srs_subframe_config;  /* 0 to 15 */
    bool ack_nack_srs_simultaneous_transmission;
    bool srs_max_up_pts;
} rrc_srs_config_common;

typedef struct {
    int p0_nominal_pusch_dbm;      /* -126 to 24 */
    float alpha;                   /* 0, or 0.4 to 1 by 0.1 */
    int p0_nominal_pucch_dbm;      /* -127 to -96 */
    int delta_f_pucch_format1_db;  /* -2, 0 or 2 */
    int delta_f_pucch_format1b_db; /* 1, 3 or 5 */
    int delta_f_pucch_format2_db;  /* -2, 0, 1 or 2 */
    int delta_f_pucch_format2a_db; /* -2, 0 or 2 */
    int delta_f_pucch_format2b_db; /* -2, 0 or 2 */
    int delta_preamble_msg3_db;    /* -2 to 12, even */
} rrc_uplink_power_control_common;

typedef struct {
    int t300_ms, t301_ms; /* 100, 200, 300, 400, 600, 1000, 1500 or 2000 */
    int t310_ms;          /* 0, 50, 100, 200, 500, 1000 or 2000 */
    int n310;             /* 1 to 4, 6, 8, 10 or 20 */
    int t311_ms;          /* 1000, 3000, 5000, 10000, 15000, 20000 or 30000 */
    int n311;             /* 1 to 6, 8 or 10 */
} rrc_ue_timers_and_constants;

typedef struct {
    int ac_barring_factor_percent; /* 0 to 30 by 5, 40, 50, 60, or 70 to 95 by 5 */
    int ac_barring_time_s;         /* 4, 8, ... 512 */
    int ac_barring_for_special_ac; /* 5 bits */
} rrc_ac_barring_config;

typedef struct {
    int radioframe_allocation_period; /* 1, 2, ... 32 */
    int radioframe_allocation_offset; /* 0 to 7 */
    bool four_frames;
    int subframe_allocation; /* 6 bits, or 24 for four frames; the highest is the first subframe */
} rrc_mbsfn_subframe_config;

typedef struct {
    bool has_ac_barring_info;
    bool ac_barring_for_emergency;
    bool has_ac_barring_for_mo_signalling, has_ac_barring_for_mo_data;
    rrc_ac_barring_config ac_barring_for_mo_signalling, ac_barring_for_mo_data;

    rrc_rach_config_common rach_config_common;
    int modification_period_coeff; /* 2, 4, 8 or 16 */
    int default_paging_cycle_ms;   /* 320, 640, 1280 or 2560 */
    float nb;                      /* over the paging cycle T: 4, 2, 1, ... 1/32 */
    rrc_prach_config prach_config;
    int reference_signal_power_dbm; /* -60 to 50 */
    int p_b;                        /* 0 to 3 */
    rrc_pusch_config_common pusch_config_common;
    rrc_pucch_config_common pucch_config_common;
    rrc_srs_config_common sounding_rs_ul_config_common;
    rrc_uplink_power_control_common uplink_power_control_common;
    bool ul_extended_cyclic_prefix;

    rrc_ue_timers_and_constants ue_timers_and_constants;
    bool has_ul_carrier_freq;
    int ul_carrier_freq;              /* an EARFCN, 0 to 65535 */
    int ul_bandwidth_prb;             /* 6, 15, 25, 50, 75 or 100; 0 is the downlink's */
    int additional_spectrum_emission; /* 1 to 32 */
    int n_mbsfn_subframe_configs;     /* 0 to 8 */
    rrc_mbsfn_subframe_config mbsfn_subframe_config_list[RRC_MAX_MBSFN_ALLOCATIONS];
    /* 500, 750, 1280, 1920, 2560, 5120, 10240 or RRC_INFINITY */
    int time_alignment_timer_common_ms;
} rrc_sib2;

/* What depends on the UE's speed is skipped. */
typedef struct {
    int q_hyst_db; /* 0 to 6, or 8 to 24 and even */
    bool has_s_non_intra_search;
    int s_non_intra_search_db;     /* 0 to 62, even */
    int thresh_serving_low_db;     /* likewise */
    int cell_reselection_priority; /* 0 to 7 */
    int q_rx_lev_min_dbm;          /* -140 to -44, even */
    bool has_p_max;
    int p_max_dbm; /* -30 to 33 */
    bool has_s_intra_search;
    int s_intra_search_db;          /* 0 to 62, even */
    int allowed_meas_bandwidth_prb; /* 6, 15, 25, 50, 75 or 100; 0 is absent */
    bool presence_antenna_port1;
    int neigh_cell_config;     /* 2 bits; 1 says that no neighbour has MBSFN subframes */
    int t_reselection_eutra_s; /* 0 to 7 */
} rrc_sib3;

typedef struct {
    bool has_sib2, has_sib3;
    rrc_sib2 sib2;
    rrc_sib3 sib3;
    /* A reader lists here the numbers of the blocks that it met, as in sib_mapping_info. A
     * writer ignores it. */
    int n_sibs;
    int sibs[RRC_MAX_SIBS];
} rrc_system_information;

/* The lists of blocks count on past SIB21 in their own way: SIB22 and SIB23 are NB-IoT's, and
 * SIB26a has no number, for which this gives 0. `place` is the number up to there. */
int ltea_rrc_sib_number(int place);
