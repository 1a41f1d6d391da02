/* Recordings of generated cells, each with its own channel, timing and carrier. */
#pragma once

#include "../support.h"

#include <ltea/enb_dl.h>
#include <ltea/fading.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "channel/random.h"
#include "grid/resampler.h"

enum { DATA_RNTI = 0x1234, FIRST_FRAME = 100 };

typedef struct {
    ltea_cell cell;
    int mode, layers, mcs; /* of the data, which fill the band; mode 0 is an idle cell */
    float data_db;         /* their P_A */
    const char *channel;
    double level_db;
    double early_ms;  /* the recording starts so long after the cell's first frame */
    double frequency; /* of its carrier */
} sender;

typedef struct {
    double rate, clock_error;
    int antennas, count;
    ltea_cf *antenna[LTEA_MAX_ANTENNAS];
} recorded;

static inline ltea_cell cell_of(int cell_id, int n_prb, int crs_ports)
{
    ltea_cell cell = ltea_cell_default();
    cell.cell_id = cell_id;
    cell.n_prb = n_prb;
    cell.crs_ports = crs_ports;
    return cell;
}

static inline ltea_cell as_tdd(ltea_cell cell, int ul_dl_config, int special_subframe)
{
    cell.duplex = LTEA_TDD;
    cell.ul_dl_config = ul_dl_config;
    cell.special_subframe = special_subframe;
    return cell;
}

static inline recorded silence(double rate, double clock_error, int antennas, int milliseconds)
{
    recorded r = {rate, clock_error, antennas, (int)(rate * milliseconds / 1000), {0}};
    for (int antenna = 0; antenna < antennas; antenna++)
        r.antenna[antenna] = buffer(r.count, sizeof(ltea_cf));
    return r;
}

static inline recorded copy_of(const recorded *original)
{
    recorded r = *original;
    for (int antenna = 0; antenna < r.antennas; antenna++)
        r.antenna[antenna] = memcpy(buffer(r.count, sizeof(ltea_cf)), original->antenna[antenna],
                                    r.count * sizeof(ltea_cf));
    return r;
}

static inline int cfi_of(const ltea_cell *cell)
{
    return cell->n_prb == 6 ? 3 : 2;
}

/* Subframe 5 has a block of system information on the lowest PRBs, and data on the others. */
static inline int assign(const sender *s, int tti, const uint8_t *payload, ltea_assignment *out)
{
    enum { SI_PRBS = 6 };
    ltea_grant data = ltea_grant_default(&s->cell);
    data.cfi = cfi_of(&s->cell);
    ltea_grant si = data;
    si.rnti = LTEA_SI_RNTI;
    si.mode = s->cell.crs_ports == 1 ? 1 : 2;
    si.mcs[0] = 4;
    si.tbs[0] = 208;
    for (int prb = 0; prb < s->cell.n_prb; prb++) {
        si.prbs[prb] = tti % 10 == 5 && prb < SI_PRBS;
        data.prbs[prb] = !si.prbs[prb] && s->mode > 0;
    }
    data.rnti = DATA_RNTI;
    data.mode = max_int(s->mode, 1);
    data.layers = data.codewords = or_default(s->layers, 1);
    data.mcs[0] = data.mcs[1] = s->mcs;
    data.pmi = s->mode == 4 ? 2 : LTEA_AUTO;
    data.power_db = s->mode <= 4 ? s->data_db : NAN;
    ltea_grant_avoid_broadcast(&s->cell, tti, &data);
    int count = 0;
    if (ltea_grant_prb_count(&si) > 0)
        out[count++] = (ltea_assignment){.grant = si, .payloads = {payload}};
    if (ltea_grant_prb_count(&data) > 0)
        out[count++] = (ltea_assignment){.grant = data, .payloads = {payload, payload + 1}};
    return count;
}

/* Writes so many subframes for each antenna, at the cell's own rate. */
static inline void transmit(const sender *s, int subframes, int antennas, ltea_cf *const *out)
{
    const int length = ltea_subframe_samples(&s->cell);
    ltea_fading_config air = {.tx_antennas = s->cell.crs_ports,
                              .rx_antennas = antennas,
                              .snr_db = INFINITY,
                              .seed = s->cell.cell_id};
    assert_works(ltea_fading_parse(s->channel, &air, &error));
    ltea_fading *fading = ltea_fading_create(&s->cell, &air, &error);
    ltea_enb_dl *enb =
        ltea_enb_dl_create(&s->cell, &(ltea_enb_dl_config){.antennas = air.tx_antennas}, &error);
    assert_works(fading && enb);
    ltea_cf *sent[LTEA_MAX_ANTENNAS];
    for (int tx = 0; tx < air.tx_antennas; tx++)
        sent[tx] = buffer(length, sizeof(ltea_cf));
    uint8_t *payload = buffer(LTEA_MAX_TBS / 8 + 1, 1);
    ltea_random random = ltea_random_make(s->cell.cell_id, 0);
    for (int i = 0; i < subframes; i++) {
        for (int byte = 0; byte < 100 * s->cell.n_prb; byte++)
            payload[byte] = (uint8_t)(256 * ltea_random_uniform(&random));
        payload[0] = 0xFF; /* no message that Release 10 knows */
        ltea_assignment assignments[2];
        ltea_enb_dl_subframe subframe = {.tti = 10 * FIRST_FRAME + i,
                                         .assignments = assignments,
                                         .cfi = cfi_of(&s->cell),
                                         .samples = sent};
        subframe.count = assign(s, (int)subframe.tti, payload, assignments);
        assert_works(ltea_enb_dl_transmit(enb, &subframe, &error));
        ltea_cf *received[LTEA_MAX_ANTENNAS];
        for (int rx = 0; rx < antennas; rx++)
            received[rx] = out[rx] + i * length;
        ltea_fading_execute(fading, (const ltea_cf *const *)sent, received);
    }
    ltea_fading_destroy(fading);
    ltea_enb_dl_destroy(enb);
}

/* A CRS RE at a level of 0 dB has power 1 in a receiver's grid. */
static inline void add_cell(const recorded *r, const sender *s)
{
    enum { MARGIN = 256 };
    const int length = ltea_subframe_samples(&s->cell);
    const int subframes = (int)(1000 * r->count / r->rate + s->early_ms) + 2;
    ltea_cf *own[LTEA_MAX_ANTENNAS] = {0};
    for (int antenna = 0; antenna < r->antennas; antenna++)
        own[antenna] = (ltea_cf *)buffer(subframes * length + MARGIN, sizeof(ltea_cf)) + MARGIN;
    transmit(s, subframes, r->antennas, own);
    ltea_resampler *resampler = ltea_resampler_create(&s->cell, 1000.0 * length, r->rate, &error);
    assert_works(resampler);
    ltea_cf *samples = buffer(r->count, sizeof *samples);
    const double complex turn = precise_phasor(s->frequency / r->rate);
    for (int antenna = 0; antenna < r->antennas; antenna++) {
        ltea_resample(resampler, own[antenna], s->early_ms * length,
                      1000.0 * length / r->rate / (1 + r->clock_error), r->count, samples);
        double complex gain = pow(10, s->level_db / 20);
        for (int i = 0; i < r->count; i++, gain *= turn)
            r->antenna[antenna][i] += samples[i] * (ltea_cf)gain;
    }
    ltea_free(resampler);
}

/* Noise that has so many dB in an RE of `cell`. */
static inline void add_noise(const recorded *r, const ltea_cell *cell, double level_db)
{
    ltea_random random = ltea_random_make(1, 1);
    const double power = pow(10, level_db / 10) * r->rate / (1000.0 * ltea_subframe_samples(cell));
    for (int antenna = 0; antenna < r->antennas; antenna++)
        ltea_random_add_noise(&random, (float)power, r->count, r->antenna[antenna]);
}
