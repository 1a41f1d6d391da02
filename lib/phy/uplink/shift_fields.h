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

/* Whether the last of `count` `plans` may have its field, beside those before it. */
typedef bool ltea_field_test(void *context, const ltea_pusch_plan *plans, int count);

/* Gives the `plans` from number `first` on the fields that keep all `count` farthest apart, among
 * those that `allowed` accepts with `context`. It may be NULL. Each UE tries them from its present
 * first shift upwards. Returns false if their DM-RS cannot be kept apart. */
bool ltea_shifts_choose_fields(ltea_pusch_plan *plans, int first, int count,
                               ltea_field_test *allowed, void *context);
