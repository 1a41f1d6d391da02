/* UEs on the same PRBs: whether the base station can part them, their DM-RS and PHICHs, and the
 * SINR that each would have. */
#pragma once

#include "procedures/ul_scheduler_round.h"

typedef struct {
    int count;
    int placed; /* the first so many have their grants already */
    ltea_ul_ue *ues[LTEA_UL_MOST_SHARERS];
    ltea_uplink_grant grants[LTEA_UL_MOST_SHARERS];
    ltea_ul_link links[LTEA_UL_MOST_SHARERS]; /* as they would be in this group */
} ltea_ul_group;

/* Whether the cell shares PRBs, and knows the channel and the DM-RS of `ue`. */
bool ltea_ul_may_share(const ltea_ul_round *round, const ltea_ul_ue *ue);

/* Makes `group` of the UEs that have the PRBs of `grant`. Returns false unless there are some, and
 * all of them were sized for sharing. */
bool ltea_ul_group_on(const ltea_ul_round *round, const ltea_uplink_grant *grant,
                      ltea_ul_group *group);

bool ltea_ul_group_has(const ltea_ul_group *group, const ltea_ul_ue *ue);

/* Whether the antennas and the detector suffice for the group's layers. A block that has drowned
 * needs half of the antennas to spare. */
bool ltea_ul_group_fits(const ltea_ul_round *round, const ltea_ul_group *group);

/* Adds `ue` with `grant`. Returns false if it is there already, or the group no longer fits. */
bool ltea_ul_group_add(const ltea_ul_round *round, ltea_ul_group *group, ltea_ul_ue *ue,
                       const ltea_uplink_grant *grant);

/* Whether the UEs that are not yet placed have DM-RS and PHICHs of their own. With `new_fields`,
 * the shift allocator first chooses their cyclic shift fields. */
bool ltea_ul_group_plan(const ltea_ul_round *round, ltea_ul_group *group, bool new_fields);

/* Writes the group's links. */
void ltea_ul_group_predict(const ltea_ul_round *round, ltea_ul_group *group);
