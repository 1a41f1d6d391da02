/* The standard's propagation conditions. */
#pragma once

#include <ltea/fading.h>

enum {
    MAX_LINKS = LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS,
    MAX_DOPPLER_HZ = 5000,
    MAX_DELAY_NS = 100000
};

/* Those of its profile, which must be valid. */
const ltea_taps *ltea_taps_of(const ltea_fading_config *config);
bool ltea_taps_check(const ltea_taps *taps, ltea_error *error);

bool ltea_fading_config_check(const ltea_fading_config *config, ltea_error *error);

/* Writes root[links][links], whose product with its transpose is the correlation between links.
 * Link rx * tx_antennas + tx joins those two antennas. */
void ltea_correlation_root(const ltea_fading_config *config, float *root);
