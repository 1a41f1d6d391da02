/* A grant in a subframe of its cell: where it may lie, and which REs it has. */
#include <ltea/cell_signals.h>
#include <ltea/frame.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "downlink/distributed_vrb.h"
#include "downlink/grant.h"
#include "grid/frame.h"
#include "pilot/dmrs_pattern.h"
#include "scheme/pilot_layout.h"

/* Of DwPTS with the normal prefix under special subframe configuration 9, and under 1 and 6. */
enum { ONE_SLOT_DWPTS = 6, NINE_SYMBOL_DWPTS = 9 };

/* Whether PBCH, PSS or SSS keep the grant's DM-RS off the central PRBs (TS 36.211 6.4). Those of
 * port 5 miss TDD's PSS and SSS. */
static bool avoids_centre(const ltea_cell *cell, const ltea_grant *grant, int tti)
{
    const bool misses_sync = grant->mode == 7 && cell->duplex == LTEA_TDD;
    return !ltea_grant_uses_crs(grant) &&
           ltea_subframe_kind(cell, tti) & (misses_sync ? LTEA_SUBFRAME_PBCH : LTEA_SUBFRAME_SYNC);
}

static bool meets_centre(const ltea_cell *cell, const ltea_grant *grant, int vrb)
{
    const bool hops = grant->distributed && vrb < ltea_distributed_vrbs(cell, grant->distributed);
    for (int slot = 0; slot <= hops; slot++) {
        const int prb = hops ? ltea_vrb_to_prb(cell, grant->distributed, vrb, slot) : vrb;
        if (prb >= (cell->n_prb - 6) / 2 && prb < (cell->n_prb + 7) / 2)
            return true;
    }
    return false;
}

static int dwpts_symbols(const ltea_cell *cell, int tti)
{
    return ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_SPECIAL ? ltea_downlink_symbols(cell, tti)
                                                                 : 0;
}

/* What a DwPTS lacks for this grant's DM-RS, or NULL (TS 36.213 7.1, TS 36.211 6.10.3.2). */
static const char *dwpts_lack(const ltea_cell *cell, const ltea_grant *grant, int symbols)
{
    if (ltea_grant_uses_crs(grant))
        return NULL;
    if (cell->cp != LTEA_CP_NORMAL)
        return grant->mode != 7 && symbols < ONE_SLOT_DWPTS ? "DM-RS on ports 7 and 8" : NULL;
    if (grant->mode != 7)
        return symbols == ONE_SLOT_DWPTS && ltea_grant_ports(grant) > 4 ? "more than four layers"
                                                                        : NULL;
    return symbols == ONE_SLOT_DWPTS                            ? "port 5"
           : symbols == NINE_SYMBOL_DWPTS && grant->distributed ? "port 5 on distributed VRBs"
                                                                : NULL;
}

static bool check_subframe(const ltea_cell *cell, const ltea_grant *grant, int tti,
                           ltea_error *error)
{
    const unsigned kind = ltea_subframe_kind(cell, tti);
    const int dwpts = dwpts_symbols(cell, tti);
    if (!(kind & LTEA_SUBFRAME_DOWNLINK))
        return ltea_fail(
            error, "subframe %d has no PDSCH: it is no downlink subframe under ul_dl_config %d",
            tti % 10, cell->ul_dl_config);
    if (!ltea_pdsch_possible(cell, tti))
        return ltea_fail(error, "subframe %d has no PDSCH: its DwPTS has only %d symbols", tti % 10,
                         dwpts);
    if (kind & LTEA_SUBFRAME_MBSFN && grant->mode != 9)
        return ltea_fail(
            error, "mode is %d, but subframe %d is an MBSFN subframe, which only mode 9 can use",
            grant->mode, tti % 10);
    const char *lack = dwpts ? dwpts_lack(cell, grant, dwpts) : NULL;
    return !lack || ltea_fail(error, "subframe %d has a DwPTS of %d symbols, with no room for %s",
                              tti % 10, dwpts, lack);
}

void ltea_grant_avoid_broadcast(const ltea_cell *cell, int tti, ltea_grant *grant)
{
    grant->dwpts_symbols = dwpts_symbols(cell, tti);
    if (ltea_control_is_short(cell, tti))
        grant->cfi = ltea_nearest_cfi(cell, tti, grant->cfi);
    if (!check_subframe(cell, grant, tti, NULL))
        memset(grant->prbs, 0, sizeof grant->prbs);
    if (!avoids_centre(cell, grant, tti))
        return;
    const int size = grant->distributed ? 1 : ltea_rbg_size(cell);
    for (int vrb = 0; vrb < cell->n_prb; vrb++) {
        if (meets_centre(cell, grant, vrb))
            memset(grant->prbs + vrb / size * size, 0, size * sizeof *grant->prbs);
    }
}

static bool check_prbs(const ltea_cell *cell, const ltea_grant *grant, int tti, ltea_error *error)
{
    if (!ltea_check_range(error, "distributed", grant->distributed, 0, 1 + (cell->n_prb >= 50)))
        return false;
    const int count =
        grant->distributed ? ltea_distributed_vrbs(cell, grant->distributed) : cell->n_prb;
    for (int vrb = count; vrb < LTEA_MAX_PRB; vrb++) {
        if (grant->prbs[vrb])
            return ltea_check_range(
                error, vrb < cell->n_prb ? "a distributed entry of prbs" : "an entry of prbs", vrb,
                0, count - 1);
    }
    for (int vrb = avoids_centre(cell, grant, tti) ? 0 : count; vrb < count; vrb++) {
        if (grant->prbs[vrb] && meets_centre(cell, grant, vrb))
            return ltea_fail(error,
                             "prbs includes %d, which in subframe %d is kept for PSS and SSS", vrb,
                             tti % 10);
    }
    return true;
}

static bool check_control_region(const ltea_pdsch_plan *plan, ltea_error *error)
{
    const ltea_grant *grant = &plan->grant;
    if (plan->first_symbol > 2 && ltea_control_is_short(plan->cell, plan->tti))
        return ltea_fail(error, "cfi is %d, but subframe %d has two control symbols at most",
                         grant->cfi, plan->tti % 10);
    if (plan->first_symbol > 3 && grant->mode == 7 && plan->cell->cp == LTEA_CP_NORMAL)
        return ltea_fail(error, "cfi is %d, and a fourth control symbol leaves no room for port 5",
                         grant->cfi);
    return true;
}

const ltea_pilot_use *ltea_only_pilot_use(const ltea_cell *cell)
{
    static const ltea_pilot_use PORTS_7_AND_8 = {.cdm_groups = LTEA_GROUP_A, .occ_length = 2};
    return cell->cp == LTEA_CP_NORMAL ? NULL : &PORTS_7_AND_8;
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
    const ltea_pilot_use *use = ltea_only_pilot_use(plan->cell);
    if (use && request.layers > 2)
        return ltea_fail(
            error, "layers is %d; with the extended prefix it must be 1 or 2, on ports 7 and 8",
            request.layers);
    if (grant->fallback_from) /* DCI 1A names no port, so it is that of a UE alone */
        grant->pilot_index = LTEA_AUTO;
    if ((grant->pilot_index == LTEA_AUTO &&
         !(use ? ltea_pilot_allocate_with(&plan->cell->pilot_layout, table, &(ltea_pilot_rules){0},
                                          use, &request, 1, &grant->pilot_index, error)
               : ltea_pilot_allocate(table, &request, 1, false, &grant->pilot_index, error))) ||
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

/* A pattern with less than the usual one's room has only the ports that LTE has there. */
static bool check_row(const ltea_dmrs_pattern *pattern, const ltea_pilot_row *row,
                      ltea_error *error)
{
    const bool usual =
        pattern->symbols == LTEA_PILOT_SYMBOLS && pattern->per_prb == LTEA_PILOT_SUBCARRIERS;
    const int least = usual ? 2 : ltea_usual_occ_length(&pattern->layout, ltea_pilot_row_set(row));
    return ltea_dmrs_pattern_check(pattern, row->cdm_groups, max_int(row->occ_length, least),
                                   error);
}

/* Settles the grant's DM-RS, and marks their REs as `taken`. */
static bool place_pilots(ltea_pdsch_plan *plan, uint16_t *taken, ltea_error *error)
{
    ltea_dmrs_pattern pattern;
    if (plan->grant.mode == 7) {
        pattern = ltea_port_5_pattern(plan->cell, plan->tti);
        plan->pilots = (ltea_pilot_row){.layers = 1, .cdm_groups = LTEA_GROUP_A, .occ_length = 2};
    } else if (!ltea_dmrs_pattern_at(plan->cell, plan->tti, &pattern, error) ||
               !find_pilots(plan, error) || !check_row(&pattern, &plan->pilots, error)) {
        return false;
    }
    ltea_dmrs_pattern_mark(&pattern, plan->pilots.cdm_groups, taken);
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

static void find_data_res(ltea_pdsch_plan *plan, uint16_t *taken)
{
    const ltea_cell *cell = plan->cell;
    if (plan->grant.mode > 7 || plan->grant.fallback_from == 9)
        ltea_cell_signals_mark(cell, plan->tti, taken);
    ltea_re res[MAX_ROW];
    const int prbs = ltea_grant_prb_count(&plan->grant);
    const int end = ltea_downlink_symbols(cell, plan->tti);
    const int crs_end = ltea_crs_symbols(cell, plan->tti);
    for (int l = plan->first_symbol; l < end; l++) {
        const unsigned crs = l < crs_end ? ltea_crs_mask(cell, cell->crs_ports, l) : 0;
        const unsigned mask = ~(taken[l] | crs) & 0xFFF;
        plan->data_mask[l] = !ltea_uses_sfbc(plan) || forms_sfbc_pairs(mask) ? mask : 0;
        plan->n_re += ltea_has_broadcast(cell, plan->tti, l)
                          ? ltea_pdsch_res(plan, l, res)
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

/* The DCI's field has room for more processes than most UL-DL configurations need. */
static int last_process(const ltea_cell *cell)
{
    return (cell->duplex == LTEA_TDD ? LTEA_MAX_DOWNLINK_PROCESSES : LTEA_HARQ_PROCESSES) - 1;
}

bool ltea_pdsch_plan_make(const ltea_cell *cell, const ltea_grant *grant, int tti,
                          ltea_pdsch_plan *plan, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_grant_check_fields(grant, error) ||
        !ltea_check_range(error, "harq_process", grant->harq_process, LTEA_AUTO,
                          last_process(cell)) ||
        !check_subframe(cell, grant, tti, error) || !check_prbs(cell, grant, tti, error))
        return false;
    *plan = (ltea_pdsch_plan){.cell = cell, .grant = *grant, .tti = tti};
    ltea_grant_follow_cell(cell, &plan->grant);
    ltea_grant_mapping(&plan->grant, &plan->mapping, NULL);
    plan->grant.dwpts_symbols = dwpts_symbols(cell, tti);
    plan->first_symbol = ltea_control_symbols(cell, grant->cfi);
    uint16_t taken[LTEA_MAX_SYMBOLS] = {0};
    if (!check_control_region(plan, error) || !check_table(plan, error) ||
        !(ltea_grant_uses_crs(grant) ? ltea_crs_plan(plan, error)
                                     : place_pilots(plan, taken, error)))
        return false;
    find_data_res(plan, taken);
    for (int q = 0; q < grant->codewords; q++) {
        if (!find_format(plan, q, error))
            return false;
    }
    return true;
}

/* Some UL-DL configurations have no subframe without PSS and SSS, so the grant is tried in FDD. */
bool ltea_grant_check(const ltea_cell *cell, const ltea_grant *grant, ltea_error *error)
{
    enum { SPECIAL_TTI = 1, ORDINARY_TTI = 1 };
    ltea_dmrs_pattern pattern;
    if (!ltea_cell_check(cell, error) ||
        !ltea_check_range(error, "harq_process", grant->harq_process, LTEA_AUTO,
                          last_process(cell)) ||
        (grant->mode > 7 && !ltea_dmrs_pattern_at(cell, SPECIAL_TTI, &pattern, error)))
        return false;
    ltea_cell plain = *cell;
    plain.duplex = LTEA_FDD;
    memset(plain.mbsfn_subframes, 0, sizeof plain.mbsfn_subframes);
    ltea_grant tried = *grant;
    tried.harq_process = LTEA_AUTO;
    ltea_pdsch_plan plan;
    return ltea_pdsch_plan_make(&plain, &tried, ORDINARY_TTI, &plan, error);
}
