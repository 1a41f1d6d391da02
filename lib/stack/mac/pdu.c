#include "stack/mac/pdu.h"

#include "base/base.h"

/* Tables 6.2.1-1 and 6.2.1-2. The two directions give different meanings to the same numbers. */
enum { CONTENTION_RESOLUTION = 28, TIMING_ADVANCE = 29, DRX_COMMAND = 30, PADDING = 31 };
enum { POWER_HEADROOM = 26, C_RNTI = 27, TRUNCATED_BSR = 28, SHORT_BSR = 29, LONG_BSR = 30 };

enum { F2_BIT = 0x40, E_BIT = 0x20, LCID_MASK = 0x1F, F_BIT = 0x80, MAX_SHORT_L = 127 };
enum { MAX_CONTROL_ELEMENTS = 6 };

static const char *const CHANNEL[] = {"DL-SCH", "UL-SCH"};

typedef struct {
    ltea_direction direction;
    int lcid;
    uint8_t bytes[LTEA_CONTENTION_BYTES];
} control_element;

/* The size of a control element, or -1 if the LCID names none that we know. */
static int control_size(ltea_direction direction, int lcid)
{
    static const int SIZES[2][5] = {{-1, -1, LTEA_CONTENTION_BYTES, 1, 0}, {1, 2, 1, 1, 3}};
    return lcid >= POWER_HEADROOM && lcid < PADDING ? SIZES[direction][lcid - POWER_HEADROOM] : -1;
}

static control_element pack_bsr(const ltea_mac_control *control)
{
    const int *sizes = control->buffer_size;
    if (control->bsr == LTEA_BSR_LONG) {
        unsigned bits = 0;
        for (int group = 0; group < LTEA_LCGS; group++)
            bits = bits << 6 | (unsigned)sizes[group];
        return (control_element){LTEA_UPLINK, LONG_BSR, {bits >> 16, bits >> 8, bits}};
    }
    const int group = control->bsr_group & (LTEA_LCGS - 1);
    const int lcid = control->bsr == LTEA_BSR_SHORT ? SHORT_BSR : TRUNCATED_BSR;
    return (control_element){LTEA_UPLINK, lcid, {group << 6 | sizes[group]}};
}

/* Returns how many there are. The uplink's come in their order of priority, 5.4.3.1. */
static int pack_control(const ltea_mac_control *c, control_element elements[MAX_CONTROL_ELEMENTS])
{
    control_element *next = elements;
    if (c->has_contention_resolution) {
        *next = (control_element){LTEA_DOWNLINK, CONTENTION_RESOLUTION, {0}};
        memcpy(next++->bytes, c->contention_resolution, LTEA_CONTENTION_BYTES);
    }
    if (c->has_timing_advance)
        *next++ = (control_element){LTEA_DOWNLINK, TIMING_ADVANCE, {c->timing_advance}};
    if (c->drx_command)
        *next++ = (control_element){LTEA_DOWNLINK, DRX_COMMAND, {0}};
    if (c->c_rnti)
        *next++ = (control_element){LTEA_UPLINK, C_RNTI, {c->c_rnti >> 8, c->c_rnti}};
    if (c->bsr != LTEA_BSR_NONE)
        *next++ = pack_bsr(c);
    if (c->has_power_headroom)
        *next++ = (control_element){LTEA_UPLINK, POWER_HEADROOM, {c->power_headroom}};
    return (int)(next - elements);
}

static void unpack_downlink_control(int lcid, const uint8_t *bytes, ltea_mac_control *control)
{
    if (lcid == CONTENTION_RESOLUTION) {
        control->has_contention_resolution = true;
        memcpy(control->contention_resolution, bytes, LTEA_CONTENTION_BYTES);
    } else if (lcid == DRX_COMMAND) {
        control->drx_command = true;
    } else if (bytes[0] >> 6 == 0) { /* the other timing advance groups are of secondary cells */
        control->has_timing_advance = true;
        control->timing_advance = bytes[0];
    }
}

static void unpack_uplink_control(int lcid, const uint8_t *bytes, ltea_mac_control *control)
{
    if (lcid == POWER_HEADROOM) {
        control->has_power_headroom = true;
        control->power_headroom = bytes[0] & 63;
    } else if (lcid == C_RNTI) {
        control->c_rnti = bytes[0] << 8 | bytes[1];
    } else if (lcid == LONG_BSR) {
        const int bits = bytes[0] << 16 | bytes[1] << 8 | bytes[2];
        control->bsr = LTEA_BSR_LONG;
        control->bsr_group = 0;
        for (int group = 0; group < LTEA_LCGS; group++)
            control->buffer_size[group] = bits >> (18 - 6 * group) & 63;
    } else {
        control->bsr = lcid == SHORT_BSR ? LTEA_BSR_SHORT : LTEA_BSR_TRUNCATED;
        control->bsr_group = bytes[0] >> 6;
        memset(control->buffer_size, 0, sizeof control->buffer_size);
        control->buffer_size[control->bsr_group] = bytes[0] & 63;
    }
}

static int l_field_size(int sdu_size)
{
    return sdu_size > MAX_SHORT_L ? 2 : 1;
}

/* The PDU's size if more follows it, so that its last SDU too has an L field. */
static int size_with_every_l(const ltea_mac_pdu *pdu)
{
    control_element elements[MAX_CONTROL_ELEMENTS];
    const int count = pack_control(&pdu->control, elements);
    int size = 0;
    for (int i = 0; i < count; i++)
        size += 1 + control_size(elements[i].direction, elements[i].lcid);
    for (int i = 0; i < pdu->sdu_count; i++)
        size += 1 + l_field_size(pdu->sdus[i].size) + pdu->sdus[i].size;
    return size;
}

int ltea_mac_pdu_size(const ltea_mac_pdu *pdu)
{
    const int last = pdu->sdu_count - 1;
    return size_with_every_l(pdu) - (last < 0 ? 0 : l_field_size(pdu->sdus[last].size));
}

int ltea_mac_pdu_room(const ltea_mac_pdu *pdu, int size)
{
    return pdu->sdu_count < LTEA_MAC_MAX_SDUS ? size - size_with_every_l(pdu) - 1 : 0;
}

static bool check_range(const char *name, int value, int most, ltea_error *error)
{
    return (value >= 0 && value <= most) ||
           ltea_fail(error, "%s is %d; MAC allows 0 to %d", name, value, most);
}

static bool check_values(const ltea_mac_pdu *pdu, ltea_error *error)
{
    const ltea_mac_control *c = &pdu->control;
    bool valid = check_range("timing_advance", c->timing_advance, 63, error) &&
                 check_range("c_rnti", c->c_rnti, 0xFFFF, error) &&
                 check_range("power_headroom", c->power_headroom, 63, error) &&
                 check_range("bsr", (int)c->bsr, LTEA_BSR_LONG, error) &&
                 check_range("bsr_group", c->bsr_group, LTEA_LCGS - 1, error) &&
                 check_range("sdu_count", pdu->sdu_count, LTEA_MAC_MAX_SDUS, error);
    for (int group = 0; valid && group < LTEA_LCGS; group++)
        valid = check_range("buffer_size", c->buffer_size[group], 63, error);
    for (int i = 0; valid && i < pdu->sdu_count; i++)
        valid = check_range("lcid", pdu->sdus[i].lcid, LTEA_MAX_LCID, error) &&
                (pdu->sdus[i].size > 0 || ltea_fail(error, "MAC SDU %d is empty", i));
    return valid;
}

bool ltea_mac_pdu_write(const ltea_mac_pdu *pdu, ltea_direction direction, uint8_t *block, int size,
                        ltea_error *error)
{
    if (!check_values(pdu, error))
        return false;
    const int least = max_int(ltea_mac_pdu_size(pdu), 1);
    if (size < least)
        return ltea_fail(error, "the block has %d bytes; the MAC PDU needs %d", size, least);

    /* One or two spare bytes become subheaders at the start. More go at the end, behind a padding
     * subheader, and the last SDU then needs an L field, for which three bytes always suffice.
     * A block of padding alone has just that one subheader. */
    const int spare = size - ltea_mac_pdu_size(pdu);
    const bool pads_end = spare > 2 || spare == size;
    control_element elements[MAX_CONTROL_ELEMENTS];
    const int element_count = pack_control(&pdu->control, elements);
    uint8_t *next = block;
    uint8_t *last_subheader = block;
    for (int i = 0; !pads_end && i < spare; i++)
        *(last_subheader = next++) = E_BIT | PADDING;
    for (int i = 0; i < element_count; i++) {
        if (elements[i].direction != direction)
            return ltea_fail(error, "a control element of %s cannot be sent on %s",
                             CHANNEL[elements[i].direction], CHANNEL[direction]);
        *(last_subheader = next++) = E_BIT | elements[i].lcid;
    }
    for (int i = 0; i < pdu->sdu_count; i++) {
        const int length = pdu->sdus[i].size;
        *(last_subheader = next++) = E_BIT | pdu->sdus[i].lcid;
        if (i == pdu->sdu_count - 1 && !pads_end)
            break;
        if (length > LTEA_MAC_MAX_L)
            return ltea_fail(error,
                             "a MAC SDU has %d bytes; one of more than %d must end the block",
                             length, LTEA_MAC_MAX_L);
        if (length > MAX_SHORT_L)
            *next++ = F_BIT | length >> 8;
        *next++ = length & 0xFF;
    }
    if (pads_end)
        *(last_subheader = next++) = PADDING;
    *last_subheader &= ~E_BIT;

    for (int i = 0; i < element_count; i++)
        for (int byte = 0; byte < control_size(direction, elements[i].lcid); byte++)
            *next++ = elements[i].bytes[byte];
    for (int i = 0; i < pdu->sdu_count; i++) {
        memcpy(next, pdu->sdus[i].bytes, pdu->sdus[i].size);
        next += pdu->sdus[i].size;
    }
    memset(next, 0, block + size - next);
    return true;
}

enum { REST_OF_BLOCK = -1 };

typedef struct {
    int lcid;
    int length; /* of what it announces */
    bool more;
} subheader;

/* Reads the subheader at `*at`, and moves that past it. */
static bool read_subheader(const uint8_t *block, int size, ltea_direction direction, int *at,
                           subheader *s, ltea_error *error)
{
    if (*at >= size)
        return ltea_fail(error, "the MAC header runs past the block's %d bytes", size);
    const int first = block[(*at)++];
    *s = (subheader){.lcid = first & LCID_MASK, .more = first & E_BIT};
    if (s->lcid == PADDING)
        return true;
    if (s->lcid > LTEA_MAX_LCID) {
        s->length = control_size(direction, s->lcid);
        return s->length >= 0 ||
               ltea_fail(error, "LCID %d is unknown on %s", s->lcid, CHANNEL[direction]);
    }
    if (!s->more) {
        s->length = REST_OF_BLOCK;
        return true;
    }
    /* Another subheader follows, so two more bytes are there with any size of L. */
    if (*at + 2 > size)
        return ltea_fail(error, "the MAC header runs past the block's %d bytes", size);
    s->length = block[(*at)++];
    if (first & F2_BIT)
        s->length = s->length << 8 | block[(*at)++];
    else if (s->length & F_BIT)
        s->length = (s->length & ~F_BIT) << 8 | block[(*at)++];
    return true;
}

static bool read_pdu(const uint8_t *block, int size, ltea_direction direction, ltea_mac_pdu *pdu,
                     ltea_error *error)
{
    subheader s = {.more = true};
    int payload = 0;
    while (s.more)
        if (!read_subheader(block, size, direction, &payload, &s, error))
            return false;

    int at = 0;
    do {
        read_subheader(block, size, direction, &at, &s, NULL);
        const int length = s.length == REST_OF_BLOCK ? size - payload : s.length;
        if (length > size - payload)
            return ltea_fail(error, "LCID %d has %d bytes, where the block has %d left", s.lcid,
                             length, size - payload);
        const uint8_t *bytes = block + payload;
        payload += length;
        if (s.lcid <= LTEA_MAX_LCID && length > 0) {
            if (pdu->sdu_count == LTEA_MAC_MAX_SDUS)
                return ltea_fail(error, "the MAC PDU has more than %d SDUs", LTEA_MAC_MAX_SDUS);
            pdu->sdus[pdu->sdu_count++] = (ltea_mac_sdu){s.lcid, bytes, length};
        } else if (s.lcid > LTEA_MAX_LCID && s.lcid != PADDING) {
            if (direction == LTEA_DOWNLINK)
                unpack_downlink_control(s.lcid, bytes, &pdu->control);
            else
                unpack_uplink_control(s.lcid, bytes, &pdu->control);
        }
    } while (s.more);
    return true;
}

bool ltea_mac_pdu_read(const uint8_t *block, int size, ltea_direction direction, ltea_mac_pdu *pdu,
                       ltea_error *error)
{
    memset(pdu, 0, sizeof *pdu);
    if (read_pdu(block, size, direction, pdu, error))
        return true;
    memset(pdu, 0, sizeof *pdu);
    return false;
}

const ltea_mac_sdu *ltea_mac_pdu_find(const ltea_mac_pdu *pdu, int lcid)
{
    for (int i = 0; i < pdu->sdu_count; i++)
        if (pdu->sdus[i].lcid == lcid)
            return &pdu->sdus[i];
    return NULL;
}
