#include "rrc_fields.h"

#include <math.h>

#define SAY_IF(condition, ...) ((condition) ? say(__VA_ARGS__) : (void)0)
#define WORD(index, ...) ((const char *[]){__VA_ARGS__})[index]

static void flag(const char *name, bool value)
{
    say("%s: %s", name, value ? "True" : "False");
}

static bool setup(const char *name, bool present, bool is_set_up)
{
    SAY_IF(present, "%s: %s", name, is_set_up ? "setup" : "release");
    return present && is_set_up;
}

static bool explicit(const char *name, bool present, bool is_default)
{
    SAY_IF(present, "%s: %sValue", name, is_default ? "default" : "explicit");
    return present && !is_default;
}

static void sib1(const rrc_sib1 *s, bool ours)
{
    for (int i = 0; i < s->n_plmns; i++) {
        const rrc_plmn *plmn = &s->plmn_identity_list[i];
        for (const char *digit = plmn->mcc; *digit && (ours || i == 0); digit++)
            say("MCC-MNC-Digit: %c", *digit);
        for (const char *digit = plmn->mnc; *digit; digit++)
            say("MCC-MNC-Digit: %c", *digit);
        say("cellReservedForOperatorUse: %s",
            WORD(plmn->cell_reserved_for_operator_use, "notReserved", "reserved"));
    }
    say("trackingAreaCode: %d\ncellIdentity: %d", s->tracking_area_code, s->cell_identity);
    say("cellBarred: %s", WORD(s->cell_barred, "notBarred", "barred"));
    say("intraFreqReselection: %s",
        WORD(s->intra_freq_reselection_allowed, "notAllowed", "allowed"));
    flag("csg-Indication", s->csg_indication);
    SAY_IF(s->has_csg_identity, "csg-Identity: %d", s->csg_identity);
    say("q-RxLevMin: %d", s->q_rx_lev_min_dbm);
    SAY_IF(s->q_rx_lev_min_offset_db, "q-RxLevMinOffset: %d", s->q_rx_lev_min_offset_db);
    SAY_IF(s->has_p_max, "p-Max: %d", s->p_max_dbm);
    say("freqBandIndicator: %d", s->freq_band_indicator > 64 ? 64 : s->freq_band_indicator);
    for (int i = 0; i < s->n_si_messages; i++) {
        const rrc_scheduling_info *info = &s->scheduling_info_list[i];
        say("si-Periodicity: rf%d", info->si_periodicity_ms / 10);
        for (int k = 0; k < info->n_sibs; k++)
            SAY_IF(info->sib_mapping_info[k], "SIB-Type: sibType%d", info->sib_mapping_info[k]);
    }
    SAY_IF(s->has_tdd_config, "subframeAssignment: sa%d\nspecialSubframePatterns: ssp%d",
           s->subframe_assignment, s->special_subframe_patterns);
    say("si-WindowLength: ms%d\nsystemInfoValueTag: %d", s->si_window_length_ms,
        s->system_info_value_tag);
    SAY_IF(s->freq_band_indicator > 64, "freqBandIndicator-v9e0: %d", s->freq_band_indicator);
}

static void barring(bool present, const rrc_ac_barring_config *b)
{
    SAY_IF(present, "ac-BarringFactor: p%02d\nac-BarringTime: s%d\nac-BarringForSpecialAC: %d",
           b->ac_barring_factor_percent, b->ac_barring_time_s, b->ac_barring_for_special_ac);
}

static void rach(const rrc_rach_config_common *r)
{
    say("numberOfRA-Preambles: n%d", r->number_of_ra_preambles);
    SAY_IF(r->has_preambles_group_a_config,
           "sizeOfRA-PreamblesGroupA: n%d\nmessageSizeGroupA: b%d\nmessagePowerOffsetGroupB: dB%d",
           r->size_of_ra_preambles_group_a, r->message_size_group_a_bits,
           r->message_power_offset_group_b_db);
    say("powerRampingStep: dB%d", r->power_ramping_step_db);
    say("preambleInitialReceivedTargetPower: dBm%d", r->preamble_initial_received_target_power_dbm);
    say("preambleTransMax: n%d", r->preamble_trans_max);
    say("ra-ResponseWindowSize: sf%d", r->ra_response_window_size_ms);
    say("mac-ContentionResolutionTimer: sf%d", r->mac_contention_resolution_timer_ms);
    say("maxHARQ-Msg3Tx: %d", r->max_harq_msg3_tx);
}

static void common_uplink(const rrc_sib2 *s)
{
    const rrc_pusch_config_common *pusch = &s->pusch_config_common;
    say("n-SB: %d", pusch->n_sb);
    say("hoppingMode: %sSubFrame", WORD(pusch->intra_subframe_hopping, "inter", "intraAndInter"));
    say("pusch-HoppingOffset: %d", pusch->pusch_hopping_offset);
    flag("enable64QAM", pusch->enable_64qam);
    flag("groupHoppingEnabled", pusch->group_hopping_enabled);
    say("groupAssignmentPUSCH: %d", pusch->group_assignment_pusch);
    flag("sequenceHoppingEnabled", pusch->sequence_hopping_enabled);
    say("cyclicShift: %d", pusch->cyclic_shift);
    const rrc_pucch_config_common *pucch = &s->pucch_config_common;
    say("deltaPUCCH-Shift: ds%d\nnRB-CQI: %d", pucch->delta_pucch_shift, pucch->n_rb_cqi);
    say("nCS-AN: %d\nn1PUCCH-AN: %d", pucch->n_cs_an, pucch->n1_pucch_an);
    const rrc_srs_config_common *srs = &s->sounding_rs_ul_config_common;
    if (setup("soundingRS-UL-ConfigCommon", true, srs->setup)) {
        say("srs-BandwidthConfig: bw%d", srs->srs_bandwidth_config);
        say("srs-SubframeConfig: sc%d", srs->srs_subframe_config);
        flag("ackNackSRS-SimultaneousTransmission", srs->ack_nack_srs_simultaneous_transmission);
        SAY_IF(srs->srs_max_up_pts, "srs-MaxUpPts: true");
    }
    const rrc_uplink_power_control_common *power = &s->uplink_power_control_common;
    const int tenths = (int)lroundf(10 * power->alpha);
    say("p0-NominalPUSCH: %d", power->p0_nominal_pusch_dbm);
    say("alpha: al%s%d", tenths % 10 ? "0" : "", tenths == 10 ? 1 : tenths);
    say("p0-NominalPUCCH: %d", power->p0_nominal_pucch_dbm);
    say("deltaF-PUCCH-Format1: deltaF%d", power->delta_f_pucch_format1_db);
    say("deltaF-PUCCH-Format1b: deltaF%d", power->delta_f_pucch_format1b_db);
    say("deltaF-PUCCH-Format2: deltaF%d", power->delta_f_pucch_format2_db);
    say("deltaF-PUCCH-Format2a: deltaF%d", power->delta_f_pucch_format2a_db);
    say("deltaF-PUCCH-Format2b: deltaF%d", power->delta_f_pucch_format2b_db);
    say("deltaPreambleMsg3: %d", power->delta_preamble_msg3_db);
    say("ul-CyclicPrefixLength: len%d", 1 + s->ul_extended_cyclic_prefix);
}

static void sib2(const rrc_sib2 *s)
{
    if (s->has_ac_barring_info)
        flag("ac-BarringForEmergency", s->ac_barring_for_emergency);
    barring(s->has_ac_barring_for_mo_signalling, &s->ac_barring_for_mo_signalling);
    barring(s->has_ac_barring_for_mo_data, &s->ac_barring_for_mo_data);
    rach(&s->rach_config_common);
    say("modificationPeriodCoeff: n%d", s->modification_period_coeff);
    say("defaultPagingCycle: rf%d", s->default_paging_cycle_ms / 10);
    say("nB: %sT", WORD(2 - ilogbf(s->nb), "four", "two", "one", "half", "quarter", "oneEighth",
                        "oneSixteenth", "oneThirtySecond"));
    const rrc_prach_config *prach = &s->prach_config;
    say("rootSequenceIndex: %d", prach->root_sequence_index);
    say("prach-ConfigIndex: %d", prach->prach_config_index);
    flag("highSpeedFlag", prach->high_speed_flag);
    say("zeroCorrelationZoneConfig: %d", prach->zero_correlation_zone_config);
    say("prach-FreqOffset: %d", prach->prach_freq_offset);
    say("referenceSignalPower: %d\np-b: %d", s->reference_signal_power_dbm, s->p_b);
    common_uplink(s);
    const rrc_ue_timers_and_constants *t = &s->ue_timers_and_constants;
    say("t300: ms%d\nt301: ms%d\nt310: ms%d", t->t300_ms, t->t301_ms, t->t310_ms);
    say("n310: n%d\nt311: ms%d\nn311: n%d", t->n310, t->t311_ms, t->n311);
    SAY_IF(s->has_ul_carrier_freq, "ul-CarrierFreq: %d", s->ul_carrier_freq);
    SAY_IF(s->ul_bandwidth_prb, "ul-Bandwidth: n%d", s->ul_bandwidth_prb);
    say("additionalSpectrumEmission: %d", s->additional_spectrum_emission);
    for (int i = 0; i < s->n_mbsfn_subframe_configs; i++) {
        const rrc_mbsfn_subframe_config *m = &s->mbsfn_subframe_config_list[i];
        say("radioframeAllocationPeriod: n%d", m->radioframe_allocation_period);
        say("radioframeAllocationOffset: %d", m->radioframe_allocation_offset);
        say(m->four_frames ? "fourFrames: %d" : "oneFrame: %d", m->subframe_allocation);
    }
    say("timeAlignmentTimerCommon: sf%d", s->time_alignment_timer_common_ms);
}

static void sib3(const rrc_sib3 *s)
{
    say("q-Hyst: dB%d", s->q_hyst_db);
    SAY_IF(s->has_s_non_intra_search, "s-NonIntraSearch: %d", s->s_non_intra_search_db);
    say("threshServingLow: %d", s->thresh_serving_low_db);
    say("cellReselectionPriority: %d", s->cell_reselection_priority);
    say("q-RxLevMin: %d", s->q_rx_lev_min_dbm);
    SAY_IF(s->has_p_max, "p-Max: %d", s->p_max_dbm);
    SAY_IF(s->has_s_intra_search, "s-IntraSearch: %d", s->s_intra_search_db);
    SAY_IF(s->allowed_meas_bandwidth_prb, "allowedMeasBandwidth: mbw%d",
           s->allowed_meas_bandwidth_prb);
    flag("presenceAntennaPort1", s->presence_antenna_port1);
    say("neighCellConfig: %d\nt-ReselectionEUTRA: %d", s->neigh_cell_config,
        s->t_reselection_eutra_s);
}

static void system_information(const rrc_system_information *si, bool ours)
{
    for (int i = 0; !ours && i < si->n_sibs; i++)
        SAY_IF(si->sibs[i] > 3 && si->sibs[i] < 30, "block: sib%d", si->sibs[i]);
    if (si->has_sib2)
        sib2(&si->sib2);
    if (si->has_sib3)
        sib3(&si->sib3);
}

static void capability(const rrc_ue_eutra_capability *ue)
{
    SAY_IF(ue->access_stratum_release < 18, "accessStratumRelease: rel%d",
           ue->access_stratum_release);
    SAY_IF(ue->ue_category <= 5, "ue-Category: %d", ue->ue_category);
    for (int i = 0; i < ue->n_bands; i++) {
        const rrc_supported_band *band = &ue->supported_band_list[i];
        say("bandEUTRA: %d", band->band);
        flag("halfDuplex", band->half_duplex);
        say("layers: %d %d %d", band->band, band->dl_layers, band->ul_layers);
    }
    SAY_IF(ue->ue_category > 5, "ue-Category-v1020: %d", ue->ue_category);
    SAY_IF(ue->tm9_with_8tx_fdd, "tm9-With-8Tx-FDD-r10: supported");
}

static void rlc(const rrc_rlc_config *r)
{
    if (r->mode == RRC_RLC_AM) {
        say("t-PollRetransmit: ms%d\npollPDU: p%d", r->t_poll_retransmit_ms, r->poll_pdu);
        say("pollByte: kB%d\nmaxRetxThreshold: t%d", r->poll_byte_kb, r->max_retx_threshold);
    }
    SAY_IF(r->mode == RRC_RLC_UM || r->mode == RRC_RLC_UM_UPLINK, "sn-FieldLength: size%d",
           r->ul_sn_field_length);
    SAY_IF(r->mode == RRC_RLC_UM || r->mode == RRC_RLC_UM_DOWNLINK, "sn-FieldLength: size%d",
           r->dl_sn_field_length);
    SAY_IF(r->mode != RRC_RLC_UM_UPLINK, "t-Reordering: ms%d", r->t_reordering_ms);
    SAY_IF(r->mode == RRC_RLC_AM, "t-StatusProhibit: ms%d", r->t_status_prohibit_ms);
}

static void logical_channel(const rrc_logical_channel_config *l)
{
    SAY_IF(l->has_ul_specific_parameters,
           "priority: %d\nprioritisedBitRate: kBps%d\nbucketSizeDuration: ms%d", l->priority,
           l->prioritised_bit_rate_kb_s, l->bucket_size_duration_ms);
    SAY_IF(l->has_logical_channel_group, "logicalChannelGroup: %d", l->logical_channel_group);
}

static void drb(const rrc_drb *d, bool ours)
{
    const rrc_pdcp_config *pdcp = &d->pdcp_config;
    SAY_IF(d->has_eps_bearer_identity, "eps-BearerIdentity: %d", d->eps_bearer_identity);
    say("drb-Identity: %d", d->drb_identity);
    SAY_IF(pdcp->discard_timer_ms, "discardTimer: ms%d", pdcp->discard_timer_ms);
    if (pdcp->has_rlc_am)
        flag("statusReportRequired", pdcp->status_report_required);
    SAY_IF(pdcp->pdcp_sn_size, "pdcp-SN-Size: len%dbits", pdcp->pdcp_sn_size);
    SAY_IF(d->has_pdcp_config, "headerCompression: %s", pdcp->rohc && !ours ? "rohc" : "notUsed");
    if (d->has_rlc_config) {
        say("rlc-Config: %s", WORD(d->rlc_config.mode, "am", "um-Bi-Directional",
                                   "um-Uni-Directional-UL", "um-Uni-Directional-DL"));
        rlc(&d->rlc_config);
    }
    SAY_IF(d->logical_channel_identity, "logicalChannelIdentity: %d", d->logical_channel_identity);
    logical_channel(&d->logical_channel_config);
}

static void mac(const rrc_mac_main_config *m, bool ours)
{
    SAY_IF(m->max_harq_tx, "maxHARQ-Tx: n%d", m->max_harq_tx);
    SAY_IF(m->periodic_bsr_timer_ms, "periodicBSR-Timer: sf%d", m->periodic_bsr_timer_ms);
    if (m->has_ul_sch_config) {
        say("retxBSR-Timer: sf%d", m->retx_bsr_timer_ms);
        flag("ttiBundling", m->tti_bundling);
    }
    SAY_IF(m->drx && !ours, "drx-Config: setup");
    say("timeAlignmentTimerDedicated: sf%d", m->time_alignment_timer_dedicated_ms);
    const rrc_phr_config *phr = &m->phr_config;
    if (setup("phr-Config", m->has_phr_config, phr->setup))
        say("periodicPHR-Timer: sf%d\nprohibitPHR-Timer: sf%d\ndl-PathlossChange: dB%d",
            phr->periodic_phr_timer_ms, phr->prohibit_phr_timer_ms, phr->dl_pathloss_change_db);
    SAY_IF(m->has_sr_prohibit_timer, "sr-ProhibitTimer-r9: %d", m->sr_prohibit_timer);
}

static void cqi(const rrc_cqi_report_config *q)
{
    const char *r = q->r10 ? "-r10" : "";
    SAY_IF(q->cqi_report_mode_aperiodic, "cqi-ReportModeAperiodic%s: rm%d", r,
           q->cqi_report_mode_aperiodic);
    say("nomPDSCH-RS-EPRE-Offset: %d", q->nom_pdsch_rs_epre_offset_db);
    const rrc_cqi_report_periodic *p = &q->cqi_report_periodic;
    if (setup(q->r10 ? "cqi-ReportPeriodic-r10" : "cqi-ReportPeriodic", q->has_cqi_report_periodic,
              p->setup)) {
        say("cqi-PUCCH-ResourceIndex%s: %d", r, p->cqi_pucch_resource_index);
        SAY_IF(p->has_cqi_pucch_resource_index_p1, "cqi-PUCCH-ResourceIndexP1-r10: %d",
               p->cqi_pucch_resource_index_p1);
        say("cqi-pmi-ConfigIndex: %d", p->cqi_pmi_config_index);
        SAY_IF(p->subband_k, "k: %d", p->subband_k);
        SAY_IF(p->periodicity_factor, "periodicityFactor-r10: n%d", p->periodicity_factor);
        SAY_IF(p->csi_report_submode, "csi-ReportMode-r10: submode%d", p->csi_report_submode);
        SAY_IF(p->has_ri_config_index, "ri-ConfigIndex: %d", p->ri_config_index);
        flag("simultaneousAckNackAndCQI", p->simultaneous_ack_nack_and_cqi);
    }
    SAY_IF(q->r10 && q->pmi_ri_report, "pmi-RI-Report-r9: setup");
}

static void subset(const rrc_antenna_info *a)
{
    const uint64_t *words = a->codebook_subset_restriction;
    SAY_IF(a->codebook_subset_bits, "subset: %d 0x%llx%016llx", a->codebook_subset_bits,
           (unsigned long long)words[1], (unsigned long long)words[0]);
}

static void antenna(const rrc_antenna_info *a)
{
    if (!explicit(a->r10 ? "antennaInfo-r10" : "antennaInfo", true, a->is_default))
        return;
    say("transmissionMode%s: tm%d", a->r10 ? "-r10" : "", a->transmission_mode);
    if (a->r10 || a->transmission_mode != 8)
        subset(a);
    if (setup("ue-TransmitAntennaSelection", true, a->ue_transmit_antenna_selection))
        say("setup: %sLoop", WORD(a->ue_transmit_antenna_selection, "", "closed", "open"));
}

static void betas(bool present, const rrc_beta_offsets *b, const char *suffix)
{
    SAY_IF(present,
           "betaOffset-ACK-Index%s: %d\nbetaOffset-RI-Index%s: %d\nbetaOffset-CQI-Index%s: %d",
           suffix, b->ack_index, suffix, b->ri_index, suffix, b->cqi_index);
}

static void physical_r8(const rrc_physical_config_dedicated *p)
{
    const int hundredths = (int)lroundf(-100 * p->p_a_db) % 100;
    SAY_IF(p->has_p_a, "p-a: dB%d%s%.0d", (int)p->p_a_db, hundredths ? "dot" : "", hundredths);
    const rrc_pucch_config_dedicated *pucch = &p->pucch_config_dedicated;
    if (setup("ackNackRepetition", p->has_pucch_config_dedicated, pucch->repetition_factor))
        say("repetitionFactor: n%d\nn1PUCCH-AN-Rep: %d", pucch->repetition_factor,
            pucch->n1_pucch_an_rep);
    SAY_IF(pucch->has_tdd_ack_nack_feedback_mode, "tdd-AckNackFeedbackMode: %s",
           WORD(pucch->tdd_ack_nack_multiplexing, "bundling", "multiplexing"));
    betas(p->has_pusch_config_dedicated, &p->pusch_config_dedicated, "");
    const rrc_uplink_power_control_dedicated *power = &p->uplink_power_control_dedicated;
    if (p->has_uplink_power_control_dedicated) {
        say("p0-UE-PUSCH: %d\ndeltaMCS-Enabled: en%d", power->p0_ue_pusch_db,
            power->delta_mcs_enabled);
        flag("accumulationEnabled", power->accumulation_enabled);
        say("p0-UE-PUCCH: %d\npSRS-Offset: %d", power->p0_ue_pucch_db, power->p_srs_offset);
        SAY_IF(power->filter_coefficient != 4, "filterCoefficient: fc%d",
               power->filter_coefficient);
    }
    if (p->has_cqi_report_config && !p->cqi_report_config.r10)
        cqi(&p->cqi_report_config);
    const rrc_srs_config_dedicated *srs = &p->sounding_rs_ul_config_dedicated;
    if (setup("soundingRS-UL-ConfigDedicated", p->has_sounding_rs_ul_config_dedicated,
              srs->setup)) {
        say("srs-Bandwidth: bw%d\nsrs-HoppingBandwidth: hbw%d", srs->srs_bandwidth,
            srs->srs_hopping_bandwidth);
        say("freqDomainPosition: %d", srs->freq_domain_position);
        say("duration: %s", WORD(srs->duration, "single", "indefinite"));
        say("srs-ConfigIndex: %d\ntransmissionComb: %d", srs->srs_config_index,
            srs->transmission_comb);
        say("cyclicShift: cs%d", srs->cyclic_shift);
    }
    if (p->has_antenna_info && !p->antenna_info.r10)
        antenna(&p->antenna_info);
    const rrc_scheduling_request_config *sr = &p->scheduling_request_config;
    if (setup("schedulingRequestConfig", p->has_scheduling_request_config, sr->setup))
        say("sr-PUCCH-ResourceIndex: %d\nsr-ConfigIndex: %d\ndsr-TransMax: n%d",
            sr->sr_pucch_resource_index, sr->sr_config_index, sr->dsr_trans_max);
}

static void physical_later(const rrc_physical_config_dedicated *p)
{
    const rrc_cqi_report_config *q = &p->cqi_report_config;
    SAY_IF(p->has_cqi_report_config && !q->r10 && q->pmi_ri_report, "pmi-RI-Report-r9: setup");
    if (p->antenna_info.r10)
        antenna(&p->antenna_info);
    else if (p->antenna_info.transmission_mode == 8)
        subset(&p->antenna_info);
    const rrc_antenna_info_ul *ul = &p->antenna_info_ul;
    SAY_IF(ul->transmission_mode_ul, "transmissionModeUL-r10: tm%d", ul->transmission_mode_ul);
    SAY_IF(ul->four_antenna_port_activated, "fourAntennaPortActivated-r10: setup");
    if (q->r10)
        cqi(q);
    const rrc_csi_rs *rs = &p->csi_rs;
    if (setup("csi-RS-r10", p->has_csi_rs, rs->setup)) {
        say("antennaPortsCount-r10: an%d\nresourceConfig-r10: %d", rs->antenna_ports_count,
            rs->resource_config);
        say("subframeConfig-r10: %d\np-C-r10: %d", rs->subframe_config, rs->p_c_db);
    }
    const rrc_zero_tx_power_csi_rs *zero = &p->zero_tx_power_csi_rs;
    if (setup("zeroTxPowerCSI-RS-r10", p->has_zero_tx_power_csi_rs, zero->setup))
        say("zeroTxPowerResourceConfigList-r12: %d\nzeroTxPowerSubframeConfig-r12: %d",
            zero->resource_config_list, zero->subframe_config);
    SAY_IF(p->two_antenna_port_activated_pucch_format1a1b,
           "twoAntennaPortActivatedPUCCH-Format1a1b-r10: true");
    const rrc_pusch_config_dedicated_v1020 *pusch = &p->pusch_config_dedicated_v1020;
    betas(pusch->has_beta_offset_mc, &pusch->beta_offset_mc, "-MC-r10");
    SAY_IF(pusch->group_hopping_disabled, "groupHoppingDisabled-r10: true");
    SAY_IF(pusch->dmrs_with_occ_activated, "dmrs-WithOCC-Activated-r10: true");
    SAY_IF(p->has_sr_pucch_resource_index_p1, "sr-PUCCH-ResourceIndexP1-r10: %d",
           p->sr_pucch_resource_index_p1);
    SAY_IF(p->srs_antenna_ports, "srs-AntennaPort-r10: an%d", p->srs_antenna_ports);
    SAY_IF(p->alt_cqi_table, "altCQI-Table-r12: allSubframes");
}

static void dedicated(const rrc_radio_resource_config_dedicated *d, bool ours)
{
    for (int i = 0; i < d->n_srbs; i++) {
        const rrc_srb *srb = &d->srb_to_add_mod_list[i];
        say("srb-Identity: %d", srb->srb_identity);
        if (explicit("rlc-Config", srb->has_rlc_config, srb->default_rlc_config))
            rlc(&srb->rlc_config);
        if (explicit("logicalChannelConfig", srb->has_logical_channel_config,
                     srb->default_logical_channel_config))
            logical_channel(&srb->logical_channel_config);
    }
    for (int i = 0; i < d->n_drbs; i++)
        drb(&d->drb_to_add_mod_list[i], ours);
    for (int i = 0; i < d->n_released_drbs; i++)
        say("DRB-Identity: %d", d->drb_to_release_list[i]);
    if (explicit("mac-MainConfig", d->has_mac_main_config, d->default_mac_main_config))
        mac(&d->mac_main_config, ours);
    physical_r8(&d->physical_config_dedicated);
    physical_later(&d->physical_config_dedicated);
}

static void request(const rrc_connection_request *r)
{
    const unsigned long long identity = r->ue_identity;
    SAY_IF(r->has_s_tmsi, "mmec: %llu\nm-TMSI: %llu", identity >> 32, identity & UINT32_MAX);
    SAY_IF(!r->has_s_tmsi, "randomValue: %llu", identity);
    say("establishmentCause: %s",
        WORD(r->establishment_cause, "emergency", "highPriorityAccess", "mt-Access",
             "mo-Signalling", "mo-Data", "delayTolerantAccess", "mo-VoiceCall"));
}

static void reestablishment(const rrc_reestablishment_request *r)
{
    say("c-RNTI: %d\nphysCellId: %d\nshortMAC-I: %d", r->c_rnti, r->phys_cell_id, r->short_mac_i);
    say("reestablishmentCause: %sFailure",
        WORD(r->reestablishment_cause, "reconfiguration", "handover", "other"));
}

void describe(const rrc_message *m, bool ours)
{
    say("message: %s", m->name);
    SAY_IF(m->type == RRC_CONNECTION_SETUP || m->type >= RRC_RECONFIGURATION,
           "rrc-TransactionIdentifier: %d", m->rrc_transaction_identifier);
    if (m->type == RRC_SIB1)
        sib1(&m->sib1, ours);
    if (m->type == RRC_SYSTEM_INFORMATION)
        system_information(&m->system_information, ours);
    if (m->type == RRC_CONNECTION_REQUEST)
        request(&m->connection_request);
    if (m->type == RRC_REESTABLISHMENT_REQUEST)
        reestablishment(&m->reestablishment_request);
    if (m->type == RRC_CONNECTION_SETUP || m->type == RRC_RECONFIGURATION)
        dedicated(&m->radio_resource_config_dedicated, ours);
    if (m->type == RRC_CAPABILITY_INFORMATION && m->ue_eutra_capability.ue_category)
        capability(&m->ue_eutra_capability);
    SAY_IF(m->type == RRC_CONNECTION_REJECT, "waitTime: %d", m->wait_time_s);
    SAY_IF(m->type == RRC_CONNECTION_RELEASE, "releaseCause: %s",
           WORD(m->release_cause, "loadBalancingTAUrequired", "other", "cs-FallbackHighPriority",
                "rrc-Suspend"));
    SAY_IF(m->type == RRC_CAPABILITY_ENQUIRY && (ours || m->eutra_requested), "RAT-Type: eutra");
    SAY_IF(m->type == RRC_SETUP_COMPLETE, "selectedPLMN-Identity: %d", m->selected_plmn_identity);
}
