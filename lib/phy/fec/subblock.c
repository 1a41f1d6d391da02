#include "fec/subblock.h"

#include "base/base.h"

enum { COLUMNS = 32 };

/* Table 5.1.4-2. */
static const int COLUMN_ORDER[COLUMNS] = {1,  17, 9,  25, 5,  21, 13, 29, 3,  19, 11,
                                          27, 7,  23, 15, 31, 0,  16, 8,  24, 4,  20,
                                          12, 28, 2,  18, 10, 26, 6,  22, 14, 30};

void ltea_subblock_order(int count, int *order)
{
    const int padding = ceil_div(count, COLUMNS) * COLUMNS - count;
    for (int column = 0; column < COLUMNS; column++) {
        for (int i = COLUMN_ORDER[column] - padding; i < count; i += COLUMNS) {
            if (i >= 0)
                *order++ = i;
        }
    }
}
