/* The bearers of two ends, across seeded loss, delay, duplication and outages. */
#include "bearer_ends.h"

enum { MAX_IN_FLIGHT = 1000 };

/* Both directions of a link. Chances are in percent. */
typedef struct {
    int subframes, blocks; /* blocks in each subframe */
    int least_block, most_block;
    int longest_datagram, longest_message;
    int round_trip;            /* of HARQ, which sends a block up to 4 times */
    unsigned failure;          /* of each transmission but the last */
    unsigned loss, duplicates; /* of each block */
    int outage_from, outage_to;
    int rlc_sn_bits;
} link_model;

typedef struct {
    int arrives, direction, size;
    uint8_t *bytes;
} flight;

static flight flights[MAX_IN_FLIGHT];
static int flight_count;

static void launch(const link_model *m, int now, int direction, const uint8_t *block, int size)
{
    int repeats = 0;
    while (repeats < 3 && random_below(100) < m->failure)
        repeats++;
    assert_true(flight_count < MAX_IN_FLIGHT);
    uint8_t *copy = malloc(size);
    if (!copy)
        abort();
    flights[flight_count++] =
        (flight){now + repeats * m->round_trip, direction, size, memcpy(copy, block, size)};
}

/* Offers a little more than the blocks can carry. */
static void offer(const link_model *m, int now, end *e)
{
    const uint64_t capacity = (now + 1ULL) * m->blocks * (m->least_block + m->most_block) / 2;
    if (now < m->subframes && random_below(8) == 0)
        send_message(e);
    while (!e->finished && ltea_bearers_room(e->bearers) == LTEA_MAX_DATAGRAM &&
           (now >= m->subframes || e->bytes_sent < capacity)) {
        send_datagram(e);
        e->finished = now >= m->subframes;
    }
}

static void transmit(const link_model *m, int now, int direction)
{
    static uint8_t block[MAX_BLOCK];
    const int size = m->least_block + (int)random_below(m->most_block - m->least_block + 1);
    const bool regular_bsr = random_below(10) == 0;
    assert_works(
        ltea_bearers_fill(ends[direction].bearers, NULL, regular_bsr, block, size, NULL, &error));
    const bool lossy = now < m->subframes;
    if ((now >= m->outage_from && now < m->outage_to) || (lossy && random_below(100) < m->loss))
        return;
    launch(m, now, direction, block, size);
    if (lossy && random_below(100) < m->duplicates)
        launch(m, now, direction, block, size);
}

static void land(int now)
{
    for (int i = flight_count - 1; i >= 0; i--) {
        const flight f = flights[i];
        if (f.arrives > now)
            continue;
        flights[i] = flights[--flight_count];
        assert_works(
            ltea_bearers_receive(ends[!f.direction].bearers, f.bytes, f.size, NULL, &error));
        free(f.bytes);
    }
}

static bool all_done(void)
{
    return ends[0].finished && ends[1].finished &&
           ends[0].next_datagram == ends[1].datagrams_sent &&
           ends[1].next_datagram == ends[0].datagrams_sent &&
           ltea_bearers_acknowledged(ends[0].bearers) && ltea_bearers_acknowledged(ends[1].bearers);
}

/* Runs the link with full queues, and then without loss until all has arrived. Checks the counts,
 * and returns those of the downlink's receiver. */
static ltea_traffic run(link_model m)
{
    const int t_reordering = 3 * m.round_trip + 2;
    const int sn_bits = or_default(m.rlc_sn_bits, 10);
    start((ltea_rlc_am_config){2 * t_reordering, 16, 0, 1000, t_reordering, 5, false},
          (ltea_drb_config){3, 2, 12, {sn_bits, sn_bits, t_reordering}});
    for (int now = 0; !all_done(); now++) {
        assert_true(now < m.subframes + 30000);
        for (int d = 0; d < 2; d++) {
            end *e = &ends[d];
            e->longest_datagram = m.longest_datagram;
            e->longest_message = m.longest_message;
            ltea_bearers_tick(e->bearers, now);
            offer(&m, now, e);
            for (int block = 0; block < m.blocks; block++)
                transmit(&m, now, d);
        }
        land(now);
    }
    land(INT32_MAX);

    ltea_traffic traffic[2][2] = {0};
    for (int d = 0; d < 2; d++)
        ltea_bearers_add_traffic(ends[d].bearers, traffic[d]);
    for (int d = 0; d < 2; d++) {
        const ltea_traffic *sent = &traffic[d][d], *received = &traffic[!d][d];
        assert_int_equal(sent->datagrams, ends[d].datagrams_sent);
        assert_int_equal(sent->bytes, ends[d].bytes_sent);
        assert_int_equal(received->datagrams, ends[!d].datagrams_received);
        assert_int_equal(received->bytes, ends[!d].bytes_received);
        assert_int_equal(received->datagrams + received->lost, sent->datagrams);
        assert_true(ends[d].messages_sent > 20);
        assert_int_equal(ends[!d].messages_received, ends[d].messages_sent);
        assert_false(ltea_bearers_failed(ends[d].bearers));
    }
    return traffic[LTEA_UPLINK][LTEA_DOWNLINK];
}

TEST(delays_and_duplicates_lose_nothing)
{
    assert_int_equal(run((link_model){4000, 2, 1, 600, 300, 200, 8, 30, 0, 10, 0, 0, 0}).lost, 0);
    assert_int_equal(run((link_model){2000, 1, 1, 100, 40, 30, 8, 30, 0, 10, 0, 0, 5}).lost, 0);
}

TEST(under_loss_srb1_delivers_all_and_the_drb_counts_the_rest)
{
    assert_true(run((link_model){6000, 1, 1, 40, 30, 100, 8, 30, 30, 10, 0, 0, 0}).lost > 0);
    assert_true(run((link_model){2000, 2, 1, 3000, 8188, 8188, 8, 30, 20, 10, 0, 0, 0}).lost > 0);
    assert_true(run((link_model){2000, 1, 7, 200, 60, 60, 8, 30, 10, 10, 0, 0, 5}).lost > 0);
}

TEST(outages_of_any_length_corrupt_nothing)
{
    for (int length = 150; length < 900; length += 130) {
        const link_model m = {1200, 2, 50, 300, 400, 50, 8, 10, 0, 0, 100, 100 + length, 0};
        assert_true(run(m).lost > 0);
    }
}

TEST(the_window_holds_at_300_mbps_with_a_round_trip_of_48)
{
    link_model m = {700, 2, 18738, 18738, 2045, 50, 48, 20, 0, 0, 0, 0, 0};
    const ltea_traffic traffic = run(m);
    assert_int_equal(traffic.lost, 0);
    assert_true(traffic.bytes * 8 > 299000 * 700);

    m.longest_datagram = LTEA_MAX_DATAGRAM; /* these would need more SNs than there are */
    assert_int_equal(run(m).lost, 0);
    m = (link_model){300, 1, 32000, MAX_BLOCK, 1500, 50, 48, 20, 0, 0, 0, 0, 0};
    assert_int_equal(run(m).lost, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(delays_and_duplicates_lose_nothing),
        CASE(under_loss_srb1_delivers_all_and_the_drb_counts_the_rest),
        CASE(outages_of_any_length_corrupt_nothing),
        CASE(the_window_holds_at_300_mbps_with_a_round_trip_of_48),
    };
    return cmocka_run_group_tests(tests, create, destroy);
}
