/* The base station's receivers on one antenna, from the grid on, with channel estimation. */
#include "bench.h"

#include <ltea/ofdm.h>
#include <ltea/pucch.h>
#include <ltea/pusch.h>

#include <string.h>

enum { UES = 18 };

static ltea_cell cell_of(const bench_case *c)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = c->n_prb;
    cell.pucch_n_rb2 = 0;
    require(ltea_cell_check(&cell, &error));
    return cell;
}

static void add_noise(const ltea_cell *cell, double snr_db, int seed, ltea_cf *grid)
{
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, LTEA_UPLINK, LTEA_DEFAULT_ADVANCE, &error);
    require(ofdm);
    ltea_ofdm_demodulate(ofdm, through_the_air(cell, LTEA_UPLINK, 1, grid, snr_db, seed), grid);
    ltea_ofdm_destroy(ofdm);
}

typedef struct {
    ltea_cell cell;
    ltea_uplink_grant grant;
    ltea_pusch_detector *detector;
    ltea_pusch_decoder *decoder;
    ltea_soft_buffer *soft;
    ltea_pusch_detection detection;
    ltea_cf *grids[SIGNALS];
    const uint8_t *sent[SIGNALS];
    uint8_t *found;
} shared_channel;

static bool receive_data(void *state, int signal)
{
    shared_channel *s = state;
    ltea_pusch_plan plan;
    ltea_sch_result result;
    ltea_uci uci;
    ltea_soft_buffer_clear(s->soft);
    return ltea_pusch_plan_make(&s->cell, &s->grant, tti_of(signal), &plan, &error) &&
           ltea_pusch_detect(s->detector, &plan, 1, s->grids[signal], &s->detection, &error) &&
           ltea_pusch_decode(s->decoder, &plan, &s->detection, &s->soft, &s->found, &result, &uci,
                             &error) &&
           memcmp(s->found, s->sent[signal], plan.formats[0].tbs / 8) == 0;
}

void bench_pusch(const bench_case *c)
{
    shared_channel s = {.cell = cell_of(c), .grant = ltea_uplink_grant_default()};
    s.grant.n_prb = c->n_prb;
    s.grant.mcs[0] = 20;
    const int bits = ltea_uplink_grant_tbs(&s.grant, 0, &error);
    ltea_pusch_modulator *modulator = ltea_pusch_modulator_create(&error);
    s.detector = ltea_pusch_detector_create(&s.cell, 1, &error);
    s.decoder = ltea_pusch_decoder_create(LTEA_DEFAULT_ITERATIONS, &error);
    s.soft = ltea_soft_buffer_create(bits, &error);
    require(modulator && s.detector && s.decoder && s.soft &&
            ltea_pusch_decoder_set_threads(s.decoder, c->threads, &error));
    s.detection.symbols = scratch(ltea_grid_size(&s.cell), sizeof(ltea_cf));
    s.found = scratch(bits / 8, 1);
    for (int signal = 0; signal < SIGNALS; signal++) {
        ltea_pusch_plan plan;
        s.sent[signal] = random_bytes(bits / 8);
        s.grids[signal] = scratch(ltea_grid_size(&s.cell), sizeof(ltea_cf));
        require(
            ltea_pusch_plan_make(&s.cell, &s.grant, tti_of(signal), &plan, &error) &&
            ltea_pusch_modulate(modulator, &plan, &s.sent[signal], NULL, s.grids[signal], &error));
        ltea_uplink_dmrs_generate(&plan, s.grids[signal]);
        add_noise(&s.cell, 30, signal, s.grids[signal]);
    }
    measure(c, receive_data, &s, bits);
    ltea_pusch_modulator_destroy(modulator);
    ltea_pusch_detector_destroy(s.detector);
    ltea_pusch_decoder_destroy(s.decoder);
    ltea_soft_buffer_destroy(s.soft);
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
            s.ues[i] = (ltea_pucch_ue){LTEA_PUCCH_1A, i, 100 + i, 0};
            require(ltea_pucch_modulate(&cell, &s.ues[i], tti_of(signal), s.sent[signal][i] % 2,
                                        LTEA_DTX, s.grids[signal], &error));
        }
        add_noise(&cell, 10, signal, s.grids[signal]);
    }
    measure(c, receive_acks, &s, 0);
    ltea_pucch_receiver_destroy(s.receiver);
}
