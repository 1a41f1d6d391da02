#include "air.h"

#include <ltea/codebook.h>
#include <ltea/pusch.h>
#include <ltea/shift_allocator.h>

static ltea_uplink_grant random_grant(const ltea_cell *cell)
{
    static const int WIDTHS[] = {1, 2, 3, 4, 6, 9, 10, 15};
    ltea_uplink_grant g = ltea_uplink_grant_default();
    ltea_pusch_plan plan;
    do {
        g.n_prb = WIDTHS[random_below(COUNT(WIDTHS))];
        g.prb_start = (int)random_below(cell->n_prb);
        g.hopping = random_below(2) ? (int)random_below(5) : 0;
        g.ports = 1 << random_below(3);
        g.layers = 1 + (int)random_below(g.ports);
        g.codewords = 1 + (int)random_below(2);
        g.pmi = (int)random_below(ltea_uplink_codebook_size(g.ports, g.layers, NULL));
        g.data = random_below(8) > 0;
        g.per_antenna = random_below(2);
        g.mcs[0] = (int)random_below(6);
        g.mcs[1] = 11 + (int)random_below(2);
        g.ack_offset = g.ri_offset = 0;
        g.ack_bits = (int)random_below(4);
        g.ri_bits = (int)random_below(3);
        g.cqi_bits = g.n_prb > 2 ? (int)random_below(40) : 0;
    } while (!ltea_pusch_plan_make(cell, &g, 0, &plan, NULL));
    return g;
}

static void carry(const ltea_pusch_plan *plan, int antennas)
{
    const ltea_uplink_grant *g = &plan->grant;
    ltea_uci sent = {.ack_present = true};
    for (int i = 0; i < LTEA_MAX_UCI_BITS; i++) {
        sent.ack[i] = random_below(2);
        sent.ri[i] = random_below(2);
    }
    for (int i = 0; i < g->cqi_bits; i++)
        sent.cqi[i] = random_below(2);
    const uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    uint8_t *found[LTEA_MAX_CODEWORDS] = {0};
    for (int q = 0; g->data && q < g->codewords; q++) {
        payloads[q] = random_bytes(plan->formats[q].tbs / 8);
        found[q] = buffer(plan->formats[q].tbs / 8, 1);
    }
    ltea_pusch_modulator *modulator = ltea_pusch_modulator_create(&error);
    ltea_pusch_detector *detector = ltea_pusch_detector_create(plan->cell, antennas, &error);
    ltea_pusch_decoder *decoder = ltea_pusch_decoder_create(8, &error);
    ltea_cf *ports = buffer(g->ports * ltea_grid_size(plan->cell), sizeof *ports);
    assert_works(ltea_pusch_modulate(modulator, plan, payloads, &sent, ports, &error));
    ltea_uplink_dmrs_generate(plan, ports);
    const ltea_fading_config channel = {g->ports, antennas, LTEA_PROFILE_AWGN,
                                        .direction = LTEA_UPLINK, .snr_db = 30};
    ltea_pusch_detection detection = {
        .symbols = buffer(g->layers * plan->symbols * plan->subcarriers, sizeof(ltea_cf))};
    assert_works(ltea_pusch_detect(detector, plan, 1, through_the_air(plan->cell, &channel, ports),
                                   &detection, &error));
    ltea_sch_result results[LTEA_MAX_CODEWORDS];
    ltea_uci heard;
    assert_works(
        ltea_pusch_decode(decoder, plan, &detection, NULL, found, results, &heard, &error));
    ltea_pusch_modulator_destroy(modulator);
    ltea_pusch_detector_destroy(detector);
    ltea_pusch_decoder_destroy(decoder);
    for (int q = 0; g->data && q < g->codewords; q++)
        assert_memory_equal(found[q], payloads[q], plan->formats[q].tbs / 8);
    assert_memory_equal(heard.ack, sent.ack, g->ack_bits);
    assert_memory_equal(heard.ri, sent.ri, g->ri_bits);
    assert_memory_equal(heard.cqi, sent.cqi, g->cqi_bits);
}

TEST(random_grants_carry_their_data_and_control)
{
    for (int i = 0; i < 150; i++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = 15;
        cell.cell_id = (int)random_below(504);
        cell.cp = i % 2;
        cell.group_hopping = i % 3 == 1;
        cell.sequence_hopping = i % 3 == 2;
        cell.pusch_subbands = 1 + (int)random_below(4);
        cell.shortened_subframes = random_below(1024);
        ltea_uplink_grant g = random_grant(&cell);
        const ltea_shift_config config = {random_below(5), random_below(2), 6,
                                          .comb = g.n_prb % 4 == 2};
        ltea_pusch_plan plan;
        assert_works(ltea_shifts_allocate(&cell, &config, &g, 1, &error));
        assert_works(
            ltea_pusch_plan_make(&cell, &g, (int)random_below(LTEA_TTI_PERIOD), &plan, &error));
        carry(&plan, g.ports + (int)random_below(9 - g.ports));
        release_buffers(NULL);
    }
}

/* TS 36.213 8.6.1 */
TEST(mcs_29_to_31_stand_for_a_retransmission_or_for_csi_alone)
{
    const ltea_cell cell = ltea_cell_default();
    ltea_uplink_grant grant = ltea_uplink_grant_default();
    ltea_pusch_plan plan;
    grant.tbs[0] = 408;
    for (grant.mcs[0] = 29; grant.mcs[0] <= 31; grant.mcs[0]++) {
        assert_false(ltea_pusch_plan_make(&cell, &grant, 0, &plan, &error));
        assert_non_null(strstr(error.message, "mcs and tbs of the first transmission, and rv"));
        assert_int_equal(error.message[strlen(error.message) - 1] - '0', grant.mcs[0] - 28);
    }
    grant.mcs[0] = 29;
    grant.data = false;
    grant.cqi_bits = 20;
    assert_works(ltea_pusch_plan_make(&cell, &grant, 0, &plan, &error));
    assert_int_equal(plan.formats[0].q_m, 2);
}

TEST(the_ues_of_a_fixed_channel_have_orthogonal_columns)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    const int size = ltea_grid_size(&cell);
    ltea_cf *grid = buffer(size, sizeof *grid);
    grid[0] = 1;
    for (int antennas = 2; antennas <= LTEA_MAX_ANTENNAS; antennas++) {
        const ltea_cf *heard[LTEA_MAX_ANTENNAS];
        for (int ue = 0; ue < antennas; ue++) {
            const ltea_fading_config channel = {1, antennas, .direction = LTEA_UPLINK,
                                                .snr_db = INFINITY, .first_column = ue};
            heard[ue] = through_the_air(&cell, &channel, grid);
            for (int other = 0; other <= ue; other++) {
                ltea_cf product = 0;
                for (int rx = 0; rx < antennas; rx++)
                    product += heard[ue][rx * size] * conjf(heard[other][rx * size]);
                assert_float_equal(cabsf(product), other == ue ? antennas : 0, 1e-3);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(mcs_29_to_31_stand_for_a_retransmission_or_for_csi_alone),
        CASE(the_ues_of_a_fixed_channel_have_orthogonal_columns),
        CASE(random_grants_carry_their_data_and_control)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
