/* The samples that an end sends. Subframes are resampled and added at any place. Since that is
 * linear, two that touch join as if they had been one signal, and two may overlap. What no later
 * subframe can reach is then finished: moved in frequency, limited to full scale, and handed on. */
#pragma once

#include <ltea/cell.h>

typedef struct ltea_tx_stream ltea_tx_stream;

/* Free it with ltea_free. It holds `most_ms` from the first sample that is not yet pulled. */
ltea_tx_stream *ltea_tx_stream_create(double rate, int antennas, int most_ms, ltea_error *error);

/* Prepares for the subframes of a cell that the rate covers. It allocates. */
bool ltea_tx_stream_set_cell(ltea_tx_stream *stream, const ltea_cell *cell, double back_off_db,
                             ltea_error *error);

/* Adds a subframe from sample `start` to sample `end`, which lie 1 ms apart to within 1 %. Returns
 * false if a part of it is lost, because it lies among the finished samples or too far ahead. */
bool ltea_tx_stream_add(ltea_tx_stream *stream, const ltea_cf *const *subframe, double start,
                        double end);

/* Finishes the samples that a subframe at `next_start` or later leaves alone. */
void ltea_tx_stream_finish(ltea_tx_stream *stream, double next_start, double frequency_hz);

/* The finished samples that are not yet pulled. */
int ltea_tx_stream_waiting(const ltea_tx_stream *stream);

int ltea_tx_stream_pull(ltea_tx_stream *stream, ltea_cf *const *samples, int count);

uint64_t ltea_tx_stream_clipped(const ltea_tx_stream *stream);
