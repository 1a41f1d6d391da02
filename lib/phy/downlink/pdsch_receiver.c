#include <ltea/dmrs.h>
#include <ltea/pdsch.h>
#include <ltea/qam.h>

#include "base/base.h"
#include "downlink/sfbc.h"
#include "fec/sch_decoder.h"

struct ltea_pdsch_receiver {
    ltea_cell cell;
    int antennas;
    ltea_dmrs_estimator *estimator;
    ltea_crs_estimator *crs_estimator;
    ltea_sch_decoder *decoder;
    ltea_cf *despread, *estimate;
    /* A grid's worth for each layer. The scratch arrays hold the codewords afterwards. */
    ltea_cf *symbols, *symbol_scratch;
    float *sinr, *sinr_scratch;
    int16_t *llr;

    /* The last estimate: `crs`, or else `info` with `estimate`. */
    const ltea_crs_channel *crs;
    ltea_estimate_info info;
};

ltea_pdsch_receiver *ltea_pdsch_receiver_create(const ltea_cell *cell, int antennas,
                                                int max_iterations, ltea_error *error)
{
    ltea_pdsch_receiver *r = ltea_allocate(1, sizeof *r);
    if (!r) {
        ltea_fail_memory(error);
        return NULL;
    }
    r->estimator = ltea_dmrs_estimator_create(cell, antennas, error);
    r->crs_estimator = r->estimator ? ltea_crs_estimator_create(cell, antennas, error) : NULL;
    r->decoder = r->crs_estimator ? ltea_sch_decoder_create(max_iterations, error) : NULL;
    if (r->decoder) {
        const size_t symbols = (size_t)LTEA_MAX_LAYERS * ltea_grid_size(cell);
        r->cell = *cell;
        r->antennas = antennas;
        r->despread = ltea_allocate(ltea_despread_size(cell, antennas), sizeof(ltea_cf));
        r->estimate = ltea_allocate(ltea_estimate_size(cell, antennas, LTEA_DMRS_TIME_POINTS),
                                    sizeof(ltea_cf));
        r->symbols = ltea_allocate(symbols, sizeof(ltea_cf));
        r->symbol_scratch = ltea_allocate(symbols, sizeof(ltea_cf));
        r->sinr = ltea_allocate(symbols, sizeof(float));
        r->sinr_scratch = ltea_allocate(symbols, sizeof(float));
        r->llr = ltea_allocate(symbols / 2 * LTEA_MAX_Q_M, sizeof(int16_t));
        if (r->despread && r->estimate && r->symbols && r->symbol_scratch && r->sinr &&
            r->sinr_scratch && r->llr)
            return r;
        ltea_fail_memory(error);
    }
    ltea_pdsch_receiver_destroy(r);
    return NULL;
}

void ltea_pdsch_receiver_destroy(ltea_pdsch_receiver *receiver)
{
    if (!receiver)
        return;
    ltea_dmrs_estimator_destroy(receiver->estimator);
    ltea_crs_estimator_destroy(receiver->crs_estimator);
    ltea_sch_decoder_destroy(receiver->decoder);
    ltea_free(receiver->despread);
    ltea_free(receiver->estimate);
    ltea_free(receiver->symbols);
    ltea_free(receiver->symbol_scratch);
    ltea_free(receiver->sinr);
    ltea_free(receiver->sinr_scratch);
    ltea_free(receiver->llr);
    ltea_free(receiver);
}

bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error)
{
    if (ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d has no pilots of its own", plan->grant.mode);
    return ltea_dmrs_despread(plan->cell, plan->tti, plan->grant.prbs,
                              ltea_dmrs_observable(plan->cell, &plan->pilots, plan->co_scheduled),
                              plan->pilots.occ_length, plan->pilots.n_scid, antennas, grids,
                              despread, error);
}

static bool detect_on_crs(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan, const ltea_cf *grids,
                          const ltea_pdsch_extras *extras, ltea_cf *const *symbols,
                          float *const *sinr, ltea_error *error)
{
    if (extras->truth &&
        !ltea_check_range(error, "the true channel's streams", extras->truth->streams,
                          r->cell.crs_ports, r->cell.crs_ports))
        return false;
    r->crs = extras->truth ? ltea_crs_assume(r->crs_estimator, plan->tti, grids, extras->truth)
             : extras->crs ? extras->crs
                           : ltea_crs_estimate(r->crs_estimator, plan->tti, grids);
    r->info.noise_power = r->crs->noise_power;
    return ltea_pdsch_detect_crs(plan, r->crs, symbols, sinr, error);
}

static bool detect_on_dmrs(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan,
                           const ltea_cf *grids, const ltea_true_channel *truth,
                           ltea_cf *const *symbols, float *const *sinr,
                           ltea_dmrs_measurement *measurement, ltea_error *error)
{
    if (!truth)
        return ltea_pdsch_despread(plan, r->antennas, grids, r->despread, error) &&
               ltea_dmrs_estimate_at(r->estimator, plan->tti, plan->grant.prbs,
                                     plan->grant.pilot_index, r->despread, r->estimate, &r->info,
                                     measurement, error) &&
               ltea_pdsch_detect(plan, r->antennas, grids, &r->info, r->estimate, r->symbol_scratch,
                                 r->sinr_scratch, symbols, sinr, error);
    ltea_estimate_info info = {.layers = plan->pilots.layers,
                               .interferers = truth->streams - plan->pilots.layers,
                               .time_points = LTEA_MAX_SYMBOLS,
                               .noise_power = r->info.noise_power = truth->noise_power};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        info.time_weights[symbol][symbol] = 1;
    return ltea_pdsch_detect(plan, r->antennas, grids, &info, truth->gains, r->symbol_scratch,
                             r->sinr_scratch, symbols, sinr, error);
}

/* Leaves the codeword's soft bits in r->soft. */
static void demodulate(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan, int q,
                       ltea_cf *const *symbols, float *const *sinr)
{
    const int first = ltea_layer_of(&plan->mapping, q, 0);
    const ltea_layer_mapping alone = {1, {plan->mapping.layers_of[q]}, 0};
    const bool woven = alone.layers_of[0] > 1;
    if (woven) {
        ltea_layer_demap(&alone, (const void *const *)symbols + first, plan->n_re, sizeof(ltea_cf),
                         (void *[]){r->symbol_scratch});
        ltea_layer_demap(&alone, (const void *const *)sinr + first, plan->n_re, sizeof(float),
                         (void *[]){r->sinr_scratch});
    }
    ltea_symbols_to_fixed(plan->formats[q].q_m, woven ? r->symbol_scratch : symbols[first],
                          woven ? r->sinr_scratch : sinr[first], plan->n_re * alone.layers_of[0],
                          plan->scrambling[q], r->llr);
}

bool ltea_pdsch_receive_with(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan,
                             const ltea_cf *grids, const ltea_pdsch_extras *extras,
                             ltea_soft_buffer *const *buffers, uint8_t *const *payloads,
                             ltea_pdsch_result *result, ltea_error *error)
{
    static const ltea_pdsch_extras NONE;
    extras = extras ? extras : &NONE;
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS];
    for (int layer = 0; layer < LTEA_MAX_LAYERS; layer++) {
        symbols[layer] = extras->symbols && layer < plan->grant.layers
                             ? extras->symbols[layer]
                             : r->symbols + layer * plan->n_re;
        sinr[layer] = r->sinr + layer * plan->n_re;
    }
    *result = (ltea_pdsch_result){0};
    r->crs = NULL;
    r->info.layers = 0;
    if (!(ltea_grant_uses_crs(&plan->grant)
              ? detect_on_crs(r, plan, grids, extras, symbols, sinr, error)
              : detect_on_dmrs(r, plan, grids, extras->truth, symbols, sinr, &result->measurement,
                               error)))
        return false;
    result->noise_power = r->info.noise_power;
    for (int q = 0; q < min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS); q++) {
        demodulate(r, plan, q, symbols, sinr);
        if (!ltea_sch_decode_fixed(r->decoder, &plan->formats[q], r->llr,
                                   buffers ? buffers[q] : NULL, payloads[q], &result->blocks[q],
                                   error))
            return false;
    }
    return true;
}

bool ltea_pdsch_receive(ltea_pdsch_receiver *r, const ltea_grant *grant, int tti,
                        const ltea_cf *grids, ltea_soft_buffer *const *buffers,
                        uint8_t *const *payloads, ltea_pdsch_result *result, ltea_error *error)
{
    ltea_pdsch_plan plan;
    *result = (ltea_pdsch_result){0};
    return ltea_pdsch_plan_make(&r->cell, grant, tti, &plan, error) &&
           ltea_pdsch_receive_with(r, &plan, grids, NULL, buffers, payloads, result, error);
}

ltea_dmrs_estimator *ltea_pdsch_receiver_estimator(ltea_pdsch_receiver *receiver)
{
    return receiver->estimator;
}

ltea_sch_decoder *ltea_pdsch_receiver_decoder(ltea_pdsch_receiver *receiver)
{
    return receiver->decoder;
}

const ltea_estimate_info *ltea_pdsch_receiver_info(const ltea_pdsch_receiver *receiver)
{
    return &receiver->info;
}

int ltea_pdsch_receiver_channel(const ltea_pdsch_receiver *r, ltea_cf *gains)
{
    const int streams = r->crs ? r->cell.crs_ports : r->info.layers;
    const int subcarriers = ltea_subcarriers(&r->cell);
    for (int link = 0; gains && link < streams * r->antennas; link++) {
        const ltea_cf *points = r->estimate + link * r->info.time_points * subcarriers;
        for (int l = 0; l < ltea_symbols(&r->cell); l++, gains += subcarriers) {
            const float *weights = r->info.time_weights[l];
            for (int k = 0; r->crs && k < subcarriers; k++)
                gains[k] = ltea_crs_gain(r->crs, subcarriers, link / r->antennas,
                                         link % r->antennas, l * subcarriers + k);
            for (int k = 0; !r->crs && k < subcarriers; k++)
                gains[k] = weights[0] * points[k] +
                           (r->info.time_points > 1 ? weights[1] * points[subcarriers + k] : 0);
        }
    }
    return streams;
}
