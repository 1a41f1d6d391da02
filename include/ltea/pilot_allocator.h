/* The base station's side of DM-RS signalling.
 *
 * table           the indices to choose from
 * requests        what each UE needs
 * users           the number of UEs, which all share PRBs, 1 to 4
 * non_orthogonal  whether UEs may share a DM-RS port under different n_SCID, if nothing else fits
 * indices         receives each UE's index in the table */
#ifndef LTEA_PILOT_ALLOCATOR_H
#define LTEA_PILOT_ALLOCATOR_H

#include <ltea/pilot_scheme.h>

typedef struct {
    int layers;      /* DM-RS ports: 1 to 8, or 1 or 2 with multi_user */
    int codewords;   /* 1 or 2 */
    bool multi_user; /* it needs an index that allows co-scheduled UEs */
} ltea_pilot_request;

/* What else an allocation must meet. Zeros ask for nothing. */
typedef struct {
    bool non_orthogonal;    /* as above */
    bool same_overhead;     /* in SU and MU alike, the fewest CDM groups that hold all the layers */
    int su_group, mu_group; /* LTEA_GROUP_A or LTEA_GROUP_B must be in use in that mode */
    bool keep_use; /* a retransmission has the CDM groups and the OCC length of its first try */
    /* With non_orthogonal: UEs share a DM-RS port wherever the table has it on both n_SCID, and
     * not only if nothing else fits. */
    bool prefer_scid;
} ltea_pilot_rules;

/* What all UEs on some PRBs must agree on. */
typedef struct {
    LTEA_RENAMED(int, cdm_groups); /* the set that is withheld from data */
    LTEA_RENAMED(int, occ_length); /* 2 or 4 */
} ltea_pilot_use;

LTEA_BEGIN_DECLS

/* Gives each UE an index, so that all agree on the CDM groups and the OCC length and no DM-RS port
 * is held twice, or says why that cannot be done. The lowest indices win. */
bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error);

/* The same under further conditions.
 * layout  the cell's
 * rules   what else the allocation must meet
 * use     the CDM groups and the OCC length that it must have, or NULL for any */
bool ltea_pilot_allocate_with(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                              const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                              const ltea_pilot_request *requests, int users, int *indices,
                              ltea_error *error);

/* Whether two UEs on the rows `a` and `b` may share PRBs. */
bool ltea_pilot_rows_compatible(const ltea_pilot_row *a, const ltea_pilot_row *b,
                                bool non_orthogonal);

LTEA_END_DECLS
#endif
