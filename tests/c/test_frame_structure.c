/* TDD and MBSFN subframes against TS 36.211, 36.212 and 36.213, with no signal on the air. */
#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/control.h>
#include <ltea/enb_dl.h>
#include <ltea/enb_ul.h>
#include <ltea/ue_ul.h>

static ltea_cell tdd_cell(int n_prb, int config, int special)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.crs_ports = 2;
    cell.duplex = LTEA_TDD;
    cell.ul_dl_config = config;
    cell.special_subframe = special;
    return cell;
}

/* The standard's tables were made from each other, and so each must follow from the rest. */
TEST(the_tables_of_each_configuration_agree)
{
    for (int config = 0; config < 7; config++) {
        const ltea_cell cell = tdd_cell(25, config, 4);
        const ltea_frame frame = ltea_frame_of(&cell);
        int uplinks = 0;
        int phichs = 0;
        int most_in_flight = 0;
        for (int tti = 20; tti < 30; tti++) {
            const unsigned kind = ltea_frame_subframe(frame, tti);
            uplinks += !!(kind & LTEA_SUBFRAME_UPLINK);
            phichs += ltea_phich_factor(&cell, tti);
            const int64_t ack = ltea_frame_ack_tti(frame, tti);
            if (!(kind & LTEA_SUBFRAME_DOWNLINK)) {
                assert_int_equal(ack, -1);
                continue;
            }
            assert_true(ack >= tti + 4 && ltea_frame_subframe(frame, ack) & LTEA_SUBFRAME_UPLINK);
            int in_flight = 0; /* a process is free again four subframes after its ACK */
            for (int sent = 0; sent <= tti; sent++)
                in_flight += ltea_frame_ack_tti(frame, sent) + 4 > tti;
            most_in_flight = in_flight > most_in_flight ? in_flight : most_in_flight;
        }
        assert_int_equal(phichs, uplinks); /* each uplink subframe has its set of groups */
        assert_int_equal(most_in_flight, ltea_frame_downlink_processes(frame));
    }
    assert_int_equal(ltea_frame_downlink_processes(ltea_frame_of(NULL)), 8);
}

TEST(dwpts_lasts_as_long_as_table_4_2_1_says)
{
    static const int TS[2][10] = {
        {6592, 19760, 21952, 24144, 26336, 6592, 19760, 21952, 24144, 13168},
        {7680, 20480, 23040, 25600, 7680, 20480, 23040, 12800}};
    for (int n = 0; n < 18; n++) {
        ltea_cell cell = tdd_cell(100, 1, n % 10);
        cell.cp = n / 10;
        assert_works(ltea_cell_check(&cell, &error));
        int samples = 0;
        for (int symbol = 0; symbol < ltea_downlink_symbols(&cell, 6); symbol++)
            samples += ltea_cp_samples(&cell, symbol) + 2048;
        assert_int_equal(samples, TS[n / 10][n % 10]);
        assert_int_equal(ltea_pdsch_possible(&cell, 1), samples > 7680);
    }
}

TEST(sib2_bitmaps_name_their_subframes)
{
    ltea_cell cell = ltea_cell_default();
    assert_works(ltea_cell_add_mbsfn(&cell, 8, 7, 4, 0x800001, &error));
    assert_works(ltea_cell_add_mbsfn(&cell, 32, 0, 1, 0x04, &error));
    for (int tti = 0; tti < LTEA_TTI_PERIOD; tti++)
        assert_int_equal(ltea_crs_symbols(&cell, tti) == 2,
                         tti % 80 == 71 || tti % 80 == 28 || tti % 320 == 6);

    cell = tdd_cell(25, 1, 0); /* its subframes 3, 7 and 8 are uplink */
    assert_works(ltea_cell_add_mbsfn(&cell, 4, 0, 4, 0xF8010F, &error));
    for (int tti = 0; tti < 320; tti++)
        assert_int_equal(!!(ltea_subframe_kind(&cell, tti) & LTEA_SUBFRAME_MBSFN),
                         tti % 40 == 4 || tti % 40 == 9);
    assert_refused(ltea_cell_add_mbsfn(&cell, 2, 0, 4, 1, &error),
                   "the MBSFN period is 2 frames; it must be a power of 2, 4 to 32");
    cell.mbsfn_subframes[31] = 1 << 3;
    assert_refused(
        ltea_cell_check(&cell, &error),
        "mbsfn_subframes has subframe 3, which is not a downlink subframe under ul_dl_config 1");
    cell.mbsfn_subframes[31] = 1 << 6;
    assert_refused(ltea_cell_check(&cell, &error),
                   "mbsfn_subframes has subframe 6; in TDD it can have only 3, 4, 7, 8 and 9");
}

TEST(a_short_control_region_follows_table_6_7_1)
{
    static const struct {
        int n_prb, ports;
        bool extended;
        int tti, least, most; /* in symbols */
    } ROWS[] = {{25, 2, false, 1, 1, 2}, {25, 4, false, 6, 1, 2}, {6, 2, false, 6, 2, 2},
                {25, 2, true, 6, 2, 2},  {25, 2, false, 9, 1, 2}, {25, 4, false, 9, 2, 2},
                {6, 1, true, 9, 2, 2},   {25, 2, true, 8, 3, 3},  {6, 2, false, 8, 2, 4}};
    for (int i = 0; i < COUNT(ROWS); i++) {
        ltea_cell cell = tdd_cell(ROWS[i].n_prb, 5, 4);
        cell.crs_ports = ROWS[i].ports;
        cell.phich_extended = ROWS[i].extended;
        cell.mbsfn_subframes[0] = 1 << 9;
        ltea_control *control = ltea_control_create(&cell, &error);
        for (int cfi = 1; cfi <= 3; cfi++) {
            const int symbols = ltea_control_symbols(&cell, cfi);
            assert_int_equal(ltea_control_cces_in(control, ROWS[i].tti, cfi, NULL) >= 0,
                             symbols >= ROWS[i].least && symbols <= ROWS[i].most);
        }
        assert_int_equal(ltea_control_cces_in(control, 2, 1, &error), -1);
        assert_string_equal(error.message, "subframe 2 has no downlink under ul_dl_config 5");
        ltea_control_destroy(control);
    }
}

/* 50 PRB have 100 + 150 + 150 REGs. PCFICH takes 4, and each set of 7 PHICH groups 21. */
TEST(the_phich_factor_takes_its_regs_from_the_cces)
{
    static const struct {
        int config, tti, cces;
    } ROWS[] = {{0, 5, 39}, {6, 5, 41}, {2, 5, 44}};
    for (int i = 0; i < COUNT(ROWS); i++) {
        ltea_cell cell = tdd_cell(50, ROWS[i].config, 0);
        cell.phich_ng = 2;
        ltea_control *control = ltea_control_create(&cell, &error);
        assert_int_equal(ltea_control_cces_in(control, ROWS[i].tti, 3, &error), ROWS[i].cces);
        ltea_control_destroy(control);
    }
}

TEST(an_extended_phich_alternates_in_an_mbsfn_subframe)
{
    ltea_cell cell = ltea_cell_default();
    cell.phich_extended = true;
    cell.phich_ng = 2;
    cell.mbsfn_subframes[1] = 1 << 3;
    ltea_control *control = ltea_control_create(&cell, &error);
    for (int n = 0; n < 8; n++) {
        const int group = n % 4;
        const bool mbsfn = n >= 4;
        ltea_cf *grid = buffer(ltea_grid_size(&cell), sizeof *grid);
        assert_works(ltea_phich_generate(control, 3 + 10 * mbsfn, &(ltea_phich){.group = group},
                                         grid, &error));
        int used[LTEA_MAX_SYMBOLS] = {0};
        for (int i = 0; i < ltea_grid_size(&cell); i++)
            used[i / ltea_subcarriers(&cell)] += grid[i] != 0;
        /* Quadruplet i of unit m is in symbol (floor(m / 2) + i + 1) mod 2. */
        assert_int_equal(used[0], mbsfn && group >= 2 ? 8 : 4);
        assert_int_equal(used[1], mbsfn && group < 2 ? 8 : 4);
        assert_int_equal(used[2], mbsfn ? 0 : 4);
    }
    ltea_control_destroy(control);
}

static int size_of(const ltea_cell *cell, int format, bool srs)
{
    const ltea_ue_config ue = {.rnti = 100, .mode = 1, .uplink_ports = 2, .aperiodic_srs = srs};
    return ltea_dci_size(cell, &ue, format, &error);
}

TEST(dci_sizes_are_those_of_the_standard)
{
    /* The sums of 5.3.3.1.3 and 5.3.3.1.3A with their padding, by bandwidth. */
    static const int TDD_1A[] = {23, 25, 27, 29, 30, 31};
    static const int FDD_1B[] = {22, 25, 27, 28, 29, 30};
    for (int i = 0; i < 6; i++) {
        ltea_cell cell = tdd_cell(ltea_bandwidth_prbs(i), i, 0);
        assert_int_equal(size_of(&cell, LTEA_DCI_1A, false), TDD_1A[i]);
        assert_int_equal(size_of(&cell, LTEA_DCI_0, false), TDD_1A[i]);
        assert_int_equal(size_of(&cell, LTEA_DCI_0, true), size_of(&cell, LTEA_DCI_1A, true));
        const int compact = size_of(&cell, LTEA_DCI_1C, false);
        cell.duplex = cell.ul_dl_config = 0;
        assert_int_equal(size_of(&cell, LTEA_DCI_1C, false), compact);
        assert_int_equal(size_of(&cell, LTEA_DCI_1B, false), FDD_1B[i]);
        assert_int_equal(size_of(&cell, LTEA_DCI_1D, false), FDD_1B[i]);
    }
    /* The payloads of the TDD reference channels R.15, R.16 and R.17, TS 36.101 A.3.5.2. */
    ltea_cell cell = tdd_cell(50, 1, 4);
    assert_int_equal(size_of(&cell, LTEA_DCI_1, false), 34);
    assert_int_equal(size_of(&cell, LTEA_DCI_2, false), 46);
    assert_int_equal(size_of(&cell, LTEA_DCI_2C, true), size_of(&cell, LTEA_DCI_2C, false) + 1);
    cell.n_prb = 25;
    cell.crs_ports = 4;
    assert_int_equal(size_of(&cell, LTEA_DCI_2, false), 45);
}

/* `text` has the fields in the standard's order, with spaces between them. */
static void expect_bits(const ltea_cell *cell, ltea_dci dci, bool srs, const char *text)
{
    const ltea_ue_config ue = {.rnti = 100, .mode = 1, .aperiodic_srs = srs};
    uint8_t bits[LTEA_MAX_DCI_BITS];
    const int size = ltea_dci_pack(cell, &ue, &dci, bits, &error);
    int count = 0;
    for (; *text && count < size; text++) {
        if (*text != ' ')
            assert_int_equal(bits[count++], *text - '0');
    }
    assert_true(count == size && !*text);
    ltea_dci read;
    assert_works(ltea_dci_unpack(cell, &ue, dci.format, bits, &read, &error));
    dci.rnti = ue.rnti;
    dci.first_cce = LTEA_AUTO;
    assert_memory_equal(&read, &dci, sizeof dci);
}

TEST(the_new_fields_stand_where_the_standard_puts_them)
{
    ltea_cell cell = tdd_cell(6, 5, 0);
    ltea_dci dci = {.format = LTEA_DCI_1B,
                    .allocation = 11,
                    .mcs = {9},
                    .harq_process = 13,
                    .rv = {2},
                    .tpc = 1,
                    .dai = 3,
                    .precoding = 2,
                    .pmi_confirmation = 1};
    expect_bits(&cell, dci, false, "0 01011 01001 1101 0 10 01 11 10 1");
    dci.format = LTEA_DCI_1D;
    dci.pmi_confirmation = 0;
    dci.power_offset = 1;
    expect_bits(&cell, dci, false, "0 01011 01001 1101 0 10 01 11 10 1");
    dci = (ltea_dci){.format = LTEA_DCI_2B, .allocation = 33, .dai = 1, .harq_process = 9};
    dci.srs_request = 1;
    expect_bits(&cell, dci, true, "100001 00 01 1001 0 1 00000 0 00 00000 0 00 0");
    dci = (ltea_dci){.format = LTEA_DCI_0, .cyclic_shift = 5, .dai = 2, .csi_request = 1};
    expect_bits(&cell, dci, false, "0 0 00000 00000 0 00 101 10 1 0 0");
    cell.ul_dl_config = 0;
    dci = (ltea_dci){.format = LTEA_DCI_0, .ul_index = 3, .srs_request = 1};
    expect_bits(&cell, dci, true, "0 0 00000 00000 0 00 000 11 0 1 0 00");
}

TEST(fewer_processes_leave_more_of_the_soft_buffer_to_each)
{
    static const int PROCESSES[] = {4, 7, 8, 8, 8, 8, 6};
    const ltea_ue_config ue = {.rnti = 100, .category = 3};
    for (int config = 0; config < 7; config++) {
        const ltea_cell cell = tdd_cell(25, config, 0);
        for (int mode = 1; mode <= 9; mode++) {
            const int k_mimo = mode == 3 || mode == 4 || mode >= 8 ? 2 : 1;
            assert_int_equal(ltea_ue_soft_buffer_bits_in(&cell, &ue, mode),
                             1237248 / (k_mimo * PROCESSES[config]));
        }
    }
}

static void expect_csi_rs(const ltea_cell *cell, int tti, int first, int second, unsigned mask)
{
    uint16_t crs[LTEA_MAX_SYMBOLS] = {0};
    uint16_t all[LTEA_MAX_SYMBOLS] = {0};
    ltea_cell without = *cell;
    without.csi_rs_ports = without.zp_csi_rs_bitmap = 0;
    assert_works(ltea_cell_check(cell, &error));
    ltea_cell_signals_mark(&without, tti, crs);
    ltea_cell_signals_mark(cell, tti, all);
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        assert_int_equal(all[symbol] ^ crs[symbol], symbol == first || symbol == second ? mask : 0);
}

TEST(csi_rs_follows_the_frame_structure)
{
    ltea_cell cell = tdd_cell(25, 3, 4);
    cell.csi_rs_ports = 8;
    cell.csi_rs_config = 20;
    cell.csi_rs_subframe_config = 1;
    expect_csi_rs(&cell, 6, 8, 10, 1 << 11 | 1 << 10 | 1 << 5 | 1 << 4);
    expect_csi_rs(&cell, 1, 8, 10, 0); /* a special subframe */
    cell.csi_rs_config = 4;
    cell.csi_rs_subframe_config = 0;
    expect_csi_rs(&cell, 10, 12, 13, 0); /* it would meet the SSS */
    cell.csi_rs_subframe_config = 7;
    assert_refused(ltea_cell_check(&cell, &error),
                   "csi_rs_subframe_config is 7, which has only uplink and special subframes under "
                   "ul_dl_config 3");

    cell = tdd_cell(25, 3, 4);
    cell.zp_csi_rs_bitmap = 1; /* the last of the configurations for four ports, 25 */
    cell.zp_csi_rs_subframe_config = 4;
    expect_csi_rs(&cell, 9, 8, 10, 1 << 6 | 1 << 0);

    cell = ltea_cell_default();
    cell.cp = LTEA_CP_EXTENDED;
    cell.csi_rs_ports = 8;
    cell.csi_rs_config = 2;
    cell.csi_rs_subframe_config = 1;
    expect_csi_rs(&cell, 1, 10, 11, 1 << 10 | 1 << 7 | 1 << 4 | 1 << 1);
}

TEST(what_needs_the_timing_of_fdd_refuses_tdd)
{
    ltea_cell cell = tdd_cell(6, 1, 4);
    const char *uplink = "duplex is tdd; the uplink is built for FDD alone, and TDD has only its "
                         "downlink in open loop";
    assert_refused(ltea_ue_ul_create(&cell, &(ltea_ue_ul_config){.antennas = 1}, &error), uplink);
    assert_refused(ltea_enb_ul_create(&cell, &(ltea_enb_ul_config){.antennas = 1}, &error), uplink);
    assert_null(ltea_harq_tx_create(&cell, &(ltea_harq_config){.max_transmissions = 2}, &error));
    assert_non_null(strstr(error.message, "duplex is tdd"));
    cell.ul_dl_config = LTEA_UL_DL_UNKNOWN;
    assert_refused(ltea_enb_dl_create(&cell, &(ltea_enb_dl_config){.antennas = 2}, &error),
                   "ul_dl_config is unknown; a transmitter needs one of 0 to 6");
}

int main(void)
{
    const struct CMUnitTest tests[] = {CASE(the_tables_of_each_configuration_agree),
                                       CASE(dwpts_lasts_as_long_as_table_4_2_1_says),
                                       CASE(sib2_bitmaps_name_their_subframes),
                                       CASE(a_short_control_region_follows_table_6_7_1),
                                       CASE(the_phich_factor_takes_its_regs_from_the_cces),
                                       CASE(an_extended_phich_alternates_in_an_mbsfn_subframe),
                                       CASE(dci_sizes_are_those_of_the_standard),
                                       CASE(the_new_fields_stand_where_the_standard_puts_them),
                                       CASE(fewer_processes_leave_more_of_the_soft_buffer_to_each),
                                       CASE(csi_rs_follows_the_frame_structure),
                                       CASE(what_needs_the_timing_of_fdd_refuses_tdd)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
