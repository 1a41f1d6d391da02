#include "procedures/ul_scheduler_round.h"

#include "procedures/ul_dci.h"
#include "procedures/ul_power.h"
#include "uplink/shift_fields.h"

/* A UE that takes an ACK for a NACK sends its old block again, unless a DCI tells it otherwise.
 * That must neither pass for the PUSCH that is granted nor share its PHICH, so a grant avoids the
 * cyclic shift fields that were last used on its PRBs and by its process.
 *
 * This is, for each field of TS 36.211 table 5.5.2.1.1-1, the one whose first cyclic shift is the
 * opposite, and whose OCC differs on every shift. */
static const int OPPOSITE_FIELD[LTEA_SHIFT_FIELDS] = {1, 0, 7, 6, 5, 4, 3, 2};
/* If that cannot be had: the first four lie three cyclic shifts from each other. */
static const int FIELDS_IN_ORDER[LTEA_SHIFT_FIELDS] = {0, 1, 2, 7, 4, 5, 3, 6};

ltea_uplink_grant ltea_ul_new_grant(const ltea_ul_round *round, const ltea_ul_ue *ue,
                                    const ltea_ul_link *link)
{
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.rnti = ue->control.config.rnti;
    g.ports = link->ports;
    g.layers = link->layers;
    g.codewords = min_int(g.layers, LTEA_MAX_CODEWORDS);
    g.pmi = link->pmi;
    g.qam64 = round->r->ul.common.qam64 && ue->control.config.qam64;
    g.hopping = round->r->options.hopping ? LTEA_HOP_PATTERN : LTEA_HOP_NONE;
    return g;
}

int ltea_ul_new_blocks(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *g)
{
    const ltea_csi_reporting *aperiodic = &ue->control.aperiodic;
    const int top_rank = min_int(aperiodic->ports, aperiodic->config.max_rank);
    for (int q = 0; q < g->codewords; q++)
        g->ndi[q] = !ltea_ul_process_of(round, ue)->harq.blocks[q].ndi;
    /* The longest report is that of two codewords, or else the one with the widest PMI. */
    const bool longer = ue->wants_csi && top_rank > 1 &&
                        ltea_csi_report_bits(aperiodic, 2) > ltea_csi_report_bits(aperiodic, 1);
    ltea_ul_size_csi(&ue->control, ltea_wrap_tti(round->tti), ue->wants_csi, 1 + longer, g);
    return ue->wanted_bytes + g->codewords * LTEA_UL_HEADER_BYTES;
}

int ltea_ul_most_prbs(const ltea_ul_round *round, const ltea_uplink_grant *g, int prbs)
{
    return g->hopping && g->ports == 1 ? min_int(prbs, ltea_ul_hopping_prbs(&round->r->ul.whole))
                                       : prbs;
}

int ltea_ul_find_prbs(const ltea_ul_round *round, int n_prb)
{
    const ltea_cell *cell = &round->r->ul.whole;
    const int first = ltea_ul_booking_find(round->booking, cell, round->r->pucch_prbs, n_prb);
    return first >= 0 ? first : ltea_ul_booking_find(round->booking, cell, round->edge, n_prb);
}

unsigned ltea_ul_used_fields(const ltea_ul_rx_process *p)
{
    return 1U << p->harq.granted.cs_field | 1U << p->heard_cs_field;
}

static bool place(const ltea_ul_round *round, const ltea_ul_rx_process *p, ltea_uplink_grant *g)
{
    const ltea_cell *cell = &round->r->ul.whole;
    g->prb_start = ltea_ul_find_prbs(round, g->n_prb);
    if (g->prb_start < 0)
        return false;
    const int granted = p->harq.granted.cs_field;
    const unsigned own = ltea_ul_used_fields(p);
    unsigned others = 0;
    for (int i = 0; round->before && i < g->n_prb; i++)
        others |= round->before->cs_fields[g->prb_start + i];
    /* A wide grant after many narrow ones may find no field that none of them had. */
    const unsigned avoided[] = {own | others, own};
    for (int pass = 0; pass < LENGTH(avoided); pass++) {
        for (int i = -1; i < LTEA_SHIFT_FIELDS; i++) {
            g->cs_field = i < 0 ? OPPOSITE_FIELD[granted] : FIELDS_IN_ORDER[i];
            if (!(avoided[pass] >> g->cs_field & 1) &&
                ltea_ul_booking_fits(round->booking, cell, round->edge, g))
                return true;
        }
    }
    return false;
}

/* Steps a copy of the process as the UE will on reading `dci`. */
static bool foresee(const ltea_ul_round *round, const ltea_ul_ue *ue, const ltea_ul_rx_process *p,
                    const ltea_dci *dci, ltea_ul_process *harq)
{
    const ltea_ul_end *ul = &round->r->ul;
    const ltea_ul_dedicated *config = &ue->control.config;
    const bool msg3 = p->open && p->harq.msg3;
    const ltea_ul_turn turn = {round->tti, ul->round_trip, config->max_transmissions,
                               msg3 ? LTEA_GRANT_TEMPORARY : LTEA_GRANT_C_RNTI, dci->csi_request};
    *harq = p->harq;
    /* A block that was never heard is most likely new to the UE. */
    for (int block = 0; block < LTEA_MAX_CODEWORDS; block++) {
        if (!msg3 && p->open >> block & 1 && p->heard[block] == 0)
            harq->blocks[block].end_tti = 0;
    }
    ltea_uplink_grant grant;
    if (!ltea_ul_dci_to_grant(&ul->whole, config->ports, dci, &grant, NULL))
        return false;
    grant.qam64 = ul->common.qam64 && config->qam64;
    if (grant.ports > 1 && config->hopping)
        grant.hopping = LTEA_HOP_PATTERN;
    if (!ltea_ul_process_grant(harq, &ul->whole, &turn, &grant, NULL))
        return false;
    /* If it is not new, the UE flushes it at the old time, and after that the same NDI would bring
     * another block. So no repeat moves that time. */
    for (int block = 0; block < LTEA_MAX_CODEWORDS; block++) {
        if (p->open >> block & 1)
            harq->blocks[block].end_tti = p->harq.blocks[block].end_tti;
    }
    ltea_ul_route route;
    const ltea_ul_due due = {.pusch = &harq->next, .rank = 1};
    ltea_ul_route_of(ul, &ue->control, ltea_wrap_tti(round->tti), &due, &route);
    return route.has_pusch;
}

bool ltea_ul_issue_placed(const ltea_ul_round *round, ltea_ul_ue *ue, const ltea_ul_link *link,
                          const ltea_uplink_grant *g, bool csi_request)
{
    const ltea_cell *cell = &round->r->ul.whole;
    ltea_ul_rx_process *p = ltea_ul_process_of(round, ue);
    const int tpc_db = ltea_ul_link_pusch_tpc(link, g->n_prb);
    ltea_dci dci = ltea_ul_dci_of(cell, g);
    ltea_ul_process harq;
    dci.csi_request = csi_request;
    dci.tpc = ltea_tpc_field(tpc_db);
    if (!foresee(round, ue, p, &dci, &harq) || !round->sink(round->context, &dci))
        return false;

    round->schedule->dcis[round->schedule->dci_count++] = dci;
    ltea_ul_booking_take(round->booking, cell, g);
    p->harq = harq;
    p->shared = p->shared && p->open;
    p->drowned = p->drowned && p->open;
    ltea_ul_link_commanded(&ue->link, g->n_prb, tpc_db);
    p->tpc_db = ue->link.pusch_tpc_db;
    ue->wants_csi = ue->wants_csi && !csi_request;
    for (int q = 0; g->data && q < g->codewords; q++) {
        const int block = g->first_block + q;
        if (harq.next.new_blocks >> q & 1)
            p->first_tpc_db[block] = p->tpc_db;
        if (p->open >> block & 1)
            continue;
        p->open |= 1U << block;
        p->heard[block] = 0;
        ue->wanted_bytes = max_int(ue->wanted_bytes - ltea_ul_net_bytes(&harq.blocks[block]), 0);
        ue->granted_tti = round->tti;
    }
    return true;
}

bool ltea_ul_issue(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *g,
                   bool csi_request)
{
    return place(round, ltea_ul_process_of(round, ue), g) &&
           ltea_ul_issue_placed(round, ue, &ue->link, g, csi_request);
}
