/* What the bearers put into a block, and what they refuse and count. */
#include "bearer_ends.h"
#include "hex.h"

static const ltea_drb_config DRB = {3, 2, 12, {10, 10, 35}};

static void queue_message(ltea_bearers *b, int srb, const char *text)
{
    assert_works(ltea_bearers_send_message(b, srb, hex(text).bytes, hex(text).size, &error));
}

static void queue_datagram(ltea_bearers *b, int size)
{
    assert_works(ltea_bearers_send_datagram(b, buffer(size, 1), size, &error));
}

static ltea_block_contents fills(ltea_bearers *b, const ltea_mac_control *control, bool regular_bsr,
                                 const char *text)
{
    const int size = hex(text).size;
    uint8_t *block = random_bytes(size);
    ltea_block_contents contents;
    assert_works(ltea_bearers_fill(b, control, regular_bsr, block, size, &contents, &error));
    assert_hex(block, size, text);
    return contents;
}

TEST(a_block_is_filled_by_priority_behind_the_control_elements)
{
    start(ltea_rlc_am_default(), DRB);
    ltea_bearers *enb = ends[LTEA_DOWNLINK].bearers;
    const ltea_mac_control advance = {.has_timing_advance = true, .timing_advance = 31};
    queue_datagram(enb, 4);
    queue_message(enb, 1, "b1b2");
    queue_message(enb, 0, "a1");
    uint8_t block[1];
    assert_refused(ltea_bearers_fill(enb, &advance, false, block, 1, NULL, &error),
                   "the block has 1 bytes; the MAC PDU needs 2");
    const ltea_block_contents contents =
        fills(enb, &advance, false, "3d 2001 2109 03 1f a1 a000 00b1b200000000 0800 800000");
    assert_true(contents.useful && contents.has_ccch && contents.sdus == 3);
    fills(enb, NULL, false, "03 1001 000000");
    assert_false(fills(enb, NULL, false, "1f 000000").useful);

    queue_message(enb, 0, "a1a2a3a4");
    assert_false(fills(enb, &advance, false, "3d 1f 1f 000000").has_ccch);
    assert_true(fills(enb, NULL, false, "00 a1a2a3a4").has_ccch);
}

TEST(a_regular_bsr_comes_after_ccch_and_before_data_and_tells_what_is_left)
{
    start(ltea_rlc_am_default(), DRB);
    ltea_bearers *ue = ends[LTEA_UPLINK].bearers;
    queue_message(ue, 0, "010203040506");
    queue_datagram(ue, 100);
    assert_false(fills(ue, NULL, true, "00 010203040506").reported);
    /* 100 bytes are left, and 5 of headers, which is level 16. */
    assert_true(fills(ue, NULL, true, "3d 03 90 0800 8000").reported);
    queue_message(ue, 1, "b1b2");
    assert_true(fills(ue, NULL, true, "3e 01 040400 8800 00b1").reported);
    assert_false(fills(ue, NULL, true, "1c 01").reported);

    start(ltea_rlc_am_default(), DRB);
    queue_datagram(ue, 2);
    assert_true(fills(ue, NULL, true, "03 0000 8000 0000").reported);
}

TEST(a_padding_bsr_is_as_long_as_the_padding_allows)
{
    static const char *const BLOCKS[] = {"3f 03 0000 8000 00", "3d 03 00 0001 8001 00",
                                         "3f 3d 03 00 0002 8002 00", "3e 03 000000 0003 8003 00",
                                         "3e 2305 1f 000000 0004 8004 00 00"};
    start(ltea_rlc_am_default(), DRB);
    ltea_bearers *ue = ends[LTEA_UPLINK].bearers;
    for (int i = 0; i < COUNT(BLOCKS); i++) {
        queue_datagram(ue, 1);
        fills(ue, NULL, false, BLOCKS[i]);
    }
    assert_false(fills(ue, NULL, false, "3e 1f 000000 0000").useful);
    assert_true(fills(ue, NULL, true, "3e 1f 000000 0000").useful);
}

TEST(the_short_sns_make_headers_of_one_byte)
{
    start(ltea_rlc_am_default(), (ltea_drb_config){10, 3, 7, {5, 5, 35}});
    queue_datagram(ends[0].bearers, 1);
    queue_datagram(ends[0].bearers, 1);
    fills(ends[0].bearers, NULL, false, "0a 20 002 0 8000 8100");
}

TEST(a_block_of_the_waiting_size_takes_everything_with_little_padding)
{
    static uint8_t block[48000];
    for (int round = 0; round < 400; round++) {
        start(ltea_rlc_am_default(), DRB);
        end *e = &ends[LTEA_DOWNLINK];
        e->datagrams_sent = e->messages_sent = 100 * round;
        e->longest_datagram = round % 2 ? 2000 : LTEA_MAX_DATAGRAM;
        e->longest_message = 3000;
        for (int count = round % 3; count > 0; count--)
            send_message(e);
        const unsigned enough = random_below(round % 5 ? 33000 : 100);
        do
            send_datagram(e);
        while (e->bytes_sent < enough);
        int groups[LTEA_LCGS];
        const int size = ltea_bearers_waiting(e->bearers, groups);
        assert_int_equal(groups[0] > 0, round % 3 > 0);
        assert_int_equal(groups[0] + groups[DRB.group], size);
        ltea_mac_pdu pdu;
        assert_works(ltea_bearers_fill(e->bearers, NULL, false, block, size, NULL, &error));
        assert_int_equal(ltea_bearers_waiting(e->bearers, NULL), 0);
        assert_works(ltea_mac_pdu_read(block, size, LTEA_DOWNLINK, &pdu, &error));
        assert_in_range(size - ltea_mac_pdu_size(&pdu), 0, 16 + 2 * pdu.sdu_count);
    }
}

TEST(a_full_queue_and_a_reset_count_as_dropped)
{
    start(ltea_rlc_am_default(), DRB);
    ltea_bearers *b = ends[LTEA_UPLINK].bearers;
    for (int i = 0; i < 199; i++)
        queue_datagram(b, 1000);
    assert_int_equal(ltea_bearers_room(b), 200);
    assert_refused(ltea_bearers_send_datagram(b, noise, 201, &error),
                   "the datagram has 201 bytes; the queue has room for 200");
    queue_datagram(b, 200);
    assert_int_equal(ltea_bearers_room(b), 0);
    assert_works(ltea_bearers_fill(b, NULL, false, buffer(1500, 1), 1500, NULL, &error));
    ltea_bearers_reset(b);
    assert_refused(ltea_bearers_send_datagram(b, noise, 1, &error),
                   "the data bearer is not set up");
    ltea_traffic traffic[2] = {0};
    ltea_bearers_add_traffic(b, traffic);
    ltea_bearers_add_traffic(b, traffic);
    assert_int_equal(traffic[LTEA_UPLINK].datagrams, 1);
    assert_int_equal(traffic[LTEA_UPLINK].bytes, 1000);
    assert_int_equal(traffic[LTEA_UPLINK].dropped, 1 + 199 + 1);
    assert_int_equal(ltea_bearers_waiting(b, NULL), 0);
}

TEST(bad_input_is_refused_with_the_cause)
{
    start(ltea_rlc_am_default(), DRB);
    ltea_bearers *ue = ends[LTEA_UPLINK].bearers;
    ltea_mac_control control;
    assert_refused(ltea_bearers_receive(ue, hex("3d 02 21 abcd").bytes, 5, &control, &error),
                   "2 bytes came for LCID 2, which has no bearer");
    assert_int_equal(control.timing_advance, 33);
    assert_refused(ltea_bearers_receive(ue, hex("03 0000 1000 00").bytes, 6, NULL, &error),
                   "a PDCP control PDU came on a bearer that uses none");
    assert_refused(ltea_bearers_receive(ue, hex("01 8000 00 000000").bytes, 7, NULL, &error),
                   "a PDCP PDU has 0 bytes of data; 1 to 8188 are allowed");
    assert_refused(ltea_bearers_send_datagram(ue, noise, 8189, &error),
                   "the datagram's size is 8189; it must be 1 to 8188");
    assert_refused(ltea_bearers_send_message(ue, 2, noise, 1, &error), "SRB2 is not set up");
    assert_refused(ltea_bearers_set_drb(ue, &(ltea_drb_config){3, 0, 15, DRB.rlc}, &error),
                   "pdcp_sn_bits is 15; it must be 7 or 12");
    assert_refused(ltea_bearers_set_srb1(ue, &(ltea_rlc_am_config){0}, &error),
                   "t_poll_retransmit is 0; it must be at least 1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_block_is_filled_by_priority_behind_the_control_elements),
        CASE(a_regular_bsr_comes_after_ccch_and_before_data_and_tells_what_is_left),
        CASE(a_padding_bsr_is_as_long_as_the_padding_allows),
        CASE(the_short_sns_make_headers_of_one_byte),
        CASE(a_block_of_the_waiting_size_takes_everything_with_little_padding),
        CASE(a_full_queue_and_a_reset_count_as_dropped),
        CASE(bad_input_is_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, create, destroy);
}
