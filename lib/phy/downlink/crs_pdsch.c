#include "downlink/crs_pdsch.h"

#include <ltea/codebook.h>
#include <ltea/mmse.h>
#include <ltea/pdsch.h>

#include "base/base.h"
#include "downlink/diversity.h"
#include "downlink/port_pilots.h"
#include "downlink/virtual_blocks.h"

enum {
    PORTS = LTEA_MAX_CRS_PORTS,
    MAX_ROW = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS,
    MAX_PERIOD = 16,
    CHUNK = 64
};

/* The elements of one symbol, in order. Returns their number. */
static int places_in(const ltea_pdsch_plan *plan, int symbol, ltea_place *places)
{
    const ltea_cell *cell = plan->cell;
    const ltea_grant *grant = &plan->grant;
    const int per_slot = ltea_symbols(cell) / 2;
    const int subcarriers = ltea_subcarriers(cell);
    bool prbs[LTEA_MAX_PRB] = {0};
    for (int block = 0; block < cell->n_prb; block++) {
        if (grant->prbs[block])
            prbs[grant->distributed
                     ? ltea_physical_block(cell, grant->distributed, block, symbol / per_slot)
                     : block] = true;
    }
    const int late = symbol - per_slot;
    const bool broadcast =
        late < 0 ? late >= -2 && plan->tti % 5 == 0 : late < 4 && plan->tti % 10 == 0;
    const unsigned unused = ~ltea_crs_mask(cell, cell->crs_ports, symbol) & 0xFFF;
    int count = 0;
    for (int prb = 0; prb < cell->n_prb; prb++) {
        for (unsigned left = prbs[prb] ? unused : 0; left; left &= left - 1) {
            const int k = prb * LTEA_PRB_SUBCARRIERS + __builtin_ctz(left);
            if (!broadcast || k < subcarriers / 2 - 36 || k >= subcarriers / 2 + 36)
                places[count++] = (ltea_place)(symbol * subcarriers + k);
        }
    }
    return count;
}

bool ltea_crs_diversity(const ltea_pdsch_plan *plan)
{
    const ltea_grant *g = &plan->grant;
    return ltea_grant_uses_crs(g) && plan->cell->crs_ports > 1 && g->layers == 1 &&
           (g->mode != 4 || g->pmi == LTEA_AUTO);
}

bool ltea_crs_plan(ltea_pdsch_plan *plan, ltea_error *error)
{
    const ltea_cell *cell = plan->cell;
    ltea_grant *g = &plan->grant;
    if ((g->mode == 1) != (cell->crs_ports == 1))
        return ltea_fail(error,
                         "mode is %d and crs_ports %d; mode 1 is for one port, and 2 to 4 for more",
                         g->mode, cell->crs_ports);
    if (!ltea_check_range(error, "layers", g->layers, 1, cell->crs_ports) ||
        !ltea_check_range(error, "codewords", g->codewords,
                          g->layers == 2 && cell->crs_ports == 2 ? 2 : 1, 2) ||
        !ltea_check_range(error, "distributed", g->distributed, 0, 1 + (cell->n_prb >= 50)))
        return false;
    if (g->mode == 4 && g->layers > 1) {
        const int lowest = cell->crs_ports == 2; /* the identity is for mode 3 */
        g->pmi = g->pmi == LTEA_AUTO ? lowest : g->pmi;
        if (!ltea_check_range(error, "pmi", g->pmi, lowest, lowest ? 2 : 15))
            return false;
    } else if (!ltea_check_range(error, "pmi", g->pmi, LTEA_AUTO,
                                 g->mode == 4 ? cell->crs_ports * cell->crs_ports - 1
                                              : LTEA_AUTO)) {
        return false;
    }
    for (int block = 0; g->distributed && block < cell->n_prb; block++) {
        if (g->prbs[block] && !ltea_check_range(error, "a distributed entry of prbs", block, 0,
                                                ltea_virtual_blocks(cell, g->distributed) - 1))
            return false;
    }
    plan->pilots.layers = g->layers;
    ltea_place places[MAX_ROW];
    for (int symbol = plan->first_symbol; symbol < ltea_symbols(cell); symbol++)
        plan->elements += places_in(plan, symbol, places);
    return true;
}

void ltea_crs_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *grids)
{
    const int size = ltea_grid_size(plan->cell);
    ltea_place places[MAX_ROW];
    for (int symbol = plan->first_symbol, done = 0; symbol < ltea_symbols(plan->cell); symbol++) {
        const int count = places_in(plan, symbol, places);
        for (int layer = 0; layer < plan->grant.layers; layer++) {
            for (int i = 0; i < count; i++)
                grids[layer * size + places[i]] = layers[layer][done + i];
        }
        done += count;
    }
}

/* The precoders of successive elements, [ports][layers]. */
typedef struct {
    int period;
    ltea_cf matrix[MAX_PERIOD][PORTS * PORTS];
} precoders;

/* 6.3.4.2.1, and W D U of 6.3.4.2.2. */
static precoders precoders_of(const ltea_pdsch_plan *plan)
{
    const int ports = plan->cell->crs_ports;
    const int layers = plan->grant.layers;
    precoders p = {.period = plan->grant.mode == 3 ? 4 * layers : 1};
    if (plan->grant.mode != 3) {
        ltea_codebook_matrix(ports, layers, max_int(plan->grant.pmi, 0), p.matrix[0], NULL);
        return p;
    }
    for (int i = 0; i < p.period; i++) {
        ltea_cf w[PORTS * PORTS] = {0};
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

static bool has_crs(const ltea_cell *cell, int symbol)
{
    return ltea_crs_mask(cell, cell->crs_ports, symbol) != 0;
}

/* TS 36.213 table 5.2-1 */
static float amplitude_in(const ltea_pdsch_plan *plan, bool with_crs)
{
    static const float RATIOS[2][4] = {{1, 0.8F, 0.6F, 0.4F}, {1.25F, 1, 0.75F, 0.5F}};
    const ltea_cell *cell = plan->cell;
    const float power = isnan(plan->grant.power_db) ? 1 : powf(10, plan->grant.power_db / 10);
    return sqrtf(power * (with_crs && cell->p_b >= 0 ? RATIOS[cell->crs_ports > 1][cell->p_b] : 1));
}

void ltea_crs_precode(const ltea_pdsch_plan *plan, const ltea_cf *layer_grids, ltea_cf *ports)
{
    const ltea_cell *cell = plan->cell;
    const int size = ltea_grid_size(cell);
    const int layers = plan->grant.layers;
    const bool one_stream = cell->crs_ports == 1 || ltea_crs_diversity(plan);
    const precoders p = precoders_of(plan);
    ltea_place places[MAX_ROW];
    ltea_cf row[MAX_ROW];
    for (int symbol = plan->first_symbol, done = 0; symbol < ltea_symbols(cell); symbol++) {
        const int count = places_in(plan, symbol, places);
        const float amplitude = amplitude_in(plan, has_crs(cell, symbol));
        for (int layer = 0; layer < layers; layer++) {
            for (int i = 0; i < count; i++)
                row[i] = amplitude * layer_grids[layer * size + places[i]];
            for (int port = 0; !one_stream && port < cell->crs_ports; port++) {
                for (int i = 0; i < count; i++)
                    ports[port * size + places[i]] +=
                        p.matrix[(done + i) % p.period][port * layers + layer] * row[i];
            }
        }
        if (one_stream) {
            /* After an odd number of pairs, this symbol begins on the second pair of ports. */
            const int odd = min_int(done % 4, count) * (cell->crs_ports == 4);
            ltea_diversity_map(cell, PORTS_1_3, row, places, odd, ports);
            ltea_diversity_map(cell, PORTS_IN_TURN, row + odd, places + odd, count - odd, ports);
        }
        done += count;
    }
}

/* The detected symbols' power without their noise, and what it should be, both weighted. */
typedef struct {
    double received, expected;
} power_sums;

typedef struct {
    const ltea_pdsch_plan *plan;
    const ltea_crs_channel *channel;
    precoders precoders;
    ltea_cf received[LTEA_MAX_ANTENNAS * CHUNK];
    ltea_cf gains[PORTS * LTEA_MAX_ANTENNAS * CHUNK];
} gathered;

static void gather(gathered *g, const ltea_place *places, int first, int count, float amplitude)
{
    const ltea_crs_channel *c = g->channel;
    const int size = ltea_grid_size(c->cell);
    const int subcarriers = ltea_subcarriers(c->cell);
    const int layers = g->plan->grant.layers;
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        for (int i = 0; i < count; i++) {
            const ltea_cf *matrix = g->precoders.matrix[(first + i) % g->precoders.period];
            ltea_cf sums[PORTS] = {0};
            for (int port = 0; port < c->cell->crs_ports; port++) {
                const ltea_cf h = ltea_crs_gain(c, subcarriers, port, antenna, places[i]);
                for (int layer = 0; layer < layers; layer++)
                    sums[layer] += h * matrix[port * layers + layer];
            }
            for (int layer = 0; layer < layers; layer++)
                g->gains[(layer * c->antennas + antenna) * count + i] = amplitude * sums[layer];
            g->received[antenna * count + i] = c->grids[antenna * size + places[i]];
        }
    }
}

static bool detect_symbol(gathered *g, const ltea_place *places, int done, int count,
                          float amplitude, ltea_cf *const *symbols, float *const *sinr,
                          ltea_error *error)
{
    const ltea_crs_channel *c = g->channel;
    const int layers = g->plan->grant.layers;
    if (c->cell->crs_ports == 1 || ltea_crs_diversity(g->plan)) {
        const int odd = min_int(done % 4, count) * (c->cell->crs_ports == 4);
        ltea_diversity_detect(c, PORTS_1_3, places, odd, symbols[0] + done, sinr[0] + done);
        ltea_diversity_detect(c, PORTS_IN_TURN, places + odd, count - odd, symbols[0] + done + odd,
                              sinr[0] + done + odd);
        for (int i = done; i < done + count; i++) {
            symbols[0][i] /= amplitude;
            sinr[0][i] *= amplitude * amplitude;
        }
        return true;
    }
    for (int first = 0; first < count; first += CHUNK) {
        const int length = min_int(CHUNK, count - first);
        ltea_cf found[PORTS * CHUNK];
        float found_sinr[PORTS * CHUNK];
        gather(g, places + first, done + first, length, amplitude);
        if (!ltea_mmse_detect(c->antennas, layers, 0, g->received, g->gains,
                              c->noise_power + amplitude * amplitude * c->error_power, length,
                              found, found_sinr, error))
            return false;
        for (int layer = 0; layer < layers; layer++) {
            memcpy(symbols[layer] + done + first, found + layer * length, length * sizeof *found);
            memcpy(sinr[layer] + done + first, found_sinr + layer * length,
                   length * sizeof *found_sinr);
        }
    }
    return true;
}

/* Detects all symbols with the amplitudes for those without CRS and with, and sums what it finds.
 */
static bool detect_all(gathered *g, const float *amplitude, ltea_cf *const *symbols,
                       float *const *sinr, power_sums *sums, ltea_error *error)
{
    const ltea_pdsch_plan *plan = g->plan;
    ltea_place places[MAX_ROW];
    for (int symbol = plan->first_symbol, done = 0; symbol < ltea_symbols(plan->cell); symbol++) {
        const int count = places_in(plan, symbol, places);
        const int kind = has_crs(plan->cell, symbol);
        if (!detect_symbol(g, places, done, count, amplitude[kind], symbols, sinr, error))
            return false;
        for (int layer = 0; sums && layer < plan->grant.layers; layer++) {
            for (int i = done; i < done + count; i++) {
                const float trust = sinr[layer][i] / (1 + sinr[layer][i]);
                sums[kind].received += trust * (trust * power_of(symbols[layer][i]) - (1 - trust));
                sums[kind].expected += trust * trust;
            }
        }
        done += count;
    }
    return true;
}

bool ltea_pdsch_detect_crs(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                           ltea_cf *const *symbols, float *const *sinr, ltea_error *error)
{
    if (!ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d is detected with its own pilots", plan->grant.mode);
    gathered g = {.plan = plan, .channel = channel, .precoders = precoders_of(plan)};
    float amplitude[] = {amplitude_in(plan, false), amplitude_in(plan, true)};
    const bool measure =
        isnan(plan->grant.power_db) && max_int(plan->formats[0].q_m, plan->formats[1].q_m) > 2;
    power_sums sums[2] = {0};
    if (!detect_all(&g, amplitude, symbols, sinr, measure ? sums : NULL, error))
        return false;
    /* The power of QAM symbols scatters, so a difference that chance explains is none. */
    bool again = false;
    for (int kind = 0; measure && kind < 2; kind++) {
        const double ratio = sums[kind].received / sums[kind].expected;
        if (fabs(ratio - 1) > 2.5 / sqrt(sums[kind].expected) + 0.02) {
            amplitude[kind] *= (float)sqrt(fmin(fmax(ratio, 0.06), 16));
            again = true;
        }
    }
    return !again || detect_all(&g, amplitude, symbols, sinr, NULL, error);
}
