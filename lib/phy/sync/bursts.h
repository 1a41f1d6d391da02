/* Blanking of impulsive noise, in one span of about a millisecond after another. */
#pragma once

#include <ltea/common.h>

enum { BURST_HISTORY = 10 };

/* The usual power of the spans before. Start from zeros. */
typedef struct {
    float usual[BURST_HISTORY];
    int spans;
} ltea_burst_history;

/* Returns whether the span has bursts, and only then writes `out`: the span with `dc` in their
 * place. count    1 or more samples, and at most 1.1 ms history  is brought up to date mean
 * receives that of the span without them */
bool ltea_blank_bursts(ltea_burst_history *history, double rate, const ltea_cf *in, int count,
                       ltea_cf dc, ltea_cf *out, ltea_cf *mean);
