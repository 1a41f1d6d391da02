/* A downlink grant, and what follows from it. */
#ifndef LTEA_GRANT_H
#define LTEA_GRANT_H

#include <ltea/cell.h>
#include <ltea/layer_map.h>
#include <ltea/pilot_allocator.h>
#include <ltea/sch.h>

enum { LTEA_AUTO = -1, LTEA_MAX_GRANTS = 16, LTEA_HARQ_PROCESSES = 8 };

typedef struct {
    int rnti;
    bool prbs[LTEA_MAX_PRB];
    int cfi; /* 1 to 3: the control region, after which the data start */
    int layers;
    int codewords;
    int mcs[LTEA_MAX_CODEWORDS];
    int rv[LTEA_MAX_CODEWORDS];
    int tbs[LTEA_MAX_CODEWORDS]; /* 0: from the MCS. A retransmission keeps its first size. */
    bool qam256;                 /* the MCS indexes the 256QAM table */
    int soft_buffer_bits;        /* see ltea_soft_buffer_bits; 0 is unlimited */
    int pilot_index;             /* into the cell's table; LTEA_AUTO leaves it to the allocator */
    bool multi_user;             /* take an MU index even with no partner */

    /* 2, 4 or 8: so many ports have a pilot each, and the data reach them through a precoder that
     * cycles by element (ltea_cycled_pmi). 0: each layer is a port. */
    int cycled_ports;

    int harq_process;            /* 0 to 7, or LTEA_AUTO for a block that is not combined */
    int first_block;             /* 1: a lone codeword carries the process's second block */
    int ndi[LTEA_MAX_CODEWORDS]; /* flips whenever the block is a new one */
    int report_mapping;          /* for CSI from now on, or LTEA_AUTO to leave it */

    /* 8 and 9 have pilots of their own. 1 to 4 use CRS: one port, diversity, cyclic delay, and the
     * PMI. With one layer, mode 3 is diversity, and so is mode 4 without a PMI. */
    int mode;
    int distributed; /* 1 or 2: `prbs` are virtual, with that gap (TS 36.211 6.2.3.2) */
    float
        power_db; /* of data on CRS, over all ports. NaN sends 0, and lets a receiver measure it. */

    /* Known to the transmitter alone, but for the PMI of mode 4. */
    int pmi;           /* LTEA_AUTO cycles through the codebook */
    int shared_layers; /* of all UEs on these PRBs, which share the power; 0: only this UE's */
    int beam; /* without a PMI: 1 + the layers of the partners before it; 0 goes by the pilot */

    uint8_t first_layers[LTEA_MAX_LAYERS]; /* see ltea_grant_follow_cell */

    /* In mode 4, in place of the PMI: one for each sub-band, as the UE reported them. */
    int subbands;
    int subband_pmi[LTEA_MAX_SUBBANDS];
    /* In mode 4, the DCI says "as in your latest PMI report" in place of the PMI: 1, or 2 for the
     * second column of a rank-2 report on two ports (TS 36.212 table 5.3.3.1.5-4). */
    int latest_pmi;
    /* With two codewords in modes 3 and 4: transport block 1 is on codeword 1, and block 2 on
     * codeword 0 (TS 36.212 table 5.3.3.1.5-1). The other fields stay by codeword. */
    bool swap;
    /* In mode 1 or 2: the grant is a fall-back, by DCI 1A, for a UE that is configured in this
     * transmission mode. From mode 9 its data go round CSI-RS. 0 is no fall-back. */
    int fallback_from;
} ltea_grant;

/* The pilot use with which each UE's HARQ processes began. Start with zeros. */
typedef struct {
    struct {
        int rnti;
        struct {
            ltea_pilot_use use;
            int ndi; /* plus 1; 0 before the first block */
        } blocks[LTEA_HARQ_PROCESSES][LTEA_MAX_CODEWORDS];
    } ues[4 * LTEA_MAX_GRANTS];
    int next; /* the entry that a new UE takes */
} ltea_pilot_memory;

/* A grant worked out for one subframe. Both ends derive the same from it. */
typedef struct {
    ltea_cell const *cell; /* borrowed */
    ltea_grant grant;
    int tti;
    ltea_pilot_row pilots;
    LTEA_RENAMED(unsigned, co_scheduled);
    ltea_layer_mapping mapping;
    int first_symbol;
    uint16_t data_mask[LTEA_MAX_SYMBOLS]; /* bit k: subcarrier k of each PRB carries data */
    LTEA_RENAMED(int, n_re);              /* data elements per layer */
    ltea_sch_format formats[LTEA_MAX_CODEWORDS];
    uint32_t scrambling[LTEA_MAX_CODEWORDS]; /* c_init, TS 36.211 6.3.1 */
} ltea_pdsch_plan;

LTEA_BEGIN_DECLS

/* One layer at MCS 10 on the whole band. */
ltea_grant ltea_grant_default(const ltea_cell *cell);

/* Notes how the cell splits each layer count between two codewords, so that ltea_grant_tbs can do
 * without the cell. ltea_grant_default and ltea_pdsch_plan_make do this by themselves. */
void ltea_grant_follow_cell(const ltea_cell *cell, ltea_grant *grant);

/* Checks what can be told without a cell. */
bool ltea_grant_check_fields(const ltea_grant *grant, ltea_error *error);
bool ltea_grant_check(const ltea_cell *cell, const ltea_grant *grant, ltea_error *error);

bool ltea_grant_uses_crs(const ltea_grant *grant);
/* The transport block of its HARQ process, 0 or 1, that `codeword` carries. */
int ltea_grant_block(const ltea_grant *grant, int codeword);
int ltea_grant_prb_count(const ltea_grant *grant);
int ltea_grant_ports(const ltea_grant *grant);
ltea_pilot_request ltea_grant_pilot_request(const ltea_grant *grant);
bool ltea_grants_overlap(const ltea_grant *a, const ltea_grant *b);

/* Bits of one transport block. Returns -1 on failure. */
int ltea_grant_tbs(const ltea_grant *grant, int codeword, ltea_error *error);

/* In subframes 0 and 5, takes out the allocation groups that reach into the central 72
 * subcarriers, where PBCH, PSS and SSS leave no room for pilots (TS 36.213 7.1). Modes 1
 * to 4 go round those signals, and keep their PRBs. */
void ltea_grant_avoid_broadcast(const ltea_cell *cell, int tti, ltea_grant *grant);

/* Sets pilot_index, multi_user and shared_layers in the grants of one subframe. Grants that
 * overlap are allocated together as MU. Where all of them bring an index, it is checked and kept.
 */
bool ltea_grants_allocate_pilots(const ltea_cell *cell, ltea_grant *grants, int count,
                                 bool non_orthogonal, ltea_error *error);

/* The same under rules, which overrule indices that break them. `memory` is needed for keep_use,
 * and learns from each call that succeeds. */
bool ltea_grants_allocate_pilots_with(const ltea_cell *cell, ltea_grant *grants, int count,
                                      const ltea_pilot_rules *rules, ltea_pilot_memory *memory,
                                      ltea_error *error);

/* A pilot_index of LTEA_AUTO becomes that of a UE with no partner. */
bool ltea_pdsch_plan_make(const ltea_cell *cell, const ltea_grant *grant, int tti,
                          ltea_pdsch_plan *plan, ltea_error *error);

LTEA_END_DECLS
#endif
