#include "procedures/ul_harq.h"

#include "base/base.h"
#include "link/front_end.h"

/* Gives the transmission the sizes of its blocks. */
static void complete(ltea_ul_process *p, int round_trip)
{
    ltea_ul_transmission *t = &p->next;
    ltea_uplink_grant *g = &t->grant;
    g->initial_prb = g->initial_symbols = 0;
    for (int q = g->codewords - 1; q >= 0; q--) {
        ltea_ul_harq_block *b = &p->blocks[g->first_block + q];
        b->rv = g->rv[q];
        g->mcs[q] = b->mcs;
        g->tbs[q] = b->tbs;
        g->ndi[q] = b->ndi;
        t->repeats = (int)((t->tti - b->first_tti) / round_trip);
        if (!(t->new_blocks >> q & 1)) {
            g->initial_prb = b->initial_prb;
            g->initial_symbols = b->initial_symbols;
        }
    }
    t->msg3 = p->msg3;
}

static bool take_block(ltea_ul_process *p, const ltea_ul_turn *turn, int q, ltea_error *error)
{
    const ltea_uplink_grant *g = &p->next.grant;
    ltea_ul_harq_block *b = &p->blocks[g->first_block + q];
    const bool held = turn->tti < b->end_tti;
    const bool sized = g->mcs[q] != LTEA_AUTO;
    const int tbs = sized ? ltea_uplink_grant_tbs(g, q, error) : b->tbs;
    if (tbs < 0)
        return false;
    /* Another size under the same NDI shows that the grants of a whole block were missed. */
    const bool again = turn->origin == LTEA_GRANT_TEMPORARY
                           ? held && p->msg3
                           : turn->origin == LTEA_GRANT_C_RNTI && held && !p->msg3 &&
                                 b->ndi == g->ndi[q] && b->tbs == tbs;
    if (!again && (!sized || turn->origin == LTEA_GRANT_TEMPORARY))
        return ltea_fail(error, "the grant repeats a transport block that this UE does not hold");
    if (!again) {
        *b = (ltea_ul_harq_block){.first_tti = turn->tti,
                                  .end_tti = turn->tti +
                                             (int64_t)turn->max_transmissions * turn->round_trip,
                                  .ndi = g->ndi[q],
                                  .tbs = tbs,
                                  .initial_prb = g->n_prb};
        p->next.new_blocks |= 1U << q;
    }
    b->mcs = sized ? g->mcs[q] : b->mcs;
    b->layers = g->codewords == 1 ? g->layers : (g->layers + q) / 2;
    return true;
}

bool ltea_ul_process_grant(ltea_ul_process *process, const ltea_cell *cell,
                           const ltea_ul_turn *turn, const ltea_uplink_grant *grant,
                           ltea_error *error)
{
    ltea_ul_process p = *process;
    p.next = (ltea_ul_transmission){turn->tti, *grant, .csi_request = turn->csi_request};
    if (grant->data) {
        for (int q = 0; q < grant->codewords; q++) {
            if (!take_block(&p, turn, q, error))
                return false;
        }
        if (p.msg3 && grant->first_block == 1)
            p.blocks[0].end_tti = 0;
        p.granted = *grant;
        p.msg3 = turn->origin != LTEA_GRANT_C_RNTI;
        complete(&p, turn->round_trip);
    }
    /* A grant without data is checked as if it had the shortest report. */
    ltea_uplink_grant checked = p.next.grant;
    checked.cqi_bits = !grant->data;
    ltea_pusch_plan plan;
    if (!ltea_pusch_plan_make(cell, &checked, ltea_wrap_tti(turn->tti), &plan, error))
        return false;
    *process = p;
    return true;
}

int ltea_ul_next_rv(int rv)
{
    int transmission = 0;
    while (transmission < 3 && ltea_redundancy_version(transmission) != rv)
        transmission++;
    return ltea_redundancy_version(transmission + 1);
}

bool ltea_ul_process_repeat(ltea_ul_process *p, int64_t tti, int round_trip, unsigned nacked)
{
    ltea_uplink_grant g = p->granted;
    g.codewords = 0;
    for (int block = 0; block < LTEA_MAX_CODEWORDS; block++) {
        if (nacked >> block & 1 && tti < p->blocks[block].end_tti) {
            g.first_block = block - g.codewords;
            g.rv[g.codewords++] = ltea_ul_next_rv(p->blocks[block].rv);
        }
    }
    if (g.codewords == 0)
        return false;
    if (g.codewords < p->granted.codewords) {
        g.layers = p->blocks[g.first_block].layers;
        g.pmi = 0;
    }
    p->next = (ltea_ul_transmission){.tti = tti, .grant = g};
    complete(p, round_trip);
    return true;
}

const ltea_ul_transmission *ltea_ul_process_due(const ltea_ul_process *p, int64_t tti)
{
    return p->next.grant.n_prb > 0 && p->next.tti == tti ? &p->next : NULL;
}

void ltea_ul_process_sent(ltea_ul_process *p, int symbols)
{
    for (int q = 0; q < p->next.grant.codewords; q++) {
        if (p->next.new_blocks >> q & 1)
            p->blocks[p->next.grant.first_block + q].initial_symbols = symbols;
    }
}

ltea_phich ltea_ul_phich(const ltea_cell *cell, const ltea_uplink_grant *grant, int first_prb,
                         int q)
{
    return ltea_phich_for(cell, first_prb + q, grant->cs_field, true);
}
