/* The grant that a report supports. */
#pragma once

#include <ltea/scheduler.h>

/* Gives `grant`, whose layers and pilots are set, the MCS for each layer's SNR. Returns the bits
 * that it is expected to deliver, or 0 if it cannot be sent. */
float ltea_choose_mcs(const ltea_cell *cell, const ltea_scheduler_config *config, int tti,
                      const float *layer_snr_db, ltea_grant *grant);
