/* The standard's propagation conditions. */
#pragma once

#include <ltea/fading.h>

enum { MAX_PATHS = 9, MAX_LINKS = LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS };

typedef struct {
    const char *name;
    int paths;
    double delay_ns[MAX_PATHS];
    double power_db[MAX_PATHS]; /* not normalised */
} ltea_delay_profile;

extern const ltea_delay_profile LTEA_PROFILES[]; /* by ltea_profile */

bool ltea_fading_config_check(const ltea_fading_config *config, ltea_error *error);

/* Writes root[links][links], whose product with its transpose is the correlation between links.
 * Link rx * tx_antennas + tx joins those two antennas. */
void ltea_correlation_root(const ltea_fading_config *config, float *root);
