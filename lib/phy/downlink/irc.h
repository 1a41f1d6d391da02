/* Interference rejection combining against other cells. Their covariance is that of the residual on
 * the pilots: what was received, less the pilots through the estimated channel.
 *
 * Both measurements return whether the residual is coloured. If so, the filters of `x` turn it into
 * white noise of the estimate's noise_power. */
#pragma once

#include "downlink/observation.h"
#include "mimo/interference.h"

bool ltea_irc_measure_crs(ltea_interference *x, const ltea_crs_channel *crs);

/* `o` and `found` are the DM-RS estimator's results. `sent` is scratch for one grid, and `residual`
 * for one grid for each antenna. */
bool ltea_irc_measure_dmrs(ltea_interference *x, const ltea_pdsch_plan *plan,
                           const ltea_observation *o, const ltea_dmrs_measurement *found,
                           ltea_cf *sent, ltea_cf *residual);

/* Filters the grids and the channel of `o` into `room`. */
void ltea_irc_whiten(const ltea_interference *x, ltea_observation_room *room, ltea_observation *o);
