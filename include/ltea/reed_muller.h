/* The (20, A) and (32, O) block codes of TS 36.212 5.2.3.3 and 5.2.2.6.4. */
#ifndef LTEA_REED_MULLER_H
#define LTEA_REED_MULLER_H

#include <ltea/common.h>

enum { LTEA_MAX_CQI_BITS = 13, LTEA_REED_MULLER_32_BITS = 11 };

LTEA_BEGIN_DECLS

/* a(0) is the highest of the `count` lowest bits of `message`; b(i) is bit i of the result. */
uint32_t ltea_reed_muller_20(unsigned message, int count);

/* Up to 11 unpacked bits, with the codeword repeated to `coded_count`. */
void ltea_reed_muller_32_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded);
/* Maximum likelihood. Returns the codeword's correlation with the soft bits. */
float ltea_reed_muller_32_decode(const float *llr, int coded_count, int count, uint8_t *bits);

LTEA_END_DECLS
#endif
