#pragma once

#include <ltea/frame.h>

/* The part of ltea_cell_check that concerns the duplex, TDD's configurations and MBSFN. */
bool ltea_frame_check(const ltea_cell *cell, ltea_error *error);

/* Whether the control region is held to two symbols, as in an MBSFN subframe and in TDD's subframes
 * 1 and 6. An extended PHICH has another shape there. */
bool ltea_control_is_short(const ltea_cell *cell, int tti);

/* The downlink and special subframes from 0 up to `tti`. HARQ processes that take them in turn keep
 * the round trip. */
int ltea_downlink_subframes_before(const ltea_cell *cell, int tti);
