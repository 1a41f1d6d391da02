/* A base station and its UEs, joined by the air and by nothing else, with numbered datagrams. */
#pragma once

#include <ltea/air.h>
#include <ltea/enb.h>
#include <ltea/ue.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK = 4096, EVENT_TYPES = LTEA_EVENT_NOTICE + 1 };

/* The datagrams of one UE in one direction. Each holds its number, from which the rest follows. */
typedef struct {
    uint32_t sent, next; /* the numbers to send, and the least that may still come */
    int delivered, wrong;
    int last_ms;  /* of a delivery */
    long bytes;   /* delivered */
    int interval; /* ms between two; 0 sends none, and -1 all that fit */
} flow;

typedef struct network network;

typedef struct {
    network *of;
    int index; /* or LTEA_AIR_ENB */
    int events[EVENT_TYPES];
    ltea_event last[EVENT_TYPES]; /* without their pointers */
    int last_ms[EVENT_TYPES];
    ltea_cf *pending; /* received samples that it has not taken yet */
    int first, count;
} station;

struct network {
    ltea_enb_config enb_config;
    ltea_ue_settings ue_settings[LTEA_MAX_UES];
    ltea_air_config air_config;
    bool verbose;
    /* If set, it is told of each new downlink block that the base station sends. */
    void (*overhear)(const network *n, const ltea_event *block);
    /* If set, they are told of every end's events, and of the samples that it takes or has `sent`.
     */
    void (*watch)(int end, const ltea_event *event);
    void (*tap)(int end, bool sent, const ltea_cf *const *samples, int count);

    ltea_air *air;
    ltea_enb *enb;
    ltea_ue *ues[LTEA_MAX_UES];
    station stations[1 + LTEA_MAX_UES]; /* the base station first */
    int ports[LTEA_MAX_UES];            /* the data port of each UE, or -1 */
    flow flows[LTEA_MAX_UES][2];        /* by UE and direction */
    ltea_cf *scratch;
    int ms;
    ltea_ue_schemes told[LTEA_MAX_UES]; /* to each UE, at its last LTEA_EVENT_CONFIG */
};

static inline int datagram_of(int ue, uint32_t number, uint8_t *bytes)
{
    const int size = 5 + (int)(number * 2654435761U % 1400);
    memcpy(bytes, &number, sizeof number);
    for (int i = 4; i < size; i++)
        bytes[i] = (uint8_t)(ue + 7 * (i - 4) * number);
    return size;
}

static inline void check_datagram(network *n, int ue, ltea_direction direction,
                                  const ltea_event *event)
{
    flow *f = &n->flows[ue][direction];
    uint8_t expected[1500];
    uint32_t number = 0;
    memcpy(&number, event->bytes, event->size < 4 ? 0 : sizeof number);
    f->wrong += number < f->next || event->size != datagram_of(ue, number, expected) ||
                memcmp(expected, event->bytes, event->size) != 0;
    f->next = number + 1;
    f->delivered++;
    f->bytes += event->size;
    f->last_ms = n->ms;
}

static inline void on_event(void *context, const ltea_event *event)
{
    static const char *const NAMES[] = {"cell",     "connected", "config", "released",
                                        "rejected", NULL,        NULL,     "notice"};
    station *s = context;
    network *n = s->of;
    s->events[event->type]++;
    s->last[event->type] = *event;
    s->last_ms[event->type] = n->ms;
    if (n->verbose && NAMES[event->type])
        printf("%5d ms  %2d  rnti %d  %s  %s\n", n->ms, s->index, event->rnti, NAMES[event->type],
               event->text ? event->text : "");
    if (n->watch)
        n->watch(s->index, event);
    if (event->type == LTEA_EVENT_CONFIG)
        n->told[s->index] = *event->schemes;
    if (event->type == LTEA_EVENT_MAC_PDU && s->index < 0 && event->direction == LTEA_DOWNLINK &&
        n->overhear)
        n->overhear(n, event);
    if (event->type == LTEA_EVENT_DATAGRAM && s->index >= 0)
        check_datagram(n, s->index, LTEA_DOWNLINK, event);
    else if (event->type == LTEA_EVENT_DATAGRAM)
        check_datagram(n, event->bytes[4] % LTEA_MAX_UES, LTEA_UPLINK, event);
    for (int ue = 0; s->index < 0 && event->type == LTEA_EVENT_CONNECTED && ue < LTEA_MAX_UES;
         ue++) {
        if (n->stations[1 + ue].last[LTEA_EVENT_CONNECTED].rnti == event->rnti)
            n->ports[ue] = event->port;
    }
}

static inline void *made(void *object, const ltea_error *cause)
{
    if (!object) {
        fprintf(stderr, "%s\n", cause->message);
        abort();
    }
    return object;
}

static inline void stop_end(network *n, int end)
{
    ltea_air_leave(n->air, end);
    if (end == LTEA_AIR_ENB) {
        ltea_enb_destroy(n->enb);
        n->enb = NULL;
    } else {
        ltea_ue_destroy(n->ues[end]);
        n->ues[end] = NULL;
    }
}

static inline void start_end(network *n, int end)
{
    ltea_error cause;
    station *s = &n->stations[1 + end];
    s->count = 0;
    if (end == LTEA_AIR_ENB) {
        n->enb_config.handler = on_event;
        n->enb_config.context = s;
        n->enb = made(ltea_enb_create(&n->enb_config, &cause), &cause);
    } else {
        n->ue_settings[end].handler = on_event;
        n->ue_settings[end].context = s;
        n->ues[end] = made(ltea_ue_create(&n->ue_settings[end], &cause), &cause);
    }
}

static inline void restart_end(network *n, int end)
{
    start_end(n, end);
    ltea_air_join(n->air, end);
}

/* Takes the antennas of each UE from `air`, and its other settings from `ue`. */
static inline network *network_create(ltea_enb_config enb, ltea_ue_settings ue, ltea_air_config air)
{
    ltea_error cause;
    network *n = calloc(1, sizeof *n);
    n->enb_config = enb;
    n->scratch = calloc(LTEA_MAX_ANTENNAS * CHUNK, sizeof(ltea_cf));
    for (int i = 0; i <= LTEA_MAX_UES; i++)
        n->stations[i] =
            (station){n, i - 1, .pending = calloc(LTEA_MAX_ANTENNAS * CHUNK, sizeof(ltea_cf))};
    start_end(n, LTEA_AIR_ENB);
    const ltea_enb_config *full = ltea_enb_config_of(n->enb);
    air.n_prb = full->n_prb;
    air.rate = ue.rate = full->rate;
    air.tx_antennas = full->tx_antennas;
    air.rx_antennas = full->rx_antennas;
    air.ues = air.ues ? air.ues : 1;
    n->air_config = air;
    n->air = made(ltea_air_create(&air, &cause), &cause);
    for (int i = 0; i < air.ues; i++) {
        n->ports[i] = -1;
        n->ue_settings[i] = ue;
        n->ue_settings[i].identity = ue.identity + i;
        n->ue_settings[i].tx_antennas = air.ue[i].tx_antennas;
        n->ue_settings[i].rx_antennas = air.ue[i].rx_antennas;
        start_end(n, i);
    }
    return n;
}

static inline void network_destroy(network *n)
{
    ltea_enb_destroy(n->enb);
    for (int i = 0; i < LTEA_MAX_UES; i++)
        ltea_ue_destroy(n->ues[i]);
    for (int i = 0; i <= LTEA_MAX_UES; i++)
        free(n->stations[i].pending);
    ltea_air_destroy(n->air);
    free(n->scratch);
    free(n);
}

/* Gives an end up to `most` samples, and the air what it then sends. Returns how many it took. */
static inline int serve(network *n, int end, int most)
{
    station *s = &n->stations[1 + end];
    ltea_cf *out[LTEA_MAX_ANTENNAS], *in[LTEA_MAX_ANTENNAS];
    for (int a = 0; a < LTEA_MAX_ANTENNAS; a++) {
        out[a] = n->scratch + a * CHUNK;
        in[a] = s->pending + a * CHUNK + (s->count ? s->first : 0);
    }
    if (s->count == 0) {
        s->first = 0;
        s->count = ltea_air_get(n->air, end, in, most < CHUNK ? most : CHUNK);
    }
    const ltea_cf *const *given = (const ltea_cf *const *)in;
    const int taken = end < 0 ? ltea_enb_receive(n->enb, given, s->count)
                              : ltea_ue_receive(n->ues[end], given, s->count);
    if (n->tap)
        n->tap(end, false, given, taken);
    s->first += taken;
    s->count -= taken;
    for (int count; (count = end < 0 ? ltea_enb_transmit(n->enb, out, CHUNK)
                                     : ltea_ue_transmit(n->ues[end], out, CHUNK));) {
        if (n->tap)
            n->tap(end, true, (const ltea_cf *const *)out, count);
        if (ltea_air_put(n->air, end, (const ltea_cf *const *)out, count) != count)
            abort();
    }
    return taken;
}

static inline void offer_datagrams(network *n, int ue, ltea_direction direction)
{
    flow *f = &n->flows[ue][direction];
    const bool down = direction == LTEA_DOWNLINK;
    uint8_t bytes[1500];
    if (f->interval == 0 || n->ms % f->interval != 0 || (down ? !n->enb : !n->ues[ue]))
        return;
    do {
        const int size = datagram_of(ue, f->sent, bytes);
        if (size > (down ? ltea_enb_room(n->enb, n->ports[ue]) : ltea_ue_room(n->ues[ue])))
            return;
        f->sent += down ? ltea_enb_send(n->enb, n->ports[ue], bytes, size, NULL)
                        : ltea_ue_send(n->ues[ue], bytes, size, NULL);
    } while (f->interval < 0);
}

/* Each end is given a little over a millisecond in a step, so that none falls behind for good. */
static inline void run_ms(network *n, int ms)
{
    const int subframe = (int)(n->air_config.rate / 1000);
    for (const int end_ms = n->ms + ms; n->ms < end_ms; n->ms++) {
        for (int ue = 0; ue < n->air_config.ues; ue++) {
            offer_datagrams(n, ue, LTEA_DOWNLINK);
            offer_datagrams(n, ue, LTEA_UPLINK);
        }
        for (int end = LTEA_AIR_ENB; end < n->air_config.ues; end++) {
            int left = end < 0 ? subframe : subframe + 1;
            for (int tries = 0; left > 0 && tries < 16 && (end < 0 ? !!n->enb : !!n->ues[end]);
                 tries++)
                left -= serve(n, end, left);
        }
    }
}

static inline int connections(const network *n)
{
    return ltea_enb_status(n->enb).connections;
}

/* Runs until so many UEs are connected. Returns the time that this took, or -1 after `most` ms. */
static inline int await_connections(network *n, int count, int most)
{
    for (int ms = 0; ms <= most; ms++) {
        if (connections(n) == count)
            return ms;
        run_ms(n, 1);
    }
    return -1;
}

static inline void set_flows(network *n, int interval)
{
    for (int ue = 0; ue < n->air_config.ues; ue++)
        n->flows[ue][0].interval = n->flows[ue][1].interval = interval;
}
