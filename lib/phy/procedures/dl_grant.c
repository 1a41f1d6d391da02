/* One UE's grant: its layers, its PRBs and its MCS, for new blocks and for repeats. */
#include "procedures/dl_state.h"

#include "control/category.h"
#include "control/dci_2c.h"

/* A queue of up to so many bytes is most likely signalling or a lone packet, whose delay matters
 * more than its PRBs. It goes on one layer, with this margin. */
enum { SMALL_QUEUE_BYTES = 128 };
static const float SMALL_QUEUE_MARGIN_DB = 4;

/* What splitting a queue over two blocks may add in headers. */
enum { SECOND_HEADER_BITS = 48 };

/* A block that cannot be segmented may raise the MCS this far, which is the last of QPSK. */
enum { LAST_QPSK_MCS = 9 };

typedef struct {
    const ltea_cell *cell;
    int tti;
    ltea_dl_claim *claim;
    ltea_grant *grant; /* the claim's */
    const ltea_dl_share *share;
    ltea_grant blank;
    ltea_scheduler_config rules;
    int kept_pilots;
    ltea_category_limits limits;
    ltea_dl_prbs free;
    float snr_db[LTEA_MAX_LAYERS]; /* of the grant's layers, on the whole band */
} fitting;

ltea_scheduler_config ltea_dl_rules(const ltea_dl_scheduler *s, const ltea_dl_ue *ue)
{
    const ltea_dl_policy *policy = &s->config.policy;
    ltea_scheduler_config rules = ltea_scheduler_config_default();
    rules.antennas = ue->config.csi.ports;
    rules.data_mapping = ue->data_mapping;
    rules.by_thresholds = policy->by_thresholds;
    rules.bler_target = ltea_dl_bler_target(s);
    rules.keep_rank = policy->keep_rank;
    rules.rules = policy->rules;
    rules.overlap = policy->overlap;
    return rules;
}

ltea_grant ltea_dl_blank_grant(const ltea_dl_scheduler *s, int cfi, const ltea_dl_claim *claim)
{
    const ltea_dl_config *config = &claim->ue->config;
    ltea_grant g = ltea_grant_default(&s->cell);
    g.rnti = config->ue.rnti;
    g.cfi = cfi;
    g.mode = claim->by_1a ? min_int(s->cell.crs_ports, 2) : config->ue.mode;
    g.fallback_from = claim->by_1a ? config->ue.mode : 0;
    g.soft_buffer_bits = ltea_ue_soft_buffer_bits(&config->ue, config->ue.mode);
    if (ltea_grant_uses_crs(&g)) {
        g.power_db = ltea_dl_crs_data_power_db(&s->cell, config);
        return g;
    }
    g.cycled_ports = config->ue.cycled_ports;
    g.subset = config->ue.subset;
    if (s->cell.layer_mappings.report_in_dci.count > 0)
        g.report_mapping = config->csi.config.mapping;
    ltea_grant_avoid_broadcast(&s->cell, s->pdcch.tti, &g);
    return g;
}

static int most_prbs(const fitting *f)
{
    return f->free.counts[f->free.count - 1];
}

/* Returns whether the pilot table has a way under the rules. A member of a pairing keeps the layers
 * that it has there. */
static bool take_layers(fitting *f, int layers, float margin_db)
{
    const ltea_dl_ue *ue = f->claim->ue;
    f->claim->decision = f->share ? *f->share->decision : (ltea_decision){.grant = f->blank};
    if (f->claim->by_1a) {
        f->snr_db[0] = ltea_dl_diversity_snr(ue) - margin_db;
        return true;
    }
    if (f->share) {
        for (int layer = 0; layer < f->grant->layers; layer++)
            f->snr_db[layer] = f->share->snr_db[layer] - margin_db;
        return true;
    }
    ltea_adaptation_take_layers(f->cell, &f->rules, &ue->link, layers, &f->claim->decision,
                                f->snr_db);
    for (int layer = 0; layer < layers; layer++)
        f->snr_db[layer] += ue->link.offset_db[0] - margin_db;
    return ltea_pilots_alone(f->cell, &f->rules.rules, f->kept_pilots, f->grant);
}

/* Gives the grant so many PRBs and the MCS that the link carries there. Returns the bits that it is
 * expected to deliver, or 0 if it cannot be sent. */
static float adapt(const fitting *f, int count)
{
    float snr_db[LTEA_MAX_LAYERS];
    memcpy(snr_db, f->snr_db, sizeof snr_db);
    ltea_dl_take_prbs(f->cell, &f->free, count, f->grant);
    if (!f->claim->by_1a && !f->share)
        ltea_dl_add_subband_gain(f->cell, &f->claim->ue->link.report, f->grant, snr_db);
    return ltea_choose_mcs(f->cell, &f->rules, f->tti, snr_db, f->grant);
}

/* Also leaves the best of the UE's data mappings in the rules. */
static int best_layers(fitting *f)
{
    const ltea_dl_ue *ue = f->claim->ue;
    const ltea_csi_report *report = &ue->link.report;
    if (f->claim->by_1a || f->share || report->rank == 1)
        return 1;
    int best = report->rank;
    int best_mapping = f->rules.data_mapping = ue->data_mapping;
    float most = 0;
    for (unsigned left = ue->data_mappings;; f->rules.data_mapping = __builtin_ctz(left)) {
        float of_mapping = 0;
        for (int layers = report->rank; layers > 0 && !(f->rules.keep_rank && of_mapping > 0);
             layers = ltea_adaptation_fewer_layers(report, f->blank.mode, layers)) {
            of_mapping = take_layers(f, layers, 0) ? adapt(f, most_prbs(f)) : 0;
            best = of_mapping > most ? layers : best;
            best_mapping = of_mapping > most ? f->rules.data_mapping : best_mapping;
            most = fmaxf(most, of_mapping);
        }
        left &= ~(1U << f->rules.data_mapping);
        if (!left)
            break;
    }
    f->rules.data_mapping = best_mapping;
    return best;
}

static int fewest_layers(fitting *f)
{
    return f->claim->by_1a ? 1 : f->rules.keep_rank ? best_layers(f) : f->claim->ue->fewest_layers;
}

/* The bits of the block that codeword `q` repeats, or 0 if it has a new one. */
static int repeated_bits(const fitting *f, int q)
{
    const ltea_tx_block *block = &f->claim->process->blocks[ltea_grant_block(f->grant, q)];
    return block->transmissions > 0 ? 8 * block->size : 0;
}

static int new_bits(const fitting *f)
{
    int bits = 0;
    for (int q = 0; q < f->grant->codewords; q++)
        bits += repeated_bits(f, q) ? 0 : ltea_grant_tbs(f->grant, q, NULL);
    return bits;
}

/* What the new blocks should hold: the queue, as far as the UE's category allows. */
static int wanted_bits(const fitting *f)
{
    const ltea_dl_demand *demand = &f->claim->demand;
    const int most = min_int(f->limits.subframe_bits, f->grant->codewords * f->limits.block_bits);
    const int bytes = clamp_int(max_int(demand->queued_bytes, demand->least_bytes), 0, most / 8);
    return min_int(8 * bytes + (f->grant->codewords - 1) * SECOND_HEADER_BITS, most);
}

static bool has_one_mcs(const fitting *f)
{
    return f->grant->codewords == 2 && ltea_has_joint_mcs(f->cell, f->grant->mode);
}

/* Under one MCS for both, that of a new block may also have to state the size of the other. */
static bool can_lower(const fitting *f, int q)
{
    const ltea_tx_block *other = &f->claim->process->blocks[!q];
    return !repeated_bits(f, q) && f->grant->mcs[q] > 0 &&
           !(has_one_mcs(f) && other->transmissions > 0 && other->nacks == 0);
}

static void set_mcs(const fitting *f, int q, int mcs)
{
    f->grant->mcs[q] = f->grant->mcs[has_one_mcs(f) ? !q : q] = mcs;
}

/* Lowers the MCS of new blocks, the higher one first, until the UE's category can take them, and
 * then while they still hold the queue. Returns whether they are within the category. */
static bool trim(const fitting *f)
{
    ltea_grant *g = f->grant;
    const int wanted = wanted_bits(f);
    int repeated = 0;
    for (int q = 0; q < g->codewords; q++) {
        repeated += repeated_bits(f, q);
        while (can_lower(f, q) && ltea_grant_tbs(g, q, NULL) > f->limits.block_bits)
            set_mcs(f, q, g->mcs[q] - 1);
    }
    for (;;) {
        int highest = -1;
        for (int q = 0; q < g->codewords; q++) {
            if (can_lower(f, q) && (highest < 0 || g->mcs[q] > g->mcs[highest]))
                highest = q;
        }
        const bool within = repeated + new_bits(f) <= f->limits.subframe_bits;
        /* A repeat would lose more by a lower modulation than the padding beside it is worth. */
        if (highest < 0 || (within && repeated > 0 && has_one_mcs(f)))
            return within || new_bits(f) == 0;
        /* TS 36.213 table 7.1.7.2.1-1 has 328 bits for I_TBS 6 on one PRB, which cannot carry
         * them. So a step that makes the block larger is passed over. */
        const int mcs = g->mcs[highest];
        const int bits = new_bits(f);
        do {
            set_mcs(f, highest, g->mcs[highest] - 1);
        } while (g->mcs[highest] > 0 && new_bits(f) > bits);
        if (within && new_bits(f) < wanted) {
            set_mcs(f, highest, mcs);
            return true;
        }
        f->claim->cautious = true;
    }
}

/* Adapts the grant to the fewest PRBs that hold the queue, and returns whether any do. If none do,
 * it has them all. */
static bool hold_queue(const fitting *f)
{
    const int wanted = wanted_bits(f);
    int enough = f->free.count - 1;
    if (adapt(f, f->free.counts[enough]) <= 0 || new_bits(f) < wanted)
        return false;
    for (int too_few = -1; enough - too_few > 1;) {
        const int middle = (too_few + enough) / 2;
        if (adapt(f, f->free.counts[middle]) > 0 && new_bits(f) >= wanted)
            enough = middle;
        else
            too_few = middle;
    }
    adapt(f, f->free.counts[enough]);
    return true;
}

/* Returns the plan's highest code rate, or infinity if there is no plan. Settles the DM-RS ports.
 */
static float finish(const fitting *f)
{
    enum { CRC_BITS = 24 };
    ltea_pdsch_plan plan;
    ltea_grant as_sent = *f->grant;
    for (int q = 0; q < as_sent.codewords; q++)
        as_sent.tbs[q] = repeated_bits(f, q);
    if (!ltea_pdsch_plan_make(f->cell, &as_sent, f->tti, &plan, NULL))
        return INFINITY;
    f->grant->pilot_index = plan.grant.pilot_index;
    float rate = 0;
    for (int q = 0; q < f->grant->codewords; q++)
        rate = fmaxf(rate,
                     (float)(plan.formats[q].tbs + CRC_BITS) / (float)plan.formats[q].coded_bits);
    return rate;
}

static bool fit_new(fitting *f)
{
    const ltea_dl_demand *demand = &f->claim->demand;
    if (demand->queued_bytes <= SMALL_QUEUE_BYTES &&
        take_layers(f, fewest_layers(f), SMALL_QUEUE_MARGIN_DB) && hold_queue(f))
        f->claim->cautious = true;
    else if (take_layers(f, demand->least_bytes > 0 ? fewest_layers(f) : best_layers(f), 0))
        hold_queue(f);
    else
        return false;
    /* Rather than take a higher MCS in little room, or beside PSS and SSS, the block waits. */
    const bool roomy = 2 * most_prbs(f) > f->cell->n_prb &&
                       !(ltea_frame_subframe(ltea_frame_of(f->cell), f->tti) & LTEA_SUBFRAME_SYNC);
    while (roomy && new_bits(f) / 8 < demand->least_bytes && f->grant->mcs[0] < LAST_QPSK_MCS)
        set_mcs(f, 0, f->grant->mcs[0] + 1);
    return trim(f) && new_bits(f) / 8 >= demand->least_bytes && finish(f) <= LTEA_MAX_CODE_RATE;
}

static bool repeats_second_alone(const fitting *f)
{
    return f->grant->codewords == 1 && f->claim->process->blocks[0].transmissions == 0;
}

/* Returns whether the DCI states the size of each repeated block on so many PRBs. */
static bool adapt_repeat(const fitting *f, int count)
{
    f->grant->first_block = repeats_second_alone(f);
    return adapt(f, count) > 0 &&
           ltea_harq_tx_state_sizes(f->claim->harq, f->claim->process, f->grant);
}

/* The last resort for a block of unknown size: the layers and the PRB count that it first had. */
static bool repeat_first_shape(const fitting *f)
{
    const ltea_grant *first = &f->claim->process->first;
    const int count = ltea_grant_prb_count(first);
    int i = 0;
    while (i < f->free.count && f->free.counts[i] != count)
        i++;
    if (i == f->free.count || f->share || first->mode != f->blank.mode ||
        (f->claim->by_1a && first->layers > 1))
        return false;
    f->claim->decision = (ltea_decision){.grant = f->blank};
    f->grant->layers = first->layers;
    f->grant->codewords = first->codewords;
    f->grant->pmi = first->pmi;
    f->grant->data_mapping = first->data_mapping;
    ltea_grant_follow_cell(f->cell, f->grant);
    f->grant->first_block = repeats_second_alone(f);
    memcpy(f->grant->mcs, first->mcs, sizeof first->mcs);
    ltea_dl_take_prbs(f->cell, &f->free, count, f->grant);
    return ltea_pilots_alone(f->cell, &f->rules.rules, f->kept_pilots, f->grant) &&
           ltea_harq_tx_state_sizes(f->claim->harq, f->claim->process, f->grant);
}

/* A repeat follows the latest report, on as many PRBs as its first transmission had, where its old
 * MCS mostly states its size. Only a UE that has sent a NACK can do without that
 * (TS 36.213 7.1.7.2). */
static bool fit_repeat(fitting *f)
{
    const ltea_tx_process *p = f->claim->process;
    const ltea_dl_demand *demand = &f->claim->demand;
    const bool both = p->blocks[0].transmissions > 0 && p->blocks[1].transmissions > 0;
    const bool with_new = demand->queued_bytes > 0 && demand->least_bytes == 0;
    if (!take_layers(f, both || with_new ? best_layers(f) : fewest_layers(f), 0))
        return repeat_first_shape(f) && trim(f) && isfinite(finish(f));
    f->grant->first_block = repeats_second_alone(f);
    bool known = true;
    for (int q = 0; q < f->grant->codewords; q++)
        known =
            known && (!repeated_bits(f, q) || p->blocks[ltea_grant_block(f->grant, q)].nacks > 0);

    const int wanted = ltea_grant_prb_count(&p->first);
    int i = 0;
    while (i < f->free.count - 1 && f->free.counts[i] < wanted)
        i++;
    if (known) {
        adapt_repeat(f, f->free.counts[i]);
        return 2 * f->free.counts[i] >= wanted && trim(f) && isfinite(finish(f));
    }
    while (i < f->free.count && (f->free.counts[i] < wanted || !adapt_repeat(f, f->free.counts[i])))
        i++;
    return (i < f->free.count || repeat_first_shape(f)) && trim(f) && isfinite(finish(f));
}

bool ltea_dl_fit_grant(const ltea_dl_scheduler *s, const bool *taken, int cfi,
                       const ltea_dl_share *share, ltea_dl_claim *claim)
{
    const int category = claim->demand.fall_back ? 0 : claim->ue->config.ue.category;
    fitting f = {.cell = &s->cell,
                 .tti = s->pdcch.tti,
                 .claim = claim,
                 .grant = &claim->decision.grant,
                 .share = share,
                 .blank = ltea_dl_blank_grant(s, cfi, claim),
                 .rules = ltea_dl_rules(s, claim->ue),
                 .kept_pilots = ltea_dl_kept_pilots(s, claim),
                 .limits = ltea_limits_of_category(category)};
    /* The members of a pairing all start from the lowest RBG, so that short queues overlap too. */
    if (claim->by_1a)
        ltea_dl_longest_run(&s->cell, taken, &f.free);
    else
        ltea_dl_free_rbgs(&s->cell, f.blank.prbs, taken, share ? NULL : &claim->ue->link.report,
                          &f.free);
    claim->cautious = claim->by_1a;
    return f.free.count > 0 &&
           (ltea_dl_repeats(claim, claim->process) ? fit_repeat(&f) : fit_new(&f));
}
