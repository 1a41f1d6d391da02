/* How both ends tell their user what happens. */
#pragma once

#include <ltea/station.h>

typedef struct {
    ltea_event_handler *handler;
    void *context;
    const ltea_cell *cell; /* for every event, or NULL */
} ltea_events;

void ltea_notify(const ltea_events *events, ltea_event event);

/* An LTEA_EVENT_NOTICE, whose text is made as by printf. */
void ltea_notice(const ltea_events *events, int64_t tti, int rnti, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

void ltea_notify_pdu(const ltea_events *events, int64_t tti, int rnti, ltea_direction direction,
                     const uint8_t *bytes, int size);

/* Counts a grant that has a new transport block. */
void ltea_traffic_count_grant(ltea_traffic *traffic, int layers, int mcs, bool multi_user);

/* Adds both directions of `more` to `sum`. */
void ltea_traffic_add(ltea_traffic sum[2], const ltea_traffic more[2]);
