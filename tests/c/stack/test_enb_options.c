/* The further options of ltea_enb_schemes through whole connections, with UEs that are told
 * nothing.
 */
#include "scheme_cell.h"

/* Two UEs of one antenna, and a base station of two. */
static network *pair_of(const ltea_enb_schemes *s)
{
    const ltea_enb_config config = {6, .tx_antennas = 2, .mode = 9, .schemes = s};
    network *n =
        network_create(config, (ltea_ue_settings){0}, (ltea_air_config){.snr_db = 30, .ues = 2});
    assert_in_range(await_connections(n, 2, CONNECT_MS), 0, CONNECT_MS);
    run_ms(n, WARM_UP_MS);
    return n;
}

static ltea_traffic assert_both_share(network *n, ltea_direction direction)
{
    const ltea_traffic t = load(n, direction);
    assert_in_range(t.mu_grants, t.grants / 2, t.grants);
    assert_in_range(t.block_errors, 0, t.blocks / 4);
    for (int ue = 0; ue < 2; ue++)
        assert_true(n->flows[ue][direction].delivered > 0 && n->flows[ue][direction].wrong == 0);
    return t;
}

TEST(two_ues_share_the_prbs_of_both_directions_unless_that_is_forbidden)
{
    ltea_enb_schemes s = with_pilots("joint15", "walsh");
    s.shift_mode = LTEA_SHIFTS_SHIFT;
    network *n = pair_of(&s);
    assert_both_share(n, LTEA_DOWNLINK);
    const ltea_traffic shared = assert_both_share(n, LTEA_UPLINK);
    assert_true(ltea_ue_status(n->ues[1]).traffic[LTEA_DOWNLINK].mu_grants > DATA_MS / 4);
    network_destroy(n);

    s.mu = LTEA_MU_NEVER;
    n = pair_of(&s);
    assert_int_equal(load(n, LTEA_DOWNLINK).mu_grants, 0);
    const ltea_traffic alone = load(n, LTEA_UPLINK);
    assert_int_equal(alone.mu_grants, 0);
    assert_true(2 * shared.block_bits > 3 * alone.block_bits);
    network_destroy(n);
}

TEST(two_ues_share_a_pilot_on_a_part_of_the_prbs)
{
    ltea_enb_schemes s = with_pilots("joint14_scid", "walsh");
    s.mu = LTEA_MU_ALWAYS;
    s.rules.non_orthogonal = s.rules.prefer_scid = true;
    s.overlap = 0.5F;
    network *n = pair_of(&s);
    assert_both_share(n, LTEA_DOWNLINK);
    const ltea_dl_scheduler *dl = n->enb->dl;
    for (int ms = 0; ms < 10 && (dl->count != 2 || !dl->assignments->grant.multi_user); ms++)
        run_ms(n, 1);
    ltea_pilot_row rows[2];
    int prbs[2];
    for (int i = 0; i < 2; i++) {
        const ltea_grant *grant = &dl->assignments[i].grant;
        assert_works(ltea_pilot_decode(&s.pilot_table, grant->pilot_index, &rows[i], &(unsigned){0},
                                       &error));
        prbs[i] = ltea_grant_prb_count(grant);
    }
    assert_true(rows[0].pilots[0] == rows[1].pilots[0] && rows[0].n_scid != rows[1].n_scid);
    assert_int_not_equal(prbs[0], prbs[1]);
    network_destroy(n);
}

TEST(the_dci_names_the_mappings_and_has_one_index_for_layers_and_mcs)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.layer_mappings.tables[0][3] = (ltea_layer_mapping){2, {3, 1}, 0};
    s.layer_mappings.data_in_dci = (ltea_mapping_list){2, {LTEA_MAPPING_LTE, LTEA_MAPPING_OWN}};
    s.layer_mappings.report_in_dci =
        (ltea_mapping_list){2, {LTEA_MAPPING_LTE, LTEA_MAPPING_PER_LAYER}};
    s.data_mapping = LTEA_MAPPING_OWN;
    s.report_mapping = LTEA_MAPPING_PER_LAYER;
    s.joint_mcs = true;
    network *n = connected(&s, 4, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, 4);
    assert_true(n->told[0].cell.joint_mcs);
    assert_int_equal(next_grant(n).first_layers[3], 3);
    assert_int_equal(last_report(n)->mapping.codewords, 4);
    network_destroy(n);
}

TEST(both_ends_cycle_through_a_subset_that_lte_cannot_name)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    memset(s.excluded, true, sizeof s.excluded);
    s.excluded[1][0] = s.excluded[1][2] = false; /* the first is the identity, which has no bit */
    s.cycling = true;
    network *n = connected(&s, 2, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, 2);
    assert_int_equal(n->told[0].ue.subset.excluded[1][0] & 7, 1 << 1);
    network_destroy(n);
}

TEST(the_ue_measures_and_reports_as_it_is_told)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.use_crs = s.joint_rank = s.by_thresholds = true;
    s.criterion = LTEA_RANK_BY_CAPACITY;
    network *n = connected(&s, 4, 1, 1);
    const ltea_csi_config *told_csi = &n->told[0].csi;
    assert_true(told_csi->use_crs && told_csi->joint_rank && told_csi->criterion == s.criterion);
    assert_flows(n, LTEA_DOWNLINK, 4);
    network_destroy(n);
}

TEST(sub_band_reports_come_on_pusch_while_there_are_data)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.subbands = true;
    network *n = network_create((ltea_enb_config){15, .schemes = &s}, (ltea_ue_settings){0},
                                (ltea_air_config){.snr_db = 30});
    assert_in_range(await_connections(n, 1, CONNECT_MS), 0, CONNECT_MS);
    n->flows[0][LTEA_DOWNLINK].interval = -1;
    int reports = 0;
    for (int ms = 0; ms < WARM_UP_MS; ms++) {
        run_ms(n, 1);
        reports += last_report(n)->subbands == 4;
    }
    assert_true(reports > 0 && n->flows[0][LTEA_DOWNLINK].delivered > 0);
    network_destroy(n);
}

TEST(the_ue_sends_pusch_and_pucch_as_it_is_told)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.per_antenna = s.slot_hopping = s.configured_ack = s.pucch_search = s.layers_first = true;
    s.shift_mode = LTEA_SHIFTS_SHIFT;
    s.cs_min = 4;
    s.pucch_estimator = LTEA_PUCCH_INTERPOLATE;
    network *n = connected(&s, 1, 2, 1);
    assert_true(n->told[0].per_antenna && n->told[0].hopping && n->told[0].has_ack_resource);
    assert_int_equal(n->told[0].delta, 4);
    assert_flows(n, LTEA_DOWNLINK, 1);
    assert_flows(n, LTEA_UPLINK, 2);
    assert_true(ltea_enb_status(n->enb).shifts_in_use > DATA_MS / 2);
    network_destroy(n);

    s = ltea_enb_schemes_default();
    s.diversity = s.sortd = true;
    n = connected(&s, 1, 2, 1);
    assert_true(n->told[0].diversity && n->told[0].sortd);
    assert_int_equal(n->told[0].second_cqi_resource, n->enb->ues->config.ul.csi_p1.resource);
    assert_flows(n, LTEA_DOWNLINK, 1);
    assert_flows(n, LTEA_UPLINK, 1);
    network_destroy(n);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_ues_share_the_prbs_of_both_directions_unless_that_is_forbidden),
        cmocka_unit_test(two_ues_share_a_pilot_on_a_part_of_the_prbs),
        cmocka_unit_test(the_dci_names_the_mappings_and_has_one_index_for_layers_and_mcs),
        cmocka_unit_test(both_ends_cycle_through_a_subset_that_lte_cannot_name),
        cmocka_unit_test(the_ue_measures_and_reports_as_it_is_told),
        cmocka_unit_test(sub_band_reports_come_on_pusch_while_there_are_data),
        cmocka_unit_test(the_ue_sends_pusch_and_pucch_as_it_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
