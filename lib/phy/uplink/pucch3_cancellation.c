/* Takes a UE on format 3 out of its PRB pairs. In each slot and on each antenna, its channel is a
 * polynomial in frequency and time around its delay. */
#include "uplink/pucch3_state.h"

/* The powers of frequency and of time in each term of a channel. */
static const struct {
    int frequency, time;
} POWERS[PUCCH3_TERMS] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {3, 0}, {0, 2}, {2, 1}};

/* The ports take turns on the rows of the basis. */
static void write_terms(ltea_pucch3_receiver *r, const user *u, int port, int slot)
{
    const int symbols = u->port->symbols[slot];
    ltea_cf signal[SLOT_RES];
    ltea_pucch3_signal(&u->port[port], &u->code, u->message, slot, signal);
    for (int i = 0; i < symbols * SHIFTS; i++) {
        const int l = i / SHIFTS;
        const int k = i % SHIFTS;
        const float f = (float)(2 * k + 1 - SHIFTS) / SHIFTS;
        const float t = (float)(2 * l + 1 - symbols) / (float)symbols;
        const float in_frequency[] = {1, f, f * f, f * f * f};
        const float in_time[] = {1, t, t * t};
        for (int term = 0; term < LENGTH(POWERS); term++)
            r->basis[term * u->ports + port][i] = signal[i] * r->delays[u->delay][k] *
                                                  in_frequency[POWERS[term].frequency] *
                                                  in_time[POWERS[term].time];
    }
}

/* To the rows before it that lie so many `step` apart. A row with nothing new becomes zeros. */
static void make_orthonormal(ltea_pucch3_receiver *r, int row, int step, int count)
{
    ltea_cf *term = r->basis[row];
    for (int before = row % step; before < row; before += step) {
        const ltea_cf along = correlate(term, r->basis[before], count);
        for (int i = 0; i < count; i++)
            term[i] -= along * r->basis[before][i];
    }
    const float energy = crealf(correlate(term, term, count));
    const float scale = energy > 1e-4F ? 1 / sqrtf(energy) : 0;
    for (int i = 0; i < count; i++)
        term[i] *= scale;
}

/* Takes one term out of a slot on all antennas, if its energy reaches `least`. */
static bool take_term(const ltea_pucch3_receiver *r, const ltea_cf *term, int count, float least,
                      ltea_cf *residual, ltea_cf *removed)
{
    ltea_cf along[LTEA_MAX_ANTENNAS];
    float energy = 0;
    for (int antenna = 0; antenna < r->antennas; antenna++) {
        along[antenna] = correlate(residual + 2 * antenna * SLOT_RES, term, count);
        energy += power_of(along[antenna]);
    }
    for (int antenna = 0; energy >= least && antenna < r->antennas; antenna++) {
        for (int n = 0; n < count; n++) {
            residual[2 * antenna * SLOT_RES + n] -= along[antenna] * term[n];
            removed[2 * antenna * SLOT_RES + n] += along[antenna] * term[n];
        }
    }
    return energy >= least;
}

void ltea_pucch3_take_out(ltea_pucch3_receiver *r, user *u, float noise_power)
{
    const float least = noise_power * ((float)r->antennas + 3 * sqrtf((float)r->antennas) + 1);
    memset(u->removed, 0, sizeof *u->removed * u->ports * r->pair_size);
    for (int slot = 0; slot < 2; slot++) {
        const int count = u->port->symbols[slot] * SHIFTS;
        for (int port = 0; port < u->ports; port++)
            write_terms(r, u, port, slot);
        for (int row = 0; row < u->ports * LENGTH(POWERS); row++) {
            const int port = row % u->ports;
            pair *p = &r->pairs[u->port[port].place.block];
            make_orthonormal(r, row, ports_share_pair(u) ? 1 : u->ports, count);
            const bool taken = take_term(r, r->basis[row], count, row < u->ports ? 0 : least,
                                         p->residual + slot * SLOT_RES,
                                         u->removed + port * r->pair_size + slot * SLOT_RES);
            u->terms[port] += taken;
            p->terms += taken;
        }
    }
}

void ltea_pucch3_put_back(ltea_pucch3_receiver *r, user *u)
{
    for (int port = 0; port < u->ports; port++) {
        pair *p = &r->pairs[u->port[port].place.block];
        for (int i = 0; i < r->pair_size; i++)
            p->residual[i] += u->removed[port * r->pair_size + i];
        p->terms -= u->terms[port];
        u->terms[port] = 0;
    }
}
