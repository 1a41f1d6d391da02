#include "procedures/ul_receiver_state.h"

#include "procedures/ul_dci.h"
#include "procedures/ul_power.h"

enum { CS_FIELDS = 8 };

/* A UE that takes an ACK for a NACK sends its old block again, unless a DCI tells it otherwise.
 * That must neither pass for the PUSCH that is granted nor share its PHICH, so a grant avoids the
 * cyclic shift fields that were last used on its PRBs and by its process.
 *
 * This is, for each field of TS 36.211 table 5.5.2.1.1-1, the one whose first cyclic shift is the
 * opposite, and whose OCC differs on every shift. */
static const int OPPOSITE_FIELD[CS_FIELDS] = {1, 0, 7, 6, 5, 4, 3, 2};
/* If that cannot be had: the first four lie three cyclic shifts from each other. */
static const int FIELDS_IN_ORDER[CS_FIELDS] = {0, 1, 2, 7, 4, 5, 3, 6};

static bool place(const ltea_ul_round *round, const ltea_ul_rx_process *p, ltea_uplink_grant *g)
{
    const ltea_cell *cell = &round->r->ul.whole;
    g->prb_start = ltea_ul_booking_find(round->booking, cell, round->r->pucch_prbs, g->n_prb);
    if (g->prb_start < 0)
        g->prb_start = ltea_ul_booking_find(round->booking, cell, round->edge, g->n_prb);
    if (g->prb_start < 0)
        return false;
    const int granted = p->harq.granted.cs_field;
    const unsigned own = 1U << granted | 1U << p->heard_cs_field;
    unsigned others = 0;
    for (int i = 0; round->before && i < g->n_prb; i++)
        others |= round->before->cs_fields[g->prb_start + i];
    /* A wide grant after many narrow ones may find no field that none of them had. */
    const unsigned avoided[] = {own | others, own};
    for (int pass = 0; pass < LENGTH(avoided); pass++) {
        for (int i = -1; i < CS_FIELDS; i++) {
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

bool ltea_ul_issue(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *g,
                   bool csi_request)
{
    const ltea_cell *cell = &round->r->ul.whole;
    ltea_ul_rx_process *p = &ue->processes[round->tti % round->r->ul.round_trip];
    g->rnti = ue->control.config.rnti;
    if (!place(round, p, g))
        return false;
    const int tpc_db = ltea_ul_link_pusch_tpc(&ue->link, g->n_prb);
    ltea_dci dci = ltea_ul_dci_of(cell, g);
    ltea_ul_process harq;
    dci.csi_request = csi_request;
    dci.tpc = ltea_tpc_field(tpc_db);
    if (!foresee(round, ue, p, &dci, &harq) || !round->sink(round->context, &dci))
        return false;

    round->schedule->dcis[round->schedule->dci_count++] = dci;
    ltea_ul_booking_take(round->booking, cell, g);
    p->harq = harq;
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
