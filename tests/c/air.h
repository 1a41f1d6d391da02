/* Grids through OFDM and a channel, and back to grids. */
#ifndef AIR_H
#define AIR_H

#include "support.h"

#include <ltea/fading.h>
#include <ltea/ofdm.h>

static inline ltea_cf *through_the_air(const ltea_cell *cell, const ltea_fading_config *config,
                                       const ltea_cf *grids)
{
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, config->direction, LTEA_DEFAULT_ADVANCE, &error);
    ltea_fading *fading = ltea_fading_create(cell, config, &error);
    assert_works(ofdm && fading);
    const size_t size = ltea_grid_size(cell);
    ltea_cf *in[LTEA_MAX_ANTENNAS] = {0};
    ltea_cf *out[LTEA_MAX_ANTENNAS] = {0};
    for (int tx = 0; tx < config->tx_antennas; tx++) {
        in[tx] = buffer(ltea_subframe_samples(cell), sizeof(ltea_cf));
        ltea_ofdm_modulate(ofdm, grids + tx * size, in[tx]);
    }
    for (int rx = 0; rx < config->rx_antennas; rx++)
        out[rx] = buffer(ltea_subframe_samples(cell), sizeof(ltea_cf));
    ltea_fading_execute(fading, (const ltea_cf *const *)in, out);
    ltea_cf *received = buffer(config->rx_antennas * size, sizeof *received);
    for (int rx = 0; rx < config->rx_antennas; rx++)
        ltea_ofdm_demodulate(ofdm, out[rx], received + rx * size);
    ltea_ofdm_destroy(ofdm);
    ltea_fading_destroy(fading);
    return received;
}

#endif
