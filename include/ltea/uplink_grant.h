/* An uplink grant, and what follows from it.
 *
 * grant  one UE's PUSCH in one subframe */
#ifndef LTEA_UPLINK_GRANT_H
#define LTEA_UPLINK_GRANT_H

#include <ltea/grant.h>

enum {
    LTEA_MAX_UPLINK_LAYERS = 4,
    LTEA_CYCLIC_SHIFTS = 12,
    LTEA_MAX_UCI_BITS = 11,
    LTEA_MAX_PUSCH_CQI_BITS = 256
};

/* How DM-RS t of a UE gets its cyclic shift and its OCC. */
typedef enum {
    LTEA_SHIFTS_LTE,       /* TS 36.211 table 5.5.2.1.1-1 */
    LTEA_SHIFTS_SHIFT,     /* t increments; no OCC */
    LTEA_SHIFTS_OCC_FIRST, /* floor(t / 2) increments; the OCC alternates */
    LTEA_SHIFTS_AND_OCC,   /* t increments; the OCC alternates */
    LTEA_SHIFTS_AND_PAIRS, /* t increments; the OCC alternates by pairs */
} ltea_shift_mode;

/* Between the slots: TS 36.213 table 8.4-2, and the pattern of TS 36.211 5.3.4. */
typedef enum {
    LTEA_HOP_NONE,
    LTEA_HOP_HALF,
    LTEA_HOP_QUARTER,
    LTEA_HOP_MINUS_QUARTER,
    LTEA_HOP_PATTERN,
} ltea_hopping;

/* Start from ltea_uplink_grant_default. The arrays of two go by codeword. */
typedef struct {
    int rnti; /* 1 to 0xFFFF; it scrambles the data */
    /* The cell ID that scrambles the data. LTEA_AUTO is the cell that gives the DM-RS, from which
     * it differs in CoMP. */
    int serving_cell;
    int prb_start;         /* the lowest PRB, before hopping */
    int n_prb;             /* a product of 2, 3 and 5 */
    int hopping;           /* an ltea_hopping */
    int layers, codewords; /* 1 to 4 layers, and 1 or 2 codewords (TS 36.211 table 5.3.2A.2-1) */
    int ports;             /* antenna ports: 1, 2 or 4 */
    int pmi;               /* see ltea_uplink_codebook_matrix */
    bool data; /* false: UCI alone, with the modulation of the MCS, or QPSK for MCS 29 */
    /* 0 to 28, TS 36.213 table 8.6.1-1. Where a DCI has 29 to 31, give the MCS and the size of the
     * first transmission, and an `rv` of 1 to 3. */
    int mcs[LTEA_MAX_CODEWORDS];
    int rv[LTEA_MAX_CODEWORDS];                             /* the redundancy version, 0 to 3 */
    int tbs[LTEA_MAX_CODEWORDS];                            /* in bits; 0: from the MCS */
    bool qam64;                                             /* otherwise the high MCS use 16QAM */
    int harq_process, first_block, ndi[LTEA_MAX_CODEWORDS]; /* as in ltea_grant */

    int shift_mode;  /* an ltea_shift_mode */
    int cs_field;    /* the DCI's cyclic shift field, 0 to 7 */
    bool occ;        /* in LTE's mode, a one-port UE uses the table's OCC too */
    int first_shift; /* n_DMRS(2), 0 to 11; LTEA_AUTO takes it from cs_field */
    int delta;       /* the increment of the other modes, in cyclic shifts, 1 to 11 */
    int comb; /* DM-RS on every subcarrier (0), on the even ones (1) or on the odd ones (2) */
    bool per_antenna; /* each port has a DM-RS, and the receiver applies the precoder */

    int ack_bits, ri_bits, cqi_bits;       /* UCI: 0 to 11, 0 to 11, and 0 to 256 bits */
    int ack_offset, ri_offset, cqi_offset; /* indices of beta, TS 36.213 tables 8.6.3-1 to -3 */
    int least_cqi_bits; /* without data: the report's length at rank 1; 0 is cqi_bits */
    /* The PRBs and data symbols of a retransmitted block's first transmission, which size the UCI.
     * 0 takes them from this grant. */
    int initial_prb, initial_symbols;

    /* In CoMP, the n_DMRS(1) of the serving cell less that of the ltea_cell, modulo 12. Both must
     * be values of TS 36.211 table 5.5.2.1.1-2. */
    int serving_shift;
    /* Open-loop transmit diversity: one layer on 2 or 4 ports, with Alamouti's code over pairs of
     * symbols. Each port has a DM-RS. LTE does not have it. */
    bool diversity;
} ltea_uplink_grant;

/* A UE's DM-RS, TS 36.211 5.5.2.1.1. */
typedef struct {
    int count; /* one for each layer, or with per_antenna or diversity for each port */
    /* The cyclic shift, with serving_shift but before the cell's n_DMRS(1) and n_PN are added. */
    int shift[LTEA_MAX_UPLINK_LAYERS];
    int cover[LTEA_MAX_UPLINK_LAYERS]; /* the OCC, as the sign in the second slot */
} ltea_uplink_pilots;

/* A grant worked out for one subframe by ltea_pusch_plan_make. Both ends derive the same. */
typedef struct {
    ltea_cell const *cell;        /* borrowed, so it must outlive the plan unchanged */
    ltea_uplink_grant grant;      /* a copy */
    int tti;                      /* the subframe */
    int first_prb[2];             /* in each slot */
    int subcarriers;              /* 12 for each PRB */
    int symbols;                  /* that carry data */
    int symbol[LTEA_MAX_SYMBOLS]; /* their places in the grid */
    int pilot_symbol[2];          /* the place of DM-RS in the grid, in each slot */
    ltea_uplink_pilots pilots;    /* the cyclic shifts and OCCs */
    ltea_cf precoder[LTEA_MAX_UPLINK_LAYERS * LTEA_MAX_UPLINK_LAYERS]; /* [ports][layers] */
    ltea_layer_mapping mapping;                                        /* of codewords to layers */
    ltea_sch_format formats[LTEA_MAX_CODEWORDS]; /* how each codeword is coded */
    uint32_t scrambling[LTEA_MAX_CODEWORDS];     /* c_init, TS 36.211 5.3.1 */
    int ack_symbols, ri_symbols, cqi_symbols;    /* Q' of TS 36.212 5.2.2.6 */
    int cqi_codeword;                            /* the one that carries the CQI */
} ltea_pusch_plan;

LTEA_BEGIN_DECLS

/* One layer at MCS 10 on 6 PRB, without UCI or HARQ. */
ltea_uplink_grant ltea_uplink_grant_default(void);

/* Whether a PUSCH can be `n_prb` wide: a product of 2, 3 and 5 (TS 36.211 5.3.3). */
bool ltea_uplink_width_allowed(int n_prb);

/* Checks what can be told without a cell. */
bool ltea_uplink_grant_check_fields(const ltea_uplink_grant *grant, ltea_error *error);

/* Bits of one transport block, which is 0 without data, or -1.
 * codeword  0, or 1 in a grant of two */
int ltea_uplink_grant_tbs(const ltea_uplink_grant *grant, int codeword, ltea_error *error);

/* The cyclic shifts and OCCs of a grant that has passed ltea_uplink_grant_check_fields. */
ltea_uplink_pilots ltea_uplink_pilots_of(const ltea_uplink_grant *grant);

/* Finds the PRBs, symbols, DM-RS and sizes of a grant.
 * plan  receives the result */
bool ltea_pusch_plan_make(const ltea_cell *cell, const ltea_uplink_grant *grant, int tti,
                          ltea_pusch_plan *plan, ltea_error *error);

/* Whether the plans `a` and `b` share a PRB in either slot. */
bool ltea_pusch_plans_overlap(const ltea_pusch_plan *a, const ltea_pusch_plan *b);

LTEA_END_DECLS
#endif
