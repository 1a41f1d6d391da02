/* The sender's HARQ entity from within, for a scheduler that fits its grants to the blocks which
 * wait. Throughout, `with_second` says that the DCI can carry a process's second block. */
#pragma once

#include <ltea/harq.h>

typedef struct {
    uint8_t *bytes;
    int size, ndi;
    int transmissions; /* 0: the place is free */
    int nacks;
    int left_out; /* turns of its process since it was last sent */
    int64_t first_tti;
    bool has_data;
    /* Its place among the new blocks of its first transmission, and the scheduler's notes on that:
     * the rank that the UE had reported, whether the MCS had a margin, and whether it was in MU. */
    int order, rank;
    bool cautious, shared;
} ltea_tx_block;

typedef struct {
    ltea_tx_block blocks[LTEA_MAX_CODEWORDS];
    int64_t free_from; /* the earliest subframe for its next transmission */
    /* Of its last transmission. */
    int64_t ack_tti;
    bool in_flight, unheard, multi_user;
    int codewords;
    ltea_tx_block *on_codeword[LTEA_MAX_CODEWORDS];
    int passed_over;
    /* Of its last new block: the downlink grant, or what sizes the uplink's control fields. */
    ltea_grant first;
    int initial_prb, initial_symbols;
} ltea_tx_process;

struct ltea_harq_tx {
    ltea_cell cell;
    ltea_harq_config config;
    bool awaited;
    ltea_tx_process processes[LTEA_HARQ_PROCESSES];
    ltea_harq_tx_status status;
    uint8_t bytes[];
};

/* Of the processes that may send in `tti` and lie outside the set `passed`, one with a block to
 * repeat, or else any; among equals the one that has rested longest. NULL if there is none. */
ltea_tx_process *ltea_harq_tx_choose(ltea_harq_tx *harq, int64_t tti, unsigned passed,
                                     bool with_second);

/* Gives each block that `grant` repeats an MCS that stands for its size, so that the DCI can state
 * it. Returns whether each has one. */
bool ltea_harq_tx_state_sizes(const ltea_harq_tx *harq, const ltea_tx_process *process,
                              ltea_grant *grant);

/* The last step of ltea_harq_tx_pdsch, which leaves the grant's shape as it is. */
int ltea_harq_tx_send(ltea_harq_tx *harq, ltea_tx_process *process, int64_t tti,
                      ltea_assignment *assignment, ltea_error *error);

/* ltea_harq_tx_feedback, which also points to the `blocks` of its outcomes. */
int ltea_harq_tx_settle(ltea_harq_tx *harq, int64_t tti, int ack, int ack_bits,
                        ltea_harq_outcome *outcomes, const ltea_tx_block **blocks);

/* Empties `harq` for another UE. */
void ltea_harq_tx_reset(ltea_harq_tx *harq);

/* Takes a `cell` that differs only in its schemes. The open blocks forget their pilots and their
 * table of mappings, whose numbers may now mean others. */
void ltea_harq_tx_set_cell(ltea_harq_tx *harq, const ltea_cell *cell);
