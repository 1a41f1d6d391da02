/* The levels that a PRACH correlation must pass, for a constant false alarm rate. */
#pragma once

#include "uplink/prach_sequence.h"

enum {
    MAX_BRANCHES = 2 * LTEA_MAX_ANTENNAS, /* each repeat of the sequence on each antenna */
    PROFILE_SIZE = 1680,                  /* points of a correlation, nearly two to a chip */
    CHIP_POINTS = 2,
    SPREAD_CHIPS = 4, /* of the sum that gathers the paths of a channel with echoes */
};

typedef struct {
    float peak;   /* for one point of the power delay profile */
    float spread; /* for the sum of SPREAD_CHIPS points that are one chip apart */
} ltea_prach_thresholds;

/* The sums of a covariance's eigenvalues, of their squares and of their cubes. */
typedef struct {
    double first, second, third;
} ltea_prach_traces;

/* How a profile, summed over the branches, is distributed if they hold no preamble of its root. */
typedef struct {
    ltea_prach_traces peak, spread;
} ltea_prach_background;

ltea_prach_background ltea_prach_background_of(const ltea_cf (*subcarriers)[N_ZC], int branches);

/* The levels that it passes with this `chance` at any one point. Both are infinite for silence. */
ltea_prach_thresholds ltea_prach_thresholds_for(const ltea_prach_background *background,
                                                double chance);
