/* The samples that a search works on: the centre of its window at 1.92 Msps, without DC, tones and
 * bursts, and with the peaks of its spectrum flattened. */
#pragma once

#include <ltea/sync.h>

typedef struct {
    int antennas;
    ltea_recording flat;                 /* from sample 0 on; cells are subtracted from it */
    ltea_cf *samples[LTEA_MAX_ANTENNAS]; /* the same, to write to */
    ltea_recording received;             /* neither flattened nor subtracted from */
    ltea_cf dc[LTEA_MAX_ANTENNAS];       /* that was taken off */
} ltea_search_window;

typedef struct ltea_window_loader ltea_window_loader;

/* Free it with ltea_free. */
ltea_window_loader *ltea_window_loader_create(double rate, int antennas, ltea_error *error);

/* Takes `count` samples from `from` on, or LTEA_LONG_SEARCH_MS. The result holds until the next. */
const ltea_search_window *ltea_window_load(ltea_window_loader *loader,
                                           const ltea_recording *recording, int64_t from,
                                           int64_t count);

/* The share of its power that flattening has left to the centre of a cell at `frequency`. */
float ltea_window_gain(const ltea_window_loader *loader, double frequency);
