/* What gr-ltea sends after the end of a message. TS 36.331 8.1 bids a decoder ignore such bits.
 *
 * bytes  2      1        2       that many  3
 *        "LA"   version  length  items      CRC-24A of all before it
 *
 * An item is a type of 1 byte, a length of 2 bytes, and its value. Numbers have their high byte
 * first. A new item gets a new type, which older readers skip. The version changes only if the
 * items must be read in another way, and the frame around them never does. */
#include "stack/rrc/elements.h"

#include <ltea/codebook.h>
#include <ltea/crc.h>
#include <ltea/uplink_grant.h>

enum { MAGIC = 'L' << 8 | 'A', HEADER_BYTES = 5, CRC_BYTES = 3 };
enum {
    ITEM_HARQ_DELAY = 1,
    ITEM_SCHEMES,
    ITEM_SEGMENT,
    ITEM_REPORTS,
    ITEM_SHIFTS,
    ITEM_CHANGE,
    ITEM_REPORT_FORMAT,
    ITEM_SUBSET,
    ITEM_ACK_RESOURCE,
    ITEM_UPLINK_MIMO,
    ITEM_CYCLING,
};

/* A field of `count` whole bytes, from 0 to `high`. */
static void number(per *c, const char *name, int *field, int count, int high)
{
    ltea_error cause;
    *field = ltea_per_integer(c, name, *field, 0, (1 << 8 * count) - 1, 1);
    if (ltea_check_range(&cause, name, *field, 0, high))
        return;
    ltea_per_fail(c, "%s", cause.message);
    *field = 0;
}

unsigned ltea_rrc_extension_items(const rrc_extension *e)
{
    const rrc_uplink_mimo *mimo = &e->uplink_mimo;
    return (e->harq_delay != 0) << ITEM_HARQ_DELAY | (e->schemes.size != 0) << ITEM_SCHEMES |
           (e->segment.size != 0) << ITEM_SEGMENT | e->has_reports << ITEM_REPORTS |
           (e->shifts.mode || e->shifts.comb) << ITEM_SHIFTS | e->has_change << ITEM_CHANGE |
           (e->report_format.period != 0) << ITEM_REPORT_FORMAT |
           (e->subset.ports != 0) << ITEM_SUBSET | e->has_ack_resource << ITEM_ACK_RESOURCE |
           (mimo->per_antenna || mimo->diversity || mimo->hopping) << ITEM_UPLINK_MIMO |
           (e->cycling.ports != 0) << ITEM_CYCLING;
}

static void report_format(per *c, rrc_report_format *format)
{
    number(c, "the reference signal", &format->use_crs, 1, 1);
    number(c, "the highest rank", &format->max_rank, 1, LTEA_MAX_LAYERS);
    number(c, "the criterion", &format->criterion, 1, LTEA_RANK_BY_INFORMATION);
    number(c, "differential", &format->differential, 1, 1);
    number(c, "joint_rank", &format->joint_rank, 1, 1);
    number(c, "subbands", &format->subbands, 1, 1);
    PER_INT(c, format->period, 0, 255);
    PER_INT(c, format->offset, 0, 255);
    PER_INT(c, format->rank_interval, 0, 255);
}

static void subset(per *c, rrc_subset *given)
{
    number(c, "the subset's ports", &given->ports, 1, LTEA_MAX_ANTENNAS);
    for (int rank = 1; rank <= given->ports; rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(given->ports, rank, NULL); pmi++)
            given->excluded[rank - 1][pmi] = !per_bit(c, !given->excluded[rank - 1][pmi]);
    }
}

/* A reader leaves what follows the fields that it knows, so a value may grow at its end. */
static void item_value(per *c, int type, rrc_extension *extension)
{
    if (type == ITEM_HARQ_DELAY) {
        PER_INT(c, extension->harq_delay, 0, 255);
    } else if (type == ITEM_SCHEMES) {
        number(c, "the size of the schemes", &extension->schemes.size, 2,
               RRC_MAX_SEGMENTS * RRC_SEGMENT_BYTES);
        PER_BITS(c, extension->schemes.crc, 24);
    } else if (type == ITEM_SEGMENT) {
        rrc_segment *segment = &extension->segment;
        number(c, "the segment's number", &segment->number, 1, RRC_MAX_SEGMENTS - 1);
        number(c, "the segment's size", &segment->size, 1, RRC_SEGMENT_BYTES);
        for (int i = 0; i < segment->size; i++)
            PER_BITS(c, segment->bytes[i], 8);
    } else if (type == ITEM_REPORTS) {
        rrc_reports *reports = &extension->reports;
        extension->has_reports = true;
        number(c, "the report mapping", &reports->mapping, 1, LTEA_MAPPING_LAST);
        number(c, "rotation", &reports->rotation, 1, LTEA_MAX_LAYERS - 1);
        number(c, "the CQI scale", &reports->scale, 1, LTEA_CQI_LINEAR);
        number(c, "cycling", &reports->cycling, 1, 1);
    } else if (type == ITEM_SHIFTS) {
        number(c, "the shift mode", &extension->shifts.mode, 1, LTEA_SHIFTS_AND_PAIRS);
        number(c, "delta", &extension->shifts.delta, 1, LTEA_CYCLIC_SHIFTS - 1);
        number(c, "comb", &extension->shifts.comb, 1, 2);
    } else if (type == ITEM_CHANGE) {
        rrc_change *change = &extension->change;
        extension->has_change = true;
        number(c, "the activation time", &change->tti, 2, LTEA_TTI_PERIOD);
        number(c, "the size of the schemes", &change->size, 2, sizeof change->description);
        for (int i = 0; i < change->size; i++)
            PER_BITS(c, change->description[i], 8);
        number(c, "the index of n1", &change->cyclic_shift, 1, 7);
    } else if (type == ITEM_REPORT_FORMAT) {
        report_format(c, &extension->report_format);
    } else if (type == ITEM_SUBSET) {
        subset(c, &extension->subset);
    } else if (type == ITEM_ACK_RESOURCE) {
        extension->has_ack_resource = true;
        PER_BITS(c, extension->ack_resource, 16);
        PER_BITS(c, extension->ack_resource_p1, 16);
    } else if (type == ITEM_CYCLING) {
        subset(c, &extension->cycling);
    } else if (type == ITEM_UPLINK_MIMO) {
        number(c, "per_antenna", &extension->uplink_mimo.per_antenna, 1, 1);
        number(c, "diversity", &extension->uplink_mimo.diversity, 1, 1);
        number(c, "hopping", &extension->uplink_mimo.hopping, 1, 1);
    }
}

/* Overwrites the two bytes before `start` with the number of bytes from there on. */
static void fill_in_length(per *c, int start)
{
    const int length = c->at / 8 - start;
    if (!c->failed) {
        c->out[start - 2] = (uint8_t)(length >> 8);
        c->out[start - 1] = (uint8_t)length;
    }
}

static void write_item(per *c, int type, rrc_extension *extension)
{
    ltea_per_bits(c, type, 8);
    per_skip(c, 16);
    const int start = c->at / 8;
    item_value(c, type, extension);
    per_skip(c, -c->at & 7);
    fill_in_length(c, start);
}

static void write_extension(per *c, rrc_extension *extension)
{
    const unsigned items = ltea_rrc_extension_items(extension);
    if (!items)
        return;
    const int start = c->at / 8;
    ltea_per_bits(c, MAGIC, 16);
    ltea_per_bits(c, RRC_EXTENSION_VERSION, 8);
    per_skip(c, 16);
    for (unsigned left = items; left; left &= left - 1)
        write_item(c, __builtin_ctz(left), extension);
    fill_in_length(c, start + HEADER_BYTES);
    ltea_per_bits(c, ltea_crc(LTEA_CRC24A, c->out + start, c->at / 8 - start), 8 * CRC_BYTES);
}

static void read_items(per *c, int end, rrc_extension *extension)
{
    while (c->at < end && !c->failed) {
        c->end = end;
        const int type = (int)ltea_per_bits(c, 0, 8), bits = 8 * (int)ltea_per_bits(c, 0, 16);
        if (bits > end - c->at) {
            ltea_per_fail(c, "item %d of gr-ltea's extension runs past its end", type);
            return;
        }
        c->end = c->at + bits;
        item_value(c, type, extension);
        c->at = c->end;
    }
}

/* The message may go on past what we have read of it, so we search for the extension. The magic and
 * the CRC let random bytes pass at one place in 2^40. */
static void read_extension(per *c, rrc_extension *extension)
{
    const int size = c->end / 8;
    for (int start = c->at / 8; start + HEADER_BYTES + CRC_BYTES <= size; start++) {
        const uint8_t *bytes = c->in + start;
        const int length = bytes[3] << 8 | bytes[4], whole = HEADER_BYTES + length + CRC_BYTES;
        if ((bytes[0] << 8 | bytes[1]) != MAGIC || whole > size - start ||
            ltea_crc(LTEA_CRC24A, bytes, whole))
            continue;
        extension->version = bytes[2];
        c->at = 8 * (start + HEADER_BYTES);
        if (extension->version == RRC_EXTENSION_VERSION)
            read_items(c, c->at + 8 * length, extension);
        return;
    }
}

void ltea_rrc_code_extension(per *c, rrc_extension *extension)
{
    per_skip(c, -c->at & 7);
    if (c->failed)
        return;
    if (c->writing)
        write_extension(c, extension);
    else
        read_extension(c, extension);
}
