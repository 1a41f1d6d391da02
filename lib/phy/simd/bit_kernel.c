/* Unpacked bits, and slices: words that hold the same bit of up to 16 code blocks. */
#include "simd/vector.h"

typedef uint8_t vbytes __attribute__((vector_size(VECTOR_BYTES)));

/* The lanes, which must be 0 to 255, of `low` and then of `high`. */
INLINE vbytes narrow(vshort low, vshort high)
{
#if defined(LTEA_PATH_AVX2)
    return (vbytes)_mm256_permute4x64_epi64(_mm256_packus_epi16((__m256i)low, (__m256i)high), 0xD8);
#elif defined(__SSE2__)
    return (vbytes)_mm_packus_epi16((__m128i)low, (__m128i)high);
#else
    vbytes bytes;
    for (int i = 0; i < SHORT_LANES; i++) {
        bytes[i] = (uint8_t)low[i];
        bytes[SHORT_LANES + i] = (uint8_t)high[i];
    }
    return bytes;
#endif
}

void KERNEL(flip_bits)(const uint32_t *flips, const uint8_t *in, int count, uint8_t *out)
{
    int at = 0;
    for (; at + VECTOR_BYTES <= count; at += VECTOR_BYTES) {
        const uint32_t word = flips[at / 32] >> at % 32;
        vbytes bits;
        memcpy(&bits, in + at, sizeof bits);
        bits ^= narrow(mask_of_bits(word) & 1, mask_of_bits(word >> SHORT_LANES) & 1);
        memcpy(out + at, &bits, sizeof bits);
    }
    for (; at < count; at++)
        out[at] = in[at] ^ (flips[at / 32] >> at % 32 & 1);
}

void KERNEL(take_lane)(const uint16_t *slices, int lane, int count, uint8_t *bits)
{
    const int16_t *from = (const int16_t *)slices;
    int at = 0;
    for (; at + VECTOR_BYTES <= count; at += VECTOR_BYTES) {
        const vbytes taken = narrow(load_shorts(from + at) >> lane & 1,
                                    load_shorts(from + at + SHORT_LANES) >> lane & 1);
        memcpy(bits + at, &taken, sizeof taken);
    }
    for (; at < count; at++)
        bits[at] = slices[at] >> lane & 1;
}

/* It works on whole multiples of 16 bits. */
void KERNEL(put_lane)(const uint8_t *bytes, int lane, int count, uint16_t *slices)
{
    const vshort each = {BYTE_BITS};
    const vshort bit = splat_short((int16_t)(1 << lane));
    int16_t *to = (int16_t *)slices;
    for (int at = 0; at < count; at += SHORT_LANES, bytes += SHORT_LANES / 8) {
        const vshort word = splat_short((int16_t)(bytes[0] | bytes[SHORT_LANES / 8 - 1] << 8));
        store_shorts(to + at, load_shorts(to + at) | (((word & each) == each) & bit));
    }
}
