#include "downlink/own_stages.h"

#include <ltea/cell_signals.h>
#include <ltea/dmrs.h>
#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"

#include <float.h>

ltea_own_stages *ltea_own_stages_create(const ltea_cell *cell, int antennas, ltea_error *error)
{
    ltea_own_stages *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    const size_t size = ltea_grid_size(cell);
    const size_t all_layers = LTEA_MAX_LAYERS * size;
    ADD_ARRAY(s, gains, antennas * all_layers, error);
    ADD_ARRAY(s, sent, all_layers, error);
    ADD_ARRAY(s, crs_ports, cell->crs_ports * size, error);
    ADD_ARRAY(s, layers, 2 * size, error);
    ADD_ARRAY(s, received, antennas * size, error);
    ADD_ARRAY(s, channel, antennas * all_layers, error);
    ADD_ARRAY(s, llr, all_layers * LTEA_MAX_Q_M, error);
    ADD_ARRAY(s, codeword, all_layers * LTEA_MAX_Q_M, error);
    for (size_t i = 0; s->layers && i < size; i++)
        s->layers[i] = 1; /* a layer of ones, and then a silent one */
    return ltea_finish(s);
}

/* Returns the number of streams. DM-RS are scaled so that their channel is that of the data. */
static int make_pilots(const ltea_pdsch_plan *plan, const ltea_observation *ours,
                       const ltea_dmrs_measurement *found, ltea_cf *pilots)
{
    const int size = ltea_grid_size(plan->cell);
    const int most = ours->crs ? plan->cell->crs_ports : ours->info.layers + ours->info.interferers;
    memset(pilots, 0, sizeof *pilots * most * size);
    if (ours->crs) {
        ltea_crs_generate(plan->cell, plan->tti, pilots);
        return most;
    }
    ltea_pdsch_add_pilots(plan, pilots);
    int streams = ours->info.layers;
    const unsigned others = found->co_scheduled_present | found->other_scid_present << LTEA_PILOTS;
    for (int i = 0; i < 2 * LTEA_PILOTS && streams < most; i++) {
        if (others >> i & 1)
            ltea_dmrs_generate(plan->cell, plan->tti, plan->grant.prbs, i % LTEA_PILOTS,
                               plan->pilots.n_scid ^ (i / LTEA_PILOTS), pilots + streams++ * size,
                               NULL);
    }
    const float scale = 1 / ltea_data_amplitude(&plan->pilots);
    for (int i = 0; i < streams * size; i++)
        pilots[i] *= scale;
    return streams;
}

/* Elsewhere, as outside the grant, an estimator has no pilots to divide by. */
static bool check_data_res(const ltea_estimation_job *job, ltea_error *error)
{
    const ltea_cell *cell = job->plan->cell;
    for (int symbol = job->plan->first_symbol; symbol < ltea_symbols(cell); symbol++) {
        ltea_re res[MAX_ROW];
        const int count = ltea_pdsch_res(job->plan, symbol, res);
        for (int link = 0; link < job->streams * job->antennas; link++) {
            for (int i = 0; i < count; i++) {
                if (!isfinite(power_of(job->gains[link * ltea_grid_size(cell) + res[i]])))
                    return ltea_fail(error,
                                     "the estimator's channel is not finite at stream %d, antenna "
                                     "%d, symbol %d, subcarrier %d",
                                     link / job->antennas, link % job->antennas, symbol,
                                     res[i] % ltea_subcarriers(cell));
            }
        }
    }
    return true;
}

bool ltea_own_estimate(ltea_own_stages *s, const ltea_pdsch_plan *plan,
                       const ltea_observation *ours, const ltea_dmrs_measurement *found,
                       ltea_error *error)
{
    ltea_estimation_job job = {.plan = plan,
                               .antennas = ours->antennas,
                               .streams = make_pilots(plan, ours, found, s->sent),
                               .grids = ours->grids,
                               .pilots = s->sent,
                               .gains = s->gains,
                               .noise_power = ours->info.noise_power};
    if (!s->own.estimate(s->own.context, &job, error) || !check_data_res(&job, error) ||
        !ltea_check_range(error, "the estimator's noise power", job.noise_power, 0, FLT_MAX))
        return false;
    for (int i = 0; i < job.streams * job.antennas * ltea_grid_size(plan->cell); i++)
        s->gains[i] = isfinite(power_of(s->gains[i])) ? s->gains[i] : 0;
    s->estimate = (ltea_true_channel){s->gains, job.streams, job.noise_power};
    return true;
}

/* Adds what one port gives to a column of the channel. `weights` is a grid, or NULL for ones. */
static void add_port(ltea_own_stages *s, const ltea_observation *seen, int port,
                     const ltea_cf *weights, int column)
{
    const ltea_detection_job *job = &s->detection;
    const int subcarriers = ltea_subcarriers(seen->cell);
    ltea_cf *to = s->channel + column;
    for (int symbol = job->plan->first_symbol; symbol < ltea_symbols(seen->cell); symbol++) {
        ltea_re res[MAX_ROW];
        const int count = ltea_pdsch_res(job->plan, symbol, res);
        const float scale = ltea_observation_scale(seen, job->plan, symbol);
        for (int antenna = 0; antenna < job->antennas; antenna++) {
            ltea_cf gains[MAX_BAND];
            ltea_observed_gains(seen, port, antenna, symbol, gains);
            for (int i = 0; i < count; i++)
                to[(i * job->antennas + antenna) * job->streams] +=
                    gains[res[i] % subcarriers] * (weights ? scale * weights[res[i]] : 1);
        }
        to += count * job->antennas * job->streams;
    }
}

/* The precoder of every mode is found by sending ones on that layer alone. */
static void add_layer(ltea_own_stages *s, const ltea_observation *seen, int layer)
{
    const ltea_pdsch_plan *plan = s->detection.plan;
    const int size = ltea_grid_size(plan->cell);
    const ltea_cf *layers[LTEA_MAX_LAYERS];
    for (int other = 0; other < LTEA_MAX_LAYERS; other++)
        layers[other] = s->layers + (other != layer) * size;
    ltea_pdsch_map(plan, layers, s->sent);
    if (seen->crs) {
        memset(s->crs_ports, 0, sizeof *s->crs_ports * plan->cell->crs_ports * size);
        ltea_crs_precode(plan, s->sent, s->crs_ports);
    }
    for (int port = 0; port < (seen->crs ? plan->cell->crs_ports : seen->info.layers); port++) {
        if (seen->crs || plan->grant.cycled_ports || port == layer)
            add_port(s, seen, port, (seen->crs ? s->crs_ports : s->sent) + port * size, layer);
    }
}

static void gather_received(const ltea_pdsch_plan *plan, const ltea_observation *seen, ltea_cf *to)
{
    for (int symbol = plan->first_symbol; symbol < ltea_symbols(plan->cell); symbol++) {
        ltea_re res[MAX_ROW];
        const int count = ltea_pdsch_res(plan, symbol, res);
        for (int i = 0; i < count * seen->antennas; i++)
            *to++ = seen->grids[i % seen->antennas * ltea_grid_size(plan->cell) +
                                res[i / seen->antennas]];
    }
}

bool ltea_own_detect(ltea_own_stages *s, const ltea_pdsch_plan *plan, const ltea_observation *seen,
                     ltea_cf *const *symbols, float *const *sinr, ltea_error *error)
{
    const int layers = plan->grant.layers;
    const float error_power =
        seen->crs ? seen->crs->error_power * powf(seen->amplitude[0], 2) : seen->info.error_power;
    ltea_detection_job *job = &s->detection;
    *job = (ltea_detection_job){.plan = plan,
                                .antennas = seen->antennas,
                                .streams = layers + seen->info.interferers,
                                .received = s->received,
                                .channel = s->channel,
                                .noise_power = seen->info.noise_power + error_power};
    if (ltea_uses_sfbc(plan))
        return true;
    for (int q = 0; q < plan->grant.codewords; q++) {
        for (int i = 0; i < plan->mapping.layers_of[q]; i++)
            job->q_m[ltea_layer_of(&plan->mapping, q, i)] = plan->formats[q].q_m;
    }
    gather_received(plan, seen, s->received);
    memset(s->channel, 0, sizeof *s->channel * plan->n_re * job->antennas * job->streams);
    for (int layer = 0; layer < layers; layer++) {
        add_layer(s, seen, layer);
        job->symbols[layer] = symbols[layer];
        job->sinr[layer] = sinr[layer];
        job->llr[layer] = s->llr + layer * plan->n_re * LTEA_MAX_Q_M;
    }
    for (int other = 0; other < seen->info.interferers; other++)
        add_port(s, seen, seen->info.layers + other, NULL, layers + other);
    return s->own.detect(s->own.context, job, error);
}

const float *ltea_own_llr(ltea_own_stages *s, const ltea_pdsch_plan *plan, int codeword)
{
    const ltea_layer_mapping alone = {1, {plan->mapping.layers_of[codeword]}, 0};
    const int first = ltea_layer_of(&plan->mapping, codeword, 0);
    const size_t q_m = plan->formats[codeword].q_m;
    ltea_layer_demap(&alone, (const void *const *)s->detection.llr + first, plan->n_re,
                     q_m * sizeof(float), (void *[]){s->codeword});
    ltea_descramble(plan->scrambling[codeword], s->codeword, q_m * plan->n_re * alone.layers_of[0],
                    s->codeword);
    return s->codeword;
}
