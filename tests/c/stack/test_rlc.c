/* RLC against bytes worked out from the figures of TS 36.322 6.2, and its timers step by step. */
#include "base/base.h"
#include "hex.h"
#include "stack/rlc/am.h"
#include "stack/rlc/um.h"

#include <stdio.h>

static char delivered[1000]; /* each SDU in hexadecimal, and a space; a long one as its size */
static uint8_t pdu[40000];
static ltea_rlc_um_tx *um_tx;
static ltea_rlc_um_rx *um_rx;
static ltea_rlc_am *am;

static void note(void *context, const uint8_t *sdu, int size)
{
    (void)context;
    char *end = delivered + strlen(delivered);
    for (int i = 0; size <= 8 && i < size; i++)
        end += sprintf(end, "%02x", sdu[i]);
    if (size > 8)
        end += sprintf(end, "(%d)", size);
    memcpy(end, " ", 2);
}

#define assert_delivered(text) (assert_string_equal(delivered, text), delivered[0] = 0)

static int create(void **state)
{
    (void)state;
    um_tx = ltea_rlc_um_tx_create(100000, NULL);
    um_rx = ltea_rlc_um_rx_create(0, (ltea_rlc_sink){note, NULL}, NULL);
    am = ltea_rlc_am_create((ltea_rlc_sink){note, NULL}, NULL);
    return !um_tx || !um_rx || !am;
}

static int destroy(void **state)
{
    (void)state;
    ltea_free(um_tx);
    ltea_free(um_rx);
    ltea_free(am);
    return 0;
}

static void start_um(int sn_bits)
{
    const ltea_rlc_um_config config = {sn_bits, sn_bits, 35};
    ltea_rlc_um_tx_reset(um_tx);
    ltea_rlc_um_rx_reset(um_rx);
    ltea_rlc_um_tx_configure(um_tx, &config);
    ltea_rlc_um_rx_configure(um_rx, &config);
    delivered[0] = 0;
}

static void start_am(ltea_rlc_am_config config)
{
    ltea_rlc_am_reset(am);
    ltea_rlc_am_configure(am, &config);
    delivered[0] = 0;
}

static void um_send(octets sdu)
{
    assert_true(ltea_rlc_um_tx_send(um_tx, sdu.bytes, 0, sdu.bytes, sdu.size));
}

static bool um_takes(int64_t now, const char *text)
{
    ltea_rlc_um_rx_tick(um_rx, now);
    return ltea_rlc_um_rx_receive(um_rx, now, hex(text).bytes, hex(text).size, &error);
}

static void am_send(const char *text)
{
    assert_true(ltea_rlc_am_send(am, hex(text).bytes, hex(text).size));
}

static bool am_takes(int64_t now, const char *text)
{
    ltea_rlc_am_tick(am, now);
    return ltea_rlc_am_receive(am, now, hex(text).bytes, hex(text).size, &error);
}

static int am_write(int64_t now, int room)
{
    ltea_rlc_am_tick(am, now);
    return ltea_rlc_am_write(am, now, pdu, room);
}

#define assert_am_writes(now, room, text) assert_hex(pdu, am_write(now, room), text)

static const char *const SDUS[] = {"a1a2a3", "b1b2", "c1c2c3c4", "d1"};

TEST(um_concatenates_and_segments_with_either_sn)
{
    static const char *const PDUS[2][2] = {
        {"60 803 002 a1a2a3 b1b2 c1c2", "a1 002 0 c3c4 d1"},
        {"0c00 803 002 a1a2a3 b1b2 c1c2", "1401 002 0 c3c4 d1"},
    };
    for (int longer = 0; longer < 2; longer++) {
        start_um(longer ? 10 : 5);
        for (int i = 0; i < COUNT(SDUS); i++)
            um_send(hex(SDUS[i]));
        assert_int_equal(ltea_rlc_um_tx_backlog(um_tx, 0).bytes, 16 + longer);
        assert_int_equal(ltea_rlc_um_tx_write(um_tx, 0, pdu, 1 + longer), 0);
        for (int i = 0; i < 2; i++) {
            assert_hex(pdu, ltea_rlc_um_tx_write(um_tx, 0, pdu, 11 + longer), PDUS[longer][i]);
            assert_works(um_takes(0, PDUS[longer][i]));
        }
        assert_delivered("a1a2a3 b1b2 c1c2c3c4 d1 ");
    }
}

TEST(an_sdu_that_no_li_can_describe_ends_its_pdu)
{
    start_um(10);
    um_send((octets){random_bytes(2047), 2047});
    um_send((octets){random_bytes(2048), 2048});
    um_send(hex("d1"));
    const int size = ltea_rlc_um_tx_write(um_tx, 0, pdu, sizeof pdu);
    assert_int_equal(size, 4 + 2047 + 2048);
    assert_hex(pdu, 4, "0400 7ff 0");
    assert_works(ltea_rlc_um_rx_receive(um_rx, 0, pdu, size, &error));
    assert_delivered("(2047) (2048) ");
    assert_hex(pdu, ltea_rlc_um_tx_write(um_tx, 0, pdu, sizeof pdu), "0001 d1");
}

TEST(um_reorders_drops_duplicates_and_gives_up_after_t_reordering)
{
    start_um(10);
    assert_works(um_takes(0, "0001 02") && um_takes(1, "0001 02"));
    assert_delivered("");
    assert_works(um_takes(34, "0000 01") && um_takes(35, "0001 02"));
    assert_delivered("01 02 ");

    /* SN 3 is lost, with the middle of an SDU. */
    assert_works(um_takes(40, "0802 a1") && um_takes(41, "1404 001 0 a3 05"));
    ltea_rlc_um_rx_tick(um_rx, 75);
    assert_delivered("");
    ltea_rlc_um_rx_tick(um_rx, 76);
    assert_delivered("05 ");
    assert_works(um_takes(77, "1803 a2"));
    assert_delivered("");
}

TEST(um_gives_up_a_gap_that_leaves_the_window_or_fills_the_buffer)
{
    start_um(5);
    assert_works(um_takes(0, "01 01") && um_takes(0, "0f 0f"));
    assert_delivered("");
    assert_works(um_takes(0, "10 10"));
    assert_delivered("01 ");

    start_um(10);
    memset(pdu, 0, sizeof pdu);
    for (int sn = 1; sn <= 7; sn++) {
        assert_delivered("");
        pdu[1] = sn;
        assert_works(ltea_rlc_um_rx_receive(um_rx, 0, pdu, 8002, &error));
    }
    assert_delivered("(8000) (8000) (8000) (8000) (8000) (8000) (8000) ");
}

TEST(um_joins_no_halves_across_an_outage_that_swallows_a_window)
{
    start_um(5);
    assert_works(um_takes(0, "40 a1"));
    assert_works(um_takes(100, "1f 1f") && um_takes(100, "00 20"));
    assert_works(um_takes(100, "a1 001 0 b2 21"));
    assert_delivered("21 ");

    /* After a longer one, it does not wait for the SNs to come round. */
    assert_works(um_takes(700, "14 34"));
    ltea_rlc_um_rx_tick(um_rx, 735);
    assert_delivered("34 ");
}

TEST(um_sends_at_most_a_window_within_t_reordering)
{
    start_um(5);
    for (int sn = 0; sn <= 16; sn++) {
        um_send(hex("01"));
        assert_int_equal(ltea_rlc_um_tx_write(um_tx, sn, pdu, 10), sn < 16 ? 2 : 0);
    }
    assert_int_equal(ltea_rlc_um_tx_backlog(um_tx, 34).bytes, 0);
    assert_hex(pdu, ltea_rlc_um_tx_write(um_tx, 35, pdu, 10), "10 01");
}

static void am_send_two_pdus(void)
{
    start_am(ltea_rlc_am_default());
    for (int i = 0; i < COUNT(SDUS); i++)
        am_send(SDUS[i]);
    assert_am_writes(0, 12, "8c00 803 002 a1a2a3 b1b2 c1c2");
    assert_am_writes(0, 12, "b401 002 0 c3c4 d1");
    assert_am_writes(0, 12, "");
}

TEST(am_retransmits_a_range_a_whole_pdu_and_segments_of_one)
{
    am_send_two_pdus();
    assert_works(am_takes(1, "000a 0020 0080 0200")); /* ACK_SN 2; NACK_SN 0, bytes 2 to 4 */
    assert_int_equal(ltea_rlc_am_backlog(am, 1).bytes, 9);
    assert_am_writes(1, 100, "f400 0002 001 0 a3 b1b2");
    assert_works(am_takes(2, "000a 0000")); /* ACK_SN 2; NACK_SN 0 */
    assert_am_writes(2, 12, "ac00 803 002 a1a2a3 b1b2 c1c2");
    assert_works(am_takes(3, "000a 0000"));
    assert_am_writes(3, 4, "");
    assert_am_writes(3, 10, "cc00 0000 003 0 a1a2a3 b1");
    assert_am_writes(3, 10, "fc00 8004 001 0 b2 c1c2");
    assert_false(ltea_rlc_am_acknowledged(am));
    assert_works(am_takes(4, "0008"));
    assert_true(ltea_rlc_am_acknowledged(am));
    assert_works(am_takes(5, "0002 0000")); /* an old report */
    assert_am_writes(1000, 100, "");
}

TEST(am_polls_again_after_t_poll_retransmit_until_max_retx_threshold)
{
    am_send_two_pdus();
    for (int retx_count = 0; retx_count <= 4; retx_count++) {
        assert_am_writes(45 * retx_count + 44, 100, "");
        assert_false(ltea_rlc_am_failed(am));
        assert_am_writes(45 * retx_count + 45, 100, "b401 002 0 c3c4 d1");
    }
    assert_true(ltea_rlc_am_failed(am));
}

TEST(am_polls_by_poll_pdu_by_poll_byte_and_when_the_window_stalls)
{
    static const struct {
        int poll_pdu, poll_byte, period;
    } CASES[] = {{4, 0, 4}, {0, 15, 8}, {0, 0, 512}};
    for (int i = 0; i < COUNT(CASES); i++) {
        start_am((ltea_rlc_am_config){45, CASES[i].poll_pdu, CASES[i].poll_byte, 4, 35, 0, false});
        assert_true(ltea_rlc_am_send(am, random_bytes(2000), 2000));
        for (int count = 1; count <= 512; count++) {
            assert_int_equal(am_write(0, 4), 4);
            assert_int_equal(pdu[0] >> 5 & 1, count % CASES[i].period == 0);
        }
        assert_int_equal(am_write(0, 4), 0);
        assert_works(am_takes(1, "0004"));
        assert_int_equal(am_write(1, 4), 4);
    }
}

TEST(am_keeps_asking_after_reports_that_contradict_each_other)
{
    am_send_two_pdus();
    assert_works(am_takes(1, "000a 0000")); /* ACK_SN 2; NACK_SN 0 */
    assert_am_writes(1, 12, "ac00 803 002 a1a2a3 b1b2 c1c2");
    assert_works(am_takes(2, "0002 0080")); /* ACK_SN 0; NACK_SN 1 */
    assert_am_writes(46, 12, "");
    assert_am_writes(47, 12, "ac00 803 002 a1a2a3 b1b2 c1c2");
}

TEST(am_reports_gaps_after_t_reordering_and_joins_segments_that_overlap)
{
    start_am((ltea_rlc_am_config){45, 0, 0, 4, 35, 10, false});
    assert_works(am_takes(0, "b401 002 0 c3c4 d1"));
    assert_works(am_takes(0, "c800 0000 a1a2") && am_takes(0, "c800 8005 c1c2"));
    assert_am_writes(34, 100, "");
    assert_am_writes(35, 100, "000a 0020 0080 0200");
    assert_delivered("");
    assert_works(am_takes(36, "fc00 0001 802 002 a2a3 b1b2 c1"));
    assert_delivered("a1a2a3 b1b2 c1c2c3c4 d1 ");
    assert_am_writes(44, 100, ""); /* t-StatusProhibit */
    assert_am_writes(45, 100, "0008");
    assert_works(am_takes(60, "b401 002 0 c3c4 d1"));
    assert_am_writes(60, 100, "0008");
    assert_delivered("");
}

TEST(a_status_report_that_is_cut_short_acknowledges_nothing_that_is_missing)
{
    static const struct {
        int room;
        const char *status;
    } CASES[] = {
        {2, "0000"},                  /* ACK_SN 0 */
        {4, "0006 0000"},             /* ACK_SN 1; NACK_SN 0 */
        {9, "000e 0040 0a00 07ff f8"} /* ACK_SN 3; NACK_SN 0; NACK_SN 1, from byte 1 to the end */
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        start_am(ltea_rlc_am_default());
        assert_works(am_takes(0, "c801 0000 a1") && am_takes(0, "d801 0002 a3"));
        assert_works(am_takes(0, "a002 b1"));
        assert_am_writes(35, CASES[i].room, CASES[i].status);
    }
}

TEST(later_pdus_cannot_keep_out_the_one_that_am_waits_for)
{
    start_am(ltea_rlc_am_default());
    memset(pdu, 0, sizeof pdu);
    pdu[0] = 0x80;
    for (int sn = 30; sn >= 0; sn--) {
        pdu[1] = sn ? 31 - sn : 0;
        assert_works(ltea_rlc_am_receive(am, 0, pdu, 8002, &error));
    }
    assert_delivered("(8000) (8000) (8000) (8000) (8000) (8000) (8000) (8000) (8000) ");
}

TEST(bad_pdus_are_refused_with_the_cause)
{
    start_um(10);
    assert_refused(um_takes(0, "0000"), "an RLC PDU of 2 bytes has no data");
    assert_refused(um_takes(0, "0400 002 0 a1a2"),
                   "LI 1 of an RLC PDU is 0, or does not fit in its 6 bytes");
    assert_refused(um_takes(0, "0400 801 000 a1a2"),
                   "LI 2 of an RLC PDU is 0, or does not fit in its 7 bytes");
    start_am(ltea_rlc_am_default());
    assert_refused(am_takes(0, "1000"), "RLC control PDUs of type 1 are reserved");
    assert_refused(am_takes(0, "0002 00"), "a STATUS PDU of 3 bytes is cut off");
    assert_refused(am_takes(0, "0004"), "ACK_SN is 1, but the next PDU to be sent is 0");
    assert_works(am_takes(0, "d000 8002 a3"));
    assert_refused(am_takes(0, "d800 0002 a3a4"), "bytes 2 to 3 do not fit the size of AMD PDU 0");
    assert_refused(am_takes(0, "d800 0000 a1a2"),
                   "an RLC SDU has no start, or more than 8193 bytes");
    assert_delivered("");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(um_concatenates_and_segments_with_either_sn),
        CASE(an_sdu_that_no_li_can_describe_ends_its_pdu),
        CASE(um_reorders_drops_duplicates_and_gives_up_after_t_reordering),
        CASE(um_gives_up_a_gap_that_leaves_the_window_or_fills_the_buffer),
        CASE(um_joins_no_halves_across_an_outage_that_swallows_a_window),
        CASE(um_sends_at_most_a_window_within_t_reordering),
        CASE(am_retransmits_a_range_a_whole_pdu_and_segments_of_one),
        CASE(am_polls_again_after_t_poll_retransmit_until_max_retx_threshold),
        CASE(am_polls_by_poll_pdu_by_poll_byte_and_when_the_window_stalls),
        CASE(am_keeps_asking_after_reports_that_contradict_each_other),
        CASE(am_reports_gaps_after_t_reordering_and_joins_segments_that_overlap),
        CASE(a_status_report_that_is_cut_short_acknowledges_nothing_that_is_missing),
        CASE(later_pdus_cannot_keep_out_the_one_that_am_waits_for),
        CASE(bad_pdus_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, create, destroy);
}
