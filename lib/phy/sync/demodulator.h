/* OFDM symbols straight from samples at any rate, with no resampling.
 *
 * Where a symbol is a whole number of samples, that takes one FFT. Otherwise a chirp transform
 * evaluates the spectrum on the subcarriers, under a window with sloping edges. */
#pragma once

#include <ltea/sync.h>

typedef struct ltea_demodulator ltea_demodulator;

/* Free it with ltea_free. */
ltea_demodulator *ltea_demodulator_create(int subcarriers, double rate, ltea_error *error);

/* `after` counts the symbol's useful part from timing->start, in useful lengths. The carrier has
 * phase 0 at that start. A tone of magnitude 1 gives `gain`. */
void ltea_demodulate_symbol(ltea_demodulator *demodulator, const ltea_recording *recording,
                            int antenna, const ltea_timing *timing, double after, float gain,
                            ltea_cf *row);

/* The grids have the scale of ltea_ofdm. */
void ltea_demodulate_subframe(ltea_demodulator *demodulator, const ltea_cell *cell, int antennas,
                              const ltea_recording *recording, const ltea_timing *timing,
                              ltea_cf *grids);

/* The reverse: turns the first `symbols` of each grid into samples with their cyclic prefixes, and
 * subtracts those where ltea_demodulate_subframe would have read them.
 * samples  of each antenna, `count` of them from sample `first` on */
void ltea_subtract_subframe(ltea_demodulator *demodulator, const ltea_cell *cell, int antennas,
                            const ltea_cf *grids, int symbols, const ltea_timing *timing,
                            ltea_cf *const *samples, int64_t first, int64_t count);

/* Fails unless a recording that has any samples has them for each of so many antennas. */
bool ltea_recording_check(const ltea_recording *recording, int antennas, ltea_error *error);

/* The mean of samples `from` to `from + count - 1`, as far as they are there. */
ltea_cf ltea_recording_mean(const ltea_recording *recording, int antenna, int64_t from,
                            int64_t count);
