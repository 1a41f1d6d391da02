/* What the DCI of a UE whose configuration is unknown allocates. */
#pragma once

#include <ltea/load.h>

#include "control/blind_search.h"

/* The PRBs that the DCIs of one subframe have taken. Start with zeros. */
typedef struct {
    bool downlink[2][LTEA_MAX_PRB]; /* by slot */
    bool uplink[2][LTEA_MAX_PRB];   /* UL-DL configuration 0 grants for two subframes at once */
} ltea_prb_map;

/* Sets the sizes of `search` to those of every format that the cell's UEs may have. */
void ltea_list_dci_sizes(const ltea_cell *cell, ltea_blind_search *search);

/* Returns false if no format of its size makes sense of the bits. */
bool ltea_allocation_of(const ltea_cell *cell, int tti, int cfi, const ltea_sighting *sighting,
                        ltea_allocation *allocation, ltea_prb_map *taken);
