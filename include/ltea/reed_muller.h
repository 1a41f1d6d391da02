/* The (20, A) and (32, O) block codes of TS 36.212 5.2.3.3 and 5.2.2.6.4. */
#ifndef LTEA_REED_MULLER_H
#define LTEA_REED_MULLER_H

#include <ltea/common.h>

enum { LTEA_MAX_CQI_BITS = 13, LTEA_REED_MULLER_32_BITS = 11 };

LTEA_BEGIN_DECLS

/* The codeword for PUCCH, with b(i) as bit i.
 * message  a(0) is the highest of its `count` lowest bits
 * count    1 to 13 */
uint32_t ltea_reed_muller_20(unsigned message, int count);

/* The code for PUSCH. Decoding is maximum likelihood, and returns the codeword's correlation with
 * the LLRs.
 * bits, count  the message, 1 to 11 unpacked bits
 * coded_count  the length to which the codeword is cut or repeated
 * coded        receives so many unpacked bits
 * llr          one for each of them */
void ltea_reed_muller_32_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded);
float ltea_reed_muller_32_decode(const float *llr, int coded_count, int count, uint8_t *bits);

LTEA_END_DECLS
#endif
