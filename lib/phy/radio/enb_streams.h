/* The base station's two streams at the radio's rate (station.h), as subframes at the cell's.
 *
 * Subframe tti starts at tti ms in both. The downlink begins with the HARQ delay's subframes of
 * zeros, so the caller answers each uplink subframe that it takes with the downlink subframe that
 * lies the HARQ delay later. Subframes have the scale of ltea_ofdm: unit-power REs that are sent at
 * the default back-off, through a gain of 1, are received as such. */
#pragma once

#include <ltea/cell.h>

typedef struct ltea_enb_streams ltea_enb_streams;

/* Free it with ltea_free. A `rate` of 0 is the cell's standard one, and a `back_off_db` of 0 is
 * LTEA_DEFAULT_BACK_OFF_DB. */
ltea_enb_streams *ltea_enb_streams_create(const ltea_cell *cell, double rate, int tx_antennas,
                                          int rx_antennas, double back_off_db, ltea_error *error);

/* Takes received samples up to the end of the next uplink subframe, and returns how many. That is
 * 0 while a subframe waits to be taken, or too much output waits to be pulled. */
int ltea_enb_streams_push(ltea_enb_streams *streams, const ltea_cf *const *samples, int count);

/* The next uplink subframe of each antenna without its DC offset, or NULL until it is whole. It
 * holds until the next call. `tti` receives its number. */
const ltea_cf *const *ltea_enb_streams_take(ltea_enb_streams *streams, int64_t *tti);

/* Sends the next downlink subframe, or with NULL silence. Call it once for each that was taken. */
void ltea_enb_streams_put(ltea_enb_streams *streams, const ltea_cf *const *subframe);

/* Writes up to `count` samples to send, and returns how many. */
int ltea_enb_streams_pull(ltea_enb_streams *streams, ltea_cf *const *samples, int count);

/* The samples that were limited to full scale, over all antennas. */
uint64_t ltea_enb_streams_clipped(const ltea_enb_streams *streams);
