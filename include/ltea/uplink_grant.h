/* An uplink grant, and what follows from it. */
#ifndef LTEA_UPLINK_GRANT_H
#define LTEA_UPLINK_GRANT_H

#include <ltea/grant.h>

enum {
    LTEA_MAX_UPLINK_LAYERS = 4,
    LTEA_CYCLIC_SHIFTS = 12,
    LTEA_MAX_UCI_BITS = 11,
    LTEA_MAX_PUSCH_CQI_BITS = 256
};

/* How pilot t of a UE gets its cyclic shift and its cover. */
typedef enum {
    LTEA_SHIFTS_LTE,       /* TS 36.211 table 5.5.2.1.1-1 */
    LTEA_SHIFTS_SHIFT,     /* t increments; no cover */
    LTEA_SHIFTS_OCC_FIRST, /* floor(t / 2) increments; the cover alternates */
    LTEA_SHIFTS_AND_OCC,   /* t increments; the cover alternates */
    LTEA_SHIFTS_AND_PAIRS, /* t increments; the cover alternates by pairs */
} ltea_shift_mode;

/* Between the slots: TS 36.213 table 8.4-2, and the pattern of TS 36.211 5.3.4. */
typedef enum {
    LTEA_HOP_NONE,
    LTEA_HOP_HALF,
    LTEA_HOP_QUARTER,
    LTEA_HOP_MINUS_QUARTER,
    LTEA_HOP_PATTERN,
} ltea_hopping;

typedef struct {
    int rnti;
    int serving_cell; /* scrambles the data; LTEA_AUTO is the cell that gives the pilots */
    int prb_start;
    int n_prb;   /* a product of 2, 3 and 5 */
    int hopping; /* an ltea_hopping */
    int layers, codewords;
    int ports; /* 1, 2 or 4 */
    int pmi;
    bool data; /* false: control information alone, with the modulation of the MCS */
    int mcs[LTEA_MAX_CODEWORDS];
    int rv[LTEA_MAX_CODEWORDS];
    int tbs[LTEA_MAX_CODEWORDS];                            /* 0: from the MCS */
    bool qam64;                                             /* otherwise the high MCS use 16QAM */
    int harq_process, first_block, ndi[LTEA_MAX_CODEWORDS]; /* as in ltea_grant */

    int shift_mode;   /* an ltea_shift_mode */
    int cs_field;     /* the DCI's, 0 to 7 */
    bool occ;         /* in LTE's mode, a one-port UE uses the table's cover too */
    int first_shift;  /* n2, 0 to 11; LTEA_AUTO takes it from cs_field */
    int delta;        /* the increment */
    int comb;         /* 0: every subcarrier; 1, 2: the even or the odd ones */
    bool per_antenna; /* each port has a pilot, and the receiver applies the precoder */

    int ack_bits, ri_bits, cqi_bits;
    int ack_offset, ri_offset, cqi_offset; /* TS 36.213 tables 8.6.3-1 to -3 */
    /* 0 takes these from this grant. */
    int least_cqi_bits;               /* without data: the report's length at rank 1 */
    int initial_prb, initial_symbols; /* of a retransmitted block's first transmission */
} ltea_uplink_grant;

typedef struct {
    int count;
    int shift[LTEA_MAX_UPLINK_LAYERS]; /* before the cell's n1 and n_prs are added */
    int cover[LTEA_MAX_UPLINK_LAYERS]; /* the sign in the second slot */
} ltea_uplink_pilots;

typedef struct {
    ltea_cell const *cell; /* borrowed */
    ltea_uplink_grant grant;
    int tti;
    int first_prb[2]; /* in each slot */
    int subcarriers;
    int symbols;                  /* that carry data */
    int symbol[LTEA_MAX_SYMBOLS]; /* their places in the grid */
    int pilot_symbol[2];
    ltea_uplink_pilots pilots;
    ltea_cf precoder[LTEA_MAX_UPLINK_LAYERS * LTEA_MAX_UPLINK_LAYERS]; /* [ports][layers] */
    ltea_layer_mapping mapping;
    ltea_sch_format formats[LTEA_MAX_CODEWORDS];
    uint32_t scrambling[LTEA_MAX_CODEWORDS];
    int ack_symbols, ri_symbols, cqi_symbols; /* Q' of TS 36.212 5.2.2.6 */
    int cqi_codeword;
} ltea_pusch_plan;

LTEA_BEGIN_DECLS

/* One layer at MCS 10 on 6 PRB. */
ltea_uplink_grant ltea_uplink_grant_default(void);

/* Checks what can be told without a cell. */
bool ltea_uplink_grant_check_fields(const ltea_uplink_grant *grant, ltea_error *error);

/* Bits of one transport block, which is 0 without data. Returns -1 on failure. */
int ltea_uplink_grant_tbs(const ltea_uplink_grant *grant, int codeword, ltea_error *error);

/* The grant must have passed ltea_uplink_grant_check_fields. */
ltea_uplink_pilots ltea_uplink_pilots_of(const ltea_uplink_grant *grant);

bool ltea_pusch_plan_make(const ltea_cell *cell, const ltea_uplink_grant *grant, int tti,
                          ltea_pusch_plan *plan, ltea_error *error);

/* Whether they share a PRB in either slot. */
bool ltea_pusch_plans_overlap(const ltea_pusch_plan *a, const ltea_pusch_plan *b);

LTEA_END_DECLS
#endif
