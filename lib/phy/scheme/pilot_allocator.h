#pragma once

#include <ltea/pilot_allocator.h>

enum { LTEA_MAX_PILOT_USERS = 16 };

/* UEs that are linked by the PRBs which they share. Two that do not meet may hold one pilot. */
typedef struct {
    const ltea_pilot_request *requests;
    int users;
    unsigned meets[LTEA_MAX_PILOT_USERS]; /* the set of UEs with which each shares a PRB */
    int most_users, layers;               /* the most on one PRB */
} ltea_pilot_demand;

/* ltea_pilot_allocate_with for UEs that may overlap in part. */
bool ltea_pilot_allocate_for(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                             const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                             const ltea_pilot_demand *demand, int *indices, ltea_error *error);

/* Whether a row meets the rules and `use`, where all UEs together have so many layers. */
bool ltea_pilot_rules_allow(const ltea_pilot_layout *layout, const ltea_pilot_rules *rules,
                            const ltea_pilot_use *use, const ltea_pilot_row *row, bool multi_user,
                            int layers);
