#include <ltea/codebook.h>
#include <ltea/pdsch.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "grid/numerology.h"
#include "simd/kernels.h"

/* Without channel knowledge, the best that MU layers can have is orthogonal beams. The allocator
 * numbers them; otherwise they follow from the pilots, so that the UEs need not know of each
 * other. */
static bool choose_beams(const ltea_pdsch_plan *plan, int antennas, ltea_cf *matrix,
                         ltea_error *error)
{
    const int layers = plan->grant.layers;
    ltea_cf unitary[LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS];
    if (ltea_codebook_size(antennas, layers, error) < 0 ||
        !ltea_codebook_matrix(antennas, antennas, antennas == 2, unitary, error))
        return false;
    if (plan->grant.shared_layers > antennas)
        return ltea_fail(error, "the UEs on these PRBs have %d layers, and antennas is only %d",
                         plan->grant.shared_layers, antennas);
    const ltea_pilot_layout *layout = &plan->cell->pilot_layout;
    for (int layer = 0; layer < layers; layer++) {
        const int pilot = plan->pilots.pilots[layer];
        int beam = 2 * plan->pilots.n_scid + 4 * layout->group[pilot];
        for (int lower = 0; lower < pilot; lower++)
            beam += layout->group[lower] == layout->group[pilot];
        if (plan->grant.beam > 0)
            beam = plan->grant.beam - 1 + layer;
        for (int antenna = 0; antenna < antennas; antenna++)
            matrix[antenna * layers + layer] = unitary[antenna * antennas + beam % antennas] *
                                               sqrtf((float)antennas / (float)layers);
    }
    return true;
}

static bool choose_identity(const ltea_pdsch_plan *plan, int antennas, ltea_cf *matrices,
                            ltea_error *error)
{
    const int ports = plan->grant.cycled_ports;
    if (!ltea_check_antennas(antennas, error) ||
        !ltea_check_range(error, "cycled_ports", ports, 1, antennas))
        return false;
    for (int i = 0; i < ltea_prg_count(plan->cell) * antennas * ports; i++)
        matrices[i] = (float)(i / ports % antennas == i % ports) / sqrtf((float)ports);
    return true;
}

bool ltea_pdsch_choose_precoders(const ltea_pdsch_plan *plan, int antennas, ltea_cf *matrices,
                                 ltea_error *error)
{
    const ltea_grant *grant = &plan->grant;
    if (!ltea_check_plan(plan->cell, plan, error))
        return false;
    if (ltea_grant_uses_crs(grant)) /* the mode prescribes them */
        return ltea_check_range(error, "antennas", antennas, plan->cell->crs_ports,
                                LTEA_MAX_ANTENNAS);
    if (grant->cycled_ports)
        return choose_identity(plan, antennas, matrices, error);
    const int entries = antennas * grant->layers;
    const int size = ltea_codebook_size(antennas, grant->layers, error);
    if (size < 0)
        return false;
    const bool cycle = grant->pmi == LTEA_AUTO && !grant->multi_user;
    const int distinct = cycle ? size : 1;
    for (int prg = 0; prg < ltea_prg_count(plan->cell); prg++) {
        ltea_cf *matrix = matrices + prg * entries;
        bool made = true;
        if (prg >= distinct)
            memcpy(matrix, matrix - distinct * entries, entries * sizeof *matrix);
        else if (grant->pmi == LTEA_AUTO && grant->multi_user)
            made = choose_beams(plan, antennas, matrix, error);
        else
            made =
                ltea_codebook_matrix(antennas, grant->layers,
                                     cycle ? (plan->tti + prg) % size : grant->pmi, matrix, error);
        if (!made)
            return false;
    }
    return true;
}

/* Adds a `run` of PRBs that has one precoder, and one number of layers to share its power. */
static void precode_run(const ltea_pdsch_plan *plan, const ltea_cf *matrix, int antennas,
                        ltea_prb_run run, const ltea_cf *ports, ltea_cf *grids)
{
    const int layers = plan->pilots.layers;
    const int all = or_default(plan->grant.prb_layers[run.first], plan->grant.shared_layers);
    const float gain =
        sqrtf((float)layers / (float)max_int(layers, all)) / ltea_data_amplitude(&plan->pilots);
    const int size = ltea_grid_size(plan->cell);
    const int subcarriers = ltea_subcarriers(plan->cell);
    ltea_mix_kernel *mix = ltea_kernels()->mix;
    ltea_cf weights[LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS];
    for (int entry = 0; entry < antennas * layers; entry++)
        weights[entry] = gain * matrix[entry];
    for (int at = plan->first_symbol * subcarriers + run.first * LTEA_PRB_SUBCARRIERS; at < size;
         at += subcarriers) {
        const ltea_cf *in[LTEA_MAX_LAYERS];
        for (int layer = 0; layer < layers; layer++)
            in[layer] = ports + layer * size + at;
        for (int antenna = 0; antenna < antennas; antenna++)
            mix(in, weights + antenna * layers, layers, run.length * LTEA_PRB_SUBCARRIERS, true,
                grids + antenna * size + at);
    }
}

void ltea_pdsch_precode(const ltea_pdsch_plan *plan, const ltea_cf *matrices, int antennas,
                        const ltea_cf *ports, ltea_cf *grids)
{
    if (!ltea_check_antennas(antennas, NULL) || !ltea_check_plan(plan->cell, plan, NULL))
        return;
    if (ltea_grant_uses_crs(&plan->grant)) {
        if (antennas >= plan->cell->crs_ports)
            ltea_crs_precode(plan, ports, grids);
        return;
    }
    const int prg_size = ltea_prg_size(plan->cell);
    const uint8_t *sharing = plan->grant.prb_layers;
    ltea_prb_run runs[LTEA_MAX_PRB];
    bool room[LTEA_MAX_PRB];
    const int run_count =
        ltea_prb_runs(plan->cell, ltea_pdsch_prbs(plan, 0, 1, room), prg_size, runs);
    for (int i = 0; i < run_count; i++) {
        const ltea_cf *matrix =
            matrices + runs[i].first / prg_size * antennas * plan->pilots.layers;
        const int end = runs[i].first + runs[i].length;
        for (ltea_prb_run run = runs[i]; run.first < end; run.first += run.length) {
            run.length = 1;
            while (run.first + run.length < end &&
                   sharing[run.first + run.length] == sharing[run.first])
                run.length++;
            precode_run(plan, matrix, antennas, run, ports, grids);
        }
    }
}
