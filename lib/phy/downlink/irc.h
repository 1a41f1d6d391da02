/* Interference rejection combining against other cells. Their covariance is that of the residual on
 * the pilots: what was received, less the pilots through the estimated channel.
 *
 * A channel estimator takes the interference for white noise. Beside a strong interferer it smooths
 * far more than the clean directions need, and its error would hide the noise floor there. So the
 * residual is turned down to that floor along the interferers, and the channel is estimated again
 * from the pilots that this leaves:
 *
 *     for (from = grids; from; from = ltea_irc_measure(irc, from, ...))
 *         estimate the channel from `from` */
#pragma once

#include "downlink/observation.h"
#include "mimo/interference.h"

typedef struct ltea_irc ltea_irc;

/* Free it with ltea_free. */
ltea_irc *ltea_irc_create(const ltea_cell *cell, int antennas, ltea_error *error);

/* Measures the interference in the grids of `o`, whose channel was estimated `from` those or from
 * the last result. Returns the grids for another estimate, or NULL if this one stands.
 * plan, found  with an estimate from DM-RS, its plan and what else it found; unused on CRS */
const ltea_cf *ltea_irc_measure(ltea_irc *irc, const ltea_cf *from, const ltea_observation *o,
                                const ltea_pdsch_plan *plan, const ltea_dmrs_measurement *found);

/* The filters that turn the interference into white noise of the last estimate's noise_power, or
 * NULL if it is white already. */
const ltea_interference *ltea_irc_filters(const ltea_irc *irc);

/* Passes the grids and the channel of `o` through those filters, into `room`. */
void ltea_irc_whiten(const ltea_irc *irc, ltea_observation_room *room, ltea_observation *o);
