#pragma once

#include <ltea/scheduler.h>

/* Turns the beams of `count` co-scheduled UEs so that each misses the others'. Writes the share of
 * its power that is `kept` by each of their `total` layers. */
void ltea_force_zeros(int antennas, ltea_decision *decisions, int count, int total, float *kept);
