#pragma once

enum { COLUMNS = 32 };

/* The turbo code's column permutation, TS 36.212 table 5.1.4-1. That of the convolutional code,
 * table 5.1.4-2, is the same with its halves exchanged. */
static const int COLUMN_ORDER[COLUMNS] = {0,  16, 8,  24, 4,  20, 12, 28, 2,  18, 10,
                                          26, 6,  22, 14, 30, 1,  17, 9,  25, 5,  21,
                                          13, 29, 3,  19, 11, 27, 7,  23, 15, 31};

/* The interleaver of the convolutional code (TS 36.212 5.1.4.2.1), which PDCCH also applies to its
 * quadruplets: output i is input order[i]. */
void ltea_subblock_order(int count, int *order);
