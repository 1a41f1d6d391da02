/* A network whose samples are recorded beside one end, and then given to a monitor. What the ends
 * say of their own blocks is the truth. */
#pragma once

#include "../support.h"
#include "base/base.h"
#include "network.h"
#include "stack/monitor/monitor.h"

enum { FIRST_RNTI = 61, MOST_BLOCKS = 8192, MONITOR_EVENTS = 64 };

typedef struct {
    ltea_direction direction;
    int rnti, tti;
    uint64_t digest;
} known_block;

typedef struct {
    int count;
    known_block all[MOST_BLOCKS];
} block_list;

static struct {
    int end, antennas[2]; /* the last and the next are by direction */
    ltea_recording streams[2];
    int64_t capacity;
    double rate;
    block_list sent, decoded; /* by the ends */
} recorded;

static struct {
    int events[MONITOR_EVENTS];
    block_list blocks;
    int combined[2], acks, requests, reports, ranks, msg3;
    int preamble, answered, timing_advance;
    double delay, frequency;
    char notes[1024], messages[2048];
} found;

static inline void add_block(block_list *list, known_block block, const uint8_t *bytes, int size)
{
    block.digest = size;
    for (int i = 0; i < size; i++)
        block.digest = block.digest * 1099511628211U + bytes[i];
    assert_true(list->count < MOST_BLOCKS);
    list->all[list->count++] = block;
}

static inline void watch_end(int end, const ltea_event *e)
{
    const bool sends = (end == LTEA_AIR_ENB) == (e->direction == LTEA_DOWNLINK);
    if (e->type == LTEA_EVENT_MAC_PDU)
        add_block(sends ? &recorded.sent : &recorded.decoded,
                  (known_block){e->direction, e->rnti, (int)e->tti, 0}, e->bytes, e->size);
}

static inline void tap_end(int end, bool sent, const ltea_cf *const *samples, int count)
{
    const int direction = (end == LTEA_AIR_ENB) == sent ? LTEA_DOWNLINK : LTEA_UPLINK;
    ltea_recording *stream = &recorded.streams[direction];
    if (end != recorded.end)
        return;
    assert_true(stream->count + count <= recorded.capacity);
    for (int i = 0; i < recorded.antennas[direction]; i++)
        memcpy((ltea_cf *)stream->antenna[i] + stream->count, samples[i], count * sizeof(ltea_cf));
    stream->count += count;
}

static inline int free_recording(void **state __attribute__((unused)))
{
    for (int i = 0; i < 2 * LTEA_MAX_ANTENNAS; i++)
        free((void *)recorded.streams[i % 2].antenna[i / 2]);
    memset(&recorded, 0, sizeof recorded);
    return 0;
}

/* Records up to `ms` of a network that has not run yet, beside that `end`. */
static inline void start_recording(network *n, int end, int ms)
{
    const ltea_air_config *air = &n->air_config;
    const bool enb = end == LTEA_AIR_ENB;
    free_recording(NULL);
    recorded.end = end;
    recorded.rate = air->rate;
    recorded.capacity = (int64_t)(air->rate / 1000 * (ms + 40));
    recorded.antennas[LTEA_DOWNLINK] =
        enb ? air->tx_antennas : or_default(air->ue[end].rx_antennas, 1);
    recorded.antennas[LTEA_UPLINK] =
        enb ? air->rx_antennas : or_default(air->ue[end].tx_antennas, 1);
    for (int i = 0; i < 2 * LTEA_MAX_ANTENNAS; i++) {
        if (i / 2 < recorded.antennas[i % 2])
            recorded.streams[i % 2].antenna[i / 2] = calloc(recorded.capacity, sizeof(ltea_cf));
    }
    n->watch = watch_end;
    n->tap = tap_end;
}

static inline void append_text(char *to, size_t size, const char *text)
{
    snprintf(to + strlen(to), size - strlen(to), "%s;", text);
}

static inline void on_finding(void *context __attribute__((unused)), const ltea_monitor_event *e)
{
    found.events[e->type]++;
    if (e->block.crc_ok && e->type != LTEA_MONITOR_RAR) {
        add_block(&found.blocks, (known_block){e->direction, e->rnti, e->tti, 0}, e->block.bytes,
                  e->block.size);
        found.combined[e->direction] += e->block.transmission > 1;
    }
    if (e->uplink && e->uplink->heard) {
        found.acks += e->block.codeword == 0 ? e->uplink->ack_bits : 0;
        found.requests += e->uplink->sr;
        found.reports += e->uplink->report != NULL;
        found.ranks += e->uplink->rank > 0;
        found.msg3 += e->uplink->msg3;
        found.delay = e->uplink->delay;
        found.frequency = e->uplink->frequency;
    }
    if (e->preamble)
        found.preamble = e->preamble->preamble;
    if (e->response) {
        found.answered = e->response->preamble;
        found.timing_advance = e->response->timing_advance;
    }
    if (e->type == LTEA_MONITOR_RRC)
        append_text(found.messages, sizeof found.messages, e->text ? e->text : "ciphered");
    else if (e->text)
        append_text(found.notes, sizeof found.notes, e->text);
}

/* Runs a monitor over the recording from `from_ms` on. It gets no more of the uplink than it asks
 * for. */
static inline void run_monitor(const ltea_ue_config *ues, int users, int from_ms)
{
    const ltea_recording *downlink = &recorded.streams[LTEA_DOWNLINK];
    const ltea_monitor_config config = {.rate = recorded.rate,
                                        .antennas = recorded.antennas[LTEA_DOWNLINK],
                                        .uplink_antennas = recorded.antennas[LTEA_UPLINK],
                                        .ues = ues,
                                        .users = users,
                                        .handler = on_finding};
    const int64_t ms = (int64_t)(config.rate / 1000);
    ltea_found_cell cells[LTEA_MAX_FOUND_CELLS];
    ltea_cell_search *search = ltea_cell_search_create(config.rate, config.antennas, &error);
    assert_works(search && ltea_cell_search_set_reach(search, 20e3, &error));
    assert_true(ltea_cell_search_run(search, downlink, from_ms * ms, 22 * ms, cells, &error) > 0);
    ltea_cell_search_destroy(search);
    memset(&found, 0, sizeof found);
    ltea_monitor *m = ltea_monitor_create(&config, cells, downlink, &error);
    assert_works(m);
    const ltea_recording *whole = &recorded.streams[LTEA_UPLINK];
    ltea_recording uplink = *whole;
    while (ltea_follower_has_slot(ltea_monitor_follower(m), downlink->count - ms)) {
        const int64_t first = ltea_monitor_first_sample(m), end = ltea_monitor_end_sample(m);
        uplink.first = first > 0 ? first : 0;
        uplink.count = (end < whole->count ? end : whole->count) - uplink.first;
        for (int i = 0; i < config.uplink_antennas; i++)
            uplink.antenna[i] = whole->antenna[i] + uplink.first;
        ltea_followed_subframe step;
        assert_works(ltea_monitor_next(m, downlink, &uplink, &step, &error));
        assert_true(step.locked);
    }
    ltea_monitor_flush(m, &uplink);
    ltea_free(m);
}

static inline bool has_block(const block_list *list, const known_block *block)
{
    for (const known_block *b = list->all; b < list->all + list->count; b++) {
        if (b->direction == block->direction && b->digest == block->digest)
            return true;
    }
    return false;
}

/* Fails if the monitor has a block that was not sent. Returns how many of those it lacks that the
 * other end decoded for `rnti` in subframes `from` to `to`, of which there must be some. */
static inline int missed_blocks(ltea_direction direction, int rnti, int from, int to)
{
    int wanted = 0, missed = 0;
    for (int i = 0; i < found.blocks.count; i++) {
        const known_block *b = &found.blocks.all[i];
        assert_true(b->rnti == LTEA_SI_RNTI || has_block(&recorded.sent, b));
    }
    for (int i = 0; i < recorded.decoded.count; i++) {
        const known_block *b = &recorded.decoded.all[i];
        if (b->direction == direction && b->rnti == rnti && b->tti >= from && b->tti < to) {
            wanted++;
            missed += !has_block(&found.blocks, b);
        }
    }
    assert_true(wanted >= 10);
    return missed;
}
