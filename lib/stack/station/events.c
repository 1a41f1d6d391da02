#include "stack/station/events.h"

#include <stdarg.h>
#include <stdio.h>

void ltea_notify(const ltea_events *events, ltea_event event)
{
    event.cell = events->cell;
    if (events->handler)
        events->handler(events->context, &event);
}

void ltea_notice(const ltea_events *events, int64_t tti, int rnti, const char *format, ...)
{
    char text[2 * sizeof(ltea_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ltea_notify(events, (ltea_event){LTEA_EVENT_NOTICE, tti, rnti, .text = text});
}

void ltea_notify_pdu(const ltea_events *events, int64_t tti, int rnti, ltea_direction direction,
                     const uint8_t *bytes, int size)
{
    ltea_notify(events, (ltea_event){LTEA_EVENT_MAC_PDU, tti, rnti, .bytes = bytes, .size = size,
                                     .direction = direction});
}

void ltea_traffic_count_grant(ltea_traffic *traffic, int layers, int mcs, bool multi_user)
{
    traffic->grants++;
    traffic->layers += layers;
    traffic->mcs += mcs;
    traffic->mu_grants += multi_user;
}

void ltea_traffic_add(ltea_traffic sum[2], const ltea_traffic more[2])
{
    for (int d = 0; d < 2; d++) {
        sum[d].bytes += more[d].bytes;
        sum[d].datagrams += more[d].datagrams;
        sum[d].dropped += more[d].dropped;
        sum[d].lost += more[d].lost;
        sum[d].block_bits += more[d].block_bits;
        sum[d].grants += more[d].grants;
        sum[d].layers += more[d].layers;
        sum[d].mcs += more[d].mcs;
        sum[d].blocks += more[d].blocks;
        sum[d].block_errors += more[d].block_errors;
        sum[d].mu_grants += more[d].mu_grants;
    }
}
