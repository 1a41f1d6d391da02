/* The REs of PDSCH and its reference signals, against the formulas of TS 36.211 6.10 and 7.2, which
 * are written out again here. */
#include "pdsch_link.h"

#include <ltea/dmrs.h>
#include <ltea/mcs.h>

enum { N_C = 1600, MAX_BITS = 2 * 16 * 110, NOT_SPECIAL = -1 };

static const int DWPTS[2][10] = {{3, 9, 10, 11, 12, 3, 9, 10, 11, 6}, {3, 8, 9, 10, 3, 8, 9, 5}};

static const ltea_cf *sequence(const ltea_cell *cell, int subframe, int identity)
{
    static uint8_t x1[N_C + MAX_BITS + 31] = {1};
    static uint8_t x2[N_C + MAX_BITS + 31];
    static ltea_cf r[MAX_BITS / 2];
    const long c_init = (subframe + 1L) * (2 * cell->cell_id + 1) * 65536 + identity;
    for (int i = 0; i < 31; i++)
        x2[i] = c_init >> i & 1;
    for (int n = 0; n < N_C + MAX_BITS; n++) {
        x1[n + 31] = x1[n + 3] ^ x1[n];
        x2[n + 31] = x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n];
    }
    for (int m = 0, n = N_C; m < COUNT(r); m++, n += 2)
        r[m] = ((float)(1 - 2 * (x1[n] ^ x2[n])) + I * (float)(1 - 2 * (x1[n + 1] ^ x2[n + 1]))) /
               sqrtf(2);
    return r;
}

static void put(const ltea_cell *cell, int special, int slot, int l, int k, ltea_cf value,
                ltea_cf *grid)
{
    const int symbol = slot * ltea_symbols(cell) / 2 + l;
    if (special == NOT_SPECIAL || symbol < DWPTS[cell->cp][special])
        grid[symbol * ltea_subcarriers(cell) + k] = value;
}

/* prbs  of each slot */
static ltea_cf *port_5(const ltea_cell *cell, int subframe, int special, int rnti,
                       bool prbs[2][LTEA_MAX_PRB])
{
    static const int NORMAL_L[] = {3, 6, 2, 5};
    const bool normal = cell->cp == LTEA_CP_NORMAL;
    const int each = normal ? 3 : 4;
    const int v_shift = cell->cell_id % 3;
    const ltea_cf *r = sequence(cell, subframe, rnti);
    ltea_cf *grid = buffer(ltea_grid_size(cell), sizeof *grid);
    for (int l_dash = 0; l_dash < (normal ? 4 : 3); l_dash++) {
        const int slot = l_dash >= (normal ? 2 : 1);
        const int l = normal ? NORMAL_L[l_dash] : l_dash == 1 ? 1 : 4;
        int list[LTEA_MAX_PRB];
        int n = 0;
        for (int prb = 0; prb < cell->n_prb; prb++) {
            if (prbs[slot][prb])
                list[n++] = prb;
        }
        for (int m = 0; m < each * n; m++) {
            const int k_dash = normal ? 4 * m + (l < 5 ? v_shift : (2 + v_shift) % 4)
                                      : 3 * m + (l == 4 ? v_shift : (2 + v_shift) % 3);
            put(cell, special, slot, l, k_dash % 12 + 12 * list[m / each], r[each * l_dash * n + m],
                grid);
        }
    }
    return grid;
}

static void add_normal(const ltea_cell *cell, int special, int port, int prb, const ltea_cf *r,
                       ltea_cf *grid)
{
    static const float W[8][4] = {{1, 1, 1, 1},   {1, -1, 1, -1}, {1, 1, 1, 1},   {1, -1, 1, -1},
                                  {1, 1, -1, -1}, {-1, -1, 1, 1}, {1, -1, -1, 1}, {-1, 1, 1, -1}};
    const bool in_one_slot = special == 1 || special == 2 || special == 6 || special == 7;
    const int k_dash = port == 7 || port == 8 || port == 11 || port == 13;
    for (int i = 0; i < 4 * 3; i++) {
        const int l_dash = i / 3;
        const int m = i % 3;
        const int l =
            l_dash % 2 + (special == NOT_SPECIAL ? 5 : 2 + 3 * in_one_slot * (l_dash / 2));
        const float w = W[port - 7][(m + prb) % 2 ? 3 - l_dash : l_dash];
        put(cell, special, in_one_slot ? 0 : l_dash / 2, l, 5 * m + 12 * prb + k_dash,
            w * r[3 * l_dash * 110 + 3 * prb + m], grid);
    }
}

static void add_extended(const ltea_cell *cell, int special, int port, int prb, const ltea_cf *r,
                         ltea_cf *grid)
{
    static const float W[2][2] = {{1, 1}, {-1, 1}};
    for (int i = 0; i < (special == NOT_SPECIAL ? 4 : 2) * 4; i++) {
        const int l_dash = i / 4;
        const int m = i % 4;
        const float w = W[port - 7][m % 2 ? 1 - l_dash % 2 : l_dash % 2];
        put(cell, special, l_dash / 2, l_dash % 2 + 4, 3 * m + 12 * prb + 1 + l_dash / 2,
            w * r[4 * l_dash * 110 + 4 * prb + m], grid);
    }
}

static ltea_cf *port_from_7(const ltea_cell *cell, int subframe, int special, int port, int n_scid,
                            const bool *prbs)
{
    const ltea_cf *r = sequence(cell, subframe, n_scid);
    ltea_cf *grid = buffer(ltea_grid_size(cell), sizeof *grid);
    for (int prb = 0; prb < cell->n_prb; prb++) {
        if (prbs[prb])
            (cell->cp == LTEA_CP_NORMAL ? add_normal : add_extended)(cell, special, port, prb, r,
                                                                     grid);
    }
    return grid;
}

static void assert_grids_equal(const ltea_cell *cell, const ltea_cf *a, const ltea_cf *b)
{
    for (int i = 0; i < ltea_grid_size(cell); i++) {
        if (cabsf(a[i] - b[i]) > 1e-5F)
            fail_msg("symbol %d differs on subcarrier %d", i / ltea_subcarriers(cell),
                     i % ltea_subcarriers(cell));
    }
}

static bool has_pdsch(ltea_cp cp, int special)
{
    return special == NOT_SPECIAL || DWPTS[cp][special] > 3;
}

TEST(ports_7_to_14_are_the_standards)
{
    const bool prbs[LTEA_MAX_PRB] = {[0] = true, [1] = true, [4] = true, [13] = true};
    for (int i = 0; i < 2 * 11; i++) {
        const ltea_cp cp = i % 2;
        const int special = i / 2 - 1;
        if (!has_pdsch(cp, special) || (cp == LTEA_CP_EXTENDED && special == 7))
            continue;
        const ltea_cell cell = tdd_cell(15, cp, 2, special);
        for (int port = 7; port <= 14; port++) {
            ltea_cf *grid = buffer(ltea_grid_size(&cell), sizeof *grid);
            const bool made =
                ltea_dmrs_generate(&cell, 46, prbs, ltea_port_pilot(port), port % 2, grid, &error);
            assert_int_equal(made, port <= (cp == LTEA_CP_EXTENDED ? 8 : special == 9 ? 10 : 14));
            if (made)
                assert_grids_equal(&cell, grid,
                                   port_from_7(&cell, 6, special, port, port % 2, prbs));
        }
    }
}

static ltea_cf *pilots_of(const ltea_cell *cell, const ltea_grant *grant, int tti)
{
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, grant, tti, &plan, &error));
    ltea_cf *grid = buffer(ltea_grid_size(cell), sizeof *grid);
    ltea_pdsch_add_pilots(&plan, grid);
    return grid;
}

TEST(port_5_is_the_standards)
{
    bool prbs[2][LTEA_MAX_PRB] = {{[1] = true, [2] = true, [7] = true, [14] = true}};
    memcpy(prbs[1], prbs[0], sizeof *prbs);
    for (int i = 0; i < 2 * 10 * 3; i++) {
        const ltea_cp cp = i % 2;
        const int special = i / 2 % 10 - 1;
        if (!has_pdsch(cp, special))
            continue;
        ltea_cell cell = tdd_cell(15, cp, 4, special);
        cell.cell_id = 501 + i / 20;
        ltea_grant grant = grant_of(&cell, 7, 1, 5);
        grant.rnti = 0xFFF0 - i;
        memcpy(grant.prbs, prbs[0], sizeof grant.prbs);
        assert_grids_equal(&cell, pilots_of(&cell, &grant, 36),
                           port_5(&cell, 6, special, grant.rnti, prbs));
    }
}

/* At 25 PRB the VRBs 0, 1 and 2 are the PRBs 0, 6 and 12, and in the second slot 12, 18 and 0. */
TEST(port_5_follows_distributed_vrbs)
{
    bool prbs[2][LTEA_MAX_PRB] = {{[0] = true, [6] = true, [12] = true},
                                  {[12] = true, [18] = true, [0] = true}};
    const ltea_cell cell = fdd_cell(25, LTEA_CP_NORMAL, 1);
    ltea_grant grant = grant_of(&cell, 7, 1, 5);
    grant.distributed = 1;
    memset(grant.prbs + 3, 0, LTEA_MAX_PRB - 3);
    assert_grids_equal(&cell, pilots_of(&cell, &grant, 3),
                       port_5(&cell, 3, NOT_SPECIAL, grant.rnti, prbs));
    ltea_grant_avoid_broadcast(&cell, 5, &grant);
    assert_true(grant.prbs[1] && ltea_grant_prb_count(&grant) == 1);
}

/* 6.10.1.2, 6.6.4 and 6.11 */
static bool is_reserved(const ltea_cell *cell, int subframe, bool mbsfn, int symbol, int k)
{
    const int per_slot = ltea_symbols(cell) / 2;
    const int l = symbol % per_slot;
    const int from_crs = (k + 6 - cell->cell_id % 6) % 6;
    const bool low = l == 0 || l == per_slot - 3;
    const bool crs = cell->crs_ports == 1
                         ? low && from_crs == (l ? 3 : 0)
                         : (low || (cell->crs_ports == 4 && l == 1)) && from_crs % 3 == 0;
    const bool sync = cell->duplex == LTEA_FDD
                          ? subframe % 5 == 0 && symbol < per_slot && l >= per_slot - 2
                          : (subframe % 5 == 0 && symbol == 2 * per_slot - 1) ||
                                (subframe % 5 == 1 && symbol == 2);
    const bool pbch = subframe == 0 && symbol >= per_slot && l < 4;
    const int from_centre = k - 6 * cell->n_prb;
    return (crs && !mbsfn) || ((sync || pbch) && from_centre >= -36 && from_centre < 36);
}

/* The data are numbered, and must fill what is left in the order of 6.3.5. */
static void check_data_res(const ltea_cell *cell, int mode, int subframe, bool mbsfn)
{
    const int special =
        cell->duplex == LTEA_TDD && subframe % 5 == 1 ? cell->special_subframe : NOT_SPECIAL;
    ltea_grant grant = grant_of(cell, mode, 1, 0);
    ltea_grant_avoid_broadcast(cell, subframe, &grant);
    const bool lacks_pilots =
        cell->cp == LTEA_CP_NORMAL ? mode == 7 && special == 9 : mode == 9 && special == 7;
    assert_int_equal(ltea_grant_prb_count(&grant) > 0,
                     has_pdsch(cell->cp, special) && !lacks_pilots);
    if (ltea_grant_prb_count(&grant) == 0)
        return;
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(cell, &grant, subframe, &plan, &error));
    ltea_cf *layer = buffer(plan.n_re, sizeof *layer);
    ltea_cf *grid = buffer(ltea_grid_size(cell), sizeof *grid);
    for (int i = 0; i < plan.n_re; i++)
        layer[i] = (float)(i + 1);
    ltea_pdsch_map(&plan, (const ltea_cf *[]){layer}, grid);
    const ltea_cf *pilots = pilots_of(cell, &grant, subframe);
    const int end = special == NOT_SPECIAL ? ltea_symbols(cell) : DWPTS[cell->cp][special];
    int count = 0;
    for (int i = 0; i < ltea_grid_size(cell); i++) {
        const int symbol = i / ltea_subcarriers(cell);
        const int k = i % ltea_subcarriers(cell);
        const bool reserved = is_reserved(cell, subframe, mbsfn, symbol, k);
        const bool data = symbol >= plan.first_symbol && symbol < end && grant.prbs[k / 12] &&
                          !reserved && pilots[i] == 0;
        assert_true(grid[i] == (float)(data ? ++count : 0) && !(reserved && pilots[i] != 0));
    }
    assert_int_equal(count, plan.n_re);
    release_buffers(NULL);
}

TEST(data_fill_what_is_left_in_tdd)
{
    static const int SUBFRAMES[] = {0, 1, 4, 5, 6};
    for (int i = 0; i < 2 * 10 * 3; i++) {
        const ltea_cp cp = i % 2;
        const int special = i / 2 % 10;
        const ltea_cell cell = tdd_cell(15, cp, 1 << i / 20, special);
        for (int n = 0; DWPTS[cp][special] && n < COUNT(SUBFRAMES); n++) {
            check_data_res(&cell, cell.crs_ports == 1 ? 1 : 6, SUBFRAMES[n], false);
            check_data_res(&cell, 7, SUBFRAMES[n], false);
            check_data_res(&cell, 9, SUBFRAMES[n], false);
        }
    }
}

TEST(data_take_the_place_of_crs_in_an_mbsfn_subframe)
{
    for (int i = 0; i < 2 * 3; i++) {
        ltea_cell cell = fdd_cell(15, i % 2, 1 << i / 2);
        cell.mbsfn_subframes[0] = 1 << 3;
        check_data_res(&cell, 9, 3, true);
        check_data_res(&cell, 9, 2, false);
        check_data_res(&cell, 7, 0, false);
    }
}

TEST(port_5_shares_prbs_with_the_pss_and_sss_of_tdd_alone)
{
    static const int KEPT[2][3] = {{17, 25, 17}, {17, 25, 25}};
    for (int tdd = 0; tdd < 2; tdd++) {
        const ltea_cell cell = tdd_cell(25, LTEA_CP_NORMAL, 2, tdd ? 7 : NOT_SPECIAL);
        for (int i = 0; i < 3; i++) {
            ltea_grant grant = grant_of(&cell, 7, 1, 0);
            ltea_grant_avoid_broadcast(&cell, i == 2 ? 5 : i, &grant);
            assert_int_equal(ltea_grant_prb_count(&grant), KEPT[tdd][i]);
        }
    }
}

/* TS 36.213 7.1.7, with I_TBS 9 of table 7.1.7.2.1-1. */
TEST(dwpts_has_smaller_transport_blocks)
{
    static const struct {
        ltea_cp cp;
        int special, prbs, column;
    } CASES[] = {{LTEA_CP_NORMAL, 7, 25, 18},
                 {LTEA_CP_NORMAL, 4, 1, 1},
                 {LTEA_CP_NORMAL, 9, 25, 9},
                 {LTEA_CP_EXTENDED, 7, 24, 9},
                 {LTEA_CP_EXTENDED, 1, 10, 7}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const ltea_cell cell = tdd_cell(25, CASES[i].cp, 1, CASES[i].special);
        ltea_grant grant = grant_of(&cell, 1, 1, 9);
        memset(grant.prbs + CASES[i].prbs, 0, LTEA_MAX_PRB - CASES[i].prbs);
        ltea_pdsch_plan plan;
        assert_works(ltea_pdsch_plan_make(&cell, &grant, 11, &plan, &error));
        assert_int_equal(plan.formats[0].tbs,
                         ltea_transport_block_size(9, CASES[i].column, 1, NULL));
        assert_works(ltea_pdsch_plan_make(&cell, &plan.grant, 14, &plan, &error));
        assert_int_equal(plan.formats[0].tbs, ltea_transport_block_size(9, CASES[i].prbs, 1, NULL));
    }
}

#define assert_no_plan(cell, grant, tti, text)                                                     \
    assert_refused(ltea_pdsch_plan_make(&(cell), &(grant), tti, &(ltea_pdsch_plan){0}, &error),    \
                   text)

TEST(a_subframe_without_room_is_refused_with_the_cause)
{
    ltea_cell cell = tdd_cell(25, LTEA_CP_NORMAL, 2, 0);
    cell.mbsfn_subframes[0] = 1 << 4;
    ltea_grant grant = grant_of(&cell, 8, 1, 0);
    memset(grant.prbs + 4, 0, LTEA_MAX_PRB - 4);
    assert_no_plan(cell, grant, 2,
                   "subframe 2 has no PDSCH: it is no downlink subframe under ul_dl_config 1");
    assert_no_plan(cell, grant, 1, "subframe 1 has no PDSCH: its DwPTS has only 3 symbols");
    assert_no_plan(cell, grant, 4,
                   "mode is 8, but subframe 4 is an MBSFN subframe, which only mode 9 can use");
    cell.special_subframe = 6;
    grant.cfi = 3;
    assert_no_plan(cell, grant, 6, "cfi is 3, but subframe 6 has two control symbols at most");
    grant.cfi = 2;
    grant.mode = 7;
    grant.distributed = 1;
    assert_no_plan(
        cell, grant, 6,
        "subframe 6 has a DwPTS of 9 symbols, with no room for port 5 on distributed VRBs");
    cell = fdd_cell(6, LTEA_CP_NORMAL, 1);
    grant = grant_of(&cell, 7, 1, 0);
    grant.cfi = 3;
    assert_no_plan(cell, grant, 1,
                   "cfi is 3, and a fourth control symbol leaves no room for port 5");
    cell.cp = LTEA_CP_EXTENDED;
    grant = grant_of(&cell, 9, 3, 0);
    assert_no_plan(cell, grant, 1,
                   "layers is 3; with the extended prefix it must be 1 or 2, on ports 7 and 8");
}

TEST(a_layout_of_ones_own_must_fit)
{
    ltea_cell cell = tdd_cell(25, LTEA_CP_NORMAL, 2, 4);
    memcpy(cell.pilot_layout.symbols, (int[]){3, 5, 9, 10}, sizeof cell.pilot_layout.symbols);
    ltea_grant grant = grant_of(&cell, 9, 1, 0);
    ltea_grant_avoid_broadcast(&cell, 1, &grant);
    assert_works(ltea_grant_check(&cell, &grant, &error));
    assert_true(pilots_of(&cell, &grant, 1)[5 * ltea_subcarriers(&cell) + 1] != 0);
    cell.special_subframe = 7;
    assert_refused(ltea_grant_check(&cell, &grant, &error),
                   "pilot_layout has pilots in symbol 10, but DwPTS has 10 symbols under "
                   "special_subframe 7; only LTE's symbols 5, 6, 12 and 13 move there");
    cell.cp = LTEA_CP_EXTENDED;
    assert_no_plan(cell, grant, 4,
                   "cp is extended, and pilot_layout has REs of its own; only a layout on LTE's "
                   "REs has a place with that prefix");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(ports_7_to_14_are_the_standards),
        CASE(port_5_is_the_standards),
        CASE(port_5_follows_distributed_vrbs),
        CASE(data_fill_what_is_left_in_tdd),
        CASE(data_take_the_place_of_crs_in_an_mbsfn_subframe),
        CASE(port_5_shares_prbs_with_the_pss_and_sss_of_tdd_alone),
        CASE(dwpts_has_smaller_transport_blocks),
        CASE(a_subframe_without_room_is_refused_with_the_cause),
        CASE(a_layout_of_ones_own_must_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
