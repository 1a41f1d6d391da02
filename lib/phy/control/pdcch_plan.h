/* The CCEs of one subframe, reserved one DCI at a time under the smallest CFI that holds them. */
#pragma once

#include <ltea/control.h>

typedef struct {
    const ltea_control *control;
    int tti, cfi;
    /* Until this is set, a new DCI may raise the CFI and move the others. */
    bool settled;
    int count;
    ltea_dci dcis[LTEA_MAX_DCIS];
    ltea_ue_config ues[LTEA_MAX_DCIS];
    uint32_t common; /* bit i: DCI i takes the common search space whatever its RNTI */
} ltea_pdcch_plan;

/* Empties `plan` for subframe `tti`, 0 to 10239, of the cell of `control`. */
void ltea_pdcch_plan_begin(ltea_pdcch_plan *plan, const ltea_control *control, int tti);

/* Appends `dci` for `ue`, if the search space has room at an aggregation level that transmit
 * diversity at `snr_db` can carry, or else at the highest that the cell has. Only the DCI's format,
 * its RNTI and its aggregation, which is the least to take, matter here, so its other fields may be
 * filled in later. */
bool ltea_pdcch_plan_add(ltea_pdcch_plan *plan, const ltea_ue_config *ue, const ltea_dci *dci,
                         bool common, float snr_db);

/* Finds a first CCE for each of the `dcis` that has none, at the level that it names. `common` is
 * as above. Where they do not all fit, it changes none. */
bool ltea_pdcch_place(const ltea_control *control, int tti, int cfi, uint32_t common,
                      ltea_dci *dcis, int count);
