/* The system information's part of physical.h. */
#include "stack/station/physical.h"

#include <ltea/frame.h>

#include "base/base.h"

void ltea_sib2_write(const ltea_cell *cell, const ltea_ul_common *c, rrc_sib2 *sib2)
{
    sib2->rach_config_common.preamble_initial_received_target_power_dbm = c->preamble_target;
    sib2->rach_config_common.max_harq_msg3_tx = c->max_msg3_transmissions;
    sib2->prach_config = (rrc_prach_config){
        .root_sequence_index = c->prach.root_index,
        .prach_config_index = c->prach.config_index,
        .high_speed_flag = c->prach.high_speed,
        .zero_correlation_zone_config = c->prach.zero_correlation_zone,
        .prach_freq_offset = c->prach.frequency_offset,
    };
    sib2->reference_signal_power_dbm = c->reference_signal_power;
    sib2->p_b = cell->p_b >= 0 ? cell->p_b : cell->crs_ports > 1; /* TS 36.213 table 5.2-1 */
    sib2->pusch_config_common = (rrc_pusch_config_common){
        .n_sb = cell->pusch_subbands,
        .intra_subframe_hopping = !c->hop_between_subframes,
        .pusch_hopping_offset = cell->pusch_hopping_offset,
        .enable_64qam = c->qam64,
        .group_hopping_enabled = cell->group_hopping,
        .group_assignment_pusch = cell->delta_ss,
        .sequence_hopping_enabled = cell->sequence_hopping,
        .cyclic_shift = cell->cyclic_shift,
    };
    sib2->pucch_config_common = (rrc_pucch_config_common){
        .delta_pucch_shift = cell->pucch_delta_shift,
        .n_rb_cqi = cell->pucch_n_rb2,
        .n_cs_an = cell->pucch_n_cs1,
        .n1_pucch_an = c->n1_pucch_an,
    };
    sib2->sounding_rs_ul_config_common = (rrc_srs_config_common){
        .setup = c->has_srs,
        .srs_bandwidth_config = c->srs.bandwidth_config,
        .srs_subframe_config = c->srs.subframe_config,
        .ack_nack_srs_simultaneous_transmission = c->srs.with_ack,
    };
    sib2->uplink_power_control_common = (rrc_uplink_power_control_common){
        .p0_nominal_pusch_dbm = c->p0_pusch,
        .alpha = c->alpha,
        .p0_nominal_pucch_dbm = c->p0_pucch,
        .delta_f_pucch_format1_db = c->delta_f_pucch[LTEA_PUCCH_1],
        .delta_f_pucch_format1b_db = c->delta_f_pucch[LTEA_PUCCH_1B],
        .delta_f_pucch_format2_db = c->delta_f_pucch[LTEA_PUCCH_2],
        .delta_f_pucch_format2a_db = c->delta_f_pucch[LTEA_PUCCH_2A],
        .delta_f_pucch_format2b_db = c->delta_f_pucch[LTEA_PUCCH_2B],
        .delta_preamble_msg3_db = c->delta_preamble_msg3,
    };
    sib2->ul_extended_cyclic_prefix = cell->cp == LTEA_CP_EXTENDED;
}

ltea_ul_common ltea_ul_common_of(const rrc_sib2 *sib2)
{
    const rrc_prach_config *prach = &sib2->prach_config;
    const rrc_srs_config_common *srs = &sib2->sounding_rs_ul_config_common;
    const rrc_uplink_power_control_common *power = &sib2->uplink_power_control_common;
    return (ltea_ul_common){
        .n1_pucch_an = sib2->pucch_config_common.n1_pucch_an,
        .prach = {.config_index = prach->prach_config_index,
                  .root_index = prach->root_sequence_index,
                  .zero_correlation_zone = prach->zero_correlation_zone_config,
                  .high_speed = prach->high_speed_flag,
                  .frequency_offset = prach->prach_freq_offset},
        .has_srs = srs->setup,
        .srs = {.bandwidth_config = srs->srs_bandwidth_config,
                .subframe_config = srs->srs_subframe_config,
                .with_ack = srs->ack_nack_srs_simultaneous_transmission},
        .qam64 = sib2->pusch_config_common.enable_64qam,
        .hop_between_subframes = !sib2->pusch_config_common.intra_subframe_hopping,
        .max_msg3_transmissions = sib2->rach_config_common.max_harq_msg3_tx,
        .reference_signal_power = sib2->reference_signal_power_dbm,
        .preamble_target = sib2->rach_config_common.preamble_initial_received_target_power_dbm,
        .delta_preamble_msg3 = power->delta_preamble_msg3_db,
        .p0_pusch = power->p0_nominal_pusch_dbm,
        .alpha = power->alpha,
        .p0_pucch = power->p0_nominal_pucch_dbm,
        .delta_f_pucch = {[LTEA_PUCCH_1] = power->delta_f_pucch_format1_db,
                          [LTEA_PUCCH_1B] = power->delta_f_pucch_format1b_db,
                          [LTEA_PUCCH_2] = power->delta_f_pucch_format2_db,
                          [LTEA_PUCCH_2A] = power->delta_f_pucch_format2a_db,
                          [LTEA_PUCCH_2B] = power->delta_f_pucch_format2b_db},
    };
}

void ltea_sib1_apply_to_cell(const rrc_sib1 *sib1, ltea_cell *cell)
{
    if (cell->duplex != LTEA_TDD || !sib1->has_tdd_config)
        return;
    cell->ul_dl_config = sib1->subframe_assignment;
    cell->special_subframe =
        or_default(sib1->special_subframe_patterns_v1130, sib1->special_subframe_patterns);
}

void ltea_sib2_apply_to_cell(const rrc_sib2 *sib2, ltea_cell *cell)
{
    const rrc_pusch_config_common *pusch = &sib2->pusch_config_common;
    cell->p_b = sib2->p_b;
    cell->pusch_subbands = pusch->n_sb;
    cell->pusch_hopping_offset = pusch->pusch_hopping_offset;
    cell->group_hopping = pusch->group_hopping_enabled;
    /* Group hopping overrules sequence hopping, TS 36.211 5.5.1.4. */
    cell->sequence_hopping = pusch->sequence_hopping_enabled && !cell->group_hopping;
    cell->delta_ss = pusch->group_assignment_pusch;
    cell->cyclic_shift = pusch->cyclic_shift;
    cell->pucch_delta_shift = sib2->pucch_config_common.delta_pucch_shift;
    cell->pucch_n_rb2 = sib2->pucch_config_common.n_rb_cqi;
    cell->pucch_n_cs1 = sib2->pucch_config_common.n_cs_an;
    memset(cell->mbsfn_subframes, 0, sizeof cell->mbsfn_subframes);
    for (int i = 0; i < sib2->n_mbsfn_subframe_configs; i++) {
        const rrc_mbsfn_subframe_config *m = &sib2->mbsfn_subframe_config_list[i];
        ltea_cell_add_mbsfn(cell, m->radioframe_allocation_period, m->radioframe_allocation_offset,
                            m->four_frames ? 4 : 1, m->subframe_allocation, NULL);
    }
}

bool ltea_sib2_apply(const rrc_sib2 *sib2, ltea_cell *cell, ltea_ul_common *common,
                     ltea_error *error)
{
    if (sib2->ul_extended_cyclic_prefix != (cell->cp == LTEA_CP_EXTENDED))
        return ltea_fail(error, "its uplink has another cyclic prefix than its downlink");
    if (or_default(sib2->ul_bandwidth_prb, cell->n_prb) != cell->n_prb)
        return ltea_fail(error, "its uplink has %d PRB and its downlink %d; they must be equal",
                         sib2->ul_bandwidth_prb, cell->n_prb);
    ltea_sib2_apply_to_cell(sib2, cell);
    *common = ltea_ul_common_of(sib2);
    return ltea_cell_check(cell, error) && ltea_ul_common_check(cell, common, error);
}
