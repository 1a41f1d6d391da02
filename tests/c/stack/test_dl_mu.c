/* MU-MIMO in a running cell. */
#include "dl_cell.h"

/* Each UE has one antenna, and a row of a DFT matrix as its channel. The codebooks have these. */
static const ltea_cf TWO_BEAMS[2][2] = {{1, 1}, {1, -1}};
static const ltea_cf FOUR_BEAMS[4][4] = {
    {1, 1, 1, 1}, {1, -1, 1, -1}, {1, I, -1, -I}, {1, -I, -1, I}};

static test_cell *cell_with(int n_prb, int antennas, const ltea_pilot_table *table,
                            ltea_dl_policy policy)
{
    test_cell *c = open_cell(n_prb, antennas, 9, 0);
    c->cell.pilot_table = *table;
    assert_works(ltea_dl_scheduler_set_cell(c->scheduler, &c->cell, &error) &&
                 ltea_dl_policy_check(&c->cell, &policy, &error));
    ltea_dl_scheduler_set_policy(c->scheduler, &policy);
    return c;
}

static const ltea_pilot_table *preset(const char *name)
{
    static ltea_pilot_table table;
    assert_works(ltea_pilot_table_preset(name, &table, &error));
    return &table;
}

static void join_beams(test_cell *c, int ues, double snr_db)
{
    for (int i = 0; i < ues; i++)
        join_through(c, i, 1, c->antennas == 2 ? TWO_BEAMS[i] : FOUR_BEAMS[i], snr_db);
}

static const ltea_grant *grant_of(const test_cell *c, int place)
{
    return &c->assigned[place].assignment.grant;
}

static ltea_pilot_row row_of(const test_cell *c, const ltea_grant *grant)
{
    ltea_pilot_row row;
    assert_works(
        ltea_pilot_decode(&c->cell.pilot_table, grant->pilot_index, &row, &(unsigned){0}, &error));
    return row;
}

static long bits_of(const test_cell *c)
{
    long bits = 0;
    for (int i = 0; i < UES; i++)
        bits += c->ues[i].bits;
    return bits;
}

/* Two UEs with full queues for 150 ms. Returns what they got. */
static long run_two(const ltea_pilot_table *table, ltea_pairing pairing)
{
    test_cell *c = cell_with(6, 2, table, (ltea_dl_policy){.pairing = pairing});
    join_beams(c, 2, 30);
    run_to_plain_subframe(c, 150);
    const bool paired = pairing != LTEA_PAIR_NEVER;
    assert_int_equal(c->count, 1 + paired);
    for (int i = 0; i < c->count; i++)
        assert_int_equal(ltea_grant_prb_count(grant_of(c, i)), 6);
    for (int i = 0; i < 2; i++) {
        const ltea_dl_status status = status_of(c, i);
        assert_true(paired ? status.mu_grants > status.grants * 3 / 4 : status.mu_grants == 0);
        assert_true(status.block_errors < 5 && c->ues[i].given_up == 0);
    }
    const long bits = bits_of(c);
    close_cell(c);
    return bits;
}

/* Subframes 0 and 5 of so narrow a cell have no DM-RS, the MCS starts low, and a long DCI
 * costs a symbol. */
TEST(orthogonal_ues_are_paired_under_every_table)
{
    const long alone = run_two(preset("lte"), LTEA_PAIR_NEVER);
    static const char *const NAMES[] = {"lte", "joint14", "joint15"};
    for (int i = 0; i < LENGTH(NAMES); i++)
        assert_true(run_two(preset(NAMES[i]), LTEA_PAIR_AUTO) > alone * 3 / 2);
    const ltea_cell lte = ltea_cell_default();
    ltea_pilot_table table;
    for (int form = LTEA_SIGNAL_FIRST_AND_COUNT; form <= LTEA_SIGNAL_FIRST_ONLY; form++) {
        const ltea_pilot_fields fields = {
            form, form != LTEA_SIGNAL_EACH_LAYER, false, LTEA_GROUP_B, 4, .layers = 1};
        assert_works(ltea_pilot_table_explicit(&lte.pilot_layout, &fields, &table, &error));
        assert_true(run_two(&table, LTEA_PAIR_AUTO) > alone * 4 / 3);
    }
    const int both = LTEA_GROUP_A | LTEA_GROUP_B;
    table = (ltea_pilot_table){"one in each group", 3,
                               .rows = {{1, {0}, LTEA_GROUP_A, 2, .modes = LTEA_MODE_SU},
                                        {1, {0}, both, 2, .modes = LTEA_MODE_MU},
                                        {1, {2}, both, 2, .modes = LTEA_MODE_MU}}};
    assert_true(run_two(&table, LTEA_PAIR_AUTO) > alone * 4 / 3);
}

TEST(ues_in_one_direction_are_paired_only_on_demand)
{
    for (int always = 0; always <= 1; always++) {
        test_cell *c = cell_with(6, 2, preset("lte"), (ltea_dl_policy){.pairing = always});
        for (int i = 0; i < 2; i++)
            join_through(c, i, 1, TWO_BEAMS[0], 30);
        run(c, 150);
        const ltea_dl_status status = status_of(c, 0);
        assert_true(always ? status.mu_grants > status.grants * 3 / 4 : status.mu_grants == 0);
        assert_true(c->ues[0].delivered > 50 && c->ues[0].given_up == 0);
        close_cell(c);
    }
}

/* Both have the same channel of two antennas, and so report the same precoder of rank 2. */
TEST(ues_with_one_pmi_take_different_columns)
{
    test_cell *c =
        cell_with(6, 2, preset("joint15"), (ltea_dl_policy){.pairing = LTEA_PAIR_ALWAYS});
    for (int i = 0; i < 2; i++)
        join(c, i, 9, 8, 2, "awgn", 30);
    run_to_plain_subframe(c, 100);
    assert_int_equal(c->count, 2);
    for (int i = 0; i < 2; i++)
        assert_true(grant_of(c, i)->mcs[0] >= 26 && c->ues[i].last.own.feedback.ack == 1);
    close_cell(c);
}

/* Each is 15 degrees off its precoder, and the second best also reaches the top MCS. */
TEST(strong_ues_report_the_pmi_that_pairs_them)
{
    const ltea_cf channels[2][2] = {{1, phasor(75.0 / 360)}, {1, phasor(255.0 / 360)}};
    test_cell *c = cell_with(6, 2, preset("lte"), (ltea_dl_policy){0});
    for (int i = 0; i < 2; i++)
        join_through(c, i, 1, channels[i], 40);
    run(c, 20);
    for (int tti = 0; tti < 150; tti++) {
        run(c, 1);
        assert_true(c->ues[0].csi.of_rank[0].pmi == 3 && c->ues[1].csi.of_rank[0].pmi == 2);
    }
    assert_true(status_of(c, 0).mu_grants > status_of(c, 0).grants * 2 / 3);
    close_cell(c);
}

TEST(four_ues_need_a_joint_table_or_n_scid)
{
    for (int i = 0; i < 3; i++) {
        const ltea_dl_policy policy = {.rules.non_orthogonal = i == 1};
        test_cell *c = cell_with(6, 4, preset(i == 2 ? "joint14" : "lte"), policy);
        join_beams(c, 4, 30);
        int most = 0;
        for (int tti = 0; tti < 150; tti++) {
            run(c, 1);
            most = max_int(most, c->count ? grant_of(c, 0)->shared_layers : 0);
        }
        assert_int_equal(most, i == 0 ? 2 : 4);
        for (int ue = 0; ue < 4; ue++)
            assert_true(c->ues[ue].delivered > 40 && status_of(c, ue).block_errors < 10);
        close_cell(c);
    }
}

/* The DCIs of three UEs often need a second symbol, which can cost a pairing its gain. */
TEST(a_lone_ue_does_not_pay_for_a_pairing_that_was_dropped)
{
    test_cell *c = cell_with(15, 4, preset("joint15"), (ltea_dl_policy){0});
    for (int i = 0; i < 4; i++)
        join(c, i, 9, 8, 1, "EPA5", 20);
    run(c, 150);
    int alone = 0;
    int wide = 0;
    for (int tti = 0; tti < 150; tti++) {
        run(c, 1);
        alone += c->count == 1;
        wide += c->count == 1 && grant_of(c, 0)->cfi > 1;
    }
    assert_true(alone > 100 && wide < 5);
    close_cell(c);
}

TEST(the_rules_choose_the_groups_and_the_scrambling)
{
    const ltea_dl_policy policy = {.rules = {true, true, LTEA_GROUP_B, LTEA_GROUP_B, false, true}};
    test_cell *c = cell_with(6, 2, preset("joint24_scid"), policy);
    join_beams(c, 2, 25);
    run_to_plain_subframe(c, 40);
    assert_int_equal(c->count, 2);
    const ltea_pilot_row first = row_of(c, grant_of(c, 0)), second = row_of(c, grant_of(c, 1));
    assert_true(first.cdm_groups == LTEA_GROUP_B && first.pilots[0] == second.pilots[0] &&
                first.n_scid != second.n_scid);
    assert_true(c->ues[0].last.own.feedback.ack == 1 && c->ues[1].last.own.feedback.ack == 1);
    c->ues[1].demand.queued_bytes = 0;
    run_to_plain_subframe(c, 30);
    assert_int_equal(c->count, 1);
    const ltea_pilot_row alone = row_of(c, grant_of(c, 0));
    assert_true(alone.cdm_groups == LTEA_GROUP_B && alone.modes == LTEA_MODE_SU);

    c->cell.pilot_table = *preset("joint15");
    assert_false(ltea_dl_policy_check(&c->cell, &policy, &error));
    assert_non_null(strstr(error.message, "'joint15' has no SU index for 1 layers"));
    close_cell(c);
}

/* Under joint14 a lone layer has OCC length 2, and MU has 4. */
TEST(repeats_keep_their_use_and_no_block_is_lost)
{
    for (int keep = 0; keep <= 1; keep++) {
        const ltea_dl_policy policy = {LTEA_PAIR_ALWAYS, .rules.keep_use = keep};
        test_cell *c = cell_with(6, 4, preset("joint14"), policy);
        for (int i = 0; i < 3; i++) {
            test_ue *u = join(c, i, 9, 8, 2, "EPA5", 20);
            u->missed_percent = u->lost_ack_percent = 4;
        }
        ltea_pilot_row began[3][LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS] = {0};
        int changed = 0;
        int repeats[2] = {0};
        for (int tti = 0; tti < 360; tti++) {
            for (int i = 0; i < 3; i++) /* at times only one has data, and in the end none */
                c->ues[i].demand.queued_bytes = tti < 280 && (i == 0 || tti % 20 < 12) ? FULL : 0;
            run(c, 1);
            for (int i = 0; i < c->count; i++) {
                const ltea_grant *g = grant_of(c, i);
                const ltea_pilot_row row = g->mode == 9 ? row_of(c, g) : (ltea_pilot_row){0};
                for (int q = 0; q < g->codewords; q++) {
                    ltea_pilot_row *first =
                        &began[g->rnti - FIRST_RNTI][g->harq_process][ltea_grant_block(g, q)];
                    if (c->assigned[i].assignment.new_blocks >> q & 1) {
                        *first = row;
                    } else if (first->layers && row.layers) {
                        repeats[g->shared_layers > g->layers]++;
                        changed += first->cdm_groups != row.cdm_groups ||
                                   first->occ_length != row.occ_length;
                    }
                }
            }
        }
        assert_true(repeats[0] > 5 && repeats[1] > 5 && (changed == 0) == keep);
        for (int i = 0; i < 3; i++)
            assert_int_equal(c->ues[i].delivered, c->ues[i].filled);
        close_cell(c);
    }
}

TEST(a_partner_may_take_a_part_of_the_band)
{
    for (int by_queue = 0; by_queue <= 1; by_queue++) {
        const ltea_dl_policy policy = {LTEA_PAIR_ALWAYS, .overlap = by_queue ? 0 : 0.5F};
        test_cell *c = cell_with(15, 2, preset("joint15"), policy);
        join_beams(c, 2, 30);
        run_to_plain_subframe(c, 30);
        c->ues[1].demand.queued_bytes = by_queue ? 200 : FULL;
        run(c, 1);
        assert_int_equal(c->count, 2);
        const int wide = ltea_grant_prb_count(grant_of(c, 1)) == 15;
        const ltea_grant *narrow = grant_of(c, !wide);
        assert_int_equal(ltea_grant_prb_count(grant_of(c, wide)), 15);
        assert_in_range(ltea_grant_prb_count(narrow), by_queue ? 2 : 8, 8);
        for (int prb = 0; prb < 15; prb++)
            assert_int_equal(grant_of(c, wide)->prb_layers[prb], 1 + narrow->prbs[prb]);
        assert_true(c->ues[0].last.own.feedback.ack == 1 && c->ues[1].last.own.feedback.ack == 1);
        close_cell(c);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orthogonal_ues_are_paired_under_every_table),
        cmocka_unit_test(ues_in_one_direction_are_paired_only_on_demand),
        cmocka_unit_test(ues_with_one_pmi_take_different_columns),
        cmocka_unit_test(strong_ues_report_the_pmi_that_pairs_them),
        cmocka_unit_test(four_ues_need_a_joint_table_or_n_scid),
        cmocka_unit_test(a_lone_ue_does_not_pay_for_a_pairing_that_was_dropped),
        cmocka_unit_test(the_rules_choose_the_groups_and_the_scrambling),
        cmocka_unit_test(repeats_keep_their_use_and_no_block_is_lost),
        cmocka_unit_test(a_partner_may_take_a_part_of_the_band),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
