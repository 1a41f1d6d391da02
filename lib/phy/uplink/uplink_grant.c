#include <ltea/codebook.h>
#include <ltea/mcs.h>
#include <ltea/uplink_grant.h>

#include "base/base.h"
#include "uplink/shift_fields.h"
#include "uplink/uci.h"

/* TS 36.211 table 5.5.2.1.1-1: by field and layer, the shift and the OCC's second sign. */
static const int LTE_SHIFTS[8][LTEA_MAX_UPLINK_LAYERS] = {
    {0, 6, 3, 9},  {6, 0, 9, 3},  {3, 9, 6, 0},  {4, 10, 7, 1},
    {2, 8, 5, 11}, {8, 2, 11, 5}, {10, 4, 1, 7}, {9, 3, 0, 6}};
static const int LTE_OCCS[8][LTEA_MAX_UPLINK_LAYERS] = {
    {1, 1, -1, -1}, {-1, -1, 1, 1},   {-1, -1, 1, 1},   {1, 1, 1, 1},
    {1, 1, 1, 1},   {-1, -1, -1, -1}, {-1, -1, -1, -1}, {1, 1, -1, -1}};

/* The other modes: pilots for each increment, and pilots before the OCC flips. */
static const struct {
    int per_shift, per_occ;
} MODES[] = {[LTEA_SHIFTS_LTE] = {1, 4},
             [LTEA_SHIFTS_SHIFT] = {1, 4},
             [LTEA_SHIFTS_OCC_FIRST] = {2, 1},
             [LTEA_SHIFTS_AND_OCC] = {1, 1},
             [LTEA_SHIFTS_AND_PAIRS] = {1, 2}};

ltea_uplink_grant ltea_uplink_grant_default(void)
{
    return (ltea_uplink_grant){.rnti = 100,
                               .serving_cell = LTEA_AUTO,
                               .n_prb = 6,
                               .layers = 1,
                               .codewords = 1,
                               .ports = 1,
                               .data = true,
                               .mcs = {10, 10},
                               .qam64 = true,
                               .harq_process = LTEA_AUTO,
                               .first_shift = LTEA_AUTO,
                               .delta = 3,
                               .ack_offset = 9,
                               .ri_offset = 6,
                               .cqi_offset = 6};
}

int ltea_shift_field_of(int first_shift)
{
    int field = LTEA_SHIFT_FIELDS - 1;
    while (field >= 0 && LTE_SHIFTS[field][0] != first_shift)
        field--;
    return field;
}

ltea_uplink_pilots ltea_uplink_pilots_of(const ltea_uplink_grant *grant)
{
    ltea_uplink_pilots pilots = {.count = grant->per_antenna || grant->diversity ? grant->ports
                                                                                 : grant->layers};
    const int first =
        grant->first_shift == LTEA_AUTO ? LTE_SHIFTS[grant->cs_field][0] : grant->first_shift;
    for (int t = 0; t < pilots.count; t++) {
        if (grant->shift_mode == LTEA_SHIFTS_LTE) {
            pilots.shift[t] = LTE_SHIFTS[grant->cs_field][t];
            pilots.cover[t] = grant->occ || grant->ports > 1 ? LTE_OCCS[grant->cs_field][t] : 1;
        } else {
            pilots.shift[t] = (first + t / MODES[grant->shift_mode].per_shift * grant->delta) %
                              LTEA_CYCLIC_SHIFTS;
            pilots.cover[t] = t / MODES[grant->shift_mode].per_occ % 2 ? -1 : 1;
        }
        pilots.shift[t] = (pilots.shift[t] + grant->serving_shift) % LTEA_CYCLIC_SHIFTS;
    }
    return pilots;
}

bool ltea_uplink_width_allowed(int n_prb)
{
    for (int factor = 2; n_prb > 0 && factor <= 5; factor++) {
        while (n_prb % factor == 0)
            n_prb /= factor;
    }
    return n_prb == 1;
}

static bool check_width(const ltea_uplink_grant *grant, ltea_error *error)
{
    if (!ltea_check_range(error, "n_prb", grant->n_prb, 1, LTEA_MAX_PRB))
        return false;
    if (!ltea_uplink_width_allowed(grant->n_prb))
        return ltea_fail(error, "n_prb is %d; an uplink grant's must be a product of 2, 3 and 5",
                         grant->n_prb);
    if (grant->comb != 0 && grant->n_prb % 2 != 0)
        return ltea_fail(error, "n_prb is %d; with a comb it must be even", grant->n_prb);
    return true;
}

static bool check_ranges(const ltea_uplink_grant *g, ltea_error *error)
{
    if (!g->data && g->layers > 2)
        return ltea_fail(error, "layers is %d; without data it must be 1 or 2", g->layers);
    if (g->diversity && (g->layers != 1 || g->ports < 2 || g->pmi != 0))
        return ltea_fail(error, "transmit diversity needs one layer, 2 or 4 ports, and pmi 0");
    return ltea_check_range(error, "rnti", g->rnti, 1, 0xFFFF) &&
           ltea_check_range(error, "serving_cell", g->serving_cell, LTEA_AUTO, 503) &&
           ltea_check_range(error, "prb_start", g->prb_start, 0, LTEA_MAX_PRB - 1) &&
           ltea_check_range(error, "hopping", g->hopping, 0, LTEA_HOP_PATTERN) &&
           ltea_check_range(error, "layers", g->layers, 1, LTEA_MAX_UPLINK_LAYERS) &&
           ltea_check_range(error, "codewords", g->codewords, g->layers > 2 ? 2 : 1,
                            g->layers > 1 && g->data ? 2 : 1) &&
           ltea_check_range(error, "harq_process", g->harq_process, LTEA_AUTO,
                            LTEA_HARQ_PROCESSES - 1) &&
           ltea_check_range(error, "first_block", g->first_block, 0, g->codewords == 1) &&
           ltea_check_range(error, "shift_mode", g->shift_mode, 0, LTEA_SHIFTS_AND_PAIRS) &&
           ltea_check_range(error, "cs_field", g->cs_field, 0, 7) &&
           ltea_check_range(error, "first_shift", g->first_shift, LTEA_AUTO,
                            LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "delta", g->delta, 1, LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "serving_shift", g->serving_shift, 0, LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "comb", g->comb, 0, 2) &&
           ltea_check_range(error, "ack_bits", g->ack_bits, 0, LTEA_MAX_UCI_BITS) &&
           ltea_check_range(error, "ri_bits", g->ri_bits, 0, LTEA_MAX_UCI_BITS) &&
           ltea_check_range(error, "cqi_bits", g->cqi_bits, !g->data, LTEA_MAX_PUSCH_CQI_BITS) &&
           ltea_check_range(error, "ack_offset", g->ack_offset, 0, 14) &&
           ltea_check_range(error, "ri_offset", g->ri_offset, 0, 12) &&
           ltea_check_range(error, "cqi_offset", g->cqi_offset, 2, 15) &&
           ltea_check_range(error, "least_cqi_bits", g->least_cqi_bits, 0,
                            LTEA_MAX_PUSCH_CQI_BITS) &&
           ltea_check_range(error, "initial_prb", g->initial_prb, 0, LTEA_MAX_PRB) &&
           ltea_check_range(error, "initial_symbols", g->initial_symbols, 0, LTEA_MAX_SYMBOLS - 2);
}

bool ltea_uplink_grant_check_fields(const ltea_uplink_grant *grant, ltea_error *error)
{
    ltea_cf matrix[LTEA_MAX_UPLINK_LAYERS * LTEA_MAX_UPLINK_LAYERS];
    if (!check_ranges(grant, error) || !check_width(grant, error) ||
        !ltea_uplink_codebook_matrix(grant->ports, grant->layers, grant->pmi, matrix, error))
        return false;
    for (int q = 0; q < grant->codewords; q++) {
        if (!ltea_uplink_mcs(ltea_pusch_mcs(grant, q), true, &(int){0}, &(int){0}, error) ||
            !ltea_check_range(error, "rv", grant->rv[q], 0, 3) ||
            !ltea_check_range(error, "ndi", grant->ndi[q], 0, 1) ||
            !ltea_check_range(error, "tbs", grant->tbs[q], 0, LTEA_MAX_TBS))
            return false;
    }
    return true;
}

int ltea_uplink_grant_tbs(const ltea_uplink_grant *grant, int codeword, ltea_error *error)
{
    ltea_layer_mapping mapping;
    int q_m = 0;
    int i_tbs = 0;
    if (!ltea_layer_mapping_lte(grant->layers, grant->codewords, &mapping, error) ||
        !ltea_check_range(error, "codeword", codeword, 0, grant->codewords - 1) ||
        !ltea_uplink_mcs(ltea_pusch_mcs(grant, codeword), grant->qam64, &q_m, &i_tbs, error))
        return -1;
    if (!grant->data || grant->tbs[codeword] != 0)
        return grant->data ? grant->tbs[codeword] : 0;
    return ltea_transport_block_size(i_tbs, grant->n_prb, mapping.layers_of[codeword], error);
}
