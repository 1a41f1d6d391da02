/* Downlink control information for FDD, TS 36.212 5.3.3.1, and the grants that it stands for. */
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
    LTEA_DCI_4
} ltea_dci_format;

/* What higher layers tell a UE. */
typedef struct {
    int rnti;
    int mode;         /* as in ltea_grant; LTEA_AUTO lets a receiver try each */
    int uplink_ports; /* 2 or 4 add format 4 */
    bool qam256;
    int soft_buffer_bits;
    int category;
} ltea_ue_config;

/* The fields as they are sent. Those that a format lacks are 0. */
typedef struct {
    int format; /* an ltea_dci_format */
    int rnti;
    int aggregation, first_cce; /* to send, 0 and LTEA_AUTO leave these open */
    int allocation_type;        /* the header bit: type 1, or in formats 0 and 4 clusters */
    int allocation;             /* the bitmap, with type 1's subset and shift, or the RIV */
    int distributed;            /* in format 0, the hopping flag */
    int gap;                    /* format 1C's bit */
    int harq_process, tpc, swap;
    int mcs[2], ndi[2], rv[2]; /* by transport block */
    int precoding;             /* in 2B the scrambling identity, and in 2C the pilot field */
    int cyclic_shift, csi_request, srs_request;
} ltea_dci;

/* A retransmission's MCS may name no size, so a UE keeps that of each block. Start with zeros. */
typedef struct {
    int tbs[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    int ndi[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
} ltea_dci_memory;

LTEA_BEGIN_DECLS

/* System information, paging and random access responses. */
bool ltea_rnti_is_common(int rnti);

/* The format that a transmission mode has beside 1A. */
ltea_dci_format ltea_dci_format_of(int mode);

/* With padding. Returns -1 for a format that the cell or the UE cannot have. */
int ltea_dci_size(const ltea_cell *cell, const ltea_ue_config *ue, int format, ltea_error *error);

/* Returns the number of bits, or -1. */
int ltea_dci_pack(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                  uint8_t *bits, ltea_error *error);
/* Formats 0 and 1A are told apart by their flag. */
bool ltea_dci_unpack(const ltea_cell *cell, const ltea_ue_config *ue, int format,
                     const uint8_t *bits, ltea_dci *dci, ltea_error *error);

/* Fails for a grant that no DCI of its mode can express. */
bool ltea_dci_from_grant(const ltea_cell *cell, const ltea_grant *grant, int tti, ltea_dci *dci,
                         ltea_error *error);
/* Fails for fields that no base station would send. `memory` may be NULL. */
bool ltea_dci_to_grant(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                       int tti, int cfi, ltea_dci_memory *memory, ltea_grant *grant,
                       ltea_error *error);

LTEA_END_DECLS
#endif
