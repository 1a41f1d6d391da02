/* Distributed virtual resource blocks, TS 36.211 6.2.3.2. `gap` is 1, or from 50 PRB on also 2. */
#pragma once

#include <ltea/cell.h>

int ltea_distributed_vrbs(const ltea_cell *cell, int gap);
int ltea_vrb_to_prb(const ltea_cell *cell, int gap, int vrb, int slot);
