/* The downlink estimators against channels that are known exactly. */
#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/csi.h>
#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

enum { TTI = 1, TRIALS = 12 };
static const float NOISE = 0.004F; /* amplitude, for an SNR of 50 dB */

static ltea_cf turned(double turns)
{
    return (ltea_cf)cexp(2 * acos(-1) * I * turns);
}

/* Five paths over 2 us, all 1.5 us late. Frequencies count the DC subcarrier, as on the air. */
static ltea_cf *random_response(const ltea_cell *cell)
{
    const int count = ltea_subcarriers(cell);
    ltea_cf *response = buffer(count, sizeof *response);
    for (int path = 0; path < 5; path++) {
        const ltea_cf gain = turned(random_below(1000) / 1000.0) / sqrtf(5);
        for (int k = 0; k < count; k++)
            response[k] +=
                gain * turned(-(k + (k >= count / 2)) * 15e3 * (1.5 + 0.5 * path) * 1e-6);
    }
    return response;
}

static void pass(const ltea_cell *cell, const ltea_cf *response, ltea_cf *grid)
{
    const ltea_cf *noise = random_values(ltea_grid_size(cell));
    for (int i = 0; i < ltea_grid_size(cell); i++)
        grid[i] = grid[i] * response[i % ltea_subcarriers(cell)] + NOISE * noise[i];
}

/* Adds the mean square error of the 24 subcarriers round DC to sums[0], and that of the band,
 * without the PRB at each edge, to sums[1]. */
static void add_errors(const ltea_cell *cell, const ltea_cf *estimate, const ltea_cf *response,
                       double *sums)
{
    const int count = ltea_subcarriers(cell);
    for (int k = 12; k < count - 12; k++) {
        const double square = pow(cabsf(estimate[k] - response[k]), 2);
        sums[0] += k >= count / 2 - 12 && k < count / 2 + 12 ? square / 24 / TRIALS : 0;
        sums[1] += square / (count - 24) / TRIALS;
    }
}

/* The error of a PDSCH receiver, which is on CRS in mode 1 and on DM-RS in modes 8 and 9. */
static void measure_receiver(const ltea_cell *cell, int mode, bool precoder_by_prb, double *sums)
{
    const int size = ltea_grid_size(cell);
    ltea_grant grant = ltea_grant_default(cell);
    grant.mode = mode;
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, &grant, TTI, &plan, &error));
    ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(cell, 1, 1, &error);
    for (int trial = 0; trial < TRIALS; trial++) {
        ltea_cf *response = random_response(cell);
        for (int k = 0; precoder_by_prb && k < ltea_subcarriers(cell); k++)
            response[k] *= turned(0.37 * (k - k % 12) * (k - k % 12) / 144);
        ltea_cf *grid = buffer(size, sizeof *grid);
        ltea_cf *estimate = buffer(size, sizeof *estimate);
        uint8_t *payload = buffer(plan.formats[0].tbs / 8, 1);
        ltea_pdsch_result result;
        ltea_crs_generate(cell, TTI, grid);
        ltea_pdsch_add_pilots(&plan, grid);
        pass(cell, response, grid);
        assert_works(
            ltea_pdsch_receive(receiver, &grant, TTI, grid, NULL, &payload, &result, &error));
        assert_int_equal(ltea_pdsch_receiver_channel(receiver, estimate), 1);
        add_errors(cell, estimate + size / 2, response, sums);
    }
    ltea_pdsch_receiver_destroy(receiver);
}

static void measure_csi_rs(const ltea_cell *cell, double *sums)
{
    const ltea_csi_config config = ltea_csi_config_default();
    ltea_csi_estimator *estimator = ltea_csi_estimator_create(cell, &config, 1, &error);
    for (int trial = 0; trial < TRIALS; trial++) {
        const ltea_cf *response = random_response(cell);
        ltea_cf *grid = buffer(ltea_grid_size(cell), sizeof *grid);
        ltea_csi csi;
        ltea_crs_generate(cell, TTI, grid);
        ltea_csi_rs_generate(cell, TTI, grid);
        pass(cell, response, grid);
        assert_works(ltea_csi_estimate(estimator, TTI, grid, &csi, &error));
        add_errors(cell, ltea_csi_channel(estimator), response, sums);
    }
    ltea_csi_estimator_destroy(estimator);
}

/* A filter that takes the subcarriers on both sides of DC for neighbours errs by about -25 dB. */
TEST(the_centre_of_the_band_is_estimated_as_well_as_the_rest)
{
    for (int i = 0; ltea_bandwidth_prbs(i); i++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = ltea_bandwidth_prbs(i);
        cell.cell_id = i;
        cell.csi_rs_ports = 1;
        cell.csi_rs_subframe_config = TTI;
        double sums[3][2] = {0};
        measure_receiver(&cell, 1, false, sums[0]);
        measure_receiver(&cell, 9, false, sums[1]);
        measure_csi_rs(&cell, sums[2]);
        for (int kind = 0; kind < 3; kind++) {
            assert_true(sums[kind][0] < 2 * sums[kind][1]);
            assert_true(sums[kind][0] < 3e-4);
        }
    }
}

/* TS 36.213 7.1.6.5 */
TEST(only_mode_9_assumes_prb_bundling)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 50;
    double sums[3][2] = {0};
    measure_receiver(&cell, 8, true, sums[0]);
    measure_receiver(&cell, 9, true, sums[1]);
    cell.prb_bundling = false;
    measure_receiver(&cell, 9, true, sums[2]);
    assert_true(sums[0][1] < 3e-4 && sums[1][1] > 1e-2 && sums[2][1] < 3e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_centre_of_the_band_is_estimated_as_well_as_the_rest),
        CASE(only_mode_9_assumes_prb_bundling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
