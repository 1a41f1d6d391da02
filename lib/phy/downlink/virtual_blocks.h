/* Distributed virtual resource blocks, TS 36.211 6.2.3.2. `gap` is 1, or from 50 PRB on also 2. */
#ifndef LTEA_VIRTUAL_BLOCKS_H
#define LTEA_VIRTUAL_BLOCKS_H

#include <ltea/cell.h>

int ltea_virtual_blocks(const ltea_cell *cell, int gap);
int ltea_physical_block(const ltea_cell *cell, int gap, int block, int slot);

#endif
