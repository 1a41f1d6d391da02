/* Where the control channels lie, and the subframe in hand. */
#pragma once

#include <ltea/control.h>

#include "downlink/sfbc.h"

enum {
    REG_SIZE = 4,
    PCFICH_REGS = 4,
    PHICH_REGS = 3,
    MAX_PHICH_FACTOR = 2,
    MAX_PHICH_UNITS = 25 * MAX_PHICH_FACTOR,
    MAX_CANDIDATES = 6,
    CCE_REGS = 9,
    CCE_BITS = 2 * REG_SIZE * CCE_REGS,
    MAX_REGS = 8 * LTEA_MAX_PRB
};

/* The REs of PHICH and PDCCH. They depend on the subframe through TDD's factor m_i, and through the
 * shape of an extended PHICH. */
typedef struct {
    int phich_units;
    ltea_re phich[MAX_PHICH_UNITS][PHICH_REGS * REG_SIZE];
    int cces[3];                           /* by CFI */
    ltea_re pdcch[3][MAX_REGS * REG_SIZE]; /* in the order of the CCEs */
} ltea_control_region;

struct ltea_control {
    ltea_cell cell;
    ltea_re pcfich[PCFICH_REGS * REG_SIZE];
    /* By m_i, and by whether the control region is short. They serve every frame structure of the
     * cell's duplex. */
    const ltea_control_region *regions[MAX_PHICH_FACTOR + 1][2];

    /* Of the subframe that was last received. */
    int tti, cfi, cce_count;
    float llr[MAX_REGS * REG_SIZE * 2]; /* descrambled */
    bool empty[MAX_REGS / CCE_REGS];    /* CCEs that surely hold no DCI */
};

/* The region of subframe `tti`. While the UL-DL configuration is unknown, it has no PHICH. */
const ltea_control_region *ltea_control_region_of(const ltea_control *control, int tti);

/* Fails unless subframe `tti` is in range, has a control region, and can have this CFI. */
bool ltea_check_cfi(const ltea_cell *cell, int tti, int cfi, ltea_error *error);

/* After ltea_control_receive, reads the CCEs again as they lie if m_i is `phich_factor`. */
void ltea_control_read_cces(ltea_control *control, const ltea_crs_channel *channel,
                            int phich_factor);

/* ltea_pdcch_search in the common search space alone. */
int ltea_pdcch_search_common(const ltea_control *control, const ltea_ue_config *ue, ltea_dci *dcis,
                             int most);

/* The `first` CCEs of a search space at one `level`, TS 36.213 9.1.1. Returns their number, up to
 * MAX_CANDIDATES. */
int ltea_pdcch_candidates(int rnti, bool common, int tti, int cces, int level, int *first);
