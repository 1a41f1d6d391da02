/* Channel and noise estimation from despread pilots.
 *
 * Each subframe the estimator fits noise power, delay, delay spread and Doppler to the pilots,
 * and applies the Wiener filter that follows. It never smooths across a precoding group. */
#ifndef LTEA_DMRS_ESTIMATOR_H
#define LTEA_DMRS_ESTIMATOR_H

#include <ltea/mmse.h>

enum { LTEA_DMRS_TIME_POINTS = 2 }; /* at most */

typedef struct ltea_dmrs_estimator ltea_dmrs_estimator;

typedef struct {
    float signal_power; /* of the UE's own data, per resource element and antenna */
    float delay;        /* mean, in seconds */
    LTEA_RENAMED(
        unsigned,
        co_scheduled_present); /* a set of pilots; their channels follow the UE's in this order */
    LTEA_RENAMED(
        unsigned,
        other_scid_present); /* the same under the other scrambling identity; they come last */
} ltea_dmrs_measurement;

LTEA_BEGIN_DECLS

ltea_dmrs_estimator *ltea_dmrs_estimator_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error);
void ltea_dmrs_estimator_destroy(ltea_dmrs_estimator *estimator);

/* Complex values in the largest estimate with so many time points. */
size_t ltea_estimate_size(const ltea_cell *cell, int antennas, int time_points);

/* `despread` must hold the pilots of ltea_dmrs_observable for `pilot_index`. The estimate is the
 * channel that the data see, and 0 outside `prbs`. Input that is not finite yields a channel of 0.
 */
bool ltea_dmrs_estimate(ltea_dmrs_estimator *estimator, const bool *prbs, int pilot_index,
                        const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                        ltea_dmrs_measurement *measurement, ltea_error *error);

/* The same, and with the subframe it also finds partners under the other scrambling identity. */
bool ltea_dmrs_estimate_at(ltea_dmrs_estimator *estimator, int tti, const bool *prbs,
                           int pilot_index, const ltea_cf *despread, ltea_cf *estimate,
                           ltea_estimate_info *info, ltea_dmrs_measurement *measurement,
                           ltea_error *error);

/* For comparison: estimates leave out the partners' channels, and count their power as noise. */
void ltea_dmrs_estimator_ignore_co_scheduled(ltea_dmrs_estimator *estimator, bool ignore);

/* Amplitude of the data relative to the pilots, TS 36.213 5.2: a second group halves the power. */
float ltea_data_amplitude(const ltea_pilot_row *row);

LTEA_END_DECLS
#endif
