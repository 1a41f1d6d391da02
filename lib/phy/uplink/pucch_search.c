/* Correlation with all cyclic shifts of a PRB pair. */
#include "uplink/pucch_receiver_state.h"

/* The shifts that are too loud for the noise in the quieter ones, and for a neighbour's echo. */
static unsigned loud_shifts(const float *energy, int dimensions)
{
    static const float ECHO_SHARE[] = {0.2F, 0.03F}; /* at one shift and at two */
    unsigned loud = 0;
    for (int n = 0; n < SHIFTS; n++) {
        ltea_noise_sample quiet = {0};
        float echo = 0;
        for (int other = 0; other < SHIFTS; other++) {
            int quieter = 0;
            for (int i = 0; i < SHIFTS; i++)
                quieter += energy[i] < energy[other];
            /* The quieter half of pure noise has about two thirds of its mean. */
            if (quieter < SHIFTS / 2)
                quiet = (ltea_noise_sample){quiet.energy + 1.5F * energy[other],
                                            quiet.dimensions + (float)dimensions};
            const int distance = shift_distance(n, other);
            if (distance > 0)
                echo =
                    fmaxf(echo, energy[other] * (distance <= 2 ? ECHO_SHARE[distance - 1] : 0.01F));
        }
        if (energy[n] > echo && ltea_noise_exceeds(quiet, energy[n], dimensions) < SPURIOUS_TERM)
            loud |= 1U << n;
    }
    return loud;
}

bool ltea_pucch_search(ltea_pucch_receiver *r, int block, int tti, const ltea_cf *grids,
                       ltea_pucch_usage *usage, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) ||
        !ltea_check_range(error, "block", block, 0, r->cell.n_prb - 1))
        return false;
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(&r->cell, tti);
    *usage = (ltea_pucch_usage){0};
    ltea_pucch_ack_resources(&r->cell, block, &usage->first_ack_resource);
    ltea_pucch_gather_users(r, NULL, 0, block, tti);
    if (r->count == 0)
        r->symbols[0] = r->symbols[1] = ltea_pucch_structure_of(&r->cell, true)->symbols;
    ltea_pucch_set_delay(r, 0);
    if (!ltea_pucch_start_block(r, &hopping, block, grids))
        return true;
    for (int slot = 0; slot < 2; slot++) {
        const int rows = r->block.antennas * r->symbols[slot];
        for (int i = 0; i < rows * SHIFTS; i++)
            usage->power[slot][i % SHIFTS] +=
                power_of(r->block.residual[slot][i / SHIFTS % r->block.antennas]
                                          [i / SHIFTS / r->block.antennas][i % SHIFTS]) /
                (float)(rows * SHIFTS);
        usage->shifts[slot] =
            loud_shifts(usage->power[slot], rows) & ltea_pucch_shifts_in_use(&r->cell);
    }
    /* A full block has no quiet shifts to compare with, but its ACK resources can be decoded. */
    ltea_pucch_explain_block(r, false);
    for (int user = 0; user < r->count; user++) {
        if (!r->fits[user].terms || !ltea_pucch_stands_out(r, user, 0))
            continue;
        usage->ack_resources |= UINT64_C(1) << user;
        for (int slot = 0; slot < 2; slot++)
            usage->shifts[slot] |= 1U << r->fits[user].channel.shift[slot];
    }
    return true;
}
