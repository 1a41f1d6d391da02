#include "scheme/pilot_layout.h"

#include "base/base.h"

static const int PORTS[LTEA_PILOTS] = {7, 8, 9, 10, 11, 13, 12, 14};

/* clang-format off */
#define LTE_SYMBOLS .symbols = {5, 6, 12, 13}
#define TWO_GROUPS LTE_SYMBOLS, .subcarriers = {{1, 6, 11}, {0, 5, 10}},                           \
                   .group = {0, 0, 1, 1, 0, 0, 1, 1}
#define ROW(...) {__VA_ARGS__}
#define OCC_SET(c1, c2, c3, c4) .cover = {ROW c1, ROW c2, ROW c1, ROW c2,                        \
                                            ROW c3, ROW c4, ROW c3, ROW c4}

static const struct {
    const char *name;
    ltea_pilot_layout layout;
} PRESETS[] = {
    /* TS 36.211 table 6.10.3.2-1, in the order of PORTS. */
    {"lte", {TWO_GROUPS, .alternate = true,
             .cover = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, 1, 1}, {1, -1, 1, -1},
                       {1, 1, -1, -1}, {1, -1, -1, 1}, {-1, -1, 1, 1}, {-1, 1, 1, -1}}}},
    {"walsh", {TWO_GROUPS,
               OCC_SET((1, 1, 1, 1), (1, -1, 1, -1), (1, 1, -1, -1), (1, -1, -1, 1))}},
    {"sparse", {TWO_GROUPS,
                OCC_SET((1, 0, 1, 0), (0, 1, 0, 1), (1, 0, -1, 0), (0, 1, 0, -1))}},
    {"dft", {TWO_GROUPS,
             OCC_SET((1, 1, 1, 1), (1, -I, -1, I), (1, -1, 1, -1), (1, I, -1, -I))}},
    {"separate", {LTE_SYMBOLS, .subcarriers = {{1, 6, 11}, {1, 6, 11}, {0, 5, 10}, {0, 5, 10}},
                  .group = {0, 1, 2, 3},
                  .cover = {{1, 0, 1, 0}, {0, 1, 0, 1}, {1, 0, 1, 0}, {0, 1, 0, 1}}}},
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
    return ltea_fail(
        error, "pilot_layout is '%.60s'; it must be lte, walsh, sparse, dft or separate", name);
}

bool ltea_check_occ_length(int occ_length, ltea_error *error)
{
    return occ_length == 2 || occ_length == 4 ||
           ltea_fail(error, "the OCC length is %d; it must be 2 or 4", occ_length);
}

float ltea_occ_energy(const ltea_pilot_layout *layout, int pilot)
{
    float energy = 0;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++)
        energy += power_of(layout->cover[pilot][i]);
    return energy;
}

unsigned ltea_pilots_in(const ltea_pilot_layout *layout, int groups)
{
    unsigned pilots = 0;
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        if (groups >> layout->group[pilot] & 1 && ltea_occ_energy(layout, pilot) > 0)
            pilots |= 1U << pilot;
    }
    return pilots;
}

int ltea_groups_of(const ltea_pilot_layout *layout, unsigned pilots)
{
    int groups = 0;
    for (unsigned left = pilots & ltea_pilots_in(layout, ~0); left; left &= left - 1)
        groups |= 1 << layout->group[__builtin_ctz(left)];
    return groups;
}

/* Whether despreading over `occ_length` symbols keeps two pilots apart. */
static bool are_orthogonal(const ltea_pilot_layout *layout, int a, int b, int occ_length)
{
    if (layout->group[a] != layout->group[b])
        return true;
    /* OCCs that are typed with four digits leak 60 dB below themselves at most. */
    const float limit = 1e-6F * ltea_occ_energy(layout, a) * ltea_occ_energy(layout, b);
    for (int first = 0; first < LTEA_PILOT_SYMBOLS; first += occ_length) {
        ltea_cf product = 0;
        for (int i = first; i < first + occ_length; i++)
            product += layout->cover[a][i] * conjf(layout->cover[b][i]);
        if (!(power_of(product) <= limit))
            return false;
    }
    return true;
}

/* Whether a pilot can be despread at that length, and apart from each of the set `others`. */
static bool is_separable(const ltea_pilot_layout *layout, int pilot, unsigned others,
                         int occ_length)
{
    const float energy = ltea_occ_energy(layout, pilot);
    const float first_slot = power_of(layout->cover[pilot][0]) + power_of(layout->cover[pilot][1]);
    bool separable = energy > 0 && (occ_length == 4 || fabsf(first_slot / energy - 0.5F) < 0.01F);
    for (; separable && others; others &= others - 1)
        separable = are_orthogonal(layout, pilot, __builtin_ctz(others), occ_length);
    return separable;
}

unsigned ltea_pilots_completed(const ltea_pilot_layout *layout, unsigned pilots, int groups,
                               int occ_length)
{
    for (unsigned left = ltea_pilots_in(layout, groups) & ~pilots; left; left &= left - 1) {
        if (is_separable(layout, __builtin_ctz(left), pilots, occ_length))
            pilots |= left & -left;
    }
    return pilots;
}

int ltea_usual_occ_length(const ltea_pilot_layout *layout, unsigned pilots)
{
    return pilots & ~ltea_pilots_completed(layout, 0, ~0, 2) ? 4 : 2;
}

bool ltea_pilots_check(const ltea_pilot_layout *layout, unsigned pilots, int groups, int occ_length,
                       ltea_error *error)
{
    for (; pilots; pilots &= pilots - 1) {
        const int a = __builtin_ctz(pilots);
        if (ltea_occ_energy(layout, a) == 0)
            return ltea_fail(error, "the layout has no P%d", a + 1);
        if (!(groups >> layout->group[a] & 1))
            return ltea_fail(error, "P%d collides with data, because its group %c is not in use",
                             a + 1, 'A' + layout->group[a]);
        if (!is_separable(layout, a, 0, occ_length))
            return ltea_fail(error, "P%d has unequal power in the slots, and needs OCC length 4",
                             a + 1);
        for (unsigned left = pilots & (pilots - 1); left; left &= left - 1) {
            if (!are_orthogonal(layout, a, __builtin_ctz(left), occ_length))
                return ltea_fail(error, "P%d and P%d %s", a + 1, __builtin_ctz(left) + 1,
                                 occ_length == 2
                                     ? "are not orthogonal within a slot, and need OCC length 4"
                                     : "share a CDM group, and their OCCs are not orthogonal");
        }
    }
    return true;
}

static bool check_group(const ltea_pilot_layout *layout, int group, uint16_t *taken,
                        ltea_error *error)
{
    const int *subcarriers = layout->subcarriers[group];
    for (int i = 0; i < LTEA_PILOT_SUBCARRIERS; i++) {
        if (!ltea_check_range(error, "a pilot subcarrier", subcarriers[i],
                              i ? subcarriers[i - 1] + 1 : 0, LTEA_PRB_SUBCARRIERS - 1))
            return false;
    }
    uint16_t own[LTEA_MAX_SYMBOLS] = {0};
    ltea_pilot_groups_mark(layout, 1 << group, own);
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++) {
        if (own[symbol] & taken[symbol])
            return ltea_fail(error, "two pilot groups collide on subcarrier %d of symbol %d",
                             __builtin_ctz(own[symbol] & taken[symbol]), symbol);
        taken[symbol] |= own[symbol];
    }
    return true;
}

bool ltea_pilot_layout_check(const ltea_pilot_layout *layout, ltea_error *error)
{
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        const int slot_start = i / 2 * LTEA_MAX_SYMBOLS / 2;
        if (!ltea_check_range(error, "a pilot symbol", layout->symbols[i],
                              i % 2 ? layout->symbols[i - 1] + 1 : slot_start, slot_start + 6))
            return false;
    }
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        const float energy = ltea_occ_energy(layout, pilot);
        if (!ltea_check_range(error, "a pilot's group", layout->group[pilot], 0,
                              LTEA_MAX_PILOT_GROUPS - 1) ||
            ((energy != 0 || pilot == 0) &&
             !ltea_check_range(error, "the energy of an OCC", energy, 1e-3, 1e3)))
            return false;
    }
    uint16_t taken[LTEA_MAX_SYMBOLS] = {0};
    for (int group = 0; group < LTEA_MAX_PILOT_GROUPS; group++) {
        if (ltea_pilots_in(layout, 1 << group) && !check_group(layout, group, taken, error))
            return false;
    }
    return ltea_pilots_check(layout, ltea_pilots_in(layout, ~0), ~0, LTEA_PILOT_SYMBOLS, error);
}

void ltea_pilot_groups_mark(const ltea_pilot_layout *layout, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS])
{
    for (unsigned left = ltea_pilots_in(layout, groups); left; left &= left - 1) {
        const int pilot = __builtin_ctz(left);
        const int *k = layout->subcarriers[layout->group[pilot]];
        for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
            if (ltea_occ_occupies(layout, pilot, i))
                taken[layout->symbols[i]] |= 1U << k[0] | 1U << k[1] | 1U << k[2];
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
