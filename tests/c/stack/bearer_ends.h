/* The bearers of both ends, which check every message and datagram that they deliver. */
#ifndef BEARER_ENDS_H
#define BEARER_ENDS_H

#include "../support.h"
#include "base/base.h"
#include "stack/bearers/bearers.h"

enum { MAX_BLOCK = 37476, SERIAL_BYTES = 3 };

/* One end, with what it has sent and what it has received. */
typedef struct {
    ltea_bearers *bearers;
    int longest_datagram, longest_message;
    int datagrams_sent, messages_sent;
    bool finished; /* it has queued its last datagram, which shows any gap before it */
    uint64_t bytes_sent, bytes_received;
    int next_datagram, datagrams_received, messages_received;
} end;

static end ends[2]; /* by the direction in which each sends */
static uint8_t noise[1 << 14];

/* The size and the bytes follow from the serial number, which comes first. */
static inline int make_payload(int serial, int longest, uint8_t *bytes)
{
    const unsigned hash = (serial + 1U) * 2654435761U >> 8;
    const int size = SERIAL_BYTES + (int)(hash % (longest - SERIAL_BYTES + 1));
    memcpy(bytes, noise + hash % 8000, size);
    for (int i = 0; i < SERIAL_BYTES; i++)
        bytes[i] = serial >> 8 * i & 0xFF;
    return size;
}

static inline int checked_serial(const uint8_t *bytes, int size, int longest)
{
    uint8_t expected[LTEA_MAX_DATAGRAM];
    assert_true(size >= SERIAL_BYTES);
    const int serial = bytes[0] | bytes[1] << 8 | bytes[2] << 16;
    assert_int_equal(size, make_payload(serial, longest, expected));
    assert_true(memcmp(bytes, expected, size) == 0);
    return serial;
}

static inline void take_message(void *context, int srb, const uint8_t *bytes, int size)
{
    end *e = context;
    assert_int_equal(srb, 1);
    assert_int_equal(checked_serial(bytes, size, e->longest_message), e->messages_received++);
}

static inline void take_datagram(void *context, const uint8_t *bytes, int size)
{
    end *e = context;
    const int serial = checked_serial(bytes, size, e->longest_datagram);
    assert_true(serial >= e->next_datagram);
    e->next_datagram = serial + 1;
    e->datagrams_received++;
    e->bytes_received += size;
}

static inline void send_datagram(end *e)
{
    uint8_t bytes[LTEA_MAX_DATAGRAM];
    const int size = make_payload(e->datagrams_sent++, e->longest_datagram, bytes);
    assert_works(ltea_bearers_send_datagram(e->bearers, bytes, size, &error));
    e->bytes_sent += size;
}

static inline void send_message(end *e)
{
    uint8_t bytes[LTEA_MAX_DATAGRAM];
    const int size = make_payload(e->messages_sent, e->longest_message, bytes);
    e->messages_sent += ltea_bearers_send_message(e->bearers, 1, bytes, size, NULL);
}

static inline int create(void **state)
{
    memcpy(noise, random_bytes(sizeof noise), sizeof noise);
    for (int d = 0; d < 2; d++) {
        const ltea_bearer_handlers handlers = {take_message, take_datagram, &ends[d]};
        ends[d].bearers = ltea_bearers_create(d, 200000, 200 * MAX_BLOCK, handlers, NULL);
    }
    return release_buffers(state) || !ends[0].bearers || !ends[1].bearers;
}

static inline int destroy(void **state)
{
    (void)state;
    ltea_free(ends[0].bearers);
    ltea_free(ends[1].bearers);
    return 0;
}

/* Every test uses the same two objects, so that all of them try the reset. */
static inline void start(ltea_rlc_am_config srb1, ltea_drb_config drb)
{
    for (int d = 0; d < 2; d++) {
        ends[d] = (end){ends[d].bearers, .longest_datagram = 1500, .longest_message = 100};
        ltea_bearers_reset(ends[d].bearers);
        ltea_bearers_tick(ends[d].bearers, 0);
        ltea_bearers_add_traffic(ends[d].bearers, (ltea_traffic[2]){0});
        assert_works(ltea_bearers_set_srb1(ends[d].bearers, &srb1, &error));
        assert_works(ltea_bearers_set_drb(ends[d].bearers, &drb, &error));
    }
}

#endif
