/* The downlink of a running cell: it keeps the UEs with their HARQ entities and their CSI, shares
 * the CCEs and the PRBs of each subframe, and sends it through an ltea_enb_dl.
 *
 * A subframe takes these calls:
 *
 *     ltea_dl_scheduler_begin
 *     ltea_dl_scheduler_add_common   for each SI message and random access response
 *     ltea_dl_scheduler_add_dci      for each uplink grant, before or after the next step
 *     ltea_dl_scheduler_assign       once, or not at all
 *     ltea_dl_scheduler_transmit
 *
 * Whatever asks first gets the CCEs. A `tti` does not wrap, and subframes may be left out. */
#pragma once

#include <ltea/enb_dl.h>

#include "procedures/dl_config.h"

enum { LTEA_DL_MAX_UES = 16 }; /* with those that have only a temporary RNTI */

/* The end of one transport block. */
typedef struct {
    int rnti;
    int64_t first_tti; /* the subframe for which the source filled it */
    int order; /* 0 if it was the first block that the source filled for this UE then, or 1 */
    int bytes;
    bool acknowledged; /* an ACK was heard; or else it is given up */
} ltea_dl_outcome;

typedef void ltea_dl_outcome_handler(void *context, const ltea_dl_outcome *outcome);

typedef enum { LTEA_PAIR_AUTO, LTEA_PAIR_ALWAYS, LTEA_PAIR_NEVER } ltea_pairing;

/* The scheduler's own choices, of which no UE is told. Zeros are the defaults. */
typedef struct {
    /* Whether UEs in mode 9 that report a PMI share PRBs: where that gains, or whenever two have
     * data and the pilot table has a way. */
    ltea_pairing pairing;
    /* As in ltea_scheduler_config, but a bler_target of 0 is its default. */
    ltea_pilot_rules rules;
    float overlap, bler_target;
    bool by_thresholds, keep_rank;
    bool subbands; /* ask for reports by sub-band, and give each UE the PRBs that suit it */
} ltea_dl_policy;

/* Neither callback may call the scheduler. */
typedef struct {
    int antennas;              /* as given to ltea_dl_cell_for */
    int max_transmissions;     /* of one block, 2 to 28; 0 is 5 */
    ltea_block_source *source; /* fills each new block, with padding if it has too little */
    ltea_dl_outcome_handler
        *handler;  /* told of each block once, unless its UE is removed; or NULL */
    void *context; /* passed to both */
    ltea_dl_policy policy;
} ltea_dl_scheduler_config;

/* What one UE asks of a subframe. */
typedef struct {
    int rnti;
    int queued_bytes; /* with the RLC and MAC headers that they need; 0 leaves only repeats */
    int least_bytes;  /* a new block must hold so many, as for Msg4, which cannot be segmented */
    /* Send only what the UE reads in every mode and category, as during a reconfiguration: DCI 1A,
     * a block that fits every soft buffer, and nothing beside CSI-RS. A UE that has not reported
     * since its mode was set is served so anyway. */
    bool fall_back;
    int tpc_db; /* the power command for PUCCH: -1, 0, 1 or 3 (TS 36.213 table 5.1.2.1-1) */
} ltea_dl_demand;

/* What one UE was given. */
typedef struct {
    ltea_assignment assignment; /* its grant's `codewords` are the ACK bits to expect */
    int first_cce;              /* of its DCI, which gives the ACK resource (TS 36.213 10.1.2.1) */
} ltea_dl_sent;

/* One UE's totals since it was added, named as in ltea_traffic. */
typedef struct {
    uint64_t block_bits, grants, layers, mcs, blocks, block_errors;
    uint64_t retransmissions, failed_blocks;
    int open_blocks;    /* now neither acknowledged nor given up */
    int unheard;        /* the assignments in a row, up to now, that got neither ACK nor NACK */
    float snr_db;       /* of transmit diversity, as the last report suggests; NaN without one */
    uint64_t mu_grants; /* those of the `grants` that shared PRBs with another UE */
} ltea_dl_status;

typedef struct ltea_dl_scheduler ltea_dl_scheduler;

/* Checks the ranges, and that the rules leave mode 9 some pilots in `cell`. */
bool ltea_dl_policy_check(const ltea_cell *cell, const ltea_dl_policy *policy, ltea_error *error);

/* `cell` is from ltea_dl_cell_for. Free the result with ltea_free. */
ltea_dl_scheduler *ltea_dl_scheduler_create(const ltea_cell *cell,
                                            const ltea_dl_scheduler_config *config,
                                            ltea_error *error);

/* Between subframes, takes the pilots and the layer mappings of a `cell` that is otherwise the
 * same. Open blocks stay. Each UE needs ltea_dl_scheduler_set_ue or a `fall_back` from then on. A
 * failure changes nothing. */
bool ltea_dl_scheduler_set_cell(ltea_dl_scheduler *s, const ltea_cell *cell, ltea_error *error);

/* Between subframes, takes a `policy` that has passed ltea_dl_policy_check. */
void ltea_dl_scheduler_set_policy(ltea_dl_scheduler *s, const ltea_dl_policy *policy);

/* Adds the UE of config->ue.rnti, or reconfigures it and keeps its HARQ state. Call this and the
 * next one between subframes. */
bool ltea_dl_scheduler_set_ue(ltea_dl_scheduler *s, const ltea_dl_config *config,
                              ltea_error *error);

/* Forgets a UE and its blocks. Here and below, an RNTI that is not known is passed over. */
void ltea_dl_scheduler_remove_ue(ltea_dl_scheduler *s, int rnti);

/* The field `ack` that was heard in uplink subframe `tti`, as in ltea_harq_tx_feedback. Feedback
 * that was due earlier and has not come counts as DTX. */
void ltea_dl_scheduler_feedback(ltea_dl_scheduler *s, int rnti, int64_t tti, int ack, int ack_bits);

/* A periodic or an aperiodic `report` under the UE's present configuration. */
bool ltea_dl_scheduler_report(ltea_dl_scheduler *s, int rnti, const ltea_csi_report *report,
                              ltea_error *error);

/* Whether to ask the UE for an aperiodic report now. Under the policy's `subbands`, this is so once
 * in each period of its reports while it has data. */
bool ltea_dl_scheduler_wants_report(ltea_dl_scheduler *s, int rnti);

ltea_dl_status ltea_dl_scheduler_status(const ltea_dl_scheduler *s, int rnti);

void ltea_dl_scheduler_begin(ltea_dl_scheduler *s, int64_t tti);

/* Copies `size` `bytes` for the SI-RNTI or an RA-RNTI, and pads them with zeros to a size that DCI
 * 1A can state. Returns that size, or 0 if the subframe has no room. `since` counts the subframes
 * from the start of an SI message's window, for its redundancy version (TS 36.321 5.3.1); a
 * multiple of 4 decodes best. It is not used for SIB1, which is known by its subframe, nor for an
 * RA-RNTI. */
int ltea_dl_scheduler_add_common(ltea_dl_scheduler *s, int rnti, const uint8_t *bytes, int size,
                                 int since);

/* Finds CCEs for a `dci` of format 0 or 4, at the aggregation level that its UE needs. Returns
 * whether there was room; then it will be sent. */
bool ltea_dl_scheduler_add_dci(ltea_dl_scheduler *s, const ltea_dci *dci);

/* Shares the PRBs that are left among the UEs of `count` `demands`, and fills their new blocks. A
 * UE that is not listed gets nothing, not even a repeat. Returns the number of entries in `sent`,
 * which has room for LTEA_DL_MAX_UES. Their payloads hold until the next subframe begins. */
int ltea_dl_scheduler_assign(ltea_dl_scheduler *s, const ltea_dl_demand *demands, int count,
                             ltea_dl_sent *sent);

/* Writes the subframe, with `phich_count` indicators, as `samples` for each antenna at the cell's
 * standard rate. It fails as ltea_enb_dl_transmit does. */
bool ltea_dl_scheduler_transmit(ltea_dl_scheduler *s, const ltea_phich *phich, int phich_count,
                                ltea_cf *const *samples, ltea_error *error);
