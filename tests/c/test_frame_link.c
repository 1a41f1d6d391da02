/* Whole subframes from enb_dl to ue_dl in TDD, in MBSFN subframes, and in modes 5 to 7. */
#include "support.h"

#include <ltea/enb_dl.h>
#include <ltea/ue_dl.h>

enum { RNTI = 100, PORTS = 2, N_PRB = 15, SUBCARRIERS = 12 * N_PRB, RES = 14 * SUBCARRIERS };

typedef struct {
    ltea_cell cell;
    ltea_enb_dl *enb;
    ltea_ue_dl *ue;
    float noise;          /* the amplitude of each part of it */
    ltea_assignment sent; /* the last one, as it went out */
    ltea_cf ports[PORTS * RES], heard[PORTS * RES];
    ltea_ue_dl_result result;
} rig;

static ltea_cell cell_of(int config, int special)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = N_PRB;
    cell.cell_id = 71 + config;
    cell.crs_ports = PORTS;
    cell.phich_ng = 2;
    if (config >= 0) {
        cell.duplex = LTEA_TDD;
        cell.ul_dl_config = config;
        cell.special_subframe = special;
    }
    return cell;
}

static bool random_block(void *context, int rnti, uint8_t *bytes, int size)
{
    (void)context, (void)rnti;
    for (int i = 0; i < size; i++)
        bytes[i] = random_below(256);
    return true;
}

/* The receiver has the `known` cell, and is not told the mode. */
static rig *rig_of(const ltea_cell *cell, const ltea_cell *known, int rnti)
{
    rig *l = buffer(1, sizeof *l);
    const ltea_enb_dl_config sender = {
        .antennas = PORTS, .users = 1, .rntis = {rnti}, .harq = {.source = random_block}};
    const ltea_ue_config ue = {.rnti = rnti, .mode = LTEA_AUTO};
    const ltea_ue_dl_config receiver = {.antennas = PORTS, .ues = &ue, .users = 1};
    l->cell = *cell;
    l->noise = 0.02F;
    assert_works(l->enb = ltea_enb_dl_create(cell, &sender, &error));
    assert_works(l->ue = ltea_ue_dl_create(known, &receiver, &error));
    return l;
}

static void end(rig *l)
{
    ltea_enb_dl_destroy(l->enb);
    ltea_ue_dl_destroy(l->ue);
}

static ltea_grant grant_in(const ltea_cell *cell, int mode)
{
    ltea_grant g = ltea_grant_default(cell);
    g.rnti = RNTI;
    g.mode = mode;
    g.cfi = 3;
    g.mcs[0] = g.mcs[1] = 5;
    return g;
}

static float uniform(void)
{
    return (float)random_below(2001) / 1000 - 1;
}

/* Returns whether the grant went out. */
static bool pass(rig *l, int tti, ltea_grant grant, const uint8_t *payload)
{
    l->sent = (ltea_assignment){.grant = grant, .payloads = {payload}};
    ltea_enb_dl_subframe s = {.tti = tti, .assignments = &l->sent, .count = 1, .grids = l->ports};
    assert_works(ltea_enb_dl_transmit(l->enb, &s, &error));
    const int size = ltea_grid_size(&l->cell);
    for (int i = 0; i < PORTS * size; i++)
        l->heard[i] = l->ports[i] + 0.3F * I * l->ports[(i + size) % (PORTS * size)] +
                      l->noise * (uniform() + I * uniform());
    assert_works(ltea_ue_dl_receive(l->ue, &(ltea_ue_dl_subframe){.tti = tti, .grids = l->heard},
                                    &l->result, &error));
    return s.count == 1;
}

static void expect_delivery(const rig *l)
{
    assert_int_equal(l->result.codewords, l->sent.grant.codewords);
    for (int q = 0; q < l->result.codewords; q++) {
        const ltea_harq_result *block = &l->result.blocks[q];
        assert_true(block->delivered);
        assert_int_equal(8 * block->bytes, ltea_grant_tbs(&l->sent.grant, q, NULL));
        assert_memory_equal(block->payload, l->sent.payloads[q], block->bytes);
    }
}

static int symbols_with_power(const rig *l)
{
    int last = ltea_grid_size(&l->cell) - 1;
    while (last >= 0 && l->ports[last] == 0)
        last--;
    return (last + SUBCARRIERS) / SUBCARRIERS;
}

TEST(every_frame_structure_carries_its_blocks_and_is_silent_elsewhere)
{
    static const int MODES[] = {2, 3, 6, 7, 8, 9, 5};
    for (int n = 0; n < 18; n++) {
        ltea_cell cell = cell_of(n % 7, n % 10);
        cell.cp = n / 10;
        cell.phich_extended = n % 3 == 0;
        rig *l = rig_of(&cell, &cell, RNTI);
        ltea_grant g = grant_in(&cell, MODES[n * 3 % 7]);
        g.layers = g.codewords = g.mode == 3 ? 2 : 1;
        for (int tti = 10230; tti < 10242; tti++) {
            const int symbols = ltea_downlink_symbols(&cell, tti);
            const bool sent = pass(l, tti, g, NULL);
            assert_true(symbols < ltea_symbols(&cell) || sent);
            assert_true(symbols > 3 || !sent);
            assert_int_equal(ltea_ue_dl_cfi(l->ue) > 0, symbols > 0);
            assert_int_equal(l->result.has_grant, sent);
            assert_in_range(symbols_with_power(l), sent ? symbols : 0, symbols);
            if (sent)
                expect_delivery(l);
        }
        end(l);
    }
}

TEST(sib1_is_read_before_the_configuration_is_known)
{
    for (int config = 0; config < 7; config++) {
        const ltea_cell cell = cell_of(config, 7);
        ltea_cell known = cell;
        known.ul_dl_config = LTEA_UL_DL_UNKNOWN;
        known.special_subframe = 0;
        const int rnti = config % 2 ? LTEA_SI_RNTI : 60; /* the last RA-RNTI of TDD */
        rig *l = rig_of(&cell, &known, rnti);
        ltea_grant g = grant_in(&cell, 2);
        g.rnti = rnti;
        g.tbs[0] = 256;
        for (int tti = 0; tti < 20; tti++) {
            if (tti == 10)
                assert_works(ltea_ue_dl_reconfigure(
                    l->ue, &cell, &(ltea_ue_config){.rnti = rnti, .mode = 2}, &error));
            const bool readable = pass(l, tti, g, NULL) && (tti >= 10 || tti % 5 == 0);
            assert_int_equal(l->result.has_grant, readable);
            if (readable)
                expect_delivery(l);
        }
        end(l);
    }
}

/* Under configuration 5 all nine subframes from subframe 9 on are acknowledged together. */
TEST(processes_and_the_dai_count_the_assignments)
{
    const ltea_cell cell = cell_of(5, 4);
    rig *l = rig_of(&cell, &cell, RNTI);
    int last_use[LTEA_MAX_DOWNLINK_PROCESSES] = {0};
    for (int tti = 9, count = 0; tti < 49; tti++) {
        if (!pass(l, tti, grant_in(&cell, 2), NULL))
            continue;
        const ltea_dci *dci = &l->result.dcis[l->result.dci];
        assert_int_equal(dci->dai, count++ % 9 % 4);
        int *before = &last_use[dci->harq_process];
        assert_true(!*before || tti >= ltea_frame_ack_tti(ltea_frame_of(&cell), *before) + 4);
        *before = tti;
        expect_delivery(l);
    }
    for (int process = 0; process < LTEA_MAX_DOWNLINK_PROCESSES; process++)
        assert_true(last_use[process] > 0);
    end(l);
}

/* A code rate above 1 cannot decode until the repeat, whose DCI names no size, is added to it. */
TEST(fifteen_processes_combine_their_own_blocks)
{
    const ltea_cell cell = cell_of(5, 4);
    rig *l = rig_of(&cell, &cell, RNTI);
    const uint8_t *payloads[LTEA_MAX_DOWNLINK_PROCESSES] = {0};
    ltea_grant g = grant_in(&cell, 2);
    g.mcs[0] = 28;
    const int tbs = ltea_grant_tbs(&g, 0, NULL);
    for (int n = 0; n < 2 * LTEA_MAX_DOWNLINK_PROCESSES; n++) {
        const bool repeat = n >= LTEA_MAX_DOWNLINK_PROCESSES;
        g.harq_process = n % LTEA_MAX_DOWNLINK_PROCESSES;
        g.rv[0] = 2 * repeat;
        g.mcs[0] = repeat ? 31 : 28;
        g.tbs[0] = repeat ? tbs : 0;
        if (!repeat)
            payloads[g.harq_process] = random_bytes(tbs / 8);
        pass(l, 10 * n, g, payloads[g.harq_process]); /* subframe 0 has the fewest REs */
        assert_int_equal(l->result.blocks[0].transmission, 1 + repeat);
        if (repeat)
            expect_delivery(l);
        else
            assert_false(l->result.blocks[0].crc_ok);
    }
    end(l);
}

TEST(only_mode_9_uses_an_mbsfn_subframe)
{
    for (int config = -1; config <= 4; config += 5) {
        ltea_cell cell = cell_of(config, 4);
        assert_works(ltea_cell_add_mbsfn(&cell, 2, 1, 1, 0x3F, &error));
        rig *l = rig_of(&cell, &cell, RNTI);
        assert_true(pass(l, 8, grant_in(&cell, 2), NULL));
        assert_false(pass(l, 18, grant_in(&cell, 2), NULL));
        assert_int_equal(symbols_with_power(l), 1); /* CRS and PCFICH */
        ltea_grant g = grant_in(&cell, 9);
        for (int fallback = 0; fallback < 2; fallback++) {
            g.fallback_from = 9 * fallback;
            assert_true(pass(l, 37 + fallback, g, NULL));
            expect_delivery(l);
            assert_int_equal(ltea_ue_dl_cfi(l->ue), 2);
            assert_int_equal(l->result.dcis[l->result.dci].format,
                             fallback ? LTEA_DCI_1A : LTEA_DCI_2C);
            assert_int_equal(l->result.n_re, N_PRB * (12 * 12 - 12)); /* no CRS among them */
        }
        end(l);
    }
}

/* Modes 2 and 7 share DCI 1, and 1B and 1D their size. A wrong first guess leaves no trace. */
TEST(an_open_mode_follows_the_ue_through_modes_5_to_7)
{
    static const int MODES[] = {2, 7, 7, 2, 5, 5, 7, 6, 6, 4, 2};
    const ltea_cell cell = cell_of(-1, 0);
    rig *l = rig_of(&cell, &cell, RNTI);
    for (int i = 0; i < COUNT(MODES); i++) {
        ltea_grant g = grant_in(&cell, MODES[i]);
        g.mcs[0] = 16;
        g.pmi = g.mode >= 4 && g.mode <= 6 ? 1 + i % 3 : LTEA_AUTO;
        assert_true(pass(l, 10 * i + 1 + i % 4, g, NULL));
        expect_delivery(l);
        assert_int_equal(l->result.grant.mode, MODES[i]);
        assert_int_equal(l->result.blocks[0].number, i);
    }
    const ltea_harq_rx_status status = ltea_harq_rx_status_of(ltea_ue_dl_harq(l->ue, 0));
    assert_int_equal(status.blocks, COUNT(MODES));
    assert_int_equal(status.block_errors + status.lost_blocks, 0);
    end(l);
}

TEST(a_confirmed_pmi_is_found_by_trying_each)
{
    const ltea_cell cell = cell_of(-1, 0);
    rig *l = rig_of(&cell, &cell, RNTI);
    ltea_grant g = grant_in(&cell, 6);
    g.mcs[0] = 16;
    g.latest_pmi = 1;
    for (g.pmi = 3; g.pmi >= 0; g.pmi--) {
        assert_true(pass(l, 4 - g.pmi, g, NULL));
        expect_delivery(l);
        assert_true(l->result.dcis[l->result.dci].pmi_confirmation);
        assert_int_equal(l->result.grant.pmi, g.pmi);
    }
    end(l);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_frame_structure_carries_its_blocks_and_is_silent_elsewhere),
        CASE(sib1_is_read_before_the_configuration_is_known),
        CASE(processes_and_the_dai_count_the_assignments),
        CASE(fifteen_processes_combine_their_own_blocks),
        CASE(only_mode_9_uses_an_mbsfn_subframe),
        CASE(an_open_mode_follows_the_ue_through_modes_5_to_7),
        CASE(a_confirmed_pmi_is_found_by_trying_each)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
