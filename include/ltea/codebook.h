/* Precoding codebooks. Downlink: TS 36.211 6.3.4.2.3 (2 and 4 ports) and TS 36.213 7.2.4 (8 ports).
 * Uplink: TS 36.211 5.3.3A.2.
 *
 * antennas  downlink antenna ports: 1, 2, 4 or 8
 * ports     uplink antenna ports: 1, 2 or 4
 * layers    1 to that many
 * pmi       the precoding matrix indicator, from 0 to the codebook's size less one */
#ifndef LTEA_CODEBOOK_H
#define LTEA_CODEBOOK_H

#include <ltea/common.h>

LTEA_BEGIN_DECLS

/* The number of precoders, or -1. */
int ltea_codebook_size(int antennas, int layers, ltea_error *error);

/* One precoder. With 8 antennas `pmi` is i1 * (the number of values of i2) + i2.
 * matrix  receives [antennas][layers], of total power 1 */
bool ltea_codebook_matrix(int antennas, int layers, int pmi, ltea_cf *matrix, ltea_error *error);

/* The precoder of an RE when both ends cycle: floor(re / layers) modulo the size, or -1.
 * re  counts the data REs of a layer from 0 */
int ltea_cycled_pmi(int antennas, int layers, int re);

/* The same for the uplink. Precoders that switch ports off have less power.
 * matrix  receives [ports][layers] */
int ltea_uplink_codebook_size(int ports, int layers, ltea_error *error);
bool ltea_uplink_codebook_matrix(int ports, int layers, int pmi, ltea_cf *matrix,
                                 ltea_error *error);

LTEA_END_DECLS
#endif
