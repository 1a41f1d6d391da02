/* Where the control channels lie, and the subframe in hand. */
#pragma once

#include <ltea/control.h>

#include "downlink/sfbc.h"

enum {
    REG_SIZE = 4,
    PCFICH_REGS = 4,
    PHICH_REGS = 3,
    MAX_PHICH_UNITS = 25,
    CCE_REGS = 9,
    CCE_BITS = 2 * REG_SIZE * CCE_REGS,
    MAX_REGS = 8 * LTEA_MAX_PRB
};

struct ltea_control {
    ltea_cell cell;
    ltea_re pcfich[PCFICH_REGS * REG_SIZE];
    ltea_re phich[MAX_PHICH_UNITS][PHICH_REGS * REG_SIZE];
    int cces[3];                           /* by CFI */
    ltea_re pdcch[3][MAX_REGS * REG_SIZE]; /* in the order of the CCEs */

    int tti, cfi;
    float llr[MAX_REGS * REG_SIZE * 2];
    bool empty[MAX_REGS / CCE_REGS]; /* CCEs that surely hold no DCI */
};

/* Fails if the control region would be shorter than PHICH. */
bool ltea_check_cfi(const ltea_cell *cell, int cfi, ltea_error *error);
