#include <ltea/sequence.h>

#include "base/base.h"

enum { PERIOD = 31 };

void ltea_pss(int cell_id, ltea_cf sequence[LTEA_SYNC_LENGTH])
{
    static const int ROOTS[] = {25, 29, 34};
    for (int i = 0; i < LTEA_SYNC_LENGTH; i++) {
        const int n = i + (i >= PERIOD);
        sequence[i] = phasor(-(ROOTS[cell_id % 3] * n * (n + 1) % 126) / 126.0);
    }
}

/* Bit n is x(n) of the m-sequence whose x(i + 5) is the sum of the x(i + t) in `taps`. */
static uint32_t m_sequence(unsigned taps)
{
    uint32_t x = 1U << 4;
    for (int i = 0; i + 5 < PERIOD; i++)
        x |= (uint32_t)(count_bits(x >> i & taps) & 1) << (i + 5);
    return x;
}

static unsigned bit_at(uint32_t sequence, int n)
{
    return sequence >> n % PERIOD & 1;
}

void ltea_sss(int cell_id, bool second_half, float sequence[LTEA_SYNC_LENGTH])
{
    const uint32_t s = m_sequence(0x05);
    const uint32_t c = m_sequence(0x09);
    const uint32_t z = m_sequence(0x17);
    const int group = cell_id / 3;
    const int q = (group + group / 30 * (group / 30 + 1) / 2) / 30;
    const int m = group + q * (q + 1) / 2;
    const int shifts[] = {m % PERIOD, (m % PERIOD + m / PERIOD + 1) % PERIOD};
    const int even = shifts[second_half];
    const int odd = shifts[!second_half];
    for (int n = 0; n < PERIOD; n++) {
        sequence[2 * n] = bit_at(s, n + even) ^ bit_at(c, n + cell_id % 3) ? -1 : 1;
        sequence[2 * n + 1] =
            bit_at(s, n + odd) ^ bit_at(c, n + cell_id % 3 + 3) ^ bit_at(z, n + even % 8) ? -1 : 1;
    }
}
