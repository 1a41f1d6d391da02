#include <ltea/ofdm.h>
#include <ltea/prach.h>

#include "support.h"

enum { MOST_SAMPLES = LTEA_MAX_PRACH_SUBFRAMES * 3840, MOST_ANTENNAS = 8, FIRST_TTI = 41 };

static const double PI = 3.14159265358979323846;

/* One opportunity at a base station of 6 or 15 PRB. */
typedef struct {
    ltea_cell cell;
    ltea_prach_config config;
    int antennas, subframe, length;
    ltea_prach_generator *generator;
    ltea_prach_detector *detector;
    ltea_cf samples[MOST_ANTENNAS][MOST_SAMPLES];
    ltea_prach_detection found[LTEA_PREAMBLES];
} station;

static ltea_cell cell_of(int n_prb)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    return cell;
}

static ltea_prach_config for_range(int n_prb, double km)
{
    const ltea_cell cell = cell_of(n_prb);
    ltea_prach_config config;
    assert_works(ltea_prach_for_range(&cell, km, 2, &config, &error));
    return config;
}

static station *open_station(int n_prb, ltea_prach_config config, int antennas, double false_alarm)
{
    station *s = buffer(1, sizeof *s);
    s->cell = cell_of(n_prb);
    s->config = config;
    s->antennas = antennas;
    s->subframe = ltea_subframe_samples(&s->cell);
    s->length = ltea_prach_subframes(&config) * s->subframe;
    assert_works(s->generator = ltea_prach_generator_create(&s->cell, &error));
    assert_works(s->detector =
                     ltea_prach_detector_create(&s->cell, &config, antennas, false_alarm, &error));
    return s;
}

static void close_station(station *s)
{
    ltea_prach_generator_destroy(s->generator);
    ltea_prach_detector_destroy(s->detector);
}

static double uniform(void)
{
    return (random_below(1000000) + 0.5) / 1e6;
}

static ltea_cf gaussian(double power)
{
    const float magnitude = sqrtf((float)-power * logf((float)uniform()));
    return magnitude * cexpf(I * (float)(2 * PI * uniform()));
}

/* A path with its own phase at each antenna. Returns the delay, which is whole samples. */
static double add_path(station *s, int preamble, double db, double delay, double offset_hz)
{
    static ltea_cf sent[MOST_SAMPLES];
    assert_works(ltea_prach_generate(s->generator, &s->config, preamble, sent, &error));
    const double rate = 1e3 * s->subframe;
    const int late = (int)(delay * rate);
    const double complex step = cexp(2 * PI * I * offset_hz / rate);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        double complex gain = pow(10, db / 20) * cexp(2 * PI * I * uniform());
        for (int n = late > 0 ? late : 0; n < s->length && n - late < s->length; n++) {
            s->samples[antenna][n] += (ltea_cf)gain * sent[n - late];
            gain *= step;
        }
    }
    return late / rate;
}

static void add_noise(station *s, double db)
{
    const double power = pow(10, db / 10);
    for (int i = 0; i < s->antennas * s->length; i++)
        s->samples[i / s->length][i % s->length] += gaussian(power);
}

/* Random QPSK on some PRBs, as a UE's PUSCH or PUCCH would be, from one direction. */
static void add_traffic(station *s, int first_prb, int prbs, double db)
{
    static ltea_cf grid[14 * 15 * 12];
    static ltea_cf sent[3840];
    const int width = ltea_subcarriers(&s->cell);
    const float amplitude = (float)pow(10, db / 20) / sqrtf(2);
    ltea_ofdm *ofdm = ltea_ofdm_create(&s->cell, LTEA_UPLINK, 0, &error);
    for (int start = 0; start < s->length; start += s->subframe) {
        memset(grid, 0, sizeof grid);
        for (int i = 0; i < 14 * 12 * prbs; i++)
            grid[i % 14 * width + 12 * first_prb + i / 14] =
                amplitude * ((random_below(2) ? 1 : -1) + (random_below(2) ? I : -I));
        ltea_ofdm_modulate(ofdm, grid, sent);
        for (int i = 0; i < s->antennas * s->subframe; i++)
            s->samples[i / s->subframe][start + i % s->subframe] += sent[i % s->subframe];
    }
    ltea_ofdm_destroy(ofdm);
}

static int feed(station *s, int64_t tti, int subframe)
{
    const ltea_cf *rows[MOST_ANTENNAS];
    for (int antenna = 0; antenna < s->antennas; antenna++)
        rows[antenna] = s->samples[antenna] + subframe * s->subframe;
    return ltea_prach_detect(s->detector, tti, rows, s->found, &error);
}

/* Leaves silence for the next opportunity. */
static int detect(station *s)
{
    int count = 0;
    for (int subframe = 0; subframe * s->subframe < s->length; subframe++) {
        assert_int_equal(count, 0);
        count = feed(s, FIRST_TTI + subframe, subframe);
    }
    for (int antenna = 0; antenna < s->antennas; antenna++)
        memset(s->samples[antenna], 0, s->length * sizeof(ltea_cf));
    return count;
}

static void expect_alone(station *s, int preamble, double delay, double within_us)
{
    assert_int_equal(detect(s), 1);
    assert_int_equal(s->found->tti, FIRST_TTI);
    assert_int_equal(s->found->preamble, preamble);
    assert_float_equal(1e6 * s->found->delay, 1e6 * delay, within_us);
}

/* The double sum of TS 36.211 5.7.3, at a few instants. */
TEST(a_preamble_is_the_signal_of_the_standard)
{
    const ltea_prach_config config = {32 + 3, 22, 13, false, 4};
    station *s = open_station(15, config, 1, 0);
    ltea_cf *sent = buffer(s->length, sizeof *sent);
    assert_works(ltea_prach_generate(s->generator, &config, 7, sent, &error));
    const int u = 838; /* logical root 23, since each root has five shifts */
    const int shift = 2 * 167;
    const int prefix = 6240 / 8;
    const int size = 3072;
    const int instants[] = {0, 779, 2000, prefix + 2 * size - 1};
    double complex x[839];
    double complex turns[839];
    double complex sums[COUNT(instants)] = {0};
    for (int n = 0; n < 839; n++) {
        const double m = (n + shift) % 839;
        x[n] = cexp(-I * PI * u * m * (m + 1) / 839);
        turns[n] = cexp(-2 * PI * I * n / 839);
    }
    for (int k = 0; k < 839; k++) {
        double complex value = 0;
        for (int n = 0; n < 839; n++)
            value += x[n] * turns[n * k % 839];
        for (int i = 0; i < COUNT(instants); i++)
            sums[i] += value * cexp(2 * PI * I * (k + 7 + 12 * (4 * 12 - 90 + 0.5)) *
                                    (instants[i] - prefix) / size);
    }
    for (int i = 0; i < COUNT(instants); i++)
        assert_true(cabs(sent[instants[i]] - sums[i] / sqrt(839.0 * size)) < 1e-5);
    assert_true(sent[prefix + 2 * size] == 0);
    close_station(s);
}

/* That is what a restricted set is for. Roots with too small a d_u, such as 1, have no shift. */
TEST(restricted_zones_and_their_doppler_images_never_overlap)
{
    for (int zone = 0; zone <= 14; zone++) {
        const ltea_prach_config config = {3, (int)random_below(838), zone, true, 0};
        ltea_prach_sequence sequences[LTEA_PREAMBLES];
        ltea_prach_sequences(&config, sequences);
        bool taken[839] = {0};
        for (const ltea_prach_sequence *s = sequences; s < sequences + LTEA_PREAMBLES; s++) {
            int d_u = 1;
            while (d_u * s->root % 839 != 1)
                d_u++;
            if (s->v == 0)
                memset(taken, 0, sizeof taken);
            for (int i = 0; i < 3 * s->n_cs; i++) {
                const int chip = (s->shift + (i % 3 - 1) * d_u + i / 3 + 839) % 839;
                assert_false(taken[chip]);
                taken[chip] = true;
            }
        }
    }
    ltea_prach_sequence sequences[LTEA_PREAMBLES];
    ltea_prach_sequences(&(ltea_prach_config){3, 0, 0, true, 0}, sequences);
    assert_int_equal(sequences->logical_root, 24); /* the first with a d_u of 15 */
}

TEST(a_ue_is_found_from_a_little_early_to_the_full_range)
{
    const struct {
        double km;
        int format, zone;
    } ranges[] = {{0, 0, 1}, {3, 0, 6}, {14, 0, 12}, {25, 2, 14}, {30, 1, 14}, {100, 3, 0}};
    for (int i = 0; i < COUNT(ranges); i++) {
        const ltea_prach_config config = for_range(6, ranges[i].km);
        assert_int_equal(ltea_prach_format(&config), ranges[i].format);
        assert_int_equal(config.zero_correlation_zone, ranges[i].zone);
        assert_false(ltea_prach_occupies(&config, 10) || ltea_prach_occupies(&config, 15));
        station *s = open_station(6, config, 1 + i % 2, 0);
        assert_int_equal(detect(s), 0);
        const double round_trip = 2 * ranges[i].km / 299792.458;
        const double delays[] = {-2.1e-6, 0, round_trip / 2, round_trip};
        for (int trial = 0; trial < 12; trial++) {
            const int preamble = (int)random_below(64);
            const double delay = add_path(s, preamble, 60 * (trial % 3 - 1), delays[trial % 4], 0);
            expect_alone(s, preamble, delay, 0.05);
        }
        close_station(s);
    }
}

TEST(a_strong_preamble_with_an_offset_and_an_echo_has_no_ghosts)
{
    for (int trial = 0; trial < 60; trial++) {
        ltea_prach_config config = for_range(6, (double[]){1, 14, 25}[trial % 3]);
        config.root_index = trial < 3 ? 22 : (int)random_below(838);
        station *s = open_station(6, config, 1 << trial % 4, 0);
        const int preamble = (int)random_below(64);
        const double offset_hz = 1000 * uniform() - 500;
        const double delay = add_path(s, preamble, 60, 6e-6 * uniform(), offset_hz);
        if (trial % 5 < 2)
            add_path(s, preamble, 54, delay + 5e-6, offset_hz);
        add_noise(s, 0);
        expect_alone(s, preamble, delay, 0.5);
        close_station(s);
        release_buffers(NULL);
    }
}

TEST(a_restricted_set_survives_a_high_doppler_shift)
{
    station *s = open_station(6, (ltea_prach_config){3, 384, 6, true, 0}, 2, 0);
    for (int offset_hz = -1340; offset_hz <= 1340; offset_hz += 134) {
        const int preamble = (int)random_below(64);
        const double delay = add_path(s, preamble, offset_hz % 4 ? 40 : -8, 20e-6, offset_hz);
        add_noise(s, 0);
        expect_alone(s, preamble, delay, 0.3);
    }
    close_station(s);
}

TEST(four_ues_are_found_at_once_with_their_powers)
{
    for (int trial = 0; trial < 20; trial++) {
        station *s = open_station(6, for_range(6, trial % 2 ? 14 : 2), 1 + trial / 10, 0);
        const int first = (int)random_below(52);
        const int step = 1 + trial % 3;
        double delays[4];
        for (int ue = 0; ue < 4; ue++)
            delays[ue] = add_path(s, first + ue * step, 30 - ue / 2.0, 13e-6 * uniform(), 50);
        add_noise(s, 0);
        assert_int_equal(detect(s), 4);
        for (int i = 0; i < 4; i++) {
            const int ue = (s->found[i].preamble - first) / step;
            assert_int_equal(s->found[i].preamble, first + ue * step);
            assert_in_range(ue, 0, 3);
            assert_float_equal(1e6 * s->found[i].delay, 1e6 * delays[ue], 0.1);
            assert_float_equal(10 * log10f(s->found[i].power), 30 - ue / 2.0, 1.5);
            assert_true(i == 0 || s->found[i].power <= s->found[i - 1].power);
        }
        close_station(s);
    }
}

TEST(the_snr_is_that_of_an_re)
{
    station *s = open_station(15, for_range(15, 20), 2, 0);
    for (int snr_db = -10; snr_db <= 50; snr_db += 10) {
        const double delay = add_path(s, 5, snr_db - 40, 31e-6, 0);
        add_noise(s, -40);
        expect_alone(s, 5, delay, 0.15);
        assert_float_equal(s->found->snr_db, snr_db, 1);
    }
    close_station(s);
}

/* How many of 100 preambles at the far end of a cell are found, with offsets up to 400 Hz.
 * `energy` is that of the sequences without their prefix, over the noise, on each antenna. */
static int found_at_the_edge(double km, double energy)
{
    station *s = open_station(6, for_range(6, km), 2, 0);
    const int sequences = 1 + ltea_prach_format(&s->config) / 2;
    int found = 0;
    for (int trial = 0; trial < 100; trial++) {
        const double db = 10 * log10(energy / (864 * sequences));
        const double delay = add_path(s, trial % 64, db, 2 * km / 299792.458, 8 * trial - 400);
        add_noise(s, 0);
        found += detect(s) == 1 && s->found->preamble == trial % 64 &&
                 fabs(s->found->delay - delay) < 1e-6;
    }
    close_station(s);
    return found;
}

/* The threshold for two antennas is about 21 times the noise. An energy of 10 on each gives a mean
 * of 22, so the sequences alone would be found half of the time even with no loss. */
TEST(the_prefix_and_the_phase_between_repeats_count_at_any_delay)
{
    assert_in_range(found_at_the_edge(70, 10), 70, 100);
    assert_in_range(found_at_the_edge(100, 12), 70, 100);
}

/* At a rate of 0.1, so that few opportunities show it. The detector aims at half the rate. */
TEST(noise_of_any_level_keeps_the_false_alarm_rate)
{
    for (int antennas = 1; antennas <= 4; antennas *= 4) {
        station *s = open_station(6, for_range(6, 1), antennas, 0.1);
        int alarms = 0;
        for (int trial = 0; trial < 500; trial++) {
            add_noise(s, trial % 5 * 60 - 120);
            alarms += detect(s) > 0;
        }
        assert_in_range(alarms, 3, 50);
        close_station(s);
    }
}

TEST(traffic_beside_or_within_the_prach_gives_no_preamble_and_hides_none)
{
    for (int root_index = 22; root_index < 838; root_index += 400) {
        ltea_prach_config config = for_range(15, 5);
        config.root_index = root_index;
        station *s = open_station(15, config, 2, 0);
        for (int trial = 0; trial < 100; trial++) {
            const double delay = trial % 4 < 2 ? 0 : add_path(s, trial % 64, 10, 9e-6, 0);
            if (trial % 2) {
                add_traffic(s, 0, 2, 35);
                add_traffic(s, 8, 5, 35);
            } else {
                add_traffic(s, 2, 1, 20);
            }
            if (delay > 0)
                expect_alone(s, trial % 64, delay, 0.3);
            else
                assert_int_equal(detect(s), 0);
        }
        close_station(s);
    }
}

/* Root 56, which is logical root 24, goes round the band five times in one symbol. */
TEST(the_bursts_that_leak_from_pusch_are_no_preamble)
{
    for (int antennas = 1; antennas <= 4; antennas *= 4) {
        station *s = open_station(15, (ltea_prach_config){3, 24, 8, false, 4}, antennas, 0);
        for (int trial = 0; trial < 100; trial++) {
            add_traffic(s, 10, 2, 20 + trial % 5 * 5);
            add_noise(s, 0);
            assert_int_equal(detect(s), 0);
        }
        close_station(s);
    }
}

TEST(samples_that_are_not_finite_count_as_zeros)
{
    station *s = open_station(6, for_range(6, 14), 2, 0);
    const double delay = add_path(s, 33, 0, 40e-6, 0);
    s->samples[0][500] = INFINITY;
    s->samples[0][900] = 1e30F;
    for (int n = 0; n < s->length; n++)
        s->samples[1][n] = NAN;
    expect_alone(s, 33, delay, 0.1);
    assert_true(isfinite(s->found->power) && isfinite(s->found->snr_db));
    close_station(s);
}

TEST(an_opportunity_needs_all_its_subframes_and_may_span_the_wrap)
{
    station *s = open_station(6, (ltea_prach_config){48 + 9, 0, 15, false, 0}, 1, 0);
    add_path(s, 9, 0, 0, 0);
    assert_int_equal(feed(s, 1, 0) + feed(s, 3, 2) + feed(s, 2, 1) + feed(s, 3, 2), 0);
    assert_int_equal(feed(s, 20481, 0) + feed(s, 20482, 1) + feed(s, 20483, 2), 1);
    assert_int_equal(s->found->tti, 20481);
    close_station(s);
    s = open_station(6, (ltea_prach_config){48 + 11, 0, 15, false, 0}, 1, 0);
    add_path(s, 9, 0, 0, 0);
    assert_int_equal(feed(s, 10239, 0) + feed(s, 0, 1) + feed(s, 1, 2), 1);
    assert_true(ltea_prach_occupies(&s->config, 1) && !ltea_prach_occupies(&s->config, 2));
    close_station(s);
}

TEST(bad_values_are_named)
{
    const ltea_cell cell = cell_of(15);
    ltea_prach_config config = {.config_index = 46};
    assert_refused(ltea_prach_check(&cell, &config, &error),
                   "config_index is 46; FDD has 0 to 63 without 30, 46 and 60 to 62");
    config = (ltea_prach_config){.zero_correlation_zone = 15, .high_speed = true};
    assert_refused(ltea_prach_detector_create(&cell, &config, 1, 0, &error),
                   "zero_correlation_zone is 15; it must be 0 to 14");
    config = (ltea_prach_config){.frequency_offset = 10};
    assert_refused(ltea_prach_check(&cell, &config, &error),
                   "frequency_offset is 10; it must be 0 to 9");
    assert_refused(ltea_prach_for_range(&cell, 101, 2, &config, &error),
                   "range_km is 101; it must be 0 to 100");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_preamble_is_the_signal_of_the_standard),
        CASE(restricted_zones_and_their_doppler_images_never_overlap),
        CASE(a_ue_is_found_from_a_little_early_to_the_full_range),
        CASE(a_strong_preamble_with_an_offset_and_an_echo_has_no_ghosts),
        CASE(a_restricted_set_survives_a_high_doppler_shift),
        CASE(four_ues_are_found_at_once_with_their_powers),
        CASE(the_snr_is_that_of_an_re),
        CASE(the_prefix_and_the_phase_between_repeats_count_at_any_delay),
        CASE(noise_of_any_level_keeps_the_false_alarm_rate),
        CASE(traffic_beside_or_within_the_prach_gives_no_preamble_and_hides_none),
        CASE(the_bursts_that_leak_from_pusch_are_no_preamble),
        CASE(samples_that_are_not_finite_count_as_zeros),
        CASE(an_opportunity_needs_all_its_subframes_and_may_span_the_wrap),
        CASE(bad_values_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
