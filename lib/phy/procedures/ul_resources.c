/* How this base station shares out PUCCH, SRS and PRACH. */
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

/* Sets the cell's PUCCH fields for so many ACK resources. Returns the PRBs at each edge, or -1. */
static int lay_out_pucch(ltea_cell *cell, int ack_resources, ltea_error *error)
{
    cell->pucch_n_rb2 = 1;
    cell->pucch_n_cs1 = 0;
    cell->pucch_delta_shift = 1;
    const int edge = edge_prbs(cell, ack_resources);
    cell->pucch_delta_shift = 2; /* which stands more delay spread, where it costs no PRB */
    if (edge_prbs(cell, ack_resources) > edge)
        cell->pucch_delta_shift = 1;
    if (cell->n_prb - 2 * edge >= LEAST_PUSCH_PRBS)
        return edge;
    return ltea_fail(error,
                     "the PUCCH scheme has so few channels that it needs %d PRB at each edge, "
                     "too many for a cell of %d PRB",
                     edge, cell->n_prb) -
           1;
}

bool ltea_ul_common_follow(ltea_cell *cell, ltea_ul_common *common, ltea_error *error)
{
    const int cces = most_cces(cell, error);
    const int edge = cces < 0 ? -1 : lay_out_pucch(cell, common->n1_pucch_an + cces, error);
    if (edge < 0)
        return false;
    common->srs.bandwidth_config = ltea_srs_bandwidth_config(cell, cell->n_prb - 2 * edge);
    common->srs.with_ack =
        ltea_pucch_scheme_check(&cell->pucch_scheme, ltea_symbols(cell) / 2, true, NULL);
    common->prach.frequency_offset = min_int(edge, (cell->n_prb - LTEA_PRACH_PRBS) / 2);
    return true;
}

/* The resources of formats 1x that UE `index` has to itself follow those of the SRs. They are its
 * ACK's and then, with SORTD, the second ports' of its ACK and its SR. */
static int first_own_resource(const ltea_ul_options *o, int index)
{
    return GROUP + o->configured_ack * index +
           o->sortd * (1 + o->configured_ack) * min_int(index, GROUP);
}

bool ltea_ul_common_with(ltea_cell *cell, double range_km, const ltea_ul_options *options,
                         ltea_ul_common *common, ltea_error *error)
{
    const int cces = most_cces(cell, error);
    if (cces < 0)
        return false;
    int ues = 2 * GROUP;
    while (ues > 1 && lay_out_pucch(cell, first_own_resource(options, ues) + cces, NULL) < 0)
        ues--;

    /* Through a channel of unit gain, each channel starts near unit power per RE. PUSCH does so
     * through any: a radio's receive gain says nothing of the path, so alpha is 0. */
    const int band_db = (int)lround(10 * log10(cell->n_prb));
    const int preamble = LTEA_RECEIVED_DBM - (int)lround(5 * log10(cell->n_prb / 6.0)) * 2;
    *common = (ltea_ul_common){
        .n1_pucch_an = first_own_resource(options, ues),
        .has_srs = true,
        .srs = {.subframe_config = SRS_EVERY_5_MS},
        .qam64 = true,
        .max_msg3_transmissions = 4,
        .reference_signal_power = LTEA_P_CMAX_DBM - (int)lround(10 * log10(ltea_subcarriers(cell))),
        .preamble_target = min_int(preamble, -90),
        .delta_preamble_msg3 = -2,
        .p0_pusch = LTEA_P_CMAX_DBM - band_db,
        .p0_pucch = LTEA_RECEIVED_DBM - band_db,
        .delta_f_pucch = {[LTEA_PUCCH_1B] = 3}};
    return ltea_prach_for_range(cell, range_km, 0, &common->prach, error) &&
           ltea_ul_common_follow(cell, common, error);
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

/* The second port of a UE's reports takes what the first ports leave of PUCCH's PRBs. */
static ltea_second_port second_csi_port(const ltea_cell *cell, const ltea_ul_common *common,
                                        int index)
{
    if (ltea_pucch_lte_resources(cell))
        return (ltea_second_port){true, (3 * index + 5) % SHIFTS};
    const int ack_resources = common->n1_pucch_an + most_cces(cell, NULL);
    const ltea_pucch_ue second = {.format = LTEA_PUCCH_2,
                                  .resource =
                                      free_cqi_resource(cell, ack_resources, GROUP + index / 2)};
    const bool fits = ltea_pucch_block_of(cell, &second) < 2 * edge_prbs(cell, ack_resources);
    return (ltea_second_port){fits, fits ? second.resource : 0};
}

void ltea_ul_dedicated_with(const ltea_cell *cell, const ltea_ul_common *common,
                            const ltea_ul_options *o, int antennas, int index,
                            ltea_ul_dedicated *ue)
{
    ue->shift_mode = ltea_ul_shift_mode(o);
    ue->delta = ltea_ul_delta_for(o, ue->ports, antennas);
    ue->comb = o->comb ? 1 + index % 2 : 0;
    ue->per_antenna = o->per_antenna && ue->ports > 1;
    ue->diversity = o->diversity && ue->ports > 1;
    ue->hopping = o->hopping && ue->ports > 1;
    if (first_own_resource(o, index + 1) > common->n1_pucch_an)
        return;
    int next = first_own_resource(o, index);
    ue->has_ack_resource = o->configured_ack;
    ue->ack_resource = o->configured_ack ? next++ : 0;
    if (!o->sortd || ue->ports == 1 || index >= GROUP)
        return;
    ue->ack_p1 = (ltea_second_port){true, o->configured_ack ? next++ : 0};
    ue->sr_p1 = (ltea_second_port){true, next};
    ue->csi_p1 = second_csi_port(cell, common, index);
}
