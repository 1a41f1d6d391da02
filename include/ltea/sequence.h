/* The pseudo-random sequence c(i) of TS 36.211 7.2, the uplink base sequences of 5.5.1, and PSS and
 * SSS (6.11).
 *
 * An LLR is log(P(1) / P(0)): positive means 1, as elsewhere in GNU Radio.
 *
 * c_init        the 31 bits that start the pseudo-random sequence
 * first, count  the index of the first value wanted, and the number of values */
#ifndef LTEA_SEQUENCE_H
#define LTEA_SEQUENCE_H

#include <ltea/common.h>

enum { LTEA_SYNC_LENGTH = 62 };

LTEA_BEGIN_DECLS

/* bits  receives c(i), unpacked */
void ltea_gold_bits(uint32_t c_init, size_t first, size_t count, uint8_t *bits);

/* symbols  receives the reference-signal sequence r(m), of magnitude 1 (6.10) */
void ltea_gold_qpsk(uint32_t c_init, size_t first, size_t count, ltea_cf *symbols);

/* Add c(i) to unpacked bits, or negate LLRs where it is 1, from c(0) on.
 * in, out  `count` values each; they may be the same array */
void ltea_scramble(uint32_t c_init, const uint8_t *in, size_t count, uint8_t *out);
void ltea_descramble(uint32_t c_init, const float *in, size_t count, float *out);

/* bytes  receives the sequence as numbers of 8 bits each, the first bit lowest */
void ltea_gold_bytes(uint32_t c_init, size_t first, size_t count, int *bytes);

/* group     the sequence group u, taken modulo 30
 * second    the base sequence number v, which counts from 6 PRBs on
 * prbs      its length in PRBs, 1 or more
 * sequence  receives 12 values for each */
void ltea_base_sequence(unsigned group, bool second, int prbs, ltea_cf *sequence);

/* The primary and the secondary synchronisation signal.
 * cell_id      0 to 503
 * second_half  true for subframe 5, and false for subframe 0
 * sequence     receives it, lowest subcarrier first */
void ltea_pss(int cell_id, ltea_cf sequence[LTEA_SYNC_LENGTH]);
void ltea_sss(int cell_id, bool second_half, float sequence[LTEA_SYNC_LENGTH]);

LTEA_END_DECLS
#endif
