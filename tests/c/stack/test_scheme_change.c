/* A change of the schemes under load, with a message that comes in time and one that does not. */
#include "../support.h"
#include "network.h"
#include "stack/enb/state.h"

enum { CONNECT_MS = 1000, LEAD_MS = 100 };

/* Two antennas at each end, and datagrams of a length and a rate that need both layers. */
static network *busy_cell(void)
{
    network *n = network_create(
        (ltea_enb_config){6, .tx_antennas = 2, .mode = 9}, (ltea_ue_settings){0},
        (ltea_air_config){.snr_db = 30, .ue = {{.tx_antennas = 2, .rx_antennas = 2}}});
    assert_in_range(await_connections(n, 1, CONNECT_MS), 0, CONNECT_MS);
    run_ms(n, 30);
    set_flows(n, 2);
    return n;
}

/* They differ from LTE's in the DCI's size, the DM-RS of both directions, PUCCH and the reports. */
static ltea_enb_schemes other_schemes(void)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    assert_works(ltea_pilot_layout_preset("dft", &s.pilot_layout, &error) &&
                 ltea_pilot_table_preset("joint24", &s.pilot_table, &error));
    ltea_pilot_table_fit(&s.pilot_layout, &s.pilot_table);
    s.report_mapping = LTEA_MAPPING_PER_LAYER;
    s.shift_mode = LTEA_SHIFTS_SHIFT;
    s.delta = 3;
    s.cyclic_shift = 5;
    s.comb = true;
    assert_works(ltea_pucch_scheme_preset("ack12", &s.pucch_scheme, &error));
    return s;
}

static const ltea_event *told(const network *n)
{
    return &n->stations[1].last[LTEA_EVENT_CONFIG];
}

static void assert_two_layers_flow(network *n)
{
    const ltea_station_status before = ltea_enb_status(n->enb);
    run_ms(n, 30);
    for (int direction = 0; direction < 2; direction++) {
        const ltea_traffic t = ltea_enb_status(n->enb).traffic[direction];
        const ltea_traffic *from = &before.traffic[direction];
        assert_true(2 * (t.layers - from->layers) > 3 * (t.grants - from->grants));
        assert_true(5 * (t.block_errors - from->block_errors) < t.blocks - from->blocks);
    }
}

static bool all_have_come(const network *n)
{
    for (int i = 0; i < 2 * n->air_config.ues; i++) {
        if (n->flows[i / 2][i % 2].next < n->flows[i / 2][i % 2].sent)
            return false;
    }
    return true;
}

static void assert_nothing_was_lost(network *n)
{
    set_flows(n, 0);
    for (int ms = 0; ms < 300 && !all_have_come(n); ms++)
        run_ms(n, 1);
    for (int i = 0; i < 2 * n->air_config.ues; i++) {
        assert_int_equal(n->flows[i / 2][i % 2].delivered, n->flows[i / 2][i % 2].sent);
        assert_int_equal(n->flows[i / 2][i % 2].wrong, 0);
    }
    assert_int_equal(n->stations[0].events[LTEA_EVENT_RELEASED], 0);
    assert_int_equal(n->stations[1].events[LTEA_EVENT_RELEASED], 0);
}

TEST(both_ends_change_in_one_subframe_and_lose_nothing)
{
    network *n = busy_cell();
    ltea_enb_schemes cycling = ltea_enb_schemes_default();
    cycling.cycling = true;
    const ltea_enb_schemes steps[] = {other_schemes(), cycling};
    for (int i = 0; i < COUNT(steps); i++) {
        const int64_t tti = ltea_enb_change_schemes(n->enb, &steps[i], &error);
        assert_int_equal(ltea_enb_change_schemes(n->enb, &steps[i], &error), -1);
        assert_non_null(strstr(error.message, "an earlier change"));
        run_ms(n, LEAD_MS + 20);
        assert_int_equal(n->stations[1].events[LTEA_EVENT_CONFIG], 2 + i);
        assert_int_equal(told(n)->tti % LTEA_TTI_PERIOD, tti % LTEA_TTI_PERIOD);
        assert_string_equal(told(n)->cell->pilot_table.name, steps[i].pilot_table.name);
        assert_int_equal(told(n)->delta, steps[i].delta);
        assert_two_layers_flow(n);
    }
    assert_nothing_was_lost(n);
    network_destroy(n);
}

TEST(a_message_that_comes_after_its_time_loses_nothing_either)
{
    network *n = busy_cell();
    ltea_enb *e = n->enb;
    const ltea_enb_schemes schemes = other_schemes();
    const int64_t tti = ltea_enb_change_schemes(e, &schemes, &error);
    /* The base station takes the message for sent, and we hold it back. */
    ue_context *ue = e->ues;
    ue->change =
        (scheme_change){CHANGE_SENT, 1, tti, ltea_enb_ue_config(e, &e->newest, ue->rnti, 0, 2, 8)};
    const rrc_message message = ltea_enb_change_message(ue);
    run_ms(n, LEAD_MS + 20);
    assert_int_equal(n->stations[1].events[LTEA_EVENT_CONFIG], 1);
    assert_works(ltea_enb_send_message(ue, message, &error));
    run_ms(n, 50);
    assert_string_equal(told(n)->cell->pilot_table.name, "joint24");
    assert_two_layers_flow(n);
    assert_nothing_was_lost(n);
    network_destroy(n);
}

TEST(a_ue_that_connects_after_a_change_has_the_new_schemes)
{
    network *n = network_create(
        (ltea_enb_config){6, .tx_antennas = 2, .mode = 9}, (ltea_ue_settings){0},
        (ltea_air_config){.snr_db = 30, .ue = {{.tx_antennas = 2, .rx_antennas = 2}}});
    ltea_enb_schemes schemes = other_schemes();
    assert_true(ltea_enb_change_schemes(n->enb, &schemes, &error) > 0);
    assert_in_range(await_connections(n, 1, CONNECT_MS), 0, CONNECT_MS);
    set_flows(n, 2);
    run_ms(n, 60);
    assert_string_equal(told(n)->cell->pilot_table.name, "joint24");
    assert_two_layers_flow(n);
    assert_nothing_was_lost(n);

    schemes.sortd = true;
    assert_int_equal(ltea_enb_change_schemes(n->enb, &schemes, &error), -1);
    assert_non_null(strstr(error.message, "cannot change in a cell that runs"));
    network_destroy(n);
}

/* Their CQI resources move onto each other's, and a fourth UE then finds the cell as it is now. */
TEST(several_ues_follow_a_change_of_pucch_there_and_back)
{
    network *n = network_create((ltea_enb_config){.n_prb = 6}, (ltea_ue_settings){0},
                                (ltea_air_config){.snr_db = 30, .ues = 4});
    stop_end(n, 3);
    assert_in_range(await_connections(n, 3, CONNECT_MS), 0, CONNECT_MS);
    ltea_enb_schemes steps[] = {ltea_enb_schemes_default(), ltea_enb_schemes_default()};
    assert_works(ltea_pucch_scheme_preset("ack12", &steps[0].pucch_scheme, &error) &&
                 ltea_pucch_scheme_preset("cqi_two_pilots", &steps[0].pucch_scheme, &error));
    steps[0].cyclic_shift = 2;
    set_flows(n, 30);
    for (int i = 0; i < COUNT(steps); i++) {
        assert_true(ltea_enb_change_schemes(n->enb, &steps[i], &error) > 0);
        run_ms(n, LEAD_MS + 20);
        if (i == 0)
            restart_end(n, 3);
        assert_in_range(await_connections(n, 4, CONNECT_MS), 0, CONNECT_MS);
        for (int ue = 0; ue < 4; ue++)
            assert_int_equal(n->told[ue].cell.pucch_scheme.ack.pilots,
                             steps[i].pucch_scheme.ack.pilots);
    }
    assert_nothing_was_lost(n);
    network_destroy(n);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_ends_change_in_one_subframe_and_lose_nothing),
        cmocka_unit_test(a_message_that_comes_after_its_time_loses_nothing_either),
        cmocka_unit_test(a_ue_that_connects_after_a_change_has_the_new_schemes),
        cmocka_unit_test(several_ues_follow_a_change_of_pucch_there_and_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
