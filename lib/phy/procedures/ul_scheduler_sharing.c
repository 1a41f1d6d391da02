/* MU-MIMO. A group is UEs on exactly the same PRBs. It grows by a UE or a layer at a time, for as
 * long as its merit does. That is the sum of each UE's rate over the rate that it would have with
 * the band to itself, so UEs that take turns have a merit of 1, whether they are weak or strong. */
#include "procedures/ul_group.h"

#include <ltea/codebook.h>

/* Predictions err, and each UE costs a DCI, so a group must promise this much more. */
static const float LEAST_GAIN = 1.1F;
/* A repeat adds to what was heard before, and so can bear this much less than its first try. */
static const float REPEAT_MARGIN_DB = 3;
/* The MCSs lie about so far from capacity, and the highest carry so many bits in an RE. */
static const float GAP_DB = 2;
static const float MOST_BITS[] = {3.1F, 5.1F}; /* without and with 64QAM */
static const float TOP_MCS_DB = 20;            /* the SINR that it needs */

static bool always(const ltea_ul_round *round)
{
    return round->r->options.mu == LTEA_UL_MU_ALWAYS;
}

/* The bits that a UE with that `link` could send on `n_prb`, and would want to. */
static float rate_of(const ltea_ul_round *round, const ltea_ul_ue *ue, const ltea_ul_link *link,
                     int n_prb)
{
    const bool qam64 = round->r->ul.common.qam64 && ue->control.config.qam64;
    float bits = 0;
    for (int layer = 0; layer < link->layers; layer++) {
        const int q = layer >= ltea_uplink_layers_of(link->layers, 0);
        const float sinr_db = ltea_ul_link_safe_db(link, q, n_prb) - GAP_DB;
        bits += fminf(log2f(1 + powf(10, sinr_db / 10)), MOST_BITS[qam64]);
    }
    return fminf(bits * (float)(n_prb * LTEA_PRB_SUBCARRIERS * round->symbols),
                 8 * (float)ue->wanted_bytes);
}

static float share_of(const ltea_ul_round *round, const ltea_ul_ue *ue, const ltea_ul_link *link,
                      int n_prb)
{
    const int band = round->r->ul.whole.n_prb - 2 * round->edge;
    return n_prb > 0
               ? rate_of(round, ue, link, n_prb) / fmaxf(rate_of(round, ue, &ue->link, band), 1)
               : 0;
}

/* The merit of the new UEs of `g` if they had the free PRBs side by side. */
static float merit_apart(const ltea_ul_round *round, const ltea_ul_group *g)
{
    const int room = ltea_ul_room(round), count = g->count - g->placed;
    float merit = 0;
    for (int i = g->placed; i < g->count; i++)
        merit += share_of(round, g->ues[i], &g->ues[i]->link,
                          ltea_ul_most_prbs(round, &g->grants[i], (room + i - g->placed) / count));
    return merit;
}

/* Predicts the group's links. Returns its merit, or -1 if it would harm a UE. */
static float judge(const ltea_ul_round *round, ltea_ul_group *g)
{
    ltea_ul_group_predict(round, g);
    float merit = 0;
    for (int i = 0; i < g->count; i++) {
        const int n_prb = g->grants[i].n_prb;
        const float least_db =
            i < g->placed ? ltea_ul_process_of(round, g->ues[i])->shared_db - REPEAT_MARGIN_DB
                          : LTEA_UL_FAINT_DB;
        if (!always(round) && ltea_ul_link_sinr_db(&g->links[i], 0, n_prb) < least_db)
            return -1;
        merit += i < g->placed ? 0 : share_of(round, g->ues[i], &g->links[i], n_prb);
    }
    return merit;
}

/* Gives the UEs of a new group as many of the free PRBs as all of them can fill. */
static bool set_width(const ltea_ul_round *round, ltea_ul_group *g, int n_prb)
{
    for (int i = 0; i < g->count; i++)
        n_prb =
            ltea_ul_link_widest(&g->ues[i]->link, ltea_ul_most_prbs(round, &g->grants[i], n_prb));
    while (n_prb > 0 &&
           (!ltea_uplink_width_allowed(n_prb) || (round->r->options.comb && n_prb % 2)))
        n_prb--;
    for (int i = 0; i < g->count; i++) {
        g->grants[i].n_prb = n_prb;
        g->grants[i].prb_start = ltea_ul_find_prbs(round, n_prb);
    }
    return n_prb > 0;
}

static void set_layers(const ltea_ul_ue *ue, int layers, ltea_uplink_grant *grant)
{
    grant->layers = layers;
    grant->codewords = min_int(layers, LTEA_MAX_CODEWORDS);
    grant->pmi = ue->control.config.diversity ? 0 : ue->sounding.pmi[layers - 1];
}

static bool add_ue(const ltea_ul_round *round, ltea_ul_group *g, ltea_ul_ue *ue)
{
    ltea_uplink_grant grant = ltea_ul_new_grant(round, ue, &ue->link);
    grant.ports = ue->channel.ports;
    set_layers(ue, 1, &grant);
    if (g->placed == 0)
        return ltea_ul_group_add(round, g, ue, &grant) && set_width(round, g, ltea_ul_room(round));
    grant.prb_start = g->grants[0].prb_start;
    grant.n_prb = g->grants[0].n_prb;
    return ltea_ul_most_prbs(round, &grant, grant.n_prb) == grant.n_prb &&
           ltea_ul_group_add(round, g, ue, &grant);
}

static bool add_layer(const ltea_ul_round *round, ltea_ul_group *g, int member)
{
    const ltea_ul_ue *ue = g->ues[member];
    if (g->grants[member].layers >= ue->sounding.ranks || ue->control.config.diversity)
        return false;
    set_layers(ue, g->grants[member].layers + 1, &g->grants[member]);
    return ltea_ul_group_fits(round, g);
}

/* The precoder that is best for a UE alone may point at a partner. */
static float turn_precoder(const ltea_ul_round *round, ltea_ul_group *g, int member, float merit)
{
    ltea_uplink_grant *grant = &g->grants[member];
    const int size = g->ues[member]->control.config.diversity
                         ? 1
                         : ltea_uplink_codebook_size(grant->ports, grant->layers, NULL);
    int best = grant->pmi;
    for (grant->pmi = 0; size > 1 && grant->pmi < size; grant->pmi++) {
        const float tried = judge(round, g);
        best = tried > merit ? grant->pmi : best;
        merit = fmaxf(merit, tried);
    }
    grant->pmi = best;
    return merit;
}

/* Takes the best step from `g`, whose `merit` it updates: one of the `count` `ues` more, or a
 * layer. A group that has no two UEs yet, or only repeats, takes a UE whatever that brings. */
static bool grow(const ltea_ul_round *round, ltea_ul_group *g, ltea_ul_ue *const *ues, int count,
                 float *merit)
{
    const bool incomplete = g->count < 2 || g->count == g->placed;
    ltea_ul_group best = {0};
    float best_merit = -INFINITY;
    int changed = 0;
    for (int step = 0; step < count + (incomplete ? 0 : g->count - g->placed); step++) {
        ltea_ul_group tried = *g;
        const int member = step < count ? g->count : g->placed + step - count;
        if (step < count ? !add_ue(round, &tried, ues[step]) : !add_layer(round, &tried, member))
            continue;
        const float tried_merit = judge(round, &tried);
        if (tried_merit > best_merit) {
            best = tried;
            best_merit = tried_merit;
            changed = member;
        }
    }
    if (best.count == 0)
        return false;
    best_merit = turn_precoder(round, &best, changed, best_merit);
    if ((!incomplete && best_merit < *merit + (LEAST_GAIN - 1)) ||
        !ltea_ul_group_plan(round, &best, true))
        return false;
    *g = best;
    *merit = best_merit;
    return true;
}

/* A UE whose queue would not fill half of the free PRBs is better served beside a group. */
static bool is_candidate(const ltea_ul_round *round, const ltea_ul_ue *ue)
{
    const int half = max_int((round->r->ul.whole.n_prb - 2 * round->edge) / 2, 1);
    return ltea_ul_may_share(round, ue) && ue->wanted_bytes > 0 &&
           (always(round) || rate_of(round, ue, &ue->link, half) < 8 * (float)ue->wanted_bytes);
}

/* Grows `g` from the first few candidates among the `ues`. Returns whether it is worth having. */
static bool form(const ltea_ul_round *round, ltea_ul_group *g, ltea_ul_ue *const *ues, int count)
{
    ltea_ul_ue *candidates[LTEA_UL_MOST_SHARERS];
    int found = 0;
    for (int i = 0; i < count && found < LENGTH(candidates); i++) {
        if (is_candidate(round, ues[i]))
            candidates[found++] = ues[i];
    }
    /* The UE that has had least is in any new group. */
    if (found + g->count < 2 || (g->count == 0 && !add_ue(round, g, candidates[0])))
        return false;
    float merit = 0;
    while (grow(round, g, candidates, found, &merit))
        continue;
    if (g->count < 2 || g->count == g->placed)
        return false;
    if (always(round))
        return g->placed == 0 || g->grants[0].n_prb >= ltea_ul_room(round);
    return merit > LEAST_GAIN * merit_apart(round, g);
}

/* Narrows a new group to what the longest of its queues needs. */
static bool narrow(const ltea_ul_round *round, ltea_ul_group *g)
{
    int needed = 0;
    if (!set_width(round, g, ltea_ul_room(round)))
        return false;
    ltea_ul_group_predict(round, g);
    for (int i = 0; i < g->count; i++) {
        ltea_uplink_grant sized = g->grants[i];
        const int bytes = ltea_ul_new_blocks(round, g->ues[i], &sized);
        if (ltea_ul_link_size(&g->links[i], &g->ues[i]->control.config, round->symbols, bytes,
                              sized.n_prb, &sized))
            needed = max_int(needed, sized.n_prb);
    }
    while (!ltea_uplink_width_allowed(needed) || (round->r->options.comb && needed % 2))
        needed++;
    return set_width(round, g, min_int(needed, g->grants[0].n_prb)) &&
           ltea_ul_group_plan(round, g, true);
}

static void issue(const ltea_ul_round *round, ltea_ul_group *g)
{
    ltea_ul_group_predict(round, g);
    for (int i = g->placed; i < g->count; i++) {
        ltea_ul_ue *ue = g->ues[i];
        ltea_uplink_grant *grant = &g->grants[i];
        const int bytes = ltea_ul_new_blocks(round, ue, grant);
        if (!ltea_ul_link_fill(&g->links[i], &ue->control.config, round->symbols, bytes, grant) ||
            !ltea_ul_issue_placed(round, ue, &g->links[i], grant, ue->wants_csi))
            continue;
        ltea_ul_rx_process *p = ltea_ul_process_of(round, ue);
        p->shared = true;
        p->shared_db = fminf(ltea_ul_link_sinr_db(&g->links[i], 0, grant->n_prb), TOP_MCS_DB);
    }
}

/* Takes the UEs that have got a grant out of the list, and returns how many are left. */
static int drop_served(const ltea_ul_round *round, ltea_ul_ue **ues, int count)
{
    int left = 0;
    for (int i = 0; i < count; i++) {
        if (!ltea_ul_process_due(&ltea_ul_process_of(round, ues[i])->harq, round->tti))
            ues[left++] = ues[i];
    }
    return left;
}

int ltea_ul_join_repeats(const ltea_ul_round *round, ltea_ul_ue **ues, int count)
{
    ltea_ul_ue *host = NULL;
    for (const ltea_uplink_grant *grant; count > 0 && (grant = ltea_ul_next_host(round, &host));) {
        ltea_ul_group g;
        /* A block that has failed twice gets no new partner. */
        bool open = ltea_ul_group_on(round, grant, &g) && g.ues[0] == host;
        for (int i = 0; open && i < g.count; i++) {
            const ltea_ul_rx_process *p = ltea_ul_process_of(round, g.ues[i]);
            open = max_int(p->heard[0] * (p->open & 1), p->heard[1] * (p->open >> 1)) < 2;
        }
        if (open && form(round, &g, ues, count)) {
            issue(round, &g);
            count = drop_served(round, ues, count);
        }
    }
    return count;
}

int ltea_ul_share_room(const ltea_ul_round *round, ltea_ul_ue **ues, int count)
{
    ltea_ul_group g = {0};
    if (!form(round, &g, ues, count))
        return count;
    /* Those that cannot share, and are ahead of the group's last UE, get up to half of the room. */
    ltea_ul_ue *others[LTEA_MAX_UL_RNTIS];
    int other_count = 0;
    for (int i = 0, members = 0; members < g.count; i++) {
        members += ltea_ul_group_has(&g, ues[i]);
        if (!is_candidate(round, ues[i]))
            others[other_count++] = ues[i];
    }
    ltea_ul_divide_room(round, others, other_count, ltea_ul_room(round) / 2);
    if (narrow(round, &g))
        issue(round, &g);
    return drop_served(round, ues, count);
}
