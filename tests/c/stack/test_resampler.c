/* The resampler and the base station's streams, against tones whose value is known at any time. */
#include "../support.h"

#include <ltea/simd.h>
#include <ltea/station.h>
#include <ltea/subframe_stream.h>

#include "base/base.h"
#include "grid/resampler.h"
#include "radio/enb_streams.h"
#include "radio/level.h"

ltea_error error;

enum { MOST = 1 << 17 };
static ltea_cf in[MOST], out[MOST];

static const struct {
    int n_prb;
    double rate;
} RADIOS[] = {{6, 1.2e6},    {6, 1.92e6},  {6, 20e6},     {15, 2.76e6},   {15, 4e6},
              {25, 5e6},     {25, 5.76e6}, {25, 7.68e6},  {25, 25e6 / 3}, {50, 10e6},
              {75, 15.36e6}, {100, 20e6},  {100, 23.04e6}};

static ltea_cell cell_of(int n_prb)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    return cell;
}

static void write_tone(double turns, double step, double magnitude, int count, ltea_cf *samples)
{
    double complex value = magnitude * precise_phasor(turns);
    const double complex turn = precise_phasor(step);
    for (int i = 0; i < count; i++, value *= turn)
        samples[i] = (ltea_cf)value;
}

/* How far the error lies under the tone, in dB. */
static double purity(double turns, double step, double magnitude, int count, const ltea_cf *samples)
{
    static ltea_cf exact[MOST];
    write_tone(turns, step, magnitude, count, exact);
    double wrong = 1e-30;
    for (int i = 0; i < count; i++)
        wrong += power_of(samples[i] - exact[i]);
    return 10 * log10(count * magnitude * magnitude / wrong);
}

static void expect_pure_tones(const ltea_cell *cell, double from, double to)
{
    enum { OUTPUTS = 203 };
    ltea_resampler *r = ltea_resampler_create(cell, from, to, &error);
    const double step = from / to * (1 + 37e-6);
    const double position = ltea_resampler_reach(r) + 0.37;
    const int inputs = (int)(2 * position + OUTPUTS * step);
    for (int i = -12; i <= 12; i++) {
        const double turn = i / 12.0 * ltea_subcarriers(cell) * 7500 / from;
        write_tone(0, turn, 1, inputs, in);
        ltea_resample(r, in, position, step, OUTPUTS, out);
        assert_true(purity(turn * position, turn * step, 1, OUTPUTS, out) > 50);
        if (from < 2 * to)
            continue;
        /* What would fold onto that tone is stopped. */
        write_tone(0, turn - copysign(to / from, turn), 1, inputs, in);
        ltea_resample(r, in, position, step, OUTPUTS, out);
        for (int n = 0; n < OUTPUTS; n++)
            assert_true(power_of(out[n]) < 1e-5);
    }
    ltea_free(r);
}

TEST(tones_over_the_band_keep_their_value_and_time)
{
    for (int path = 0; path < 2; path++) {
        assert_works(ltea_simd_select(path ? "auto" : "generic", &error));
        for (int i = 0; i < COUNT(RADIOS); i++) {
            const ltea_cell cell = cell_of(RADIOS[i].n_prb);
            expect_pure_tones(&cell, ltea_standard_rate(&cell), RADIOS[i].rate);
            expect_pure_tones(&cell, RADIOS[i].rate, ltea_standard_rate(&cell));
        }
    }
}

TEST(nothing_beyond_the_reach_is_read_and_whole_positions_are_copied)
{
    const ltea_cell cell = cell_of(6);
    ltea_resampler *r = ltea_resampler_create(&cell, 2e6, 2e6, &error);
    const int reach = ltea_resampler_reach(r);
    for (int eighth = -8; eighth <= 8; eighth++) {
        const double position = 50 + eighth / 8.0 - 1e-7;
        for (int i = 0; i < 100; i++)
            in[i] = fabs(i - position) < reach ? 1 : NAN;
        ltea_resample(r, in, position, 1, 1, out);
        assert_true(cabsf(out[0] - 1) < 1e-3);
    }
    write_tone(0, 0.49, 1, 100, in);
    ltea_resample(r, in + 10, -10, 1, 100, out);
    assert_memory_equal(in, out, 100 * sizeof *in);
    ltea_free(r);
}

/* A tone comes in with a DC offset, and each subframe goes out again the HARQ delay later. */
static void echo_a_tone(const ltea_cell *cell, double rate)
{
    enum { SUBFRAMES = 9 };
    const int size = ltea_subframe_samples(cell);
    const double hz = -7000.0 * ltea_subcarriers(cell);
    const double unit = sqrt(pow(10, -LTEA_DEFAULT_BACK_OFF_DB / 10.0) * ltea_fft_size(cell) /
                             ltea_subcarriers(cell));
    ltea_enb_streams *enb = ltea_enb_streams_create(cell, rate, 1, 1, 0, &error);
    int64_t received = 0;
    int64_t sent = 0;
    for (int64_t tti = -1, next = 0; next < SUBFRAMES;) {
        const int piece = 1 + (int)(received * 7919 % 3000);
        write_tone(0.1 + hz * (double)received / rate, hz / rate, unit, piece, in);
        for (int i = 0; i < piece; i++)
            in[i] += 0.2F - 0.1F * I;
        received += ltea_enb_streams_push(enb, (const ltea_cf *[]){in}, piece);
        const ltea_cf *const *uplink = ltea_enb_streams_take(enb, &tti);
        if (uplink) {
            assert_int_equal(tti, next++);
            assert_true(tti < 1 || purity(0.1, hz / size / 1000, 1, size, uplink[0]) > 48);
            ltea_enb_streams_put(enb, uplink);
        }
        const int count = ltea_enb_streams_pull(enb, (ltea_cf *[]){out}, MOST);
        if (sent == 0)
            assert_true(count > 0.0039 * rate && out[0] == 0 && out[count / 2] == 0);
        if (count > 0 && (double)sent > 0.005 * rate)
            assert_true(purity(0.1 + hz * (double)sent / rate, hz / rate, unit, count, out) > 45);
        sent += count;
        assert_in_range(sent - received, 0.0028 * rate, 0.004 * rate + 1);
    }
    assert_int_equal(ltea_enb_streams_clipped(enb), 0);
    ltea_free(enb);
}

TEST(the_base_station_keeps_time_and_level_at_any_rate)
{
    for (int i = 0; i < COUNT(RADIOS); i++) {
        const ltea_cell cell = cell_of(RADIOS[i].n_prb);
        echo_a_tone(&cell, RADIOS[i].rate);
    }
}

TEST(bad_samples_and_a_spike_leave_no_trace)
{
    const ltea_cell cell = cell_of(6);
    ltea_enb_streams *enb = ltea_enb_streams_create(&cell, 0, 1, 1, 0, &error);
    for (int64_t i = 0, tti = 0; i < 30; i++) {
        write_tone(0, 0.125, 0.1, 1920, in);
        if (i == 20)
            memcpy(in, (ltea_cf[]){NAN, INFINITY, 1e30F, 1e6F}, 4 * sizeof *in);
        assert_int_equal(ltea_enb_streams_push(enb, (const ltea_cf *[]){in}, 5000), 1920);
        assert_int_equal(ltea_enb_streams_push(enb, (const ltea_cf *[]){in}, 1), 0);
        const ltea_cf *uplink = ltea_enb_streams_take(enb, &tti)[0];
        if (i == 20)
            assert_true(cabsf(uplink[0]) + cabsf(uplink[1]) + cabsf(uplink[2]) < 1e-3);
        else
            assert_true(purity(0, 0.125, 0.1 / ltea_back_off_gain(&cell, 0), 1920, uplink) > 60);
        ltea_enb_streams_put(enb, NULL);
        ltea_enb_streams_pull(enb, (ltea_cf *[]){out}, MOST);
    }
    ltea_free(enb);
}

TEST(input_is_refused_while_the_output_is_not_pulled)
{
    ltea_cell cell = cell_of(6);
    cell.harq_delay = LTEA_MAX_HARQ_DELAY;
    ltea_enb_streams *enb = ltea_enb_streams_create(&cell, 2e6, 1, 1, 0, &error);
    write_tone(0, 0.125, 1, 2000, in);
    int subframes = 0;
    for (int64_t tti = 0; ltea_enb_streams_push(enb, (const ltea_cf *[]){in}, 2000) > 0;) {
        if (ltea_enb_streams_take(enb, &tti)) {
            ltea_enb_streams_put(enb, (const ltea_cf *[]){in});
            assert_in_range(++subframes, 1, 6);
        }
    }
    const int count = ltea_enb_streams_pull(enb, (ltea_cf *[]){out}, MOST);
    assert_in_range(2000 * (LTEA_MAX_HARQ_DELAY + subframes) - count, 0, 20);
    assert_true(cabsf(out[count - 100]) > 0.2);
    assert_true(ltea_enb_streams_push(enb, (const ltea_cf *[]){in}, 2000) > 0);
    ltea_free(enb);
}

TEST(peaks_are_limited_to_full_scale_and_counted)
{
    const ltea_cell cell = cell_of(6);
    ltea_subframe_stream *stream = ltea_subframe_stream_create(&cell, 0, 1, 6, &error);
    const double gain = pow(10, -6.0 / 20) * sqrt(128 / 72.0);
    write_tone(0, 0.01, 1, 1920, in);
    for (int i = 0; i < 1920; i += 101)
        in[i] *= 1.6F;
    assert_works(ltea_subframe_stream_put(stream, (const ltea_cf *[]){in}, &error));
    assert_int_equal(ltea_subframe_stream_pull(stream, (ltea_cf *[]){out}, MOST), 1920);
    for (int i = 0; i < 1920; i++) {
        assert_true(cabsf(out[i]) <= 1);
        assert_true(cabs(out[i] - in[i] * (i % 101 ? gain : 1 / 1.6)) < 1e-5);
    }
    assert_int_equal(ltea_subframe_stream_clipped(stream), 20);
    while (ltea_subframe_stream_put(stream, NULL, &error))
        assert_true(ltea_subframe_stream_waiting(stream) <= 10 * 1920);
    assert_string_equal(error.message, "more than 9 ms of samples wait to be pulled");
    ltea_subframe_stream_destroy(stream);
}

TEST(bad_settings_are_named)
{
    const ltea_cell cell = cell_of(25);
    assert_refused(ltea_enb_streams_create(&cell, 4e6, 1, 1, 0, &error),
                   "the sample rate is 4 Msps; 25 PRB need at least 4.59, and usually have 7.68");
    assert_refused(ltea_enb_streams_create(&cell, 0, 1, 1, -3, &error),
                   "the back-off in dB is -3; it must be 0 to 100");
    assert_false(ltea_enb_streams_create(&cell, NAN, 1, 1, 0, &error));
    assert_false(ltea_enb_streams_create(&cell, 0, 9, 1, 0, &error));
    assert_false(ltea_enb_streams_create(&cell, 0, 1, 0, 0, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tones_over_the_band_keep_their_value_and_time),
        cmocka_unit_test(nothing_beyond_the_reach_is_read_and_whole_positions_are_copied),
        cmocka_unit_test(the_base_station_keeps_time_and_level_at_any_rate),
        cmocka_unit_test(bad_samples_and_a_spike_leave_no_trace),
        cmocka_unit_test(input_is_refused_while_the_output_is_not_pulled),
        cmocka_unit_test(peaks_are_limited_to_full_scale_and_counted),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
