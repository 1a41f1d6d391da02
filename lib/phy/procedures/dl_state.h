/* What the files of the downlink scheduler share: dl_scheduler.c keeps the UEs and sends the
 * subframe, dl_sharing.c says whose turn it is, and dl_grant.c fits one UE's grant to its blocks.
 */
#pragma once

#include "base/base.h"
#include "control/pdcch_plan.h"
#include "csi/adaptation.h"
#include "link/frame.h"
#include "link/harq_tx.h"
#include "procedures/dl_scheduler.h"

enum {
    MAX_COMMON_PDUS = 4,   /* the common search space has no more candidates */
    MAX_COMMON_BYTES = 277 /* TS 36.331 5.2.1.1 */
};

typedef struct {
    ltea_dl_config config; /* its RNTI is 0 in a free place */
    int fewest_layers;     /* that its own DCI format can signal */
    ltea_harq_tx *banks[LTEA_MAX_HARQ_BANKS];
    ltea_adaptation link;
    ltea_dl_status status;
    int64_t last_demand, last_request; /* when it last had data, and was last asked for a report */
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

/* The UE of `rnti`, or NULL. */
ltea_dl_ue *ltea_dl_find_ue(const ltea_dl_scheduler *s, int rnti);

/* The SNR at which transmit diversity, and so PDCCH, is taken to reach `ue`. */
float ltea_dl_diversity_snr(const ltea_dl_ue *ue);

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

/* Writes the decision of a `claim` that has its process, under that `cfi`, on PRBs that are not
 * `taken`. Returns false if they do not suffice. */
bool ltea_dl_fit_grant(const ltea_dl_scheduler *s, const bool *taken, int cfi,
                       ltea_dl_claim *claim);
