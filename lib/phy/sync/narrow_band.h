/* The centre of a recording at 1.92 Msps, which is all that a search needs. */
#pragma once

#include <ltea/sync.h>

enum {
    NARROW_RATE = 1920000,
    NARROW_SYMBOL = 128,
    NARROW_SUBFRAME = 1920,
    NARROW_HALF_FRAME = 5 * NARROW_SUBFRAME,
    NARROW_MOST = LTEA_LONG_SEARCH_MS * NARROW_SUBFRAME
};

typedef struct ltea_narrow_filter ltea_narrow_filter;

/* Free it with ltea_free. */
ltea_narrow_filter *ltea_narrow_filter_create(double rate, ltea_error *error);

/* Output 0 is at sample `from`, and `dc` is taken off. */
void ltea_narrow_band(const ltea_narrow_filter *filter, const ltea_recording *recording,
                      int antenna, ltea_cf dc, int64_t from, int count, ltea_cf *out);
