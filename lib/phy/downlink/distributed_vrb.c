#include "downlink/distributed_vrb.h"

#include "base/base.h"

/* Table 6.2.3.2-1 */
static int gap_size(int n_prb, int gap)
{
    if (gap == 2)
        return n_prb < 64 ? 9 : 16;
    return n_prb <= 10   ? 3
           : n_prb <= 19 ? 8
           : n_prb <= 26 ? 12
           : n_prb <= 63 ? 27
           : n_prb <= 79 ? 32
                         : 48;
}

int ltea_distributed_vrbs(const ltea_cell *cell, int gap)
{
    const int size = gap_size(cell->n_prb, gap);
    return gap == 2 ? cell->n_prb / (2 * size) * 2 * size : 2 * min_int(size, cell->n_prb - size);
}

int ltea_vrb_to_prb(const ltea_cell *cell, int gap, int vrb, int slot)
{
    const int size = gap_size(cell->n_prb, gap);
    const int unit = gap == 2 ? 2 * size : ltea_distributed_vrbs(cell, 1);
    const int rows = ceil_div(unit, 4 * ltea_rbg_size(cell)) * ltea_rbg_size(cell);
    const int nulls = 4 * rows - unit;
    const int n = vrb % unit;
    int place = rows * (n % 4) + n / 4 - (n % 4 >= 2 ? nulls / 2 : 0);
    if (n >= unit - nulls)
        place = 2 * rows * (n % 2) + n / 2 - rows + (n % 2 ? 0 : nulls / 2);
    place = (place + slot * unit / 2) % unit + vrb / unit * unit;
    return place < unit / 2 ? place : place + size - unit / 2;
}
