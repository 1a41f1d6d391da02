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

/* For a transmission that may be decoded again with better LLRs, and must not be combined twice.
 * The first copies the LLRs of `buffer` to `kept`, which was made for LTEA_MAX_TBS. The second puts
 * them back, except in the code blocks that have been decoded since. */
void ltea_soft_buffer_keep(const ltea_soft_buffer *buffer, ltea_soft_buffer *kept);
void ltea_soft_buffer_restore(ltea_soft_buffer *buffer, const ltea_soft_buffer *kept);
