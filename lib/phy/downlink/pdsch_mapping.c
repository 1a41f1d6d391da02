/* Between a grant's layers and the resource grid. */
#include "downlink/pdsch_mapping.h"

#include <ltea/dmrs.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "downlink/cycling.h"
#include "downlink/distributed_vrb.h"
#include "grid/numerology.h"

#include <float.h>
#include <stdlib.h>
#include <volk/volk.h>

bool ltea_check_plan(const ltea_cell *cell, const ltea_pdsch_plan *plan, ltea_error *error)
{
    return ltea_check_same_cell(cell, plan->cell, "the plan", error) &&
           (!memchr(plan->grant.prbs + cell->n_prb, true, LTEA_MAX_PRB - cell->n_prb) ||
            ltea_fail(error, "the plan has PRBs beyond the %d of its cell", cell->n_prb));
}

bool ltea_has_broadcast(const ltea_cell *cell, int tti, int symbol)
{
    const int late = symbol - ltea_symbols(cell) / 2;
    return tti % 5 < 2 &&
           (symbol == ltea_pss_symbol(cell, tti) || symbol == ltea_sss_symbol(cell, tti) ||
            (tti % 10 == 0 && late >= 0 && late < 4));
}

const bool *ltea_pdsch_prbs(const ltea_pdsch_plan *plan, int first, int last, bool *room)
{
    const ltea_grant *grant = &plan->grant;
    if (!grant->distributed)
        return grant->prbs;
    memset(room, 0, sizeof grant->prbs);
    for (int vrb = 0; vrb < plan->cell->n_prb; vrb++) {
        for (int slot = first; grant->prbs[vrb] && slot <= last; slot++)
            room[ltea_vrb_to_prb(plan->cell, grant->distributed, vrb, slot)] = true;
    }
    return room;
}

float ltea_port_5_amplitude(const ltea_pdsch_plan *plan, int symbol)
{
    return ltea_crs_amplitude(plan, ltea_has_crs(plan->cell, symbol));
}

ltea_port_5 ltea_port_5_of(const ltea_pdsch_plan *plan)
{
    ltea_port_5 port = {.cell = plan->cell, .tti = plan->tti, .rnti = plan->grant.rnti};
    bool room[LTEA_MAX_PRB];
    for (int slot = 0; slot < 2; slot++)
        memcpy(port.prbs[slot], ltea_pdsch_prbs(plan, slot, slot, room), sizeof room);
    for (int l = 0; l < ltea_symbols(plan->cell); l++)
        port.amplitude[l] = ltea_port_5_amplitude(plan, l);
    return port;
}

int ltea_pdsch_res(const ltea_pdsch_plan *plan, int symbol, ltea_re *res)
{
    const ltea_cell *cell = plan->cell;
    const int slot = symbol >= ltea_symbols(cell) / 2;
    const int subcarriers = ltea_subcarriers(cell);
    bool room[LTEA_MAX_PRB];
    const bool *prbs = ltea_pdsch_prbs(plan, slot, slot, room);
    const bool broadcast = ltea_has_broadcast(cell, plan->tti, symbol);
    ltea_re offsets[16] = {0};
    int per_prb = 0;
    for (unsigned left = plan->data_mask[symbol]; left; left &= left - 1)
        offsets[per_prb++] = (ltea_re)__builtin_ctz(left);
    typedef ltea_re re_vector __attribute__((vector_size(16)));
    re_vector pattern[2];
    memcpy(pattern, offsets, sizeof pattern);
    int count = 0;
    for (int prb = 0; prb < cell->n_prb; prb++) {
        const int first = prb * LTEA_PRB_SUBCARRIERS;
        if (!prbs[prb])
            continue;
        if (!broadcast || abs(2 * prb + 1 - cell->n_prb) > 6) {
            const re_vector row[] = {pattern[0] + (ltea_re)(symbol * subcarriers + first),
                                     pattern[1] + (ltea_re)(symbol * subcarriers + first)};
            memcpy(res + count, row, sizeof row);
            count += per_prb;
            continue;
        }
        for (int i = 0; i < per_prb; i++) {
            const int k = first + offsets[i];
            if (k < subcarriers / 2 - 36 || k >= subcarriers / 2 + 36)
                res[count++] = (ltea_re)(symbol * subcarriers + k);
        }
    }
    return count;
}

/* Copies one symbol's REs, of `size` bytes each, between a grid and a layer. */
static inline void move_res(const bool to_grid, const size_t size, const ltea_re *res, int count,
                            void *grid, void *layer)
{
    if (count > 0 && res[count - 1] - res[0] == count - 1) {
        char *first = (char *)grid + res[0] * size;
        memcpy(to_grid ? first : layer, to_grid ? layer : first, count * size);
        return;
    }
    for (int i = 0; i < count; i++) {
        char *in_grid = (char *)grid + res[i] * size;
        char *in_layer = (char *)layer + i * size;
        memcpy(to_grid ? in_grid : in_layer, to_grid ? in_layer : in_grid, size);
    }
}

static void map_layers(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports)
{
    ltea_re res[MAX_ROW];
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        for (int layer = 0; layer < plan->grant.layers; layer++)
            move_res(true, sizeof *ports, res, count, ports + layer * ltea_grid_size(plan->cell),
                     (ltea_cf *)layers[layer] + done);
        done += count;
    }
}

void ltea_pdsch_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports)
{
    const int count = plan->pilots.layers * ltea_grid_size(plan->cell);
    memset(ports, 0, count * sizeof *ports);
    (plan->grant.cycled_ports ? ltea_cycled_map : map_layers)(plan, layers, ports);
    const float amplitude =
        ltea_grant_uses_crs(&plan->grant) ? 1 : ltea_data_amplitude(&plan->pilots);
    if (amplitude != 1)
        volk_32f_s32f_multiply_32f((float *)ports, (const float *)ports, amplitude, 2 * count);
    const int subcarriers = ltea_subcarriers(plan->cell);
    for (int l = plan->first_symbol; plan->grant.mode == 7 && l < ltea_symbols(plan->cell); l++) {
        float *row = (float *)(ports + l * subcarriers);
        volk_32f_s32f_multiply_32f(row, row, ltea_port_5_amplitude(plan, l), 2 * subcarriers);
    }
}

void ltea_pdsch_add_pilots(const ltea_pdsch_plan *plan, ltea_cf *ports)
{
    if (plan->grant.mode == 7) {
        const ltea_port_5 port = ltea_port_5_of(plan);
        ltea_port_5_generate(&port, ports);
    }
    for (int layer = 0; plan->grant.mode > 7 && layer < plan->pilots.layers; layer++)
        ltea_dmrs_generate(plan->cell, plan->tti, plan->grant.prbs, plan->pilots.pilots[layer],
                           plan->pilots.n_scid, ports + layer * ltea_grid_size(plan->cell), NULL);
}

void ltea_detect_batch(const ltea_pdsch_plan *plan, const ltea_re_batch *b, int antennas,
                       int interferers, const ltea_cf *grids, float noise_power,
                       ltea_cf *const *symbols, float *const *sinr)
{
    ltea_cf received[LTEA_MAX_ANTENNAS * STRIP];
    ltea_cf found[LTEA_MAX_LAYERS * STRIP];
    float found_sinr[LTEA_MAX_LAYERS * STRIP];
    for (int antenna = 0; antenna < antennas; antenna++)
        move_res(false, sizeof *grids, b->res, b->count,
                 (ltea_cf *)grids + antenna * ltea_grid_size(plan->cell),
                 received + antenna * b->count);
    ltea_mmse_detect(antennas, plan->grant.layers, interferers, received, b->channel,
                     fminf(noise_power, FLT_MAX), b->count, found, found_sinr, NULL);
    for (int layer = 0; layer < plan->grant.layers; layer++) {
        memcpy(symbols[layer] + b->first, found + layer * b->count, b->count * sizeof *found);
        memcpy(sinr[layer] + b->first, found_sinr + layer * b->count,
               b->count * sizeof *found_sinr);
    }
}

bool ltea_pdsch_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                       const ltea_estimate_info *info, const ltea_cf *estimate,
                       ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                       float *const *sinr, ltea_error *error)
{
    if (!ltea_check_plan(plan->cell, plan, error))
        return false;
    if (ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d is detected with CRS", plan->grant.mode);
    if (info->layers != plan->pilots.layers)
        return ltea_fail(error, "the channel estimate has %d layers, and the grant %d",
                         info->layers, plan->pilots.layers);
    if (plan->grant.cycled_ports)
        return ltea_cycled_detect(plan, antennas, grids, info, estimate, 0, symbols, sinr, error);
    bool room[LTEA_MAX_PRB];
    if (!ltea_mmse_detect_grid(plan->cell, ltea_pdsch_prbs(plan, 0, 1, room), plan->first_symbol,
                               antennas, grids, info, estimate, symbol_scratch, sinr_scratch,
                               error))
        return false;
    const int size = ltea_grid_size(plan->cell);
    ltea_re res[MAX_ROW];
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        for (int layer = 0; layer < info->layers; layer++) {
            move_res(false, sizeof(ltea_cf), res, count, symbol_scratch + layer * size,
                     symbols[layer] + done);
            move_res(false, sizeof(float), res, count, sinr_scratch + layer * size,
                     sinr[layer] + done);
        }
        const float amplitude = plan->grant.mode == 7 ? ltea_port_5_amplitude(plan, l) : 1;
        for (int i = done; amplitude != 1 && i < done + count; i++) {
            symbols[0][i] /= amplitude;
            sinr[0][i] *= amplitude * amplitude;
        }
        done += count;
    }
    return true;
}
