/* Fits one UE's message and channel to what is left of a PRB pair.
 *
 * The block is held by cyclic shift. In each slot and on each antenna, a UE's channel is a sum of
 * terms, each a polynomial in time times one in frequency. Term 0 is the constant. The terms are
 * orthonormal, so a term's energy in noise alone is the noise power for each slot and antenna. */
#pragma once

#include "uplink/pucch_channel.h"

enum { TERMS = 9, TIME_ORDERS = 3, FREQUENCY_ORDERS = 5 };

typedef struct {
    int antennas;
    ltea_pucch_estimator estimator;
    ltea_cf residual[2][LTEA_MAX_ANTENNAS][SLOT_SYMBOLS][SHIFTS];
    unsigned erased; /* bit slot * SHIFTS + shift: it holds a UE that nobody listed */

    float in_time[SLOT_SYMBOLS + 1][TIME_ORDERS][SLOT_SYMBOLS]; /* by the slot's length */
    ltea_cf in_shift[FREQUENCY_ORDERS][2 * SHIFTS];             /* of shift 0, twice over */
    float metrics[1 << MAX_MESSAGE_BITS];
} ltea_pucch_block;

typedef struct {
    ltea_pucch_channel channel;
    unsigned terms; /* the set that has been taken out of the block */
    unsigned message;
    ltea_cf values[2][SLOT_SYMBOLS]; /* the message's symbols */
    ltea_cf coefficient[TERMS][2][LTEA_MAX_ANTENNAS];
    float energy[TERMS];
    ltea_cf seen[FREQUENCY_ORDERS][2][LTEA_MAX_ANTENNAS][SLOT_SYMBOLS];
} ltea_pucch_fit;

void ltea_pucch_block_init(ltea_pucch_block *block, int antennas);

/* The terms that could be added next. */
unsigned ltea_pucch_next_terms(const ltea_pucch_fit *fit);

/* Finds the energy that each next term would take, and the best message if there is none yet. */
void ltea_pucch_probe(ltea_pucch_block *block, ltea_pucch_fit *fit);

/* Puts the UE back into the block, decides and fits it anew with `terms`, and takes it out.
 * Returns the energy by which its old terms changed. */
float ltea_pucch_refit(ltea_pucch_block *block, ltea_pucch_fit *fit, unsigned terms);

/* Leaves in fit->seen[0] the UE's own shift, with none but the other UEs taken out. */
void ltea_pucch_isolate(ltea_pucch_block *block, ltea_pucch_fit *fit);

/* After a probe of a UE with no terms: the energy of everything that it could have sent in a
 * slot through a flat channel, and the dimensions that this spans on each antenna. */
float ltea_pucch_span(const ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot,
                      int *dimensions);

/* Subtracts from dimensions[shift] what the UE's terms take up on one antenna in a slot. */
void ltea_pucch_count_terms(const ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot,
                            float *dimensions);
