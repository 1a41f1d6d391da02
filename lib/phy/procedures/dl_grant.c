/* One UE's grant: its layers, its PRBs and its MCS, for new blocks and for repeats. */
#include "procedures/dl_state.h"

#include "control/category.h"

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
    ltea_grant blank;
    ltea_scheduler_config rules;
    ltea_category_limits limits;
    /* The free PRBs, as the UE's DCI can name them. */
    bool free[LTEA_MAX_PRB];
    int count, counts[LTEA_MAX_PRB]; /* the sizes that an allocation can have, ascending */
    int short_rbg;                   /* the PRBs of the last RBG, if it is short and free; or 0 */
    float snr_db[LTEA_MAX_LAYERS];   /* of the grant's layers */
} fitting;

/* DCI 1A names any run of PRBs. */
static void find_longest_run(fitting *f, const bool *taken)
{
    int first = 0;
    for (int prb = 0, run = 0; prb < f->cell->n_prb; prb++) {
        run = taken[prb] ? 0 : run + 1;
        first = run > f->count ? prb + 1 - run : first;
        f->count = max_int(f->count, run);
    }
    for (int i = 0; i < f->count; i++) {
        f->free[first + i] = true;
        f->counts[i] = i + 1;
    }
}

/* The other formats name any set of whole RBGs. */
static void find_rbgs(fitting *f, const bool *taken)
{
    const int size = ltea_rbg_size(f->cell);
    ltea_grant band = f->blank;
    ltea_grant_avoid_broadcast(f->cell, f->tti, &band);
    int whole = 0;
    for (int first = 0; first < f->cell->n_prb; first += size) {
        const int length = min_int(size, f->cell->n_prb - first);
        if (!band.prbs[first] || memchr(taken + first, true, length))
            continue;
        memset(f->free + first, true, length);
        whole += length == size;
        f->short_rbg = length % size;
    }
    for (int rbgs = 0; rbgs <= whole; rbgs++) {
        if (rbgs > 0)
            f->counts[f->count++] = rbgs * size;
        if (f->short_rbg)
            f->counts[f->count++] = rbgs * size + f->short_rbg;
    }
}

static void take_prbs(const fitting *f, int count)
{
    const int n_prb = f->cell->n_prb;
    const int at_the_end = f->short_rbg && count % ltea_rbg_size(f->cell) ? f->short_rbg : 0;
    int left = count - at_the_end;
    for (int prb = 0; prb < n_prb; prb++)
        f->grant->prbs[prb] = prb >= n_prb - at_the_end || (f->free[prb] && left-- > 0);
}

static void take_layers(fitting *f, int layers, float margin_db)
{
    const ltea_dl_ue *ue = f->claim->ue;
    f->claim->decision = (ltea_decision){.grant = f->blank};
    if (f->claim->by_1a) {
        f->snr_db[0] = ltea_dl_diversity_snr(ue) - margin_db;
        return;
    }
    ltea_adaptation_take_layers(f->cell, &f->rules, &ue->link, layers, &f->claim->decision,
                                f->snr_db);
    for (int layer = 0; layer < layers; layer++)
        f->snr_db[layer] += ue->link.offset_db[0] - margin_db;
}

/* Gives the grant so many PRBs and the MCS that the link carries there. Returns the bits that it is
 * expected to deliver, or 0 if it cannot be sent. */
static float adapt(const fitting *f, int count)
{
    take_prbs(f, count);
    return ltea_choose_mcs(f->cell, &f->rules, f->tti, f->snr_db, f->grant);
}

static int fewest_layers(const fitting *f)
{
    return f->claim->by_1a ? 1 : f->claim->ue->fewest_layers;
}

static int best_layers(fitting *f)
{
    const ltea_csi_report *report = &f->claim->ue->link.report;
    if (f->claim->by_1a || report->rank == 1)
        return 1;
    int best = report->rank;
    float most = 0;
    for (int layers = report->rank; layers > 0;
         layers = ltea_adaptation_fewer_layers(report, f->blank.mode, layers)) {
        take_layers(f, layers, 0);
        const float bits = adapt(f, f->counts[f->count - 1]);
        best = bits > most ? layers : best;
        most = fmaxf(most, bits);
    }
    return best;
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

/* Lowers the MCS of new blocks, the higher one first, until the UE's category can take them, and
 * then while they still hold the queue. Returns whether they are within the category. */
static bool trim(const fitting *f)
{
    ltea_grant *g = f->grant;
    const int wanted = wanted_bits(f);
    int repeated = 0;
    for (int q = 0; q < g->codewords; q++) {
        repeated += repeated_bits(f, q);
        while (!repeated_bits(f, q) && g->mcs[q] > 0 &&
               ltea_grant_tbs(g, q, NULL) > f->limits.block_bits)
            g->mcs[q]--;
    }
    for (;;) {
        int highest = -1;
        for (int q = 0; q < g->codewords; q++) {
            if (!repeated_bits(f, q) && g->mcs[q] > (highest < 0 ? 0 : g->mcs[highest]))
                highest = q;
        }
        const bool within = repeated + new_bits(f) <= f->limits.subframe_bits;
        if (highest < 0)
            return within || new_bits(f) == 0;
        /* TS 36.213 table 7.1.7.2.1-1 has 328 bits for I_TBS 6 on one PRB, which cannot carry
         * them. So a step that makes the block larger is passed over. */
        const int mcs = g->mcs[highest];
        const int bits = new_bits(f);
        do {
            g->mcs[highest]--;
        } while (g->mcs[highest] > 0 && new_bits(f) > bits);
        if (within && new_bits(f) < wanted) {
            g->mcs[highest] = mcs;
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
    int enough = f->count - 1;
    if (adapt(f, f->counts[enough]) <= 0 || new_bits(f) < wanted)
        return false;
    for (int too_few = -1; enough - too_few > 1;) {
        const int middle = (too_few + enough) / 2;
        if (adapt(f, f->counts[middle]) > 0 && new_bits(f) >= wanted)
            enough = middle;
        else
            too_few = middle;
    }
    adapt(f, f->counts[enough]);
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
    const bool small = demand->queued_bytes <= SMALL_QUEUE_BYTES;
    if (small)
        take_layers(f, fewest_layers(f), SMALL_QUEUE_MARGIN_DB);
    if (small && hold_queue(f)) {
        f->claim->cautious = true;
    } else {
        take_layers(f, demand->least_bytes > 0 ? fewest_layers(f) : best_layers(f), 0);
        hold_queue(f);
    }
    /* Rather than take a higher MCS in little room, or beside PSS and SSS, the block waits. */
    const bool roomy = 2 * f->counts[f->count - 1] > f->cell->n_prb &&
                       !(ltea_frame_subframe(ltea_frame_of(f->cell), f->tti) & LTEA_SUBFRAME_SYNC);
    while (roomy && new_bits(f) / 8 < demand->least_bytes && f->grant->mcs[0] < LAST_QPSK_MCS)
        f->grant->mcs[0]++;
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
    while (i < f->count && f->counts[i] != count)
        i++;
    if (i == f->count || first->mode != f->blank.mode || (f->claim->by_1a && first->layers > 1))
        return false;
    f->claim->decision = (ltea_decision){.grant = f->blank};
    f->grant->layers = first->layers;
    f->grant->codewords = first->codewords;
    f->grant->pmi = first->pmi;
    f->grant->cycled_ports = f->claim->by_1a ? 0 : f->claim->ue->config.ue.cycled_ports;
    f->grant->first_block = repeats_second_alone(f);
    memcpy(f->grant->mcs, first->mcs, sizeof first->mcs);
    take_prbs(f, count);
    return ltea_harq_tx_state_sizes(f->claim->harq, f->claim->process, f->grant);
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
    take_layers(f, both || with_new ? best_layers(f) : fewest_layers(f), 0);
    f->grant->first_block = repeats_second_alone(f);
    bool known = true;
    for (int q = 0; q < f->grant->codewords; q++)
        known =
            known && (!repeated_bits(f, q) || p->blocks[ltea_grant_block(f->grant, q)].nacks > 0);

    const int wanted = ltea_grant_prb_count(&p->first);
    int i = 0;
    while (i < f->count - 1 && f->counts[i] < wanted)
        i++;
    if (known) {
        adapt_repeat(f, f->counts[i]);
        return 2 * f->counts[i] >= wanted && trim(f) && isfinite(finish(f));
    }
    while (i < f->count && (f->counts[i] < wanted || !adapt_repeat(f, f->counts[i])))
        i++;
    return (i < f->count || repeat_first_shape(f)) && trim(f) && isfinite(finish(f));
}

bool ltea_dl_fit_grant(const ltea_dl_scheduler *s, const bool *taken, int cfi, ltea_dl_claim *claim)
{
    const ltea_dl_config *config = &claim->ue->config;
    fitting f = {.cell = &s->cell,
                 .tti = s->pdcch.tti,
                 .claim = claim,
                 .grant = &claim->decision.grant,
                 .blank = ltea_grant_default(&s->cell),
                 .rules = ltea_scheduler_config_default(),
                 .limits =
                     ltea_limits_of_category(claim->demand.fall_back ? 0 : config->ue.category)};
    f.rules.antennas = config->csi.ports;
    f.rules.data_mapping = config->data_mapping;
    f.blank.rnti = config->ue.rnti;
    f.blank.cfi = cfi;
    f.blank.subset = config->ue.subset;
    f.blank.mode = claim->by_1a ? min_int(s->cell.crs_ports, 2) : config->ue.mode;
    f.blank.fallback_from = claim->by_1a ? config->ue.mode : 0;
    f.blank.soft_buffer_bits = ltea_ue_soft_buffer_bits(&config->ue, config->ue.mode);
    if (ltea_grant_uses_crs(&f.blank))
        f.blank.power_db = ltea_dl_crs_data_power_db(&s->cell, config);
    (claim->by_1a ? find_longest_run : find_rbgs)(&f, taken);
    claim->cautious = claim->by_1a;
    return f.count > 0 && (ltea_dl_repeats(claim, claim->process) ? fit_repeat(&f) : fit_new(&f));
}
