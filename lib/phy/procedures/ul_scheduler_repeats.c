/* The further transmissions of the blocks that have not been decoded. */
#include "procedures/ul_scheduler_round.h"

#include "link/frame.h"

/* After a PUSCH of two blocks, one wrong PHICH would have the UE send one of them where the other
 * is expected, with the same DM-RS and scrambling. So those are repeated by DCI alone. */
void ltea_ul_repeat_in_place(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    const ltea_ul_end *ul = &round->r->ul;
    ltea_ul_rx_process *p = ltea_ul_process_of(round, ue);
    const ltea_ul_transmission *last = ltea_ul_process_due(&p->harq, round->tti - ul->round_trip);
    /* Silence shows that the UE has missed a DCI or a NACK, and only a DCI mends that. But most
     * responses that nobody answers are to noise, and are not worth one. */
    const bool follows = last && (p->heard_tti == last->tti || (last->msg3 && p->heard[0] == 0));
    ltea_ul_process harq = p->harq;
    if (!follows || p->drowned || last->grant.codewords > 1 ||
        !ltea_ul_process_repeat(&harq, round->tti, ul->round_trip, p->open))
        return;
    if (!ltea_ul_booking_fits(round->booking, &ul->whole, round->edge, &harq.next.grant) &&
        !ltea_ul_can_join(round, ue, &harq.next.grant, false))
        return;
    const ltea_phich own = ltea_ul_phich(&ul->whole, &last->grant, last->grant.prb_start, 0);
    for (int i = 0; i < round->schedule->phich_count; i++) {
        ltea_phich *phich = &round->schedule->phichs[i];
        phich->ack = phich->ack && (phich->group != own.group || phich->sequence != own.sequence);
    }
    ltea_ul_booking_take(round->booking, &ul->whole, &harq.next.grant);
    p->harq = harq;
    p->tpc_db = ue->link.pusch_tpc_db;
}

/* Whether one of two blocks is done, and new data can take its place. */
static bool can_refill(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    const ltea_ul_rx_process *p = ltea_ul_process_of(round, ue);
    const ltea_uplink_grant *granted = &p->harq.granted;
    return count_bits(p->open) == 1 && !p->shared && ue->wanted_bytes > 0 &&
           !ue->control.config.fall_back && granted->codewords == 2 &&
           granted->ports == ue->link.ports && granted->layers == ue->link.layers;
}

/* A block that was never heard may be unknown to the UE, so its DCI must give its size, which needs
 * its first width. One that was heard can do with half of that. Returns 0 if there is no room. */
static int repeat_width(const ltea_ul_rx_process *p, int room)
{
    int first = 0;
    for (int block = 0; block < LTEA_MAX_CODEWORDS; block++) {
        const int initial = p->harq.blocks[block].initial_prb;
        if (p->open >> block & 1 && (p->heard[block] == 0 || p->drowned))
            return initial <= room ? initial : 0;
        first = p->open >> block & 1 ? max_int(first, initial) : first;
    }
    int n_prb = min_int(first, room);
    while (n_prb > 0 && !ltea_uplink_width_allowed(n_prb))
        n_prb--;
    return 2 * n_prb >= first ? n_prb : 0;
}

/* With a `host`, the repeat goes on the PRBs of that grant. */
static bool try_dci(const ltea_ul_round *round, ltea_ul_ue *ue, bool refill,
                    const ltea_uplink_grant *host)
{
    const ltea_ul_rx_process *p = ltea_ul_process_of(round, ue);
    ltea_uplink_grant g = ltea_ul_new_grant(round, ue, &ue->link);
    if (!refill) {
        g.ports = p->harq.granted.ports;
        g.codewords = count_bits(p->open);
        g.first_block = p->open == 2;
        g.layers = g.codewords == 2 ? p->harq.granted.layers : p->harq.blocks[g.first_block].layers;
        if (p->shared || g.ports != ue->link.ports || g.layers != ue->link.layers)
            g.pmi = g.layers == p->harq.granted.layers ? p->harq.granted.pmi : 0;
    }
    g.hopping = p->harq.msg3 ? LTEA_HOP_NONE : g.hopping;
    g.n_prb =
        repeat_width(p, host ? host->n_prb : ltea_ul_most_prbs(round, &g, ltea_ul_room(round)));
    ltea_ul_size_csi(&ue->control, ltea_wrap_tti(round->tti), false, 1, &g);
    for (int q = 0; g.n_prb > 0 && q < g.codewords; q++) {
        const int block = g.first_block + q;
        const bool open = p->open >> block & 1;
        g.ndi[q] = p->harq.blocks[block].ndi ^ !open;
        g.mcs[q] = p->harq.blocks[block].mcs;
        /* A DCI can name version 0 only together with a size. */
        if (open && p->heard[block] > 0 && !p->drowned)
            g.rv[q] = ltea_redundancy_version(1 + (p->heard[block] - 1) % 3);
        if (!open && !ltea_ul_link_mcs(&ue->link, &ue->control.config, round->symbols, q, &g))
            return false;
    }
    if (!host)
        return g.n_prb > 0 && ltea_ul_issue(round, ue, &g, false);
    g.prb_start = host->prb_start;
    return g.n_prb == host->n_prb && ltea_ul_can_join(round, ue, &g, true) &&
           ltea_ul_issue_placed(round, ue, &ue->link, &g, false);
}

/* Blocks that were sent beside others' go beside others' again, where they can. */
void ltea_ul_repeat_by_dci(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    if (can_refill(round, ue) && try_dci(round, ue, true, NULL))
        return;
    ltea_ul_ue *host = NULL;
    for (const ltea_uplink_grant *g;
         ltea_ul_process_of(round, ue)->shared && (g = ltea_ul_next_host(round, &host));) {
        if (try_dci(round, ue, false, g))
            return;
    }
    try_dci(round, ue, false, NULL);
}

bool ltea_ul_scheduler_urgent(const ltea_ul_receiver *r, int64_t tti)
{
    const int64_t granted = ltea_frame_grant_tti(r->ul.end.frame, tti);
    for (const ltea_ul_ue *ue = r->ues; ue < r->ues + LTEA_MAX_UL_RNTIS; ue++) {
        const ltea_ul_rx_process *p = &ue->processes[granted % r->ul.round_trip];
        if (ue->control.config.rnti && p->open && !p->harq.msg3 &&
            p->heard_tti + r->ul.round_trip < granted && p->heard[0] + p->heard[1] > 0)
            return true;
    }
    return false;
}
