/* With h the UE's channel under its precoder, and g that under another PMI, the data have the
 * covariance h h^H + g g^H + noise I if another UE is on that PMI at the same power. Each PRB's REs
 * give the likelihood of every PMI, and of no other UE at all. The likeliest sequence through the
 * band is found by the Viterbi algorithm, with a price on each change. */
#include "downlink/mode_5.h"

#include <ltea/codebook.h>

#include "base/base.h"
#include "downlink/crs_pdsch.h"

enum { PORTS = LTEA_MAX_CRS_PORTS, MAX_PMIS = PORTS * PORTS };

/* Every so many REs count for the likelihoods, which leaves about 25 in a PRB. */
enum { STRIDE = 5 };

/* The log-likelihood that the start or the end of another UE's allocation must gain. */
static const float PRICE_OF_CHANGE = 8;

/* Noise counts as at least this share of the signal, for single precision. */
static const float LEAST_NOISE = 1e-4F;

typedef struct {
    int size;
    ltea_cf precoder[MAX_PMIS][PORTS];
} codebook;

static codebook codebook_of(const ltea_cell *cell)
{
    codebook book = {.size = ltea_codebook_size(cell->crs_ports, 1, NULL)};
    for (int pmi = 0; pmi < book.size; pmi++)
        ltea_codebook_matrix(cell->crs_ports, 1, pmi, book.precoder[pmi], NULL);
    return book;
}

static float likeness(const codebook *book, int a, int b)
{
    ltea_cf product = 0;
    for (int port = 0; port < PORTS; port++)
        product += conjf(book->precoder[a][port]) * book->precoder[b][port];
    return power_of(product);
}

static int furthest_pmi(const codebook *book, ltea_grant *const *grants, int users, int own)
{
    int best = 0;
    float least = INFINITY;
    for (int pmi = 0; pmi < book->size; pmi++) {
        float sum = 0;
        for (int i = 0; i < users; i++) {
            if (grants[i]->pmi != LTEA_AUTO && ltea_grants_overlap(grants[i], grants[own]))
                sum += likeness(book, pmi, grants[i]->pmi);
        }
        if (sum < least - 1e-3F) { /* of equals the first, whatever the rounding */
            least = sum;
            best = pmi;
        }
    }
    return best;
}

bool ltea_mode_5_pair(const ltea_cell *cell, ltea_grant *const *grants, int users,
                      ltea_error *error)
{
    for (int prb = 0; prb < cell->n_prb; prb++) {
        int there = 0;
        for (int i = 0; i < users; i++)
            there += grants[i]->prbs[prb];
        if (there > 2)
            return ltea_fail(error, "%d UEs share PRB %d; mode 5 has power offsets for two", there,
                             prb);
    }
    const codebook book = codebook_of(cell);
    for (int i = 0; users > 1 && i < users; i++) {
        grants[i]->multi_user = true;
        if (grants[i]->pmi == LTEA_AUTO)
            grants[i]->pmi = furthest_pmi(&book, grants, users, i);
        for (int other = 0; other < i; other++) {
            if (grants[other]->pmi == grants[i]->pmi &&
                ltea_grants_overlap(grants[other], grants[i]))
                return ltea_fail(error, "RNTIs %d and %d share PRBs, and both have pmi %d",
                                 grants[other]->rnti, grants[i]->rnti, grants[i]->pmi);
        }
    }
    return true;
}

/* The UE's own PMI stands for "no other UE", in `scores` and in `other`. */
typedef struct {
    const ltea_pdsch_plan *plan;
    const ltea_crs_channel *channel;
    const float *amplitudes;
    codebook book;
    float scores[2][LTEA_MAX_PRB][MAX_PMIS]; /* log-likelihoods, by slot */
    uint8_t other[2][LTEA_MAX_PRB];
} search;

/* Only distributed VRBs have other PRBs in the second slot. */
static int slot_of(const search *s, int symbol)
{
    return s->plan->grant.distributed && symbol >= ltea_symbols(s->plan->cell) / 2;
}

static float amplitude_in(const search *s, int symbol)
{
    return s->amplitudes[ltea_has_crs(s->plan->cell, symbol)];
}

/* The estimate's error weighs on the layers of both UEs. */
static float noise_in(const search *s, float amplitude)
{
    return s->channel->noise_power + 2 * amplitude * amplitude * s->channel->error_power;
}

typedef struct {
    ltea_cf gain[LTEA_MAX_ANTENNAS][PORTS];
} port_gains;

static void find_gains(const search *s, int re, float amplitude, port_gains *g)
{
    const ltea_crs_channel *c = s->channel;
    const int subcarriers = ltea_subcarriers(c->cell);
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        for (int port = 0; port < c->cell->crs_ports; port++)
            g->gain[antenna][port] = amplitude * ltea_crs_gain(c, subcarriers, port, antenna, re);
    }
}

static ltea_cf precoded(const search *s, const port_gains *g, int antenna, int pmi)
{
    ltea_cf sum = 0;
    for (int port = 0; port < s->channel->cell->crs_ports; port++)
        sum += g->gain[antenna][port] * s->book.precoder[pmi][port];
    return sum;
}

/* With C = h h^H + noise I, another UE adds |g^H C^-1 y|^2 / (1 + e) - log(1 + e) to the
 * log-likelihood, where e = g^H C^-1 g. */
static void score_re(const search *s, int re, float amplitude, float *scores)
{
    const ltea_crs_channel *c = s->channel;
    const int own = s->plan->grant.pmi;
    port_gains gains;
    ltea_cf h[LTEA_MAX_ANTENNAS];
    ltea_cf y[LTEA_MAX_ANTENNAS];
    ltea_cf hy = 0;
    float hh = 0;
    find_gains(s, re, amplitude, &gains);
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        h[antenna] = precoded(s, &gains, antenna, own);
        y[antenna] = c->grids[antenna * ltea_grid_size(c->cell) + re];
        hy += conjf(h[antenna]) * y[antenna];
        hh += power_of(h[antenna]);
    }
    const float noise = fmaxf(noise_in(s, amplitude), LEAST_NOISE * hh);
    for (int pmi = 0; pmi < s->book.size; pmi++) {
        ltea_cf gy = 0;
        ltea_cf gh = 0;
        float gg = 0;
        for (int antenna = 0; pmi != own && antenna < c->antennas; antenna++) {
            const ltea_cf g = precoded(s, &gains, antenna, pmi);
            gy += conjf(g) * y[antenna];
            gh += conjf(g) * h[antenna];
            gg += power_of(g);
        }
        const float e = fmaxf(gg - power_of(gh) / (hh + noise), 0) / noise;
        const float score = power_of((gy - gh * hy / (hh + noise)) / noise) / (1 + e) - log1pf(e);
        scores[pmi] += isfinite(score) ? score : 0;
    }
}

static int best_of(const float *scores, int count, int preferred)
{
    int best = preferred;
    for (int i = 0; i < count; i++)
        best = scores[i] > scores[best] ? i : best;
    return best;
}

/* Returns whether there is another UE on any PRB. PRBs outside the grant have scores of 0. */
static bool find_others(search *s, int slot)
{
    const int n_prb = s->plan->cell->n_prb;
    const int own = s->plan->grant.pmi;
    uint8_t came_from[LTEA_MAX_PRB][MAX_PMIS] = {0};
    float total[MAX_PMIS] = {0};
    total[own] = s->plan->grant.multi_user ? 0 : PRICE_OF_CHANGE;
    for (int prb = 0; prb < n_prb; prb++) {
        const int best = best_of(total, s->book.size, own);
        const float by_change = total[best] - PRICE_OF_CHANGE;
        for (int pmi = 0; pmi < s->book.size; pmi++) {
            came_from[prb][pmi] = (uint8_t)(by_change > total[pmi] ? best : pmi);
            total[pmi] = fmaxf(total[pmi], by_change) + s->scores[slot][prb][pmi];
        }
    }
    bool any = false;
    for (int prb = n_prb - 1, pmi = best_of(total, s->book.size, own); prb >= 0; prb--) {
        s->other[slot][prb] = (uint8_t)pmi;
        any = any || pmi != own;
        pmi = came_from[prb][pmi];
    }
    return any;
}

static int prb_of(const search *s, int re)
{
    return re % ltea_subcarriers(s->plan->cell) / LTEA_PRB_SUBCARRIERS;
}

static void detect_batch(const search *s, int symbol, ltea_re_batch *b, ltea_cf *symbols,
                         float *sinr)
{
    const int antennas = s->channel->antennas;
    const int own = s->plan->grant.pmi;
    const float amplitude = amplitude_in(s, symbol);
    const uint8_t *others = s->other[slot_of(s, symbol)];
    for (int i = 0; i < b->count; i++) {
        const int other = others[prb_of(s, b->res[i])];
        port_gains gains;
        find_gains(s, b->res[i], amplitude, &gains);
        for (int antenna = 0; antenna < antennas; antenna++) {
            b->channel[antenna * b->count + i] = precoded(s, &gains, antenna, own);
            b->channel[(antennas + antenna) * b->count + i] =
                other == own ? 0 : precoded(s, &gains, antenna, other);
        }
    }
    ltea_detect_batch(s->plan, b, antennas, 1, s->channel->grids, noise_in(s, amplitude), &symbols,
                      &sinr);
}

bool ltea_mode_5_detect(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                        const float *amplitude, ltea_cf *symbols, float *sinr)
{
    search s = {
        .plan = plan, .channel = channel, .amplitudes = amplitude, .book = codebook_of(plan->cell)};
    ltea_re res[MAX_ROW];
    for (int l = plan->first_symbol; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        for (int i = l % STRIDE; i < count; i += STRIDE)
            score_re(&s, res[i], amplitude_in(&s, l), s.scores[slot_of(&s, l)][prb_of(&s, res[i])]);
    }
    const bool in_second_slot = plan->grant.distributed && find_others(&s, 1);
    if (!find_others(&s, 0) && !in_second_slot)
        return false;
    ltea_re_batch b;
    b.first = 0;
    for (int l = plan->first_symbol; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        for (b.res = res; b.res < res + count; b.res += b.count, b.first += b.count) {
            b.count = min_int(STRIP, (int)(res + count - b.res));
            detect_batch(&s, l, &b, symbols, sinr);
        }
    }
    return true;
}
