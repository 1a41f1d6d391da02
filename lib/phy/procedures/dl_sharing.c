/* Whose turn it is. Repeats come first, the oldest before the others. New data follow in
 * proportional fairness: each UE takes the PRBs that its queue needs, and leaves the rest to the
 * next. With wideband reports, splitting the band among full queues would gain nothing, and cost
 * DCIs. With reports by sub-band, each RBG goes to the one of them that it is worth most to. */
#include "procedures/dl_state.h"

#include <ltea/cell_signals.h>

/* A sub-band must be worth so much more to another UE, since that takes a further DCI. */
static const double SPLIT_GAIN = 1.15;

/* One way to fill the subframe. Making it changes no HARQ state. */
typedef struct {
    int cfi; /* that the grants assume; the draft is void once `pdcch` has a higher one */
    ltea_pdcch_plan pdcch;
    bool taken[LTEA_MAX_PRB];
    bool may_pair, has_pair;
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

static double age_of_repeat(const ltea_dl_scheduler *s, const ltea_dl_claim *claim)
{
    const ltea_tx_process *p = ltea_dl_next_process(s, claim, 0);
    return ltea_dl_repeats(claim, p) ? (double)(s->tti - p->free_from) + 1 : 0;
}

/* The bits for each RE of `prb`, or with LTEA_AUTO of the band. */
static float efficiency(const ltea_dl_scheduler *s, const ltea_dl_claim *claim, int prb)
{
    return claim->by_1a ? ltea_efficiency(ltea_dl_diversity_snr(claim->ue), false)
                        : ltea_dl_efficiency(&s->cell, &claim->ue->link, prb);
}

bool ltea_dl_is_backlogged(const ltea_dl_scheduler *s, const ltea_dl_claim *claim)
{
    enum { DATA_RES = 120 }; /* of a PRB, about */
    return 2 * 8 * (float)claim->demand.queued_bytes >
           efficiency(s, claim, LTEA_AUTO) * (float)(DATA_RES * s->cell.n_prb);
}

/* The rate that the UE could have now over the one that it has had. A block that cannot be
 * segmented needs the most room, and so goes first. */
static double merit_of_new_data(const ltea_dl_scheduler *s, const ltea_dl_claim *claim, int prb)
{
    if (claim->demand.queued_bytes <= 0)
        return 0;
    if (claim->demand.least_bytes > 0)
        return INFINITY;
    return efficiency(s, claim, prb) / (claim->ue->link.mean_bits + 1);
}

static bool vies_by_subband(const ltea_dl_scheduler *s, const ltea_dl_claim *claim)
{
    return !claim->by_1a && claim->ue->link.report.subbands > 0 && ltea_dl_is_backlogged(s, claim);
}

/* Marks as `taken` the PRBs that are worth more to one of the set `later` than to claims[own]. */
static void leave_subbands(const ltea_dl_scheduler *s, const ltea_dl_claim *claims, int own,
                           unsigned later, bool *taken)
{
    const int size = ltea_subband_size(&s->cell);
    for (later *= vies_by_subband(s, &claims[own]); later; later &= later - 1) {
        const ltea_dl_claim *other = &claims[__builtin_ctz(later)];
        if (!vies_by_subband(s, other))
            continue;
        for (int first = 0; first < s->cell.n_prb; first += size) {
            if (merit_of_new_data(s, other, first) >
                SPLIT_GAIN * merit_of_new_data(s, &claims[own], first))
                memset(taken + first, true, min_int(size, s->cell.n_prb - first));
        }
    }
}

/* Tries the claim's processes that have a block to repeat, or else the first that has none. */
static bool fit(const ltea_dl_scheduler *s, const bool *taken, int cfi, bool repeat,
                ltea_dl_claim *claim)
{
    for (unsigned passed = 0; (claim->process = ltea_dl_next_process(s, claim, passed));
         passed |= 1U << (claim->process - claim->harq->processes)) {
        if (!ltea_dl_repeats(claim, claim->process))
            return !repeat && ltea_dl_fit_grant(s, taken, cfi, NULL, claim);
        if (repeat && ltea_dl_fit_grant(s, taken, cfi, NULL, claim))
            return true;
    }
    return false;
}

/* Reserves the CCEs of the set `members` in a copy of the draft's, in the order of their places. */
static bool reserve(const ltea_dl_scheduler *s, const draft *d, const ltea_dl_claim *claims,
                    unsigned members, ltea_pdcch_plan *pdcch)
{
    if (s->count + d->count + count_bits(members) > LTEA_MAX_GRANTS)
        return false;
    *pdcch = d->pdcch;
    for (; members; members &= members - 1) {
        const ltea_dl_claim *claim = &claims[__builtin_ctz(members)];
        const ltea_dl_config *config = &claim->ue->config;
        const int format = claim->by_1a ? LTEA_DCI_1A : (int)ltea_dci_format_of(config->ue.mode);
        const ltea_dci dci = {format, config->ue.rnti, .aggregation = config->two_cces ? 2 : 0};
        if (!ltea_dl_reserve_cces(pdcch, claim->ue, &dci))
            return false;
    }
    return true;
}

/* Serves claims[own], maybe in MU with some of the set `unserved`. Those of the set `later` will
 * have their turn after it. Returns the set that is served. */
static unsigned serve(const ltea_dl_scheduler *s, draft *d, bool repeat, ltea_dl_claim *claims,
                      int own, unsigned unserved, unsigned later)
{
    ltea_pdcch_plan pdcch;
    if (!memchr(d->taken, false, s->cell.n_prb))
        return 0;
    const unsigned others = d->may_pair ? unserved & ~(1U << own) : 0;
    unsigned members = ltea_dl_pair(s, d->taken, d->cfi, repeat, claims, own, others);
    if (!members || !reserve(s, d, claims, members, &pdcch)) {
        bool taken[LTEA_MAX_PRB];
        memcpy(taken, d->taken, sizeof taken);
        leave_subbands(s, claims, own, repeat ? 0 : later, taken);
        members = 1U << own;
        if (!reserve(s, d, claims, members, &pdcch) || !fit(s, taken, d->cfi, repeat, &claims[own]))
            return 0;
    }
    int dci = d->pdcch.count;
    d->pdcch = pdcch;
    d->has_pair |= count_bits(members) > 1;
    for (unsigned left = members; left; left &= left - 1) {
        ltea_dl_claim *claim = &claims[__builtin_ctz(left)];
        for (int prb = 0; prb < s->cell.n_prb; prb++)
            d->taken[prb] |= claim->decision.grant.prbs[prb];
        d->dci[d->count] = dci++;
        d->served[d->count++] = claim;
    }
    return members;
}

/* Serves the set `unserved` of the claims in the order of their priority, and takes them out of
 * it. */
static void serve_in_order(const ltea_dl_scheduler *s, draft *d, bool repeat, ltea_dl_claim *claims,
                           unsigned *unserved)
{
    double priority[LTEA_DL_MAX_UES] = {0};
    unsigned waiting = 0;
    for (unsigned left = *unserved; left; left &= left - 1) {
        const int i = __builtin_ctz(left);
        priority[i] =
            repeat ? age_of_repeat(s, &claims[i]) : merit_of_new_data(s, &claims[i], LTEA_AUTO);
        waiting |= (unsigned)(priority[i] > 0) << i;
    }
    for (; waiting && d->pdcch.cfi == d->cfi; waiting &= *unserved) {
        int best = __builtin_ctz(waiting);
        for (unsigned left = waiting; left; left &= left - 1)
            best = priority[__builtin_ctz(left)] > priority[best] ? __builtin_ctz(left) : best;
        waiting &= ~(1U << best);
        *unserved &= ~serve(s, d, repeat, claims, best, *unserved, waiting);
    }
}

/* A DCI that raises the CFI takes REs from the grants before it, and so they are all made again.
 * The DCIs that were there before keep the places that they found under the new CFI. A pairing that
 * raised it may no longer pay then, and the subframe starts over without any. */
static void make_draft(const ltea_dl_scheduler *s, ltea_dl_claim *claims, int count, draft *d)
{
    ltea_pdcch_plan start = s->pdcch;
    bool had_pair = false;
    for (d->may_pair = true;;) {
        d->pdcch = start;
        d->cfi = start.cfi;
        d->count = 0;
        d->has_pair = false;
        memcpy(d->taken, s->taken, sizeof d->taken);
        unsigned unserved = (1U << count) - 1;
        serve_in_order(s, d, true, claims, &unserved);
        serve_in_order(s, d, false, claims, &unserved);
        had_pair |= d->has_pair;
        if (d->pdcch.cfi != d->cfi) {
            start = d->pdcch;
            start.count = s->pdcch.count;
            start.common = s->pdcch.common;
        } else if (had_pair && !d->has_pair) {
            start = s->pdcch;
            had_pair = d->may_pair = false;
        } else {
            return;
        }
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
    /* The antennas beyond the ports that the UE measures have rows of zeros, and no PMI says so. */
    const bool on_some =
        a.grant.mode == 9 && a.grant.pmi != LTEA_AUTO && ue->config.csi.ports < s->config.antennas;
    const bool shared = a.grant.shared_layers > a.grant.layers;
    if (claim->decision.has_precoder || on_some) {
        a.grant.pmi = LTEA_AUTO;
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
            block->shared = shared;
            block->rank = ue->link.report.rank;
            ue->link.mean_bits += FAIRNESS_STEP * 8 * (float)block->size;
        } else {
            ue->status.retransmissions++;
        }
    }
    if (a.new_blocks) {
        ue->status.grants++;
        ue->status.mu_grants += shared;
        ue->status.layers += a.grant.layers;
        ue->status.mcs += a.grant.mcs[a.new_blocks & 1 ? 0 : 1];
    }
    return a;
}

int ltea_dl_scheduler_assign(ltea_dl_scheduler *s, const ltea_dl_demand *demands, int count,
                             ltea_dl_sent *sent)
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
        ltea_dl_tick(&s->ues[i]);
    for (int i = 0; i < d.count; i++) {
        ltea_dci *dci = &s->pdcch.dcis[d.dci[i]];
        s->assignments[s->count] = commit(s, d.served[i], dci);
        sent[i] = (ltea_dl_sent){s->assignments[s->count++], dci->first_cce};
    }
    return d.count;
}
