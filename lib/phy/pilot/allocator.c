#include <ltea/pilot_allocator.h>

#include "base/base.h"

typedef struct {
    const ltea_pilot_table *table;
    const ltea_pilot_request *requests;
    int users;
    bool share_pilots;
    int *indices;
} search;

static bool serves(const ltea_pilot_row *row, const ltea_pilot_request *request)
{
    return row->layers == request->layers &&
           (row->codewords == 0 || row->codewords == request->codewords) &&
           row->modes & (request->multi_user ? LTEA_MODE_MU : LTEA_MODE_SU);
}

bool ltea_pilot_rows_compatible(const ltea_pilot_row *a, const ltea_pilot_row *b,
                                bool non_orthogonal)
{
    if (!(a->modes & b->modes & LTEA_MODE_MU) || a->groups != b->groups ||
        a->cover_length != b->cover_length)
        return false;
    /* Covers are orthogonal only under one and the same sequence. */
    if (a->n_scid != b->n_scid)
        return non_orthogonal;
    return !(ltea_pilot_row_set(a) & ltea_pilot_row_set(b));
}

static bool fits(const search *s, int user, int index)
{
    const ltea_pilot_row *rows = s->table->rows;
    for (int other = 0; other < user; other++) {
        if (!ltea_pilot_rows_compatible(&rows[index], &rows[s->indices[other]], s->share_pilots))
            return false;
    }
    return serves(&rows[index], &s->requests[user]);
}

static bool backtrack(const search *s)
{
    int user = 0;
    s->indices[0] = -1;
    while (user >= 0 && user < s->users) {
        if (++s->indices[user] == s->table->size)
            user--;
        else if (fits(s, user, s->indices[user]) && ++user < s->users)
            s->indices[user] = -1;
    }
    return user == s->users;
}

static bool check_requests(const ltea_pilot_request *requests, int users, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of UEs on a PRB", users, 1, LTEA_MAX_MU_USERS))
        return false;
    int total = 0;
    for (int user = 0; user < users; user++) {
        const bool multi_user = requests[user].multi_user;
        if (users > 1 && !multi_user)
            return ltea_fail(error, "UE %d is in SU mode, and cannot share its PRBs", user);
        if (!ltea_check_range(error, multi_user ? "layers of an MU UE" : "layers",
                              requests[user].layers, 1,
                              multi_user ? LTEA_MAX_MU_LAYERS_PER_USER : LTEA_MAX_LAYERS))
            return false;
        total += requests[user].layers;
    }
    return users == 1 ||
           ltea_check_range(error, "layers of all MU UEs", total, 1, LTEA_MAX_MU_LAYERS);
}

bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error)
{
    if (!check_requests(requests, users, error))
        return false;
    search s = {table, requests, users, false, indices};
    if (backtrack(&s))
        return true;
    s.share_pilots = true;
    const bool could_share = backtrack(&s);
    if (could_share && non_orthogonal)
        return true;

    if (users == 1)
        return ltea_fail(
            error, "pilot table '%.31s' has no %s index for %d layers and %d codewords",
            table->name, requests->multi_user ? "MU" : "SU", requests->layers, requests->codewords);
    char layers[2 * LTEA_MAX_MU_USERS + 1];
    for (int user = 0; user < users; user++) {
        layers[2 * user] = (char)('0' + requests[user].layers);
        layers[2 * user + 1] = user + 1 < users ? '+' : '\0';
    }
    return ltea_fail(error, "pilot table '%.31s' has no orthogonal pilots for UEs of %s layers%s",
                     table->name, layers,
                     could_share ? "; use a joint table, or allow non_orthogonal" : "");
}
