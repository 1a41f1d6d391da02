/* Plans the cyclic shifts of UEs that share uplink resource blocks, in one cell or in an area of
 * cooperating cells. With M holders of N pilots each, the increment is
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
    ltea_shift_mode mode; /* LTEA_SHIFTS_LTE picks the DCI fields that lie farthest apart */
    bool layers_first;
    int cs_min; /* the separation that suffices, 1 to 11 */
    ltea_increment_scope scope;
    bool comb; /* the holders take turns on the two combs, each of which has all shifts */
} ltea_shift_config;

LTEA_BEGIN_DECLS

/* Sets the pilot fields of the grants, or says why it cannot. A UE that hops between the slots is
 * given a shift for each pilot, whatever the mode. */
bool ltea_shifts_allocate(const ltea_cell *cell, const ltea_shift_config *config,
                          ltea_uplink_grant *grants, int count, ltea_error *error);

/* Fails if two pilots of the plans, which are for one subframe, cannot be told apart. */
bool ltea_shifts_check(const ltea_pusch_plan *plans, int count, ltea_error *error);

LTEA_END_DECLS
#endif
