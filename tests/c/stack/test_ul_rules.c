/* The uplink's rules, case by case, with the expected values worked out from the standard. */
#include <ltea/codebook.h>

#include "procedures/ul_dci.h"
#include "procedures/ul_routing.h"
#include "ul_cell.h"
#include "uplink/pusch_procedures.h"

static ltea_cell cell_of(int n_prb)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.pusch_hopping_offset = n_prb > 6 ? 4 : 2;
    return cell;
}

static ltea_uplink_grant read_dci(int n_prb, int ports, ltea_dci dci)
{
    const ltea_cell cell = cell_of(n_prb);
    ltea_uplink_grant grant;
    dci.rnti = FIRST_RNTI;
    assert_works(ltea_ul_dci_to_grant(&cell, ports, &dci, &grant, &error));
    return grant;
}

TEST(every_allocation_has_the_riv_of_the_formula)
{
    for (int n = 6, index = 0; n > 0; n = ltea_bandwidth_prbs(++index)) {
        const ltea_cell cell = cell_of(n);
        for (int i = 0; i < n * n; i++) {
            const int length = i / n + 1;
            const int start = i % n;
            if (start + length > n)
                continue;
            const int riv = length - 1 <= n / 2 ? n * (length - 1) + start
                                                : n * (n - length + 1) + n - 1 - start;
            const ltea_uplink_grant g = read_dci(n, 1, (ltea_dci){.allocation = riv});
            assert_true(g.prb_start == start && g.n_prb == length);
            assert_int_equal(ltea_ul_dci_of(&cell, &g).allocation, riv);
        }
    }
}

TEST(format_4_has_the_precoders_of_its_tables)
{
    static const struct {
        int ports, codewords, field, layers, pmi;
    } ROWS[] = {{2, 1, 0, 1, 0},   {2, 1, 5, 1, 5},   {2, 2, 0, 2, 0},   {4, 1, 23, 1, 23},
                {4, 1, 24, 2, 0},  {4, 1, 39, 2, 15}, {4, 2, 15, 2, 15}, {4, 2, 16, 3, 0},
                {4, 2, 27, 3, 11}, {4, 2, 28, 4, 0},  {2, 1, 6, 0, 0},   {2, 2, 1, 0, 0},
                {4, 1, 40, 0, 0},  {4, 2, 29, 0, 0}};
    const ltea_cell cell = cell_of(25);
    for (int i = 0; i < COUNT(ROWS); i++) {
        const ltea_dci dci = {LTEA_DCI_4, FIRST_RNTI, .allocation = 50,
                              .mcs = {9, ROWS[i].codewords == 2 ? 7 : 0},
                              .precoding = ROWS[i].field};
        ltea_uplink_grant g;
        assert_int_equal(ltea_ul_dci_to_grant(&cell, ROWS[i].ports, &dci, &g, &error),
                         ROWS[i].layers > 0);
        if (ROWS[i].layers == 0)
            continue;
        assert_true(g.layers == ROWS[i].layers && g.pmi == ROWS[i].pmi);
        assert_int_equal(ltea_ul_dci_of(&cell, &g).precoding, ROWS[i].field);
    }
}

TEST(a_block_is_disabled_by_its_mcs_and_width)
{
    const ltea_cell cell = cell_of(25);
    ltea_uplink_grant g = read_dci(25, 2, (ltea_dci){LTEA_DCI_4, .mcs = {28, 0}, .ndi = {0, 1}});
    assert_true(g.n_prb == 1 && g.codewords == 1 && g.first_block == 1 && g.ndi[0] == 1);
    assert_int_equal(ltea_ul_dci_of(&cell, &g).mcs[0], 28);
    g = read_dci(25, 2, (ltea_dci){LTEA_DCI_4, .allocation = 25, .mcs = {28, 0}});
    assert_true(g.n_prb == 2 && g.codewords == 1 && g.first_block == 0 && g.mcs[0] == 28);
    assert_refused(
        ltea_ul_dci_to_grant(&cell, 2, &(ltea_dci){LTEA_DCI_4, .allocation = 25}, &g, &error),
        "both transport blocks are disabled");
}

TEST(mcs_29_with_a_request_on_four_prbs_has_no_data)
{
    assert_false(read_dci(25, 1, (ltea_dci){.allocation = 75, .mcs = {29}, .csi_request = 1}).data);
    assert_true(read_dci(25, 1, (ltea_dci){.allocation = 75, .mcs = {29}}).data);
    const ltea_uplink_grant g =
        read_dci(25, 1, (ltea_dci){.allocation = 100, .mcs = {29}, .csi_request = 1});
    assert_true(g.data && g.rv[0] == 1 && g.mcs[0] == LTEA_AUTO);
}

TEST(hopping_follows_its_bits)
{
    assert_int_equal(read_dci(25, 1, (ltea_dci){.distributed = 1, .allocation = 256 + 27}).hopping,
                     LTEA_HOP_PATTERN);
    assert_int_equal(read_dci(50, 1, (ltea_dci){.distributed = 1, .allocation = 512 + 52}).hopping,
                     LTEA_HOP_MINUS_QUARTER);
    /* Of 25 PRB, 20 hop. Type 1 goes half way round them, and one sub-band is mirrored. */
    const ltea_cell cell = cell_of(25);
    static const int STARTS[2][2] = {{2, 12}, {2, 21}};
    for (int i = 0; i < 4; i++) {
        ltea_uplink_grant g =
            read_dci(25, 1, (ltea_dci){.distributed = 1, .allocation = i / 2 * 256 + 27});
        assert_works(ltea_pusch_hop_by_subframe(&cell, 7, i % 2, &g, &error));
        assert_true(g.prb_start == STARTS[i / 2][i % 2] && g.n_prb == 2 && !g.hopping);
    }
}

TEST(a_response_has_its_fields_in_order)
{
    ltea_cell cell = cell_of(15);
    ltea_rar_grant rar;
    const uint32_t bits = 33 << 9 | 5 << 5 | 7 << 2 | 1 << 1;
    assert_works(ltea_rar_grant_read(&cell, bits, FIRST_RNTI, &rar, &error));
    assert_true(rar.grant.prb_start == 3 && rar.grant.n_prb == 3 && rar.grant.mcs[0] == 5);
    assert_true(rar.tpc_db == 8 && rar.delayed);
    assert_int_equal(ltea_rar_grant_bits(&cell, &rar), bits);
    /* A narrow cell drops the highest bits, and a wide one puts zeros after the hopping bits. */
    assert_works(ltea_rar_grant_read(&cell, (0x380 | 33) << 9, FIRST_RNTI, &rar, &error));
    assert_true(rar.grant.prb_start == 3 && rar.grant.n_prb == 3);
    cell = cell_of(100);
    assert_works(
        ltea_rar_grant_read(&cell, 1 << 19 | (0x200 | 205) << 9, FIRST_RNTI, &rar, &error));
    assert_true(rar.grant.hopping == LTEA_HOP_HALF && rar.grant.prb_start == 5);
    assert_int_equal(rar.grant.n_prb, 3);
}

static bool grant_at(ltea_ul_process *p, int64_t tti, int ports, ltea_dci dci)
{
    const ltea_cell cell = cell_of(25);
    const ltea_uplink_grant g = read_dci(25, ports, dci);
    return ltea_ul_process_grant(p, &cell, &(ltea_ul_turn){tti, 8, 5, .csi_request = false}, &g,
                                 &error);
}

TEST(a_process_takes_the_versions_in_order_and_counts_suspended_turns)
{
    ltea_ul_process p = {0};
    assert_works(grant_at(&p, 100, 1, (ltea_dci){.allocation = 75, .mcs = {10}}));
    assert_true(p.next.new_blocks == 1 && p.next.grant.tbs[0] == 680);
    assert_true(ltea_ul_process_repeat(&p, 108, 8, 1) && p.next.grant.rv[0] == 2);
    assert_false(ltea_ul_process_repeat(&p, 116, 8, 0));
    assert_works(grant_at(&p, 124, 1, (ltea_dci){.allocation = 30, .mcs = {31}}));
    const ltea_uplink_grant *g = &p.next.grant;
    assert_true(g->rv[0] == 3 && g->tbs[0] == 680 && g->n_prb == 2 && g->initial_prb == 4);
    assert_true(ltea_ul_process_repeat(&p, 132, 8, 1));
    assert_true(g->rv[0] == 1 && g->prb_start == 5 && p.next.repeats == 4 && !p.next.new_blocks);
    assert_false(ltea_ul_process_repeat(&p, 140, 8, 1));
    assert_refused(grant_at(&p, 140, 1, (ltea_dci){.allocation = 30, .mcs = {30}}),
                   "the grant repeats a transport block that this UE does not hold");
    /* An empty buffer takes a new block under either NDI. */
    assert_works(grant_at(&p, 140, 1, (ltea_dci){.allocation = 75, .mcs = {10}}));
    assert_int_equal(p.next.new_blocks, 1);
    assert_works(grant_at(&p, 148, 1, (ltea_dci){.allocation = 75, .mcs = {10}}));
    assert_int_equal(p.next.new_blocks, 0);
    assert_works(grant_at(&p, 156, 1, (ltea_dci){.allocation = 75, .mcs = {10}, .ndi = {1}}));
    assert_int_equal(p.next.new_blocks, 1);
}

TEST(one_block_of_two_is_repeated_on_its_own_layers_with_precoder_0)
{
    ltea_ul_process p = {0};
    const ltea_uplink_grant *g = &p.next.grant;
    assert_works(grant_at(
        &p, 0, 4, (ltea_dci){LTEA_DCI_4, .allocation = 75, .mcs = {5, 9}, .precoding = 20}));
    assert_true(ltea_ul_process_repeat(&p, 8, 8, 3) && g->layers == 3 && g->pmi == 4);
    assert_true(ltea_ul_process_repeat(&p, 16, 8, 2));
    assert_true(g->codewords == 1 && g->first_block == 1 && g->layers == 2 && g->pmi == 0);
    assert_true(g->mcs[0] == 9 && g->rv[0] == 3 && g->ports == 4);
}

/* A cell of 25 PRB that sounds PRBs 2 to 21 in subframes 0 and 5. Its UE has every signal in
 * subframe 0, all but the SRS in subframe 10, and the SRS alone in subframe 5. */
typedef struct {
    ltea_ul_end *end;
    ltea_ul_control control;
} crowded;

static crowded make_crowded(bool ack_with_csi, bool ack_with_srs)
{
    ltea_cell cell = cell_of(25);
    ltea_ul_common common;
    crowded c = {0};
    assert_works(ltea_ul_common_with(&cell, 0, &(ltea_ul_options){0}, &common, &error));
    common.srs.with_ack = ack_with_srs;
    assert_works(c.end = ltea_ul_end_create(sizeof *c.end, &cell, &common, 1, &error));
    ltea_ul_dedicated ue = ltea_ul_dedicated_default(FIRST_RNTI);
    ltea_csi_config csi = ltea_csi_config_for(1, 5);
    csi.period = 10;
    csi.offset = 0;
    ltea_csi_reporting_init(&ue.csi, &cell, &csi);
    ue.has_sr = ue.has_srs = ue.aperiodic_csi = true;
    ue.sr_index = 0;
    ue.sr_resource = 2;
    ue.csi_resource = 7;
    ue.csi_with_ack = ack_with_csi;
    ue.srs = (ltea_srs_config){.ports = 1, .config_index = 2};
    assert_works(ltea_ul_dedicated_check(&cell, &common, &ue, &error));
    ltea_ul_control_set(c.end, &c.control, &ue);
    return c;
}

TEST(uci_without_pusch_goes_where_the_standard_says)
{
    enum { NONE = -1, SR = 2, CSI = 7, CCE = 4 + 9 };
    static const struct {
        bool with_csi, with_srs;
        int tti, ack_bits;
        bool sr;
        int format, resource;
        bool srs;
    } CASES[] = {
        {true, true, 1, 0, true, NONE, 0, false},
        {true, true, 1, 2, true, LTEA_PUCCH_1B, CCE, false},
        {true, true, 5, 0, false, NONE, 0, true},
        {true, true, 5, 0, true, LTEA_PUCCH_1, SR, true},
        {true, true, 5, 1, false, LTEA_PUCCH_1A, CCE, true},
        {true, true, 5, 2, true, LTEA_PUCCH_1B, SR, true},
        {true, false, 5, 1, false, LTEA_PUCCH_1A, CCE, false},
        {true, false, 5, 0, true, LTEA_PUCCH_1, SR, false},
        {true, true, 0, 0, false, LTEA_PUCCH_2, CSI, false},
        {true, true, 0, 1, false, LTEA_PUCCH_2A, CSI, false},
        {true, true, 0, 2, false, LTEA_PUCCH_2B, CSI, false},
        {true, true, 0, 0, true, LTEA_PUCCH_1, SR, true},
        {true, true, 0, 1, true, LTEA_PUCCH_1A, SR, true},
        {false, true, 0, 1, false, LTEA_PUCCH_1A, CCE, true},
        {false, true, 0, 0, false, LTEA_PUCCH_2, CSI, false},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        const crowded c = make_crowded(CASES[i].with_csi, CASES[i].with_srs);
        const ltea_ul_due due = {CASES[i].ack_bits, 9, CASES[i].sr, .pusch = NULL};
        ltea_ul_route r;
        ltea_ul_route_of(c.end, &c.control, CASES[i].tti, &due, &r);
        assert_int_equal(r.has_pucch ? (int)r.pucch.format : NONE, CASES[i].format);
        assert_int_equal(r.has_pucch ? r.pucch.resource : 0, CASES[i].resource);
        assert_int_equal(r.srs, CASES[i].srs);
        assert_int_equal(c.end->end.cell.shortened_subframes, CASES[i].with_srs ? 0x21 : 0);
        ltea_free(c.end);
    }
}

TEST(pusch_takes_the_uci_and_gives_way_to_srs)
{
    crowded c = make_crowded(true, true);
    ltea_ul_transmission t = {.grant = ltea_uplink_grant_default()};
    const ltea_ul_due due = {2, 9, true, &t, 1};
    ltea_ul_route r;
    const ltea_uplink_grant *g = &r.plan.grant;
    t.grant.n_prb = 2;
    ltea_ul_route_of(c.end, &c.control, 0, &due, &r);
    assert_true(r.has_pusch && !r.has_pucch && !r.sr && r.periodic && r.srs);
    assert_true(g->ack_bits == 2 && g->cqi_bits == 4 && r.plan.symbols == 11);
    t.csi_request = true; /* mode 3-0 has 4 bits, and 2 for each of 7 sub-bands */
    ltea_ul_route_of(c.end, &c.control, 0, &due, &r);
    assert_true(r.aperiodic && !r.periodic && g->cqi_bits == 18);
    ltea_ul_route_of(c.end, &c.control, 1, &due, &r);
    assert_true(!r.srs && r.plan.symbols == 12);

    t.grant.data = false;
    ltea_ul_route_of(c.end, &c.control, 0, &due, &r);
    assert_true(!r.has_pusch && r.sr && r.pucch.format == LTEA_PUCCH_1B);
    t.grant.data = t.msg3 = true;
    ltea_ul_route_of(c.end, &c.control, 0, &due, &r);
    assert_true(r.has_pusch && !r.srs && g->ack_bits + g->cqi_bits == 0 && r.plan.symbols == 12);

    t.msg3 = c.control.config.has_srs = false;
    for (t.grant.prb_start = 0; t.grant.prb_start <= 23; t.grant.prb_start++) {
        ltea_ul_route_of(c.end, &c.control, 5, &due, &r);
        assert_int_equal(r.plan.symbols, t.grant.prb_start < 1 || t.grant.prb_start > 21 ? 12 : 11);
    }
    ltea_free(c.end);
}

TEST(sr_subframes_follow_the_table)
{
    static const int ROWS[][3] = {{0, 5, 0},     {4, 5, 4},   {5, 10, 0},
                                  {34, 20, 19},  {35, 40, 0}, {75, 80, 0},
                                  {154, 80, 79}, {156, 2, 1}, {157, 1, 0}};
    for (int i = 0; i < COUNT(ROWS) * 160; i++) {
        const int *row = ROWS[i / 160];
        const ltea_ul_dedicated ue = {.has_sr = true, .sr_index = row[0]};
        assert_int_equal(ltea_ul_sr_due(&ue, i % 160), i % 160 % row[1] == row[2]);
    }
}

/* What the UE sends in `tti`, in dBm by the convention, from its samples. */
static float sent_dbm(test_cell *c, int64_t tti, bool sr)
{
    const int count = ltea_subframe_samples(&c->cell);
    assert_works(
        ltea_ul_transmitter_transmit(c->ues->transmitter, tti, sr, c->sent, &c->ues->sent, &error));
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += power_of(c->sent[0][i]);
    return 23 + 10 * (float)log10(sum / count * ltea_fft_size(&c->cell) / (12 * c->cell.n_prb));
}

static float granted_dbm(test_cell *c, int64_t tti, int n_prb, int tpc)
{
    const ltea_dci dci = {LTEA_DCI_0, FIRST_RNTI, .allocation = 25 * (n_prb - 1), .mcs = {5},
                          .tpc = tpc};
    assert_works(ltea_ul_transmitter_grant(c->ues->transmitter, tti - 4, &dci, NULL, &error));
    return sent_dbm(c, tti, false);
}

TEST(powers_follow_the_formulas)
{
    /* The reference signal has -2 dBm, and with 10 dB of gain arrives at -102.8 dBm. */
    test_cell *c = make_cell((scenario){25, .gain_db = 10});
    ltea_ul_transmitter *t = c->ues->transmitter;
    const float loss = 100.8F;
    assert_float_equal(sent_dbm(c, 6, true), -102 + loss, 0.2);
    assert_float_equal(granted_dbm(c, 12, 10, 1), 9 + 10, 0.2);
    assert_float_equal(granted_dbm(c, 22, 10, 3), 9 + 10 + 3, 0.2);
    assert_float_equal(granted_dbm(c, 32, 10, 3), 23, 0.2);
    assert_float_equal(ltea_ul_transmitter_headroom(t), -2, 0.01);
    assert_float_equal(granted_dbm(c, 42, 10, 3), 23, 0.2); /* which is not accumulated */
    assert_float_equal(granted_dbm(c, 52, 1, 0), 9 + 6 - 1, 0.2);

    /* A preamble of format 0 lasts 0.903 ms, and has guard bands. */
    assert_works(ltea_ul_transmitter_preamble(t, 61, 5, 4, &error));
    assert_float_equal(sent_dbm(c, 61, false), -94 + loss + 4 - 0.57, 0.2);
    const uint32_t grant = 51 << 9 | 4 << 2;
    assert_int_equal(ltea_ul_transmitter_response(t, 66, grant, FIRST_RNTI, &error), 72);
    assert_float_equal(sent_dbm(c, 72, false), 4.77 - 94 - 2 + loss + 4 + 2, 0.2);
    assert_float_equal(sent_dbm(c, 76, true), -102 + loss + 4 + 2, 0.2);
    free_cell(c);
}

TEST(every_cell_has_resources_for_eight_ues_and_signals_values_that_rrc_has)
{
    for (int index = 0; index < 6; index++) {
        test_cell *c = make_cell((scenario){ltea_bandwidth_prbs(index), .range_km = 20 * index});
        assert_int_equal(ltea_ul_pucch_prbs(&c->cell, &c->common, &error), index < 3 ? 1 : 2);
        assert_int_equal(c->common.preamble_target % 2, 0);
        for (int i = 0; i < MOST_UES; i++) {
            c->ues[i].rnti = FIRST_RNTI + i;
            const ltea_ul_dedicated ue = dedicated_of(c, i);
            assert_works(ltea_ul_receiver_set_ue(c->receiver, &ue, &error));
            for (int tti = 0; tti < 20; tti++) {
                assert_true(ltea_ul_sr_due(&ue, tti) + ltea_srs_due(&ue.srs, tti) +
                                (ltea_csi_field_bits(&ue.csi, tti) > 0) + (tti % 10 == 1) <=
                            1);
            }
        }
        free_cell(c);
    }
}

TEST(bad_configurations_are_refused_by_name)
{
    test_cell *c = make_cell((scenario){.n_prb = 15});
    ltea_ul_dedicated ue = dedicated_of(c, 0);
    ue.rnti++;
    assert_refused(ltea_ul_receiver_set_ue(c->receiver, &ue, &error),
                   "RNTI 71 would have the SRS resource of RNTI 70");
    ue.ports = 2;
    assert_refused(ltea_ul_transmitter_configure(c->ues->transmitter, &ue, &error),
                   "the configuration has 2 ports, and the UE 1 antennas");
    for (int i = 1; i <= LTEA_MAX_UL_RNTIS; i++) {
        ue = ltea_ul_dedicated_default(100 + i);
        assert_int_equal(ltea_ul_receiver_set_ue(c->receiver, &ue, &error), i < LTEA_MAX_UL_RNTIS);
    }
    assert_string_equal(error.message, "the cell has 16 RNTIs already");
    ltea_ul_receiver_remove_ue(c->receiver, 101);
    assert_works(ltea_ul_receiver_set_ue(c->receiver, &ue, &error));
    assert_refused(ltea_ul_transmitter_preamble(c->ues->transmitter, 2, 0, 0, &error),
                   "no PRACH opportunity begins in tti 2");
    free_cell(c);
}

/* Whatever passes a CRC by chance is either refused or sent within the UE's power. */
TEST(random_grants_do_no_harm)
{
    test_cell *c = make_cell((scenario){15, .ports = 4});
    ltea_ul_transmitter *t = c->ues->transmitter;
    const ltea_ue_config sizes = {FIRST_RNTI, 4, 4, .category = 0};
    int sent = 0;
    for (int tti = 0; tti < 1500; tti++) {
        uint8_t bits[LTEA_MAX_DCI_BITS];
        ltea_dci dci;
        for (int i = 0; i < COUNT(bits); i++)
            bits[i] = (uint8_t)random_below(2);
        assert_works(ltea_dci_unpack(&c->cell, &sizes, tti % 3 ? LTEA_DCI_4 : LTEA_DCI_0, bits,
                                     &dci, &error));
        ltea_ul_transmitter_indicators(t, tti, (float[]){(float)random_below(3) - 1, -1});
        ltea_ul_transmitter_grant(t, tti, &dci, NULL, NULL);
        if (tti % 20 == 0)
            ltea_ul_transmitter_response(t, tti, random_below(1 << 20) | 1 << 6, FIRST_RNTI, NULL);
        assert_true(sent_dbm(c, tti + 4, tti % 2) < 23.3F);
        sent += c->ues->sent.pusch;
    }
    assert_in_range(sent, 100, 1400);
    free_cell(c);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_allocation_has_the_riv_of_the_formula),
        CASE(format_4_has_the_precoders_of_its_tables),
        CASE(a_block_is_disabled_by_its_mcs_and_width),
        CASE(mcs_29_with_a_request_on_four_prbs_has_no_data),
        CASE(hopping_follows_its_bits),
        CASE(a_response_has_its_fields_in_order),
        CASE(a_process_takes_the_versions_in_order_and_counts_suspended_turns),
        CASE(one_block_of_two_is_repeated_on_its_own_layers_with_precoder_0),
        CASE(uci_without_pusch_goes_where_the_standard_says),
        CASE(pusch_takes_the_uci_and_gives_way_to_srs),
        CASE(sr_subframes_follow_the_table),
        CASE(powers_follow_the_formulas),
        CASE(every_cell_has_resources_for_eight_ues_and_signals_values_that_rrc_has),
        CASE(bad_configurations_are_refused_by_name),
        CASE(random_grants_do_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
