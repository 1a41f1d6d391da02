#pragma once

#include <ltea/pilot_scheme.h>

bool ltea_check_occ_length(int occ_length, ltea_error *error);

/* |c|^2, which is 0 for a pilot that does not exist. */
float ltea_occ_energy(const ltea_pilot_layout *layout, int pilot);

/* Whether a pilot takes its REs in the layout's symbol `i`, on any of its subcarriers. */
static inline bool ltea_occ_occupies(const ltea_pilot_layout *layout, int pilot, int i)
{
    return layout->cover[pilot][i] != 0 ||
           (layout->alternate && layout->cover[pilot][LTEA_PILOT_SYMBOLS - 1 - i] != 0);
}

/* The pilots that exist in a set of CDM groups, and the CDM groups of a set of pilots. */
unsigned ltea_pilots_in(const ltea_pilot_layout *layout, int groups);
int ltea_groups_of(const ltea_pilot_layout *layout, unsigned pilots);

/* Adds to `pilots`, from the lowest up, each one of `groups` that despreading over `occ_length`
 * symbols keeps apart from those there. */
unsigned ltea_pilots_completed(const ltea_pilot_layout *layout, unsigned pilots, int groups,
                               int occ_length);

/* 2 if all of `pilots` are among the first of their CDM groups that a slot keeps apart, as LTE's
 * ports 7 to 10 are, and otherwise 4. */
int ltea_usual_occ_length(const ltea_pilot_layout *layout, unsigned pilots);

/* Fails unless these pilots exist, lie in `groups`, and are separable from each other. */
bool ltea_pilots_check(const ltea_pilot_layout *layout, unsigned pilots, int groups, int occ_length,
                       ltea_error *error);
