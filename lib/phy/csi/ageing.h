/* How far each rank's SNR strays from a report before the report is used.
 *
 * The base station's outer loop backs off until a tenth of the blocks fail. A weak layer strays
 * further than a strong beam does, and so delivers less of what it promised. */
#pragma once

#include <ltea/csi.h>

/* A measurement that waits to be compared with a later channel. The arrays go by rank less one. */
typedef struct {
    bool taken;
    int tti;
    int pmi[LTEA_MAX_LAYERS];
    float snr_db[LTEA_MAX_LAYERS][LTEA_MAX_CODEWORDS];
} ltea_past_csi;

typedef struct {
    float mean, variance;
} ltea_moments;

/* Of one codeword of one rank: its SNR when it was measured, and what it then lost. */
typedef struct {
    int count;
    ltea_moments snr_db, loss_db;
} ltea_snr_history;

/* Start with zeros, but for the first. */
typedef struct {
    bool qam256;
    int rank; /* the last that was chosen */
    ltea_past_csi past[2];
    ltea_snr_history history[LTEA_MAX_LAYERS][LTEA_MAX_CODEWORDS];
} ltea_ageing;

/* The place for the measurement of `tti`, or NULL if none is free yet. `due` tells whether that
 * place holds one which is as old as a report in use. */
ltea_past_csi *ltea_ageing_turn(ltea_ageing *ageing, int tti, bool *due);

/* Notes a codeword's SNR as it was measured, and as it is now under the same precoder. */
void ltea_ageing_add(ltea_ageing *ageing, int rank, int codeword, float then_db, float now_db);

/* The SNR to judge a rank by. The less a measurement foretells, the nearer this is to the mean. */
float ltea_foretold_snr(const ltea_ageing *ageing, int rank, int codeword, float snr_db);

/* The bits for each element that the layers of `mapping` deliver under the outer loop, which moves
 * every codeword's `reported_db` alike. `snr_db` is what they really have. */
float ltea_aged_efficiency(const ltea_ageing *ageing, const ltea_layer_mapping *mapping,
                           const float *snr_db, const float *reported_db);
