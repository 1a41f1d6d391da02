#include "pilot/layout.h"

#include "base/base.h"

static const int PORTS[LTEA_PILOTS] = {7, 8, 9, 10, 11, 13, 12, 14};

#define TWO_GROUPS                                                                                 \
    .subcarriers = {{1, 6, 11}, {0, 5, 10}}, .symbols = {5, 6, 12, 13},                            \
    .group = {0, 0, 1, 1, 0, 0, 1, 1}

/* clang-format off */
static const struct {
    const char *name;
    ltea_pilot_layout layout;
} PRESETS[] = {
    /* TS 36.211 table 6.10.3.2-1, in the order of PORTS. */
    {"lte", {TWO_GROUPS, .alternate = true,
             .cover = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, 1, 1}, {1, -1, 1, -1},
                       {1, 1, -1, -1}, {1, -1, -1, 1}, {-1, -1, 1, 1}, {-1, 1, 1, -1}}}},
    {"walsh", {TWO_GROUPS,
               .cover = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, 1, 1}, {1, -1, 1, -1},
                         {1, 1, -1, -1}, {1, -1, -1, 1}, {1, 1, -1, -1}, {1, -1, -1, 1}}}},
};
/* clang-format on */

bool ltea_pilot_layout_preset(const char *name, ltea_pilot_layout *layout, ltea_error *error)
{
    for (int i = 0; i < LENGTH(PRESETS); i++) {
        if (strcmp(name, PRESETS[i].name) == 0) {
            *layout = PRESETS[i].layout;
            return true;
        }
    }
    return ltea_fail(error, "pilot_layout is '%s'; it must be lte or walsh", name);
}

bool ltea_pilots_orthogonal(const ltea_pilot_layout *layout, int a, int b, int cover_length)
{
    if (layout->group[a] != layout->group[b])
        return true;
    for (int first = 0; first < LTEA_PILOT_SYMBOLS; first += cover_length) {
        ltea_cf product = 0;
        for (int i = first; i < first + cover_length; i++)
            product += layout->cover[a][i] * conjf(layout->cover[b][i]);
        if (!(power_of(product) < 1e-8F))
            return false;
    }
    return true;
}

static bool check_positions(const ltea_pilot_layout *layout, ltea_error *error)
{
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        const int slot_start = i / 2 * LTEA_MAX_SYMBOLS / 2;
        if (!ltea_check_range(error, "a pilot symbol", layout->symbols[i],
                              i % 2 ? layout->symbols[i - 1] + 1 : slot_start, slot_start + 6))
            return false;
    }
    unsigned used = 0;
    for (int group = 0; group < LTEA_PILOT_GROUPS; group++) {
        const int *subcarriers = layout->subcarriers[group];
        for (int i = 0; i < LTEA_PILOT_SUBCARRIERS; i++) {
            if (!ltea_check_range(error, "a pilot subcarrier", subcarriers[i],
                                  i ? subcarriers[i - 1] + 1 : 0, LTEA_PRB_SUBCARRIERS - 1))
                return false;
            if (used >> subcarriers[i] & 1)
                return ltea_fail(error, "both pilot groups have subcarrier %d", subcarriers[i]);
            used |= 1U << subcarriers[i];
        }
    }
    return true;
}

bool ltea_pilot_layout_check(const ltea_pilot_layout *layout, ltea_error *error)
{
    if (!check_positions(layout, error))
        return false;
    for (int a = 0; a < LTEA_PILOTS; a++) {
        const ltea_cf *cover = layout->cover[a];
        if (!ltea_check_range(error, "a pilot's group", layout->group[a], 0, LTEA_PILOT_GROUPS - 1))
            return false;
        if (!(power_of(cover[0]) + power_of(cover[1]) > 0 &&
              power_of(cover[2]) + power_of(cover[3]) > 0))
            return ltea_fail(error, "the cover of P%d has no power in one of the slots", a + 1);
        for (int b = 0; b < a; b++) {
            if (!ltea_pilots_orthogonal(layout, a, b, LTEA_PILOT_SYMBOLS))
                return ltea_fail(error,
                                 "P%d and P%d share a group, and their covers are not orthogonal",
                                 b + 1, a + 1);
        }
    }
    return true;
}

void ltea_pilot_groups_mark(const ltea_pilot_layout *layout, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS])
{
    for (int group = 0; group < LTEA_PILOT_GROUPS; group++) {
        for (int i = 0; groups >> group & 1 && i < LTEA_PILOT_SYMBOLS; i++) {
            for (int m = 0; m < LTEA_PILOT_SUBCARRIERS; m++)
                taken[layout->symbols[i]] |= 1U << layout->subcarriers[group][m];
        }
    }
}

int ltea_pilot_port(int pilot)
{
    return pilot >= 0 && pilot < LTEA_PILOTS ? PORTS[pilot] : -1;
}

int ltea_port_pilot(int port)
{
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        if (PORTS[pilot] == port)
            return pilot;
    }
    return -1;
}
