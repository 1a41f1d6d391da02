/* The forms of a CQI for each layer in a running cell: mappings and their indices, the joint MCS,
 * cycling, sub-bands, and the rules for MCS and rank. */
#include "dl_cell.h"

#include "procedures/dl_state.h"

/* Precoder 0 makes four layers of this, of which the last is 14 dB weaker than the others. */
static const ltea_cf ONE_WEAK_PATH[4][4] = {{0.5F, 0.5F, 0.5F, 0.5F},
                                            {0.5F, -0.5F, 0.5F, -0.5F},
                                            {0.5F, 0.5F, -0.5F, -0.5F},
                                            {0.1F, -0.1F, -0.1F, 0.1F}};

static const ltea_grant *last_grant(const test_cell *c)
{
    return &c->ues[0].last.own.grant;
}

static const ltea_csi_report *last_report(const test_cell *c)
{
    return &c->scheduler->ues[0].link.report;
}

static void take_cell(test_cell *c)
{
    assert_works(ltea_dl_scheduler_set_cell(c->scheduler, &c->cell, &error));
}

static void drain(test_cell *c, test_ue *u)
{
    u->demand.queued_bytes = u->missed_percent = u->lost_ack_percent = 0;
    run(c, 70);
    assert_int_equal(u->delivered, u->filled);
}

static void allow_precoder_0(ltea_dl_config *config)
{
    memset(config->csi.config.excluded, true, sizeof config->csi.config.excluded);
    config->csi.config.excluded[3][0] = false;
}

static void report_each_layer(ltea_dl_config *config)
{
    allow_precoder_0(config);
    config->csi.config.mapping = LTEA_MAPPING_PER_LAYER;
}

static void choose_the_mapping(ltea_dl_config *config)
{
    report_each_layer(config);
    config->data_mapping = LTEA_AUTO;
}

/* Coding averages over a codeword's layers, so the splits differ by no more than a step of the MCS.
 */
TEST(each_dci_names_the_data_mapping_that_promises_most)
{
    long bits[2];
    for (int choosing = 0; choosing <= 1; choosing++) {
        test_cell *c = open_cell(6, 4, 9, 0);
        ltea_layer_mappings *own = &c->cell.layer_mappings;
        own->tables[0][3] = (ltea_layer_mapping){2, {3, 1}, 0};
        own->tables[1][3] = (ltea_layer_mapping){2, {1, 3}, 0};
        own->data_in_dci = (ltea_mapping_list){3, {LTEA_MAPPING_LTE, 3, 4}};
        take_cell(c);
        c->adjust = choosing ? choose_the_mapping : report_each_layer;
        test_ue *u = join_through(c, 0, 4, ONE_WEAK_PATH[0], 28);
        run_to_plain_subframe(c, 100);
        assert_int_equal(last_grant(c)->layers, 4);
        assert_int_equal(last_grant(c)->data_mapping >= LTEA_MAPPING_OWN, choosing);
        drain(c, u);
        bits[choosing] = u->bits;
        close_cell(c);
    }
    assert_true(bits[1] > bits[0] * 97 / 100);
}

TEST(a_data_mapping_must_suit_the_reports_and_the_dci)
{
    test_cell *c = open_cell(6, 4, 9, 0);
    ltea_dl_config config = config_of(c, 0, 9, 8);
    config.data_mapping = LTEA_AUTO;
    assert_false(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error));
    assert_non_null(strstr(error.message, "needs mappings for the DCI to name"));
    config.data_mapping = LTEA_MAPPING_OWN;
    assert_false(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error));
    assert_non_null(strstr(error.message, "one of those that the DCI can name"));
    config.data_mapping = LTEA_MAPPING_LTE;
    config.csi.config.mapping = LTEA_MAPPING_ONE_CODEWORD;
    assert_false(ltea_dl_scheduler_set_ue(c->scheduler, &config, &error));
    assert_non_null(strstr(error.message, "puts more of 2 layers in one codeword"));
    close_cell(c);
}

/* The UE is told nothing but the DCIs, and misses the first of them. */
TEST(reports_follow_the_dci_and_stay_true_meanwhile)
{
    test_cell *c = open_cell(6, 4, 9, 0);
    c->cell.layer_mappings.report_in_dci =
        (ltea_mapping_list){2, {LTEA_MAPPING_LTE, LTEA_MAPPING_PER_LAYER}};
    take_cell(c);
    c->adjust = allow_precoder_0;
    test_ue *u = join_through(c, 0, 4, ONE_WEAK_PATH[0], 28);
    run(c, 40);
    assert_true(last_report(c)->rank == 4 && last_report(c)->mapping.codewords == 2);

    c->adjust = report_each_layer;
    configure_enb(c, 0, 9, 8);
    u->missed_percent = 100;
    c->scheduler->ues[0].link.report.cqi[0] = 0;
    run(c, 25);
    assert_int_equal(last_report(c)->mapping.codewords, 2);
    assert_memory_equal(last_report(c)->cqi, u->csi.of_rank[3].cqi, 2 * sizeof(int));
    u->missed_percent = 0;
    run(c, 25);
    assert_int_equal(last_report(c)->mapping.codewords, 4);
    for (int q = 0; q < 3; q++)
        assert_true(last_report(c)->cqi[q] >= last_report(c)->cqi[3] + 4);
    close_cell(c);
}

static void cycle_through_a_subset(ltea_dl_config *config)
{
    ltea_csi_config *csi = &config->csi.config;
    csi->cycling = true;
    for (int i = 0; i < 4 * 16; i++)
        csi->excluded[i / 16][i % 16] = i / 16 == 0 || i % 3 > 0;
}

/* The queue changes between full and short, and the channel fades, so that repeats meet new blocks
 * of other sizes. The subset has no precoder of one layer. */
TEST(a_joint_mcs_and_cycling_lose_no_block)
{
    for (int cycling = 0; cycling <= 1; cycling++) {
        test_cell *c = open_cell(6, 4, 9, 0);
        c->cell.joint_mcs = true;
        take_cell(c);
        c->adjust = cycling ? cycle_through_a_subset : NULL;
        c->receiver_type = cycling ? LTEA_RECEIVER_MMSE : LTEA_RECEIVER_IRC_SIC;
        test_ue *u = join(c, 0, 9, 8, 4, "EPA20", 20);
        u->missed_percent = u->lost_ack_percent = 5;
        int by_2c = 0;
        for (int tti = 0; tti < 250; tti++) {
            u->demand.queued_bytes = tti % 7 < 4 ? FULL : 100 * (tti % 5);
            run(c, 1);
            const ltea_grant *g = &c->assigned[0].assignment.grant;
            if (c->count == 0 || g->mode != 9)
                continue;
            by_2c += u->last.own.has_grant;
            assert_true(g->codewords == 1 || g->mcs[0] == g->mcs[1]);
            assert_true(!cycling || (g->cycled_ports == 4 && g->layers > 1));
        }
        assert_true(by_2c > 140 && status_of(c, 0).retransmissions > 30);
        assert_true(status_of(c, 0).block_errors < status_of(c, 0).blocks * 2 / 5);
        drain(c, u);
        close_cell(c);
    }
}

static void measure_the_crs(ltea_dl_config *config)
{
    config->csi.config.use_crs = true;
    config->two_cces = true;
}

TEST(mode_9_can_go_by_the_two_crs_ports_of_four_antennas)
{
    test_cell *c = open_cell(15, 4, 9, 0);
    c->adjust = measure_the_crs;
    static const ltea_cf CHANNEL[] = {1, I, -1, 1};
    test_ue *u = join_through(c, 0, 1, CHANNEL, 20);
    run_to_plain_subframe(c, 40);
    assert_true(last_grant(c)->mode == 9 && last_grant(c)->mcs[0] >= 26);
    assert_true(u->last.own.dcis[u->last.own.dci].aggregation >= 2);
    assert_int_equal(status_of(c, 0).block_errors, 0);
    close_cell(c);
}

/* The first grant after the first report, before any ACK has moved the outer loop. */
static ltea_grant first_grant_under(ltea_dl_policy policy, int queued_bytes)
{
    test_cell *c = open_cell(15, 2, 9, 0);
    ltea_dl_scheduler_set_policy(c->scheduler, &policy);
    test_ue *u = join(c, 0, 9, 8, 2, "awgn", 10);
    u->demand.queued_bytes = 0;
    run_to_plain_subframe(c, 20);
    u->demand.queued_bytes = queued_bytes;
    run(c, 1);
    const ltea_grant grant = *last_grant(c);
    assert_int_equal(last_report(c)->rank, 2);
    if (policy.by_thresholds)
        assert_int_equal(grant.mcs[0], ltea_mcs_by_thresholds(last_report(c)->snr_db[0]));
    close_cell(c);
    return grant;
}

TEST(the_policy_has_rules_for_mcs_and_rank)
{
    first_grant_under((ltea_dl_policy){.by_thresholds = true}, FULL);
    assert_true(first_grant_under((ltea_dl_policy){.bler_target = 0.001F}, FULL).mcs[0] <
                first_grant_under((ltea_dl_policy){.bler_target = 0.5F}, FULL).mcs[0]);
    assert_int_equal(first_grant_under((ltea_dl_policy){0}, 50).layers, 1);
    assert_int_equal(first_grant_under((ltea_dl_policy){.keep_rank = true}, 50).layers, 2);
}

/* One UE is strong in the lower half of the band, and the other in the upper. */
TEST(each_ue_gets_its_best_subbands)
{
    test_cell *c = open_cell(25, 1, 1, 0);
    ltea_dl_scheduler_set_policy(c->scheduler, &(ltea_dl_policy){.subbands = true});
    ltea_csi_report reports[2];
    for (int i = 0; i < 2; i++) {
        join(c, i, 1, 8, 1, "awgn", 20);
        reports[i] = (ltea_csi_report){1, LTEA_NO_PMI, {1, {1}, 0}, {7}, .subbands = 7};
        reports[i].snr_db[0] = ltea_cqi_snr(LTEA_CQI_LTE, 7);
        for (int band = 0; band < 7; band++)
            reports[i].subband_cqi[band][0] = (band < 3) == (i == 0) ? 9 : 6;
        assert_works(ltea_dl_scheduler_report(c->scheduler, FIRST_RNTI + i, &reports[i], &error));
    }
    c->tti = 1;
    run(c, 1);
    assert_int_equal(c->count, 2);
    for (int i = 0; i < 2; i++) {
        const ltea_grant *g = &c->ues[i].last.own.grant;
        for (int prb = 0; prb < 25; prb++)
            assert_int_equal(g->prbs[prb], (prb < 12) == (i == 0));
        assert_true(g->mcs[0] > ltea_mcs_by_thresholds(reports[i].snr_db[0]));
    }
    c->ues[0].demand.queued_bytes = 0;
    c->ues[1].demand.queued_bytes = 150;
    run(c, 1);
    assert_null(memchr(c->ues[1].last.own.grant.prbs, true, 12));
    close_cell(c);
}

TEST(reports_by_subband_are_asked_for_while_there_are_data)
{
    test_cell *c = open_cell(15, 2, 9, 0);
    ltea_dl_scheduler_set_policy(c->scheduler, &(ltea_dl_policy){.subbands = true});
    test_ue *u = join(c, 0, 9, 8, 2, "EVA5", 15);
    int reports = 0;
    for (int tti = 0; tti < 100; tti++) {
        u->demand.queued_bytes = tti < 50 ? FULL : 0;
        run(c, 1);
        reports += u->last.aperiodic_csi != NULL;
        assert_true(tti < 20 || tti > 50 || last_report(c)->subbands == 4);
    }
    assert_in_range(reports, 9, 10);
    assert_int_equal(last_report(c)->subbands, 0);
    close_cell(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_dci_names_the_data_mapping_that_promises_most),
        cmocka_unit_test(a_data_mapping_must_suit_the_reports_and_the_dci),
        cmocka_unit_test(reports_follow_the_dci_and_stay_true_meanwhile),
        cmocka_unit_test(a_joint_mcs_and_cycling_lose_no_block),
        cmocka_unit_test(mode_9_can_go_by_the_two_crs_ports_of_four_antennas),
        cmocka_unit_test(the_policy_has_rules_for_mcs_and_rank),
        cmocka_unit_test(each_ue_gets_its_best_subbands),
        cmocka_unit_test(reports_by_subband_are_asked_for_while_there_are_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
