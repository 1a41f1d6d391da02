/* ltea/scheme_reader.h: what is announced is what is read, and an onlooker follows a real cell. */
#include "../support.h"
#include "network.h"
#include "stack/mac/pdu.h"
#include "stack/rlc/pdu.h"
#include "stack/station/announcement.h"
#include "stack/station/layer2.h"

#include <ltea/codebook.h>

enum { RNTI = 100, FIRST_RNTI_OF_A_CELL = 61 };

static ltea_scheme_reader *reader;
static ltea_ue_schemes learnt;

static void start_reader(const ltea_cell *found, int rnti, int category)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = found->n_prb;
    cell.crs_ports = found->crs_ports;
    ltea_scheme_reader_destroy(reader);
    reader = ltea_scheme_reader_create(
        &cell, &(ltea_ue_config){rnti, LTEA_AUTO, .category = category}, 1, &error);
    assert_works(reader);
    learnt = (ltea_ue_schemes){0};
}

/* Returns whether the UE had news. */
static bool catch_up(int64_t tti)
{
    bool news = false;
    for (int rnti; (rnti = ltea_scheme_reader_next(reader, tti, &learnt, &error));) {
        assert_works(rnti > 0);
        news = news || rnti != LTEA_SI_RNTI;
    }
    return news;
}

static int stop_reader(void **state __attribute__((unused)))
{
    ltea_scheme_reader_destroy(reader);
    reader = NULL;
    return 0;
}

static void take(void *context __attribute__((unused)), int rnti, const uint8_t *bytes, int size)
{
    ltea_scheme_reader_take(reader, 0, rnti, bytes, size);
}

static int draw(int values)
{
    return (int)random_below(values);
}

static ltea_cell random_cell(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = 1 << draw(3);
    cell.csi_rs_ports = 1 << draw(4);
    cell.csi_rs_subframe_config = 1 + draw(4);
    cell.zp_csi_rs_bitmap = draw(2) << 14;
    cell.zp_csi_rs_subframe_config = cell.zp_csi_rs_bitmap ? 2 : 0;
    cell.p_b = draw(4);
    cell.prb_bundling = draw(2);
    cell.joint_mcs = draw(2);
    cell.cyclic_shift = draw(8);
    cell.pucch_n_rb2 = draw(4);
    cell.harq_delay = draw(2) * 9;
    assert_works(ltea_pilot_table_preset(draw(2) ? "lte" : "joint15_balanced_scid",
                                         &cell.pilot_table, &error));
    if (draw(2)) {
        cell.layer_mappings.tables[5][3] = (ltea_layer_mapping){2, {3, 1}, 0};
        cell.layer_mappings.data_in_dci = (ltea_mapping_list){3, {1, LTEA_MAPPING_OWN + 5, 0}};
    }
    return cell;
}

static ltea_ue_schemes random_schemes(void)
{
    static const int PERIODS[] = {5, 8, 16, 20, 64, 160};
    ltea_ue_schemes s = {random_cell(),
                         {RNTI, 9, 1 << draw(3), draw(2), .category = draw(2) * 8},
                         .has_csi = draw(8),
                         .csi = ltea_csi_config_default(),
                         .has_ack_resource = draw(2),
                         .shift_mode = draw(5),
                         .comb = draw(3),
                         .occ = draw(2),
                         .per_antenna = draw(2),
                         .diversity = draw(2),
                         .hopping = draw(2)};
    s.delta = s.shift_mode ? 1 + draw(11) : 0;
    s.ack_resource = s.has_ack_resource * draw(2048);
    s.sortd = s.ue.uplink_ports > 1 && draw(2);
    s.second_ack_resource = s.sortd * s.has_ack_resource * draw(2048);
    s.second_cqi_resource = s.sortd * s.has_csi * draw(1185);
    s.cqi_resource = s.has_csi * draw(1185);
    s.ue.cycled_ports = draw(2) * 4;
    s.ue.subset.excluded[1][0] = s.ue.cycled_ports ? draw(0xFFFF) : 0;
    if (draw(2))
        return s;
    s.csi = (ltea_csi_config){draw(2),
                              1 + draw(8),
                              draw(3),
                              draw(2),
                              .scale = draw(3),
                              .mapping = draw(3),
                              .rotation = draw(8),
                              .differential = draw(2),
                              .joint_rank = draw(2),
                              .subbands = draw(2),
                              .period = PERIODS[draw(COUNT(PERIODS))],
                              .offset = draw(5),
                              .rank_interval = 1 << draw(6)};
    for (int i = 1; i < LTEA_MAX_LAYERS * LTEA_MAX_PMI; i++)
        s.csi.excluded[i / LTEA_MAX_PMI][i % LTEA_MAX_PMI] = draw(3) == 0;
    return s;
}

#define ASSERT_SAME(field) assert_memory_equal(&given->field, &learnt.field, sizeof learnt.field)

static void assert_reports_were_learnt(const ltea_ue_schemes *given)
{
    const int ports = ltea_csi_ports(&given->cell, &given->csi);
    const int ranks = ports < given->csi.max_rank ? ports : given->csi.max_rank;
    assert_int_equal(ports < learnt.csi.max_rank ? ports : learnt.csi.max_rank, ranks);
    for (int rank = 1; rank <= ports; rank++)
        assert_memory_equal(given->csi.excluded[rank - 1], learnt.csi.excluded[rank - 1],
                            ltea_codebook_size(ports, rank, NULL));
    if (ranks > 1)
        ASSERT_SAME(csi.rank_interval);
    ASSERT_SAME(csi.use_crs);
    ASSERT_SAME(csi.criterion);
    ASSERT_SAME(csi.cycling);
    ASSERT_SAME(csi.scale);
    ASSERT_SAME(csi.mapping);
    ASSERT_SAME(csi.rotation);
    ASSERT_SAME(csi.differential);
    ASSERT_SAME(csi.joint_rank);
    ASSERT_SAME(csi.subbands);
    ASSERT_SAME(csi.period);
    ASSERT_SAME(csi.offset);
}

static void assert_was_learnt(const ltea_ue_schemes *given)
{
    assert_string_equal(learnt.cell.pilot_table.name, given->cell.pilot_table.name);
    ASSERT_SAME(cell.csi_rs_ports);
    ASSERT_SAME(cell.csi_rs_subframe_config);
    ASSERT_SAME(cell.zp_csi_rs_bitmap);
    ASSERT_SAME(cell.p_b);
    ASSERT_SAME(cell.prb_bundling);
    ASSERT_SAME(cell.joint_mcs);
    ASSERT_SAME(cell.cyclic_shift);
    ASSERT_SAME(cell.pucch_n_rb2);
    ASSERT_SAME(cell.harq_delay);
    ASSERT_SAME(cell.layer_mappings);
    ASSERT_SAME(cell.pucch_scheme.ack.pilots);
    ASSERT_SAME(ue.mode);
    ASSERT_SAME(ue.qam256);
    ASSERT_SAME(ue.uplink_ports);
    ASSERT_SAME(ue.cycled_ports);
    ASSERT_SAME(ue.subset);
    ASSERT_SAME(has_csi);
    ASSERT_SAME(cqi_resource);
    ASSERT_SAME(has_ack_resource);
    ASSERT_SAME(ack_resource);
    ASSERT_SAME(shift_mode);
    ASSERT_SAME(delta);
    ASSERT_SAME(comb);
    ASSERT_SAME(occ);
    ASSERT_SAME(per_antenna);
    ASSERT_SAME(diversity);
    ASSERT_SAME(hopping);
    ASSERT_SAME(sortd);
    ASSERT_SAME(second_ack_resource);
    ASSERT_SAME(second_cqi_resource);
    if (given->has_csi)
        assert_reports_were_learnt(given);
}

TEST(whatever_is_announced_is_learnt)
{
    int announced = 0;
    for (int i = 0; i < 300; i++) {
        ltea_ue_schemes given = random_schemes();
        const int ports = ltea_csi_ports(&given.cell, &given.csi);
        if (given.has_csi && given.csi.cycling && ports > 1 && !given.ue.cycled_ports)
            given.ue.cycled_ports = 2; /* or else it would follow from the reports */
        start_reader(&given.cell, RNTI, given.ue.category);
        if (!ltea_schemes_announce(&given, take, NULL, &error))
            continue;
        assert_true(catch_up(0));
        assert_was_learnt(&given);
        announced++;
    }
    assert_in_range(announced, 200, 300);
}

TEST(what_lte_has_a_field_for_needs_no_extension)
{
    ltea_cell cell = ltea_cell_default();
    cell.csi_rs_ports = 4;
    ltea_physical_config config = {.dl = ltea_dl_config_for(&cell, RNTI, 9, 5, 0)};
    ltea_csi_config *csi = &config.dl.csi.config;
    config.ul = ltea_ul_dedicated_for(&cell, RNTI, 0, 2, 5, &config.dl.csi);
    config.ul.ack_p1.on = config.ul.sr_p1.on = config.ul.csi_p1.on = true;
    config.dl.ue.qam256 = config.occ = csi->excluded[1][9] = true;
    csi->scale = LTEA_CQI_LTE256;
    csi->period = 40;
    csi->rank_interval = 4;
    rrc_message message = ltea_reconfiguration_message(&cell, &config);
    uint8_t bytes[MAX_RRC_BYTES];
    const int size = ltea_rrc_pack(&message, bytes, sizeof bytes, &error);
    assert_works(ltea_rrc_unpack(RRC_DL_DCCH, bytes, size, &message, &error));
    assert_int_equal(message.extension.version, 0);
}

static void overhear(const network *n __attribute__((unused)), const ltea_event *block)
{
    ltea_scheme_reader_take(reader, block->tti, block->rnti, block->bytes, block->size);
}

/* Returns the subframe of the UE's next news. */
static int64_t await_news(network *n)
{
    for (int ms = 0; ms < 400; ms++) {
        run_ms(n, 1);
        const int64_t tti = (int64_t)ltea_enb_status(n->enb).subframes + 4;
        if (catch_up(tti))
            return tti;
    }
    return -1;
}

TEST(an_onlooker_learns_what_the_ue_does_and_when_even_if_it_comes_late)
{
    ltea_enb_schemes s = ltea_enb_schemes_default();
    s.cycling = s.excluded[0][2] = s.configured_ack = true;
    network *n = network_create(
        (ltea_enb_config){6, .tx_antennas = 2, .schemes = &s}, (ltea_ue_settings){0},
        (ltea_air_config){.snr_db = 30, .ue = {{.tx_antennas = 1, .rx_antennas = 2}}});
    ltea_cell found = ltea_cell_default();
    found.n_prb = 6;
    found.crs_ports = 2;
    start_reader(&found, FIRST_RNTI_OF_A_CELL, 0);
    n->overhear = overhear;
    assert_true(await_news(n) > 0);
    assert_int_equal(learnt.ue.mode, 2); /* of the setup */
    assert_true(await_news(n) > 0);
    assert_true(await_connections(n, 1, 100) >= 0);
    assert_was_learnt(&n->told[0]);
    assert_int_equal(learnt.ue.cycled_ports, 2);
    assert_int_equal(learnt.ue.subset.excluded[0][0] & 15, 1 << 2);

    start_reader(&found, FIRST_RNTI_OF_A_CELL, 0);
    s.cycling = false;
    s.report_mapping = LTEA_MAPPING_PER_LAYER;
    s.cyclic_shift = 3;
    assert_works(ltea_pilot_table_preset("joint14", &s.pilot_table, &error));
    const int64_t tti = ltea_enb_change_schemes(n->enb, &s, &error);
    assert_int_equal(await_news(n), tti);
    run_ms(n, 10);
    assert_string_equal(learnt.cell.pilot_table.name, "joint14");
    assert_was_learnt(&n->told[0]);
    network_destroy(n);
}

/* A block with PDU `sn` of SRB1, which holds a whole `message`. */
static void take_message(int64_t tti, int sn, const rrc_message *message, uint8_t mac_i)
{
    uint8_t pdu[MAX_RRC_BYTES] = {0}, block[MAX_RRC_BYTES];
    uint8_t *end =
        1 + ltea_rlc_write_header(&(ltea_rlc_header){LTEA_AMD, sn, true, true, .elements = 1}, pdu);
    end += ltea_rrc_pack(message, end, 100, &error) + 4;
    end[-1] = mac_i;
    const ltea_mac_pdu mac = {.sdu_count = 1, .sdus = {{LTEA_LCID_SRB1, pdu, (int)(end - pdu)}}};
    assert_works(ltea_mac_pdu_write(&mac, LTEA_DOWNLINK, block, sizeof block, &error));
    ltea_scheme_reader_take(reader, tti, RNTI, block, sizeof block);
}

static void take_reconfiguration(int64_t tti, int sn, int mode, uint8_t mac_i)
{
    const ltea_cell cell = ltea_cell_default();
    const ltea_physical_config config = {.dl = ltea_dl_config_for(&cell, RNTI, mode, 0, 0),
                                         .ul = ltea_ul_dedicated_default(RNTI)};
    const rrc_message message = ltea_reconfiguration_message(&cell, &config);
    take_message(tti, sn, &message, mac_i);
}

TEST(the_security_mode_command_says_whether_messages_can_still_be_read)
{
    const ltea_cell cell = ltea_cell_default();
    for (int algorithm = 0; algorithm <= 2; algorithm += 2) {
        const rrc_message command = {.type = RRC_SECURITY_MODE_COMMAND,
                                     .ciphering_algorithm = algorithm};
        start_reader(&cell, RNTI, 0);
        take_reconfiguration(0, 0, 1, 0);
        assert_true(catch_up(1));
        take_message(1, 1, &command, 0x5A);
        assert_false(catch_up(2));
        take_reconfiguration(2, 2, 9, 0x5A);
        assert_true(catch_up(3));
        assert_int_equal(learnt.ue.mode, algorithm ? LTEA_AUTO : 9);
    }
}

TEST(blocks_may_be_repeated_missing_or_protected)
{
    const ltea_cell cell = ltea_cell_default();
    start_reader(&cell, RNTI, 0);
    take_reconfiguration(0, 1023, 1, 0);
    assert_true(catch_up(1) && learnt.ue.mode == 1);
    take_reconfiguration(1, 1023, 9, 0);
    assert_false(catch_up(2));
    take_reconfiguration(2, 1, 9, 0);
    assert_false(catch_up(40));
    assert_true(catch_up(60) && learnt.ue.mode == 9);
    take_reconfiguration(60, 2, 1, 0x5A);
    assert_true(catch_up(61) && learnt.ue.mode == LTEA_AUTO);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whatever_is_announced_is_learnt),
        cmocka_unit_test(what_lte_has_a_field_for_needs_no_extension),
        cmocka_unit_test(an_onlooker_learns_what_the_ue_does_and_when_even_if_it_comes_late),
        cmocka_unit_test(the_security_mode_command_says_whether_messages_can_still_be_read),
        cmocka_unit_test(blocks_may_be_repeated_missing_or_protected),
    };
    return cmocka_run_group_tests(tests, NULL, stop_reader);
}
