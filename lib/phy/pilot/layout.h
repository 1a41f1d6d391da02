#ifndef LTEA_LAYOUT_H
#define LTEA_LAYOUT_H

#include <ltea/pilot_scheme.h>

/* Whether despreading over `cover_length` symbols keeps two pilots apart. */
bool ltea_pilots_orthogonal(const ltea_pilot_layout *layout, int a, int b, int cover_length);

/* Sets bit k of taken[l] where subcarrier k of a PRB belongs to one of `groups`. */
void ltea_pilot_groups_mark(const ltea_pilot_layout *layout, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS]);

#endif
