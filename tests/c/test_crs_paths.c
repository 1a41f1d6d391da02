/* The CRS estimator against the least error that a known set of delays allows. */
#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/crs_estimator.h>

enum { TTI = 3, ANTENNAS = 2, TRIALS = 6 };

/* Adds what one antenna hears of one port, through paths of equal power over 4.5 us. */
static void add_link(const ltea_cell *cell, int paths, const ltea_cf *sent, ltea_cf *response,
                     ltea_cf *grid)
{
    const int count = ltea_subcarriers(cell);
    for (int path = 0; path < paths; path++) {
        const double turns = random_below(1000) / 1000.0;
        const double step = 15e3 * 4.5e-6 * path / (paths - 1);
        for (int k = 0; k < count; k++)
            response[k] +=
                (ltea_cf)(cexp(2 * acos(-1) * I * (turns - (k + (k >= count / 2)) * step)) /
                          sqrt(paths));
    }
    for (int i = 0; i < ltea_grid_size(cell); i++)
        grid[i] += sent[i] * response[i % count];
}

/* The mean square error over the noise power, in symbol 6. */
static double error_of(int n_prb, int ports, int paths, float snr_db)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.crs_ports = ports;
    cell.cell_id = (int)random_below(504);
    const int size = ltea_grid_size(&cell);
    const int count = ltea_subcarriers(&cell);
    const float noise = powf(10, -snr_db / 10);
    ltea_crs_estimator *estimator = ltea_crs_estimator_create(&cell, ANTENNAS, &error);
    double sum = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        ltea_cf *sent = buffer(ports * size, sizeof *sent);
        ltea_cf *responses = buffer(ports * ANTENNAS * count, sizeof *responses);
        ltea_cf *grids = random_values(ANTENNAS * size);
        for (int i = 0; i < ANTENNAS * size; i++)
            grids[i] *= sqrtf(1.5F * noise);
        ltea_crs_generate(&cell, TTI, sent);
        for (int link = 0; link < ports * ANTENNAS; link++)
            add_link(&cell, paths, sent + link / ANTENNAS * size, responses + link * count,
                     grids + link % ANTENNAS * size);
        const ltea_crs_channel *channel = ltea_crs_estimate(estimator, TTI, grids);
        for (int i = 0; i < ports * ANTENNAS * count; i++) {
            ltea_cf miss = -responses[i];
            for (int t = 0; t < LTEA_CRS_TIME_POINTS; t++)
                miss += channel->time_weights[6][t] * channel->points[i * LTEA_CRS_TIME_POINTS + t];
            sum += pow(cabsf(miss), 2) / noise / (TRIALS * ports * ANTENNAS * count);
        }
        release_buffers(NULL);
    }
    ltea_crs_estimator_destroy(estimator);
    return sum;
}

/* Three known delays would leave 3 / 400 of the noise at 50 PRB, and all within 4.5 us 40 / 400. */
TEST(few_paths_leave_little_of_the_noise)
{
    for (int ports = 1; ports <= 4; ports *= 2) {
        assert_true(error_of(50, ports, 3, -3) < 0.03);
        assert_true(error_of(50, ports, 3, 15) < 0.05);
    }
}

TEST(dense_paths_and_a_high_snr_are_no_worse_than_a_filter_for_the_whole_spread)
{
    assert_true(error_of(50, 1, 60, 0) < 0.2);
    assert_true(error_of(50, 2, 60, 20) < 0.3);
    for (int snr_db = 25; snr_db <= 40; snr_db += 5)
        assert_true(error_of(snr_db % 10 ? 15 : 75, 1, 9, (float)snr_db) < 0.4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(few_paths_leave_little_of_the_noise),
        CASE(dense_paths_and_a_high_snr_are_no_worse_than_a_filter_for_the_whole_spread)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
