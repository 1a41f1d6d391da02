/* The HARQ entities of one UE's link, for the sender and for the receiver (TS 36.321 5.3.2).
 *
 * Each has eight processes of two transport blocks. A block is known by its process, its place in
 * that process and its NDI, and never by its codeword or its redundancy version. HARQ is
 * asynchronous and adaptive in both directions: the grant names the process. In TDD the receiver
 * has up to 15 processes, while the sender takes no feedback and so sends each block once.
 *
 * Throughout, `harq` is the entity, and `tti` does not wrap. */
#ifndef LTEA_HARQ_H
#define LTEA_HARQ_H

#include <ltea/frame.h>
#include <ltea/pdsch.h>
#include <ltea/pucch.h>
#include <ltea/pusch.h>

enum { LTEA_MAX_TRANSMISSIONS = 28, LTEA_HARQ_BLOCKS = LTEA_HARQ_PROCESSES * LTEA_MAX_CODEWORDS };

/* Above this a UE need not decode a first transmission (TS 36.213 7.1.7). */
#define LTEA_MAX_CODE_RATE 0.93

/* Writes the `size` bytes of a new transport block for `rnti`, and tells whether they hold more
 * than padding. */
typedef bool ltea_block_source(void *context, int rnti, uint8_t *bytes, int size);

typedef struct {
    int max_transmissions;     /* of one block, up to 28; 0 is 1 */
    ltea_block_source *source; /* without one, new blocks are zeros */
    void *context;             /* passed to `source` */
    int rv_count;              /* the length of rv_order; 0 takes the order 0, 2, 3, 1 */
    int rv_order[LTEA_MAX_TRANSMISSIONS];
} ltea_harq_config;

/* One UE's share of a downlink subframe. */
typedef struct {
    ltea_grant grant;
    /* In place of the PMI: [antennas][layers], once or for each PRG. Borrowed; NULL is none. */
    const ltea_cf *precoder;
    int precoder_length;                         /* its complex values */
    const uint8_t *payloads[LTEA_MAX_CODEWORDS]; /* the transport block of each codeword */
    unsigned new_blocks; /* from a HARQ entity: bit q is set unless codeword q is a repeat */
} ltea_assignment;

/* What became of one transmission of one block. */
typedef struct {
    int ack;           /* 1, 0, or LTEA_DTX if nothing was heard */
    bool first;        /* it was the block's first transmission */
    bool multi_user;   /* it shared its PRBs */
    bool failed;       /* the block is given up */
    bool has_data;     /* as the source said */
    int64_t first_tti; /* of the block's first transmission */
} ltea_harq_outcome;

typedef struct {
    uint64_t blocks;          /* first transmissions */
    uint64_t retransmissions; /* all the others */
    uint64_t failed_blocks;   /* given up without an ACK */
    uint64_t dtx;             /* transmissions to which neither ACK nor NACK was heard */
    uint64_t mcs_sum;         /* over the first transmissions */
    int open_blocks;          /* now neither acknowledged nor given up */
    int open_with_data;       /* those of them that hold more than padding */
    int waiting;              /* those of them that wait for a grant, and not for their ACK */
} ltea_harq_tx_status;

/* One received transmission of one block. */
typedef struct {
    const uint8_t *payload; /* holds until the entity's next call; zeros unless crc_ok */
    int bytes;              /* its length */
    bool crc_ok;            /* now or earlier, and so the block is acknowledged */
    bool delivered;         /* now for the first time: pass the payload on */
    bool recalled;          /* a repeat that did not decode by itself; the payload is the old one */
    int transmission;       /* how many of this block were received, from 1 */
    int64_t number;   /* blocks count up from 0, in the order in which they were first heard */
    float iterations; /* as in ltea_sch_result */
} ltea_harq_result;

typedef struct {
    uint64_t subframes;       /* calls of ltea_harq_rx_advance */
    uint64_t grants;          /* with data */
    uint64_t layers;          /* summed over the grants */
    uint64_t blocks;          /* that were heard at all */
    uint64_t block_errors;    /* those that failed when first heard */
    uint64_t retransmissions; /* the further transmissions */
    uint64_t lost_blocks;     /* that were heard, and given up */
    uint64_t bits;            /* of the delivered blocks */
    int64_t oldest_open;      /* the lowest number that may yet be delivered */
    /* No block that was first sent before one with a lower number than this can still come. This
     * trails oldest_open, because a block whose DCI was missed gets its number late. */
    int64_t settled;
} ltea_harq_rx_status;

typedef struct ltea_harq_tx ltea_harq_tx;
typedef struct ltea_harq_rx ltea_harq_rx;

LTEA_BEGIN_DECLS

/* The sender for `cell`, which copies `config`. */
ltea_harq_tx *ltea_harq_tx_create(const ltea_cell *cell, const ltea_harq_config *config,
                                  ltea_error *error);
void ltea_harq_tx_destroy(ltea_harq_tx *harq);

/* Whether a process of `harq` waits for feedback: `awaited`. It starts true if blocks can be
 * repeated. An outer loop needs it with single transmissions too. In TDD it stays false. */
void ltea_harq_tx_await(ltea_harq_tx *harq, bool awaited);

/* Puts blocks of `harq` that wait, or else new ones, on the grant of `assignment`, and sets its
 * HARQ fields and payloads. A repeat takes whatever grant comes, unless nothing was heard of its
 * last transmission: the UE may then not know its size, so it gets its first MCS, layers and PRBs.
 * Returns the number of codewords, 0 if every process waits for its ACK, or -1. */
int ltea_harq_tx_pdsch(ltea_harq_tx *harq, int64_t tti, ltea_assignment *assignment,
                       ltea_error *error);

/* The same for an uplink `grant` with data, whose blocks `harq` leaves in `payloads`. */
int ltea_harq_tx_pusch(ltea_harq_tx *harq, int64_t tti, ltea_uplink_grant *grant,
                       const uint8_t *payloads[LTEA_MAX_CODEWORDS], ltea_error *error);

/* Gives `harq` the field `ack`, `ack_bits` wide or LTEA_DTX, that was heard in `tti`. Feedback that
 * was due earlier and has not come counts as DTX. Writes `outcomes`, and returns their number. */
int ltea_harq_tx_feedback(ltea_harq_tx *harq, int64_t tti, int ack, int ack_bits,
                          ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS]);

ltea_harq_tx_status ltea_harq_tx_status_of(const ltea_harq_tx *harq);

/* If a grant in `tti` would repeat a block, the pilot_index of its first grant; else LTEA_AUTO. */
int ltea_harq_tx_next_pilot_index(ltea_harq_tx *harq, int64_t tti);

/* The receiver for `cell`. It gives a block up when `max_transmissions` of it have failed, when
 * another takes its place, or when it has not come again for half a second. */
ltea_harq_rx *ltea_harq_rx_create(const ltea_cell *cell, int max_transmissions, ltea_error *error);
void ltea_harq_rx_destroy(ltea_harq_rx *harq);

/* These three decode the transmission that `plan` describes, combined with the earlier ones that
 * `harq` holds, and write `results` for each codeword. A grant without a process is not combined.
 *
 * This one takes the descrambled `llrs` of each codeword, for `decoder`. */
bool ltea_harq_rx_llrs(ltea_harq_rx *harq, int64_t tti, ltea_sch_decoder *decoder,
                       const ltea_pdsch_plan *plan, const float *const *llrs,
                       ltea_harq_result *results, ltea_error *error);

/* `receiver`, `plan`, `grids`, `extras` and `measured` are as in ltea_pdsch_receive_with, and
 * `harq` and `results` as above. */
bool ltea_harq_rx_pdsch(ltea_harq_rx *harq, int64_t tti, ltea_pdsch_receiver *receiver,
                        const ltea_pdsch_plan *plan, const ltea_cf *grids,
                        const ltea_pdsch_extras *extras, ltea_pdsch_result *measured,
                        ltea_harq_result *results, ltea_error *error);

/* `decoder`, `plan`, `detection` and `uci` are as in ltea_pusch_decode, and `harq` and `results` as
 * above. A grant without data has no results. */
bool ltea_harq_rx_pusch(ltea_harq_rx *harq, int64_t tti, ltea_pusch_decoder *decoder,
                        const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                        ltea_uci *uci, ltea_harq_result *results, ltea_error *error);

/* Ends subframe `tti` for `harq`, with a grant or without. */
void ltea_harq_rx_advance(ltea_harq_rx *harq, int64_t tti);

/* Empties `harq`, as at the end of a stream. Its open blocks do not count as lost. */
void ltea_harq_rx_flush(ltea_harq_rx *harq);

ltea_harq_rx_status ltea_harq_rx_status_of(const ltea_harq_rx *harq);

LTEA_END_DECLS

#endif
