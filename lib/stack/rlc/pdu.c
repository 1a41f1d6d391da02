#include "stack/rlc/pdu.h"

#include "base/base.h"

enum { DATA_BIT = 0x80, RF_BIT = 0x40, P_BIT = 0x20, LI_E_BIT = 0x800 };

static int fixed_size(ltea_rlc_format format)
{
    return format == LTEA_UMD_5_BIT ? 1 : format == LTEA_AMD_SEGMENT ? 4 : 2;
}

int ltea_rlc_header_size(ltea_rlc_format format, int elements)
{
    return fixed_size(format) + ceil_div(3 * (elements - 1), 2);
}

bool ltea_rlc_pack(ltea_rlc_packing *p, int size)
{
    const int room = p->room - ltea_rlc_header_size(p->format, p->elements + 1) - p->data_size;
    if (p->closed || room < 1)
        return false;
    p->elements++;
    p->data_size += min_int(size, room);
    p->last_cut = size > room;
    p->closed = p->last_cut || size > LTEA_RLC_MAX_LI;
    return true;
}

int ltea_rlc_packed_size(const ltea_rlc_packing *p)
{
    return p->elements ? ltea_rlc_header_size(p->format, p->elements) + p->data_size : 0;
}

uint8_t *ltea_rlc_write_header(const ltea_rlc_header *h, uint8_t *pdu)
{
    const int fi_and_e = !h->starts_sdu << 2 | !h->ends_sdu << 1 | (h->elements > 1);
    if (h->format == LTEA_UMD_5_BIT) {
        pdu[0] = fi_and_e << 5 | h->sn;
    } else {
        pdu[0] = fi_and_e << 2 | h->sn >> 8;
        pdu[1] = h->sn & 0xFF;
    }
    if (h->format == LTEA_AMD || h->format == LTEA_AMD_SEGMENT)
        pdu[0] |= DATA_BIT | (h->poll ? P_BIT : 0);
    if (h->format == LTEA_AMD_SEGMENT) {
        pdu[0] |= RF_BIT;
        pdu[2] = h->last_segment << 7 | h->offset >> 8;
        pdu[3] = h->offset & 0xFF;
    }
    return pdu + ltea_rlc_header_size(h->format, h->elements);
}

/* An E bit and an LI take 12 bits, so that every second pair starts in the middle of a byte. */
void ltea_rlc_write_li(const ltea_rlc_header *h, uint8_t *pdu, int element, int size)
{
    if (element == h->elements - 1)
        return;
    const int field = (element < h->elements - 2 ? LI_E_BIT : 0) | size;
    uint8_t *at = pdu + fixed_size(h->format) + 3 * element / 2;
    at[0] = element % 2 ? at[0] | field >> 8 : field >> 4;
    at[1] = (element % 2 ? field : field << 4) & 0xFF;
}

static int e_and_li(const uint8_t *lis, int element)
{
    const uint8_t *at = lis + 3 * element / 2;
    return (at[0] << 8 | at[1]) >> (element % 2 ? 0 : 4) & 0xFFF;
}

bool ltea_rlc_read_data(const uint8_t *pdu, int size, ltea_rlc_format format, ltea_rlc_data *data,
                        ltea_error *error)
{
    if (format == LTEA_AMD && size > 0 && pdu[0] & RF_BIT)
        format = LTEA_AMD_SEGMENT;
    if (size <= fixed_size(format))
        return ltea_fail(error, "an RLC PDU of %d bytes has no data", size);
    const int fi_and_e = pdu[0] >> (format == LTEA_UMD_5_BIT ? 5 : 2);
    ltea_rlc_header h = {
        .format = format,
        .sn = format == LTEA_UMD_5_BIT ? pdu[0] & 31 : (pdu[0] & 3) << 8 | pdu[1],
        .starts_sdu = !(fi_and_e & 4),
        .ends_sdu = !(fi_and_e & 2),
        .elements = 1,
        .poll = (format == LTEA_AMD || format == LTEA_AMD_SEGMENT) && pdu[0] & P_BIT,
    };
    if (format == LTEA_AMD_SEGMENT) {
        h.last_segment = pdu[2] >> 7;
        h.offset = (pdu[2] & 0x7F) << 8 | pdu[3];
    }

    const uint8_t *lis = pdu + fixed_size(format);
    int announced = 0;
    for (bool more = fi_and_e & 1; more; h.elements++) {
        const int room = size - ltea_rlc_header_size(format, h.elements + 1) - announced;
        const int field = room > 0 ? e_and_li(lis, h.elements - 1) : 0;
        const int length = field & LTEA_RLC_MAX_LI;
        if (length == 0 || length >= room)
            return ltea_fail(error, "LI %d of an RLC PDU is 0, or does not fit in its %d bytes",
                             h.elements, size);
        announced += length;
        more = field & LI_E_BIT;
    }
    const int header_size = ltea_rlc_header_size(format, h.elements);
    *data = (ltea_rlc_data){.header = h,
                            .lis = lis,
                            .data = pdu + header_size,
                            .data_size = size - header_size,
                            .last_size = size - header_size - announced};
    return true;
}

int ltea_rlc_element_size(const ltea_rlc_data *data, int element)
{
    return element == data->header.elements - 1 ? data->last_size
                                                : e_and_li(data->lis, element) & LTEA_RLC_MAX_LI;
}

static bool has_range(const ltea_rlc_nack *nack)
{
    return nack->first != 0 || nack->last != LTEA_RLC_SO_END;
}

int ltea_rlc_status_size(const ltea_rlc_status *status)
{
    int bits = LTEA_RLC_STATUS_BITS;
    for (int i = 0; i < status->count; i++)
        bits += LTEA_RLC_NACK_BITS + (has_range(&status->nacks[i]) ? LTEA_RLC_RANGE_BITS : 0);
    return ceil_div(bits, 8);
}

static void put_bits(uint8_t *pdu, int *at, int value, int width)
{
    for (int i = width - 1; i >= 0; i--, ++*at)
        pdu[*at / 8] |= (value >> i & 1) << (7 - *at % 8);
}

/* Bits past the end are zeros. */
static int take_bits(const uint8_t *pdu, int size, int *at, int width)
{
    int value = 0;
    for (int i = 0; i < width; i++, ++*at)
        value = value << 1 | (*at / 8 < size ? pdu[*at / 8] >> (7 - *at % 8) & 1 : 0);
    return value;
}

void ltea_rlc_write_status(const ltea_rlc_status *status, uint8_t *pdu)
{
    memset(pdu, 0, ltea_rlc_status_size(status));
    int at = 4; /* D/C and CPT are zeros */
    put_bits(pdu, &at, status->ack_sn, 10);
    put_bits(pdu, &at, status->count > 0, 1);
    for (int i = 0; i < status->count; i++) {
        const ltea_rlc_nack *nack = &status->nacks[i];
        put_bits(pdu, &at, nack->sn, 10);
        put_bits(pdu, &at, i + 1 < status->count, 1);
        put_bits(pdu, &at, has_range(nack), 1);
        if (has_range(nack)) {
            put_bits(pdu, &at, nack->first, 15);
            put_bits(pdu, &at, nack->last, 15);
        }
    }
}

bool ltea_rlc_read_status(const uint8_t *pdu, int size, ltea_rlc_status *status, ltea_error *error)
{
    int at = 0;
    const int type = take_bits(pdu, size, &at, 4);
    if (type != 0)
        return ltea_fail(error, "RLC control PDUs of type %d are reserved", type);
    status->ack_sn = take_bits(pdu, size, &at, 10);
    status->count = 0;
    for (bool more = take_bits(pdu, size, &at, 1); more;) {
        if (status->count == LTEA_RLC_MAX_NACKS)
            return ltea_fail(error, "a STATUS PDU has more than %d NACKs", LTEA_RLC_MAX_NACKS);
        ltea_rlc_nack nack = {take_bits(pdu, size, &at, 10), 0, LTEA_RLC_SO_END};
        more = take_bits(pdu, size, &at, 1);
        if (take_bits(pdu, size, &at, 1)) {
            nack.first = take_bits(pdu, size, &at, 15);
            nack.last = take_bits(pdu, size, &at, 15);
        }
        if (nack.first > nack.last)
            return ltea_fail(error, "a NACK has SOstart %d, after its SOend %d", nack.first,
                             nack.last);
        status->nacks[status->count++] = nack;
    }
    return ceil_div(at, 8) <= size || ltea_fail(error, "a STATUS PDU of %d bytes is cut off", size);
}
