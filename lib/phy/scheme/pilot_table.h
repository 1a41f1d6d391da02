/* What joint and explicit signalling share. */
#pragma once

#include <ltea/pilot_allocator.h>

bool ltea_pilot_row_check(const ltea_pilot_row *row, ltea_error *error);

/* Whether they have the same pilots, pilot use and scrambling identity. */
bool ltea_pilot_rows_alike(const ltea_pilot_row *a, const ltea_pilot_row *b);

/* Whether they put the same OCCs on the same REs. */
bool ltea_pilot_layouts_alike(const ltea_pilot_layout *a, const ltea_pilot_layout *b);

/* The pilots that a co-scheduled UE may hold under the other scrambling identity. */
unsigned ltea_pilots_on_other_scid(const ltea_pilot_table *table, const ltea_pilot_row *row);

bool ltea_explicit_check(const ltea_pilot_layout *layout, const ltea_pilot_fields *fields,
                         ltea_error *error);
bool ltea_explicit_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                          unsigned *co_scheduled, ltea_error *error);

/* Returns -1 if the fields cannot say it. */
int ltea_explicit_encode(const ltea_pilot_table *table, const ltea_pilot_row *row);

/* Whether each index means the same in both, given one layout. */
bool ltea_pilot_tables_alike(const ltea_pilot_table *a, const ltea_pilot_table *b);
