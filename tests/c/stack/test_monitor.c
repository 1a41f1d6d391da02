/* What the monitor learns of a cell and of a UE, in downlinks that are made for the purpose. */
#include "recorded_network.h"
#include "stack/station/announcement.h"

#include <ltea/enb_dl.h>
#include <ltea/fading.h>
#include <ltea/frame.h>

enum { RNTI = 100, MOST_BYTES = 4096 };

static const ltea_ue_config NAMED = {.rnti = RNTI, .mode = LTEA_AUTO};

/* Returns whether `tti` has a grant, which it writes with its `payload`, at first a random one. */
typedef bool scheduler(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload);

static void record(const ltea_cell *cell, int ms, scheduler *schedule)
{
    const int samples = ltea_subframe_samples(cell), ports = cell->crs_ports;
    ltea_enb_dl *enb = ltea_enb_dl_create(cell, &(ltea_enb_dl_config){.antennas = ports}, &error);
    ltea_fading *air = ltea_fading_create(
        cell, &(ltea_fading_config){.tx_antennas = ports, .rx_antennas = ports, .snr_db = 38},
        &error);
    assert_works(enb && air);
    free_recording(NULL);
    recorded.rate = 1e3 * samples;
    recorded.antennas[LTEA_DOWNLINK] = ports;
    ltea_recording *stream = &recorded.streams[LTEA_DOWNLINK];
    ltea_cf *sent[LTEA_MAX_ANTENNAS], *heard[LTEA_MAX_ANTENNAS];
    for (int i = 0; i < ports; i++) {
        stream->antenna[i] = calloc((ms + 2) * samples, sizeof(ltea_cf));
        sent[i] = buffer(samples, sizeof(ltea_cf));
    }
    for (int tti = 0; tti < ms + 2; tti++, stream->count += samples) {
        uint8_t *payload = random_bytes(MOST_BYTES);
        ltea_assignment a = {.grant = ltea_grant_default(cell), .payloads = {payload, payload}};
        a.grant.rnti = RNTI;
        a.grant.mode = min_int(ports, 2);
        a.grant.cfi = 2;
        ltea_enb_dl_subframe s = {.tti = tti, .assignments = &a, .cfi = 2, .samples = sent};
        s.count = tti < ms && schedule(cell, tti, &a.grant, payload);
        ltea_grant_avoid_broadcast(cell, tti, &a.grant);
        s.count = s.count && ltea_grant_prb_count(&a.grant) > 0;
        assert_works(ltea_enb_dl_transmit(enb, &s, &error));
        for (int q = 0; s.count && q < a.grant.codewords; q++) {
            const known_block block = {LTEA_DOWNLINK, a.grant.rnti, tti, 0};
            const int size = ltea_grant_tbs(&a.grant, q, &error) / 8;
            add_block(&recorded.sent, block, payload, size);
            add_block(&recorded.decoded, block, payload, size);
        }
        for (int i = 0; i < ports; i++)
            heard[i] = (ltea_cf *)stream->antenna[i] + stream->count;
        ltea_fading_execute(air, (const ltea_cf *const *)sent, heard);
    }
    ltea_enb_dl_destroy(enb);
    ltea_fading_destroy(air);
}

static ltea_cell cell_of(int n_prb, int ports)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.crs_ports = ports;
    cell.cell_id = 7;
    return cell;
}

static bool send_common(const rrc_message *message, int tbs, ltea_grant *grant, uint8_t *payload)
{
    memset(payload, 0, MOST_BYTES);
    grant->rnti = LTEA_SI_RNTI;
    grant->mcs[0] = 0;
    grant->tbs[0] = tbs;
    assert_works(ltea_rrc_pack(message, payload, tbs / 8, &error) > 0);
    return true;
}

static rrc_message sib1_of(const ltea_cell *cell)
{
    rrc_message message = ltea_sib1_message(cell, &(rrc_cell_schemes){0});
    message.sib1.has_tdd_config = cell->duplex == LTEA_TDD;
    message.sib1.subframe_assignment = cell->ul_dl_config;
    message.sib1.special_subframe_patterns = cell->special_subframe;
    return message;
}

static bool late_sib1(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload)
{
    const rrc_message sib1 = sib1_of(cell);
    grant->mcs[0] = 5;
    return tti != 25 || send_common(&sib1, 208, grant, payload);
}

TEST(what_came_before_the_sib1_of_a_tdd_cell_is_read)
{
    static const int OF_EACH_PHICH_FACTOR[] = {2, 6, 0};
    for (int i = 0; i < COUNT(OF_EACH_PHICH_FACTOR); i++) {
        ltea_cell cell = cell_of(15, 1);
        cell.duplex = LTEA_TDD;
        cell.ul_dl_config = OF_EACH_PHICH_FACTOR[i];
        cell.special_subframe = 7;
        record(&cell, 32, late_sib1);
        recorded.antennas[LTEA_UPLINK] = 1;
        recorded.streams[LTEA_UPLINK].antenna[0] = calloc(1, sizeof(ltea_cf));
        run_monitor(&NAMED, 1, 0);
        assert_int_equal(missed_blocks(LTEA_DOWNLINK, RNTI, 0, 32), 0);
        assert_string_equal(found.notes, "the uplink of a TDD cell is not decoded;");
    }
}

static bool late_sib2(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload)
{
    const ltea_ul_common common = {.max_msg3_transmissions = 1,
                                   .preamble_target = -90,
                                   .p0_pucch = -96,
                                   .delta_f_pucch[LTEA_PUCCH_1B] = 1};
    rrc_message si = ltea_si_message(cell, &common);
    si.system_information.sib2.n_mbsfn_subframe_configs = 1;
    si.system_information.sib2.mbsfn_subframe_config_list[0] =
        (rrc_mbsfn_subframe_config){.radioframe_allocation_period = 1, .subframe_allocation = 0x22};
    if (tti == 35)
        return send_common(&si, 328, grant, payload);
    grant->mode = tti % 2 ? 9 : 1;
    grant->mcs[0] = 20;
    return true;
}

TEST(mbsfn_subframes_and_p_b_need_not_wait_for_sib2)
{
    ltea_cell cell = cell_of(15, 1);
    cell.p_b = 3;
    assert_works(ltea_cell_add_mbsfn(&cell, 1, 0, 1, 0x22, &error));
    record(&cell, 45, late_sib2);
    run_monitor(&NAMED, 1, 0);
    assert_int_equal(missed_blocks(LTEA_DOWNLINK, RNTI, 0, 45), 0);
}

/* One PRB carries fewer bits than the block has. */
static bool thin_sib1(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload)
{
    const rrc_message sib1 = sib1_of(cell);
    memset(grant->prbs + 1, false, sizeof grant->prbs - 1);
    grant->rv[0] = ltea_redundancy_version(tti / 20);
    return tti % 20 == 5 && send_common(&sib1, 328, grant, payload);
}

TEST(sib1_is_combined_over_its_repetitions)
{
    const ltea_cell cell = cell_of(15, 1);
    record(&cell, 50, thin_sib1);
    run_monitor(NULL, 0, 0);
    assert_int_equal(found.events[LTEA_MONITOR_PDSCH], 3);
    assert_int_equal(found.blocks.count, 1); /* the third is not taken for the same */
    assert_int_equal(found.combined[LTEA_DOWNLINK], 1);
    assert_true(has_block(&recorded.sent, &found.blocks.all[0]));
}

static struct {
    uint8_t bytes[MOST_BYTES];
    int size;
} reconfiguration;

static void keep_reconfiguration(void *context __attribute__((unused)), int rnti,
                                 const uint8_t *bytes, int size)
{
    if (rnti == RNTI)
        memcpy(reconfiguration.bytes, bytes, reconfiguration.size = size);
}

/* It is told of mode 4, stays in mode 2 for a while, and later changes twice with no message. */
static bool changing(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload)
{
    grant->mcs[0] = grant->mcs[1] = 20;
    memset(grant->prbs, false, 2); /* which DCI 1A cannot signal with the gap below */
    memset(grant->prbs + 4, false, 2);
    if (tti == 2) {
        const ltea_ue_schemes told = {.cell = *cell, .ue = {.rnti = RNTI, .mode = 4}};
        assert_works(ltea_schemes_announce(&told, keep_reconfiguration, NULL, &error));
        memset(payload, 0, MOST_BYTES);
        memcpy(payload, reconfiguration.bytes, reconfiguration.size);
    }
    if (tti >= 12) {
        grant->mode = tti < 18 ? 4 : 3;
        grant->layers = grant->codewords = 2;
        grant->qam256 = tti >= 24;
        grant->pmi = tti < 18 ? 1 : grant->pmi;
    }
    return true;
}

TEST(a_mode_and_a_table_are_found_when_they_are_not_as_told)
{
    const ltea_cell cell = cell_of(15, 2);
    record(&cell, 30, changing);
    run_monitor(&NAMED, 1, 0);
    assert_int_equal(missed_blocks(LTEA_DOWNLINK, RNTI, 0, 30), 0);
    assert_string_equal(found.messages, "RRCConnectionReconfiguration;");
    assert_string_equal(
        found.notes,
        "its blocks decode in mode 2, of which no message was read;"
        "its blocks decode in mode 3 with the 256QAM table, of which no message was read;");
}

/* Version 2 at this rate holds no block. The second differs in its last byte, under the same NDI.
 */
static bool repeating(const ltea_cell *cell, int tti, ltea_grant *grant, uint8_t *payload)
{
    grant->mcs[0] = 27;
    grant->harq_process = 0;
    grant->rv[0] = tti > 1 ? 2 : 0;
    ltea_grant_avoid_broadcast(cell, tti, grant);
    for (int i = 0; i < MOST_BYTES; i++)
        payload[i] = (uint8_t)(i * i);
    payload[ltea_grant_tbs(grant, 0, &error) / 8 - 1] ^= tti == 17;
    return tti % 8 == 1;
}

TEST(a_repeat_counts_only_if_it_bears_the_block_out)
{
    const ltea_cell cell = cell_of(15, 1);
    record(&cell, 22, repeating);
    run_monitor(&NAMED, 1, 0);
    assert_int_equal(found.events[LTEA_MONITOR_PDSCH], 3);
    assert_int_equal(found.blocks.count, 2);
    assert_int_equal(found.blocks.all[1].tti, 9);
    assert_int_equal(found.blocks.all[1].digest, found.blocks.all[0].digest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(what_came_before_the_sib1_of_a_tdd_cell_is_read),
        CASE(mbsfn_subframes_and_p_b_need_not_wait_for_sib2),
        CASE(sib1_is_combined_over_its_repetitions),
        CASE(a_mode_and_a_table_are_found_when_they_are_not_as_told),
        CASE(a_repeat_counts_only_if_it_bears_the_block_out),
    };
    return cmocka_run_group_tests(tests, NULL, free_recording);
}
