/* The pseudo-random sequence of TS 36.211 7.2 and the base sequences of 5.5.1.
 *
 * Throughout the library bits are unpacked, one in each byte, and a soft bit is
 * log(P(1) / P(0)): positive means 1, as elsewhere in GNU Radio. */
#ifndef LTEA_SEQUENCE_H
#define LTEA_SEQUENCE_H

#include <ltea/common.h>

enum { LTEA_SYNC_LENGTH = 62 };

LTEA_BEGIN_DECLS

/* c(first) to c(first + count - 1). */
void ltea_gold_bits(uint32_t c_init, size_t first, size_t count, uint8_t *bits);

/* The reference-signal symbols r(first) to r(first + count - 1), of magnitude 1 (6.10). */
void ltea_gold_qpsk(uint32_t c_init, size_t first, size_t count, ltea_cf *symbols);

/* Adds c(i) to each bit, or flips the soft bits where it is 1. `out` may be `in`. */
void ltea_scramble(uint32_t c_init, const uint8_t *in, size_t count, uint8_t *out);
void ltea_descramble(uint32_t c_init, const float *in, size_t count, float *out);

/* The sequence read as numbers of 8 bits each, the first bit lowest, from number `first` on. */
void ltea_gold_bytes(uint32_t c_init, size_t first, size_t count, int *bytes);

/* The base sequence of `group`, taken modulo 30, on `prbs` resource blocks. From 6 on, a group has
 * a second one. */
void ltea_base_sequence(unsigned group, bool second, int prbs, ltea_cf *sequence);

void ltea_pss(int cell_id, ltea_cf sequence[LTEA_SYNC_LENGTH]);
void ltea_sss(int cell_id, bool second_half, float sequence[LTEA_SYNC_LENGTH]);

LTEA_END_DECLS
#endif
