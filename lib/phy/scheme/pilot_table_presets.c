#include "base/base.h"
#include "scheme/pilot_layout.h"

enum { P1, P2, P3, P4, P5, P6, P7, P8 };
enum { A = LTEA_GROUP_A, B = LTEA_GROUP_B, AB = A | B };
enum { SU = LTEA_MODE_SU, MU = LTEA_MODE_MU };

/* Layers, pilots, CDM groups, OCC length, modes, scrambling identity, codewords. */
/* clang-format off */
static const ltea_pilot_row LTE[] = {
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
    {8, {P1, P2, P3, P4, P5, P7, P6, P8}, AB, 4, SU, 0, 2},
};

#define MANY_LAYERS(sixth)                                                                         \
    {5, {P1, P2, P3, P4, P5}, AB, 4, SU, 0, 0},                                                    \
    {6, {P1, P2, P3, P4, P5, sixth}, AB, 4, SU, 0, 0},                                             \
    {7, {P1, P2, P3, P4, P5, P6, P7}, AB, 4, SU, 0, 0},                                            \
    {8, {P1, P2, P3, P4, P5, P6, P7, P8}, AB, 4, SU, 0, 0}

#define SU_IN(group, a, b, c, d)                                                                   \
    {1, {a}, group, 2, SU, 0, 0},                                                                  \
    {2, {a, b}, group, 2, SU, 0, 0},                                                               \
    {3, {a, b, c}, group, 4, SU, 0, 0},                                                            \
    {4, {a, b, c, d}, group, 4, SU, 0, 0}

#define MU_IN(group, a, b, c, d)                                                                   \
    {1, {a}, group, 4, MU, 0, 0},                                                                  \
    {1, {b}, group, 4, MU, 0, 0},                                                                  \
    {1, {c}, group, 4, MU, 0, 0},                                                                  \
    {1, {d}, group, 4, MU, 0, 0},                                                                  \
    {2, {a, b}, group, 4, MU, 0, 0},                                                               \
    {2, {c, d}, group, 4, MU, 0, 0}

#define JOINT_ROWS(sixth)                                                                          \
    {2, {P1, P2}, A, 2, SU, 0, 0},                                                                 \
    {3, {P1, P2, P3}, AB, 2, SU, 0, 0},                                                            \
    {4, {P1, P2, P3, P4}, AB, 4, SU, 0, 0},                                                        \
    MANY_LAYERS(sixth),                                                                            \
    MU_IN(A, P1, P2, P5, P6)

#define START_OF_14 {1, {P1}, A, 2, SU, 0, 0}
#define START_OF_15 {1, {P1}, A, 2, SU | MU, 0, 0}, {1, {P2}, A, 2, MU, 0, 0}

static const ltea_pilot_row JOINT14[] = {START_OF_14, JOINT_ROWS(P6)};
static const ltea_pilot_row JOINT15[] = {START_OF_15, JOINT_ROWS(P6)};
static const ltea_pilot_row BALANCED14[] = {START_OF_14, JOINT_ROWS(P7)};
static const ltea_pilot_row BALANCED15[] = {START_OF_15, JOINT_ROWS(P7)};
static const ltea_pilot_row JOINT24[] = {
    SU_IN(A, P1, P2, P5, P6), SU_IN(B, P3, P4, P7, P8), MANY_LAYERS(P7),
    MU_IN(A, P1, P2, P5, P6), MU_IN(B, P3, P4, P7, P8),
};

static const struct {
    const char *name;
    const ltea_pilot_row *rows;
    int size;
} PRESETS[] = {
    {"lte", LTE, LENGTH(LTE)},
    {"joint14", JOINT14, LENGTH(JOINT14)},
    {"joint15", JOINT15, LENGTH(JOINT15)},
    {"joint14_balanced", BALANCED14, LENGTH(BALANCED14)},
    {"joint15_balanced", BALANCED15, LENGTH(BALANCED15)},
    {"joint24", JOINT24, LENGTH(JOINT24)},
};
/* clang-format on */

bool ltea_pilot_table_preset(const char *name, ltea_pilot_table *table, ltea_error *error)
{
    for (int i = 0; i < LENGTH(PRESETS); i++) {
        const size_t length = strlen(PRESETS[i].name);
        if (strncmp(name, PRESETS[i].name, length) != 0)
            continue;
        const bool with_scid = PRESETS[i].rows != LTE && strcmp(name + length, "_scid") == 0;
        if (name[length] && !with_scid)
            continue;
        *table = (ltea_pilot_table){.size = (1 + with_scid) * PRESETS[i].size};
        memcpy(table->name, name, strlen(name) + 1);
        for (int index = 0; index < table->size; index++) {
            table->rows[index] = PRESETS[i].rows[index % PRESETS[i].size];
            table->rows[index].n_scid += index / PRESETS[i].size;
        }
        return true;
    }
    return ltea_fail(error,
                     "pilot_table is '%.60s'; it must be lte, joint14 or joint15, the last two "
                     "also with _balanced, or joint24; a joint one may end in _scid",
                     name);
}

/* Exchanges pilots so that each CDM group's second is orthogonal to its first within a slot. */
static void pair_up(const ltea_pilot_layout *layout, int *renamed)
{
    for (int group = 0; group < LTEA_MAX_PILOT_GROUPS; group++) {
        const unsigned pair = ltea_pilots_completed(layout, 0, 1 << group, 2);
        unsigned leading = pair;
        unsigned others = ltea_pilots_in(layout, 1 << group) & ~pair;
        for (unsigned left = pair | others; left; left &= left - 1) {
            unsigned *from = leading ? &leading : &others;
            renamed[__builtin_ctz(left)] = __builtin_ctz(*from);
            *from &= *from - 1;
        }
    }
}

void ltea_pilot_table_fit(const ltea_pilot_layout *layout, ltea_pilot_table *table)
{
    int renamed[LTEA_PILOTS] = {P1, P2, P3, P4, P5, P6, P7, P8};
    pair_up(layout, renamed);
    for (ltea_pilot_row *row = table->rows; row < table->rows + table->size; row++) {
        for (int layer = 0; layer < row->layers; layer++)
            row->pilots[layer] = renamed[row->pilots[layer]];
        if (ltea_pilot_row_set(row) & ~ltea_pilots_in(layout, ~0))
            *row = (ltea_pilot_row){0};
    }
    const ltea_pilot_table given = *table;
    for (int index = 0; index < table->size; index++) {
        ltea_pilot_row *row = &table->rows[index];
        unsigned co_scheduled = 0;
        if (!ltea_pilot_decode(&given, index, row, &co_scheduled, NULL))
            continue;
        const unsigned pilots = ltea_pilot_row_set(row) | co_scheduled;
        row->cdm_groups = ltea_groups_of(layout, pilots);
        if (!ltea_pilots_check(layout, pilots, row->cdm_groups, row->occ_length, NULL))
            row->occ_length = 4;
    }
}
