#include <ltea/reed_muller.h>

#include "base/base.h"
#include "fec/hadamard.h"

/* The columns of tables 5.2.2.6.4-1 and 5.2.3.3-1, row 0 lowest. The (20, A) code has the first 20
 * rows of the (32, O) code, and two more columns. */
static const uint32_t BASIS[LTEA_MAX_CQI_BITS] = {
    0xFFFFFFFF, 0x4BA5A933, 0x7D910E5A, 0x6D26339C, 0x71C7C3E0, 0x7E0FFC00, 0x731D8E64,
    0x6B44F5B0, 0x7DC218EC, 0x4DA1B746, 0x42F0FFFF, 0x33FFF,    0x3FFFC};

uint32_t ltea_reed_muller_20(unsigned message, int count)
{
    uint32_t word = 0;
    for (int n = 0; n < count && count <= LTEA_MAX_CQI_BITS; n++)
        word ^= message >> (count - 1 - n) & 1 ? BASIS[n] : 0;
    return word & 0xFFFFF;
}

void ltea_reed_muller_32_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded)
{
    uint32_t word = 0;
    for (int n = 0; n < min_int(count, LTEA_REED_MULLER_32_BITS); n++)
        word ^= bits[n] & 1 ? BASIS[n] : 0;
    for (int i = 0; i < coded_count; i++)
        coded[i] = word >> i % 32 & 1;
}

float ltea_reed_muller_32_decode(const float *llr, int coded_count, int count, uint8_t *bits)
{
    count = clamp_int(count, 0, LTEA_REED_MULLER_32_BITS);
    float metrics[1 << LTEA_REED_MULLER_32_BITS] = {0};
    float combined[32] = {0};
    for (int i = 0; i < coded_count; i++)
        combined[i % 32] += llr[i];
    for (int i = 0; i < 32; i++) {
        unsigned parity_of = 0;
        for (int n = 0; n < count; n++)
            parity_of |= (BASIS[n] >> i & 1) << n;
        metrics[parity_of] -= combined[i];
    }
    const unsigned best = ltea_hadamard_best(metrics, count);
    for (int n = 0; n < count; n++)
        bits[n] = best >> n & 1;
    return metrics[best];
}
