#include <ltea/codebook.h>
#include <ltea/frame.h>
#include <ltea/mcs.h>
#include <ltea/sequence.h>
#include <ltea/uplink_grant.h>

#include "base/base.h"
#include "fec/segmentation.h"
#include "grid/numerology.h"
#include "uplink/pusch_procedures.h"
#include "uplink/uci.h"

/* TS 36.213 tables 8.6.3-1 to -3, in eighths. */
static const int ACK_BETA[] = {16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160, 248, 400, 640, 1008};
static const int RI_BETA[] = {10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160};
static const int CQI_BETA[] = {0, 0, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25, 28, 32, 40, 50};

/* Type 2 hopping, TS 36.211 5.3.4. `step` is its i, the slot or the subframe of the frame. One
 * sub-band is mirrored in the `odd` slots or transmissions. */
static int pattern_prb(const ltea_cell *cell, int step, bool odd, int vrb)
{
    const int subbands = cell->pusch_subbands;
    const int margin = subbands > 1 ? (cell->pusch_hopping_offset + 1) / 2 : 0;
    const int size = (cell->n_prb - 2 * margin) / subbands;
    uint8_t c[20 * 10];
    ltea_gold_bits(cell->cell_id, 0, LENGTH(c), c);
    int hop = 0;
    for (int i = 0; subbands > 1 && i <= step; i++) {
        int sum = 0;
        for (int k = 9; k >= 1; k--)
            sum = 2 * sum + c[10 * i + k];
        hop = (hop + (subbands == 2 ? sum : sum % (subbands - 1) + 1)) % subbands;
    }
    const int mirrored = subbands > 1 ? c[10 * step] : odd;
    vrb -= margin;
    if (vrb < 0 || vrb >= size * subbands)
        return -1;
    return (vrb + hop * size + (size - 1 - 2 * (vrb % size)) * mirrored) % (size * subbands) +
           margin;
}

/* With `by_subframe`, the two places are those of the even and of the odd transmissions. */
static bool find_prbs(ltea_pusch_plan *plan, bool by_subframe, ltea_error *error)
{
    const ltea_cell *cell = plan->cell;
    const ltea_uplink_grant *grant = &plan->grant;
    if (!ltea_check_range(error, "the grant's n_prb", grant->n_prb, 1, cell->n_prb) ||
        !ltea_check_range(error, "prb_start", grant->prb_start, 0, cell->n_prb - grant->n_prb))
        return false;
    const int margin = (cell->pusch_hopping_offset + 1) / 2;
    const int band = cell->n_prb - 2 * margin - cell->n_prb % 2; /* TS 36.213 8.4 */
    const int jumps[] = {[LTEA_HOP_HALF] = band / 2,
                         [LTEA_HOP_QUARTER] = band / 4,
                         [LTEA_HOP_MINUS_QUARTER] = band - band / 4};
    for (int slot = 0; slot < 2; slot++) {
        int lowest = cell->n_prb;
        int highest = -1;
        const int step = by_subframe ? plan->tti % 10 : 2 * (plan->tti % 10) + slot;
        for (int vrb = grant->prb_start; vrb < grant->prb_start + grant->n_prb; vrb++) {
            int prb = vrb;
            if (grant->hopping == LTEA_HOP_PATTERN)
                prb = pattern_prb(cell, step, slot, vrb);
            else if (grant->hopping != LTEA_HOP_NONE && slot == 1)
                prb = vrb < margin || vrb >= margin + band
                          ? -1
                          : (vrb - margin + jumps[grant->hopping]) % band + margin;
            lowest = min_int(lowest, prb);
            highest = max_int(highest, prb);
        }
        if (lowest < 0 || highest - lowest != grant->n_prb - 1)
            return ltea_fail(error,
                             "prb_start is %d and n_prb %d; when these hop, they leave the hopping "
                             "band or are split",
                             grant->prb_start, grant->n_prb);
        plan->first_prb[slot] = lowest;
    }
    return true;
}

bool ltea_pusch_hop_by_subframe(const ltea_cell *cell, int tti, int repeats,
                                ltea_uplink_grant *grant, ltea_error *error)
{
    ltea_pusch_plan plan = {.cell = cell, .grant = *grant, .tti = tti};
    if (!find_prbs(&plan, true, error))
        return false;
    grant->prb_start = plan.first_prb[repeats % 2];
    grant->hopping = LTEA_HOP_NONE;
    return true;
}

static void find_symbols(ltea_pusch_plan *plan)
{
    const int per_slot = ltea_symbols(plan->cell) / 2;
    const int shortened = (int)(plan->cell->shortened_subframes >> plan->tti % 10 & 1);
    plan->pilot_symbol[0] = per_slot - 4;
    plan->pilot_symbol[1] = 2 * per_slot - 4;
    for (int l = 0; l < 2 * per_slot - shortened; l++) {
        if (l % per_slot != plan->pilot_symbol[0])
            plan->symbol[plan->symbols++] = l;
    }
}

/* The sum of K_r. */
static int64_t block_bits(const ltea_sch_format *format)
{
    int64_t sum = 0;
    ltea_code_block blocks[MAX_CODE_BLOCKS];
    for (int i = ltea_code_blocks(format, blocks); i > 0; i--)
        sum += blocks[i - 1].k;
    return sum;
}

int ltea_pusch_csi_load(const ltea_uplink_grant *g)
{
    return ceil_div(g->ri_bits * RI_BETA[g->ri_offset] +
                        ltea_cqi_bits_with_crc(g->cqi_bits) * CQI_BETA[g->cqi_offset],
                    8);
}

static int ceil_share(int64_t numerator, int64_t denominator, int most)
{
    const int64_t share = denominator > 0 ? (numerator + denominator - 1) / denominator : most;
    return share < most ? (int)share : most;
}

static int64_t initial_res(const ltea_pusch_plan *plan)
{
    const ltea_uplink_grant *g = &plan->grant;
    return (int64_t)LTEA_PRB_SUBCARRIERS * (g->initial_prb ? g->initial_prb : g->n_prb) *
           (g->initial_symbols ? g->initial_symbols : plan->symbols);
}

/* Q' for ACK or RI, TS 36.212 5.2.2.6 and 5.2.4.1. */
static int short_field_symbols(const ltea_pusch_plan *plan, int bits, int beta)
{
    const ltea_uplink_grant *g = &plan->grant;
    const int most = 4 * plan->subcarriers;
    if (!g->data)
        return ceil_share(
            (int64_t)bits * plan->subcarriers * plan->symbols * beta,
            (int64_t)CQI_BETA[g->cqi_offset] *
                ltea_cqi_bits_with_crc(g->least_cqi_bits ? g->least_cqi_bits : g->cqi_bits),
            most);
    if (g->codewords == 1)
        return ceil_share(bits * initial_res(plan) * beta, 8 * block_bits(plan->formats), most);
    const int least =
        bits <= 2 ? bits : ceil_div(2 * bits, min_int(plan->formats[0].q_m, plan->formats[1].q_m));
    return max_int(
        least, ceil_share(bits * initial_res(plan) * beta,
                          8 * (block_bits(plan->formats) + block_bits(plan->formats + 1)), most));
}

static bool share_symbols(ltea_pusch_plan *plan, ltea_error *error)
{
    const ltea_uplink_grant *g = &plan->grant;
    plan->ack_symbols = short_field_symbols(plan, g->ack_bits, ACK_BETA[g->ack_offset]);
    plan->ri_symbols = short_field_symbols(plan, g->ri_bits, RI_BETA[g->ri_offset]);
    plan->cqi_codeword = g->codewords == 2 && g->mcs[1] > g->mcs[0];
    const int room = plan->symbols * plan->subcarriers - plan->ri_symbols;
    plan->cqi_symbols = !g->data
                            ? room
                            : ceil_share(ltea_cqi_bits_with_crc(g->cqi_bits) * initial_res(plan) *
                                             CQI_BETA[g->cqi_offset],
                                         8 * block_bits(plan->formats + plan->cqi_codeword), room);
    if (g->data && plan->cqi_symbols == room)
        return ltea_fail(error, "cqi_bits is %d, which leaves no room for data on %d PRB",
                         g->cqi_bits, g->n_prb);
    for (int q = 0; q < g->codewords; q++) {
        ltea_sch_format *format = &plan->formats[q];
        format->coded_bits =
            (room - (q == plan->cqi_codeword) * plan->cqi_symbols) * format->q_m * format->layers;
    }
    return true;
}

static bool check_serving_shift(const ltea_cell *cell, int serving_shift, ltea_error *error)
{
    if (serving_shift == 0)
        return true;
    const int n1 = (ltea_cell_shift(cell->cyclic_shift) + serving_shift) % LTEA_CYCLIC_SHIFTS;
    for (int field = 0; field < 8; field++) {
        if (ltea_cell_shift(field) == n1)
            return true;
    }
    return ltea_fail(error,
                     "serving_shift is %d, which gives an n1 of %d; no cell can broadcast that",
                     serving_shift, n1);
}

bool ltea_pusch_plan_make(const ltea_cell *cell, const ltea_uplink_grant *grant, int tti,
                          ltea_pusch_plan *plan, ltea_error *error)
{
    if (!ltea_fdd_check(cell, "PUSCH", error) || !ltea_check_tti(tti, error) ||
        !ltea_uplink_grant_check_fields(grant, error) ||
        !check_serving_shift(cell, grant->serving_shift, error))
        return false;
    *plan = (ltea_pusch_plan){.cell = cell,
                              .grant = *grant,
                              .tti = tti,
                              .subcarriers = grant->n_prb * LTEA_PRB_SUBCARRIERS,
                              .pilots = ltea_uplink_pilots_of(grant)};
    if (!find_prbs(plan, false, error))
        return false;
    find_symbols(plan);
    ltea_uplink_codebook_matrix(grant->ports, grant->layers, grant->pmi, plan->precoder, NULL);
    ltea_layer_mapping_lte(grant->layers, grant->codewords, &plan->mapping, NULL);
    const int cell_id = grant->serving_cell == LTEA_AUTO ? cell->cell_id : grant->serving_cell;
    for (int q = 0; q < grant->codewords; q++) {
        ltea_sch_format *format = &plan->formats[q];
        int i_tbs = 0;
        ltea_uplink_mcs(ltea_pusch_mcs(grant, q), grant->qam64, &format->q_m, &i_tbs, NULL);
        format->tbs = ltea_uplink_grant_tbs(grant, q, error);
        format->layers = plan->mapping.layers_of[q];
        format->coded_bits = format->q_m * format->layers;
        format->rv = grant->rv[q];
        plan->scrambling[q] = (uint32_t)grant->rnti << 14 | q << 13 | tti % 10 << 9 | cell_id;
        if (format->tbs < 0 || (grant->data && !ltea_sch_format_check(format, error)))
            return false;
    }
    return share_symbols(plan, error);
}

bool ltea_check_pusch_plan(const ltea_cell *cell, const ltea_pusch_plan *plan, ltea_error *error)
{
    const int end = max_int(plan->first_prb[0], plan->first_prb[1]) + plan->grant.n_prb;
    return ltea_check_same_grid(cell, plan->cell, "the plan", error) &&
           (end <= cell->n_prb ||
            ltea_fail(error, "the plan has PRBs beyond the %d of its cell", cell->n_prb));
}

bool ltea_pusch_plans_overlap(const ltea_pusch_plan *a, const ltea_pusch_plan *b)
{
    for (int slot = 0; slot < 2; slot++) {
        if (a->first_prb[slot] < b->first_prb[slot] + b->grant.n_prb &&
            b->first_prb[slot] < a->first_prb[slot] + a->grant.n_prb)
            return true;
    }
    return false;
}
