/* A seeded MIMO channel with the delay profiles, Doppler spectrum and antenna correlation of TS
 * 36.101 B.2 and TS 36.104 B.2 and B.5, and white noise. Each antenna pair has mean gain 1. */
#ifndef LTEA_FADING_H
#define LTEA_FADING_H

#include <ltea/cell.h>

typedef enum {
    LTEA_PROFILE_AWGN, /* a fixed matrix with entries of magnitude 1, as orthogonal as it can be */
    LTEA_PROFILE_FLAT, /* one Rayleigh path */
    LTEA_PROFILE_EPA,
    LTEA_PROFILE_EVA,
    LTEA_PROFILE_ETU,
    LTEA_PROFILE_TAPS, /* those of the configuration, such as a TDL model of TR 38.901 */
} ltea_profile;

enum { LTEA_MAX_TAPS = 32 };

/* Paths that fade independently. Their powers are scaled to a sum of 1. */
typedef struct {
    int count;                      /* 1 to LTEA_MAX_TAPS */
    double delay_ns[LTEA_MAX_TAPS]; /* 0 to 100,000 */
    double power_db[LTEA_MAX_TAPS]; /* -100 to 100 */
    /* The first does not fade, is the same between all antennas, and is shifted by 0.7 of the
     * Doppler (TR 38.901 7.7.2). */
    bool line_of_sight;
} ltea_taps;

typedef enum {
    LTEA_CORRELATION_LOW,
    LTEA_CORRELATION_MEDIUM,
    LTEA_CORRELATION_HIGH,
    LTEA_CORRELATION_XPOL_HIGH, /* cross-polarised: the first half of each array has one slant */
} ltea_correlation;

/* Start from zeros. */
typedef struct {
    int tx_antennas;              /* 1 to 8 */
    int rx_antennas;              /* 1 to 8 */
    ltea_profile profile;         /* the delays and powers of the paths */
    double doppler_hz;            /* the greatest Doppler shift, 0 to 5000 */
    ltea_correlation correlation; /* between the antennas at each end */
    ltea_direction direction;     /* tells which end is the base station */
    double snr_db; /* -100 to 300: the noise power is 10^(-snr_db / 10). INFINITY adds no noise. */
    uint64_t seed; /* the same seed gives the same fading and the same noise */
    /* With LTEA_PROFILE_AWGN, the column of the fixed matrix that the first transmit antenna takes,
     * 0 to 1023. Where several transmitters reach one receiver, give each the number of antennas
     * before its own. Any rx_antennas columns in a row are orthogonal. */
    int first_column;
    int first_row;  /* likewise, where one transmitter reaches several receivers */
    ltea_taps taps; /* with LTEA_PROFILE_TAPS */

    /* The receiver's own faults, which follow the noise and are the same on all its antennas. */
    double cfo_hz;         /* the carrier offset, within 500 kHz */
    double phase_noise_hz; /* the 3 dB line width of a free-running oscillator, 0 to 100 kHz */
    double iq_gain_db;     /* of Q over I, within 20 */
    double iq_phase_deg;   /* by which they are not at right angles, within 45 */
} ltea_fading_config;

typedef struct ltea_fading ltea_fading;

LTEA_BEGIN_DECLS

/* model   a name such as "awgn", "EPA5" or "etu300"; "TDL-C300-70", with the delay spread in ns and
 * the Doppler; or "taps 0:0 500:-3 @70", with each path's delay in ns and power in dB config
 * receives its profile, taps and doppler_hz, and keeps its other fields */
bool ltea_fading_parse(const char *model, ltea_fading_config *config, ltea_error *error);

/* The cell gives the sample rate.
 * config  the channel; it is copied */
ltea_fading *ltea_fading_create(const ltea_cell *cell, const ltea_fading_config *config,
                                ltea_error *error);
void ltea_fading_destroy(ltea_fading *fading);

/* snr_db  as in ltea_fading_config, from the next subframe on */
bool ltea_fading_set_snr(ltea_fading *fading, double snr_db, ltea_error *error);

/* doppler_hz  likewise. The gains go on from where they are. LTEA_PROFILE_AWGN takes only 0. */
bool ltea_fading_set_doppler(ltea_fading *fading, double doppler_hz, ltea_error *error);

/* Passes one subframe. The first path has no delay. To that end the filters that make delays
 * between samples look 7 samples ahead, and see zeros past the subframe's end.
 * in   ltea_subframe_samples values for each transmit antenna
 * out  receives as many for each receive antenna */
void ltea_fading_execute(ltea_fading *fading, const ltea_cf *const *in, ltea_cf *const *out);

/* Lets time go by without a signal.
 * subframes  how long, in ms */
void ltea_fading_skip(ltea_fading *fading, int subframes);

/* The true channel of the last subframe, in the middle of each symbol, to measure a receiver
 * against. It includes what the receiver's faults do to all subcarriers alike.
 * response  receives [tx_antennas][rx_antennas][symbols][subcarriers] */
void ltea_fading_response(const ltea_fading *fading, ltea_cf *response);

LTEA_END_DECLS
#endif
