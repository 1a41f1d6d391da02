/* The channel of a PSS or an SSS. They may be sent on any antenna, so CRS does not tell it. */
#pragma once

#include <ltea/sequence.h>

enum { DELAY_POINTS = 256 }; /* over a symbol: half samples at 1.92 Msps */

typedef struct ltea_sync_paths ltea_sync_paths;

/* Free it with ltea_free. */
ltea_sync_paths *ltea_sync_paths_create(ltea_error *error);

/* Keeps of `channel` only its paths: one with about no delay, and those that stand out of the
 * noise. channel  the received values over the sent ones, LTEA_SYNC_LENGTH of them most     paths
 * that are taken */
void ltea_sync_paths_smooth(ltea_sync_paths *paths, ltea_cf *channel, int most);
