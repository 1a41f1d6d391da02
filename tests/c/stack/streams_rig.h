/* The streams of a base station and of a UE, joined by the air. The downlink is a full cell of
 * random data. The uplink is one known grid with alternating signs, so that it has no mean, and
 * the base station measures on it. */
#pragma once

#include "../support.h"

#include <ltea/air.h>
#include <ltea/cell_signals.h>
#include <ltea/ofdm.h>

#include "base/base.h"
#include "channel/random.h"
#include "radio/enb_streams.h"
#include "radio/ue_streams.h"

enum { MOST_SAMPLES = 30720, ANTENNAS = 2 };

/* The extremes of a measurement. */
typedef struct {
    int count;
    double low, high;
} range;

typedef struct {
    ltea_cell cell;
    double rate;
    ltea_enb_streams *enb;
    ltea_ue_streams *ue;
    ltea_air *air;
    ltea_ofdm *downlink_ofdm, *uplink_ofdm;
    ltea_random random;
    ltea_cf *grids, *samples, *known, *burst, *gains, *moving;

    /* For the test to set. */
    int tti_offset;    /* from the base station's count to the cell's time */
    int advance_ts;    /* of the UE */
    int drop;          /* samples that the UE's radio is yet to lose */
    bool clean_uplink; /* the UE is wired straight to the base station */

    int64_t now;            /* the uplink subframes that base stations have taken */
    int64_t enb_tti;        /* the last of them */
    int64_t received, sent; /* by the UE */
    int found, lost, notices, late;
    int64_t news_at; /* when the last of the first three came */
    char text[256];
    ltea_downlink downlink; /* the last subframe */
    int heard;              /* uplink subframes in a row */
    range delay_us, frequency_hz, error_db, lead_ms;
} rig;

static ltea_cf random_qpsk(ltea_random *random)
{
    const int bits = (int)(4 * ltea_random_uniform(random));
    return (float)M_SQRT1_2 * CMPLXF(1 - 2 * (bits & 1), 1 - (bits & 2));
}

static void note(range *r, double value)
{
    r->low = r->count ? fmin(r->low, value) : value;
    r->high = r->count++ ? fmax(r->high, value) : value;
}

#define assert_within(r, least, most)                                                              \
    do {                                                                                           \
        if (!((r).count > 0 && (r).low >= (least) && (r).high <= (most)))                          \
            fail_msg(#r ": %d values from %g to %g", (r).count, (r).low, (r).high);                \
    } while (0)

static void forget_measurements(rig *r)
{
    r->delay_us = r->frequency_hz = r->error_db = r->lead_ms = (range){0};
}

static void start_enb(rig *r)
{
    ltea_free(r->enb);
    assert_works(r->enb = ltea_enb_streams_create(&r->cell, r->rate, 1, 1, 0, &error));
    ltea_air_join(r->air, LTEA_AIR_ENB);
}

static void release_rig(void *object)
{
    ltea_free(((rig *)object)->enb);
}

/* Free it with ltea_free. The base station has one antenna, and the UE sends on one. */
static rig *make_rig(ltea_air_config air)
{
    rig *r = ltea_create(sizeof *r, &error);
    ltea_on_free(r, release_rig);
    r->cell = ltea_cell_default();
    r->cell.n_prb = air.n_prb;
    r->cell.cell_id = (int)(air.seed * 101 % 504);
    r->rate = air.rate != 0 ? air.rate : 1000.0 * ltea_subframe_samples(&r->cell);
    r->random = ltea_random_make(air.seed, 7);
    const double ratio = air.uplink_hz != 0 ? air.uplink_hz / air.downlink_hz : 1;
    air.ue[0].rx_antennas = or_default(air.ue[0].rx_antennas, 1);
    ADD_PART(r, air, ltea_air_create(&air, &error));
    ADD_PART(r, ue, ltea_ue_streams_create(r->rate, 1, air.ue[0].rx_antennas, ratio, 0, &error));
    ADD_PART(r, downlink_ofdm, ltea_ofdm_create(&r->cell, LTEA_DOWNLINK, 0, &error));
    ADD_PART(r, uplink_ofdm,
             ltea_ofdm_create(&r->cell, LTEA_UPLINK, ltea_cp_samples(&r->cell, 1) / 2, &error));
    const int size = ltea_grid_size(&r->cell);
    ADD_ARRAY(r, grids, size, &error);
    ADD_ARRAY(r, known, size, &error);
    ADD_ARRAY(r, gains, size, &error);
    ADD_ARRAY(r, samples, MOST_SAMPLES, &error);
    ADD_ARRAY(r, burst, 2 * MOST_SAMPLES, &error);
    ADD_ARRAY(r, moving, ANTENNAS * MOST_SAMPLES, &error);
    assert_works(ltea_finish(r));
    for (int i = 0; i < size; i++)
        r->known[i] = random_qpsk(&r->random);
    ltea_ofdm_modulate(r->uplink_ofdm, r->known, r->burst);
    for (int i = 0; i < MOST_SAMPLES; i++)
        r->burst[MOST_SAMPLES + i] = -r->burst[i];
    start_enb(r);
    return r;
}

static void measure_uplink(rig *r, const ltea_cf *samples)
{
    const int width = ltea_subcarriers(&r->cell);
    const int size = ltea_grid_size(&r->cell);
    ltea_ofdm_demodulate(r->uplink_ofdm, samples, r->grids);
    double complex across = 0;
    double complex over = 0;
    double power = 0;
    for (int i = 0; i < size; i++) {
        const ltea_cf gain = r->grids[i] * conjf(r->known[i]);
        over -= gain * conjf(r->gains[i]);
        r->gains[i] = gain;
        across += i % width >= 6 ? gain * conjf(r->gains[i - 6]) : 0;
        power += power_of(gain);
    }
    r->heard = cabs(across) > 0.5 * power && power > 0.1 * size ? r->heard + 1 : 0;
    if (r->heard < 3)
        return;
    note(&r->delay_us, -1e6 * carg(across) / (2 * M_PI * 6 * 15e3));
    note(&r->frequency_hz, carg(over) / (2 * M_PI * 1e-3));
    /* What is left of each symbol once its phase and the delay are taken out. */
    const double complex step = cexp(-I * carg(across) / 6);
    double explained = 0;
    for (int i = 0; i < size; i += width) {
        double complex sum = 0;
        double complex turn = 1;
        for (int k = 0; k < width; k++, turn *= step)
            sum += r->gains[i + k] * turn;
        explained += pow(cabs(sum), 2) / width;
    }
    note(&r->error_db, 10 * log10(fmax(power / explained - 1, 1e-9)));
}

static void serve_enb(rig *r, const ltea_cf *samples, int count)
{
    for (int at = 0; at < count;) {
        const int taken =
            ltea_enb_streams_push(r->enb, (const ltea_cf *[]){samples + at}, count - at);
        assert_true(taken > 0);
        at += taken;
        int64_t tti = 0;
        const ltea_cf *const *uplink = ltea_enb_streams_take(r->enb, &tti);
        if (!uplink)
            continue;
        r->now++;
        r->enb_tti = tti;
        measure_uplink(r, uplink[0]);
        const int due = ltea_wrap_tti(tti + or_default(r->cell.harq_delay, 4) + r->tti_offset);
        for (int i = 0; i < ltea_grid_size(&r->cell); i++) {
            const bool centre =
                abs(i % ltea_subcarriers(&r->cell) * 2 + 1 - ltea_subcarriers(&r->cell)) < 72;
            r->grids[i] = centre && due % 5 == 0 ? 0 : random_qpsk(&r->random);
        }
        ltea_crs_generate(&r->cell, due, r->grids);
        ltea_broadcast_generate(&r->cell, due, r->grids);
        ltea_ofdm_modulate(r->downlink_ofdm, r->grids, r->samples);
        ltea_enb_streams_put(r->enb, (const ltea_cf *[]){r->samples});
    }
}

static void hear_news(rig *r)
{
    ltea_downlink downlink;
    for (ltea_downlink_news news; (news = ltea_ue_streams_next(r->ue, &downlink));) {
        if (news == LTEA_DOWNLINK_SUBFRAME) {
            assert_int_equal(downlink.tti, r->downlink.tti + 1);
            r->downlink = downlink;
            r->late += !ltea_ue_streams_put(
                r->ue, downlink.tti + or_default(r->cell.harq_delay, 4),
                (const ltea_cf *[]){r->burst + downlink.tti % 2 * MOST_SAMPLES}, r->advance_ts);
            continue;
        }
        if (news == LTEA_DOWNLINK_FOUND) {
            assert_true(downlink.tti > r->downlink.tti);
            assert_int_equal(downlink.cell->cell_id, r->cell.cell_id);
            assert_int_equal(downlink.cell->n_prb, r->cell.n_prb);
            r->downlink.tti = downlink.tti - 1;
            ltea_ue_streams_set_delay(r->ue, r->cell.harq_delay);
        }
        r->found += news == LTEA_DOWNLINK_FOUND;
        r->lost += news == LTEA_DOWNLINK_LOST;
        r->notices += news == LTEA_DOWNLINK_NOTICE;
        r->news_at = r->now;
        memcpy(r->text, downlink.text, strlen(downlink.text) + 1);
    }
}

/* Moves the streams in pieces of random lengths, and fails if they block. */
static void run(rig *r, int milliseconds)
{
    ltea_cf *const out[ANTENNAS] = {r->moving, r->moving + MOST_SAMPLES};
    const ltea_cf *const in[ANTENNAS] = {out[0], out[1]};
    for (const int64_t end = r->now + milliseconds; r->now < end;) {
        const int piece = 1 + (int)(r->rate / 1000 * ltea_random_uniform(&r->random));
        int moved = 0;
        for (int count; (count = ltea_enb_streams_pull(r->enb, out, piece)); moved += count)
            assert_int_equal(ltea_air_put(r->air, LTEA_AIR_ENB, in, count), count);
        for (int count; (count = ltea_ue_streams_pull(r->ue, out, piece)); moved += count) {
            assert_int_equal(ltea_air_put(r->air, 0, in, count), count);
            r->sent += count;
            if (r->clean_uplink)
                serve_enb(r, in[0], count);
        }
        note(&r->lead_ms, 1000 * (double)(r->sent - r->received) / r->rate);
        int count =
            ltea_air_get(r->air, LTEA_AIR_ENB, out, 2 * piece < MOST_SAMPLES ? 2 * piece : piece);
        if (!r->clean_uplink)
            serve_enb(r, in[0], count);
        moved += count;
        count = ltea_air_get(r->air, 0, out, piece);
        r->received += count;
        int at = min_int(r->drop, count);
        for (r->drop -= at; at < count; hear_news(r)) {
            const int taken = ltea_ue_streams_push(
                r->ue, (const ltea_cf *[]){in[0] + at, in[1] + at}, count - at);
            assert_true(taken > 0);
            at += taken;
        }
        assert_true(moved + count > 0);
    }
}
