#include "csi/zero_forcing.h"

#include <ltea/mmse.h>

#include "base/base.h"

/* The zero-forcing precoder is the detector of the same matrix, transposed. */
void ltea_force_zeros(int antennas, ltea_decision *decisions, int count, int total, float *kept)
{
    static const float REGULARISATION = 1e-3F;
    ltea_cf channel[LTEA_MAX_MU_LAYERS * LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS] = {0};
    ltea_cf identity[LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS] = {0};
    ltea_cf rows[LTEA_MAX_MU_LAYERS * LTEA_MAX_ANTENNAS] = {0};
    float sinr[LTEA_MAX_MU_LAYERS * LTEA_MAX_ANTENNAS] = {0};
    ltea_cf *next = channel;
    for (const ltea_decision *d = decisions; d < decisions + count; d++) {
        const int layers = d->grant.layers;
        for (int i = 0; i < layers * antennas * antennas; i++)
            *next++ = d->precoder[i / antennas % antennas * layers + i / antennas / antennas] *
                      sqrtf((float)layers);
    }
    for (int i = 0; i < antennas * antennas; i++)
        identity[i] = (float)(i / antennas == i % antennas);
    ltea_mmse_detect(antennas, total, 0, identity, channel, REGULARISATION, antennas, rows, sinr,
                     NULL);

    int stream = 0;
    for (ltea_decision *d = decisions; d < decisions + count; d++) {
        for (int layer = 0; layer < d->grant.layers; layer++, stream++) {
            const ltea_cf *row = rows + stream * antennas;
            float power = 1e-20F;
            for (int antenna = 0; antenna < antennas; antenna++)
                power += power_of(row[antenna]);
            for (int antenna = 0; antenna < antennas; antenna++)
                d->precoder[antenna * d->grant.layers + layer] =
                    conjf(row[antenna]) / sqrtf(power * (float)d->grant.layers);
            kept[stream] = sinr[stream * antennas] * REGULARISATION;
        }
        d->has_precoder = true;
        d->grant.pmi = LTEA_AUTO;
    }
}
