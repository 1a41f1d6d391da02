/* What a PDSCH receiver hands to a caller's own estimator and detector, and takes from them. */
#pragma once

#include <ltea/own_algorithms.h>

#include "downlink/observation.h"

typedef struct {
    ltea_own_algorithms own;
    ltea_true_channel estimate; /* the last one, or without streams */
    ltea_detection_job detection;
    ltea_cf *gains, *sent, *crs_ports, *layers, *received, *channel;
    float *llr, *codeword;
} ltea_own_stages;

/* Free it with ltea_free. */
ltea_own_stages *ltea_own_stages_create(const ltea_cell *cell, int antennas, ltea_error *error);

/* Before each grant. */
static inline void ltea_own_forget(ltea_own_stages *s)
{
    s->estimate.streams = 0;
    s->detection.has_llr = false;
}

/* Fills s->estimate. `ours` and `found` are what the library's estimator made of the subframe. */
bool ltea_own_estimate(ltea_own_stages *s, const ltea_pdsch_plan *plan,
                       const ltea_observation *ours, const ltea_dmrs_measurement *found,
                       ltea_error *error);

/* Replaces `symbols` and `sinr`, which the library's detector has found for `seen`, or else sets
 * s->detection.has_llr. */
bool ltea_own_detect(ltea_own_stages *s, const ltea_pdsch_plan *plan, const ltea_observation *seen,
                     ltea_cf *const *symbols, float *const *sinr, ltea_error *error);

/* The descrambled LLRs of a codeword, where s->detection has them. */
const float *ltea_own_llr(ltea_own_stages *s, const ltea_pdsch_plan *plan, int codeword);
