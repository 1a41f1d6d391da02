/* The DM-RS estimator under OCC length 4, against channels that change within the subframe. */
#include "support.h"

#include <ltea/dmrs.h>
#include <ltea/dmrs_estimator.h>

enum { TTI = 1, ANTENNAS = 4, PATHS = 6, SYMBOLS = 14 };
static const float NOISE = 0.012F; /* amplitude, for an SNR of 40 dB on each port */

typedef struct {
    double error_db; /* over the symbols from the first pilots to the last */
    int time_points;
    unsigned co_scheduled;
} finding;

static ltea_cell cell_with(int n_prb, const char *layout, const char *table)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    assert_works(ltea_pilot_layout_preset(layout, &cell.pilot_layout, &error));
    assert_works(ltea_pilot_table_preset(table, &cell.pilot_table, &error));
    ltea_pilot_table_fit(&cell.pilot_layout, &cell.pilot_table);
    return cell;
}

/* Paths over 1 us, each from a direction of its own. */
static ltea_cf *random_channel(const ltea_cell *cell, double doppler_hz)
{
    const int count = ltea_subcarriers(cell);
    const double turn = 2 * acos(-1);
    ltea_cf *gains = buffer(ltea_grid_size(cell), sizeof *gains);
    for (int path = 0; path < PATHS; path++) {
        const double phase = random_below(1000) / 1000.0;
        const double hz = doppler_hz * cos(turn * random_below(1000) / 1000);
        ltea_cf in_time[SYMBOLS];
        for (int l = 0; l < SYMBOLS; l++)
            in_time[l] = (ltea_cf)(cexp(I * turn * (phase + hz * l / 14e3)) / sqrt(PATHS));
        for (int k = 0; k < count; k++) {
            const ltea_cf gain = (ltea_cf)cexp(-I * turn * (k + (k >= count / 2)) * 3e-3 * path);
            for (int l = 0; l < SYMBOLS; l++)
                gains[l * count + k] += gain * in_time[l];
        }
    }
    return gains;
}

/* `others` is the set of ports on which co-scheduled UEs send. */
static finding estimate(const ltea_cell *cell, int index, unsigned others, double doppler_hz)
{
    const int size = ltea_grid_size(cell);
    const int count = ltea_subcarriers(cell);
    ltea_pilot_row row;
    unsigned possible = 0;
    assert_works(ltea_pilot_decode(&cell->pilot_table, index, &row, &possible, &error));
    assert_int_equal(row.occ_length, 4);
    bool prbs[LTEA_MAX_PRB] = {0};
    memset(prbs + 1, true, cell->n_prb - 1); /* so that the first PRG is a short one */

    unsigned ports = others;
    for (int layer = 0; layer < row.layers; layer++)
        ports |= 1U << row.pilots[layer];
    ltea_cf *truth[LTEA_PILOTS][ANTENNAS] = {0};
    ltea_cf *grids = random_values((size_t)ANTENNAS * size);
    for (int i = 0; i < ANTENNAS * size; i++)
        grids[i] *= NOISE;
    for (int port = 0; port < LTEA_PILOTS; port++) {
        ltea_cf *sent = buffer(size, sizeof *sent);
        assert_works(ltea_dmrs_generate(cell, TTI, prbs, port, 0, sent, &error));
        for (int antenna = 0; ports >> port & 1 && antenna < ANTENNAS; antenna++) {
            truth[port][antenna] = random_channel(cell, doppler_hz);
            for (int i = 0; i < size; i++)
                grids[antenna * size + i] += sent[i] * truth[port][antenna][i];
        }
    }

    ltea_cf *despread = buffer(ltea_despread_size(cell, ANTENNAS), sizeof *despread);
    ltea_cf *found =
        buffer(ltea_estimate_size(cell, ANTENNAS, LTEA_DMRS_TIME_POINTS), sizeof *found);
    ltea_estimate_info info;
    ltea_dmrs_measurement measurement;
    ltea_dmrs_estimator *e = ltea_dmrs_estimator_create(cell, ANTENNAS, &error);
    assert_works(ltea_dmrs_despread(cell, TTI, prbs, ltea_dmrs_observable(cell, &row, possible), 4,
                                    0, ANTENNAS, grids, despread, &error));
    assert_works(ltea_dmrs_estimate(e, prbs, index, despread, found, &info, &measurement, &error));
    ltea_dmrs_estimator_destroy(e);

    double sum = 0;
    int terms = 0;
    for (int link = 0; link < row.layers * ANTENNAS; link++) {
        for (int i = 5 * count; i < size; i++) {
            ltea_cf gain = 0;
            for (int t = 0; t < info.time_points; t++)
                gain += info.time_weights[i / count][t] / ltea_data_amplitude(&row) *
                        found[(link * info.time_points + t) * count + i % count];
            if (!prbs[i % count / 12])
                continue;
            sum += pow(cabsf(gain - truth[row.pilots[link / ANTENNAS]][link % ANTENNAS][i]), 2);
            terms++;
        }
    }
    release_buffers(NULL);
    return (finding){10 * log10(sum / terms), info.time_points, measurement.co_scheduled_present};
}

/* At 100 Hz, even the true mean of the subframe would leave an error of -22 dB on these symbols. */
TEST(eight_layers_are_followed_where_the_occs_alternate)
{
    for (int n_prb = 15; n_prb <= 50; n_prb += 35) {
        const ltea_cell cell = cell_with(n_prb, "lte", "joint14");
        assert_true(estimate(&cell, 7, 0, 100).error_db < -38);
    }
}

TEST(four_layers_are_followed_under_any_occs)
{
    static const char *const LAYOUTS[] = {"lte", "walsh", "dft", "sparse"};
    for (int i = 0; i < COUNT(LAYOUTS); i++) {
        const ltea_cell cell = cell_with(15, LAYOUTS[i], "joint14");
        assert_true(estimate(&cell, 3, 0, 100).error_db < -40);
    }
}

TEST(a_still_channel_keeps_one_time_point)
{
    const ltea_cell cell = cell_with(25, "lte", "joint14");
    for (int index = 3; index <= 8; index++)
        assert_int_equal(estimate(&cell, index, 0, 0).time_points, 1);
}

TEST(a_leak_does_not_pass_for_a_co_scheduled_ue)
{
    const ltea_cell cell = cell_with(25, "lte", "joint14");
    for (unsigned others = 0; others <= 1U << 4; others += 1U << 4) { /* P1 leaks into P5 */
        const finding found = estimate(&cell, 8, others, 100);
        assert_int_equal(found.co_scheduled, others);
        assert_true(found.error_db < -38);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(eight_layers_are_followed_where_the_occs_alternate),
        CASE(four_layers_are_followed_under_any_occs),
        CASE(a_still_channel_keeps_one_time_point),
        CASE(a_leak_does_not_pass_for_a_co_scheduled_ue),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
