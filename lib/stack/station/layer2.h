/* What both ends do alike with the bearers of a connection. */
#pragma once

#include "stack/bearers/bearers.h"
#include "stack/rrc/rrc.h"

enum { MAX_RRC_BYTES = 512 }; /* of a message that we write, without a cell's description */

/* Bearers whose queues suit a cell of `n_prb`, and the layers that are `sent` and `received`. */
ltea_bearers *ltea_bearers_for(ltea_direction sends, int n_prb, int sent, int received,
                               ltea_bearer_handlers handlers, ltea_error *error);

/* Sets up the bearers that `config` names, at the end that `sends` in that direction. SRB2 is
 * passed over, since only NAS uses it. Returns how many DRBs it set up, 0 or 1, or -1. */
int ltea_bearers_apply(ltea_bearers *bearers, ltea_direction sends,
                       const rrc_radio_resource_config_dedicated *config, ltea_error *error);

/* Ends a connection at subframe `now`: delivers what waited for an earlier block, resets the
 * bearers, and completes its `traffic`. The other end cannot see a gap after its last datagram, so
 * this end counts as lost all that it sent after the first `confirmed`. */
void ltea_bearers_close(ltea_bearers *bearers, ltea_direction sends, int64_t now,
                        uint64_t confirmed, ltea_traffic traffic[2]);

/* Packs `message`, and queues it on SRB1. */
bool ltea_bearers_send_rrc(ltea_bearers *bearers, const rrc_message *message, ltea_error *error);

/* Queues a user's datagram. `bearers` is NULL without a connection, and then it counts as dropped
 * in `traffic`. */
bool ltea_bearers_offer(ltea_bearers *bearers, const uint8_t *bytes, int size,
                        ltea_traffic *traffic, ltea_error *error);

/* The longest datagram that this would take, or 0. */
int ltea_bearers_longest(const ltea_bearers *bearers);
