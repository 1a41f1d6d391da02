/* CSI reports as bits (TS 36.212 5.2.3.3.1 and 5.2.2.6.2), and their course over PUCCH
 * (TS 36.213 7.2.2). Functions expect a configuration that has passed ltea_csi_config_check. */
#ifndef LTEA_CSI_REPORT_H
#define LTEA_CSI_REPORT_H

#include <ltea/csi.h>
#include <ltea/pucch.h>

enum { LTEA_MAX_REPORT_BITS = 256 };

/* One end's view of a UE's periodic reports. Both ends step through every uplink subframe. */
typedef struct {
    int ports, subbands;
    ltea_csi_config config;
    int rank; /* last reported; 0 while unknown */
    int next_part;
    uint8_t bits[LTEA_MAX_REPORT_BITS];
    ltea_layer_mappings mappings;
} ltea_csi_reporting;

LTEA_BEGIN_DECLS

void ltea_csi_reporting_init(ltea_csi_reporting *reporting, const ltea_cell *cell,
                             const ltea_csi_config *config);

/* Abandons a report that is under way. */
bool ltea_csi_reporting_set_mapping(ltea_csi_reporting *reporting, int mapping, ltea_error *error);

/* Whether a report can name this precoder. PUCCH has room for only some of the 8-port ones
 * (table 7.2.2-1D), and the 2-port identity is not used in closed loop. */
bool ltea_csi_reportable(int ports, const ltea_csi_config *config, int rank, int pmi);

/* The bits of RI, and of a report for `rank`. With joint_rank the latter include the former, and
 * are the same for every rank. */
int ltea_csi_rank_bits(const ltea_csi_reporting *reporting);
int ltea_csi_report_bits(const ltea_csi_reporting *reporting, int rank);

/* Unpacked bits: RI if joint; each codeword's CQI with its sub-bands; PMI. */
bool ltea_csi_pack(const ltea_csi_reporting *reporting, const ltea_csi_report *report,
                   uint8_t *bits, ltea_error *error);
/* `rank` is ignored with joint_rank. Fails on bits that no UE would have sent. */
bool ltea_csi_unpack(const ltea_csi_reporting *reporting, int rank, const uint8_t *bits,
                     ltea_csi_report *report, ltea_error *error);

/* Packs the best report of a measurement, which may have rank 0, and returns its rank. */
int ltea_csi_pack_best(const ltea_csi_reporting *reporting, const ltea_csi *csi, uint8_t *bits);

/* The length of the CQI field in an uplink subframe, or 0 if none is due. A report that exceeds
 * 13 bits goes on in the next subframes. */
int ltea_csi_field_bits(const ltea_csi_reporting *reporting, int tti);

/* The UE's side: that field, from its latest measurement, which may have rank 0. */
int ltea_csi_send(ltea_csi_reporting *reporting, int tti, const ltea_csi *csi);

/* The base station's side: takes that field or LTEA_DTX, and tells whether it completed a report.
 */
bool ltea_csi_receive(ltea_csi_reporting *reporting, int tti, int field, ltea_csi_report *report);

LTEA_END_DECLS
#endif
