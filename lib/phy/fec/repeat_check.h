/* Whether a transmission that cannot be decoded alone, such as redundancy version 2 at a high code
 * rate, is one of a transport block that is already known. */
#pragma once

#include <ltea/sch.h>

typedef struct ltea_repeat_check ltea_repeat_check;

/* For transmissions of up to `most_coded_bits`. Free it with ltea_free. */
ltea_repeat_check *ltea_repeat_check_create(int most_coded_bits, ltea_error *error);

/* `buffer` holds that transmission alone, which had `format`. */
bool ltea_is_repeat(ltea_repeat_check *check, const ltea_soft_buffer *buffer,
                    const ltea_sch_format *format, const uint8_t *payload);
