#include "link/uplink_control.h"

static ltea_pucch_ue pucch_for(const ltea_ue_resources *ue, int ack_bits, int cqi_bits)
{
    if (cqi_bits > 0)
        return (ltea_pucch_ue){LTEA_PUCCH_2 + ack_bits, ue->cqi_resource, ue->rnti,
                               .cqi_bits = cqi_bits};
    return (ltea_pucch_ue){LTEA_PUCCH_1 + max_int(ack_bits, 1), ue->ack_resource, .rnti = ue->rnti};
}

static bool check_prbs(const ltea_cell *cell, const ltea_uplink_control *controls,
                       const ltea_pucch_ue *channels, int count, ltea_error *error)
{
    bool taken[LTEA_MAX_PRB] = {0};
    for (int i = 0; i < count; i++) {
        int prbs[2];
        if (!ltea_pucch_prbs(cell, &channels[i], prbs, error))
            return false;
        taken[prbs[0]] = taken[prbs[1]] = true;
    }
    for (int i = 0; i < count; i++) {
        const ltea_ue_resources *ue = &controls[i].resources;
        ltea_pusch_plan plan;
        if (!ltea_uplink_control_plan(cell, &controls[i], 0, 1, 0, &plan, error))
            return false;
        for (int prb = ue->prb_start; prb < ue->prb_start + ue->n_prb; prb++) {
            if (taken[prb])
                return ltea_fail(error,
                                 "the reports of RNTI %d need PRB %d, which PUCCH or another UE "
                                 "has; change its prb_start",
                                 ue->rnti, prb);
            taken[prb] = true;
        }
    }
    return true;
}

bool ltea_uplink_control_init(const ltea_cell *cell, const ltea_ue_resources *ues, int count,
                              const ltea_csi_config *csi, ltea_uplink_control *controls,
                              ltea_error *error)
{
    if (csi && !ltea_csi_config_check(cell, csi, error))
        return false;
    ltea_pucch_ue channels[2 * LTEA_MAX_GRANTS] = {0};
    int used = 0;
    for (int i = 0; i < count; i++) {
        controls[i].resources = ues[i];
        controls[i].has_csi = csi;
        if (csi)
            ltea_csi_reporting_init(&controls[i].reporting, cell, csi);
        for (int cqi_bits = 0; cqi_bits <= (csi && !csi->subbands); cqi_bits++)
            channels[used++] = pucch_for(&ues[i], 2, cqi_bits);
    }
    return ltea_pucch_check(cell, channels, used, error) &&
           (!csi || !csi->subbands || check_prbs(cell, controls, channels, count, error));
}

bool ltea_uplink_control_set_mapping(ltea_uplink_control *c, int mapping, ltea_error *error)
{
    return !c->has_csi || mapping == LTEA_AUTO ||
           ltea_csi_reporting_set_mapping(&c->reporting, mapping, error);
}

ltea_pucch_ue ltea_uplink_control_pucch(const ltea_uplink_control *c, int tti, int ack_bits,
                                        int ack_resource)
{
    ltea_ue_resources resources = c->resources;
    resources.ack_resource = ack_resource;
    return pucch_for(&resources, ack_bits,
                     c->has_csi ? ltea_csi_field_bits(&c->reporting, tti) : 0);
}

bool ltea_check_ack_resource(const ltea_cell *cell, int resource, ltea_error *error)
{
    return ltea_pucch_check(cell, &(ltea_pucch_ue){LTEA_PUCCH_1A, resource, .rnti = 1}, 1, error);
}

bool ltea_uplink_control_on_pusch(const ltea_uplink_control *c, int tti)
{
    const ltea_csi_config *config = &c->reporting.config;
    return c->has_csi && config->subbands && (tti - config->offset) % config->period == 0;
}

bool ltea_uplink_control_plan(const ltea_cell *cell, const ltea_uplink_control *c, int tti,
                              int rank, int ack_bits, ltea_pusch_plan *plan, ltea_error *error)
{
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.rnti = c->resources.rnti;
    g.prb_start = c->resources.prb_start;
    g.n_prb = c->resources.n_prb;
    g.mcs[0] = 0; /* QPSK */
    g.data = false;
    g.ack_bits = ack_bits;
    ltea_uplink_control_size(&c->reporting, rank, &g);
    return ltea_pusch_plan_make(cell, &g, tti, plan, error);
}

static int separate_rank_bits(const ltea_csi_reporting *reporting)
{
    return reporting->config.joint_rank ? 0 : ltea_csi_rank_bits(reporting);
}

void ltea_uplink_control_size(const ltea_csi_reporting *reporting, int rank,
                              ltea_uplink_grant *grant)
{
    grant->ri_bits = separate_rank_bits(reporting);
    grant->cqi_bits = ltea_csi_report_bits(reporting, rank);
    grant->least_cqi_bits = ltea_csi_report_bits(reporting, 1);
}

int ltea_uplink_control_pack(const ltea_csi_reporting *reporting, const ltea_csi *csi,
                             ltea_uci *uci, ltea_pmi_report *reported)
{
    const int rank = ltea_csi_pack_best(reporting, csi, uci->cqi);
    ltea_csi_report sent;
    put_field(&(uint8_t *){uci->ri}, rank - 1, separate_rank_bits(reporting));
    if (ltea_csi_unpack(reporting, rank, uci->cqi, &sent, NULL) && sent.pmi >= 0)
        *reported = (ltea_pmi_report){.rank = rank, .pmi = {sent.pmi}};
    return rank;
}
