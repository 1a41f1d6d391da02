/* Downlink control information, TS 36.212 5.3.3.1, and the grants that it stands for. */
#ifndef LTEA_DCI_H
#define LTEA_DCI_H

#include <ltea/grant.h>

enum { LTEA_SI_RNTI = 0xFFFF, LTEA_P_RNTI = 0xFFFE, LTEA_MAX_DCI_BITS = 96 };

typedef enum {
    LTEA_DCI_0,
    LTEA_DCI_1,
    LTEA_DCI_1A,
    LTEA_DCI_1C,
    LTEA_DCI_2,
    LTEA_DCI_2A,
    LTEA_DCI_2B,
    LTEA_DCI_2C,
    LTEA_DCI_4,
    LTEA_DCI_1B,
    LTEA_DCI_1D
} ltea_dci_format;

/* What higher layers tell a UE. */
typedef struct {
    int rnti;             /* 1 to 65535 */
    int mode;             /* as in ltea_grant; LTEA_AUTO lets a receiver try each */
    int uplink_ports;     /* 2 or 4 add format 4 */
    bool qam256;          /* the MCS of every format but 1A indexes the 256QAM table */
    int soft_buffer_bits; /* N_IR of TS 36.212 5.1.4.1.2; 0 takes it from the category */
    /* 1 to 8 (TS 36.306 table 4.1-1), or 0 for an unlimited soft buffer. Categories 6 and 7 are
     * taken to have four layers. With two, their buffer is that of category 4. */
    int category;
    /* Of its grants by DCI 2C, as in ltea_grant. With cycling, the pilot index is that of the
     * ports, and the DCI has the layer count besides. */
    int cycled_ports;
    ltea_codebook_subset subset;
    /* Aperiodic SRS is configured. In the UE's own search space, formats 0 and 1A then have a bit
     * that requests it, and in TDD so have 2B and 2C. */
    bool aperiodic_srs;
} ltea_ue_config;

/* The fields as they are sent. Those that a format lacks are 0. */
typedef struct {
    int format;          /* an ltea_dci_format */
    int rnti;            /* scrambles the CRC */
    int aggregation;     /* the CCEs of its PDCCH: 1, 2, 4 or 8; to send, 0 leaves it open */
    int first_cce;       /* to send, LTEA_AUTO leaves it open */
    int allocation_type; /* the header bit: type 1, or in formats 0 and 4 clusters */
    int allocation;      /* the RBG bitmap, with type 1's subset and shift, or the RIV */
    int distributed;     /* virtual PRBs; in format 0, the hopping flag */
    int gap;             /* format 1C's bit */
    int harq_process;    /* 0 to 7, and in TDD to 14 */
    int tpc;             /* the power command; for a common RNTI, the column of the TBS table */
    int swap;            /* transport block 1 is on codeword 1 */
    int mcs[2], ndi[2], rv[2]; /* by transport block */
    /* In formats 1B and 1D the TPMI, in 2B n_SCID, and in 2C the field for ports, n_SCID and
     * layers. */
    int precoding;
    int cyclic_shift;             /* of the uplink DM-RS, 0 to 7 */
    int csi_request, srs_request; /* ask for an aperiodic report, and for a sounding signal */

    /* What format 2C has beyond the standard. */
    int layers; /* less one, for a UE with cycled_ports */
    /* In a cell with joint_mcs, in place of `mcs` and `layers`: ltea_joint_index, and for each
     * transport block 0 if it is disabled, 1 if the MCS gives its size, or 2 if it keeps that of
     * its earlier transmission. */
    int joint_index, tbs_source[2];
    int data_mapping, report_mapping; /* indices into the cell's data_in_dci and report_in_dci */

    int dai;              /* TDD's downlink assignment index, 0 to 3 */
    int ul_index;         /* in its place in formats 0 and 4 under UL-DL configuration 0 */
    int pmi_confirmation; /* of format 1B: 1 precodes as the UE last reported, and not by the TPMI
                           */
    int power_offset;     /* of format 1D: 0 is -3 dB and 1 is 0 dB, TS 36.213 table 7.1.5-1 */
} ltea_dci;

/* The precoders that a UE reported on PUSCH, numbered as in ltea_codebook_matrix. */
typedef struct {
    int rank;                   /* 0: no report; LTEA_AUTO: as many layers as the DCI has */
    int subbands;               /* 0 for a wideband PMI */
    int pmi[LTEA_MAX_SUBBANDS]; /* that one, or one for each sub-band */
} ltea_pmi_report;

/* What a DCI may refer to. Start with zeros. */
typedef struct {
    /* A retransmission's MCS may name no size, so a UE keeps these of each transport block. */
    int tbs[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    int ndi[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    ltea_pmi_report report; /* the latest, for formats 2 and 1B */
    /* As `tbs` and `ndi`, for the processes from 8 on that TDD has. */
    int tdd_tbs[LTEA_MAX_DOWNLINK_PROCESSES - LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    int tdd_ndi[LTEA_MAX_DOWNLINK_PROCESSES - LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
} ltea_dci_memory;

LTEA_BEGIN_DECLS

/* Whether `rnti` is for system information, paging or a random access response: in FDD, or in a
 * given cell. The RA-RNTIs are 1 to 10 in FDD, and 1 to 60 in TDD (TS 36.321 5.1.4). */
bool ltea_rnti_is_common(int rnti);
bool ltea_rnti_is_common_in(const ltea_cell *cell, int rnti);

/* Checks the range of each field of `ue`. */
bool ltea_ue_config_check(const ltea_ue_config *ue, ltea_error *error);

/* The soft_buffer_bits that a grant for `ue` has, in transmission `mode`: in FDD, or in a given
 * cell. A TDD cell with fewer than eight HARQ processes leaves more to each. */
int ltea_ue_soft_buffer_bits(const ltea_ue_config *ue, int mode);
int ltea_ue_soft_buffer_bits_in(const ltea_cell *cell, const ltea_ue_config *ue, int mode);

/* The format that transmission `mode` has beside 1A. */
ltea_dci_format ltea_dci_format_of(int mode);

/* The bits of `format` for `ue`, with padding. Returns -1 for a format that the cell or the UE
 * cannot have. */
int ltea_dci_size(const ltea_cell *cell, const ltea_ue_config *ue, int format, ltea_error *error);

/* Writes `dci` for `ue` as up to LTEA_MAX_DCI_BITS unpacked `bits`. Returns their number, or -1. */
int ltea_dci_pack(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                  uint8_t *bits, ltea_error *error);

/* The reverse, from the `bits` of `format` for `ue` to `dci`. Formats 0 and 1A are told apart by
 * their flag. */
bool ltea_dci_unpack(const ltea_cell *cell, const ltea_ue_config *ue, int format,
                     const uint8_t *bits, ltea_dci *dci, ltea_error *error);

/* Writes the `dci` that signals `grant`, and fails if no DCI of its mode can. For a grant without a
 * HARQ process, process and NDI follow `tti`, which is right only if every subframe has a grant;
 * ltea_enb_dl keeps count of them. */
bool ltea_dci_from_grant(const ltea_cell *cell, const ltea_grant *grant, int tti, ltea_dci *dci,
                         ltea_error *error);

/* Writes the `grant` that `dci` gives `ue` in a subframe with that `cfi`. Fails for fields that no
 * base station would send, and for a reference to what `memory` does not hold. `memory` learns from
 * each call that succeeds, and may be NULL. */
bool ltea_dci_to_grant(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                       int tti, int cfi, ltea_dci_memory *memory, ltea_grant *grant,
                       ltea_error *error);

LTEA_END_DECLS

#endif
