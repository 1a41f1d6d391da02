/* MU-MIMO in a running cell: who may share the PRBs of the UE whose turn it is, and what the ACKs
 * teach about that. csi/pairing.c weighs the ways to do it.
 *
 * A PMI does not tell how much of a co-scheduled UE's beam will leak in. So each UE starts from a
 * cautious guess, and has an outer loop for MU. That loop learns only while the UE is paired, which
 * is why a pairing is also tried now and then where it seems to lose. */
#include "procedures/dl_state.h"

/* A block that has failed so often gets its PRBs to itself. */
enum { MOST_SHARED_TRANSMISSIONS = 2 };

/* A trial is made in one subframe of TRIAL_PERIOD, more often after so many ACKs in a row, and all
 * the time for the first FAST_RESULTS of a fast rise. */
enum { TRIAL_PERIOD = 127, PROMISING_ACKS = 16, PROMISING_PERIOD = 7, FAST_RESULTS = 64 };
/* The mu_bonus in a trial, and otherwise: a repeat of one member's block holds up the others. */
static const float TRIAL_BONUS = 0.5F;
static const float USUAL_BONUS = -0.08F;

/* The loop is the usual one, but it has a long way to go at first, and after a change of partner or
 * of channel. A fixed channel answers with a round trip of NACKs, and then with the ACKs that make
 * up for them. So a run of either that is this many times as long starts a fast rise or fall. */
enum { LONG_RUN = 2 };
static const float FAST_RISE_DB = 0.5F;
static const float FAST_FALL_DB = 1;
/* The reach of the offset, either way. Beyond LTEA_MAX_RAISE_DB it takes only from the leak. */
static const float REACH_DB = 24;

/* A penalty fades so slowly that the NACKs which renew it cost little. */
static const float PENALTY_DECAY = 0.9998F;

void ltea_dl_tick(ltea_dl_ue *ue)
{
    ue->link.mean_bits *= 1 - FAIRNESS_STEP;
    if (ue->link.offset_db[1] < 0)
        ue->link.offset_db[1] *= PENALTY_DECAY;
}

/* The ACKs since the fast rise began, or a negative number before that. */
static int fast_results(const ltea_dl_scheduler *s, const ltea_dl_ue *ue)
{
    const float run = (float)(LONG_RUN * ltea_frame_round_trip(s->frame)) / ltea_dl_bler_target(s);
    return ue->shared.acks - (ue->shared.settled ? (int)run : 0);
}

void ltea_dl_steer_shared(const ltea_dl_scheduler *s, ltea_dl_ue *ue, bool ack, bool cautious)
{
    ltea_dl_shared_results *r = &ue->shared;
    const int round_trip = ltea_frame_round_trip(s->frame);
    const int risen = fast_results(s, ue);
    const bool falling = r->nacks >= LONG_RUN * round_trip;
    float step_db = ltea_outer_loop(0, ack, ltea_dl_bler_target(s));
    /* A rise has gone on for a round trip by the time that its first NACK is heard. */
    if (risen >= 0)
        step_db = ack ? FAST_RISE_DB : step_db - FAST_RISE_DB * (float)min_int(risen, round_trip);
    else if (falling && !ack)
        step_db = -FAST_FALL_DB;
    float *offset_db = &ue->link.offset_db[1];
    if (!ack || !cautious || *offset_db < 0)
        *offset_db = fminf(fmaxf(*offset_db + step_db, -REACH_DB), REACH_DB);
    r->acks = ack ? min_int(r->acks + 1, INT16_MAX) : 0;
    r->nacks = ack ? 0 : min_int(r->nacks + 1, INT16_MAX);
    r->settled = !ack || (r->settled && !falling); /* a fall has gone too far as well */
}

static bool is_trial(const ltea_dl_scheduler *s, const ltea_dl_ue *ue)
{
    const int results = fast_results(s, ue);
    const bool promising = results < 0 && ue->shared.acks >= PROMISING_ACKS;
    return (results >= 0 && results < FAST_RESULTS) ||
           s->tti % (promising ? PROMISING_PERIOD : TRIAL_PERIOD) == 0;
}

static bool has_beam(const ltea_dl_claim *claim)
{
    return !claim->by_1a && claim->ue->config.ue.mode == 9 && claim->ue->config.csi.ports > 1 &&
           claim->ue->link.report.pmi != LTEA_NO_PMI && claim->demand.least_bytes == 0;
}

/* A block that began alone has an MCS that shared PRBs would not carry. */
static bool can_repeat_shared(const ltea_tx_process *p)
{
    for (const ltea_tx_block *b = p->blocks; b < p->blocks + LTEA_MAX_CODEWORDS; b++) {
        if (b->transmissions > 0 && (!b->shared || b->transmissions >= MOST_SHARED_TRANSMISSIONS))
            return false;
    }
    return true;
}

/* Gives the claim the process of its oldest `repeat`, or else one for `new_data`, if it can share
 * PRBs with that. Short queues are better served side by side, each with all of the power. */
static bool take_process(const ltea_dl_scheduler *s, bool repeat, bool new_data,
                         ltea_dl_claim *claim)
{
    claim->process = ltea_dl_next_process(s, claim, 0);
    if (repeat && ltea_dl_repeats(claim, claim->process) && can_repeat_shared(claim->process))
        return true;
    for (unsigned passed = 0; ltea_dl_repeats(claim, claim->process);) {
        passed |= 1U << (claim->process - claim->harq->processes);
        claim->process = ltea_dl_next_process(s, claim, passed);
    }
    return new_data && claim->process &&
           (s->config.policy.pairing == LTEA_PAIR_ALWAYS ? claim->demand.queued_bytes > 0
                                                         : ltea_dl_is_backlogged(s, claim));
}

/* Returns whether any RBG is free. */
static bool enter(const ltea_dl_scheduler *s, const bool *taken, int cfi,
                  const ltea_dl_claim *claim, int user, ltea_contest *contest)
{
    ltea_grant *grant = &contest->templates[user];
    ltea_dl_prbs prbs;
    *grant = ltea_dl_blank_grant(s, cfi, claim);
    ltea_dl_free_rbgs(&s->cell, grant->prbs, taken, NULL, &prbs);
    if (prbs.count == 0)
        return false;
    ltea_dl_take_prbs(&s->cell, &prbs, prbs.counts[prbs.count - 1], grant);
    grant->pilot_index = ltea_dl_kept_pilots(s, claim);
    contest->links[user] = &claim->ue->link;
    return true;
}

/* Fits each member's grant to its blocks, which may leave it fewer PRBs than the others. */
static bool fit_members(const ltea_dl_scheduler *s, int cfi, const ltea_choice *choice,
                        ltea_dl_claim *claims)
{
    ltea_grant grants[LTEA_MAX_MU_USERS];
    for (int i = 0; i < choice->count; i++) {
        ltea_dl_claim *claim = &claims[choice->decisions[i].user];
        const ltea_dl_share share = {&choice->decisions[i], choice->snr_db[i]};
        bool taken[LTEA_MAX_PRB];
        for (int prb = 0; prb < LTEA_MAX_PRB; prb++)
            taken[prb] = !share.decision->grant.prbs[prb];
        if (!ltea_dl_fit_grant(s, taken, cfi, &share, claim))
            return false;
        grants[i] = claim->decision.grant;
    }
    /* They have their pilots, so this only shares the power. */
    if (!ltea_grants_allocate_pilots(&s->cell, grants, choice->count, true, NULL))
        return false;
    for (int i = 0; i < choice->count; i++)
        claims[choice->decisions[i].user].decision.grant = grants[i];
    return true;
}

unsigned ltea_dl_pair(const ltea_dl_scheduler *s, const bool *taken, int cfi, bool repeat,
                      ltea_dl_claim *claims, int first, unsigned others)
{
    const ltea_dl_ue *ue = claims[first].ue;
    if (s->config.policy.pairing == LTEA_PAIR_NEVER || !others || !has_beam(&claims[first]) ||
        !take_process(s, repeat, !repeat, &claims[first]))
        return 0;
    ltea_scheduler_config rules = ltea_dl_rules(s, ue);
    rules.always_pair = s->config.policy.pairing == LTEA_PAIR_ALWAYS;
    ltea_contest contest = {&s->cell, &rules, s->pdcch.tti, .required = 1U << first,
                            .mu_bonus = is_trial(s, ue) ? TRIAL_BONUS : USUAL_BONUS};
    if (!enter(s, taken, cfi, &claims[first], first, &contest))
        return 0;
    unsigned users = 0;
    for (; others; others &= others - 1) {
        const int user = __builtin_ctz(others);
        ltea_dl_claim *claim = &claims[user];
        /* The contest has one configuration for all. */
        if (has_beam(claim) && claim->ue->config.csi.ports == ue->config.csi.ports &&
            claim->ue->data_mapping == ue->data_mapping && take_process(s, true, true, claim) &&
            enter(s, taken, cfi, claim, user, &contest))
            users |= 1U << user;
    }
    if (!users)
        return 0;
    const ltea_choice choice = ltea_choose_users(&contest, users | contest.required);
    if (choice.count < 2 || !fit_members(s, cfi, &choice, claims))
        return 0;
    unsigned members = 0;
    for (int i = 0; i < choice.count; i++)
        members |= 1U << choice.decisions[i].user;
    return members;
}
