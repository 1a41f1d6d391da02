/* What a UE sends in a subframe, and on which channel (TS 36.213 7.2, 8.2 and 10.1, for one FDD
 * cell without simultaneous PUCCH and PUSCH). The UE asks once. The base station asks for each
 * thing that may have happened, such as a missed DCI or an SR, and listens for them all. */
#pragma once

#include "link/front_end.h"
#include "procedures/ul_config.h"
#include "procedures/ul_harq.h"

/* What both ends begin with. The front end's cell has the shortened subframes of PUCCH. */
typedef struct {
    ltea_front_end end;
    ltea_ul_common common;
    int round_trip;
    int max_block_bytes;
    ltea_cell whole, shortened; /* for a PUSCH that has its last symbol, and one that has not */
} ltea_ul_end;

/* One UE's configuration, and the course of its reports. */
typedef struct {
    ltea_ul_dedicated config;
    ltea_csi_reporting periodic, aperiodic;
} ltea_ul_control;

/* What is due from a UE. */
typedef struct {
    int ack_bits, first_cce;           /* of a downlink DCI; a width of 0 is none */
    bool sr;                           /* a scheduling request is pending */
    const ltea_ul_transmission *pusch; /* or NULL */
    int rank;                          /* of the report that it asks for */
} ltea_ul_due;

typedef struct {
    bool has_pusch, has_pucch; /* never both */
    ltea_pusch_plan plan;      /* with the UCI in its grant */
    ltea_pucch_ue pucch;
    int ack_bits;
    bool sr, periodic, aperiodic, srs;
} ltea_ul_route;

/* Allocates a zeroed object of `size` bytes, whose first member is an ltea_ul_end. */
void *ltea_ul_end_create(size_t size, const ltea_cell *cell, const ltea_ul_common *common,
                         int antennas, ltea_error *error);

/* Gives `end` another `cell` and `common` of the same grid and timing, or fails and leaves it. */
bool ltea_ul_end_change(ltea_ul_end *end, const ltea_cell *cell, const ltea_ul_common *common,
                        ltea_error *error);

/* Takes a `config` that has been checked. The last RI stays in force if it keeps its meaning, and
 * otherwise the rank is 1 until the next. Returns whether it stayed. */
bool ltea_ul_control_set(const ltea_ul_end *end, ltea_ul_control *control,
                         const ltea_ul_dedicated *config);

/* Whether the UE may send an SR in `tti` (10.1.5). */
bool ltea_ul_sr_due(const ltea_ul_dedicated *ue, int tti);

/* Gives `grant` the UE's beta offsets, and the widths of the CSI that it carries in `tti`: a report
 * of `rank` if one is `requested`, or else the periodic field. */
void ltea_ul_size_csi(const ltea_ul_control *control, int tti, bool requested, int rank,
                      ltea_uplink_grant *grant);

/* Writes the `route` for what is `due` in `tti`. A PUSCH that has no room for its CSI is dropped.
 */
void ltea_ul_route_of(const ltea_ul_end *end, const ltea_ul_control *control, int tti,
                      const ltea_ul_due *due, ltea_ul_route *route);
