/* The sender's HARQ entity. The standard leaves the base station's choices open. These are made so
 * that a UE which follows TS 36.321 5.3.2.2 recovers from a missed DCI. */
#include "link/harq_tx.h"

#include <ltea/dci.h>

#include "control/dci_2c.h"
#include "control/dci_grant.h"
#include "link/front_end.h"

/* How many grants a repeat lets go by while it waits for one that can tell the UE its size, and how
 * many turns of its process a second block waits for the end of a fall-back to DCI 1A. */
enum { PATIENCE = 8 };

typedef ltea_tx_block block;
typedef ltea_tx_process process;

/* The part of a downlink or an uplink grant that HARQ works on. The arrays are by codeword. */
typedef struct {
    int rnti, codewords;
    int block[LTEA_MAX_CODEWORDS], new_tbs[LTEA_MAX_CODEWORDS];
    int *harq_process, *mcs, *tbs, *rv, *ndi;
    const uint8_t **payloads;
} grant_view;

ltea_harq_tx *ltea_harq_tx_create(const ltea_cell *cell, const ltea_harq_config *config,
                                  ltea_error *error)
{
    const int most = or_default(config->max_transmissions, 1);
    bool valid = ltea_cell_check(cell, error) &&
                 (most == 1 || ltea_fdd_check(cell, "a sender's HARQ with feedback", error)) &&
                 ltea_check_range(error, "max_transmissions", most, 1, LTEA_MAX_TRANSMISSIONS) &&
                 ltea_check_range(error, "the length of rv_order", config->rv_count, 0,
                                  LTEA_MAX_TRANSMISSIONS);
    for (int i = 0; valid && i < config->rv_count; i++)
        valid = ltea_check_range(error, "rv_order", config->rv_order[i], 0, 3);
    if (!valid)
        return NULL;
    const int size = ltea_max_block_bytes(cell);
    ltea_harq_tx *h = ltea_create(sizeof *h + (size_t)LTEA_HARQ_BLOCKS * size, error);
    if (!h)
        return NULL;
    h->cell = *cell;
    h->config = *config;
    h->config.max_transmissions = most;
    h->awaited = most > 1;
    ltea_harq_tx_reset(h);
    return h;
}

void ltea_harq_tx_reset(ltea_harq_tx *h)
{
    memset(h->processes, 0, sizeof h->processes);
    h->status = (ltea_harq_tx_status){0};
    for (int i = 0; i < LTEA_HARQ_BLOCKS; i++)
        h->processes[i / 2].blocks[i % 2].bytes = h->bytes + i * ltea_max_block_bytes(&h->cell);
}

void ltea_harq_tx_set_cell(ltea_harq_tx *h, const ltea_cell *cell)
{
    h->cell = *cell;
    for (process *p = h->processes; p < h->processes + LTEA_HARQ_PROCESSES; p++)
        p->first.pilot_index = p->first.data_mapping = LTEA_AUTO;
}

void ltea_harq_tx_destroy(ltea_harq_tx *harq)
{
    ltea_free(harq);
}

void ltea_harq_tx_await(ltea_harq_tx *harq, bool awaited)
{
    harq->awaited = awaited && harq->cell.duplex == LTEA_FDD;
}

static bool is_open(const process *p, int index)
{
    return p->blocks[index].transmissions > 0;
}

/* Whether a lone codeword is to carry the process's second block. */
static bool needs_second(const process *p, int codewords)
{
    return codewords == 1 && !is_open(p, 0) && is_open(p, 1);
}

process *ltea_harq_tx_choose(ltea_harq_tx *h, int64_t tti, unsigned passed, bool with_second)
{
    process *best = NULL;
    bool best_repeats = false;
    for (int i = 0; i < LTEA_HARQ_PROCESSES; i++) {
        process *p = &h->processes[i];
        const bool repeats = is_open(p, 0) || (with_second && is_open(p, 1));
        if (p->in_flight || (h->awaited && tti < p->free_from) || passed >> i & 1)
            continue;
        if (!best || (repeats == best_repeats ? p->free_from < best->free_from : repeats)) {
            best = p;
            best_repeats = repeats;
        }
    }
    return best;
}

int ltea_harq_tx_next_pilot_index(ltea_harq_tx *h, int64_t tti)
{
    const process *p = ltea_harq_tx_choose(h, tti, 0, true);
    return p && (is_open(p, 0) || is_open(p, 1)) ? p->first.pilot_index : LTEA_AUTO;
}

static int version(const ltea_harq_config *config, int number)
{
    return config->rv_count ? config->rv_order[number % config->rv_count]
                            : ltea_redundancy_version(number);
}

/* Returns the set of codewords with a new block, or -1. */
static int transmit(ltea_harq_tx *h, process *p, int64_t tti, const grant_view *g,
                    ltea_error *error)
{
    const int codewords = min_int(g->codewords, LTEA_MAX_CODEWORDS);
    for (int q = 0; q < codewords; q++) {
        if (!ltea_check_range(error, "tbs", g->new_tbs[q], 8, 8 * ltea_max_block_bytes(&h->cell)))
            return -1;
    }
    int new_blocks = 0;
    p->blocks[1].left_out++;
    for (int q = 0; q < codewords; q++) {
        block *b = p->on_codeword[q] = &p->blocks[g->block[q]];
        if (b->transmissions == 0) {
            *b = (block){b->bytes, g->new_tbs[q] / 8, !b->ndi, .first_tti = tti,
                         .order = count_bits(new_blocks)};
            b->has_data =
                h->config.source && h->config.source(h->config.context, g->rnti, b->bytes, b->size);
            g->rv[q] = h->config.rv_count ? version(&h->config, 0) : g->rv[q];
            h->status.blocks++;
            h->status.mcs_sum += g->mcs[q];
            new_blocks |= 1 << q;
        } else {
            /* After DTX the UE may have nothing, and only the first version decodes alone. */
            g->rv[q] = version(&h->config, p->unheard ? 0 : b->nacks);
            g->tbs[q] = 8 * b->size;
            h->status.retransmissions++;
        }
        b->transmissions += h->awaited;
        b->left_out = 0;
        g->ndi[q] = h->awaited ? b->ndi : g->ndi[q];
        g->payloads[q] = b->bytes;
    }
    *g->harq_process = h->config.max_transmissions > 1 ? (int)(p - h->processes) : LTEA_AUTO;
    p->ack_tti = ltea_frame_ack_tti(ltea_frame_of(&h->cell), tti);
    p->free_from = ltea_frame_grant_tti(ltea_frame_of(&h->cell), p->ack_tti);
    p->in_flight = h->awaited;
    p->codewords = g->codewords;
    p->passed_over = 0;
    return new_blocks;
}

/* DCI 1, 1A, 1B and 1D have only the first transport block (TS 36.213 7.1). */
static bool reaches_second(const ltea_cell *cell, int64_t tti, const ltea_grant *g)
{
    ltea_dci dci;
    if (!ltea_mode_has_two_blocks(g->mode) || g->fallback_from)
        return false;
    return g->layers > 1 || !ltea_grant_uses_crs(g) ||
           !ltea_dci_from_grant(cell, g, ltea_wrap_tti(tti), &dci, NULL) ||
           dci.format != LTEA_DCI_1A;
}

/* Under one MCS, a block that has had a NACK goes without its size, which the UE knows. */
static bool state_sizes_jointly(const process *p, ltea_grant *g)
{
    ltea_grant tried = *g;
    for (int step = 0; step < LTEA_JOINT_MCS_COUNT; step++) { /* the grant's own first */
        bool all = true;
        tried.mcs[0] = tried.mcs[1] = (g->mcs[0] + step) % LTEA_JOINT_MCS_COUNT;
        for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
            const block *b = &p->blocks[ltea_grant_block(g, q)];
            all = all && (b->transmissions == 0 || b->nacks > 0 ||
                          ltea_grant_tbs(&tried, q, NULL) == 8 * b->size);
        }
        if (all) {
            *g = tried;
            return true;
        }
    }
    return false;
}

bool ltea_harq_tx_state_sizes(const ltea_harq_tx *h, const process *p, ltea_grant *g)
{
    if (g->codewords == 2 && ltea_has_joint_mcs(&h->cell, g->mode))
        return state_sizes_jointly(p, g);
    bool all = true;
    for (int q = 0; q < g->codewords; q++) {
        const block *b = &p->blocks[ltea_grant_block(g, q)];
        if (b->transmissions == 0 || ltea_grant_tbs(g, q, NULL) == 8 * b->size)
            continue;
        const int mcs = ltea_mcs_for_size(g, q, 8 * b->size, 0);
        g->mcs[q] = mcs < 0 ? g->mcs[q] : mcs;
        all = all && mcs >= 0;
    }
    return all;
}

/* Gives an assignment the shape of an earlier grant, if that disturbs no other UE. */
static void restore(const ltea_grant *first, ltea_assignment *a)
{
    const ltea_grant now = a->grant;
    const bool same_layers = first->layers == now.layers && first->codewords == now.codewords &&
                             first->cycled_ports == now.cycled_ports &&
                             first->data_mapping == now.data_mapping;
    bool possible = first->mode == now.mode && first->distributed == now.distributed &&
                    (same_layers || !now.multi_user);
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++)
        possible = possible && first->prbs[prb] <= now.prbs[prb];
    if (possible && same_layers) {
        memcpy(a->grant.prbs, first->prbs, sizeof now.prbs);
        memcpy(a->grant.mcs, first->mcs, sizeof now.mcs);
        memcpy(a->grant.tbs, first->tbs, sizeof now.tbs);
        a->grant.qam256 = first->qam256;
    } else if (possible) {
        *a = (ltea_assignment){.grant = *first};
        a->grant.cfi = now.cfi;
        a->grant.report_mapping = now.report_mapping;
        a->grant.pilot_index = first->multi_user ? LTEA_AUTO : first->pilot_index;
        a->grant.multi_user = false;
        a->grant.shared_layers = a->grant.beam = 0;
        memset(a->grant.prb_layers, 0, sizeof a->grant.prb_layers);
        a->grant.latest_pmi = first->subbands ? first->latest_pmi : 0; /* it may be stale */
    }
}

/* Fits an assignment to a process. Returns false if the UE may then be unable to read it. */
static bool fit(const ltea_harq_tx *h, const process *p, bool with_second, ltea_assignment *a)
{
    const bool unknown = p->unheard && (is_open(p, 0) || (with_second && is_open(p, 1)));
    if (unknown)
        restore(&p->first, a);
    a->grant.first_block = with_second && needs_second(p, a->grant.codewords);
    return !unknown || ltea_harq_tx_state_sizes(h, p, &a->grant);
}

int ltea_harq_tx_pdsch(ltea_harq_tx *h, int64_t tti, ltea_assignment *assignment, ltea_error *error)
{
    ltea_grant *g = &assignment->grant;
    if (!ltea_check_long_tti(tti, error) || !ltea_grant_check_fields(g, error))
        return -1;
    ltea_grant_follow_cell(&h->cell, g);
    const bool with_second = reaches_second(&h->cell, tti, g);
    const ltea_assignment offered = *assignment;
    process *p = NULL;
    for (unsigned passed = 0;; passed |= 1U << (p - h->processes)) {
        *assignment = offered;
        p = ltea_harq_tx_choose(h, tti, passed, with_second);
        if (!p)
            return 0;
        if (fit(h, p, with_second, assignment) || p->passed_over++ >= PATIENCE)
            break;
    }
    return ltea_harq_tx_send(h, p, tti, assignment, error);
}

int ltea_harq_tx_send(ltea_harq_tx *h, process *p, int64_t tti, ltea_assignment *assignment,
                      ltea_error *error)
{
    ltea_grant *g = &assignment->grant;
    const ltea_grant shape = *g;
    grant_view view = {g->rnti, g->codewords, {0},   {0},    &g->harq_process,
                       g->mcs,  g->tbs,       g->rv, g->ndi, assignment->payloads};
    for (int q = 0; q < g->codewords; q++) {
        view.block[q] = ltea_grant_block(g, q);
        view.new_tbs[q] = ltea_grant_tbs(g, q, NULL);
    }
    const int new_blocks = transmit(h, p, tti, &view, error);
    if (new_blocks > 0)
        p->first = shape;
    assignment->new_blocks = new_blocks;
    p->multi_user = g->multi_user;
    return new_blocks < 0 ? -1 : g->codewords;
}

int ltea_harq_tx_pusch(ltea_harq_tx *h, int64_t tti, ltea_uplink_grant *g,
                       const uint8_t *payloads[LTEA_MAX_CODEWORDS], ltea_error *error)
{
    ltea_pusch_plan plan;
    if (!ltea_fdd_check(&h->cell, "the uplink", error) || !ltea_check_long_tti(tti, error) ||
        !ltea_pusch_plan_make(&h->cell, g, ltea_wrap_tti(tti), &plan, error))
        return -1;
    process *p = ltea_harq_tx_choose(h, tti, 0, true);
    if (!p)
        return 0;
    g->first_block = needs_second(p, g->codewords);
    const grant_view view = {g->rnti,
                             g->codewords,
                             {g->first_block, 1},
                             {plan.formats[0].tbs, plan.formats[1].tbs},
                             &g->harq_process,
                             g->mcs,
                             g->tbs,
                             g->rv,
                             g->ndi,
                             payloads};
    const int new_blocks = transmit(h, p, tti, &view, error);
    if (new_blocks == (1 << g->codewords) - 1) {
        p->initial_prb = g->n_prb;
        p->initial_symbols = plan.symbols;
    }
    if (h->awaited) {
        g->initial_prb = p->initial_prb;
        g->initial_symbols = p->initial_symbols;
    }
    return new_blocks < 0 ? -1 : g->codewords;
}

static ltea_harq_outcome settle(ltea_harq_tx *h, const process *p, block *b, int ack, bool last)
{
    const ltea_harq_outcome outcome = {
        ack, b->transmissions == 1, p->multi_user, ack < 1 && last, b->has_data, b->first_tti};
    b->nacks += ack == 0;
    h->status.failed_blocks += outcome.failed;
    if (ack == 1 || last)
        b->transmissions = 0;
    return outcome;
}

int ltea_harq_tx_settle(ltea_harq_tx *h, int64_t tti, int ack, int ack_bits,
                        ltea_harq_outcome *outcomes, const block **blocks)
{
    int count = 0;
    for (process *p = h->processes; p < h->processes + LTEA_HARQ_PROCESSES; p++) {
        if (!p->in_flight || p->ack_tti > tti)
            continue;
        p->in_flight = false;
        p->unheard = p->ack_tti < tti || ack < 0;
        /* One bit is sent as two equal ones, and a receiver that was not told hears both. */
        const int bits = p->codewords == 1 ? ack == (ack_bits == 2 ? 3 : 1) : ack * (ack_bits == 2);
        for (int q = 0; q < p->codewords; q++) {
            block *b = p->on_codeword[q];
            h->status.dtx += p->unheard;
            blocks[count] = b;
            outcomes[count++] =
                settle(h, p, b, p->unheard ? LTEA_DTX : bits >> (p->codewords - 1 - q) & 1,
                       b->transmissions >= h->config.max_transmissions);
        }
        if (is_open(p, 1) && p->blocks[1].left_out >= PATIENCE) {
            blocks[count] = &p->blocks[1];
            outcomes[count++] = settle(h, p, &p->blocks[1], LTEA_DTX, true);
        }
    }
    return count;
}

int ltea_harq_tx_feedback(ltea_harq_tx *h, int64_t tti, int ack, int ack_bits,
                          ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS])
{
    const block *blocks[LTEA_HARQ_BLOCKS];
    return ltea_harq_tx_settle(h, tti, ack, ack_bits, outcomes, blocks);
}

ltea_harq_tx_status ltea_harq_tx_status_of(const ltea_harq_tx *h)
{
    ltea_harq_tx_status status = h->status;
    for (int i = 0; i < LTEA_HARQ_BLOCKS; i++) {
        const process *p = &h->processes[i / 2];
        status.open_blocks += is_open(p, i % 2);
        status.open_with_data += is_open(p, i % 2) && p->blocks[i % 2].has_data;
        status.waiting += is_open(p, i % 2) && !p->in_flight;
    }
    return status;
}
