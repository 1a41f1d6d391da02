/* The base station's receivers on one antenna, from the grid on, with channel estimation. */
#include "bench.h"

#include <ltea/enb_ul.h>
#include <ltea/ofdm.h>
#include <ltea/ue_ul.h>

#include <string.h>

enum { UES = 18 };

static void add_noise(const ltea_cell *cell, double snr_db, int seed, ltea_cf *grid)
{
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, LTEA_UPLINK, LTEA_DEFAULT_ADVANCE, &error);
    require(ofdm);
    ltea_cf *samples = scratch(ltea_subframe_samples(cell), sizeof *samples);
    ltea_ofdm_modulate(ofdm, grid, samples);
    through_the_air(cell, LTEA_UPLINK, 1, &samples, snr_db, seed);
    ltea_ofdm_demodulate(ofdm, samples, grid);
    ltea_ofdm_destroy(ofdm);
}

typedef struct {
    ltea_enb_ul *enb;
    ltea_uplink_grant grant;
    ltea_cf *grids[SIGNALS];
    const uint8_t *sent[SIGNALS];
    int signals;
} shared_channel;

static bool fill_block(void *state, int rnti, uint8_t *bytes, int size)
{
    (void)rnti;
    shared_channel *s = state;
    return memcpy(bytes, s->sent[s->signals++] = random_bytes(size), size);
}

static bool receive_data(void *state, int signal)
{
    shared_channel *s = state;
    const ltea_enb_ul_subframe subframe = {tti_of(signal), .grids = s->grids[signal],
                                           .grants = &s->grant, .count = 1};
    ltea_enb_ul_result result;
    ltea_harq_rx_flush(ltea_enb_ul_harq(s->enb, 0)); /* or the block would be known as a repeat */
    return ltea_enb_ul_receive(s->enb, &subframe, &result, &error) &&
           memcmp(result.blocks[0].payload, s->sent[signal], result.blocks[0].bytes) == 0;
}

void bench_pusch(const bench_case *c)
{
    const ltea_cell cell = cell_of(c);
    shared_channel s = {.grant = ltea_uplink_grant_default()};
    s.grant.n_prb = c->n_prb;
    s.grant.mcs[0] = 20;
    const ltea_ue_ul_config ue_config = {1,
                                         LTEA_CHANNEL_PUSCH,
                                         {.rnti = s.grant.rnti},
                                         .harq = {.source = fill_block, .context = &s}};
    const ltea_enb_ul_config enb_config = {1, LTEA_CHANNEL_PUSCH, &ue_config.resources, 1,
                                           .threads = c->threads};
    ltea_ue_ul *ue = ltea_ue_ul_create(&cell, &ue_config, &error);
    s.enb = ltea_enb_ul_create(&cell, &enb_config, &error);
    require(ue && s.enb);
    for (int signal = 0; signal < SIGNALS; signal++) {
        s.grids[signal] = scratch(ltea_grid_size(&cell), sizeof(ltea_cf));
        ltea_ue_ul_subframe subframe = {tti_of(signal), &s.grant, .grids = s.grids[signal]};
        require(ltea_ue_ul_transmit(ue, &subframe, &error));
        add_noise(&cell, 30, signal, s.grids[signal]);
    }
    s.grant.harq_process = 0; /* so that it has a soft buffer */
    measure(c, receive_data, &s, ltea_uplink_grant_tbs(&s.grant, 0, &error));
    ltea_ue_ul_destroy(ue);
    ltea_enb_ul_destroy(s.enb);
}

typedef struct {
    ltea_pucch_receiver *receiver;
    ltea_pucch_ue ues[UES];
    ltea_cf *grids[SIGNALS];
    const uint8_t *sent[SIGNALS];
} control_channel;

static bool receive_acks(void *state, int signal)
{
    control_channel *s = state;
    ltea_pucch_result results[UES];
    bool right = ltea_pucch_receive(s->receiver, s->ues, UES, tti_of(signal), s->grids[signal],
                                    results, &error);
    for (int i = 0; right && i < UES; i++)
        right = results[i].ack == s->sent[signal][i] % 2;
    return right;
}

void bench_pucch(const bench_case *c)
{
    const ltea_cell cell = cell_of(c);
    control_channel s = {.receiver = ltea_pucch_receiver_create(&cell, 1, 0.01, &error)};
    require(s.receiver);
    for (int signal = 0; signal < SIGNALS; signal++) {
        s.sent[signal] = random_bytes(UES);
        s.grids[signal] = scratch(ltea_grid_size(&cell), sizeof(ltea_cf));
        for (int i = 0; i < UES; i++) {
            s.ues[i] = (ltea_pucch_ue){LTEA_PUCCH_1A, i, .rnti = 100 + i};
            require(ltea_pucch_modulate(&cell, &s.ues[i], tti_of(signal), s.sent[signal][i] % 2,
                                        LTEA_DTX, s.grids[signal], &error));
        }
        add_noise(&cell, 10, signal, s.grids[signal]);
    }
    measure(c, receive_acks, &s, 0);
    ltea_pucch_receiver_destroy(s.receiver);
}
