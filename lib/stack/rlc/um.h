/* RLC's unacknowledged mode: a transmitting and a receiving entity. TS 36.322 5.1.2.
 * Sizes are in bytes, and `now` is in subframes. Configure an entity before its first use. */
#pragma once

#include "stack/rlc/config.h"
#include "stack/rlc/entity.h"

typedef struct ltea_rlc_um_tx ltea_rlc_um_tx;

ltea_rlc_um_tx *ltea_rlc_um_tx_create(int queue_bytes, ltea_error *error);

/* A reset empties the entity and keeps its configuration. Reset it when the SN length changes. */
void ltea_rlc_um_tx_reset(ltea_rlc_um_tx *tx);
void ltea_rlc_um_tx_configure(ltea_rlc_um_tx *tx, const ltea_rlc_um_config *config);

/* The longest SDU that can be queued now; 0 or less if none. */
int ltea_rlc_um_tx_room(const ltea_rlc_um_tx *tx);

/* Queues an SDU that is `header` and then `bytes`. Returns false if there is no room. */
bool ltea_rlc_um_tx_send(ltea_rlc_um_tx *tx, const uint8_t *header, int header_size,
                         const uint8_t *bytes, int size);

/* The SDUs that are not wholly sent, and the sum of their whole sizes. */
int ltea_rlc_um_tx_queued(const ltea_rlc_um_tx *tx);
int ltea_rlc_um_tx_queued_bytes(const ltea_rlc_um_tx *tx);

ltea_rlc_backlog ltea_rlc_um_tx_backlog(const ltea_rlc_um_tx *tx, int64_t now);

/* The size of the next PDU, at most `room`; 0 if there is none. The second also writes it. */
int ltea_rlc_um_tx_next_size(const ltea_rlc_um_tx *tx, int64_t now, int room);
int ltea_rlc_um_tx_write(ltea_rlc_um_tx *tx, int64_t now, uint8_t *pdu, int room);

typedef struct ltea_rlc_um_rx ltea_rlc_um_rx;

/* When the PDUs that wait for an earlier one fill `reordering_bytes`, that one is given up. */
ltea_rlc_um_rx *ltea_rlc_um_rx_create(int reordering_bytes, ltea_rlc_sink sink, ltea_error *error);

void ltea_rlc_um_rx_reset(ltea_rlc_um_rx *rx);
void ltea_rlc_um_rx_configure(ltea_rlc_um_rx *rx, const ltea_rlc_um_config *config);

/* Both may deliver SDUs. Only a malformed PDU fails; a duplicate or a late one is just dropped. */
bool ltea_rlc_um_rx_receive(ltea_rlc_um_rx *rx, int64_t now, const uint8_t *pdu, int size,
                            ltea_error *error);
void ltea_rlc_um_rx_tick(ltea_rlc_um_rx *rx, int64_t now);
