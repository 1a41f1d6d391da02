/* The UE's streams, judged by what the base station receives. */
#include "streams_rig.h"

ltea_error error;

static int round_trip_ts(double km)
{
    return (int)lround(2 * km / 299792.458 * 30.72e6);
}

static void assert_in_step(const rig *r)
{
    assert_in_range(ltea_wrap_tti(r->downlink.tti - (r->enb_tti + r->tti_offset) + 30), 0, 60);
    assert_true(r->heard > 3);
}

TEST(the_uplink_arrives_on_time_and_on_its_carrier)
{
    static const struct {
        int n_prb;
        double rate, ppm, km;
    } CASES[] = {{6, 1.92e6, 20, 100}, {15, 4e6, -20, 30}, {25, 5.76e6, 20, 0}, {25, 5e6, -7, 3}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const double ppm = CASES[i].ppm;
        rig *r = make_rig((ltea_air_config){.n_prb = CASES[i].n_prb,
                                            .rate = CASES[i].rate,
                                            .snr_db = 40,
                                            .downlink_hz = 3.8e9,
                                            .uplink_hz = 3.4e9,
                                            .seed = i,
                                            .ue = {{.distance_km = CASES[i].km, .ppm = ppm}}});
        r->tti_offset = LTEA_TTI_PERIOD - 93;
        run(r, 70);
        assert_int_equal(r->found, 1);
        r->advance_ts = round_trip_ts(CASES[i].km);
        run(r, 10);
        forget_measurements(r);
        run(r, 50);
        assert_int_equal(r->lost + r->notices, 0);
        assert_int_equal(r->late, CASES[i].km > 5); /* the one whose advance rose unannounced */
        assert_in_step(r);
        assert_true(r->downlink.tti > LTEA_TTI_PERIOD);
        assert_within(r->delay_us, -0.1, 0.1);
        assert_within(r->frequency_hz, -20, 20);
        assert_within(r->error_db, -41, -38);
        assert_within(r->lead_ms, 2.8 - r->advance_ts / 30720.0, 4);
        assert_true(fabs(r->downlink.frequency_hz + 3800 * ppm) < 20);
        assert_true(fabs(r->downlink.clock_ppm - ppm) < 1);
        assert_true(fabsf(r->downlink.crs_power - 1) < 0.1);
        assert_int_equal(ltea_ue_streams_clipped(r->ue) + ltea_enb_streams_clipped(r->enb), 0);
        ltea_free(r);
    }
}

TEST(the_advance_moves_the_uplink_and_relaxed_timing_lengthens_the_lead)
{
    rig *r = make_rig((ltea_air_config){.n_prb = 6, .snr_db = 10, .ue = {{.ppm = 3}}});
    r->cell.harq_delay = LTEA_MAX_HARQ_DELAY;
    start_enb(r);
    run(r, 150);
    assert_true(fabsf(10 * log10f(r->downlink.sinr) - 10) < 1);
    for (int advance = 32; advance >= 0; advance -= 32) {
        r->advance_ts = advance;
        run(r, LTEA_MAX_HARQ_DELAY + 4);
        forget_measurements(r);
        run(r, 10);
        assert_within(r->delay_us, -advance / 30.72 - 0.2, -advance / 30.72 + 0.2);
        assert_within(r->lead_ms, LTEA_MAX_HARQ_DELAY - 1.1, LTEA_MAX_HARQ_DELAY);
    }
    assert_int_equal(r->late, 0);
    ltea_free(r);
}

/* EVA's mean delay is 0.25 us, and at 6 PRB that of one instant strays from it by over 0.5 us. */
TEST(the_uplink_is_steady_while_the_downlink_fades)
{
    for (int i = 0; i < 2; i++) {
        rig *r = make_rig((ltea_air_config){
            .n_prb = 6, .channel = i ? "EVA70" : "EVA5", .snr_db = 10, .seed = i});
        r->clean_uplink = true;
        run(r, 300);
        forget_measurements(r);
        run(r, 700);
        assert_int_equal(r->found, 1);
        assert_int_equal(r->lost, 0);
        assert_within(r->delay_us, 0, 0.5);
        assert_within(r->frequency_hz, -30, 30);
        ltea_free(r);
    }
}

static void cut(rig *r, int milliseconds)
{
    assert_works(ltea_air_set_loss(r->air, 0, INFINITY, &error));
    run(r, milliseconds);
    assert_works(ltea_air_set_loss(r->air, 0, 0, &error));
}

TEST(a_gap_is_ridden_out_and_an_outage_is_told)
{
    for (int silent = 0; silent < 2; silent++) {
        rig *r = make_rig((ltea_air_config){
            .n_prb = 6, .snr_db = silent ? INFINITY : 20, .seed = 5, .ue = {{.ppm = -15}}});
        run(r, 100);
        cut(r, 55);
        assert_true(r->downlink.faint);
        forget_measurements(r);
        run(r, 30);
        assert_false(r->lost || r->downlink.faint);
        assert_within(r->delay_us, -0.2, 0.2);
        assert_within(r->frequency_hz, -30, 30);

        cut(r, 90);
        assert_int_equal(r->lost, 1);
        assert_string_equal(r->text, "the cell's signal is gone from where it was");
        forget_measurements(r);
        cut(r, 100);
        assert_within(r->lead_ms, 2.8, 4);
        run(r, 90);
        assert_int_equal(r->found, 2);
        assert_in_step(r);
        ltea_free(r);
    }
}

static void expect_loss_and_return(rig *r)
{
    const int lost = r->lost;
    for (int waited = 0; r->lost == lost; waited++) {
        assert_true(waited < 100);
        run(r, 1);
    }
    run(r, 50);
    assert_int_equal(r->lost, lost + 1);
    assert_int_equal(r->found, lost + 2);
    run(r, 100); /* a cell that has just been found is given longer */
}

/* A sixth of a symbol, and a whole subframe or frame, look like no jump in one way or another. */
TEST(lost_samples_end_the_lock)
{
    static const int DROPS[] = {21, 43, 137, 1920, 19200};
    for (int i = 0; i < COUNT(DROPS); i++) {
        rig *r = make_rig((ltea_air_config){.n_prb = 6, .snr_db = 20, .seed = i});
        r->cell.harq_delay = 12; /* the lead must outlast what is dropped */
        start_enb(r);
        run(r, 200);
        r->drop = DROPS[i];
        expect_loss_and_return(r);
        ltea_free(r);
    }
}

TEST(a_restarted_or_changed_cell_is_found_anew)
{
    rig *r = make_rig((ltea_air_config){.n_prb = 6, .snr_db = 20, .seed = 3});
    run(r, 147);
    start_enb(r);
    expect_loss_and_return(r);
    assert_in_step(r);
    r->tti_offset = 5000;
    expect_loss_and_return(r);
    assert_in_step(r);
    r->cell.phich_ng = (r->cell.phich_ng + 1) % 4;
    expect_loss_and_return(r);
    assert_int_equal(r->downlink.cell->phich_ng, r->cell.phich_ng);
    ltea_ue_streams_search(r->ue);
    run(r, 40);
    assert_int_equal(r->found, r->lost + 2);
    ltea_free(r);
}

TEST(a_cell_under_the_noise_is_found_and_kept)
{
    rig *r = make_rig((ltea_air_config){
        .n_prb = 6, .snr_db = -4, .seed = 2, .ue = {{.rx_antennas = 2, .ppm = 9}}});
    run(r, 800);
    assert_int_equal(r->found, 1);
    assert_int_equal(r->lost, 0);
    assert_true(fabs(r->downlink.frequency_hz + 9 * 2655) < 50);
    ltea_free(r);
}

/* The centre of a 25-PRB cell at 1.92 Msps. In TDD, SSS ends subframe 0 and PSS is 3 symbols on. */
static void write_centre(int tti, bool tdd, ltea_ofdm *ofdm, ltea_cf *samples)
{
    enum { WIDE = 300, NARROW = 72, SSS = 5, PSS = 6 };
    const ltea_cell cell = ltea_cell_default();
    static ltea_cf wide[LTEA_MAX_SYMBOLS][WIDE];
    static ltea_cf sync[LTEA_MAX_SYMBOLS][WIDE];
    ltea_cf grid[LTEA_MAX_SYMBOLS][NARROW];
    memset(wide, 0, sizeof wide);
    ltea_crs_generate(&cell, tti, (ltea_cf *)wide);
    ltea_broadcast_generate(&cell, tti, (ltea_cf *)(tdd ? sync : wide));
    if (tdd && tti % 5 < 2)
        memcpy(wide[tti % 5 ? 2 : 13], sync[tti % 5 ? PSS : SSS], sizeof wide[0]);
    for (int l = 0; l < LTEA_MAX_SYMBOLS; l++)
        memcpy(grid[l], wide[l] + (WIDE - NARROW) / 2, sizeof grid[l]);
    ltea_ofdm_modulate(ofdm, (const ltea_cf *)grid, samples);
}

TEST(a_cell_of_no_use_is_told_of_once)
{
    static const char *const NOTICES[] = {
        "cell 0 cannot be used: the sample rate is 1.92 Msps; 25 PRB need at least 4.59, and "
        "usually have 7.68",
        "cell 0 is TDD; this UE has only FDD"};
    ltea_cell narrow = ltea_cell_default();
    narrow.n_prb = 6;
    ltea_ofdm *ofdm = ltea_ofdm_create(&narrow, LTEA_DOWNLINK, 0, &error);
    for (int tdd = 0; tdd < 2; tdd++) {
        ltea_ue_streams *ue = ltea_ue_streams_create(1.92e6, 1, 1, 0, 0, &error);
        int notices = 0;
        for (int tti = 0; tti < 150; tti++) {
            ltea_cf samples[1920];
            write_centre(tti, tdd, ofdm, samples);
            samples[1000] = tti % 7 ? samples[1000] : NAN;
            assert_int_equal(ltea_ue_streams_push(ue, (const ltea_cf *[]){samples}, 1920), 1920);
            ltea_downlink downlink;
            for (ltea_downlink_news news; (news = ltea_ue_streams_next(ue, &downlink)); notices++) {
                assert_int_equal(news, LTEA_DOWNLINK_NOTICE);
                assert_string_equal(downlink.text, NOTICES[tdd]);
            }
            while (ltea_ue_streams_pull(ue, (ltea_cf *[]){samples}, 1920) > 0)
                assert_true(samples[0] == 0);
        }
        assert_int_equal(notices, 1);
        ltea_free(ue);
    }
    ltea_ofdm_destroy(ofdm);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_uplink_arrives_on_time_and_on_its_carrier),
        cmocka_unit_test(the_advance_moves_the_uplink_and_relaxed_timing_lengthens_the_lead),
        cmocka_unit_test(the_uplink_is_steady_while_the_downlink_fades),
        cmocka_unit_test(a_gap_is_ridden_out_and_an_outage_is_told),
        cmocka_unit_test(lost_samples_end_the_lock),
        cmocka_unit_test(a_restarted_or_changed_cell_is_found_anew),
        cmocka_unit_test(a_cell_under_the_noise_is_found_and_kept),
        cmocka_unit_test(a_cell_of_no_use_is_told_of_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
