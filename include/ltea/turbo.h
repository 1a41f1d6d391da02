/* The turbo code of TS 36.212 5.1.3.2. A coded block is the streams d0, d1 and d2, one after the
 * other, of k + 4 bits each. Information bits are packed, highest bit first. */
#ifndef LTEA_TURBO_H
#define LTEA_TURBO_H

#include <ltea/crc.h>

enum { LTEA_TURBO_MAX_K = 6144, LTEA_TURBO_MAX_ITERATIONS = 64 };

typedef struct ltea_turbo_decoder ltea_turbo_decoder;

typedef struct {
    bool crc_ok;
    int half_iterations;
} ltea_turbo_result;

LTEA_BEGIN_DECLS

/* The smallest block size of table 5.1.3-3 that holds `bits`, or 0 if none does. */
int ltea_turbo_size(int bits);
bool ltea_turbo_check_size(int k, ltea_error *error);

bool ltea_turbo_encode(const uint8_t *bytes, int k, uint8_t *coded, ltea_error *error);

/* Scaled max-log-MAP in 16 bits, on up to 16 windows of the block at once. */
ltea_turbo_decoder *ltea_turbo_decoder_create(int max_iterations, ltea_error *error);
void ltea_turbo_decoder_destroy(ltea_turbo_decoder *decoder);

/* Stops as soon as the block passes `crc`; LTEA_CRC_NONE runs every iteration. Soft bits are
 * resolved to 1/16 and clipped at 32, and NaN counts as 0. A bit about which nothing is known
 * comes out as 1, so that silence does not pass for the all-zero block. */
bool ltea_turbo_decode(ltea_turbo_decoder *decoder, const float *llr, int k, ltea_crc_kind crc,
                       uint8_t *bytes, ltea_turbo_result *result, ltea_error *error);

LTEA_END_DECLS
#endif
