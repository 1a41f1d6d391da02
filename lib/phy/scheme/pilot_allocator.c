#include "scheme/pilot_allocator.h"

#include "base/base.h"
#include "scheme/pilot_layout.h"
#include "scheme/pilot_table.h"

enum { MAX_OFFERS = LTEA_MAX_PILOT_ROWS };

/* An index that could serve one UE. */
typedef struct {
    int index;
    ltea_pilot_row row;
} offer;

typedef struct {
    const ltea_pilot_layout *layout;
    const ltea_pilot_table *table;
    const ltea_pilot_rules *rules;
    const ltea_pilot_use *use;
    const ltea_pilot_request *requests;
    int users, layers;
    int counts[LTEA_MAX_MU_USERS];
    offer offers[LTEA_MAX_MU_USERS][MAX_OFFERS];
    const ltea_pilot_row *chosen[LTEA_MAX_MU_USERS];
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

static void consider(search *s, int user, int index)
{
    const ltea_pilot_request *request = &s->requests[user];
    offer o = {.index = index};
    unsigned co_scheduled = 0;
    if (index < 0 || (s->table->fields.form == LTEA_SIGNAL_ROWS &&
                      s->table->rows[index].layers != request->layers))
        return;
    if (s->counts[user] < MAX_OFFERS &&
        ltea_pilot_decode(s->table, index, &o.row, &co_scheduled, NULL) &&
        (o.row.codewords == 0 || o.row.codewords == request->codewords) &&
        o.row.modes & (request->multi_user ? LTEA_MODE_MU : LTEA_MODE_SU) &&
        ltea_pilot_rules_allow(s->layout, s->rules, s->use, &o.row, request->multi_user, s->layers))
        s->offers[user][s->counts[user]++] = o;
}

/* Runs through the pilots of a use: first in pairs that are orthogonal within a slot, then
 * upward. */
static void consider_runs(search *s, int user, int groups, int occ_length)
{
    const ltea_pilot_layout *layout = &s->table->layout;
    const unsigned all = ltea_pilots_completed(layout, 0, groups, occ_length);
    const unsigned paired = all & ltea_pilots_completed(layout, 0, groups, 2);
    ltea_pilot_row row = {
        .layers = s->requests[user].layers, .cdm_groups = groups, .occ_length = occ_length};
    for (int upward = 0; count_bits(all) >= s->layers && upward <= (paired != all); upward++) {
        int order[LTEA_PILOTS];
        int count = 0;
        for (int i = 0; i < 2 * LTEA_PILOTS; i++) {
            const unsigned leading = upward ? all : paired;
            if ((i < LTEA_PILOTS ? leading : all & ~leading) >> i % LTEA_PILOTS & 1)
                order[count++] = i % LTEA_PILOTS;
        }
        for (int first = 0; first + row.layers <= count; first++) {
            memcpy(row.pilots, order + first, row.layers * sizeof *order);
            consider(s, user, ltea_explicit_encode(s->table, &row));
        }
    }
}

/* A table offers its rows in order. Fields offer the least overhead first, then the short OCC. */
static void gather_offers(search *s, int user)
{
    const bool joint = s->table->fields.form == LTEA_SIGNAL_ROWS;
    for (int index = 0; joint && index < s->table->size; index++)
        consider(s, user, index);
    for (int size = 1; !joint && size <= LTEA_MAX_PILOT_GROUPS; size++) {
        for (int occ_length = 2; occ_length <= 4; occ_length += 2) {
            for (int groups = 1; groups < 1 << LTEA_MAX_PILOT_GROUPS; groups++) {
                if (count_bits(groups) == size &&
                    !(groups & ~ltea_groups_of(&s->table->layout, ~0U)))
                    consider_runs(s, user, groups, occ_length);
            }
        }
    }
}

/* Gives each UE from `user` on an offer that fits those of the UEs before it. */
static bool backtrack(search *s, int user, bool share_pilots, int *indices)
{
    if (user >= min_int(s->users, LTEA_MAX_MU_USERS))
        return true;
    for (const offer *o = s->offers[user]; o < s->offers[user] + s->counts[user]; o++) {
        bool fits = true;
        for (int other = 0; fits && other < user; other++)
            fits = ltea_pilot_rows_compatible(&o->row, s->chosen[other], share_pilots);
        if (!fits)
            continue;
        s->chosen[user] = &o->row;
        indices[user] = o->index;
        if (backtrack(s, user + 1, share_pilots, indices))
            return true;
    }
    return false;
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

static bool explain(const search *s, bool could_share, ltea_error *error)
{
    const ltea_pilot_rules *rules = s->rules;
    const ltea_pilot_request *first = s->requests;
    const char *limit = s->use                 ? " with the pilot use of the first transmission"
                        : rules->same_overhead ? " with the same overhead in SU and MU"
                        : (first->multi_user ? rules->mu_group : rules->su_group) ? " in that group"
                                                                                  : "";
    if (s->users == 1)
        return ltea_fail(error,
                         "pilot table '%.31s' has no %s index for %d layers and %d codewords%s",
                         s->table->name, first->multi_user ? "MU" : "SU", first->layers,
                         first->codewords, limit);
    char layers[2 * LTEA_MAX_MU_USERS + 1];
    for (int user = 0; user < s->users; user++) {
        layers[2 * user] = (char)('0' + s->requests[user].layers);
        layers[2 * user + 1] = user + 1 < s->users ? '+' : '\0';
    }
    return ltea_fail(error, "pilot table '%.31s' has no orthogonal pilots for UEs of %s layers%s%s",
                     s->table->name, layers, limit,
                     could_share ? "; use a joint table, or allow non_orthogonal" : "");
}

bool ltea_pilot_allocate_with(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                              const ltea_pilot_rules *rules, const ltea_pilot_use *use,
                              const ltea_pilot_request *requests, int users, int *indices,
                              ltea_error *error)
{
    if (!check_requests(requests, users, error))
        return false;
    search s = {.layout = layout,
                .table = table,
                .rules = rules,
                .use = use,
                .requests = requests,
                .users = users};
    for (int user = 0; user < users; user++)
        s.layers += requests[user].layers;
    for (int user = 0; user < users; user++)
        gather_offers(&s, user);
    if (backtrack(&s, 0, false, indices))
        return true;
    const bool could_share = backtrack(&s, 0, true, indices);
    return (could_share && rules->non_orthogonal) || explain(&s, could_share, error);
}

bool ltea_pilot_allocate(const ltea_pilot_table *table, const ltea_pilot_request *requests,
                         int users, bool non_orthogonal, int *indices, ltea_error *error)
{
    const ltea_pilot_rules rules = {.non_orthogonal = non_orthogonal};
    return ltea_pilot_allocate_with(&table->layout, table, &rules, NULL, requests, users, indices,
                                    error);
}
