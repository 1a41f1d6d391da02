/* Layer 2 of one connection, at either end: SRB0 (transparent), SRB1 (PDCP on RLC AM) and one DRB
 * (PDCP on RLC UM), multiplexed into transport blocks in that order of priority.
 * Sizes are in bytes, and times in subframes. */
#pragma once

#include "stack/mac/pdu.h"
#include "stack/rlc/config.h"

#include <ltea/station.h>

typedef struct ltea_bearers ltea_bearers;

/* The bytes hold while a handler runs. It may queue and ask for anything, and `message` may set up
 * bearers. Neither may call reset, tick or receive. Either can be NULL. */
typedef struct {
    void (*message)(void *context, int srb, const uint8_t *bytes, int size); /* of RRC */
    void (*datagram)(void *context, const uint8_t *bytes, int size);
    void *context;
} ltea_bearer_handlers;

typedef struct {
    int lcid;         /* 3 to 10 */
    int group;        /* the logical channel group, 0 to 3. The SRBs are in group 0. */
    int pdcp_sn_bits; /* 7 or 12 */
    ltea_rlc_um_config rlc;
} ltea_drb_config;

/* sends        LTEA_DOWNLINK at the base station, and LTEA_UPLINK at the UE
 * queue_bytes  of the datagrams that can wait to be sent, raised to hold the longest one
 * reordering_bytes  of the received PDUs that can wait for an earlier one. When it is full, the
 *              earliest gap is given up. t-Reordering at the peak rate is enough.
 * It starts with SRB0 alone. Free it with ltea_free, or make it a part. */
ltea_bearers *ltea_bearers_create(ltea_direction sends, int queue_bytes, int reordering_bytes,
                                  ltea_bearer_handlers handlers, ltea_error *error);

/* Back to SRB0 alone, with nothing queued. The datagrams that waited count as dropped. */
void ltea_bearers_reset(ltea_bearers *bearers);

/* Each sets its bearer up. If it is up already, it keeps its state and takes the new values;
 * a DRB whose SN lengths change starts afresh. */
bool ltea_bearers_set_srb1(ltea_bearers *bearers, const ltea_rlc_am_config *config,
                           ltea_error *error);
bool ltea_bearers_set_drb(ltea_bearers *bearers, const ltea_drb_config *config, ltea_error *error);

/* Call it in each subframe. It runs the timers, which may deliver datagrams. The other functions
 * take the last `now` as their time. */
void ltea_bearers_tick(ltea_bearers *bearers, int64_t now);

/* Queues an RRC message on SRB 0 or 1. Fails if the bearer is not up or has no room. */
bool ltea_bearers_send_message(ltea_bearers *bearers, int srb, const uint8_t *bytes, int size,
                               ltea_error *error);

/* Queues 1 to LTEA_MAX_DATAGRAM bytes. One that is refused, also for want of a DRB, counts as
 * dropped. */
bool ltea_bearers_send_datagram(ltea_bearers *bearers, const uint8_t *bytes, int size,
                                ltea_error *error);

/* The longest datagram that would be taken now, or 0. */
int ltea_bearers_room(const ltea_bearers *bearers);

/* What could be sent now, with status PDUs, retransmissions and the headers of PDCP, RLC and MAC:
 * a block of the returned size takes it all. `by_group` may be NULL. */
int ltea_bearers_waiting(const ltea_bearers *bearers, int by_group[LTEA_LCGS]);

/* What went into a block. */
typedef struct {
    bool useful;   /* it holds more than padding and a padding BSR */
    int sdus;      /* of all logical channels */
    bool has_ccch; /* a message of SRB0, which is sent whole or waits for a larger block */
    /* A triggered BSR is done with: the block holds a short or a long one, or nothing is left. */
    bool reported;
} ltea_block_contents;

/* Writes all `size` bytes of a new transport block.
 * control      the elements to put first, or NULL. Its BSR is ignored.
 * regular_bsr  in the uplink, a regular or a periodic BSR has been triggered. Without it, a padding
 *              BSR is added where there is room. Either tells what is left after this block.
 * contents     may be NULL
 * Fails, and takes nothing from the queues, if `control` is invalid or does not fit. */
bool ltea_bearers_fill(ltea_bearers *bearers, const ltea_mac_control *control, bool regular_bsr,
                       uint8_t *block, int size, ltea_block_contents *contents, ltea_error *error);

/* Takes a decoded block, sets `control` (which may be NULL) and then calls the handlers.
 * Returns false, with the cause, if the block or a part of it was discarded as malformed or as
 * being for a bearer that is not up. The other parts have then been handled, and `control` holds.
 */
bool ltea_bearers_receive(ltea_bearers *bearers, const uint8_t *block, int size,
                          ltea_mac_control *control, ltea_error *error);

/* Whether the other end has acknowledged every message that was queued on SRB1. */
bool ltea_bearers_acknowledged(const ltea_bearers *bearers);

/* Whether SRB1 has reached maxRetxThreshold, which is a radio link failure. It holds until reset.
 */
bool ltea_bearers_failed(const ltea_bearers *bearers);

/* Adds what has happened since the last call to `bytes`, `datagrams`, `dropped` and `lost` of
 * traffic[direction]. A reset does not clear these counts. A datagram counts as sent when its last
 * byte is in a block. */
void ltea_bearers_add_traffic(ltea_bearers *bearers, ltea_traffic traffic[2]);
