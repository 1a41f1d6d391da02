/* The roots of a cell's preambles, and the zone of delays that each preamble has on its root. */
#pragma once

#include "uplink/prach_sequence.h"

typedef struct {
    ltea_cf spectrum[N_ZC];
    int first, count; /* its preambles */
    int d_u;
} ltea_prach_root;

typedef struct {
    ltea_prach_sequence sequences[LTEA_PREAMBLES];
    ltea_prach_root roots[LTEA_PREAMBLES];
    int root_count;
    int chips; /* of a zone */
    bool restricted;
} ltea_prach_zones;

void ltea_prach_zones_init(ltea_prach_zones *zones, const ltea_prach_config *config);

/* The preamble whose zone holds a `place`, given in chips, or -1. In a restricted set it also owns
 * the zones d_u to either side, into which a high Doppler shift moves its peak.
 * delay  receives that preamble's, in seconds */
int ltea_prach_owner(const ltea_prach_zones *zones, const ltea_prach_root *root, double place,
                     float *delay);
