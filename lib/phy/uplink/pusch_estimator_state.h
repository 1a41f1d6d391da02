/* The state of an ltea_pusch_estimator. pusch_estimator.c sets a subframe up and describes each
 * channel over time, and pusch_estimator_rounds.c parts the pilots and filters across frequency. */
#pragma once

#include "base/base.h"
#include "pilot/wiener.h"
#include "uplink/pusch_estimator.h"

enum { BLOCK = 3, BLOCKS_PER_PRB = LTEA_PRB_SUBCARRIERS / BLOCK, WINDOW_PRBS = 3 };

typedef struct {
    const ltea_pusch_plan *plan;
    ltea_uplink_channel *channel;
    ltea_cf *sequences; /* [pilots][2 slots][subcarriers] */
    bool alone;         /* one pilot, and no other UE on its PRBs */
    bool observable[LTEA_MAX_UPLINK_LAYERS][2];
    double room_us; /* up to the next pilot's shift */
    ltea_delay delay;
    float absorbed, change_error; /* in the cell in hand */
    float mean_change_error;      /* over all antennas */
    float best_power;             /* per antenna, in any cell */
} user;

struct ltea_pusch_estimator {
    ltea_cell cell;
    int antennas;
    int cells, antennas_of[LTEA_MAX_ANTENNAS];
    int first, end; /* the antennas of the cell in hand */
    ltea_wiener_pattern patterns[WINDOW_PRBS];
    ltea_wiener_source sources[2 * LTEA_MAX_UPLINK_LAYERS];
    user users[LTEA_MAX_GRANTS];
    ltea_cf despread[MAX_BAND], product[MAX_BAND], update[MAX_BAND];
    ltea_cf blocks[2 * LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_ANTENNAS][MAX_BAND / BLOCK];
    ltea_cf *residual, *sequences, *parts;
};

/* A source is one part of one pilot: 2 * pilot + part. */
static inline ltea_cf *part_of(const ltea_pusch_estimator *e, const user *u, int source,
                               int antenna)
{
    return u->channel->parts + (source * e->antennas + antenna) * u->plan->subcarriers;
}

/* Estimates the sources of the first `count` UEs at the cell in hand. */
void ltea_pusch_estimate_cell(ltea_pusch_estimator *e, int count);
