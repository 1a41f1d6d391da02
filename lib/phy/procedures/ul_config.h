/* What RRC tells a UE of its uplink, and the values that this base station uses. */
#pragma once

#include <ltea/csi_report.h>
#include <ltea/prach.h>
#include <ltea/srs.h>

/* The subframes, modulo 5, in which a UE's periodic report can start. */
enum { LTEA_EARLY_REPORT = 3, LTEA_LATE_REPORT = 4 };

/* SIB2's part, beside that in ltea_cell, whose shortened_subframes follow from `srs` and are not
 * read. Powers are in the dBm of ul_power.h. */
typedef struct {
    int n1_pucch_an; /* N(1)_PUCCH: the ACK resource of CCE 0 */
    ltea_prach_config prach;
    bool has_srs;
    ltea_srs_common srs;
    bool qam64;                 /* enable64QAM */
    bool hop_between_subframes; /* hoppingMode is interSubFrame */
    int max_msg3_transmissions; /* maxHARQ-Msg3Tx, 1 to 8 */

    int reference_signal_power; /* -60 to 50 */
    int preamble_target;        /* preambleInitialReceivedTargetPower, -120 to -90 */
    int delta_preamble_msg3;    /* in dB, which is twice the signalled value */
    int p0_pusch;               /* p0-NominalPUSCH, -126 to 24 */
    float alpha;                /* the share of the path loss that PUSCH makes up for, 0 to 1 */
    int p0_pucch;               /* p0-NominalPUCCH, -127 to -96 */
    int delta_f_pucch[LTEA_PUCCH_2B + 1]; /* in dB, by ltea_pucch_format; that of 1a is 0 */
} ltea_ul_common;

/* Indices of beta, TS 36.213 tables 8.6.3-1 to -3. */
typedef struct {
    int ack, ri, cqi;
} ltea_beta_offsets;

/* One UE's part, the same at both ends. Start from ltea_ul_dedicated_default. */
typedef struct {
    int rnti;              /* the C-RNTI; at a UE, 0 until it has one */
    int max_transmissions; /* maxHARQ-Tx, 1 to 28 */
    int ports;             /* of PUSCH: 1 in uplink mode 1, and 2 or 4 in mode 2 */
    bool qam64;            /* the UE can send it, which it does if the cell allows it too */
    /* 1 to 8, which limits the grants (TS 36.306 table 4.1-2). With 0, for not known, they are
     * those that every UE can follow, with or without 64QAM. A UE does not read it. */
    int category;
    ltea_beta_offsets beta[LTEA_MAX_CODEWORDS]; /* for a PUSCH of one codeword, and of two */

    bool has_sr;
    int sr_resource; /* sr-PUCCH-ResourceIndex */
    int sr_index;    /* sr-ConfigIndex, 0 to 157, TS 36.213 table 10.1.5-1 */

    ltea_csi_reporting csi; /* the periodic reports, as in ltea_dl_config; zeros are none */
    int csi_resource;       /* cqi-PUCCH-ResourceIndex */
    bool csi_with_ack;      /* simultaneousAckNackAndCQI */
    bool aperiodic_csi;     /* mode 3-0 or 3-1, with the ports and ranks of `csi` */

    bool has_srs;
    ltea_srs_config srs;

    int p0_pusch, p0_pucch; /* p0-UE-PUSCH and p0-UE-PUCCH, -8 to 7 dB */
    int srs_offset;         /* pSRS-Offset, 0 to 15; 7 is 0 dB. deltaMCS-Enabled is en0. */
    bool absolute_tpc;      /* accumulationEnabled is false */

    /* The DM-RS of PUSCH, as in ltea_uplink_grant. `delta` is 0 in LTE's mode. Msg3 has LTE's, and
     * a grant of an odd number of PRBs has no comb. */
    int shift_mode, delta, comb;
    /* New blocks get DCI 0, whose one DM-RS is the same in every shift mode. A UE does not read it.
     */
    bool fall_back;
} ltea_ul_dedicated;

/* Sets the PUCCH fields of a `cell` whose downlink is complete, and writes SIB2's part. PUCCH takes
 * one PRB at each edge up to 25 PRB, and two beyond, or what its own structures need.
 * `range_km` is as in ltea_prach_for_range. */
bool ltea_ul_common_for(ltea_cell *cell, double range_km, ltea_ul_common *common,
                        ltea_error *error);

/* The configuration before RRCConnectionSetup, TS 36.331 9.2.2 and 9.2.4. */
ltea_ul_dedicated ltea_ul_dedicated_default(int rnti);

/* The configuration that this base station gives its UE number `index`, 0 to 7, in a cell from
 * ltea_ul_common_for. The UE sends PUSCH and SRS on 1, 2 or 4 `ports`, and its `category` is as
 * above. No two UEs share a resource. `csi` is that of the UE's ltea_dl_config. Its offset is moved
 * out of the subframes of SRS and PRACH, so signal it only after this call. With PUCCH structures
 * other than LTE's, UEs 2i and 2i + 1 have one CQI resource, and their reports must not meet. */
ltea_ul_dedicated ltea_ul_dedicated_for(const ltea_cell *cell, int rnti, int index, int ports,
                                        int category, ltea_csi_reporting *csi);

/* Both check each field, and that the cell has the resources that they name. */
bool ltea_ul_common_check(const ltea_cell *cell, const ltea_ul_common *common, ltea_error *error);
bool ltea_ul_dedicated_check(const ltea_cell *cell, const ltea_ul_common *common,
                             const ltea_ul_dedicated *ue, ltea_error *error);

/* The PRBs at each edge of the band that ACKs and reports can reach, or -1. */
int ltea_ul_pucch_prbs(const ltea_cell *cell, const ltea_ul_common *common, ltea_error *error);
