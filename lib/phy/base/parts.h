/* For the few objects that exchange a part while they run. */
#pragma once

/* Frees the part `old` of `owner`, and makes `part`, which is not NULL, a part in its place.
 * Returns `part`. */
void *ltea_replace_part(void *owner, void *old, void *part);
#define REPLACE_PART(owner, field, part)                                                           \
    ((owner)->field = ltea_replace_part(owner, (owner)->field, part))
