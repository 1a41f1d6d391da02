#include "procedures/ul_config.h"

#include <ltea/control.h>

#include "base/base.h"
#include "procedures/ul_power.h"
#include "uplink/pucch_channel.h"

/* The subframes of a frame are shared out so that a UE's signals do not displace each other, and so
 * that none lies under a PRACH of format 0 in a cell of 6 PRB:
 *
 *     0, 5        SRS, which each UE sends every 20 ms on a comb of its own
 *     1           PRACH
 *     2 to 4      an RI and then a report, and again in 7 to 9
 *     6           the SRs of UEs 0 to 3; the others use 7 or 9, whichever their reports leave */
enum {
    GROUP = 4, /* UEs with an SR in one subframe, and with an SRS on one comb */
    SRS_EVERY_5_MS = 3,
    SRS_EVERY_20_MS = 17,
    SR_EVERY_10_MS = 5,
    LEAST_PUSCH_PRBS = 4, /* the narrowest SRS */
};

static int most_cces(const ltea_cell *cell, ltea_error *error)
{
    ltea_control *control = ltea_control_create(cell, error);
    const int cces = control ? ltea_control_cces(control, 3, error) : -1;
    ltea_control_destroy(control);
    return cces;
}

/* Under a scheme's own structures a CQI resource takes a whole cyclic shift. This is number `index`
 * of those that so many ACK resources leave. */
static int free_cqi_resource(const ltea_cell *cell, int ack_resources, int index)
{
    ltea_pucch_ue cqi = {.format = LTEA_PUCCH_2}, ack = {.format = LTEA_PUCCH_1A};
    for (;; cqi.resource++) {
        bool taken = false;
        for (ack.resource = 0; ack.resource < ack_resources && !taken; ack.resource++)
            taken = ltea_pucch_collide(cell, &cqi, &ack);
        if (!taken && index-- == 0)
            return cqi.resource;
    }
}

static int edge_prbs(const ltea_cell *cell, int ack_resources)
{
    if (!ltea_pucch_lte_resources(cell)) {
        const ltea_pucch_ue last = {.format = LTEA_PUCCH_2,
                                    .resource = free_cqi_resource(cell, ack_resources, GROUP - 1)};
        return ltea_pucch_block_of(cell, &last) / 2 + 1;
    }
    const ltea_pucch_ue last = {.format = LTEA_PUCCH_1A, .resource = ack_resources - 1};
    return ltea_pucch_block_of(cell, &last) / 2 + 1;
}

int ltea_ul_pucch_prbs(const ltea_cell *cell, const ltea_ul_common *common, ltea_error *error)
{
    const int cces = most_cces(cell, error);
    if (cces < 0 || !ltea_check_range(error, "n1_pucch_an", common->n1_pucch_an, 0,
                                      ltea_pucch_resource_count(cell, false) - cces))
        return -1;
    return edge_prbs(cell, common->n1_pucch_an + cces);
}

bool ltea_ul_common_for(ltea_cell *cell, double range_km, ltea_ul_common *common, ltea_error *error)
{
    const int cces = most_cces(cell, error);
    if (cces < 0)
        return false;
    cell->pucch_n_rb2 = 1;
    cell->pucch_n_cs1 = 0;
    cell->pucch_delta_shift = 1;
    const int edge = edge_prbs(cell, GROUP + cces);
    cell->pucch_delta_shift = 2; /* which stands more delay spread, where it costs no PRB */
    if (edge_prbs(cell, GROUP + cces) > edge)
        cell->pucch_delta_shift = 1;
    if (cell->n_prb - 2 * edge < LEAST_PUSCH_PRBS)
        return ltea_fail(error,
                         "the PUCCH scheme has so few channels that it needs %d PRB at each edge, "
                         "too many for a cell of %d PRB",
                         edge, cell->n_prb);
    const bool can_shorten =
        ltea_pucch_scheme_check(&cell->pucch_scheme, ltea_symbols(cell) / 2, true, NULL);

    /* Through a channel of unit gain, each channel starts near unit power per RE. PUSCH does so
     * through any: a radio's receive gain says nothing of the path, so alpha is 0. */
    const int band_db = (int)lround(10 * log10(cell->n_prb));
    const int preamble = LTEA_RECEIVED_DBM - (int)lround(5 * log10(cell->n_prb / 6.0)) * 2;
    *common = (ltea_ul_common){
        .n1_pucch_an = GROUP,
        .has_srs = true,
        .srs = {ltea_srs_bandwidth_config(cell, cell->n_prb - 2 * edge), SRS_EVERY_5_MS,
                can_shorten},
        .qam64 = true,
        .max_msg3_transmissions = 4,
        .reference_signal_power = LTEA_P_CMAX_DBM - (int)lround(10 * log10(ltea_subcarriers(cell))),
        .preamble_target = min_int(preamble, -90),
        .delta_preamble_msg3 = -2,
        .p0_pusch = LTEA_P_CMAX_DBM - band_db,
        .p0_pucch = LTEA_RECEIVED_DBM - band_db,
        .delta_f_pucch = {[LTEA_PUCCH_1B] = 3}};
    return ltea_prach_for_range(cell, range_km, edge, &common->prach, error);
}

ltea_ul_dedicated ltea_ul_dedicated_default(int rnti)
{
    return (ltea_ul_dedicated){.rnti = rnti,
                               .max_transmissions = 5,
                               .ports = 1,
                               .beta = {{10, 12, 15}, {10, 12, 15}},
                               .srs_offset = 7};
}

ltea_ul_dedicated ltea_ul_dedicated_for(const ltea_cell *cell, int rnti, int index, int ports,
                                        int category, ltea_csi_reporting *csi)
{
    if (csi->config.offset % 5 != LTEA_EARLY_REPORT && csi->config.offset % 5 != LTEA_LATE_REPORT)
        csi->config.offset = LTEA_EARLY_REPORT + index % 2;
    const int sr_subframe = index < GROUP ? 6 : csi->config.offset % 5 == LTEA_LATE_REPORT ? 7 : 9;
    ltea_ul_dedicated ue = ltea_ul_dedicated_default(rnti);
    ue.ports = ports;
    ue.qam64 = category == 5 || category == 8;
    ue.category = category;
    ue.has_sr = true;
    ue.sr_resource = index % GROUP;
    ue.sr_index = SR_EVERY_10_MS + sr_subframe;
    ue.csi = *csi;
    /* The first four UEs are three cyclic shifts apart, and the others lie between them. */
    ue.csi_resource = index % GROUP * 3 + index / GROUP;
    if (!ltea_pucch_lte_resources(cell))
        ue.csi_resource = free_cqi_resource(cell, GROUP + most_cces(cell, NULL), index / 2);
    ue.csi_with_ack = true;
    ue.aperiodic_csi = csi->ports > 0 && cell->n_prb > 6;
    ue.has_srs = true;
    ue.srs = (ltea_srs_config){.ports = ports,
                               .config_index = SRS_EVERY_20_MS + 5 * (index % GROUP),
                               .comb = index / GROUP};
    return ue;
}

bool ltea_ul_common_check(const ltea_cell *cell, const ltea_ul_common *c, ltea_error *error)
{
    for (int i = 0; i < LENGTH(c->delta_f_pucch); i++) {
        if (!ltea_check_range(error, "delta_f_pucch", c->delta_f_pucch[i], -2, 5))
            return false;
    }
    return ltea_cell_check(cell, error) && ltea_ul_pucch_prbs(cell, c, error) > 0 &&
           ltea_prach_check(cell, &c->prach, error) &&
           (!c->has_srs || ltea_srs_check(cell, &c->srs, NULL, error)) &&
           ltea_check_range(error, "max_msg3_transmissions", c->max_msg3_transmissions, 1, 8) &&
           ltea_check_range(error, "reference_signal_power", c->reference_signal_power, -60, 50) &&
           ltea_check_range(error, "preamble_target", c->preamble_target, -120, -90) &&
           ltea_check_range(error, "delta_preamble_msg3", c->delta_preamble_msg3, -2, 12) &&
           ltea_check_range(error, "p0_pusch", c->p0_pusch, -126, 24) &&
           ltea_check_range(error, "alpha", c->alpha, 0, 1) &&
           ltea_check_range(error, "p0_pucch", c->p0_pucch, -127, -96);
}

static bool check_reports(const ltea_cell *cell, const ltea_ul_dedicated *ue, ltea_error *error)
{
    if (ue->aperiodic_csi && (ue->csi.ports == 0 || cell->n_prb == 6))
        return ltea_fail(error, "aperiodic_csi needs the ports of `csi`, and more than 6 PRB");
    return ue->csi.ports == 0 ||
           (ltea_check_range(error, "the ports of csi", ue->csi.ports, 1, LTEA_MAX_ANTENNAS) &&
            ltea_csi_config_check_fields(&ue->csi.config, error) &&
            ltea_check_range(error, "csi_resource", ue->csi_resource, 0,
                             ltea_pucch_resource_count(cell, true) - 1));
}

bool ltea_ul_dedicated_check(const ltea_cell *cell, const ltea_ul_common *common,
                             const ltea_ul_dedicated *ue, ltea_error *error)
{
    for (int i = 0; i < LENGTH(ue->beta); i++) {
        if (!ltea_check_range(error, "the beta index of ACK", ue->beta[i].ack, 0, 14) ||
            !ltea_check_range(error, "the beta index of RI", ue->beta[i].ri, 0, 12) ||
            !ltea_check_range(error, "the beta index of CQI", ue->beta[i].cqi, 2, 15))
            return false;
    }
    if (ue->ports != 1 && ue->ports != 2 && ue->ports != 4)
        return ltea_fail(error, "ports is %d; it must be 1, 2 or 4", ue->ports);
    if (ue->has_srs && !common->has_srs)
        return ltea_fail(error, "the UE has an SRS, and the cell has none");
    const bool has_resources = ue->has_sr || ue->csi.ports > 0;
    return ltea_check_range(error, "rnti", ue->rnti, has_resources, 0xFFF3) &&
           ltea_check_range(error, "max_transmissions", ue->max_transmissions, 1, 28) &&
           ltea_check_range(error, "category", ue->category, 0, 8) &&
           (!ue->has_sr || (ltea_check_range(error, "sr_index", ue->sr_index, 0, 157) &&
                            ltea_check_range(error, "sr_resource", ue->sr_resource, 0,
                                             ltea_pucch_resource_count(cell, false) - 1))) &&
           check_reports(cell, ue, error) &&
           ltea_check_range(error, "shift_mode", ue->shift_mode, 0, LTEA_SHIFTS_AND_PAIRS) &&
           ltea_check_range(error, "delta", ue->delta, ue->shift_mode != LTEA_SHIFTS_LTE,
                            LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "comb", ue->comb, 0, 2) &&
           (!ue->has_srs || ltea_srs_check(cell, &common->srs, &ue->srs, error)) &&
           ltea_check_range(error, "the UE's p0_pusch", ue->p0_pusch, -8, 7) &&
           ltea_check_range(error, "the UE's p0_pucch", ue->p0_pucch, -8, 7) &&
           ltea_check_range(error, "srs_offset", ue->srs_offset, 0, 15);
}
