/* The uplink of a running cell: it reads the UEs that come and go, and keeps what ul_scheduler.h
 * needs to give them grants. PRACH has a detector of its own, in <ltea/prach.h>.
 *
 * A `tti` does not wrap, and counts from 0. A function that cannot fail passes over an `rnti` that
 * is none of the UEs'. */
#pragma once

#include <ltea/uplink_grant.h>

#include "procedures/ul_config.h"

enum { LTEA_MAX_UL_RNTIS = 16 }; /* of connected UEs and temporary ones together */

/* One transmission of one transport block. */
typedef struct {
    /* NULL unless it was decoded now, which happens once. It holds until the next subframe. */
    const uint8_t *bytes;
    int size;          /* in bytes */
    int transmission;  /* how many of this block were heard, from 1 */
    int64_t first_tti; /* of its first transmission, for the reports that it may hold */
} ltea_ul_block;

/* What a subframe held of one UE. */
typedef struct {
    int rnti;
    int ack_bits; /* the width that was expected: 0, 1 or 2 */
    int ack;      /* a bit for each codeword, the first one highest, or LTEA_DTX */
    bool sr;
    bool has_report;
    ltea_csi_report report; /* an aperiodic one has sub-bands */

    bool expected; /* it should have sent something, so silence counts against it */
    bool heard;    /* on any channel; then the SINR is known */
    float sinr_db; /* per RE: of a layer of PUSCH, or else of SRS or PUCCH on one antenna */
    bool has_delay;
    float delay;     /* of its mean path in seconds, at its present advance; negative is early */
    float frequency; /* its offset in Hz, as it is tracked and removed; up to 1 kHz is found */

    bool has_pusch;          /* one was heard; the next four are of it */
    bool msg3;               /* it is a transmission of Msg3 */
    ltea_uplink_grant grant; /* as it was read */
    int codewords;           /* the number of `blocks`: 0 without data */
    ltea_ul_block blocks[LTEA_MAX_CODEWORDS];
    int lost_blocks;  /* that were heard, and are now given up */
    bool msg3_failed; /* its last chance has passed, so the RNTI can be removed */
    int partners;     /* the other UEs whose PUSCH was heard on the same PRBs */
} ltea_ul_reception;

typedef struct ltea_ul_receiver ltea_ul_receiver;

/* `antennas` and `threads` are as in ltea_enb_ul_config. Free the result with ltea_free. */
ltea_ul_receiver *ltea_ul_receiver_create(const ltea_cell *cell, const ltea_ul_common *common,
                                          int antennas, int threads, ltea_error *error);

/* Takes `options` that have passed ltea_ul_options_check, from the next subframe on. A new receiver
 * has zeros. `hopping` must not change once it has granted. */
void ltea_ul_receiver_set_options(ltea_ul_receiver *r, const ltea_ul_options *options);

/* Announces that from uplink subframe `tti` on, the UEs have other schemes: `cell` and `common`,
 * which may differ in cyclic_shift and in what ltea_ul_common_follow sets, and each UE's own, which
 * ltea_ul_receiver_set_ue gives just before that subframe is read. Call it before that subframe is
 * scheduled. A UE is also sought with its former DM-RS until it has been heard with the new. */
bool ltea_ul_receiver_change(ltea_ul_receiver *r, int64_t tti, const ltea_cell *cell,
                             const ltea_ul_common *common, ltea_error *error);

/* With pucch_search: the cyclic shifts that were in use in the latest subframe's first slot, summed
 * over the PRB pairs of PUCCH. */
int ltea_ul_receiver_shifts_in_use(const ltea_ul_receiver *r);

/* Adds the UE of config->rnti, or changes its configuration from the next subframe that is read or
 * scheduled, and keeps its HARQ processes. It fails if all places are taken, and for an SR, report
 * or SRS resource that another UE has. A `config` that is refused changes nothing. */
bool ltea_ul_receiver_set_ue(ltea_ul_receiver *r, const ltea_ul_dedicated *config,
                             ltea_error *error);

/* Forgets the UE of `rnti`. A PUSCH that was granted is still answered, by an ACK. */
void ltea_ul_receiver_remove_ue(ltea_ul_receiver *r, int rnti);

/* The power command for PUCCH in dB, which the next downlink DCI for `rnti` should carry. */
int ltea_ul_receiver_pucch_tpc(const ltea_ul_receiver *r, int rnti);

/* Tells `r` of a PDSCH for `rnti` in downlink subframe `tti`: its DCI's `first_cce`, the number of
 * its `codewords`, and the `tpc_db` that it carried. */
bool ltea_ul_receiver_expect(ltea_ul_receiver *r, int64_t tti, int rnti, int first_cce,
                             int codewords, int tpc_db, ltea_error *error);

/* Reads uplink subframe `tti` from the `samples` of each antenna. Writes one of `receptions` for
 * each UE, and returns their number, or -1. A subframe in which nothing can come is not looked at.
 */
int ltea_ul_receiver_receive(ltea_ul_receiver *r, int64_t tti, const ltea_cf *const *samples,
                             ltea_ul_reception receptions[LTEA_MAX_UL_RNTIS], ltea_error *error);
