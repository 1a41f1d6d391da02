#include "fec/subblock.h"

#include "base/base.h"

void ltea_subblock_order(int count, int *order)
{
    const int padding = ceil_div(count, COLUMNS) * COLUMNS - count;
    for (int column = 0; column < COLUMNS; column++) {
        for (int i = COLUMN_ORDER[column ^ COLUMNS / 2] - padding; i < count; i += COLUMNS) {
            if (i >= 0)
                *order++ = i;
        }
    }
}
