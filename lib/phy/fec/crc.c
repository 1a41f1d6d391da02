#include <ltea/crc.h>

#include <pthread.h>

static const struct {
    uint32_t polynomial;
    int bits;
} GENERATORS[LTEA_CRC_NONE] = {{0x864CFB, 24}, {0x800063, 24}, {0x1021, 16}, {0x9B, 8}};

enum { STRIDE = 16 }; /* bytes at a step */

/* tables[kind][n][b] is the register, kept in the high bits, after byte b and n zero bytes. */
static uint32_t tables[LTEA_CRC_NONE][STRIDE][256];

static void make_tables(void)
{
    for (int kind = 0; kind < LTEA_CRC_NONE; kind++) {
        const uint32_t polynomial = GENERATORS[kind].polynomial << (32 - GENERATORS[kind].bits);
        for (uint32_t byte = 0; byte < 256; byte++) {
            uint32_t crc = byte << 24;
            for (int bit = 0; bit < 8 * STRIDE; bit++) {
                crc = crc << 1 ^ (crc >> 31 ? polynomial : 0);
                tables[kind][bit / 8][byte] = crc;
            }
        }
    }
}

uint32_t ltea_crc(ltea_crc_kind kind, const uint8_t *bytes, size_t count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if ((unsigned)kind >= LTEA_CRC_NONE)
        return 0;
    pthread_once(&once, make_tables);
    uint32_t(*const table)[256] = tables[kind];
    uint32_t crc = 0;
    for (; count >= STRIDE; count -= STRIDE, bytes += STRIDE) {
        uint32_t later = 0;
        _Pragma("GCC unroll 12") for (int i = 4; i < STRIDE; i++) later ^=
            table[STRIDE - 1 - i][bytes[i]];
        crc = (table[15][crc >> 24 ^ bytes[0]] ^ table[14][(crc >> 16 & 255) ^ bytes[1]]) ^
              (table[13][(crc >> 8 & 255) ^ bytes[2]] ^ table[12][(crc & 255) ^ bytes[3]]) ^ later;
    }
    for (size_t i = 0; i < count; i++)
        crc = crc << 8 ^ table[0][crc >> 24 ^ bytes[i]];
    return crc >> (32 - GENERATORS[kind].bits);
}

uint32_t ltea_crc_bits(ltea_crc_kind kind, const uint8_t *bits, size_t count)
{
    if ((unsigned)kind >= LTEA_CRC_NONE)
        return 0;
    const int length = GENERATORS[kind].bits;
    uint32_t crc = 0;
    for (size_t i = 0; i < count; i++)
        crc = crc << 1 ^ ((crc >> (length - 1) ^ bits[i]) & 1 ? GENERATORS[kind].polynomial : 0);
    return crc & ((1U << length) - 1);
}
