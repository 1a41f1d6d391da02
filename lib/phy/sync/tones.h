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
    struct {
        double turns; /* in each sample */
        float least;  /* the power under which it is given up */
    } tone[MAX_TONES];
} ltea_tones;

typedef struct ltea_tone_canceller ltea_tone_canceller;

/* Free it with ltea_free.
 * longest  the most samples in a span */
ltea_tone_canceller *ltea_tone_canceller_create(double rate, int longest, ltea_error *error);

/* Subtracts the known tones, follows their frequencies, and gives up those that are gone.
 * lasting  false where `seen` is what an earlier call left of them */
void ltea_tones_subtract(ltea_tone_canceller *canceller, ltea_tones *tones, ltea_cf *seen,
                         ltea_cf *samples, int count, ltea_cf dc, bool lasting);

/* Adds further tones, and subtracts them. Returns whether it has. */
bool ltea_tones_find(ltea_tone_canceller *canceller, ltea_tones *tones, ltea_cf *seen,
                     ltea_cf *samples, int count, ltea_cf dc);
