/* The noise that a CSI measurement allows for, against the theory of a flat channel. */
#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/csi.h>
#include <ltea/frame.h>

enum { PRBS = 25, SIZE = 14 * 12 * PRBS };

static const float NOISE = 1e-3F;

/* Of that mean `power`. */
static ltea_cf noise(float power)
{
    return sqrtf(power) * cexpf(I * acosf(-1) * (float)random_below(2000) / 1000);
}

static ltea_cell two_ports(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = PRBS;
    cell.crs_ports = cell.csi_rs_ports = 2;
    cell.csi_rs_subframe_config = 1;
    return cell;
}

/* Port 0 reaches the antennas as (1, 1), and port 1 as (0.1, -0.1). The share `directed` of the
 * noise comes as port 0 does. Returns the means of the noise power and of rank 2's first SNR. */
static void measure(const ltea_cell *cell, float directed, float *noise_db, float *snr_db)
{
    enum { ROUNDS = 20 };
    static ltea_cf sent[2 * SIZE], heard[2 * SIZE];
    const ltea_csi_config config = ltea_csi_config_default();
    ltea_csi_estimator *e = ltea_csi_estimator_create(cell, &config, 2, &error);
    *noise_db = *snr_db = 0;
    for (int tti = 1; tti < 10 * ROUNDS; tti += 10) {
        memset(sent, 0, sizeof sent);
        ltea_crs_generate(cell, tti, sent);
        ltea_csi_rs_generate(cell, tti, sent);
        for (int i = 0; i < SIZE; i++) {
            const ltea_cf strong = sent[i] + noise(directed * NOISE);
            for (int antenna = 0; antenna < 2; antenna++)
                heard[antenna * SIZE + i] = strong + (antenna ? -0.1F : 0.1F) * sent[SIZE + i] +
                                            noise((1 - directed) * NOISE);
        }
        ltea_csi csi;
        assert_works(ltea_csi_estimate(e, tti, heard, &csi, &error));
        *noise_db += 10 * log10f(csi.noise_power) / ROUNDS;
        *snr_db += csi.of_rank[1].snr_db[0] / ROUNDS;
    }
    ltea_csi_estimator_destroy(e);
}

/* Both layers hang on the weak port, which sees only the white noise. */
TEST(noise_from_the_strong_direction_hardly_costs_two_layers_anything)
{
    const ltea_cell cell = two_ports();
    float noise_db[2], snr_db[2];
    for (int i = 0; i < 2; i++) {
        measure(&cell, i ? 0.75F : 0, &noise_db[i], &snr_db[i]);
        assert_float_equal(noise_db[i], -30, 0.4);
    }
    /* Zero-forcing would gain 6 dB, and a detector that expects white noise gains a little less. */
    assert_float_equal(snr_db[1] - snr_db[0], 5, 1);
}

TEST(in_an_mbsfn_subframe_csi_rs_is_measured_and_crs_is_not)
{
    ltea_cell cell = two_ports();
    float noise_db[2], snr_db[2];
    measure(&cell, 0, &noise_db[0], &snr_db[0]);
    assert_works(ltea_cell_add_mbsfn(&cell, 1, 0, 1, 0x20, &error));
    measure(&cell, 0, &noise_db[1], &snr_db[1]);
    assert_float_equal(noise_db[1], -30, 1);
    assert_float_equal(snr_db[1], snr_db[0], 1);

    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = true;
    ltea_csi_estimator *e = ltea_csi_estimator_create(&cell, &config, 2, &error);
    static const ltea_cf SILENCE[2 * SIZE];
    ltea_csi csi;
    assert_refused(ltea_csi_estimate(e, 1, SILENCE, &csi, &error),
                   "tti 1 is an MBSFN subframe, whose CRS are too few to measure");
    ltea_csi_estimator_destroy(e);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(noise_from_the_strong_direction_hardly_costs_two_layers_anything),
        CASE(in_an_mbsfn_subframe_csi_rs_is_measured_and_crs_is_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
