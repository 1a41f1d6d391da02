/* The PDSCHs that were not decoded, PRB by PRB. Their grants are unknown, so each usual scheme is
 * tried on the PRBs that hold power, and takes those in which it shows a QAM constellation. */
#include "rebuild/state.h"

#include <ltea/codebook.h>
#include <ltea/frame.h>
#include <ltea/qam.h>

#include "downlink/crs_pdsch.h"

/* Each subframe tries the first two schemes, the two others that were seen last, and three of the
 * rest in turn. */
enum { FIXED_SCHEMES = 2, RECENT_SCHEMES = 4, TRIED_SCHEMES = 7 };
enum { MOST_LAYERS = 2, PRB_RES = LTEA_MAX_SYMBOLS * LTEA_PRB_SUBCARRIERS };

/* By PRB, a bit for each slot that holds power which nothing has explained yet. */
typedef uint8_t open_prbs[LTEA_MAX_PRB];

/* Where a PRB's REs lie among those of a plan, in symbols without CRS and with. */
typedef struct {
    int count[2];
    uint16_t places[2][PRB_RES];
    ltea_re res[2][PRB_RES];
} prb_res;

static void add_scheme(ltea_rebuilder *r, int mode, int layers, int pmi)
{
    if (layers <= r->antennas)
        r->schemes[r->scheme_count++] = (ltea_pdsch_scheme){mode, layers, pmi, 0};
}

void ltea_list_schemes(ltea_rebuilder *r)
{
    const int ports = r->cell.crs_ports;
    /* DM-RS is the surest sign, and the quickest to rule out. */
    add_scheme(r, 9, 1, LTEA_AUTO);
    add_scheme(r, ports == 1 ? 1 : 2, 1, LTEA_AUTO);
    if (ports > 1)
        add_scheme(r, 3, 2, LTEA_AUTO);
    for (int pmi = 0; ports > 1 && pmi < ltea_codebook_size(ports, 1, NULL); pmi++)
        add_scheme(r, 4, 1, pmi);
    for (int pmi = 1; ports == 2 && pmi <= 2; pmi++)
        add_scheme(r, 4, 2, pmi);
    add_scheme(r, 9, 2, LTEA_AUTO);
}

static int slot_of(const ltea_rebuilder *r, int symbol)
{
    return symbol >= ltea_symbols(&r->cell) / 2;
}

/* Symbols with CRS are left out, because other cells' CRS lie there whether they are busy or not.
 */
static void find_open_prbs(const ltea_rebuilder *r, open_prbs open)
{
    const ltea_cell *cell = &r->cell;
    float energy[LTEA_MAX_PRB][2] = {{0}};
    float count[LTEA_MAX_PRB][2] = {{0}};
    for (int l = ltea_control_symbols(cell, r->cfi); l < r->crs_symbols; l++) {
        const int slot = slot_of(r, l);
        const int antennas = ltea_has_crs(cell, l) ? 0 : r->antennas;
        const uint8_t *kinds = r->kinds + l * ltea_subcarriers(cell);
        for (int antenna = 0; antenna < antennas; antenna++) {
            const ltea_cf *row =
                r->input->grids + antenna * ltea_grid_size(cell) + l * ltea_subcarriers(cell);
            for (int prb = 0, k = 0; prb < cell->n_prb; prb++) {
                float sum = 0;
                int empty = 0;
                for (int i = 0; i < LTEA_PRB_SUBCARRIERS; i++, k++) {
                    sum += kinds[k] == LTEA_RE_EMPTY ? power_of(row[k]) : 0;
                    empty += kinds[k] == LTEA_RE_EMPTY;
                }
                energy[prb][slot] += sum;
                count[prb][slot] += (float)empty;
            }
        }
    }
    for (int prb = 0; prb < cell->n_prb; prb++) {
        /* A beam that points elsewhere arrives far under the ports' mean power. */
        const float noise = r->noise[prb];
        const float least =
            noise + fminf(fmaxf(LEAST_POWER * r->gain[prb], 0.7F * noise), 3 * noise);
        const float *e = energy[prb];
        const float *n = count[prb];
        /* The slots differ only under a distributed allocation, so a doubtful one follows both. */
        const bool both = e[0] + e[1] > least * (n[0] + n[1]);
        open[prb] = 0;
        for (int slot = 0; slot < 2; slot++) {
            const bool alike = 2 * e[slot] * n[1 - slot] >= e[1 - slot] * n[slot];
            open[prb] |= (uint8_t)((alike ? both : e[slot] > least * n[slot]) << slot);
            if (!alike && e[1 - slot] > least * n[1 - slot])
                open[prb] |= (uint8_t)(1 << (1 - slot));
        }
    }
}

/* Keeps the PRBs of a plan in which its first DM-RS port is there. */
static void keep_prbs_with_dmrs(ltea_rebuilder *r, ltea_pdsch_plan *plan)
{
    const ltea_cell *cell = &r->cell;
    const int subcarriers = ltea_subcarriers(cell);
    memset(r->layers, 0, sizeof *r->layers * ltea_grid_size(cell));
    ltea_pdsch_add_pilots(plan, r->layers);
    float coherent[LTEA_MAX_PRB] = {0};
    float total[LTEA_MAX_PRB] = {0};
    for (int antenna = 0; antenna < r->antennas; antenna++) {
        const ltea_cf *grid = r->input->grids + antenna * ltea_grid_size(cell);
        ltea_cf sums[LTEA_MAX_PRB] = {0};
        float energy[LTEA_MAX_PRB] = {0};
        float count[LTEA_MAX_PRB] = {0};
        for (int l = plan->first_symbol; l < ltea_symbols(cell); l++) {
            for (int k = 0, re = l * subcarriers;
                 plan->data_mask[l] != (1 << LTEA_PRB_SUBCARRIERS) - 1 && k < subcarriers;
                 k++, re++) {
                if (r->layers[re] == 0)
                    continue;
                sums[k / LTEA_PRB_SUBCARRIERS] += grid[re] * conjf(r->layers[re]);
                energy[k / LTEA_PRB_SUBCARRIERS] += power_of(grid[re]);
                count[k / LTEA_PRB_SUBCARRIERS]++;
            }
        }
        for (int prb = 0; prb < cell->n_prb; prb++) {
            coherent[prb] += power_of(sums[prb]);
            total[prb] += energy[prb] * count[prb];
        }
    }
    /* Data in the place of the 12 REs have a twelfth of their power in that sum. */
    for (int prb = 0; prb < cell->n_prb; prb++)
        plan->grant.prbs[prb] &= coherent[prb] > 0.6F / (float)plan->grant.layers * total[prb];
}

static bool plan_scheme(ltea_rebuilder *r, const ltea_pdsch_scheme *scheme, const open_prbs open,
                        ltea_seen_pdsch *p)
{
    ltea_grant grant = ltea_grant_default(&r->cell);
    grant.mode = scheme->mode;
    grant.layers = grant.codewords = scheme->layers;
    grant.pmi = scheme->pmi;
    grant.cfi = r->cfi;
    grant.mcs[0] = grant.mcs[1] = 0;
    for (int prb = 0; prb < r->cell.n_prb; prb++)
        grant.prbs[prb] = open[prb];
    ltea_grant_avoid_broadcast(&r->cell, r->input->tti, &grant);
    if (!ltea_plan_pdsch(r, grant, p))
        return false;
    if (ltea_grant_uses_crs(&grant))
        return true;
    keep_prbs_with_dmrs(r, &p->plan);
    return ltea_plan_pdsch(r, p->plan.grant, p);
}

/* Walks through a plan's REs PRB by PRB, in rising order. */
typedef struct {
    ltea_re res[LTEA_MAX_SYMBOLS][MAX_ROW];
    int first[LTEA_MAX_SYMBOLS], count[LTEA_MAX_SYMBOLS], next[LTEA_MAX_SYMBOLS];
} plan_walk;

static void start_walk(const ltea_pdsch_plan *plan, plan_walk *w)
{
    for (int l = 0, done = 0; l < LTEA_MAX_SYMBOLS; done += w->count[l++]) {
        const bool has_data = l >= plan->first_symbol && l < ltea_symbols(plan->cell);
        w->first[l] = done;
        w->count[l] = has_data ? ltea_pdsch_res(plan, l, w->res[l]) : 0;
        w->next[l] = 0;
    }
}

static void take_prb(const ltea_rebuilder *r, plan_walk *w, int prb, unsigned slots, prb_res *out)
{
    for (int l = 0; l < ltea_symbols(&r->cell); l++) {
        const int end = l * ltea_subcarriers(&r->cell) + (prb + 1) * LTEA_PRB_SUBCARRIERS;
        const int part = ltea_has_crs(&r->cell, l);
        const bool wanted = slots >> slot_of(r, l) & 1;
        for (; w->next[l] < w->count[l] && w->res[l][w->next[l]] < end; w->next[l]++) {
            const ltea_re re = w->res[l][w->next[l]];
            out->places[part][out->count[part]] = (uint16_t)(w->first[l] + w->next[l]);
            out->res[part][out->count[part]] = re;
            out->count[part] += wanted && r->kinds[re] == LTEA_RE_EMPTY;
        }
    }
}

static void gather(const ltea_seen_pdsch *p, const prb_res *prb, int layer, int part, float noise,
                   ltea_blind_symbols *s)
{
    s->count = prb->count[part];
    s->noise = noise / p->noise;
    for (int i = 0; i < s->count; i++) {
        s->symbols[i] = p->symbols[layer][prb->places[part][i]];
        s->sinr[i] = p->sinr[layer][prb->places[part][i]];
    }
}

/* The symbols with CRS are too few to tell a dense constellation's level by their power. */
static ltea_qam_fit fit_beside_crs(ltea_blind_symbols *s, const ltea_qam_fit *others, bool on_crs)
{
    static const float RATIOS[] = {1, 1.25F, 0.78F, 0.6F, 0.5F, 0.4F}; /* TS 36.213 table 5.2-1 */
    ltea_qam_fit best = {.evidence = -INFINITY};
    for (int i = 0; i < (on_crs && others->q_m > 2 ? LENGTH(RATIOS) : 1); i++) {
        const ltea_qam_fit fit =
            ltea_blind_fit(s, others->q_m, others->amplitude * sqrtf(RATIOS[i]));
        best = fit.evidence > best.evidence ? fit : best;
        if (best.evidence > 0.5F * (float)s->count)
            break;
    }
    return best;
}

/* Writes the estimates of one part of a PRB's layer to `estimates`, which are all of that layer. */
static void accept(const ltea_rebuilder *r, ltea_blind_symbols *s, const ltea_qam_fit *fit,
                   const uint16_t *places, ltea_cf *estimates)
{
    ltea_cf values[MAX_BLIND_SYMBOLS];
    ltea_blind_estimate(s, fit, values);
    for (int i = 0; i < s->count; i++)
        estimates[places[i]] = values[i];
    if (r->sink) {
        ltea_blind_decide(s, fit, values);
        ltea_report_symbols(r, ltea_pdsch_kind(fit->q_m), s->symbols, fit->amplitude, values,
                            s->sinr, s->count);
    }
}

/* Returns whether every layer shows a constellation. Then it writes their estimates. */
static bool recognise_prb(ltea_rebuilder *r, ltea_pdsch_scheme *scheme, const ltea_seen_pdsch *p,
                          const prb_res *prb, float noise, ltea_cf *const *estimates)
{
    const int layers = min_int(scheme->layers, MOST_LAYERS);
    ltea_blind_symbols s[MOST_LAYERS];
    ltea_qam_fit fits[MOST_LAYERS] = {0};
    for (int layer = 0; layer < layers; layer++) {
        gather(p, prb, layer, 0, noise, &s[layer]);
        fits[layer] = ltea_blind_recognise(&s[layer], LTEA_MAX_Q_M, scheme->amplitude);
        /* DM-RS has the power of its data. */
        const float amplitude = fits[layer].amplitude;
        if (!ltea_blind_holds(&s[layer], &fits[layer]) ||
            (p->seen.crs ? amplitude < sqrtf(LEAST_POWER) : fabsf(amplitude - 1) > 0.2F))
            return false;
    }
    scheme->amplitude = fits[0].amplitude;
    for (int layer = 0; layer < layers; layer++) {
        accept(r, &s[layer], &fits[layer], prb->places[0], estimates[layer]);
        gather(p, prb, layer, 1, noise, &s[layer]);
        const ltea_qam_fit fit = fit_beside_crs(&s[layer], &fits[layer], p->seen.crs);
        if (fit.evidence > 0)
            accept(r, &s[layer], &fit, prb->places[1], estimates[layer]);
    }
    for (int part = 0; part < 2; part++)
        ltea_mark_res(r, prb->res[part], prb->count[part], ltea_pdsch_kind(fits[0].q_m));
    return true;
}

/* Returns whether the scheme took any of the open PRBs. */
static bool try_scheme(ltea_rebuilder *r, ltea_pdsch_scheme *scheme, open_prbs open)
{
    ltea_seen_pdsch p;
    if (!plan_scheme(r, scheme, open, &p) || !ltea_detect_pdsch(r, &p))
        return false;
    const int size = ltea_grid_size(&r->cell);
    ltea_cf *estimates[MOST_LAYERS] = {r->symbol_scratch, r->symbol_scratch + size};
    for (int layer = 0; layer < MOST_LAYERS; layer++)
        memset(estimates[layer], 0, p.plan.n_re * sizeof(ltea_cf));
    plan_walk walk;
    start_walk(&p.plan, &walk);
    bool taken[LTEA_MAX_PRB] = {0};
    for (int prb = 0; prb < r->cell.n_prb; prb++) {
        if (!p.plan.grant.prbs[prb])
            continue;
        prb_res res = {0};
        take_prb(r, &walk, prb, open[prb], &res);
        taken[prb] = recognise_prb(r, scheme, &p, &res, r->noise[prb], estimates);
        open[prb] = taken[prb] ? 0 : open[prb];
    }
    if (!memchr(taken, true, sizeof taken))
        return false;
    ltea_pdsch_map(&p.plan, (const ltea_cf *const *)estimates, r->layers);
    if (!p.seen.crs) /* so that only these get DM-RS */
        memcpy(p.plan.grant.prbs, taken, sizeof taken);
    ltea_send_pdsch(r, &p);
    return true;
}

static bool any_open(const ltea_rebuilder *r, const open_prbs open)
{
    int slots = 0;
    for (int prb = 0; prb < r->cell.n_prb; prb++)
        slots |= open[prb];
    return slots;
}

static void mark_unresolved(ltea_rebuilder *r, const open_prbs open)
{
    const int subcarriers = ltea_subcarriers(&r->cell);
    for (int l = ltea_control_symbols(&r->cell, r->cfi); l < r->crs_symbols; l++) {
        uint8_t *kinds = r->kinds + l * subcarriers;
        const int slot = slot_of(r, l);
        for (int k = 0; k < subcarriers; k++) {
            if (kinds[k] == LTEA_RE_EMPTY && open[k / LTEA_PRB_SUBCARRIERS] >> slot & 1)
                kinds[k] = LTEA_RE_UNRESOLVED;
        }
    }
}

static void move_scheme(ltea_rebuilder *r, int from, int to)
{
    const ltea_pdsch_scheme moved = r->schemes[from];
    for (const int step = to > from ? 1 : -1; from != to; from += step)
        r->schemes[from] = r->schemes[from + step];
    r->schemes[to] = moved;
}

void ltea_rebuild_other_pdsch(ltea_rebuilder *r)
{
    if (r->cfi < 1 || !ltea_pdsch_possible(&r->cell, r->input->tti))
        return;
    open_prbs open = {0};
    find_open_prbs(r, open);
    const int tries = min_int(TRIED_SCHEMES, r->scheme_count);
    for (int i = 0; i < tries && any_open(r, open); i++) {
        if (try_scheme(r, &r->schemes[i], open) && i > FIXED_SCHEMES)
            move_scheme(r, i, FIXED_SCHEMES);
    }
    for (int i = RECENT_SCHEMES; i < tries && any_open(r, open); i++)
        move_scheme(r, RECENT_SCHEMES, r->scheme_count - 1);
    if (r->sink || r->input->blank)
        mark_unresolved(r, open);
}
