#include <ltea/shift_allocator.h>

#include "base/base.h"
#include "uplink/shift_fields.h"
#include "uplink/uci.h"

int ltea_uplink_n1(int cyclic_shift, ltea_error *error)
{
    return ltea_check_range(error, "cyclic_shift", cyclic_shift, 0, 7)
               ? ltea_cell_shift(cyclic_shift)
               : -1;
}

/* How well two DM-RS are kept apart: 0 is a collision, and more is better. */
static int separation(const ltea_pusch_plan *a, int s, const ltea_pusch_plan *b, int t)
{
    enum { APART = 100 };
    if (!ltea_pusch_plans_overlap(a, b) || a->grant.comb + b->grant.comb == 3)
        return APART;
    const bool same_sequence = a->grant.n_prb == b->grant.n_prb && a->grant.comb == b->grant.comb &&
                               a->first_prb[0] == b->first_prb[0] &&
                               a->first_prb[1] == b->first_prb[1];
    /* An OCC needs the same channel in both slots, and the same product of the two sequences. */
    const bool has_occ =
        a->pilots.cover[s] != b->pilots.cover[t] && !a->grant.hopping && !b->grant.hopping &&
        (same_sequence ||
         (!a->cell->group_hopping && !a->cell->sequence_hopping && a->grant.comb == b->grant.comb));
    return (same_sequence ? 2 * shift_distance(a->pilots.shift[s], b->pilots.shift[t]) : 0) +
           has_occ;
}

/* The least separation of a plan's pilots from each other and from those of the plans before it. */
static int least_separation(const ltea_pusch_plan *plans, int user, bool own_too, int *nearest)
{
    int least = INT32_MAX;
    for (int other = 0; other < user + own_too; other++) {
        for (int s = 0; s < plans[user].pilots.count; s++) {
            for (int t = 0; t < (other < user ? plans[other].pilots.count : s); t++) {
                const int value = separation(&plans[user], s, &plans[other], t);
                *nearest = value < least ? other : *nearest;
                least = min_int(least, value);
            }
        }
    }
    return least;
}

bool ltea_shifts_check(const ltea_pusch_plan *plans, int count, ltea_error *error)
{
    for (int user = 0; user < count; user++) {
        if (!ltea_check_pusch_plan(plans->cell, &plans[user], error))
            return false;
        if (plans[user].tti % 10 != plans->tti % 10 || plans[user].symbols != plans->symbols)
            return ltea_fail(error, "the plans of RNTIs %d and %d are not for the same subframe",
                             plans->grant.rnti, plans[user].grant.rnti);
        int other = 0;
        if (least_separation(plans, user, true, &other) > 0)
            continue;
        if (other == user)
            return ltea_fail(error, "two pilots of RNTI %d collide", plans[user].grant.rnti);
        return ltea_fail(error, "the pilots of RNTIs %d and %d collide", plans[other].grant.rnti,
                         plans[user].grant.rnti);
    }
    return true;
}

static void choose_field(ltea_pusch_plan *plans, int user)
{
    ltea_uplink_grant *grant = &plans[user].grant;
    int best = -1;
    int best_field = 0;
    for (grant->cs_field = 0; grant->cs_field < LTEA_SHIFT_FIELDS; grant->cs_field++) {
        int other = 0;
        plans[user].pilots = ltea_uplink_pilots_of(grant);
        const int value = least_separation(plans, user, false, &other);
        best_field = value > best ? grant->cs_field : best_field;
        best = max_int(best, value);
    }
    grant->cs_field = best_field;
    plans[user].pilots = ltea_uplink_pilots_of(grant);
}

typedef struct {
    int count;
    int of_user[LTEA_MAX_GRANTS];
    int shifts[LTEA_MAX_GRANTS];      /* N */
    int before_user[LTEA_MAX_GRANTS]; /* the shifts of the holder's earlier UEs */
} holders;

static holders find_holders(const ltea_shift_config *config, const ltea_pusch_plan *plans,
                            int count)
{
    holders h = {0};
    int most = 0;
    for (int user = 0; user < count; user++) {
        int holder = h.count;
        for (int other = 0; config->scope == LTEA_INCREMENT_PER_CELL && other < user; other++) {
            if (plans[other].grant.serving_cell == plans[user].grant.serving_cell)
                holder = h.of_user[other];
        }
        h.count += holder == h.count;
        h.of_user[user] = holder;
        h.before_user[user] = h.shifts[holder];
        h.shifts[holder] +=
            ltea_shifts_spent(plans[user].grant.shift_mode, plans[user].pilots.count);
        most = max_int(most, h.shifts[holder]);
    }
    for (int holder = 0; config->scope == LTEA_INCREMENT_PER_AREA && holder < h.count; holder++)
        h.shifts[holder] = most;
    return h;
}

int ltea_shift_increment(const ltea_shift_config *config, int count, int shifts)
{
    const int m = config->layers_first ? 1 : max_int(ceil_div(count, config->comb ? 2 : 1), 1);
    return min_int(LTEA_CYCLIC_SHIFTS / (m * shifts), config->cs_min);
}

static bool choose_increment(const ltea_shift_config *config, const holders *h,
                             ltea_pusch_plan *plans, int user, ltea_error *error)
{
    const int combs = config->comb ? 2 : 1;
    const int m = max_int(ceil_div(h->count, combs), 1);
    const int n = max_int(h->shifts[h->of_user[user]], 1);
    const int place = h->of_user[user] / combs;
    const int delta = or_default(config->delta, ltea_shift_increment(config, h->count, n));
    if (delta == 0)
        return ltea_fail(error, "too many pilots: %d times %d do not fit the 12 cyclic shifts", m,
                         n);
    int first = LTEA_CYCLIC_SHIFTS * place / m;
    if (config->layers_first)
        first = m <= delta ? place * delta / m : place % delta + place / delta * n * delta;
    ltea_uplink_grant *grant = &plans[user].grant;
    first += h->before_user[user] * delta + LTEA_CYCLIC_SHIFTS - grant->serving_shift;
    grant->delta = delta;
    /* With unequal increments the place may be taken, and then the next free one serves. */
    for (int extra = 0, other = 0; extra < LTEA_CYCLIC_SHIFTS; extra++) {
        grant->first_shift = (first + extra) % LTEA_CYCLIC_SHIFTS;
        plans[user].pilots = ltea_uplink_pilots_of(grant);
        if (least_separation(plans, user, false, &other) > 1)
            break;
    }
    return true;
}

typedef struct {
    int first, count;
    int fields[LTEA_MAX_GRANTS][LTEA_SHIFT_FIELDS]; /* in the order in which they are tried */
    ltea_field_test *allowed;
    void *context;
} field_order;

static void set_field(ltea_pusch_plan *plan, int field)
{
    plan->grant.cs_field = field;
    plan->grant.first_shift = LTEA_AUTO;
    plan->pilots = ltea_uplink_pilots_of(&plan->grant);
}

/* Backtracks until all UEs are at least so far apart. The steps are bounded, since a planner must
 * answer within a subframe or so, and 16 UEs have 8^16 plans. */
static bool fit_fields(const field_order *order, ltea_pusch_plan *plans, int least)
{
    enum { MAX_STEPS = 20000 };
    int tried[LTEA_MAX_GRANTS + 1] = {0};
    int user = order->first;
    for (int step = 0; step < MAX_STEPS && user >= order->first && user < order->count; step++) {
        if (tried[user] == LTEA_SHIFT_FIELDS) {
            user--;
            continue;
        }
        set_field(&plans[user], order->fields[user][tried[user]++]);
        if (least_separation(plans, user, false, &(int){0}) >= least &&
            (!order->allowed || order->allowed(order->context, plans, user + 1)))
            tried[++user] = 0;
    }
    return user == order->count;
}

bool ltea_shifts_choose_fields(ltea_pusch_plan *plans, int first, int count,
                               ltea_field_test *allowed, void *context)
{
    field_order order = {first, count, .allowed = allowed, .context = context};
    for (int user = first; user < count; user++) {
        const int planned = plans[user].pilots.shift[0];
        int field_at[LTEA_CYCLIC_SHIFTS] = {0}; /* plus one */
        for (int field = 0; field < LTEA_SHIFT_FIELDS; field++) {
            set_field(&plans[user], field);
            field_at[plans[user].pilots.shift[0]] = field + 1;
        }
        for (int extra = 0, n = 0; extra < LTEA_CYCLIC_SHIFTS; extra++) {
            if (field_at[(planned + extra) % LTEA_CYCLIC_SHIFTS])
                order.fields[user][n++] = field_at[(planned + extra) % LTEA_CYCLIC_SHIFTS] - 1;
        }
    }
    /* Two for each cyclic shift between UEs, and at last one for an OCC alone. */
    for (int least = LTEA_CYCLIC_SHIFTS; least > 0; least -= least > 2 ? 2 : 1) {
        if (fit_fields(&order, plans, least))
            return true;
    }
    return false;
}

bool ltea_shifts_allocate(const ltea_cell *cell, const ltea_shift_config *config,
                          ltea_uplink_grant *grants, int count, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) ||
        !ltea_check_range(error, "the number of grants", count, 1, LTEA_MAX_GRANTS) ||
        !ltea_check_range(error, "mode", config->mode, 0, LTEA_SHIFTS_AND_PAIRS) ||
        !ltea_check_range(error, "cs_min", config->cs_min, 1, LTEA_CYCLIC_SHIFTS - 1) ||
        !ltea_check_range(error, "delta", config->delta, 0, LTEA_CYCLIC_SHIFTS - 1) ||
        !ltea_check_range(error, "scope", config->scope, 0, LTEA_INCREMENT_PER_CELL))
        return false;
    ltea_pusch_plan plans[LTEA_MAX_GRANTS];
    for (int user = 0; user < count; user++) {
        ltea_uplink_grant grant = grants[user];
        const bool needs_occ = config->mode == LTEA_SHIFTS_OCC_FIRST;
        grant.shift_mode = needs_occ && grant.hopping ? LTEA_SHIFTS_SHIFT : (int)config->mode;
        grant.comb = config->comb;
        grant.occ = grant.occ || count > 1;
        if (!ltea_pusch_plan_make(cell, &grant, 0, &plans[user], error))
            return false;
    }
    const holders h = find_holders(config, plans, count);
    for (int user = 0; user < count; user++) {
        plans[user].grant.comb += config->comb && h.of_user[user] % 2;
        if (config->mode == LTEA_SHIFTS_LTE)
            choose_field(plans, user);
        else if (!choose_increment(config, &h, plans, user, error))
            return false;
    }
    if (config->dci && config->mode != LTEA_SHIFTS_LTE &&
        !ltea_shifts_choose_fields(plans, 0, count, NULL, NULL))
        return ltea_fail(
            error, "found no way to keep %d UEs apart with the 8 first shifts of a DCI", count);
    /* A pattern moves the UEs in every subframe. */
    for (int tti = 0; tti < 10; tti++) {
        for (int user = 0; user < count; user++) {
            const ltea_uplink_grant grant = plans[user].grant;
            if (!ltea_pusch_plan_make(cell, &grant, tti, &plans[user], error))
                return false;
        }
        if (!ltea_shifts_check(plans, count, error))
            return false;
    }
    for (int user = 0; user < count; user++)
        grants[user] = plans[user].grant;
    return true;
}
