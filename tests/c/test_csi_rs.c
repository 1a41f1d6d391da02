/* When CSI-RS and CSI reports are due, and how a PDSCH goes round CSI-RS. */
#include "air.h"

#include <ltea/cell_signals.h>
#include <ltea/csi_report.h>
#include <ltea/pdsch.h>

static ltea_grant fallback(const ltea_cell *cell, int from)
{
    ltea_grant grant = ltea_grant_default(cell);
    grant.mode = cell->crs_ports == 1 ? 1 : 2;
    grant.mcs[0] = 8;
    grant.fallback_from = from;
    return grant;
}

static ltea_pdsch_plan plan_of(const ltea_cell *cell, ltea_grant grant, int tti)
{
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, &grant, tti, &plan, &error));
    return plan;
}

/* Sends the grant beside CRS and CSI-RS, and checks that it leaves their REs empty and decodes. */
static void carry(const ltea_pdsch_plan *plan)
{
    const ltea_cell *cell = plan->cell;
    const int size = ltea_grid_size(cell);
    const uint8_t *payload = random_bytes(plan->formats[0].tbs / 8);
    ltea_cf *layer = buffer(size, sizeof *layer);
    ltea_cf *grids = buffer(LTEA_MAX_ANTENNAS * size, sizeof *grids);
    ltea_pdsch_transmitter *transmitter = ltea_pdsch_transmitter_create(cell, &error);
    assert_works(
        ltea_pdsch_transmit(transmitter, &plan->grant, plan->tti, &payload, layer, &error));
    ltea_pdsch_transmitter_destroy(transmitter);
    ltea_pdsch_precode(plan, NULL, LTEA_MAX_ANTENNAS, layer, grids);

    uint16_t taken[LTEA_MAX_SYMBOLS] = {0};
    ltea_cell_signals_mark(cell, plan->tti, taken);
    for (int i = 0; i < LTEA_MAX_ANTENNAS * size; i++)
        assert_true(grids[i] == 0 || !(taken[i % size / ltea_subcarriers(cell)] >> i % 12 & 1));
    ltea_crs_generate(cell, plan->tti, grids);
    ltea_csi_rs_generate(cell, plan->tti, grids);

    const ltea_fading_config channel = {LTEA_MAX_ANTENNAS, 2, .snr_db = 25};
    uint8_t *found = buffer(plan->formats[0].tbs / 8, 1);
    ltea_pdsch_result result;
    ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(cell, 2, 8, &error);
    assert_works(ltea_pdsch_receive(receiver, &plan->grant, plan->tti,
                                    through_the_air(cell, &channel, grids), NULL, &found, &result,
                                    &error));
    ltea_pdsch_receiver_destroy(receiver);
    assert_memory_equal(found, payload, plan->formats[0].tbs / 8);
}

/* The losses are counted from TS 36.211 table 6.10.5.2-1 and the two conditions of 6.4. */
TEST(a_fallback_from_mode_9_goes_round_csi_rs)
{
    static const struct {
        int ports, config, zero_power;
        int lost, lost_with_sfbc; /* REs in each PRB */
    } CASES[] = {
        {1, 1, 0, 2, 24},      /* eleven REs are left, an odd number */
        {2, 10, 0, 2, 24},     /* likewise */
        {4, 0, 0, 4, 4},       /* subcarriers 2 and 4 form a pair */
        {8, 0, 0, 8, 8},       /* whole pairs are taken */
        {0, 0, 0x8000, 4, 4},  /* zero power counts alike */
        {4, 3, 0x0100, 8, 24}, /* subcarriers 0 and 3 are too far apart */
        {2, 1, 0x8000, 6, 28}, /* only the symbols with an odd number are left out */
    };
    for (int i = 0; i < 3 * COUNT(CASES); i++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = 15;
        cell.cell_id = i;
        cell.crs_ports = 1 << i % 3;
        cell.csi_rs_ports = CASES[i / 3].ports;
        cell.csi_rs_config = CASES[i / 3].config;
        cell.zp_csi_rs_bitmap = CASES[i / 3].zero_power;
        cell.csi_rs_subframe_config = cell.zp_csi_rs_subframe_config = 2;
        const int whole = plan_of(&cell, fallback(&cell, 9), 1).n_re;
        const ltea_pdsch_plan plan = plan_of(&cell, fallback(&cell, 9), 2);
        assert_int_equal(whole - plan.n_re,
                         cell.n_prb * (i % 3 ? CASES[i / 3].lost_with_sfbc : CASES[i / 3].lost));
        assert_int_equal(plan_of(&cell, fallback(&cell, 0), 2).n_re, whole);
        assert_int_equal(plan_of(&cell, fallback(&cell, 4), 2).n_re, whole);
        carry(&plan);
    }
}

TEST(the_subframes_of_sib1_have_no_csi_rs)
{
    ltea_cell cell = ltea_cell_default();
    cell.csi_rs_ports = 2;
    cell.csi_rs_config = 1;
    cell.zp_csi_rs_bitmap = 0x2000;
    ltea_grant grant = ltea_grant_default(&cell);
    ltea_grant_avoid_broadcast(&cell, 5, &grant);
    const int whole = plan_of(&cell, grant, 1).n_re;
    for (int tti = 5; tti < 80; tti += 10) {
        const bool sib1 = tti / 10 % 2 == 0;
        assert_int_equal(ltea_csi_rs_present(&cell, tti), !sib1);
        assert_int_equal(whole - plan_of(&cell, grant, tti).n_re,
                         sib1 ? 0 : (2 + 4) * ltea_grant_prb_count(&grant));
    }
}

TEST(reports_cannot_rest_on_csi_rs_that_sib1_always_displaces)
{
    ltea_cell cell = ltea_cell_default();
    const ltea_csi_config config = ltea_csi_config_default();
    cell.csi_rs_ports = 2;
    cell.csi_rs_config = 4;
    for (int subframes = 0; subframes <= 154; subframes++) {
        /* Offset 5 of period 20, offsets 5 and 25 of period 40, and four of period 80. */
        const bool never = subframes == 20 || (subframes >= 40 && subframes % 20 == 0);
        cell.csi_rs_subframe_config = subframes;
        assert_true(ltea_cell_check(&cell, &error));
        assert_int_equal(ltea_csi_config_check(&cell, &config, &error), !never);
    }
}

/* TS 36.213 7.2.2 with an RI offset of -1. */
TEST(reports_follow_the_frame_number_through_its_wrap)
{
    static const int PERIODS[] = {2, 5, 10, 20, 32, 40, 64, 80, 128, 160};
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = 2;
    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = true;
    for (int i = 0; i < 6 * 3 * COUNT(PERIODS); i++) {
        config.period = PERIODS[i / 18];
        config.rank_interval = 1 << i % 6;
        config.offset = (config.period - 1) * (i / 6 % 3) / 2;
        ltea_csi_reporting reporting;
        ltea_csi_reporting_init(&reporting, &cell, &config);
        for (int time = 0; time < LTEA_TTI_PERIOD + 200; time++) {
            const int since = time % LTEA_TTI_PERIOD - config.offset;
            const int bits = ltea_csi_field_bits(&reporting, time);
            assert_int_equal(bits == 1, (since + 1) % (config.period * config.rank_interval) == 0);
            assert_int_equal(bits > 1, since % config.period == 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_fallback_from_mode_9_goes_round_csi_rs),
        CASE(the_subframes_of_sib1_have_no_csi_rs),
        CASE(reports_cannot_rest_on_csi_rs_that_sib1_always_displaces),
        CASE(reports_follow_the_frame_number_through_its_wrap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
