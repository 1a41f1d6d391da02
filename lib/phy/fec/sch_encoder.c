#include <ltea/sch.h>

#include "base/base.h"
#include "fec/qpp.h"
#include "fec/rate_match.h"
#include "fec/segmentation.h"
#include "simd/kernels.h"

struct ltea_sch_encoder {
    ltea_circular_buffer circular;
    int16_t interleaver[LTEA_TURBO_MAX_K];
    uint16_t coded[TURBO_MAX_CODED], selected[TURBO_MAX_CODED]; /* slices */
    uint8_t transport_block[LTEA_MAX_TBS / 8 + CRC_BYTES];
};

ltea_sch_encoder *ltea_sch_encoder_create(ltea_error *error)
{
    return ltea_create(sizeof(ltea_sch_encoder), error);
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

/* Encodes code blocks of one size together, and moves `data` and `bits` past them. */
static void encode_alike(ltea_sch_encoder *e, const ltea_code_block *blocks, int count, int rv,
                         bool with_crc, const uint8_t **data, uint8_t **bits)
{
    const ltea_circular_buffer *circular = &e->circular;
    const int k = blocks->k;
    if (ltea_circular_buffer_set(&e->circular, k, 8 * blocks->filler_bytes, blocks->limit))
        ltea_qpp_permutation(k, e->interleaver);
    memset(e->coded, 0, k * sizeof *e->coded);
    for (int lane = 0; lane < count; *data += blocks[lane++].data_bytes) {
        uint8_t bytes[LTEA_TURBO_MAX_K / 8] = {0};
        memcpy(bytes + blocks->filler_bytes, *data, blocks->data_bytes);
        if (with_crc)
            append_crc(LTEA_CRC24B, bytes, k / 8 - CRC_BYTES);
        ltea_kernels()->put_lane(bytes, lane, k, e->coded);
    }
    ltea_turbo_encode_slices(e->interleaver, k, e->coded);

    /* The last block has the most bits. Beyond one round of the buffer they repeat. */
    const int length = min_int(blocks[count - 1].coded_bits, circular->length);
    for (int done = 0, at = circular->start[rv]; done < length; at = 0) {
        const int run = min_int(length - done, circular->length - at);
        const int16_t *order = circular->order + at;
        uint16_t *to = e->selected + done;
        _Pragma("GCC unroll 8") for (int i = 0; i < run; i++) to[i] = e->coded[order[i]];
        done += run;
    }
    for (int lane = 0; lane < count; *bits += blocks[lane++].coded_bits) {
        for (int at = 0; at < blocks[lane].coded_bits; at += length)
            ltea_kernels()->take_lane(e->selected, lane,
                                      min_int(length, blocks[lane].coded_bits - at), *bits + at);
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
    ltea_code_block blocks[MAX_CODE_BLOCKS];
    const int count = ltea_code_blocks(format, blocks);
    for (int first = 0, alike = 1; first < count; first += alike) {
        for (alike = 1; alike < min_int(SLICE_LANES, count - first) &&
                        blocks[first + alike].k == blocks[first].k &&
                        blocks[first].filler_bytes == 0;)
            alike++;
        encode_alike(encoder, blocks + first, alike, format->rv, count > 1, &data, &bits);
    }
    return true;
}
