#include <ltea/reed_muller.h>

uint32_t ltea_reed_muller_20(unsigned message, int count)
{
    /* The columns of table 5.2.3.3-1, row 0 lowest. */
    static const uint32_t BASIS[LTEA_MAX_CQI_BITS] = {0xFFFFF, 0x5A933, 0x10E5A, 0x6339C, 0x7C3E0,
                                                      0xFFC00, 0xD8E64, 0x4F5B0, 0x218EC, 0x1B746,
                                                      0x0FFFF, 0x33FFF, 0x3FFFC};
    uint32_t word = 0;
    for (int n = 0; n < count && count <= LTEA_MAX_CQI_BITS; n++) {
        if (message >> (count - 1 - n) & 1)
            word ^= BASIS[n];
    }
    return word;
}
