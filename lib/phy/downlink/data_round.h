/* One round of the data-aided estimate. */
#pragma once

#include "downlink/data_aided.h"
#include "pilot/dmrs_state.h"

enum { MODULATIONS = 4 };

struct ltea_data_aided {
    ltea_slicer slicers[MODULATIONS]; /* each made when it is first needed */
    ltea_cf *correlation;             /* laid out as the estimate */

    /* Of the subframe in hand. */
    const ltea_dmrs_estimator *e;
    const ltea_pdsch_plan *plan;
    const ltea_cf *grids;
    ltea_estimate_info info;
    float noise[LTEA_MAX_SYMBOLS]; /* with the estimate's error */
    float mean_noise;
    float centre;                /* the change's mean weight over the data */
    float information[2];        /* of the data on each part, for each pilot subcarrier */
    float power[2][LTEA_PILOTS]; /* by part and stream */
};

/* The change has the power of its estimate, and of what that lacks. The second adds to the noise
 * twice, by itself and by its leak. */
void ltea_round_find_powers(ltea_data_aided *d);

/* Fills d->correlation, and measures each symbol's noise again. Returns by what factor the mean
 * noise has grown. */
float ltea_round_correlate(ltea_data_aided *d);

/* Moves the estimate of every span by the last correlation and by the pilots. */
void ltea_round_step(const ltea_data_aided *d);

/* What a change of `from` puts on the mean of stream `to`, unless the pilots tell them apart. */
ltea_cf ltea_hidden_leak(const ltea_dmrs_estimator *e, int to, int from);
