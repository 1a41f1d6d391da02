/* Precoding codebooks. Downlink: TS 36.211 6.3.4.2.3 (2 and 4 ports) and TS 36.213 7.2.4 (8 ports).
 * Uplink: TS 36.211 5.3.3A.2. */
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
int ltea_cycled_pmi(int antennas, int layers, int re);

/* The same for 1, 2 or 4 uplink ports. Entries that switch ports off have less power. */
int ltea_uplink_codebook_size(int ports, int layers, ltea_error *error);
bool ltea_uplink_codebook_matrix(int ports, int layers, int pmi, ltea_cf *matrix,
                                 ltea_error *error);

LTEA_END_DECLS
#endif
