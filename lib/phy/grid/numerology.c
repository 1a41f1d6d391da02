#include "grid/numerology.h"

#include "base/base.h"

typedef struct {
    int n_prb, fft_size, rbg_size, prg_size, subband_size;
} bandwidth;

static const bandwidth BANDWIDTHS[] = {{6, 128, 1, 1, 6},   {15, 256, 2, 2, 4},
                                       {25, 512, 2, 2, 4},  {50, 1024, 3, 3, 6},
                                       {75, 1536, 4, 2, 8}, {100, 2048, 4, 2, 8}};

static const bandwidth *bandwidth_of(const ltea_cell *cell)
{
    int i = 0;
    while (i < LENGTH(BANDWIDTHS) - 1 && BANDWIDTHS[i].n_prb != cell->n_prb)
        i++;
    return &BANDWIDTHS[i];
}

bool ltea_numerology_check(const ltea_cell *cell, ltea_error *error)
{
    if (bandwidth_of(cell)->n_prb != cell->n_prb)
        return ltea_fail(error, "n_prb is %d; LTE cells have 6, 15, 25, 50, 75 or 100",
                         cell->n_prb);
    return ltea_check_range(error, "cp", cell->cp, LTEA_CP_NORMAL, LTEA_CP_EXTENDED);
}

static bool agree(const char *what, const char *field, int given, int own, ltea_error *error)
{
    return given == own || ltea_fail(error, "%s is for a cell whose %s is %d; here it is %d", what,
                                     field, given, own);
}

bool ltea_check_same_grid(const ltea_cell *own, const ltea_cell *given, const char *what,
                          ltea_error *error)
{
    if (!own || !given)
        return ltea_fail(error, "%s has no cell; it was not made by this library", what);
    return agree(what, "n_prb", given->n_prb, own->n_prb, error) &&
           agree(what, "cp", given->cp, own->cp, error);
}

bool ltea_check_same_cell(const ltea_cell *own, const ltea_cell *given, const char *what,
                          ltea_error *error)
{
    return ltea_check_same_grid(own, given, what, error) &&
           agree(what, "cell_id", given->cell_id, own->cell_id, error) &&
           agree(what, "crs_ports", given->crs_ports, own->crs_ports, error);
}

int ltea_bandwidth_prbs(int index)
{
    return index >= 0 && index < LENGTH(BANDWIDTHS) ? BANDWIDTHS[index].n_prb : 0;
}

int ltea_fft_size(const ltea_cell *cell)
{
    return bandwidth_of(cell)->fft_size;
}

int ltea_subframe_samples(const ltea_cell *cell)
{
    return 15 * ltea_fft_size(cell);
}

int ltea_symbols(const ltea_cell *cell)
{
    return cell->cp == LTEA_CP_NORMAL ? 14 : 12;
}

int ltea_subcarriers(const ltea_cell *cell)
{
    return LTEA_PRB_SUBCARRIERS * cell->n_prb;
}

int ltea_grid_size(const ltea_cell *cell)
{
    return ltea_symbols(cell) * ltea_subcarriers(cell);
}

int ltea_cp_samples(const ltea_cell *cell, int symbol)
{
    const int normal = symbol % 7 == 0 ? 160 : 144; /* TS 36.211 table 6.12-1 */
    return (cell->cp == LTEA_CP_NORMAL ? normal : 512) * ltea_fft_size(cell) / 2048;
}

int ltea_prg_size(const ltea_cell *cell)
{
    return cell->prb_bundling ? bandwidth_of(cell)->prg_size : 1;
}

int ltea_prg_count(const ltea_cell *cell)
{
    return ceil_div(cell->n_prb, ltea_prg_size(cell));
}

int ltea_rbg_size(const ltea_cell *cell)
{
    return bandwidth_of(cell)->rbg_size;
}

int ltea_subband_size(const ltea_cell *cell)
{
    return bandwidth_of(cell)->subband_size;
}

int ltea_prb_runs(const ltea_cell *cell, const bool *prbs, int group_size, ltea_prb_run *runs)
{
    int count = 0;
    for (int prb = 0; prb < cell->n_prb; prb++) {
        if (!prbs[prb])
            continue;
        if (prb % group_size == 0 || !prbs[prb - 1])
            runs[count++] = (ltea_prb_run){prb, 0};
        runs[count - 1].length++;
    }
    return count;
}

int ltea_control_symbols(const ltea_cell *cell, int cfi)
{
    return cfi + (cell->n_prb <= 10);
}
