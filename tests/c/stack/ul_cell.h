/* A cell's uplink, with its UEs and their channels. The uplink is samples. The downlink is its DCIs
 * and PHICHs as they are, less those that a seeded draw loses or inverts. */
#pragma once

#include <ltea/fading.h>

#include "../support.h"
#include "base/base.h"
#include "channel/random.h"
#include "csi/csi_modes.h"
#include "procedures/dl_config.h"
#include "procedures/ul_power.h"
#include "procedures/ul_scheduler.h"
#include "procedures/ul_transmitter.h"

enum { MOST_UES = 8, RING = 64, SERIALS = 1 << 16, FIRST_RNTI = 70, ENDLESS = (1 << 24) - 1 };

typedef struct {
    int n_prb, antennas, harq_delay, ues, ports, category; /* 0: 6, 1, LTE's, 1, 1 and 5 */
    const char *channel;                                   /* NULL is AWGN */
    double snr_db;  /* of an RE of unit power through the gain */
    double gain_db; /* of both directions */
    double range_km;
    double missed_dci, phich_error; /* probabilities */
    double downlink;                /* the share of subframes with a PDSCH for each UE */
    int most_dcis;                  /* in a subframe; 0 is any number */
    bool unconnected;               /* the UEs start with no RNTI */
    bool extended_cp;
    bool apart;           /* in AWGN, each UE has columns of the DFT matrix of its own */
    const char *pucch[2]; /* the presets of the ACK's and the CQI's structure */
    ltea_ul_options options;
} scenario;

typedef struct {
    int64_t tti;
    int ack_bits, ack, first_cce, tpc_db;
    bool missed;
} pdsch;

typedef struct {
    ltea_ul_transmitter *transmitter;
    ltea_fading *fading;
    int rnti, backlog;
    double hz, gain_db;
    int late; /* in samples */
    bool mute;
    ltea_csi csi;
    pdsch pdschs[RING];
    ltea_ul_sent sent;
    ltea_ul_reception heard; /* in the latest subframe; its RNTI is 0 if there was none */

    int made, msg3s_made, delivered, lost, first_errors, firsts, repeats, adaptive;
    int acks, wrong_acks, missed_acks, false_acks, reports, wrong_reports, aperiodic, srs;
    int pusch, shared, silent; /* subframes in which it was heard, with partners, and was not */
    int64_t bits, prbs, layers;
    uint8_t seen[SERIALS];
} test_ue;

typedef struct {
    scenario s;
    ltea_cell cell;
    ltea_ul_common common;
    ltea_ul_receiver *receiver;
    test_ue ues[MOST_UES];
    ltea_ul_schedule schedules[RING];
    ltea_random random;
    int64_t tti;
    int delay, dcis, overlaps;
    ltea_cf *sent[4], *faded[LTEA_MAX_ANTENNAS], *sum[LTEA_MAX_ANTENNAS];
} test_cell;

static inline bool chance(test_cell *c, double probability)
{
    return ltea_random_uniform(&c->random) < probability;
}

static inline uint8_t filler(int serial, int i)
{
    return (uint8_t)((unsigned)(serial * 131 + i) * 2654435761U >> 24);
}

/* A block holds its serial number, the bytes that are left, the headroom, and then a pattern. */
static inline bool fill_block(void *context, int rnti, uint8_t *bytes, int size)
{
    test_ue *ue = context;
    const int serial = ue->made++;
    assert_int_equal(rnti, ue->rnti);
    if (ue->backlog != ENDLESS)
        ue->backlog = max_int(ue->backlog - (size - 6), 0);
    const float headroom = fmaxf(fminf(ltea_ul_transmitter_headroom(ue->transmitter), 40), -23);
    const int head[] = {serial >> 8,      serial,      ue->backlog >> 16,
                        ue->backlog >> 8, ue->backlog, (int)floorf(headroom) + 23};
    for (int i = 0; i < size; i++)
        bytes[i] = i < COUNT(head) ? (uint8_t)head[i] : filler(serial, i);
    return true;
}

static inline bool fill_msg3(void *context, int rnti, uint8_t *bytes, int size)
{
    ((test_ue *)context)->msg3s_made++;
    return fill_block(context, rnti, bytes, size);
}

static inline ltea_ul_dedicated dedicated_of(const test_cell *c, int index)
{
    ltea_csi_reporting csi;
    ltea_csi_config config = ltea_csi_config_for(4, 5);
    if (c->cell.pucch_scheme.ack.symbols || c->cell.pucch_scheme.cqi.symbols) {
        config.offset = LTEA_EARLY_REPORT + index % 2 * config.period;
        config.period *= 2;
    }
    ltea_csi_reporting_init(&csi, &c->cell, &config);
    ltea_ul_dedicated ue =
        ltea_ul_dedicated_for(&c->cell, c->ues[index].rnti, index, c->s.ports, c->s.category, &csi);
    ltea_ul_dedicated_with(&c->cell, &c->common, &c->s.options, c->s.antennas, index, &ue);
    return ue;
}

static inline void configure(test_cell *c, int index, const ltea_ul_dedicated *config)
{
    assert_works(ltea_ul_receiver_set_ue(c->receiver, config, &error));
    assert_works(ltea_ul_transmitter_configure(c->ues[index].transmitter, config, &error));
}

static inline void make_ue(test_cell *c, int index)
{
    test_ue *ue = &c->ues[index];
    const ltea_ul_transmitter_config config = {c->s.ports, fill_block, fill_msg3, ue};
    ltea_fading_config channel = {c->s.ports, c->s.antennas, .direction = LTEA_UPLINK,
                                  .snr_db = INFINITY, .seed = 1 + index};
    channel.first_column = c->s.apart * index * c->s.ports;
    assert_works(!c->s.channel || ltea_fading_parse(c->s.channel, &channel, &error));
    assert_works(ue->fading = ltea_fading_create(&c->cell, &channel, &error));
    assert_works(ue->transmitter =
                     ltea_ul_transmitter_create(&c->cell, &c->common, &config, &error));
    ltea_ul_transmitter_set_crs_power(ue->transmitter, (float)pow(10, c->s.gain_db / 10));
    ue->rnti = FIRST_RNTI + index;
    ue->csi.rank = 1;
    for (int rank = 1; rank <= 2; rank++) {
        ltea_csi_report *report = &ue->csi.of_rank[rank - 1];
        *report = (ltea_csi_report){.rank = rank, .pmi = 1, .cqi = {3 + index + rank, 4 + index}};
        assert_works(ltea_layer_mapping_lte(rank, rank, &report->mapping, &error));
    }
    const ltea_ul_dedicated dedicated = dedicated_of(c, index);
    if (!c->s.unconnected)
        configure(c, index, &dedicated);
}

static inline test_cell *make_cell(scenario s)
{
    test_cell *c = buffer(1, sizeof *c);
    s.n_prb = or_default(s.n_prb, 6);
    s.antennas = or_default(s.antennas, 1);
    s.ues = or_default(s.ues, 1);
    s.ports = or_default(s.ports, 1);
    s.category = or_default(s.category, 5);
    c->s = s;
    c->random = ltea_random_make(1, 0);
    c->cell = ltea_cell_default();
    c->cell.n_prb = s.n_prb;
    c->cell.cell_id = 77;
    c->cell.harq_delay = s.harq_delay;
    c->cell.cp = s.extended_cp ? LTEA_CP_EXTENDED : LTEA_CP_NORMAL;
    assert_works(ltea_dl_cell_for(2, 4, &c->cell, &error));
    for (int i = 0; i < COUNT(s.pucch) && s.pucch[i]; i++)
        assert_works(ltea_pucch_scheme_preset(s.pucch[i], &c->cell.pucch_scheme, &error));
    assert_works(ltea_ul_options_check(&s.options, s.antennas, &error));
    assert_works(ltea_ul_common_with(&c->cell, s.range_km, &s.options, &c->common, &error));
    assert_works(c->receiver =
                     ltea_ul_receiver_create(&c->cell, &c->common, s.antennas, 1, &error));
    ltea_ul_receiver_set_options(c->receiver, &s.options);
    c->delay = ltea_frame_of(&c->cell).delay;
    for (int i = 0; i < s.ues; i++)
        make_ue(c, i);
    const int count = ltea_subframe_samples(&c->cell);
    for (int i = 0; i < s.ports; i++)
        c->sent[i] = buffer(count, sizeof(ltea_cf));
    for (int i = 0; i < s.antennas; i++) {
        c->faded[i] = buffer(count, sizeof(ltea_cf));
        c->sum[i] = buffer(count, sizeof(ltea_cf));
    }
    return c;
}

static inline void free_cell(test_cell *c)
{
    ltea_free(c->receiver);
    for (int i = 0; i < c->s.ues; i++) {
        ltea_free(c->ues[i].transmitter);
        ltea_fading_destroy(c->ues[i].fading);
    }
}

static inline void read_downlink(test_cell *c, test_ue *ue, int64_t tti)
{
    const ltea_ul_schedule *s = &c->schedules[tti % RING];
    ltea_phich phichs[2];
    float values[2] = {0};
    const int count = ltea_ul_transmitter_phichs(ue->transmitter, tti, phichs);
    for (int q = 0; q < count; q++) {
        for (const ltea_phich *p = s->phichs; p < s->phichs + s->phich_count; p++) {
            if (p->group == phichs[q].group && p->sequence == phichs[q].sequence)
                values[q] += p->ack != chance(c, c->s.phich_error) ? 1 : -1;
        }
    }
    ltea_ul_transmitter_indicators(ue->transmitter, tti, values);
    for (const ltea_dci *dci = s->dcis; dci < s->dcis + s->dci_count; dci++) {
        const ltea_ue_config sizes = {ue->rnti, 4, c->s.ports, .category = 0};
        uint8_t bits[LTEA_MAX_DCI_BITS];
        ltea_dci read;
        if (dci->rnti != ue->rnti || chance(c, c->s.missed_dci))
            continue;
        assert_works(ltea_dci_pack(&c->cell, &sizes, dci, bits, &error) > 0);
        assert_works(ltea_dci_unpack(&c->cell, &sizes, dci->format, bits, &read, &error));
        ue->adaptive += dci->mcs[0] > 28 || dci->mcs[1] > 28;
        ltea_ul_transmitter_grant(ue->transmitter, tti, &read, &ue->csi, NULL);
    }
    const pdsch *p = &ue->pdschs[tti % RING];
    const bool got = p->tti == tti && p->ack_bits > 0 && !p->missed;
    const ltea_feedback feedback = {tti + c->delay, got ? p->ack : LTEA_DTX, p->ack_bits, &ue->csi,
                                    LTEA_AUTO};
    assert_works(ltea_ul_transmitter_feedback(ue->transmitter, &feedback, p->first_cce,
                                              ltea_tpc_field(p->tpc_db), &error));
}

static inline void send_uplink(test_cell *c, test_ue *ue)
{
    const int count = ltea_subframe_samples(&c->cell);
    assert_works(ltea_ul_transmitter_transmit(ue->transmitter, c->tti, ue->backlog > 0, c->sent,
                                              &ue->sent, &error));
    ue->srs += ue->sent.srs;
    if (ue->sent.silent || ue->mute) {
        ltea_fading_skip(ue->fading, 1);
        return;
    }
    ltea_fading_execute(ue->fading, (const ltea_cf *const *)c->sent, c->faded);
    const ltea_cf step = phasor(ue->hz / 1e3 / count);
    for (int antenna = 0; antenna < c->s.antennas; antenna++) {
        ltea_cf gain = (float)pow(10, (c->s.gain_db + ue->gain_db) / 20) *
                       phasor(ue->hz * (double)c->tti / 1e3);
        /* What is moved out of the subframe is a part of a cyclic prefix, or is not looked at. */
        for (int n = max_int(ue->late, 0); n < count + min_int(ue->late, 0); n++, gain *= step)
            c->sum[antenna][n] += gain * c->faded[antenna][n - ue->late];
    }
}

static inline void take_block(test_cell *c, test_ue *ue, const ltea_ul_block *block)
{
    ue->firsts += block->transmission == 1;
    ue->first_errors += block->transmission == 1 && !block->bytes;
    ue->repeats += block->transmission > 1;
    const uint8_t *b = block->bytes;
    if (!b)
        return;
    const int serial = b[0] << 8 | b[1];
    for (int i = 6; i < block->size; i++)
        assert_int_equal(b[i], filler(serial, i));
    /* Each response brings the Msg3 buffer anew. */
    assert_true(serial < ue->made && (ue->heard.msg3 || ue->seen[serial]++ == 0));
    ue->delivered++;
    ue->bits += 8L * block->size;
    ltea_ul_scheduler_buffer_status(c->receiver, ue->rnti, block->first_tti,
                                    b[2] << 16 | b[3] << 8 | b[4]);
    ltea_ul_scheduler_headroom(c->receiver, ue->rnti, block->first_tti, (float)b[5] - 22.5F);
}

static inline void take_reception(test_cell *c, test_ue *ue, const ltea_ul_reception *r)
{
    ue->heard = *r;
    ue->lost += r->lost_blocks;
    ue->pusch += r->has_pusch;
    ue->shared += r->partners > 0;
    ue->silent += ue->sent.pusch && !r->has_pusch;
    ue->prbs += r->has_pusch ? r->grant.n_prb : 0;
    ue->layers += r->has_pusch ? r->grant.layers * r->grant.n_prb : 0;
    for (int q = 0; q < r->codewords; q++)
        take_block(c, ue, &r->blocks[q]);
    const pdsch *p = &ue->pdschs[(c->tti + RING - c->delay) % RING];
    if (r->ack_bits > 0 && p->missed) {
        ue->false_acks += r->ack > 0;
    } else if (r->ack_bits > 0) {
        ue->acks++;
        ue->missed_acks += r->ack == LTEA_DTX;
        ue->wrong_acks += r->ack != LTEA_DTX && r->ack != p->ack;
    }
    if (r->has_report) {
        const ltea_csi_report *truth = &ue->csi.of_rank[r->report.rank - 1];
        ue->reports++;
        ue->aperiodic += r->report.subbands > 0;
        ue->wrong_reports += r->report.cqi[0] != truth->cqi[0] || r->report.pmi != truth->pmi;
    }
}

static inline bool take_dci(void *cell, const ltea_dci *dci)
{
    test_cell *c = cell;
    return dci->rnti > 0 && (c->s.most_dcis == 0 || c->dcis++ < c->s.most_dcis);
}

static inline void build_downlink(test_cell *c, int64_t tti)
{
    c->dcis = 0;
    assert_works(
        ltea_ul_scheduler_run(c->receiver, tti, take_dci, c, &c->schedules[tti % RING], &error));
    for (int i = 0; i < c->s.ues; i++) {
        test_ue *ue = &c->ues[i];
        pdsch *p = &ue->pdschs[tti % RING];
        const int cces = 1 + c->s.options.sortd; /* of each DCI */
        *p = (pdsch){tti, .first_cce = cces * (int)((i + tti) % max_int(c->s.ues, 6 / cces))};
        if (!chance(c, c->s.downlink))
            continue;
        p->ack_bits = 1 + chance(c, 0.5);
        p->ack = (int)(ltea_random_uniform(&c->random) * (1 << p->ack_bits));
        p->missed = chance(c, c->s.missed_dci);
        p->tpc_db = ltea_ul_receiver_pucch_tpc(c->receiver, ue->rnti);
        assert_works(ltea_ul_receiver_expect(c->receiver, tti, ue->rnti, p->first_cce, p->ack_bits,
                                             p->tpc_db, &error));
    }
}

/* Counts the PRBs of a PUSCH that a PRACH, another UE's PUCCH or another PUSCH has too, unless that
 * is a partner's on exactly the same PRBs. */
static inline void count_overlaps(test_cell *c)
{
    const ltea_uplink_grant *users[2][LTEA_MAX_PRB] = {0};
    const int edge = c->s.ues > 1 ? (c->s.n_prb > 25 ? 2 : 1) : 0;
    const bool prach = ltea_prach_occupies(&c->common.prach, ltea_wrap_tti(c->tti));
    const bool may_share = c->s.antennas > 1 && c->s.options.mu != LTEA_UL_MU_NEVER;
    for (const test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++) {
        const ltea_uplink_grant *g = &ue->sent.grant;
        ltea_pusch_plan plan;
        assert_works(!ue->sent.pusch || ltea_pusch_plan_make(&c->cell, g, 0, &plan, &error));
        for (int i = 0; ue->sent.pusch && i < 2 * g->n_prb; i++) {
            const int prb = plan.first_prb[i % 2] + i / 2;
            const int in_prach = prb - c->common.prach.frequency_offset;
            const ltea_uplink_grant *other = users[i % 2][prb];
            users[i % 2][prb] = g;
            c->overlaps += (other && !(may_share && other->prb_start == g->prb_start &&
                                       other->n_prb == g->n_prb)) ||
                           prb < edge || prb >= c->s.n_prb - edge ||
                           (prach && in_prach >= 0 && in_prach < LTEA_PRACH_PRBS);
        }
    }
}

/* Uplink subframe c->tti, and then the downlink subframe that answers it. */
static inline void step(test_cell *c)
{
    const int count = ltea_subframe_samples(&c->cell);
    for (int antenna = 0; antenna < c->s.antennas; antenna++) {
        memset(c->sum[antenna], 0, count * sizeof(ltea_cf));
        ltea_random_add_noise(&c->random, (float)pow(10, (c->s.gain_db - c->s.snr_db) / 10), count,
                              c->sum[antenna]);
    }
    for (test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++) {
        if (c->tti >= c->delay)
            read_downlink(c, ue, c->tti - c->delay);
        send_uplink(c, ue);
        ue->heard.rnti = 0;
    }
    count_overlaps(c);
    ltea_ul_reception receptions[LTEA_MAX_UL_RNTIS];
    const int ues = ltea_ul_receiver_receive(c->receiver, c->tti, (const ltea_cf *const *)c->sum,
                                             receptions, &error);
    assert_works(ues >= 0);
    for (int i = 0; i < ues * c->s.ues; i++) {
        if (receptions[i / c->s.ues].rnti == c->ues[i % c->s.ues].rnti)
            take_reception(c, &c->ues[i % c->s.ues], &receptions[i / c->s.ues]);
    }
    build_downlink(c, c->tti++ + c->delay);
}

static inline void run(test_cell *c, int subframes)
{
    for (int i = 0; i < subframes; i++)
        step(c);
}

static inline void load_all(test_cell *c, int bytes)
{
    for (int i = 0; i < c->s.ues; i++)
        c->ues[i].backlog = bytes;
}

/* Lets the buffers run out, and the last repeats pass. */
static inline void drain(test_cell *c)
{
    load_all(c, 0);
    run(c, 14 * c->delay);
}

static inline void assert_feedback_is_right(const test_ue *ue)
{
    assert_true(ue->acks > 0 && ue->reports > 0);
    assert_int_equal(ue->missed_acks + ue->wrong_acks + ue->false_acks, 0);
    assert_in_range(ue->wrong_reports, 0, 1); /* the first has no measurement behind it */
}
