/* Subframes that follow each other, as one stream for a radio: at any rate that covers the cell, at
 * a stated level, and within full scale. Subframe n starts at n ms exactly. */
#ifndef LTEA_SUBFRAME_STREAM_H
#define LTEA_SUBFRAME_STREAM_H

#include <ltea/cell.h>

typedef struct ltea_subframe_stream ltea_subframe_stream;

LTEA_BEGIN_DECLS

/* rate         in Hz; 0 is the cell's standard one
 * antennas     1 to 8
 * back_off_db  as LTEA_DEFAULT_BACK_OFF_DB in station.h, up to 100; 0 is that default */
ltea_subframe_stream *ltea_subframe_stream_create(const ltea_cell *cell, double rate, int antennas,
                                                  double back_off_db, ltea_error *error);
void ltea_subframe_stream_destroy(ltea_subframe_stream *stream);

/* Appends a subframe. It is refused while more than the HARQ delay and 5 ms wait to be pulled.
 * subframe  ltea_subframe_samples for each antenna at the scale of ofdm.h, or NULL for silence */
bool ltea_subframe_stream_put(ltea_subframe_stream *stream, const ltea_cf *const *subframe,
                              ltea_error *error);

/* How many samples can be pulled. Where the rate is not the cell's, the last few of a subframe
 * depend on the next one, and wait for it. */
int ltea_subframe_stream_waiting(const ltea_subframe_stream *stream);

/* Writes up to `count` of the next `samples` of each antenna, and returns how many. */
int ltea_subframe_stream_pull(ltea_subframe_stream *stream, ltea_cf *const *samples, int count);

/* The samples whose magnitude had to be limited to 1, over all antennas. */
uint64_t ltea_subframe_stream_clipped(const ltea_subframe_stream *stream);

LTEA_END_DECLS

#endif
