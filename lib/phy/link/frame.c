#include "link/frame.h"

#include <ltea/grant.h>

ltea_frame ltea_frame_of(const ltea_cell *cell)
{
    enum { FDD_DELAY = 4 }; /* TS 36.213 8.0 and 10.1.2 */
    return (ltea_frame){cell && cell->harq_delay ? cell->harq_delay : FDD_DELAY};
}

unsigned ltea_frame_subframe(ltea_frame frame, int64_t tti)
{
    (void)frame; /* a relaxed timing moves no signal */
    return LTEA_SUBFRAME_DOWNLINK | LTEA_SUBFRAME_UPLINK | LTEA_SUBFRAME_SYNC * (tti % 5 == 0) |
           LTEA_SUBFRAME_PBCH * (tti % 10 == 0) | LTEA_SUBFRAME_SIB1 * (tti % 20 == 5);
}

int64_t ltea_frame_ack_tti(ltea_frame frame, int64_t tti)
{
    return tti + frame.delay;
}

int64_t ltea_frame_acked_tti(ltea_frame frame, int64_t tti)
{
    return tti - frame.delay;
}

int64_t ltea_frame_grant_tti(ltea_frame frame, int64_t tti)
{
    return tti + frame.delay;
}

int ltea_frame_round_trip(ltea_frame frame)
{
    return (int)ltea_frame_grant_tti(frame, ltea_frame_ack_tti(frame, 0));
}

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
