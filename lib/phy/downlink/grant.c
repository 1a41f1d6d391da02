#include <ltea/grant.h>

#include <ltea/cell_signals.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "downlink/cycling.h"

ltea_grant ltea_grant_default(const ltea_cell *cell)
{
    ltea_grant grant = {.rnti = 100,
                        .cfi = 1,
                        .layers = 1,
                        .codewords = 1,
                        .mcs = {10, 10},
                        .pilot_index = LTEA_AUTO,
                        .harq_process = LTEA_AUTO,
                        .report_mapping = LTEA_AUTO,
                        .mode = 9,
                        .power_db = NAN,
                        .pmi = LTEA_AUTO,
                        .data_mapping = LTEA_AUTO};
    for (int prb = 0; prb < min_int(cell->n_prb, LTEA_MAX_PRB); prb++)
        grant.prbs[prb] = true;
    ltea_grant_follow_cell(cell, &grant);
    return grant;
}

void ltea_grant_follow_cell(const ltea_cell *cell, ltea_grant *grant)
{
    const ltea_layer_mappings *own = &cell->layer_mappings;
    const int table = max_int(grant->data_mapping, LTEA_AUTO) - LTEA_MAPPING_OWN;
    for (int i = 0; i < LTEA_MAX_LAYERS; i++) {
        const ltea_layer_mapping *mapping = &own->data[i];
        if (table >= 0 && table < LTEA_MAPPING_TABLES && own->tables[table][i].codewords)
            mapping = &own->tables[table][i];
        grant->first_layers[i] = mapping->codewords == 2 ? mapping->layers_of[0] : 0;
    }
}

static bool mapping_of(const ltea_grant *grant, ltea_layer_mapping *mapping, ltea_error *error)
{
    if (!ltea_layer_mapping_lte(grant->layers, grant->codewords, mapping, error))
        return false;
    const int first = grant->first_layers[grant->layers - 1];
    if (grant->codewords == 2 && first > 0)
        *mapping = (ltea_layer_mapping){2, {first, grant->layers - first}, 0};
    return true;
}

bool ltea_grant_uses_crs(const ltea_grant *grant)
{
    return grant->mode <= 4;
}

int ltea_grant_block(const ltea_grant *grant, int codeword)
{
    return grant->codewords == 2 ? codeword ^ grant->swap : grant->first_block;
}

/* Link adaptation asks this for every MCS that it tries. A sum of bytes is one of whole vectors. */
int ltea_grant_prb_count(const ltea_grant *grant)
{
    const uint8_t *prbs = (const uint8_t *)grant->prbs;
    uint8_t count = 0;
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++)
        count += prbs[prb];
    return count;
}

int ltea_grant_ports(const ltea_grant *grant)
{
    return grant->cycled_ports ? grant->cycled_ports : grant->layers;
}

ltea_pilot_request ltea_grant_pilot_request(const ltea_grant *grant)
{
    return (ltea_pilot_request){ltea_grant_ports(grant), grant->cycled_ports ? 2 : grant->codewords,
                                grant->multi_user};
}

static bool check_codeword(const ltea_grant *grant, int q, ltea_error *error)
{
    const int last_with_size = grant->qam256 ? 27 : 28;
    if (!ltea_check_range(error, "mcs", grant->mcs[q], 0, grant->tbs[q] ? 31 : last_with_size) ||
        !ltea_check_range(error, "rv", grant->rv[q], 0, 3) ||
        !ltea_check_range(error, "ndi", grant->ndi[q], 0, 1) ||
        !ltea_check_range(error, "tbs", grant->tbs[q], 0, LTEA_MAX_TBS))
        return false;
    if (grant->tbs[q] % 8 != 0)
        return ltea_fail(error, "tbs is %d; it must be a multiple of 8", grant->tbs[q]);
    return true;
}

static bool check_mode(const ltea_grant *grant, ltea_error *error)
{
    static const int MOST_LAYERS[] = {[1] = 1, [2] = 1, [3] = 4, [4] = 4, [8] = 2, [9] = 8};
    const int mode = grant->mode;
    if (mode < 1 || mode >= LENGTH(MOST_LAYERS) || MOST_LAYERS[mode] == 0)
        return ltea_fail(error, "mode is %d; it must be 1, 2, 3, 4, 8 or 9", mode);
    if (grant->layers > MOST_LAYERS[mode])
        return ltea_fail(error, "layers is %d; in mode %d it must be 1 to %d", grant->layers, mode,
                         MOST_LAYERS[mode]);
    if (ltea_grant_uses_crs(grant) && (grant->cycled_ports || grant->multi_user ||
                                       grant->codewords + 1 < grant->layers - (grant->layers == 4)))
        return ltea_fail(
            error,
            "mode %d has no cycled_ports, no multi_user, and no codeword on more than two layers",
            mode);
    if (!ltea_grant_uses_crs(grant) && (grant->distributed || !isnan(grant->power_db)))
        return ltea_fail(error, "mode is %d; distributed and power_db are for modes 1 to 4", mode);
    if (grant->swap && (!ltea_grant_uses_crs(grant) || grant->codewords != 2))
        return ltea_fail(error, "swap is set; it needs two codewords in mode 3 or 4");
    if (grant->latest_pmi && (mode != 4 || (grant->pmi == LTEA_AUTO && !grant->subbands)))
        return ltea_fail(error, "latest_pmi is set; it needs mode 4 with a pmi or subband_pmi");
    const int from = grant->fallback_from;
    if (from && (mode > 2 || grant->qam256 || grant->first_block))
        return ltea_fail(error, "fallback_from is set; DCI 1A carries the first transport block in "
                                "mode 1 or 2, without qam256");
    if (from && (from < 1 || from >= LENGTH(MOST_LAYERS) || MOST_LAYERS[from] == 0))
        return ltea_fail(error, "fallback_from is %d; it must be 0, 1, 2, 3, 4, 8 or 9", from);
    return ltea_check_range(error, "distributed", grant->distributed, 0, 2) &&
           ltea_check_range(error, "latest_pmi", grant->latest_pmi, 0, 2) &&
           (isnan(grant->power_db) ||
            ltea_check_range(error, "power_db", grant->power_db, -12, 12));
}

bool ltea_grant_check_fields(const ltea_grant *grant, ltea_error *error)
{
    ltea_layer_mapping mapping;
    if (!ltea_check_range(error, "rnti", grant->rnti, 1, 0xFFFF) ||
        !ltea_check_range(error, "cfi", grant->cfi, 1, 3) ||
        !ltea_layer_mapping_lte(grant->layers, grant->codewords, &mapping, error) ||
        !check_mode(grant, error) ||
        !ltea_check_range(error, "soft_buffer_bits", grant->soft_buffer_bits, 0, INT32_MAX) ||
        !ltea_check_range(error, "pilot_index", grant->pilot_index, LTEA_AUTO, INT32_MAX) ||
        !ltea_check_range(error, "the length of subband_pmi", grant->subbands, 0,
                          grant->mode == 4 ? LTEA_MAX_SUBBANDS : 0) ||
        !ltea_check_range(error, "beam", grant->beam, 0, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "harq_process", grant->harq_process, LTEA_AUTO,
                          LTEA_HARQ_PROCESSES - 1) ||
        !ltea_check_range(error, "first_block", grant->first_block, 0,
                          LTEA_MAX_CODEWORDS - grant->codewords) ||
        !ltea_check_range(error, "report_mapping", grant->report_mapping, LTEA_AUTO,
                          LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "data_mapping", grant->data_mapping, LTEA_AUTO,
                          LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "pmi", grant->pmi, LTEA_AUTO, 255) ||
        !ltea_check_range(error, "shared_layers", grant->shared_layers, 0, LTEA_MAX_LAYERS))
        return false;
    for (int q = 0; q < grant->codewords; q++) {
        if (!check_codeword(grant, q, error))
            return false;
    }
    const int ports = grant->cycled_ports;
    if (ports != 0 && ((ports != 2 && ports != 4 && ports != 8) || ports < grant->layers))
        return ltea_fail(
            error, "cycled_ports is %d; it must be 0, or 2, 4 or 8 and at least the layers", ports);
    if (ports != 0 && ltea_cycled_pmis(grant, (int[LTEA_MAX_CYCLE]){0}) == 0)
        return ltea_fail(error, "subset has no precoder of %d layers on %d ports to cycle through",
                         grant->layers, ports);
    if (ltea_grant_prb_count(grant) == 0)
        return ltea_fail(error, "prbs is empty; a grant needs at least one PRB");
    return true;
}

int ltea_grant_tbs(const ltea_grant *grant, int codeword, ltea_error *error)
{
    ltea_layer_mapping mapping;
    int q_m = 0;
    int i_tbs = 0;
    if (!mapping_of(grant, &mapping, error) ||
        !ltea_check_range(error, "codeword", codeword, 0, grant->codewords - 1) ||
        !check_codeword(grant, codeword, error) ||
        !ltea_downlink_mcs(grant->mcs[codeword], grant->qam256, &q_m, &i_tbs, error))
        return -1;
    if (grant->tbs[codeword] != 0)
        return grant->tbs[codeword];
    return ltea_transport_block_size(i_tbs, ltea_grant_prb_count(grant),
                                     mapping.layers_of[codeword], error);
}

static bool meets_broadcast(const ltea_cell *cell, int tti, int prb)
{
    return tti % 5 == 0 && prb >= (cell->n_prb - 6) / 2 && prb < (cell->n_prb + 7) / 2;
}

void ltea_grant_avoid_broadcast(const ltea_cell *cell, int tti, ltea_grant *grant)
{
    const int size = ltea_rbg_size(cell);
    for (int prb = 0; !ltea_grant_uses_crs(grant) && prb < cell->n_prb; prb++) {
        for (int i = 0; meets_broadcast(cell, tti, prb) && i < size; i++)
            grant->prbs[prb / size * size + i] = false;
    }
}

static bool check_table(const ltea_pdsch_plan *plan, ltea_error *error)
{
    const ltea_layer_mappings *own = &plan->cell->layer_mappings;
    const ltea_grant *grant = &plan->grant;
    if (grant->data_mapping <= LTEA_MAPPING_LTE)
        return true;
    const int codewords =
        ltea_layer_mapping_in(own, grant->data_mapping, grant->layers, 0).codewords;
    return ltea_layer_mappings_check_pair(own, grant->data_mapping, LTEA_AUTO, error) &&
           (codewords == grant->codewords ||
            ltea_fail(error, "codewords is %d, but data_mapping %d has %d for %d layers",
                      grant->codewords, grant->data_mapping, codewords, grant->layers));
}

static bool find_pilots(ltea_pdsch_plan *plan, ltea_error *error)
{
    ltea_grant *grant = &plan->grant;
    const ltea_pilot_table *table = &plan->cell->pilot_table;
    const ltea_pilot_request request = ltea_grant_pilot_request(grant);
    if ((grant->pilot_index == LTEA_AUTO &&
         !ltea_pilot_allocate(table, &request, 1, false, &grant->pilot_index, error)) ||
        !ltea_pilot_decode(table, grant->pilot_index, &plan->pilots, &plan->co_scheduled, error))
        return false;
    if (plan->pilots.layers != request.layers)
        return ltea_fail(error, "layers is %d, but pilot_index %d of table '%.31s' signals %d",
                         request.layers, grant->pilot_index, table->name, plan->pilots.layers);
    if (plan->pilots.codewords != 0 && plan->pilots.codewords != request.codewords)
        return ltea_fail(error, "codewords is %d, but pilot_index %d of table '%.31s' is for %d",
                         grant->codewords, grant->pilot_index, table->name, plan->pilots.codewords);
    return true;
}

/* SFBC needs its two REs close together. So a symbol with CSI-RS is left out whole, unless its
 * other REs in a PRB form pairs that are less than three subcarriers apart (TS 36.211 6.4). */
static bool forms_sfbc_pairs(unsigned mask)
{
    for (; mask; mask &= mask - 1) {
        const int first = __builtin_ctz(mask);
        mask &= mask - 1;
        if (!mask || __builtin_ctz(mask) - first >= 3)
            return false;
    }
    return true;
}

static void find_data_res(ltea_pdsch_plan *plan)
{
    const ltea_cell *cell = plan->cell;
    const bool on_crs = ltea_grant_uses_crs(&plan->grant);
    const bool knows_csi_rs = !on_crs || plan->grant.fallback_from == 9;
    uint16_t taken[LTEA_MAX_SYMBOLS] = {0};
    if (knows_csi_rs)
        ltea_cell_signals_mark(cell, plan->tti, taken);
    if (!on_crs)
        ltea_pilot_groups_mark(&cell->pilot_layout, plan->pilots.cdm_groups, taken);
    ltea_re res[MAX_ROW];
    const int prbs = ltea_grant_prb_count(&plan->grant);
    for (int l = plan->first_symbol; l < ltea_symbols(cell); l++) {
        const unsigned mask = ~(taken[l] | ltea_crs_mask(cell, cell->crs_ports, l)) & 0xFFF;
        plan->data_mask[l] = !ltea_uses_sfbc(plan) || forms_sfbc_pairs(mask) ? mask : 0;
        /* Only the modes on CRS can have PRBs that PBCH, PSS and SSS take a part of. */
        plan->n_re += on_crs && plan->tti % 5 == 0 ? ltea_pdsch_res(plan, l, res)
                                                   : prbs * count_bits(plan->data_mask[l]);
    }
}

static bool find_format(ltea_pdsch_plan *plan, int q, ltea_error *error)
{
    const ltea_grant *grant = &plan->grant;
    ltea_sch_format *format = &plan->formats[q];
    int i_tbs = 0;
    format->tbs = ltea_grant_tbs(grant, q, error);
    if (format->tbs < 0 ||
        !ltea_downlink_mcs(grant->mcs[q], grant->qam256, &format->q_m, &i_tbs, error))
        return false;
    format->layers = plan->mapping.layers_of[q];
    format->coded_bits = plan->n_re * format->layers * format->q_m;
    if (ltea_uses_sfbc(plan))
        format->layers = 2; /* TS 36.212 5.1.4.1.2 */
    format->rv = grant->rv[q];
    format->soft_buffer_bits = grant->soft_buffer_bits;
    plan->scrambling[q] =
        (uint32_t)grant->rnti << 14 | q << 13 | plan->tti % 10 << 9 | plan->cell->cell_id;
    return ltea_sch_format_check(format, error);
}

bool ltea_pdsch_plan_make(const ltea_cell *cell, const ltea_grant *grant, int tti,
                          ltea_pdsch_plan *plan, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_grant_check_fields(grant, error))
        return false;
    const bool on_crs = ltea_grant_uses_crs(grant);
    if (!on_crs && cell->cp != LTEA_CP_NORMAL)
        return ltea_fail(error,
                         "cp is extended; transmission mode %d needs the normal cyclic prefix",
                         grant->mode);
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (grant->prbs[prb] &&
            !ltea_check_range(error, "an entry of prbs", prb, 0, cell->n_prb - 1))
            return false;
        if (!on_crs && grant->prbs[prb] && meets_broadcast(cell, tti, prb))
            return ltea_fail(error,
                             "prbs includes %d, which in subframe %d is kept for PSS and SSS", prb,
                             tti % 10);
    }
    *plan = (ltea_pdsch_plan){.cell = cell, .grant = *grant, .tti = tti};
    ltea_grant_follow_cell(cell, &plan->grant);
    mapping_of(&plan->grant, &plan->mapping, NULL);
    plan->first_symbol = ltea_control_symbols(cell, grant->cfi);
    if (!check_table(plan, error) ||
        !(on_crs ? ltea_crs_plan(plan, error) : find_pilots(plan, error)))
        return false;
    find_data_res(plan);
    for (int q = 0; q < grant->codewords; q++) {
        if (!find_format(plan, q, error))
            return false;
    }
    return true;
}

bool ltea_grant_check(const ltea_cell *cell, const ltea_grant *grant, ltea_error *error)
{
    enum { ORDINARY_TTI = 1 };
    ltea_pdsch_plan plan;
    return ltea_cell_check(cell, error) &&
           ltea_pdsch_plan_make(cell, grant, ORDINARY_TTI, &plan, error);
}
