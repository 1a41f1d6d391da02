/* What can be told of a grant without its cell. pdsch_plan.c has the rest. */
#include "downlink/grant.h"

#include <ltea/mcs.h>

#include "base/base.h"
#include "downlink/cycling.h"

enum { LAST_MODE = 9, LONGEST_DWPTS = 12 };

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

bool ltea_grant_mapping(const ltea_grant *grant, ltea_layer_mapping *mapping, ltea_error *error)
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
    return grant->mode <= 6;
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

/* Whether the mode can have the PMIs of the UE's latest report. */
static bool follows_report(const ltea_grant *grant)
{
    return grant->mode == 4 || grant->mode == 6;
}

static bool check_fallback(const ltea_grant *grant, ltea_error *error)
{
    const int from = grant->fallback_from;
    const bool on_port_7 = grant->mode == 9 && from == 9 && grant->layers == 1 &&
                           !grant->cycled_ports && !grant->multi_user;
    if (from && ((grant->mode > 2 && !on_port_7) || grant->qam256 || grant->first_block))
        return ltea_fail(error, "fallback_from is set; DCI 1A carries the first transport block in "
                                "mode 1 or 2, or on one port of mode 9, without qam256");
    return ltea_check_range(error, "fallback_from", from, 0, LAST_MODE);
}

static bool check_mode(const ltea_grant *grant, ltea_error *error)
{
    static const int MOST_LAYERS[LAST_MODE + 1] = {0, 1, 1, 4, 4, 1, 1, 1, 2, 8};
    const int mode = grant->mode;
    if (!ltea_check_range(error, "mode", mode, 1, LAST_MODE))
        return false;
    if (grant->layers > MOST_LAYERS[mode])
        return ltea_fail(error, "layers is %d; in mode %d it must be 1 to %d", grant->layers, mode,
                         MOST_LAYERS[mode]);
    if (mode <= 7 && (grant->cycled_ports || (grant->multi_user && mode != 5) ||
                      grant->codewords + 1 < grant->layers - (grant->layers == 4)))
        return ltea_fail(error,
                         "mode %d has no cycled_ports, %sand no codeword on more than two layers",
                         mode, mode == 5 ? "" : "no multi_user, ");
    if (mode == 7 && grant->pilot_index != LTEA_AUTO)
        return ltea_fail(error, "pilot_index is set, but mode 7 has port 5 alone");
    if ((mode > 7 && grant->distributed) || (mode > 6 && !isnan(grant->power_db)))
        return ltea_fail(
            error, "mode is %d; distributed is for modes 1 to 7, and power_db for modes 1 to 6",
            mode);
    if (grant->swap && (!ltea_grant_uses_crs(grant) || grant->codewords != 2))
        return ltea_fail(error, "swap is set; it needs two codewords in mode 3 or 4");
    if (grant->latest_pmi &&
        (!follows_report(grant) || (grant->pmi == LTEA_AUTO && !grant->subbands)))
        return ltea_fail(error,
                         "latest_pmi is set; it needs mode 4 or 6 with a pmi or subband_pmi");
    return check_fallback(grant, error) &&
           ltea_check_range(error, "distributed", grant->distributed, 0, 2) &&
           ltea_check_range(error, "latest_pmi", grant->latest_pmi, 0, mode == 6 ? 1 : 2) &&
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
                          follows_report(grant) ? LTEA_MAX_SUBBANDS : 0) ||
        !ltea_check_range(error, "beam", grant->beam, 0, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "harq_process", grant->harq_process, LTEA_AUTO,
                          LTEA_MAX_DOWNLINK_PROCESSES - 1) ||
        !ltea_check_range(error, "dwpts_symbols", grant->dwpts_symbols, 0, LONGEST_DWPTS) ||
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

/* TS 36.213 7.1.7. The shortest DwPTS with a PDSCH has five or six symbols. */
static int tbs_column(const ltea_grant *grant)
{
    const int prbs = ltea_grant_prb_count(grant);
    if (grant->dwpts_symbols == 0 || prbs == 0)
        return prbs;
    return max_int(prbs * 3 / (grant->dwpts_symbols <= 6 ? 8 : 4), 1);
}

int ltea_grant_tbs(const ltea_grant *grant, int codeword, ltea_error *error)
{
    ltea_layer_mapping mapping;
    int q_m = 0;
    int i_tbs = 0;
    if (!ltea_grant_mapping(grant, &mapping, error) ||
        !ltea_check_range(error, "codeword", codeword, 0, grant->codewords - 1) ||
        !check_codeword(grant, codeword, error) ||
        !ltea_downlink_mcs(grant->mcs[codeword], grant->qam256, &q_m, &i_tbs, error))
        return -1;
    if (grant->tbs[codeword] != 0)
        return grant->tbs[codeword];
    return ltea_transport_block_size(i_tbs, tbs_column(grant), mapping.layers_of[codeword], error);
}
