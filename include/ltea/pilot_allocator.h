/* The base station's side of pilot signalling. */
#ifndef LTEA_PILOT_ALLOCATOR_H
#define LTEA_PILOT_ALLOCATOR_H

#include <ltea/pilot_scheme.h>

typedef struct {
    int layers;
    int codewords;
    bool multi_user;
} ltea_pilot_request;

/* What else an allocation must meet. Zeros ask for nothing. */
typedef struct {
    bool non_orthogonal;
    bool same_overhead;     /* in SU and MU alike, the fewest groups that hold all the layers */
    int su_group, mu_group; /* LTEA_GROUP_A or LTEA_GROUP_B must be in use in that mode */
    bool keep_use; /* a retransmission has the groups and the cover length of its first try */
} ltea_pilot_rules;

/* The cell's pilot use on some PRBs. */
typedef struct {
    LTEA_RENAMED(int, cdm_groups);
    LTEA_RENAMED(int, occ_length);
} ltea_pilot_use;

LTEA_BEGIN_DECLS

/* Gives each of `users` UEs that share resource blocks a table index, so that all agree on the
 * cell's pilot use and no pilot is held twice, or says why that cannot be done. The lowest
 * indices win. With `non_orthogonal`, UEs may share a pilot under different scrambling
 * identities if nothing else fits. */
bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error);

/* The same under rules, and with this `use` unless it is NULL. */
bool ltea_pilot_allocate_with(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                              const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                              const ltea_pilot_request *requests, int users, int *indices,
                              ltea_error *error);

/* Whether two UEs on these rows may share resource blocks. */
bool ltea_pilot_rows_compatible(const ltea_pilot_row *a, const ltea_pilot_row *b,
                                bool non_orthogonal);

LTEA_END_DECLS
#endif
