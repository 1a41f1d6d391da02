/* The air, against what theory says of tones and of noise. */
#include "support.h"

#include <ltea/air.h>

enum { ENB = LTEA_AIR_ENB, SUBFRAME = 1920 };
static const double RATE = 1.92e6;
static const double PI = 3.14159265358979323846;

static ltea_air *make_air(ltea_air_config config)
{
    config.n_prb = 6;
    ltea_air *air = ltea_air_create(&config, &error);
    assert_works(air);
    return air;
}

static ltea_cf *tone(double hz, int count)
{
    ltea_cf *samples = buffer(count, sizeof *samples);
    for (int n = 0; n < count; n++)
        samples[n] = (ltea_cf)cexp(2 * PI * I * hz * n / RATE);
    return samples;
}

static void put(ltea_air *air, int end, const ltea_cf *samples, int count)
{
    assert_int_equal(ltea_air_put(air, end, (const ltea_cf *[]){samples, samples}, count), count);
}

static ltea_cf *get(ltea_air *air, int end, int count)
{
    ltea_cf *samples = buffer(count, sizeof *samples);
    assert_int_equal(ltea_air_get(air, end, &samples, count), count);
    return samples;
}

static double power(const ltea_cf *samples, int count)
{
    double sum = 0;
    for (int n = 0; n < count; n++)
        sum += crealf(samples[n] * conjf(samples[n]));
    return sum / count;
}

TEST(each_ue_has_its_own_loss_and_channel_and_rows)
{
    ltea_air *air =
        make_air((ltea_air_config){.tx_antennas = 2,
                                   .snr_db = INFINITY,
                                   .ues = 3,
                                   .ue = {{0}, {.loss_db = 20}, {.channel = "flat300"}}});
    const ltea_cf *sent = tone(1e5, 5 * SUBFRAME), *silence = buffer(5 * SUBFRAME, sizeof *sent);
    ltea_air_put(air, ENB, (const ltea_cf *[]){sent, silence}, 5 * SUBFRAME);
    ltea_air_put(air, ENB, (const ltea_cf *[]){silence, sent}, 5 * SUBFRAME);
    const ltea_cf *heard[] = {get(air, 0, 9 * SUBFRAME), get(air, 1, 9 * SUBFRAME),
                              get(air, 2, 9 * SUBFRAME)};
    const int first = SUBFRAME, second = 6 * SUBFRAME;
    assert_float_equal(power(heard[0] + first, 100), 1, 0.01);
    assert_float_equal(power(heard[1] + first, 100), 0.01, 1e-4);
    assert_true(fabs(power(heard[2] + first, 10) - power(heard[2] + 3 * first, 10)) > 0.02);
    /* The two fixed channels are orthogonal, as MU-MIMO needs them. */
    assert_true(cabsf(heard[0][first] * conjf(heard[1][first]) +
                      heard[0][second] * conjf(heard[1][second])) < 1e-3F);
    ltea_air_destroy(air);
}

TEST(distance_and_oscillator_act_on_both_directions)
{
    enum { SAMPLES = 20 * SUBFRAME };
    const double hz = 500e3;
    const double fast = 1 + 80e-6;
    const double delay = 100 / 299792.458;
    ltea_air *air = make_air((ltea_air_config){.snr_db = INFINITY,
                                               .downlink_hz = 2e9,
                                               .uplink_hz = 1.8e9,
                                               .ue = {{.distance_km = 100, .ppm = 80}}});
    put(air, ENB, tone(hz, SAMPLES + SUBFRAME), SAMPLES + SUBFRAME);
    /* The UE has moved its carrier to the base station's. */
    const double uplink_hz = hz - 1.8e9 * (fast - 1);
    put(air, 0, tone(uplink_hz, SAMPLES + SUBFRAME), SAMPLES + SUBFRAME);
    const ltea_cf *down = get(air, 0, SAMPLES);
    const ltea_cf *up = get(air, ENB, SAMPLES);
    assert_true(power(down, 630) + power(up, 630) == 0);
    for (int n = 660; n < SAMPLES; n++) {
        const double at_ue = n / RATE / fast;
        const double down_turns = hz * (at_ue - delay) - 2e9 * (fast - 1) * at_ue;
        const double up_turns = (uplink_hz * fast + 1.8e9 * (fast - 1)) * (n / RATE - delay);
        assert_true(cabs(down[n] - cexp(2 * PI * I * down_turns)) < 5e-3);
        assert_true(cabs(up[n] - cexp(2 * PI * I * up_turns)) < 5e-3);
    }
    ltea_air_destroy(air);
}

/* 72 REs of 15 kHz have -15 dB in all, so each has 10 dB over the noise in its own width. */
TEST(the_noise_has_the_stated_density_at_any_rate)
{
    enum { SAMPLES = 40000 };
    ltea_air *air = make_air((ltea_air_config){.rate = 5e6, .snr_db = 10, .ues = 3});
    const ltea_cf *zeros = buffer(2 * SAMPLES, sizeof *zeros);
    for (int end = ENB; end < 3; end++)
        put(air, end, zeros, 2 * SAMPLES);
    const ltea_cf *last = zeros;
    for (int end = ENB; end < 3; end++) {
        const ltea_cf *noise = get(air, end, SAMPLES);
        const double per_re = power(noise, SAMPLES) * 15e3 / 5e6;
        assert_true(fabs(10 * log10(pow(10, -1.5) / 72 / per_re) - 10) < 0.1);
        assert_memory_not_equal(noise, last, SAMPLES * sizeof *noise);
        last = noise;
    }
    ltea_air_destroy(air);
}

TEST(the_uplinks_add_up_and_each_can_be_weakened)
{
    ltea_air *air = make_air((ltea_air_config){.snr_db = INFINITY, .ues = 3});
    assert_works(ltea_air_set_loss(air, 1, 10, &error));
    assert_works(ltea_air_set_loss(air, 2, INFINITY, &error));
    for (int end = ENB; end < 3; end++)
        put(air, end, tone(1e5 * end, 2 * SUBFRAME), 2 * SUBFRAME);
    assert_true(fabs(power(get(air, ENB, SUBFRAME), SUBFRAME) - 1.1) < 1e-4);
    assert_true(fabs(power(get(air, 1, SUBFRAME), SUBFRAME) - 0.1) < 1e-4);
    assert_true(power(get(air, 2, SUBFRAME), SUBFRAME) == 0);
    ltea_air_destroy(air);
}

/* A tone's correlation over a time t is J0(2 pi f t), whose first zero is at 2.405. */
TEST(fading_has_unit_gain_and_its_doppler_at_any_rate)
{
    enum { PIECE = 2500, PIECES = 120, LAG = 957 /* 2.405 / (2 pi 1000 Hz) at 2.5 Msps */ };
    ltea_air *air =
        make_air((ltea_air_config){.rate = 2.5e6, .channel = "EVA1000", .snr_db = INFINITY});
    const ltea_cf *ones = tone(0, PIECE);
    double complex sums[3] = {0};
    for (int i = 0; i <= PIECES; i++) {
        put(air, ENB, ones, PIECE);
        put(air, 0, ones, PIECE);
        const ltea_cf *down = i ? get(air, 0, PIECE) : NULL;
        const ltea_cf *up = i ? get(air, ENB, PIECE) : NULL;
        for (int n = 0; i && n < PIECE - LAG; n++) {
            sums[0] += down[n] * conjf(down[n]) + up[n] * conjf(up[n]);
            sums[1] += down[n + LAG] * conjf(down[n]) + up[n + LAG] * conjf(up[n]);
            sums[2] += 2 * up[n] * conjf(down[n]);
        }
    }
    assert_true(fabs(creal(sums[0]) / (2 * PIECES * (PIECE - LAG)) - 1) < 0.15);
    assert_true(cabs(sums[1] / sums[0]) < 0.15);
    assert_true(cabs(sums[2] / sums[0]) < 0.25);
    ltea_air_destroy(air);
}

/* Each end sends no more than 0.2 ms beyond what it has received. */
static ltea_cf *closed_loop(const ltea_cf *signal, int count, unsigned most)
{
    ltea_air *air = make_air((ltea_air_config){.channel = "ETU70",
                                               .snr_db = 20,
                                               .ues = 2,
                                               .ue = {{2, 1, .ppm = -50}, {1, 1, 20, .ppm = 50}}});
    ltea_cf *heard = buffer(3 * count, sizeof *heard);
    int sent[3] = {0};
    int got[3] = {0};
    while (got[0] + got[1] + got[2] < 3 * count) {
        int moved = 0;
        for (int i = 0; i < 3; i++) {
            const int lead = got[i] + SUBFRAME / 5 - sent[i];
            put(air, i + ENB, signal + sent[i], lead);
            sent[i] += lead;
            const int piece = (int)fmin(1 + random_below(most), count - got[i]);
            const int given =
                ltea_air_get(air, i + ENB, (ltea_cf *[]){heard + i * count + got[i]}, piece);
            got[i] += given;
            moved += lead + given;
        }
        assert_true(moved > 0);
    }
    ltea_air_destroy(air);
    return heard;
}

TEST(a_closed_loop_never_blocks_and_its_pieces_do_not_matter)
{
    enum { SAMPLES = 10 * SUBFRAME };
    const ltea_cf *signal = random_values(SAMPLES + SUBFRAME);
    assert_memory_equal(closed_loop(signal, SAMPLES, 7), closed_loop(signal, SAMPLES, 3000),
                        3 * SAMPLES * sizeof *signal);
}

static int peak_of(const ltea_cf *samples, int count)
{
    int peak = 0;
    for (int n = 0; n < count; n++)
        peak = cabsf(samples[n]) > cabsf(samples[peak]) ? n : peak;
    return peak;
}

/* `end` has just joined, while `other` has sent and received so many samples since its own start.
 * A pulse that `other` sends back on hearing one must return after the round trip alone. */
static void expect_one_instant(ltea_air *air, int end, int other, int sent, int got)
{
    enum { SAMPLES = 16 * SUBFRAME, PULSE = 6 * SUBFRAME, ANSWER = 5 * SUBFRAME, ROUND_TRIP = 128 };
    ltea_cf *samples = buffer(2 * SAMPLES, sizeof *samples);
    samples[PULSE] = 1;
    put(air, end, samples, 2 * SAMPLES);
    samples[PULSE] = 0;
    const int ahead = got + 10 * SUBFRAME - sent;
    put(air, other, samples, ahead);
    const int heard_at = got + peak_of(get(air, other, 10 * SUBFRAME), 10 * SUBFRAME);
    samples[heard_at + ANSWER - sent - ahead] = 1;
    put(air, other, samples, SAMPLES);
    assert_int_equal(peak_of(get(air, end, SAMPLES), SAMPLES), PULSE + ANSWER + ROUND_TRIP);
}

TEST(an_end_may_stay_away_and_returns_with_its_streams_aligned)
{
    for (int end = ENB; end <= 0; end++) {
        const int other = ENB - end;
        ltea_air *air = make_air((ltea_air_config){.snr_db = 30, .ue = {{.distance_km = 10}}});
        ltea_cf *zeros = buffer(4 * SUBFRAME, sizeof *zeros);
        put(air, end, zeros, 777);
        ltea_air_leave(air, end);
        assert_int_equal(ltea_air_put(air, end, (const ltea_cf *[]){zeros}, 1), 0);
        assert_int_equal(ltea_air_get(air, end, &zeros, 1), 0);
        put(air, other, zeros, 3 * SUBFRAME);
        for (int i = 0; i < 100; i++) {
            get(air, other, SUBFRAME);
            put(air, other, zeros, SUBFRAME);
        }
        ltea_air_join(air, end);
        expect_one_instant(air, end, other, 103 * SUBFRAME, 100 * SUBFRAME);
        ltea_air_destroy(air);
    }
}

TEST(bad_settings_are_named)
{
    assert_refused(ltea_air_create(&(ltea_air_config){.ue = {{.distance_km = 101}}}, &error),
                   "the distance in km is 101; it must be 0 to 100");
    assert_refused(ltea_air_create(&(ltea_air_config){.ues = 9}, &error),
                   "the number of UEs is 9; it must be 1 to 8");
    assert_false(ltea_air_create(&(ltea_air_config){.channel = "fog"}, &error));
    assert_false(ltea_air_create(&(ltea_air_config){.rate = 4e6}, &error));
    assert_false(ltea_air_create(&(ltea_air_config){.ue = {{.ppm = NAN}}}, &error));
    ltea_air *air = make_air((ltea_air_config){0});
    assert_refused(ltea_air_set_loss(air, 1, 0, &error), "ue is 1; it must be 0 to 0");
    assert_int_equal(ltea_air_get(air, 1, NULL, 10), 0);
    const ltea_cf *zeros = buffer(100 * SUBFRAME, sizeof *zeros);
    assert_in_range(ltea_air_put(air, ENB, &zeros, 100 * SUBFRAME), 60 * SUBFRAME, 62 * SUBFRAME);
    ltea_air_destroy(air);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_ue_has_its_own_loss_and_channel_and_rows),
        CASE(distance_and_oscillator_act_on_both_directions),
        CASE(the_noise_has_the_stated_density_at_any_rate),
        CASE(the_uplinks_add_up_and_each_can_be_weakened),
        CASE(fading_has_unit_gain_and_its_doppler_at_any_rate),
        CASE(a_closed_loop_never_blocks_and_its_pieces_do_not_matter),
        CASE(an_end_may_stay_away_and_returns_with_its_streams_aligned),
        CASE(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
