/* MAC PDUs against bytes worked out from the figures of TS 36.321 6.1. */
#include "hex.h"
#include "stack/mac/pdu.h"
#include "stack/mac/rar.h"

static ltea_mac_sdu sdu(int lcid, const char *text)
{
    return (ltea_mac_sdu){lcid, hex(text).bytes, hex(text).size};
}

static void assert_same_control(const ltea_mac_control *a, const ltea_mac_control *b)
{
    assert_int_equal(a->has_contention_resolution, b->has_contention_resolution);
    assert_memory_equal(a->contention_resolution, b->contention_resolution, LTEA_CONTENTION_BYTES);
    assert_int_equal(a->has_timing_advance, b->has_timing_advance);
    assert_int_equal(a->timing_advance, b->timing_advance);
    assert_int_equal(a->drx_command, b->drx_command);
    assert_int_equal(a->c_rnti, b->c_rnti);
    assert_int_equal(a->has_power_headroom, b->has_power_headroom);
    assert_int_equal(a->power_headroom, b->power_headroom);
    assert_int_equal(a->bsr, b->bsr);
    assert_int_equal(a->bsr_group, b->bsr_group);
    assert_memory_equal(a->buffer_size, b->buffer_size, sizeof a->buffer_size);
}

/* Writes the PDU, checks that it reads back, and returns the block. */
static const uint8_t *written(const ltea_mac_pdu *pdu, ltea_direction direction, int size)
{
    uint8_t *block = buffer(size, 1);
    ltea_mac_pdu back;
    assert_works(ltea_mac_pdu_write(pdu, direction, block, size, &error));
    assert_works(ltea_mac_pdu_read(block, size, direction, &back, &error));
    assert_same_control(&back.control, &pdu->control);
    assert_int_equal(back.sdu_count, pdu->sdu_count);
    for (int i = 0; i < back.sdu_count; i++) {
        assert_int_equal(back.sdus[i].lcid, pdu->sdus[i].lcid);
        assert_int_equal(back.sdus[i].size, pdu->sdus[i].size);
        assert_memory_equal(back.sdus[i].bytes, pdu->sdus[i].bytes, back.sdus[i].size);
    }
    return block;
}

static void check(const ltea_mac_pdu *pdu, ltea_direction direction, const char *text)
{
    assert_memory_equal(written(pdu, direction, hex(text).size), hex(text).bytes, hex(text).size);
}

TEST(one_or_two_spare_bytes_go_first_and_more_go_last)
{
    const ltea_mac_pdu msg4 = {
        {.has_contention_resolution = true, .contention_resolution = {1, 2, 3, 4, 5, 6}},
        1,
        {sdu(0, "aabbcc")}};
    assert_int_equal(ltea_mac_pdu_size(&msg4), 11);
    check(&msg4, LTEA_DOWNLINK, "3c 00 010203040506 aabbcc");
    check(&msg4, LTEA_DOWNLINK, "3f 3c 00 010203040506 aabbcc");
    check(&msg4, LTEA_DOWNLINK, "3f 3f 3c 00 010203040506 aabbcc");
    check(&msg4, LTEA_DOWNLINK, "3c 2003 1f 010203040506 aabbcc 00");
    assert_ptr_equal(ltea_mac_pdu_find(&msg4, LTEA_LCID_CCCH), &msg4.sdus[0]);
    assert_null(ltea_mac_pdu_find(&msg4, LTEA_LCID_SRB1));

    const ltea_mac_pdu empty = {0};
    check(&empty, LTEA_UPLINK, "1f");
    check(&empty, LTEA_UPLINK, "1f 00");
    check(&empty, LTEA_UPLINK, "1f 0000");
}

TEST(control_elements_have_the_layouts_of_their_figures)
{
    ltea_mac_pdu pdu = {.control = {.has_timing_advance = true, .timing_advance = 33}};
    check(&pdu, LTEA_DOWNLINK, "1d 21");
    pdu.control.drx_command = true;
    check(&pdu, LTEA_DOWNLINK, "3d 3e 1f 21 0000");

    pdu = (ltea_mac_pdu){{.c_rnti = 0x1234,
                          .has_power_headroom = true,
                          .power_headroom = 40,
                          .bsr = LTEA_BSR_SHORT,
                          .bsr_group = 2,
                          .buffer_size = {0, 0, 10}},
                         1,
                         {sdu(1, "abcd")}};
    check(&pdu, LTEA_UPLINK, "3b 3d 3a 01 1234 8a 28 abcd");
    pdu.control.bsr = LTEA_BSR_TRUNCATED;
    check(&pdu, LTEA_UPLINK, "3b 3c 3a 01 1234 8a 28 abcd");
    pdu = (ltea_mac_pdu){.control = {.bsr = LTEA_BSR_LONG, .buffer_size = {1, 2, 3, 63}}};
    check(&pdu, LTEA_UPLINK, "1e 0420ff");
}

TEST(l_has_7_bits_up_to_127_bytes_and_then_15)
{
    ltea_mac_pdu pdu = {.sdu_count = 1, .sdus = {{3, random_bytes(40000), 127}}};
    assert_hex(written(&pdu, LTEA_DOWNLINK, 131), 3, "237f 1f");
    pdu.sdus[0].size = 128;
    assert_hex(written(&pdu, LTEA_DOWNLINK, 132), 4, "238080 1f");
    pdu.sdus[0].size = 32767;
    assert_hex(written(&pdu, LTEA_DOWNLINK, 37000), 4, "23ffff 1f");
    pdu.sdus[0].size = 36998;
    assert_hex(written(&pdu, LTEA_DOWNLINK, 37000), 2, "3f 03");
    assert_refused(ltea_mac_pdu_write(&pdu, LTEA_DOWNLINK, buffer(37002, 1), 37002, &error),
                   "a MAC SDU has 36998 bytes; one of more than 32767 must end the block");

    const octets with_f2 = hex("630002 1f abcd 00");
    assert_works(ltea_mac_pdu_read(with_f2.bytes, with_f2.size, LTEA_DOWNLINK, &pdu, &error));
    assert_hex(pdu.sdus[0].bytes, pdu.sdus[0].size, "abcd");
}

TEST(any_block_from_the_least_size_on_holds_a_pdu_and_its_room_is_exact)
{
    const uint8_t *bytes = random_bytes(1000);
    for (int round = 0; round < 500; round++) {
        ltea_mac_pdu pdu = {.control.c_rnti = (int)random_below(2)};
        for (int count = (int)random_below(4); pdu.sdu_count < count; pdu.sdu_count++)
            pdu.sdus[pdu.sdu_count] =
                (ltea_mac_sdu){(int)random_below(11), bytes + round,
                               (int)(random_below(2) * 124 + 1 + random_below(6))};
        const int least = ltea_mac_pdu_size(&pdu);
        assert_false(ltea_mac_pdu_write(&pdu, LTEA_UPLINK, buffer(least + 1, 1), least - 1, NULL));
        for (int size = least ? least : 1; size < least + 7; size++)
            written(&pdu, LTEA_UPLINK, size);
        const int size = least + 4 + (int)random_below(200);
        const int room = ltea_mac_pdu_room(&pdu, size);
        pdu.sdus[pdu.sdu_count++] = (ltea_mac_sdu){3, bytes, room};
        assert_int_equal(ltea_mac_pdu_size(&pdu), size);
    }
}

static bool reads(const char *text, ltea_direction direction)
{
    ltea_mac_pdu pdu;
    const bool valid = ltea_mac_pdu_read(hex(text).bytes, hex(text).size, direction, &pdu, &error);
    assert_true(valid || (pdu.sdu_count == 0 && !pdu.control.has_timing_advance));
    return valid;
}

TEST(bad_pdus_are_refused_with_the_cause)
{
    assert_refused(reads("", LTEA_UPLINK), "the MAC header runs past the block's 0 bytes");
    assert_refused(reads("3f 2380", LTEA_UPLINK), "the MAC header runs past the block's 3 bytes");
    assert_refused(reads("3d 2303 1f 21 abcd", LTEA_DOWNLINK),
                   "LCID 3 has 3 bytes, where the block has 2 left");
    assert_refused(reads("1e 0000", LTEA_UPLINK),
                   "LCID 30 has 3 bytes, where the block has 2 left");
    assert_refused(reads("0b 00", LTEA_DOWNLINK), "LCID 11 is unknown on DL-SCH");

    uint8_t block[8];
    ltea_mac_pdu pdu = {.control.c_rnti = 70};
    assert_refused(ltea_mac_pdu_write(&pdu, LTEA_DOWNLINK, block, 8, &error),
                   "a control element of UL-SCH cannot be sent on DL-SCH");
    assert_refused(ltea_mac_pdu_write(&pdu, LTEA_UPLINK, block, 2, &error),
                   "the block has 2 bytes; the MAC PDU needs 3");
    pdu.control.power_headroom = 64;
    assert_refused(ltea_mac_pdu_write(&pdu, LTEA_UPLINK, block, 8, &error),
                   "power_headroom is 64; MAC allows 0 to 63");
}

/* The levels of table 6.1.3.1-1 are 10 to 150000 in 61 equal ratios, rounded up. */
TEST(buffer_sizes_follow_the_table_both_ways)
{
    assert_int_equal(ltea_bsr_index(0), 0);
    assert_int_equal(ltea_bsr_bytes(0), 0);
    assert_int_equal(ltea_bsr_index(1), 1);
    for (int index = 1; index < 63; index++) {
        const int level = (int)ceil(10 * pow(15000, (index - 1) / 61.0) - 1e-6);
        assert_int_equal(ltea_bsr_bytes(index), level);
        assert_int_equal(ltea_bsr_index(level), index);
        assert_int_equal(ltea_bsr_index(level + 1), index + 1);
    }
    assert_int_equal(ltea_bsr_index(10000000), 63);
    assert_int_equal(ltea_bsr_bytes(63), 150001);
}

static void check_rar(const ltea_rar_pdu *pdu, const char *text)
{
    const int size = hex(text).size;
    uint8_t *block = random_bytes(size);
    ltea_rar_pdu back;
    assert_works(ltea_rar_pdu_write(pdu, block, size, &error));
    assert_hex(block, size, text);
    assert_works(ltea_rar_pdu_read(block, size, &back, &error));
    assert_memory_equal(&back, pdu, sizeof back);
}

TEST(random_access_responses_have_the_layout_of_their_figures)
{
    ltea_rar_pdu pdu = {5, 2, {{27, 1282, 0xABCDE, 0x1234}, {63, 1, 1, 70}}};
    assert_int_equal(ltea_rar_pdu_size(&pdu), 15);
    check_rar(&pdu, "85 db 7f 502 abcde 1234 001 00001 0046");
    pdu.backoff = 0;
    check_rar(&pdu, "db 7f 502 abcde 1234 001 00001 0046 0000");
    check_rar(&(ltea_rar_pdu){.backoff = 12}, "0c 00");
    check_rar(&(ltea_rar_pdu){0}, "00");
    assert_int_equal(ltea_backoff_ms(5), 60);
    assert_int_equal(ltea_backoff_ms(15), 960);

    assert_refused(ltea_rar_pdu_write(&pdu, buffer(13, 1), 13, &error),
                   "the block has 13 bytes; the random access response needs 14");
    assert_refused(ltea_rar_pdu_read(hex("5b 0000000000").bytes, 6, &pdu, &error),
                   "a block of 6 bytes cannot hold 1 RARs");
    assert_refused(ltea_rar_pdu_read(hex("db 05 000000000000").bytes, 8, &pdu, &error),
                   "the backoff indicator is not the first subheader");
    assert_refused(ltea_rar_pdu_read(hex("5b 503 00000 0046").bytes, 7, &pdu, &error),
                   "timing_advance is 1283; a random access response has 0 to 1282");
    assert_int_equal(pdu.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(one_or_two_spare_bytes_go_first_and_more_go_last),
        CASE(control_elements_have_the_layouts_of_their_figures),
        CASE(l_has_7_bits_up_to_127_bytes_and_then_15),
        CASE(any_block_from_the_least_size_on_holds_a_pdu_and_its_room_is_exact),
        CASE(bad_pdus_are_refused_with_the_cause),
        CASE(buffer_sizes_follow_the_table_both_ways),
        CASE(random_access_responses_have_the_layout_of_their_figures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
