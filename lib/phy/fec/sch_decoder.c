#include <ltea/sch.h>

#include "base/base.h"
#include "fec/rate_match.h"
#include "fec/segmentation.h"
#include "fec/turbo_decoder.h"
#include "simd/kernels.h"

typedef struct {
    int16_t soft[TURBO_MAX_CODED]; /* in the order of the circular buffer */
    uint8_t bytes[LTEA_TURBO_MAX_K / 8];
    bool used, decoded;
} stored_block;

struct ltea_soft_buffer {
    int max_tbs;
    int tbs; /* of the block held, or 0 */
    int soft_buffer_bits;
    stored_block blocks[];
};

struct ltea_sch_decoder {
    ltea_turbo_decoder *turbo;
    ltea_circular_buffer circular;
    int16_t places[TURBO_MAX_CODED]; /* of the circular buffer's bits in the turbo input */
    stored_block scratch;
    uint8_t transport_block[LTEA_MAX_TBS / 8 + CRC_BYTES];
};

ltea_soft_buffer *ltea_soft_buffer_create(int max_tbs, ltea_error *error)
{
    if (!ltea_check_range(error, "max_tbs", max_tbs, 8, LTEA_MAX_TBS))
        return NULL;
    ltea_soft_buffer *buffer =
        ltea_allocate(1, sizeof *buffer + ltea_code_block_count(max_tbs) * sizeof(stored_block));
    if (buffer)
        buffer->max_tbs = max_tbs;
    else
        ltea_fail_memory(error);
    return buffer;
}

void ltea_soft_buffer_destroy(ltea_soft_buffer *buffer)
{
    ltea_free(buffer);
}

void ltea_soft_buffer_clear(ltea_soft_buffer *buffer)
{
    for (int i = 0; i < ltea_code_block_count(buffer->tbs); i++)
        buffer->blocks[i].used = buffer->blocks[i].decoded = false;
    buffer->tbs = 0;
}

ltea_sch_decoder *ltea_sch_decoder_create(int max_iterations, ltea_error *error)
{
    ltea_sch_decoder *decoder = ltea_allocate(1, sizeof *decoder);
    if (!decoder) {
        ltea_fail_memory(error);
        return NULL;
    }
    decoder->turbo = ltea_turbo_decoder_create(max_iterations, error);
    if (!decoder->turbo) {
        ltea_sch_decoder_destroy(decoder);
        return NULL;
    }
    return decoder;
}

void ltea_sch_decoder_destroy(ltea_sch_decoder *decoder)
{
    if (decoder)
        ltea_turbo_decoder_destroy(decoder->turbo);
    ltea_free(decoder);
}

static void combine(const ltea_circular_buffer *circular, int rv, const float *soft, int count,
                    stored_block *stored)
{
    if (!stored->used)
        memset(stored->soft, 0, circular->length * sizeof *stored->soft);
    stored->used = true;
    for (int at = circular->start[rv]; count > 0; at = 0) {
        const int run = min_int(count, circular->length - at);
        ltea_kernels()->add_soft(soft, run, stored->soft + at);
        soft += run;
        count -= run;
    }
}

/* Returns the half iterations spent. */
static int decode_block(ltea_sch_decoder *d, const ltea_code_block *block, int rv,
                        ltea_crc_kind crc, const float *soft, stored_block *stored)
{
    int16_t *restrict input = ltea_turbo_begin(d->turbo, block->k);
    const int16_t *places = ltea_turbo_places(d->turbo);
    if (ltea_circular_buffer_set(&d->circular, block->k, 8 * block->filler_bytes, block->limit)) {
        for (int i = 0; i < d->circular.length; i++)
            d->places[i] = places[d->circular.order[i]];
    }
    combine(&d->circular, rv, soft, block->coded_bits, stored);
    for (int i = 0; i < d->circular.length; i++)
        input[d->places[i]] = stored->soft[i];
    /* Filler bits, and the first encoder's parity for them, are known to be 0. */
    for (int i = 0; i < 8 * block->filler_bytes; i++)
        input[places[i]] = input[places[block->k + TURBO_TAIL + i]] = -SOFT_LIMIT;

    const ltea_turbo_result result = ltea_turbo_run(d->turbo, crc, stored->bytes);
    stored->decoded = result.crc_ok;
    return result.half_iterations;
}

static bool claim(ltea_soft_buffer *buffer, const ltea_sch_format *format, ltea_error *error)
{
    if (format->tbs > buffer->max_tbs)
        return ltea_fail(error, "tbs is %d; the soft buffer was made for at most %d", format->tbs,
                         buffer->max_tbs);
    if (buffer->tbs != 0 &&
        (buffer->tbs != format->tbs || buffer->soft_buffer_bits != format->soft_buffer_bits))
        return ltea_fail(error,
                         "tbs is %d and soft_buffer_bits %d, but the soft buffer holds a block "
                         "with %d and %d; clear it for a new block",
                         format->tbs, format->soft_buffer_bits, buffer->tbs,
                         buffer->soft_buffer_bits);
    buffer->tbs = format->tbs;
    buffer->soft_buffer_bits = format->soft_buffer_bits;
    return true;
}

bool ltea_sch_decode(ltea_sch_decoder *decoder, const ltea_sch_format *format, const float *soft,
                     ltea_soft_buffer *buffer, uint8_t *payload, ltea_sch_result *result,
                     ltea_error *error)
{
    if (!ltea_sch_format_check(format, error) || (buffer && !claim(buffer, format, error)))
        return false;

    const int count = ltea_code_block_count(format->tbs);
    uint8_t *data = decoder->transport_block;
    int half_iterations = 0;
    int attempts = 0;
    bool all_decoded = true;
    /* With nowhere to keep them, the blocks after a failed one are not worth decoding. */
    for (int index = 0; index < count && (all_decoded || buffer); index++) {
        const ltea_code_block block = ltea_code_block_of(format, index);
        stored_block *stored = buffer ? &buffer->blocks[index] : &decoder->scratch;
        decoder->scratch.used = decoder->scratch.decoded = false;
        if (!stored->decoded) {
            half_iterations += decode_block(decoder, &block, format->rv,
                                            count > 1 ? LTEA_CRC24B : LTEA_CRC24A, soft, stored);
            attempts++;
        }
        all_decoded = all_decoded && stored->decoded;
        memcpy(data, stored->bytes + block.filler_bytes, block.data_bytes);
        data += block.data_bytes;
        soft += block.coded_bits;
    }

    const int bytes = format->tbs / 8;
    result->crc_ok =
        all_decoded && ltea_crc(LTEA_CRC24A, decoder->transport_block, bytes + CRC_BYTES) == 0;
    result->iterations = (float)half_iterations / (float)(2 * max_int(attempts, 1));
    if (result->crc_ok)
        memcpy(payload, decoder->transport_block, bytes);
    else
        memset(payload, 0, bytes);
    /* Some code block passed its CRC by chance: give all of them another try next time. */
    for (int index = 0; buffer && all_decoded && !result->crc_ok && index < count; index++)
        buffer->blocks[index].decoded = false;
    return true;
}
