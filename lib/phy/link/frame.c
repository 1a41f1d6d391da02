#include "link/frame.h"

#include <ltea/grant.h>

int64_t ltea_frame_rar_tti(ltea_frame frame, int64_t tti)
{
    return ltea_frame_grant_tti(frame, tti) - 1;
}

int64_t ltea_frame_msg3_tti(ltea_frame frame, int64_t tti)
{
    return ltea_frame_grant_tti(frame, tti) + 2;
}

int ltea_frame_banks(ltea_frame frame)
{
    int banks = 1;
    while (banks * LTEA_HARQ_PROCESSES < ltea_frame_round_trip(frame) ||
           LTEA_TTI_PERIOD % banks != 0)
        banks++;
    return banks;
}

int ltea_frame_bank(ltea_frame frame, int64_t tti)
{
    const int banks = ltea_frame_banks(frame);
    return (int)((tti % banks + banks) % banks);
}
