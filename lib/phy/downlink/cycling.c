#include "downlink/cycling.h"

#include <ltea/codebook.h>

#include "base/base.h"

enum { MAX_ENTRIES = 256 * 8 * 2, BATCH = 32 };

typedef struct {
    const ltea_pdsch_plan *plan;
    int re;       /* counts the data elements */
    int position; /* in a grid */
    ltea_cf codebook[MAX_ENTRIES];
} cursor;

static void start(cursor *c, const ltea_pdsch_plan *plan)
{
    const int ports = plan->grant.cycled_ports;
    const int entries = ports * plan->grant.layers;
    const int size = ltea_codebook_size(ports, plan->grant.layers, NULL);
    c->plan = plan;
    c->re = c->position = -1;
    for (int pmi = 0; pmi < size; pmi++) {
        ltea_codebook_matrix(ports, plan->grant.layers, pmi, c->codebook + pmi * entries, NULL);
        for (int i = 0; i < entries; i++)
            c->codebook[pmi * entries + i] *= sqrtf((float)ports);
    }
}

/* Moves to the next data element, and returns its precoder. */
static const ltea_cf *advance(cursor *c)
{
    const ltea_grant *grant = &c->plan->grant;
    const int subcarriers = ltea_subcarriers(c->plan->cell);
    do
        c->position++;
    while (
        !grant->prbs[c->position % subcarriers / LTEA_PRB_SUBCARRIERS] ||
        !(c->plan->data_mask[c->position / subcarriers] >> c->position % LTEA_PRB_SUBCARRIERS & 1));
    const int pmi = ltea_cycled_pmi(grant->cycled_ports, grant->layers, ++c->re);
    return c->codebook + pmi * grant->cycled_ports * grant->layers;
}

void ltea_cycled_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports)
{
    const int size = ltea_grid_size(plan->cell);
    cursor c = {0};
    start(&c, plan);
    for (int re = 0; re < plan->n_re; re++) {
        const ltea_cf *entry = advance(&c);
        for (int port = 0; port < plan->grant.cycled_ports; port++) {
            ltea_cf sum = 0;
            for (int layer = 0; layer < plan->grant.layers; layer++)
                sum += *entry++ * layers[layer][re];
            ports[port * size + c.position] = sum;
        }
    }
}

/* Writes the element's channel of each layer, then of each partner, `stride` values apart. */
static void precoded_channel(const cursor *c, const ltea_cf *matrix, int antennas,
                             const ltea_estimate_info *info, const ltea_cf *estimate, int stride,
                             ltea_cf *channel)
{
    const int subcarriers = ltea_subcarriers(c->plan->cell);
    const int layers = c->plan->grant.layers;
    const float *weights = info->time_weights[c->position / subcarriers];
    estimate += c->position % subcarriers;
    for (int stream = 0; stream < info->layers + info->interferers; stream++) {
        for (int antenna = 0; antenna < antennas; antenna++) {
            ltea_cf h = 0;
            for (int t = 0; t < info->time_points; t++, estimate += subcarriers)
                h += weights[t] * *estimate;
            if (stream >= info->layers)
                channel[((stream - info->layers + layers) * antennas + antenna) * stride] = h;
            for (int layer = 0; stream < info->layers && layer < layers; layer++)
                channel[(layer * antennas + antenna) * stride] +=
                    h * matrix[stream * layers + layer];
        }
    }
}

bool ltea_cycled_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                        const ltea_estimate_info *info, const ltea_cf *estimate,
                        ltea_cf *const *symbols, float *const *sinr, ltea_error *error)
{
    if (!ltea_mmse_check(antennas, info->layers, info->interferers, error) ||
        !ltea_check_range(error, "time_points", info->time_points, 1, LTEA_MAX_SYMBOLS))
        return false;
    const int layers = plan->grant.layers;
    cursor c = {0};
    start(&c, plan);
    for (int first = 0; first < plan->n_re; first += BATCH) {
        const int count = min_int(BATCH, plan->n_re - first);
        ltea_cf channel[LTEA_MAX_LAYERS * LTEA_MAX_ANTENNAS * BATCH];
        ltea_cf received[LTEA_MAX_ANTENNAS * BATCH];
        ltea_cf found[LTEA_MAX_LAYERS * BATCH];
        float quality[LTEA_MAX_LAYERS * BATCH];
        memset(channel, 0, sizeof *channel * layers * antennas * count);
        for (int i = 0; i < count; i++) {
            const ltea_cf *matrix = advance(&c);
            precoded_channel(&c, matrix, antennas, info, estimate, count, channel + i);
            for (int antenna = 0; antenna < antennas; antenna++)
                received[antenna * count + i] =
                    grids[antenna * ltea_grid_size(plan->cell) + c.position];
        }
        if (!ltea_mmse_detect(antennas, layers, info->interferers, received, channel,
                              info->noise_power + info->error_power, count, found, quality, error))
            return false;
        for (int layer = 0; layer < layers; layer++) {
            memcpy(symbols[layer] + first, found + layer * count, count * sizeof *found);
            memcpy(sinr[layer] + first, quality + layer * count, count * sizeof *quality);
        }
    }
    return true;
}
