/* Takes tones and bursts out of the samples, in one span of about a millisecond after another. */
#pragma once

#include <ltea/sync.h>

/* Both keep the DC offset, and hold until the next span of that antenna. */
typedef struct {
    const ltea_cf *steady;  /* without tones; the input itself if there are none */
    const ltea_cf *blanked; /* without bursts too, or NULL if there are none */
    ltea_cf mean;
} ltea_cleaned;

typedef struct ltea_cleaner ltea_cleaner;

/* Free it with ltea_free.
 * period  spans from one look for further tones to the next */
ltea_cleaner *ltea_cleaner_create(double rate, int antennas, int period, ltea_error *error);

/* Forgets the spans so far. */
void ltea_cleaner_reset(ltea_cleaner *cleaner);

/* count   1 or more samples, and at most 1.05 ms
 * dc      their offset, as far as it is known
 * learn   false for a span that may hold something else than the usual, such as an uplink */
ltea_cleaned ltea_clean(ltea_cleaner *cleaner, int antenna, const ltea_cf *in, int count,
                        ltea_cf dc, bool learn);
