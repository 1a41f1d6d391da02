#include <ltea/sch.h>

#include "base/base.h"
#include "fec/qpp.h"
#include "fec/rate_match.h"
#include "fec/segmentation.h"

struct ltea_sch_encoder {
    ltea_circular_buffer circular;
    int16_t interleaver[LTEA_TURBO_MAX_K];
    uint8_t coded[TURBO_MAX_CODED];
    uint8_t transport_block[LTEA_MAX_TBS / 8 + CRC_BYTES];
};

ltea_sch_encoder *ltea_sch_encoder_create(ltea_error *error)
{
    ltea_sch_encoder *encoder = ltea_allocate(1, sizeof *encoder);
    if (!encoder)
        ltea_fail_memory(error);
    return encoder;
}

void ltea_sch_encoder_destroy(ltea_sch_encoder *encoder)
{
    ltea_free(encoder);
}

static void append_crc(ltea_crc_kind kind, uint8_t *bytes, int count)
{
    const uint32_t crc = ltea_crc(kind, bytes, count);
    for (int i = 0; i < CRC_BYTES; i++)
        bytes[count + i] = (uint8_t)(crc >> 8 * (CRC_BYTES - 1 - i));
}

static void select_bits(const ltea_sch_encoder *encoder, int rv, int count, uint8_t *restrict bits)
{
    const ltea_circular_buffer *circular = &encoder->circular;
    for (int at = circular->start[rv]; count > 0; at = 0) {
        const int run = min_int(count, circular->length - at);
        for (int i = 0; i < run; i++)
            bits[i] = encoder->coded[circular->order[at + i]];
        bits += run;
        count -= run;
    }
}

bool ltea_sch_encode(ltea_sch_encoder *encoder, const ltea_sch_format *format,
                     const uint8_t *payload, uint8_t *bits, ltea_error *error)
{
    if (!ltea_sch_format_check(format, error))
        return false;
    memcpy(encoder->transport_block, payload, format->tbs / 8);
    append_crc(LTEA_CRC24A, encoder->transport_block, format->tbs / 8);

    const uint8_t *data = encoder->transport_block;
    const int count = ltea_code_block_count(format->tbs);
    for (int index = 0; index < count; index++) {
        const ltea_code_block block = ltea_code_block_of(format, index);
        uint8_t bytes[LTEA_TURBO_MAX_K / 8];
        memset(bytes, 0, block.filler_bytes);
        memcpy(bytes + block.filler_bytes, data, block.data_bytes);
        if (count > 1)
            append_crc(LTEA_CRC24B, bytes, block.k / 8 - CRC_BYTES);

        if (ltea_circular_buffer_set(&encoder->circular, block.k, 8 * block.filler_bytes,
                                     block.limit))
            ltea_qpp_permutation(block.k, encoder->interleaver);
        ltea_turbo_encode_with(encoder->interleaver, bytes, block.k, encoder->coded);
        select_bits(encoder, format->rv, block.coded_bits, bits);
        data += block.data_bytes;
        bits += block.coded_bits;
    }
    return true;
}
