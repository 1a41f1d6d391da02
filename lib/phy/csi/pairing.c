#include "csi/pairing.h"

#include <ltea/pilot_allocator.h>

#include "base/base.h"
#include "csi/zero_forcing.h"

/* A UE reported its layers beside its own others, and not beside a co-scheduled UE's. */
static const float MU_MARGIN_DB = 2;
/* What a coarse PMI leaks of each co-scheduled layer that the UE has no antenna to reject. It
 * weighs the more, the less zero-forcing keeps of the UE's own. */
static const float MU_LEAK = 0.1F;

static void take_layers(const ltea_contest *s, int user, const ltea_adaptation *link, int layers,
                        ltea_decision *d, float *snr_db)
{
    *d = (ltea_decision){.grant = s->templates[user], .user = user};
    d->grant.pilot_index = LTEA_AUTO;
    ltea_adaptation_take_layers(s->cell, s->config, link, layers, d, snr_db);
}

static void rate(const ltea_contest *s, ltea_choice *c, int member)
{
    ltea_decision *d = &c->decisions[member];
    const ltea_adaptation *u = s->links[d->user];
    for (int layer = 0; layer < d->grant.layers; layer++)
        c->snr_db[member][layer] += u->offset_db[0];
    c->bits[member] = ltea_choose_mcs(s->cell, s->config, s->tti, c->snr_db[member], &d->grant);
    c->merit += c->bits[member] / (u->mean_bits + 1);
}

/* Narrows `use` to that of the index which is `kept`. Returns false if it is another one already.
 */
static bool keep_use(const ltea_cell *cell, int kept, ltea_pilot_use *use)
{
    ltea_pilot_row row;
    if (kept == LTEA_AUTO ||
        !ltea_pilot_decode(&cell->pilot_table, kept, &row, &(unsigned){0}, NULL))
        return true;
    if (use->cdm_groups && (use->cdm_groups != row.cdm_groups || use->occ_length != row.occ_length))
        return false;
    *use = (ltea_pilot_use){row.cdm_groups, row.occ_length};
    return true;
}

/* Gives the members their pilots, if the table has any that meet the rules and suit every repeat.
 */
static bool allocate(const ltea_contest *s, ltea_choice *c)
{
    ltea_pilot_request requests[LTEA_MAX_MU_USERS] = {0};
    ltea_pilot_use use = {0};
    for (int i = 0; i < c->count; i++) {
        requests[i] = ltea_grant_pilot_request(&c->decisions[i].grant);
        if (!keep_use(s->cell, s->templates[c->decisions[i].user].pilot_index, &use))
            return false;
    }
    int indices[LTEA_MAX_MU_USERS];
    if (!ltea_pilot_allocate_with(&s->cell->pilot_layout, &s->cell->pilot_table, &s->config->rules,
                                  use.cdm_groups ? &use : NULL, requests, c->count, indices, NULL))
        return false;
    for (int i = 0; i < c->count; i++)
        c->decisions[i].grant.pilot_index = indices[i];
    return true;
}

bool ltea_pilots_alone(const ltea_cell *cell, const ltea_pilot_rules *rules, int kept,
                       ltea_grant *grant)
{
    if (!(rules->keep_use || rules->same_overhead || rules->su_group) || ltea_grant_uses_crs(grant))
        return true;
    ltea_pilot_use use = {0};
    keep_use(cell, kept, &use);
    /* A block that began in MU may have a use that only MU rows have. */
    for (int multi_user = 0; multi_user <= (kept != LTEA_AUTO); multi_user++) {
        grant->multi_user = multi_user;
        const ltea_pilot_request request = ltea_grant_pilot_request(grant);
        if (ltea_pilot_allocate_with(&cell->pilot_layout, &cell->pilot_table, rules,
                                     use.cdm_groups ? &use : NULL, &request, 1, &grant->pilot_index,
                                     NULL))
            return true;
    }
    return false;
}

static void try_alone(const ltea_contest *s, int user, int layers, ltea_choice *best)
{
    ltea_choice c = {.count = 1};
    take_layers(s, user, s->links[user], layers, c.decisions, c.snr_db[0]);
    if (!ltea_pilots_alone(s->cell, &s->config->rules, s->templates[user].pilot_index,
                           &c.decisions->grant))
        return;
    rate(s, &c, 0);
    if (c.merit > best->merit)
        *best = c;
}

static ltea_choice best_alone(const ltea_contest *s, int user)
{
    const ltea_csi_report *report = &s->links[user]->report;
    const int rank = max_int(report->rank, 1);
    ltea_choice best = {0};
    for (int layers = rank; layers >= (s->config->keep_rank ? rank : 1);
         layers = ltea_adaptation_fewer_layers(report, s->templates[user].mode, layers))
        try_alone(s, user, layers, &best);
    /* The mode, the pilot table or a repeat may allow none of those. The nearest count then serves.
     */
    for (int step = 1; best.count == 0 && step < s->config->antennas; step++) {
        if (rank - step >= 1)
            try_alone(s, user, rank - step, &best);
        if (rank + step <= s->config->antennas)
            try_alone(s, user, rank + step, &best);
    }
    return best;
}

/* Leaves a co-scheduled UE the lowest so many of the RBGs that it has in common with the first. */
static void limit_overlap(const ltea_contest *s, const ltea_grant *first, ltea_grant *grant)
{
    if (s->config->overlap == 0 || s->config->overlap == 1)
        return;
    const int size = ltea_rbg_size(s->cell);
    const int rbgs = ceil_div(ltea_grant_prb_count(first), size);
    int left = max_int((int)lroundf(s->config->overlap * (float)rbgs), 1);
    for (int start = 0; start < s->cell->n_prb; start += size) {
        const int end = min_int(start + size, s->cell->n_prb);
        bool common = false;
        for (int prb = start; prb < end; prb++)
            common = common || (first->prbs[prb] && grant->prbs[prb]);
        if (common && left-- <= 0)
            memset(grant->prbs + start, false, end - start);
    }
}

/* The SNR of one of a member's layers, from the `snr_db` that it would have alone and the share of
 * its power that zero-forcing has `kept`. It has more on the PRBs that hold fewer layers. */
static float shared_snr(const ltea_contest *s, const ltea_choice *c, int member, float snr_db,
                        float kept)
{
    const ltea_decision *d = &c->decisions[member];
    const ltea_adaptation *link = s->links[d->user];
    const int separable = max_int(link->report.rank, s->config->ue_antennas);
    const float alone = powf(10, snr_db / 10) * kept * (float)d->grant.layers;
    /* What an outer loop has found beyond the usual reach can only be a lesser leak. */
    const float offset_db = fminf(link->offset_db[1], LTEA_MAX_RAISE_DB);
    const float margin = powf(10, (offset_db - MU_MARGIN_DB) / 10);
    const float layer_leak = MU_LEAK * powf(10, (offset_db - link->offset_db[1]) / 10);
    float sinr[LTEA_MAX_PRB];
    int count = 0;
    bool even = true;
    for (int prb = 0; prb < s->cell->n_prb; prb++) {
        int total = 0;
        for (int i = 0; i < c->count; i++)
            total += c->decisions[i].grant.prbs[prb] * c->decisions[i].grant.layers;
        if (!d->grant.prbs[prb])
            continue;
        const float leak = layer_leak * (float)max_int(total - separable, 0) / (kept + 1e-6F);
        sinr[count] = margin / (1 / (alone / (float)total + 1e-6F) + leak);
        even = even && sinr[count] == sinr[0];
        count++;
    }
    return count > 0 && even ? 10 * log10f(sinr[0])
                             : ltea_effective_snr(sinr, count, d->grant.qam256);
}

/* The share of the power of a reported `layer` that lies in the beams which the members have so
 * far. */
static float overlap_of(const ltea_contest *s, const ltea_choice *c, const ltea_adaptation *link,
                        int layer)
{
    const int rank = link->report.rank;
    float share = 0;
    for (const ltea_decision *d = c->decisions; d < c->decisions + c->count; d++) {
        for (int beam = 0; beam < d->grant.layers; beam++) {
            ltea_cf product = 0;
            for (int antenna = 0; antenna < s->config->antennas; antenna++)
                product += conjf(d->precoder[antenna * d->grant.layers + beam]) *
                           link->reported_matrix[antenna * rank + layer];
            share += power_of(product) * (float)(d->grant.layers * rank);
        }
    }
    return share;
}

/* Gives a member those of its reported layers that are best after zero-forcing against those that
 * have theirs. Two UEs with one PMI thus take different columns of it. */
static void take_layers_beside(const ltea_contest *s, ltea_choice *c, int member, int user,
                               int layers)
{
    const float unwanted_db = -100;
    ltea_adaptation link = *s->links[user];
    ltea_csi_report *report = &link.report;
    int chosen[LTEA_MAX_LAYERS];
    float reported_db[LTEA_MAX_LAYERS];
    if (layers < report->rank &&
        ltea_csi_best_layers(report, report->rank, chosen, reported_db, NULL)) {
        ltea_layer_mapping_numbered(LTEA_MAPPING_PER_LAYER, report->rank, 0, &report->mapping,
                                    NULL);
        for (int layer = 0; layer < report->rank; layer++) {
            const float kept = fmaxf(1 - overlap_of(s, c, &link, layer), 1e-3F);
            report->snr_db[layer] = fmaxf(reported_db[layer] + 10 * log10f(kept), unwanted_db);
        }
        ltea_csi_best_layers(report, layers, chosen, c->snr_db[member], NULL);
        for (int layer = 0; layer < report->rank; layer++)
            report->snr_db[layer] = unwanted_db;
        for (int i = 0; i < layers; i++)
            report->snr_db[chosen[i]] = reported_db[chosen[i]];
    }
    take_layers(s, user, &link, layers, &c->decisions[member], c->snr_db[member]);
}

/* A bound on the merit from the SNRs alone, which costs far less than to choose each MCS. */
static float most_merit(const ltea_contest *s, const ltea_choice *c)
{
    enum { MOST_DATA_RES = 13 * LTEA_PRB_SUBCARRIERS }; /* of a PRB, as if it had no pilots */
    float merit = 0;
    for (int i = 0; i < c->count; i++) {
        const ltea_decision *d = &c->decisions[i];
        const ltea_adaptation *link = s->links[d->user];
        const float res = (float)(MOST_DATA_RES * ltea_grant_prb_count(&d->grant));
        for (int layer = 0; layer < d->grant.layers; layer++)
            merit += ltea_efficiency(c->snr_db[i][layer] + link->offset_db[0], d->grant.qam256) *
                     res / (link->mean_bits + 1);
    }
    return merit;
}

/* These `count` `users` together, each on so many `layers`, which are at most its rank. The others
 * keep the share config->overlap of the first one's RBGs. There is no choice if it cannot have the
 * `least` merit. */
static ltea_choice pair_users(const ltea_contest *s, const int *users, const int *layers, int count,
                              float least)
{
    ltea_choice c = {.count = count};
    int total = 0;
    /* Those go first that take all of their layers, and so have no choice. */
    for (int has_choice = 0; has_choice <= 1; has_choice++) {
        for (int i = 0; i < count; i++) {
            if ((layers[i] < s->links[users[i]]->report.rank) == has_choice)
                take_layers_beside(s, &c, i, users[i], layers[i]);
        }
    }
    for (int i = 0; i < count; i++) {
        c.decisions[i].grant.multi_user = true;
        total += layers[i];
        if (i > 0)
            limit_overlap(s, &c.decisions->grant, &c.decisions[i].grant);
    }
    if (!allocate(s, &c))
        return (ltea_choice){0};
    float kept[LTEA_MAX_MU_LAYERS] = {0};
    ltea_force_zeros(s->config->antennas, c.decisions, count, total, kept);
    for (int i = 0, stream = 0; i < count; i++) {
        for (int layer = 0; layer < layers[i]; layer++)
            c.snr_db[i][layer] = shared_snr(s, &c, i, c.snr_db[i][layer], kept[stream++]);
    }
    if (most_merit(s, &c) < least)
        return (ltea_choice){0};
    for (int i = 0; i < count; i++)
        rate(s, &c, i);
    return c;
}

/* Tries every way to give 0, 1 or 2 layers to each of the candidates. */
static void improve_by_pairing(const ltea_contest *s, const int *candidates, int count,
                               ltea_choice *best)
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
            const int rank = s->links[candidates[i]]->report.rank;
            users[members] = candidates[i];
            layers[members] = digits % (LTEA_MAX_MU_LAYERS_PER_USER + 1);
            /* One that does not meet the first member would not be co-scheduled with it. */
            possible =
                possible && layers[members] <= rank &&
                (layers[members] == 0 ||
                 ltea_grants_overlap(&s->templates[users[0]], &s->templates[users[members]])) &&
                (!s->config->keep_rank || layers[members] == 0 || layers[members] == rank);
            possible = possible && (layers[members] > 0 || !(s->required >> candidates[i] & 1));
            total += layers[members];
            members += layers[members] > 0;
        }
        if (!possible || members < 2 || total > min_int(s->config->antennas, LTEA_MAX_MU_LAYERS))
            continue;
        const float least = best->count > 1          ? best->merit
                            : s->config->always_pair ? 0
                                                     : best->merit / (1 + s->mu_bonus);
        const ltea_choice c = pair_users(s, users, layers, members, least);
        if (c.merit > least)
            *best = c;
    }
}

ltea_choice ltea_choose_users(const ltea_contest *s, unsigned users)
{
    ltea_choice best = {0};
    float merits[LTEA_MAX_GRANTS] = {0};
    for (unsigned left = users; left; left &= left - 1) {
        const int user = __builtin_ctz(left);
        const bool required = s->required >> user & 1;
        /* The others' merits serve only to pick the candidates, where there are too many. */
        if (s->required && !required && count_bits(users) <= LTEA_MAX_MU_USERS) {
            merits[user] = 1 / (s->links[user]->mean_bits + 1);
            continue;
        }
        const ltea_choice c = best_alone(s, user);
        merits[user] = required ? INFINITY : c.merit;
        if (c.merit > best.merit && (required || !s->required))
            best = c;
    }
    int candidates[LTEA_MAX_MU_USERS];
    int count = 0;
    while (s->config->multi_user && best.count > 0 && count < LTEA_MAX_MU_USERS) {
        int next = 0;
        for (int user = 1; user < LTEA_MAX_GRANTS; user++)
            next = merits[user] > merits[next] ? user : next;
        if (merits[next] == 0)
            break;
        merits[next] = 0;
        if (s->links[next]->report.rank > 0 && s->links[next]->report.pmi != LTEA_NO_PMI &&
            s->templates[next].mode >= 8 && !s->templates[next].cycled_ports &&
            ltea_grants_overlap(&s->templates[next], &best.decisions->grant))
            candidates[count++] = next;
    }
    improve_by_pairing(s, candidates, count, &best);
    return best;
}
