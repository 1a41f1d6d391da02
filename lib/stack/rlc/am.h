/* RLC's acknowledged mode, sized for a signalling bearer. TS 36.322 5.1.3 and 5.2.
 * Sizes are in bytes, and `now` is in subframes. Configure an entity before its first use. */
#pragma once

#include "stack/rlc/config.h"
#include "stack/rlc/entity.h"

typedef struct ltea_rlc_am ltea_rlc_am;

ltea_rlc_am *ltea_rlc_am_create(ltea_rlc_sink sink, ltea_error *error);

/* A reset empties the entity and keeps its configuration. A new configuration keeps the state. */
void ltea_rlc_am_reset(ltea_rlc_am *am);
void ltea_rlc_am_configure(ltea_rlc_am *am, const ltea_rlc_am_config *config);

/* Queues an SDU of 1 to LTEA_RLC_MAX_SDU bytes. Returns false if there is no room: 32 kB can be
 * unacknowledged. */
bool ltea_rlc_am_send(ltea_rlc_am *am, const uint8_t *sdu, int size);

ltea_rlc_backlog ltea_rlc_am_backlog(const ltea_rlc_am *am, int64_t now);

/* Writes the next PDU, of at most `room` bytes, and returns its size, or 0 if there is none.
 * A status report comes first, then retransmissions, and then new data. */
int ltea_rlc_am_write(ltea_rlc_am *am, int64_t now, uint8_t *pdu, int room);

/* May deliver SDUs. Fails if the PDU is malformed, or is at odds with what was sent or received. */
bool ltea_rlc_am_receive(ltea_rlc_am *am, int64_t now, const uint8_t *pdu, int size,
                         ltea_error *error);

void ltea_rlc_am_tick(ltea_rlc_am *am, int64_t now);

/* Whether every SDU has been acknowledged, and whether a PDU has reached maxRetxThreshold. */
bool ltea_rlc_am_acknowledged(const ltea_rlc_am *am);
bool ltea_rlc_am_failed(const ltea_rlc_am *am);
