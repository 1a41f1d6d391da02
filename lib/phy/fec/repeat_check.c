#include "fec/repeat_check.h"

#include "base/base.h"
#include "fec/rate_match.h"
#include "fec/segmentation.h"
#include "fec/soft_buffer.h"

#include <stdlib.h>

/* The most of a code block's LLRs, by magnitude, that may speak against it. Noise that HARQ can
 * overcome leaves less. Another block differs in its CRC at least, and so in half of the second
 * encoder's parity, which is a sixth of the circular buffer. */
static const double MOST_AGAINST = 0.1;

struct ltea_repeat_check {
    ltea_sch_encoder *encoder;
    ltea_circular_buffer circular;
    int most_coded_bits;
    uint8_t bits[];
};

ltea_repeat_check *ltea_repeat_check_create(int most_coded_bits, ltea_error *error)
{
    ltea_repeat_check *c = ltea_create(sizeof *c + most_coded_bits, error);
    if (!c)
        return NULL;
    c->most_coded_bits = most_coded_bits;
    ADD_PART(c, encoder, ltea_sch_encoder_create(error));
    return ltea_finish(c);
}

static bool llrs_agree(ltea_circular_buffer *circular, const ltea_code_block *block, int rv,
                       const int16_t *llr, const uint8_t *bits)
{
    ltea_circular_buffer_set(circular, block->k, 8 * block->filler_bytes, block->limit);
    double against = 0, all = 0;
    for (int i = 0; i < block->coded_bits; i++) {
        const int value = llr[(circular->start[rv] + i) % circular->length];
        all += abs(value);
        against += (value > 0) != bits[i] ? abs(value) : 0;
    }
    return against < MOST_AGAINST * all;
}

bool ltea_is_repeat(ltea_repeat_check *c, const ltea_soft_buffer *buffer,
                    const ltea_sch_format *format, const uint8_t *payload)
{
    if (format->coded_bits > c->most_coded_bits ||
        !ltea_sch_encode(c->encoder, format, payload, c->bits, NULL))
        return false;
    ltea_code_block blocks[MAX_CODE_BLOCKS];
    const int count = ltea_code_blocks(format, blocks);
    for (int i = 0, bit = 0, byte = 0; i < count; i++) {
        const ltea_stored_block *stored = &buffer->blocks[i];
        const int bytes = clamp_int(format->tbs / 8 - byte, 0, blocks[i].data_bytes);
        if (stored->decoded
                ? memcmp(stored->bytes + blocks[i].filler_bytes, payload + byte, bytes) != 0
                : !stored->used ||
                      !llrs_agree(&c->circular, &blocks[i], format->rv, stored->llr, c->bits + bit))
            return false;
        bit += blocks[i].coded_bits;
        byte += bytes;
    }
    return true;
}
