/* HARQ between ltea_enb_dl and ltea_ue_dl, with seeded losses on PDCCH, PDSCH and PUCCH, while the
 * grants change their rank, MCS, PRBs and swap flag, and fall back to DCI 1A. */
#include "support.h"

#include <ltea/enb_dl.h>
#include <ltea/fading.h>
#include <ltea/ue_dl.h>

enum {
    RNTI = 100,
    SAMPLES = 1920,
    SUBFRAMES = 1500,
    DRAIN = 400,
    MAX_BLOCKS = 2 * (SUBFRAMES + DRAIN)
};

/* Chances in percent. */
typedef struct {
    unsigned missed_dci, bad_pdsch, lost_ack, false_ack, fallback;
    int max_transmissions, harq_delay;
} losses;

typedef struct {
    int size, delivered;
    bool acknowledged, given_up, falsely_acknowledged;
} fate;

typedef struct {
    int count;
    fate blocks[MAX_BLOCKS];
    ltea_harq_tx_status sender;
    ltea_harq_rx_status receiver;
    int swapped, fallen_back;
} record;

static uint8_t byte_of(int serial, int index)
{
    return index < 2 ? (unsigned)serial >> 8 * index
                     : (serial + 1U) * (index + 7U) * 2654435761U >> 24;
}

static int serial_of(const uint8_t *payload)
{
    return payload[0] | payload[1] << 8;
}

static bool next_block(void *context, int rnti, uint8_t *bytes, int size)
{
    record *r = context;
    assert_int_equal(rnti, RNTI);
    for (int i = 0; i < size; i++)
        bytes[i] = byte_of(r->count, i);
    r->blocks[r->count++].size = size;
    return true;
}

static bool chance(unsigned percent)
{
    return random_below(100) < percent;
}

/* Few sizes, so that a stale NDI often meets a block of the same size. */
static ltea_grant any_grant(const ltea_cell *cell, bool fallback)
{
    ltea_grant g = ltea_grant_default(cell);
    g.cfi = 3;
    g.mode = fallback ? 2 : 4;
    g.fallback_from = fallback ? 4 : 0;
    g.layers = g.codewords = fallback || chance(20) ? 1 : 2;
    g.pmi = fallback ? LTEA_AUTO : 1;
    g.swap = g.codewords == 2 && chance(50);
    g.mcs[0] = g.mcs[1] = chance(80) ? 4 : 2;
    g.prbs[5] = chance(90);
    return g;
}

static void note_delivery(record *r, const ltea_harq_result *block)
{
    const int serial = serial_of(block->payload);
    assert_in_range(serial, 0, r->count - 1);
    assert_int_equal(block->bytes, r->blocks[serial].size);
    for (int i = 0; i < block->bytes; i++)
        assert_int_equal(block->payload[i], byte_of(serial, i));
    assert_int_equal(++r->blocks[serial].delivered, 1);
}

static record *play(losses loss)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    cell.crs_ports = 2;
    cell.harq_delay = loss.harq_delay;
    record *r = buffer(1, sizeof *r);
    const ltea_ue_config who = {.rnti = RNTI, .mode = 4, .category = 3};
    const ltea_enb_dl_config enb_config = {
        2, .users = 1, {RNTI}, {loss.max_transmissions, .source = next_block, r}};
    const ltea_ue_dl_config ue_config = {2, .ues = &who, .users = 1,
                                         .max_transmissions = loss.max_transmissions,
                                         .max_iterations = 2};
    ltea_enb_dl *enb = ltea_enb_dl_create(&cell, &enb_config, &error);
    ltea_ue_dl *ue = ltea_ue_dl_create(&cell, &ue_config, &error);
    ltea_fading *air = ltea_fading_create(&cell, &(ltea_fading_config){2, 2, .snr_db = 25}, &error);
    assert_works(enb && ue && air);
    ltea_cf *const rows[] = {buffer(SAMPLES, sizeof(ltea_cf)), buffer(SAMPLES, sizeof(ltea_cf))};
    int fallback_until = 0;

    for (int tti = 0; tti < SUBFRAMES + DRAIN; tti++) {
        if (tti == SUBFRAMES)
            loss = (losses){0};
        fallback_until = chance(loss.fallback) ? tti + (int)random_below(90) : fallback_until;
        ltea_assignment a = {.grant = any_grant(&cell, tti < fallback_until)};
        a.grant.soft_buffer_bits = ltea_ue_soft_buffer_bits(&who, who.mode);
        /* In subframes 0 and 5 so narrow a cell has little room for data. */
        ltea_enb_dl_subframe sent = {tti, &a, tti % 5 != 0, .samples = rows};
        assert_works(ltea_enb_dl_transmit(enb, &sent, &error));
        const bool missed = chance(loss.missed_dci);
        const bool spoilt = chance(loss.bad_pdsch);
        for (int antenna = 0; antenna < 2; antenna++) {
            memset(rows[antenna], 0, missed * SAMPLES * 4 / 14 * sizeof(ltea_cf));
            /* The first data symbols are left, so that the soft buffer gets strong LLRs. */
            memset(rows[antenna] + SAMPLES * 6 / 14, 0,
                   spoilt * SAMPLES * 8 / 14 * sizeof(ltea_cf));
        }
        ltea_fading_execute(air, (const ltea_cf *const *)rows, rows);
        ltea_ue_dl_result got;
        assert_works(ltea_ue_dl_receive(
            ue, &(ltea_ue_dl_subframe){tti, .samples = (const ltea_cf *const *)rows}, &got,
            &error));
        for (int q = 0; q < got.codewords; q++) {
            if (got.blocks[q].delivered)
                note_delivery(r, &got.blocks[q]);
            /* A clean first version decodes alone, unless another block's LLRs are added to it. */
            if (!spoilt && a.grant.rv[q] == 0 && a.grant.tbs[q] == 0)
                assert_int_equal(r->blocks[serial_of(a.payloads[q])].delivered, 1);
        }
        if (sent.count == 0)
            continue;
        r->swapped += a.grant.swap && a.new_blocks != 3;
        r->fallen_back += a.grant.fallback_from && !a.new_blocks;

        const int bits = a.grant.codewords;
        const bool lie = chance(loss.false_ack);
        const int ack = lie ? (1 << bits) - 1 : chance(loss.lost_ack) ? LTEA_DTX : got.feedback.ack;
        ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS];
        assert_in_range(ltea_harq_tx_feedback(ltea_enb_dl_harq(enb, RNTI), got.feedback.tti, ack,
                                              bits, outcomes),
                        bits, bits + 1);
        for (int q = 0; q < bits; q++) {
            fate *block = &r->blocks[serial_of(a.payloads[q])];
            block->acknowledged = outcomes[q].ack == 1;
            block->given_up = outcomes[q].failed;
            /* The UE too can be misled, by the NDI, into acknowledging what it does not have. */
            block->falsely_acknowledged = lie || (q < got.codewords && got.blocks[q].recalled);
        }
    }
    r->sender = ltea_harq_tx_status_of(ltea_enb_dl_harq(enb, RNTI));
    r->receiver = ltea_harq_rx_status_of(ltea_ue_dl_harq(ue, 0));
    ltea_enb_dl_destroy(enb);
    ltea_ue_dl_destroy(ue);
    ltea_fading_destroy(air);
    return r;
}

/* Checks that every block is accounted for, and returns how many never arrived. */
static int missing(const record *r)
{
    int lost = 0;
    int misled = 0;
    uint64_t acknowledged = 0;
    uint64_t bits = 0;
    for (const fate *block = r->blocks; block < r->blocks + r->count; block++) {
        assert_true(!block->acknowledged || block->delivered || block->falsely_acknowledged);
        lost += !block->delivered;
        misled += !block->delivered && block->acknowledged;
        acknowledged += block->acknowledged;
        bits += 8 * block->size * block->delivered;
    }
    assert_int_equal(r->sender.open_blocks, 0);
    assert_int_equal(r->sender.blocks, r->count);
    assert_int_equal(r->sender.blocks, acknowledged + r->sender.failed_blocks);
    assert_in_range(lost, r->receiver.lost_blocks, r->sender.failed_blocks + misled);
    assert_int_equal(r->receiver.bits, bits);
    assert_int_equal(r->receiver.settled > r->receiver.oldest_open - 20, true);
    return lost;
}

TEST(missed_dcis_lose_nothing)
{
    const record *r = play((losses){.missed_dci = 20, .max_transmissions = 12});
    assert_int_equal(missing(r), 0);
    assert_true(r->sender.dtx > 300 && r->swapped > 50);
}

TEST(lost_acks_deliver_nothing_twice)
{
    const record *r = play((losses){.lost_ack = 40, .max_transmissions = 4});
    assert_int_equal(missing(r), 0);
    assert_true(r->sender.failed_blocks > 10 && r->receiver.retransmissions > 500);
}

TEST(blocks_are_combined_across_swaps_and_a_relaxed_timing)
{
    const record *r = play((losses){.bad_pdsch = 40, .max_transmissions = 16, .harq_delay = 7});
    assert_int_equal(missing(r), 0);
    assert_true(r->swapped > 50 && r->count < 2 * (SUBFRAMES + DRAIN) * 8 / 14);
}

TEST(a_nack_heard_as_ack_loses_that_block_alone)
{
    const record *r = play((losses){.bad_pdsch = 30, .false_ack = 20, .max_transmissions = 16});
    const int lost = missing(r);
    assert_true(lost > 50);
    assert_int_equal(lost, r->receiver.lost_blocks);
}

TEST(a_fall_back_repeats_the_first_block_and_counts_the_second)
{
    const record *r = play((losses){.bad_pdsch = 30, .fallback = 2, .max_transmissions = 16});
    const int lost = missing(r);
    assert_int_equal(lost, r->sender.failed_blocks);
    assert_true(r->fallen_back > 50 && lost < 30);
}

TEST(every_block_is_accounted_for_under_all_losses_together)
{
    for (int round = 0; round < 3; round++) {
        const record *r = play((losses){10 + 15 * round, 30, 10, 10, 1, 4 - round, 0});
        assert_in_range(missing(r), 50, r->count * 2 / 3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(missed_dcis_lose_nothing),
        CASE(lost_acks_deliver_nothing_twice),
        CASE(blocks_are_combined_across_swaps_and_a_relaxed_timing),
        CASE(a_nack_heard_as_ack_loses_that_block_alone),
        CASE(a_fall_back_repeats_the_first_block_and_counts_the_second),
        CASE(every_block_is_accounted_for_under_all_losses_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
