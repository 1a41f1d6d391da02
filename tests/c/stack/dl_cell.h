/* A cell's downlink with its UEs, each behind a channel of its own. ACKs and the bits of the
 * reports go back with the frame structure's delay. Every block says which it is and has random
 * contents, so that what a UE delivers and what the scheduler reports are both checked. */
#pragma once

#include <ltea/fading.h>

#include "base/base.h"
#include "procedures/dl_receiver.h"
#include "procedures/dl_scheduler.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <stdlib.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

static ltea_error error;

#define assert_works(call)                                                                         \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_msg("%s", error.message);                                                         \
    } while (0)

enum { UES = 8, FIRST_RNTI = 61, RING = 32, MAX_SUBFRAMES = 4096, FULL = 1 << 30 };

typedef struct {
    int size;
    bool delivered, ended;
} sent_block;

typedef struct {
    ltea_dl_receiver *receiver; /* NULL while the UE is away */
    ltea_fading *fading;
    const ltea_cf *matrix; /* [antennas][the cell's], before the fading; or NULL */
    int antennas;
    ltea_dl_demand demand;
    ltea_csi csi;
    ltea_csi_reporting sending, hearing;
    struct {
        int ack, ack_bits, report;
        ltea_csi_report aperiodic; /* rank 0 is none */
    } uplink[RING];
    int missed_percent, lost_ack_percent; /* of subframes that it does not hear, and of its ACKs */
    sent_block blocks[MAX_SUBFRAMES][2];
    int filled, delivered, acknowledged, given_up, measurements;
    long bits;
    ltea_dl_reception last;
} test_ue;

typedef struct {
    ltea_cell cell;
    int antennas, tti;
    ltea_dl_scheduler *scheduler;
    test_ue ues[UES];
    ltea_cf *sent[LTEA_MAX_ANTENNAS], *heard[LTEA_MAX_ANTENNAS];
    ltea_dl_sent assigned[LTEA_DL_MAX_UES];
    int count;
    uint32_t random;
    ltea_receiver_type receiver_type;       /* of the UEs that join */
    void (*adjust)(ltea_dl_config *config); /* changes what they are told, unless it is NULL */
} test_cell;

static inline uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525U + 1013904223U;
    return *state >> 8;
}

/* The smallest block has two bytes, which hold its subframe and its order. */
static inline void write_block(int name, uint8_t *bytes, int size)
{
    uint32_t state = (uint32_t)name;
    for (int i = 0; i < size; i++)
        bytes[i] = (uint8_t)(i < 2 ? (uint32_t)name >> 8 * i : next_random(&state));
}

static inline bool fill_block(void *context, int rnti, uint8_t *bytes, int size)
{
    test_cell *c = context;
    test_ue *u = &c->ues[rnti - FIRST_RNTI];
    const int order = u->blocks[c->tti][0].size > 0;
    write_block(2 * c->tti + order, bytes, size);
    u->blocks[c->tti][order].size = size;
    u->filled++;
    if (u->demand.queued_bytes != FULL)
        u->demand.queued_bytes = max_int(u->demand.queued_bytes - size, 0);
    return true;
}

static inline void end_block(void *context, const ltea_dl_outcome *outcome)
{
    test_ue *u = &((test_cell *)context)->ues[outcome->rnti - FIRST_RNTI];
    sent_block *block = &u->blocks[outcome->first_tti][outcome->order];
    assert_int_equal(block->size, outcome->bytes);
    assert_false(block->ended);
    assert_true(block->delivered || !outcome->acknowledged);
    block->ended = true;
    u->acknowledged += outcome->acknowledged;
    u->given_up += !outcome->acknowledged;
}

static inline test_cell *open_cell(int n_prb, int antennas, int mode, int harq_delay)
{
    test_cell *c = ltea_create(sizeof *c, NULL);
    c->cell = ltea_cell_default();
    c->cell.n_prb = n_prb;
    c->cell.cell_id = 77;
    c->cell.harq_delay = harq_delay;
    c->antennas = antennas;
    assert_works(ltea_dl_cell_for(antennas, mode, &c->cell, &error));
    const ltea_dl_scheduler_config config = {antennas, 0, fill_block, end_block, .context = c};
    assert_works(ADD_PART(c, scheduler, ltea_dl_scheduler_create(&c->cell, &config, &error)));
    for (int i = 0; i < LTEA_MAX_ANTENNAS; i++) {
        ADD_ARRAY(c, sent[i], ltea_subframe_samples(&c->cell), NULL);
        ADD_ARRAY(c, heard[i], ltea_subframe_samples(&c->cell), NULL);
    }
    return c;
}

static inline ltea_dl_config config_of(const test_cell *c, int index, int mode, int category)
{
    ltea_dl_config config = ltea_dl_config_for(&c->cell, FIRST_RNTI + index, mode, category, index);
    if (c->adjust) {
        c->adjust(&config);
        const ltea_csi_config csi = config.csi.config;
        ltea_csi_reporting_init(&config.csi, &c->cell, &csi);
    }
    return config;
}

static inline void configure_ue(test_cell *c, int index, int mode, int category)
{
    test_ue *u = &c->ues[index];
    const ltea_dl_config config = config_of(c, index, mode, category);
    assert_works(ltea_dl_receiver_configure(u->receiver, &config, &error));
    u->sending = config.csi;
    u->csi = (ltea_csi){0};
}

static inline void configure_enb(test_cell *c, int index, int mode, int category)
{
    test_ue *u = &c->ues[index];
    const ltea_dl_config config = config_of(c, index, mode, category);
    assert_works(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error));
    u->hearing = config.csi;
    for (int i = 0; i < RING; i++)
        u->uplink[i].report = LTEA_DTX;
}

/* The UE begins with what the MIB tells, and has a full queue. */
static inline test_ue *join(test_cell *c, int index, int mode, int category, int antennas,
                            const char *channel, double snr_db)
{
    test_ue *u = &c->ues[index];
    memset(u, 0, sizeof *u);
    ltea_cell mib = ltea_cell_default();
    mib.n_prb = c->cell.n_prb;
    mib.cell_id = c->cell.cell_id;
    mib.crs_ports = c->cell.crs_ports;
    mib.phich_ng = c->cell.phich_ng;
    ltea_fading_config fading = {c->antennas, antennas, .snr_db = snr_db, .seed = 1 + index};
    assert_works(
        ltea_fading_parse(channel, &fading, &error) &&
        (u->fading = ltea_fading_create(&c->cell, &fading, &error)) &&
        (u->receiver = ltea_dl_receiver_create(&mib, antennas, 1, c->receiver_type, &error)) &&
        ltea_dl_receiver_set_cell(u->receiver, &c->cell, &error));
    u->antennas = antennas;
    u->demand = (ltea_dl_demand){.rnti = FIRST_RNTI + index, .queued_bytes = FULL};
    for (int i = 0; i < RING; i++)
        u->uplink[i].ack = LTEA_DTX;
    configure_ue(c, index, mode, category);
    configure_enb(c, index, mode, category);
    return u;
}

/* A UE in mode 9 behind a fixed `matrix`, which must outlive it. */
static inline test_ue *join_through(test_cell *c, int index, int antennas, const ltea_cf *matrix,
                                    double snr_db)
{
    test_ue *u = join(c, index, 9, 8, antennas, "awgn", snr_db);
    const ltea_fading_config noise = {antennas, antennas, .snr_db = snr_db, .seed = 1 + index};
    ltea_fading_destroy(u->fading);
    assert_works(u->fading = ltea_fading_create(&c->cell, &noise, &error));
    u->matrix = matrix;
    return u;
}

static inline void leave(test_cell *c, int index)
{
    ltea_dl_scheduler_remove_ue(c->scheduler, FIRST_RNTI + index);
    ltea_free(c->ues[index].receiver);
    ltea_fading_destroy(c->ues[index].fading);
    c->ues[index].receiver = NULL;
    c->ues[index].fading = NULL;
}

static inline void close_cell(test_cell *c)
{
    for (int i = 0; i < UES; i++)
        leave(c, i);
    ltea_free(c);
}

static inline void deliver(test_ue *u, const ltea_harq_result *result)
{
    static uint8_t expected[LTEA_MAX_TBS / 8];
    const int name = result->payload[0] | result->payload[1] << 8;
    assert_in_range(name, 0, 2 * MAX_SUBFRAMES - 1);
    sent_block *block = &u->blocks[name / 2][name % 2];
    assert_int_equal(result->bytes, block->size);
    write_block(name, expected, block->size);
    assert_memory_equal(result->payload, expected, block->size);
    assert_false(block->delivered);
    block->delivered = true;
    u->delivered++;
    u->bits += 8L * block->size;
}

static inline void pass_channel(test_cell *c, test_ue *u)
{
    for (int rx = 0; u->matrix && rx < u->antennas; rx++) {
        const int samples = ltea_subframe_samples(&c->cell);
        memset(c->heard[rx], 0, samples * sizeof(ltea_cf));
        for (int tx = 0; tx < c->antennas; tx++) {
            for (int i = 0; i < samples; i++)
                c->heard[rx][i] += u->matrix[rx * c->antennas + tx] * c->sent[tx][i];
        }
    }
    ltea_fading_execute(u->fading, (const ltea_cf *const *)(u->matrix ? c->heard : c->sent),
                        c->heard);
}

/* What the base station reads of an aperiodic report. */
static inline ltea_csi_report through_pusch(const test_cell *c, const test_ue *u,
                                            const ltea_csi *csi)
{
    ltea_csi_config config = u->sending.config;
    ltea_csi_reporting reporting;
    ltea_csi_report report = {0};
    uint8_t bits[LTEA_MAX_REPORT_BITS];
    config.subbands = true;
    ltea_csi_reporting_init(&reporting, &c->cell, &config);
    assert_works(ltea_csi_unpack(&reporting, ltea_csi_pack_best(&reporting, csi, bits), bits,
                                 &report, &error));
    return report;
}

static inline void run_ue(test_cell *c, test_ue *u)
{
    pass_channel(c, u);
    const bool missed = (int)(next_random(&c->random) % 100) < u->missed_percent;
    for (int i = 0; missed && i < u->antennas; i++)
        memset(c->heard[i], 0, 4 * sizeof(ltea_cf) * ltea_fft_size(&c->cell));
    const ltea_ue_dl_subframe subframe = {c->tti, .samples = (const ltea_cf *const *)c->heard};
    assert_works(ltea_dl_receiver_receive(u->receiver, &subframe, &u->last, &error));
    const ltea_ue_dl_result *own = &u->last.own;
    for (int q = 0; q < own->codewords; q++) {
        if (own->blocks[q].delivered)
            deliver(u, &own->blocks[q]);
    }
    if (own->feedback.csi && !missed)
        u->csi = *own->feedback.csi;
    u->measurements += own->feedback.csi != NULL;
    const int due = (int)own->feedback.tti;
    const bool lost = (int)(next_random(&c->random) % 100) < u->lost_ack_percent;
    u->uplink[due % RING].ack = lost ? LTEA_DTX : own->feedback.ack;
    u->uplink[due % RING].ack_bits = own->feedback.ack_bits;
    u->uplink[due % RING].report = ltea_csi_send(&u->sending, due, &u->csi);
    u->uplink[due % RING].aperiodic =
        u->last.aperiodic_csi ? through_pusch(c, u, u->last.aperiodic_csi) : (ltea_csi_report){0};

    ltea_csi_report report;
    const int now = c->tti % RING;
    ltea_dl_scheduler_feedback(c->scheduler, u->demand.rnti, c->tti, u->uplink[now].ack,
                               u->uplink[now].ack_bits);
    if (ltea_csi_receive(&u->hearing, c->tti, u->uplink[now].report, &report))
        assert_works(ltea_dl_scheduler_report(c->scheduler, u->demand.rnti, &report, &error));
    if (u->uplink[now].aperiodic.rank > 0)
        assert_works(ltea_dl_scheduler_report(c->scheduler, u->demand.rnti,
                                              &u->uplink[now].aperiodic, &error));
}

/* The rest of a subframe that has begun. */
static inline void finish_subframe(test_cell *c)
{
    ltea_dl_demand demands[UES];
    int count = 0;
    assert_in_range(c->tti, 0, MAX_SUBFRAMES - 1);
    for (int i = 0; i < UES; i++) {
        if (c->ues[i].receiver)
            demands[count++] = c->ues[i].demand;
    }
    c->count = ltea_dl_scheduler_assign(c->scheduler, demands, count, c->assigned);
    assert_works(ltea_dl_scheduler_transmit(c->scheduler, NULL, 0, c->sent, &error));
    for (int i = 0; i < UES; i++) {
        if (c->ues[i].receiver)
            run_ue(c, &c->ues[i]);
    }
    c->tti++;
}

static inline void run(test_cell *c, int subframes)
{
    for (int i = 0; i < subframes; i++) {
        bool asked[UES];
        for (int ue = 0; ue < UES; ue++)
            asked[ue] = ltea_dl_scheduler_wants_report(c->scheduler, FIRST_RNTI + ue);
        ltea_dl_scheduler_begin(c->scheduler, c->tti);
        for (int ue = 0; ue < UES; ue++) {
            if (asked[ue])
                ltea_dl_scheduler_add_dci(
                    c->scheduler, &(ltea_dci){LTEA_DCI_0, FIRST_RNTI + ue, .csi_request = 1});
        }
        finish_subframe(c);
    }
}

/* Runs on to a subframe that has room for DM-RS in any cell. */
static inline void run_to_plain_subframe(test_cell *c, int subframes)
{
    run(c, subframes);
    run(c, (12 - c->tti % 10) % 10 + 1);
}

static inline ltea_dl_status status_of(const test_cell *c, int index)
{
    return ltea_dl_scheduler_status(c->scheduler, FIRST_RNTI + index);
}
