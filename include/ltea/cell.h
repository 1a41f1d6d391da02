/* A cell: its numerology and what higher layers configure for all of its UEs.
 *
 * A grid holds the resource elements (REs) of one subframe on one antenna or port, as ltea_cf
 * [symbols][subcarriers], lowest subcarrier first and without the downlink's unused DC subcarrier.
 * Several grids follow each other without a gap. */
#ifndef LTEA_CELL_H
#define LTEA_CELL_H

#include <ltea/layer_map.h>
#include <ltea/pilot_scheme.h>
#include <ltea/pucch_scheme.h>

enum {
    LTEA_MAX_HARQ_DELAY = 24,
    LTEA_MAX_DOWNLINK_PROCESSES = 15, /* HARQ processes of UL-DL configuration 5 */
    LTEA_MBSFN_FRAMES = 32,           /* the longest period of MBSFN subframes */
    LTEA_UL_DL_UNKNOWN = -1,
};

typedef enum { LTEA_CP_NORMAL, LTEA_CP_EXTENDED } ltea_cp;
typedef enum { LTEA_DOWNLINK, LTEA_UPLINK } ltea_direction;
typedef enum { LTEA_FDD, LTEA_TDD } ltea_duplex;

/* Start from ltea_cell_default. */
typedef struct {
    int n_prb;     /* 6, 15, 25, 50, 75 or 100 */
    int cell_id;   /* the physical cell identity, 0 to 503 */
    ltea_cp cp;    /* the cyclic prefix of both directions */
    int crs_ports; /* 1, 2 or 4 */

    bool phich_extended; /* PHICH lasts three symbols, TS 36.211 table 6.9.3-1 */
    int phich_ng;        /* 0 to 3, for an N_g of 1/6, 1/2, 1 and 2 (TS 36.211 6.9) */
    int p_b; /* P_B, 0 to 3, TS 36.213 table 5.2-1; -1 gives data the same power in all symbols */

    int csi_rs_ports; /* 0 (none), 1, 2, 4 or 8 */
    /* The REs, TS 36.211 tables 6.10.5.2-1 and -2: 0 to 19, and in TDD to 31. With the extended
     * prefix, 0 to 15 and to 27. */
    int csi_rs_config;
    int csi_rs_subframe_config;    /* I_CSI-RS, 0 to 154, table 6.10.5.3-1 */
    int zp_csi_rs_bitmap;          /* zero-power CSI-RS, 16 bits; the highest is configuration 0 */
    int zp_csi_rs_subframe_config; /* as csi_rs_subframe_config */

    /* In mode 9, one precoder spans a precoding resource block group (PRG), as it does for a UE
     * that reports PMI and RI (TS 36.213 7.1.6.5). */
    bool prb_bundling;
    ltea_pilot_table pilot_table;   /* how DM-RS ports are signalled */
    ltea_pilot_layout pilot_layout; /* their REs and OCCs */

    /* The step between ACK resources in cyclic shifts, 1 to 3 (TS 36.211 5.4.1). */
    int pucch_delta_shift;
    int pucch_n_cs1;              /* N_cs(1): shifts of formats 1x in the mixed PRB, 0 to 7 */
    int pucch_n_rb2;              /* N_RB(2): PRBs of formats 2x, 0 to n_prb */
    bool group_hopping;           /* of the uplink base sequence, TS 36.211 5.5.1.3 */
    bool sequence_hopping;        /* of PUSCH DM-RS, 5.5.1.4; only without group hopping */
    int delta_ss;                 /* the offset of their sequence group, 0 to 29 */
    int cyclic_shift;             /* 0 to 7, the index of n_DMRS(1) in table 5.5.2.1.1-2 */
    int pusch_hopping_offset;     /* PRBs at both edges together, that PUSCH does not hop into */
    int pusch_subbands;           /* N_sb of the hopping pattern, 1 to 4 (TS 36.211 5.3.4) */
    unsigned shortened_subframes; /* bit n: uplink subframe n leaves its last symbol to SRS */

    ltea_pucch_scheme pucch_scheme;     /* zeros are LTE's */
    ltea_layer_mappings layer_mappings; /* zeros are LTE's */

    /* Subframes from a transmission to its ACK, and from that ACK to the retransmission, up to
     * LTEA_MAX_HARQ_DELAY. 0 is the standard's; more leaves a slow host time. See frame.h. */
    int harq_delay;

    /* DCI 2C has ltea_joint_index in place of an MCS for each transport block, so the codewords of
     * a grant have one MCS. */
    bool joint_mcs;

    /* The frame structure, which frame.h reads. Of a TDD cell, only the downlink is built. */
    ltea_duplex duplex;
    /* In TDD 0 to 6, TS 36.211 table 4.2-2. A receiver that has not read SIB1 yet may have
     * LTEA_UL_DL_UNKNOWN, which leaves the downlink that all configurations have in common. */
    int ul_dl_config;
    int special_subframe; /* in TDD 0 to 9, or to 7 with the extended prefix: table 4.2-1 */
    /* Bit n of entry f: subframe n is an MBSFN subframe where the frame number is f modulo 32. */
    uint16_t mbsfn_subframes[LTEA_MBSFN_FRAMES];
} ltea_cell;

LTEA_BEGIN_DECLS

/* 25 PRB, cell 0, one CRS port, no CSI-RS, and LTE's DM-RS. PUCCH has one PRB for CQI, and then
 * PRBs of 18 ACK resources. */
ltea_cell ltea_cell_default(void);

/* Checks every field, and that no DM-RS collides with CRS, CSI-RS or the control region. */
bool ltea_cell_check(const ltea_cell *cell, ltea_error *error);

/* The PRBs of one of the six bandwidths.
 * index  0 for 1.4 MHz to 5 for 20 MHz; any other gives 0 */
int ltea_bandwidth_prbs(int index);

/* Samples in a symbol without its cyclic prefix, 128 to 2048. */
int ltea_fft_size(const ltea_cell *cell);

/* Samples in a subframe, which is also the sample rate in kHz. */
int ltea_subframe_samples(const ltea_cell *cell);

/* The rows of a grid (14, or 12 with the extended prefix), its columns, and their product. */
int ltea_symbols(const ltea_cell *cell);
int ltea_subcarriers(const ltea_cell *cell);
int ltea_grid_size(const ltea_cell *cell);

/* The length of a cyclic prefix, TS 36.211 table 6.12-1.
 * symbol  of the subframe, from 0 */
int ltea_cp_samples(const ltea_cell *cell, int symbol);

/* The symbols of the control region, TS 36.212 5.3.4.
 * cfi  the control format indicator, 1 to 3 */
int ltea_control_symbols(const ltea_cell *cell, int cfi);

/* The PRBs in a PRG (TS 36.213 table 7.1.6.5-1, or 1 without prb_bundling), and the PRGs in the
 * band. */
int ltea_prg_size(const ltea_cell *cell);
int ltea_prg_count(const ltea_cell *cell);

/* PRBs in a resource block group (RBG), TS 36.213 table 7.1.6.1-1. */
int ltea_rbg_size(const ltea_cell *cell);

/* PRBs in a sub-band, TS 36.213 table 7.2.1-3. A cell of 6 PRB is one sub-band. */
int ltea_subband_size(const ltea_cell *cell);

LTEA_END_DECLS
#endif
