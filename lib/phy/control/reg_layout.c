#include "control/control_state.h"

#include "base/base.h"
#include "fec/subblock.h"
#include "grid/frame.h"
#include "grid/port_pilots.h"

enum { MAX_CONTROL_SYMBOLS = 4 };

/* The resource element groups (REGs) of one symbol, TS 36.211 6.2.4. */
typedef struct {
    int count, width;
    ltea_re res[3 * LTEA_MAX_PRB][REG_SIZE];
    bool taken[3 * LTEA_MAX_PRB];
} symbol_regs;

static void find_regs(const ltea_cell *cell, int symbol, symbol_regs *g)
{
    const int subcarriers = ltea_subcarriers(cell);
    const unsigned pilots = ltea_crs_mask(cell, max_int(cell->crs_ports, 2), symbol);
    *g = (symbol_regs){.width = pilots ? 6 : 4};
    g->count = subcarriers / g->width;
    for (int k = 0, n = 0; k < subcarriers; k++) {
        if (pilots >> k % LTEA_PRB_SUBCARRIERS & 1)
            continue;
        g->res[n / REG_SIZE][n % REG_SIZE] = (ltea_re)(symbol * subcarriers + k);
        n++;
    }
}

static int phich_units(const ltea_cell *cell)
{
    static const int SIXTHS[] = {1, 3, 6, 12};
    return ceil_div(SIXTHS[cell->phich_ng] * cell->n_prb, 6 * 8);
}

int ltea_phich_groups(const ltea_cell *cell)
{
    return phich_units(cell) * (cell->cp == LTEA_CP_NORMAL ? 1 : 2);
}

static void place_pcfich(ltea_control *c, symbol_regs *first)
{
    for (int i = 0; i < PCFICH_REGS; i++) {
        const int reg = (c->cell.cell_id + i * c->cell.n_prb / 2) % first->count;
        memcpy(c->pcfich + i * REG_SIZE, first->res[reg], sizeof first->res[0]);
        first->taken[reg] = true;
    }
}

/* TS 36.211 6.9.3. With `two_symbols`, an extended PHICH alternates between symbols 0 and 1. */
static void place_phich(const ltea_cell *cell, bool two_symbols, symbol_regs *symbols,
                        ltea_control_region *r)
{
    int unused[PHICH_REGS][3 * LTEA_MAX_PRB] = {0};
    int count[PHICH_REGS] = {0};
    for (int l = 0; l < PHICH_REGS; l++) {
        for (int reg = 0; reg < symbols[l].count; reg++) {
            if (!symbols[l].taken[reg])
                unused[l][count[l]++] = reg;
        }
    }
    const int reference = count[two_symbols ? 1 : 0];
    for (int n = 0; reference > 0 && n < r->phich_units * PHICH_REGS; n++) {
        const int unit = n / PHICH_REGS;
        const int i = n % PHICH_REGS;
        const int l = two_symbols ? (unit / 2 + i + 1) % 2 : cell->phich_extended ? i : 0;
        const int number = cell->cell_id * count[l] / reference + unit + i * count[l] / 3;
        const int reg = unused[l][number % max_int(count[l], 1)];
        memcpy(r->phich[unit] + i * REG_SIZE, symbols[l].res[reg], sizeof symbols[l].res[0]);
        symbols[l].taken[reg] = true;
    }
}

static void place_pdcch(const ltea_cell *cell, const symbol_regs *symbols, int cfi,
                        ltea_control_region *r)
{
    const ltea_re *unused[MAX_REGS];
    int count = 0;
    for (int k = 0; k < ltea_subcarriers(cell); k += 2) {
        for (const symbol_regs *g = symbols; g < symbols + ltea_control_symbols(cell, cfi); g++) {
            if (k % g->width == 0 && !g->taken[k / g->width])
                unused[count++] = g->res[k / g->width];
        }
    }
    r->cces[cfi - 1] = count / CCE_REGS;
    int order[MAX_REGS];
    ltea_subblock_order(count, order);
    for (int n = 0; n < count; n++)
        memcpy(r->pdcch[cfi - 1] + order[n] * REG_SIZE,
               unused[(n + count - cell->cell_id % count) % count], REG_SIZE * sizeof(ltea_re));
}

static const ltea_control_region *add_region(ltea_control *c, int phich_factor, bool two_symbols,
                                             ltea_error *error)
{
    ltea_control_region *r = ltea_add_part(c, ltea_create(sizeof *r, error));
    if (!r)
        return NULL;
    symbol_regs symbols[MAX_CONTROL_SYMBOLS];
    for (int symbol = 0; symbol < MAX_CONTROL_SYMBOLS; symbol++)
        find_regs(&c->cell, symbol, &symbols[symbol]);
    r->phich_units = phich_factor * phich_units(&c->cell);
    place_pcfich(c, symbols);
    place_phich(&c->cell, two_symbols, symbols, r);
    for (int cfi = 1; cfi <= 3; cfi++)
        place_pdcch(&c->cell, symbols, cfi, r);
    return r;
}

ltea_control *ltea_control_create(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_cell_check(cell, error))
        return NULL;
    ltea_control *c = ltea_create(sizeof *c, error);
    if (!c)
        return NULL;
    c->cell = *cell;
    c->cfi = 1;
    for (int factor = 0; factor <= MAX_PHICH_FACTOR; factor++) {
        if (cell->duplex == LTEA_FDD && factor != 1)
            continue;
        c->regions[factor][0] = add_region(c, factor, false, error);
        c->regions[factor][1] =
            cell->phich_extended ? add_region(c, factor, true, error) : c->regions[factor][0];
    }
    return ltea_finish(c);
}

void ltea_control_destroy(ltea_control *control)
{
    ltea_free(control);
}

const ltea_control_region *ltea_control_region_of(const ltea_control *c, int tti)
{
    const int factor = max_int(ltea_phich_factor(&c->cell, tti), 0);
    return c->regions[factor][ltea_control_is_short(&c->cell, tti)];
}

bool ltea_check_cfi(const ltea_cell *cell, int tti, int cfi, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_check_range(error, "cfi", cfi, 1, 3))
        return false;
    if (ltea_downlink_symbols(cell, tti) == 0)
        return ltea_fail(error, "subframe %d has no downlink under ul_dl_config %d", tti % 10,
                         cell->ul_dl_config);
    if (cfi == ltea_nearest_cfi(cell, tti, cfi))
        return true;
    if (!ltea_control_is_short(cell, tti))
        return ltea_fail(error, "cfi is %d; an extended PHICH needs three control symbols", cfi);
    return ltea_fail(error, "cfi is %d; the control region of %s must have %s", cfi,
                     tti % 5 == 1 && cell->duplex == LTEA_TDD ? "TDD's subframes 1 and 6"
                                                              : "an MBSFN subframe",
                     cfi == 1 ? "two symbols in this cell" : "at most two symbols");
}

int ltea_control_cces_in(const ltea_control *control, int tti, int cfi, ltea_error *error)
{
    return ltea_check_cfi(&control->cell, tti, cfi, error)
               ? ltea_control_region_of(control, tti)->cces[cfi - 1]
               : -1;
}

int ltea_control_cces(const ltea_control *control, int cfi, ltea_error *error)
{
    return ltea_control_cces_in(control, 0, cfi, error);
}
