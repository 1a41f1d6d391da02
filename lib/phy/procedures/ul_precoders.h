/* What a UE's soundings have shown of each precoder, and the rank and the PMI that follow.
 *
 * In a slow channel the best precoder is that of the latest sounding, and in a fast one that with
 * the best mean. Each rank's choice is tried on the next sounding. What it missed by is the margin
 * that the rank would need, so no rank has to be sent to be known. */
#pragma once

#include "csi/srs_adaptation.h"
#include "procedures/ul_sinr_track.h"

typedef struct {
    int pmi;                               /* the best */
    float expected_db[LTEA_MAX_CODEWORDS]; /* of that one */
    /* The means of the best precoders when they were chosen and at the next sounding, and the mean
     * square of what that missed its expectation by. */
    float chosen_db, found_db, error_variance;
    /* The weighted sum of what its PUSCH has measured above its soundings, and that of the weights.
     */
    float above_db, above_weight;
    ltea_sinr_level of[LTEA_MAX_UPLINK_PMI];
} ltea_ul_rank;

/* Start with zeros. */
typedef struct {
    int ports, ranks, count; /* of the soundings */
    int64_t tti;             /* of the latest */
    ltea_sinr_fading fading; /* of all precoders together */
    float bias_db;           /* what PUSCH has measured above its soundings, of late */
    int biases;              /* the number of those, up to a limit */
    ltea_ul_rank rank[LTEA_MAX_UPLINK_LAYERS];
} ltea_ul_precoders;

enum { LTEA_UL_LAST_MCS = 28 };

/* What a rank is judged by: the MCS that a UE may get. The arrays go by the layers of a codeword
 * less one, and by MCS. */
typedef struct {
    int lowest, highest;
    float bits[2][LTEA_UL_LAST_MCS + 1];
    float needed_db[2][LTEA_UL_LAST_MCS + 1]; /* for half of the blocks, as the SINRs are kept */
    float bler_target;
} ltea_ul_mcs_range;

/* Learns from the `prbs` of a `sounding` in `tti`, for up to `ranks` layers of a PUSCH that has
 * `gain_db` more power. Its SINRs are kept with `offset_db` taken off. */
void ltea_ul_precoders_sound(ltea_ul_precoders *p, int64_t tti, const ltea_sounding *sounding,
                             int ranks, ltea_srs_band prbs, float gain_db, float offset_db);

/* Learns the `sinr_db` that a PUSCH of so many `layers` and that `pmi` had beside the sounding. */
void ltea_ul_precoders_compare(ltea_ul_precoders *p, int layers, int pmi, const float *sinr_db);

/* What PUSCH would have measured under the best precoder of so many `layers`. */
ltea_sinr_level ltea_ul_precoders_level(const ltea_ul_precoders *p, int layers);

/* Raises all SINRs by `step_db`. */
void ltea_ul_precoders_raise(ltea_ul_precoders *p, float step_db);

/* The bits that so many `layers` deliver, whose codewords have `sinr_db`, give or take
 * `deviation_db`. They are none if a codeword is too weak for the lowest MCS. */
float ltea_ul_rank_worth(int layers, const float *sinr_db, float deviation_db,
                         const ltea_ul_mcs_range *range);

/* The best rank for a UE that has `standing` layers, or 0. Its PUSCH strays by
 * `deviation_db` from what is expected of it, which is negative if that is not known. */
int ltea_ul_precoders_rank(const ltea_ul_precoders *p, int standing, float deviation_db,
                           const ltea_ul_mcs_range *range);
