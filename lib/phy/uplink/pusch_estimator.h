/* The channels of all uplink pilots in a subframe. */
#pragma once

#include <ltea/pusch.h>

typedef struct ltea_pusch_estimator ltea_pusch_estimator;

typedef struct {
    /* [pilots][2 parts][antennas][subcarriers of the grant]. A symbol's channel is the sum of the
     * parts, each times its weight for that symbol of the grid. */
    ltea_cf *parts;
    int pilots, subcarriers;
    ltea_cf weight[LTEA_MAX_SYMBOLS][2];
    float power, delay, frequency;
    float absorbed; /* the share of the pilot symbols' noise that went into the estimate */
} ltea_uplink_channel;

/* Free it with ltea_free. */
ltea_pusch_estimator *ltea_pusch_estimator_create(const ltea_cell *cell, int antennas,
                                                  ltea_error *error);

/* So many antennas, in a row, belong to each cell. They must add up to the estimator's. */
void ltea_pusch_estimator_set_cells(ltea_pusch_estimator *estimator, const int *antennas,
                                    int cells);

/* The plans may have at most 12 pilots on each PRB, on average over the band. */
bool ltea_pusch_estimate(ltea_pusch_estimator *estimator, const ltea_pusch_plan *plans, int count,
                         const ltea_cf *grids, ltea_uplink_channel *channels, ltea_error *error);

/* What no pilot explains, [antennas][subcarriers of the cell]. */
const ltea_cf *ltea_pusch_residual(const ltea_pusch_estimator *estimator, int slot);
