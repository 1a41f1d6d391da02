#pragma once

#include <ltea/sch.h>

#include "fec/turbo_encoder.h"

typedef struct {
    int16_t llr[TURBO_MAX_CODED]; /* in the order of the circular buffer */
    uint8_t bytes[LTEA_TURBO_MAX_K / 8];
    bool used, decoded;
} ltea_stored_block;

struct ltea_soft_buffer {
    int max_tbs;
    int tbs; /* of the block held, or 0 */
    int soft_buffer_bits;
    ltea_stored_block blocks[];
};

/* Fails if the buffer is too small, or holds a block of another format. */
bool ltea_soft_buffer_claim(ltea_soft_buffer *buffer, const ltea_sch_format *format,
                            ltea_error *error);
