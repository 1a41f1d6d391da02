#include "fec/turbo_encoder.h"

#include "fec/qpp.h"
#include "simd/kernels.h"

/* The registers of a constituent encoder, TS 36.212 figure 5.1.3-2, the newest first. */
typedef struct {
    unsigned a, b, c;
} registers;

static inline uint16_t shift_in(registers *r, unsigned bits)
{
    const unsigned fed = bits ^ r->c ^ r->b;
    const unsigned parity = fed ^ r->a ^ r->c;
    *r = (registers){fed, r->a, r->b};
    return (uint16_t)parity;
}

void ltea_turbo_encode_slices(const int16_t *interleaver, int k, uint16_t *coded)
{
    uint16_t *first = coded + k + TURBO_TAIL;
    uint16_t *second = first + k + TURBO_TAIL;
    registers r[2] = {0};
    _Pragma("GCC unroll 4") for (int i = 0; i < k; i++)
    {
        first[i] = shift_in(&r[0], coded[i]);
        second[i] = shift_in(&r[1], coded[interleaver[i]]);
    }
    for (int which = 0; which < 2; which++) {
        registers last = which ? r[1] : r[0];
        for (int i = 6 * which; i < 6 * which + 6; i += 2) {
            const uint16_t flush = (uint16_t)(last.b ^ last.c);
            coded[ltea_turbo_tail_position(k, i)] = flush;
            coded[ltea_turbo_tail_position(k, i + 1)] = shift_in(&last, flush);
        }
    }
}

bool ltea_turbo_encode(const uint8_t *bytes, int k, uint8_t *coded, ltea_error *error)
{
    if (!ltea_turbo_check_size(k, error))
        return false;
    int16_t interleaver[LTEA_TURBO_MAX_K];
    uint16_t slices[TURBO_MAX_CODED] = {0};
    ltea_qpp_permutation(k, interleaver);
    for (int i = 0; i < k; i++)
        slices[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    ltea_turbo_encode_slices(interleaver, k, slices);
    ltea_kernels()->take_lane(slices, 0, 3 * (k + TURBO_TAIL), coded);
    return true;
}
