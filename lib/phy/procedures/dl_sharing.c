/* Whose turn it is. Repeats come first, the oldest before the others. New data follow in
 * proportional fairness: each UE takes the PRBs that its queue needs, and leaves the rest to the
 * next. Reports are wideband, so splitting the band among full queues would gain nothing, and cost
 * DCIs. */
#include "procedures/dl_state.h"

#include <ltea/cell_signals.h>

/* One way to fill the subframe. Making it changes no HARQ state. */
typedef struct {
    int cfi; /* that the grants assume; the draft is void once `pdcch` has a higher one */
    ltea_pdcch_plan pdcch;
    bool taken[LTEA_MAX_PRB];
    int count;
    ltea_dl_claim *served[LTEA_DL_MAX_UES];
    int dci[LTEA_DL_MAX_UES]; /* the place of each one's in `pdcch` */
} draft;

/* Returns whether the UE can be served in this subframe at all. */
static bool make_claim(const ltea_dl_scheduler *s, const ltea_dl_demand *demand,
                       ltea_dl_claim *claim)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, demand->rnti);
    if (!ue)
        return false;
    if (demand->queued_bytes > 0)
        ue->last_demand = s->tti;
    ltea_grant band = ltea_grant_default(&s->cell);
    band.mode = ue->config.ue.mode;
    ltea_grant_avoid_broadcast(&s->cell, s->pdcch.tti, &band);
    *claim =
        (ltea_dl_claim){.ue = ue,
                        .demand = *demand,
                        .harq = ue->banks[ltea_frame_bank(s->frame, s->tti)],
                        .by_1a = demand->fall_back || ue->link.report.rank < ue->fewest_layers ||
                                 ltea_grant_prb_count(&band) == 0};
    /* The CSI-RS would puncture the data of a UE that does not know of them. */
    return (band.mode == 9 && !demand->fall_back) || !ltea_csi_rs_present(&s->cell, s->pdcch.tti);
}

static ltea_tx_process *next_process(const ltea_dl_scheduler *s, const ltea_dl_claim *claim,
                                     unsigned passed)
{
    return ltea_harq_tx_choose(claim->harq, s->tti, passed, ltea_dl_reaches_second(claim));
}

static double age_of_repeat(const ltea_dl_scheduler *s, const ltea_dl_claim *claim)
{
    const ltea_tx_process *p = next_process(s, claim, 0);
    return ltea_dl_repeats(claim, p) ? (double)(s->tti - p->free_from) + 1 : 0;
}

/* The rate that the UE could have now over the one that it has had. A block that cannot be
 * segmented needs the most room, and so goes first. */
static double merit_of_new_data(const ltea_dl_claim *claim)
{
    const ltea_adaptation *link = &claim->ue->link;
    if (claim->demand.queued_bytes <= 0)
        return 0;
    if (claim->demand.least_bytes > 0)
        return INFINITY;
    float bits = claim->by_1a ? ltea_efficiency(ltea_dl_diversity_snr(claim->ue), false) : 0;
    for (int q = 0; !claim->by_1a && q < link->report.mapping.codewords; q++)
        bits += (float)link->report.mapping.layers_of[q] *
                ltea_efficiency(link->report.snr_db[q] + link->offset_db[0], false);
    return bits / (link->mean_bits + 1);
}

/* Tries the claim's processes that have a block to repeat, or else the first that has none. */
static bool fit(const ltea_dl_scheduler *s, const draft *d, bool repeat, ltea_dl_claim *claim)
{
    for (unsigned passed = 0; (claim->process = next_process(s, claim, passed));
         passed |= 1U << (claim->process - claim->harq->processes)) {
        if (!ltea_dl_repeats(claim, claim->process))
            return !repeat && ltea_dl_fit_grant(s, d->taken, d->cfi, claim);
        if (repeat && ltea_dl_fit_grant(s, d->taken, d->cfi, claim))
            return true;
    }
    return false;
}

static bool serve(const ltea_dl_scheduler *s, draft *d, bool repeat, ltea_dl_claim *claim)
{
    const ltea_ue_config *ue = &claim->ue->config.ue;
    const ltea_dci dci = {.format = claim->by_1a ? LTEA_DCI_1A : (int)ltea_dci_format_of(ue->mode),
                          .rnti = ue->rnti,
                          .aggregation = claim->ue->config.two_cces ? 2 : 0};
    ltea_pdcch_plan pdcch = d->pdcch;
    if (s->count + d->count == LTEA_MAX_GRANTS || !memchr(d->taken, false, s->cell.n_prb) ||
        !ltea_dl_reserve_cces(&pdcch, claim->ue, &dci) || !fit(s, d, repeat, claim))
        return false;
    d->pdcch = pdcch;
    for (int prb = 0; prb < s->cell.n_prb; prb++)
        d->taken[prb] |= claim->decision.grant.prbs[prb];
    d->dci[d->count] = d->pdcch.count - 1;
    d->served[d->count++] = claim;
    return true;
}

/* Serves the claims outside the set `served` in the order of their priority, and adds to that set.
 */
static void serve_in_order(const ltea_dl_scheduler *s, draft *d, bool repeat, ltea_dl_claim *claims,
                           int count, unsigned *served)
{
    double priority[LTEA_DL_MAX_UES] = {0};
    for (int i = 0; i < count; i++) {
        if (!(*served >> i & 1))
            priority[i] = repeat ? age_of_repeat(s, &claims[i]) : merit_of_new_data(&claims[i]);
    }
    while (count > 0 && d->pdcch.cfi == d->cfi) {
        int best = 0;
        for (int i = 1; i < count; i++)
            best = priority[i] > priority[best] ? i : best;
        if (priority[best] <= 0)
            return;
        priority[best] = 0;
        *served |= (unsigned)serve(s, d, repeat, &claims[best]) << best;
    }
}

/* A DCI that raises the CFI takes REs from the grants before it, and so they are all made again.
 * The DCIs that were there before keep the places that they found under the new CFI. */
static void make_draft(const ltea_dl_scheduler *s, ltea_dl_claim *claims, int count, draft *d)
{
    ltea_pdcch_plan start = s->pdcch;
    for (;;) {
        d->pdcch = start;
        d->cfi = start.cfi;
        d->count = 0;
        memcpy(d->taken, s->taken, sizeof d->taken);
        unsigned served = 0;
        serve_in_order(s, d, true, claims, count, &served);
        serve_in_order(s, d, false, claims, count, &served);
        if (d->pdcch.cfi == d->cfi)
            return;
        start = d->pdcch;
        start.count = s->pdcch.count;
        start.common = s->pdcch.common;
    }
}

/* TS 36.213 table 5.1.2.1-1 */
static int tpc_field(int tpc_db)
{
    return tpc_db >= 3 ? 3 : clamp_int(tpc_db, -1, 1) + 1;
}

/* Puts the claim's blocks on its grant, and completes the `dci` that holds its CCEs. */
static ltea_assignment commit(ltea_dl_scheduler *s, const ltea_dl_claim *claim, ltea_dci *dci)
{
    ltea_dl_ue *ue = claim->ue;
    ltea_assignment a = {.grant = claim->decision.grant};
    if (claim->decision.has_precoder) {
        a.precoder = memcpy(s->precoders[ue - s->ues], claim->decision.precoder,
                            sizeof claim->decision.precoder);
        a.precoder_length = s->config.antennas * a.grant.layers;
    }
    ltea_harq_tx_send(claim->harq, claim->process, s->tti, &a, NULL);
    const ltea_dci reserved = *dci;
    ltea_dci_from_grant(&s->cell, &a.grant, s->pdcch.tti, dci, NULL);
    dci->aggregation = reserved.aggregation;
    dci->first_cce = reserved.first_cce;
    dci->tpc = tpc_field(claim->demand.tpc_db);

    for (int q = 0; q < a.grant.codewords; q++) {
        ltea_tx_block *block = claim->process->on_codeword[q];
        if (a.new_blocks >> q & 1) {
            block->cautious = claim->cautious;
            ue->link.mean_bits += FAIRNESS_STEP * 8 * (float)block->size;
        } else {
            ue->status.retransmissions++;
        }
    }
    if (a.new_blocks) {
        ue->status.grants++;
        ue->status.layers += a.grant.layers;
        ue->status.mcs += a.grant.mcs[a.new_blocks & 1 ? 0 : 1];
    }
    return a;
}

int ltea_dl_scheduler_assign(ltea_dl_scheduler *s, const ltea_dl_demand *demands, int count,
                             ltea_dl_sent sent[LTEA_DL_MAX_UES])
{
    if (s->pdcch.settled)
        return 0;
    ltea_dl_claim claims[LTEA_DL_MAX_UES];
    int claimed = 0;
    unsigned listed = 0;
    for (int i = 0; i < count && claimed < LTEA_DL_MAX_UES; i++) {
        if (!make_claim(s, &demands[i], &claims[claimed]))
            continue;
        const unsigned ue = 1U << (claims[claimed].ue - s->ues);
        claimed += !(listed & ue);
        listed |= ue;
    }
    draft d;
    make_draft(s, claims, claimed, &d);
    s->pdcch = d.pdcch;
    s->pdcch.settled = true;
    for (int i = 0; i < LTEA_DL_MAX_UES; i++)
        s->ues[i].link.mean_bits *= 1 - FAIRNESS_STEP;
    for (int i = 0; i < d.count; i++) {
        ltea_dci *dci = &s->pdcch.dcis[d.dci[i]];
        s->assignments[s->count] = commit(s, d.served[i], dci);
        sent[i] = (ltea_dl_sent){s->assignments[s->count++], dci->first_cce};
    }
    return d.count;
}
