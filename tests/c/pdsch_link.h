/* PDSCH from payloads through a fading channel to payloads, in any mode and frame structure. */
#ifndef PDSCH_LINK_H
#define PDSCH_LINK_H

#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/fading.h>
#include <ltea/frame.h>
#include <ltea/ofdm.h>
#include <ltea/pdsch.h>

typedef struct {
    ltea_cell cell;
    ltea_grant grants[2]; /* the first is received */
    int users;
    ltea_fading_config channel;
    ltea_receiver_type receiver;
    int tti;     /* every trial is this subframe */
    int trials;  /* each in another state of the channel */
    bool oracle; /* the receiver is given the true channel of its own ports */
} pdsch_link;

typedef struct {
    int blocks, failed;
    double noise_power; /* as estimated, over the true one */
    double error;       /* of the channel estimate on the data's REs, over the channel's power */
} link_outcome;

static inline ltea_cell tdd_cell(int n_prb, ltea_cp cp, int crs_ports, int special_subframe)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.cell_id = 100 + n_prb + special_subframe;
    cell.cp = cp;
    cell.crs_ports = crs_ports;
    cell.duplex = special_subframe < 0 ? LTEA_FDD : LTEA_TDD;
    cell.ul_dl_config = special_subframe >= 0;
    cell.special_subframe = special_subframe < 0 ? 0 : special_subframe;
    return cell;
}

static inline ltea_cell fdd_cell(int n_prb, ltea_cp cp, int crs_ports)
{
    return tdd_cell(n_prb, cp, crs_ports, -1);
}

static inline ltea_grant grant_of(const ltea_cell *cell, int mode, int layers, int mcs)
{
    ltea_grant g = ltea_grant_default(cell);
    g.mode = mode;
    g.layers = layers;
    g.codewords = layers > 1 ? 2 : 1;
    g.mcs[0] = g.mcs[1] = mcs;
    return g;
}

/* Returns [streams][antennas][grid]: the channel of the CRS ports, or that of the layers. */
static inline ltea_true_channel true_channel(const pdsch_link *link, const ltea_pdsch_plan *plan,
                                             const ltea_cf *matrices, const ltea_cf *response,
                                             ltea_cf *gains)
{
    const int size = ltea_grid_size(plan->cell);
    const int links = link->channel.rx_antennas * size;
    const int tx = link->channel.tx_antennas;
    const int layers = plan->grant.layers;
    const float noise = powf(10, (float)link->channel.snr_db / -10);
    if (ltea_grant_uses_crs(&plan->grant))
        return (ltea_true_channel){response, plan->cell->crs_ports, noise};
    memset(gains, 0, sizeof *gains * layers * links);
    const float share =
        sqrtf((float)layers / fmaxf((float)layers, (float)plan->grant.shared_layers));
    for (int k = 0; k < ltea_subcarriers(plan->cell); k++) {
        const ltea_cf *w = matrices + k / 12 / ltea_prg_size(plan->cell) * tx * layers;
        for (int entry = 0; entry < tx * layers; entry++) {
            for (int at = k; at < links; at += ltea_subcarriers(plan->cell))
                gains[entry % layers * links + at] +=
                    share * w[entry] * response[entry / layers * links + at];
        }
    }
    return (ltea_true_channel){gains, layers, noise};
}

static inline void add_error(const ltea_pdsch_plan *plan, int links, const ltea_cf *found,
                             const ltea_cf *truth, double *sums)
{
    const int subcarriers = ltea_subcarriers(plan->cell);
    for (int row = 0; row < links * ltea_symbols(plan->cell); row++) {
        for (int k = 0; plan->data_mask[row % ltea_symbols(plan->cell)] && k < subcarriers; k++) {
            const ltea_cf h = truth[row * subcarriers + k];
            const ltea_cf miss = found[row * subcarriers + k] - h;
            if (found[row * subcarriers + k] != 0) {
                sums[0] += crealf(miss * conjf(miss));
                sums[1] += crealf(h * conjf(h));
            }
        }
    }
}

static inline link_outcome run_link(const pdsch_link *link)
{
    const ltea_cell *cell = &link->cell;
    const int tx = link->channel.tx_antennas;
    const int rx = link->channel.rx_antennas;
    const int users = link->users ? link->users : 1;
    const size_t size = ltea_grid_size(cell);
    ltea_grant grants[2] = {link->grants[0], link->grants[1]};
    for (int i = 0; i < users; i++)
        ltea_grant_avoid_broadcast(cell, link->tti, &grants[i]);
    assert_works(ltea_grants_allocate_pilots(cell, grants, users, true, &error));
    ltea_pdsch_transmitter *transmitter = ltea_pdsch_transmitter_create(cell, &error);
    ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(cell, rx, 6, &error);
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    ltea_fading *fading = ltea_fading_create(cell, &link->channel, &error);
    assert_works(transmitter && receiver && ofdm && fading &&
                 ltea_pdsch_receiver_set_type(receiver, link->receiver, &error));

    ltea_pdsch_plan plan;
    ltea_cf *sent = buffer(tx * size, sizeof *sent);
    ltea_cf *ports = buffer(LTEA_MAX_LAYERS * size, sizeof *ports);
    ltea_cf *matrices = buffer(LTEA_MAX_PRB * tx * LTEA_MAX_LAYERS, sizeof *matrices);
    const uint8_t *payloads[2] = {0};
    uint8_t *decoded[2] = {0};
    ltea_crs_generate(cell, link->tti, sent);
    for (int i = users - 1; i >= 0; i--) {
        assert_works(ltea_pdsch_plan_make(cell, &grants[i], link->tti, &plan, &error));
        for (int q = 0; q < plan.grant.codewords; q++) {
            payloads[q] = random_bytes(plan.formats[q].tbs / 8);
            decoded[q] = buffer(plan.formats[q].tbs / 8, 1);
        }
        assert_works(
            ltea_pdsch_choose_precoders(&plan, tx, matrices, &error) &&
            ltea_pdsch_transmit(transmitter, &grants[i], link->tti, payloads, ports, &error));
        ltea_pdsch_precode(&plan, matrices, tx, ports, sent);
    }

    ltea_cf *in[LTEA_MAX_ANTENNAS] = {0};
    ltea_cf *out[LTEA_MAX_ANTENNAS] = {0};
    for (int i = 0; i < tx; i++) {
        in[i] = buffer(ltea_subframe_samples(cell), sizeof(ltea_cf));
        ltea_ofdm_modulate(ofdm, sent + i * size, in[i]);
    }
    for (int i = 0; i < rx; i++)
        out[i] = buffer(ltea_subframe_samples(cell), sizeof(ltea_cf));
    ltea_cf *grids = buffer(rx * size, sizeof *grids);
    ltea_cf *response = buffer(tx * rx * size, sizeof *response);
    ltea_cf *gains = buffer(plan.grant.layers * rx * size, sizeof *gains);
    ltea_cf *found = buffer(LTEA_MAX_LAYERS * rx * size, sizeof *found);
    link_outcome outcome = {0};
    double sums[2] = {0};
    for (int trial = 0; trial < link->trials; trial++) {
        ltea_fading_skip(fading, 97);
        ltea_fading_execute(fading, (const ltea_cf *const *)in, out);
        ltea_fading_response(fading, response);
        for (int i = 0; i < rx; i++)
            ltea_ofdm_demodulate(ofdm, out[i], grids + i * size);
        const ltea_true_channel truth = true_channel(link, &plan, matrices, response, gains);
        const ltea_pdsch_extras extras = {.truth = link->oracle ? &truth : NULL};
        ltea_pdsch_result result;
        assert_works(ltea_pdsch_receive_with(receiver, &plan, grids, &extras, NULL, decoded,
                                             &result, &error));
        for (int q = 0; q < plan.grant.codewords; q++, outcome.blocks++) {
            outcome.failed += !result.blocks[q].crc_ok;
            if (result.blocks[q].crc_ok)
                assert_memory_equal(decoded[q], payloads[q], plan.formats[q].tbs / 8);
        }
        outcome.noise_power += result.noise_power / truth.noise_power / (double)link->trials;
        add_error(&plan, ltea_pdsch_receiver_channel(receiver, found) * rx, found, truth.gains,
                  sums);
    }
    outcome.error = sums[1] > 0 ? sums[0] / sums[1] : 0;
    ltea_pdsch_transmitter_destroy(transmitter);
    ltea_pdsch_receiver_destroy(receiver);
    ltea_ofdm_destroy(ofdm);
    ltea_fading_destroy(fading);
    release_buffers(NULL);
    return outcome;
}

#endif
