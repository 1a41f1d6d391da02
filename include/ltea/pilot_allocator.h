/* The base station's side of pilot signalling. */
#ifndef LTEA_PILOT_ALLOCATOR_H
#define LTEA_PILOT_ALLOCATOR_H

#include <ltea/pilot_scheme.h>

typedef struct {
    int layers;
    int codewords;
    bool multi_user;
} ltea_pilot_request;

LTEA_BEGIN_DECLS

/* Gives each of `users` UEs that share resource blocks a table index, so that all agree on the
 * cell's pilot use and no pilot is held twice, or says why that cannot be done. The lowest
 * indices win. With `non_orthogonal`, UEs may share a pilot under different scrambling
 * identities if nothing else fits. */
bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error);

/* Whether two UEs on these rows may share resource blocks. */
bool ltea_pilot_rows_compatible(const ltea_pilot_row *a, const ltea_pilot_row *b,
                                bool non_orthogonal);

LTEA_END_DECLS
#endif
