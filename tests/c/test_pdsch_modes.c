/* The receiver in TDD, in MBSFN subframes, in modes 5 to 7 and with the extended prefix. */
#include "pdsch_link.h"

#define assert_between(value, low, high)                                                           \
    do {                                                                                           \
        if (!((value) >= (low) && (value) <= (high)))                                              \
            fail_msg(#value " is %g", (double)(value));                                            \
    } while (0)

static pdsch_link link_of(ltea_cell cell, int mode, int layers, const char *model, double snr_db)
{
    const int antennas = layers > 4 ? 8 : layers > 2 || cell.crs_ports == 4 ? 4 : 2;
    pdsch_link link = {
        .cell = cell,
        .grants = {grant_of(&cell, mode, layers, 12), grant_of(&cell, mode, layers, 12)},
        .channel = {.tx_antennas = antennas,
                    .rx_antennas = layers > 2 ? antennas : 2,
                    .snr_db = snr_db,
                    .seed = 7},
        .tti = 1,
        .trials = 4};
    link.grants[1].rnti++;
    assert_works(ltea_fading_parse(model, &link.channel, &error));
    return link;
}

static double decibels(double ratio)
{
    return 10 * log10(ratio);
}

/* The estimate is never worse than one pilot, and the guard period is not taken for noise. */
static void expect_good_reception(const pdsch_link *link)
{
    const link_outcome outcome = run_link(link);
    assert_int_equal(outcome.failed, 0);
    assert_between(outcome.noise_power, 0.75, 1.5);
    assert_between(decibels(outcome.error), -50, -link->channel.snr_db);
}

TEST(every_dwpts_is_received_in_every_kind_of_mode)
{
    /* One special subframe configuration for each length of DwPTS. */
    static const int CONFIGS[2][6] = {{9, 1, 2, 3, 4}, {7, 1, 2, 3}};
    static const int MODES[][2] = {{2, 1}, {3, 2}, {6, 1}, {7, 1}, {9, 2}};
    for (int cp = 0; cp < 2; cp++) {
        for (int i = 0; CONFIGS[cp][i / COUNT(MODES)]; i++) {
            const int special = CONFIGS[cp][i / COUNT(MODES)];
            const int *mode = MODES[i % COUNT(MODES)];
            if (i < COUNT(MODES) && mode[0] == (cp ? 9 : 7))
                continue;
            pdsch_link link =
                link_of(tdd_cell(15, cp, 2 << i % 2, special), mode[0], mode[1], "EVA70", 18);
            link.grants[0].mcs[0] = link.grants[0].mcs[1] = 5;
            link.receiver = i % 4;
            link.trials = 2;
            expect_good_reception(&link);
        }
    }
}

TEST(dwpts_carries_eight_layers)
{
    for (int special = 1; special <= 3; special += 2) {
        pdsch_link link = link_of(tdd_cell(15, LTEA_CP_NORMAL, 2, special), 9, 8, "EVA5", 25);
        link.trials = 2;
        assert_int_equal(run_link(&link).failed, 0);
    }
}

TEST(mode_9_is_received_in_an_mbsfn_subframe)
{
    for (int cp = 0; cp < 2; cp++) {
        pdsch_link link = link_of(fdd_cell(15, cp, 4), 9, 1, "EVA70", 18);
        link.cell.mbsfn_subframes[0] = 1 << link.tti;
        link.grants[0].fallback_from = 9;
        expect_good_reception(&link);
    }
}

TEST(mode_7_follows_p_b_and_distributed_vrbs)
{
    for (int i = 0; i < 8; i++) {
        pdsch_link link = link_of(fdd_cell(25, i % 2, 4), 7, 1, "EVA70", 20);
        link.cell.p_b = 3;
        link.receiver = i / 2 % 2;
        link.grants[0].mcs[0] = 17;
        link.grants[0].distributed = i / 4;
        memset(link.grants[0].prbs + 10, 0, LTEA_MAX_PRB - 10);
        expect_good_reception(&link);
    }
}

/* Their pilots change subcarriers with time, which costs nothing even at a long delay spread. */
TEST(staggered_pilots_give_as_good_an_estimate)
{
    for (int snr = 5; snr <= 25; snr += 20) {
        double errors[4];
        for (int i = 0; i < 4; i++) {
            pdsch_link link = link_of(fdd_cell(15, i / 2, 2), 8 - i % 2, 1, "ETU70", snr);
            link.grants[0].pmi = 0;
            link.trials = 12;
            errors[i] = decibels(run_link(&link).error);
        }
        for (int i = 1; i < 4; i++)
            assert_between(errors[i] - errors[0], -4, 2);
    }
}

TEST(the_true_channel_serves_the_extended_prefix)
{
    pdsch_link link = link_of(fdd_cell(6, LTEA_CP_EXTENDED, 2), 9, 2, "ETU300", 25);
    link.oracle = true;
    assert_int_equal(run_link(&link).failed, 0);
}

/* The other UE has the same power, so that a receiver which misses it is at 0 dB. */
TEST(a_co_scheduled_ue_is_rejected_in_dwpts_and_with_the_extended_prefix)
{
    for (int i = 0; i < 6; i++) {
        static const int SPECIAL[] = {9, -1, 1};
        const ltea_cell cell = tdd_cell(15, i / 2 > 0, 2, SPECIAL[i / 2]);
        pdsch_link link = link_of(cell, 9, 1, "EVA5", 28);
        link.users = 2;
        link.grants[0].pilot_index = 0;
        link.grants[1].pilot_index = 1 + i % 2; /* the other n_SCID, or port 8 */
        assert_int_equal(run_link(&link).failed, 0);
    }
}

TEST(mode_5_rejects_a_ue_of_which_it_is_told_nothing)
{
    for (int i = 0; i < 6; i++) {
        pdsch_link link = link_of(fdd_cell(15, LTEA_CP_NORMAL, 2 << i % 2), 5, 1, "EVA5", 25);
        link.users = 2;
        link.grants[0].pmi = 2;
        link.grants[0].mcs[0] = 18;
        link.grants[0].distributed = link.grants[1].distributed = i / 2 == 2;
        link.grants[0].prbs[14] = link.grants[1].prbs[14] = false;
        if (i / 2 > 0)
            memset(link.grants[1].prbs, 0, 7);
        assert_int_equal(run_link(&link).failed, 0);
    }
}

TEST(mode_5_pairs_two_ues_on_orthogonal_precoders_at_half_power)
{
    const ltea_cell cell = fdd_cell(6, LTEA_CP_NORMAL, 2);
    ltea_grant grants[3];
    for (int i = 0; i < 3; i++) {
        grants[i] = grant_of(&cell, 5, 1, 0);
        grants[i].rnti += i;
    }
    grants[1].pmi = 3;
    assert_refused(ltea_grants_allocate_pilots(&cell, grants, 3, false, &error),
                   "3 UEs share PRB 0; mode 5 has power offsets for two");
    assert_works(ltea_grants_allocate_pilots(&cell, grants, 2, false, &error));
    assert_true(grants[0].pmi == 2 && grants[0].multi_user && grants[1].multi_user);

    /* TS 36.211 table 6.3.4.2.3-1 has (1, j) / sqrt(2) for index 2. */
    ltea_pdsch_plan plan;
    const int size = ltea_grid_size(&cell);
    const int re = 5 * ltea_subcarriers(&cell);
    ltea_cf *layer = buffer(size, sizeof *layer);
    ltea_cf *ports = buffer(2 * size, sizeof *ports);
    layer[re] = 1;
    assert_works(ltea_pdsch_plan_make(&cell, grants, 1, &plan, &error));
    ltea_pdsch_precode(&plan, NULL, 2, layer, ports);
    assert_true(cabsf(ports[re] - 0.5F) < 1e-6F && cabsf(ports[size + re] - 0.5F * I) < 1e-6F);

    grants[0].pmi = 3;
    assert_refused(ltea_grants_allocate_pilots(&cell, grants, 2, false, &error),
                   "RNTIs 100 and 101 share PRBs, and both have pmi 3");
    grants[1].mode = 9;
    assert_refused(ltea_grants_allocate_pilots(&cell, grants, 2, false, &error),
                   "RNTIs 100 and 101 share PRBs, and only one of them is in mode 5");
}

static ltea_cf *precoded(const ltea_cell *cell, const ltea_grant *grant, const ltea_cf *layer)
{
    ltea_pdsch_plan plan;
    ltea_cf *ports = buffer(cell->crs_ports * ltea_grid_size(cell), sizeof *ports);
    assert_works(ltea_pdsch_plan_make(cell, grant, 1, &plan, &error));
    ltea_pdsch_precode(&plan, NULL, cell->crs_ports, layer, ports);
    return ports;
}

TEST(mode_6_is_one_layer_of_mode_4)
{
    const ltea_cell cell = fdd_cell(15, LTEA_CP_NORMAL, 4);
    const ltea_cf *layer = random_values(ltea_grid_size(&cell));
    ltea_grant grant = grant_of(&cell, 4, 1, 0);
    grant.pmi = 11;
    memcpy(grant.subband_pmi, (int[]){3, 15, 0, 9}, 4 * sizeof(int));
    for (; grant.subbands <= 4; grant.subbands += 4) {
        ltea_grant six = grant;
        six.mode = 6;
        assert_memory_equal(precoded(&cell, &grant, layer), precoded(&cell, &six, layer),
                            sizeof *layer * 4 * ltea_grid_size(&cell));
    }
}

/* One antenna hears port 0 at an SNR of 20 dB, and from symbol `end` on a signal of the same power
 * that is not CRS, as a PMCH or a UE's uplink would be. */
static ltea_crs_channel estimate_crs(const ltea_cell *cell, int tti, int end)
{
    const int size = ltea_grid_size(cell);
    const float unit = sqrtf(1.5F); /* of random_values */
    ltea_cf *grids = buffer(cell->crs_ports * size, sizeof *grids);
    const ltea_cf *other = random_values(size);
    const ltea_cf *noise = random_values(size);
    ltea_crs_generate(cell, tti, grids);
    for (int i = 0; i < size; i++)
        grids[i] = (i < end * ltea_subcarriers(cell) ? grids[i] : unit * other[i]) +
                   0.1F * unit * noise[i];
    ltea_crs_estimator *e = ltea_crs_estimator_create(cell, 1, &error);
    assert_works(e);
    const ltea_crs_channel channel = *ltea_crs_estimate(e, tti, grids);
    ltea_crs_estimator_destroy(e);
    return channel;
}

static void expect_crs_until(const ltea_cell *cell, int tti, int end)
{
    const ltea_crs_channel channel = estimate_crs(cell, tti, end);
    assert_int_equal(channel.symbols_without_crs, ltea_symbols(cell) - end);
    assert_between(channel.power, 0.85, 1.2);
    assert_between(channel.noise_power, 0.007, 0.014);
}

TEST(no_empty_crs_position_is_taken_for_a_pilot)
{
    for (int special = 0; special < 10; special++) {
        const ltea_cell cell = tdd_cell(50, LTEA_CP_NORMAL, 1, special);
        expect_crs_until(&cell, 6, ltea_downlink_symbols(&cell, 6));
        assert_true(estimate_crs(&cell, 7, 0).power == 0);
    }
    ltea_cell cell = fdd_cell(50, LTEA_CP_NORMAL, 1);
    expect_crs_until(&cell, 3, 14);
    expect_crs_until(&cell, 3, 2); /* before SIB2 has told of it */
    cell.mbsfn_subframes[0] = 1 << 3;
    expect_crs_until(&cell, 3, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_dwpts_is_received_in_every_kind_of_mode),
        CASE(dwpts_carries_eight_layers),
        CASE(mode_9_is_received_in_an_mbsfn_subframe),
        CASE(mode_7_follows_p_b_and_distributed_vrbs),
        CASE(staggered_pilots_give_as_good_an_estimate),
        CASE(the_true_channel_serves_the_extended_prefix),
        CASE(a_co_scheduled_ue_is_rejected_in_dwpts_and_with_the_extended_prefix),
        CASE(mode_5_rejects_a_ue_of_which_it_is_told_nothing),
        CASE(mode_5_pairs_two_ues_on_orthogonal_precoders_at_half_power),
        CASE(mode_6_is_one_layer_of_mode_4),
        CASE(no_empty_crs_position_is_taken_for_a_pilot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
