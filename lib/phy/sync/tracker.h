/* What a follower needs of a tracker beyond sync.h. */
#pragma once

#include <ltea/sync.h>

/* Both are as in follower.h. */
void ltea_tracker_set_patience(ltea_tracker *tracker, int subframes);
bool ltea_tracker_faint(const ltea_tracker *tracker);
