/* The estimator's state, and its set-up for a UE that is reconfigured while it runs. */
#pragma once

#include <ltea/crs_estimator.h>
#include <ltea/csi.h>

#include "base/base.h"
#include "csi/ageing.h"
#include "csi/port_estimator.h"
#include "downlink/irc.h"

typedef ltea_cf ltea_precoder_matrix[LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS];

struct ltea_csi_estimator {
    ltea_cell cell;
    ltea_csi_config config;
    int antennas, ports, top_rank;
    bool with_dmrs;
    /* One layer is sent by transmit diversity, and the codebooks of more hold the cycle of
     * large-delay CDD. */
    bool open_loop;
    float data_power; /* summed over the ports, where the measured signal has 1 on each */
    ltea_port_estimator *port_estimator;
    int codebook_size[LTEA_MAX_LAYERS];
    ltea_precoder_matrix *codebook[LTEA_MAX_LAYERS];
    bool allowed[LTEA_MAX_LAYERS][LTEA_MAX_PMI];
    /* By rank: the allowed precoders, through which a UE without a PMI cycles. */
    int cycle_length[LTEA_MAX_LAYERS];
    uint8_t cycle[LTEA_MAX_LAYERS][LTEA_MAX_PMI];
    ltea_ageing ageing;
    ltea_rank_choice choice; /* of the last evaluation */

    ltea_receiver_type receiver;
    int data_mapping; /* the number of that which the data have had, or LTEA_AUTO */
    ltea_crs_estimator *crs_estimator; /* this and the next are for IRC */
    ltea_irc *irc;

    /* [ports or layers][antennas][elements] */
    ltea_cf *channel, *coarse, *effective;
    ltea_noise_direction noise; /* that goes with `channel` */
    /* What the detector is given, [antennas][elements], and then what it makes of that. */
    ltea_cf *signal;
    float sinr[LTEA_MAX_LAYERS * MAX_BAND];
    float *rank_sinrs; /* [layers][subcarriers] of each rank in turn, under its best precoder */
    float gathered[LTEA_MAX_LAYERS * MAX_BAND];
};

/* An estimator with room for `ports` ports, which measures once it is configured. */
ltea_csi_estimator *ltea_csi_estimator_create_for(const ltea_cell *cell, int ports, int antennas,
                                                  ltea_error *error);

/* Sets what to measure, for the scheme of transmission `mode` (TS 36.213 table 7.2.3-0), whose data
 * have `power_db` as in `data_power`. `config` has passed ltea_csi_config_check for `cell`, which
 * has the bandwidth of the first. Fails if the antennas are too few for every rank that is allowed.
 */
bool ltea_csi_estimator_configure(ltea_csi_estimator *estimator, const ltea_cell *cell,
                                  const ltea_csi_config *config, int mode, float power_db,
                                  ltea_error *error);

/* Tells the estimator of a grant that the UE got. What SIC gains depends on the codewords of the
 * data, and not on those of the reports. */
void ltea_csi_estimator_note_grant(ltea_csi_estimator *estimator, const ltea_grant *grant);
