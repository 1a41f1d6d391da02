/* What DCI 2C signals beyond the standard: cycling over a subset, mappings by index, and a joint
 * index for layers and MCS. */
#include "support.h"

#include <ltea/codebook.h>
#include <ltea/csi_report.h>
#include <ltea/enb_dl.h>
#include <ltea/fading.h>
#include <ltea/ue_dl.h>

enum { RNTI = 100, ANTENNAS = 4, SAMPLES = 1920, RE_COUNT = 14 * 72 };

static ltea_cell narrow_cell(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    cell.csi_rs_ports = ANTENNAS;
    return cell;
}

static ltea_layer_mapping split(const char *text)
{
    ltea_layer_mapping mapping;
    assert_works(ltea_layer_mapping_parse(text, 0, &mapping, &error));
    return mapping;
}

/* Three tables for data and five for reports, whose indices take 2 and 3 bits. */
static void name_mappings(ltea_cell *cell)
{
    ltea_layer_mappings *own = &cell->layer_mappings;
    own->tables[0][2] = split("2+1");
    own->tables[0][3] = split("3+1");
    own->tables[1][3] = split("1+1+2");
    own->data_in_dci = (ltea_mapping_list){3, {1, 0, LTEA_MAPPING_OWN}};
    own->report_in_dci = (ltea_mapping_list){5, {2, 1, 0, LTEA_MAPPING_OWN + 1, LTEA_MAPPING_OWN}};
    assert_works(ltea_cell_check(cell, &error));
}

static ltea_codebook_subset only(int rank, unsigned pmis)
{
    ltea_codebook_subset subset = {0};
    subset.excluded[rank - 1][0] = ~pmis;
    return subset;
}

TEST(element_i_takes_place_i_over_rank_of_the_subset)
{
    enum { LAYERS = 2 };
    static const int PMIS[] = {3, 5, 9};
    const ltea_cell cell = narrow_cell();
    ltea_grant g = ltea_grant_default(&cell);
    g.layers = g.codewords = LAYERS;
    g.cycled_ports = ANTENNAS;
    g.subset = only(LAYERS, 1U << 3 | 1U << 5 | 1U << 9);
    ltea_pdsch_plan plan;
    assert_works(ltea_pdsch_plan_make(&cell, &g, 1, &plan, &error));
    const ltea_cf *layers[] = {random_values(plan.n_re), random_values(plan.n_re)};
    ltea_cf *ports = buffer(ANTENNAS * RE_COUNT, sizeof *ports);
    ltea_pdsch_map(&plan, layers, ports);
    int i = 0;
    for (int re = 0; re < RE_COUNT; re++) {
        if (!(plan.data_mask[re / 72] >> re % 12 & 1))
            continue;
        ltea_cf w[ANTENNAS][LAYERS];
        assert_works(ltea_codebook_matrix(ANTENNAS, LAYERS, PMIS[i / LAYERS % 3], w[0], &error));
        for (int port = 0; port < ANTENNAS; port++) {
            const ltea_cf expected = 2 * ltea_data_amplitude(&plan.pilots) *
                                     (w[port][0] * layers[0][i] + w[port][1] * layers[1][i]);
            assert_true(cabsf(ports[port * RE_COUNT + re] - expected) < 1e-5F);
        }
        i++;
    }
    assert_int_equal(i, plan.n_re);

    g.subset = only(LAYERS, 0);
    assert_refused(ltea_grant_check(&cell, &g, &error),
                   "subset has no precoder of 2 layers on 4 ports to cycle through");
}

TEST(each_form_adds_its_own_bits)
{
    ltea_cell cell = narrow_cell();
    cell.n_prb = 50;
    ltea_ue_config ue = {.rnti = RNTI, .mode = 9};
    assert_int_equal(ltea_dci_size(&cell, &ue, LTEA_DCI_2C, NULL), 42); /* the standard's */
    name_mappings(&cell);
    assert_int_equal(ltea_dci_size(&cell, &ue, LTEA_DCI_2C, NULL), 42 + 2 + 3);
    ue.cycled_ports = 4;
    assert_int_equal(ltea_dci_size(&cell, &ue, LTEA_DCI_2C, NULL), 47 + 2);
    cell.joint_mcs = true;
    assert_int_equal(ltea_dci_size(&cell, &ue, LTEA_DCI_2C, NULL), 47 - 2 * 5 + 8 + 2 * 2);
    assert_int_equal(ltea_dci_size(&cell, &ue, LTEA_DCI_1A, NULL), 27);
}

TEST(a_dci_says_why_it_cannot_signal_a_grant)
{
    ltea_cell cell = narrow_cell();
    ltea_grant g = ltea_grant_default(&cell);
    ltea_dci dci;
    g.layers = 4;
    g.codewords = 2;
    g.report_mapping = 2;
    assert_refused(
        ltea_dci_from_grant(&cell, &g, 1, &dci, &error),
        "report_mapping is 2; no DCI can signal one that the cell's report_in_dci lacks");
    name_mappings(&cell);
    cell.joint_mcs = true;
    g.data_mapping = LTEA_MAPPING_OWN;
    assert_works(ltea_dci_from_grant(&cell, &g, 1, &dci, &error));
    assert_true(dci.joint_index == 3 * 29 + 10 && dci.data_mapping == 2 && dci.mcs[0] == 0);
    g.mcs[1] = 11;
    assert_refused(ltea_dci_from_grant(&cell, &g, 1, &dci, &error),
                   "mcs is 10 and 11; with joint_mcs both codewords have one");
    cell.layer_mappings.data_in_dci.count = 0;
    assert_refused(
        ltea_dci_from_grant(&cell, &g, 1, &dci, &error),
        "no mapping of the cell's data_in_dci has 4 layers with 3 in the first codeword");
    g.data_mapping = LTEA_MAPPING_OWN + 1;
    assert_refused(ltea_grant_check(&cell, &g, &error),
                   "data_mapping is 4; at 4 layers, the number of data codewords is 3; it must be "
                   "1 to 2");
    cell.layer_mappings.data_in_dci = (ltea_mapping_list){2, {1, 1}};
    assert_refused(ltea_cell_check(&cell, &error),
                   "mapping 1 is twice among those that the DCI names for data");
}

/* Whatever bits pass the CRC by chance are refused, or give a grant that has a plan. */
TEST(random_bits_are_refused_or_safe)
{
    ltea_cell cell = narrow_cell();
    name_mappings(&cell);
    int accepted = 0;
    for (int i = 0; i < 4000; i++) {
        cell.joint_mcs = i % 2;
        const ltea_ue_config ue = {RNTI, 9, .qam256 = i % 3 == 0, .cycled_ports = i % 4 / 2 * 8};
        uint8_t bits[LTEA_MAX_DCI_BITS];
        for (int n = 0; n < LTEA_MAX_DCI_BITS; n++)
            bits[n] = (uint8_t)random_below(2);
        ltea_dci dci;
        ltea_grant g;
        assert_works(ltea_dci_unpack(&cell, &ue, LTEA_DCI_2C, bits, &dci, &error));
        if (!ltea_dci_to_grant(&cell, &ue, &dci, 1, 1, NULL, &g, NULL))
            continue;
        assert_works(ltea_grant_check(&cell, &g, &error));
        accepted++;
    }
    assert_in_range(accepted, 50, 2000);
}

typedef struct {
    int made, delivered;
} block_counts;

static bool next_block(void *context, int rnti, uint8_t *bytes, int size)
{
    (void)rnti;
    const int serial = ((block_counts *)context)->made++;
    for (int i = 0; i < size; i++)
        bytes[i] = (uint8_t)(i < 2 ? serial >> 8 * i : serial + i);
    return true;
}

static ltea_grant any_grant(const ltea_cell *cell, const ltea_ue_config *ue)
{
    const ltea_layer_mappings *own = &cell->layer_mappings;
    ltea_grant g = ltea_grant_default(cell);
    g.cfi = 3;
    g.layers = 1 + (int)random_below(ANTENNAS);
    g.mcs[0] = g.mcs[1] = 2 + (int)random_below(10);
    g.cycled_ports = ue->cycled_ports;
    g.subset = ue->subset;
    g.data_mapping = own->data_in_dci.numbers[random_below(own->data_in_dci.count)];
    g.report_mapping = own->report_in_dci.numbers[random_below(own->report_in_dci.count)];
    g.codewords = ltea_layer_mapping_in(own, g.data_mapping, g.layers, 0).codewords;
    return g;
}

/* The grants change at random, a tenth of the DCIs is missed, and ACKs turn into NACKs, so that
 * repeats meet new blocks under other layers and another MCS. */
static void carry_blocks(bool joint_mcs, bool cycling)
{
    enum { SUBFRAMES = 120, DRAIN = 60 };
    ltea_cell cell = narrow_cell();
    cell.joint_mcs = joint_mcs;
    name_mappings(&cell);
    ltea_ue_config who = {.rnti = RNTI, .mode = 9, .cycled_ports = cycling * ANTENNAS};
    for (int rank = 0; cycling && rank < ANTENNAS; rank++)
        who.subset.excluded[rank][0] = 0xF0DAU << rank;
    block_counts *counts = buffer(1, sizeof *counts);
    const ltea_enb_dl_config enb_config = {
        ANTENNAS, .users = 1, {RNTI}, {12, .source = next_block, counts}};
    const ltea_fading_config channel = {ANTENNAS, ANTENNAS, .snr_db = 30};
    ltea_enb_dl *enb = ltea_enb_dl_create(&cell, &enb_config, &error);
    ltea_ue_dl *ue =
        ltea_ue_dl_create(&cell, &(ltea_ue_dl_config){ANTENNAS, .ues = &who, .users = 1}, &error);
    ltea_fading *air = ltea_fading_create(&cell, &channel, &error);
    assert_works(enb && ue && air);
    ltea_cf *rows[ANTENNAS];
    for (int antenna = 0; antenna < ANTENNAS; antenna++)
        rows[antenna] = buffer(SAMPLES, sizeof(ltea_cf));
    ltea_harq_tx *harq = ltea_enb_dl_harq(enb, RNTI);
    int kept_sizes = 0;

    for (int tti = 0; tti < SUBFRAMES + DRAIN; tti++) {
        ltea_assignment a = {.grant = any_grant(&cell, &who)};
        const bool lossy = tti < SUBFRAMES;
        ltea_enb_dl_subframe sent = {tti, &a, 1, .samples = rows};
        assert_works(ltea_enb_dl_transmit(enb, &sent, &error));
        const bool missed = lossy && random_below(10) == 0;
        for (int antenna = 0; missed && antenna < ANTENNAS; antenna++)
            memset(rows[antenna], 0, SAMPLES * 4 / 14 * sizeof(ltea_cf));
        ltea_fading_execute(air, (const ltea_cf *const *)rows, rows);
        ltea_ue_dl_result got;
        assert_works(ltea_ue_dl_receive(
            ue, &(ltea_ue_dl_subframe){tti, .samples = (const ltea_cf *const *)rows}, &got,
            &error));
        if (sent.count > 0 && !missed) {
            assert_int_equal(got.codewords, a.grant.codewords);
            assert_int_equal(got.grant.layers, a.grant.layers);
            assert_int_equal(got.grant.report_mapping, a.grant.report_mapping);
            assert_int_equal(got.dcis[got.dci].first_cce, sent.first_cces[0]);
        }
        for (int q = 0; q < got.codewords; q++) {
            const ltea_harq_result *block = &got.blocks[q];
            assert_true(block->crc_ok);
            assert_memory_equal(block->payload, a.payloads[q], block->bytes);
            kept_sizes += got.grant.tbs[q] > 0;
            counts->delivered += block->delivered;
        }
        int ack = got.feedback.ack;
        if (lossy && ack > 0 && random_below(3) == 0)
            ack &= (int)random_below(4);
        ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS];
        ltea_harq_tx_feedback(harq, got.feedback.tti, ack, got.feedback.ack_bits, outcomes);
    }
    assert_true(kept_sizes > 5 && counts->made > 150);
    assert_int_equal(counts->delivered, counts->made);
    ltea_enb_dl_destroy(enb);
    ltea_ue_dl_destroy(ue);
    ltea_fading_destroy(air);
}

TEST(named_mappings_and_cycling_cross_pdcch)
{
    carry_blocks(false, true);
}

TEST(a_joint_index_carries_repeats_beside_new_blocks)
{
    carry_blocks(true, false);
    carry_blocks(true, true);
}

/* The base station has named another mapping than the UE has heard of. */
TEST(a_missed_report_mapping_changes_no_size)
{
    ltea_cell cell = narrow_cell();
    name_mappings(&cell);
    const ltea_mapping_list *named = &cell.layer_mappings.report_in_dci;
    ltea_csi_config config = ltea_csi_config_default();
    for (int i = 0; i < named->count * named->count; i++) {
        ltea_csi_reporting ue, enb;
        config.mapping = named->numbers[i / named->count];
        assert_works(ltea_csi_config_check(&cell, &config, &error));
        ltea_csi_reporting_init(&ue, &cell, &config);
        enb = ue;
        assert_works(
            ltea_csi_reporting_set_mapping(&enb, named->numbers[i % named->count], &error));
        ltea_csi csi = {.rank = 4};
        csi.of_rank[3] = (ltea_csi_report){
            4, 6, ltea_layer_mapping_in(&cell.layer_mappings, config.mapping, 4, 0),
            .cqi = {14, 3, 7, 11}};
        int reports = 0;
        for (int tti = 0; tti < 10; tti++) {
            ltea_csi_report report;
            const int bits = ltea_csi_field_bits(&ue, tti);
            assert_int_equal(ltea_csi_field_bits(&enb, tti), bits);
            if (!ltea_csi_receive(&enb, tti, ltea_csi_send(&ue, tti, &csi), &report))
                continue;
            assert_memory_equal(&report.mapping, &csi.of_rank[3].mapping, sizeof report.mapping);
            assert_memory_equal(report.cqi, csi.of_rank[3].cqi,
                                report.mapping.codewords * sizeof *report.cqi);
            reports += report.pmi == 6;
        }
        assert_int_equal(reports, 2);
    }
    config.mapping = LTEA_MAPPING_LAST;
    assert_refused(ltea_csi_config_check(&cell, &config, &error),
                   "the report's mapping is 10; it must be one of those that the DCI can name");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(element_i_takes_place_i_over_rank_of_the_subset),
        CASE(each_form_adds_its_own_bits),
        CASE(a_dci_says_why_it_cannot_signal_a_grant),
        CASE(random_bits_are_refused_or_safe),
        CASE(named_mappings_and_cycling_cross_pdcch),
        CASE(a_joint_index_carries_repeats_beside_new_blocks),
        CASE(a_missed_report_mapping_changes_no_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
