/* Finding steady tones and subtracting them, in one span of about a millisecond after another.
 *
 * An OFDM receiver spreads a tone over every subcarrier, falling by only 6 dB to the octave, so
 * one that is strong has to go before the transform.
 *
 * tones      those that are known on one antenna
 * seen       `count` samples with the offset `dc`, in which tones are measured
 * samples    as many, from which they are subtracted; it may be `seen` */
#pragma once

#include <ltea/common.h>

enum { MAX_TONES = 8 };

/* Start from zeros. */
typedef struct {
    int count;
    double turns[MAX_TONES]; /* in each sample */
} ltea_tones;

typedef struct ltea_tone_canceller ltea_tone_canceller;

/* Free it with ltea_free.
 * longest  the most samples in a span */
ltea_tone_canceller *ltea_tone_canceller_create(double rate, int longest, ltea_error *error);

/* Subtracts the known tones and follows their frequencies. Returns false if it gives one up. */
bool ltea_tones_subtract(ltea_tone_canceller *canceller, ltea_tones *tones, ltea_cf *seen,
                         ltea_cf *samples, int count, ltea_cf dc);

/* Adds further tones, and subtracts them. Returns whether it has. */
bool ltea_tones_find(ltea_tone_canceller *canceller, ltea_tones *tones, ltea_cf *seen,
                     ltea_cf *samples, int count, ltea_cf dc);
