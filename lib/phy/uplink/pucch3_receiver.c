/* Joint detection of the UEs on format 3.
 *
 * A UE's message is the one that explains the most energy through a flat channel, at the best of a
 * few delays. If that energy stands out from all that is left in its PRB pairs, the UE is there.
 * Its channel is then fitted with terms in frequency and time, and it is taken out, so that it
 * neither leaks into its neighbours nor counts as their noise. The strongest UE goes first, and
 * each is decided again once the others are gone. */
#include "uplink/pucch3_state.h"

#include "uplink/pucch_combining.h"
#include "uplink/pucch_noise.h"

enum { MAX_ROUNDS = 4, MAX_SWEEPS = 12 };

/* Delays in cyclic shifts, of which the normal prefix lasts 0.84, and the share of the false alarms
 * that each may cause. */
static const struct {
    double shifts, share;
} DELAYS[PUCCH3_DELAYS] = {{0, 0.5}, {-0.2, 0.1}, {0.2, 0.1}, {0.4, 0.1}, {0.6, 0.1}, {0.8, 0.1}};

/* The test takes the noise as at least this share of a pair's power, for the terms that the model
 * lacks. */
static const float MIN_NOISE_SHARE = 3e-3F;

ltea_pucch3_receiver *ltea_pucch3_receiver_create(const ltea_cell *cell, int antennas,
                                                  double false_alarm, ltea_error *error)
{
    ltea_pucch3_receiver *r = ltea_create(sizeof *r, error);
    if (!r)
        return NULL;
    r->cell = cell;
    r->antennas = antennas;
    r->pair_size = antennas * 2 * SLOT_RES;
    r->false_alarm = false_alarm;
    const int ports = min_int(2 * LTEA_MAX_PUCCH3_UES, PUCCH3_RESOURCES * cell->n_prb);
    ADD_ARRAY(r, residuals, cell->n_prb * r->pair_size, error);
    ADD_ARRAY(r, removed, ports * r->pair_size, error);
    for (int k = 0; k < SHIFTS; k++) {
        for (int i = 0; i < SHIFTS; i++)
            r->idft[i][k] = ltea_twelfths(i * k) / sqrtf(SHIFTS);
        for (int delay = 0; delay < LENGTH(DELAYS); delay++)
            r->delays[delay][k] = phasor(-DELAYS[delay].shifts * k / SHIFTS);
    }
    return ltea_finish(r);
}

static void load_pair(ltea_pucch3_receiver *r, const ltea_pucch3_port *port,
                      const ltea_pucch3_factors *factors, const ltea_cf *grids)
{
    pair *p = &r->pairs[port->place.block];
    if (p->residual)
        return;
    p->residual = r->residuals + port->place.block * r->pair_size;
    memset(p->residual, 0, r->pair_size * sizeof *p->residual);
    for (int branch = 0; branch < 2 * r->antennas; branch++) {
        const int slot = branch % 2;
        const ltea_cf *row = grids + branch * ltea_grid_size(r->cell) / 2 +
                             ltea_pucch_block_prb(r->cell, port->place.block, slot) * SHIFTS;
        for (int l = 0; l < port->symbols[slot]; l++, row += ltea_subcarriers(r->cell)) {
            for (int k = 0; k < SHIFTS; k++)
                p->residual[branch * SLOT_RES + l * SHIFTS + k] =
                    row[k] * conjf(factors->at[slot][l][k]);
        }
    }
    p->power = crealf(correlate(p->residual, p->residual, r->pair_size)) /
               (float)(r->antennas * res_of(port));
    if (!(p->power > 1e-30F && p->power < 1e30F)) {
        p->power = 0;
        memset(p->residual, 0, r->pair_size * sizeof *p->residual);
    }
}

/* Sums one branch over its symbols, under the port's OCC and its DM-RS. */
static void despread(const ltea_pucch3_receiver *r, const ltea_pucch3_port *port, int branch,
                     ltea_cf *data, ltea_cf *pilots)
{
    const int slot = branch % 2;
    const ltea_cf *row = r->pairs[port->place.block].residual + branch * SLOT_RES;
    memset(data, 0, SHIFTS * sizeof *data);
    memset(pilots, 0, SHIFTS * sizeof *pilots);
    for (int l = 0; l < port->symbols[slot]; l++, row += SHIFTS) {
        ltea_cf *sum = port->place.pilots >> l & 1 ? pilots : data;
        for (int k = 0; k < SHIFTS; k++)
            sum[k] += row[k] * conjf(port->weight[slot][l]);
    }
    for (int k = 0; k < SHIFTS; k++)
        pilots[k] *= ltea_twelfths(-port->place.shift[slot] * k);
}

static float strength_of(const ltea_pucch3_receiver *r, const user *u)
{
    float energy = 0;
    for (int i = 0; i < u->ports * 2 * r->antennas; i++) {
        ltea_cf data[SHIFTS];
        ltea_cf pilots[SHIFTS];
        despread(r, &u->port[i % u->ports], i / u->ports, data, pilots);
        energy += crealf(correlate(data, data, SHIFTS));
    }
    return energy;
}

/* The DM-RS of a slot count as a 13th symbol, whose bits are always 00. */
static void gather(const ltea_pucch3_receiver *r, const user *u, const ltea_cf *delay,
                   ltea_pucch_branches *branches)
{
    *branches = (ltea_pucch_branches){.count = {SHIFTS + 1, SHIFTS + 1}};
    for (int slot = 0; slot < 2; slot++)
        memcpy(branches->symbol[slot], u->code.symbol[slot], sizeof u->code.symbol[slot]);
    for (int i = 0; i < u->ports * 2 * r->antennas; i++) {
        const int slot = i / u->ports % 2;
        ltea_cf data[SHIFTS];
        ltea_cf pilots[SHIFTS];
        ltea_cf seen[SHIFTS + 1] = {0};
        despread(r, &u->port[i % u->ports], i / u->ports, data, pilots);
        for (int k = 0; k < SHIFTS; k++) {
            const ltea_cf value = data[k] * conjf(delay[k]);
            for (int n = 0; n < SHIFTS; n++)
                seen[n] += value * r->idft[k][n];
        }
        seen[SHIFTS] = correlate(pilots, delay, SHIFTS) *
                       ltea_pucch_symbol_value(&branches->symbol[slot][SHIFTS], 0);
        ltea_pucch_add_branch(branches, slot, seen, (float)(u->port->symbols[slot] * SHIFTS));
    }
}

/* One code is searched whole. Of two, one is decided without the other's symbols, and then each
 * again with the other's help. Either may go first. */
static unsigned decode(ltea_pucch3_receiver *r, const ltea_pucch_branches *branches, int ack_bits)
{
    if (ltea_pucch3_code_bits(ack_bits, 1) == 0)
        return ltea_pucch_best_message(branches, 0, 0, ack_bits, 0, r->metrics);
    unsigned found[2] = {0};
    for (int first = 0; first < 2; first++) {
        for (int step = 0; step < 3; step++) {
            const int code = (first + step) % 2;
            const unsigned other = ((1U << PUCCH3_CODE_BITS) - 1) << (1 - code) * PUCCH3_CODE_BITS;
            found[first] = ltea_pucch_best_message(branches, found[first], code * PUCCH3_CODE_BITS,
                                                   ltea_pucch3_code_bits(ack_bits, code),
                                                   step == 0 ? other : 0, r->metrics);
        }
    }
    return found[ltea_pucch_explained(branches, found[1]) >
                 ltea_pucch_explained(branches, found[0])];
}

/* All that is left in the UE's pairs, and the least power that its noise is taken to have. */
static ltea_noise_sample what_is_left(const ltea_pucch3_receiver *r, const user *u, float *least)
{
    ltea_noise_sample left = {0};
    *least = 0;
    for (int port = 0; port < u->ports - ports_share_pair(u); port++) {
        const pair *p = &r->pairs[u->port[port].place.block];
        left.energy += crealf(correlate(p->residual, p->residual, r->pair_size));
        left.dimensions += (float)(r->antennas * (res_of(u->port) - p->terms));
        *least = fmaxf(*least, MIN_NOISE_SHARE * p->power);
    }
    return left;
}

/* Finds the UE's message and delay, and returns whether it is there. */
static bool decide(ltea_pucch3_receiver *r, user *u)
{
    float least = 0;
    ltea_noise_sample noise = what_is_left(r, u, &least);
    float best = -INFINITY;
    float energy = 0;
    for (int delay = 0; delay < LENGTH(DELAYS); delay++) {
        ltea_pucch_branches branches;
        gather(r, u, r->delays[delay], &branches);
        const unsigned message = decode(r, &branches, u->ue->ack_bits);
        const float explained = ltea_pucch_explained(&branches, message);
        const float merit =
            explained + logf((float)DELAYS[delay].share) * noise.energy / noise.dimensions;
        if (merit > best) {
            best = merit;
            energy = explained;
            u->message = message;
            u->delay = delay;
        }
    }
    const int dimensions = 2 * r->antennas * u->ports;
    noise.dimensions -= (float)dimensions;
    noise.energy = fmaxf(noise.energy - energy, 0);
    u->result->noise_power = noise.energy / noise.dimensions;
    u->result->power = fmaxf(energy - (float)dimensions * u->result->noise_power, 0) /
                       (float)(r->antennas * res_of(u->port));
    noise.energy = fmaxf(noise.energy, least * noise.dimensions);
    /* Noise had a try at each message and each delay. */
    return ldexp(ltea_noise_exceeds(noise, energy, dimensions), u->ue->ack_bits) <
           r->false_alarm * DELAYS[u->delay].share;
}

/* Refits the channels of the UEs that are there, for as long as the noise falls. */
static void settle(ltea_pucch3_receiver *r, int users)
{
    bool falling = true;
    for (int sweep = 0; falling && sweep < MAX_SWEEPS; sweep++) {
        falling = false;
        for (user *u = r->users; u < r->users + users; u++) {
            const ltea_noise_sample left = what_is_left(r, u, &(float){0});
            const float noise_power = left.energy / left.dimensions;
            if (u->taken_out && noise_power < 0.9F * u->result->noise_power) {
                ltea_pucch3_put_back(r, u);
                ltea_pucch3_take_out(r, u, noise_power);
                falling = true;
            }
            u->result->noise_power = noise_power;
        }
    }
}

/* Lists the UEs with the strongest first, and returns their number. */
static int gather_users(ltea_pucch3_receiver *r, const ltea_pucch_ue *ues, int count, int tti,
                        const ltea_cf *grids, ltea_pucch_result *results)
{
    const ltea_pucch3_factors factors = ltea_pucch3_factors_of(r->cell, tti);
    memset(r->pairs, 0, sizeof r->pairs);
    ltea_cf *removed = r->removed;
    int users = 0;
    for (int i = 0; i < count; i++) {
        if (ues[i].format != LTEA_PUCCH_3)
            continue;
        results[i] = (ltea_pucch_result){LTEA_DTX, LTEA_DTX, 0, 0};
        user u = {.ue = &ues[i],
                  .result = &results[i],
                  .ports = ltea_pucch_ports(&ues[i]),
                  .code = ltea_pucch3_code_of(r->cell, &ues[i], tti),
                  .removed = removed};
        for (int port = 0; port < u.ports; port++, removed += r->pair_size) {
            u.port[port] =
                ltea_pucch3_port_of(r->cell, ltea_pucch_on_port(u.ue, port).resource, tti);
            load_pair(r, &u.port[port], &factors, grids);
        }
        u.strength = strength_of(r, &u);
        int at = users++;
        for (; at > 0 && r->users[at - 1].strength < u.strength; at--)
            r->users[at] = r->users[at - 1];
        r->users[at] = u;
    }
    return users;
}

void ltea_pucch3_receive(ltea_pucch3_receiver *r, const ltea_pucch_ue *ues, int count, int tti,
                         const ltea_cf *grids, ltea_pucch_result *results)
{
    const int users = gather_users(r, ues, count, tti, grids, results);
    bool changed = true;
    for (int round = 0; changed && round < (users > 1 ? MAX_ROUNDS : 1); round++) {
        changed = false;
        for (user *u = r->users; u < r->users + users; u++) {
            if (u->taken_out)
                ltea_pucch3_put_back(r, u);
            u->taken_out = decide(r, u);
            if (u->taken_out)
                ltea_pucch3_take_out(r, u, u->result->noise_power);
            const int ack =
                u->taken_out ? ltea_pucch3_ack_of(u->ue->ack_bits, u->message) : LTEA_DTX;
            changed = changed || ack != u->result->ack;
            u->result->ack = ack;
        }
        settle(r, users);
    }
}
