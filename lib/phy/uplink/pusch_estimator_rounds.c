/* Pilots that share subcarriers are estimated in turn, each from what the others leave, until they
 * settle. That needs no more of them than that they can be told apart, whether by shift, by OCC or
 * by comb. The first rounds average over whole PRBs, where shifts are orthogonal. The later ones
 * average over three subcarriers and apply a Wiener filter that is fitted to the UE. */
#include "uplink/pusch_estimator_state.h"

#include "grid/numerology.h"

#include <volk/volk.h>

enum { COARSE_ROUNDS = 2, FINE_ROUNDS = 4, DELAY_LAGS = 24 };

/* The delays at which a UE is looked for, and their step. */
static const double EARLIEST_US = -2.5;
static const double LATEST_US = 17;
static const double DELAY_STEP_US = 0.2;

/* A source's sign in a slot. */
static float sign_in(const user *u, int source, int slot)
{
    if (u->plan->grant.hopping)
        return (float)(slot == source % 2);
    return source % 2 && slot == 0 ? -1 : 1;
}

static ltea_cf *residual_of(const ltea_pusch_estimator *e, const user *u, int slot, int antenna)
{
    return e->residual +
           ((slot * e->antennas + antenna) * e->cell.n_prb + u->plan->first_prb[slot]) *
               LTEA_PRB_SUBCARRIERS;
}

static const ltea_cf *sequence_of(const user *u, int source, int slot)
{
    return u->sequences + (source / 2 * 2 + slot) * u->plan->subcarriers;
}

/* Leaves in e->despread what the residual holds of a source. */
static void despread(ltea_pusch_estimator *e, const user *u, int source, int antenna)
{
    const int count = u->plan->subcarriers;
    const float share = u->plan->grant.hopping ? 1 : 0.5F;
    memset(e->despread, 0, count * sizeof *e->despread);
    for (int slot = 0; slot < 2; slot++) {
        const float gain = share * sign_in(u, source, slot);
        if (gain == 0)
            continue;
        volk_32fc_x2_multiply_conjugate_32fc(e->product, residual_of(e, u, slot, antenna),
                                             sequence_of(u, source, slot), count);
        for (int k = 0; k < count; k++)
            e->despread[k] += gain * e->product[k];
    }
}

/* Makes e->update the source's estimate, and takes the difference out of the residual. */
static void replace(ltea_pusch_estimator *e, const user *u, int source, int antenna)
{
    const int count = u->plan->subcarriers;
    ltea_cf *restrict part = part_of(e, u, source, antenna);
    for (int k = 0; k < count; k++) {
        e->despread[k] = e->update[k] - part[k];
        part[k] = e->update[k];
    }
    for (int slot = 0; slot < 2; slot++) {
        const float sign = sign_in(u, source, slot);
        ltea_cf *restrict residual = residual_of(e, u, slot, antenna);
        volk_32fc_x2_multiply_32fc(e->product, e->despread, sequence_of(u, source, slot), count);
        for (int k = 0; sign != 0 && k < count; k++)
            residual[k] -= sign * e->product[k];
    }
}

static bool is_mean(const user *u, int source)
{
    return source % 2 == 0 || u->plan->grant.hopping;
}

/* The delay, within the UE's room, at which its pilots have the most power. */
static void search_delay(ltea_pusch_estimator *e, user *u)
{
    const int count = u->plan->subcarriers;
    const int lags = min_int(DELAY_LAGS, count);
    ltea_cf correlation[DELAY_LAGS] = {0};
    const int antennas = e->end - e->first;
    for (int i = 0; i < 2 * u->plan->pilots.count * antennas; i++) {
        if (!is_mean(u, i / antennas))
            continue;
        despread(e, u, i / antennas, e->first + i % antennas);
        for (int lag = 1; lag < lags; lag++) {
            ltea_cf sum = 0;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, e->despread + lag, e->despread, count - lag);
            correlation[lag] += sum;
        }
    }
    const double earliest = fmax(EARLIEST_US, -0.25 * u->room_us);
    const int steps = (int)((fmin(LATEST_US, 0.5 * u->room_us) - earliest) / DELAY_STEP_US);
    float best = -INFINITY;
    double best_turns = 0;
    for (int step = 0; step <= steps; step++) {
        const double turns = -(earliest + step * DELAY_STEP_US) * 1e-6 * LTEA_SUBCARRIER_HZ;
        const ltea_cf turn = phasor(-turns);
        ltea_cf sum = 0;
        for (int lag = lags - 1; lag > 0; lag--)
            sum = (sum + correlation[lag] * (float)(DELAY_LAGS - lag)) * turn;
        best_turns = crealf(sum) > best ? turns : best_turns;
        best = fmaxf(best, crealf(sum));
    }
    ltea_delay_set(&u->delay, best_turns);
}

/* Adds the residual's mean over each PRB, or each two with a comb. */
static void coarse_round(ltea_pusch_estimator *e, const user *u, int source)
{
    const int length = LTEA_PRB_SUBCARRIERS * (u->plan->grant.comb ? 2 : 1);
    const float gain = 1 / (float)length;
    for (int antenna = e->first; antenna < e->end; antenna++) {
        const ltea_cf *part = part_of(e, u, source, antenna);
        despread(e, u, source, antenna);
        for (int first = 0; first < u->plan->subcarriers; first += length) {
            ltea_cf sum = 0;
            for (int k = 0; k < length; k++)
                sum += e->despread[first + k] * conjf(u->delay.phase[k]);
            for (int k = 0; k < length; k++)
                e->update[first + k] = part[first + k] + gain * sum * u->delay.phase[k];
        }
        replace(e, u, source, antenna);
    }
}

/* The source at the centre of each block: its estimate so far, and the residual's mean. */
static void measure_blocks(ltea_pusch_estimator *e, const user *u, int source)
{
    const ltea_cf turn = u->delay.phase[1];
    const int comb = u->plan->grant.comb;
    for (int antenna = e->first; antenna < e->end; antenna++) {
        const ltea_cf *part = part_of(e, u, source, antenna);
        const ltea_cf *z = e->despread;
        despread(e, u, source, antenna);
        for (int k = 1, i = 0; k < u->plan->subcarriers; k += BLOCK, i++) {
            const float energy = !comb ? BLOCK : k % 2 == comb - 1 ? 2 : 4;
            e->blocks[source][antenna][i] =
                part[k] + (z[k - 1] * turn + z[k] + z[k + 1] * conjf(turn)) / energy;
        }
    }
}

static void refine_delay(ltea_pusch_estimator *e, user *u)
{
    ltea_delay_sums sums = {0};
    const ltea_cf known = u->delay.phase[BLOCK];
    const int antennas = e->end - e->first;
    for (int i = 0; i < 2 * u->plan->pilots.count * antennas; i++) {
        const ltea_cf *blocks = e->blocks[i / antennas][e->first + i % antennas];
        if (is_mean(u, i / antennas))
            ltea_delay_add(&sums, blocks, u->plan->subcarriers / BLOCK - 1);
    }
    sums.product *= conjf(known);
    ltea_delay further;
    ltea_delay_estimate(&sums, BLOCK, &further);
    ltea_delay_set(&u->delay, u->delay.turns + further.turns);
}

static void filter_source(ltea_pusch_estimator *e, const user *u, int source,
                          const ltea_wiener_filter *filter)
{
    const int n_prb = u->plan->grant.n_prb;
    for (int antenna = e->first; antenna < e->end; antenna++) {
        ltea_wiener_slide(filter, e->blocks[source][antenna], n_prb, 1, e->update);
        replace(e, u, source, antenna);
    }
}

static void fine_round(ltea_pusch_estimator *e, user *u, bool find_delay)
{
    const int window = min_int(u->plan->grant.n_prb, WINDOW_PRBS);
    const ltea_wiener_pattern *pattern = &e->patterns[window - 1];
    int sources[2 * LTEA_MAX_UPLINK_LAYERS];
    int count = 0;
    for (int source = 0; source < 2 * u->plan->pilots.count; source++) {
        if (u->observable[source / 2][source % 2])
            measure_blocks(e, u, sources[count++] = source);
    }
    if (find_delay)
        refine_delay(e, u);
    for (int i = 0; i < count; i++) {
        e->sources[i] = (ltea_wiener_source){.sums[0].pattern = pattern};
        for (int antenna = e->first; antenna < e->end; antenna++)
            ltea_wiener_add(e->sources[i].sums, &u->delay, e->blocks[sources[i]][antenna],
                            u->plan->grant.n_prb / window);
    }
    ltea_wiener_fit fit = {.widest_us = u->room_us};
    const bool fitted = ltea_wiener_fit_sources(e->sources, count, &fit);
    u->absorbed = u->change_error = 0;
    for (int i = 0; fitted && i < count; i++) {
        ltea_wiener_filter filter;
        ltea_wiener_design(pattern, &fit, e->sources[i].power, &u->delay, 1, &filter);
        if (!u->alone) /* the sources before it have changed the residual */
            measure_blocks(e, u, sources[i]);
        filter_source(e, u, sources[i], &filter);
        u->absorbed += e->sources[i].error / fit.noise / (2 * BLOCK);
        u->change_error += sources[i] % 2 ? e->sources[i].error : 0;
    }
}

void ltea_pusch_estimate_cell(ltea_pusch_estimator *e, int count)
{
    for (user *u = e->users; u < e->users + count; u++)
        search_delay(e, u);
    for (int round = 0; round < COARSE_ROUNDS; round++) {
        for (user *u = e->users; u < e->users + count; u++) {
            /* The changes wait until the means, which are far stronger, are out of the way. */
            for (int source = 0; !u->alone && source < 2 * u->plan->pilots.count; source++) {
                if (u->observable[source / 2][source % 2] && (round > 0 || is_mean(u, source)))
                    coarse_round(e, u, source);
            }
        }
    }
    for (int round = 0; round < FINE_ROUNDS; round++) {
        for (user *u = e->users; u < e->users + count; u++) {
            if (round == 0 || !u->alone)
                fine_round(e, u, round > 0 || u->alone);
        }
    }
}
