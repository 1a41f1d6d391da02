#include "base/base.h"
#include "stack/mac/pdu.h"

/* TS 36.321 table 6.1.3.1-1: the upper end of each level, and the lower end of the last. */
static const int LEVELS[64] = {
    0,     10,    12,    14,    17,    19,    22,    26,    31,     36,     42,     49,    57,
    67,    78,    91,    107,   125,   146,   171,   200,   234,    274,    321,    376,   440,
    515,   603,   706,   826,   967,   1132,  1326,  1552,  1817,   2127,   2490,   2915,  3413,
    3995,  4677,  5476,  6411,  7505,  8787,  10287, 12043, 14099,  16507,  19325,  22624, 26487,
    31009, 36304, 42502, 49759, 58255, 68201, 79846, 93479, 109439, 128125, 150000, 150001};

int ltea_bsr_index(int bytes)
{
    int index = 0;
    while (index < LENGTH(LEVELS) - 1 && bytes > LEVELS[index])
        index++;
    return index;
}

int ltea_bsr_bytes(int index)
{
    return LEVELS[clamp_int(index, 0, LENGTH(LEVELS) - 1)];
}
