/* The downlink scheduler and the receiver of a running cell, which meet through samples. */
#include "dl_cell.h"

#include <ltea/ofdm.h>

/* Ends the traffic, and runs until every block has had its fate. */
static void drain(test_cell *c, int subframes)
{
    for (int i = 0; i < UES; i++)
        c->ues[i].demand.queued_bytes = 0;
    run(c, subframes);
    for (int i = 0; i < UES; i++) {
        const test_ue *u = &c->ues[i];
        if (u->receiver) {
            assert_int_equal(status_of(c, i).open_blocks, 0);
            assert_int_equal(u->acknowledged + u->given_up, u->filled);
        }
    }
}

static const ltea_grant *only_grant(const test_cell *c)
{
    assert_int_equal(c->count, 1);
    return &c->assigned[0].assignment.grant;
}

TEST(every_mode_reaches_its_layers_on_a_clear_channel)
{
    static const int CASES[][3] = {/* antennas, mode, layers */
                                   {1, 1, 1}, {2, 2, 1}, {4, 2, 1}, {2, 3, 2}, {4, 3, 4}, {2, 4, 2},
                                   {4, 4, 4}, {1, 9, 1}, {2, 9, 2}, {4, 9, 4}, {8, 9, 8}};
    for (int i = 0; i < LENGTH(CASES); i++) {
        test_cell *c = open_cell(6, CASES[i][0], CASES[i][1], 0);
        const test_ue *u = join(c, 0, CASES[i][1], 8, CASES[i][0], "awgn", 35);
        run(c, 20);
        for (int n = 0; n < 10; n++) {
            run(c, 1);
            /* Here PSS and SSS leave no room for DM-RS, and so transmit diversity fills in. */
            const bool fall_back = CASES[i][1] == 9 && n % 5 == 0;
            const ltea_grant *g = only_grant(c);
            assert_int_equal(g->mode, fall_back ? c->cell.crs_ports : CASES[i][1]);
            assert_int_equal(g->layers, fall_back ? 1 : CASES[i][2]);
            assert_int_equal(ltea_grant_prb_count(g), 6);
            assert_true(n % 5 == 0 || g->mcs[0] >= 22);
            assert_int_equal(u->last.first_cce, c->assigned[0].first_cce);
        }
        assert_int_equal(u->delivered, u->filled);
        close_cell(c);
    }
}

TEST(the_outer_loop_holds_the_bler_near_its_target_in_fading)
{
    static const int MODES[] = {2, 3, 4, 9};
    for (int i = 0; i < LENGTH(MODES); i++) {
        test_cell *c = open_cell(6, 2, MODES[i], 0);
        const test_ue *u = join(c, 0, MODES[i], 4, 2, "EPA5", 12);
        run(c, 500);
        const ltea_dl_status status = status_of(c, 0);
        assert_in_range(100 * status.block_errors / status.blocks, 4, 15);
        assert_true(u->bits > 500 * 1800L); /* 2.2 bits on each data RE */
        drain(c, 50);
        assert_int_equal(u->delivered, u->filled);
        close_cell(c);
    }
}

TEST(ues_join_change_mode_and_leave_under_losses)
{
    static const int MODES[] = {4, 9, 3, 2};
    test_cell *c = open_cell(15, 2, 9, 0);
    for (int step = 0; step < 7; step++) {
        const int index = step % 4;
        if (step >= 4) {
            assert_true(c->ues[index].delivered > 20);
            leave(c, index);
        }
        test_ue *u = join(c, index, 0, 0, 2, "EVA5", 10 + 4 * index);
        u->missed_percent = u->lost_ack_percent = 8;
        run(c, 15);
        /* The UE changes over before the base station knows that it has. */
        u->demand.fall_back = true;
        run(c, 10);
        configure_ue(c, index, MODES[(step + step / 4) % 4], 1 + step % 4);
        run(c, 15);
        configure_enb(c, index, MODES[(step + step / 4) % 4], 1 + step % 4);
        u->demand.fall_back = false;
        run(c, 50);
    }
    drain(c, 120);
    for (int i = 0; i < 4; i++) {
        assert_true(c->ues[i].delivered > 15);
        assert_true(100 * c->ues[i].delivered >= 97 * c->ues[i].filled);
    }
    close_cell(c);
}

TEST(a_block_keeps_its_llrs_over_a_reconfiguration)
{
    test_cell *c = open_cell(6, 2, 4, 0);
    test_ue *u = join(c, 0, 2, 0, 2, "awgn", 30);
    u->demand.queued_bytes = 0;
    run(c, 21);
    u->demand.queued_bytes = 400;
    ltea_fading_set_snr(u->fading, 8, NULL);
    run(c, 1);
    assert_int_equal(u->last.own.feedback.ack, 0);
    configure_ue(c, 0, 4, 1);
    configure_enb(c, 0, 4, 1);
    ltea_fading_set_snr(u->fading, 12, NULL);
    run(c, 8);
    assert_int_equal(only_grant(c)->rv[0], 2);
    assert_true(u->last.own.blocks[0].delivered);
    assert_int_equal(u->last.own.blocks[0].transmission, 2);
    close_cell(c);
}

TEST(a_relaxed_timing_has_new_data_in_every_subframe)
{
    static const int DELAYS[] = {5, 8, 13, 20, 24};
    for (int i = 0; i < LENGTH(DELAYS); i++) {
        test_cell *c = open_cell(6, 1, 1, DELAYS[i]);
        test_ue *u = join(c, 0, 1, 4, 1, "awgn", 30);
        run(c, 150);
        assert_int_equal(u->delivered, 150);
        u->missed_percent = u->lost_ack_percent = 5;
        run(c, 100);
        u->missed_percent = u->lost_ack_percent = 0;
        drain(c, 5 * DELAYS[i] + 20);
        assert_true(status_of(c, 0).retransmissions > 0);
        assert_int_equal(u->delivered, u->filled);
        close_cell(c);
    }
}

TEST(full_queues_get_equal_time_whatever_their_snr)
{
    test_cell *c = open_cell(6, 1, 1, 0);
    for (int i = 0; i < 3; i++)
        join(c, i, 1, 4, 1, "awgn", 5 + 10 * i);
    run(c, 100);
    int before[3];
    for (int i = 0; i < 3; i++)
        before[i] = c->ues[i].filled;
    run(c, 300);
    for (int i = 0; i < 3; i++)
        assert_in_range(c->ues[i].filled - before[i], 80, 115);
    assert_true(c->ues[2].bits > 3 * c->ues[0].bits);
    close_cell(c);
}

TEST(short_queues_share_a_subframe_and_take_what_they_need)
{
    test_cell *c = open_cell(25, 2, 4, 0);
    for (int i = 0; i < 4; i++)
        join(c, i, 4, 4, 2, "awgn", 30)->demand.queued_bytes = 0;
    run(c, 11);
    assert_int_equal(c->count, 0);
    assert_int_equal(ltea_ue_dl_cfi(ltea_dl_receiver_ue_dl(c->ues[0].receiver)), 1);
    static const int QUEUES[] = {20, 100, 400, 1000};
    static const int TPC_DB[] = {-1, 0, 1, 3};
    for (int i = 0; i < 4; i++) {
        c->ues[i].demand.queued_bytes = QUEUES[i];
        c->ues[i].demand.tpc_db = TPC_DB[i];
    }
    run(c, 1);
    assert_int_equal(c->count, 4);
    for (int i = 0; i < 4; i++) {
        const ltea_grant *g = &c->ues[i].last.own.grant;
        assert_int_equal(g->cfi, 2);
        assert_in_range(c->ues[i].bits / 8, QUEUES[i], 1.1 * QUEUES[i] + 12);
        assert_int_equal(g->layers, i < 2 ? 1 : 2);
        assert_in_range(ltea_grant_prb_count(g), 1, 2 + QUEUES[i] / 150);
        assert_int_equal(c->ues[i].last.tpc, i);
    }
    close_cell(c);
}

/* The last RBG of 15 PRB is a single PRB, on which the block sizes do not rise with the MCS. */
TEST(a_short_queue_of_any_size_is_served)
{
    test_cell *c = open_cell(15, 2, 4, 0);
    test_ue *u = join(c, 0, 4, 5, 2, "awgn", 35);
    run(c, 40);
    for (int bytes = 1; bytes <= 50; bytes++) {
        u->demand.queued_bytes = bytes;
        run(c, 2);
        assert_int_equal(u->demand.queued_bytes, 0);
    }
    close_cell(c);
}

TEST(blocks_stay_within_the_category)
{
    /* TS 36.306 table 4.1-1 */
    static const int SUBFRAME_BITS[] = {10296, 51024};
    for (int category = 1; category <= 2; category++) {
        test_cell *c = open_cell(50, 2, 4, 0);
        const test_ue *u = join(c, 0, 4, category, 2, "awgn", 35);
        run(c, 11);
        const long before = u->bits;
        run(c, 1);
        assert_in_range(u->bits - before, 0.93 * SUBFRAME_BITS[category - 1],
                        SUBFRAME_BITS[category - 1]);
        assert_int_equal(only_grant(c)->layers, category);
        assert_true(ltea_grant_prb_count(only_grant(c)) < 45);
        close_cell(c);
    }
}

TEST(common_pdus_and_msg4_reach_a_weak_ue_of_the_narrowest_cell)
{
    for (int antennas = 1; antennas <= 4; antennas *= 2) {
        test_cell *c = open_cell(6, antennas, min_int(antennas, 2), 0);
        test_ue *u = join(c, 0, 0, 0, 2, "awgn", 3);
        u->demand.queued_bytes = 0;
        ltea_dl_receiver_listen(u->receiver, true, 2);
        uint8_t pdu[64] = {0};
        write_block(1234, pdu, 19);
        while (c->tti < 80) {
            const bool sib1 = c->tti % 20 == 5;
            const bool wanted = sib1 || c->tti < 10;
            ltea_dl_scheduler_begin(c->scheduler, c->tti);
            const int size = wanted ? ltea_dl_scheduler_add_common(
                                          c->scheduler, sib1 ? LTEA_SI_RNTI : 2, pdu, 19, 0)
                                    : 0;
            /* Its six CCEs hold one DCI of the common search space. */
            assert_false(wanted && ltea_dl_scheduler_add_common(c->scheduler, 3, pdu, 7, 0));
            finish_subframe(c);
            const ltea_harq_result *got = sib1 ? &u->last.system_information : &u->last.response;
            assert_int_equal(got->crc_ok, wanted);
            assert_int_equal(size, 22 * wanted); /* I_TBS 3 on 3 PRB */
            if (wanted)
                assert_memory_equal(got->payload, pdu, size);
            assert_int_equal(u->last.own.feedback.ack, LTEA_DTX);
        }
        u->demand.queued_bytes = u->demand.least_bytes = 45;
        run(c, 2);
        assert_int_equal(u->delivered, 1);
        assert_in_range(u->bits / 8, 45, 55);
        close_cell(c);
    }
}

TEST(uplink_grants_learn_at_once_whether_they_have_room)
{
    test_cell *c = open_cell(6, 1, 1, 0);
    for (int i = 0; i < UES; i++)
        join(c, i, 1, 4, 1, "awgn", i < 2 ? 1.5 : 25)->demand.queued_bytes = 0;
    run(c, 12);
    int sent = 0;
    for (int n = 0; n < 10; n++) {
        bool fitted[UES];
        ltea_dl_scheduler_begin(c->scheduler, c->tti);
        for (int k = 0; k < UES; k++) {
            const int i = (n + k) % UES;
            const ltea_dci dci = {LTEA_DCI_0, FIRST_RNTI + i, .allocation = i, .mcs = {n}};
            fitted[i] = ltea_dl_scheduler_add_dci(c->scheduler, &dci);
        }
        finish_subframe(c);
        int cces = 0;
        for (int i = 0; i < UES; i++) {
            const ltea_dci *dci = c->ues[i].last.uplink_dci;
            assert_int_equal(dci != NULL, fitted[i]);
            assert_true(!dci || (dci->allocation == i && dci->mcs[0] == n));
            assert_true(!dci || dci->aggregation == (i < 2 ? 4 : 1));
            cces += dci ? dci->aggregation : 0;
            sent += fitted[i];
        }
        assert_int_equal(cces, 6);
    }
    assert_in_range(sent, 30, 60);
    close_cell(c);
}

/* TS 36.213 5.2: the data of each port lie P_A above its CRS, which have power 1. */
TEST(the_signalled_p_a_is_the_power_on_each_antenna)
{
    for (int antennas = 1; antennas <= 4; antennas *= 2) {
        const int mode = antennas > 1 ? 3 : 1;
        test_cell *c = open_cell(15, antennas, mode, 0);
        join(c, 0, mode, 5, antennas, "awgn", 30);
        run(c, 13);
        ltea_ofdm *ofdm = ltea_ofdm_create(&c->cell, LTEA_DOWNLINK, 0, NULL);
        const int subcarriers = ltea_subcarriers(&c->cell);
        const float p_a = powf(10, ltea_dl_config_for(&c->cell, 100, mode, 5, 0).p_a_db / 10);
        for (int antenna = 0; antenna < antennas; antenna++) {
            ltea_cf *grid = c->heard[0];
            float data = 0;
            float all = 0;
            ltea_ofdm_demodulate(ofdm, c->sent[antenna], grid);
            for (int i = 0; i < 14 * subcarriers; i++) {
                all += power_of(grid[i]) / (float)(14 * subcarriers);
                if (i / subcarriers % 7 >= 5)
                    data += power_of(grid[i]) / (float)(4 * subcarriers);
            }
            assert_float_equal(data, p_a, 0.1 * p_a);
            assert_float_equal(all * (float)antennas, 1, 0.15);
        }
        ltea_ofdm_destroy(ofdm);
        close_cell(c);
    }
}

TEST(a_ue_that_vanishes_has_its_blocks_given_up)
{
    test_cell *c = open_cell(6, 2, 4, 0);
    test_ue *u = join(c, 0, 4, 4, 2, "awgn", 25);
    run(c, 30);
    ltea_fading_set_snr(u->fading, -40, NULL);
    const int delivered = u->delivered;
    for (int n = 0; n < 200; n++) {
        run(c, 1);
        assert_false(u->last.own.has_grant || u->last.uplink_dci);
    }
    assert_true(status_of(c, 0).unheard > 100);
    drain(c, 120);
    assert_int_equal(u->acknowledged, delivered);

    ltea_fading_set_snr(u->fading, 25, NULL);
    u->demand.queued_bytes = FULL;
    run(c, 40);
    assert_int_equal(status_of(c, 0).unheard, 0);
    assert_int_equal(only_grant(c)->layers, 2);
    assert_true(u->delivered > delivered + 40);
    close_cell(c);
}

/* Sends the UE a DCI of random bits under a good CRC, with no data behind it. */
static void send_false_dci(test_cell *c, ltea_enb_dl *enb, const ltea_ue_config *ue, int format)
{
    uint8_t bits[LTEA_MAX_DCI_BITS];
    for (int i = 0; i < LTEA_MAX_DCI_BITS; i++)
        bits[i] = next_random(&c->random) >> 12 & 1;
    ltea_dci dci;
    ltea_enb_dl_subframe subframe = {c->tti,    .cfi = 3,       .dcis = &dci,
                                     .ues = ue, .dci_count = 1, .samples = c->sent};
    assert_works(ltea_dci_unpack(&c->cell, ue, format, bits, &dci, &error) &&
                 ltea_enb_dl_transmit(enb, &subframe, &error));
}

TEST(false_dcis_and_broken_samples_deliver_nothing_and_wedge_nothing)
{
    static const int MODES[] = {3, 4, 9};
    for (int i = 0; i < LENGTH(MODES); i++) {
        test_cell *c = open_cell(6, 4, MODES[i], 0);
        test_ue *u = join(c, 0, MODES[i], 5, 2, "awgn", 25);
        ltea_enb_dl *enb = ltea_enb_dl_create(&c->cell, &(ltea_enb_dl_config){.antennas = 4}, NULL);
        const ltea_ue_config ue = {.rnti = FIRST_RNTI, .mode = MODES[i]};
        int followed = 0;
        for (; c->tti < 100; c->tti++) {
            send_false_dci(c, enb, &ue, c->tti % 3 ? ltea_dci_format_of(ue.mode) : LTEA_DCI_1A);
            if (c->tti % 7 == 0)
                c->sent[0][next_random(&c->random) % 1920] = c->tti % 2 ? NAN : 1e30F;
            run_ue(c, u);
            followed += u->last.own.has_grant;
        }
        assert_in_range(followed, 10, 90);
        assert_int_equal(u->delivered, 0);
        run(c, 30);
        drain(c, 40);
        assert_int_equal(u->delivered, u->filled);
        ltea_enb_dl_destroy(enb);
        close_cell(c);
    }
}

TEST(what_does_not_fit_the_cell_is_refused)
{
    test_cell *c = open_cell(6, 1, 1, 0);
    assert_false(ltea_dl_cell_for(8, 4, &(ltea_cell){.n_prb = 6}, &error));
    assert_string_equal(error.message, "there are 8 transmit antennas; mode 4 needs 2 or 4");
    ltea_dl_config config = ltea_dl_config_for(&c->cell, 100, 4, 4, 0);
    assert_false(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error));
    assert_non_null(strstr(error.message, "mode is 4 and crs_ports 1"));
    for (int i = 0; i <= LTEA_DL_MAX_UES; i++) {
        config = ltea_dl_config_for(&c->cell, 100 + i, 1, 4, i);
        assert_int_equal(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error),
                         i < LTEA_DL_MAX_UES);
    }
    assert_false(
        ltea_dl_scheduler_report(c->scheduler, 100, &(ltea_csi_report){.rank = 2}, &error));
    assert_string_equal(error.message, "the report's rank is 2; it must be 1 to 1");
    close_cell(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_reaches_its_layers_on_a_clear_channel),
        cmocka_unit_test(the_outer_loop_holds_the_bler_near_its_target_in_fading),
        cmocka_unit_test(ues_join_change_mode_and_leave_under_losses),
        cmocka_unit_test(a_block_keeps_its_llrs_over_a_reconfiguration),
        cmocka_unit_test(a_relaxed_timing_has_new_data_in_every_subframe),
        cmocka_unit_test(full_queues_get_equal_time_whatever_their_snr),
        cmocka_unit_test(short_queues_share_a_subframe_and_take_what_they_need),
        cmocka_unit_test(a_short_queue_of_any_size_is_served),
        cmocka_unit_test(blocks_stay_within_the_category),
        cmocka_unit_test(common_pdus_and_msg4_reach_a_weak_ue_of_the_narrowest_cell),
        cmocka_unit_test(uplink_grants_learn_at_once_whether_they_have_room),
        cmocka_unit_test(the_signalled_p_a_is_the_power_on_each_antenna),
        cmocka_unit_test(a_ue_that_vanishes_has_its_blocks_given_up),
        cmocka_unit_test(false_dcis_and_broken_samples_deliver_nothing_and_wedge_nothing),
        cmocka_unit_test(what_does_not_fit_the_cell_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
