/* The centre of a recording at 1.92 Msps, which is all that a search needs. */
#pragma once

#include <ltea/sync.h>

enum {
    NARROW_RATE = 1920000,
    NARROW_SYMBOL = 128,
    NARROW_SUBCARRIERS = 72,
    SYNC_GUARD = (NARROW_SUBCARRIERS - LTEA_SYNC_LENGTH) / 2,
    NARROW_SUBFRAME = 1920,
    NARROW_HALF_FRAME = 5 * NARROW_SUBFRAME,
    NARROW_MOST = LTEA_LONG_SEARCH_MS * NARROW_SUBFRAME
};

/* How many subcarriers from the carrier a column of the central 6 PRB lies. */
static inline int ltea_centre_subcarrier(int column)
{
    return column - NARROW_SUBCARRIERS / 2 + (column >= NARROW_SUBCARRIERS / 2);
}

/* Where a symbol's useful part starts in a subframe of a cell of 6 PRB, in samples. */
int ltea_useful_start(const ltea_cell *cell, int symbol);

/* Moves a timing on by so many subframes, or back. */
void ltea_narrow_advance(ltea_timing *timing, int subframes);

/* Moves it to the first subframe that begins at sample 0 or later, or all but does. */
void ltea_narrow_rewind(ltea_timing *timing);

/* Whether the samples hold that subframe's first slot. */
bool ltea_narrow_has_slot(const ltea_recording *narrow, const ltea_timing *timing);

typedef struct ltea_narrow_filter ltea_narrow_filter;

/* Free it with ltea_free. */
ltea_narrow_filter *ltea_narrow_filter_create(double rate, ltea_error *error);

/* Output 0 is at sample `from`, and `dc` is taken off. */
void ltea_narrow_band(const ltea_narrow_filter *filter, const ltea_recording *recording,
                      int antenna, ltea_cf dc, int64_t from, int count, ltea_cf *out);
