/* Successive interference cancellation: a codeword that has passed its CRC is coded and modulated
 * again, sent through the estimated channel, and taken out of the grids. */
#pragma once

#include "downlink/observation.h"

typedef struct ltea_sic ltea_sic;

/* Free it with ltea_free. */
ltea_sic *ltea_sic_create(const ltea_cell *cell, ltea_error *error);

/* Takes the `payload` of one `codeword` out of `o`, which has been detected before. What changes
 * goes into `room`, where `o` may be already. */
bool ltea_sic_cancel(ltea_sic *sic, const ltea_pdsch_plan *plan, int codeword,
                     const uint8_t *payload, ltea_observation_room *room, ltea_observation *o,
                     ltea_error *error);
