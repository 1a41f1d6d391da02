/* The base station's uplink: a subframe's samples to each UE's data and feedback. See link.h. */
#ifndef LTEA_ENB_UL_H
#define LTEA_ENB_UL_H

#include <ltea/harq.h>
#include <ltea/link.h>

typedef struct {
    int antennas;                 /* 1 to 8, which in joint reception belong to several cells */
    unsigned channels;            /* LTEA_CHANNEL_PUSCH, LTEA_CHANNEL_PUCCH, or 0 for both */
    const ltea_ue_resources *ues; /* the UEs, each with a HARQ entity */
    int users;                    /* their number, 1 to LTEA_MAX_GRANTS */
    const ltea_csi_config *csi;   /* how they report, or NULL for ACKs alone */
    double false_alarm;           /* as in ltea_pucch_receiver_create; 0 is 0.01 */
    int max_transmissions;        /* as the UEs have it; 0 is the most that they can have */
    int max_iterations;           /* of the turbo decoder; 0 is LTEA_DEFAULT_ITERATIONS */
    int threads;                  /* that share the code blocks; 0 is 1 */
} ltea_enb_ul_config;

typedef struct {
    int64_t tti; /* does not wrap */
    /* A subframe of samples for each antenna, or if that is NULL, a grid for each. */
    const ltea_cf *const *samples;
    const ltea_cf *grids;
    const ltea_uplink_grant *grants; /* those that were given for this subframe */
    int count;                       /* their number */
    const ltea_true_channel *truths; /* for a simulation alone: one for each grant, or NULL */
} ltea_enb_ul_subframe;

/* What a subframe held of one UE. */
typedef struct {
    int ack;                /* a bit for each codeword, the first one highest, or LTEA_DTX */
    int ack_bits;           /* the width that was expected: 0, 1 or 2 */
    bool has_report;        /* this subframe completed one */
    ltea_csi_report report; /* that report */

    bool has_grant;                              /* the rest is of its PUSCH */
    int codewords;                               /* the number of `blocks`: 0 without data */
    ltea_harq_result blocks[LTEA_MAX_CODEWORDS]; /* by codeword */
    ltea_uci uci;                                /* the grant's control fields */
    ltea_pusch_detection detection;              /* its symbols, SINRs, delay and frequency */
} ltea_enb_ul_result;

typedef struct ltea_enb_ul ltea_enb_ul;

LTEA_BEGIN_DECLS

/* A receiver for `cell`, which copies `config`. It fails unless each UE has resources of its own.
 */
ltea_enb_ul *ltea_enb_ul_create(const ltea_cell *cell, const ltea_enb_ul_config *config,
                                ltea_error *error);
void ltea_enb_ul_destroy(ltea_enb_ul *enb);

/* For joint reception: so many `antennas` belong to each of the `cells`. See
 * ltea_pusch_detector_set_cells. */
bool ltea_enb_ul_set_cells(ltea_enb_ul *enb, const int *antennas, int cells, ltea_error *error);

/* Chooses how `enb` receives PUCCH: its `estimator`, and whether it is also to `search` all cyclic
 * shifts of the PRB pairs that it listens to. */
bool ltea_enb_ul_set_pucch(ltea_enb_ul *enb, ltea_pucch_estimator estimator, bool search,
                           ltea_error *error);

/* The cyclic shifts that the search of `enb` found in use in the latest subframe's first slot,
 * summed over the PRB pairs. */
int ltea_enb_ul_shifts_in_use(const ltea_enb_ul *enb);

/* Tells `enb` of the `count` `assignments` that went out in downlink subframe `tti`. They say how
 * many ACK bits are due, and when the report mapping changes. Untold, it listens for two bits,
 * which covers one. */
bool ltea_enb_ul_expect(ltea_enb_ul *enb, int64_t tti, const ltea_assignment *assignments,
                        int count, ltea_error *error);

/* After ltea_enb_ul_expect for downlink subframe `tti`: has `enb` listen for that ACK of `rnti` on
 * another `resource` than the configured one. In LTE it is N(1)_PUCCH plus the DCI's first CCE. */
bool ltea_enb_ul_move_ack(ltea_enb_ul *enb, int64_t tti, int rnti, int resource, ltea_error *error);

/* Has `enb` read `subframe`, and writes `results` for each UE of the configuration, which hold
 * until the next call. Call it for every subframe, so that it follows the periodic reports. */
bool ltea_enb_ul_receive(ltea_enb_ul *enb, const ltea_enb_ul_subframe *subframe,
                         ltea_enb_ul_result *results, ltea_error *error);

/* The HARQ entity that `enb` has for place `user` of its list, or NULL. */
ltea_harq_rx *ltea_enb_ul_harq(ltea_enb_ul *enb, int user);

/* Writes `gains`, as ltea_true_channel has them, from what `enb` last estimated for the subframe's
 * grant number `index`. Returns the number of layers, or -1. With `gains` NULL it only does that.
 */
int ltea_enb_ul_channel(const ltea_enb_ul *enb, int index, ltea_cf *gains, ltea_error *error);

LTEA_END_DECLS

#endif
