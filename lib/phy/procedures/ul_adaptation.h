/* What a base station knows of one UE's uplink, and the precoder, width, MCS and power commands
 * that it chooses from that.
 *
 * A UE's power per PRB is constant up to the width at which it reaches P_CMAX, and falls beyond.
 * SINRs are therefore kept as those of P_CMAX on one PRB, which no grant or command changes. */
#pragma once

#include "procedures/ul_config.h"
#include "procedures/ul_precoders.h"

/* A grant is not made so wide that its SINR falls below this. It would carry hardly more, and in a
 * fade it would pass for silence. */
static const float LTEA_UL_FAINT_DB = -1;

static const float LTEA_UL_SILENT_DB = -30;

static const float LTEA_UL_BLER_TARGET = 0.1F;

typedef struct {
    int round_trip;
    float bler_target;

    /* The width at which the UE would reach P_CMAX without our commands, in dB over one PRB. */
    float full_width_db;
    int pusch_tpc_db, pucch_tpc_db; /* the sums of the commands that were sent */

    int ports, layers, pmi;            /* of new grants */
    float sinr_db[LTEA_MAX_CODEWORDS]; /* to expect of that precoder, at P_CMAX on one PRB */
    float deviation_db;                /* of those */
    ltea_sinr_track track;             /* from which they follow */
    int64_t measured_tti;              /* when a PUSCH last added to it, or -1 */
    float outer_loop_db;
    int last_n_prb, last_tpc_db; /* of the latest PUSCH that was heard */

    ltea_ul_precoders precoders;

    /* For PRBs that it shares, its SINR is predicted from its SRS and from its partners'. */
    float srs_gain_db;     /* from the latest SRS's channel to that of P_CMAX on one PRB */
    float shared_error_db; /* what PUSCH has measured above such predictions */
    float shared_outer_loop_db;
    int64_t shared_tti; /* when it last did */

    /* Of format 1a, as they would be without our commands. */
    float pucch_sinr_db, pucch_power_db;
    int64_t pucch_tti; /* when they were measured, or -1 */
} ltea_ul_link;

/* What a UE may be given. */
typedef struct {
    int fewest_layers, most_layers;
    bool fixed_mcs; /* that of its grant */
} ltea_ul_limits;

/* The state of a UE that has not been heard. The first always sends with P_CMAX, and is taken to
 * have `sinr_db`. The second follows the power control of `common`. */
ltea_ul_link ltea_ul_link_unheard(const ltea_cell *cell, float sinr_db, float bler_target);
ltea_ul_link ltea_ul_link_start(const ltea_cell *cell, const ltea_ul_common *common);

/* Learns from a PUSCH in `tti`, which was granted when the commands summed to `tpc_db`. `sinr_db`
 * is by codeword, or NULL if it was not heard. */
void ltea_ul_link_pusch(ltea_ul_link *link, int64_t tti, const ltea_uplink_grant *grant, bool msg3,
                        int tpc_db, const float *sinr_db);

/* Likewise from one that shared its PRBs, whose SINR was `error_db` above the prediction. */
void ltea_ul_link_shared_pusch(ltea_ul_link *link, int64_t tti, int n_prb, int tpc_db,
                               float error_db);

/* Steps an outer loop by whether a first transmission, `shared` or not, was `decoded`. */
void ltea_ul_link_outcome(ltea_ul_link *link, bool shared, bool decoded);

/* The power of each of `n_prb` over P_CMAX, when the commands sum to `tpc_db`. */
float ltea_ul_link_power_db(const ltea_ul_link *link, int n_prb, int tpc_db);

/* The SINR that codeword `q` of a new grant of `n_prb` would have. */
float ltea_ul_link_sinr_db(const ltea_ul_link *link, int q, int n_prb);

/* That SINR less its margin and the outer loop's, by which the MCS is chosen. */
float ltea_ul_link_safe_db(const ltea_ul_link *link, int q, int n_prb);

/* The most PRBs up to `most_prbs` that the UE can fill without becoming faint. */
int ltea_ul_link_widest(const ltea_ul_link *link, int most_prbs);

/* Learns from the `headroom_db` of a PUSCH of `n_prb`. `tpc_db` is as above. */
void ltea_ul_link_headroom(ltea_ul_link *link, int n_prb, int tpc_db, float headroom_db);

/* Takes rank and PMI within `limits` from a `sounding` in `tti`, for a PUSCH like `grant` on so
 * many data `symbols`, whose REs have `gain_db` more power than those of the SRS. */
void ltea_ul_link_precode(ltea_ul_link *link, int64_t tti, const ltea_sounding *sounding,
                          float gain_db, const ltea_uplink_grant *grant, int symbols,
                          const ltea_ul_limits *limits);

/* The same under power control, from an SRS of `n_prb` that was present in `tti`. */
void ltea_ul_link_sounding(ltea_ul_link *link, const ltea_cell *cell, const ltea_ul_dedicated *ue,
                           int64_t tti, int n_prb, const ltea_sounding *sounding);

/* Learns from a PUCCH that was `heard`, at `raised_db` above format 1a without commands. */
void ltea_ul_link_pucch(ltea_ul_link *link, int64_t tti, const ltea_pucch_result *heard,
                        float raised_db);

/* The command in dB for a PUSCH of `n_prb`, and that for PUCCH, where the weakest UE is received at
 * `weakest_db`. */
int ltea_ul_link_pusch_tpc(const ltea_ul_link *link, int n_prb);
int ltea_ul_link_pucch_tpc(const ltea_ul_link *link, float weakest_db);

/* Adds the command that was sent for a PUSCH of `n_prb`, unless the UE will be at its limit. */
void ltea_ul_link_commanded(ltea_ul_link *link, int n_prb, int tpc_db);

/* What the ranks of a PUSCH like `grant` on so many data `symbols` are judged by. */
ltea_ul_mcs_range ltea_ul_link_range(const ltea_ul_link *link, const ltea_uplink_grant *grant,
                                     int symbols, bool fixed_mcs);

/* Gives codeword `q` of `grant`, whose width, layers and CSI are set, the highest MCS that meets
 * the BLER target on so many data `symbols`. If that holds too little to be of use, it gives the
 * lowest that does, and returns false. */
bool ltea_ul_link_mcs(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols, int q,
                      ltea_uplink_grant *grant);

/* Gives `grant`, whose layers and CSI are set, the width and the MCS that carry `bytes`, or as much
 * as the UE can send on up to `most_prbs`. Returns false if no block fits. */
bool ltea_ul_link_size(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                       int bytes, int most_prbs, ltea_uplink_grant *grant);

/* The same for a `grant` whose width is set too. */
bool ltea_ul_link_fill(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                       int bytes, ltea_uplink_grant *grant);
