/* Takes one cell out of the samples, subframe by subframe. */
#pragma once

#include <ltea/follower.h>

#include "rebuild/rebuild.h"

/* Samples that may be changed, numbered as in ltea_recording. */
typedef struct {
    ltea_cf *antenna[LTEA_MAX_ANTENNAS];
    int64_t first, count;
} ltea_writable_recording;

static inline ltea_recording ltea_readable(const ltea_writable_recording *samples)
{
    ltea_recording r = {.first = samples->first, .count = samples->count};
    for (int antenna = 0; antenna < LTEA_MAX_ANTENNAS; antenna++)
        r.antenna[antenna] = samples->antenna[antenna];
    return r;
}

typedef struct ltea_canceller ltea_canceller;

/* It makes its parts for the first cell that it is given, and again if that changes. `sink` is as
 * in rebuild.h. Free it with ltea_free. */
ltea_canceller *ltea_canceller_create(double rate, int antennas, ltea_symbol_sink *sink,
                                      void *context, ltea_error *error);

/* ltea_rebuild. It fails only if memory runs out. */
bool ltea_canceller_rebuild(ltea_canceller *canceller, const ltea_rebuild_input *input,
                            ltea_rebuilt *rebuilt, ltea_error *error);

/* Subtracts what was last rebuilt, where the grids were demodulated with `timing`. */
void ltea_canceller_subtract(ltea_canceller *canceller, const ltea_timing *timing,
                             const ltea_writable_recording *samples);
