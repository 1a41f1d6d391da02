/* The channel of each CRS port, for the control channels and for transmission modes 1 to 6.
 *
 * grids  the received subframe, one grid for each antenna. It must outlive the result. */
#ifndef LTEA_CRS_ESTIMATOR_H
#define LTEA_CRS_ESTIMATOR_H

#include <ltea/mmse.h>

enum { LTEA_MAX_CRS_PORTS = 4, LTEA_CRS_TIME_POINTS = 4 };

/* One subframe as it was received, with its channel. It holds until the estimator's next call. */
typedef struct {
    const ltea_cell *cell; /* the estimator's copy */
    int tti, antennas;     /* the subframe, and the number of grids */
    const ltea_cf *grids;  /* borrowed from the caller */
    /* The channel in the four symbols of ports 0 and 1, as [ports][antennas][subcarriers][time
     * points]. */
    const ltea_cf *points;
    /* The channel of symbol l is the sum over t of time_weights[l][t] times time point t. */
    float time_weights[LTEA_MAX_SYMBOLS][LTEA_CRS_TIME_POINTS];
    float power;       /* of port 0, per RE and antenna */
    float noise_power; /* per RE and antenna */
    float error_power; /* the mean square error of one port's estimate */
    /* The last so many symbols of the subframe had no CRS: those after DwPTS, or after the control
     * region of an MBSFN subframe. A time point among them repeats the one before, with weight 0.
     */
    int symbols_without_crs;
} ltea_crs_channel;

typedef struct ltea_crs_estimator ltea_crs_estimator;

LTEA_BEGIN_DECLS

/* antennas  receive antennas, 1 to 8 */
ltea_crs_estimator *ltea_crs_estimator_create(const ltea_cell *cell, int antennas,
                                              ltea_error *error);
void ltea_crs_estimator_destroy(ltea_crs_estimator *estimator);

/* Estimates the channel and the noise. If the CRS are zero or not finite, or if the subframe is an
 * uplink one, the result's power is 0. */
const ltea_crs_channel *ltea_crs_estimate(ltea_crs_estimator *estimator, int tti,
                                          const ltea_cf *grids);

/* The same result from the true channel, for comparison.
 * truth  a stream for each CRS port; with fewer, or without gains, the result is NULL */
const ltea_crs_channel *ltea_crs_assume(ltea_crs_estimator *estimator, int tti,
                                        const ltea_cf *grids, const ltea_true_channel *truth);

LTEA_END_DECLS
#endif
