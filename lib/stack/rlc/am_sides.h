/* The transmitting and the receiving side of an AM entity, which am.c joins. The functions do for
 * one side what those of am.h do for both. `config` must outlive the side. */
#pragma once

#include "stack/rlc/config.h"
#include "stack/rlc/entity.h"
#include "stack/rlc/pdu.h"

typedef struct ltea_rlc_am_tx ltea_rlc_am_tx;

ltea_rlc_am_tx *ltea_rlc_am_tx_create(const ltea_rlc_am_config *config, ltea_error *error);
void ltea_rlc_am_tx_reset(ltea_rlc_am_tx *tx);
bool ltea_rlc_am_tx_send(ltea_rlc_am_tx *tx, const uint8_t *sdu, int size);
ltea_rlc_backlog ltea_rlc_am_tx_backlog(const ltea_rlc_am_tx *tx);
int ltea_rlc_am_tx_write(ltea_rlc_am_tx *tx, int64_t now, uint8_t *pdu, int room);
bool ltea_rlc_am_tx_take_status(ltea_rlc_am_tx *tx, int64_t now, const ltea_rlc_status *status,
                                ltea_error *error);
void ltea_rlc_am_tx_tick(ltea_rlc_am_tx *tx, int64_t now);
bool ltea_rlc_am_tx_acknowledged(const ltea_rlc_am_tx *tx);
bool ltea_rlc_am_tx_failed(const ltea_rlc_am_tx *tx);

typedef struct ltea_rlc_am_rx ltea_rlc_am_rx;

ltea_rlc_am_rx *ltea_rlc_am_rx_create(const ltea_rlc_am_config *config, ltea_rlc_sink sink,
                                      ltea_error *error);
void ltea_rlc_am_rx_reset(ltea_rlc_am_rx *rx);
bool ltea_rlc_am_rx_receive(ltea_rlc_am_rx *rx, int64_t now, const ltea_rlc_data *pdu,
                            ltea_error *error);
void ltea_rlc_am_rx_tick(ltea_rlc_am_rx *rx, int64_t now);

/* Returns whether a status report is due and can be made to fit in `room` bytes. */
bool ltea_rlc_am_rx_make_status(const ltea_rlc_am_rx *rx, int64_t now, int room,
                                ltea_rlc_status *status);
void ltea_rlc_am_rx_status_sent(ltea_rlc_am_rx *rx, int64_t now);
