/* The monitor against a whole connection of our own base station and UE. */
#include "recorded_network.h"

enum { MS = 300, LAST = MS - 8 };

static const ltea_ue_config NAMED[] = {{.rnti = FIRST_RNTI, .mode = LTEA_AUTO},
                                       {.rnti = FIRST_RNTI + 1, .mode = LTEA_AUTO}};

static void record(ltea_enb_config enb, ltea_air_config air, int end, int ms)
{
    network *n = network_create(enb, (ltea_ue_settings){0}, air);
    start_recording(n, end, ms);
    assert_true(await_connections(n, n->air_config.ues, ms - 100) >= 0);
    set_flows(n, 3);
    run_ms(n, ms - n->ms);
    network_destroy(n);
}

static void assert_whole_connection(int last)
{
    assert_int_equal(missed_blocks(LTEA_DOWNLINK, FIRST_RNTI, 0, last), 0);
    assert_int_equal(missed_blocks(LTEA_UPLINK, FIRST_RNTI, 0, last), 0);
    assert_int_equal(found.events[LTEA_MONITOR_PRACH], found.events[LTEA_MONITOR_RAR]);
    assert_int_equal(found.preamble, found.answered);
    assert_true(found.msg3 > 0 && found.requests > 0 && found.reports > 10 && found.acks > 50);
    assert_non_null(strstr(found.messages, "RRCConnectionReconfigurationComplete;"));
    assert_string_equal(found.notes, "");
}

TEST(beside_the_ue_the_uplink_is_early_and_off_its_carrier)
{
    const double km = 12, ppm = 3;
    record((ltea_enb_config){.n_prb = 6, .tx_antennas = 2, .rate = 2.3e6},
           (ltea_air_config){.channel = "EVA30", .snr_db = 15, .ue = {{1, 2, km, ppm, NULL, 0}}}, 0,
           MS);
    run_monitor(NAMED, 1, 0);
    assert_whole_connection(LAST);
    assert_true(found.combined[LTEA_DOWNLINK] > 0 && found.combined[LTEA_UPLINK] > 0);
    assert_true(found.ranks > 10);
    assert_float_equal(1e6 * found.delay, -2 * km / 0.2998, 2);
    assert_float_equal(found.frequency, -2655 * ppm, 100);

    /* Without its name, a UE shows its preamble and its response, and nothing more. */
    run_monitor(NULL, 0, 0);
    assert_int_equal(found.events[LTEA_MONITOR_PRACH], 1);
    assert_int_equal(found.events[LTEA_MONITOR_RAR], 1);
    assert_int_equal(found.preamble, found.answered);
    for (int i = 0; i < found.blocks.count; i++)
        assert_int_equal(found.blocks.all[i].rnti, LTEA_SI_RNTI);
    assert_int_equal(found.events[LTEA_MONITOR_PUSCH] + found.events[LTEA_MONITOR_PUCCH], 0);
}

TEST(a_hopping_pusch_with_reports_is_read_even_from_the_middle)
{
    enum { LONGER = 360, FROM = 215 };
    ltea_enb_schemes schemes = ltea_enb_schemes_default();
    schemes.slot_hopping = schemes.subbands = true;
    record((ltea_enb_config){.n_prb = 15, .tx_antennas = 2, .schemes = &schemes},
           (ltea_air_config){.snr_db = 25, .ue = {{.rx_antennas = 2, .distance_km = 9}}}, 0,
           LONGER);
    run_monitor(NAMED, 1, 0);
    assert_whole_connection(LONGER - 8);

    /* SIB2 comes later, and the UCI's sizes and offsets are never told. */
    run_monitor(NAMED, 1, FROM);
    assert_int_equal(missed_blocks(LTEA_DOWNLINK, FIRST_RNTI, FROM + 10, LONGER - 8), 0);
    assert_int_equal(missed_blocks(LTEA_UPLINK, FIRST_RNTI, FROM + 15, LONGER - 8), 0);
    assert_true(found.acks > 20);
    assert_int_equal(found.reports + found.requests, 0);
    assert_non_null(strstr(found.notes, "its setup was not heard"));
}

static void assert_no_uplink_is_found(void)
{
    run_monitor(NAMED, 1, 0);
    assert_int_equal(missed_blocks(LTEA_DOWNLINK, FIRST_RNTI, 0, LAST), 0);
    assert_int_equal(found.events[LTEA_MONITOR_PRACH] + found.events[LTEA_MONITOR_PUCCH], 0);
    assert_true(found.events[LTEA_MONITOR_PUSCH] > 50);
    assert_int_equal(found.acks + found.msg3, 0);
}

TEST(an_uplink_of_noise_or_of_no_numbers_gives_nothing)
{
    record((ltea_enb_config){.n_prb = 6}, (ltea_air_config){.snr_db = 20}, LTEA_AIR_ENB, MS);
    const ltea_recording *uplink = &recorded.streams[LTEA_UPLINK];
    ltea_cf *samples = (ltea_cf *)uplink->antenna[0];
    memcpy(samples, random_values(uplink->count), uplink->count * sizeof *samples);
    assert_no_uplink_is_found();
    for (int i = 0; i < uplink->count; i++)
        samples[i] = i % 5000 ? 0 : NAN;
    assert_no_uplink_is_found();
}

TEST(two_ues_of_two_antennas_are_followed_beside_the_base_station)
{
    const ltea_air_ue ue = {.tx_antennas = 2, .rx_antennas = 2, .distance_km = 2};
    record((ltea_enb_config){.n_prb = 6, .tx_antennas = 2, .rx_antennas = 4, .mode = 9},
           (ltea_air_config){.channel = "EPA5", .snr_db = 22, .ues = 2, .ue = {ue, ue}},
           LTEA_AIR_ENB, MS);
    run_monitor(NAMED, 2, 0);
    assert_whole_connection(LAST);
    assert_int_equal(missed_blocks(LTEA_UPLINK, FIRST_RNTI + 1, 0, LAST), 0);
    assert_float_equal(1e6 * found.delay, 0, 1);
}

TEST(a_relaxed_timing_and_a_long_preamble_are_followed)
{
    enum { LONGER = 420 };
    record((ltea_enb_config){.n_prb = 6, .range_km = 50, .harq_delay = 12},
           (ltea_air_config){.channel = "EVA70", .snr_db = 16, .ue = {{.distance_km = 40}}},
           LTEA_AIR_ENB, LONGER);
    run_monitor(NAMED, 1, 0);
    assert_whole_connection(LONGER - 16);
    assert_true(found.combined[LTEA_UPLINK] > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(beside_the_ue_the_uplink_is_early_and_off_its_carrier),
        cmocka_unit_test(a_hopping_pusch_with_reports_is_read_even_from_the_middle),
        CASE(an_uplink_of_noise_or_of_no_numbers_gives_nothing),
        cmocka_unit_test(two_ues_of_two_antennas_are_followed_beside_the_base_station),
        cmocka_unit_test(a_relaxed_timing_and_a_long_preamble_are_followed),
    };
    return cmocka_run_group_tests(tests, NULL, free_recording);
}
