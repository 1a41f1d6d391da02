/* What Wireshark cannot judge (see tests/stack/test_rrc.py): round trips, refusals, our extension.
 */
#include "rrc_examples.h"

#include <ltea/crc.h>
#include <ltea/sib1.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { CAPACITY = 2048 };

static uint8_t bytes[CAPACITY];
static rrc_message got;
static ltea_error error;

static int pack(const rrc_message *message)
{
    const int size = ltea_rrc_pack(message, bytes, CAPACITY, &error);
    if (size < 0)
        fail_msg("%s", error.message);
    return size;
}

static void assert_refused(const rrc_message *message, const char *cause)
{
    assert_int_equal(ltea_rrc_pack(message, bytes, CAPACITY, &error), -1);
    assert_string_equal(error.message, cause);
}

static bool unpack_hex(rrc_channel channel, const char *hex)
{
    int size = 0;
    for (; *hex; hex += 2)
        bytes[size++] = (uint8_t)strtol((char[]){hex[0], hex[1], 0}, NULL, 16);
    return ltea_rrc_unpack(channel, bytes, size, &got, &error);
}

static void what_is_read_is_written_again_alike(void **state)
{
    (void)state;
    for (int number = 0; number < RRC_EXAMPLES; number++) {
        const rrc_message sent = rrc_example(number);
        memset(bytes, 0xff, sizeof bytes);
        const int size = pack(&sent);
        assert_true(ltea_rrc_unpack(rrc_channel_of(sent.type), bytes, CAPACITY, &got, &error));
        assert_int_equal(got.type, sent.type);
        assert_int_equal(got.extension.harq_delay, sent.extension.harq_delay);
        uint8_t again[CAPACITY] = {0};
        assert_int_equal(ltea_rrc_pack(&got, again, size, &error), size);
        assert_memory_equal(again, bytes, size);
    }
}

static void a_short_buffer_is_refused_and_not_overrun(void **state)
{
    (void)state;
    for (int number = 0; number < RRC_EXAMPLES; number++) {
        const rrc_message sent = rrc_example(number);
        for (int capacity = pack(&sent) - 1; capacity >= 0; capacity--) {
            bytes[capacity] = 0xa5;
            assert_int_equal(ltea_rrc_pack(&sent, bytes, capacity, &error), -1);
            assert_non_null(strstr(error.message, "does not fit"));
            assert_int_equal(bytes[capacity], 0xa5);
        }
    }
}

static void a_message_that_is_cut_short_is_refused(void **state)
{
    (void)state;
    for (int number = 0; number < RRC_EXAMPLES; number++) {
        rrc_message sent = rrc_example(number);
        sent.extension = (rrc_extension){0};
        for (int size = pack(&sent) - 1; size >= 0; size--) {
            assert_false(ltea_rrc_unpack(rrc_channel_of(sent.type), bytes, size, &got, &error));
            assert_non_null(strstr(error.message, "ends early"));
        }
    }
}

/* Changes one field of an example. */
#define ASSERT_REFUSED(number, field, value, cause)                                                \
    do {                                                                                           \
        rrc_message message = rrc_example(number);                                                 \
        message.field = value;                                                                     \
        assert_refused(&message, cause);                                                           \
    } while (0)
#define PHYSICAL radio_resource_config_dedicated.physical_config_dedicated

static void a_value_that_lte_lacks_is_refused_by_name(void **state)
{
    (void)state;
    ASSERT_REFUSED(0, sib1.q_rx_lev_min_dbm, -131,
                   "SystemInformationBlockType1: q_rx_lev_min_dbm is -131; it must be -140 to -44 "
                   "in steps of 2");
    ASSERT_REFUSED(0, sib1.freq_band_indicator, 0,
                   "SystemInformationBlockType1: freq_band_indicator is 0; it must be 1 to 256");
    ASSERT_REFUSED(0, sib1.n_plmns, 1000,
                   "SystemInformationBlockType1: n_plmns is 1000; it must be 1 to 6");
    ASSERT_REFUSED(0, sib1.plmn_identity_list[0].mnc[1], 0,
                   "SystemInformationBlockType1: mnc is \"0\"; it must have 2 or 3 digits");
    ASSERT_REFUSED(
        0, sib1.scheduling_info_list[0].sib_mapping_info[0], 2,
        "SystemInformationBlockType1: sib_mapping_info has 2; it must have 3 to 21 or 24 to 29");
    ASSERT_REFUSED(0, extension.harq_delay, 256,
                   "SystemInformationBlockType1: harq_delay is 256; it must be 0 to 255");
    ASSERT_REFUSED(2, system_information.sib2.time_alignment_timer_common_ms, 0,
                   "SystemInformation: time_alignment_timer_common_ms is 0; it must be one of 500, "
                   "750, 1280, 1920, 2560, 5120, 10240, inf");
    ASSERT_REFUSED(2, system_information.sib2.rach_config_common.number_of_ra_preambles, 8,
                   "SystemInformation: group A has 28 of 8 preambles");
    ASSERT_REFUSED(3, connection_request.ue_identity, 1ULL << 40,
                   "RRCConnectionRequest: ue_identity is 0x10000000000; it must fit into 40 bits");
    ASSERT_REFUSED(
        5, radio_resource_config_dedicated.srb_to_add_mod_list[0].rlc_config.t_reordering_ms, 105,
        "RRCConnectionSetup: t_reordering_ms is 105; it must be one of ..., 65, 70, 75, 80, 85, "
        "90, 95, 100, 110, 120, 130, 140, 150, 160, 170, 180, ...");
    ASSERT_REFUSED(5, PHYSICAL.antenna_info.transmission_mode, 9,
                   "RRCConnectionSetup: transmission_mode is 9; it must be 1 to 8");
    ASSERT_REFUSED(5, PHYSICAL.antenna_info.codebook_subset_bits, 4,
                   "RRCConnectionSetup: codebook_subset_bits is 4; in mode 4 it must be 6 or 64");
    ASSERT_REFUSED(10, extension.shifts.delta, 12,
                   "RRCConnectionReconfiguration: delta is 12; it must be 0 to 11");
    ASSERT_REFUSED(6, extension.harq_delay, 8,
                   "RRCConnectionReject: it cannot carry gr-ltea's extension");
    ASSERT_REFUSED(6, type, RRC_OTHER, "an RRC message of type 0 cannot be written");
    ASSERT_REFUSED(
        10, PHYSICAL.csi_rs.antenna_ports_count, 3,
        "RRCConnectionReconfiguration: antenna_ports_count is 3; it must be one of 1, 2, 4, 8");
    ASSERT_REFUSED(16, ue_eutra_capability.ue_category, 9,
                   "UECapabilityInformation: ue_category is 9; it must be 1 to 8");
    ASSERT_REFUSED(16, ue_eutra_capability.supported_band_list[1].ul_layers, 8,
                   "UECapabilityInformation: ul_layers is 8; it must be one of 2, 4");
}

static void other_messages_are_named(void **state)
{
    (void)state;
    assert_true(unpack_hex(RRC_DL_DCCH, "300020"));
    assert_true(got.type == RRC_SECURITY_MODE_COMMAND && got.ciphering_algorithm == 0);
    assert_true(unpack_hex(RRC_DL_DCCH, "300220"));
    assert_int_equal(got.ciphering_algorithm, 2);
    assert_string_equal(ltea_rrc_name(RRC_UL_CCCH, 0x5A), "RRCConnectionRequest");
    assert_string_equal(ltea_rrc_name(RRC_UL_CCCH, 0x80), "a message of a later release");
    assert_true(unpack_hex(RRC_UL_DCCH, "480000"));
    assert_string_equal(got.name, "ULInformationTransfer");
    assert_true(unpack_hex(RRC_UL_CCCH, "800000000000"));
    assert_int_equal(got.type, RRC_OTHER);
    assert_false(unpack_hex((rrc_channel)5, "00"));
}

static void what_cannot_be_skipped_is_named(void **state)
{
    (void)state;
    assert_false(unpack_hex(RRC_DL_DCCH, "24080000"));
    assert_string_equal(error.message,
                        "RRCConnectionReconfiguration: mobilityControlInfo asks for a handover");
    assert_int_equal(got.type, RRC_RECONFIGURATION);
    assert_int_equal(got.rrc_transaction_identifier, 2);
    assert_false(unpack_hex(RRC_DL_DCCH, "2010100000800000"));
    assert_string_equal(error.message,
                        "RRCConnectionReconfiguration: measObjectGERAN cannot be skipped");
    assert_false(unpack_hex(RRC_DL_CCCH, "640000"));
    assert_string_equal(error.message,
                        "RRCConnectionSetup: it has the criticalExtensions of a later release");
}

/* Writes SIB1, then `gap` bytes that stand for a later release's fields, and then an extension in
 * the format of docs/rrc.md. Returns the size of it all. */
static int sib1_with(int gap, int version, const uint8_t *items, int length)
{
    const rrc_message sib1 = rrc_example(0);
    const int end = pack(&sib1);
    memset(bytes + end, 'L', gap);
    uint8_t *extension = bytes + end + gap;
    memcpy(extension, (uint8_t[]){'L', 'A', version, length >> 8, length & 255}, 5);
    memcpy(extension + 5, items, length);
    const uint32_t crc = ltea_crc(LTEA_CRC24A, extension, 5 + length);
    memcpy(extension + 5 + length, (uint8_t[]){crc >> 16, crc >> 8, crc}, 3);
    return end + gap + 5 + length + 3;
}

static void assert_extension(int size, int version, int harq_delay)
{
    assert_true(ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &got, &error));
    assert_int_equal(got.sib1.si_window_length_ms, 20);
    assert_int_equal(got.extension.version, version);
    assert_int_equal(got.extension.harq_delay, harq_delay);
}

static const uint8_t DELAY_OF_12[] = {1, 0, 1, 12};

static void the_extension_has_the_documented_bytes(void **state)
{
    (void)state;
    const int size = sib1_with(0, 1, DELAY_OF_12, 4);
    rrc_message sib1 = rrc_example(0);
    sib1.extension.harq_delay = 12;
    uint8_t written[64];
    assert_int_equal(ltea_rrc_pack(&sib1, written, sizeof written, &error), size);
    assert_memory_equal(written, bytes, size);
}

static void the_extension_can_grow(void **state)
{
    (void)state;
    assert_extension(sib1_with(7, 1, DELAY_OF_12, 4), 1, 12);
    /* An unknown item of 600 bytes, an empty one, and then ours with a longer value. */
    const uint8_t items[] = {200, 600 >> 8, 600 & 255, [603] = 201, 0, 0, 1, 0, 2, 9, 255};
    assert_extension(sib1_with(0, 1, items, sizeof items), 1, 9);
    assert_extension(sib1_with(0, 2, DELAY_OF_12, 4), 2, 0);
    const int size = sib1_with(0, 1, (uint8_t[]){1, 0, 2, 12}, 4);
    assert_false(ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &got, &error));
    assert_non_null(strstr(error.message, "item 1 of gr-ltea's extension runs past its end"));
}

static void padding_is_no_extension(void **state)
{
    (void)state;
    const int size = sib1_with(0, 1, DELAY_OF_12, 4), end = size - 12;
    assert_extension(size - 1, 0, 0);
    for (int bit = 8 * end; bit < 8 * size; bit++) {
        bytes[bit / 8] ^= 1 << bit % 8;
        assert_extension(size, 0, 0);
        bytes[bit / 8] ^= 1 << bit % 8;
    }
    srand48(1);
    for (int round = 0; round < 1000; round++) {
        for (int i = end; i < CAPACITY; i++)
            bytes[i] = round ? (uint8_t)lrand48() : 0;
        assert_extension(CAPACITY, 0, 0);
    }
}

static void the_public_sib1_takes_plmns_as_text(void **state)
{
    (void)state;
    ltea_sib1 sib = {2, {"262-01", "310-410"}, 5, 6, true, 256}, back;
    assert_true(ltea_sib1_unpack(bytes, ltea_sib1_pack(&sib, bytes, 64, &error), &back, &error));
    assert_memory_equal(back.plmns, sib.plmns, sizeof sib.plmns);
    static const char WRONG[][LTEA_PLMN_SIZE] = {
        "", "00101", "01-001", "001-1", "001-01x", {'0', '0', '1', '-', '0', '0', '0', '1'}};
    for (size_t i = 0; i < sizeof WRONG / sizeof *WRONG; i++) {
        memcpy(sib.plmns[1], WRONG[i], LTEA_PLMN_SIZE);
        assert_int_equal(ltea_sib1_pack(&sib, bytes, 64, &error), -1);
        assert_non_null(strstr(error.message, "it must be MCC-MNC"));
    }
    const rrc_message other = rrc_example(2);
    assert_false(ltea_sib1_unpack(bytes, pack(&other), &back, &error));
    assert_string_equal(error.message, "the block holds SystemInformation, not SIB1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_read_is_written_again_alike),
        cmocka_unit_test(a_short_buffer_is_refused_and_not_overrun),
        cmocka_unit_test(a_message_that_is_cut_short_is_refused),
        cmocka_unit_test(a_value_that_lte_lacks_is_refused_by_name),
        cmocka_unit_test(other_messages_are_named),
        cmocka_unit_test(what_cannot_be_skipped_is_named),
        cmocka_unit_test(the_extension_has_the_documented_bytes),
        cmocka_unit_test(the_extension_can_grow),
        cmocka_unit_test(padding_is_no_extension),
        cmocka_unit_test(the_public_sib1_takes_plmns_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
