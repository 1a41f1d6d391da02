#include "procedures/ul_group.h"

#include "procedures/ul_dci.h"
#include "uplink/shift_fields.h"

bool ltea_ul_may_share(const ltea_ul_round *round, const ltea_ul_ue *ue)
{
    const ltea_ul_dedicated *config = &ue->control.config;
    return round->r->options.mu != LTEA_UL_MU_NEVER && round->r->ul.end.antennas > 1 &&
           ue->settled && !config->fall_back && ue->channel.ports == config->ports;
}

static const ltea_uplink_grant *grant_of(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    const ltea_ul_transmission *t =
        ltea_ul_process_due(&ltea_ul_process_of(round, ue)->harq, round->tti);
    return t && ue->control.config.rnti ? &t->grant : NULL;
}

static bool shares(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    return ltea_ul_process_of(round, ue)->shared && ltea_ul_may_share(round, ue);
}

const ltea_uplink_grant *ltea_ul_next_host(const ltea_ul_round *round, ltea_ul_ue **host)
{
    for (*host = *host ? *host + 1 : round->r->ues; *host < round->r->ues + LTEA_MAX_UL_RNTIS;
         ++*host) {
        if (grant_of(round, *host) && shares(round, *host))
            return grant_of(round, *host);
    }
    return NULL;
}

bool ltea_ul_group_on(const ltea_ul_round *round, const ltea_uplink_grant *grant, ltea_ul_group *g)
{
    g->count = 0;
    for (ltea_ul_ue *ue = round->r->ues; ue < round->r->ues + LTEA_MAX_UL_RNTIS; ue++) {
        const ltea_uplink_grant *other = grant_of(round, ue);
        if (other && other->prb_start == grant->prb_start &&
            (other->n_prb != grant->n_prb || !shares(round, ue) ||
             !ltea_ul_group_add(round, g, ue, other)))
            return false;
    }
    g->placed = g->count;
    return g->count > 0;
}

bool ltea_ul_group_has(const ltea_ul_group *g, const ltea_ul_ue *ue)
{
    for (int i = 0; i < g->count; i++) {
        if (g->ues[i] == ue)
            return true;
    }
    return false;
}

/* The grant as the UE will send it. */
static ltea_uplink_grant configured(const ltea_ul_round *round, const ltea_ul_group *g, int member)
{
    const ltea_uplink_grant config =
        ltea_ul_configured_grant(&round->r->ul.common, &g->ues[member]->control.config);
    ltea_uplink_grant grant = g->grants[member];
    ltea_ul_grant_configure(&config, &grant);
    return grant;
}

bool ltea_ul_group_fits(const ltea_ul_round *round, const ltea_ul_group *g)
{
    int layers = 0, streams = 0, pilots = 0;
    int most_layers = round->r->ul.end.antennas;
    for (int i = 0; i < g->count; i++) {
        const ltea_ul_rx_process *p = ltea_ul_process_of(round, g->ues[i]);
        if (p->open && p->drowned)
            most_layers = round->r->ul.end.antennas / 2;
        const ltea_uplink_grant grant = configured(round, g, i);
        layers += grant.layers;
        streams += grant.diversity ? grant.ports : grant.layers;
        pilots += ltea_uplink_pilots_of(&grant).count;
    }
    return layers <= most_layers && streams <= LTEA_MAX_LAYERS && pilots <= LTEA_CYCLIC_SHIFTS;
}

bool ltea_ul_group_add(const ltea_ul_round *round, ltea_ul_group *g, ltea_ul_ue *ue,
                       const ltea_uplink_grant *grant)
{
    if (g->count == LTEA_UL_MOST_SHARERS || ltea_ul_group_has(g, ue))
        return false;
    g->ues[g->count] = ue;
    g->grants[g->count++] = *grant;
    return ltea_ul_group_fits(round, g);
}

typedef struct {
    const ltea_ul_round *round;
    const ltea_ul_group *group;
    bool new_fields;
} planning;

static bool field_is_free(void *context, const ltea_pusch_plan *plans, int count)
{
    const planning *p = context;
    const ltea_cell *cell = &p->round->r->ul.whole;
    const ltea_uplink_grant *grant = &plans[count - 1].grant;
    const unsigned used =
        ltea_ul_used_fields(ltea_ul_process_of(p->round, p->group->ues[count - 1]));
    if (p->new_fields && used >> grant->cs_field & 1)
        return false;
    for (int i = p->group->placed; i < count - 1; i++) {
        if (ltea_ul_phichs_collide(cell, &plans[i].grant, grant))
            return false;
    }
    return ltea_ul_booking_has_phichs(p->round->booking, cell, grant);
}

bool ltea_ul_group_plan(const ltea_ul_round *round, ltea_ul_group *g, bool new_fields)
{
    ltea_pusch_plan plans[LTEA_UL_MOST_SHARERS];
    planning p = {round, g, new_fields};
    for (int i = 0; i < g->count; i++) {
        const ltea_uplink_grant grant = configured(round, g, i);
        if (!ltea_pusch_plan_make(&round->r->ul.whole, &grant, ltea_wrap_tti(round->tti), &plans[i],
                                  NULL) ||
            (!new_fields && i >= g->placed && !field_is_free(&p, plans, i + 1)))
            return false;
    }
    if ((new_fields && !ltea_shifts_choose_fields(plans, g->placed, g->count, field_is_free, &p)) ||
        !ltea_shifts_check(plans, g->count, NULL))
        return false;
    for (int i = g->placed; i < g->count; i++)
        g->grants[i].cs_field = plans[i].grant.cs_field;
    return true;
}

bool ltea_ul_can_join(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *grant,
                      bool new_field)
{
    ltea_ul_group g;
    if (!shares(round, ue) || !ltea_ul_group_on(round, grant, &g) ||
        !ltea_ul_group_add(round, &g, ue, grant) || !ltea_ul_group_plan(round, &g, new_field))
        return false;
    grant->cs_field = g.grants[g.count - 1].cs_field;
    return true;
}

void ltea_ul_group_predict(const ltea_ul_round *round, ltea_ul_group *g)
{
    ltea_ul_sharer sharers[LTEA_UL_MOST_SHARERS];
    for (int i = 0; i < g->count; i++)
        sharers[i] = ltea_ul_sharer_of(g->ues[i], &g->grants[i], g->ues[i]->link.pusch_tpc_db);
    ltea_ul_predict(sharers, g->count, round->r->ul.end.antennas);
    for (int i = 0; i < g->count; i++) {
        const ltea_uplink_grant *grant = &g->grants[i];
        ltea_ul_link *link = &g->links[i];
        *link = g->ues[i]->link;
        link->ports = grant->ports;
        link->layers = grant->layers;
        link->pmi = grant->pmi;
        link->outer_loop_db = link->shared_outer_loop_db;
        link->deviation_db = 0;
        link->measured_tti = round->tti;
        for (int q = 0; q < grant->codewords; q++)
            link->sinr_db[q] = ltea_ul_codeword_db(&sharers[i], grant->codewords, q) +
                               link->shared_error_db -
                               ltea_ul_link_power_db(link, grant->n_prb, link->pusch_tpc_db);
    }
}
