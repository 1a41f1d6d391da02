/* CSI reports as bits (TS 36.212 5.2.3.3.1 and 5.2.2.6.2), and their course over PUCCH (TS 36.213
 * 7.2.2). Here `tti` is the uplink subframe.
 *
 * reporting  the state of one UE's reports, from ltea_csi_reporting_init
 * config     what the UE reports, and when; it should have passed ltea_csi_config_check
 * rank       a number of layers, from 1 to the lesser of the ports and config->max_rank
 * bits       a report as unpacked bits, LTEA_MAX_REPORT_BITS at most: the RI if it is joint, each
 *            codeword's CQI with its sub-bands, and the PMI */
#ifndef LTEA_CSI_REPORT_H
#define LTEA_CSI_REPORT_H

#include <ltea/csi.h>
#include <ltea/pucch.h>

enum { LTEA_MAX_REPORT_BITS = 256 };

/* One end's view of a UE's periodic reports. Both ends step through every uplink subframe. */
typedef struct {
    int ports, subbands;                /* the ports measured, and the sub-bands reported or 0 */
    ltea_csi_config config;             /* a copy, whose mapping may have changed since */
    int rank;                           /* last reported; 0 while unknown */
    int next_part;                      /* of a report that takes several subframes */
    uint8_t bits[LTEA_MAX_REPORT_BITS]; /* the report that is under way */
    ltea_layer_mappings mappings;       /* the cell's */
    int rank_lead; /* an RI comes 1 + this many subframes before a report; with -1, in its place */
    int part_bits; /* the most in one subframe, with room left for a jointly coded ACK; 0 is 13 */
} ltea_csi_reporting;

LTEA_BEGIN_DECLS

/* Starts at no known rank. With a configuration that is out of range or finds no ports in the cell,
 * no report is ever due, and none can be packed. */
void ltea_csi_reporting_init(ltea_csi_reporting *reporting, const ltea_cell *cell,
                             const ltea_csi_config *config);

/* Changes the codewords of later reports, and abandons a report that is under way.
 * mapping  0 to 2, see ltea_layer_mapping_numbered */
bool ltea_csi_reporting_set_mapping(ltea_csi_reporting *reporting, int mapping, ltea_error *error);

/* Whether a report can name a precoder. PUCCH has room for only some of the 8-port ones (table
 * 7.2.2-1D), and the 2-port identity is not used in closed loop.
 * ports  1, 2, 4 or 8
 * pmi    its index in the codebook of that rank */
bool ltea_csi_reportable(int ports, const ltea_csi_config *config, int rank, int pmi);

/* The length of the RI, and of a report, which is 0 for a rank out of range. With joint_rank the
 * latter includes the former, and is the same for every rank. */
int ltea_csi_rank_bits(const ltea_csi_reporting *reporting);
int ltea_csi_report_bits(const ltea_csi_reporting *reporting, int rank);

/* report  the rank, PMI and CQIs to write */
bool ltea_csi_pack(const ltea_csi_reporting *reporting, const ltea_csi_report *report,
                   uint8_t *bits, ltea_error *error);

/* Fails on bits that no UE would have sent. With joint_rank, `rank` is ignored.
 * report  receives what they say */
bool ltea_csi_unpack(const ltea_csi_reporting *reporting, int rank, const uint8_t *bits,
                     ltea_csi_report *report, ltea_error *error);

/* Packs the best report of a measurement, and returns its rank.
 * csi  the measurement; one of rank 0 gives CQI 0 */
int ltea_csi_pack_best(const ltea_csi_reporting *reporting, const ltea_csi *csi, uint8_t *bits);

/* The length of the CQI field in a subframe, or 0 if none is due. A report that exceeds part_bits
 * goes on in the next subframes. An RI of its own takes the subframe before a report. */
int ltea_csi_field_bits(const ltea_csi_reporting *reporting, int tti);

/* The UE's side: returns that field, its first bit highest, or LTEA_DTX if none is due.
 * csi  the latest measurement; one of rank 0 gives CQI 0 */
int ltea_csi_send(ltea_csi_reporting *reporting, int tti, const ltea_csi *csi);

/* The base station's side: returns whether a report is complete.
 * field   as it was received, or LTEA_DTX
 * report  receives the complete report */
bool ltea_csi_receive(ltea_csi_reporting *reporting, int tti, int field, ltea_csi_report *report);

LTEA_END_DECLS
#endif
