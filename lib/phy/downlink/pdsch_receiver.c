#include <ltea/dmrs.h>
#include <ltea/pdsch.h>
#include <ltea/qam.h>

#include "base/base.h"
#include "downlink/data_aided.h"
#include "downlink/irc.h"
#include "downlink/other_crs.h"
#include "downlink/own_stages.h"
#include "downlink/pdsch_mapping.h"
#include "downlink/sic.h"
#include "fec/sch_decoder.h"
#include "fec/soft_buffer.h"
#include "mimo/channel_checks.h"

struct ltea_pdsch_receiver {
    ltea_cell cell;
    int antennas;
    ltea_dmrs_estimator *estimator;
    ltea_data_aided *data_aided;
    ltea_crs_estimator *crs_estimator;
    ltea_sch_decoder *decoder;
    ltea_cf *despread, *estimate;
    /* A grid's worth for each layer. The scratch arrays hold the codewords afterwards. */
    ltea_cf *symbols, *symbol_scratch;
    float *sinr, *sinr_scratch;
    int16_t *llr;
    ltea_soft_buffer *kept[LTEA_MAX_CODEWORDS]; /* the caller's, before this transmission */

    /* The last estimate: `crs`, or else `info` with `estimate`. */
    const ltea_crs_channel *crs;
    ltea_estimate_info info;

    /* The parts for IRC and SIC are made when a type first needs them. */
    ltea_receiver_type type;
    ltea_observation_room *room;
    ltea_irc *irc;
    ltea_sic *sic;
    ltea_own_stages *own; /* once a caller has given its own algorithms */
};

/* One call of ltea_pdsch_receive_with. */
typedef struct {
    const ltea_pdsch_plan *plan;
    ltea_observation seen;
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS];
    ltea_soft_buffer *buffers[LTEA_MAX_CODEWORDS];
    bool tried[LTEA_MAX_CODEWORDS];
    bool improvable; /* the data may yield a better estimate */
    uint8_t *const *payloads;
    ltea_pdsch_result *result;
} reception;

static void release_kept(void *receiver)
{
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
        ltea_soft_buffer_destroy(((ltea_pdsch_receiver *)receiver)->kept[q]);
}

ltea_pdsch_receiver *ltea_pdsch_receiver_create(const ltea_cell *cell, int antennas,
                                                int max_iterations, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_pdsch_receiver *r = ltea_create(sizeof *r, error);
    if (!r)
        return NULL;
    const size_t symbols = (size_t)LTEA_MAX_LAYERS * ltea_grid_size(cell);
    ltea_on_free(r, release_kept);
    r->cell = *cell;
    r->antennas = antennas;
    r->estimator = ltea_add_part(r, ltea_dmrs_estimator_create(cell, antennas, error));
    ADD_PART(r, data_aided, ltea_data_aided_create(cell, antennas, error));
    r->crs_estimator = ltea_add_part(r, ltea_crs_estimator_create(cell, antennas, error));
    r->decoder = ltea_add_part(r, ltea_sch_decoder_create(max_iterations, error));
    ADD_ARRAY(r, despread, ltea_despread_size(cell, antennas), error);
    ADD_ARRAY(r, estimate, ltea_estimate_size(cell, antennas, LTEA_DMRS_TIME_POINTS), error);
    ADD_ARRAY(r, symbols, symbols, error);
    ADD_ARRAY(r, symbol_scratch, symbols, error);
    ADD_ARRAY(r, sinr, symbols, error);
    ADD_ARRAY(r, sinr_scratch, symbols, error);
    ADD_ARRAY(r, llr, symbols / 2 * LTEA_MAX_Q_M, error);
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
        r->kept[q] = ltea_soft_buffer_create(LTEA_MAX_TBS, error);
        if (!r->kept[q])
            ltea_add_part(r, NULL);
    }
    return ltea_finish(r);
}

void ltea_pdsch_receiver_destroy(ltea_pdsch_receiver *receiver)
{
    ltea_free(receiver);
}

static bool fail_own_with_type(ltea_error *error)
{
    return ltea_fail(error,
                     "an own estimator or detector needs the receiver mmse, without IRC or SIC");
}

bool ltea_pdsch_receiver_set_own(ltea_pdsch_receiver *r, const ltea_own_algorithms *own,
                                 ltea_error *error)
{
    if (r->type != LTEA_RECEIVER_MMSE)
        return fail_own_with_type(error);
    if (!r->own && !ADD_PART(r, own, ltea_own_stages_create(&r->cell, r->antennas, error)))
        return false;
    r->own->own = *own;
    return true;
}

bool ltea_pdsch_receiver_set_type(ltea_pdsch_receiver *r, ltea_receiver_type type,
                                  ltea_error *error)
{
    if (!ltea_check_receiver_type(type, error))
        return false;
    if (r->own && type != LTEA_RECEIVER_MMSE)
        return fail_own_with_type(error);
    const ltea_cell *cell = &r->cell;
    if (type != LTEA_RECEIVER_MMSE && !r->room &&
        !ADD_PART(r, room, ltea_observation_room_create(cell, r->antennas, error)))
        return false;
    if (type & LTEA_RECEIVER_IRC && !r->irc &&
        !ADD_PART(r, irc, ltea_irc_create(cell, r->antennas, error)))
        return false;
    if (type & LTEA_RECEIVER_SIC && !r->sic && !ADD_PART(r, sic, ltea_sic_create(cell, error)))
        return false;
    r->type = type;
    return true;
}

/* The last estimate, with `grids`. */
static ltea_observation observe(const ltea_pdsch_receiver *r, const ltea_cf *grids)
{
    return r->crs ? ltea_observe_crs(r->crs, grids)
                  : (ltea_observation){&r->cell, r->antennas, grids, r->estimate, .info = r->info};
}

static bool estimate_on_crs(ltea_pdsch_receiver *r, int tti, const ltea_cf *grids,
                            const ltea_crs_channel *given, ltea_error *error)
{
    if (given && (!ltea_check_crs_channel(&r->cell, given, error) ||
                  !ltea_check_range(error, "the CRS channel's antennas", given->antennas,
                                    r->antennas, r->antennas)))
        return false;
    r->crs = given ? given : ltea_crs_estimate(r->crs_estimator, tti, grids);
    return true;
}

static bool estimate_on_dmrs(ltea_pdsch_receiver *r, const ltea_pdsch_plan *plan,
                             const ltea_cf *grids, ltea_dmrs_measurement *measurement,
                             ltea_error *error)
{
    return ltea_pdsch_despread(plan, r->antennas, grids, r->despread, error) &&
           ltea_pdsch_estimate(r->estimator, plan, r->despread, r->estimate, &r->info, measurement,
                               error);
}

static bool estimate(ltea_pdsch_receiver *r, reception *job, const ltea_cf *grids,
                     const ltea_crs_channel *given, ltea_error *error)
{
    const ltea_pdsch_plan *plan = job->plan;
    const bool on_crs = ltea_grant_uses_crs(&plan->grant);
    ltea_dmrs_measurement *found = &job->result->measurement;
    grids = on_crs && given ? given->grids : grids;
    for (const ltea_cf *from = grids; from;) {
        if (!(on_crs ? estimate_on_crs(r, plan->tti, from, from == grids ? given : NULL, error)
                     : estimate_on_dmrs(r, plan, from, found, error)))
            return false;
        job->seen = observe(r, grids);
        job->result->noise_power =
            from == grids ? job->seen.info.noise_power : job->result->noise_power;
        from = r->type & LTEA_RECEIVER_IRC ? ltea_irc_measure(r->irc, from, &job->seen, plan, found)
                                           : NULL;
    }
    return true;
}

static bool assume(ltea_pdsch_receiver *r, reception *job, const ltea_cf *grids,
                   const ltea_true_channel *truth, ltea_error *error)
{
    const int layers = job->plan->pilots.layers;
    *job->result = (ltea_pdsch_result){.noise_power = truth->noise_power};
    r->info.layers = 0;
    if (ltea_grant_uses_crs(&job->plan->grant)) {
        if (!ltea_check_truth(truth, r->cell.crs_ports, r->cell.crs_ports, error))
            return false;
        r->crs = ltea_crs_assume(r->crs_estimator, job->plan->tti, grids, truth);
        job->seen = observe(r, grids);
        return true;
    }
    job->seen = (ltea_observation){&r->cell, r->antennas, grids, truth->gains,
                                   .info = {.layers = layers,
                                            .interferers = truth->streams - layers,
                                            .time_points = ltea_symbols(&r->cell),
                                            .noise_power = truth->noise_power}};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        job->seen.info.time_weights[symbol][symbol] = 1;
    return ltea_check_truth(truth, layers, LTEA_MAX_LAYERS, error);
}

/* The library's estimate has told the noise and the co-scheduled UEs, and its measurements stay. */
static bool replace_estimate(ltea_pdsch_receiver *r, reception *job, ltea_error *error)
{
    const ltea_dmrs_measurement found = job->result->measurement;
    const ltea_estimate_info info = r->info;
    if (!ltea_own_estimate(r->own, job->plan, &job->seen, &found, error) ||
        !assume(r, job, job->seen.grids, &r->own->estimate, error))
        return false;
    job->result->measurement = found;
    r->info = info;
    return true;
}

/* Even beside a true channel, IRC measures the interference with the receiver's own estimate. */
static bool find_channel(ltea_pdsch_receiver *r, reception *job, const ltea_cf *grids,
                         const ltea_pdsch_extras *extras, ltea_error *error)
{
    const bool irc = r->type & LTEA_RECEIVER_IRC;
    if ((irc || !extras->truth) && !estimate(r, job, grids, extras->crs, error))
        return false;
    if (r->own && r->own->own.estimate && !extras->truth)
        return replace_estimate(r, job, error);
    const float estimated_noise = job->seen.info.noise_power;
    if (extras->truth && !assume(r, job, grids, extras->truth, error))
        return false;
    r->info.noise_power = job->result->noise_power;
    if (irc && ltea_irc_filters(r->irc)) {
        job->seen.info.noise_power = estimated_noise;
        ltea_irc_whiten(r->irc, r->room, &job->seen);
    } else if (!extras->truth && !r->crs)
        job->improvable = ltea_data_aided_applies(r->estimator, job->plan, &r->info);
    return true;
}

/* A cancelled layer keeps the symbols that the caller was given. */
static bool detect(ltea_pdsch_receiver *r, reception *job, ltea_error *error)
{
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    for (int layer = 0; layer < LTEA_MAX_LAYERS; layer++)
        symbols[layer] = job->seen.cancelled >> layer & 1 ? r->symbols + layer * job->plan->n_re
                                                          : job->symbols[layer];
    if (!ltea_observation_detect(&job->seen, job->plan, r->symbol_scratch, r->sinr_scratch, symbols,
                                 job->sinr, error))
        return false;
    if (r->type & LTEA_RECEIVER_IRC)
        ltea_discount_other_crs(job->plan, (const ltea_cf *const *)symbols, job->sinr);
    return !r->own || !r->own->own.detect ||
           ltea_own_detect(r->own, job->plan, &job->seen, symbols, job->sinr, error);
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

/* A second try takes the place of the first in the soft buffer. */
static bool decode(ltea_pdsch_receiver *r, reception *job, int q, ltea_error *error)
{
    ltea_soft_buffer *buffer = job->buffers[q];
    if (buffer && job->tried[q])
        ltea_soft_buffer_restore(buffer, r->kept[q]);
    else if (buffer && (job->improvable || r->type & LTEA_RECEIVER_SIC))
        ltea_soft_buffer_keep(buffer, r->kept[q]);
    job->tried[q] = true;
    if (r->own && r->own->detection.has_llr)
        return ltea_sch_decode(r->decoder, &job->plan->formats[q],
                               ltea_own_llr(r->own, job->plan, q), buffer, job->payloads[q],
                               &job->result->blocks[q], error);
    demodulate(r, job->plan, q, job->symbols, job->sinr);
    return ltea_sch_decode_fixed(r->decoder, &job->plan->formats[q], r->llr, buffer,
                                 job->payloads[q], &job->result->blocks[q], error);
}

static bool cancel(ltea_pdsch_receiver *r, reception *job, int q, ltea_error *error)
{
    return ltea_sic_cancel(r->sic, job->plan, q, job->payloads[q], r->room, &job->seen, error) &&
           detect(r, job, error);
}

/* Decodes the codewords that have not passed yet. Under SIC, codeword 1 is decoded without codeword
 * 0 if that has passed. If only codeword 1 passes, codeword 0 is tried again without it. */
static bool detect_and_decode(ltea_pdsch_receiver *r, reception *job, ltea_error *error)
{
    const ltea_sch_result *blocks = job->result->blocks;
    const bool two = job->plan->grant.codewords == 2;
    const bool sic = two && r->type & LTEA_RECEIVER_SIC;
    if (!detect(r, job, error))
        return false;
    if (!blocks[0].crc_ok && !(sic && blocks[1].crc_ok) && !decode(r, job, 0, error))
        return false;
    if (two && !blocks[1].crc_ok &&
        ((sic && blocks[0].crc_ok && !cancel(r, job, 0, error)) || !decode(r, job, 1, error)))
        return false;
    return !sic || blocks[0].crc_ok || !blocks[1].crc_ok ||
           (cancel(r, job, 1, error) && decode(r, job, 0, error));
}

/* Estimating from the data takes longer than from the pilots, so it waits for a CRC to fail. */
static bool try_again(ltea_pdsch_receiver *r, reception *job, const ltea_cf *grids,
                      ltea_error *error)
{
    const ltea_sch_result *blocks = job->result->blocks;
    if (!job->improvable || (blocks[0].crc_ok && blocks[job->plan->grant.codewords - 1].crc_ok) ||
        !ltea_data_aided_estimate(r->data_aided, r->estimator, job->plan, grids, &r->info))
        return true;
    job->seen = observe(r, grids);
    return detect_and_decode(r, job, error);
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
    if (r->own)
        ltea_own_forget(r->own);
    if (!ltea_check_plan(&r->cell, plan, error) ||
        !ltea_check_buffers(buffers, plan->grant.codewords, error))
        return false;
    reception job = {.plan = plan, .payloads = payloads, .result = result};
    for (int q = 0; buffers && q < min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS); q++)
        job.buffers[q] = buffers[q];
    for (int layer = 0; layer < LTEA_MAX_LAYERS; layer++) {
        job.symbols[layer] = extras->symbols && layer < plan->grant.layers
                                 ? extras->symbols[layer]
                                 : r->symbols + layer * plan->n_re;
        job.sinr[layer] = r->sinr + layer * plan->n_re;
    }
    if (find_channel(r, &job, grids, extras, error) && detect_and_decode(r, &job, error) &&
        try_again(r, &job, grids, error))
        return true;
    r->crs = NULL;
    r->info.layers = 0;
    return false;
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
    if (gains && r->own && r->own->estimate.streams) {
        memcpy(gains, r->own->estimate.gains,
               sizeof *gains * streams * r->antennas * ltea_grid_size(&r->cell));
        return streams;
    }
    const ltea_observation last = observe(r, NULL);
    for (int link = 0; gains && link < streams * r->antennas; link++) {
        for (int l = 0; l < ltea_symbols(&r->cell); l++, gains += ltea_subcarriers(&r->cell))
            ltea_observed_gains(&last, link / r->antennas, link % r->antennas, l, gains);
    }
    return streams;
}
