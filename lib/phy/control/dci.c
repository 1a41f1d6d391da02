/* One table has the fields of all formats, and serves for sizes, packing and unpacking alike. */
#include "control/allocation.h"

#include "base/base.h"

enum { JOINT_INDEX_BITS = 8, MAX_FIELDS = 20, FLAG = -1 };

/* Sets of formats. */
enum {
    IN_0 = 1 << LTEA_DCI_0,
    IN_1 = 1 << LTEA_DCI_1,
    IN_1A = 1 << LTEA_DCI_1A,
    IN_1C = 1 << LTEA_DCI_1C,
    IN_2 = 1 << LTEA_DCI_2,
    IN_2A = 1 << LTEA_DCI_2A,
    IN_2B = 1 << LTEA_DCI_2B,
    IN_2C = 1 << LTEA_DCI_2C,
    IN_4 = 1 << LTEA_DCI_4,
    IN_1B = 1 << LTEA_DCI_1B,
    IN_1D = 1 << LTEA_DCI_1D,
    IN_ANY_1 = IN_1 | IN_1A | IN_1B | IN_1D, /* but the very compact 1C */
    IN_ANY_2 = IN_2 | IN_2A | IN_2B | IN_2C,
};

typedef struct {
    int formats;
    const char *name;
    int offset; /* in ltea_dci, or FLAG for the bit that tells 1A from 0 */
    int width;
} field;

typedef struct {
    int count, bits;
    field field[MAX_FIELDS];
} layout;

#define MEMBER(name) #name, offsetof(ltea_dci, name)

bool ltea_rnti_is_common(int rnti)
{
    return rnti >= LTEA_P_RNTI || rnti <= 10;
}

bool ltea_rnti_is_common_in(const ltea_cell *cell, int rnti)
{
    return ltea_rnti_is_common(rnti) || (cell->duplex == LTEA_TDD && rnti <= 60);
}

ltea_dci_format ltea_dci_format_of(int mode)
{
    return mode == 3   ? LTEA_DCI_2A
           : mode == 4 ? LTEA_DCI_2
           : mode == 5 ? LTEA_DCI_1D
           : mode == 6 ? LTEA_DCI_1B
           : mode == 8 ? LTEA_DCI_2B
           : mode == 9 ? LTEA_DCI_2C
                       : LTEA_DCI_1;
}

/* TS 36.212 5.3.3.1, in the order in which the fields are sent. Those that format 2C has beyond the
 * standard come last, and have no bits unless the cell or the UE is configured for them. */
static layout layout_of(const ltea_cell *cell, const ltea_ue_config *ue, int format)
{
    const int pilot_bits = format == LTEA_DCI_2C
                               ? bits_for(cell->pilot_table.size) - ltea_pilot_field_is_split(cell)
                               : 1;
    const bool joint = format == LTEA_DCI_2C && cell->joint_mcs;
    const bool tdd = cell->duplex == LTEA_TDD;
    const int harq_bits = tdd ? 4 : 3;
    const int dai_bits = tdd ? 2 : 0;
    const int ul_index_bits = cell->ul_dl_config == 0 ? dai_bits : 0;
    const bool srs = ue->aperiodic_srs && !ltea_rnti_is_common_in(cell, ue->rnti);
    const field all[] = {
        {IN_0 | IN_1A, "format", FLAG, 1},
        {IN_0 | IN_1A | IN_1B | IN_1D, MEMBER(distributed), 1},
        {IN_1C, MEMBER(gap), cell->n_prb >= 50},
        {IN_1 | IN_ANY_2, MEMBER(allocation_type), cell->n_prb > 10},
        {~0, MEMBER(allocation), ltea_allocation_bits(cell, format)},
        {IN_0 | IN_ANY_1 | IN_1C, MEMBER(mcs[0]), 5},
        {IN_ANY_1, MEMBER(harq_process), harq_bits},
        {IN_0 | IN_ANY_1, MEMBER(ndi[0]), 1},
        {IN_ANY_1, MEMBER(rv[0]), 2},
        {~IN_1C, MEMBER(tpc), 2},
        {IN_ANY_1 | IN_ANY_2, MEMBER(dai), dai_bits},
        {IN_1B | IN_1D, MEMBER(precoding), cell->crs_ports == 4 ? 4 : 2},
        {IN_1B, MEMBER(pmi_confirmation), 1},
        {IN_1D, MEMBER(power_offset), 1},
        {IN_0 | IN_4, MEMBER(cyclic_shift), 3},
        {IN_0 | IN_4, MEMBER(ul_index), ul_index_bits},
        {IN_0 | IN_4, MEMBER(dai), dai_bits - ul_index_bits},
        {IN_0 | IN_4, MEMBER(csi_request), 1},
        {IN_0 | IN_1A | IN_4, MEMBER(srs_request), format == LTEA_DCI_4 ? 2 : srs},
        {IN_0 | IN_4, MEMBER(allocation_type), 1},
        {IN_ANY_2, MEMBER(harq_process), harq_bits},
        {IN_2 | IN_2A, MEMBER(swap), 1},
        {IN_2B | IN_2C, MEMBER(precoding), pilot_bits},
        {IN_2B | IN_2C, MEMBER(srs_request), srs && tdd},
        {IN_ANY_2 | IN_4, MEMBER(mcs[0]), joint ? 0 : 5},
        {IN_ANY_2 | IN_4, MEMBER(ndi[0]), 1},
        {IN_ANY_2, MEMBER(rv[0]), 2},
        {IN_ANY_2 | IN_4, MEMBER(mcs[1]), joint ? 0 : 5},
        {IN_ANY_2 | IN_4, MEMBER(ndi[1]), 1},
        {IN_ANY_2, MEMBER(rv[1]), 2},
        {IN_2, MEMBER(precoding), cell->crs_ports == 4 ? 6 : 3},
        {IN_2A, MEMBER(precoding), cell->crs_ports == 4 ? 2 : 0},
        {IN_4, MEMBER(precoding), format == LTEA_DCI_4 && ue->uplink_ports == 4 ? 6 : 3},
        {IN_2C, MEMBER(layers), joint ? 0 : bits_for(min_int(ue->cycled_ports, LTEA_MAX_LAYERS))},
        {IN_2C, MEMBER(joint_index), joint ? JOINT_INDEX_BITS : 0},
        {IN_2C, MEMBER(tbs_source[0]), joint ? 2 : 0},
        {IN_2C, MEMBER(tbs_source[1]), joint ? 2 : 0},
        {IN_2C, MEMBER(data_mapping), bits_for(cell->layer_mappings.data_in_dci.count)},
        {IN_2C, MEMBER(report_mapping), bits_for(cell->layer_mappings.report_in_dci.count)},
    };
    layout l = {0};
    for (int i = 0; i < LENGTH(all); i++) {
        if (all[i].formats >> format & 1) {
            l.field[l.count++] = all[i];
            l.bits += all[i].width;
        }
    }
    return l;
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
    /* Format 0 is as long as 1A in FDD, a bit shorter in TDD, and is padded to match it. */
    int bits = layout_of(cell, ue, format == LTEA_DCI_0 ? LTEA_DCI_1A : format).bits;
    if (format == LTEA_DCI_1C || format == LTEA_DCI_4)
        return bits;
    const int size_of_1a =
        (IN_1 | IN_1B | IN_1D) >> format & 1 ? padded_size(cell, ue, LTEA_DCI_1A) : 0;
    while (ambiguous(bits) || bits == size_of_1a)
        bits++;
    return bits;
}

int ltea_dci_size(const ltea_cell *cell, const ltea_ue_config *ue, int format, ltea_error *error)
{
    if (!ltea_check_range(error, "format", format, 0, LTEA_DCI_1D))
        return -1;
    if ((format == LTEA_DCI_2 || format == LTEA_DCI_2A) && cell->crs_ports == 1)
        return ltea_fail(error, "crs_ports is 1; formats 2 and 2A need 2 or 4") - 1;
    if ((format == LTEA_DCI_1B || format == LTEA_DCI_1D) && cell->crs_ports == 1)
        return ltea_fail(error, "crs_ports is 1; formats 1B and 1D need 2 or 4") - 1;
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
    const layout l = layout_of(cell, ue, dci->format);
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
    const layout l = layout_of(cell, ue, format);
    for (int i = 0; i < l.count; i++) {
        const int value = take_field(&bits, l.field[i].width);
        if (l.field[i].offset != FLAG)
            memcpy((char *)dci + l.field[i].offset, &value, sizeof value);
    }
    return true;
}
