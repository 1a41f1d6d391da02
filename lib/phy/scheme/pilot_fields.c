/* Explicit signalling: the index holds fields, and its row is worked out from them. */
#include "base/base.h"
#include "scheme/pilot_layout.h"
#include "scheme/pilot_table.h"

typedef struct {
    int pilots, occ, groups, length, scid;
} digits;

static int pilot_count(const ltea_pilot_layout *layout)
{
    return 32 - __builtin_clz(ltea_pilots_in(layout, ~0) | 1);
}

static unsigned group_around(const ltea_pilot_layout *layout, int pilot)
{
    return ltea_pilots_in(layout, 1 << layout->group[pilot]);
}

static digits radices(const ltea_pilot_layout *layout, const ltea_pilot_fields *fields)
{
    const int count = pilot_count(layout);
    digits radix = {count, 1, 1, 1, 1 + fields->with_scid};
    if (fields->form == LTEA_SIGNAL_FIRST_AND_COUNT)
        radix.pilots = count * count;
    if (fields->form == LTEA_SIGNAL_EACH_LAYER) { /* each layer's digit is its pilot, or 0 */
        radix.pilots = 1;
        for (int layer = 0; layer < count; layer++)
            radix.pilots *= count + 1;
    }
    for (int pilot = 0; fields->with_occ && pilot < count; pilot++)
        radix.occ = max_int(radix.occ, count_bits(group_around(layout, pilot)));
    if (fields->with_use) {
        radix.groups = max_int(ltea_groups_of(layout, ~0U), 1);
        radix.length = 2;
    }
    return radix;
}

bool ltea_explicit_check(const ltea_pilot_layout *layout, const ltea_pilot_fields *f,
                         ltea_error *error)
{
    if (!ltea_pilot_layout_check(layout, error) ||
        !ltea_check_range(error, "form", f->form, LTEA_SIGNAL_FIRST_AND_COUNT,
                          LTEA_SIGNAL_FIRST_ONLY) ||
        (f->form == LTEA_SIGNAL_FIRST_ONLY &&
         !ltea_check_range(error, "layers", f->layers, 1, pilot_count(layout))))
        return false;
    if (!f->with_use && !ltea_check_occ_length(f->occ_length, error))
        return false;
    if (!f->with_use && (f->cdm_groups <= 0 || f->cdm_groups & ~ltea_groups_of(layout, ~0U)))
        return ltea_fail(error, "the agreed groups must be one or more of the layout's");
    const digits r = radices(layout, f);
    return ltea_check_range(error, "the number of indices",
                            (double)r.pilots * r.occ * r.groups * r.length * r.scid, 1, 1 << 30);
}

bool ltea_pilot_table_explicit(const ltea_pilot_layout *layout, const ltea_pilot_fields *fields,
                               ltea_pilot_table *table, ltea_error *error)
{
    if (!ltea_explicit_check(layout, fields, error))
        return false;
    const digits r = radices(layout, fields);
    *table = (ltea_pilot_table){.name = "explicit",
                                .size = r.pilots * r.occ * r.groups * r.length * r.scid,
                                .fields = *fields,
                                .layout = *layout};
    return true;
}

static int rank_in_group(const ltea_pilot_layout *layout, int pilot)
{
    return count_bits(group_around(layout, pilot) & ((1U << pilot) - 1));
}

/* The pilot of the same CDM group whose OCC is `step` further on. */
static int turned(const ltea_pilot_layout *layout, int pilot, int step)
{
    unsigned members = group_around(layout, pilot);
    const int count = max_int(count_bits(members), 1);
    for (int i = ((rank_in_group(layout, pilot) + step) % count + count) % count; i > 0; i--)
        members &= members - 1;
    return members ? __builtin_ctz(members) : pilot;
}

static bool read_pilots(const ltea_pilot_table *table, int digit, ltea_pilot_row *row,
                        ltea_error *error)
{
    const int count = pilot_count(&table->layout);
    if (table->fields.form == LTEA_SIGNAL_EACH_LAYER) {
        for (; digit > 0; digit /= count + 1)
            row->pilots[row->layers++] = digit % (count + 1) - 1;
        return true;
    }
    const int first = digit % count;
    const int layers =
        table->fields.form == LTEA_SIGNAL_FIRST_ONLY ? table->fields.layers : digit / count + 1;
    unsigned left = ltea_pilots_completed(&table->layout, 0, row->cdm_groups, row->occ_length) &
                    ~((1U << first) - 1);
    if (!(left >> first & 1) || count_bits(left) < layers)
        return ltea_fail(error, "the groups in use have no %d pilots from P%d on", layers,
                         first + 1);
    for (; row->layers < layers; left &= left - 1)
        row->pilots[row->layers++] = __builtin_ctz(left);
    return true;
}

static bool read_row(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                     ltea_error *error)
{
    const ltea_pilot_layout *layout = &table->layout;
    const ltea_pilot_fields *f = &table->fields;
    const digits r = radices(layout, f);
    const int use = index / r.pilots / r.occ % (r.groups * r.length);
    *row = (ltea_pilot_row){.cdm_groups = f->with_use ? use % r.groups + 1 : f->cdm_groups,
                            .occ_length = f->with_use ? 2 + 2 * (use / r.groups) : f->occ_length,
                            .modes = LTEA_MODE_SU,
                            .n_scid = index / r.pilots / r.occ / r.groups / r.length};
    if (!read_pilots(table, index % r.pilots, row, error) || !ltea_pilot_row_check(row, error))
        return false;
    const int step = index / r.pilots % r.occ - rank_in_group(layout, row->pilots[0]);
    for (int layer = 0; f->with_occ && layer < row->layers; layer++)
        row->pilots[layer] = turned(layout, row->pilots[layer], step);
    return ltea_pilots_check(layout, ltea_pilot_row_set(row), row->cdm_groups, row->occ_length,
                             error);
}

bool ltea_explicit_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                          unsigned *co_scheduled, ltea_error *error)
{
    ltea_error cause;
    if (!read_row(table, index, row, &cause))
        return ltea_fail(error, "pilot_index is %d, which no base station would send: %s", index,
                         cause.message);
    const unsigned own = ltea_pilot_row_set(row);
    *co_scheduled = 0;
    if (row->layers <= LTEA_MAX_MU_LAYERS_PER_USER) {
        row->modes |= LTEA_MODE_MU;
        *co_scheduled =
            ltea_pilots_completed(&table->layout, own, row->cdm_groups, row->occ_length) & ~own;
    }
    return true;
}

int ltea_explicit_encode(const ltea_pilot_table *table, const ltea_pilot_row *row)
{
    const ltea_pilot_layout *layout = &table->layout;
    const ltea_pilot_fields *f = &table->fields;
    const digits r = radices(layout, f);
    const int count = pilot_count(layout);
    if (row->layers > count || ltea_pilot_row_set(row) >> count || row->n_scid >= r.scid ||
        (f->with_use && row->cdm_groups > r.groups))
        return -1;
    const int use = f->with_use ? row->cdm_groups - 1 + r.groups * (row->occ_length == 4) : 0;
    const int occ = f->with_occ ? rank_in_group(layout, row->pilots[0]) : 0;
    /* A signalled OCC may have moved the pilots here from any place in their CDM group. */
    for (int step = 0; step < r.occ; step++) {
        int digit = turned(layout, row->pilots[0], -step);
        if (f->form == LTEA_SIGNAL_FIRST_AND_COUNT)
            digit += count * (row->layers - 1);
        if (f->form == LTEA_SIGNAL_EACH_LAYER) {
            digit = 0;
            for (int layer = row->layers - 1; layer >= 0; layer--)
                digit = digit * (count + 1) + row->pilots[layer] + 1;
        }
        const int index =
            ((row->n_scid * r.length * r.groups + use) * r.occ + occ) * r.pilots + digit;
        ltea_pilot_row read;
        if (read_row(table, index, &read, NULL) && ltea_pilot_rows_alike(&read, row))
            return index;
    }
    return -1;
}
