/* Between a grant's layers and the resource grid. */
#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "downlink/cycling.h"
#include "grid/numerology.h"

#include <volk/volk.h>

enum { ALL_SUBCARRIERS = 0xFFF };

static inline void move(const bool to_grid, char *grid, char *layer, size_t bytes)
{
    memcpy(to_grid ? grid : layer, to_grid ? layer : grid, bytes);
}

/* Copies the data elements in the order of TS 36.211 6.3.5: subcarriers first, then symbols. */
static inline void walk(const bool to_grid, const size_t size, const ltea_pdsch_plan *plan,
                        char *grid, char *layer)
{
    ltea_prb_run runs[LTEA_MAX_PRB];
    const int run_count = ltea_prb_runs(plan->cell, plan->grant.prbs, plan->cell->n_prb, runs);
    const size_t prb_bytes = LTEA_PRB_SUBCARRIERS * size;
    for (int symbol = plan->first_symbol; symbol < ltea_symbols(plan->cell); symbol++) {
        const unsigned mask = plan->data_mask[symbol];
        for (int i = 0; i < run_count; i++) {
            char *prb = grid + (symbol * plan->cell->n_prb + runs[i].first) * prb_bytes;
            if (mask == ALL_SUBCARRIERS) {
                move(to_grid, prb, layer, runs[i].length * prb_bytes);
                layer += runs[i].length * prb_bytes;
                continue;
            }
            for (int n = 0; n < runs[i].length; n++, prb += prb_bytes) {
                for (unsigned left = mask; left; left &= left - 1, layer += size)
                    move(to_grid, prb + __builtin_ctz(left) * size, layer, size);
            }
        }
    }
}

void ltea_pdsch_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports)
{
    const int size = ltea_grid_size(plan->cell);
    const float amplitude = ltea_data_amplitude(&plan->pilots);
    const int count = plan->pilots.layers * size;
    memset(ports, 0, count * sizeof *ports);
    if (ltea_grant_uses_crs(&plan->grant)) {
        ltea_crs_map(plan, layers, ports);
        return;
    }
    if (plan->grant.cycled_ports)
        ltea_cycled_map(plan, layers, ports);
    for (int layer = 0; !plan->grant.cycled_ports && layer < plan->grant.layers; layer++)
        walk(true, sizeof(ltea_cf), plan, (char *)(ports + layer * size), (char *)layers[layer]);
    if (amplitude != 1)
        volk_32f_s32f_multiply_32f((float *)ports, (const float *)ports, amplitude, 2 * count);
}

void ltea_pdsch_add_pilots(const ltea_pdsch_plan *plan, ltea_cf *ports)
{
    for (int layer = 0; !ltea_grant_uses_crs(&plan->grant) && layer < plan->pilots.layers; layer++)
        ltea_dmrs_generate(plan->cell, plan->tti, plan->grant.prbs, plan->pilots.pilots[layer],
                           plan->pilots.n_scid, ports + layer * ltea_grid_size(plan->cell), NULL);
}

bool ltea_pdsch_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                       const ltea_estimate_info *info, const ltea_cf *estimate,
                       ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                       float *const *sinr, ltea_error *error)
{
    if (ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d is detected with CRS", plan->grant.mode);
    if (info->layers != plan->pilots.layers)
        return ltea_fail(error, "the channel estimate has %d layers, and the grant %d",
                         info->layers, plan->pilots.layers);
    if (plan->grant.cycled_ports)
        return ltea_cycled_detect(plan, antennas, grids, info, estimate, symbols, sinr, error);
    if (!ltea_mmse_detect_grid(plan->cell, plan->grant.prbs, plan->first_symbol, antennas, grids,
                               info, estimate, symbol_scratch, sinr_scratch, error))
        return false;
    const int size = ltea_grid_size(plan->cell);
    for (int layer = 0; layer < info->layers; layer++) {
        walk(false, sizeof(ltea_cf), plan, (char *)(symbol_scratch + layer * size),
             (char *)symbols[layer]);
        walk(false, sizeof(float), plan, (char *)(sinr_scratch + layer * size),
             (char *)sinr[layer]);
    }
    return true;
}
