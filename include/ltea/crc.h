/* The cyclic redundancy checks of TS 36.212 5.1.1. The parity is 0 for data that end in their
 * parity.
 *
 * kind  the generator polynomial; LTEA_CRC_NONE gives 0 */
#ifndef LTEA_CRC_H
#define LTEA_CRC_H

#include <ltea/common.h>

typedef enum { LTEA_CRC24A, LTEA_CRC24B, LTEA_CRC16, LTEA_CRC8, LTEA_CRC_NONE } ltea_crc_kind;

LTEA_BEGIN_DECLS

/* The parity of `count` packed `bytes`, highest bit first. */
uint32_t ltea_crc(ltea_crc_kind kind, const uint8_t *bytes, size_t count);

/* The parity of `count` unpacked `bits`. */
uint32_t ltea_crc_bits(ltea_crc_kind kind, const uint8_t *bits, size_t count);

LTEA_END_DECLS
#endif
