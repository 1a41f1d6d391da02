#include "air.h"

#include <ltea/cell_signals.h>
#include <ltea/control.h>
#include <ltea/pdsch.h>
#include <ltea/sync.h>

static const int WIDTHS[] = {6, 15, 25, 50, 75, 100};

static ltea_cell random_cell(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = WIDTHS[random_below(COUNT(WIDTHS))];
    cell.cell_id = (int)random_below(504);
    cell.cp = random_below(2);
    cell.crs_ports = 1 << random_below(3);
    cell.phich_ng = (int)random_below(4);
    cell.phich_extended = random_below(2);
    return cell;
}

/* Whatever bits pass the CRC by chance must be refused, or be a grant that can be received. */
TEST(random_dcis_are_refused_or_safe)
{
    int accepted = 0;
    for (int i = 0; i < 30; i++) {
        const ltea_cell cell = random_cell();
        ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(&cell, 1, 1, &error);
        const ltea_cf *grids = random_values(ltea_grid_size(&cell));
        for (int format = 0; format < 3 * (LTEA_DCI_4 + 1); format++) {
            const ltea_ue_config ue = {format % 3 ? 100 : LTEA_SI_RNTI, 9, 2,
                                       .qam256 = random_below(2)};
            const int tti = (int)random_below(LTEA_TTI_PERIOD);
            const int size = ltea_dci_size(&cell, &ue, format / 3, NULL);
            ltea_dci dci;
            ltea_grant grant;
            if (size < 0 ||
                !ltea_dci_unpack(&cell, &ue, format / 3, random_bytes(size), &dci, NULL) ||
                !ltea_dci_to_grant(&cell, &ue, &dci, tti, 3, NULL, &grant, NULL))
                continue;
            uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
            for (int q = 0; q < grant.codewords; q++)
                payloads[q] = buffer(ltea_grant_tbs(&grant, q, NULL) / 8, 1);
            ltea_pdsch_result result;
            assert_works(
                ltea_pdsch_receive(receiver, &grant, tti, grids, NULL, payloads, &result, &error));
            assert_false(result.blocks[0].crc_ok);
            accepted++;
        }
        ltea_pdsch_receiver_destroy(receiver);
        release_buffers(NULL);
    }
    assert_true(accepted > 100);
}

static void make_subframe(const ltea_cell *cell, ltea_control *control, const ltea_ue_config *ue,
                          int tti, ltea_cf *samples)
{
    ltea_cf *grids = buffer(cell->crs_ports * ltea_grid_size(cell), sizeof *grids);
    ltea_dci dci = {
        .format = LTEA_DCI_1A, .rnti = ue->rnti, .first_cce = LTEA_AUTO, .mcs = {tti % 10}};
    const ltea_phich phich = ltea_phich_for(cell, cell->n_prb - 1, 7, true);
    ltea_crs_generate(cell, tti, grids);
    ltea_broadcast_generate(cell, tti, grids);
    assert_works(ltea_pcfich_generate(control, tti, 3, grids, &error) &&
                 ltea_phich_generate(control, tti, &phich, grids, &error) &&
                 ltea_pdcch_generate(control, tti, 3, ue, &dci, 1, grids, &error));
    for (int i = ltea_grid_size(cell); i < cell->crs_ports * ltea_grid_size(cell); i++)
        grids[i % ltea_grid_size(cell)] += grids[i];
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    ltea_ofdm_modulate(ofdm, grids, samples);
    ltea_ofdm_destroy(ofdm);
}

TEST(a_random_cell_is_found_followed_and_read)
{
    enum { SUBFRAMES = 12, FIRST_TTI = 10237 };
    for (int i = 0; i < 10; i++) {
        const ltea_cell cell = random_cell();
        const ltea_ue_config ue = {.rnti = 100 + i, .mode = 2};
        const int length = ltea_subframe_samples(&cell);
        /* A rate that is a little wrong takes the chirp transform. */
        const double rate = 1000.0 * length * (1 + 20e-6 * (i % 2));
        ltea_control *control = ltea_control_create(&cell, &error);
        ltea_cf *samples = buffer(SUBFRAMES * length, sizeof *samples);
        for (int n = 0; n < SUBFRAMES; n++)
            make_subframe(&cell, control, &ue, (FIRST_TTI + n) % LTEA_TTI_PERIOD,
                          samples + n * length);
        const ltea_recording recording = {{samples}, 5000, (int64_t)SUBFRAMES * length};
        ltea_cell_search *search = ltea_cell_search_create(rate, 1, &error);
        ltea_found_cell found[LTEA_MAX_FOUND_CELLS];
        assert_int_equal(
            ltea_cell_search_run(search, &recording, 5000, recording.count, found, &error), 1);
        ltea_cell_search_destroy(search);
        assert_true(found->has_mib && found->cell_id == cell.cell_id &&
                    found->mib.n_prb == cell.n_prb);
        assert_int_equal(10 * found->mib.frame + found->timing.subframe, FIRST_TTI);

        ltea_tracker *tracker = ltea_tracker_create(&cell, rate, 1, &found->timing, &error);
        ltea_crs_estimator *estimator = ltea_crs_estimator_create(&cell, 1, &error);
        ltea_cf *grid = buffer(ltea_grid_size(&cell), sizeof *grid);
        for (int tti = FIRST_TTI % 10; tti < FIRST_TTI % 10 + SUBFRAMES; tti++) {
            ltea_dci dci;
            assert_true(ltea_tracker_next(tracker, &recording, grid));
            assert_int_equal(ltea_control_receive(control, ltea_crs_estimate(estimator, tti, grid)),
                             3);
            assert_int_equal(ltea_pdcch_search(control, &ue, &dci, 1), 1);
            assert_int_equal(dci.mcs[0], tti % 10);
        }
        ltea_crs_estimator_destroy(estimator);
        ltea_tracker_destroy(tracker);
        ltea_control_destroy(control);
        release_buffers(NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {CASE(random_dcis_are_refused_or_safe),
                                       CASE(a_random_cell_is_found_followed_and_read)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
