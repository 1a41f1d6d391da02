/* What the files of the downlink scheduler share: dl_scheduler.c keeps the UEs and sends the
 * subframe, dl_feedback.c takes their ACKs and reports, dl_sharing.c says whose turn it is,
 * dl_pairing.c who joins it in MU-MIMO, and dl_grant.c fits one UE's grant to its blocks. */
#pragma once

#include "base/base.h"
#include "control/pdcch_plan.h"
#include "csi/pairing.h"
#include "link/frame.h"
#include "link/harq_tx.h"
#include "procedures/dl_prbs.h"
#include "procedures/dl_scheduler.h"

enum {
    MAX_COMMON_PDUS = 4,   /* the common search space has no more candidates */
    MAX_COMMON_BYTES = 277 /* TS 36.331 5.2.1.1 */
};

/* Of a UE's first transmissions in MU. */
typedef struct {
    int acks, nacks; /* in a row, up to now */
    bool settled;    /* a NACK has ended the first fast rise */
} ltea_dl_shared_results;

typedef struct {
    ltea_dl_config config;  /* its RNTI is 0 in a free place */
    int fewest_layers;      /* that its own DCI format can signal under the rules */
    unsigned data_mappings; /* the set of the numbers that its grants may have */
    int data_mapping;       /* the first of those */
    ltea_harq_tx *banks[LTEA_MAX_HARQ_BANKS];
    ltea_adaptation link;
    ltea_dl_status status;
    /* When it last had data, was last asked for a report, and last sent one by sub-band. */
    int64_t last_demand, last_request, last_subbands;
    ltea_dl_shared_results shared;
} ltea_dl_ue;

struct ltea_dl_scheduler {
    ltea_cell cell;
    ltea_frame frame;
    ltea_dl_scheduler_config config;
    ltea_enb_dl *enb_dl;
    ltea_control *control;
    ltea_dl_ue ues[LTEA_DL_MAX_UES];

    /* Of the subframe in hand. The common PDUs are the first assignments. */
    int64_t tti;
    ltea_pdcch_plan pdcch;
    bool taken[LTEA_MAX_PRB];
    int count;
    ltea_assignment assignments[LTEA_MAX_GRANTS];
    uint8_t common_bytes[MAX_COMMON_PDUS][MAX_COMMON_BYTES];
    ltea_cf precoders[LTEA_DL_MAX_UES][LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS];
};

/* One UE's claim on a subframe, and the grant that it may become. */
typedef struct {
    ltea_dl_ue *ue;
    ltea_dl_demand demand;
    ltea_harq_tx *harq; /* of the subframe's bank */
    bool by_1a;         /* it is served by DCI 1A */

    ltea_tx_process *process;
    ltea_decision decision;
    bool cautious; /* its new blocks have a lower MCS than the link would carry */
} ltea_dl_claim;

/* What a pairing leaves one of its members: layers, pilots and precoder, and each layer's SNR. */
typedef struct {
    const ltea_decision *decision;
    const float *snr_db;
} ltea_dl_share;

static inline float ltea_dl_bler_target(const ltea_dl_scheduler *s)
{
    const float given = s->config.policy.bler_target;
    return given > 0 ? given : ltea_scheduler_config_default().bler_target;
}

/* The UE of `rnti`, or NULL. */
ltea_dl_ue *ltea_dl_find_ue(const ltea_dl_scheduler *s, int rnti);

/* The SNR at which transmit diversity, and so PDCCH, is taken to reach `ue`. */
float ltea_dl_diversity_snr(const ltea_dl_ue *ue);

/* Ends the blocks of `ue` whose feedback or whose repeat is long overdue. */
void ltea_dl_expire(ltea_dl_scheduler *s, ltea_dl_ue *ue);

/* ltea_pdcch_plan_add at the level that `ue` needs. */
bool ltea_dl_reserve_cces(ltea_pdcch_plan *plan, const ltea_dl_ue *ue, const ltea_dci *dci);

/* Whether the claim's DCI can carry the second block of a process. */
static inline bool ltea_dl_reaches_second(const ltea_dl_claim *claim)
{
    return !claim->by_1a && claim->ue->config.ue.mode > 2;
}

/* Whether `p`, which may be NULL, has a block that the claim's DCI can repeat. */
static inline bool ltea_dl_repeats(const ltea_dl_claim *claim, const ltea_tx_process *p)
{
    return p && (p->blocks[0].transmissions > 0 ||
                 (ltea_dl_reaches_second(claim) && p->blocks[1].transmissions > 0));
}

/* ltea_harq_tx_choose for the claim. */
static inline ltea_tx_process *ltea_dl_next_process(const ltea_dl_scheduler *s,
                                                    const ltea_dl_claim *claim, unsigned passed)
{
    return ltea_harq_tx_choose(claim->harq, s->tti, passed, ltea_dl_reaches_second(claim));
}

/* The pilot_index whose use the grant of a `claim` that has its process must keep, or LTEA_AUTO. */
static inline int ltea_dl_kept_pilots(const ltea_dl_scheduler *s, const ltea_dl_claim *claim)
{
    return s->config.policy.rules.keep_use && ltea_dl_repeats(claim, claim->process)
               ? claim->process->first.pilot_index
               : LTEA_AUTO;
}

/* Whether the claim's queue would fill half of the band or more. */
bool ltea_dl_is_backlogged(const ltea_dl_scheduler *s, const ltea_dl_claim *claim);

/* The policy and the configuration of `ue`, as link adaptation takes them. */
ltea_scheduler_config ltea_dl_rules(const ltea_dl_scheduler *s, const ltea_dl_ue *ue);

/* The claim's grant before adaptation, on all PRBs that its mode can use in this subframe. */
ltea_grant ltea_dl_blank_grant(const ltea_dl_scheduler *s, int cfi, const ltea_dl_claim *claim);

/* Writes the decision of a `claim` that has its process, under that `cfi`, on PRBs that are not
 * `taken`. Returns false if they do not suffice. `share` is NULL for a UE that is alone. */
bool ltea_dl_fit_grant(const ltea_dl_scheduler *s, const bool *taken, int cfi,
                       const ltea_dl_share *share, ltea_dl_claim *claim);

/* Serves claims[first], with a `repeat` or else with new data, in MU-MIMO with some of the set
 * `others`. Returns the set of all that then have their process and their decision, or 0 if it
 * should be served alone. */
unsigned ltea_dl_pair(const ltea_dl_scheduler *s, const bool *taken, int cfi, bool repeat,
                      ltea_dl_claim *claims, int first, unsigned others);

/* One step of the outer loop for MU, after the `ack` or NACK of a block that was `cautious` or
 * not. */
void ltea_dl_steer_shared(const ltea_dl_scheduler *s, ltea_dl_ue *ue, bool ack, bool cautious);

/* Lets a subframe go by: the mean rate fades, and so does a penalty for MU. */
void ltea_dl_tick(ltea_dl_ue *ue);
