/* Whole connections between ltea_enb and ltea_ue, through samples alone. */
#include "../support.h"
#include "channel/random.h"
#include "network.h"
#include "stack/enb/state.h"

enum { CONNECT_MS = 1000, RETURN_MS = 1500 };

/* Six PRB at 30 dB, with as many antennas at each UE as at the base station. */
static network *cell_of(ltea_enb_config enb, int ues, ltea_air_ue ue)
{
    ltea_air_config air = {.snr_db = 30, .ues = ues};
    enb.n_prb = 6;
    ue.tx_antennas = ue.rx_antennas = enb.tx_antennas;
    for (int i = 0; i < ues; i++)
        air.ue[i] = ue;
    return network_create(enb, (ltea_ue_settings){0}, air);
}

static network *connected_cell(ltea_enb_config enb, int ues, ltea_air_ue ue)
{
    network *n = cell_of(enb, ues, ue);
    assert_in_range(await_connections(n, ues, CONNECT_MS), 0, CONNECT_MS);
    return n;
}

static void assert_all_arrive(network *n, int ms)
{
    set_flows(n, 8 * n->air_config.ues);
    run_ms(n, ms);
    set_flows(n, 0);
    run_ms(n, 10 * ltea_enb_config_of(n->enb)->harq_delay + 20);
    for (int i = 0; i < 2 * n->air_config.ues; i++) {
        const flow *f = &n->flows[i / 2][i % 2];
        assert_true(f->sent > 0);
        assert_int_equal(f->delivered, f->sent);
        assert_int_equal(f->wrong, 0);
    }
}

/* The time until datagrams flow both ways again. */
static int await_data(network *n, int ue)
{
    const int from = n->ms;
    while (n->ms < from + 2 * RETURN_MS &&
           (n->flows[ue][0].last_ms <= from || n->flows[ue][1].last_ms <= from))
        run_ms(n, 1);
    return n->ms - from;
}

TEST(a_far_ue_with_a_poor_oscillator_gets_its_round_trip_as_advance)
{
    network *n = connected_cell((ltea_enb_config){.tx_antennas = 2, .range_km = 30, .rate = 2e6}, 1,
                                (ltea_air_ue){.distance_km = 30, .ppm = -20});
    const double round_trip_us = 2 * 30e3 / 299.792458;
    assert_float_equal(n->stations[0].last[LTEA_EVENT_CONNECTED].timing_advance_us, round_trip_us,
                       0.3);
    /* A slow oscillator sees the carrier too high. */
    assert_float_equal(n->stations[1].last[LTEA_EVENT_CELL].frequency_hz, 20 * 2655, 100);
    assert_all_arrive(n, 50);
    network_destroy(n);
}

TEST(each_mode_fills_the_layers_that_it_has)
{
    /* Antennas, mode, and the downlink's layers. */
    static const int CASES[][3] = {{1, 1, 1}, {2, 2, 1}, {2, 3, 2}, {4, 4, 4}, {2, 9, 2}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const int antennas = CASES[i][0], layers[] = {CASES[i][2], antennas};
        network *n = connected_cell((ltea_enb_config){.tx_antennas = antennas, .mode = CASES[i][1]},
                                    1, (ltea_air_ue){0});
        assert_int_equal(n->stations[1].last[LTEA_EVENT_CONFIG].mode, CASES[i][1]);
        set_flows(n, -1);
        run_ms(n, 50);
        const ltea_station_status before = ltea_enb_status(n->enb);
        run_ms(n, 40);
        const ltea_station_status after = ltea_enb_status(n->enb);
        for (int d = 0; d < 2; d++) {
            const uint64_t grants = after.traffic[d].grants - before.traffic[d].grants;
            /* Six PRB have few CCEs, for which the two directions compete. */
            assert_in_range(grants, 20, 40);
            /* Beside PSS and SSS there is no DM-RS, and mode 9 falls back to one layer. */
            assert_in_range(after.traffic[d].layers - before.traffic[d].layers,
                            grants * layers[d] * 9 / 10, grants * layers[d]);
            /* Half of the 4392 bits that one layer of six PRB can carry. */
            assert_true(after.traffic[d].block_bits - before.traffic[d].block_bits >
                        grants * 2196 * layers[d]);
            assert_int_equal(n->flows[0][d].wrong, 0);
        }
        network_destroy(n);
    }
}

TEST(the_ue_learns_a_relaxed_timing_from_the_cell)
{
    network *n = connected_cell((ltea_enb_config){.harq_delay = 13}, 1, (ltea_air_ue){0});
    assert_all_arrive(n, 50);
    network_destroy(n);
}

static int first_preamble(uint64_t identity)
{
    ltea_random random = ltea_random_make(identity, 0);
    return (int)(64 * ltea_random_uniform(&random));
}

TEST(four_ues_with_one_preamble_resolve_their_contention)
{
    network *n = cell_of((ltea_enb_config){0}, 4, (ltea_air_ue){0});
    uint64_t identity = 0;
    for (int ue = 1; ue < 4; ue++) {
        while (first_preamble(++identity) != first_preamble(0))
            ;
        ltea_ue_destroy(n->ues[ue]);
        n->ue_settings[ue].identity = identity;
        start_end(n, ue);
    }
    assert_in_range(await_connections(n, 4, CONNECT_MS), 0, CONNECT_MS);
    assert_int_equal(1 << n->ports[0] | 1 << n->ports[1] | 1 << n->ports[2] | 1 << n->ports[3], 15);
    assert_all_arrive(n, 64);
    network_destroy(n);
}

TEST(a_ninth_ue_is_rejected)
{
    network *n = connected_cell((ltea_enb_config){0}, LTEA_MAX_UES, (ltea_air_ue){0});
    /* To the base station, UE 0 is still there when it comes back as another. */
    stop_end(n, 0);
    n->ue_settings[0].identity = 99;
    restart_end(n, 0);
    run_ms(n, 200);
    assert_int_equal(n->stations[0].events[LTEA_EVENT_REJECTED], 1);
    assert_int_equal(n->stations[1].events[LTEA_EVENT_REJECTED], 1);
    assert_string_equal(ltea_ue_status(n->ues[0]).state, "waiting");
    network_destroy(n);
}

TEST(commands_follow_an_uplink_that_slips)
{
    network *n = connected_cell((ltea_enb_config){0}, 1, (ltea_air_ue){.distance_km = 1});
    const double before = ltea_ue_status(n->ues[0]).connection[0].timing_advance_us;
    const ltea_cf silence[4] = {0};
    ltea_air_put(n->air, 0, (const ltea_cf *[]){silence}, COUNT(silence));
    assert_all_arrive(n, 100);
    assert_float_equal(ltea_ue_status(n->ues[0]).connection[0].timing_advance_us - before,
                       COUNT(silence) / 1.92, 0.53);
    network_destroy(n);
}

TEST(data_return_after_an_outage_and_what_it_took_is_counted)
{
    static const int OUTAGES_MS[] = {40, 200, 800};
    network *n = connected_cell((ltea_enb_config){0}, 1, (ltea_air_ue){0});
    set_flows(n, 4);
    for (int i = 0; i < COUNT(OUTAGES_MS); i++) {
        run_ms(n, 30);
        ltea_air_set_loss(n->air, 0, INFINITY, NULL);
        run_ms(n, OUTAGES_MS[i]);
        ltea_air_set_loss(n->air, 0, 0, NULL);
        assert_in_range(await_data(n, 0), 0, RETURN_MS);
        assert_int_equal(n->stations[0].events[LTEA_EVENT_RELEASED], i);
        assert_int_equal(n->stations[1].events[LTEA_EVENT_RELEASED], i);
    }
    set_flows(n, 0);
    run_ms(n, 80);
    for (int d = 0; d < 2; d++) {
        const ltea_traffic enb = ltea_enb_status(n->enb).traffic[d];
        const ltea_traffic ue = ltea_ue_status(n->ues[0]).traffic[d];
        const int missing = (int)n->flows[0][d].sent - n->flows[0][d].delivered;
        assert_true(missing > 0);
        /* A datagram whose ACK the outage took is counted, though it arrived. */
        assert_in_range(enb.dropped + enb.lost + ue.dropped + ue.lost, missing, missing + 8);
        assert_int_equal(n->flows[0][d].wrong, 0);
    }
    network_destroy(n);
}

TEST(a_gap_just_after_the_cell_is_found_does_not_lose_it)
{
    network *n = cell_of((ltea_enb_config){0}, 1, (ltea_air_ue){.ppm = 10});
    while (strcmp(ltea_ue_status(n->ues[0]).state, "searching") == 0 && n->ms < CONNECT_MS)
        run_ms(n, 1);
    run_ms(n, 10);
    ltea_air_set_loss(n->air, 0, INFINITY, NULL);
    run_ms(n, 300);
    assert_string_equal(ltea_ue_status(n->ues[0]).state, "reading");
    ltea_air_set_loss(n->air, 0, 0, NULL);
    assert_in_range(await_connections(n, 1, CONNECT_MS), 0, 200);
    network_destroy(n);
}

TEST(either_end_may_restart_and_a_ue_keeps_its_port)
{
    network *n = connected_cell((ltea_enb_config){0}, 2, (ltea_air_ue){0});
    const int second = n->ports[1];
    set_flows(n, 10);
    /* Both ports fall free, and the one that returns first takes its own and not the lowest. */
    stop_end(n, 0);
    stop_end(n, 1);
    assert_in_range(await_connections(n, 0, RETURN_MS), 0, RETURN_MS);
    restart_end(n, second == 1);
    assert_in_range(await_data(n, second == 1), 0, RETURN_MS);
    assert_int_equal(n->ports[second == 1], 1);

    stop_end(n, LTEA_AIR_ENB);
    n->enb_config.cell_id = 301;
    n->enb_config.harq_delay = 6;
    restart_end(n, LTEA_AIR_ENB);
    run_ms(n, 10);
    assert_in_range(await_data(n, second == 1), 0, RETURN_MS);
    network_destroy(n);
}

TEST(a_release_reaches_the_ue_which_then_returns)
{
    network *n = connected_cell((ltea_enb_config){0}, 1, (ltea_air_ue){0});
    ltea_enb_release(n->enb, 0);
    assert_in_range(await_connections(n, 0, 100), 1, 60);
    run_ms(n, 70);
    assert_int_equal(n->stations[1].events[LTEA_EVENT_RELEASED], 1);
    assert_int_equal(ltea_ue_room(n->ues[0]), 0);
    assert_false(ltea_ue_send(n->ues[0], (const uint8_t *)"x", 1, NULL));
    assert_int_equal(ltea_ue_status(n->ues[0]).traffic[LTEA_UPLINK].dropped, 1);
    assert_in_range(await_connections(n, 1, CONNECT_MS), 0, CONNECT_MS);
    network_destroy(n);
}

/* Has the base station read a Msg3 with only a C-RNTI and a BSR, from a UE of that advance. */
static void send_msg3_of(network *n, int rnti, int advance_steps)
{
    uint8_t bytes[7];
    const ltea_mac_pdu pdu = {
        .control = {.c_rnti = rnti, .bsr = LTEA_BSR_SHORT, .buffer_size = {20}}};
    ue_context *temporary = ltea_enb_admit(n->enb, advance_steps);
    assert_works(ltea_mac_pdu_write(&pdu, LTEA_UPLINK, bytes, sizeof bytes, &error));
    ltea_enb_read_msg3(temporary, &(ltea_ul_block){bytes, sizeof bytes, 1, n->enb->now});
    assert_int_equal(temporary->state, UE_NONE);
}

/* TS 36.321 5.1.5. Our UE makes a new connection instead, but other UEs do this. */
TEST(a_msg3_with_a_c_rnti_resumes_that_connection_by_a_grant)
{
    network *n = connected_cell((ltea_enb_config){0}, 1, (ltea_air_ue){0});
    const station *base = &n->stations[0];
    const int rnti = base->last[LTEA_EVENT_CONNECTED].rnti;
    run_ms(n, 25); /* until the set-up's grants have passed, and before the first poll */
    const int notices = base->events[LTEA_EVENT_NOTICE];
    const uint64_t grants = ltea_ue_status(n->ues[0]).traffic[LTEA_UPLINK].grants;
    send_msg3_of(n, rnti + 7, 1);
    assert_int_equal(base->events[LTEA_EVENT_NOTICE], notices + 1);
    run_ms(n, 12);
    assert_int_equal(ltea_ue_status(n->ues[0]).traffic[LTEA_UPLINK].grants, grants);

    send_msg3_of(n, rnti, 1);
    assert_float_equal(ltea_enb_status(n->enb).connection[0].timing_advance_us, 16 / 30.72, 1e-3);
    run_ms(n, 12);
    assert_true(ltea_ue_status(n->ues[0]).traffic[LTEA_UPLINK].grants > grants);
    assert_all_arrive(n, 30);
    assert_int_equal(base->events[LTEA_EVENT_CONNECTED], 1);
    assert_int_equal(base->events[LTEA_EVENT_RELEASED], 0);
    network_destroy(n);
}

TEST(bad_settings_are_named)
{
    ltea_error cause;
    const struct {
        ltea_enb_config config;
        const char *word;
    } CELLS[] = {
        {{.n_prb = 30}, "n_prb"}, {{.tx_antennas = 3}, "antennas"},  {{.mode = 4}, "mode 4"},
        {{.mode = 7}, "mode"},    {{.range_km = 101}, "range"},      {{.range_km = NAN}, "range"},
        {{.rate = 2e6}, "rate"},  {{.harq_delay = 3}, "harq_delay"}, {{.plmn = "1-1"}, "1-1"},
        {{.ports = 9}, "ports"},  {{.rx_antennas = 9}, "antenna"}};
    for (int i = 0; i < COUNT(CELLS); i++) {
        assert_null(ltea_enb_create(&CELLS[i].config, &cause));
        assert_non_null(strstr(cause.message, CELLS[i].word));
    }
    const struct {
        ltea_ue_settings settings;
        const char *word;
    } UES[] = {{{.rate = 0}, "rate"},
               {{2e6, .tx_antennas = 3}, "antennas"},
               {{2e6, .category = 9}, "category"},
               {{2e6, .identity = 1ULL << 40}, "identity"}};
    for (int i = 0; i < COUNT(UES); i++) {
        assert_null(ltea_ue_create(&UES[i].settings, &cause));
        assert_non_null(strstr(cause.message, UES[i].word));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_far_ue_with_a_poor_oscillator_gets_its_round_trip_as_advance),
        cmocka_unit_test(each_mode_fills_the_layers_that_it_has),
        cmocka_unit_test(the_ue_learns_a_relaxed_timing_from_the_cell),
        cmocka_unit_test(four_ues_with_one_preamble_resolve_their_contention),
        cmocka_unit_test(a_ninth_ue_is_rejected),
        cmocka_unit_test(commands_follow_an_uplink_that_slips),
        cmocka_unit_test(data_return_after_an_outage_and_what_it_took_is_counted),
        cmocka_unit_test(a_gap_just_after_the_cell_is_found_does_not_lose_it),
        cmocka_unit_test(either_end_may_restart_and_a_ue_keeps_its_port),
        cmocka_unit_test(a_release_reaches_the_ue_which_then_returns),
        cmocka_unit_test(a_msg3_with_a_c_rnti_resumes_that_connection_by_a_grant),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
