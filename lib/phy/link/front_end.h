/* What each of the four link objects begins with: its cell, and the OFDM between its grids and the
 * samples. */
#pragma once

#include <ltea/frame.h>
#include <ltea/link.h>
#include <ltea/ofdm.h>

#include "base/base.h"

/* The length of a ring that holds something for each subframe up to its due time. */
enum { PENDING = LTEA_MAX_HARQ_DELAY + 1 };

typedef struct {
    ltea_cell cell;
    ltea_frame frame;
    int antennas;
    unsigned channels;
    ltea_ofdm *ofdm;
    ltea_cf *grids; /* one for each antenna */
} ltea_front_end;

/* Allocates a zeroed object of `size` bytes, whose first member is the front end. */
void *ltea_front_end_create(size_t size, const ltea_cell *cell, ltea_direction direction,
                            int antennas, unsigned channels, ltea_error *error);

/* Checks the time of a subframe, and that it has `samples` or `grids`. */
bool ltea_check_subframe(int64_t tti, const void *samples, const void *grids, ltea_error *error);
bool ltea_check_long_tti(int64_t tti, ltea_error *error);

/* Both do nothing without `samples`. The second then returns `grids`. */
void ltea_front_end_modulate(ltea_front_end *end, ltea_cf *const *samples);
const ltea_cf *ltea_front_end_demodulate(ltea_front_end *end, const ltea_cf *const *samples,
                                         const ltea_cf *grids);

/* The bytes of the largest transport block: four layers of 256QAM on every RE. */
static inline int ltea_max_block_bytes(const ltea_cell *cell)
{
    return min_int(LTEA_MAX_TBS / 8, 4 * ltea_grid_size(cell));
}
