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

/* The second antenna port of a PUCCH. */
typedef struct {
    bool on;
    int resource;
} ltea_second_port;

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
    /* The UE may still have its former configuration. It then shares no PRBs, and new blocks get
     * DCI 0, whose one DM-RS is the same in every shift mode. A UE does not read it. */
    bool fall_back;

    /* Under DCI 4, as in ltea_uplink_grant. Diversity is for one layer. Hopping is by the cell's
     * pattern, and DCI 0 has a flag of its own for it. */
    bool per_antenna, diversity, hopping;

    bool has_ack_resource; /* in place of n1_pucch_an plus the first CCE */
    int ack_resource;

    /* SORTD, by the kind of PUCCH. Without a configured resource, an ACK's second is the one after
     * its first (TS 36.213 10.1.2.1), so its DCI needs two CCEs. */
    ltea_second_port ack_p1; /* twoAntennaPortActivatedPUCCH-Format1a1b */
    ltea_second_port sr_p1;  /* sr-PUCCH-ResourceIndexP1 */
    ltea_second_port csi_p1; /* cqi-PUCCH-ResourceIndexP1 */
} ltea_ul_dedicated;

enum { LTEA_UL_MOST_SHARERS = 4 }; /* the UEs on one PRB */

typedef enum { LTEA_UL_MU_AUTO, LTEA_UL_MU_ALWAYS, LTEA_UL_MU_NEVER } ltea_ul_mu;

/* What a base station may choose for its uplink. Zeros are LTE's. */
typedef struct {
    int mu; /* an ltea_ul_mu: UEs share PRBs where that gains, wherever they can, or never */

    /* As in ltea_shift_config. A `delta` of 0 leaves it to the rule, and a `cs_min` of 0 is 6. */
    int shift_mode, delta, cs_min;
    bool layers_first, comb;
    bool per_antenna, diversity; /* for UEs of several ports; the second keeps them to one layer */
    bool hopping;                /* PUSCH is mirrored in the second slot */

    bool configured_ack; /* for as many UEs as PUCCH has room for; the others take the CCE's */
    bool sortd;          /* likewise, for up to four UEs of several ports */
    int pucch_estimator; /* an ltea_pucch_estimator */
    bool pucch_search;   /* all cyclic shifts are correlated too, to count those in use */
} ltea_ul_options;

/* An OCC needs the same channel in both slots, so a UE that hops has a shift for each DM-RS. */
static inline int ltea_ul_shift_mode(const ltea_ul_options *options)
{
    return options->hopping && options->shift_mode == LTEA_SHIFTS_OCC_FIRST ? LTEA_SHIFTS_SHIFT
                                                                            : options->shift_mode;
}

/* Checks each field, and that a base station of so many receive `antennas` can work with them. */
bool ltea_ul_options_check(const ltea_ul_options *options, int antennas, ltea_error *error);

/* The delta of a UE of so many `ports`, under `options` that have been checked; 0 in LTE's mode. */
int ltea_ul_delta_for(const ltea_ul_options *options, int ports, int antennas);

/* Sets the PUCCH fields of a `cell` whose downlink is complete, and writes SIB2's part. PUCCH takes
 * one PRB at each edge up to 25 PRB, and two beyond, or what its own structures need.
 * The resources that `options` need lie below n1_pucch_an. `range_km` is as in
 * ltea_prach_for_range. */
bool ltea_ul_common_with(ltea_cell *cell, double range_km, const ltea_ul_options *options,
                         ltea_ul_common *common, ltea_error *error);

/* For a `cell` that has taken another pucch_scheme: sets its pucch_delta_shift, and in `common` the
 * band of SRS, srs.with_ack and prach.frequency_offset, as ltea_ul_common_with would have. They
 * follow from the scheme and n1_pucch_an alone, so a UE can do the same. */
bool ltea_ul_common_follow(ltea_cell *cell, ltea_ul_common *common, ltea_error *error);

/* The configuration before RRCConnectionSetup, TS 36.331 9.2.2 and 9.2.4. */
ltea_ul_dedicated ltea_ul_dedicated_default(int rnti);

/* The configuration that this base station gives its UE number `index`, 0 to 7, in a cell from
 * ltea_ul_common_with. The UE sends PUSCH and SRS on 1, 2 or 4 `ports`, and its `category` is as
 * above. No two UEs share a resource. `csi` is that of the UE's ltea_dl_config. Its offset is moved
 * out of the subframes of SRS and PRACH, so signal it only after this call. With PUCCH structures
 * other than LTE's, UEs 2i and 2i + 1 have one CQI resource, and their reports must not meet. */
ltea_ul_dedicated ltea_ul_dedicated_for(const ltea_cell *cell, int rnti, int index, int ports,
                                        int category, ltea_csi_reporting *csi);

/* Adds to that `ue` what `options` give it: the DM-RS, its ACK resource and SORTD. */
void ltea_ul_dedicated_with(const ltea_cell *cell, const ltea_ul_common *common,
                            const ltea_ul_options *options, int antennas, int index,
                            ltea_ul_dedicated *ue);

/* The fields of a grant that `ue` sets, for ltea_ul_grant_configure. */
ltea_uplink_grant ltea_ul_configured_grant(const ltea_ul_common *common,
                                           const ltea_ul_dedicated *ue);

/* Both check each field, and that the cell has the resources that they name. */
bool ltea_ul_common_check(const ltea_cell *cell, const ltea_ul_common *common, ltea_error *error);
bool ltea_ul_dedicated_check(const ltea_cell *cell, const ltea_ul_common *common,
                             const ltea_ul_dedicated *ue, ltea_error *error);

/* The PRBs at each edge of the band that ACKs and reports can reach, or -1. */
int ltea_ul_pucch_prbs(const ltea_cell *cell, const ltea_ul_common *common, ltea_error *error);
