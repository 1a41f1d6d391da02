/* A downlink grant, and what follows from it.
 *
 * grant     one UE's PDSCH in one subframe
 * codeword  0, or 1 in a grant of two */
#ifndef LTEA_GRANT_H
#define LTEA_GRANT_H

#include <ltea/cell.h>
#include <ltea/layer_map.h>
#include <ltea/pilot_allocator.h>
#include <ltea/sch.h>

enum { LTEA_AUTO = -1, LTEA_MAX_GRANTS = 16, LTEA_HARQ_PROCESSES = 8 };

/* A codebook subset restriction. Precoder p of a rank is left out if bit p % 32 of
 * excluded[rank - 1][p / 32] is set, so zeros are the whole codebook. */
typedef struct {
    uint32_t excluded[LTEA_MAX_LAYERS][8];
} ltea_codebook_subset;

/* Start from ltea_grant_default. The arrays of two go by codeword. */
typedef struct {
    int rnti;                    /* 1 to 0xFFFF; it scrambles the data */
    bool prbs[LTEA_MAX_PRB];     /* whether each PRB is allocated */
    int cfi;                     /* 1 to 3: the control region, after which the data start */
    int layers;                  /* 1 to 8, as far as the mode allows */
    int codewords;               /* 1 or 2, TS 36.211 table 6.3.3.2-1 */
    int mcs[LTEA_MAX_CODEWORDS]; /* 0 to 28, or up to 31 with a `tbs`: TS 36.213 table 7.1.7.1-1 */
    int rv[LTEA_MAX_CODEWORDS];  /* the redundancy version, 0 to 3 */
    /* In bits; 0 takes it from the MCS. A retransmission keeps its first size. */
    int tbs[LTEA_MAX_CODEWORDS];
    bool qam256;          /* the MCS indexes the 256QAM table */
    int soft_buffer_bits; /* see ltea_soft_buffer_bits; 0 is unlimited */
    /* The DM-RS ports, as an index into the cell's table; LTEA_AUTO leaves it to the allocator. */
    int pilot_index;
    /* Take an MU index even with no co-scheduled UE. In mode 5 it halves the power, as DCI 1D says
     * with a power offset of 0 (TS 36.213 table 7.1.5-1). */
    bool multi_user;

    /* 2, 4 or 8: so many ports have a DM-RS each, and the data reach them through a precoder that
     * cycles by RE through `subset`. 0: each layer is a port. */
    int cycled_ports;

    /* 0 to 7, in TDD up to 14, or LTEA_AUTO for a block that is not combined. */
    int harq_process;
    int first_block;             /* 1: a lone codeword carries the process's second block */
    int ndi[LTEA_MAX_CODEWORDS]; /* flips whenever the block is a new one */
    /* For CSI from now on. LTEA_AUTO leaves it, or is the first that the cell's DCIs can name. */
    int report_mapping;

    /* The transmission mode, TS 36.213 7.1. Modes 1 to 6 use CRS: one port, transmit diversity
     * (SFBC, and on four ports SFBC with FSTD), large-delay CDD, closed loop with a PMI, MU-MIMO
     * with a layer for each UE, and closed loop on one layer. With one layer, mode 3 is transmit
     * diversity, and so is mode 4 without a PMI. Mode 7 has one layer on port 5, and modes 8 and 9
     * have DM-RS on the ports from 7. */
    int mode;
    int distributed; /* 1 or 2: `prbs` are distributed VRBs, with that gap (TS 36.211 6.2.3.2) */
    /* P_A, -12 to 12: of data on CRS, summed over the ports. NaN sends 0 dB, and lets a receiver
     * measure it. */
    float power_db;

    /* Known to the transmitter alone, but for the PMI of modes 4 to 6. */
    int pmi;           /* LTEA_AUTO cycles through the codebook, or in modes 5 and 6 is 0 */
    int shared_layers; /* of all UEs on its fullest PRB, which share the power; 0: only its own */
    /* Without a PMI: 1 + the layers of the co-scheduled UEs before it; 0 goes by the DM-RS port. */
    int beam;

    uint8_t first_layers[LTEA_MAX_LAYERS]; /* see ltea_grant_follow_cell */

    /* In modes 4 and 6, in place of the PMI: the number of sub-bands, or 0 for none. */
    int subbands;
    int subband_pmi[LTEA_MAX_SUBBANDS]; /* a PMI for each, as the UE reported them */
    /* In modes 4 and 6, the DCI says "as in your latest PMI report" in place of the PMI: 1, or in
     * mode 4 also 2 for the second column of a rank-2 report on two ports (TS 36.212
     * table 5.3.3.1.5-4). */
    int latest_pmi;
    /* With two codewords in modes 3 and 4: transport block 1 is on codeword 1, and block 2 on
     * codeword 0 (TS 36.212 table 5.3.3.1.5-1). The other fields stay by codeword. */
    bool swap;
    /* In mode 1 or 2: the grant is a fall-back, by DCI 1A, for a UE that is configured in this
     * transmission mode. From mode 9 its data go round CSI-RS. In an MBSFN subframe the
     * fall-back from mode 9 is itself in mode 9, with one layer on port 7. 0 is no fall-back. */
    int fallback_from;

    /* With cycled_ports, RE i has the precoder at place floor(i / layers), modulo their number,
     * among those that this leaves of its rank. */
    ltea_codebook_subset subset;
    /* In mode 9, the number of the mapping that splits the layers between two codewords. Below
     * LTEA_MAPPING_OWN, and with LTEA_AUTO, that is the cell's usual split. */
    int data_mapping;
    /* Known to the transmitter alone. Where UEs overlap in part, the layers of all that share the
     * power of each PRB. 0 stands for shared_layers. */
    uint8_t prb_layers[LTEA_MAX_PRB];

    /* In a special subframe the symbols of DwPTS, which make the transport blocks smaller
     * (TS 36.213 7.1.7), and otherwise 0. ltea_grant_avoid_broadcast and ltea_pdsch_plan_make set
     * it. */
    int dwpts_symbols;
} ltea_grant;

/* The CDM groups and the OCC length with which each UE's HARQ processes began. Start with zeros. */
typedef struct {
    struct {
        int rnti; /* 0 for a free entry */
        struct {
            ltea_pilot_use use; /* of the transport block's first transmission */
            int ndi;            /* plus 1; 0 before the first block */
        } blocks[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    } ues[4 * LTEA_MAX_GRANTS];
    int next; /* the entry that a new UE takes */
} ltea_pilot_memory;

/* A grant worked out for one subframe by ltea_pdsch_plan_make. Both ends derive the same. */
typedef struct {
    ltea_cell const *cell; /* borrowed, so it must outlive the plan unchanged */
    ltea_grant grant;      /* a copy, with the DM-RS index and the PMI of modes 4 to 6 settled */
    int tti;               /* the subframe */
    ltea_pilot_row pilots; /* the UE's DM-RS ports; in modes 1 to 6 only `layers` is set */
    LTEA_RENAMED(unsigned, co_scheduled); /* the set of ports that a co-scheduled UE may hold */
    ltea_layer_mapping mapping;           /* of codewords to layers */
    int first_symbol;                     /* the first after the control region */
    /* Bit k: subcarrier k of each PRB carries data, except where PBCH, PSS or SSS lie. It is 0
     * after DwPTS. */
    uint16_t data_mask[LTEA_MAX_SYMBOLS];
    LTEA_RENAMED(int, n_re);                     /* data REs of each layer */
    ltea_sch_format formats[LTEA_MAX_CODEWORDS]; /* how each codeword is coded */
    uint32_t scrambling[LTEA_MAX_CODEWORDS];     /* c_init, TS 36.211 6.3.1 */
} ltea_pdsch_plan;

LTEA_BEGIN_DECLS

/* One layer at MCS 10 on the whole band, in mode 9, without HARQ. */
ltea_grant ltea_grant_default(const ltea_cell *cell);

/* Notes how the cell splits each layer count between two codewords under the grant's data_mapping,
 * so that ltea_grant_tbs can do without the cell. ltea_grant_default and ltea_pdsch_plan_make do
 * this by themselves. */
void ltea_grant_follow_cell(const ltea_cell *cell, ltea_grant *grant);

/* Checks what can be told without a cell. */
bool ltea_grant_check_fields(const ltea_grant *grant, ltea_error *error);

/* Checks the cell, and that the grant can be sent in a whole downlink subframe without PBCH, PSS
 * and SSS. */
bool ltea_grant_check(const ltea_cell *cell, const ltea_grant *grant, ltea_error *error);

/* Whether it is of modes 1 to 6, which have no DM-RS. */
bool ltea_grant_uses_crs(const ltea_grant *grant);

/* The transport block of its HARQ process, 0 or 1, that a codeword carries. */
int ltea_grant_block(const ltea_grant *grant, int codeword);

/* The allocated PRBs, and the grids that ltea_pdsch_transmit writes: cycled_ports, or else the
 * layers. */
int ltea_grant_prb_count(const ltea_grant *grant);
int ltea_grant_ports(const ltea_grant *grant);

/* What the grant asks of ltea_pilot_allocate. */
ltea_pilot_request ltea_grant_pilot_request(const ltea_grant *grant);

/* Whether the grants `a` and `b` share a PRB. */
bool ltea_grants_overlap(const ltea_grant *a, const ltea_grant *b);

/* Bits of one transport block (TS 36.213 7.1.7.2), or -1. */
int ltea_grant_tbs(const ltea_grant *grant, int codeword, ltea_error *error);

/* Fits a grant to a subframe (TS 36.213 7.1). It takes out the RBGs that reach into the central 72
 * subcarriers where PBCH, PSS and SSS leave no room for DM-RS; modes 1 to 6 go round those signals.
 * It takes out all PRBs where the subframe has no PDSCH for the grant: in an uplink subframe, in a
 * DwPTS that is too short, and in an MBSFN subframe unless the mode is 9. It also sets
 * dwpts_symbols, and brings the cfi within what the subframe allows. */
void ltea_grant_avoid_broadcast(const ltea_cell *cell, int tti, ltea_grant *grant);

/* Gives DM-RS ports to the grants of one subframe. Grants that overlap are allocated together as
 * MU-MIMO, whose limits hold for each PRB. Where all of them bring an index, it is checked and
 * kept. Of the other modes only 5 may overlap, two UEs on a PRB and with different PMIs.
 *
 * grants          they receive pilot_index, multi_user, shared_layers, prb_layers and beam, or in
 *                 mode 5 multi_user and a pmi that was left open
 * count           their number, 0 to LTEA_MAX_GRANTS
 * non_orthogonal  whether UEs may be told apart by n_SCID alone, if nothing else fits */
bool ltea_grants_allocate_pilots(const ltea_cell *cell, ltea_grant *grants, int count,
                                 bool non_orthogonal, ltea_error *error);

/* The same for `count` `grants` under rules.
 * rules   they overrule indices that break them
 * memory  needed for rules->keep_use, and otherwise it may be NULL. It learns from each call that
 *         succeeds. */
bool ltea_grants_allocate_pilots_with(const ltea_cell *cell, ltea_grant *grants, int count,
                                      const ltea_pilot_rules *rules, ltea_pilot_memory *memory,
                                      ltea_error *error);

/* Finds the REs, sizes and DM-RS ports of a grant. A pilot_index of LTEA_AUTO becomes that of a UE
 * alone on its PRBs. Modes 8 and 9, and a fall-back from mode 9, are rate-matched round CSI-RS and
 * zero-power CSI-RS. Under SFBC such a symbol is left out whole unless its other REs form close
 * pairs (TS 36.211 6.4).
 * plan  receives the result */
bool ltea_pdsch_plan_make(const ltea_cell *cell, const ltea_grant *grant, int tti,
                          ltea_pdsch_plan *plan, ltea_error *error);

LTEA_END_DECLS
#endif
