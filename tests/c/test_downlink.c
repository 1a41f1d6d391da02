#include "air.h"

#include <ltea/cell_signals.h>
#include <ltea/pdsch.h>

enum { ANTENNAS = 8, TTI = 21 };

static void add_user(const ltea_cell *cell, const ltea_grant *grant, const uint8_t **payloads,
                     ltea_cf *grids)
{
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, grant, TTI, &plan, &error));
    for (int q = 0; q < grant->codewords; q++)
        payloads[q] = random_bytes(plan.formats[q].tbs / 8);
    ltea_cf *ports = buffer(grant->layers, ltea_grid_size(cell) * sizeof *ports);
    ltea_cf *matrices = buffer(ltea_prg_count(cell), sizeof *matrices * ANTENNAS * grant->layers);
    ltea_pdsch_transmitter *transmitter = ltea_pdsch_transmitter_create(cell, &error);
    assert_works(ltea_pdsch_transmit(transmitter, grant, TTI, payloads, ports, &error));
    assert_works(ltea_pdsch_choose_precoders(&plan, ANTENNAS, matrices, &error));
    ltea_pdsch_precode(&plan, matrices, ANTENNAS, ports, grids);
    ltea_pdsch_transmitter_destroy(transmitter);
}

/* Returns the number of good blocks, all of which must equal `sent`. */
static int receive(const ltea_cell *cell, const ltea_grant *grant, const ltea_cf *grids,
                   const uint8_t *const *sent)
{
    uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    for (int q = 0; q < grant->codewords; q++)
        payloads[q] = buffer(ltea_grant_tbs(grant, q, &error) / 8, 1);
    ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(cell, ANTENNAS, 8, &error);
    ltea_pdsch_result result;
    assert_works(ltea_pdsch_receive(receiver, grant, TTI, grids, NULL, payloads, &result, &error));
    ltea_pdsch_receiver_destroy(receiver);
    int good = 0;
    for (int q = 0; q < grant->codewords && q < LTEA_MAX_CODEWORDS; q++) {
        if (result.blocks[q].crc_ok)
            assert_memory_equal(payloads[q], sent[q], ltea_grant_tbs(grant, q, &error) / 8);
        good += result.blocks[q].crc_ok;
    }
    return good;
}

static const ltea_fading_config CHANNEL = {ANTENNAS, ANTENNAS, LTEA_PROFILE_EVA, .doppler_hz = 5,
                                           .snr_db = 35};

TEST(every_bandwidth_and_rank_carries_data)
{
    static const int BANDWIDTHS[] = {6, 15, 25, 50, 75, 25, 6, 100};
    for (int layers = 1; layers <= 8; layers++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = BANDWIDTHS[layers - 1];
        cell.crs_ports = 4;
        cell.csi_rs_ports = 8;
        cell.csi_rs_subframe_config = TTI % 5;
        ltea_grant grant = ltea_grant_default(&cell);
        grant.layers = layers;
        grant.codewords = layers > 1 ? 2 : 1;
        grant.mcs[0] = 4;
        grant.prbs[1] = false;
        ltea_cf *grids = buffer(ANTENNAS, ltea_grid_size(&cell) * sizeof *grids);
        const uint8_t *sent[LTEA_MAX_CODEWORDS] = {0};
        add_user(&cell, &grant, sent, grids);
        ltea_crs_generate(&cell, TTI, grids);
        ltea_csi_rs_generate(&cell, TTI, grids);
        assert_int_equal(receive(&cell, &grant, through_the_air(&cell, &CHANNEL, grids), sent),
                         grant.codewords);
    }
}

TEST(four_users_share_their_blocks)
{
    ltea_cell cell = ltea_cell_default();
    assert_works(ltea_pilot_table_preset("joint14", &cell.pilot_table, &error));
    ltea_grant grants[4];
    const uint8_t *sent[4][LTEA_MAX_CODEWORDS] = {0};
    ltea_cf *grids = buffer(ANTENNAS, ltea_grid_size(&cell) * sizeof *grids);
    for (int user = 0; user < 4; user++) {
        grants[user] = ltea_grant_default(&cell);
        grants[user].rnti += user;
    }
    assert_works(ltea_grants_allocate_pilots(&cell, grants, 4, false, &error));
    for (int user = 0; user < 4; user++)
        add_user(&cell, &grants[user], sent[user], grids);
    const ltea_cf *received = through_the_air(&cell, &CHANNEL, grids);
    for (int user = 0; user < 4; user++)
        assert_int_equal(receive(&cell, &grants[user], received, sent[user]), 1);
}

TEST(input_without_a_signal_yields_no_block)
{
    static const float SCALES[] = {0, 1e-30F, 1, 1e18F, 1e30F, INFINITY, NAN};
    const ltea_cell cell = ltea_cell_default();
    const ltea_grant grant = ltea_grant_default(&cell);
    const uint8_t *sent[] = {random_bytes(LTEA_MAX_TBS / 8), NULL};
    for (int i = 0; i < COUNT(SCALES); i++) {
        ltea_cf *grids = random_values(ANTENNAS * ltea_grid_size(&cell));
        for (int n = 0; n < ANTENNAS * ltea_grid_size(&cell); n++)
            grids[n] *= SCALES[i];
        assert_int_equal(receive(&cell, &grant, grids, sent), 0);
    }
}

TEST(bad_arguments_are_named)
{
    ltea_cell cell = ltea_cell_default();
    ltea_grant grant = ltea_grant_default(&cell);
    ltea_pdsch_plan plan;
    assert_refused(ltea_pdsch_plan_make(&cell, &grant, 5, &plan, &error),
                   "prbs includes 9, which in subframe 5 is kept for PSS and SSS");
    grant.mcs[0] = 29;
    assert_refused(ltea_grant_check(&cell, &grant, &error), "mcs is 29; it must be 0 to 28");
    assert_refused(ltea_pdsch_receiver_create(&cell, 0, 8, &error),
                   "antennas is 0; it must be 1 to 8");
    cell.n_prb = 30;
    assert_refused(ltea_pdsch_transmitter_create(&cell, &error),
                   "n_prb is 30; LTE cells have 6, 15, 25, 50, 75 or 100");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_bandwidth_and_rank_carries_data),
        CASE(four_users_share_their_blocks),
        CASE(input_without_a_signal_yields_no_block),
        CASE(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
