#include "scene.h"

enum { FDD = -1 };

static ltea_found_cell cells[LTEA_MAX_FOUND_CELLS];

static void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%g is not %g within %g", value, expected, tolerance);
}

static double decibels(double power)
{
    return 10 * log10(power);
}

static void assert_is(const ltea_found_cell *found, const scene *s, const station *sent)
{
    assert_int_equal(found->cell_id, sent->cell.cell_id);
    assert_int_equal(found->cp, sent->cell.cp);
    assert_int_equal(found->tdd, sent->cell.duplex == LTEA_TDD);
    assert_true(found->has_mib);
    assert_int_equal(found->mib.n_prb, sent->cell.n_prb);
    assert_int_equal(found->mib.crs_ports, sent->cell.crs_ports);
    assert_near(found->timing.frequency, sent->offset_hz, 250);
    const int tti = 10 * found->mib.frame + found->timing.subframe;
    assert_near((found->timing.start + sent->skipped) / s->rate, 1e-3 * (tti - sent->tti), 1.5e-6);
}

/* The cell is the only one found, and is followed to the end. */
static course find_and_follow(const scene *s, double ppm, const station *sent)
{
    assert_int_equal(search_scene(s, ppm, cells), 1);
    assert_is(cells, s, sent);
    const course c = follow_scene(s, ppm, sent, cells, false);
    assert_true(c.locked);
    return c;
}

static scene scene_with(const station *sent, int antennas, int milliseconds, double snr_db)
{
    scene s = scene_of(&sent->cell, antennas, milliseconds);
    add_station(&s, sent);
    add_noise(&s, -snr_db);
    return s;
}

TEST(a_cell_at_minus_10_db_is_found_with_carrier_and_clock_at_their_limits)
{
    for (int i = 0; i < 4; i++) {
        const double ppm = i % 2 ? 150 : -150;
        station sent = {cell_of(6, 100 * i + 7, 1 + i % 2, i < 2 ? FDD : 1), .tti = 36,
                        .offset_hz = i % 3 ? 200e3 : -200e3, .skipped = 333 * i};
        sent.cell.cp = i == 1 || i == 2;
        const scene s = scene_with(&sent, 1, 240, -10);
        const course c = find_and_follow(&s, ppm, &sent);
        assert_near(1e6 * c.last.timing.clock_error, ppm, 6);
        assert_true(c.mibs >= c.frames / 4);
    }
}

TEST(every_tdd_configuration_is_followed_beside_a_loud_uplink)
{
    for (int config = 0; config < 7; config++) {
        station sent = {cell_of(6, 71 * config, 1 << config % 3, config),
                        .offset_hz = 11e3 * config, .tti = config, .uplink_db = 30};
        sent.cell.special_subframe = config;
        const scene s = scene_with(&sent, 1, 32, 15);
        const course blind = find_and_follow(&s, 40, &sent);
        const course told = follow_scene(&s, 40, &sent, cells, true);
        assert_true(told.locked && told.mibs == told.frames && blind.mibs == blind.frames);
        assert_near(decibels(blind.last.sinr), 15, 2);
        assert_near(decibels(told.last.sinr), 15, 2);
    }
}

TEST(mbsfn_subframes_do_not_spoil_the_sinr_whether_told_or_not)
{
    station sent = {cell_of(25, 40, 2, FDD), .offset_hz = 5e3};
    assert_works(ltea_cell_add_mbsfn(&sent.cell, 1, 0, 1, 0x3F, &error));
    const scene s = scene_with(&sent, 1, 30, 20);
    assert_near(decibels(find_and_follow(&s, 0, &sent).last.sinr), 20, 1);
    assert_near(decibels(cells[0].sinr), 20, 1);
    assert_near(decibels(follow_scene(&s, 0, &sent, cells, true).last.sinr), 20, 1);
}

/* One port's pilots fill 2 of a PRB's 12 subcarriers, and under full load all 12 have their power.
 * So TS 36.214 makes RSRQ 1/2 and 1/12. */
TEST(rsrp_and_rsrq_are_those_of_the_standard)
{
    for (int idle = 0; idle < 2; idle++) {
        const station sent = {cell_of(15, 9, 1, FDD), .gain_db = -20, .idle = idle};
        const scene s = scene_with(&sent, 2, 30, 60);
        const course c = find_and_follow(&s, 0, &sent);
        const double rsrp = -20 - decibels(ltea_fft_size(&sent.cell));
        assert_near(decibels(cells[0].power), rsrp, 0.3);
        assert_near(decibels(c.last.power), rsrp, 0.3);
        /* PBCH shares one of those symbols in each frame. */
        assert_near(decibels(cells[0].rsrq), decibels(idle ? 0.5 : 1 / 12.0), idle ? 1.2 : 0.3);
        assert_near(decibels(c.last.rsrq), decibels(idle ? 0.5 : 1 / 12.0), 0.4);
    }
}

/* Left in the grids, each would bring the SINR under 0 dB. */
TEST(tones_and_bursts_are_taken_out_of_the_grids)
{
    for (int trouble = 1; trouble < 4; trouble++) {
        const station sent = {cell_of(25, 150 + trouble, 2, FDD), .offset_hz = -63e3,
                              .skipped = 999};
        scene s = scene_with(&sent, 1, 40, 20);
        if (trouble & 1) {
            add_tone(&s, 7.5, 123456);
            add_tone(&s, -5, -1.4e6);
        }
        if (trouble & 2)
            add_bursts(&s, 35, 16, 3001);
        const course c = find_and_follow(&s, 80, &sent);
        assert_int_equal(c.mibs, c.frames);
        assert_true(decibels(c.last.sinr) > (trouble & 2 ? 12 : 18));
    }
}

TEST(noise_around_dc_costs_only_its_subcarriers)
{
    const station sent = {cell_of(6, 86, 2, FDD), .offset_hz = -44e3};
    scene s = scene_with(&sent, 1, 80, 0);
    add_noise_at_dc(&s, 25, 10e3);
    const course c = find_and_follow(&s, 23, &sent);
    assert_int_equal(c.mibs, c.frames);
    assert_true(decibels(c.last.sinr) > -5);
}

TEST(a_clean_signal_gets_the_plain_transform)
{
    for (int i = 0; i < 4; i++) {
        const station sent = {cell_of(6, 11 * i, 1 + i % 2, i < 2 ? FDD : 0), .idle = i % 3 == 0};
        scene s = scene_of(&sent.cell, 1, 210);
        add_station(&s, &sent);
        const ltea_recording recording = recording_of(&s);
        ltea_tracker *tracker =
            ltea_tracker_create(&sent.cell, s.rate, 1, &(ltea_timing){0}, &error);
        ltea_ofdm *ofdm = ltea_ofdm_create(&sent.cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
        const int size = ltea_grid_size(&sent.cell);
        ltea_cf *grid = buffer(size, sizeof *grid);
        ltea_cf *plain = buffer(size, sizeof *plain);
        for (int first = 0; first < s.count; first += 1920) {
            assert_true(ltea_tracker_next(tracker, &recording, grid));
            ltea_ofdm_demodulate(ofdm, s.samples[0] + first, plain);
            for (int re = 0; re < size; re++)
                assert_near(cabsf(grid[re]), cabsf(plain[re]), 0.03);
        }
        ltea_ofdm_destroy(ofdm);
        ltea_tracker_destroy(tracker);
    }
}

/* The second has the first one's PSS and CRS subcarriers, and the third another timing. */
TEST(cells_20_db_under_an_idle_one_give_their_mibs)
{
    for (int config = FDD; config <= 2; config += 3) {
        const station sent[] = {
            {cell_of(6, 30, 2, config), .offset_hz = 31e3, .gain_db = 20, .idle = true},
            {cell_of(6, 96, 4, config), .offset_hz = 31e3, .tti = 500, .idle = true},
            {cell_of(6, 200, 1, config), .offset_hz = 31e3, .gain_db = -4, .idle = true, .tti = 70,
             .skipped = 300}};
        scene s = scene_with(sent, 1, 80, 5);
        add_station(&s, sent + 1);
        add_station(&s, sent + 2);
        assert_int_equal(search_scene(&s, -13, cells), COUNT(sent));
        for (int i = 0; i < COUNT(sent); i++) {
            assert_is(cells + i, &s, sent + i);
            assert_near(decibels(cells[i].power * 128), sent[i].gain_db, 2);
        }
    }
}

TEST(a_cell_is_found_by_its_second_port_where_the_first_has_faded)
{
    const station sent = {cell_of(6, 326, 2, 2), .offset_hz = 34e3, .idle = true};
    const int size = ltea_grid_size(&sent.cell);
    scene s = scene_of(&sent.cell, 1, 40);
    ltea_ofdm *ofdm = ltea_ofdm_create(&sent.cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    ltea_cf *grids = buffer(2 * size, sizeof *grids);
    for (int tti = 0; tti < 40; tti++) {
        fill_subframe(&sent, tti, grids);
        const int symbol =
            tti % 5 ? ltea_pss_symbol(&sent.cell, tti) : ltea_sss_symbol(&sent.cell, tti);
        if (symbol >= 0)
            memcpy(grids + size + 72 * symbol, grids + 72 * symbol, 72 * sizeof *grids);
        ltea_ofdm_modulate(ofdm, grids + size, s.samples[0] + 1920 * tti);
    }
    ltea_ofdm_destroy(ofdm);
    for (int n = 0; n < s.count; n++)
        s.samples[0][n] *= (ltea_cf)cexp(I * TURN * sent.offset_hz * n / s.rate);
    add_noise(&s, -5);
    const course c = find_and_follow(&s, 0, &sent);
    assert_int_equal(c.mibs, c.frames);
}

TEST(a_mib_that_is_expected_but_not_there_is_not_reported)
{
    const station sent = {cell_of(6, 5, 1, FDD), .tti = 40};
    scene s = scene_with(&sent, 1, 200, 10);
    for (int n = 8 * 19200; n < s.count; n++) {
        /* The symbols of PBCH but its first, which has CRS. */
        if (n % 19200 >= 960 + 138 && n % 19200 < 960 + 549)
            s.samples[0][n] = gaussian();
        else if (n % 19200 >= 960 && n % 19200 < 960 + 138)
            s.samples[0][n] = 0;
    }
    assert_int_equal(find_and_follow(&s, 0, &sent).mibs, 8);
}

TEST(noise_tones_and_bursts_are_no_cell)
{
    const ltea_cell cell = cell_of(6, 0, 1, FDD);
    for (int trouble = 0; trouble < 4; trouble++) {
        scene s = scene_of(&cell, 1, 80);
        add_noise(&s, trouble == 3 ? -200 : 0);
        for (int i = 0; trouble % 2 && i < 30; i++)
            add_tone(&s, 10 * uniform(), 15e3 * (i - 15));
        if (trouble == 2)
            add_bursts(&s, 30, 137, 9600);
        assert_int_equal(search_scene(&s, 0, cells), 0);
    }
}

TEST(samples_that_are_no_numbers_do_no_harm)
{
    static const float ODD[] = {NAN, INFINITY, 3e38F, 1e19F, 1e-40F};
    const station sent = {cell_of(6, 1, 2, FDD), .idle = true};
    for (int i = 0; i < COUNT(ODD); i++) {
        scene s = scene_with(&sent, 1, 24, 10);
        add_tone(&s, 5, 1e5);
        assert_int_equal(search_scene(&s, 0, cells), 1);
        for (int n = s.count / 2; n < s.count; n += 1 + (int)random_below(1000))
            s.samples[0][n] = ODD[i];
        assert_true(follow_scene(&s, 0, &sent, cells, false).mibs >= 1);
        assert_in_range(search_scene(&s, 0, cells), 0, 1);
    }
}

TEST(the_reach_bounds_the_carriers_that_are_found)
{
    const station sent = {cell_of(6, 1, 1, FDD), .offset_hz = 270e3};
    const scene s = scene_with(&sent, 1, 12, 10);
    const ltea_recording recording = recording_of(&s);
    ltea_cell_search *search = ltea_cell_search_create(s.rate, 1, &error);
    assert_int_equal(ltea_cell_search_run(search, &recording, 0, s.count, cells, &error), 0);
    assert_works(ltea_cell_search_set_reach(search, 300e3, &error));
    assert_int_equal(ltea_cell_search_run(search, &recording, 0, s.count, cells, &error), 1);
    assert_is(cells, &s, &sent);
    assert_false(ltea_cell_search_set_reach(search, 301e3, &error));
    for (int count = -1; count < 3000; count = 2 * count + 3)
        assert_true(ltea_cell_search_run(search, &recording, 0, count, cells, &error) >= 0);
    assert_int_equal(ltea_cell_search_run(search, &recording, 2 * s.count, 99999, cells, &error),
                     0);
    ltea_cell_search_destroy(search);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_cell_at_minus_10_db_is_found_with_carrier_and_clock_at_their_limits),
        CASE(every_tdd_configuration_is_followed_beside_a_loud_uplink),
        CASE(mbsfn_subframes_do_not_spoil_the_sinr_whether_told_or_not),
        CASE(rsrp_and_rsrq_are_those_of_the_standard),
        CASE(tones_and_bursts_are_taken_out_of_the_grids),
        CASE(noise_around_dc_costs_only_its_subcarriers),
        CASE(a_clean_signal_gets_the_plain_transform),
        CASE(cells_20_db_under_an_idle_one_give_their_mibs),
        CASE(a_cell_is_found_by_its_second_port_where_the_first_has_faded),
        CASE(a_mib_that_is_expected_but_not_there_is_not_reported),
        CASE(noise_tones_and_bursts_are_no_cell),
        CASE(samples_that_are_no_numbers_do_no_harm),
        CASE(the_reach_bounds_the_carriers_that_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
