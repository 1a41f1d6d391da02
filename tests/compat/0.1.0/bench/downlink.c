/* A fully loaded cell: from transport blocks to samples, and back. */
#include "bench.h"

#include <ltea/cell_signals.h>
#include <ltea/control.h>
#include <ltea/ofdm.h>
#include <ltea/pdsch.h>

#include <string.h>

enum { BLOCK_BYTES = LTEA_MAX_TBS / 8 };

typedef struct {
    ltea_cell cell;
    ltea_grant grant;
    ltea_ue_config ue;
    int antennas;
    ltea_ofdm *ofdm;
    ltea_control *control;
    ltea_pdsch_transmitter *transmitter;
    ltea_crs_estimator *crs;
    ltea_pdsch_receiver *receiver;
    ltea_soft_buffer *soft[LTEA_MAX_CODEWORDS];
    ltea_cf *ports, *grids, *matrices, *samples;
    const uint8_t *sent[SIGNALS][LTEA_MAX_CODEWORDS];
    const ltea_cf *received[SIGNALS];
    uint8_t *found[LTEA_MAX_CODEWORDS];
    int bytes;
} link;

static double code_rate(const link *l)
{
    ltea_pdsch_plan plan;
    require(ltea_pdsch_plan_make(&l->cell, &l->grant, 1, &plan, &error));
    return (plan.formats[0].tbs + 24.0) / plan.formats[0].coded_bits;
}

static link *open_link(const bench_case *c, int mode)
{
    link *l = scratch(1, sizeof *l);
    l->cell = ltea_cell_default();
    l->cell.n_prb = c->n_prb;
    l->cell.pucch_n_rb2 = 0;
    l->cell.crs_ports = 2;
    require(ltea_cell_check(&l->cell, &error));
    l->antennas = c->size;
    l->grant = ltea_grant_default(&l->cell);
    l->grant.mode = mode;
    l->grant.layers = c->size;
    l->grant.codewords = 2;
    l->grant.cfi = c->n_prb < 25 ? 2 : 1;
    l->grant.pmi = mode == 4;
    for (l->grant.mcs[0] = l->grant.mcs[1] = 28; code_rate(l) >= 0.93;)
        l->grant.mcs[0] = --l->grant.mcs[1];
    l->ue = (ltea_ue_config){.rnti = l->grant.rnti, .mode = mode, .uplink_ports = 1};
    l->bytes = ltea_grant_tbs(&l->grant, 0, &error) / 8;

    l->ofdm = ltea_ofdm_create(&l->cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    l->control = ltea_control_create(&l->cell, &error);
    l->transmitter = ltea_pdsch_transmitter_create(&l->cell, &error);
    l->crs = ltea_crs_estimator_create(&l->cell, c->size, &error);
    l->receiver = ltea_pdsch_receiver_create(&l->cell, c->size, LTEA_DEFAULT_ITERATIONS, &error);
    require(
        l->ofdm && l->control && l->transmitter && l->crs && l->receiver &&
        ltea_sch_decoder_set_threads(ltea_pdsch_receiver_decoder(l->receiver), c->threads, &error));
    l->ports = scratch(c->size * ltea_grid_size(&l->cell), sizeof(ltea_cf));
    l->grids = scratch(c->size * ltea_grid_size(&l->cell), sizeof(ltea_cf));
    l->matrices = scratch(c->size * c->size * ltea_prg_count(&l->cell), sizeof(ltea_cf));
    l->samples = scratch(c->size * ltea_subframe_samples(&l->cell), sizeof(ltea_cf));
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
        l->soft[q] = ltea_soft_buffer_create(8 * l->bytes, &error);
        require(l->soft[q]);
        l->found[q] = scratch(BLOCK_BYTES, 1);
        for (int signal = 0; signal < SIGNALS; signal++)
            l->sent[signal][q] = random_bytes(l->bytes);
    }
    return l;
}

static void close_link(link *l)
{
    ltea_ofdm_destroy(l->ofdm);
    ltea_control_destroy(l->control);
    ltea_pdsch_transmitter_destroy(l->transmitter);
    ltea_crs_estimator_destroy(l->crs);
    ltea_pdsch_receiver_destroy(l->receiver);
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
        ltea_soft_buffer_destroy(l->soft[q]);
}

static bool fill_grids(link *l, int signal)
{
    const int tti = tti_of(signal);
    ltea_pdsch_plan plan;
    ltea_dci dci;
    memset(l->grids, 0, sizeof *l->grids * l->antennas * ltea_grid_size(&l->cell));
    if (!ltea_pdsch_plan_make(&l->cell, &l->grant, tti, &plan, &error) ||
        !ltea_pdsch_transmit(l->transmitter, &l->grant, tti, l->sent[signal], l->ports, &error) ||
        !ltea_pdsch_choose_precoders(&plan, l->antennas, l->matrices, &error) ||
        !ltea_dci_from_grant(&l->cell, &l->grant, tti, &dci, &error))
        return false;
    ltea_pdsch_precode(&plan, l->matrices, l->antennas, l->ports, l->grids);
    ltea_crs_generate(&l->cell, tti, l->grids);
    return ltea_pcfich_generate(l->control, tti, l->grant.cfi, l->grids, &error) &&
           ltea_pdcch_generate(l->control, tti, l->grant.cfi, &l->ue, &dci, 1, l->grids, &error);
}

static bool transmit(void *state, int signal)
{
    link *l = state;
    if (!fill_grids(l, signal))
        return false;
    for (int antenna = 0; antenna < l->antennas; antenna++)
        ltea_ofdm_modulate(l->ofdm, l->grids + antenna * ltea_grid_size(&l->cell),
                           l->samples + antenna * ltea_subframe_samples(&l->cell));
    return true;
}

static bool receive(void *state, int signal)
{
    link *l = state;
    const int tti = tti_of(signal);
    for (int antenna = 0; antenna < l->antennas; antenna++)
        ltea_ofdm_demodulate(l->ofdm,
                             l->received[signal] + antenna * ltea_subframe_samples(&l->cell),
                             l->grids + antenna * ltea_grid_size(&l->cell));
    const ltea_pdsch_extras extras = {.crs = ltea_crs_estimate(l->crs, tti, l->grids)};
    const int cfi = ltea_control_receive(l->control, extras.crs);
    ltea_dci dci;
    ltea_grant grant;
    ltea_pdsch_plan plan;
    ltea_pdsch_result result;
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
        ltea_soft_buffer_clear(l->soft[q]);
    return ltea_pdcch_search(l->control, &l->ue, &dci, 1) == 1 &&
           ltea_dci_to_grant(&l->cell, &l->ue, &dci, tti, cfi, NULL, &grant, &error) &&
           ltea_pdsch_plan_make(&l->cell, &grant, tti, &plan, &error) &&
           ltea_pdsch_receive_with(l->receiver, &plan, l->grids, &extras, l->soft, l->found,
                                   &result, &error) &&
           memcmp(l->found[0], l->sent[signal][0], l->bytes) == 0 &&
           memcmp(l->found[1], l->sent[signal][1], l->bytes) == 0;
}

static void bench_receiver(const bench_case *c, int mode)
{
    link *l = open_link(c, mode);
    for (int signal = 0; signal < SIGNALS; signal++) {
        require(fill_grids(l, signal));
        l->received[signal] =
            through_the_air(&l->cell, LTEA_DOWNLINK, l->antennas, l->grids, 30, signal);
    }
    measure(c, receive, l, 16 * l->bytes);
    close_link(l);
}

void bench_tm4_receiver(const bench_case *c)
{
    bench_receiver(c, 4);
}

void bench_tm9_receiver(const bench_case *c)
{
    bench_receiver(c, 9);
}

void bench_tm4_transmitter(const bench_case *c)
{
    link *l = open_link(c, 4);
    measure(c, transmit, l, 16 * l->bytes);
    close_link(l);
}
