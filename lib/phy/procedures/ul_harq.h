/* A process of the uplink's synchronous HARQ, without its bytes and LLRs (TS 36.321 5.4.2,
 * TS 36.213 8.0). The UE follows it, and the base station steps a copy to know what will come.
 *
 * A process has a turn in each round trip. A block's turns are counted whether it is sent or is
 * suspended by an ACK, so the time at which its buffer is flushed is known from the start. */
#pragma once

#include <ltea/control.h>
#include <ltea/uplink_grant.h>

enum { LTEA_MAX_UL_PROCESSES = 2 * LTEA_MAX_HARQ_DELAY };

typedef struct {
    int64_t first_tti; /* of its first transmission */
    int64_t end_tti;   /* the first turn at which the buffer is empty */
    int ndi, mcs, tbs, layers;
    int rv;                           /* of its latest transmission */
    int initial_prb, initial_symbols; /* as in ltea_uplink_grant */
} ltea_ul_harq_block;

/* One PUSCH, as yet without UCI. */
typedef struct {
    int64_t tti;
    ltea_uplink_grant grant; /* its n_prb is 0 if there is none */
    unsigned new_blocks;     /* by codeword */
    int repeats;             /* CURRENT_TX_NB */
    bool msg3, csi_request;
} ltea_ul_transmission;

/* Start from zeros. */
typedef struct {
    ltea_ul_harq_block blocks[LTEA_MAX_CODEWORDS];
    ltea_uplink_grant granted; /* by the latest DCI or response with data */
    bool msg3;                 /* block 0 came from the Msg3 buffer */
    ltea_ul_transmission next; /* the latest that was made ready */
} ltea_ul_process;

typedef enum {
    LTEA_GRANT_C_RNTI,
    LTEA_GRANT_RESPONSE,  /* always a new Msg3 */
    LTEA_GRANT_TEMPORARY, /* always its retransmission */
} ltea_grant_origin;

/* Where and when a grant applies. */
typedef struct {
    int64_t tti;
    int round_trip;
    int max_transmissions; /* of the blocks that it starts */
    ltea_grant_origin origin;
    bool csi_request;
} ltea_ul_turn;

/* Readies the new transmission or the adaptive retransmission that `grant` asks for. It fails, and
 * changes nothing, if that needs a block which `p` does not hold, or does not fit `cell`. */
bool ltea_ul_process_grant(ltea_ul_process *p, const ltea_cell *cell, const ltea_ul_turn *turn,
                           const ltea_uplink_grant *grant, ltea_error *error);

/* The redundancy version after `rv`, in the order 0, 2, 3, 1. */
int ltea_ul_next_rv(int rv);

/* Readies the non-adaptive retransmission in `tti` of the set of `nacked` blocks. Returns whether
 * `p` still holds any of them. */
bool ltea_ul_process_repeat(ltea_ul_process *p, int64_t tti, int round_trip, unsigned nacked);

/* The transmission that is ready for `tti`, or NULL. */
const ltea_ul_transmission *ltea_ul_process_due(const ltea_ul_process *p, int64_t tti);

/* Notes that it has so many data `symbols`, which size the UCI of its retransmissions. */
void ltea_ul_process_sent(ltea_ul_process *p, int symbols);

/* The PHICH of codeword `q` of `grant`, whose first slot begins at `first_prb` (9.1.2). */
ltea_phich ltea_ul_phich(const ltea_cell *cell, const ltea_uplink_grant *grant, int first_prb,
                         int q);
