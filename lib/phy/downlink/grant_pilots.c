/* Pilot allocation for all the grants of a subframe. */
#include <ltea/grant.h>

#include "base/base.h"

bool ltea_grants_overlap(const ltea_grant *a, const ltea_grant *b)
{
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (a->prbs[prb] && b->prbs[prb])
            return true;
    }
    return false;
}

/* The grants that overlap grant `first`, directly or through others. */
static unsigned set_around(const ltea_grant *grants, int count, int first)
{
    unsigned set = 1U << first;
    for (unsigned before = 0; before != set;) {
        before = set;
        for (int i = 0; i < count * count; i++) {
            if (set >> (i / count) & 1 &&
                ltea_grants_overlap(&grants[i / count], &grants[i % count]))
                set |= 1U << (i % count);
        }
    }
    return set;
}

static bool check_given(const ltea_cell *cell, ltea_grant *const *members, int users,
                        bool non_orthogonal, ltea_error *error)
{
    const ltea_pilot_row *rows = cell->pilot_table.rows;
    for (int a = 0; a < users; a++) {
        for (int b = 0; b < a; b++) {
            if (ltea_grants_overlap(members[a], members[b]) &&
                !ltea_pilot_rows_compatible(&rows[members[a]->pilot_index],
                                            &rows[members[b]->pilot_index], non_orthogonal))
                return ltea_fail(error,
                                 "RNTIs %d and %d share PRBs, and pilot_index %d and %d of table "
                                 "'%.31s' collide",
                                 members[b]->rnti, members[a]->rnti, members[b]->pilot_index,
                                 members[a]->pilot_index, cell->pilot_table.name);
        }
    }
    return true;
}

static bool allocate_together(const ltea_cell *cell, ltea_grant *const *members, int users,
                              bool non_orthogonal, ltea_error *error)
{
    ltea_pilot_request requests[LTEA_MAX_GRANTS];
    int given = 0;
    int layers = 0;
    for (int i = 0; i < users; i++) {
        members[i]->multi_user |= users > 1;
        requests[i] = ltea_grant_pilot_request(members[i]);
        given += members[i]->pilot_index != LTEA_AUTO;
        layers += requests[i].layers;
    }
    for (int i = 0; i < users; i++)
        members[i]->shared_layers = min_int(layers, LTEA_MAX_LAYERS);
    if (given == users)
        return check_given(cell, members, users, non_orthogonal, error);
    if (given > 0)
        return ltea_fail(error,
                         "%d of %d grants that share PRBs have a pilot_index; give all or none",
                         given, users);

    int indices[LTEA_MAX_GRANTS];
    if (!ltea_pilot_allocate(&cell->pilot_table, requests, users, non_orthogonal, indices, error))
        return false;
    for (int i = 0; i < users; i++)
        members[i]->pilot_index = indices[i];
    return true;
}

bool ltea_grants_allocate_pilots(const ltea_cell *cell, ltea_grant *grants, int count,
                                 bool non_orthogonal, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of grants", count, 0, LTEA_MAX_GRANTS))
        return false;
    for (int i = 0; i < count; i++) {
        if (!ltea_grant_check(cell, &grants[i], error))
            return false;
        for (int other = 0; other < i; other++) {
            if (grants[other].rnti == grants[i].rnti)
                return ltea_fail(error, "rnti %d has two grants in one subframe", grants[i].rnti);
        }
    }
    unsigned done = 0;
    for (int first = 0; first < count; first++) {
        if (done >> first & 1)
            continue;
        const unsigned set = set_around(grants, count, first);
        ltea_grant *members[LTEA_MAX_GRANTS];
        int users = 0;
        for (int i = 0; i < count; i++) {
            if (set >> i & 1)
                members[users++] = &grants[i];
        }
        for (int i = 0; users > 1 && i < users; i++) {
            if (ltea_grant_uses_crs(members[i]))
                return ltea_fail(error, "RNTI %d shares PRBs, which mode %d does not allow",
                                 members[i]->rnti, members[i]->mode);
        }
        if (!ltea_grant_uses_crs(&grants[first]) &&
            !allocate_together(cell, members, users, non_orthogonal, error))
            return false;
        done |= set;
    }
    return true;
}
