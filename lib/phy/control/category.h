/* What a UE of each category can receive, TS 36.306 table 4.1-1. */
#pragma once

/* The largest transport block whose circular buffer fits the soft buffer of category 1 in a mode of
 * two codewords. It is rate-matched alike for every UE (TS 36.212 5.1.4.1.2). */
enum { LTEA_TBS_IN_ANY_BUFFER = 4968 };

typedef struct {
    int subframe_bits, block_bits; /* of all transport blocks in a subframe, and of one */
    int layers;
} ltea_category_limits;

/* `category` is 1 to 8, or 0 for what suits a UE whose category is not known. As in ltea_ue_config,
 * categories 6 and 7 are taken to have four layers. */
static inline ltea_category_limits ltea_limits_of_category(int category)
{
    static const ltea_category_limits LIMITS[] = {
        {2 * LTEA_TBS_IN_ANY_BUFFER, LTEA_TBS_IN_ANY_BUFFER, 2},
        {10296, 10296, 1},
        {51024, 51024, 2},
        {102048, 75376, 2},
        {150752, 75376, 2},
        {299552, 149776, 4},
        {301504, 149776, 4},
        {301504, 149776, 4},
        {2998560, 299856, 8}};
    return LIMITS[category >= 1 && category <= 8 ? category : 0];
}
