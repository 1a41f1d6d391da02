#include <ltea/codebook.h>
#include <ltea/sequence.h>
#include <ltea/srs.h>

#include "support.h"

enum { MOST_GRID = 14 * 12 * 25 };

static const double PI = 3.14159265358979323846;

/* One subframe at a base station. */
typedef struct {
    ltea_cell cell;
    ltea_srs_common common;
    int antennas, tti;
    ltea_cf grids[4 * MOST_GRID];
    int count;
    ltea_srs_config ues[LTEA_MAX_SRS_UES];
    ltea_sounding soundings[LTEA_MAX_SRS_UES];
} station;

static station *open_station(int n_prb, int antennas)
{
    station *s = buffer(1, sizeof *s);
    s->cell = ltea_cell_default();
    s->cell.n_prb = n_prb;
    s->common.bandwidth_config = ltea_srs_bandwidth_config(&s->cell, n_prb);
    s->antennas = antennas;
    return s;
}

static double uniform(void)
{
    return (random_below(1000000) + 0.5) / 1e6;
}

static ltea_cf gaussian(double power)
{
    const double magnitude = sqrt(-power * log(uniform()));
    return (ltea_cf)(magnitude * cexp(2 * PI * I * uniform()));
}

static ltea_cf *last_symbol(const ltea_cell *cell, ltea_cf *grids, int index)
{
    return grids + (index + 1) * ltea_grid_size(cell) - ltea_subcarriers(cell);
}

/* channel  [antennas][ports] */
static void add_path(station *s, int ue, const ltea_cf *channel, float amplitude, double delay)
{
    static ltea_cf sent[4 * MOST_GRID];
    const int ports = s->ues[ue].ports;
    for (int port = 0; port < ports; port++)
        memset(last_symbol(&s->cell, sent, port), 0, ltea_subcarriers(&s->cell) * sizeof *sent);
    assert_works(
        ltea_srs_generate(&s->cell, &s->common, s->ues + ue, s->tti, amplitude, sent, &error));
    for (int k = 0; k < ltea_subcarriers(&s->cell); k++) {
        const ltea_cf turn = (ltea_cf)cexp(-2 * PI * I * 15e3 * k * delay);
        for (int i = 0; i < s->antennas * ports; i++)
            last_symbol(&s->cell, s->grids, i / ports)[k] +=
                channel[i] * turn * last_symbol(&s->cell, sent, i % ports)[k];
    }
}

static void estimate(station *s, double noise_power)
{
    ltea_sounding *soundings[LTEA_MAX_SRS_UES];
    for (int ue = 0; ue < s->count; ue++)
        soundings[ue] = s->soundings + ue;
    for (int i = 0; i < s->antennas * ltea_subcarriers(&s->cell); i++)
        last_symbol(&s->cell, s->grids, i % s->antennas)[i / s->antennas] += gaussian(noise_power);
    ltea_srs_estimator *estimator =
        ltea_srs_estimator_create(&s->cell, &s->common, s->antennas, &error);
    assert_works(estimator);
    assert_works(
        ltea_srs_estimate(estimator, s->tti, s->grids, s->ues, s->count, soundings, &error));
    ltea_srs_estimator_destroy(estimator);
    memset(s->grids, 0, s->antennas * ltea_grid_size(&s->cell) * sizeof(ltea_cf));
}

static float db(double power)
{
    return (float)(10 * log10(power));
}

static const ltea_cf ORTHOGONAL_2[] = {1, 1, 1, -1};
static const ltea_cf ORTHOGONAL_4[] = {1, 1, 1, 1, 1, I, -1, -I, 1, -1, 1, -1, 1, -I, -1, I};

TEST(four_ports_have_the_shifts_and_combs_of_the_standard)
{
    station *s = open_station(25, 4);
    s->cell.cell_id = 37;
    ltea_cf base[144];
    ltea_base_sequence(7, false, 12, base);
    const ltea_srs_config ue = {.ports = 4, .comb = 1, .cyclic_shift = 5};
    const int shifts[] = {5, 7, 1, 3};
    const int combs[] = {1, 0, 1, 0};
    assert_works(ltea_srs_generate(&s->cell, &s->common, &ue, 0, 2, s->grids, &error));
    for (int port = 0; port < 4; port++) {
        const ltea_cf *row = last_symbol(&s->cell, s->grids, port);
        for (int n = 0; n < 144; n++) {
            const double complex sent = base[n] * cexp(2 * PI * I * shifts[port] * n / 8);
            assert_true(cabs(row[2 * n + combs[port]] - sent) < 1e-5);
            assert_true(row[2 * n + 1 - combs[port]] == 0);
        }
    }
}

TEST(hopping_visits_each_part_of_the_band_once)
{
    ltea_cell cell = ltea_cell_default();
    for (int i = 0; i < 4 * 8 * 3; i++) {
        cell.n_prb = 25 * (1 + i % 4);
        const ltea_srs_common common = {.bandwidth_config = i / 4 % 8};
        const ltea_srs_config ue = {1, 3, 1 + i / 32, 0, (int)random_below(24), 0, 0};
        if (!ltea_srs_check(&cell, &common, &ue, NULL))
            continue;
        const ltea_srs_band whole = ltea_srs_cell_band(&cell, &common);
        int visits[LTEA_MAX_PRB] = {0};
        for (int tti = 501, prbs = 0; prbs < whole.count; tti += 5) {
            assert_true(ltea_srs_due(&ue, tti) && !ltea_srs_due(&ue, tti + 1));
            const ltea_srs_band band = ltea_srs_ue_band(&cell, &common, &ue, tti);
            for (int prb = band.first; prb < band.first + band.count; prb++, prbs++)
                visits[prb]++;
        }
        for (int prb = whole.first; prb < whole.first + whole.count; prb++)
            assert_int_equal(visits[prb], 1);
    }
}

/* With orthogonal columns a layer gets the SNR times the antennas over the layers. */
TEST(an_orthogonal_channel_has_the_sinr_of_theory)
{
    for (int trial = 0; trial < 24; trial++) {
        const int ports = 1 << trial % 3;
        const float snr_db = (float)(trial % 4 * 12);
        const double delay = (trial % 5 - 2) * 1.7e-6;
        station *s = open_station(trial < 12 ? 25 : 15, ports == 4 ? 4 : 2);
        s->ues[s->count++] = (ltea_srs_config){ports, .comb = trial % 2, .cyclic_shift = trial % 8};
        add_path(s, 0, ports == 4 ? ORTHOGONAL_4 : ORTHOGONAL_2, 0.1F, delay);
        estimate(s, 0.01 * pow(10, -snr_db / 10));
        const ltea_sounding *heard = s->soundings;
        assert_true(heard->present);
        assert_int_equal(heard->ranks, ports);
        assert_float_equal(db(heard->power), -20, 1.2);
        assert_float_equal(db(heard->noise_power), -20 - snr_db, 0.8);
        assert_float_equal(1e6 * heard->delay, 1e6 * delay, snr_db > 0 ? 0.05 : 0.25);
        for (int q = 0; q < (ports > 1 ? 2 : 1); q++)
            assert_float_equal(heard->sinr_db[ports - 1][q],
                               snr_db + db((double)s->antennas / ports), 1.5);
    }
}

TEST(a_channel_along_a_precoder_gets_that_pmi_and_one_layer)
{
    for (int pmi = 0; pmi < 16; pmi++) {
        station *s = open_station(15, 4);
        s->ues[s->count++] = (ltea_srs_config){4, .cyclic_shift = pmi % 8};
        ltea_cf precoder[4];
        ltea_cf channel[16];
        assert_works(ltea_uplink_codebook_matrix(4, 1, pmi, precoder, &error));
        for (int i = 0; i < 16; i++)
            channel[i] = 2 * conjf(precoder[i % 4]);
        add_path(s, 0, channel, 1, 2e-6);
        estimate(s, 0.01);
        ltea_uplink_grant grant = ltea_uplink_grant_default();
        assert_true(ltea_srs_choose(&s->cell, s->soundings, 0, 4, &grant, &error) > 0);
        assert_int_equal(grant.layers, 1);
        assert_int_equal(grant.pmi, pmi);
        assert_float_equal(s->soundings->sinr_db[0][0], 20 + db(16), 1);
    }
}

/* Two equal paths make |H|^2 = 1 + cos, for which the mean of 1 / (1 + snr |H|^2) is known. */
TEST(an_echo_costs_what_the_mmse_receiver_loses)
{
    station *s = open_station(25, 1);
    s->ues[s->count++] = (ltea_srs_config){.ports = 1};
    add_path(s, 0, ORTHOGONAL_2, sqrtf(0.5F), 0);
    add_path(s, 0, ORTHOGONAL_2, sqrtf(0.5F), 7 / (24 * 180e3));
    estimate(s, 0.05);
    assert_float_equal(s->soundings->sinr_db[0][0], db(sqrt(1 + 2 * 20) - 1), 1);
    assert_float_equal(1e6 * s->soundings->delay, 0.81, 0.15);
}

TEST(ues_are_parted_by_comb_and_shift_and_a_silent_one_is_absent)
{
    station *s = open_station(25, 2);
    const ltea_srs_config ues[] = {{2, .cyclic_shift = 0},
                                   {2, .cyclic_shift = 2},
                                   {1, .comb = 1, .cyclic_shift = 1},
                                   {1, .comb = 1, .cyclic_shift = 2},
                                   {1, .comb = 1, .cyclic_shift = 6}};
    const float powers_db[] = {30, 15, 20, 25};
    const double delays[] = {1e-6, -1.5e-6, 0.4e-6, 0.2e-6};
    s->count = COUNT(ues);
    memcpy(s->ues, ues, sizeof ues);
    for (int ue = 0; ue < COUNT(delays); ue++)
        add_path(s, ue, ORTHOGONAL_2, powf(10, powers_db[ue] / 20), delays[ue]);
    estimate(s, 1);
    for (int ue = 0; ue < COUNT(delays); ue++) {
        assert_float_equal(db(s->soundings[ue].power), powers_db[ue], 0.3);
        assert_float_equal(db(s->soundings[ue].noise_power), 0, 1.5);
        assert_float_equal(1e6 * s->soundings[ue].delay, 1e6 * delays[ue], 0.1);
    }
    assert_false(s->soundings[4].present);
    assert_int_equal(s->soundings[4].ranks, 0);
}

TEST(noise_silence_and_values_that_are_not_finite_give_no_ue)
{
    station *s = open_station(6, 2);
    s->ues[s->count++] = (ltea_srs_config){.ports = 2};
    for (int trial = 0; trial < 300; trial++) {
        last_symbol(&s->cell, s->grids, 0)[20] = trial % 2 ? NAN : INFINITY;
        estimate(s, trial < 2 ? 0 : pow(10, trial % 20 - 10));
        assert_false(s->soundings->present);
        assert_true(isfinite(s->soundings->noise_power));
    }
    add_path(s, 0, ORTHOGONAL_2, 1, 0);
    estimate(s, 0);
    assert_float_equal(s->soundings->sinr_db[1][0], 60, 0.1);
}

TEST(hops_add_up_and_a_grant_gets_the_mcs_of_its_own_prbs)
{
    station *s = open_station(15, 2);
    s->ues[s->count++] = (ltea_srs_config){.ports = 2, .bandwidth = 1};
    for (s->tti = 0; s->tti < 6; s->tti += 2) {
        const int first = ltea_srs_ue_band(&s->cell, &s->common, s->ues, s->tti).first;
        add_path(s, 0, ORTHOGONAL_2, first == 1 ? 30 : 1.5F, 0);
        estimate(s, 1);
    }
    for (int prb = 0; prb < 15; prb++)
        assert_int_equal(s->soundings->sounded[prb], prb >= 1 && prb <= 12);
    ltea_uplink_grant strong = ltea_uplink_grant_default();
    strong.prb_start = 1;
    strong.n_prb = 4;
    strong.qam64 = true;
    ltea_uplink_grant weak = strong;
    ltea_uplink_grant quiet = strong;
    ltea_uplink_grant plain = strong;
    weak.prb_start = 9;
    plain.qam64 = false;
    assert_true(ltea_srs_choose(&s->cell, s->soundings, 0, 4, &strong, &error) > 2 * 2900);
    assert_true(ltea_srs_choose(&s->cell, s->soundings, 0, 4, &weak, &error) > 0);
    assert_true(ltea_srs_choose(&s->cell, s->soundings, -20, 1, &quiet, &error) > 0);
    assert_true(ltea_srs_choose(&s->cell, s->soundings, 0, 4, &plain, &error) > 0);
    assert_true(strong.layers == 2 && strong.codewords == 2 && strong.mcs[1] == 28);
    assert_in_range(weak.mcs[0], 6, 15);
    assert_true(quiet.layers == 1 && quiet.mcs[0] < 24);
    assert_in_range(plain.mcs[0], 20, 24); /* 16QAM has no room for more */
}

TEST(bad_values_are_named)
{
    station *s = open_station(15, 1);
    const ltea_srs_common common = {.bandwidth_config = 5, .subframe_config = 9};
    assert_refused(ltea_srs_check(&s->cell, &(ltea_srs_common){0}, NULL, &error),
                   "bandwidth_config is 0, which sounds 36 PRB; a cell of 15 takes 5 to 7");
    assert_refused(
        ltea_srs_check(&s->cell, &common, &(ltea_srs_config){1, .config_index = 2}, &error),
        "config_index is 2, which sounds in subframe 5; subframe_config 9 has no SRS there");
    ltea_srs_config ues[] = {{2, .config_index = 7}, {1, .config_index = 7, .cyclic_shift = 4}};
    assert_refused(ltea_srs_generate(&s->cell, &common, ues, 3, 1, s->grids, &error),
                   "tti is 3; this SRS is due at 0 and then every 10 subframes");
    ltea_srs_estimator *estimator = ltea_srs_estimator_create(&s->cell, &common, 1, &error);
    ltea_sounding *const soundings[] = {s->soundings, s->soundings + 1};
    assert_refused(ltea_srs_estimate(estimator, 0, s->grids, ues, 2, soundings, &error),
                   "UEs 0 and 1 both have cyclic shift 4 of comb 0");
    ues[1].bandwidth = 1;
    assert_refused(ltea_srs_estimate(estimator, 0, s->grids, ues, 2, soundings, &error),
                   "UEs 0 and 1 share comb 0 on PRBs that only partly match");
    ltea_srs_estimator_destroy(estimator);
    ltea_uplink_grant grant = ltea_uplink_grant_default();
    assert_refused(ltea_srs_choose(&s->cell, s->soundings, 0, 1, &grant, &error) >= 0,
                   "the sounding is empty; no SRS of this UE has been received");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(four_ports_have_the_shifts_and_combs_of_the_standard),
        CASE(hopping_visits_each_part_of_the_band_once),
        CASE(an_orthogonal_channel_has_the_sinr_of_theory),
        CASE(a_channel_along_a_precoder_gets_that_pmi_and_one_layer),
        CASE(an_echo_costs_what_the_mmse_receiver_loses),
        CASE(ues_are_parted_by_comb_and_shift_and_a_silent_one_is_absent),
        CASE(noise_silence_and_values_that_are_not_finite_give_no_ue),
        CASE(hops_add_up_and_a_grant_gets_the_mcs_of_its_own_prbs),
        CASE(bad_values_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
