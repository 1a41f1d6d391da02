#include "procedures/dl_prbs.h"

#include "base/base.h"

void ltea_dl_longest_run(const ltea_cell *cell, const bool *taken, ltea_dl_prbs *p)
{
    int first = 0;
    p->count = p->short_rbg = 0;
    for (int prb = 0, run = 0; prb < cell->n_prb; prb++) {
        run = taken[prb] ? 0 : run + 1;
        first = run > p->count ? prb + 1 - run : first;
        p->count = max_int(p->count, run);
    }
    for (int i = 0; i < p->count; i++) {
        p->order[i] = first + i;
        p->counts[i] = i + 1;
    }
}

/* The sub-band CQIs of all layers together. No RBG lies in two sub-bands. */
static int quality(const ltea_cell *cell, const ltea_csi_report *report, int prb)
{
    int sum = 0;
    for (int q = 0; report && report->subbands > 0 && q < report->mapping.codewords; q++)
        sum += report->mapping.layers_of[q] * report->subband_cqi[prb / ltea_subband_size(cell)][q];
    return sum;
}

void ltea_dl_free_rbgs(const ltea_cell *cell, const bool *band, const bool *taken,
                       const ltea_csi_report *report, ltea_dl_prbs *p)
{
    const int size = ltea_rbg_size(cell);
    int firsts[LTEA_MAX_PRB] = {0};
    int whole = 0;
    p->count = p->short_rbg = 0;
    for (int first = 0; first < cell->n_prb; first += size) {
        const int length = min_int(size, cell->n_prb - first);
        if (!band[first] || memchr(taken + first, true, length))
            continue;
        if (length < size) {
            p->short_rbg = length;
            break;
        }
        const int own = quality(cell, report, first);
        int place = whole++;
        for (; place > 0 && quality(cell, report, firsts[place - 1]) < own; place--)
            firsts[place] = firsts[place - 1];
        firsts[place] = first;
    }
    for (int i = 0; i < whole * size; i++)
        p->order[i] = firsts[i / size] + i % size;
    for (int rbgs = 0; rbgs <= whole; rbgs++) {
        if (rbgs > 0)
            p->counts[p->count++] = rbgs * size;
        if (p->short_rbg)
            p->counts[p->count++] = rbgs * size + p->short_rbg;
    }
}

void ltea_dl_take_prbs(const ltea_cell *cell, const ltea_dl_prbs *p, int count, ltea_grant *grant)
{
    const int at_the_end = count % ltea_rbg_size(cell) ? p->short_rbg : 0;
    for (int prb = 0; prb < cell->n_prb; prb++)
        grant->prbs[prb] = prb >= cell->n_prb - at_the_end;
    for (int i = 0; i < count - at_the_end; i++)
        grant->prbs[p->order[i]] = true;
}

void ltea_dl_add_subband_gain(const ltea_cell *cell, const ltea_csi_report *report,
                              const ltea_grant *grant, float *snr_db)
{
    int layers[LTEA_MAX_LAYERS];
    if (report->subbands == 0 ||
        !ltea_csi_best_layers(report, grant->layers, layers, (float[LTEA_MAX_LAYERS]){0}, NULL))
        return;
    const ltea_csi_report narrow = ltea_report_on_prbs(cell, report, grant);
    float gain_db[LTEA_MAX_LAYERS] = {0};
    for (int q = 0; q < report->mapping.codewords; q++) {
        for (int i = 0; i < report->mapping.layers_of[q]; i++)
            gain_db[ltea_layer_of(&report->mapping, q, i)] = narrow.snr_db[q] - report->snr_db[q];
    }
    for (int layer = 0; layer < grant->layers; layer++)
        snr_db[layer] += gain_db[layers[layer]];
}

float ltea_dl_efficiency(const ltea_cell *cell, const ltea_adaptation *link, int prb)
{
    const ltea_csi_report *report = &link->report;
    float bits = 0;
    for (int q = 0; q < report->mapping.codewords; q++) {
        const int steps =
            prb == LTEA_AUTO || report->subbands == 0
                ? 0
                : report->subband_cqi[prb / ltea_subband_size(cell)][q] - report->cqi[q];
        bits += (float)report->mapping.layers_of[q] *
                ltea_efficiency(report->snr_db[q] + CQI_STEP_DB * (float)steps + link->offset_db[0],
                                false);
    }
    return bits;
}
