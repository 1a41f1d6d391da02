/* Where the control channels lie, and the subframe in hand. */
#ifndef LTEA_CONTROL_STATE_H
#define LTEA_CONTROL_STATE_H

#include <ltea/control.h>

#include "downlink/diversity.h"

enum {
    QUAD = 4,
    PCFICH_QUADS = 4,
    PHICH_QUADS = 3,
    MAX_PHICH_UNITS = 25,
    CCE_QUADS = 9,
    CCE_BITS = 2 * QUAD * CCE_QUADS,
    MAX_QUADS = 8 * LTEA_MAX_PRB
};

struct ltea_control {
    ltea_cell cell;
    ltea_place pcfich[PCFICH_QUADS * QUAD];
    ltea_place phich[MAX_PHICH_UNITS][PHICH_QUADS * QUAD];
    int cces[3];                           /* by CFI */
    ltea_place pdcch[3][MAX_QUADS * QUAD]; /* in the order of the CCEs */

    int tti, cfi;
    float soft[MAX_QUADS * QUAD * 2];
    bool empty[MAX_QUADS / CCE_QUADS]; /* CCEs that surely hold no DCI */
};

/* Fails if the control region would be shorter than PHICH. */
bool ltea_check_cfi(const ltea_cell *cell, int cfi, ltea_error *error);

#endif
