/* The DM-RS receiver on whole grants: across PRGs, with the data's help, and beside other UEs. */
#include "support.h"

#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

enum { TTI = 1, PATHS = 4, SYMBOLS = 14, PRB = 12, MOST_BYTES = 8000 };

typedef enum { CYCLED, FIXED, TURNED } precoding; /* the last has random phases on each PRG */

/* One or two UEs' grants through a square channel, as the first UE receives them. */
typedef struct {
    ltea_cell cell;
    int antennas, users;
    ltea_grant grants[2];
    precoding precoding;
    double doppler_hz, snr_db;

    ltea_cf *grids;
    ltea_cf *truth; /* of the first UE's data */
    uint8_t *payloads[2];
} scene;

static scene scene_of(int n_prb, const char *layout, const char *table, int layers, int antennas)
{
    scene s = {.cell = ltea_cell_default(), .antennas = antennas, .users = 1, .snr_db = 22};
    s.cell.n_prb = n_prb;
    s.cell.pucch_n_rb2 = 0;
    assert_works(ltea_pilot_layout_preset(layout, &s.cell.pilot_layout, &error));
    assert_works(ltea_pilot_table_preset(table, &s.cell.pilot_table, &error));
    ltea_pilot_table_fit(&s.cell.pilot_layout, &s.cell.pilot_table);
    s.grants[0] = ltea_grant_default(&s.cell);
    s.grants[0].layers = layers;
    s.grants[0].codewords = layers > 1 ? 2 : 1;
    return s;
}

static double random_angle(void)
{
    return 2 * acos(-1) * random_below(10000) / 10000;
}

/* Four paths over 2.3 us, each from a direction of its own. */
static void draw_channel(const scene *s, ltea_cf *gains)
{
    static const double DELAYS_US[PATHS] = {0, 0.68, 1.53, 2.31};
    const int count = ltea_subcarriers(&s->cell);
    const double turn = 2 * acos(-1);
    memset(gains, 0, SYMBOLS * count * sizeof *gains);
    for (int path = 0; path < PATHS; path++) {
        const ltea_cf in_time =
            (ltea_cf)cexp(I * turn * s->doppler_hz * cos(random_angle()) / 14e3);
        const double complex step = cexp(-I * turn * 0.015 * DELAYS_US[path]);
        double complex first = cexp(I * random_angle()) / sqrt(PATHS);
        for (int k = 0; k < count; k++, first *= k == count / 2 ? step * step : step) {
            ltea_cf gain = (ltea_cf)first;
            for (int l = 0; l < SYMBOLS; l++, gain *= in_time)
                gains[l * count + k] += gain;
        }
    }
}

/* Adds a UE's signal to `sent`. Writes to `weights` the precoder of each layer's data, by layer,
 * antenna and subcarrier. */
static void transmit(scene *s, int user, ltea_cf *sent, ltea_cf *weights)
{
    const int size = ltea_grid_size(&s->cell);
    const int count = ltea_subcarriers(&s->cell);
    ltea_grant *grant = &s->grants[user];
    grant->pmi = s->precoding == CYCLED ? LTEA_AUTO : 0;
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(&s->cell, grant, TTI, &plan, &error));
    const int entries = s->antennas * grant->layers;
    ltea_cf *matrices = buffer(ltea_prg_count(&s->cell) * entries, sizeof *matrices);
    assert_works(ltea_pdsch_choose_precoders(&plan, s->antennas, matrices, &error));
    for (int i = 0; s->precoding == TURNED && i < ltea_prg_count(&s->cell) * entries; i++)
        matrices[i] *= (ltea_cf)cexp(I * random_angle());

    ltea_cf *ports = buffer(grant->layers * size, sizeof *ports);
    ltea_pdsch_transmitter *t = ltea_pdsch_transmitter_create(&s->cell, &error);
    for (int q = 0; q < 2; q++)
        s->payloads[q] = random_bytes(MOST_BYTES);
    assert_works(
        ltea_pdsch_transmit(t, grant, TTI, (const uint8_t *const *)s->payloads, ports, &error));
    ltea_pdsch_transmitter_destroy(t);
    ltea_pdsch_precode(&plan, matrices, s->antennas, ports, sent);

    ltea_cf *probed = buffer(s->antennas * size, sizeof *probed);
    memset(ports, 0, grant->layers * size * sizeof *ports);
    for (int i = 0; i < grant->layers * count; i++) /* one symbol for each layer */
        ports[i / count * size + size - 1 - i] = ltea_data_amplitude(&plan.pilots);
    ltea_pdsch_precode(&plan, matrices, s->antennas, ports, probed);
    for (int i = 0; i < entries; i++)
        memcpy(weights + i * count,
               probed + (i % s->antennas + 1) * size - (i / s->antennas + 1) * count,
               count * sizeof *weights);
}

static double noise_power(const scene *s)
{
    return pow(10, -s->snr_db / 10);
}

static void send(scene *s)
{
    const int size = ltea_grid_size(&s->cell);
    const int count = ltea_subcarriers(&s->cell);
    const int n = s->antennas;
    const int layers = s->grants[0].layers;
    ltea_cf *sent = buffer(n * size, sizeof *sent);
    ltea_cf *weights = buffer(n * n * count, sizeof *weights);
    for (int user = s->users - 1; user >= 0; user--)
        transmit(s, user, sent, weights);
    s->grids = random_values(n * size);
    for (int i = 0; i < n * size; i++)
        s->grids[i] *= (float)sqrt(1.5 * noise_power(s));
    s->truth = buffer(layers * n * size, sizeof *s->truth);
    ltea_cf *gains = buffer(size, sizeof *gains);
    for (int rx = 0; rx < n; rx++) {
        for (int tx = 0; tx < n; tx++) {
            draw_channel(s, gains);
            for (int i = 0; i < size; i++)
                s->grids[rx * size + i] += gains[i] * sent[tx * size + i];
            for (int row = 0; row < layers * SYMBOLS; row++) {
                ltea_cf *to = s->truth + (row / SYMBOLS * n + rx) * size + row % SYMBOLS * count;
                const ltea_cf *weight = weights + (row / SYMBOLS * n + tx) * count;
                for (int k = 0; k < count; k++)
                    to[k] += gains[row % SYMBOLS * count + k] * weight[k];
            }
        }
    }
}

typedef struct {
    ltea_pdsch_result result;
    int passed;   /* codewords */
    double error; /* what the estimate adds to the noise on the data's symbols, as a share of it */
    double claimed; /* what the receiver says that it adds */
} finding;

static finding receive(const scene *s, bool with_truth)
{
    const int size = ltea_grid_size(&s->cell);
    const int links = s->grants[0].layers * s->antennas;
    const ltea_true_channel truth = {s->truth, s->grants[0].layers, (float)noise_power(s)};
    uint8_t *payloads[] = {buffer(MOST_BYTES, 1), buffer(MOST_BYTES, 1)};
    finding f = {0};
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(&s->cell, s->grants, TTI, &plan, &error));
    ltea_pdsch_receiver *r = ltea_pdsch_receiver_create(&s->cell, s->antennas, 4, &error);
    assert_works(ltea_pdsch_receive_with(r, &plan, s->grids,
                                         &(ltea_pdsch_extras){.truth = with_truth ? &truth : NULL},
                                         NULL, payloads, &f.result, &error));
    for (int q = 0; q < s->grants[0].codewords; q++)
        f.passed += f.result.blocks[q].crc_ok &&
                    memcmp(payloads[q], s->payloads[q], plan.formats[q].tbs / 8) == 0;
    ltea_cf *found = buffer(links * size, sizeof *found);
    ltea_pdsch_receiver_channel(r, found);
    f.claimed = ltea_pdsch_receiver_info(r)->error_power / noise_power(s);
    ltea_pdsch_receiver_destroy(r);
    const int first = plan.first_symbol * ltea_subcarriers(&s->cell);
    for (int i = 0; i < links * size; i++)
        f.error +=
            i % size < first ? 0 : crealf((found[i] - s->truth[i]) * conjf(found[i] - s->truth[i]));
    f.error /= s->antennas * (size - first) * noise_power(s);
    return f;
}

static finding run(scene s)
{
    send(&s);
    const finding f = receive(&s, false);
    release_buffers(NULL);
    return f;
}

/* An estimate with so many unknowns for each link adds this share to the noise. Despreading leaves
 * a quarter of it on three subcarriers of a PRB, and the pilots of two CDM groups have 3 dB more.
 */
static double error_with(const scene *s, double unknowns)
{
    return s->grants[0].layers * unknowns / (4 * 2 * 3 * s->cell.n_prb);
}

TEST(across_prgs_only_the_paths_are_unknown)
{
    for (precoding p = CYCLED; p <= FIXED; p++) {
        for (int n_prb = 15; n_prb <= 25; n_prb += 10) {
            scene s = scene_of(n_prb, "lte", "lte", 4, 4);
            s.precoding = p;
            const finding f = run(s);
            assert_true(f.error < error_with(&s, 2 * PATHS));
            assert_true(fabs(f.result.noise_power / noise_power(&s) - 1) < 0.1);
        }
    }
}

TEST(eight_moving_layers_have_a_mean_and_a_change_on_each_path)
{
    scene s = scene_of(15, "lte", "lte", 8, 8);
    s.doppler_hz = 70;
    const finding f = run(s);
    assert_true(f.error < error_with(&s, 4 * PATHS));
    assert_true(fabs(f.claimed / f.error - 1) < 0.3);
}

/* A PRG has six pilots, and at this SNR the paths need about four unknowns in it. */
TEST(unrelated_precoders_are_not_smoothed_over)
{
    for (int layers = 3; layers <= 4; layers++) {
        scene s = scene_of(25, "lte", "lte", layers, 4);
        s.precoding = TURNED;
        assert_true(run(s).error < error_with(&s, 4.5 * 12.5));
    }
}

TEST(a_gap_in_the_allocation_ends_a_span)
{
    scene s = scene_of(50, "lte", "lte", 4, 4);
    memset(s.grants[0].prbs + 13, false, 7);
    assert_true(run(s).error < error_with(&s, 3 * 2 * PATHS));
}

/* Taken as constant, this channel would have an error of 20 dB above the noise. */
TEST(the_data_show_a_change_that_the_occs_hide)
{
    static const char *const LAYOUTS[] = {"walsh", "dft", "sparse"};
    for (int i = 0; i < COUNT(LAYOUTS); i++) {
        scene s = scene_of(15, LAYOUTS[i], "joint14", 8, 8);
        s.grants[0].mcs[0] = s.grants[0].mcs[1] = 22;
        s.doppler_hz = 70;
        s.snr_db = 38;
        const finding f = run(s);
        assert_int_equal(f.passed, 2);
        assert_true(f.error < 10);
    }
}

TEST(the_data_tell_a_leak_from_a_co_scheduled_ue)
{
    scene s = scene_of(15, "walsh", "joint14", 2, 4);
    s.grants[0].pilot_index = 12;
    s.grants[0].mcs[0] = s.grants[0].mcs[1] = 24;
    s.doppler_hz = 300;
    s.snr_db = 28;
    assert_int_equal(run(s).passed, 2);
}

TEST(a_failed_crc_does_a_still_channel_no_harm)
{
    scene s = scene_of(15, "walsh", "joint14", 8, 8);
    s.grants[0].mcs[0] = s.grants[0].mcs[1] = 20;
    s.snr_db = 14;
    const finding f = run(s);
    assert_int_equal(f.passed, 0);
    assert_true(f.error < error_with(&s, 2 * PATHS));
}

/* An RE that is not finite must cost only itself. */
TEST(the_data_improve_on_the_pilots_when_a_crc_fails)
{
    scene s = scene_of(15, "lte", "lte", 4, 4);
    s.doppler_hz = 100;
    s.snr_db = 20;
    s.grants[0].mcs[0] = s.grants[0].mcs[1] = 10;
    send(&s);
    const finding from_pilots = receive(&s, false);
    assert_int_equal(from_pilots.passed, 2);
    s.grants[0].rnti++; /* the same signal, but nothing decodes */
    s.grids[3 * ltea_subcarriers(&s.cell) + 50] = NAN;
    const finding from_data = receive(&s, false);
    assert_int_equal(from_data.passed, 0);
    assert_true(from_data.error < 0.75 * from_pilots.error);
}

/* The first UE has the whole band, and the second so many PRBs from `first` on. */
static scene pair_of(const char *table, int index, int other, int first, int count)
{
    scene s = scene_of(25, "lte", table, 1, 4);
    s.users = 2;
    s.snr_db = 25;
    s.grants[0].multi_user = true;
    s.grants[1] = s.grants[0];
    s.grants[1].rnti++;
    s.grants[0].pilot_index = index;
    s.grants[1].pilot_index = other;
    for (int prb = 0; prb < s.cell.n_prb; prb++)
        s.grants[1].prbs[prb] = prb >= first && prb < first + count;
    assert_works(ltea_grants_allocate_pilots(&s.cell, s.grants, 2, true, &error));
    return s;
}

TEST(a_co_scheduled_ue_is_found_on_its_own_prbs)
{
    static const struct {
        const char *table;
        int index, other;
        bool other_scid;
    } PAIRS[] = {{"lte", 0, 2, false},
                 {"lte", 0, 1, true},
                 {"joint15", 9, 11, false},
                 {"joint15_scid", 9, 15 + 9, true}};
    static const int RUNS[][2] = {{4, 8}, {11, 4}, {20, 2}};
    for (int i = 0; i < COUNT(PAIRS) * COUNT(RUNS); i++) {
        const int p = i / COUNT(RUNS);
        const int *prbs = RUNS[i % COUNT(RUNS)];
        scene s = pair_of(PAIRS[p].table, PAIRS[p].index, PAIRS[p].other, prbs[0], prbs[1]);
        send(&s);
        ltea_pdsch_plan plan;
        ltea_estimate_info info;
        ltea_dmrs_measurement found;
        ltea_cf *despread = buffer(ltea_despread_size(&s.cell, 4), sizeof *despread);
        ltea_cf *estimate = buffer(ltea_estimate_size(&s.cell, 4, 2), sizeof *estimate);
        ltea_dmrs_estimator *e = ltea_dmrs_estimator_create(&s.cell, 4, &error);
        assert_works(ltea_pdsch_plan_make(&s.cell, s.grants, TTI, &plan, &error));
        assert_works(ltea_pdsch_despread(&plan, 4, s.grids, despread, &error));
        assert_works(ltea_pdsch_estimate(e, &plan, despread, estimate, &info, &found, &error));
        ltea_dmrs_estimator_destroy(e);

        assert_int_equal(info.interferers, 1);
        assert_int_equal(found.other_scid_present != 0, PAIRS[p].other_scid);
        assert_true(fabs(info.noise_power / noise_power(&s) - 1) < 0.25);
        const ltea_cf *other = estimate + 4 * info.time_points * info.subcarriers;
        for (int prb = 0; prb < s.cell.n_prb; prb++)
            assert_int_equal(other[prb * PRB] != 0, s.grants[1].prbs[prb]);
        /* Least squares on the despread pilots would add a quarter of the noise. */
        assert_true(receive(&s, false).error < 0.25);
        release_buffers(NULL);
    }
}

TEST(a_dmrs_leaves_the_data_in_the_gaps_of_its_occ)
{
    scene s = scene_of(6, "separate", "joint14", 1, 1);
    s.grants[0].mcs[0] = 27;
    s.snr_db = 60;
    send(&s);
    assert_int_equal(receive(&s, true).passed, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(across_prgs_only_the_paths_are_unknown),
        CASE(eight_moving_layers_have_a_mean_and_a_change_on_each_path),
        CASE(unrelated_precoders_are_not_smoothed_over),
        CASE(a_gap_in_the_allocation_ends_a_span),
        CASE(the_data_show_a_change_that_the_occs_hide),
        CASE(the_data_tell_a_leak_from_a_co_scheduled_ue),
        CASE(a_failed_crc_does_a_still_channel_no_harm),
        CASE(the_data_improve_on_the_pilots_when_a_crc_fails),
        CASE(a_co_scheduled_ue_is_found_on_its_own_prbs),
        CASE(a_dmrs_leaves_the_data_in_the_gaps_of_its_occ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
