/* With the sent signal taken off, a slot holds the channel in every RE. Its phase turns from
 * subcarrier to subcarrier by the delay, and from symbol to symbol by the frequency. */
#include "uplink/pucch_offsets.h"

#include "grid/numerology.h"
#include "uplink/pucch_channel.h"

/* Symbols this far apart tell the frequency within 1.7 kHz. */
enum { LAG = 4 };

void ltea_pucch_offsets(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                        const ltea_pucch_result *message, int antennas, const ltea_cf *grids,
                        float *delay, float *frequency)
{
    const ltea_pucch_channel channel = ltea_pucch_channel_of(cell, ue, tti);
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(cell, tti);
    const unsigned bits = (unsigned)max_int(message->cqi, 0) << channel.ack_bits |
                          (channel.ack_bits > 0 ? (unsigned)message->ack : 0);
    ltea_cf across = 0;
    ltea_cf along = 0;
    for (int branch = 0; branch < 2 * antennas; branch++) {
        const int slot = branch % 2;
        const ltea_cf *row = grids + branch * ltea_grid_size(cell) / 2 +
                             ltea_pucch_block_prb(cell, channel.block, slot) * LTEA_PRB_SUBCARRIERS;
        ltea_cf by_subcarrier[SHIFTS] = {0};
        ltea_cf by_symbol[SLOT_SYMBOLS] = {0};
        for (int l = 0; l < channel.symbols[slot]; l++, row += ltea_subcarriers(cell)) {
            const ltea_pucch_symbol *symbol = &channel.symbol[slot][l];
            const ltea_cf value = symbol->weight * ltea_pucch_symbol_value(symbol, bits);
            const int shift = hopping.shift[slot][l] + channel.shift[slot];
            for (int k = 0; k < SHIFTS; k++) {
                const ltea_cf gain =
                    row[k] * conjf(value * hopping.base[slot][k] * ltea_twelfths(shift * k));
                by_subcarrier[k] += gain;
                by_symbol[l] += gain;
            }
            along += l >= LAG ? by_symbol[l] * conjf(by_symbol[l - LAG]) : 0;
        }
        for (int k = 1; k < SHIFTS; k++)
            across += by_subcarrier[k] * conjf(by_subcarrier[k - 1]);
    }
    *delay = (float)(-cargf(across) / (2 * M_PI * LTEA_SUBCARRIER_HZ));
    *frequency = (float)(cargf(along) / (2 * M_PI * LAG) * 1000 * ltea_symbols(cell));
}
