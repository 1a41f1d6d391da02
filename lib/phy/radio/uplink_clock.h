/* The base station's clock and carrier as a UE's uplink takes them.
 *
 * The tracker follows the channel's mean delay and Doppler shift, which wander in fading. That
 * suits the downlink's window, but the uplink fades apart from it, and would wander twice. So the
 * uplink follows a straight line that is fitted to the tracker's timing over up to a second. */
#pragma once

#include <ltea/sync.h>

typedef struct {
    double rate;
    int64_t tti;      /* the next downlink subframe */
    double start;     /* its first sample */
    double length;    /* of a subframe, in samples */
    double frequency; /* the downlink carrier's offset in Hz */
    int memory;       /* the subframes that the fit spans */
} ltea_uplink_clock;

/* `timing` is that of downlink subframe `tti`. */
ltea_uplink_clock ltea_uplink_clock_make(double rate, int64_t tti, const ltea_timing *timing);

/* Goes on by a subframe, and learns from that one's `timing` unless it is NULL. */
void ltea_uplink_clock_step(ltea_uplink_clock *clock, const ltea_timing *timing);

/* The sample at which downlink subframe `tti` starts. */
double ltea_uplink_clock_start(const ltea_uplink_clock *clock, int64_t tti);
