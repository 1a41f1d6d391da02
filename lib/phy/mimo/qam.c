#include <ltea/qam.h>

#include "base/base.h"
#include "simd/kernels.h"

#include <endian.h>

bool ltea_qam_check(int q_m, ltea_error *error)
{
    if (q_m == 2 || q_m == 4 || q_m == 6 || q_m == 8)
        return true;
    return ltea_fail(error, "q_m is %d; it must be 2, 4, 6 or 8", q_m);
}

/* One product gathers the lowest bits of eight bytes into the index of a table. Returns the number
 * of symbols done, which leaves out those whose eight bytes would pass the end. */
static inline size_t map_by_table(const int levels, const float *amplitudes, const uint8_t *bits,
                                  size_t symbols, ltea_cf *out)
{
    ltea_cf points[256];
    for (int index = 0; index < 1 << 2 * levels; index++) {
        int axes[2] = {0};
        for (int bit = 0; bit < 2 * levels; bit++)
            axes[bit % 2] = 2 * axes[bit % 2] + (index >> bit & 1);
        points[index] = CMPLXF(amplitudes[axes[0]], amplitudes[axes[1]]);
    }
    const uint64_t used = 0x0101010101010101U >> (64 - 16 * levels);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < symbols - 3; i++)
    {
        uint64_t eight;
        memcpy(&eight, bits + 2 * levels * i, sizeof eight);
        memcpy(out + i, points + ((le64toh(eight) & used) * 0x0102040810204080U >> 56),
               sizeof *out);
    }
    return symbols - 3;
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
    size_t i = 0;
    if (symbols >= 4U << 2 * levels)
        i = map_by_table(levels, amplitudes, bits, symbols, (ltea_cf *)out);
    for (bits += 2 * levels * i; i < symbols; i++, bits += 2 * levels) {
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

bool ltea_qam_demap(int q_m, const ltea_cf *in, const float *sinr, size_t symbols, float *llr,
                    ltea_error *error)
{
    if (!ltea_qam_check(q_m, error))
        return false;
    ltea_kernels()->demap(q_m, in, sinr, NULL, symbols, llr);
    return true;
}
