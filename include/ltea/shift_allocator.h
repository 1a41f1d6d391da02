/* Plans the DM-RS cyclic shifts of UEs that share uplink PRBs, in one cell or in the cells of a
 * CoMP set with joint reception. With M holders of N DM-RS each, the increment is
 *
 *     users first:   min(floor(12 / (M N)), cs_min)
 *     layers first:  min(floor(12 / N), cs_min) */
#ifndef LTEA_SHIFT_ALLOCATOR_H
#define LTEA_SHIFT_ALLOCATOR_H

#include <ltea/uplink_grant.h>

typedef enum {
    LTEA_INCREMENT_PER_AREA, /* the holders are the UEs, and N is the most that any has */
    LTEA_INCREMENT_PER_UE,   /* each UE by its own N */
    LTEA_INCREMENT_PER_CELL, /* the holders are the serving cells, with all their UEs' pilots */
} ltea_increment_scope;

typedef struct {
    ltea_shift_mode mode;       /* LTEA_SHIFTS_LTE picks the DCI fields that lie farthest apart */
    bool layers_first;          /* keep a UE's own layers apart before the UEs */
    int cs_min;                 /* the separation that suffices, in cyclic shifts, 1 to 11 */
    ltea_increment_scope scope; /* who the holders are */
    bool comb; /* the holders take turns on the two combs, each of which has all shifts */
    /* Plan only the eight first shifts that a DCI can hold, as far apart as they allow. Each grant
     * then has its own in cs_field, and LTEA_AUTO in first_shift. */
    bool dci;
    int delta; /* an increment of 1 to 11 in place of the rule's, or 0 */
} ltea_shift_config;

LTEA_BEGIN_DECLS

/* n_DMRS(1) of a cell that broadcasts this `cyclic_shift`, 0 to 7 (TS 36.211 table 5.5.2.1.1-2), or
 * -1. A grant's serving_shift is the difference of two. */
int ltea_uplink_n1(int cyclic_shift, ltea_error *error);

/* Gives the UEs their DM-RS, or says why it cannot. A UE that hops between the slots is given a
 * shift for each DM-RS, whatever the mode, since an OCC needs the same channel in both.
 * config  the rule to follow
 * grants  they receive shift_mode, cs_field, occ, first_shift, delta and comb. The plan
 *         allows for the serving_shift of each.
 * count   their number, 1 to LTEA_MAX_GRANTS */
bool ltea_shifts_allocate(const ltea_cell *cell, const ltea_shift_config *config,
                          ltea_uplink_grant *grants, int count, ltea_error *error);

/* Fails unless `count` `plans` are for one subframe and bandwidth, and all their DM-RS can be told
 * apart. */
bool ltea_shifts_check(const ltea_pusch_plan *plans, int count, ltea_error *error);

LTEA_END_DECLS
#endif
