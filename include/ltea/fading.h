/* A seeded MIMO channel with the delay profiles, Doppler spectrum and antenna correlation of
 * TS 36.101 B.2 and TS 36.104 B.2 and B.5, and white noise. Each antenna pair has mean gain 1. */
#ifndef LTEA_FADING_H
#define LTEA_FADING_H

#include <ltea/cell.h>

typedef enum {
    LTEA_PROFILE_AWGN, /* a fixed matrix with entries of magnitude 1, as orthogonal as it can be */
    LTEA_PROFILE_FLAT, /* one Rayleigh path */
    LTEA_PROFILE_EPA,
    LTEA_PROFILE_EVA,
    LTEA_PROFILE_ETU,
} ltea_profile;

typedef enum {
    LTEA_CORRELATION_LOW,
    LTEA_CORRELATION_MEDIUM,
    LTEA_CORRELATION_HIGH,
    LTEA_CORRELATION_XPOL_HIGH, /* cross-polarised: the first half of each array has one slant */
} ltea_correlation;

typedef struct {
    int tx_antennas;
    int rx_antennas;
    ltea_profile profile;
    double doppler_hz;
    ltea_correlation correlation;
    ltea_direction direction; /* tells which end is the base station */
    double snr_db;            /* noise power is 10^(-snr_db / 10); INFINITY adds none */
    uint64_t seed;
    int first_column; /* of the fixed matrix, at which this transmitter's antennas start */
} ltea_fading_config;

typedef struct ltea_fading ltea_fading;

LTEA_BEGIN_DECLS

/* Reads a model's name, such as "awgn", "EPA5" or "etu300", into profile and doppler_hz. */
bool ltea_fading_parse(const char *model, ltea_fading_config *config, ltea_error *error);

/* The cell gives the sample rate. */
ltea_fading *ltea_fading_create(const ltea_cell *cell, const ltea_fading_config *config,
                                ltea_error *error);
void ltea_fading_destroy(ltea_fading *fading);

bool ltea_fading_set_snr(ltea_fading *fading, double snr_db, ltea_error *error);

/* Passes one subframe of each antenna. The first path has no delay. To that end the filters that
 * make delays between samples look 7 samples ahead, and see zeros past the subframe's end. */
void ltea_fading_execute(ltea_fading *fading, const ltea_cf *const *in, ltea_cf *const *out);

/* Lets so many subframes go by unused. */
void ltea_fading_skip(ltea_fading *fading, int subframes);

/* The true channel of the last subframe, in the middle of each symbol, for measuring a receiver
 * against: response[tx_antennas][rx_antennas][symbols][subcarriers]. */
void ltea_fading_response(const ltea_fading *fading, ltea_cf *response);

LTEA_END_DECLS
#endif
