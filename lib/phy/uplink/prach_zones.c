#include "uplink/prach_zones.h"

#include "base/base.h"

void ltea_prach_zones_init(ltea_prach_zones *z, const ltea_prach_config *config)
{
    ltea_prach_sequences(config, z->sequences);
    z->chips = or_default(z->sequences->n_cs, N_ZC);
    z->restricted = config->high_speed;
    z->root_count = 0;
    for (int preamble = 0; preamble < LTEA_PREAMBLES; preamble++) {
        const ltea_prach_sequence *sequence = z->sequences + preamble;
        if (sequence->v == 0) {
            ltea_prach_root *root = z->roots + z->root_count++;
            root->first = preamble;
            root->d_u = ltea_prach_doppler_shift(sequence->root);
            ltea_prach_spectrum(sequence->root, 0, root->spectrum);
        }
        z->roots[z->root_count - 1].count = sequence->v + 1;
    }
}

int ltea_prach_owner(const ltea_prach_zones *z, const ltea_prach_root *root, double place,
                     float *delay)
{
    const int sides = z->restricted;
    for (int preamble = root->first; preamble < root->first + root->count; preamble++) {
        for (int k = -sides; k <= sides; k++) {
            const int shift = z->sequences[preamble].shift + k * root->d_u;
            const double chips = fmod(place + shift + N_ZC + PRACH_EARLY / PRACH_CHIP, N_ZC);
            if (chips < z->chips) {
                *delay = (float)(chips * PRACH_CHIP - PRACH_EARLY);
                return preamble;
            }
        }
    }
    return -1;
}
