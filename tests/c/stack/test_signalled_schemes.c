/* Each scheme through a whole connection at 6 PRB, with a UE that is told nothing. */
#include "scheme/pilot_table.h"
#include "scheme_cell.h"

static void assert_pilots_work(const ltea_enb_schemes *s, const char *name, int antennas,
                               int layers)
{
    network *n = connected(s, antennas, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, layers);
    const ltea_cell *cell = told(n)->cell;
    const ltea_grant grant = next_grant(n);
    ltea_pilot_row given, learnt;
    assert_string_equal(cell->pilot_table.name, name);
    assert_int_equal(cell->pilot_table.size, s->pilot_table.size);
    assert_works(
        ltea_pilot_decode(&s->pilot_table, grant.pilot_index, &given, &(unsigned){0}, &error));
    assert_works(
        ltea_pilot_decode(&cell->pilot_table, grant.pilot_index, &learnt, &(unsigned){0}, &error));
    assert_int_equal(given.layers, layers);
    assert_true(ltea_pilot_rows_alike(&given, &learnt));
    for (int i = 0; i < LTEA_PILOTS * LTEA_PILOT_SYMBOLS; i++)
        assert_true(cabsf(cell->pilot_layout.cover[i / 4][i % 4] -
                          s->pilot_layout.cover[i / 4][i % 4]) < 1e-6F);
    network_destroy(n);
}

TEST(every_pilot_table_and_layout_carries_data)
{
    static const struct {
        const char *table, *layout;
        int antennas;
    } CASES[] = {{"lte", "dft", 2},
                 {"joint14", "walsh", 2},
                 {"joint15", "sparse", 2},
                 {"joint14_balanced", "separate", 4},
                 {"joint15_balanced", "lte", 2},
                 {"joint24", "dft", 4}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const ltea_enb_schemes s = with_pilots(CASES[i].table, CASES[i].layout);
        assert_pilots_work(&s, CASES[i].table, CASES[i].antennas, CASES[i].antennas);
    }
}

TEST(every_explicit_form_carries_data_with_and_without_the_use)
{
    static const char *const NAMES[] = {"first_and_count", "each_layer", "first_only"};
    for (int i = 0; i < 2 * COUNT(NAMES); i++) {
        ltea_enb_schemes s = with_pilots("lte", "walsh");
        const ltea_pilot_fields fields = {1 + i / 2, i % 2, i == 1, LTEA_GROUP_B, 2, .layers = 2};
        /* An agreed use of one group at OCC length 2 holds four antennas to two layers. */
        assert_works(ltea_pilot_table_explicit(&s.pilot_layout, &fields, &s.pilot_table, &error));
        assert_pilots_work(&s, NAMES[i / 2], i == 0 ? 4 : 2, 2);
    }
}

TEST(the_largest_scheme_of_a_user_reaches_the_ue_in_segments)
{
    ltea_enb_schemes s = with_pilots("joint14", "walsh");
    for (int i = 0; i < LTEA_PILOTS * LTEA_PILOT_SYMBOLS; i++)
        s.pilot_layout.cover[i / 4][i % 4] *= phasor(0.001 * (1 + i % 4));
    for (int i = s.pilot_table.size; i < LTEA_MAX_PILOT_ROWS; i++) {
        ltea_pilot_row *row = &s.pilot_table.rows[s.pilot_table.size++];
        *row = s.pilot_table.rows[7];
        for (int layer = 0; layer < LTEA_MAX_LAYERS; layer++)
            row->pilots[layer] = ((layer * (1 + i / 8 % 4 * 2) + i) % 8) ^ i / 32;
    }
    assert_pilots_work(&s, "custom", 2, 2);
}

/* The ACKs show in the base station's count of block errors, and the reports in its SNR. */
static void assert_pucch_works(const ltea_enb_schemes *s, int antennas, int ues)
{
    network *n = connected(s, antennas, antennas, ues);
    rrc_message sib1;
    assert_works(
        ltea_rrc_unpack(RRC_BCCH_DL_SCH, n->enb->sib1.bytes, n->enb->sib1.size, &sib1, &error));
    assert_true(sib1.sib1.cell_barred);
    assert_int_equal(told(n)->cell->pucch_scheme.ack.pilots, s->pucch_scheme.ack.pilots);
    assert_int_equal(told(n)->cell->pucch_scheme.cqi.pilots, s->pucch_scheme.cqi.pilots);
    assert_flows(n, LTEA_DOWNLINK, antennas);
    for (int ue = 0; ue < ues; ue++) {
        const int rnti = n->stations[1 + ue].last[LTEA_EVENT_CONNECTED].rnti;
        assert_true(ltea_dl_scheduler_status(n->enb->dl, rnti).snr_db > 12);
    }
    if (antennas > 1)
        assert_flows(n, LTEA_UPLINK, antennas);
    network_destroy(n);
}

TEST(every_pucch_preset_carries_acks_and_reports)
{
    static const char *const PRESETS[][2] = {
        {"ack18", "cqi_spaced"}, {"ack12", "cqi_two_pilots"}, {"ack18_extended", "cqi_one_pilot"},
        {"lte", "cqi_spaced_2"}, {"lte", "cqi_one_pilot_3"},  {"ack12", "cqi_spaced_3"}};
    for (int i = 0; i < COUNT(PRESETS); i++) {
        ltea_enb_schemes s = with_pucch(PRESETS[i][0]);
        assert_works(ltea_pucch_scheme_preset(PRESETS[i][1], &s.pucch_scheme, &error));
        assert_pucch_works(&s, 1, i == 1 ? 3 : 1);
    }
}

TEST(a_pucch_of_a_user_that_cannot_be_shortened_works_beside_srs)
{
    ltea_enb_schemes s = with_pucch("cqi_spaced");
    ltea_pucch_scheme *p = &s.pucch_scheme;
    p->ack = (ltea_pucch_structure){.symbols = 7, .pilots = 0x36};
    p->hopping = LTEA_SHIFT_BY_SLOT;
    p->joint = p->dft_spread = true;
    assert_works(ltea_pucch_occ("walsh", 4, p->ack.pilot_cover, &error) &&
                 ltea_pucch_occ("dft", 3, p->ack.data_cover, &error) &&
                 ltea_pucch_zadoff_chu(5, p->base, &error));
    assert_pucch_works(&s, 2, 1);
}

TEST(a_scheme_that_is_used_and_not_announced_carries_nothing)
{
    const ltea_enb_schemes cases[] = {with_pilots("joint14", "dft"), with_pucch("ack12")};
    for (int i = 0; i < COUNT(cases); i++) {
        network *n = cell_with(&cases[i], 2, 1, 1);
        n->enb->schemes.description.size = 0;
        assert_works(ltea_rrc_unpack_schemes(NULL, 0, &n->enb->cell, &error) &&
                     ltea_enb_pack_system_information(n->enb, &error));
        run_ms(n, 200);
        const ltea_traffic t = load(n, LTEA_DOWNLINK);
        assert_int_equal(n->stations[1].events[LTEA_EVENT_CELL], 1);
        assert_true(2 * t.block_errors >= t.blocks);
        network_destroy(n);
    }
}

TEST(every_shift_mode_is_followed_by_the_ue)
{
    /* The mode, the given delta, the comb, the antennas, and the delta that the UE is told. */
    static const int CASES[][5] = {{LTEA_SHIFTS_SHIFT, 0, false, 4, 3},
                                   {LTEA_SHIFTS_OCC_FIRST, 5, false, 2, 5},
                                   {LTEA_SHIFTS_AND_OCC, 4, true, 2, 4},
                                   {LTEA_SHIFTS_AND_PAIRS, 3, false, 2, 3},
                                   {LTEA_SHIFTS_LTE, 0, true, 1, 0}};
    for (int i = 0; i < COUNT(CASES); i++) {
        ltea_enb_schemes s = ltea_enb_schemes_default();
        s.shift_mode = CASES[i][0];
        s.delta = CASES[i][1];
        s.comb = CASES[i][2];
        s.cyclic_shift = i;
        s.layers_first = true;
        network *n = connected(&s, 1, CASES[i][3], 1);
        assert_int_equal(told(n)->shift_mode, CASES[i][0]);
        assert_int_equal(told(n)->delta, CASES[i][4]);
        assert_int_equal(told(n)->cell->cyclic_shift, i);
        assert_flows(n, LTEA_UPLINK, CASES[i][3]);

        /* A base station that goes back to LTE's DM-RS no longer reads all layers. */
        ltea_ul_dedicated lte = n->enb->ues->config.ul;
        lte.shift_mode = i == 0 ? LTEA_SHIFTS_OCC_FIRST : LTEA_SHIFTS_LTE;
        lte.comb = 0;
        assert_works(ltea_ul_receiver_set_ue(n->enb->ul, &lte, &error));
        const ltea_traffic t = load(n, LTEA_UPLINK);
        assert_true(4 * t.block_errors >= t.blocks);
        network_destroy(n);
    }
}

TEST(each_mapping_of_reports_and_data_is_used)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.report_mapping = LTEA_MAPPING_PER_LAYER;
    s.rotation = 1;
    s.cqi_scale = LTEA_CQI_LINEAR;
    s.layer_mappings.data[3] = (ltea_layer_mapping){2, {3, 1}, 0};
    network *n = connected(&s, 4, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, 4);
    assert_int_equal(told(n)->report_mapping, LTEA_MAPPING_PER_LAYER);
    assert_int_equal(told(n)->cell->layer_mappings.data[3].layers_of[0], 3);
    assert_int_equal(last_report(n)->mapping.codewords, 4);
    assert_int_equal(last_report(n)->mapping.rotation, 1);
    for (int q = 0; q < 4; q++)
        assert_true(last_report(n)->snr_db[q] > 12);
    network_destroy(n);

    s = ltea_enb_schemes_default();
    s.data_mapping = s.report_mapping = LTEA_MAPPING_ONE_CODEWORD;
    n = connected(&s, 2, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, 2);
    assert_int_equal(last_report(n)->mapping.codewords, 1);
    assert_int_equal(next_grant(n).codewords, 1);
    network_destroy(n);
}

TEST(the_ue_keeps_to_the_codebook_subset)
{
    /* Ports, rank and PMI. Each is far from what the channel would have the UE choose. */
    static const int CASES[][3] = {{2, 1, 3}, {4, 2, 9}, {8, 2, 65}};
    for (int i = 0; i < COUNT(CASES); i++) {
        ltea_enb_schemes s = ltea_enb_schemes_default();
        memset(s.excluded, true, sizeof s.excluded);
        s.excluded[CASES[i][1] - 1][CASES[i][2]] = false;
        network *n = connected(&s, CASES[i][0], 1, 1);
        assert_flows(n, LTEA_DOWNLINK, CASES[i][1]);
        assert_int_equal(last_report(n)->pmi, CASES[i][2]);
        network_destroy(n);
    }
}

TEST(the_subset_has_the_bits_of_the_standard)
{
    /* TS 36.213 7.2: mode, ports, rank, PMI, and the one or two bits that allow it. */
    static const int CASES[][6] = {{4, 2, 1, 3, 3, 3},     {4, 2, 2, 2, 5, 5},
                                   {4, 4, 3, 7, 39, 39},   {9, 8, 2, 16 * 3 + 5, 19, 74},
                                   {9, 8, 4, 31, 39, 108}, {9, 8, 8, 0, 52, 52}};
    for (const int(*c)[6] = CASES; c < CASES + COUNT(CASES); c++) {
        bool excluded[LTEA_MAX_LAYERS][LTEA_MAX_PMI];
        uint64_t allowed[2];
        memset(excluded, true, sizeof excluded);
        excluded[(*c)[2] - 1][(*c)[3]] = false;
        ltea_subset_write((*c)[0], (*c)[1], (const bool(*)[LTEA_MAX_PMI])excluded, allowed);
        for (int bit = 0; bit < 128; bit++)
            assert_int_equal(allowed[bit / 64] >> bit % 64 & 1, bit == (*c)[4] || bit == (*c)[5]);
    }
}

TEST(both_ends_cycle_on_fewer_layers_than_ports)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.cycling = true;
    memset(s.excluded[2], true, 2 * sizeof s.excluded[2]);
    network *n = connected(&s, 4, 1, 1);
    assert_flows(n, LTEA_DOWNLINK, 2);
    assert_int_equal(last_report(n)->pmi, LTEA_NO_PMI);
    assert_int_equal(next_grant(n).cycled_ports, 4);
    network_destroy(n);
}

#define ASSERT_REFUSED(schemes, antennas, in_mode, cause)                                          \
    do {                                                                                           \
        const ltea_enb_config config = {6, 0, antennas, .mode = (in_mode), .schemes = &(schemes)}; \
        assert_null(ltea_enb_create(&config, &error));                                             \
        assert_non_null(strstr(error.message, cause));                                             \
        (schemes) = ltea_enb_schemes_default();                                                    \
    } while (0)

TEST(what_cannot_work_is_refused_with_its_cause)
{
    ltea_enb_schemes schemes = with_pilots("joint14", "lte");
    ASSERT_REFUSED(schemes, 2, 4, "a pilot table or layout other than LTE's needs mode 9");
    schemes.shift_mode = LTEA_SHIFTS_SHIFT;
    schemes.delta = 6;
    ASSERT_REFUSED(schemes, 4, 0, "gives uplink layers 1 and 3 one DM-RS");
    schemes.excluded[0][1] = true;
    ASSERT_REFUSED(schemes, 2, 3, "mode 3 has no PMI");
    schemes.use_crs = true;
    ASSERT_REFUSED(schemes, 8, 0, "the CRS show 4 of the 8 transmit antennas");
    schemes.report_mapping = LTEA_MAPPING_ONE_CODEWORD;
    ASSERT_REFUSED(schemes, 2, 0, "needs data of one codeword too");
    schemes = with_pucch("ack12");
    schemes.pucch_scheme.shifts = 2;
    ASSERT_REFUSED(schemes, 1, 0, "too many for a cell of 6 PRB");
    const ltea_pilot_fields four = {LTEA_SIGNAL_FIRST_ONLY, true, .layers = 4};
    ltea_pilot_table_explicit(&schemes.pilot_layout, &four, &schemes.pilot_table, NULL);
    ASSERT_REFUSED(schemes, 2, 0, "have no grant for 2 transmit antennas");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pilot_table_and_layout_carries_data),
        cmocka_unit_test(every_explicit_form_carries_data_with_and_without_the_use),
        cmocka_unit_test(the_largest_scheme_of_a_user_reaches_the_ue_in_segments),
        cmocka_unit_test(every_pucch_preset_carries_acks_and_reports),
        cmocka_unit_test(a_pucch_of_a_user_that_cannot_be_shortened_works_beside_srs),
        cmocka_unit_test(a_scheme_that_is_used_and_not_announced_carries_nothing),
        cmocka_unit_test(every_shift_mode_is_followed_by_the_ue),
        cmocka_unit_test(each_mapping_of_reports_and_data_is_used),
        cmocka_unit_test(the_ue_keeps_to_the_codebook_subset),
        cmocka_unit_test(the_subset_has_the_bits_of_the_standard),
        cmocka_unit_test(both_ends_cycle_on_fewer_layers_than_ports),
        cmocka_unit_test(what_cannot_work_is_refused_with_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
