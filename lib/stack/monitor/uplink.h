/* The uplink of an FDD cell, for one who only listens. The downlink says what each named UE will
 * send, by the UE's own rules, and the base station's receivers read it. */
#pragma once

#include "stack/mac/rar.h"
#include "stack/monitor/cell_decoder.h"

/* For a decoder `d` that has SIB2. It works on the subframe that `d` has in hand. Free it with
 * ltea_free. */
ltea_uplink_monitor *ltea_uplink_monitor_create(ltea_cell_decoder *d, ltea_error *error);

void ltea_uplink_monitor_response(ltea_uplink_monitor *u, const ltea_mac_rar *rar);

/* Takes the DCIs and the PHICH of the downlink's subframe, and then reads the uplink's. */
void ltea_uplink_monitor_step(ltea_uplink_monitor *u);

/* Reads the PRACH opportunities that still wait for the uplink's timing. */
void ltea_uplink_monitor_flush(ltea_uplink_monitor *u);

/* How many subframes it looks back for a preamble, and ahead to a Msg3. */
int ltea_uplink_lag(const ltea_cell *cell);
int ltea_uplink_lead(const ltea_cell *cell);
