#include "downlink/cycling.h"

#include <ltea/codebook.h>

#include "base/base.h"
#include "downlink/pdsch_mapping.h"
#include "mimo/channel_checks.h"

typedef struct {
    int size;
    ltea_cf matrices[LTEA_MAX_CYCLE * 8 * 2]; /* [size][ports][layers] */
} codebook;

int ltea_cycled_pmis(const ltea_grant *g, int pmis[LTEA_MAX_CYCLE])
{
    const int size = ltea_codebook_size(g->cycled_ports, g->layers, NULL);
    int count = 0;
    for (int pmi = 0; pmi < size; pmi++) {
        if (!(g->subset.excluded[g->layers - 1][pmi / 32] >> pmi % 32 & 1))
            pmis[count++] = pmi;
    }
    return count;
}

/* The subset's precoders, scaled so that each port has a mean power of 1. */
static void make_codebook(const ltea_grant *g, codebook *book)
{
    const int entries = g->cycled_ports * g->layers;
    int pmis[LTEA_MAX_CYCLE] = {0};
    book->size = max_int(ltea_cycled_pmis(g, pmis), 1);
    for (int place = 0; place < book->size; place++) {
        ltea_cf *matrix = book->matrices + place * entries;
        ltea_codebook_matrix(g->cycled_ports, g->layers, pmis[place], matrix, NULL);
        for (int i = 0; i < entries; i++)
            matrix[i] *= sqrtf((float)g->cycled_ports);
    }
}

static const ltea_cf *precoder_of(const ltea_grant *g, const codebook *book, int index)
{
    return book->matrices + index / g->layers % book->size * g->cycled_ports * g->layers;
}

void ltea_cycled_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports)
{
    const int size = ltea_grid_size(plan->cell);
    codebook book = {0};
    ltea_re res[MAX_ROW];
    make_codebook(&plan->grant, &book);
    for (int l = plan->first_symbol, index = 0; l < ltea_symbols(plan->cell); l++) {
        for (int i = 0, count = ltea_pdsch_res(plan, l, res); i < count; i++, index++) {
            const ltea_cf *entry = precoder_of(&plan->grant, &book, index);
            for (int port = 0; port < plan->grant.cycled_ports; port++) {
                for (int layer = 0; layer < plan->grant.layers; layer++)
                    ports[port * size + res[i]] += *entry++ * layers[layer][index];
            }
        }
    }
}

/* Writes the channel of the batch's RE `i`: for each layer, then for each interferer. */
static void precode_channel(const ltea_pdsch_plan *plan, const ltea_cf *matrix, int antennas,
                            const ltea_estimate_info *info, const ltea_cf *estimate, int i,
                            ltea_re_batch *b)
{
    const int subcarriers = ltea_subcarriers(plan->cell);
    const int layers = plan->grant.layers;
    const float *weights = info->time_weights[b->res[i] / subcarriers];
    estimate += b->res[i] % subcarriers;
    for (int stream = 0; stream < info->layers + info->interferers; stream++) {
        for (int antenna = 0; antenna < antennas; antenna++) {
            ltea_cf *channel = b->channel + antenna * b->count + i;
            ltea_cf h = 0;
            for (int t = 0; t < info->time_points; t++, estimate += subcarriers)
                h += weights[t] * *estimate;
            if (stream >= info->layers)
                channel[(stream - info->layers + layers) * antennas * b->count] = h;
            for (int layer = 0; stream < info->layers && layer < layers; layer++)
                channel[layer * antennas * b->count] += h * matrix[stream * layers + layer];
        }
    }
}

bool ltea_cycled_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                        const ltea_estimate_info *info, const ltea_cf *estimate, unsigned cancelled,
                        ltea_cf *const *symbols, float *const *sinr, ltea_error *error)
{
    if (!ltea_check_estimate(plan->cell, antennas, info, error))
        return false;
    codebook book = {0};
    ltea_re res[MAX_ROW];
    ltea_re_batch b = {0};
    make_codebook(&plan->grant, &book);
    for (int i = 0; cancelled && i < LENGTH(book.matrices); i++)
        book.matrices[i] = cancelled >> i % plan->grant.layers & 1 ? 0 : book.matrices[i];
    for (int l = plan->first_symbol; l < ltea_symbols(plan->cell); l++) {
        const ltea_re *end = res + ltea_pdsch_res(plan, l, res);
        for (b.res = res; b.res < end; b.res += b.count, b.first += b.count) {
            b.count = min_int(STRIP, (int)(end - b.res));
            memset(b.channel, 0, sizeof *b.channel * plan->grant.layers * antennas * b.count);
            for (int i = 0; i < b.count; i++)
                precode_channel(plan, precoder_of(&plan->grant, &book, b.first + i), antennas, info,
                                estimate, i, &b);
            ltea_detect_batch(plan, &b, antennas, info->interferers, grids,
                              info->noise_power + info->error_power, symbols, sinr);
        }
    }
    return true;
}
