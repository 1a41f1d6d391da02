/* Channel and noise estimation from despread DM-RS.
 *
 * In each subframe the estimator fits noise power, delay, delay spread and Doppler to the DM-RS,
 * and applies the Wiener filter that follows: across PRGs only where the precoder is seen to go on.
 *
 * antennas  receive antennas, 1 to 8 */
#ifndef LTEA_DMRS_ESTIMATOR_H
#define LTEA_DMRS_ESTIMATOR_H

#include <ltea/mmse.h>

enum { LTEA_DMRS_TIME_POINTS = 2 }; /* at most */

typedef struct ltea_dmrs_estimator ltea_dmrs_estimator;

typedef struct {
    float signal_power; /* of the UE's own data, per RE and antenna */
    float delay;        /* the mean, in seconds */
    /* The set of DM-RS ports on which co-scheduled UEs were found. In the estimate their channels
     * follow the UE's own, in this order, and are 0 on the PRBs where they are not. */
    LTEA_RENAMED(unsigned, co_scheduled_present);
    /* The same on the other n_SCID. Their channels come last. */
    LTEA_RENAMED(unsigned, other_scid_present);
} ltea_dmrs_measurement;

LTEA_BEGIN_DECLS

/* An estimator for the cell's DM-RS layout and signalling table. */
ltea_dmrs_estimator *ltea_dmrs_estimator_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error);
void ltea_dmrs_estimator_destroy(ltea_dmrs_estimator *estimator);

/* Complex values in the largest estimate.
 * time_points  as in ltea_estimate_info; this estimator gives LTEA_DMRS_TIME_POINTS at most */
size_t ltea_estimate_size(const ltea_cell *cell, int antennas, int time_points);

/* Estimate the channel that the data see, with the cell's PRGs as in mode 9; ltea_pdsch_estimate
 * follows a grant's mode. Knowing the subframe, the second also finds co-scheduled UEs on the other
 * n_SCID. Input that is not finite yields a channel of 0.
 * prbs         for each PRB of the cell, whether it is allocated; the estimate is 0 on the others
 * pilot_index  the UE's index in the cell's pilot table
 * despread     from ltea_dmrs_despread, for the ports of ltea_dmrs_observable
 * estimate     receives up to ltea_estimate_size values
 * info         receives their description
 * measurement  receives what else was found */
bool ltea_dmrs_estimate(ltea_dmrs_estimator *estimator, const bool *prbs, int pilot_index,
                        const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                        ltea_dmrs_measurement *measurement, ltea_error *error);
bool ltea_dmrs_estimate_at(ltea_dmrs_estimator *estimator, int tti, const bool *prbs,
                           int pilot_index, const ltea_cf *despread, ltea_cf *estimate,
                           ltea_estimate_info *info, ltea_dmrs_measurement *measurement,
                           ltea_error *error);

/* For comparison with a receiver that has no interference rejection.
 * ignore  whether estimates leave out the co-scheduled UEs' channels, and count their power as
 *         noise */
void ltea_dmrs_estimator_ignore_co_scheduled(ltea_dmrs_estimator *estimator, bool ignore);

/* The amplitude of the data relative to DM-RS, TS 36.213 5.2: a second CDM group halves the power.
 * row  what the UE was signalled */
float ltea_data_amplitude(const ltea_pilot_row *row);

LTEA_END_DECLS
#endif
