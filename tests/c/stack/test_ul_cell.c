/* The uplink of a running cell. Throughout, ul_cell.h checks that each block which is delivered is
 * one that its UE made, whole and for the first time. */
#include "ul_cell.h"
#include "uplink/pusch_procedures.h"

TEST(a_lone_ue_gets_the_whole_band_and_both_layers)
{
    test_cell *c =
        make_cell((scenario){15, 2, .ports = 2, .category = 8, .snr_db = 30, .downlink = 1});
    load_all(c, ENDLESS);
    run(c, 60);
    const int64_t before = c->ues->bits;
    run(c, 100);
    /* MCS 28 carries 11064 bits a layer. PRACH takes 4 % of the PRBs, and SRS 2 % of the symbols.
     */
    assert_in_range(c->ues->bits - before, 0.92 * 100 * 2 * 11064, 100 * 2 * 11064);
    assert_feedback_is_right(c->ues);
    assert_int_equal(c->overlaps, 0);
    free_cell(c);
}

TEST(lost_dcis_and_phich_errors_cost_no_data)
{
    static const scenario CASES[] = {
        {6, 2, 0, 1, 2, 8, "EVA70", 15, .missed_dci = 0.1, .phich_error = 0.1, .downlink = 0.5},
        {6, 1, 0, 1, 1, 5, "EPA5", 15, .missed_dci = 0.3, .phich_error = 0.3},
        {6, 4, 7, 1, 4, 8, "EPA5", 22, .missed_dci = 0.1, .phich_error = 0.1},
        {6, 1, 24, 2, 1, 5, "EPA5", 15, .missed_dci = 0.1, .phich_error = 0.02},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        test_cell *c = make_cell(CASES[i]);
        load_all(c, ENDLESS);
        run(c, 900);
        drain(c);
        for (const test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++) {
            assert_true(ue->delivered > 200 && ue->repeats > 10 && ue->adaptive > 0);
            assert_in_range(ue->made - ue->delivered, 0, ue->made * CASES[i].phich_error / 10 + 1);
            assert_in_range(ue->false_acks + ue->wrong_acks, 0, ue->acks / 100);
        }
        free_cell(c);
    }
}

TEST(the_ack_is_found_on_pucch_when_the_grant_was_missed)
{
    test_cell *c = make_cell((scenario){6, .snr_db = 20, .missed_dci = 0.3, .downlink = 1});
    load_all(c, ENDLESS);
    int on_pucch = 0;
    for (int i = 0; i < 400; i++) {
        step(c);
        assert_int_equal(c->ues->heard.has_pusch, c->ues->sent.pusch);
        on_pucch += c->ues->sent.pucch && c->ues->heard.ack != LTEA_DTX;
    }
    assert_true(on_pucch > 60);
    assert_feedback_is_right(c->ues);
    free_cell(c);
}

/* The share of trials in which a grant with `cs_field` is found in noise and a PUSCH of field 0. */
static double found_share(int ports, int n_prb, int cs_field, double snr_db, int trials)
{
    const ltea_cell cell = ltea_cell_default();
    const int size = ltea_grid_size(&cell);
    ltea_cf *grids = buffer(5 * size, sizeof *grids);
    ltea_random random = ltea_random_make(2, 0);
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.n_prb = n_prb;
    g.ports = g.layers = ports;
    g.codewords = min_int(ports, 2);
    int found = 0;
    for (int tti = 0; tti < trials; tti++) {
        ltea_pusch_plan plan;
        g.cs_field = 0;
        assert_works(ltea_pusch_plan_make(&cell, &g, tti, &plan, &error));
        ltea_uplink_dmrs_generate(&plan, grids + size);
        for (int i = 0; i < 2 * 12 * n_prb; i++) {
            ltea_cf *re = grids + plan.pilot_symbol[i % 2] * ltea_subcarriers(&cell) + i / 2;
            *re = 0;
            for (int port = 1; port <= ports; port++)
                *re += re[port * size] * powf(10, (float)snr_db / 20);
            ltea_random_add_noise(&random, 1, 1, re);
        }
        g.cs_field = cs_field;
        assert_works(ltea_pusch_plan_make(&cell, &g, tti, &plan, &error));
        found += ltea_pusch_presence(&plan, 1, grids) > 0;
    }
    return (double)found / trials;
}

TEST(neither_noise_nor_an_old_block_passes_for_a_pusch)
{
    for (int ports = 1; ports <= 4; ports *= 2) {
        assert_true(found_share(ports, 3, 0, -INFINITY, 2000) < 0.003);
        assert_true(found_share(ports, 3, 1, 40, 50) == 0);
        assert_true(found_share(ports, 3, 0, 0, 200) > 0.98);
        assert_true(found_share(ports, 25, 0, -7, 50) > 0.98);
    }
}

TEST(four_ues_share_fairly_and_keep_apart)
{
    static const scenario CASES[] = {
        {6, 1, 0, 4, .snr_db = 20, .range_km = 90, .downlink = 0.3},
        {15, 2, 0, 4, .channel = "EPA5", .snr_db = 15, .downlink = 0.3, .most_dcis = 2},
        {6, 1, 0, 4, .snr_db = 20, .downlink = 0.3, .extended_cp = true},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        test_cell *c = make_cell(CASES[i]);
        load_all(c, ENDLESS);
        run(c, 400);
        int64_t prbs = 0;
        for (int k = 0; k < 4; k++) {
            assert_in_range(c->ues[k].prbs, 0.85 * c->ues->prbs, 1.15 * c->ues->prbs);
            assert_feedback_is_right(&c->ues[k]);
            prbs += c->ues[k].prbs;
        }
        assert_true(prbs > 0.6 * 400 * (c->s.n_prb - 2));
        assert_int_equal(c->overlaps, 0);
        free_cell(c);
    }
}

TEST(an_sr_brings_one_grant_of_64_bytes_and_a_report_brings_the_rest)
{
    test_cell *c = make_cell((scenario){15, .harq_delay = 10, .snr_db = 20});
    run(c, 30);
    c->ues->backlog = 50;
    run(c, 100);
    assert_true(c->ues->made == 1 && c->ues->delivered == 1 && c->ues->bits >= 8 * 64);
    c->ues->backlog = 20000;
    run(c, 150);
    assert_int_equal(c->ues->backlog, 0);
    assert_in_range(c->ues->bits / 8, 20000, 21500);
    free_cell(c);
}

TEST(grants_keep_within_the_category)
{
    for (int category = 0; category <= 2; category++) {
        test_cell *c = make_cell((scenario){50, 2, .ports = 2, .snr_db = 35});
        ltea_ul_dedicated config = dedicated_of(c, 0);
        config.category = category;
        config.qam64 = false;
        configure(c, 0, &config);
        load_all(c, ENDLESS);
        int most = 0;
        for (int i = 0; i < 45; i++) {
            step(c);
            const ltea_uplink_grant *g = &c->ues->sent.grant;
            most = max_int(most, g->tbs[0] + (g->codewords == 2 ? g->tbs[1] : 0));
        }
        assert_in_range(most, category < 2 ? 4800 : 24000, category < 2 ? 5160 : 25456);
        free_cell(c);
    }
}

TEST(an_aperiodic_report_comes_with_data_or_alone)
{
    test_cell *c = make_cell((scenario){15, .snr_db = 15, .downlink = 0.5});
    for (int i = 0; i < 8; i++) {
        c->ues->csi.rank = 1 + i % 2;
        load_all(c, i < 4 ? 0 : ENDLESS);
        run(c, 21);
        const int before = c->ues->aperiodic;
        ltea_ul_scheduler_request_csi(c->receiver, FIRST_RNTI);
        for (int wait = 0; wait < 20 && c->ues->aperiodic == before; wait++)
            step(c);
        assert_int_equal(c->ues->aperiodic, before + 1);
        assert_int_equal(c->ues->heard.report.rank, 1 + i % 2);
        assert_int_equal(c->ues->sent.reported.rank, 1 + i % 2);
        assert_int_equal(c->ues->heard.codewords, i >= 4);
    }
    assert_feedback_is_right(c->ues);
    free_cell(c);
}

/* A response in the next downlink subframe that has room. Returns the subframe of Msg3. */
static int64_t respond(test_cell *c, test_ue *ue)
{
    const ltea_ul_dedicated config = ltea_ul_dedicated_default(ue->rnti);
    assert_works(ltea_ul_receiver_set_ue(c->receiver, &config, &error));
    int64_t tti = c->tti + c->delay;
    int grant = 0;
    while ((grant = ltea_ul_scheduler_msg3(c->receiver, tti, ue->rnti, NULL)) < 0)
        tti++;
    const int64_t msg3 =
        ltea_ul_transmitter_response(ue->transmitter, tti, grant, ue->rnti, &error);
    assert_in_range(msg3, tti + c->delay + 2, tti + c->delay + 3);
    return msg3;
}

TEST(eight_msg3s_pass_a_prach_over_the_whole_band)
{
    for (int start = 0; start < 10; start += 3) {
        test_cell *c =
            make_cell((scenario){6, .ues = 8, .snr_db = 10, .range_km = 90, .unconnected = true});
        run(c, start);
        for (int i = 0; i < MOST_UES; i++) {
            /* The first transmission is lost, so that the repeats meet the PRACH too. */
            respond(c, &c->ues[i]);
            c->ues[i].mute = true;
        }
        for (int i = 0; i < 60; i++) {
            step(c);
            for (test_ue *ue = c->ues; ue < c->ues + MOST_UES; ue++)
                ue->mute = ue->mute && !ue->sent.msg3;
        }
        for (int i = 0; i < MOST_UES; i++)
            assert_true(c->ues[i].delivered == 1 && c->ues[i].bits >= 56);
        assert_int_equal(c->overlaps, 0);
        free_cell(c);
    }
}

TEST(the_msg3_buffer_lasts_until_the_access_ends)
{
    test_cell *c = make_cell((scenario){.snr_db = 10, .unconnected = true});
    test_ue *ue = c->ues;
    ue->mute = true;
    const int64_t first = respond(c, ue);
    while (!ue->heard.msg3_failed && c->tti < 100)
        step(c);
    assert_int_equal(c->tti - 1, first + 3 * 8);
    ltea_ul_receiver_remove_ue(c->receiver, ue->rnti);
    ue->mute = false;
    respond(c, ue);
    run(c, 20);
    assert_true(ue->msg3s_made == 1 && ue->delivered == 1);
    ltea_ul_transmitter_end_access(ue->transmitter);
    respond(c, ue);
    run(c, 20);
    assert_true(ue->msg3s_made == 2 && ue->delivered == 2);
    free_cell(c);
}

TEST(a_new_configuration_keeps_the_blocks_under_way)
{
    test_cell *c = make_cell((scenario){6, 2, .ports = 2, .channel = "EVA70", .snr_db = 12});
    load_all(c, ENDLESS);
    for (int i = 0; i < 20; i++) {
        ltea_ul_dedicated config = dedicated_of(c, 0);
        config.has_srs = config.has_sr = i % 2 == 0;
        config.beta[0].cqi = config.beta[1].cqi = 6 + i % 9;
        configure(c, 0, &config);
        run(c, 17);
    }
    drain(c);
    assert_true(c->ues->repeats > 10);
    assert_int_equal(c->ues->delivered, c->ues->made);
    free_cell(c);
}

TEST(delay_and_frequency_are_measured_on_every_channel)
{
    for (int i = 0; i < 4; i++) {
        test_cell *c = make_cell((scenario){15, .snr_db = 30, .downlink = 1});
        test_ue *ue = c->ues;
        ue->hz = i % 2 ? 800 : -600;
        ue->late = i % 2 ? 10 : -4;
        load_all(c, i < 2 ? 0 : ENDLESS);
        run(c, 30);
        for (int n = 0; n < 40; n++) {
            step(c);
            assert_true(ue->heard.has_delay);
            assert_float_equal(ue->heard.delay * 3.84e6F, ue->late, 0.5);
            assert_float_equal(ue->heard.frequency, ue->hz, 15);
            /* Left in, 600 Hz would limit the SINR to 23 dB. */
            assert_true(!ue->heard.has_pusch || ue->heard.sinr_db > 27);
        }
        assert_feedback_is_right(ue);
        free_cell(c);
    }
}

TEST(power_control_works_at_any_level)
{
    static const struct {
        double gain_db, snr_db;
        float least_dbm, most_dbm;
    } CASES[] = {
        {-60, 25, 22, 23}, {20, 25, 22, 23}, {0, 32, 22, 23}, {-60, 50, 5, 12}, {20, 50, 5, 12}};
    for (int i = 0; i < COUNT(CASES); i++) {
        test_cell *c = make_cell(
            (scenario){.snr_db = CASES[i].snr_db, .gain_db = CASES[i].gain_db, .downlink = 1});
        run(c, 100);
        load_all(c, ENDLESS);
        run(c, 200);
        const ltea_ul_sent *sent = &c->ues->sent;
        assert_true(sent->grant.n_prb == 6 && sent->grant.mcs[0] >= 27);
        assert_true(sent->power_dbm >= CASES[i].least_dbm && sent->power_dbm <= CASES[i].most_dbm);
        assert_feedback_is_right(c->ues);
        free_cell(c);
    }
}

TEST(a_faint_ue_is_raised_and_narrowed)
{
    test_cell *c = make_cell((scenario){25, 2, .snr_db = -10});
    load_all(c, ENDLESS);
    run(c, 400);
    /* At full power, 4 PRB have an SINR of 1 dB over both antennas. */
    assert_true(c->ues->delivered > 250 && c->ues->prbs < 8 * 400);
    assert_in_range(c->ues->first_errors, 0, c->ues->firsts / 5);
    free_cell(c);
}

TEST(a_loud_ue_gives_way_on_pucch)
{
    test_cell *c = make_cell((scenario){15, .ues = 2, .snr_db = 16, .downlink = 1});
    c->ues[1].gain_db = 18;
    run(c, 202);
    assert_true(c->ues[0].sent.pucch && c->ues[1].sent.pucch);
    assert_true(c->ues[1].sent.power_dbm + 18 - c->ues[0].sent.power_dbm < 6 + 4);
    assert_feedback_is_right(&c->ues[0]);
    free_cell(c);
}

TEST(the_link_returns_after_an_outage_and_after_samples_that_are_no_numbers)
{
    test_cell *c = make_cell((scenario){6, 2, .ports = 2, .snr_db = 30, .downlink = 0.5});
    test_ue *ue = c->ues;
    load_all(c, ENDLESS);
    run(c, 60);
    ue->mute = true;
    run(c, 100);
    assert_true(ue->heard.expected && !ue->heard.heard);
    ue->mute = false;
    for (int i = 0; i < 45; i++) {
        ue->gain_db = i < 15 ? NAN : i < 30 ? 300 : 500;
        step(c);
    }
    ue->gain_db = 0;
    run(c, 250);
    const int64_t before = ue->bits;
    run(c, 100);
    assert_true(ue->bits - before > 0.7 * 100 * 2 * 4392);
    free_cell(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_lone_ue_gets_the_whole_band_and_both_layers),
        CASE(lost_dcis_and_phich_errors_cost_no_data),
        CASE(the_ack_is_found_on_pucch_when_the_grant_was_missed),
        CASE(neither_noise_nor_an_old_block_passes_for_a_pusch),
        CASE(four_ues_share_fairly_and_keep_apart),
        CASE(an_sr_brings_one_grant_of_64_bytes_and_a_report_brings_the_rest),
        CASE(grants_keep_within_the_category),
        CASE(an_aperiodic_report_comes_with_data_or_alone),
        CASE(eight_msg3s_pass_a_prach_over_the_whole_band),
        CASE(the_msg3_buffer_lasts_until_the_access_ends),
        CASE(a_new_configuration_keeps_the_blocks_under_way),
        CASE(delay_and_frequency_are_measured_on_every_channel),
        CASE(power_control_works_at_any_level),
        CASE(a_faint_ue_is_raised_and_narrowed),
        CASE(a_loud_ue_gives_way_on_pucch),
        CASE(the_link_returns_after_an_outage_and_after_samples_that_are_no_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
