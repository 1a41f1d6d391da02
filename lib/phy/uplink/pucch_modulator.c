#include "uplink/pucch3.h"

static bool pack_message(const ltea_pucch_ue *ue, int ack_bits, int ack, int cqi, int *message,
                         ltea_error *error)
{
    const int largest_ack = max_int((1 << ack_bits) - 1, 1);
    if (ltea_pucch_has_ack(ue->format) &&
        !ltea_check_range(error, "ack", ack, LTEA_DTX, largest_ack))
        return false;
    if (!ltea_pucch_has_cqi(ue->format)) {
        /* Format 1 has one signal, so a 0 is said by silence. */
        *message = ack_bits == 0 && ack == 0 ? LTEA_DTX : ack;
        return true;
    }
    if (!ltea_check_range(error, "cqi", cqi, LTEA_DTX, (1 << ue->cqi_bits) - 1))
        return false;
    *message = cqi == LTEA_DTX ? LTEA_DTX : cqi << ack_bits | (ack_bits > 0 ? max_int(ack, 0) : 0);
    return true;
}

static void add_port(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int message,
                     float gain, ltea_cf *grid)
{
    const ltea_pucch_channel channel = ltea_pucch_channel_of(cell, ue, tti);
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(cell, tti);
    for (int slot = 0; slot < 2; slot++) {
        for (int l = 0; l < channel.symbols[slot]; l++) {
            const ltea_pucch_symbol *symbol = &channel.symbol[slot][l];
            const ltea_cf value = gain * symbol->weight * ltea_pucch_symbol_value(symbol, message);
            const int shift = hopping.shift[slot][l] + channel.shift[slot];
            ltea_cf *row = grid + (slot * ltea_symbols(cell) / 2 + l) * ltea_subcarriers(cell) +
                           ltea_pucch_block_prb(cell, channel.block, slot) * LTEA_PRB_SUBCARRIERS;
            for (int k = 0; k < LTEA_PRB_SUBCARRIERS; k++)
                row[k] += value * hopping.base[slot][k] * ltea_twelfths(shift * k);
        }
    }
}

bool ltea_pucch_modulate(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int ack, int cqi,
                         ltea_cf *grid, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_pucch_check(cell, ue, 1, error))
        return false;
    const bool format_3 = ue->format == LTEA_PUCCH_3;
    int message = LTEA_DTX;
    if (!pack_message(ue, format_3 ? ue->ack_bits : ltea_pucch_ack_bits(ue->format), ack, cqi,
                      &message, error))
        return false;
    const float gain = ue->sortd ? (float)M_SQRT1_2 : 1;
    for (int port = 0; message != LTEA_DTX && port < ltea_pucch_ports(ue); port++) {
        const ltea_pucch_ue alone = ltea_pucch_on_port(ue, port);
        (format_3 ? ltea_pucch3_modulate : add_port)(cell, &alone, tti, message, gain,
                                                     grid + port * ltea_grid_size(cell));
    }
    return true;
}
