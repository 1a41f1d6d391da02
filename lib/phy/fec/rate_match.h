/* The circular buffer of TS 36.212 5.1.4.1, as a table with the dummy bits left out. */
#pragma once

#include "fec/turbo_encoder.h"

typedef struct {
    int k, fillers, limit; /* what the table was made for */
    int length;
    int systematic; /* its first so many bits are the whole first stream, unless this is 0 */
    int start[4];   /* of each redundancy version */
    int16_t order[TURBO_MAX_CODED]; /* positions in the coded block */
} ltea_circular_buffer;

/* `limit` is the LLRs that one block may keep, or 0. Returns whether the table changed. */
bool ltea_circular_buffer_set(ltea_circular_buffer *buffer, int k, int fillers, int limit);

/* Undoes the interleaving of the first `systematic` LLRs, before which one more must be
 * readable. Returns where they start in `room`, which needs 32 more places. */
const int16_t *ltea_systematic_in_order(const ltea_circular_buffer *buffer, const int16_t *llr,
                                        int16_t *room);
