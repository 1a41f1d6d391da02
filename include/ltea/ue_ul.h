/* The UE's uplink: its data and the feedback that is due to a subframe's samples. See link.h. */
#ifndef LTEA_UE_UL_H
#define LTEA_UE_UL_H

#include <ltea/dci.h>
#include <ltea/harq.h>
#include <ltea/link.h>

typedef struct {
    int antennas;                /* 1, 2 or 4 ports. Feedback leaves on the first. */
    unsigned channels;           /* LTEA_CHANNEL_PUSCH, LTEA_CHANNEL_PUCCH, or 0 for both */
    ltea_ue_resources resources; /* for the feedback */
    const ltea_csi_config *csi;  /* how it reports, or NULL for ACKs alone */
    ltea_harq_config harq;       /* of its data */
} ltea_ue_ul_config;

typedef struct {
    int64_t tti; /* does not wrap */

    /* For PUSCH, or NULL. The HARQ entity fills it, and it comes back as it was sent, or as NULL if
     * every process waits for its ACK. PUCCH goes out beside it, as Release 10 allows. */
    ltea_uplink_grant *grant;
    const ltea_uci *uci; /* the control fields of that grant, if it has any */

    /* Where it goes: a subframe of samples for each antenna, or if that is NULL, a grid for each.
     */
    ltea_cf *const *samples;
    ltea_cf *grids;

    ltea_pmi_report reported; /* written: for ltea_ue_dl_reported, unless its rank is 0 */
} ltea_ue_ul_subframe;

typedef struct ltea_ue_ul ltea_ue_ul;

LTEA_BEGIN_DECLS

/* A transmitter for `cell`, which copies `config`. */
ltea_ue_ul *ltea_ue_ul_create(const ltea_cell *cell, const ltea_ue_ul_config *config,
                              ltea_error *error);
void ltea_ue_ul_destroy(ltea_ue_ul *ue);

/* The HARQ entity of `ue`, which takes the ACKs for its data, or NULL without PUSCH. */
ltea_harq_tx *ltea_ue_ul_harq(ltea_ue_ul *ue);

/* Has `ue` keep a copy of `feedback` for its subframe, at most LTEA_MAX_HARQ_DELAY ahead. */
bool ltea_ue_ul_queue(ltea_ue_ul *ue, const ltea_feedback *feedback, ltea_error *error);

/* After ltea_ue_ul_queue for uplink subframe `tti`: has `ue` send that ACK on another `resource`
 * than the configured one, as in ltea_enb_ul_move_ack. */
bool ltea_ue_ul_move_ack(ltea_ue_ul *ue, int64_t tti, int resource, ltea_error *error);

/* Has `ue` send `subframe`. Call it for every one, since periodic reports go on by themselves. */
bool ltea_ue_ul_transmit(ltea_ue_ul *ue, ltea_ue_ul_subframe *subframe, ltea_error *error);

LTEA_END_DECLS

#endif
