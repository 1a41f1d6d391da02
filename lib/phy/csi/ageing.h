/* How far each rank's SNR strays from a report before the report is used.
 *
 * The base station's outer loop backs off until a tenth of the blocks fail. A weak layer strays
 * further than a strong beam does, and so delivers less of what it promised. Its fades are far from
 * normal in dB, so no distribution is assumed: the outer loop is replayed on the losses themselves.
 */
#pragma once

#include <ltea/csi.h>

enum { AGEING_MEMORY = 64, AGEING_PROBES = 32 };

/* A measurement that waits to be compared with a later channel. The arrays go by rank less one. */
typedef struct {
    bool taken;
    int tti;
    int pmi[LTEA_MAX_LAYERS];
    float snr_db[LTEA_MAX_LAYERS][LTEA_MAX_CODEWORDS];
    float magnitude[AGEING_PROBES]; /* of the channel, across its links and its band */
} ltea_past_csi;

/* The latest comparisons of one rank, in no order. By codeword, they have the SNR that was measured
 * and what it then lost. */
typedef struct {
    int codewords, count, next;
    float snr_db[AGEING_MEMORY][LTEA_MAX_CODEWORDS], loss_db[AGEING_MEMORY][LTEA_MAX_CODEWORDS];
} ltea_snr_history;

/* A rank's measurement, and how it would be reported and received. */
typedef struct {
    bool qam256, first_cqi_alone, differential;
    ltea_layer_mapping mapping; /* of the data */
    float snr_db[LTEA_MAX_CODEWORDS];
    float margin_db[LTEA_MAX_CODEWORDS]; /* what the data will have more than that, ageing aside */
    bool chained;                        /* under SIC, codeword 1 needs codeword 0 */
} ltea_rank_offer;

typedef struct {
    int rank;                      /* 0 before the first */
    int count;                     /* of the measurements behind it, up to a limit */
    float merits[LTEA_MAX_LAYERS]; /* by rank less one */
} ltea_rank_choice;

/* Start with zeros, but for the first. */
typedef struct {
    bool qam256;
    ltea_rank_choice choice; /* the last */
    float delay_spread;      /* RMS, in seconds, as a mean over the last few measurements */
    float forgotten; /* the share of the channel that is new when a report is used, likewise */
    int changes;     /* the comparisons behind that */
    ltea_past_csi past[2];
    ltea_snr_history history[LTEA_MAX_LAYERS];
} ltea_ageing;

/* The place for the measurement of `tti`, or NULL if none is free yet. `due` tells whether that
 * place holds one which is as old as a report in use. */
ltea_past_csi *ltea_ageing_turn(ltea_ageing *ageing, int tti, bool *due);

/* Notes the delay spread of channel[links][subcarriers]. */
void ltea_ageing_note_channel(ltea_ageing *ageing, const ltea_cf *channel, int links,
                              int subcarriers);

/* Puts the `size` values of a `channel` in the place of `past`, and compares them if that is `due`.
 */
void ltea_ageing_note_change(ltea_ageing *ageing, ltea_past_csi *past, bool due,
                             const ltea_cf *channel, int size);

/* Notes the SNRs of so many `codewords` as they were measured, and as they are now under the same
 * precoder. */
void ltea_ageing_add(ltea_ageing *ageing, int rank, int codewords, const float *then_db,
                     const float *now_db);

/* The bits for each RE that an offer delivers at the SNRs that its report can state. With `ageing`,
 * which may be NULL, they are those of the time when the report is used. */
float ltea_offer_efficiency(const ltea_rank_offer *offer, const ltea_ageing *ageing);

/* Writes the `choice` that follows from the last and from the `merits` of all ranks, which are
 * negative for those that are ruled out. Returns its rank. */
int ltea_ageing_choose(const ltea_ageing *ageing, const float *merits, ltea_rank_choice *choice);
