/* Pilots that share subcarriers are estimated in turn, each from what the others leave, until they
 * settle. That needs no more of them than that they can be told apart, whether by shift, by OCC or
 * by comb. The first rounds average over whole PRBs, where shifts are orthogonal. The later ones
 * average over three subcarriers and apply a Wiener filter that is fitted to the UE.
 *
 * Each pilot has two parts: the mean of the slots and their change, or if the UE hops, each
 * slot.
 *
 * In joint reception a UE is at another distance from each cell, so the cells are estimated one
 * after another. */
#include "uplink/pusch_estimator.h"

#include "base/base.h"
#include "grid/numerology.h"
#include "pilot/doppler.h"
#include "pilot/wiener.h"

#include <volk/volk.h>

enum {
    BLOCK = 3,
    BLOCKS_PER_PRB = LTEA_PRB_SUBCARRIERS / BLOCK,
    WINDOW_PRBS = 3,
    MAX_LOAD = 12,
    COARSE_ROUNDS = 2,
    FINE_ROUNDS = 4,
    DELAY_LAGS = 24,
};

/* The delays at which a UE is looked for, and their step. */
static const double EARLIEST_US = -2.5;
static const double LATEST_US = 17;
static const double DELAY_STEP_US = 0.2;

typedef struct {
    const ltea_pusch_plan *plan;
    ltea_uplink_channel *channel;
    ltea_cf *sequences; /* [pilots][2 slots][subcarriers] */
    bool alone;         /* one pilot, and no other UE on its PRBs */
    bool observable[LTEA_MAX_UPLINK_LAYERS][2];
    double room_us; /* up to the next pilot's shift */
    ltea_delay delay;
    float absorbed, change_error; /* in the cell in hand */
    float mean_change_error;      /* over all antennas */
    float best_power;             /* per antenna, in any cell */
} user;

struct ltea_pusch_estimator {
    ltea_cell cell;
    int antennas;
    int cells, antennas_of[LTEA_MAX_ANTENNAS];
    int first, end; /* the antennas of the cell in hand */
    ltea_wiener_pattern patterns[WINDOW_PRBS];
    ltea_wiener_source sources[2 * LTEA_MAX_UPLINK_LAYERS];
    user users[LTEA_MAX_GRANTS];
    ltea_cf despread[MAX_BAND], product[MAX_BAND], update[MAX_BAND];
    ltea_cf blocks[2 * LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_ANTENNAS][MAX_BAND / BLOCK];
    ltea_cf *residual, *sequences, *parts;
};

ltea_pusch_estimator *ltea_pusch_estimator_create(const ltea_cell *cell, int antennas,
                                                  ltea_error *error)
{
    ltea_pusch_estimator *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    const size_t both_slots = 2 * ltea_subcarriers(cell);
    e->cell = *cell;
    e->antennas = e->antennas_of[0] = antennas;
    e->cells = 1;
    ADD_ARRAY(e, residual, antennas * both_slots, error);
    ADD_ARRAY(e, sequences, MAX_LOAD * both_slots, error);
    ADD_ARRAY(e, parts, MAX_LOAD * antennas * both_slots, error);
    int centres[WINDOW_PRBS * BLOCKS_PER_PRB];
    for (int i = 0; i < LENGTH(centres); i++)
        centres[i] = BLOCK * i + BLOCK / 2;
    for (int prbs = 1; prbs <= WINDOW_PRBS; prbs++)
        ltea_wiener_pattern_init(&e->patterns[prbs - 1], centres, prbs * BLOCKS_PER_PRB,
                                 prbs * LTEA_PRB_SUBCARRIERS, WIENER_NO_DC);
    return ltea_finish(e);
}

void ltea_pusch_estimator_set_cells(ltea_pusch_estimator *estimator, const int *antennas, int cells)
{
    estimator->cells = cells;
    memcpy(estimator->antennas_of, antennas, cells * sizeof *antennas);
}

const ltea_cf *ltea_pusch_residual(const ltea_pusch_estimator *estimator, int slot)
{
    return estimator->residual + slot * estimator->antennas * ltea_subcarriers(&estimator->cell);
}

/* A source is one part of one pilot: 2 * pilot + part. This is its sign in a slot. */
static float sign_in(const user *u, int source, int slot)
{
    if (u->plan->grant.hopping)
        return (float)(slot == source % 2);
    return source % 2 && slot == 0 ? -1 : 1;
}

static ltea_cf *part_of(const ltea_pusch_estimator *e, const user *u, int source, int antenna)
{
    return u->channel->parts + (source * e->antennas + antenna) * u->plan->subcarriers;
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

static bool same_sequence(const ltea_pusch_plan *a, const ltea_pusch_plan *b)
{
    return a->grant.n_prb == b->grant.n_prb && a->grant.comb == b->grant.comb &&
           a->first_prb[0] == b->first_prb[0];
}

static void find_neighbours(user *u, const ltea_pusch_plan *plans, int count)
{
    const ltea_pusch_plan *own = u->plan;
    int nearest = LTEA_CYCLIC_SHIFTS;
    u->alone = own->pilots.count == 1;
    for (int s = 0; s < own->pilots.count; s++) {
        u->observable[s][0] = u->observable[s][1] = true;
        for (const ltea_pusch_plan *other = plans; other < plans + count; other++) {
            if (other != own && ltea_pusch_plans_overlap(own, other))
                u->alone = false;
            for (int t = 0; same_sequence(own, other) && t < other->pilots.count; t++) {
                const int distance = shift_distance(own->pilots.shift[s], other->pilots.shift[t]);
                if (distance > 0)
                    nearest = min_int(nearest, distance);
                else if (other != own || s != t) /* one's change is the other's mean */
                    u->observable[s][1] = false;
            }
        }
    }
    u->room_us =
        1e6 / LTEA_SUBCARRIER_HZ * nearest / LTEA_CYCLIC_SHIFTS / (own->grant.comb ? 2 : 1);
}

/* Turns the two slots' phase into a frequency, and leaves the rest of their change to Doppler. */
static void describe_time(const ltea_pusch_estimator *e, const user *u)
{
    ltea_uplink_channel *channel = u->channel;
    const int per_part = e->antennas * u->plan->subcarriers;
    const int per_slot = ltea_symbols(&e->cell) / 2;
    double power[2] = {0};
    double complex cross = 0;
    for (int pilot = 0; pilot < u->plan->pilots.count; pilot++) {
        const ltea_cf *parts[2] = {part_of(e, u, 2 * pilot, 0), part_of(e, u, 2 * pilot + 1, 0)};
        for (int i = 0; i < 3; i++) {
            ltea_cf sum = 0;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, parts[i > 0], parts[i == 1], per_part);
            if (i < 2)
                power[i] += crealf(sum) / (float)per_part;
            else
                cross += sum / (float)per_part;
        }
    }
    channel->power = (float)((power[0] + power[1]) / (u->plan->grant.hopping ? 2 : 1));
    if (u->plan->grant.hopping) {
        for (int l = 0; l < 2 * per_slot; l++)
            channel->weight[l][l / per_slot] = 1;
        return;
    }
    /* The second slot times the conjugate of the first. */
    const double complex between = power[0] - power[1] + 2 * I * cimag(cross);
    const double angle = isfinite(cabs(between)) ? carg(between) : 0;
    const double steady = (power[0] + power[1] + cabs(between)) / 2;
    const double change = power[0] + power[1] - steady;
    const double trust = change > 0 ? change / (change + u->mean_change_error) : 0;
    channel->frequency = (float)(angle / (2 * M_PI * 0.5e-3));
    float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS];
    ltea_doppler_weights(u->plan->pilot_symbol[0], u->plan->pilot_symbol[1], steady, change,
                         weights);
    for (int l = 0; l < 2 * per_slot; l++) {
        const double slots = (l - u->plan->pilot_symbol[0]) / (double)per_slot - 0.5;
        const double complex turn = cexp(I * angle * slots);
        const double slope = trust * weights[l][1];
        channel->weight[l][0] =
            (ltea_cf)(turn * (weights[l][0] * cos(angle / 2) - slope * I * sin(angle / 2)));
        channel->weight[l][1] =
            (ltea_cf)(turn * (slope * cos(angle / 2) - weights[l][0] * I * sin(angle / 2)));
    }
}

static bool begin(ltea_pusch_estimator *e, const ltea_pusch_plan *plans, int count,
                  const ltea_cf *grids, ltea_uplink_channel *channels, ltea_error *error)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    int used = 0;
    for (int i = 0; i < count; i++) {
        const int size = 2 * plans[i].pilots.count * plans[i].subcarriers;
        if (used + size > 2 * MAX_LOAD * subcarriers)
            return ltea_fail(error, "the grants have more than %d pilots on each PRB", MAX_LOAD);
        channels[i] = (ltea_uplink_channel){e->parts + used * e->antennas, plans[i].pilots.count,
                                            .subcarriers = plans[i].subcarriers};
        e->users[i] =
            (user){.plan = &plans[i], .channel = &channels[i], .sequences = e->sequences + used};
        for (int row = 0; row < 2 * plans[i].pilots.count; row++)
            ltea_uplink_dmrs(&plans[i], row / 2, row % 2,
                             e->users[i].sequences + row * plans[i].subcarriers);
        find_neighbours(&e->users[i], plans, count);
        used += size;
    }
    memset(e->parts, 0, sizeof *e->parts * used * e->antennas);
    for (int row = 0; count > 0 && row < 2 * e->antennas; row++) {
        ltea_cf *to = e->residual + row * subcarriers;
        const ltea_cf *from = grids + row % e->antennas * ltea_grid_size(&e->cell) +
                              plans->pilot_symbol[row / e->antennas] * subcarriers;
        for (int k = 0; k < subcarriers; k++)
            to[k] = power_of(from[k]) < 1e24F ? from[k] : 0;
    }
    return true;
}

/* Adds the cell in hand to what is known of the UE over all cells. */
static void sum_up(const ltea_pusch_estimator *e, user *u)
{
    const int antennas = e->end - e->first;
    const float share = (float)antennas / (float)e->antennas;
    u->channel->absorbed += share * u->absorbed;
    u->mean_change_error += share * u->change_error;
    float power = 0;
    for (int source = 0; e->cells > 1 && source < 2 * u->plan->pilots.count; source++) {
        const ltea_cf *part = part_of(e, u, source, e->first);
        ltea_cf sum = 0;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, part, part, antennas * u->plan->subcarriers);
        power += crealf(sum) / (float)antennas;
    }
    if (power >= u->best_power) {
        u->best_power = power;
        u->channel->delay = -u->delay.turns / LTEA_SUBCARRIER_HZ;
    }
}

static void estimate_cell(ltea_pusch_estimator *e, int count)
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
    for (user *u = e->users; u < e->users + count; u++)
        sum_up(e, u);
}

bool ltea_pusch_estimate(ltea_pusch_estimator *e, const ltea_pusch_plan *plans, int count,
                         const ltea_cf *grids, ltea_uplink_channel *channels, ltea_error *error)
{
    if (!begin(e, plans, count, grids, channels, error))
        return false;
    e->end = 0;
    for (int cell = 0; cell < e->cells; cell++) {
        e->first = e->end;
        e->end += e->antennas_of[cell];
        estimate_cell(e, count);
    }
    for (user *u = e->users; u < e->users + count; u++)
        describe_time(e, u);
    return true;
}
