#include <ltea/pilot_scheme.h>

#include "base/base.h"

enum { P1, P2, P3, P4, P5, P6, P7, P8 };
enum { A = LTEA_GROUP_A, AB = LTEA_GROUP_A | LTEA_GROUP_B };
enum { SU = LTEA_MODE_SU, MU = LTEA_MODE_MU };

/* clang-format off */
#define JOINT_ROWS_IN_COMMON                                                                       \
    {2, {P1, P2}, A, 2, SU, 0, 0},                                                                 \
    {3, {P1, P2, P3}, AB, 2, SU, 0, 0},                                                            \
    {4, {P1, P2, P3, P4}, AB, 4, SU, 0, 0},                                                        \
    {5, {P1, P2, P3, P4, P5}, AB, 4, SU, 0, 0},                                                    \
    {6, {P1, P2, P3, P4, P5, P6}, AB, 4, SU, 0, 0},                                                \
    {7, {P1, P2, P3, P4, P5, P6, P7}, AB, 4, SU, 0, 0},                                            \
    {8, {P1, P2, P3, P4, P5, P6, P7, P8}, AB, 4, SU, 0, 0},                                        \
    {1, {P1}, A, 4, MU, 0, 0},                                                                     \
    {1, {P2}, A, 4, MU, 0, 0},                                                                     \
    {1, {P5}, A, 4, MU, 0, 0},                                                                     \
    {1, {P6}, A, 4, MU, 0, 0},                                                                     \
    {2, {P1, P2}, A, 4, MU, 0, 0},                                                                 \
    {2, {P5, P6}, A, 4, MU, 0, 0}

/* Layers, pilots, groups, cover length, modes, scrambling identity, codewords. */
static const ltea_pilot_table PRESETS[] = {
    {"lte", 16, {
        {1, {P1}, A, 2, SU | MU, 0, 1},
        {1, {P1}, A, 2, SU | MU, 1, 1},
        {1, {P2}, A, 2, SU | MU, 0, 1},
        {1, {P2}, A, 2, SU | MU, 1, 1},
        {2, {P1, P2}, A, 2, SU | MU, 0, 1},
        {3, {P1, P2, P3}, AB, 2, SU, 0, 1},
        {4, {P1, P2, P3, P4}, AB, 2, SU, 0, 1},
        {0},
        {2, {P1, P2}, A, 2, SU | MU, 0, 2},
        {2, {P1, P2}, A, 2, SU | MU, 1, 2},
        {3, {P1, P2, P3}, AB, 2, SU, 0, 2},
        {4, {P1, P2, P3, P4}, AB, 2, SU, 0, 2},
        {5, {P1, P2, P3, P4, P5}, AB, 4, SU, 0, 2},
        {6, {P1, P2, P3, P4, P5, P7}, AB, 4, SU, 0, 2},
        {7, {P1, P2, P3, P4, P5, P7, P6}, AB, 4, SU, 0, 2},
        {8, {P1, P2, P3, P4, P5, P7, P6, P8}, AB, 4, SU, 0, 2}}},
    {"joint14", 14, {
        {1, {P1}, A, 2, SU, 0, 0},
        JOINT_ROWS_IN_COMMON}},
    {"joint15", 15, {
        {1, {P1}, A, 2, SU | MU, 0, 0},
        {1, {P2}, A, 2, MU, 0, 0},
        JOINT_ROWS_IN_COMMON}},
};
/* clang-format on */

bool ltea_pilot_table_preset(const char *name, ltea_pilot_table *table, ltea_error *error)
{
    for (int i = 0; i < LENGTH(PRESETS); i++) {
        if (strcmp(name, PRESETS[i].name) == 0) {
            *table = PRESETS[i];
            return true;
        }
    }
    return ltea_fail(error, "pilot_table is '%s'; it must be lte, joint14 or joint15", name);
}

unsigned ltea_pilot_row_set(const ltea_pilot_row *row)
{
    unsigned set = 0;
    for (int layer = 0; layer < row->layers; layer++)
        set |= 1U << row->pilots[layer];
    return set;
}

static bool check_row(const ltea_pilot_row *row, ltea_error *error)
{
    if (!ltea_check_range(error, "layers", row->layers, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "groups", row->groups, A, AB) ||
        !ltea_check_range(error, "modes", row->modes, SU, SU | MU) ||
        !ltea_check_range(error, "n_scid", row->n_scid, 0, 1) ||
        !ltea_check_range(error, "codewords", row->codewords, 0, LTEA_MAX_CODEWORDS))
        return false;
    if (row->cover_length != 2 && row->cover_length != 4)
        return ltea_fail(error, "cover_length is %d; it must be 2 or 4", row->cover_length);
    for (int layer = 0; layer < row->layers; layer++) {
        if (!ltea_check_range(error, "a pilot", row->pilots[layer] + 1, 1, LTEA_PILOTS))
            return false;
    }
    if (count_bits(ltea_pilot_row_set(row)) != row->layers)
        return ltea_fail(error, "two layers have the same pilot");
    return true;
}

bool ltea_pilot_table_check(const ltea_pilot_table *table, ltea_error *error)
{
    if (!ltea_check_range(error, "the pilot table's size", table->size, 1, LTEA_MAX_PILOT_ROWS))
        return false;
    for (int index = 0; index < table->size; index++) {
        ltea_error cause;
        if (table->rows[index].layers != 0 && !check_row(&table->rows[index], &cause))
            return ltea_fail(error, "index %d of pilot table '%.31s': %s", index, table->name,
                             cause.message);
    }
    return true;
}

bool ltea_pilot_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                       unsigned *partners, ltea_error *error)
{
    if (!ltea_check_range(error, "pilot_index", index, 0, table->size - 1))
        return false;
    *row = table->rows[index];
    if (row->layers == 0)
        return ltea_fail(error, "pilot_index is %d, which table '%.31s' reserves", index,
                         table->name);
    *partners = 0;
    for (int i = 0; row->modes & MU && i < table->size; i++) {
        const ltea_pilot_row *other = &table->rows[i];
        if (other->modes & MU && other->groups == row->groups &&
            other->cover_length == row->cover_length &&
            !(ltea_pilot_row_set(other) & ltea_pilot_row_set(row)))
            *partners |= ltea_pilot_row_set(other);
    }
    return true;
}
