/* What the scheduler makes of reports, pilot tables and the transmitter's rules. */
#include "support.h"

#include <ltea/scheduler.h>

static ltea_scheduler_config four_antennas(void)
{
    ltea_scheduler_config config = ltea_scheduler_config_default();
    config.antennas = config.ue_antennas = 4;
    return config;
}

static ltea_csi_report report_of(int rank, float snr_db)
{
    ltea_csi_report report = {.rank = rank, .snr_db = {snr_db, snr_db}};
    assert_works(ltea_layer_mapping_numbered(LTEA_MAPPING_LTE, rank, 0, &report.mapping, &error));
    return report;
}

static ltea_grant decide(ltea_scheduler *s, int tti, const ltea_grant *band,
                         const ltea_csi_report *report)
{
    ltea_decision decision;
    assert_works(!report || ltea_scheduler_report(s, 0, report, &error));
    assert_int_equal(ltea_scheduler_decide(s, tti, band, 1, 1, &decision, &error), 1);
    return decision.grant;
}

TEST(a_preset_layer_count_is_served_whatever_the_report)
{
    ltea_cell cell = ltea_cell_default();
    const ltea_pilot_fields fields = {LTEA_SIGNAL_FIRST_ONLY, .with_use = true, .layers = 2};
    assert_works(ltea_pilot_table_explicit(&cell.pilot_layout, &fields, &cell.pilot_table, &error));
    const ltea_scheduler_config config = four_antennas();
    const ltea_grant band = ltea_grant_default(&cell);
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    for (int rank = 0; rank <= 4; rank++) {
        const ltea_csi_report report = report_of(rank + !rank, 15);
        const ltea_grant grant = decide(s, 1, &band, rank ? &report : NULL);
        assert_int_equal(grant.layers, 2);
        assert_int_equal(grant.mcs[0] > 0, rank > 0);
        assert_works(ltea_grant_check(&cell, &grant, &error));
    }
    ltea_scheduler_destroy(s);
}

TEST(a_repeat_keeps_its_pilot_use_whatever_the_report)
{
    ltea_cell cell = ltea_cell_default();
    assert_works(ltea_pilot_table_preset("joint15", &cell.pilot_table, &error));
    ltea_scheduler_config config = four_antennas();
    config.rules.keep_use = true;
    ltea_grant band = ltea_grant_default(&cell);
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    for (int i = 0; i < 4 * cell.pilot_table.size; i++) {
        band.pilot_index = i / 4;
        const ltea_csi_report report = report_of(i % 4 + 1, 15);
        const ltea_pilot_row *first = &cell.pilot_table.rows[band.pilot_index];
        const ltea_pilot_row *now =
            &cell.pilot_table.rows[decide(s, 1, &band, &report).pilot_index];
        assert_int_equal(now->cdm_groups, first->cdm_groups);
        assert_int_equal(now->occ_length, first->occ_length);
    }
    ltea_scheduler_destroy(s);
}

TEST(the_mcs_follows_the_sub_bands_of_the_grant)
{
    const ltea_cell cell = ltea_cell_default();
    const ltea_scheduler_config config = four_antennas();
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    ltea_csi_report wideband = report_of(1, 10);
    wideband.cqi[0] = 9;
    ltea_csi_report report = wideband;
    report.subbands = 7;
    for (int band = 0; band < report.subbands; band++)
        report.subband_cqi[band][0] = band < 2 ? 11 : 8;

    ltea_grant band = ltea_grant_default(&cell);
    assert_int_equal(decide(s, 1, &band, &report).mcs[0], decide(s, 1, &band, &wideband).mcs[0]);
    for (int good = 0; good < 2; good++) {
        for (int prb = 0; prb < cell.n_prb; prb++)
            band.prbs[prb] = prb / 8 == !good;
        const int gain =
            decide(s, 1, &band, &report).mcs[0] - decide(s, 1, &band, &wideband).mcs[0];
        assert_true(good ? gain >= 3 : gain <= -1);
    }
    ltea_scheduler_destroy(s);
}

TEST(the_failures_of_one_rank_do_not_lower_the_mcs_of_another)
{
    const ltea_cell cell = ltea_cell_default();
    ltea_scheduler_config config = four_antennas();
    config.keep_rank = true;
    const ltea_grant band = ltea_grant_default(&cell);
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    int mcs[72];
    for (int tti = 0; tti < COUNT(mcs); tti++) {
        /* Subframes 20 to 39 have rank 2, and fail. Each result comes a round trip later. */
        if (tti >= 8)
            assert_works(ltea_scheduler_result(s, 0, false, (tti - 8) / 20 != 1, &error));
        const ltea_csi_report report = report_of(1 + tti / 20 % 2, 10);
        mcs[tti] = decide(s, tti, &band, &report).mcs[0];
    }
    assert_true(mcs[51] >= mcs[11]);
    assert_true(mcs[61] <= mcs[21] - 5);
    ltea_scheduler_destroy(s);
}

TEST(mode_4_needs_the_crs_ports)
{
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = 2;
    ltea_scheduler_config config = four_antennas();
    config.keep_mode = true;
    ltea_grant band = ltea_grant_default(&cell);
    band.mode = 4;
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    ltea_decision decision;
    assert_refused(ltea_scheduler_decide(s, 1, &band, 1, 1, &decision, &error) >= 0,
                   "antennas is 4; in mode 4 it must be the cell's crs_ports, 2");
    ltea_scheduler_destroy(s);
}

TEST(modes_5_to_7_get_one_layer_and_those_with_crs_the_reported_pmi)
{
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = 4;
    ltea_scheduler_config config = four_antennas();
    config.keep_mode = true;
    for (int i = 0; i < 6; i++) {
        ltea_grant band = ltea_grant_default(&cell);
        band.mode = 5 + i / 2;
        ltea_csi_report report = report_of(band.mode == 7 ? 1 : 1 + i % 2, 15);
        report.pmi = i == 4 ? LTEA_NO_PMI : 9;
        ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
        const ltea_grant grant = decide(s, 1, &band, &report);
        assert_int_equal(grant.mode, band.mode);
        assert_int_equal(grant.layers, 1);
        assert_int_equal(grant.pmi, i == 4 ? LTEA_AUTO : 9);
        assert_true(grant.mcs[0] > 15);
        assert_works(ltea_grant_check(&cell, &grant, &error));
        ltea_scheduler_destroy(s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_preset_layer_count_is_served_whatever_the_report),
        CASE(a_repeat_keeps_its_pilot_use_whatever_the_report),
        CASE(the_mcs_follows_the_sub_bands_of_the_grant),
        CASE(the_failures_of_one_rank_do_not_lower_the_mcs_of_another),
        CASE(mode_4_needs_the_crs_ports),
        CASE(modes_5_to_7_get_one_layer_and_those_with_crs_the_reported_pmi),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
