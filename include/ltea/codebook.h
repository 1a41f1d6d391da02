/* Downlink precoding codebooks: TS 36.211 6.3.4.2.3 (2 and 4 ports), TS 36.213 7.2.4 (8 ports). */
#ifndef LTEA_CODEBOOK_H
#define LTEA_CODEBOOK_H

#include <ltea/common.h>

LTEA_BEGIN_DECLS

/* Entries for 1, 2, 4 or 8 antennas and 1 to that many layers. Returns -1 on failure. */
int ltea_codebook_size(int antennas, int layers, ltea_error *error);

/* Writes matrix[antennas][layers], of total power 1. With 8 antennas `pmi` is
 * i1 * (the number of values of i2) + i2. */
bool ltea_codebook_matrix(int antennas, int layers, int pmi, ltea_cf *matrix, ltea_error *error);

/* The precoder of an element when both ends cycle: floor(element / layers) modulo the size. */
int ltea_cycled_pmi(int antennas, int layers, int element);

LTEA_END_DECLS
#endif
