/* The CSI of each transmission mode against theory, and its timing against TS 36.213 7.2.2. */
#include "dl_cell.h"

#include <ltea/codebook.h>
#include <ltea/scheduler.h>

#include "csi/csi_estimator.h"
#include "link/frame.h"

enum { SUBCARRIERS = 72 };

/* Measures a flat channel[ports][antennas]. */
static ltea_csi evaluate(int ports, int antennas, int mode, float power_db, const ltea_cf *flat,
                         float noise_power)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    cell.crs_ports = ports;
    ltea_cf channel[4 * 4 * SUBCARRIERS];
    for (int i = 0; i < ports * antennas * SUBCARRIERS; i++)
        channel[i] = flat[i / SUBCARRIERS];
    const ltea_csi_config config = ltea_csi_config_for(mode, 5);
    ltea_csi_estimator *e = ltea_csi_estimator_create_for(&cell, 8, antennas, &error);
    assert_works(e && ltea_csi_estimator_configure(e, &cell, &config, mode, power_db, &error));
    ltea_csi csi;
    ltea_csi_evaluate(e, channel, noise_power, &csi);
    ltea_free(e);
    return csi;
}

/* The estimator allows 0.25 dB for each layer's channel estimate. */
TEST(transmit_diversity_has_the_mean_power_of_the_ports)
{
    const ltea_cf opposed[] = {1, -1, I, -I};
    for (int ports = 2; ports <= 4; ports *= 2) {
        for (int mode = 2; mode <= 3; mode++) {
            const ltea_csi csi = evaluate(ports, 1, mode, 0, opposed, 0.1F);
            assert_int_equal(csi.of_rank[0].pmi, LTEA_NO_PMI);
            assert_float_equal(csi.of_rank[0].snr_db[0], 9.75, 0.1);
        }
        const float beam_db = 10 * log10f((float)ports);
        const ltea_cf matched[] = {1, 1, 1, 1};
        assert_float_equal(evaluate(ports, 1, 4, 0, matched, 0.1F).of_rank[0].snr_db[0],
                           9.75 + beam_db, 0.1);
    }
    assert_float_equal(evaluate(2, 1, 2, -3, opposed, 0.1F).of_rank[0].snr_db[0], 6.75, 0.1);
}

TEST(large_delay_cdd_evens_out_the_codewords_and_closed_loop_does_not)
{
    /* Precoder 1 has the columns (1, 1) and (1, -1), which this channel weighs with 1 and 1/2. */
    const ltea_cf skewed[] = {1, 0.5F, 1, -0.5F};
    const ltea_csi_report open = evaluate(2, 2, 3, 0, skewed, 0.02F).of_rank[1];
    assert_float_equal(open.snr_db[0], open.snr_db[1], 0.01);
    const ltea_csi_report closed = evaluate(2, 2, 4, 0, skewed, 0.02F).of_rank[1];
    assert_int_equal(closed.pmi, 1);
    assert_float_equal(closed.snr_db[0] - closed.snr_db[1], 6.02, 0.1);
    assert_true(open.snr_db[0] > closed.snr_db[1] + 2 && open.snr_db[0] < closed.snr_db[0] - 2);
}

static ltea_csi_reporting reporting_for(int antennas, int mode, int category, bool aperiodic)
{
    ltea_cell cell = ltea_cell_default();
    assert_works(ltea_dl_cell_for(antennas, mode, &cell, &error));
    ltea_csi_config config = ltea_csi_config_for(mode, category);
    config.subbands = aperiodic;
    ltea_csi_reporting reporting;
    ltea_csi_reporting_init(&reporting, &cell, &config);
    return reporting;
}

/* TS 36.212 5.2.3.3.1 and 5.2.2.6.2, with the 7 sub-bands of 25 PRB. */
TEST(reports_have_the_widths_of_the_standard)
{
    static const struct {
        int antennas, mode, category, rank, ri, periodic, aperiodic;
    } ROWS[] = {{1, 1, 4, 1, 0, 4, 18},  {4, 2, 5, 1, 0, 4, 18},  {2, 3, 1, 1, 1, 4, 18},
                {4, 3, 5, 4, 2, 4, 18},  {2, 4, 4, 1, 1, 6, 20},  {2, 4, 4, 2, 1, 8, 37},
                {4, 4, 4, 1, 1, 8, 22},  {4, 4, 5, 3, 2, 11, 40}, {8, 9, 8, 1, 3, 8, 26},
                {8, 9, 8, 2, 3, 11, 44}, {8, 9, 8, 5, 3, 9, 38},  {8, 9, 8, 8, 3, 7, 36}};
    for (int i = 0; i < LENGTH(ROWS); i++) {
        for (int aperiodic = 0; aperiodic <= 1; aperiodic++) {
            const ltea_csi_reporting r =
                reporting_for(ROWS[i].antennas, ROWS[i].mode, ROWS[i].category, aperiodic);
            assert_int_equal(ltea_csi_rank_bits(&r), ROWS[i].ri);
            assert_int_equal(ltea_csi_report_bits(&r, ROWS[i].rank),
                             aperiodic ? ROWS[i].aperiodic : ROWS[i].periodic);
        }
    }
}

TEST(the_rrc_indices_give_the_subframes_of_the_standard)
{
    /* Tables 7.2.2-1A and -1B: both indices, N_pd, N_OFFSET,CQI, M_RI and N_OFFSET,RI. */
    static const int ROWS[][6] = {
        {1, 1, 2, 1, 1, -1},         {6, 162, 5, 4, 2, -1},          {18, 161, 20, 1, 2, 0},
        {38, 486, 40, 1, 8, -3},     {316, 955, 160, 159, 32, -150}, {318, 322, 32, 0, 4, 0},
        {541, 645, 128, 127, 16, -1}};
    for (int i = 0; i < LENGTH(ROWS); i++) {
        const int *row = ROWS[i];
        ltea_csi_reporting r = reporting_for(2, 4, 4, false);
        assert_works(ltea_csi_reporting_set_indices(&r, row[0], row[1], &error));
        assert_int_equal(ltea_cqi_pmi_config_index(&r.config), row[0]);
        assert_true(row[5] != -1 || ltea_ri_config_index(&r.config) == row[1]);
        for (int tti = 0; tti < LTEA_TTI_PERIOD; tti++) {
            const bool rank = (tti - row[3] - row[5]) % (row[2] * row[4]) == 0;
            assert_int_equal(ltea_csi_field_is_rank(&r, tti), rank);
            assert_int_equal(ltea_csi_field_bits(&r, tti) > 0,
                             rank || (tti - row[3]) % row[2] == 0);
        }
    }
    ltea_csi_reporting r = reporting_for(2, 4, 4, false);
    assert_false(ltea_csi_reporting_set_indices(&r, 317, 1, &error));
    assert_false(ltea_csi_reporting_set_indices(&r, 2, 966, &error));
}

TEST(a_ue_measures_once_for_each_report_and_when_it_is_asked)
{
    static const int MODES[] = {3, 4, 9};
    for (int i = 0; i < LENGTH(MODES); i++) {
        test_cell *c = open_cell(15, 2, MODES[i], 0);
        test_ue *u = join(c, 0, MODES[i], 4, 2, "ETU5", 15);
        u->demand.queued_bytes = 0;
        run(c, 21);
        assert_int_equal(u->measurements, 4);
        assert_null(u->last.aperiodic_csi);

        ltea_dl_scheduler_begin(c->scheduler, c->tti);
        assert_true(ltea_dl_scheduler_add_dci(
            c->scheduler, &(ltea_dci){LTEA_DCI_0, FIRST_RNTI, .csi_request = 1}));
        finish_subframe(c);
        assert_non_null(u->last.aperiodic_csi);
        ltea_csi_config config = u->sending.config;
        config.subbands = true;
        ltea_csi_reporting aperiodic;
        ltea_csi_reporting_init(&aperiodic, &c->cell, &config);
        uint8_t bits[LTEA_MAX_REPORT_BITS];
        ltea_csi_report report;
        const int rank = ltea_csi_pack_best(&aperiodic, u->last.aperiodic_csi, bits);
        assert_works(ltea_csi_unpack(&aperiodic, rank, bits, &report, &error) &&
                     ltea_dl_scheduler_report(c->scheduler, FIRST_RNTI, &report, &error));
        assert_int_equal(report.subbands, 4);
        for (int band = 0; band < report.subbands; band++)
            assert_in_range(report.subband_cqi[band][0], 5, 15);
        close_cell(c);
    }
}

TEST(the_csi_rs_comes_just_before_the_ri_under_every_delay)
{
    for (int delay = 1; delay <= LTEA_MAX_HARQ_DELAY; delay++) {
        ltea_cell cell = ltea_cell_default();
        cell.harq_delay = delay;
        assert_works(ltea_dl_cell_for(4, 9, &cell, &error));
        const ltea_dl_config config = ltea_dl_config_for(&cell, 100, 9, 5, 0);
        assert_works(ltea_dl_config_check(&cell, &config, &error));
        assert_in_range(cell.csi_rs_subframe_config, 1, 4);
        assert_true(ltea_csi_field_is_rank(&config.csi, cell.csi_rs_subframe_config + delay));

        const ltea_frame frame = ltea_frame_of(&cell);
        assert_in_range(ltea_frame_banks(frame), (delay + 3) / 4, LTEA_MAX_HARQ_BANKS);
        assert_int_equal(ltea_frame_bank(frame, 7 + LTEA_TTI_PERIOD), ltea_frame_bank(frame, 7));
    }
    assert_int_equal(ltea_frame_rar_tti(ltea_frame_of(NULL), 100), 103);
    assert_int_equal(ltea_frame_msg3_tti(ltea_frame_of(NULL), 100), 106);
}

TEST(the_scheduler_keeps_mode_4_when_it_is_asked_to)
{
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = 2;
    ltea_scheduler_config config = ltea_scheduler_config_default();
    config.antennas = 2;
    config.keep_mode = true;
    ltea_scheduler *s = ltea_scheduler_create(&cell, &config, &error);
    ltea_grant band = ltea_grant_default(&cell);
    band.mode = 4;
    ltea_csi_report report = {.rank = 2, .pmi = 2, .mapping = {2, {1, 1}, 0}, .snr_db = {15, 15}};
    ltea_decision d;
    for (int layers = 2; layers >= 1; layers--) {
        assert_works(ltea_scheduler_report(s, 0, &report, &error));
        assert_int_equal(ltea_scheduler_decide(s, 1, &band, 1, 1, &d, &error), 1);
        assert_int_equal(d.grant.mode, 4);
        assert_int_equal(d.grant.layers, layers);
        assert_false(d.has_precoder);
        report.snr_db[0] = -8;
    }
    ltea_cf both[4];
    ltea_cf one[2];
    ltea_codebook_matrix(2, 2, report.pmi, both, NULL);
    ltea_codebook_matrix(2, 1, d.grant.pmi, one, NULL);
    assert_true(cabsf(one[1] / one[0] - both[3] / both[1]) < 1e-6F);
    ltea_scheduler_destroy(s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transmit_diversity_has_the_mean_power_of_the_ports),
        cmocka_unit_test(large_delay_cdd_evens_out_the_codewords_and_closed_loop_does_not),
        cmocka_unit_test(reports_have_the_widths_of_the_standard),
        cmocka_unit_test(the_rrc_indices_give_the_subframes_of_the_standard),
        cmocka_unit_test(a_ue_measures_once_for_each_report_and_when_it_is_asked),
        cmocka_unit_test(the_csi_rs_comes_just_before_the_ri_under_every_delay),
        cmocka_unit_test(the_scheduler_keeps_mode_4_when_it_is_asked_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
