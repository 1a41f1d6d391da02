/* Joint detection of the UEs in a PRB pair.
 *
 * Through flat, still channels the UEs are orthogonal. Delay and Doppler make a strong one leak
 * into the others' resources, where it could pass for an ACK. So the block is explained in stages,
 * strongest first: each stage admits the UEs, and the further channel terms of those already
 * admitted, that stand out from the noise, then refits them all. A UE is thus tested on what
 * remains when the stronger ones are gone, against a noise estimate that it has no part in. */
#include "uplink/pucch_receiver_state.h"

enum { MAX_STAGES = 32 };

/* A stage admits what has at least this share of the strongest candidate's energy. */
static const float STAGE_SHARE = 0.33F;
/* The next terms of a UE hold at least this share of what it leaks into one resource. */
static const float LEAK_SHARE = 0.6F;

bool ltea_pucch_stands_out(const ltea_pucch_receiver *r, int user, int term)
{
    const ltea_pucch_fit *fit = &r->fits[user];
    ltea_noise_sample noise = r->noise;
    noise.energy = fmaxf(noise.energy, r->min_noise * noise.dimensions);
    const double chance = ltea_noise_exceeds(noise, fit->energy[term], 2 * r->block.antennas);
    if (term > 0)
        return chance < SPURIOUS_TERM;
    /* The best of all messages was taken, and noise had a try at each. */
    return ldexp(chance, fit->channel.message_bits) <
           (user < r->listed ? r->false_alarm : SPURIOUS_TERM);
}

/* Returns the energy of the strongest candidate. */
static float find_candidates(ltea_pucch_receiver *r, unsigned *candidates)
{
    for (int user = 0; user < r->count; user++)
        ltea_pucch_probe(&r->block, &r->fits[user]);
    r->noise = ltea_pucch_noise(&r->block, r->fits, r->count, r->symbols);
    float strongest = 0;
    for (int user = 0; user < r->count; user++) {
        candidates[user] = 0;
        for (unsigned left = ltea_pucch_next_terms(&r->fits[user]); left; left &= left - 1) {
            const int term = __builtin_ctz(left);
            if (ltea_pucch_stands_out(r, user, term)) {
                candidates[user] |= 1U << term;
                strongest = fmaxf(strongest, r->fits[user].energy[term]);
            }
        }
    }
    return strongest;
}

/* Keeps the candidates of this stage, and returns whether there are any. New UEs and further terms
 * could each be the other's leak, so the kind that is not preferred waits unless it is stronger. */
static bool admit(const ltea_pucch_receiver *r, float bar, bool prefer_terms, int *spare_terms,
                  unsigned *candidates)
{
    float term_bar = bar;
    for (int user = 0; !prefer_terms && user < r->count; user++) {
        if (candidates[user] & 1)
            term_bar = fmaxf(term_bar, r->fits[user].energy[0] / LEAK_SHARE);
    }
    float most_growth = 0;
    for (int user = 0; user < r->count; user++) {
        float growth = 0;
        for (int term = 1; term < TERMS; term++) {
            if (candidates[user] >> term & 1 && r->fits[user].energy[term] >= term_bar &&
                (*spare_terms)-- > 0)
                growth += r->fits[user].energy[term];
            else
                candidates[user] &= ~(1U << term);
        }
        most_growth = fmaxf(most_growth, growth);
    }
    bool any = false;
    for (int user = 0; user < r->count; user++) {
        if (r->fits[user].energy[0] < fmaxf(bar, prefer_terms ? most_growth / LEAK_SHARE : 0))
            candidates[user] &= ~1U;
        any = any || candidates[user];
    }
    return any;
}

void ltea_pucch_explain_block(ltea_pucch_receiver *r, bool prefer_terms)
{
    /* Further terms stop while some dimensions are left to measure the noise in. */
    int spare_terms = (r->symbols[1] * SHIFTS - r->count) * 2 / 3;
    float unsettled = 0; /* the largest change in the last refit */
    for (int stage = 0; stage < MAX_STAGES; stage++) {
        unsigned candidates[MAX_BLOCK_USERS];
        const float bar = STAGE_SHARE * fmaxf(find_candidates(r, candidates), unsettled);
        const bool grew = admit(r, bar, prefer_terms, &spare_terms, candidates);
        if (!grew && unsettled <= fmaxf(r->noise.energy / r->noise.dimensions, r->min_noise))
            break;
        unsettled = 0;
        for (int user = 0; user < r->count; user++) {
            ltea_pucch_fit *fit = &r->fits[user];
            if (fit->terms | candidates[user])
                unsettled = fmaxf(unsettled,
                                  ltea_pucch_refit(&r->block, fit, fit->terms | candidates[user]));
        }
    }
}

bool ltea_pucch_in_doubt(const ltea_pucch_receiver *r)
{
    float strongest_uneven = 0;
    float weakest = INFINITY;
    for (const ltea_pucch_fit *fit = r->fits; fit < r->fits + r->count; fit++) {
        if (fit->terms > 1)
            strongest_uneven = fmaxf(strongest_uneven, fit->energy[0]);
        if (fit->terms)
            weakest = fminf(weakest, fit->energy[0]);
    }
    return weakest < STAGE_SHARE * strongest_uneven;
}
