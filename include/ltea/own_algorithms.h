/* A channel estimator or a detector of the caller's own, in place of a PDSCH receiver's. The
 * control channels, the CSI and the decoder stay the library's.
 *
 * context  that of ltea_own_algorithms
 * job      what is known, and room for the result; it holds while the function runs */
#ifndef LTEA_OWN_ALGORITHMS_H
#define LTEA_OWN_ALGORITHMS_H

#include <ltea/pdsch.h>

/* Received grids are the sum over the streams of gains times pilots, wherever one has a pilot. */
typedef struct {
    const ltea_pdsch_plan *plan; /* the grant, its cell and its subframe */
    int antennas;                /* receive antennas */
    /* The CRS ports in modes 1 to 6. Otherwise the UE's DM-RS ports, and then those on which
     * co-scheduled UEs were found. */
    int streams;
    const ltea_cf *grids;  /* one for each antenna */
    const ltea_cf *pilots; /* a grid for each stream, which is 0 where that has no pilot */
    ltea_cf *gains;        /* receives [streams][antennas][symbols][subcarriers] */
    float noise_power;     /* the library's estimate, per RE and antenna; it may be replaced */
} ltea_estimation_job;

/* For each data RE, received = channel * symbols + noise. The symbols have power 1, and the channel
 * includes the precoder and the data's amplitude. */
typedef struct {
    const ltea_pdsch_plan *plan; /* its n_re is the number of REs */
    int antennas;                /* receive antennas */
    int streams;                 /* the grant's layers, and then those of co-scheduled UEs */
    int q_m[LTEA_MAX_LAYERS];    /* bits per symbol of each of the grant's layers */
    const ltea_cf *received;     /* [n_re][antennas] */
    const ltea_cf *channel;      /* [n_re][antennas][streams] */
    float noise_power;           /* per RE and antenna, with the error of the library's estimate */

    /* For each of the grant's layers, either n_re unbiased symbols and their SINRs, */
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS]; /* which are linear, */
    float *llr[LTEA_MAX_LAYERS];  /* or [n_re][q_m] LLRs, positive for 1, before descrambling. */
    bool has_llr;                 /* set it to say that the result is the LLRs */
} ltea_detection_job;

/* Either function may be NULL. One that fails fills `error`, and the reception fails with it. */
typedef struct {
    bool (*estimate)(void *context, ltea_estimation_job *job, ltea_error *error);
    /* Transmit diversity has no layers to separate, and keeps the library's combiner. */
    bool (*detect)(void *context, ltea_detection_job *job, ltea_error *error);
    void *context; /* handed to both */
} ltea_own_algorithms;

LTEA_BEGIN_DECLS

/* Has `receiver`, which must be of LTEA_RECEIVER_MMSE, call `own` from now on. It allocates. A true
 * channel takes the place of an own estimator too. Call it again after ltea_ue_dl_reconfigure,
 * which may make a new receiver. */
bool ltea_pdsch_receiver_set_own(ltea_pdsch_receiver *receiver, const ltea_own_algorithms *own,
                                 ltea_error *error);

LTEA_END_DECLS
#endif
