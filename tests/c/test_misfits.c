/* Objects refuse what was made for another cell, subframe or number of antennas. The buffers fit
 * the object and not the intruder, so the sanitizers see any use before the refusal. */
#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/control.h>
#include <ltea/csi_report.h>
#include <ltea/dmrs.h>
#include <ltea/pdsch.h>
#include <ltea/pucch.h>
#include <ltea/pusch.h>
#include <ltea/sync.h>

enum { TTI = 1 };

static ltea_cell *cell_of(int n_prb)
{
    ltea_cell *cell = buffer(1, sizeof *cell);
    *cell = ltea_cell_default();
    cell->n_prb = n_prb;
    return cell;
}

static ltea_cf *grids_of(const ltea_cell *cell, int count)
{
    return random_values(count * ltea_grid_size(cell));
}

static ltea_pdsch_plan plan_of(const ltea_cell *cell, int mode, int layers)
{
    ltea_grant grant = ltea_grant_default(cell);
    grant.mode = mode;
    grant.layers = grant.codewords = layers;
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, &grant, TTI, &plan, &error));
    return plan;
}

/* With a receiver for one antenna in the default cell of 6 PRB. */
static bool receive(ltea_pdsch_plan plan, ltea_pdsch_extras extras,
                    ltea_soft_buffer *const *buffers)
{
    const ltea_cell *cell = cell_of(6);
    ltea_pdsch_receiver *receiver = ltea_pdsch_receiver_create(cell, 1, 1, &error);
    uint8_t *payloads[] = {buffer(256, 1), buffer(256, 1)};
    ltea_pdsch_result result;
    const bool taken = ltea_pdsch_receive_with(receiver, &plan, grids_of(cell, 1), &extras, buffers,
                                               payloads, &result, &error);
    assert_int_equal(ltea_pdsch_receiver_channel(receiver, grids_of(cell, 1)), taken);
    ltea_pdsch_receiver_destroy(receiver);
    return taken;
}

TEST(a_pdsch_receiver_takes_only_plans_of_its_cell)
{
    const ltea_pdsch_extras none = {0};
    assert_works(receive(plan_of(cell_of(6), 9, 1), none, NULL));
    for (int mode = 1; mode <= 9; mode += 8) {
        assert_refused(receive(plan_of(cell_of(100), mode, 1), none, NULL),
                       "the plan is for a cell whose n_prb is 100; here it is 6");
        ltea_cell *cell = cell_of(100);
        const ltea_pdsch_plan plan = plan_of(cell, mode, 1);
        cell->n_prb = 6;
        assert_refused(receive(plan, none, NULL), "the plan has PRBs beyond the 6 of its cell");
        cell->cell_id = 7;
        assert_refused(receive(plan_of(cell, mode, 1), none, NULL),
                       "the plan is for a cell whose cell_id is 7; here it is 0");
    }
    assert_refused(receive((ltea_pdsch_plan){0}, none, NULL),
                   "the plan has no cell; it was not made by this library");

    ltea_cell *cell = cell_of(6);
    cell->crs_ports = 4;
    assert_refused(receive(plan_of(cell, 2, 1), none, NULL),
                   "the plan is for a cell whose crs_ports is 4; here it is 1");
    cell = cell_of(6);
    cell->cp = LTEA_CP_EXTENDED;
    assert_refused(receive(plan_of(cell, 1, 1), none, NULL),
                   "the plan is for a cell whose cp is 1; here it is 0");
    cell = cell_of(6);
    assert_works(ltea_pilot_layout_preset("walsh", &cell->pilot_layout, &error));
    assert_refused(receive(plan_of(cell, 9, 1), none, NULL),
                   "the plan is for a cell with another pilot_table or pilot_layout");
    cell = cell_of(6);
    assert_works(ltea_pilot_table_preset("joint14", &cell->pilot_table, &error));
    assert_refused(receive(plan_of(cell, 9, 2), none, NULL),
                   "the plan is for a cell with another pilot_table or pilot_layout");
}

static bool receive_with_crs(int n_prb, int antennas, int tti)
{
    const ltea_cell *cell = cell_of(n_prb);
    ltea_crs_estimator *estimator = ltea_crs_estimator_create(cell, antennas, &error);
    const ltea_pdsch_extras extras = {
        .crs = ltea_crs_estimate(estimator, tti, grids_of(cell, antennas))};
    const bool taken = receive(plan_of(cell_of(6), 1, 1), extras, NULL);
    ltea_crs_estimator_destroy(estimator);
    return taken;
}

TEST(a_pdsch_receiver_takes_only_channels_and_soft_buffers_that_fit)
{
    assert_works(receive_with_crs(6, 1, TTI - LTEA_TTI_PERIOD));
    assert_refused(receive_with_crs(15, 1, TTI),
                   "the CRS channel is for a cell whose n_prb is 15; here it is 6");
    assert_refused(receive_with_crs(6, 2, TTI),
                   "the CRS channel's antennas is 2; it must be 1 to 1");
    assert_refused(receive_with_crs(6, 1, TTI + 1),
                   "the CRS channel is of subframe 2, and the plan of subframe 1");

    const ltea_cell *cell = cell_of(6);
    ltea_true_channel truth = {NULL, 1, 1};
    const ltea_pdsch_extras known = {.truth = &truth};
    assert_refused(receive(plan_of(cell, 1, 1), known, NULL), "the true channel has no gains");
    truth.gains = grids_of(cell, 1);
    assert_refused(receive(plan_of(cell, 9, 2), known, NULL),
                   "the true channel's streams is 1; it must be 2 to 8");

    ltea_soft_buffer *shared = ltea_soft_buffer_create(8000, &error);
    assert_refused(receive(plan_of(cell, 9, 2), (ltea_pdsch_extras){0},
                           (ltea_soft_buffer *[]){shared, shared}),
                   "both codewords have the same soft buffer; each needs its own");
    ltea_soft_buffer_destroy(shared);
}

TEST(a_detector_takes_only_estimates_of_its_size)
{
    const ltea_cell *cell = cell_of(6);
    const ltea_pdsch_plan plan = plan_of(cell, 9, 1);
    const ltea_pdsch_plan wide = plan_of(cell_of(15), 9, 1);
    ltea_cf *despread = random_values(ltea_despread_size(cell, 1));
    ltea_cf *estimate =
        buffer(ltea_estimate_size(cell, 1, LTEA_DMRS_TIME_POINTS), sizeof *estimate);
    ltea_estimate_info info;
    ltea_dmrs_measurement measurement;
    ltea_dmrs_estimator *estimator = ltea_dmrs_estimator_create(cell, 1, &error);
    assert_refused(
        ltea_pdsch_estimate(estimator, &wide, despread, estimate, &info, &measurement, &error),
        "the plan is for a cell whose n_prb is 15; here it is 6");
    assert_works(
        ltea_pdsch_estimate(estimator, &plan, despread, estimate, &info, &measurement, &error));
    ltea_dmrs_estimator_destroy(estimator);
    assert_refused(
        ltea_pdsch_detect(&wide, 1, NULL, &info, estimate, NULL, NULL, NULL, NULL, &error),
        "the channel estimate has 1 antennas and 72 subcarriers; it needs 1 and 180");
    assert_refused(
        ltea_pdsch_detect(&plan, 8, NULL, &info, estimate, NULL, NULL, NULL, NULL, &error),
        "the channel estimate has 1 antennas and 72 subcarriers; it needs 8 and 72");
}

TEST(the_control_region_takes_only_a_channel_of_its_cell)
{
    ltea_cell *narrow = cell_of(6);
    narrow->crs_ports = 2;
    ltea_control *control = ltea_control_create(cell_of(100), &error);
    ltea_crs_estimator *estimator = ltea_crs_estimator_create(narrow, 1, &error);
    const ltea_cf *grid = grids_of(narrow, 1);
    const ltea_crs_channel *channel = ltea_crs_estimate(estimator, TTI, grid);
    float value = 0;
    ltea_dci dci;
    assert_int_equal(ltea_control_receive(control, channel), -1);
    assert_int_equal(ltea_pdcch_search(control, &(ltea_ue_config){.rnti = 100, .mode = 1}, &dci, 1),
                     0);
    assert_refused(ltea_phich_receive(control, channel, &(ltea_phich){0}, &value, &error),
                   "the CRS channel is for a cell whose n_prb is 6; here it is 100");
    assert_null(ltea_crs_assume(estimator, TTI, grid, &(ltea_true_channel){grid, 1, 1}));
    assert_int_equal(ltea_control_receive(control, NULL), -1);
    ltea_crs_estimator_destroy(estimator);
    ltea_control_destroy(control);
}

static ltea_pusch_plan uplink_plan(const ltea_cell *cell, int prb_start, int n_prb, int tti)
{
    ltea_uplink_grant grant = ltea_uplink_grant_default();
    grant.rnti += prb_start;
    grant.prb_start = prb_start;
    grant.n_prb = n_prb;
    ltea_pusch_plan plan;
    assert_works(ltea_pusch_plan_make(cell, &grant, tti, &plan, &error));
    return plan;
}

TEST(the_pusch_objects_take_only_plans_and_detections_that_fit)
{
    const ltea_cell *cell = cell_of(6);
    const ltea_cf *grid = grids_of(cell, 1);
    const ltea_pusch_plan wide = uplink_plan(cell_of(100), 0, 100, TTI);
    ltea_pusch_plan plans[] = {uplink_plan(cell, 0, 2, TTI), wide};
    ltea_pusch_detection detections[2] = {0};
    ltea_pusch_detector *detector = ltea_pusch_detector_create(cell, 1, &error);
    assert_refused(ltea_pusch_detect(detector, &wide, 1, grid, detections, &error),
                   "the plan is for a cell whose n_prb is 100; here it is 6");
    assert_refused(ltea_pusch_detect(detector, plans, 2, grid, detections, &error),
                   "the plan is for a cell whose n_prb is 100; here it is 6");
    plans[1] = uplink_plan(cell, 2, 4, TTI + 1);
    assert_refused(ltea_pusch_detect(detector, plans, 2, grid, detections, &error),
                   "the plans of RNTIs 100 and 102 are not for the same subframe");
    assert_refused(ltea_pusch_detect(detector, plans, 1, grid, detections, &error),
                   "detection 0 has no array for its symbols");
    detections[0].symbols = buffer(plans[0].symbols * plans[0].subcarriers, sizeof(ltea_cf));
    assert_works(ltea_pusch_detect(detector, plans, 1, grid, detections, &error));
    assert_true(ltea_pusch_detector_channel(detector, plans, 0, grids_of(cell, 1)));
    assert_false(ltea_pusch_detector_channel(detector, plans, 1, grids_of(cell, 1)));
    assert_false(ltea_pusch_detector_channel(detector, plans + 1, 0, grids_of(cell, 1)));
    assert_false(ltea_pusch_detector_channel(detector, &wide, 0, grids_of(cell, 1)));
    ltea_pusch_detector_destroy(detector);

    ltea_uci uci;
    ltea_pusch_decoder *decoder = ltea_pusch_decoder_create(1, &error);
    assert_refused(ltea_pusch_decode(decoder, &wide, detections, NULL, NULL, NULL, &uci, &error),
                   "the detection has 1 layers of 288 REs, and the plan 1 of 14400");
    ltea_pusch_decoder_destroy(decoder);

    const ltea_pucch_ue ue = {.format = LTEA_PUCCH_1A, .rnti = 100};
    ltea_pucch_result result;
    assert_refused(ltea_pucch_receive_known(cell, &ue, TTI, 1, grid,
                                            &(ltea_true_channel){grid, 0, 1}, 0.01, &result,
                                            &error),
                   "the true channel's streams is 0; it must be 1 to 1");
}

TEST(a_reporting_state_without_a_valid_configuration_is_silent)
{
    const ltea_cell *cell = cell_of(25);
    ltea_csi_config config = ltea_csi_config_default();
    const ltea_csi csi = {0};
    ltea_csi_reporting reporting;
    uint8_t bits[LTEA_MAX_REPORT_BITS];
    for (int fault = 0; fault < 2; fault++) {
        config.use_crs = fault; /* first there is no CSI-RS, and then no period */
        config.period *= !fault;
        ltea_csi_reporting_init(&reporting, cell, &config);
        assert_int_equal(ltea_csi_send(&reporting, 1, &csi), LTEA_DTX);
        assert_int_equal(ltea_csi_pack_best(&reporting, &csi, bits), 0);
        assert_int_equal(ltea_csi_report_bits(&reporting, 9), 0);
    }
    config.period = 5;
    config.subbands = true;
    ltea_csi_reporting_init(&reporting, cell, &config);
    assert_refused(
        ltea_csi_pack(&reporting, &(ltea_csi_report){.rank = 1, .subbands = 13}, bits, &error),
        "the report's sub-bands is 13; it must be 7 to 7");
}

TEST(a_recording_needs_every_antenna)
{
    const ltea_cell *cell = cell_of(6);
    const ltea_recording recording = {{random_values(1920)}, 0, 1920};
    ltea_cell_search *search = ltea_cell_search_create(1.92e6, 2, &error);
    assert_refused(ltea_cell_search_run(search, &recording, 0, 1920, NULL, &error) >= 0,
                   "the recording has 1 antennas; it needs 2");
    ltea_cell_search_destroy(search);
    ltea_tracker *tracker = ltea_tracker_create(cell, 1.92e6, 2, &(ltea_timing){0}, &error);
    assert_false(ltea_tracker_next(tracker, &recording, grids_of(cell, 2)));
    ltea_tracker_destroy(tracker);
    assert_null(ltea_tracker_create(cell, 1.92e6, 1, &(ltea_timing){.start = NAN}, &error));
}

TEST(a_tti_that_cannot_be_refused_wraps)
{
    const ltea_cell *cell = cell_of(6);
    ltea_cf *grids[2];
    for (int i = 0; i < 2; i++) {
        grids[i] = buffer(ltea_grid_size(cell), sizeof(ltea_cf));
        ltea_broadcast_generate(cell, i * LTEA_TTI_PERIOD - 10, grids[i]);
        ltea_crs_generate(cell, i * LTEA_TTI_PERIOD - 7, grids[i]);
    }
    assert_memory_equal(grids[0], grids[1], ltea_grid_size(cell) * sizeof(ltea_cf));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_pdsch_receiver_takes_only_plans_of_its_cell),
        CASE(a_pdsch_receiver_takes_only_channels_and_soft_buffers_that_fit),
        CASE(a_detector_takes_only_estimates_of_its_size),
        CASE(the_control_region_takes_only_a_channel_of_its_cell),
        CASE(the_pusch_objects_take_only_plans_and_detections_that_fit),
        CASE(a_reporting_state_without_a_valid_configuration_is_silent),
        CASE(a_recording_needs_every_antenna),
        CASE(a_tti_that_cannot_be_refused_wraps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
