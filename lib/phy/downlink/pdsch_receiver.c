#include <ltea/dmrs.h>
#include <ltea/pdsch.h>
#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"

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
    float *soft;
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
        r->soft = ltea_allocate(symbols / 2 * LTEA_MAX_Q_M, sizeof(float));
        if (r->despread && r->estimate && r->symbols && r->symbol_scratch && r->sinr &&
            r->sinr_scratch && r->soft)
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
    ltea_free(receiver->soft);
    ltea_free(receiver);
}

static bool detect_codewords(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan,
                             const ltea_cf *grids, ltea_cf *const *codeword_symbols,
                             float *const *codeword_sinr, ltea_pdsch_result *result,
                             ltea_error *error)
{
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS];
    for (int layer = 0; layer < plan->grant.layers; layer++) {
        symbols[layer] = r->symbols + layer * plan->elements;
        sinr[layer] = r->sinr + layer * plan->elements;
    }
    ltea_estimate_info info = {0};
    if (ltea_grant_uses_crs(&plan->grant)) {
        const ltea_crs_channel *channel = ltea_crs_estimate(r->crs_estimator, plan->tti, grids);
        info.noise_power = channel->noise_power;
        if (!ltea_pdsch_detect_crs(plan, channel, symbols, sinr, error))
            return false;
    } else if (!ltea_pdsch_despread(plan, r->antennas, grids, r->despread, error) ||
               !ltea_dmrs_estimate_at(r->estimator, plan->tti, plan->grant.prbs,
                                      plan->grant.pilot_index, r->despread, r->estimate, &info,
                                      &result->measurement, error) ||
               !ltea_pdsch_detect(plan, r->antennas, grids, &info, r->estimate, r->symbol_scratch,
                                  r->sinr_scratch, symbols, sinr, error))
        return false;
    result->noise_power = info.noise_power;
    ltea_layer_demap(&plan->mapping, (const void *const *)symbols, plan->elements, sizeof(ltea_cf),
                     (void *const *)codeword_symbols);
    ltea_layer_demap(&plan->mapping, (const void *const *)sinr, plan->elements, sizeof(float),
                     (void *const *)codeword_sinr);
    return true;
}

bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error)
{
    if (ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d has no pilots of its own", plan->grant.mode);
    return ltea_dmrs_despread(plan->cell, plan->tti, plan->grant.prbs,
                              ltea_dmrs_observable(plan->cell, &plan->pilots, plan->partners),
                              plan->pilots.cover_length, plan->pilots.n_scid, antennas, grids,
                              despread, error);
}

bool ltea_pdsch_receive(ltea_pdsch_receiver *r, const ltea_grant *grant, int tti,
                        const ltea_cf *grids, ltea_soft_buffer *const *buffers,
                        uint8_t *const *payloads, ltea_pdsch_result *result, ltea_error *error)
{
    ltea_pdsch_plan plan;
    *result = (ltea_pdsch_result){0};
    if (!ltea_pdsch_plan_make(&r->cell, grant, tti, &plan, error))
        return false;
    const int second = plan.mapping.layers_of[0] * plan.elements;
    ltea_cf *const symbols[] = {r->symbol_scratch, r->symbol_scratch + second};
    float *const sinr[] = {r->sinr_scratch, r->sinr_scratch + second};
    if (!detect_codewords(r, &plan, grids, symbols, sinr, result, error))
        return false;
    for (int q = 0; q < min_int(grant->codewords, LTEA_MAX_CODEWORDS); q++) {
        const ltea_sch_format *format = &plan.formats[q];
        ltea_qam_demap(format->q_m, symbols[q], sinr[q], format->coded_bits / format->q_m, r->soft,
                       NULL);
        ltea_descramble(plan.scrambling[q], r->soft, format->coded_bits, r->soft);
        if (!ltea_sch_decode(r->decoder, format, r->soft, buffers ? buffers[q] : NULL, payloads[q],
                             &result->blocks[q], error))
            return false;
    }
    return true;
}
