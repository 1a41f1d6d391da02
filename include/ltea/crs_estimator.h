/* The channel of each CRS port, for the control channels and for modes 1 to 4. */
#ifndef LTEA_CRS_ESTIMATOR_H
#define LTEA_CRS_ESTIMATOR_H

#include <ltea/mmse.h>

enum { LTEA_MAX_CRS_PORTS = 4, LTEA_CRS_TIME_POINTS = 4 };

/* One subframe as it was received, with its channel. */
typedef struct {
    const ltea_cell *cell;
    int tti, antennas;
    const ltea_cf *grids; /* borrowed */
    /* [ports][antennas][subcarriers][time points], which the weights turn into each symbol. */
    const ltea_cf *points;
    float time_weights[LTEA_MAX_SYMBOLS][LTEA_CRS_TIME_POINTS];
    float power; /* of port 0 */
    float noise_power;
    float error_power; /* of one port's estimate */
} ltea_crs_channel;

typedef struct ltea_crs_estimator ltea_crs_estimator;

LTEA_BEGIN_DECLS

ltea_crs_estimator *ltea_crs_estimator_create(const ltea_cell *cell, int antennas,
                                              ltea_error *error);
void ltea_crs_estimator_destroy(ltea_crs_estimator *estimator);

/* The result holds until the next call. Where the pilots are zero or not finite, so is its power.
 */
const ltea_crs_channel *ltea_crs_estimate(ltea_crs_estimator *estimator, int tti,
                                          const ltea_cf *grids);

/* The same from the true channel, which has a stream for each CRS port. */
const ltea_crs_channel *ltea_crs_assume(ltea_crs_estimator *estimator, int tti,
                                        const ltea_cf *grids, const ltea_true_channel *truth);

LTEA_END_DECLS
#endif
