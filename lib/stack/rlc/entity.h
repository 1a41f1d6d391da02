/* What the UM and AM entities share. They count SNs in 64 bits, which never wrap, so that the
 * standard's comparisons within a window become plain ones. */
#pragma once

#include <ltea/station.h>

enum { LTEA_RLC_MAX_SDU = LTEA_MAX_DATAGRAM + 5 }; /* the longest PDCP PDU, which is an SRB's */

/* The deadline of a timer that is not running. */
#define LTEA_TIMER_STOPPED INT64_MAX

/* Where a receiver delivers its SDUs. The bytes hold while `deliver` runs. */
typedef struct {
    void (*deliver)(void *context, const uint8_t *sdu, int size);
    void *context;
} ltea_rlc_sink;

/* What a transmitter could send now: at most so many bytes, with headers, in so many PDUs. */
typedef struct {
    int bytes, pdus;
} ltea_rlc_backlog;

/* The first count from `base` on that has this SN. The modulus is a power of two. */
static inline int64_t ltea_rlc_unwrap(int sn, int64_t base, int modulus)
{
    return base + ((sn - base) & (modulus - 1));
}

/* Joins the segments of an SDU. To drop the SDU that is under way, clear `size`. */
typedef struct {
    ltea_rlc_sink sink;
    int size;
    uint8_t bytes[LTEA_RLC_MAX_SDU];
} ltea_rlc_reassembly;

/* Takes the next bytes, at least one, and delivers the SDU if they end it. Returns false if they
 * were dropped, because the SDU has lost its start or is too long. */
bool ltea_rlc_reassemble(ltea_rlc_reassembly *reassembly, const uint8_t *bytes, int size,
                         bool starts_sdu, bool ends_sdu);
