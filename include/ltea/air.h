/* The air between a base station and its UEs, for streams as station.h describes them: fading,
 * distance, oscillator error and noise. The uplinks are summed. The base station's oscillator is
 * the reference, and each UE's streams count the samples of its own clock.
 *
 * The air adds no delay of its own, so it looks up to 0.2 ms ahead in what an end sends. The leads
 * of the ends must cover that. The result does not depend on how the streams are cut into calls.
 *
 * end  LTEA_AIR_ENB, or a UE's place in the configuration. Any other moves no samples. */
#ifndef LTEA_AIR_H
#define LTEA_AIR_H

#include <ltea/station.h>

enum { LTEA_AIR_ENB = -1 };

typedef struct {
    int tx_antennas;     /* 1 to 8; 0 is 1 */
    int rx_antennas;     /* 1 to 8; 0 is 1 */
    double distance_km;  /* 0 to 100; it delays the signal, and does not weaken it */
    double ppm;          /* of its carriers and sample clock, within 100; positive is fast */
    const char *channel; /* its own, or NULL for that of the configuration */
    double loss_db;      /* 0 to 300: its SNR in both directions is lower by so much */
} ltea_air_ue;

/* Start from zeros. */
typedef struct {
    int n_prb;           /* of the cell; 0 is 25 */
    double rate;         /* of all streams in Hz; 0 is the cell's standard one */
    int tx_antennas;     /* of the base station, 1 to 8; 0 is 1 */
    int rx_antennas;     /* likewise; 0 is as many as it sends on */
    const char *channel; /* as ltea_fading_parse takes it; NULL is "awgn" */
    /* Per RE and receive antenna, for REs of unit power that are sent at LTEA_DEFAULT_BACK_OFF_DB.
     * -100 to 300, or INFINITY for no noise. */
    double snr_db;
    double downlink_hz;           /* the carrier that `ppm` acts on, up to 6 GHz; 0 is 2655 MHz */
    double uplink_hz;             /* likewise; 0 is the downlink's */
    uint64_t seed;                /* each UE and direction draws its own fading from it */
    int ues;                      /* 1 to LTEA_MAX_UES; 0 is 1 */
    ltea_air_ue ue[LTEA_MAX_UES]; /* each of them */
} ltea_air_config;

typedef struct ltea_air ltea_air;

LTEA_BEGIN_DECLS

/* An air that copies `config`. All ends are present, and their streams start at one instant. */
ltea_air *ltea_air_create(const ltea_air_config *config, ltea_error *error);
void ltea_air_destroy(ltea_air *air);

/* Takes up to `count` of the next `samples` that an end sends on each antenna, and returns how
 * many. It takes fewer only from an end that is 60 ms ahead of what some end has received. */
int ltea_air_put(ltea_air *air, int end, const ltea_cf *const *samples, int count);

/* Writes up to `count` of the next `samples` that an end receives on each antenna, and returns how
 * many: those for which all ends that it hears have sent theirs. The base station gets none that
 * lie much beyond what it has sent itself. */
int ltea_air_get(ltea_air *air, int end, ltea_cf *const *samples, int count);

/* The end is switched off. It moves no samples, and the others no longer wait for it. */
void ltea_air_leave(ltea_air *air, int end);

/* The end starts, or starts again: both of its streams begin anew, at one instant. */
void ltea_air_join(ltea_air *air, int end);

/* Weakens both directions of a UE further, from the next samples on.
 * ue       its place in the configuration
 * loss_db  0 to 300, or INFINITY for an outage */
bool ltea_air_set_loss(ltea_air *air, int ue, double loss_db, ltea_error *error);

LTEA_END_DECLS

#endif
