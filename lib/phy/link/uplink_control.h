/* Where a UE's ACK and CSI go in each subframe (TS 36.213 7.2 and 10.1), which both ends work out
 * alike. A report with sub-bands goes on a PUSCH without data, and takes the ACK along. */
#pragma once

#include <ltea/csi_report.h>
#include <ltea/dci.h>
#include <ltea/pusch.h>

#include "link/front_end.h"

typedef struct {
    ltea_ue_resources resources;
    bool has_csi;
    ltea_csi_reporting reporting;
} ltea_uplink_control;

/* Sets up `count` UEs, and fails unless each has PUCCH resources and PRBs to itself. */
bool ltea_uplink_control_init(const ltea_cell *cell, const ltea_ue_resources *ues, int count,
                              const ltea_csi_config *csi, ltea_uplink_control *controls,
                              ltea_error *error);

/* `mapping` may be LTEA_AUTO, which keeps the present one. */
bool ltea_uplink_control_set_mapping(ltea_uplink_control *control, int mapping, ltea_error *error);

/* The PUCCH of a subframe with an ACK of 0 to 2 bits, which alone would go on `ack_resource`. */
ltea_pucch_ue ltea_uplink_control_pucch(const ltea_uplink_control *control, int tti, int ack_bits,
                                        int ack_resource);

bool ltea_check_ack_resource(const ltea_cell *cell, int resource, ltea_error *error);

bool ltea_uplink_control_on_pusch(const ltea_uplink_control *control, int tti);

/* That PUSCH, for a report of `rank`. The place of RI does not depend on it, so RI is read first.
 */
bool ltea_uplink_control_plan(const ltea_cell *cell, const ltea_uplink_control *control, int tti,
                              int rank, int ack_bits, ltea_pusch_plan *plan, ltea_error *error);

/* Gives `grant` the widths of the RI and of a report of `rank`. */
void ltea_uplink_control_size(const ltea_csi_reporting *reporting, int rank,
                              ltea_uplink_grant *grant);

/* Writes both from the best report of `csi`, and returns its rank. `reported` receives its PMI, if
 * it has one. */
int ltea_uplink_control_pack(const ltea_csi_reporting *reporting, const ltea_csi *csi,
                             ltea_uci *uci, ltea_pmi_report *reported);
