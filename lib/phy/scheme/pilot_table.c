#include "scheme/pilot_table.h"

#include "base/base.h"
#include "scheme/pilot_layout.h"

enum { SU = LTEA_MODE_SU, MU = LTEA_MODE_MU };

unsigned ltea_pilot_row_set(const ltea_pilot_row *row)
{
    unsigned set = 0;
    for (int layer = 0; layer < row->layers; layer++)
        set |= 1U << row->pilots[layer];
    return set;
}

bool ltea_pilot_row_check(const ltea_pilot_row *row, ltea_error *error)
{
    if (!ltea_check_range(error, "layers", row->layers, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "groups", row->cdm_groups, 1, (1 << LTEA_MAX_PILOT_GROUPS) - 1) ||
        !ltea_check_range(error, "modes", row->modes, SU, SU | MU) ||
        !ltea_check_range(error, "n_scid", row->n_scid, 0, 1) ||
        !ltea_check_range(error, "codewords", row->codewords, 0, LTEA_MAX_CODEWORDS) ||
        !ltea_check_occ_length(row->occ_length, error))
        return false;
    for (int layer = 0; layer < row->layers; layer++) {
        if (!ltea_check_range(error, "a pilot", row->pilots[layer] + 1.0, 1, LTEA_PILOTS))
            return false;
    }
    if (count_bits(ltea_pilot_row_set(row)) != row->layers)
        return ltea_fail(error, "two layers have the same pilot");
    return true;
}

bool ltea_pilot_table_check(const ltea_pilot_table *table, ltea_error *error)
{
    if (table->fields.form != LTEA_SIGNAL_ROWS)
        return ltea_explicit_check(&table->layout, &table->fields, error);
    if (!ltea_check_range(error, "the pilot table's size", table->size, 1, LTEA_MAX_PILOT_ROWS))
        return false;
    for (int index = 0; index < table->size; index++) {
        ltea_error cause;
        if (table->rows[index].layers != 0 && !ltea_pilot_row_check(&table->rows[index], &cause))
            return ltea_fail(error, "index %d of pilot table '%.31s': %s", index, table->name,
                             cause.message);
    }
    return true;
}

bool ltea_pilot_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                       unsigned *co_scheduled, ltea_error *error)
{
    if (!ltea_check_range(error, "pilot_index", index, 0, table->size - 1))
        return false;
    if (table->fields.form != LTEA_SIGNAL_ROWS)
        return ltea_explicit_decode(table, index, row, co_scheduled, error);
    *row = table->rows[index];
    if (row->layers == 0)
        return ltea_fail(error, "pilot_index is %d, which table '%.31s' reserves", index,
                         table->name);
    *co_scheduled = 0;
    for (int i = 0; row->modes & MU && i < table->size; i++) {
        const ltea_pilot_row *other = &table->rows[i];
        if (other->modes & MU && other->cdm_groups == row->cdm_groups &&
            other->occ_length == row->occ_length &&
            !(ltea_pilot_row_set(other) & ltea_pilot_row_set(row)))
            *co_scheduled |= ltea_pilot_row_set(other);
    }
    return true;
}

unsigned ltea_pilots_on_other_scid(const ltea_pilot_table *table, const ltea_pilot_row *row)
{
    if (table->fields.form != LTEA_SIGNAL_ROWS)
        return table->fields.with_scid && row->modes & MU
                   ? ltea_pilots_completed(&table->layout, ltea_pilot_row_set(row), row->cdm_groups,
                                           row->occ_length)
                   : 0;
    unsigned pilots = 0;
    for (int i = 0; i < table->size; i++) {
        if (table->rows[i].n_scid != row->n_scid &&
            ltea_pilot_rows_compatible(row, &table->rows[i], true))
            pilots |= ltea_pilot_row_set(&table->rows[i]);
    }
    return pilots;
}

static bool same_occs(const ltea_pilot_layout *a, const ltea_pilot_layout *b)
{
    bool same = memcmp(a->group, b->group, sizeof a->group) == 0;
    for (int i = 0; i < LTEA_PILOTS * LTEA_PILOT_SYMBOLS; i++)
        same = same && a->cover[i / 4][i % 4] == b->cover[i / 4][i % 4];
    return same;
}

bool ltea_pilot_layouts_alike(const ltea_pilot_layout *a, const ltea_pilot_layout *b)
{
    return same_occs(a, b) && a->alternate == b->alternate &&
           memcmp(a->symbols, b->symbols, sizeof a->symbols) == 0 &&
           memcmp(a->subcarriers, b->subcarriers, sizeof a->subcarriers) == 0;
}

bool ltea_pilot_scheme_check(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                             ltea_error *error)
{
    if (!ltea_pilot_layout_check(layout, error) || !ltea_pilot_table_check(table, error))
        return false;
    if (table->fields.form != LTEA_SIGNAL_ROWS)
        return same_occs(layout, &table->layout) ||
               ltea_fail(error, "the explicit pilot table was made for another layout");
    /* A row's own faults come first, so that it is not blamed for a co-scheduled UE's. */
    for (int i = 0; i < 2 * table->size; i++) {
        ltea_pilot_row row;
        unsigned co_scheduled = 0;
        ltea_error cause;
        if (ltea_pilot_decode(table, i % table->size, &row, &co_scheduled, NULL) &&
            (i < table->size || co_scheduled) &&
            !ltea_pilots_check(layout,
                               ltea_pilot_row_set(&row) | (i < table->size ? 0 : co_scheduled),
                               row.cdm_groups, row.occ_length, &cause))
            return ltea_fail(error, "index %d of pilot table '%.31s'%s: %s", i % table->size,
                             table->name, i < table->size ? "" : ", with its partners",
                             cause.message);
    }
    return true;
}

bool ltea_pilot_rows_alike(const ltea_pilot_row *a, const ltea_pilot_row *b)
{
    return a->layers == b->layers && a->cdm_groups == b->cdm_groups && a->n_scid == b->n_scid &&
           a->occ_length == b->occ_length &&
           memcmp(a->pilots, b->pilots, a->layers * sizeof *a->pilots) == 0;
}

bool ltea_pilot_tables_alike(const ltea_pilot_table *a, const ltea_pilot_table *b)
{
    const ltea_pilot_fields *f = &a->fields, *g = &b->fields;
    if (a->size != b->size || f->form != g->form)
        return false;
    if (f->form == LTEA_SIGNAL_ROWS)
        return memcmp(a->rows, b->rows, a->size * sizeof *a->rows) == 0;
    return f->with_use == g->with_use && f->with_occ == g->with_occ &&
           f->cdm_groups == g->cdm_groups && f->occ_length == g->occ_length &&
           f->layers == g->layers && f->with_scid == g->with_scid;
}

int ltea_pilot_encode(const ltea_pilot_table *table, const ltea_pilot_row *row, ltea_error *error)
{
    ltea_pilot_row wanted = *row;
    wanted.modes = SU;
    if (!ltea_pilot_row_check(&wanted, error))
        return -1;
    int index = table->fields.form == LTEA_SIGNAL_ROWS ? -1 : ltea_explicit_encode(table, row);
    for (int i = table->size - 1; table->fields.form == LTEA_SIGNAL_ROWS && i >= 0; i--) {
        if (ltea_pilot_rows_alike(&table->rows[i], row))
            index = i;
    }
    if (index < 0)
        ltea_fail(error, "pilot table '%.31s' cannot signal these pilots and this use",
                  table->name);
    return index;
}
