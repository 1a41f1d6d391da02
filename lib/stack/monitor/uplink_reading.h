/* The ways to read a named UE's PUSCH. Its data lie where its CQI and its RI leave room, and their
 * sizes follow from a configuration that an onlooker may not have. Where they are in doubt, the CRC
 * decides, before any LLR reaches a soft buffer. */
#pragma once

#include "stack/monitor/uplink_state.h"

typedef struct {
    ltea_ul_control *control;
    ltea_ul_route route;
    bool guessed; /* its CSI has a size that no configuration gives */
    int rank;     /* of an aperiodic report, or 0 */
} reading;

typedef struct {
    ltea_uplink_monitor *u;
    ltea_watched_ue *ue;
    ltea_ul_transmission sent;
    ltea_ul_due due;
    const ltea_cf *grids;
    ltea_pusch_detection detection;
} arrival;

/* Detects the PUSCH in the reading that decodes, or else in the likeliest. Returns whether it is
 * there. */
bool ltea_choose_reading(arrival *a, reading *r);
