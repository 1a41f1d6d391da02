#pragma once

#include <ltea/cell.h>

enum { LTEA_MAX_PRG_SIZE = 3, LTEA_SUBCARRIER_HZ = 15000 };

typedef struct {
    int first, length;
} ltea_prb_run;

bool ltea_numerology_check(const ltea_cell *cell, ltea_error *error);

/* Both fail unless `given`, the cell that `what` was made for, agrees with an object's own: the
 * first in the shape of its grids, and the second also in its ID and its CRS ports. */
bool ltea_check_same_grid(const ltea_cell *own, const ltea_cell *given, const char *what,
                          ltea_error *error);
bool ltea_check_same_cell(const ltea_cell *own, const ltea_cell *given, const char *what,
                          ltea_error *error);

/* Splits the marked PRBs into runs of neighbours, which also end at multiples of `group_size`.
 * Returns their number, which is at most n_prb. */
int ltea_prb_runs(const ltea_cell *cell, const bool *prbs, int group_size, ltea_prb_run *runs);
