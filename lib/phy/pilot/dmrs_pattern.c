#include "pilot/dmrs_pattern.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "scheme/pilot_layout.h"

static const int LTE_SYMBOLS[] = {5, 6, 12, 13};
static const int LTE_GROUP_A[] = {1, 6, 11};

static int downlink_symbols(const ltea_cell *cell, int tti)
{
    return tti < 0 ? ltea_symbols(cell) : ltea_downlink_symbols(cell, tti);
}

static void place_symbols(ltea_dmrs_pattern *p, const int *symbols, int end)
{
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        p->layout.symbols[i] = symbols[i];
        p->symbols += symbols[i] < end;
    }
}

/* The second slot lies one subcarrier above the first, and DwPTS has only the first. Table
 * 6.10.3.2-2 has the OCCs of the normal prefix backwards. */
static bool extend(const ltea_cell *cell, int end, ltea_dmrs_pattern *p, ltea_error *error)
{
    static const int SYMBOLS[] = {4, 5, 10, 11};
    const ltea_pilot_layout *own = &cell->pilot_layout;
    if (memcmp(own->symbols, LTE_SYMBOLS, sizeof LTE_SYMBOLS) != 0 ||
        memcmp(own->subcarriers[0], LTE_GROUP_A, sizeof LTE_GROUP_A) != 0)
        return ltea_fail(error,
                         "cp is extended, and pilot_layout has REs of its own; only a layout "
                         "on LTE's REs has a place with that prefix");
    place_symbols(p, SYMBOLS, end);
    p->symbols -= p->symbols % 2;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        for (int m = 0; m < p->per_prb; m++)
            p->subcarriers[0][i][m] = 3 * m + 1 + i / 2;
        for (int pilot = 0; pilot < LTEA_PILOTS; pilot++)
            p->layout.cover[pilot][i] = own->cover[pilot][LTEA_PILOT_SYMBOLS - 1 - i];
    }
    return true;
}

bool ltea_dmrs_pattern_at(const ltea_cell *cell, int tti, ltea_dmrs_pattern *p, ltea_error *error)
{
    /* Special subframe configurations 3, 4, 8 and 9, and then 1, 2, 6 and 7. */
    static const int LONG_DWPTS[] = {2, 3, 9, 10};
    static const int SHORT_DWPTS[] = {2, 3, 5, 6};
    const ltea_pilot_layout *own = &cell->pilot_layout;
    const int end = downlink_symbols(cell, tti);
    *p = (ltea_dmrs_pattern){.layout = *own, .per_prb = ltea_dmrs_per_prb(cell)};
    if (tti >= 0 && !ltea_pdsch_possible(cell, tti))
        return true;
    if (cell->cp != LTEA_CP_NORMAL)
        return extend(cell, end, p, error);
    for (int i = 0; i < LTEA_MAX_PILOT_GROUPS * LTEA_PILOT_SYMBOLS; i++)
        memcpy(p->subcarriers[i / LTEA_PILOT_SYMBOLS][i % LTEA_PILOT_SYMBOLS],
               own->subcarriers[i / LTEA_PILOT_SYMBOLS], sizeof *own->subcarriers);
    if (own->symbols[LTEA_PILOT_SYMBOLS - 1] < end)
        p->symbols = LTEA_PILOT_SYMBOLS;
    else if (memcmp(own->symbols, LTE_SYMBOLS, sizeof LTE_SYMBOLS) == 0)
        place_symbols(p, end == 9 || end == 10 ? SHORT_DWPTS : LONG_DWPTS, end);
    else
        return ltea_fail(error,
                         "pilot_layout has pilots in symbol %d, but DwPTS has %d symbols under "
                         "special_subframe %d; only LTE's symbols 5, 6, 12 and 13 move there",
                         own->symbols[LTEA_PILOT_SYMBOLS - 1], end, cell->special_subframe);
    return true;
}

ltea_dmrs_pattern ltea_port_5_pattern(const ltea_cell *cell, int tti)
{
    static const int SYMBOLS[][LTEA_PILOT_SYMBOLS] = {{3, 6, 9, 12}, {4, 7, 10, LTEA_MAX_SYMBOLS}};
    ltea_dmrs_pattern p = {
        .layout.cover = {{1, 1, 1, 1}}, .per_prb = ltea_dmrs_per_prb(cell), .port_5 = true};
    place_symbols(&p, SYMBOLS[cell->cp != LTEA_CP_NORMAL], downlink_symbols(cell, tti));
    const int spacing = LTEA_PRB_SUBCARRIERS / p.per_prb;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        for (int m = 0; m < p.per_prb; m++)
            p.subcarriers[0][i][m] = spacing * m + (cell->cell_id % 3 + i % 2 * 2) % spacing;
    }
    return p;
}

bool ltea_dmrs_pattern_check(const ltea_dmrs_pattern *p, int groups, int occ_length,
                             ltea_error *error)
{
    if (p->symbols == 0)
        return ltea_fail(error, "the subframe has no room for DM-RS");
    if (p->per_prb != LTEA_PILOT_SUBCARRIERS && (groups & ~LTEA_GROUP_A || occ_length != 2))
        return ltea_fail(error, "cp is extended, which has the DM-RS ports 7 and 8 alone: two "
                                "layers at most, in CDM group A and at OCC length 2");
    return occ_length <= p->symbols ||
           ltea_fail(error, "the OCC length is %d, but this DwPTS has DM-RS in %d symbols",
                     occ_length, p->symbols);
}

void ltea_dmrs_pattern_mark(const ltea_dmrs_pattern *p, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS])
{
    for (unsigned left = ltea_pilots_in(&p->layout, groups); left; left &= left - 1) {
        const int pilot = __builtin_ctz(left);
        for (int i = 0; i < p->symbols; i++) {
            for (int m = 0; ltea_occ_occupies(&p->layout, pilot, i) && m < p->per_prb; m++)
                taken[p->layout.symbols[i]] |= 1U << p->subcarriers[p->layout.group[pilot]][i][m];
        }
    }
}
