/* PhysicalConfigDedicated's part of physical.h. */
#include "stack/station/physical.h"

#include "base/base.h"

enum { MOST_SCHEDULING_REQUESTS = 64, FILTER_COEFFICIENT = 4 };

ltea_physical_config ltea_physical_config_default(const ltea_cell *cell, int rnti, int category)
{
    ltea_physical_config config = {.dl = ltea_dl_config_for(cell, rnti, 0, category, 0),
                                   .ul = ltea_ul_dedicated_default(rnti)};
    config.dl.ue.category = category;
    config.ul.qam64 = category == 5 || category == 8; /* TS 36.306 table 4.1-2 */
    return config;
}

/* The aperiodic mode that goes with a transmission mode, as rrc_cqi_report_config numbers it. */
static int aperiodic_mode(int mode)
{
    return mode >= 4 ? 31 : 30;
}

static rrc_beta_offsets write_beta(ltea_beta_offsets beta)
{
    return (rrc_beta_offsets){.ack_index = beta.ack, .ri_index = beta.ri, .cqi_index = beta.cqi};
}

static ltea_beta_offsets read_beta(rrc_beta_offsets beta)
{
    return (ltea_beta_offsets){.ack = beta.ack_index, .ri = beta.ri_index, .cqi = beta.cqi_index};
}

/* The mode with its reports. Mode 9 and SORTD need Release 10's forms of both. Reports of another
 * reference signal than the mode's, or of a period that has no index, are left to our extension. */
static void write_mode(const ltea_physical_config *c, rrc_physical_config_dedicated *p)
{
    const ltea_csi_config *csi = &c->dl.csi.config, usual = ltea_csi_config_for(c->dl.ue.mode, 0);
    const int mode = c->dl.ue.mode, ports = csi->use_crs == usual.use_crs ? c->dl.csi.ports : 0;
    const bool r10 = mode == 9 || c->ul.csi_p1.on;
    p->has_antenna_info = true;
    p->antenna_info = (rrc_antenna_info){.r10 = r10,
                                         .transmission_mode = mode,
                                         .codebook_subset_bits = ltea_subset_bits(mode, ports)};
    ltea_subset_write(mode, ports, csi->excluded, p->antenna_info.codebook_subset_restriction);
    p->has_cqi_report_config = c->dl.csi.ports > 0;
    p->cqi_report_config = (rrc_cqi_report_config){
        .r10 = r10,
        .cqi_report_mode_aperiodic = c->ul.aperiodic_csi ? aperiodic_mode(mode) : 0,
        .has_cqi_report_periodic = true,
        .cqi_report_periodic = {.setup = true,
                                .cqi_pucch_resource_index = c->ul.csi_resource,
                                .cqi_pmi_config_index = max_int(ltea_cqi_pmi_config_index(csi), 0),
                                .csi_report_submode = ports == 8 ? 2 : 0,
                                .has_ri_config_index = mode >= 3 && ports > 1,
                                .ri_config_index = ltea_ri_config_index(csi),
                                .simultaneous_ack_nack_and_cqi = c->ul.csi_with_ack,
                                .has_cqi_pucch_resource_index_p1 = c->ul.csi_p1.on,
                                .cqi_pucch_resource_index_p1 = c->ul.csi_p1.resource},
        .pmi_ri_report = mode == 9 && ports > 1,
    };
    p->alt_cqi_table = c->dl.ue.qam256;
}

static void write_csi_rs(const ltea_cell *cell, const ltea_dl_config *dl,
                         rrc_physical_config_dedicated *p)
{
    p->has_csi_rs = dl->ue.mode >= 8 && cell->csi_rs_ports > 0;
    p->csi_rs = (rrc_csi_rs){.setup = true,
                             .antenna_ports_count = cell->csi_rs_ports,
                             .resource_config = cell->csi_rs_config,
                             .subframe_config = cell->csi_rs_subframe_config,
                             .p_c_db = dl->p_c_db};
    p->has_zero_tx_power_csi_rs = dl->ue.mode >= 8 && cell->zp_csi_rs_bitmap;
    p->zero_tx_power_csi_rs =
        (rrc_zero_tx_power_csi_rs){true, cell->zp_csi_rs_bitmap, cell->zp_csi_rs_subframe_config};
}

/* The SRS, and all that only a UE of several ports has. */
static void write_ports(const ltea_ul_dedicated *ul, rrc_physical_config_dedicated *p)
{
    p->has_sounding_rs_ul_config_dedicated = ul->has_srs;
    p->sounding_rs_ul_config_dedicated = (rrc_srs_config_dedicated){
        .setup = true,
        .srs_bandwidth = ul->srs.bandwidth,
        .srs_hopping_bandwidth = ul->srs.hopping_bandwidth,
        .freq_domain_position = ul->srs.position,
        .duration = true,
        .srs_config_index = ul->srs.config_index,
        .transmission_comb = ul->srs.comb,
        .cyclic_shift = ul->srs.cyclic_shift,
    };
    if (ul->ports == 1)
        return;
    p->has_pucch_config_dedicated_v1020 = true;
    p->two_antenna_port_activated_pucch_format1a1b = ul->ack_p1.on;
    p->has_scheduling_request_config_v1020 = true;
    p->has_sr_pucch_resource_index_p1 = ul->sr_p1.on;
    p->sr_pucch_resource_index_p1 = ul->sr_p1.resource;
    p->srs_antenna_ports = ul->srs.ports;
    p->has_antenna_info_ul = true;
    p->antenna_info_ul = (rrc_antenna_info_ul){.transmission_mode_ul = 2,
                                               .four_antenna_port_activated = ul->ports == 4};
    p->has_pusch_config_dedicated_v1020 = true;
    p->pusch_config_dedicated_v1020.has_beta_offset_mc = true;
    p->pusch_config_dedicated_v1020.beta_offset_mc = write_beta(ul->beta[1]);
}

rrc_physical_config_dedicated ltea_physical_config_write(const ltea_cell *cell,
                                                         const ltea_physical_config *c)
{
    rrc_physical_config_dedicated p = {
        .has_p_a = !isnan(c->dl.p_a_db),
        .p_a_db = c->dl.p_a_db,
        .has_pucch_config_dedicated = true,
        .has_pusch_config_dedicated = true,
        .pusch_config_dedicated = write_beta(c->ul.beta[0]),
        .has_uplink_power_control_dedicated = true,
        .uplink_power_control_dedicated = {.p0_ue_pusch_db = c->ul.p0_pusch,
                                           .accumulation_enabled = !c->ul.absolute_tpc,
                                           .p0_ue_pucch_db = c->ul.p0_pucch,
                                           .p_srs_offset = c->ul.srs_offset,
                                           .filter_coefficient = FILTER_COEFFICIENT},
        .has_scheduling_request_config = c->ul.has_sr,
        .scheduling_request_config = {.setup = true,
                                      .sr_pucch_resource_index = c->ul.sr_resource,
                                      .sr_config_index = c->ul.sr_index,
                                      .dsr_trans_max = MOST_SCHEDULING_REQUESTS},
    };
    write_mode(c, &p);
    write_csi_rs(cell, &c->dl, &p);
    write_ports(&c->ul, &p);
    p.has_pusch_config_dedicated_v1020 = p.has_pusch_config_dedicated_v1020 || c->occ;
    p.pusch_config_dedicated_v1020.dmrs_with_occ_activated = c->occ;
    return p;
}

static void apply_csi_rs(const rrc_physical_config_dedicated *p, ltea_cell *cell,
                         ltea_dl_config *dl)
{
    if (p->has_csi_rs) {
        cell->csi_rs_ports = p->csi_rs.setup ? p->csi_rs.antenna_ports_count : 0;
        cell->csi_rs_config = p->csi_rs.resource_config;
        cell->csi_rs_subframe_config = p->csi_rs.subframe_config;
        dl->p_c_db = p->csi_rs.p_c_db;
    }
    if (p->has_zero_tx_power_csi_rs) {
        const rrc_zero_tx_power_csi_rs *zero = &p->zero_tx_power_csi_rs;
        cell->zp_csi_rs_bitmap = zero->setup ? zero->resource_config_list : 0;
        cell->zp_csi_rs_subframe_config = zero->subframe_config;
    }
}

static bool apply_reports(const rrc_cqi_report_config *given, const ltea_cell *cell,
                          ltea_physical_config *c, ltea_error *error)
{
    const ltea_ue_config *ue = &c->dl.ue;
    const rrc_cqi_report_periodic *periodic = &given->cqi_report_periodic;
    const int aperiodic = given->cqi_report_mode_aperiodic;
    if (aperiodic && aperiodic != aperiodic_mode(ue->mode))
        return ltea_fail(error, "aperiodic CSI mode %d-%d is not supported in transmission mode %d",
                         aperiodic / 10, aperiodic % 10, ue->mode);
    c->ul.aperiodic_csi = aperiodic;
    if (!given->has_cqi_report_periodic)
        return true;
    c->dl.csi = (ltea_csi_reporting){0};
    if (!periodic->setup)
        return true;
    if (periodic->subband_k || periodic->csi_report_submode == 1)
        return ltea_fail(error, "periodic CSI by sub-band, or in submode 1, is not supported");
    c->dl.csi = ltea_dl_config_for(cell, ue->rnti, ue->mode, ue->category, 0).csi;
    c->ul.csi_resource = periodic->cqi_pucch_resource_index;
    c->ul.csi_p1 = (ltea_second_port){periodic->has_cqi_pucch_resource_index_p1,
                                      periodic->cqi_pucch_resource_index_p1};
    c->ul.csi_with_ack = periodic->simultaneous_ack_nack_and_cqi;
    return ltea_csi_reporting_set_indices(
        &c->dl.csi, periodic->cqi_pmi_config_index,
        periodic->has_ri_config_index ? periodic->ri_config_index : -1, error);
}

static void apply_sounding(const rrc_physical_config_dedicated *p, ltea_ul_dedicated *ul)
{
    const rrc_srs_config_dedicated *srs = &p->sounding_rs_ul_config_dedicated;
    const int ports = or_default(p->srs_antenna_ports, or_default(ul->srs.ports, 1));
    if (p->has_sounding_rs_ul_config_dedicated) {
        ul->has_srs = srs->setup && srs->duration;
        ul->srs = (ltea_srs_config){.config_index = srs->srs_config_index,
                                    .bandwidth = srs->srs_bandwidth,
                                    .hopping_bandwidth = srs->srs_hopping_bandwidth,
                                    .position = srs->freq_domain_position,
                                    .comb = srs->transmission_comb,
                                    .cyclic_shift = srs->cyclic_shift};
    }
    ul->srs.ports = ports;
    if (p->has_antenna_info_ul) {
        const rrc_antenna_info_ul *info = &p->antenna_info_ul;
        ul->ports = info->transmission_mode_ul != 2 ? 1 : info->four_antenna_port_activated ? 4 : 2;
    }
}

static bool apply_uplink(const rrc_physical_config_dedicated *p, ltea_ul_dedicated *ul,
                         ltea_error *error)
{
    if (p->has_pucch_config_dedicated && p->pucch_config_dedicated.repetition_factor)
        return ltea_fail(error, "ACK repetition is not supported");
    if (p->has_pusch_config_dedicated)
        ul->beta[0] = read_beta(p->pusch_config_dedicated);
    if (p->has_pusch_config_dedicated_v1020 && p->pusch_config_dedicated_v1020.has_beta_offset_mc)
        ul->beta[1] = read_beta(p->pusch_config_dedicated_v1020.beta_offset_mc);
    if (p->has_uplink_power_control_dedicated) {
        const rrc_uplink_power_control_dedicated *power = &p->uplink_power_control_dedicated;
        ul->p0_pusch = power->p0_ue_pusch_db;
        ul->p0_pucch = power->p0_ue_pucch_db;
        ul->srs_offset = power->p_srs_offset;
        ul->absolute_tpc = !power->accumulation_enabled;
    }
    if (p->has_scheduling_request_config) {
        ul->has_sr = p->scheduling_request_config.setup;
        ul->sr_resource = p->scheduling_request_config.sr_pucch_resource_index;
        ul->sr_index = p->scheduling_request_config.sr_config_index;
    }
    if (p->has_pucch_config_dedicated_v1020)
        ul->ack_p1.on = p->two_antenna_port_activated_pucch_format1a1b;
    if (p->has_scheduling_request_config_v1020)
        ul->sr_p1 =
            (ltea_second_port){p->has_sr_pucch_resource_index_p1, p->sr_pucch_resource_index_p1};
    apply_sounding(p, ul);
    return true;
}

static bool apply_subset(const rrc_antenna_info *info, ltea_physical_config *c, ltea_error *error)
{
    const int bits = info->is_default ? 0 : info->codebook_subset_bits;
    const int expected = ltea_subset_bits(c->dl.ue.mode, c->dl.csi.ports);
    if (bits && expected && bits != expected)
        return ltea_fail(error, "codebookSubsetRestriction has %d bits; this mode and cell need %d",
                         bits, expected);
    for (int i = 0; i < LENGTH(c->forbidden); i++)
        c->forbidden[i] = bits ? ~info->codebook_subset_restriction[i] : 0;
    return true;
}

bool ltea_physical_config_apply(const rrc_physical_config_dedicated *p, ltea_cell *cell,
                                ltea_physical_config *c, ltea_error *error)
{
    if (p->has_p_a)
        c->dl.p_a_db = p->p_a_db;
    if (p->has_antenna_info)
        c->dl.ue.mode = p->antenna_info.is_default ? min_int(cell->crs_ports, 2)
                                                   : p->antenna_info.transmission_mode;
    c->dl.ue.qam256 = c->dl.ue.qam256 || p->alt_cqi_table;
    apply_csi_rs(p, cell, &c->dl);
    if (!ltea_cell_check(cell, error) || !ltea_ue_config_check(&c->dl.ue, error) ||
        (p->has_cqi_report_config && !apply_reports(&p->cqi_report_config, cell, c, error)) ||
        (p->has_antenna_info && !apply_subset(&p->antenna_info, c, error)) ||
        !apply_uplink(p, &c->ul, error))
        return false;
    if (p->has_pusch_config_dedicated_v1020)
        c->occ = p->pusch_config_dedicated_v1020.dmrs_with_occ_activated;
    ltea_subset_apply(c);
    c->ul.csi = c->dl.csi;
    c->dl.ue.uplink_ports = c->ul.ports;
    return true;
}
