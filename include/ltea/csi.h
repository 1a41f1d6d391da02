/* Channel state information: what a UE is asked to measure, and what it finds
 * (TS 36.213 7.2).
 *
 * config       what to measure and how to report it
 * csi          a measurement: rank, PMI and CQIs
 * noise_power  per RE and antenna
 */
#ifndef LTEA_CSI_H
#define LTEA_CSI_H

#include <ltea/grant.h>
#include <ltea/link_quality.h>
#include <ltea/mmse.h>

enum { LTEA_MAX_PMI = 256, LTEA_NO_PMI = -1 };

typedef enum {
    LTEA_RANK_BY_THROUGHPUT,  /* what the decoder would deliver, less the DM-RS overhead */
    LTEA_RANK_BY_CAPACITY,    /* Shannon's, of the layers after the detector */
    LTEA_RANK_BY_INFORMATION, /* mutual information under the highest modulation */
} ltea_rank_criterion;

typedef struct {
    bool use_crs;                  /* measure the CRS ports rather than the CSI-RS ports */
    int max_rank;                  /* 1 to 8 */
    ltea_rank_criterion criterion; /* of the rank and the precoder */
    bool cycling;                  /* no PMI: both ends cycle, RE by RE */
    bool excluded[LTEA_MAX_LAYERS][LTEA_MAX_PMI]; /* by rank less one: the subset restriction */
    ltea_cqi_scale scale;                         /* from SNR to CQI */
    int mapping;  /* of the reports; see ltea_layer_mapping_numbered */
    int rotation; /* where that has one layer for each codeword; taken modulo the rank */

    /* How reports are sent. The defaults are LTE's mode 1-1, and with cycling its mode 1-0. */
    bool differential; /* the second CQI as 3 bits of difference from the first; not in mapping 2 */
    bool joint_rank;   /* RI with the CQI, and not in the subframe before */
    bool subbands;     /* with sub-band CQIs, which makes a report too long for PUCCH */
    int period;        /* in subframes; a divisor of 10240 up to 160 */
    int offset;        /* of the uplink subframe in which a report starts */
    int rank_interval; /* reports for each RI of its own */
} ltea_csi_config;

typedef struct {
    int rank;                   /* 0: no report */
    int pmi;                    /* or LTEA_NO_PMI */
    ltea_layer_mapping mapping; /* which layers share a CQI */
    /* By codeword of that mapping. */
    int cqi[LTEA_MAX_LAYERS];      /* 0 to 15 */
    float snr_db[LTEA_MAX_LAYERS]; /* effective; after unpacking, what the CQI stands for */
    int subbands;                  /* 0 for a wideband report */
    int subband_cqi[LTEA_MAX_SUBBANDS][LTEA_MAX_LAYERS]; /* 0 to 15 */
} ltea_csi_report;

/* A CQI must fit the rank last reported, which may be stale, so there is one for every rank. */
typedef struct {
    int rank;                                 /* the best */
    ltea_csi_report of_rank[LTEA_MAX_LAYERS]; /* by rank less one; rank 0 where there is none */
    float noise_power;                        /* per RE and antenna */
} ltea_csi;

typedef struct ltea_csi_estimator ltea_csi_estimator;

LTEA_BEGIN_DECLS

/* Mode 1-1 from CSI-RS every 5 ms, with LTE's mapping and every rank. */
ltea_csi_config ltea_csi_config_default(void);

/* The first checks what can be told without a cell. */
bool ltea_csi_config_check_fields(const ltea_csi_config *config, ltea_error *error);
bool ltea_csi_config_check(const ltea_cell *cell, const ltea_csi_config *config, ltea_error *error);

/* The number of antenna ports that are measured. */
int ltea_csi_ports(const ltea_cell *cell, const ltea_csi_config *config);

/* For a UE with 1 to 8 receive `antennas`. */
ltea_csi_estimator *ltea_csi_estimator_create(const ltea_cell *cell, const ltea_csi_config *config,
                                              int antennas, ltea_error *error);
void ltea_csi_estimator_destroy(ltea_csi_estimator *estimator);

/* Changes the configuration's `mapping` for the measurements to come. */
bool ltea_csi_estimator_set_mapping(ltea_csi_estimator *estimator, int mapping, ltea_error *error);

/* The `type` of receiver that the measurements predict, which is at first LTEA_RECEIVER_MMSE. IRC
 * takes the interference from the CRS, and allocates. Under SIC the layers of the data's codeword 1
 * have the SINR that is left once codeword 0 is cancelled. */
bool ltea_csi_estimator_set_receiver(ltea_csi_estimator *estimator, ltea_receiver_type type,
                                     ltea_error *error);

/* Estimates channel and noise from `grids`, one per antenna, then goes on as ltea_csi_evaluate.
 * Fails in a subframe without the reference signal. No signal yields CQI 0. */
bool ltea_csi_estimate(ltea_csi_estimator *estimator, int tti, const ltea_cf *grids, ltea_csi *csi,
                       ltea_error *error);

/* Chooses rank, PMI and CQI for channel[ports][antennas][subcarriers]. */
void ltea_csi_evaluate(ltea_csi_estimator *estimator, const ltea_cf *channel, float noise_power,
                       ltea_csi *csi);

/* Writes the best `pmis` of `rank`, one for each sub-band (TS 36.213 7.2.1, mode 1-2), for the last
 * channel of `estimator` at that `noise_power`. Returns their number, or -1. */
int ltea_csi_subband_pmis(ltea_csi_estimator *estimator, int rank, float noise_power, int *pmis,
                          ltea_error *error);

/* Checks that `csi` is a measurement that an estimator could have made. */
bool ltea_csi_check(const ltea_csi *csi, ltea_error *error);

/* Of the last measurement: the channel as above, and the best rank's sinr[layers][subcarriers].
 * Under IRC it is the channel after the filter that makes the interference white. */
const ltea_cf *ltea_csi_channel(const ltea_csi_estimator *estimator);
const float *ltea_csi_sinr(const ltea_csi_estimator *estimator);

LTEA_END_DECLS
#endif
