/* Each format is a list of fields, which serves for its size, packing and unpacking alike. */
#include "control/allocation.h"

#include "base/base.h"

enum { MAX_FIELDS = 16, FLAG = -1 };

typedef struct {
    int count, bits;
    struct {
        const char *name;
        int offset; /* in ltea_dci, or FLAG for the bit that tells 1A from 0 */
        int width;
    } field[MAX_FIELDS];
} layout;

static void add_field(layout *l, const char *name, int offset, int width)
{
    l->field[l->count].name = name;
    l->field[l->count].offset = offset;
    l->field[l->count++].width = width;
    l->bits += width;
}

#define ADD(member, width) add_field(l, #member, offsetof(ltea_dci, member), width)

bool ltea_rnti_is_common(int rnti)
{
    return rnti >= LTEA_P_RNTI || rnti <= 10;
}

ltea_dci_format ltea_dci_format_of(int mode)
{
    return mode == 3   ? LTEA_DCI_2A
           : mode == 4 ? LTEA_DCI_2
           : mode == 8 ? LTEA_DCI_2B
           : mode == 9 ? LTEA_DCI_2C
                       : LTEA_DCI_1;
}

static void add_uplink(layout *l, const ltea_ue_config *ue, int format, int allocation_bits)
{
    if (format == LTEA_DCI_0) {
        add_field(l, "format", FLAG, 1);
        ADD(distributed, 1);
    }
    ADD(allocation, allocation_bits);
    if (format == LTEA_DCI_0) {
        ADD(mcs[0], 5);
        ADD(ndi[0], 1);
    }
    ADD(tpc, 2);
    ADD(cyclic_shift, 3);
    ADD(csi_request, 1);
    ADD(srs_request, format == LTEA_DCI_4 ? 2 : 0);
    ADD(allocation_type, 1);
    if (format == LTEA_DCI_4) {
        ADD(mcs[0], 5);
        ADD(ndi[0], 1);
        ADD(mcs[1], 5);
        ADD(ndi[1], 1);
        ADD(precoding, ue->uplink_ports == 4 ? 6 : 3);
    }
}

static void add_two_blocks(layout *l, const ltea_cell *cell, int format)
{
    ADD(tpc, 2);
    ADD(harq_process, 3);
    if (format == LTEA_DCI_2C)
        ADD(precoding, bits_for(cell->pilot_table.size) - ltea_pilot_field_is_split(cell));
    else if (format == LTEA_DCI_2B)
        ADD(precoding, 1);
    else
        ADD(swap, 1);
    ADD(mcs[0], 5);
    ADD(ndi[0], 1);
    ADD(rv[0], 2);
    ADD(mcs[1], 5);
    ADD(ndi[1], 1);
    ADD(rv[1], 2);
    if (format == LTEA_DCI_2)
        ADD(precoding, cell->crs_ports == 4 ? 6 : 3);
    if (format == LTEA_DCI_2A)
        ADD(precoding, cell->crs_ports == 4 ? 2 : 0);
}

static void make_layout(const ltea_cell *cell, const ltea_ue_config *ue, int format, layout *l)
{
    const int allocation_bits = ltea_allocation_bits(cell, format);
    *l = (layout){0};
    if (format == LTEA_DCI_0 || format == LTEA_DCI_4) {
        add_uplink(l, ue, format, allocation_bits);
        return;
    }
    if (format == LTEA_DCI_1A) {
        add_field(l, "format", FLAG, 1);
        ADD(distributed, 1);
    } else if (format == LTEA_DCI_1C) {
        ADD(gap, cell->n_prb >= 50);
    } else {
        ADD(allocation_type, cell->n_prb > 10);
    }
    ADD(allocation, allocation_bits);
    if (format >= LTEA_DCI_2) {
        add_two_blocks(l, cell, format);
        return;
    }
    ADD(mcs[0], 5);
    if (format != LTEA_DCI_1C) {
        ADD(harq_process, 3);
        ADD(ndi[0], 1);
        ADD(rv[0], 2);
        ADD(tpc, 2);
    }
}

/* Table 5.3.3.1.2-1: sizes that would decode at two aggregation levels. */
static bool ambiguous(int bits)
{
    static const int SIZES[] = {12, 14, 16, 20, 24, 26, 32, 40, 44, 56};
    for (int i = 0; i < LENGTH(SIZES); i++) {
        if (bits == SIZES[i])
            return true;
    }
    return false;
}

static int padded_size(const ltea_cell *cell, const ltea_ue_config *ue, int format)
{
    layout l;
    make_layout(cell, ue, LTEA_DCI_1A, &l);
    const int compact = l.bits + ambiguous(l.bits);
    make_layout(cell, ue, format, &l);
    if (format == LTEA_DCI_1C || format == LTEA_DCI_4)
        return l.bits;
    while (ambiguous(l.bits) || (format == LTEA_DCI_1 && l.bits == compact))
        l.bits++;
    return l.bits;
}

int ltea_dci_size(const ltea_cell *cell, const ltea_ue_config *ue, int format, ltea_error *error)
{
    if (!ltea_check_range(error, "format", format, 0, LTEA_DCI_4))
        return -1;
    if ((format == LTEA_DCI_2 || format == LTEA_DCI_2A) && cell->crs_ports == 1)
        return ltea_fail(error, "crs_ports is 1; formats 2 and 2A need 2 or 4") - 1;
    if (format == LTEA_DCI_4 && ue->uplink_ports != 2 && ue->uplink_ports != 4)
        return ltea_fail(error, "uplink_ports is %d; format 4 needs 2 or 4", ue->uplink_ports) - 1;
    const int size = padded_size(cell, ue, format);
    return size +
           (format == LTEA_DCI_4 && size == padded_size(cell, ue, ltea_dci_format_of(ue->mode)));
}

int ltea_dci_pack(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                  uint8_t *bits, ltea_error *error)
{
    const int size = ltea_dci_size(cell, ue, dci->format, error);
    if (size < 0)
        return -1;
    layout l;
    make_layout(cell, ue, dci->format, &l);
    memset(bits, 0, size);
    for (int i = 0; i < l.count; i++) {
        int value = dci->format == LTEA_DCI_1A;
        if (l.field[i].offset != FLAG)
            memcpy(&value, (const char *)dci + l.field[i].offset, sizeof value);
        if (!ltea_check_range(error, l.field[i].name, value, 0, (1 << l.field[i].width) - 1))
            return -1;
        put_field(&bits, value, l.field[i].width);
    }
    return size;
}

bool ltea_dci_unpack(const ltea_cell *cell, const ltea_ue_config *ue, int format,
                     const uint8_t *bits, ltea_dci *dci, ltea_error *error)
{
    if (ltea_dci_size(cell, ue, format, error) < 0)
        return false;
    if (format == LTEA_DCI_0 || format == LTEA_DCI_1A)
        format = bits[0] & 1 ? LTEA_DCI_1A : LTEA_DCI_0;
    *dci = (ltea_dci){.format = format, .rnti = ue->rnti, .first_cce = LTEA_AUTO};
    layout l;
    make_layout(cell, ue, format, &l);
    for (int i = 0; i < l.count; i++) {
        const int value = take_field(&bits, l.field[i].width);
        if (l.field[i].offset != FLAG)
            memcpy((char *)dci + l.field[i].offset, &value, sizeof value);
    }
    return true;
}
