#include <ltea/qam.h>

#include "base/base.h"
#include "simd/kernels.h"

bool ltea_qam_check(int q_m, ltea_error *error)
{
    if (q_m == 2 || q_m == 4 || q_m == 6 || q_m == 8)
        return true;
    return ltea_fail(error, "q_m is %d; it must be 2, 4, 6 or 8", q_m);
}

static inline void map_axes(const int levels, const uint8_t *bits, size_t symbols, float *out)
{
    float amplitudes[16];
    for (int index = 0; index < 1 << levels; index++) {
        int amplitude = 0;
        for (int i = 0; i < levels; i++)
            amplitude = ((1 << i) - amplitude) * (index >> i & 1 ? -1 : 1);
        amplitudes[index] = (float)(amplitude / sqrt(2.0 * ((1 << 2 * levels) - 1) / 3));
    }
    for (size_t i = 0; i < symbols; i++, bits += 2 * levels) {
        unsigned both = 0; /* the index of I in the low byte, and of Q in the next */
        for (int level = 0; level < levels; level++)
            both = 2 * both + ((bits[2 * level] | bits[2 * level + 1] << 8) & 0x0101);
        out[2 * i] = amplitudes[both & 15];
        out[2 * i + 1] = amplitudes[both >> 8];
    }
}

bool ltea_qam_map(int q_m, const uint8_t *bits, size_t symbols, ltea_cf *out, ltea_error *error)
{
    if (!ltea_qam_check(q_m, error))
        return false;
    if (q_m == 2)
        map_axes(1, bits, symbols, (float *)out);
    else if (q_m == 4)
        map_axes(2, bits, symbols, (float *)out);
    else if (q_m == 6)
        map_axes(3, bits, symbols, (float *)out);
    else
        map_axes(4, bits, symbols, (float *)out);
    return true;
}

bool ltea_qam_demap(int q_m, const ltea_cf *in, const float *sinr, size_t symbols, float *soft,
                    ltea_error *error)
{
    if (!ltea_qam_check(q_m, error))
        return false;
    ltea_kernels()->demap(q_m, in, sinr, symbols, soft);
    return true;
}
