/* MU-MIMO on the uplink of a running cell. See test_ul_cell.c for what the rig checks throughout.
 */
#include "ul_cell.h"

/* Returns the bits of each subframe, once the UEs have sounded and their loops have begun. */
static double throughput(test_cell *c, int subframes)
{
    int64_t bits = 0;
    load_all(c, ENDLESS);
    run(c, 60);
    for (test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++)
        ue->bits = ue->pusch = ue->shared = 0;
    run(c, subframes);
    for (const test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++)
        bits += ue->bits;
    return (double)bits / subframes;
}

static void assert_all_arrived(test_cell *c)
{
    drain(c);
    for (const test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++) {
        assert_int_equal(ue->delivered, ue->made);
        assert_feedback_is_right(ue);
    }
    assert_int_equal(c->overlaps, 0);
}

TEST(orthogonal_ues_each_get_all_prbs)
{
    for (int ues = 2; ues <= 4; ues += 2) {
        test_cell *c =
            make_cell((scenario){6, ues, .ues = ues, .snr_db = 30, .downlink = 0.5, .apart = true});
        /* MCS 28 carries 2984 bits on 4 PRB. PRACH takes one subframe in ten, and CSI a little. */
        assert_in_range(throughput(c, 100), 0.85 * ues * 2984, 0.9 * ues * 2984 + 1);
        for (const test_ue *ue = c->ues; ue < c->ues + ues; ue++)
            assert_int_equal(ue->shared, ue->pusch);
        assert_all_arrived(c);
        free_cell(c);
    }
}

TEST(ues_of_one_direction_share_only_when_they_must)
{
    for (int mu = LTEA_UL_MU_AUTO; mu <= LTEA_UL_MU_NEVER; mu++) {
        test_cell *c =
            make_cell((scenario){6, 2, .ues = 2, .snr_db = 30, .downlink = 0.5,
                                 .apart = mu == LTEA_UL_MU_NEVER, .options = {.mu = mu}});
        assert_true(throughput(c, 100) > (mu == LTEA_UL_MU_ALWAYS ? 300 : 2400));
        assert_int_equal(c->ues->shared, mu == LTEA_UL_MU_ALWAYS ? c->ues->pusch : 0);
        drain(c);
        assert_int_equal(c->ues->delivered, c->ues->made);
        free_cell(c);
    }
}

TEST(short_queues_lie_side_by_side)
{
    test_cell *c = make_cell((scenario){15, 2, .ues = 2, .snr_db = 30, .apart = true});
    for (int i = 0; i < 12; i++) {
        load_all(c, 100);
        run(c, 10);
    }
    assert_true(c->ues->delivered > 5 && c->ues[0].shared + c->ues[1].shared == 0);
    free_cell(c);
}

/* The least distance between the cyclic shifts of two UEs that have sent together. */
static int least_distance(const test_cell *c)
{
    const ltea_uplink_pilots a = ltea_uplink_pilots_of(&c->ues[0].sent.grant);
    const ltea_uplink_pilots b = ltea_uplink_pilots_of(&c->ues[1].sent.grant);
    int least = LTEA_CYCLIC_SHIFTS;
    for (int i = 0; i < a.count * b.count; i++)
        least = min_int(least, shift_distance(a.shift[i / b.count], b.shift[i % b.count]));
    return least;
}

static void assert_phichs_differ(const ltea_ul_schedule *s)
{
    for (int i = 0; i < s->phich_count; i++) {
        for (int j = 0; j < i; j++)
            assert_false(s->phichs[i].group == s->phichs[j].group &&
                         s->phichs[i].sequence == s->phichs[j].sequence);
    }
}

TEST(two_ues_of_two_layers_are_kept_apart_in_every_shift_mode)
{
    static const struct {
        ltea_ul_options options;
        int delta, least; /* the four DM-RS lie evenly where the mode has a shift for each */
    } CASES[] = {
        {{.shift_mode = LTEA_SHIFTS_LTE}, 0, 2},
        {{.shift_mode = LTEA_SHIFTS_SHIFT}, 3, 2},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .layers_first = true}, 6, 2},
        {{.shift_mode = LTEA_SHIFTS_OCC_FIRST}, 6, 4},
        {{.shift_mode = LTEA_SHIFTS_AND_OCC, .cs_min = 2}, 2, 2},
        {{.shift_mode = LTEA_SHIFTS_AND_PAIRS, .comb = true}, 6, 0},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .per_antenna = true}, 3, 2},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        test_cell *c = make_cell((scenario){6, 4, 0, 2, 2, 8, .snr_db = 30, .downlink = 0.5,
                                            .apart = true, .options = CASES[i].options});
        assert_int_equal(dedicated_of(c, 0).delta, CASES[i].delta);
        assert_true(throughput(c, 20) > 3 * 2984);
        for (int n = 0; n < 20; n++) {
            step(c);
            assert_phichs_differ(&c->schedules[(c->tti - 1 + c->delay) % RING]);
            if (!c->ues->heard.partners)
                continue;
            assert_true(least_distance(c) >= CASES[i].least);
            assert_int_equal(c->ues[0].sent.grant.comb + c->ues[1].sent.grant.comb,
                             3 * CASES[i].options.comb);
        }
        assert_all_arrived(c);
        free_cell(c);
    }
}

TEST(sharing_gains_in_fading_and_repeats_stay_together)
{
    double bits[2];
    for (int never = 0; never <= 1; never++) {
        test_cell *c = make_cell((scenario){6, 4, 0, 3, 1, 5, "EPA5", 15, .downlink = 0.5,
                                            .options = {.mu = never * LTEA_UL_MU_NEVER}});
        bits[never] = throughput(c, 240);
        assert_true(never || (c->ues->repeats > 5 && c->ues->shared > 0.9 * c->ues->pusch));
        assert_all_arrived(c);
        free_cell(c);
    }
    assert_true(bits[0] > 2 * bits[1]);
}

TEST(a_partner_that_missed_its_dci_is_found_on_pucch)
{
    test_cell *c = make_cell(
        (scenario){6, 2, .ues = 2, .snr_db = 25, .missed_dci = 0.2, .downlink = 1, .apart = true});
    c->ues[1].gain_db = -12;
    throughput(c, 200);
    assert_true(c->ues->shared > 80 && c->ues->shared < c->ues->pusch);
    drain(c);
    for (const test_ue *ue = c->ues; ue < c->ues + 2; ue++) {
        assert_int_equal(ue->delivered, ue->made);
        assert_int_equal(ue->silent + ue->missed_acks + ue->wrong_acks, 0);
    }
    free_cell(c);
}

TEST(ues_that_suddenly_have_one_direction_are_parted_in_time)
{
    test_cell *c = make_cell((scenario){15, 2, .ues = 2, .snr_db = 30, .apart = true});
    throughput(c, 5);
    const ltea_fading_config same = {1, 2, .direction = LTEA_UPLINK, .snr_db = INFINITY};
    ltea_fading_destroy(c->ues[1].fading);
    assert_works(c->ues[1].fading = ltea_fading_create(&c->cell, &same, &error));
    throughput(c, 20);
    assert_true(c->ues[0].repeats >= 8 && c->ues[0].shared == 0);
    drain(c);
    for (const test_ue *ue = c->ues; ue < c->ues + 2; ue++)
        assert_int_equal(ue->delivered, ue->made);
    free_cell(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(orthogonal_ues_each_get_all_prbs),
        CASE(ues_of_one_direction_share_only_when_they_must),
        CASE(short_queues_lie_side_by_side),
        CASE(two_ues_of_two_layers_are_kept_apart_in_every_shift_mode),
        CASE(sharing_gains_in_fading_and_repeats_stay_together),
        CASE(ues_that_suddenly_have_one_direction_are_parted_in_time),
        CASE(a_partner_that_missed_its_dci_is_found_on_pucch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
