#include "procedures/ul_routing.h"

#include <ltea/mcs.h>

#include "csi/csi_modes.h"
#include "link/uplink_control.h"
#include "procedures/ul_dci.h"
#include "uplink/pusch_procedures.h"

enum { ALL_SUBFRAMES = 0x3FF, LAST_I_TBS = 26 };

static void set_cell(ltea_ul_end *e, const ltea_cell *cell, const ltea_ul_common *common)
{
    e->common = *common;
    e->end.cell = e->whole = e->shortened = *cell;
    e->end.cell.shortened_subframes =
        common->has_srs && common->srs.with_ack ? ltea_srs_subframes(&common->srs) : 0;
    e->whole.shortened_subframes = 0;
    e->shortened.shortened_subframes = ALL_SUBFRAMES;
}

bool ltea_ul_end_change(ltea_ul_end *e, const ltea_cell *cell, const ltea_ul_common *common,
                        ltea_error *error)
{
    ltea_ul_end changed = *e;
    if (!ltea_ul_common_check(cell, common, error))
        return false;
    if (cell->n_prb != e->whole.n_prb || cell->cp != e->whole.cp ||
        ltea_frame_of(cell).delay != e->end.frame.delay || common->has_srs != e->common.has_srs)
        return ltea_fail(error, "the width, prefix, HARQ delay and SRS of a cell cannot change");
    set_cell(&changed, cell, common);
    if (!ltea_cell_check(&changed.end.cell, error))
        return false;
    *e = changed;
    return true;
}

void *ltea_ul_end_create(size_t size, const ltea_cell *cell, const ltea_ul_common *common,
                         int antennas, ltea_error *error)
{
    ltea_ul_end checked;
    if (!ltea_ul_common_check(cell, common, error))
        return NULL;
    set_cell(&checked, cell, common);
    ltea_ul_end *e =
        ltea_front_end_create(size, &checked.end.cell, LTEA_UPLINK, antennas, 0, error);
    if (!e)
        return NULL;
    set_cell(e, cell, common);
    e->round_trip = ltea_frame_round_trip(e->end.frame);
    e->max_block_bytes = ltea_transport_block_size(LAST_I_TBS, cell->n_prb, 2, NULL) / 8;
    return e;
}

bool ltea_ul_control_set(const ltea_ul_end *end, ltea_ul_control *c,
                         const ltea_ul_dedicated *config)
{
    const ltea_csi_reporting *csi = &config->csi;
    const bool stays = c->periodic.ports == csi->ports &&
                       c->periodic.config.max_rank == csi->config.max_rank &&
                       c->periodic.config.cycling == csi->config.cycling;
    const int rank = stays ? c->periodic.rank : 1;
    c->config = *config;
    c->periodic = c->aperiodic = *csi;
    c->periodic.rank = rank;
    c->aperiodic.config.subbands = true;
    c->aperiodic.subbands = ceil_div(end->whole.n_prb, ltea_subband_size(&end->whole));
    return stays;
}

bool ltea_ul_sr_due(const ltea_ul_dedicated *ue, int tti)
{
    /* Table 10.1.5-1: each period has as many indices as it has offsets. */
    static const int PERIODS[] = {5, 10, 20, 40, 80, 2, 1};
    int offset = ue->sr_index;
    for (int i = 0; ue->has_sr && i < LENGTH(PERIODS); offset -= PERIODS[i++]) {
        if (offset < PERIODS[i])
            return tti % PERIODS[i] == offset;
    }
    return false;
}

void ltea_ul_size_csi(const ltea_ul_control *c, int tti, bool requested, int rank,
                      ltea_uplink_grant *grant)
{
    const ltea_beta_offsets *beta = &c->config.beta[grant->codewords - 1];
    grant->ack_offset = beta->ack;
    grant->ri_offset = beta->ri;
    grant->cqi_offset = beta->cqi;
    grant->ri_bits = grant->cqi_bits = 0;
    const int bits = ltea_csi_field_bits(&c->periodic, tti);
    if (requested)
        ltea_uplink_control_size(&c->aperiodic, rank, grant);
    else if (bits > 0 && ltea_csi_field_is_rank(&c->periodic, tti))
        grant->ri_bits = bits;
    else
        grant->cqi_bits = bits;
}

/* TS 36.211 5.3.4: the last symbol goes to the UE's own SRS, or to the band of the cell's. */
static bool leaves_last_symbol(const ltea_ul_end *end, const ltea_ul_route *route)
{
    const ltea_pusch_plan *plan = &route->plan;
    if (!end->common.has_srs || !(ltea_srs_subframes(&end->common.srs) >> plan->tti % 10 & 1))
        return false;
    const ltea_srs_band band = ltea_srs_cell_band(&end->whole, &end->common.srs);
    for (int slot = 0; slot < 2; slot++) {
        if (plan->first_prb[slot] < band.first + band.count &&
            band.first < plan->first_prb[slot] + plan->grant.n_prb)
            return true;
    }
    return route->srs;
}

static bool route_pusch(const ltea_ul_end *end, const ltea_ul_control *c, int tti,
                        const ltea_ul_due *due, ltea_ul_route *route)
{
    const ltea_ul_transmission *t = due->pusch;
    ltea_uplink_grant grant = t->grant;
    if (t->msg3) { /* which carries no UCI, and displaces the SRS */
        route->srs = false;
        route->ack_bits = 0;
    } else {
        route->aperiodic = t->csi_request && c->config.aperiodic_csi;
        ltea_ul_size_csi(c, tti, route->aperiodic, due->rank, &grant);
        route->periodic = !route->aperiodic && grant.ri_bits + grant.cqi_bits > 0;
        grant.ack_bits = due->ack_bits;
        const ltea_uplink_grant configured = ltea_ul_configured_grant(&end->common, &c->config);
        ltea_ul_grant_configure(&configured, &grant);
        grant.qam64 = t->grant.qam64; /* a block keeps the modulation that it was granted */
    }
    route->has_pusch = true;
    return (!grant.hopping || !end->common.hop_between_subframes ||
            ltea_pusch_hop_by_subframe(&end->whole, tti, t->repeats, &grant, NULL)) &&
           ltea_pusch_plan_make(&end->whole, &grant, tti, &route->plan, NULL) &&
           (!leaves_last_symbol(end, route) ||
            ltea_pusch_plan_make(&end->shortened, &grant, tti, &route->plan, NULL));
}

static void route_pucch(const ltea_ul_end *end, const ltea_ul_control *c, int tti,
                        const ltea_ul_due *due, ltea_ul_route *route)
{
    const ltea_ul_dedicated *ue = &c->config;
    const int csi_bits = ltea_csi_field_bits(&c->periodic, tti);
    route->periodic = csi_bits > 0 && !route->sr && (due->ack_bits == 0 || ue->csi_with_ack);
    route->has_pucch = route->periodic || route->sr || due->ack_bits > 0;
    /* Before it has a C-RNTI a UE sends formats 1x alone, which no RNTI scrambles. */
    route->pucch = (ltea_pucch_ue){.rnti = max_int(ue->rnti, 1)};
    ltea_second_port second;
    route->pucch.format = (route->periodic ? LTEA_PUCCH_2 : LTEA_PUCCH_1) + due->ack_bits;
    if (route->periodic) {
        route->pucch.resource = ue->csi_resource;
        route->pucch.cqi_bits = csi_bits;
        second = ue->csi_p1;
    } else if (route->sr) {
        route->pucch.resource = ue->sr_resource;
        second = ue->sr_p1;
    } else if (ue->has_ack_resource) {
        route->pucch.resource = ue->ack_resource;
        second = ue->ack_p1;
    } else {
        route->pucch.resource = end->common.n1_pucch_an + due->first_cce;
        second = (ltea_second_port){ue->ack_p1.on, route->pucch.resource + 1};
    }
    route->pucch.sortd = second.on;
    route->pucch.second_resource = second.resource;
    if (route->periodic || (route->has_pucch && !end->common.srs.with_ack))
        route->srs = false;
}

void ltea_ul_route_of(const ltea_ul_end *end, const ltea_ul_control *c, int tti,
                      const ltea_ul_due *due, ltea_ul_route *route)
{
    const bool sr = due->sr && ltea_ul_sr_due(&c->config, tti);
    const bool srs = c->config.has_srs && ltea_srs_due(&c->config.srs, tti);
    *route = (ltea_ul_route){.ack_bits = due->ack_bits, .srs = srs};
    /* An SR displaces a PUSCH without data (7.2.1), and one with data makes the SR needless. */
    if (due->pusch && (due->pusch->grant.data || !sr) && route_pusch(end, c, tti, due, route))
        return;
    *route = (ltea_ul_route){.ack_bits = due->ack_bits, .sr = sr, .srs = srs};
    route_pucch(end, c, tti, due, route);
}
