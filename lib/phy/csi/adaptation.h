/* The grant that a report supports. */
#pragma once

#include <ltea/scheduler.h>

/* The share of a subframe in a UE's mean rate. */
#define FAIRNESS_STEP 0.02F
/* From one CQI to the next, on average over each scale. */
#define CQI_STEP_DB 1.9F
/* The reach of the outer loop. */
#define LTEA_MAX_RAISE_DB 4.0F
#define LTEA_MAX_CUT_DB 12.0F

/* What a scheduler knows of one UE's link. Start with zeros. */
typedef struct {
    ltea_csi_report report; /* the latest */
    ltea_cf reported_matrix[LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS];
    float offset_db[2]; /* of the outer loop: at the report's rank, and further in MU */
    float mean_bits;    /* that it is served in a subframe */
    /* The reports of each rank err in their own way, so each has an outer loop of its own. */
    float rank_offset_db[LTEA_MAX_LAYERS + 1];
    unsigned tested; /* the set of ranks that have had a result */
} ltea_adaptation;

/* Checks and keeps a `report` on so many `antennas`. */
bool ltea_adaptation_report(ltea_adaptation *link, int antennas, const ltea_csi_report *report,
                            ltea_error *error);

/* Steers the outer loop by the `ack` or NACK of a first transmission, which with `multi_user`
 * shared its PRBs. `rank` is that of the report under which it was granted, or 0 for the latest. */
void ltea_adaptation_result(ltea_adaptation *link, int rank, bool multi_user, bool ack,
                            float bler_target);

/* Lets a subframe go by: the mean rate fades, and so does a penalty for MU. */
void ltea_adaptation_tick(ltea_adaptation *link);

/* A checked `report`, with the SNRs that its sub-band CQIs give the PRBs of `grant`. */
ltea_csi_report ltea_report_on_prbs(const ltea_cell *cell, const ltea_csi_report *report,
                                    const ltea_grant *grant);

/* Gives the grant of `decision` the UE's best `layers`, with the precoder that its mode has for
 * them, and writes the `snr_db` of each. In modes 3 to 7, `layers` is the reported rank or 1. */
void ltea_adaptation_take_layers(const ltea_cell *cell, const ltea_scheduler_config *config,
                                 const ltea_adaptation *link, int layers, ltea_decision *decision,
                                 float *snr_db);

/* The next count below `layers` that is worth trying in `mode`, or 0. */
int ltea_adaptation_fewer_layers(const ltea_csi_report *report, int mode, int layers);

/* Gives `grant`, whose layers and pilots are set, the MCS for each layer's SNR. Returns the bits
 * that it is expected to deliver, or 0 if it cannot be sent. */
float ltea_choose_mcs(const ltea_cell *cell, const ltea_scheduler_config *config, int tti,
                      const float *layer_snr_db, ltea_grant *grant);
