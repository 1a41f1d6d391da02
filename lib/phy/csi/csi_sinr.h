/* The SINRs that the UE's detector would reach under a precoder. */
#pragma once

#include "csi/csi_estimator.h"

/* What the errors of the later DMRS estimate add to the noise, for each layer. */
static const float LTEA_ESTIMATION_LOSS = 0.06F;

/* What so many layers lose, as a factor on the noise, before a report is used. */
float ltea_csi_load_loss(const ltea_csi_estimator *e, int rank);

/* The codewords that data of this rank would have. */
ltea_layer_mapping ltea_csi_data_mapping(const ltea_csi_estimator *e, int rank);

/* The number of layers that are cancelled before the rest are detected: those of codeword 0. */
int ltea_csi_cancelled_layers(const ltea_csi_estimator *e, int rank);

/* Leaves in e->sinr what the detector would reach on `count` elements. */
void ltea_csi_find_sinr(ltea_csi_estimator *e, const ltea_cf *channel, int count, int rank, int pmi,
                        float noise_power);
