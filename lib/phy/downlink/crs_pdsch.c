#include "downlink/crs_pdsch.h"

#include <ltea/codebook.h>

#include "base/base.h"
#include "simd/kernels.h"

bool ltea_uses_sfbc(const ltea_pdsch_plan *plan)
{
    const ltea_grant *g = &plan->grant;
    return ltea_grant_uses_crs(g) && plan->cell->crs_ports > 1 && g->layers == 1 &&
           (g->mode < 4 || (g->mode == 4 && g->pmi == LTEA_AUTO));
}

static bool check_subbands(ltea_pdsch_plan *plan, ltea_error *error)
{
    ltea_grant *g = &plan->grant;
    const int ports = plan->cell->crs_ports;
    const int subbands = ceil_div(plan->cell->n_prb, ltea_subband_size(plan->cell));
    bool valid =
        ltea_check_range(error, "the length of subband_pmi", g->subbands, subbands, subbands);
    for (int i = 0; valid && i < subbands; i++)
        valid = ltea_check_range(error, "an entry of subband_pmi", g->subband_pmi[i],
                                 ports == 2 && g->layers == 2,
                                 ltea_codebook_size(ports, g->layers, NULL) - 1);
    g->pmi = g->subband_pmi[0];
    return valid;
}

bool ltea_crs_plan(ltea_pdsch_plan *plan, ltea_error *error)
{
    const ltea_cell *cell = plan->cell;
    ltea_grant *g = &plan->grant;
    if ((g->mode == 1) != (cell->crs_ports == 1))
        return ltea_fail(error,
                         "mode is %d and crs_ports %d; mode 1 is for one port, and 2 to 6 for more",
                         g->mode, cell->crs_ports);
    if (!ltea_check_range(error, "layers", g->layers, 1, cell->crs_ports) ||
        !ltea_check_range(error, "codewords", g->codewords,
                          g->layers == 2 && cell->crs_ports == 2 ? 2 : 1, 2))
        return false;
    if (g->subbands > 0 && !check_subbands(plan, error))
        return false;
    if (g->mode > 4 && g->pmi == LTEA_AUTO)
        g->pmi = 0;
    if (g->mode == 4 && g->layers > 1) {
        const int lowest = cell->crs_ports == 2; /* the identity is for mode 3 */
        g->pmi = g->pmi == LTEA_AUTO ? lowest : g->pmi;
        if (!ltea_check_range(error, "pmi", g->pmi, lowest, lowest ? 2 : 15))
            return false;
    } else if (!ltea_check_range(error, "pmi", g->pmi, LTEA_AUTO,
                                 g->mode >= 4 ? cell->crs_ports * cell->crs_ports - 1
                                              : LTEA_AUTO)) {
        return false;
    }
    plan->pilots.layers = g->layers;
    return true;
}

/* TS 36.211 6.3.4.2.1, or for large-delay CDD the product W D U of 6.3.4.2.2. */
ltea_crs_cycle ltea_crs_precoders(const ltea_pdsch_plan *plan)
{
    const int ports = plan->cell->crs_ports;
    const int layers = plan->grant.layers;
    const bool cdd = plan->grant.mode == 3 && layers > 1;
    const int subbands = plan->grant.subbands;
    ltea_crs_cycle p = {.period = !cdd         ? 1
                                  : ports == 2 ? 2
                                               : 4 * layers,
                        .band = LTEA_PRB_SUBCARRIERS *
                                (subbands ? ltea_subband_size(plan->cell) : plan->cell->n_prb)};
    if (!cdd) {
        for (int i = 0; i < max_int(subbands, 1); i++)
            ltea_codebook_matrix(
                ports, layers, subbands ? plan->grant.subband_pmi[i] : max_int(plan->grant.pmi, 0),
                p.matrix[i], NULL);
        return p;
    }
    for (int i = 0; i < p.period; i++) {
        ltea_cf w[LTEA_MAX_CRS_PORTS * LTEA_MAX_CRS_PORTS] = {0};
        ltea_codebook_matrix(ports, layers, ports == 2 ? 0 : 12 + i / layers, w, NULL);
        for (int entry = 0; entry < ports * layers; entry++) {
            for (int m = 0; m < layers; m++)
                p.matrix[i][entry] += w[entry / layers * layers + m] *
                                      phasor(-(double)(m * (i + entry % layers)) / layers) /
                                      sqrtf((float)layers);
        }
    }
    return p;
}

/* TS 36.213 tables 5.2-1 and 7.1.5-1 */
float ltea_crs_amplitude(const ltea_pdsch_plan *plan, bool with_crs)
{
    static const float RATIOS[2][4] = {{1, 0.8F, 0.6F, 0.4F}, {1.25F, 1, 0.75F, 0.5F}};
    const ltea_cell *cell = plan->cell;
    const float p_a = isnan(plan->grant.power_db) ? 1 : powf(10, plan->grant.power_db / 10);
    const float power = plan->grant.mode == 5 && plan->grant.multi_user ? p_a / 2 : p_a;
    return sqrtf(power * (with_crs && cell->p_b >= 0 ? RATIOS[cell->crs_ports > 1][cell->p_b] : 1));
}

/* The layers' grids are zero between their REs, so those need not be left out. */
static void precode_span(const ltea_pdsch_plan *plan, const ltea_cf *matrix, float amplitude,
                         const ltea_cf *from, int count, ltea_cf *to)
{
    const int size = ltea_grid_size(plan->cell);
    const int layers = plan->grant.layers;
    for (int port = 0; port < plan->cell->crs_ports; port++) {
        const ltea_cf *in[LTEA_MAX_CRS_PORTS];
        ltea_cf weights[LTEA_MAX_CRS_PORTS];
        for (int layer = 0; layer < layers; layer++) {
            in[layer] = from + layer * size;
            weights[layer] = amplitude * matrix[port * layers + layer];
        }
        ltea_kernels()->mix(in, weights, layers, count, true, to + port * size);
    }
}

void ltea_crs_precode(const ltea_pdsch_plan *plan, const ltea_cf *layer_grids, ltea_cf *ports)
{
    const ltea_cell *cell = plan->cell;
    const int size = ltea_grid_size(cell);
    const int layers = plan->grant.layers;
    const bool sfbc = ltea_uses_sfbc(plan);
    const ltea_crs_cycle p = ltea_crs_precoders(plan);
    ltea_re res[MAX_ROW];
    ltea_cf row[MAX_ROW];
    for (int symbol = plan->first_symbol, done = 0; symbol < ltea_symbols(cell); symbol++) {
        const int count = ltea_pdsch_res(plan, symbol, res);
        const float amplitude = ltea_crs_amplitude(plan, ltea_has_crs(cell, symbol));
        if (p.period == 1 && !ltea_uses_sfbc(plan)) {
            const int start = symbol * ltea_subcarriers(cell);
            for (int at = count > 0 ? res[0] : 0, end = 0; count > 0 && at <= res[count - 1];
                 at = end) {
                const int band = (at - start) / p.band;
                end = min_int(start + (band + 1) * p.band, res[count - 1] + 1);
                precode_span(plan, p.matrix[band], amplitude, layer_grids + at, end - at,
                             ports + at);
            }
            continue;
        }
        for (int layer = 0; layer < layers; layer++) {
            for (int i = 0; i < count; i++)
                row[i] = amplitude * layer_grids[layer * size + res[i]];
            for (int port = 0; !sfbc && port < cell->crs_ports; port++) {
                for (int i = 0; i < count; i++)
                    ports[port * size + res[i]] +=
                        p.matrix[(done + i) % p.period][port * layers + layer] * row[i];
            }
        }
        if (sfbc) {
            /* FSTD runs on across symbols: after an odd number of pairs, ports 1 and 3 are next. */
            const int odd = min_int(done % 4, count) * (cell->crs_ports == 4);
            ltea_sfbc_map(cell, PORTS_1_3, row, res, odd, ports);
            ltea_sfbc_map(cell, PORTS_FSTD, row + odd, res + odd, count - odd, ports);
        }
        done += count;
    }
}
