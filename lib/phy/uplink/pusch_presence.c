/* DTX detection on PUSCH.
 *
 * The statistic is the share of a PRB's received energy that lies along the UE's DM-RS, averaged
 * over the PRBs. In noise of any level that share has a beta distribution, and an interferer that
 * is strong on a few PRBs counts no more than they do.
 *
 * The two slots are taken apart for one port, so that a UE is found at any frequency offset. With
 * more ports they are taken together, because only the OCC then tells one cyclic shift field from
 * another. */
#include "uplink/pusch_procedures.h"

#include "base/base.h"

/* The threshold lies so many deviations above the mean of noise, and a little further for what
 * leaks from other cyclic shifts. */
static const float DEVIATIONS = 4;
static const float LEAK = 0.015F;

enum { DELAYS = 2 }; /* none, and half a cyclic shift, which is 2.8 us */

typedef struct {
    float total;
    float along[DELAYS];
} energy;

/* Adds what one antenna has on one PRB, over `slots` slots from `first_slot`. */
static void add_prb(const ltea_pusch_plan *plan, const ltea_cf *grid,
                    ltea_cf (*sequences)[2][MAX_BAND], const ltea_cf *undelay, int prb,
                    int first_slot, int slots, energy *e)
{
    for (int pilot = 0; pilot < plan->pilots.count; pilot++) {
        ltea_cf sums[DELAYS] = {0};
        for (int slot = first_slot; slot < first_slot + slots; slot++) {
            const ltea_cf *sent = sequences[pilot][slot] + prb * LTEA_PRB_SUBCARRIERS;
            const ltea_cf *received = grid +
                                      plan->pilot_symbol[slot] * ltea_subcarriers(plan->cell) +
                                      (plan->first_prb[slot] + prb) * LTEA_PRB_SUBCARRIERS;
            for (int k = 0; k < LTEA_PRB_SUBCARRIERS; k++) {
                const ltea_cf z = received[k] * conjf(sent[k]);
                sums[0] += z;
                sums[1] += z * undelay[k];
                e->total += pilot == 0 ? power_of(z) : 0;
            }
        }
        for (int i = 0; i < DELAYS; i++)
            e->along[i] += power_of(sums[i]) / (float)(slots * LTEA_PRB_SUBCARRIERS);
    }
}

float ltea_pusch_presence(const ltea_pusch_plan *plan, int antennas, const ltea_cf *grids)
{
    ltea_cf sequences[LTEA_MAX_UPLINK_LAYERS][2][MAX_BAND];
    ltea_cf undelay[LTEA_PRB_SUBCARRIERS];
    for (int i = 0; i < 2 * plan->pilots.count; i++)
        ltea_uplink_dmrs(plan, i / 2, i % 2, sequences[i / 2][i % 2]);
    for (int k = 0; k < LTEA_PRB_SUBCARRIERS; k++)
        undelay[k] = phasor(0.5 * k / LTEA_CYCLIC_SHIFTS);

    const int slots = plan->grant.ports > 1 && !plan->grant.hopping ? 2 : 1;
    const int count = plan->grant.n_prb * 2 / slots;
    float shares[DELAYS] = {0};
    for (int i = 0; i < count; i++) {
        energy e = {0};
        for (int antenna = 0; antenna < antennas; antenna++)
            add_prb(plan, grids + antenna * ltea_grid_size(plan->cell), sequences, undelay,
                    i % plan->grant.n_prb, i / plan->grant.n_prb, slots, &e);
        for (int delay = 0; e.total > 0 && isfinite(e.total) && delay < DELAYS; delay++)
            shares[delay] += e.along[delay] / e.total / (float)count;
    }
    const float dimensions = (float)(slots * LTEA_PRB_SUBCARRIERS);
    const float mean = (float)plan->pilots.count / dimensions;
    const float variance = mean * (1 - mean) / (dimensions * (float)antennas + 1) / (float)count;
    return fmaxf(shares[0], shares[1]) - (mean + DEVIATIONS * sqrtf(variance) + LEAK);
}

/* A stronger partner has most of the energy, so the share says nothing. The channel estimates have
 * parted the UEs, though, and that of a silent one holds only a little of the noise, the less the
 * wider it is, and what leaks from its partners. */
bool ltea_pusch_present_among(const ltea_pusch_plan *plans, const ltea_pusch_detection *detections,
                              int count, int user)
{
    static const float NOISE_SHARE = 0.03F, NOISE_SHARE_OF_A_PRB = 0.5F, PARTNER_SHARE = 0.003F;
    float partners = 0;
    for (int i = 0; i < count; i++)
        partners += i == user ? 0 : detections[i].power;
    const float share = (float)plans[user].pilots.count *
                        (NOISE_SHARE + NOISE_SHARE_OF_A_PRB / (float)plans[user].grant.n_prb);
    return detections[user].power > share * detections[user].noise_power + PARTNER_SHARE * partners;
}
