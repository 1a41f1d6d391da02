#include "scheme/pilot_allocator.h"

#include "base/base.h"
#include "scheme/pilot_layout.h"
#include "scheme/pilot_table.h"

enum { MAX_OFFERS = LTEA_MAX_PILOT_ROWS };
/* MU has one or two layers in one or two codewords, however many UEs ask. */
enum { KINDS = LTEA_MAX_MU_USERS };
/* More UEs than one PRB holds can have so many ways to fail that the search must end early. */
enum { MAX_TRIES = 100000 };

/* An index that could serve one UE. */
typedef struct {
    int index;
    ltea_pilot_row row;
} offer;

/* Those for one kind of request. */
typedef struct {
    ltea_pilot_request request;
    int count;
    offer offers[MAX_OFFERS];
} offer_list;

typedef struct {
    const ltea_pilot_layout *layout;
    const ltea_pilot_table *table;
    const ltea_pilot_rules *rules;
    const ltea_pilot_use *use;
    const ltea_pilot_demand *demand;
    const offer_list *lists[LTEA_MAX_PILOT_USERS];
    const ltea_pilot_row *chosen[LTEA_MAX_PILOT_USERS];
    int tries;
} search;

bool ltea_pilot_rows_compatible(const ltea_pilot_row *a, const ltea_pilot_row *b,
                                bool non_orthogonal)
{
    if (!(a->modes & b->modes & LTEA_MODE_MU) || a->cdm_groups != b->cdm_groups ||
        a->occ_length != b->occ_length)
        return false;
    /* OCCs are orthogonal only under one and the same sequence. */
    if (a->n_scid != b->n_scid)
        return non_orthogonal;
    return !(ltea_pilot_row_set(a) & ltea_pilot_row_set(b));
}

bool ltea_pilot_rules_allow(const ltea_pilot_layout *layout, const ltea_pilot_rules *rules,
                            const ltea_pilot_use *use, const ltea_pilot_row *row, bool multi_user,
                            int layers)
{
    if (use && (row->cdm_groups != use->cdm_groups || row->occ_length != use->occ_length))
        return false;
    if ((multi_user ? rules->mu_group : rules->su_group) & ~row->cdm_groups)
        return false;
    if (!rules->same_overhead)
        return true;
    const int per_group = max_int(count_bits(ltea_pilots_in(layout, LTEA_GROUP_A)), 1);
    return count_bits(row->cdm_groups) == ceil_div(layers, per_group);
}

static void consider(const search *s, int index, offer_list *list)
{
    const ltea_pilot_request *request = &list->request;
    offer o = {.index = index};
    unsigned co_scheduled = 0;
    if (index < 0 || (s->table->fields.form == LTEA_SIGNAL_ROWS &&
                      s->table->rows[index].layers != request->layers))
        return;
    if (list->count < MAX_OFFERS &&
        ltea_pilot_decode(s->table, index, &o.row, &co_scheduled, NULL) &&
        (o.row.codewords == 0 || o.row.codewords == request->codewords) &&
        o.row.modes & (request->multi_user ? LTEA_MODE_MU : LTEA_MODE_SU) &&
        ltea_pilot_rules_allow(s->layout, s->rules, s->use, &o.row, request->multi_user,
                               s->demand->layers))
        list->offers[list->count++] = o;
}

/* Runs through the pilots of a use: first in pairs that are orthogonal within a slot, then
 * upward. */
static void consider_runs(const search *s, int groups, int occ_length, offer_list *list)
{
    const ltea_pilot_layout *layout = &s->table->layout;
    const unsigned all = ltea_pilots_completed(layout, 0, groups, occ_length);
    const unsigned paired = all & ltea_pilots_completed(layout, 0, groups, 2);
    const int scids = 1 + (s->table->fields.with_scid && s->demand->users > 1);
    ltea_pilot_row row = {
        .layers = list->request.layers, .cdm_groups = groups, .occ_length = occ_length};
    if (scids * count_bits(all) < s->demand->layers)
        return;
    for (int upward = 0; upward <= (paired != all); upward++) {
        int order[LTEA_PILOTS];
        int count = 0;
        for (int i = 0; i < 2 * LTEA_PILOTS; i++) {
            const unsigned leading = upward ? all : paired;
            if ((i < LTEA_PILOTS ? leading : all & ~leading) >> i % LTEA_PILOTS & 1)
                order[count++] = i % LTEA_PILOTS;
        }
        for (int first = 0; first + row.layers <= count; first++) {
            memcpy(row.pilots, order + first, row.layers * sizeof *order);
            for (row.n_scid = 0; row.n_scid < scids; row.n_scid++)
                consider(s, ltea_explicit_encode(s->table, &row), list);
        }
    }
}

/* A table offers its rows in order. Fields offer the least overhead first, then the short OCC. */
static void gather_offers(const search *s, const ltea_pilot_request *request, offer_list *list)
{
    const bool joint = s->table->fields.form == LTEA_SIGNAL_ROWS;
    list->request = *request;
    list->count = 0;
    for (int index = 0; joint && index < s->table->size; index++)
        consider(s, index, list);
    for (int size = 1; !joint && size <= LTEA_MAX_PILOT_GROUPS; size++) {
        for (int occ_length = 2; occ_length <= 4; occ_length += 2) {
            for (int groups = 1; groups < 1 << LTEA_MAX_PILOT_GROUPS; groups++) {
                if (count_bits(groups) == size &&
                    !(groups & ~ltea_groups_of(&s->table->layout, ~0U)))
                    consider_runs(s, groups, occ_length, list);
            }
        }
    }
}

/* Whether `row` suits the UEs before `user`. It `shares` if one that it meets has a pilot of it. */
static bool fits(const search *s, int user, const ltea_pilot_row *row, bool non_orthogonal,
                 bool *shares)
{
    *shares = false;
    for (int other = 0; other < user; other++) {
        const ltea_pilot_row *held = s->chosen[other];
        const bool meets = s->demand->meets[user] >> other & 1;
        if (row->cdm_groups != held->cdm_groups || row->occ_length != held->occ_length ||
            (meets && !ltea_pilot_rows_compatible(row, held, non_orthogonal)))
            return false;
        *shares = *shares || (meets && ltea_pilot_row_set(row) & ltea_pilot_row_set(held));
    }
    return true;
}

/* Gives each UE from `user` on an offer that fits those of the UEs before it. */
static bool backtrack(search *s, int user, bool non_orthogonal, int *indices)
{
    if (user >= min_int(s->demand->users, LTEA_MAX_PILOT_USERS))
        return true;
    if (s->demand->users > LTEA_MAX_MU_USERS && s->tries++ > MAX_TRIES)
        return false;
    const offer_list *list = s->lists[user];
    const bool sharing_first = non_orthogonal && s->rules->prefer_scid;
    for (int pass = 0; pass <= sharing_first; pass++) {
        for (const offer *o = list->offers; o < list->offers + list->count; o++) {
            bool shares = false;
            if (!fits(s, user, &o->row, non_orthogonal, &shares) ||
                (sharing_first && shares != (pass == 0)))
                continue;
            s->chosen[user] = &o->row;
            indices[user] = o->index;
            if (backtrack(s, user + 1, non_orthogonal, indices))
                return true;
        }
    }
    return false;
}

static bool check_demand(const ltea_pilot_demand *d, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of UEs on a PRB", d->most_users, 1, LTEA_MAX_MU_USERS))
        return false;
    for (int user = 0; user < d->users; user++) {
        const bool multi_user = d->requests[user].multi_user;
        if (d->users > 1 && !multi_user)
            return ltea_fail(error, "UE %d is in SU mode, and cannot share its PRBs", user);
        if (!ltea_check_range(error, multi_user ? "layers of an MU UE" : "layers",
                              d->requests[user].layers, 1,
                              multi_user ? LTEA_MAX_MU_LAYERS_PER_USER : LTEA_MAX_LAYERS))
            return false;
    }
    return d->users == 1 ||
           ltea_check_range(error, "layers of all MU UEs", d->layers, 1, LTEA_MAX_MU_LAYERS);
}

static bool explain(const search *s, bool could_share, ltea_error *error)
{
    const ltea_pilot_rules *rules = s->rules;
    const ltea_pilot_request *first = s->demand->requests;
    const int users = s->demand->users;
    const char *limit = s->use                 ? " with the pilot use of the first transmission"
                        : rules->same_overhead ? " with the same overhead in SU and MU"
                        : (first->multi_user ? rules->mu_group : rules->su_group) ? " in that group"
                                                                                  : "";
    if (users == 1)
        return ltea_fail(error,
                         "pilot table '%.31s' has no %s index for %d layers and %d codewords%s",
                         s->table->name, first->multi_user ? "MU" : "SU", first->layers,
                         first->codewords, limit);
    char layers[2 * LTEA_MAX_PILOT_USERS + 1];
    for (int user = 0; user < users; user++) {
        layers[2 * user] = (char)('0' + first[user].layers);
        layers[2 * user + 1] = user + 1 < users ? '+' : '\0';
    }
    return ltea_fail(error, "pilot table '%.31s' has no orthogonal pilots for UEs of %s layers%s%s",
                     s->table->name, layers, limit,
                     could_share ? "; use a joint table, or allow non_orthogonal" : "");
}

bool ltea_pilot_allocate_for(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                             const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                             const ltea_pilot_demand *demand, int *indices, ltea_error *error)
{
    if (!check_demand(demand, error))
        return false;
    search s = {.layout = layout, .table = table, .rules = rules, .use = use, .demand = demand};
    offer_list lists[KINDS];
    for (int user = 0, kinds = 0; user < demand->users; user++) {
        const ltea_pilot_request *request = &demand->requests[user];
        int kind = 0;
        while (kind < kinds && (lists[kind].request.layers != request->layers ||
                                lists[kind].request.codewords != request->codewords))
            kind++;
        if (kind == kinds)
            gather_offers(&s, request, &lists[kinds++]);
        s.lists[user] = &lists[kind];
    }
    if (!(rules->non_orthogonal && rules->prefer_scid) && backtrack(&s, 0, false, indices))
        return true;
    s.tries = 0;
    const bool could_share = backtrack(&s, 0, true, indices);
    return (could_share && rules->non_orthogonal) || explain(&s, could_share, error);
}

bool ltea_pilot_allocate_with(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                              const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                              const ltea_pilot_request *requests, int users, int *indices,
                              ltea_error *error)
{
    ltea_pilot_demand demand = {.requests = requests, .users = users, .most_users = users};
    for (int user = 0; user < min_int(users, LTEA_MAX_MU_USERS); user++) {
        demand.layers += clamp_int(requests[user].layers, 0, LTEA_MAX_LAYERS);
        demand.meets[user] = ~0U;
    }
    return ltea_pilot_allocate_for(layout, table, rules, use, &demand, indices, error);
}

bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error)
{
    const ltea_pilot_rules rules = {.non_orthogonal = non_orthogonal};
    return ltea_pilot_allocate_with(&table->layout, table, &rules, NULL, requests, users, indices,
                                    error);
}
