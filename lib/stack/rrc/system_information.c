/* SystemInformationBlockType1, and SystemInformation with SIB2 and SIB3. */
#include "stack/rrc/elements.h"
#include "stack/rrc/sib_types.h"

enum { MAX_FBI = 64 }; /* a higher band is sent as this one, and again in an extension */

static const float BANDWIDTHS[] = {6, 15, 25, 50, 75, 100};

bool ltea_rrc_parse_plmn(const char *text, rrc_plmn *plmn, ltea_error *error)
{
    static const char DIGITS[] = "0123456789";
    char copy[sizeof "001-001" + 1] = "";
    memcpy(copy, text, strnlen(text, sizeof copy - 1));
    const size_t mnc_digits = strspn(copy + 4, DIGITS);
    if (strspn(copy, DIGITS) != 3 || copy[3] != '-' || mnc_digits < 2 || mnc_digits > 3 ||
        copy[4 + mnc_digits])
        return ltea_fail(error, "the PLMN is '%s'; it must be MCC-MNC, such as 001-01", copy);
    *plmn = (rrc_plmn){0};
    memcpy(plmn->mcc, copy, 3);
    memcpy(plmn->mnc, copy + 4, mnc_digits);
    return true;
}

static void digits(per *c, const char *name, char *text, int fewest)
{
    int count = (int)strnlen(text, 4);
    if (c->writing && (count < fewest || count > 3 || (int)strspn(text, "0123456789") < count))
        ltea_per_fail(c, "%s is \"%.4s\"; it must have %s3 digits", name, text,
                      fewest < 3 ? "2 or " : "");
    count = ltea_per_integer(c, name, count, fewest, 3, 1);
    for (int i = 0; i < count; i++)
        text[i] = (char)('0' + ltea_per_integer(c, "a digit of a PLMN", text[i] - '0', 0, 9, 1));
}

void ltea_rrc_code_plmn(per *c, rrc_plmn *plmn)
{
    if (per_bit(c, true))
        digits(c, "mcc", plmn->mcc, 3);
    digits(c, "mnc", plmn->mnc, 2);
}

int ltea_rrc_sib_number(int place)
{
    return place <= 21                 ? place
           : place <= 24               ? place + 2
           : place > 25 && place <= 32 ? place + 1
                                       : 0;
}

static int sib_type(per *c, int number)
{
    enum { FIRST = 3, LAST = 28 };
    int place = FIRST;
    while (place <= LAST && ltea_rrc_sib_number(place) != number)
        place++;
    if (c->writing && (place > LAST || !number))
        ltea_per_fail(c, "sib_mapping_info has %d; it must have 3 to 21 or 24 to 29", number);
    place = FIRST + ltea_per_extensible(c, "SIB-Type", place - FIRST, 16);
    return place <= LAST ? ltea_rrc_sib_number(place) : 0;
}

static void cell_access_related_info(per *c, rrc_sib1 *sib)
{
    PER_BOOL(c, sib->has_csg_identity);
    PER_INT(c, sib->n_plmns, 1, RRC_MAX_PLMNS);
    for (int i = 0; i < sib->n_plmns; i++) {
        rrc_plmn *plmn = &sib->plmn_identity_list[i];
        if (!c->writing && i > 0)
            memcpy(plmn->mcc, plmn[-1].mcc, sizeof plmn->mcc);
        ltea_rrc_code_plmn(c, plmn);
        if (!plmn->mcc[0])
            ltea_per_fail(c, "the first PLMN has no MCC");
        PER_ENUM(c, plmn->cell_reserved_for_operator_use, true, false);
    }
    PER_BITS(c, sib->tracking_area_code, 16);
    PER_BITS(c, sib->cell_identity, 28);
    PER_ENUM(c, sib->cell_barred, true, false);
    PER_ENUM(c, sib->intra_freq_reselection_allowed, true, false);
    PER_BOOL(c, sib->csg_indication);
    if (sib->has_csg_identity)
        PER_BITS(c, sib->csg_identity, 27);
}

/* SystemInformationBlockType1-v8h0-IEs and -v9e0-IEs, as far as the band. */
static void high_band(per *c, void *value)
{
    rrc_sib1 *sib = value;
    const bool has_multi_band_info = per_unused(c), has_v9e0 = per_bit(c, true);
    if (has_multi_band_info)
        per_skip_list(c, 8, 6);
    if (has_v9e0 && per_bit(c, true)) {
        per_skip(c, 2);
        PER_INT(c, sib->freq_band_indicator, MAX_FBI + 1, 256);
    }
}

/* SystemInformationBlockType1-v920-IEs and -v1130-IEs, as far as TDD's configuration. */
static void later_special_subframe(per *c, rrc_sib1 *sib)
{
    per_unused(c); /* ims-EmergencySupport */
    const bool has_quality = per_unused(c), has_v1130 = per_bit(c, true);
    if (has_quality)
        per_skip(c, per_unused(c) ? 5 + 3 : 5);
    if (has_v1130 && per_bit(c, true)) {
        per_skip(c, 2);
        PER_ENUM(c, sib->special_subframe_patterns_v1130, 7, 9);
    }
}

void ltea_rrc_code_sib1(per *c, rrc_sib1 *sib)
{
    if (c->writing && (sib->freq_band_indicator < 1 || sib->freq_band_indicator > 256))
        PER_INT(c, sib->freq_band_indicator, 1, 256); /* for the error that gives the whole range */
    PER_BOOL(c, sib->has_p_max);
    PER_BOOL(c, sib->has_tdd_config);
    const bool has_v890 =
        per_bit(c, sib->freq_band_indicator > MAX_FBI || sib->special_subframe_patterns_v1130);
    cell_access_related_info(c, sib);
    const bool has_offset = per_bit(c, sib->q_rx_lev_min_offset_db);
    PER_STEPS(c, sib->q_rx_lev_min_dbm, -140, -44, 2);
    if (has_offset)
        PER_STEPS(c, sib->q_rx_lev_min_offset_db, 2, 16, 2);
    if (sib->has_p_max)
        PER_INT(c, sib->p_max_dbm, -30, 33);
    const int band = 1 + (int)ltea_per_bits(c, min_int(sib->freq_band_indicator, MAX_FBI) - 1, 6);
    sib->freq_band_indicator = max_int(sib->freq_band_indicator, band);
    PER_INT(c, sib->n_si_messages, 1, RRC_MAX_SI_MESSAGES);
    for (int i = 0; i < sib->n_si_messages; i++) {
        rrc_scheduling_info *info = &sib->scheduling_info_list[i];
        PER_ENUM(c, info->si_periodicity_ms, 80, 160, 320, 640, 1280, 2560, 5120);
        PER_INT(c, info->n_sibs, 0, RRC_MAX_SIBS - 1);
        for (int k = 0; k < info->n_sibs; k++)
            info->sib_mapping_info[k] = sib_type(c, info->sib_mapping_info[k]);
    }
    if (sib->has_tdd_config) {
        PER_INT(c, sib->subframe_assignment, 0, 6);
        PER_INT(c, sib->special_subframe_patterns, 0, 8);
    }
    PER_ENUM(c, sib->si_window_length_ms, 1, 2, 5, 10, 15, 20, 40);
    PER_INT(c, sib->system_info_value_tag, 0, 31);
    if (has_v890) {
        const bool has_late_extension = per_bit(c, sib->freq_band_indicator > MAX_FBI);
        const bool has_v920 = per_bit(c, sib->special_subframe_patterns_v1130);
        if (has_late_extension)
            ltea_per_open(c, band == MAX_FBI ? high_band : NULL, sib);
        if (has_v920)
            later_special_subframe(c, sib);
    }
}

static void ac_barring_config(per *c, rrc_ac_barring_config *config)
{
    PER_ENUM(c, config->ac_barring_factor_percent, 0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 75, 80,
             85, 90, 95);
    PER_ENUM(c, config->ac_barring_time_s, 4, 8, 16, 32, 64, 128, 256, 512);
    PER_BITS(c, config->ac_barring_for_special_ac, 5);
}

static void rach_config_common(per *c, rrc_rach_config_common *rach)
{
    const bool extended = per_unused(c);
    PER_BOOL(c, rach->has_preambles_group_a_config);
    PER_STEPS(c, rach->number_of_ra_preambles, 4, 64, 4);
    if (rach->has_preambles_group_a_config) {
        const bool group_extended = per_unused(c);
        PER_STEPS(c, rach->size_of_ra_preambles_group_a, 4, 60, 4);
        if (c->writing && rach->size_of_ra_preambles_group_a > rach->number_of_ra_preambles)
            ltea_per_fail(c, "group A has %d of %d preambles", rach->size_of_ra_preambles_group_a,
                          rach->number_of_ra_preambles);
        PER_ENUM(c, rach->message_size_group_a_bits, 56, 144, 208, 256);
        PER_ENUM(c, rach->message_power_offset_group_b_db, -RRC_INFINITY, 0, 5, 8, 10, 12, 15, 18);
        per_skip_additions(c, group_extended);
    }
    PER_STEPS(c, rach->power_ramping_step_db, 0, 6, 2);
    PER_STEPS(c, rach->preamble_initial_received_target_power_dbm, -120, -90, 2);
    PER_ENUM(c, rach->preamble_trans_max, 3, 4, 5, 6, 7, 8, 10, 20, 50, 100, 200);
    PER_ENUM(c, rach->ra_response_window_size_ms, 2, 3, 4, 5, 6, 7, 8, 10);
    PER_STEPS(c, rach->mac_contention_resolution_timer_ms, 8, 64, 8);
    PER_INT(c, rach->max_harq_msg3_tx, 1, 8);
    per_skip_additions(c, extended);
}

static void prach_config(per *c, rrc_prach_config *prach)
{
    PER_INT(c, prach->root_sequence_index, 0, 837);
    PER_INT(c, prach->prach_config_index, 0, 63);
    PER_BOOL(c, prach->high_speed_flag);
    PER_INT(c, prach->zero_correlation_zone_config, 0, 15);
    PER_INT(c, prach->prach_freq_offset, 0, 94);
}

static void pusch_config_common(per *c, rrc_pusch_config_common *pusch)
{
    PER_INT(c, pusch->n_sb, 1, 4);
    PER_BOOL(c, pusch->intra_subframe_hopping);
    PER_INT(c, pusch->pusch_hopping_offset, 0, 98);
    PER_BOOL(c, pusch->enable_64qam);
    PER_BOOL(c, pusch->group_hopping_enabled);
    PER_INT(c, pusch->group_assignment_pusch, 0, 29);
    PER_BOOL(c, pusch->sequence_hopping_enabled);
    PER_INT(c, pusch->cyclic_shift, 0, 7);
}

static void pucch_config_common(per *c, rrc_pucch_config_common *pucch)
{
    PER_INT(c, pucch->delta_pucch_shift, 1, 3);
    PER_INT(c, pucch->n_rb_cqi, 0, 98);
    PER_INT(c, pucch->n_cs_an, 0, 7);
    PER_INT(c, pucch->n1_pucch_an, 0, 2047);
}

static void srs_config_common(per *c, rrc_srs_config_common *srs)
{
    if (!PER_BOOL(c, srs->setup))
        return;
    PER_BOOL(c, srs->srs_max_up_pts);
    PER_INT(c, srs->srs_bandwidth_config, 0, 7);
    PER_INT(c, srs->srs_subframe_config, 0, 15);
    PER_BOOL(c, srs->ack_nack_srs_simultaneous_transmission);
}

static void uplink_power_control_common(per *c, rrc_uplink_power_control_common *power)
{
    PER_INT(c, power->p0_nominal_pusch_dbm, -126, 24);
    PER_ENUM(c, power->alpha, 0, 0.4F, 0.5F, 0.6F, 0.7F, 0.8F, 0.9F, 1);
    PER_INT(c, power->p0_nominal_pucch_dbm, -127, -96);
    PER_ENUM(c, power->delta_f_pucch_format1_db, -2, 0, 2);
    PER_ENUM(c, power->delta_f_pucch_format1b_db, 1, 3, 5);
    PER_ENUM(c, power->delta_f_pucch_format2_db, -2, 0, 1, 2);
    PER_ENUM(c, power->delta_f_pucch_format2a_db, -2, 0, 2);
    PER_ENUM(c, power->delta_f_pucch_format2b_db, -2, 0, 2);
    PER_STEPS(c, power->delta_preamble_msg3_db, -2, 12, 2);
}

static void radio_resource_config_common(per *c, rrc_sib2 *sib)
{
    const bool extended = per_unused(c);
    rach_config_common(c, &sib->rach_config_common);
    PER_ENUM(c, sib->modification_period_coeff, 2, 4, 8, 16);
    PER_ENUM(c, sib->default_paging_cycle_ms, 320, 640, 1280, 2560);
    PER_ENUM(c, sib->nb, 4, 2, 1, 1 / 2.F, 1 / 4.F, 1 / 8.F, 1 / 16.F, 1 / 32.F);
    prach_config(c, &sib->prach_config);
    PER_INT(c, sib->reference_signal_power_dbm, -60, 50);
    PER_INT(c, sib->p_b, 0, 3);
    pusch_config_common(c, &sib->pusch_config_common);
    pucch_config_common(c, &sib->pucch_config_common);
    srs_config_common(c, &sib->sounding_rs_ul_config_common);
    uplink_power_control_common(c, &sib->uplink_power_control_common);
    PER_BOOL(c, sib->ul_extended_cyclic_prefix);
    per_skip_additions(c, extended);
}

static void ue_timers_and_constants(per *c, rrc_ue_timers_and_constants *timers)
{
    const bool extended = per_unused(c);
    PER_ENUM(c, timers->t300_ms, 100, 200, 300, 400, 600, 1000, 1500, 2000);
    PER_ENUM(c, timers->t301_ms, 100, 200, 300, 400, 600, 1000, 1500, 2000);
    PER_ENUM(c, timers->t310_ms, 0, 50, 100, 200, 500, 1000, 2000);
    PER_ENUM(c, timers->n310, 1, 2, 3, 4, 6, 8, 10, 20);
    PER_ENUM(c, timers->t311_ms, 1000, 3000, 5000, 10000, 15000, 20000, 30000);
    PER_ENUM(c, timers->n311, 1, 2, 3, 4, 5, 6, 8, 10);
    per_skip_additions(c, extended);
}

static void mbsfn_subframe_config(per *c, rrc_mbsfn_subframe_config *config)
{
    PER_ENUM(c, config->radioframe_allocation_period, 1, 2, 4, 8, 16, 32);
    PER_INT(c, config->radioframe_allocation_offset, 0, 7);
    PER_BOOL(c, config->four_frames);
    PER_BITS(c, config->subframe_allocation, config->four_frames ? 24 : 6);
}

static void sib2(per *c, rrc_sib2 *sib)
{
    const bool extended = per_unused(c);
    PER_BOOL(c, sib->has_ac_barring_info);
    const bool has_mbsfn = per_bit(c, sib->n_mbsfn_subframe_configs);
    if (sib->has_ac_barring_info) {
        PER_BOOL(c, sib->has_ac_barring_for_mo_signalling);
        PER_BOOL(c, sib->has_ac_barring_for_mo_data);
        PER_BOOL(c, sib->ac_barring_for_emergency);
        if (sib->has_ac_barring_for_mo_signalling)
            ac_barring_config(c, &sib->ac_barring_for_mo_signalling);
        if (sib->has_ac_barring_for_mo_data)
            ac_barring_config(c, &sib->ac_barring_for_mo_data);
    }
    radio_resource_config_common(c, sib);
    ue_timers_and_constants(c, &sib->ue_timers_and_constants);
    PER_BOOL(c, sib->has_ul_carrier_freq);
    const bool has_ul_bandwidth = per_bit(c, sib->ul_bandwidth_prb);
    if (sib->has_ul_carrier_freq)
        PER_INT(c, sib->ul_carrier_freq, 0, 65535);
    if (has_ul_bandwidth)
        PER_TABLE(c, sib->ul_bandwidth_prb, BANDWIDTHS);
    PER_INT(c, sib->additional_spectrum_emission, 1, 32);
    if (has_mbsfn)
        PER_INT(c, sib->n_mbsfn_subframe_configs, 1, RRC_MAX_MBSFN_ALLOCATIONS);
    for (int i = 0; has_mbsfn && i < sib->n_mbsfn_subframe_configs; i++)
        mbsfn_subframe_config(c, &sib->mbsfn_subframe_config_list[i]);
    PER_TABLE(c, sib->time_alignment_timer_common_ms, RRC_TIME_ALIGNMENT_TIMERS);
    per_skip_additions(c, extended);
}

static void sib3(per *c, rrc_sib3 *sib)
{
    const bool extended = per_unused(c), has_speed_parameters = per_unused(c);
    PER_ENUM(c, sib->q_hyst_db, 0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24);
    if (has_speed_parameters)
        per_skip(c, RRC_MOBILITY_STATE_BITS + RRC_SPEED_SCALE_BITS);

    if (PER_BOOL(c, sib->has_s_non_intra_search))
        PER_STEPS(c, sib->s_non_intra_search_db, 0, 62, 2);
    PER_STEPS(c, sib->thresh_serving_low_db, 0, 62, 2);
    PER_INT(c, sib->cell_reselection_priority, 0, 7);

    PER_BOOL(c, sib->has_p_max);
    PER_BOOL(c, sib->has_s_intra_search);
    const bool has_bandwidth = per_bit(c, sib->allowed_meas_bandwidth_prb);
    const bool has_speed_scale = per_unused(c);
    PER_STEPS(c, sib->q_rx_lev_min_dbm, -140, -44, 2);
    if (sib->has_p_max)
        PER_INT(c, sib->p_max_dbm, -30, 33);
    if (sib->has_s_intra_search)
        PER_STEPS(c, sib->s_intra_search_db, 0, 62, 2);
    if (has_bandwidth)
        PER_TABLE(c, sib->allowed_meas_bandwidth_prb, BANDWIDTHS);
    PER_BOOL(c, sib->presence_antenna_port1);
    PER_BITS(c, sib->neigh_cell_config, 2);
    PER_INT(c, sib->t_reselection_eutra_s, 0, 7);
    if (has_speed_scale)
        per_skip(c, RRC_SPEED_SCALE_BITS);
    per_skip_additions(c, extended);
}

/* False for a block that is broken, which leaves those before it good. */
static bool step_over(per *c, int number)
{
    per beyond = *c;
    ltea_asn1_read(&beyond, ltea_rrc_sib_type(number), &(json_text){.text = NULL});
    if (!beyond.failed)
        *c = beyond;
    return !beyond.failed;
}

void ltea_rrc_code_system_information(per *c, rrc_system_information *si)
{
    enum { FIRST = 2 };
    rrc_release_8(c, 1);
    per_unused(c); /* nonCriticalExtension */
    const int count = ltea_per_integer(c, "the number of blocks", si->has_sib2 + si->has_sib3, 1,
                                       RRC_MAX_SIBS, 1);
    for (si->n_sibs = 0; si->n_sibs < count && !c->failed;) {
        int place = si->has_sib2 && si->n_sibs == 0 ? 2 : 3;
        place = FIRST + ltea_per_extensible(c, "sib-TypeAndInfo", place - FIRST, 10);
        si->sibs[si->n_sibs++] = ltea_rrc_sib_number(place);
        if (place == 2) {
            si->has_sib2 = true;
            si->sib2 = c->writing ? si->sib2 : (rrc_sib2){0}; /* it may come twice */
            sib2(c, &si->sib2);
        } else if (place == 3) {
            si->has_sib3 = true;
            si->sib3 = c->writing ? si->sib3 : (rrc_sib3){0};
            sib3(c, &si->sib3);
        } else if (place >= RRC_FIRST_SIB_WITH_LENGTH) {
            ltea_per_open(c, NULL, NULL);
        } else if (!step_over(c, place)) {
            return;
        }
    }
}
