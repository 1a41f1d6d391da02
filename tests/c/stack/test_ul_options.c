/* The uplink's options in a running cell, and their change. */
#include "procedures/ul_dci.h"
#include "ul_cell.h"

static void assert_all_arrived(test_cell *c)
{
    drain(c);
    for (const test_ue *ue = c->ues; ue < c->ues + c->s.ues; ue++) {
        assert_true(ue->made > 10);
        assert_int_equal(ue->delivered, ue->made);
    }
    assert_int_equal(c->overlaps, 0);
}

TEST(delta_follows_the_rule_for_the_ues_that_can_share)
{
    static const struct {
        ltea_ul_options options;
        int ports, antennas, delta;
    } CASES[] = {
        {{.shift_mode = LTEA_SHIFTS_SHIFT}, 2, 2, 3},
        {{.shift_mode = LTEA_SHIFTS_SHIFT}, 2, 8, 1},
        {{.shift_mode = LTEA_SHIFTS_SHIFT}, 4, 4, 1},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .layers_first = true}, 4, 4, 3},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .layers_first = true, .cs_min = 4}, 2, 4, 4},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .mu = LTEA_UL_MU_NEVER}, 2, 4, 6},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .layers_first = true, .per_antenna = true}, 4, 2, 3},
        {{.shift_mode = LTEA_SHIFTS_SHIFT, .delta = 5}, 4, 4, 5},
        {{.shift_mode = LTEA_SHIFTS_OCC_FIRST}, 4, 4, 3},
        {{.shift_mode = LTEA_SHIFTS_OCC_FIRST, .hopping = true}, 4, 4, 1},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        assert_works(ltea_ul_options_check(&CASES[i].options, CASES[i].antennas, &error));
        assert_int_equal(ltea_ul_delta_for(&CASES[i].options, CASES[i].ports, CASES[i].antennas),
                         CASES[i].delta);
    }
    const ltea_ul_options six = {.shift_mode = LTEA_SHIFTS_SHIFT, .delta = 6, .diversity = true};
    assert_refused(ltea_ul_options_check(&six, 2, &error),
                   "delta is 6, which gives uplink ports 1 and 3 one DM-RS");
}

TEST(each_antenna_can_have_a_dmrs)
{
    for (int i = 0; i < 4; i++) {
        const int ports = i < 2 ? 2 : 4;
        const bool diversity = i % 2;
        test_cell *c =
            make_cell((scenario){6, 2, 0, 1, ports, 8, .snr_db = 25, .downlink = 0.5,
                                 .options = {.per_antenna = !diversity, .diversity = diversity}});
        load_all(c, ENDLESS);
        run(c, 80);
        const ltea_uplink_grant *g = &c->ues->sent.grant;
        assert_true(c->ues->sent.pusch && g->diversity == diversity && g->layers == 2 - diversity);
        assert_int_equal(ltea_uplink_pilots_of(g).count, ports);
        assert_all_arrived(c);
        assert_feedback_is_right(c->ues);
        free_cell(c);
    }
}

TEST(hopping_ues_keep_clear_of_each_other_and_of_prach)
{
    for (int ports = 1; ports <= 2; ports++) {
        test_cell *c = make_cell((scenario){15, 2, 0, 3, ports, 8, "EPA5", 20, .downlink = 0.5,
                                            .options = {.hopping = true}});
        load_all(c, ENDLESS);
        for (int i = 0; i < 80; i++) {
            step(c);
            assert_true(!c->ues->sent.pusch || c->ues->sent.grant.hopping == LTEA_HOP_PATTERN);
        }
        assert_all_arrived(c);
        free_cell(c);
    }
}

static float energy_of(const test_cell *c, int port)
{
    float energy = 0;
    for (int n = 0; n < ltea_subframe_samples(&c->cell) / 2; n++) /* which has no SRS */
        energy += power_of(c->sent[port][n]);
    return energy;
}

TEST(acks_come_on_configured_resources_and_on_two_ports)
{
    for (int i = 1; i < 8; i++) {
        const ltea_ul_options options = {
            .configured_ack = i & 1, .sortd = i & 2, .pucch_estimator = i % 3};
        test_cell *c = make_cell((scenario){15, 1, 0, 3, 2, 8, .snr_db = 15, .downlink = 0.7,
                                            .pucch = {i & 4 ? "ack18" : NULL, "cqi_spaced"},
                                            .options = options});
        const ltea_ul_dedicated last = dedicated_of(c, 2);
        assert_true(last.has_ack_resource == options.configured_ack &&
                    last.ack_p1.on == options.sortd);
        for (int n = 0; n < 40; n++) {
            step(c);
            const test_ue *ue = &c->ues[2];
            if (ue->sent.pucch && !ue->heard.has_report && ue->heard.ack_bits && c->tti % 5 < 3)
                assert_float_equal(energy_of(c, 1) / energy_of(c, 0), options.sortd, 0.05);
        }
        load_all(c, 200);
        run(c, 30);
        for (const test_ue *ue = c->ues; ue < c->ues + 3; ue++) {
            assert_feedback_is_right(ue);
            assert_true(ue->delivered > 0); /* so its SR was heard */
        }
        free_cell(c);
    }
}

TEST(a_configured_ack_does_not_depend_on_the_cce)
{
    test_cell *c =
        make_cell((scenario){6, .snr_db = 15, .downlink = 1, .options = {.configured_ack = true}});
    for (int i = 0; i < 40; i++) {
        step(c);
        c->ues->pdschs[(c->tti - 1 + c->delay) % RING].first_cce ^= 1; /* at the UE alone */
    }
    assert_feedback_is_right(c->ues);
    free_cell(c);
}

TEST(the_search_counts_the_shifts_in_use)
{
    test_cell *c = make_cell((scenario){15, 2, .ues = 3, .snr_db = 15, .downlink = 0.5,
                                        .options = {.pucch_search = true}});
    int sent = 0, found = 0;
    for (int i = 0; i < 100; i++) {
        step(c);
        sent += c->ues[0].sent.pucch + c->ues[1].sent.pucch + c->ues[2].sent.pucch;
        found += ltea_ul_receiver_shifts_in_use(c->receiver);
    }
    assert_in_range(found, 0.95 * sent, 1.1 * sent);
    free_cell(c);
}

static int urgent_subframes(test_cell *c, int subframes)
{
    int count = 0;
    for (int i = 0; i < subframes; i++, step(c))
        count += ltea_ul_scheduler_urgent(c->receiver, c->tti + c->delay);
    return count;
}

TEST(a_failed_block_that_prach_has_displaced_is_urgent)
{
    test_cell *c = make_cell((scenario){6, .snr_db = 30});
    load_all(c, ENDLESS);
    assert_int_equal(urgent_subframes(c, 60), 0);
    c->ues->gain_db = -30;
    c->s.most_dcis = -1;
    assert_true(urgent_subframes(c, 50) > 0);
    assert_int_equal(urgent_subframes(c, 20), 0); /* all have had their last turn */
    free_cell(c);
}

/* Changes the cell at the base station for the next subframe to be granted, and waits for that. */
static void change_cell(test_cell *c, const char *ack, const char *cqi)
{
    c->cell.cyclic_shift = (c->cell.cyclic_shift + 3) % 8;
    c->cell.pucch_scheme = (ltea_pucch_scheme){0};
    assert_works(ltea_pucch_scheme_preset(ack, &c->cell.pucch_scheme, &error));
    assert_works(ltea_pucch_scheme_preset(cqi, &c->cell.pucch_scheme, &error));
    c->s.options.comb = !c->s.options.comb;
    const ltea_ul_common before = c->common;
    assert_works(ltea_ul_common_follow(&c->cell, &c->common, &error));
    const ltea_ul_common after = c->common;
    assert_works(
        ltea_ul_receiver_change(c->receiver, c->tti + 2 * c->delay, &c->cell, &after, &error));
    c->common = before;
    run(c, 2 * c->delay);
    c->common = after;
}

static void change_ue(test_cell *c, int index)
{
    const ltea_ul_dedicated config = dedicated_of(c, index);
    assert_works(
        ltea_ul_transmitter_change(c->ues[index].transmitter, &c->cell, &c->common, &error));
    assert_works(ltea_ul_transmitter_configure(c->ues[index].transmitter, &config, &error));
}

static void change_at_base_station(test_cell *c, int index)
{
    const ltea_ul_dedicated config = dedicated_of(c, index);
    assert_works(ltea_ul_receiver_set_ue(c->receiver, &config, &error));
}

TEST(n1_comb_and_pucch_change_without_a_lost_ack_or_block)
{
    static const char *const SCHEMES[][2] = {
        {"ack18", "cqi_spaced"}, {"ack12", "cqi_two_pilots"}, {"lte", "lte"}};
    test_cell *c =
        make_cell((scenario){25, 2, .ues = 3, .snr_db = 30, .downlink = 0.7, .apart = true});
    c->ues[0].backlog = c->ues[1].backlog = ENDLESS; /* and the third stays on PUCCH */
    run(c, 50);
    for (int i = 0; i < COUNT(SCHEMES); i++) {
        change_cell(c, SCHEMES[i][0], SCHEMES[i][1]);
        assert_int_equal(c->common.prach.frequency_offset, 1 + (i == 1));
        for (int index = 0; index < 3; index++) {
            change_ue(c, index);
            change_at_base_station(c, index);
        }
        run(c, 24);
        assert_true(c->ues->heard.partners > 0);
    }
    drain(c);
    for (const test_ue *ue = c->ues; ue < c->ues + 3; ue++) {
        assert_true(ue->delivered == ue->made && ue->silent == 0);
        assert_int_equal(ue->missed_acks + ue->wrong_acks, 0);
    }
    assert_int_equal(c->overlaps, 0);
    free_cell(c);
}

TEST(a_ue_that_is_late_for_a_change_is_still_heard)
{
    test_cell *c = make_cell((scenario){6, 2, .ues = 2, .snr_db = 30, .apart = true});
    load_all(c, ENDLESS);
    run(c, 50);
    ltea_ul_dedicated in_doubt = dedicated_of(c, 1);
    in_doubt.fall_back = true;
    assert_works(ltea_ul_receiver_set_ue(c->receiver, &in_doubt, &error));
    run(c, 20);
    change_cell(c, "lte", "lte");
    change_ue(c, 0);
    change_at_base_station(c, 0);
    run(c, 60);
    change_ue(c, 1); /* which the base station learns only from its answer */
    run(c, 60);
    change_at_base_station(c, 1);
    run(c, 30);
    assert_true(c->ues[1].silent == 0 && c->ues[1].heard.partners > 0);
    assert_all_arrived(c);
    free_cell(c);
}

static ltea_uplink_grant through_dci(const ltea_cell *cell, const ltea_uplink_grant *g)
{
    const ltea_ue_config ue = {g->rnti, 1, g->ports, .category = 0};
    uint8_t bits[LTEA_MAX_DCI_BITS];
    ltea_dci dci;
    ltea_uplink_grant read;
    assert_works(ltea_ul_dci_write(cell, g, &dci, &error));
    assert_works(ltea_dci_pack(cell, &ue, &dci, bits, &error) > 0);
    assert_works(ltea_dci_unpack(cell, &ue, dci.format, bits, &dci, &error));
    assert_works(ltea_ul_dci_to_grant(cell, g->ports, &dci, &read, &error));
    ltea_ul_grant_configure(g, &read);
    return read;
}

TEST(a_dci_holds_the_hop_and_the_first_shift_or_says_why_not)
{
    ltea_cell cell = ltea_cell_default();
    ltea_uplink_grant g = ltea_uplink_grant_default();
    ltea_dci dci;
    cell.n_prb = 50;
    g.shift_mode = LTEA_SHIFTS_SHIFT;
    g.first_shift = 10;
    g.prb_start = 14;
    for (g.hopping = LTEA_HOP_PATTERN; g.hopping >= 0; g.hopping--) {
        const ltea_uplink_grant read = through_dci(&cell, &g);
        assert_true(read.hopping == g.hopping && read.prb_start == 14 && read.n_prb == 6);
        assert_true(read.cs_field == 6 && ltea_uplink_pilots_of(&read).shift[0] == 10);
    }
    g.hopping = LTEA_HOP_PATTERN;
    g.n_prb = 12;
    assert_refused(ltea_ul_dci_write(&cell, &g, &dci, &error),
                   "n_prb is 12; in a cell of 50 PRB, DCI 0 lets up to 10 hop");
    g.ports = 2;
    g.diversity = true;
    assert_true(through_dci(&cell, &g).diversity && through_dci(&cell, &g).hopping);
    g.first_shift = 5;
    assert_refused(ltea_ul_dci_write(&cell, &g, &dci, &error),
                   "first_shift is 5; a DCI can hold 0, 2, 3, 4, 6, 8, 9 or 10");
    g.mcs[0] = 0;
    assert_refused(ltea_ul_dci_write(&cell, &g, &dci, &error),
                   "MCS 0 on 12 PRB disables a transport block in DCI 4");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(delta_follows_the_rule_for_the_ues_that_can_share),
        CASE(each_antenna_can_have_a_dmrs),
        CASE(hopping_ues_keep_clear_of_each_other_and_of_prach),
        CASE(acks_come_on_configured_resources_and_on_two_ports),
        CASE(a_configured_ack_does_not_depend_on_the_cce),
        CASE(the_search_counts_the_shifts_in_use),
        CASE(a_failed_block_that_prach_has_displaced_is_urgent),
        CASE(n1_comb_and_pucch_change_without_a_lost_ack_or_block),
        CASE(a_ue_that_is_late_for_a_change_is_still_heard),
        CASE(a_dci_holds_the_hop_and_the_first_shift_or_says_why_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
