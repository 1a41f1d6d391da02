/* Reports arrive as they were measured, under every PUCCH structure and beside any ACK. */
#include "support.h"

#include <ltea/codebook.h>
#include <ltea/csi_report.h>

static ltea_cell cell_with(int ports)
{
    ltea_cell cell = ltea_cell_default();
    cell.csi_rs_ports = ports;
    cell.csi_rs_subframe_config = 1;
    return cell;
}

TEST(each_layer_keeps_its_cqi)
{
    static const int CQIS[] = {14, 11, 7, 4};
    const ltea_cell cell = cell_with(4);
    ltea_csi_config config = ltea_csi_config_default();
    config.mapping = LTEA_MAPPING_PER_LAYER;
    config.scale = LTEA_CQI_LINEAR;
    memset(config.excluded, true, sizeof config.excluded);
    config.excluded[3][0] = false;

    /* Precoder 0 is real and orthogonal, so this channel gives each layer an antenna. The factors
     * undo the margins of the estimator. */
    enum { SUBCARRIERS = 300 };
    static ltea_cf channel[4][4][SUBCARRIERS];
    ltea_cf precoder[16];
    assert_true(ltea_codebook_matrix(4, 4, 0, precoder, NULL));
    for (int i = 0; i < 16; i++) {
        const float snr_db = -7 + 1.892F * ((float)CQIS[i % 4] - 0.5F);
        for (int k = 0; k < SUBCARRIERS; k++)
            channel[i / 4][i % 4][k] =
                4 * precoder[i] * sqrtf(1.24F * 1.4F) * powf(10, snr_db / 20);
    }
    ltea_csi_estimator *estimator = ltea_csi_estimator_create(&cell, &config, 4, NULL);
    ltea_csi csi;
    ltea_csi_evaluate(estimator, channel[0][0], 1, &csi);
    ltea_csi_estimator_destroy(estimator);

    for (int subbands = 0; subbands < 2; subbands++) {
        config.subbands = subbands;
        ltea_csi_reporting reporting;
        ltea_csi_reporting_init(&reporting, &cell, &config);
        uint8_t bits[LTEA_MAX_REPORT_BITS];
        ltea_csi_report heard;
        assert_true(ltea_csi_unpack(&reporting, ltea_csi_pack_best(&reporting, &csi, bits), bits,
                                    &heard, NULL));
        assert_memory_equal(heard.cqi, CQIS, sizeof CQIS);
    }
}

static void cross_pucch(const ltea_cell *cell, const ltea_csi_config *config, int rank)
{
    ltea_csi csi = {.rank = rank};
    ltea_csi_report *sent = &csi.of_rank[rank - 1];
    *sent = (ltea_csi_report){
        .rank = rank, .pmi = cell->csi_rs_ports == 2, .cqi = {14, 11, 7, 4, 15, 1, 9, 2}};
    ltea_csi_reporting ue;
    ltea_csi_reporting_init(&ue, cell, config);
    ltea_csi_reporting enb = ue;
    int reports = 0;
    for (int tti = 0; tti < 200; tti++) {
        const ltea_pucch_ue with_ack = {LTEA_PUCCH_2B, 0, 100,
                                        .cqi_bits = ltea_csi_field_bits(&ue, tti)};
        assert_true(with_ack.cqi_bits == 0 || ltea_pucch_check(cell, &with_ack, 1, NULL));
        const int field = ltea_csi_send(&ue, tti, &csi);
        ltea_csi_report heard;
        if (!ltea_csi_receive(&enb, tti, with_ack.cqi_bits ? field : LTEA_DTX, &heard))
            continue;
        assert_int_equal(heard.rank, rank);
        assert_memory_equal(heard.cqi, sent->cqi, heard.mapping.codewords * sizeof *heard.cqi);
        reports++;
    }
    assert_true(reports >= 3);
}

TEST(a_report_leaves_room_for_the_ack)
{
    for (int i = 0; i < 6 * 2 * 3 * 2 * 2; i++) {
        const int data_symbols = i % 6 + 1;
        const int ports = 2 << i / 12 % 3;
        ltea_cell cell = cell_with(ports);
        cell.pucch_scheme.cqi =
            (ltea_pucch_structure){.symbols = 7, .pilots = 0x7FU >> data_symbols};
        cell.pucch_scheme.joint = i / 6 % 2;
        ltea_csi_config config = ltea_csi_config_default();
        config.mapping = LTEA_MAPPING_LTE + i / 36 % 2;
        config.joint_rank = i / 72;
        if (data_symbols == 1 && cell.pucch_scheme.joint && ports == 8 && !config.joint_rank) {
            assert_false(ltea_csi_config_check(&cell, &config, &error));
            assert_non_null(strstr(error.message, "the RI has 3 bits"));
            continue;
        }
        assert_true(ltea_csi_config_check(&cell, &config, &error));
        for (int rank = 1; rank <= ports; rank++)
            cross_pucch(&cell, &config, rank);
    }
}

/* Table 5.2.3.3.1-2 of TS 36.212 has 11 bits, which the extended prefix codes with the ACK. */
TEST(the_longest_report_of_lte_takes_one_subframe)
{
    ltea_cell cell = ltea_cell_default();
    cell.cp = LTEA_CP_EXTENDED;
    cell.crs_ports = 4;
    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = true;
    ltea_csi_reporting reporting;
    ltea_csi_reporting_init(&reporting, &cell, &config);
    assert_int_equal(ltea_csi_field_bits(&reporting, config.offset), 11);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(each_layer_keeps_its_cqi),
        CASE(a_report_leaves_room_for_the_ack),
        CASE(the_longest_report_of_lte_takes_one_subframe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
