/* What a follower needs of a tracker beyond sync.h. */
#pragma once

#include <ltea/sync.h>

enum { UNKNOWN_FRAME = -1 };

/* As ltea_tracker_next, in a `frame` whose number tells the MBSFN subframes.
 * used  receives the timing with which the grids were demodulated */
bool ltea_tracker_step(ltea_tracker *tracker, int frame, const ltea_recording *recording,
                       ltea_cf *grids, ltea_timing *used);

/* These are as in follower.h and ltea_found_cell. */
bool ltea_tracker_set_frame(ltea_tracker *tracker, const ltea_cell *cell, ltea_error *error);
void ltea_tracker_set_patience(ltea_tracker *tracker, int subframes);
bool ltea_tracker_faint(const ltea_tracker *tracker);
float ltea_tracker_rsrq(const ltea_tracker *tracker);
