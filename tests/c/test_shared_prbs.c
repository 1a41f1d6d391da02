/* Co-scheduled UEs that overlap in part, or that differ by n_SCID alone. */
#include "support.h"

#include <ltea/enb_dl.h>
#include <ltea/fading.h>
#include <ltea/ue_dl.h>

enum { N_PRB = 15, SUBCARRIERS = 12 * N_PRB, RE_COUNT = 14 * SUBCARRIERS, ANTENNAS = 4 };

static ltea_cell cell_with(const char *table)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = N_PRB;
    assert_works(ltea_pilot_table_preset(table, &cell.pilot_table, &error));
    return cell;
}

static ltea_grant on(const ltea_cell *cell, int rnti, int layers, int first, int end)
{
    ltea_grant g = ltea_grant_default(cell);
    g.rnti = rnti;
    g.cfi = 3;
    g.layers = g.codewords = layers;
    g.mcs[0] = g.mcs[1] = 5; /* QPSK, so that every symbol has power 1 */
    for (int prb = 0; prb < N_PRB; prb++)
        g.prbs[prb] = prb >= first && prb < end;
    return g;
}

static ltea_pilot_row row_of(const ltea_cell *cell, const ltea_grant *g)
{
    ltea_pilot_row row;
    assert_works(
        ltea_pilot_decode(&cell->pilot_table, g->pilot_index, &row, &(unsigned){0}, &error));
    return row;
}

/* Sends one subframe, whose assignments come back with their payloads, which `enb` holds. */
static ltea_enb_dl *send(const ltea_cell *cell, const ltea_pilot_rules *rules,
                         ltea_enb_dl_subframe *subframe)
{
    ltea_enb_dl_config config = {ANTENNAS, .users = subframe->count, .rules = *rules};
    for (int i = 0; i < subframe->count; i++)
        config.rntis[i] = subframe->assignments[i].grant.rnti;
    ltea_enb_dl *enb = ltea_enb_dl_create(cell, &config, &error);
    assert_works(enb && ltea_enb_dl_transmit(enb, subframe, &error));
    return enb;
}

/* Orthogonal beams add up in power on each RE. Some edges lie within a PRG. */
TEST(every_prb_has_the_same_power)
{
    const ltea_cell cell = cell_with("joint14");
    ltea_grant grants[] = {on(&cell, 1, 1, 0, 12), on(&cell, 2, 2, 3, 8), on(&cell, 3, 1, 6, 15),
                           on(&cell, 4, 2, 10, 13)};
    assert_works(ltea_grants_allocate_pilots(&cell, grants, COUNT(grants), false, &error));
    assert_memory_equal(grants[0].prb_layers, ((uint8_t[]){1, 1, 1, 3, 3, 3, 4, 4, 2, 2, 4, 4, 0}),
                        13);
    ltea_assignment assignments[COUNT(grants)];
    for (int i = 0; i < COUNT(grants); i++)
        assignments[i] =
            (ltea_assignment){grants[i], .payloads = {random_bytes(1000), random_bytes(1000)}};
    const ltea_enb_dl_config config = {ANTENNAS, .channels = LTEA_CHANNEL_PDSCH};
    ltea_enb_dl *enb = ltea_enb_dl_create(&cell, &config, &error);
    ltea_cf *grids = buffer(ANTENNAS * RE_COUNT, sizeof *grids);
    ltea_enb_dl_subframe subframe = {1, assignments, COUNT(grants), .grids = grids};
    assert_works(enb && ltea_enb_dl_transmit(enb, &subframe, &error));
    for (int k = 0; k < SUBCARRIERS; k++) {
        float power = 0;
        for (int antenna = 0; antenna < ANTENNAS; antenna++)
            power += powf(cabsf(grids[antenna * RE_COUNT + 9 * SUBCARRIERS + k]), 2);
        assert_float_equal(power, 1, 1e-4);
    }
    ltea_enb_dl_destroy(enb);
}

TEST(ues_that_do_not_meet_may_hold_one_port)
{
    const ltea_cell cell = cell_with("lte");
    ltea_grant grants[7] = {on(&cell, 1, 1, 0, N_PRB)};
    for (int i = 1; i < COUNT(grants); i++)
        grants[i] = on(&cell, 1 + i, 1, 2 * i, 2 * i + 2);
    assert_works(ltea_grants_allocate_pilots(&cell, grants, COUNT(grants), false, &error));
    for (int i = 0; i < COUNT(grants); i++) {
        assert_int_equal(ltea_pilot_port(row_of(&cell, &grants[i]).pilots[0]), i ? 8 : 7);
        assert_true(grants[i].shared_layers == 2 && grants[i].beam == (i ? 2 : 1));
        grants[i].pilot_index = LTEA_AUTO;
    }
    grants[6].prbs[2] = true;
    assert_refused(ltea_grants_allocate_pilots(&cell, grants, COUNT(grants), false, &error),
                   "pilot table 'lte' has no orthogonal pilots for UEs of 1+1+1+1+1+1+1 layers; "
                   "use a joint table, or allow non_orthogonal");
}

/* Each UE learns its grant from PDCCH, and must decode it. */
static void receive_all(const ltea_cell *cell, const ltea_pilot_rules *rules, ltea_grant *grants,
                        int count)
{
    ltea_assignment assignments[LTEA_MAX_MU_USERS];
    for (int i = 0; i < count; i++)
        assignments[i] = (ltea_assignment){.grant = grants[i]};
    ltea_cf *rows[ANTENNAS];
    for (int antenna = 0; antenna < ANTENNAS; antenna++)
        rows[antenna] = buffer(ltea_subframe_samples(cell), sizeof(ltea_cf));
    ltea_enb_dl *enb =
        send(cell, rules, &(ltea_enb_dl_subframe){1, assignments, count, .samples = rows});
    ltea_fading *air =
        ltea_fading_create(cell, &(ltea_fading_config){ANTENNAS, ANTENNAS, .snr_db = 25}, &error);
    assert_works(air);
    ltea_fading_execute(air, (const ltea_cf *const *)rows, rows);
    for (int i = 0; i < count; i++) {
        const ltea_ue_config who = {.rnti = grants[i].rnti, .mode = 9};
        ltea_ue_dl *ue = ltea_ue_dl_create(
            cell, &(ltea_ue_dl_config){ANTENNAS, .ues = &who, .users = 1}, &error);
        ltea_ue_dl_result got;
        assert_works(ue &&
                     ltea_ue_dl_receive(
                         ue, &(ltea_ue_dl_subframe){1, .samples = (const ltea_cf *const *)rows},
                         &got, &error));
        grants[i] = assignments[i].grant;
        assert_int_equal(got.grant.pilot_index, grants[i].pilot_index);
        assert_int_equal(got.feedback.ack, (1 << grants[i].codewords) - 1);
        ltea_ue_dl_destroy(ue);
    }
    ltea_fading_destroy(air);
    ltea_enb_dl_destroy(enb);
}

TEST(ues_that_overlap_in_part_are_received)
{
    const ltea_cell cell = cell_with("joint15");
    ltea_grant grants[] = {on(&cell, 101, 2, 0, 12), on(&cell, 102, 1, 0, 4),
                           on(&cell, 103, 2, 8, 15)};
    receive_all(&cell, &(ltea_pilot_rules){0}, grants, COUNT(grants));
    assert_true(grants[0].prb_layers[0] == 3 && grants[0].prb_layers[4] == 2 &&
                grants[0].shared_layers == 4);
}

TEST(every_table_can_share_a_port_by_n_scid)
{
    static const char *const TABLES[] = {"lte", "joint14_scid", "joint15_balanced_scid",
                                         "joint24_scid"};
    const ltea_pilot_rules rules = {.non_orthogonal = true, .prefer_scid = true};
    for (int i = 0; i < COUNT(TABLES) + 3; i++) {
        ltea_cell cell = cell_with(TABLES[i % COUNT(TABLES)]);
        const ltea_pilot_fields fields = {1 + i - COUNT(TABLES), true, .layers = 1, true};
        if (i >= COUNT(TABLES))
            assert_works(
                ltea_pilot_table_explicit(&cell.pilot_layout, &fields, &cell.pilot_table, &error));
        ltea_grant grants[] = {on(&cell, 101, 1, 0, N_PRB), on(&cell, 102, 1, 0, N_PRB)};
        receive_all(&cell, &rules, grants, COUNT(grants));
        const ltea_pilot_row first = row_of(&cell, &grants[0]), second = row_of(&cell, &grants[1]);
        assert_true(first.pilots[0] == second.pilots[0] && first.n_scid == 0 && second.n_scid == 1);
        assert_int_equal(ltea_pilot_encode(&cell.pilot_table, &second, &error),
                         grants[1].pilot_index);
    }
}

/* Group A has two ports at OCC length 2. */
TEST(n_scid_is_otherwise_the_last_resort)
{
    ltea_cell cell = cell_with("lte");
    const ltea_pilot_fields fields = {LTEA_SIGNAL_FIRST_AND_COUNT, .cdm_groups = LTEA_GROUP_A,
                                      .occ_length = 2, .with_scid = true};
    assert_works(ltea_pilot_table_explicit(&cell.pilot_layout, &fields, &cell.pilot_table, &error));
    assert_int_equal(cell.pilot_table.size, 8 * 8 * 2);
    const ltea_pilot_request one = {1, 1, true}, requests[] = {one, one, one};
    int indices[3];
    assert_works(ltea_pilot_allocate(&cell.pilot_table, requests, 2, true, indices, &error));
    assert_memory_equal(indices, ((int[]){0, 1}), 2 * sizeof(int));
    assert_false(ltea_pilot_allocate(&cell.pilot_table, requests, 3, false, indices, &error));
    assert_works(ltea_pilot_allocate(&cell.pilot_table, requests, 3, true, indices, &error));
    assert_memory_equal(indices, ((int[]){0, 64, 1}), sizeof indices);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_prb_has_the_same_power),          CASE(ues_that_do_not_meet_may_hold_one_port),
        CASE(ues_that_overlap_in_part_are_received), CASE(every_table_can_share_a_port_by_n_scid),
        CASE(n_scid_is_otherwise_the_last_resort),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
