/* The DCI's cyclic shift field, for UEs whose increment higher layers have already set. */
#pragma once

#include <ltea/shift_allocator.h>

enum { LTEA_SHIFT_FIELDS = 8 };

/* The field whose n_DMRS(2) is `first_shift`, or -1. */
int ltea_shift_field_of(int first_shift);

/* The rule's delta for `count` holders of so many `shifts` each. It is 0 if they do not fit. */
int ltea_shift_increment(const ltea_shift_config *config, int count, int shifts);

/* The cyclic shifts that so many `pilots` take in a `mode`. */
static inline int ltea_shifts_spent(int mode, int pilots)
{
    return mode == LTEA_SHIFTS_OCC_FIRST ? (pilots + 1) / 2 : pilots;
}
