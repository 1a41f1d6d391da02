/* Transport blocks from LLRs in the turbo decoder's fixed point. */
#pragma once

#include <ltea/sch.h>

/* Demaps and descrambles `count` symbols. */
void ltea_symbols_to_fixed(int q_m, const ltea_cf *symbols, const float *sinr, int count,
                           uint32_t c_init, int16_t *llr);

/* As ltea_sch_decode. */
bool ltea_sch_decode_fixed(ltea_sch_decoder *decoder, const ltea_sch_format *format,
                           const int16_t *llr, ltea_soft_buffer *buffer, uint8_t *payload,
                           ltea_sch_result *result, ltea_error *error);

/* Fails if two codewords were given one soft buffer, which would combine their LLRs. */
bool ltea_check_buffers(ltea_soft_buffer *const *buffers, int codewords, ltea_error *error);
