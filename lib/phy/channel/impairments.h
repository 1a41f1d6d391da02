/* What a receiver's oscillator and mixer add: a carrier offset, phase noise and I/Q imbalance. All
 * antennas share them. */
#pragma once

#include <ltea/fading.h>

typedef struct ltea_impairments ltea_impairments;

bool ltea_has_impairments(const ltea_fading_config *config);

/* Free it with ltea_free. */
ltea_impairments *ltea_impairments_create(const ltea_cell *cell, const ltea_fading_config *config,
                                          ltea_error *error);

/* Changes a subframe of each of the receive antennas in place. */
void ltea_impairments_apply(ltea_impairments *impairments, ltea_cf *const *samples);

void ltea_impairments_skip(ltea_impairments *impairments, int subframes);

/* What the last subframe's symbol round the sample `middle` was multiplied by. The rest of the
 * effect falls on other subcarriers. */
ltea_cf ltea_impairments_gain(const ltea_impairments *impairments, int middle);
