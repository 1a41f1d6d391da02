/* Linear MMSE detection with interference rejection (MMSE-IRC):
 *
 *     s = G^H y,   G = (H1 H1^H + Hi Hi^H + noise I)^-1 H1
 *
 * for layers of unit power, where H1 is the channel of the UE's layers and Hi that of co-scheduled
 * UEs. Outputs are unbiased. An RE whose channel is zero, or whose channel or signal is not finite,
 * yields symbol 0 and SINR 0. Noise counts as at least 60 dB below the RE's total channel power,
 * where single precision ends.
 *
 * antennas     receive antennas, 1 to 8
 * layers       the layers to detect, 1 to 8
 * interferers  layers of co-scheduled UEs, which are rejected and not output; 8 at most with
 *              `layers` */
#ifndef LTEA_MMSE_H
#define LTEA_MMSE_H

#include <ltea/cell.h>

/* How a UE detects its PDSCH. Every type rejects the co-scheduled UEs of its own cell. */
typedef enum {
    LTEA_RECEIVER_MMSE, /* takes other cells as white noise */
    LTEA_RECEIVER_IRC,  /* rejects them, by the covariance that they leave on the pilots */
    /* Cancels a decoded codeword, and detects the other again. Codeword 0 is tried first. */
    LTEA_RECEIVER_SIC,
    LTEA_RECEIVER_IRC_SIC, /* both */
} ltea_receiver_type;

/* Describes a channel estimate, which is an array
 * ltea_cf [layers + interferers][antennas][time_points][subcarriers]. */
typedef struct {
    int layers;                     /* the UE's own, which come first */
    LTEA_RENAMED(int, interferers); /* layers of co-scheduled UEs */
    int time_points;                /* 1 to 14 */
    /* The channel of symbol l is the sum over t of time_weights[l][t] times time point t. */
    float time_weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS];
    float noise_power;         /* per RE and antenna */
    float error_power;         /* what the estimate's own error adds to that */
    int antennas, subcarriers; /* of the estimate, or 0 if they are not known */
} ltea_estimate_info;

/* What only a simulation can know. A receiver that is given it skips its own estimate, and so shows
 * what that estimate costs. */
typedef struct {
    const ltea_cf *gains; /* [streams][antennas][symbols][subcarriers] */
    int streams;          /* ports or layers, as the function that takes it says */
    float noise_power;    /* per RE and antenna */
} ltea_true_channel;

LTEA_BEGIN_DECLS

/* Checks the ranges above. */
bool ltea_mmse_check(int antennas, int layers, int interferers, ltea_error *error);

/* Detects REs that each have a channel of their own.
 * received       [antennas][count]
 * channel        [layers + interferers][antennas][count]
 * noise_power    per RE and antenna
 * count          the number of REs
 * symbols, sinr  each receives [layers][count] */
bool ltea_mmse_detect(int antennas, int layers, int interferers, const ltea_cf *received,
                      const ltea_cf *channel, float noise_power, size_t count, ltea_cf *symbols,
                      float *sinr, ltea_error *error);

/* The same without co-scheduled UEs, on arrays in which the values of each RE lie together.
 * received       [count][antennas]
 * channel        [count][antennas][layers]
 * noise_power    per RE and antenna
 * count          the number of REs
 * symbols, sinr  each receives [count][layers] */
bool ltea_mmse_detect_vectors(int antennas, int layers, const ltea_cf *received,
                              const ltea_cf *channel, float noise_power, size_t count,
                              ltea_cf *symbols, float *sinr, ltea_error *error);

/* Detects all REs of some PRBs.
 * prbs            for each PRB of the cell, whether to detect it
 * first_symbol    the symbols before it are left out
 * grids           one for each antenna
 * info, estimate  the channel
 * symbols, sinr   each a grid for each layer, of which only those REs are written */
bool ltea_mmse_detect_grid(const ltea_cell *cell, const bool *prbs, int first_symbol, int antennas,
                           const ltea_cf *grids, const ltea_estimate_info *info,
                           const ltea_cf *estimate, ltea_cf *symbols, float *sinr,
                           ltea_error *error);

LTEA_END_DECLS
#endif
