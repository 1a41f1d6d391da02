#include <ltea/codebook.h>
#include <ltea/pilot_allocator.h>

#include "base/base.h"
#include "csi/adaptation.h"
#include "csi/zero_forcing.h"

/* The outer loop: its step after a NACK, and its reach. */
static const float NACK_STEP_DB = 0.3F;
static const float MAX_RAISE_DB = 4;
static const float MAX_CUT_DB = 12;
/* An MU penalty fades while it is not tested, so that MU gets tried again. */
static const float MU_PENALTY_DECAY = 0.998F;
/* A UE reported its layers beside its own others, and not beside a co-scheduled UE's. */
static const float MU_MARGIN_DB = 2;
/* What a coarse PMI leaks of each co-scheduled layer that the UE has no antenna to reject. */
static const float MU_LEAK = 0.1F;

enum { REMEMBERED = 64 }; /* subframes: more than a round trip, and a divisor of the TTI's period */

/* The reports of each rank err in their own way, so each has an outer loop of its own. */
typedef struct {
    float offset_db[LTEA_MAX_LAYERS + 1];
    unsigned tested;          /* the set of ranks that have had a result */
    uint8_t rank[REMEMBERED]; /* that stood in each subframe */
} outer_loops;

struct ltea_scheduler {
    ltea_cell cell;
    ltea_scheduler_config config;
    ltea_adaptation users[LTEA_MAX_GRANTS];
    outer_loops loops[LTEA_MAX_GRANTS];
    ltea_csi_report reports[LTEA_MAX_GRANTS]; /* as they came; `users` has them for their PRBs */
    /* Of the subframe in hand. A template's pilot_index names the use that it must keep. */
    int tti;
    ltea_grant templates[LTEA_MAX_GRANTS];
};

/* UEs on the same PRBs. */
typedef struct {
    int count;
    ltea_decision decisions[LTEA_MAX_MU_USERS];
    float bits[LTEA_MAX_MU_USERS];
    float merit;
} choice;

ltea_scheduler_config ltea_scheduler_config_default(void)
{
    return (ltea_scheduler_config){.antennas = 1,
                                   .ue_antennas = 1,
                                   .mcs = LTEA_AUTO,
                                   .bler_target = 0.1F,
                                   .outer_loop = true,
                                   .multi_user = true,
                                   .data_mapping = LTEA_MAPPING_LTE};
}

ltea_scheduler *ltea_scheduler_create(const ltea_cell *cell, const ltea_scheduler_config *config,
                                      ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || ltea_codebook_size(config->antennas, 1, error) < 0 ||
        !ltea_check_range(error, "ue_antennas", config->ue_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "mcs", config->mcs, LTEA_AUTO, 28) ||
        !ltea_check_range(error, "bler_target", config->bler_target, 0.001, 0.5) ||
        !ltea_check_range(error, "data_mapping", config->data_mapping, 0, LTEA_MAPPING_LTE) ||
        !ltea_check_range(error, "su_group", config->rules.su_group, 0, LTEA_GROUP_B) ||
        !ltea_check_range(error, "mu_group", config->rules.mu_group, 0, LTEA_GROUP_B))
        return NULL;
    ltea_scheduler *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->cell = *cell;
    s->config = *config;
    return s;
}

void ltea_scheduler_destroy(ltea_scheduler *scheduler)
{
    ltea_free(scheduler);
}

bool ltea_scheduler_set_data_mapping(ltea_scheduler *scheduler, int mapping, ltea_error *error)
{
    if (!ltea_check_range(error, "data_mapping", mapping, 0, LTEA_MAPPING_LTE))
        return false;
    scheduler->config.data_mapping = mapping;
    return true;
}

bool ltea_scheduler_report(ltea_scheduler *s, int user, const ltea_csi_report *report,
                           ltea_error *error)
{
    if (!ltea_check_range(error, "user", user, 0, LTEA_MAX_GRANTS - 1) ||
        !ltea_adaptation_report(&s->users[user], s->config.antennas, report, error))
        return false;
    s->reports[user] = *report;
    return true;
}

float ltea_outer_loop(float offset_db, bool ack, float bler_target)
{
    offset_db += ack ? NACK_STEP_DB * bler_target / (1 - bler_target) : -NACK_STEP_DB;
    return fminf(fmaxf(offset_db, -MAX_CUT_DB), MAX_RAISE_DB);
}

bool ltea_scheduler_result(ltea_scheduler *s, int user, bool multi_user, bool ack,
                           ltea_error *error)
{
    if (!ltea_check_range(error, "user", user, 0, LTEA_MAX_GRANTS - 1))
        return false;
    /* Before the first report the MCS is the lowest, and its results say nothing. */
    if (!s->config.outer_loop || s->config.mcs != LTEA_AUTO || s->reports[user].rank == 0)
        return true;
    /* A result comes just before the decision that lies a round trip after its own. */
    outer_loops *loops = &s->loops[user];
    const int sent = s->tti + 1 + REMEMBERED - 2 * or_default(s->cell.harq_delay, 4);
    const int rank = or_default(loops->rank[sent % REMEMBERED], s->reports[user].rank);
    float *offset = multi_user ? &s->users[user].offset_db[1] : &loops->offset_db[rank];
    *offset = ltea_outer_loop(*offset, ack, s->config.bler_target);
    loops->tested |= (unsigned)!multi_user << rank;
    return true;
}

static void take_layers(const ltea_scheduler *s, int user, int layers, ltea_decision *d,
                        float *snr_db)
{
    *d = (ltea_decision){.grant = s->templates[user], .user = user};
    d->grant.pilot_index = LTEA_AUTO;
    ltea_adaptation_take_layers(&s->cell, &s->config, &s->users[user], layers, d, snr_db);
}

static void rate(const ltea_scheduler *s, choice *c, int member, float *snr_db)
{
    ltea_decision *d = &c->decisions[member];
    const ltea_adaptation *u = &s->users[d->user];
    for (int layer = 0; layer < d->grant.layers; layer++)
        snr_db[layer] += u->offset_db[0] + (c->count > 1 ? u->offset_db[1] - MU_MARGIN_DB : 0);
    c->bits[member] = ltea_choose_mcs(&s->cell, &s->config, s->tti, snr_db, &d->grant);
    c->merit += c->bits[member] / (u->mean_bits + 1);
}

/* Gives the members their pilots, if the table has any that meet the rules and suit every repeat.
 */
static bool allocate(const ltea_scheduler *s, choice *c)
{
    ltea_pilot_request requests[LTEA_MAX_MU_USERS] = {0};
    ltea_pilot_use use = {0};
    for (int i = 0; i < c->count; i++) {
        requests[i] = ltea_grant_pilot_request(&c->decisions[i].grant);
        const int kept = s->templates[c->decisions[i].user].pilot_index;
        ltea_pilot_row row;
        if (kept == LTEA_AUTO ||
            !ltea_pilot_decode(&s->cell.pilot_table, kept, &row, &(unsigned){0}, NULL))
            continue;
        if (use.cdm_groups &&
            (use.cdm_groups != row.cdm_groups || use.occ_length != row.occ_length))
            return false;
        use = (ltea_pilot_use){row.cdm_groups, row.occ_length};
    }
    int indices[LTEA_MAX_MU_USERS];
    if (!ltea_pilot_allocate_with(&s->cell.pilot_layout, &s->cell.pilot_table, &s->config.rules,
                                  use.cdm_groups ? &use : NULL, requests, c->count, indices, NULL))
        return false;
    for (int i = 0; i < c->count; i++)
        c->decisions[i].grant.pilot_index = indices[i];
    return true;
}

static void try_alone(const ltea_scheduler *s, int user, int layers, choice *best)
{
    choice c = {.count = 1};
    ltea_grant *grant = &c.decisions->grant;
    float snr_db[LTEA_MAX_LAYERS] = {0};
    take_layers(s, user, layers, c.decisions, snr_db);
    const ltea_pilot_rules *rules = &s->config.rules;
    if ((rules->keep_use || rules->same_overhead || rules->su_group) &&
        !ltea_grant_uses_crs(grant) && !allocate(s, &c)) {
        grant->multi_user =
            true; /* a block that began in MU may have a use that only MU rows have */
        if (s->templates[user].pilot_index == LTEA_AUTO || !allocate(s, &c))
            return;
    }
    rate(s, &c, 0, snr_db);
    if (c.merit > best->merit)
        *best = c;
}

static choice best_alone(const ltea_scheduler *s, int user)
{
    const ltea_csi_report *report = &s->users[user].report;
    const int rank = max_int(report->rank, 1);
    choice best = {0};
    for (int layers = rank; layers >= (s->config.keep_rank ? rank : 1);
         layers = ltea_adaptation_fewer_layers(report, s->templates[user].mode, layers))
        try_alone(s, user, layers, &best);
    /* The mode, the pilot table or a repeat may allow none of those. The nearest count then serves.
     */
    for (int step = 1; best.count == 0 && step < s->config.antennas; step++) {
        if (rank - step >= 1)
            try_alone(s, user, rank - step, &best);
        if (rank + step <= s->config.antennas)
            try_alone(s, user, rank + step, &best);
    }
    return best;
}

static choice pair(const ltea_scheduler *s, const int *users, const int *layers, int count,
                   int total)
{
    choice c = {.count = count};
    float snr_db[LTEA_MAX_MU_USERS][LTEA_MAX_LAYERS] = {0};
    for (int i = 0; i < count; i++) {
        take_layers(s, users[i], layers[i], &c.decisions[i], snr_db[i]);
        c.decisions[i].grant.multi_user = true;
    }
    if (!allocate(s, &c))
        return (choice){0};
    float kept[LTEA_MAX_MU_LAYERS] = {0};
    ltea_force_zeros(s->config.antennas, c.decisions, count, total, kept);
    for (int i = 0, stream = 0; i < count; i++) {
        const int separable = max_int(s->users[users[i]].report.rank, s->config.ue_antennas);
        const float leak = MU_LEAK * (float)max_int(total - separable, 0);
        for (int layer = 0; layer < layers[i]; layer++) {
            const float gain = kept[stream++] * (float)layers[i] / (float)total;
            snr_db[i][layer] =
                -10 * log10f(1 / (powf(10, snr_db[i][layer] / 10) * gain + 1e-6F) + leak);
        }
        rate(s, &c, i, snr_db[i]);
    }
    return c;
}

/* Tries every way to give 0, 1 or 2 layers to each of the candidates. */
static void improve_by_pairing(const ltea_scheduler *s, const int *candidates, int count,
                               choice *best)
{
    int ways = 1;
    for (int i = 0; i < count; i++)
        ways *= LTEA_MAX_MU_LAYERS_PER_USER + 1;
    for (int way = 0; way < ways; way++) {
        int users[LTEA_MAX_MU_USERS];
        int layers[LTEA_MAX_MU_USERS];
        int members = 0;
        int total = 0;
        bool possible = true;
        for (int i = 0, digits = way; i < count; i++, digits /= LTEA_MAX_MU_LAYERS_PER_USER + 1) {
            const int rank = s->users[candidates[i]].report.rank;
            users[members] = candidates[i];
            layers[members] = digits % (LTEA_MAX_MU_LAYERS_PER_USER + 1);
            possible = possible && layers[members] <= rank &&
                       (!s->config.keep_rank || layers[members] == 0 || layers[members] == rank);
            total += layers[members];
            members += layers[members] > 0;
        }
        if (!possible || members < 2 || total > min_int(s->config.antennas, LTEA_MAX_MU_LAYERS))
            continue;
        const choice c = pair(s, users, layers, members, total);
        if (c.merit > best->merit)
            *best = c;
    }
}

/* The best UE alone, or co-scheduled with the next best that have the same PRBs and a PMI. */
static choice choose(const ltea_scheduler *s, unsigned users)
{
    choice best = {0};
    float merits[LTEA_MAX_GRANTS] = {0};
    for (unsigned left = users; left; left &= left - 1) {
        const choice c = best_alone(s, __builtin_ctz(left));
        merits[__builtin_ctz(left)] = c.merit;
        if (c.merit > best.merit)
            best = c;
    }
    int candidates[LTEA_MAX_MU_USERS];
    int count = 0;
    while (s->config.multi_user && best.count > 0 && count < LTEA_MAX_MU_USERS) {
        int next = 0;
        for (int user = 1; user < LTEA_MAX_GRANTS; user++)
            next = merits[user] > merits[next] ? user : next;
        if (merits[next] == 0)
            break;
        merits[next] = 0;
        if (s->users[next].report.rank > 0 && s->users[next].report.pmi != LTEA_NO_PMI &&
            !ltea_grant_uses_crs(&s->templates[next]) &&
            memcmp(s->templates[next].prbs, best.decisions->grant.prbs,
                   sizeof best.decisions->grant.prbs) == 0)
            candidates[count++] = next;
    }
    improve_by_pairing(s, candidates, count, &best);
    return best;
}

/* A table need not have one layer. */
static bool check_template(const ltea_scheduler *s, ltea_grant grant, ltea_error *error)
{
    if (grant.mode == 4 && s->config.antennas != s->cell.crs_ports)
        return ltea_fail(error, "antennas is %d; in mode 4 it must be the cell's crs_ports, %d",
                         s->config.antennas, s->cell.crs_ports);
    if (ltea_grant_check(&s->cell, &grant, error))
        return true;
    while (++grant.layers <= s->config.antennas) {
        grant.codewords =
            ltea_layer_mapping_in(&s->cell.layer_mappings, s->config.data_mapping, grant.layers, 0)
                .codewords;
        if (ltea_grant_check(&s->cell, &grant, NULL))
            return true;
    }
    return false;
}

/* A rank that is new takes over a back-off, but no raise, which may be of a link at its top MCS. */
static void follow_rank(ltea_scheduler *s, int user)
{
    outer_loops *loops = &s->loops[user];
    const int rank = s->reports[user].rank;
    if (!(loops->tested >> rank & 1))
        loops->offset_db[rank] = fminf(s->users[user].offset_db[0], 0);
    s->users[user].offset_db[0] = loops->offset_db[rank];
    loops->rank[s->tti % REMEMBERED] = (uint8_t)rank;
}

static bool prepare(ltea_scheduler *s, const ltea_grant *given, int user, ltea_error *error)
{
    ltea_grant *grant = &s->templates[user];
    *grant = ltea_grant_default(&s->cell);
    grant->rnti = given->rnti;
    grant->cfi = given->cfi;
    if (s->config.keep_mode) {
        grant->mode = given->mode;
        grant->power_db = given->power_db;
    }
    grant->qam256 = given->qam256;
    grant->soft_buffer_bits = given->soft_buffer_bits;
    grant->mcs[0] = max_int(s->config.mcs, 0);
    memcpy(grant->prbs, given->prbs, sizeof grant->prbs);
    if (!check_template(s, *grant, error))
        return false;
    grant->pilot_index = s->config.rules.keep_use ? given->pilot_index : LTEA_AUTO;
    ltea_grant_avoid_broadcast(&s->cell, s->tti, grant);
    s->users[user].report = ltea_report_on_prbs(&s->cell, &s->reports[user], grant);
    follow_rank(s, user);
    s->users[user].mean_bits *= 1 - FAIRNESS_STEP;
    if (s->users[user].offset_db[1] < 0)
        s->users[user].offset_db[1] *= MU_PENALTY_DECAY;
    return true;
}

int ltea_scheduler_decide(ltea_scheduler *s, int tti, const ltea_grant *templates, int users,
                          unsigned wanting, ltea_decision *decisions, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_check_range(error, "users", users, 0, LTEA_MAX_GRANTS))
        return -1;
    s->tti = tti;
    for (int user = 0; user < users; user++) {
        if (!prepare(s, &templates[user], user, error))
            return -1;
    }
    int count = 0;
    for (wanting &= (1U << users) - 1; wanting;) {
        const choice c = choose(s, wanting);
        if (c.count == 0)
            break;
        for (int i = 0; i < c.count; i++) {
            decisions[count++] = c.decisions[i];
            s->users[c.decisions[i].user].mean_bits += FAIRNESS_STEP * c.bits[i];
        }
        for (int user = 0; user < users; user++) {
            if (ltea_grants_overlap(&s->templates[user], &c.decisions->grant))
                wanting &= ~(1U << user);
        }
    }
    return count;
}
