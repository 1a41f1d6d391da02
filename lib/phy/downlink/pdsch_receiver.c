#include <ltea/dmrs.h>
#include <ltea/pdsch.h>
#include <ltea/qam.h>

#include "base/base.h"
#include "downlink/pdsch_mapping.h"
#include "fec/sch_decoder.h"
#include "mimo/channel_checks.h"
#include "pilot/dmrs_state.h"
#include "scheme/pilot_table.h"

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
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_pdsch_receiver *r = ltea_create(sizeof *r, error);
    if (!r)
        return NULL;
    const size_t symbols = (size_t)LTEA_MAX_LAYERS * ltea_grid_size(cell);
    r->cell = *cell;
    r->antennas = antennas;
    r->estimator = ltea_add_part(r, ltea_dmrs_estimator_create(cell, antennas, error));
    r->crs_estimator = ltea_add_part(r, ltea_crs_estimator_create(cell, antennas, error));
    r->decoder = ltea_add_part(r, ltea_sch_decoder_create(max_iterations, error));
    ADD_ARRAY(r, despread, ltea_despread_size(cell, antennas), error);
    ADD_ARRAY(r, estimate, ltea_estimate_size(cell, antennas, LTEA_DMRS_TIME_POINTS), error);
    ADD_ARRAY(r, symbols, symbols, error);
    ADD_ARRAY(r, symbol_scratch, symbols, error);
    ADD_ARRAY(r, sinr, symbols, error);
    ADD_ARRAY(r, sinr_scratch, symbols, error);
    ADD_ARRAY(r, llr, symbols / 2 * LTEA_MAX_Q_M, error);
    return ltea_finish(r);
}

void ltea_pdsch_receiver_destroy(ltea_pdsch_receiver *receiver)
{
    ltea_free(receiver);
}

static bool check_dmrs_plan(const ltea_cell *cell, const ltea_pdsch_plan *plan, ltea_error *error)
{
    return ltea_check_plan(cell, plan, error) &&
           (!ltea_grant_uses_crs(&plan->grant) ||
            ltea_fail(error, "mode %d has no pilots of its own", plan->grant.mode));
}

bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error)
{
    return check_dmrs_plan(plan->cell, plan, error) &&
           ltea_dmrs_despread(plan->cell, plan->tti, plan->grant.prbs,
                              ltea_dmrs_observable(plan->cell, &plan->pilots, plan->co_scheduled),
                              plan->pilots.occ_length, plan->pilots.n_scid, antennas, grids,
                              despread, error);
}

bool ltea_pdsch_estimate(ltea_dmrs_estimator *e, const ltea_pdsch_plan *plan,
                         const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                         ltea_dmrs_measurement *measurement, ltea_error *error)
{
    ltea_pilot_row row;
    if (!check_dmrs_plan(&e->cell, plan, error) ||
        !ltea_pilot_decode(&e->cell.pilot_table, plan->grant.pilot_index, &row, &(unsigned){0},
                           error))
        return false;
    if (!ltea_pilot_rows_alike(&row, &plan->pilots) ||
        !ltea_pilot_layouts_alike(&e->cell.pilot_layout, &plan->cell->pilot_layout))
        return ltea_fail(error, "the plan is for a cell with another pilot_table or pilot_layout");
    const bool bundled = plan->grant.mode == 9 && plan->cell->prb_bundling;
    return ltea_dmrs_estimate_prgs(e, plan->tti, plan->grant.prbs,
                                   bundled ? ltea_prg_size(&e->cell) : 1, plan->grant.pilot_index,
                                   despread, estimate, info, measurement, error);
}

static bool detect_on_crs(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan, const ltea_cf *grids,
                          const ltea_pdsch_extras *extras, ltea_cf *const *symbols,
                          float *const *sinr, ltea_error *error)
{
    if (extras->truth &&
        !ltea_check_truth(extras->truth, r->cell.crs_ports, r->cell.crs_ports, error))
        return false;
    const ltea_crs_channel *crs =
        extras->truth ? ltea_crs_assume(r->crs_estimator, plan->tti, grids, extras->truth)
        : extras->crs ? extras->crs
                      : ltea_crs_estimate(r->crs_estimator, plan->tti, grids);
    if (!ltea_check_range(error, "the CRS channel's antennas", crs->antennas, r->antennas,
                          r->antennas) ||
        !ltea_pdsch_detect_crs(plan, crs, symbols, sinr, error))
        return false;
    r->crs = crs;
    r->info.noise_power = crs->noise_power;
    return true;
}

static bool detect_on_dmrs(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan,
                           const ltea_cf *grids, const ltea_true_channel *truth,
                           ltea_cf *const *symbols, float *const *sinr,
                           ltea_dmrs_measurement *measurement, ltea_error *error)
{
    if (!truth)
        return ltea_pdsch_despread(plan, r->antennas, grids, r->despread, error) &&
               ltea_pdsch_estimate(r->estimator, plan, r->despread, r->estimate, &r->info,
                                   measurement, error) &&
               ltea_pdsch_detect(plan, r->antennas, grids, &r->info, r->estimate, r->symbol_scratch,
                                 r->sinr_scratch, symbols, sinr, error);
    if (!ltea_check_truth(truth, plan->pilots.layers, LTEA_MAX_LAYERS, error))
        return false;
    ltea_estimate_info info = {.layers = plan->pilots.layers,
                               .interferers = truth->streams - plan->pilots.layers,
                               .time_points = LTEA_MAX_SYMBOLS,
                               .noise_power = r->info.noise_power = truth->noise_power};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        info.time_weights[symbol][symbol] = 1;
    return ltea_pdsch_detect(plan, r->antennas, grids, &info, truth->gains, r->symbol_scratch,
                             r->sinr_scratch, symbols, sinr, error);
}

/* Leaves the codeword's LLRs in r->llr. */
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
    *result = (ltea_pdsch_result){0};
    r->crs = NULL;
    r->info.layers = 0;
    if (!ltea_check_plan(&r->cell, plan, error) ||
        !ltea_check_buffers(buffers, plan->grant.codewords, error))
        return false;
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS];
    for (int layer = 0; layer < LTEA_MAX_LAYERS; layer++) {
        symbols[layer] = extras->symbols && layer < plan->grant.layers
                             ? extras->symbols[layer]
                             : r->symbols + layer * plan->n_re;
        sinr[layer] = r->sinr + layer * plan->n_re;
    }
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
