/* What a rank is worth once its report has aged, on histories whose answer is known. */
#include "../support.h"

#include "base/base.h"
#include "csi/ageing.h"

/* One layer whose SNR is measured as `snr_db`, and has lost `loss_db` in every `period`-th case. */
static void add(ltea_ageing *a, int count, float snr_db, float loss_db, int period)
{
    for (int i = 0; i < count; i++)
        ltea_ageing_add(a, 1, 1, &snr_db, &(float){snr_db - (i % period ? 0 : loss_db)});
}

static float worth(const ltea_ageing *a, float snr_db)
{
    return ltea_offer_efficiency(&(ltea_rank_offer){.mapping = {1, {1}, 0}, .snr_db = {snr_db}}, a);
}

/* A BLER of 10 % lies 1.28 deviations of 0.7 dB below the SNR, and takes a tenth more time. */
static float at_target(float snr_db)
{
    return ltea_efficiency(snr_db - 0.9F, false) / 1.1F;
}

TEST(the_outer_loop_rides_out_rare_fades_and_backs_off_from_common_ones)
{
    ltea_ageing a = {0};
    assert_float_equal(worth(&a, 12), ltea_efficiency(12, false), 0.01);
    add(&a, AGEING_MEMORY, 12, 0, 1);
    assert_float_equal(worth(&a, 12), at_target(12), 0.03);
    add(&a, AGEING_MEMORY, 12, 15, 32);
    assert_float_equal(worth(&a, 12), at_target(12), 0.06);
    add(&a, AGEING_MEMORY, 12, 6, 1);
    assert_float_equal(worth(&a, 12), at_target(6), 0.03);
}

TEST(a_sudden_change_of_a_still_channel_is_believed_at_once)
{
    ltea_ageing a = {0};
    add(&a, AGEING_MEMORY, 18, 0, 1);
    assert_float_equal(worth(&a, 3), at_target(3), 0.03);
}

TEST(in_a_fast_channel_the_last_measurement_does_not_matter)
{
    ltea_ageing a = {0};
    for (int i = 0; i < AGEING_MEMORY; i++)
        add(&a, 1, i % 2 ? 8 : 14, i % 4 == 0 ? 6 : i % 4 == 1 ? -6 : 0, 1);
    assert_float_equal(worth(&a, 8), worth(&a, 14), 0.01);
    assert_true(worth(&a, 14) < at_target(8));
}

TEST(a_second_codeword_counts_with_what_its_report_can_state)
{
    ltea_rank_offer offer = {.mapping = {2, {1, 1}, 0}, .snr_db = {0, 15}};
    const float first = ltea_efficiency(0, false);
    assert_float_equal(ltea_offer_efficiency(&offer, NULL), first + ltea_efficiency(15, false),
                       0.01);
    offer.differential = true;
    assert_float_equal(ltea_offer_efficiency(&offer, NULL), first + ltea_efficiency(7.6F, false),
                       0.01);
    offer.first_cqi_alone = true;
    assert_float_equal(ltea_offer_efficiency(&offer, NULL), 2 * first, 0.01);
}

/* Two equal paths 1 us apart lie 0.5 us from their mean. */
TEST(the_delay_spread_is_that_of_the_paths)
{
    ltea_cf channel[1200];
    for (int k = 0; k < COUNT(channel); k++)
        channel[k] = phasor(-15e3 * 2e-6 * k) + phasor(-15e3 * 3e-6 * k);
    ltea_ageing a = {0};
    ltea_ageing_note_channel(&a, channel, 1, COUNT(channel));
    assert_float_equal(1e6 * a.delay_spread, 0.5, 0.02);
}

/* A channel of 32 unrelated Rayleigh values, or the same one turned, every 5 ms. */
static ltea_ageing aged_in(bool fast)
{
    ltea_ageing a = {0};
    ltea_cf channel[AGEING_PROBES];
    for (int tti = 0; tti < 200; tti += 5) {
        for (int i = 0; i < COUNT(channel); i++)
            channel[i] = fast || tti == 0 ? sqrtf(-logf((float)(random_below(1000) + 1) / 1001))
                                          : channel[i] * I;
        bool due = false;
        ltea_past_csi *past = ltea_ageing_turn(&a, tti, &due);
        ltea_ageing_note_change(&a, past, due, channel, COUNT(channel));
    }
    return a;
}

/* The rank after so many measurements in which one layer is worth `first`, and two `second`. */
static int rank_after(ltea_ageing *a, int count, float first, float second)
{
    const float merits[LTEA_MAX_LAYERS] = {first, second, -1, -1, -1, -1, -1, -1};
    for (int i = 0; i < count; i++) {
        ltea_rank_choice choice = {0};
        ltea_ageing_choose(a, merits, &choice);
        a->choice = choice;
    }
    return a->choice.rank;
}

TEST(in_a_slow_channel_the_rank_follows_each_clear_gain)
{
    ltea_ageing a = aged_in(false);
    assert_float_equal(a.forgotten, 0, 1e-3);
    assert_int_equal(rank_after(&a, 1, 4, 3), 1);
    assert_int_equal(rank_after(&a, 100, 4, 4.1F), 1);
    assert_int_equal(rank_after(&a, 1, 4, 4.4F), 2);
}

TEST(in_a_fast_channel_the_rank_follows_a_small_gain_that_lasts_and_a_sudden_change)
{
    ltea_ageing a = aged_in(true);
    assert_float_equal(a.forgotten, 1, 0.15);
    assert_int_equal(rank_after(&a, 50, 4, 3.9F), 1);
    assert_int_equal(rank_after(&a, 1, 4, 4.8F), 1);
    assert_int_equal(rank_after(&a, 200, 4, 4.1F), 2);
    assert_int_equal(rank_after(&a, 1, 1.5F, 1), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_outer_loop_rides_out_rare_fades_and_backs_off_from_common_ones),
        CASE(a_sudden_change_of_a_still_channel_is_believed_at_once),
        CASE(in_a_fast_channel_the_last_measurement_does_not_matter),
        CASE(a_second_codeword_counts_with_what_its_report_can_state),
        CASE(the_delay_spread_is_that_of_the_paths),
        CASE(in_a_slow_channel_the_rank_follows_each_clear_gain),
        CASE(in_a_fast_channel_the_rank_follows_a_small_gain_that_lasts_and_a_sudden_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
