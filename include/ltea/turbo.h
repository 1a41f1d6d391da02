/* The turbo code of TS 36.212 5.1.3.2. A coded block is the streams d0, d1 and d2, one after the
 * other, of k + 4 bits each.
 *
 * k      the block size, one of table 5.1.3-3, 40 to 6144
 * bytes  the k information bits, packed with the highest bit first */
#ifndef LTEA_TURBO_H
#define LTEA_TURBO_H

#include <ltea/crc.h>

enum { LTEA_TURBO_MAX_K = 6144, LTEA_TURBO_MAX_ITERATIONS = 64 };

typedef struct ltea_turbo_decoder ltea_turbo_decoder;

typedef struct {
    bool crc_ok;         /* false with LTEA_CRC_NONE */
    int half_iterations; /* passes of a constituent decoder */
} ltea_turbo_result;

LTEA_BEGIN_DECLS

/* The smallest block size that holds so many `bits`, or 0 if none does. */
int ltea_turbo_size(int bits);

/* Fails, and names the nearest sizes, unless k is in the table. */
bool ltea_turbo_check_size(int k, ltea_error *error);

/* coded  receives 3 (k + 4) unpacked bits */
bool ltea_turbo_encode(const uint8_t *bytes, int k, uint8_t *coded, ltea_error *error);

/* Scaled max-log-MAP in 16 bits, on up to 16 windows of the block at once.
 * max_iterations  1 to LTEA_TURBO_MAX_ITERATIONS */
ltea_turbo_decoder *ltea_turbo_decoder_create(int max_iterations, ltea_error *error);
void ltea_turbo_decoder_destroy(ltea_turbo_decoder *decoder);

/* A bit about which nothing is known comes out as 1, so that silence does not pass for the all-zero
 * block.
 * llr     3 (k + 4) values. They are resolved to 1/16 and clipped at 32, and NaN counts as 0.
 * crc     decoding stops as soon as the block passes it; LTEA_CRC_NONE runs every iteration
 * result  receives how it ended */
bool ltea_turbo_decode(ltea_turbo_decoder *decoder, const float *llr, int k, ltea_crc_kind crc,
                       uint8_t *bytes, ltea_turbo_result *result, ltea_error *error);

LTEA_END_DECLS
#endif
