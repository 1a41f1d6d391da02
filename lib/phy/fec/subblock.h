#pragma once

/* The interleaver of the convolutional code (TS 36.212 5.1.4.2.1), which PDCCH also applies to its
 * quadruplets: output i is input order[i]. */
void ltea_subblock_order(int count, int *order);
