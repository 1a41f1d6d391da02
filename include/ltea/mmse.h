/* Linear MMSE detection with rejection of partner layers:
 *
 *     s = G^H y,   G = (H1 H1^H + Hp Hp^H + noise I)^-1 H1
 *
 * for layers of unit power. Outputs are unbiased, and the SINR is linear. An element whose
 * channel is zero, or whose channel or signal is not finite, yields symbol 0 and SINR 0. Noise
 * counts as at least 60 dB below the element's total channel power, where single precision ends. */
#ifndef LTEA_MMSE_H
#define LTEA_MMSE_H

#include <ltea/cell.h>

/* Describes a channel estimate, ltea_cf [layers + partners][antennas][time_points][subcarriers].
 * The channel of symbol l is the sum over t of time_weights[l][t] times time point t. */
typedef struct {
    int layers;                     /* the UE's own, which come first */
    LTEA_RENAMED(int, interferers); /* layers of other UEs */
    int time_points;
    float time_weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS];
    float noise_power;         /* per resource element and antenna */
    float error_power;         /* what the estimate's own error adds to that */
    int antennas, subcarriers; /* of the estimate, or 0 if they are not known */
} ltea_estimate_info;

/* What only a simulation can know. A receiver that is given it skips its own estimate, and so shows
 * what that estimate costs. */
typedef struct {
    const ltea_cf *gains; /* [streams][antennas][symbols][subcarriers] */
    int streams;
    float noise_power;
} ltea_true_channel;

LTEA_BEGIN_DECLS

bool ltea_mmse_check(int antennas, int layers, int interferers, ltea_error *error);

/* `count` elements, each with its own channel: received[antennas][count] and
 * channel[layers + partners][antennas][count] give symbols and sinr [layers][count]. */
bool ltea_mmse_detect(int antennas, int layers, int interferers, const ltea_cf *received,
                      const ltea_cf *channel, float noise_power, size_t count, ltea_cf *symbols,
                      float *sinr, ltea_error *error);

/* The PRBs marked in `prbs`, from `first_symbol` on, of one grid per antenna. Writes those
 * elements of one grid of symbols and one of SINR per layer. */
bool ltea_mmse_detect_grid(const ltea_cell *cell, const bool *prbs, int first_symbol, int antennas,
                           const ltea_cf *grids, const ltea_estimate_info *info,
                           const ltea_cf *estimate, ltea_cf *symbols, float *sinr,
                           ltea_error *error);

LTEA_END_DECLS
#endif
