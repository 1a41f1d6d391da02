/* Each pilot has two parts: the mean of the slots and their change, or if the UE hops, each
 * slot.
 *
 * In joint reception a UE is at another distance from each cell, so the cells are estimated one
 * after another. */
#include "uplink/pusch_estimator_state.h"

#include "grid/numerology.h"
#include "pilot/doppler.h"

#include <volk/volk.h>

enum { MAX_LOAD = 12 };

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

bool ltea_pusch_estimate(ltea_pusch_estimator *e, const ltea_pusch_plan *plans, int count,
                         const ltea_cf *grids, ltea_uplink_channel *channels, ltea_error *error)
{
    if (!begin(e, plans, count, grids, channels, error))
        return false;
    e->end = 0;
    for (int cell = 0; cell < e->cells; cell++) {
        e->first = e->end;
        e->end += e->antennas_of[cell];
        ltea_pusch_estimate_cell(e, count);
        for (user *u = e->users; u < e->users + count; u++)
            sum_up(e, u);
    }
    for (user *u = e->users; u < e->users + count; u++)
        describe_time(e, u);
    return true;
}
