#include "control/control_state.h"

#include "base/base.h"
#include "fec/subblock.h"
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

static void place_indicators(ltea_control *c, symbol_regs *symbols)
{
    const ltea_cell *cell = &c->cell;
    for (int i = 0; i < PCFICH_REGS; i++) {
        const int reg = (cell->cell_id + i * cell->n_prb / 2) % symbols[0].count;
        memcpy(c->pcfich + i * REG_SIZE, symbols[0].res[reg], sizeof symbols[0].res[0]);
        symbols[0].taken[reg] = true;
    }
    int unused[PHICH_REGS][3 * LTEA_MAX_PRB] = {0};
    int count[PHICH_REGS] = {0};
    for (int l = 0; l < PHICH_REGS; l++) {
        for (int reg = 0; reg < symbols[l].count; reg++) {
            if (!symbols[l].taken[reg])
                unused[l][count[l]++] = reg;
        }
    }
    for (int n = 0; count[0] > 0 && n < phich_units(cell) * PHICH_REGS; n++) {
        const int i = n % PHICH_REGS;
        const int l = cell->phich_extended ? i : 0;
        const int number = cell->cell_id * count[l] / count[0] + n / PHICH_REGS + i * count[l] / 3;
        const int reg = unused[l][number % max_int(count[l], 1)];
        memcpy(c->phich[n / PHICH_REGS] + i * REG_SIZE, symbols[l].res[reg],
               sizeof symbols[l].res[0]);
        symbols[l].taken[reg] = true;
    }
}

static void place_pdcch(ltea_control *c, const symbol_regs *symbols, int cfi)
{
    const ltea_re *unused[MAX_REGS];
    int count = 0;
    for (int k = 0; k < ltea_subcarriers(&c->cell); k += 2) {
        for (const symbol_regs *g = symbols; g < symbols + ltea_control_symbols(&c->cell, cfi);
             g++) {
            if (k % g->width == 0 && !g->taken[k / g->width])
                unused[count++] = g->res[k / g->width];
        }
    }
    c->cces[cfi - 1] = count / CCE_REGS;
    int order[MAX_REGS];
    ltea_subblock_order(count, order);
    for (int n = 0; n < count; n++)
        memcpy(c->pdcch[cfi - 1] + order[n] * REG_SIZE,
               unused[(n + count - c->cell.cell_id % count) % count], REG_SIZE * sizeof(ltea_re));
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
    symbol_regs symbols[MAX_CONTROL_SYMBOLS];
    for (int symbol = 0; symbol < MAX_CONTROL_SYMBOLS; symbol++)
        find_regs(cell, symbol, &symbols[symbol]);
    place_indicators(c, symbols);
    for (int cfi = 1; cfi <= 3; cfi++)
        place_pdcch(c, symbols, cfi);
    return c;
}

void ltea_control_destroy(ltea_control *control)
{
    ltea_free(control);
}

bool ltea_check_cfi(const ltea_cell *cell, int cfi, ltea_error *error)
{
    if (!ltea_check_range(error, "cfi", cfi, 1, 3))
        return false;
    return !cell->phich_extended || ltea_control_symbols(cell, cfi) >= 3 ||
           ltea_fail(error, "cfi is %d; an extended PHICH needs three control symbols", cfi);
}

int ltea_control_cces(const ltea_control *control, int cfi, ltea_error *error)
{
    return ltea_check_cfi(&control->cell, cfi, error) ? control->cces[cfi - 1] : -1;
}
