/* The channel of the cell's ports across the whole band, from CRS or CSI-RS. */
#pragma once

#include <ltea/cell.h>

#include "csi/noise_direction.h"

typedef struct ltea_port_estimator ltea_port_estimator;

/* Free it with ltea_free. */
ltea_port_estimator *ltea_port_estimator_create(int antennas, ltea_error *error);

/* Says what to measure, before the first estimate and at any later time. */
void ltea_port_estimator_configure(ltea_port_estimator *estimator, const ltea_cell *cell,
                                   bool use_crs);

/* Writes channel[ports][antennas][subcarriers], and returns the noise power. Its `direction`, which
 * may be NULL, is a mean over the last estimates. */
float ltea_port_estimate(ltea_port_estimator *estimator, int tti, const ltea_cf *grids,
                         ltea_cf *channel, ltea_noise_direction *direction);
