/* PhysicalConfigDedicated. Release 10 has new forms of the antenna information and of CQI
 * reporting, which take the place of the old ones. Both forms fill the same structures. */
#include "stack/rrc/elements.h"

static const float APERIODIC_MODES[] = {12, 20, 22, 30, 31, 32, 10, 11};

static void pucch_config_dedicated(per *c, rrc_pucch_config_dedicated *pucch)
{
    PER_BOOL(c, pucch->has_tdd_ack_nack_feedback_mode);
    if (per_bit(c, pucch->repetition_factor)) {
        PER_ENUM(c, pucch->repetition_factor, 2, 4, 6);
        PER_INT(c, pucch->n1_pucch_an_rep, 0, 2047);
    }
    if (pucch->has_tdd_ack_nack_feedback_mode)
        PER_BOOL(c, pucch->tdd_ack_nack_multiplexing);
}

static void beta_offsets(per *c, rrc_beta_offsets *beta)
{
    PER_INT(c, beta->ack_index, 0, 15);
    PER_INT(c, beta->ri_index, 0, 15);
    PER_INT(c, beta->cqi_index, 0, 15);
}

static void uplink_power_control_dedicated(per *c, rrc_uplink_power_control_dedicated *power)
{
    enum { DEFAULT_COEFFICIENT = 4 };
    const bool has_coefficient = per_bit(c, power->filter_coefficient != DEFAULT_COEFFICIENT);
    PER_INT(c, power->p0_ue_pusch_db, -8, 7);
    PER_BOOL(c, power->delta_mcs_enabled);
    PER_BOOL(c, power->accumulation_enabled);
    PER_INT(c, power->p0_ue_pucch_db, -8, 7);
    PER_INT(c, power->p_srs_offset, 0, 15);
    if (!has_coefficient)
        power->filter_coefficient = DEFAULT_COEFFICIENT;
    else if (per_unused(c))
        ltea_per_fail(c, "filterCoefficient has a value of a later release");
    else
        PER_ENUM(c, power->filter_coefficient, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19);
}

static void skip_tpc_pdcch_config(per *c)
{
    if (per_unused(c)) {
        per_skip(c, 16);                    /* its RNTI */
        per_skip(c, per_unused(c) ? 5 : 4); /* the index in DCI format 3A or 3 */
    }
}

static void cqi_report_config(per *c, rrc_cqi_report_config *cqi)
{
    const bool has_aperiodic = per_bit(c, cqi->cqi_report_mode_aperiodic);
    PER_BOOL(c, cqi->has_cqi_report_periodic);
    if (has_aperiodic)
        PER_TABLE(c, cqi->cqi_report_mode_aperiodic, APERIODIC_MODES);
    PER_STEPS(c, cqi->nom_pdsch_rs_epre_offset_db, -2, 12, 2);
    rrc_cqi_report_periodic *periodic = &cqi->cqi_report_periodic;
    if (!cqi->has_cqi_report_periodic || !PER_BOOL(c, periodic->setup))
        return;
    PER_BOOL(c, periodic->has_ri_config_index);
    PER_INT(c, periodic->cqi_pucch_resource_index, 0, 1185);
    PER_INT(c, periodic->cqi_pmi_config_index, 0, 1023);
    if (per_bit(c, periodic->subband_k))
        PER_INT(c, periodic->subband_k, 1, 4);
    if (periodic->has_ri_config_index)
        PER_INT(c, periodic->ri_config_index, 0, 1023);
    PER_BOOL(c, periodic->simultaneous_ack_nack_and_cqi);
}

static void cqi_report_periodic_r10(per *c, rrc_cqi_report_periodic *periodic)
{
    if (!PER_BOOL(c, periodic->setup))
        return;
    PER_BOOL(c, periodic->has_cqi_pucch_resource_index_p1);
    PER_BOOL(c, periodic->has_ri_config_index);
    per_unused(c); /* cqi-Mask, which matters only with DRX */
    const bool has_second_set = per_unused(c);
    PER_INT(c, periodic->cqi_pucch_resource_index, 0, 1184);
    if (periodic->has_cqi_pucch_resource_index_p1)
        PER_INT(c, periodic->cqi_pucch_resource_index_p1, 0, 1184);
    PER_INT(c, periodic->cqi_pmi_config_index, 0, 1023);
    if (per_bit(c, periodic->subband_k)) {
        PER_INT(c, periodic->subband_k, 1, 4);
        PER_ENUM(c, periodic->periodicity_factor, 2, 4);
    } else if (per_bit(c, periodic->csi_report_submode)) {
        PER_INT(c, periodic->csi_report_submode, 1, 2);
    }
    if (periodic->has_ri_config_index)
        PER_INT(c, periodic->ri_config_index, 0, 1023);
    PER_BOOL(c, periodic->simultaneous_ack_nack_and_cqi);
    if (has_second_set && per_unused(c))
        per_skip(c, per_unused(c) ? 20 : 10); /* its indices for CQI and perhaps RI */
}

static void skip_meas_subframe_pattern(per *c)
{
    static const int TDD_BITS[] = {20, 70, 60};
    const int duplex = ltea_per_extensible(c, "MeasSubframePattern", 0, 2);
    const int tdd = duplex == 1 ? ltea_per_extensible(c, "subframePatternTDD", 0, 3) : 0;
    if (duplex >= 2 || tdd >= 3)
        ltea_per_open(c, NULL, NULL);
    else
        per_skip(c, duplex ? TDD_BITS[tdd] : 40);
}

static void cqi_report_config_r10(per *c, rrc_cqi_report_config *cqi)
{
    /* Without the aperiodic part the old mode would stay, so we always set it up or release it. */
    const bool has_aperiodic = per_bit(c, true);
    PER_BOOL(c, cqi->has_cqi_report_periodic);
    PER_BOOL(c, cqi->pmi_ri_report);
    const bool has_subframe_sets = per_unused(c);
    if (has_aperiodic && per_bit(c, cqi->cqi_report_mode_aperiodic)) {
        const bool has_triggers = per_unused(c);
        PER_TABLE(c, cqi->cqi_report_mode_aperiodic, APERIODIC_MODES);
        per_skip(c, 16 * has_triggers);
    }
    PER_STEPS(c, cqi->nom_pdsch_rs_epre_offset_db, -2, 12, 2);
    if (cqi->has_cqi_report_periodic)
        cqi_report_periodic_r10(c, &cqi->cqi_report_periodic);
    if (has_subframe_sets && per_unused(c)) {
        skip_meas_subframe_pattern(c);
        skip_meas_subframe_pattern(c);
    }
}

static void srs_config_dedicated(per *c, rrc_srs_config_dedicated *srs)
{
    if (!PER_BOOL(c, srs->setup))
        return;
    PER_INT(c, srs->srs_bandwidth, 0, 3);
    PER_INT(c, srs->srs_hopping_bandwidth, 0, 3);
    PER_INT(c, srs->freq_domain_position, 0, 23);
    PER_BOOL(c, srs->duration);
    PER_INT(c, srs->srs_config_index, 0, 1023);
    PER_INT(c, srs->transmission_comb, 0, 1);
    PER_INT(c, srs->cyclic_shift, 0, 7);
}

static void subset_bits(per *c, rrc_antenna_info *info, int bits)
{
    uint64_t *words = info->codebook_subset_restriction;
    info->codebook_subset_bits = bits;
    words[1] = ltea_per_bits(c, words[1], max_int(bits - 64, 0));
    words[0] = ltea_per_bits(c, words[0], min_int(bits, 64));
}

/* Before Release 10 the restriction is a choice, with an entry for 2 and for 4 ports in each mode.
 */
static void subset_choice(per *c, rrc_antenna_info *info, int first_mode, int modes)
{
    static const int BITS[][2] = {[3] = {2, 4}, {6, 64}, {4, 16}, {4, 16}, [8] = {6, 32}};
    const int mode = info->transmission_mode, bits = info->codebook_subset_bits;
    if (mode < first_mode || mode >= first_mode + modes) {
        ltea_per_fail(c, "mode %d cannot have this codebookSubsetRestriction", mode);
        return;
    }
    if (c->writing && bits != BITS[mode][0] && bits != BITS[mode][1])
        ltea_per_fail(c, "codebook_subset_bits is %d; in mode %d it must be %d or %d", bits, mode,
                      BITS[mode][0], BITS[mode][1]);
    if ((int)ltea_per_bits(c, mode - first_mode, bits_for(modes)) != mode - first_mode)
        ltea_per_fail(c, "codebookSubsetRestriction is not that of mode %d", mode);
    subset_bits(c, info, BITS[mode][per_bit(c, bits == BITS[mode][1])]);
}

static void antenna_info(per *c, rrc_antenna_info *info)
{
    if (PER_BOOL(c, info->is_default))
        return;
    const bool in_v920 = !info->r10 && info->transmission_mode == 8;
    const bool has_subset = per_bit(c, info->codebook_subset_bits && !in_v920);
    PER_INT(c, info->transmission_mode, 1, info->r10 ? 10 : 8);
    if (has_subset && info->r10) {
        /* A length under 128 is a plain byte. */
        PER_INT(c, info->codebook_subset_bits, 0, 255);
        if (info->codebook_subset_bits > RRC_MAX_SUBSET_BITS)
            ltea_per_fail(c, "codebookSubsetRestriction has over %d bits", RRC_MAX_SUBSET_BITS);
        else
            subset_bits(c, info, info->codebook_subset_bits);
    } else if (has_subset) {
        subset_choice(c, info, 3, 4);
    }
    if (per_bit(c, info->ue_transmit_antenna_selection != RRC_SELECTION_OFF))
        PER_INT(c, info->ue_transmit_antenna_selection, RRC_SELECTION_CLOSED_LOOP,
                RRC_SELECTION_OPEN_LOOP);
}

static void scheduling_request_config(per *c, rrc_scheduling_request_config *sr)
{
    if (!PER_BOOL(c, sr->setup))
        return;
    PER_INT(c, sr->sr_pucch_resource_index, 0, 2047);
    PER_INT(c, sr->sr_config_index, 0, 157);
    PER_ENUM(c, sr->dsr_trans_max, 4, 8, 16, 32, 64);
}

static bool has_pmi_ri_report_v920(const rrc_physical_config_dedicated *config)
{
    const rrc_cqi_report_config *cqi = &config->cqi_report_config;
    return config->has_cqi_report_config && !cqi->r10 && cqi->pmi_ri_report;
}

static bool has_subset_v920(const rrc_physical_config_dedicated *config)
{
    const rrc_antenna_info *info = &config->antenna_info;
    return config->has_antenna_info && !info->r10 && !info->is_default &&
           info->transmission_mode == 8 && info->codebook_subset_bits;
}

/* What mode 8 adds to Release 8's forms. */
static void additions_r9(per *c, void *value)
{
    rrc_physical_config_dedicated *config = value;
    const bool has_cqi = per_bit(c, has_pmi_ri_report_v920(config));
    const bool has_antenna = per_bit(c, has_subset_v920(config));
    if (has_cqi) {
        per_unused(c); /* cqi-Mask */
        PER_BOOL(c, config->cqi_report_config.pmi_ri_report);
    }
    if (has_antenna && per_bit(c, true))
        subset_choice(c, &config->antenna_info, 8, 1);
}

static void antenna_info_ul(per *c, rrc_antenna_info_ul *info)
{
    const bool has_mode = per_bit(c, info->transmission_mode_ul);
    PER_BOOL(c, info->four_antenna_port_activated);
    if (has_mode) {
        if (ltea_per_bits(c, 0, 2)) /* six spare values widen the field */
            ltea_per_fail(c, "transmissionModeUL has a spare value");
        PER_INT(c, info->transmission_mode_ul, 1, 2);
    }
}

static void csi_rs_config(per *c, rrc_physical_config_dedicated *config)
{
    rrc_csi_rs *rs = &config->csi_rs;
    rrc_zero_tx_power_csi_rs *zero = &config->zero_tx_power_csi_rs;
    PER_BOOL(c, config->has_csi_rs);
    PER_BOOL(c, config->has_zero_tx_power_csi_rs);
    if (config->has_csi_rs && PER_BOOL(c, rs->setup)) {
        PER_ENUM(c, rs->antenna_ports_count, 1, 2, 4, 8);
        PER_INT(c, rs->resource_config, 0, 31);
        PER_INT(c, rs->subframe_config, 0, 154);
        PER_INT(c, rs->p_c_db, -8, 15);
    }
    if (config->has_zero_tx_power_csi_rs && PER_BOOL(c, zero->setup)) {
        PER_BITS(c, zero->resource_config_list, 16);
        PER_INT(c, zero->subframe_config, 0, 154);
    }
}

/* The resources for the ACKs of aggregated carriers are skipped. */
static void pucch_config_v1020(per *c, rrc_physical_config_dedicated *config)
{
    const bool has_format = per_unused(c);
    PER_BOOL(c, config->two_antenna_port_activated_pucch_format1a1b);
    per_unused(c); /* simultaneousPUCCH-PUSCH */
    const bool has_repetition_resource = per_unused(c);
    const bool channel_selection = has_format && per_unused(c);
    if (channel_selection) {
        const bool has_resources = per_unused(c);
        for (int n = has_resources && per_unused(c) ? per_count(c, 2) : 0; n > 0; n--)
            per_skip_list(c, 4, 11);
    } else if (has_format) { /* format 3 */
        per_options has = per_take_options(c, 2);
        if (per_next(&has))
            per_skip_list(c, 4, 10);
        if (per_next(&has) && per_unused(c))
            per_skip_list(c, 4, 10);
    }
    per_skip(c, 11 * has_repetition_resource);
}

static void pusch_config_v1020(per *c, rrc_pusch_config_dedicated_v1020 *pusch)
{
    PER_BOOL(c, pusch->has_beta_offset_mc);
    PER_BOOL(c, pusch->group_hopping_disabled);
    PER_BOOL(c, pusch->dmrs_with_occ_activated);
    if (pusch->has_beta_offset_mc)
        beta_offsets(c, &pusch->beta_offset_mc);
}

static void additions_r10(per *c, void *value)
{
    rrc_physical_config_dedicated *config = value;
    const bool has_antenna = per_bit(c, config->has_antenna_info && config->antenna_info.r10);
    PER_BOOL(c, config->has_antenna_info_ul);
    const bool has_cif_presence = per_unused(c);
    const bool has_cqi = per_bit(c, config->has_cqi_report_config && config->cqi_report_config.r10);
    const bool has_csi_rs = per_bit(c, config->has_csi_rs || config->has_zero_tx_power_csi_rs);
    PER_BOOL(c, config->has_pucch_config_dedicated_v1020);
    PER_BOOL(c, config->has_pusch_config_dedicated_v1020);
    PER_BOOL(c, config->has_scheduling_request_config_v1020);
    const bool has_srs = per_bit(c, config->srs_antenna_ports);
    per_skip(c, 2); /* aperiodic SRS and its power come last, and stay unread */
    if (has_antenna) {
        if (!c->writing)
            config->antenna_info = (rrc_antenna_info){.r10 = true};
        config->has_antenna_info = true;
        antenna_info(c, &config->antenna_info);
    }
    if (config->has_antenna_info_ul)
        antenna_info_ul(c, &config->antenna_info_ul);
    if (has_cif_presence && per_unused(c))
        ltea_per_fail(c, "cif-Presence asks for a carrier indicator in the DCI");
    if (has_cqi) {
        if (!c->writing)
            config->cqi_report_config = (rrc_cqi_report_config){.r10 = true};
        config->has_cqi_report_config = true;
        cqi_report_config_r10(c, &config->cqi_report_config);
    }
    if (has_csi_rs)
        csi_rs_config(c, config);
    if (config->has_pucch_config_dedicated_v1020)
        pucch_config_v1020(c, config);
    if (config->has_pusch_config_dedicated_v1020)
        pusch_config_v1020(c, &config->pusch_config_dedicated_v1020);
    if (config->has_scheduling_request_config_v1020 &&
        PER_BOOL(c, config->has_sr_pucch_resource_index_p1))
        PER_INT(c, config->sr_pucch_resource_index_p1, 0, 2047);
    if (has_srs)
        PER_ENUM(c, config->srs_antenna_ports, 1, 2, 4);
}

/* Only the 256QAM table is read, and only if nothing that we would have to skip comes before it. */
static void additions_r12(per *c, void *value)
{
    rrc_physical_config_dedicated *config = value;
    const bool has_others = ltea_per_bits(c, 0, 4), has_cqi = per_bit(c, true);
    per_skip(c, 3);
    if (!has_others && has_cqi && !ltea_per_bits(c, 0, 3) && per_bit(c, true))
        config->alt_cqi_table = ltea_per_bits(c, 0, 2) == 0;
}

void ltea_rrc_code_physical(per *c, rrc_physical_config_dedicated *config)
{
    const bool cqi_r10 = config->has_cqi_report_config && config->cqi_report_config.r10;
    const bool antenna_r10 = config->has_antenna_info && config->antenna_info.r10;
    const bool r9 = has_pmi_ri_report_v920(config) || has_subset_v920(config);
    const bool r10 = cqi_r10 || antenna_r10 || config->has_antenna_info_ul || config->has_csi_rs ||
                     config->has_zero_tx_power_csi_rs || config->has_pusch_config_dedicated_v1020 ||
                     config->srs_antenna_ports || config->has_pucch_config_dedicated_v1020 ||
                     config->has_scheduling_request_config_v1020;
    const bool r12 = config->alt_cqi_table;
    const bool extended = per_bit(c, r9 || r10 || r12);
    PER_BOOL(c, config->has_p_a);
    PER_BOOL(c, config->has_pucch_config_dedicated);
    PER_BOOL(c, config->has_pusch_config_dedicated);
    PER_BOOL(c, config->has_uplink_power_control_dedicated);
    const bool has_tpc_pucch = per_unused(c), has_tpc_pusch = per_unused(c);
    const bool has_cqi = per_bit(c, config->has_cqi_report_config && !cqi_r10);
    PER_BOOL(c, config->has_sounding_rs_ul_config_dedicated);
    const bool has_antenna = per_bit(c, config->has_antenna_info && !antenna_r10);
    PER_BOOL(c, config->has_scheduling_request_config);
    config->has_cqi_report_config |= has_cqi;
    config->has_antenna_info |= has_antenna;

    if (config->has_p_a)
        PER_ENUM(c, config->p_a_db, -6, -4.77F, -3, -1.77F, 0, 1, 2, 3);
    if (config->has_pucch_config_dedicated)
        pucch_config_dedicated(c, &config->pucch_config_dedicated);
    if (config->has_pusch_config_dedicated)
        beta_offsets(c, &config->pusch_config_dedicated);
    if (config->has_uplink_power_control_dedicated)
        uplink_power_control_dedicated(c, &config->uplink_power_control_dedicated);
    if (has_tpc_pucch)
        skip_tpc_pdcch_config(c);
    if (has_tpc_pusch)
        skip_tpc_pdcch_config(c);
    if (has_cqi)
        cqi_report_config(c, &config->cqi_report_config);
    if (config->has_sounding_rs_ul_config_dedicated)
        srs_config_dedicated(c, &config->sounding_rs_ul_config_dedicated);
    if (has_antenna)
        antenna_info(c, &config->antenna_info);
    if (config->has_scheduling_request_config)
        scheduling_request_config(c, &config->scheduling_request_config);
    static per_part *const GROUPS[] = {additions_r9, additions_r10, NULL, NULL, additions_r12};
    if (extended)
        ltea_per_additions(c, GROUPS, c->writing && !r12 ? 2 : LENGTH(GROUPS),
                           (r9 ? 1 : 0) | (r10 ? 1 << 1 : 0) | (r12 ? 1 << 4 : 0), config);
}
