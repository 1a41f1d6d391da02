/* Parts the antenna ports that share one comb of one band. */
#pragma once

#include "csi/srs_sequence.h"
#include "uplink/pucch_noise.h"

/* Every SRS is a whole number of windows. */
enum { WINDOW_PRBS = 4, WINDOW = WINDOW_PRBS * SRS_PER_PRB };

/* One antenna port of one UE. */
typedef struct {
    int user, shift;
    ltea_cf gain[LTEA_MAX_ANTENNAS][LTEA_MAX_PRB]; /* in the middle of each PRB of the band */
    float error_power;                             /* of the noise that is left in a gain */
    float peak_energy;                             /* of its strongest path */
    double complex slope; /* the sum of gain(k + 1) conj(gain(k)) over the comb's subcarriers */
} ltea_srs_port;

typedef struct {
    int comb, antennas, windows;
    ltea_cf values[LTEA_MAX_ANTENNAS][LTEA_MAX_PRB * SRS_PER_PRB]; /* without the base sequence */
    ltea_noise_sample empty; /* the other comb, if no UE is on it */
    int count;
    ltea_srs_port *ports[SRS_SHIFTS];
} ltea_srs_comb;

/* Fills in each port from the comb's values, and returns the noise. */
ltea_noise_sample ltea_srs_fit(const ltea_srs_comb *comb);

/* Whether `noise` would give as much energy as `sample` has with less than this chance. */
bool ltea_srs_stands_out(ltea_noise_sample noise, ltea_noise_sample sample, double chance);
