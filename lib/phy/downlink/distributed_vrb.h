/* Distributed virtual resource blocks, TS 36.211 6.2.3.2. `gap` is 1, or from 50 PRB on also 2. */
#pragma once

#include <ltea/cell.h>

/* The number of distributed VRBs, and the PRB of one of them in slot 0 or 1. */
int ltea_distributed_vrbs(const ltea_cell *cell, int gap);
int ltea_vrb_to_prb(const ltea_cell *cell, int gap, int vrb, int slot);
