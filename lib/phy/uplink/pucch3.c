#include "uplink/pucch3.h"

#include <ltea/sequence.h>

enum { CODED_BITS = 48 };

/* Table 5.4.2A-1 for a shortened slot. The others have the rows of a DFT. */
static const float SHORT_OCCS[4][4] = {
    {1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}};

/* Table 5.5.2.2.1-4: the cyclic shift of the DM-RS for each OCC, without and with shortening. */
static const int PILOT_SHIFTS[2][PUCCH3_RESOURCES] = {{0, 3, 6, 8, 10}, {0, 3, 6, 9}};

/* Table 5.5.2.2.2-1 */
static unsigned pilots_of(const ltea_cell *cell)
{
    return cell->cp == LTEA_CP_NORMAL ? 1U << 1 | 1U << 5 : 1U << 3;
}

ltea_pucch3_port ltea_pucch3_port_of(const ltea_cell *cell, int resource, int tti)
{
    const int shortened = (int)(cell->shortened_subframes >> tti % 10 & 1);
    const int symbols = ltea_symbols(cell) / 2;
    const int first = resource % (PUCCH3_RESOURCES - shortened);
    const int occs[2] = {first, shortened ? first : 3 * first % PUCCH3_RESOURCES};
    ltea_pucch3_port port = {.place = {.block = resource / PUCCH3_RESOURCES,
                                       .symbols = symbols,
                                       .pilots = pilots_of(cell)},
                             .symbols = {symbols, symbols - shortened}};
    for (int slot = 0; slot < 2; slot++) {
        port.place.data_cover[slot] = occs[slot];
        port.place.shift[slot] = PILOT_SHIFTS[shortened][occs[slot]];
        for (int l = 0, n = 0; l < port.symbols[slot]; l++) {
            if (port.place.pilots >> l & 1)
                port.weight[slot][l] = 1;
            else if (slot && shortened)
                port.weight[slot][l] = SHORT_OCCS[occs[slot]][n++];
            else
                port.weight[slot][l] = phasor((double)(occs[slot] * n++) / PUCCH3_RESOURCES);
        }
    }
    return port;
}

/* The data's cyclic shift before the DFT is the same phase ramp as that of the DM-RS. */
ltea_pucch3_factors ltea_pucch3_factors_of(const ltea_cell *cell, int tti)
{
    const int symbols = ltea_symbols(cell);
    int shifts[LTEA_MAX_SYMBOLS] = {0};
    int group_hops[2] = {0};
    ltea_gold_bytes(cell->cell_id, tti % 10 * symbols, symbols, shifts);
    if (cell->group_hopping) /* 5.5.1.3 */
        ltea_gold_bytes(cell->cell_id / 30, 2 * (tti % 10), 2, group_hops);
    ltea_pucch3_factors factors = {0};
    for (int slot = 0; slot < 2; slot++) {
        ltea_cf base[SHIFTS];
        ltea_base_sequence(group_hops[slot] + cell->cell_id, false, 1, base);
        for (int l = 0; l < symbols / 2; l++) {
            const int shift = shifts[slot * symbols / 2 + l];
            for (int k = 0; k < SHIFTS; k++)
                factors.at[slot][l][k] =
                    ltea_twelfths(shift * k) *
                    (pilots_of(cell) >> l & 1 ? base[k] : ltea_twelfths(3 * (shift / 64)));
        }
    }
    return factors;
}

static int codes_for(int ack_bits)
{
    return ack_bits > PUCCH3_CODE_BITS ? 2 : 1;
}

int ltea_pucch3_code_bits(int ack_bits, int code)
{
    return code < codes_for(ack_bits) ? ceil_div(ack_bits - code, codes_for(ack_bits)) : 0;
}

/* Where bit i of the field, counted from its first, lies in the message. Two codes take turns. */
static int place_in_message(int ack_bits, int i)
{
    return i % codes_for(ack_bits) * PUCCH3_CODE_BITS + i / codes_for(ack_bits);
}

int ltea_pucch3_ack_of(int ack_bits, unsigned message)
{
    unsigned ack = 0;
    for (int i = 0; i < ack_bits; i++)
        ack = ack << 1 | (message >> place_in_message(ack_bits, i) & 1);
    return (int)ack;
}

ltea_pucch3_code ltea_pucch3_code_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti)
{
    const int codes = codes_for(ue->ack_bits);
    uint8_t scrambling[CODED_BITS];
    ltea_gold_bits(ltea_pucch_scrambling(cell, ue, tti), 0, CODED_BITS, scrambling);
    ltea_pucch3_code code;
    for (int n = 0; n < CODED_BITS / 2; n++)
        code.symbol[n / SHIFTS][n % SHIFTS] = (ltea_pucch_symbol){
            .weight = 1, .inverted = {scrambling[2 * n], scrambling[2 * n + 1]}};
    for (int i = 0; i < ue->ack_bits; i++) {
        uint8_t alone[PUCCH3_CODE_BITS] = {0};
        uint8_t word[CODED_BITS];
        alone[i / codes] = 1;
        ltea_reed_muller_32_encode(alone, PUCCH3_CODE_BITS, CODED_BITS / codes, word);
        /* Two codes take turns on the QPSK symbols too. */
        for (int j = 0; j < CODED_BITS / codes; j++) {
            const int n = j / 2 * codes + i % codes;
            code.symbol[n / SHIFTS][n % SHIFTS].parity_of[j % 2] |=
                (uint32_t)word[j] << place_in_message(ue->ack_bits, i);
        }
    }
    return code;
}

void ltea_pucch3_signal(const ltea_pucch3_port *port, const ltea_pucch3_code *code,
                        unsigned message, int slot, ltea_cf *signal)
{
    ltea_cf spread[SHIFTS] = {0};
    for (int i = 0; i < SHIFTS; i++) {
        const ltea_cf value =
            ltea_pucch_symbol_value(&code->symbol[slot][i], message) / sqrtf(SHIFTS);
        for (int k = 0; k < SHIFTS; k++)
            spread[k] += value * ltea_twelfths(-i * k);
    }
    for (int l = 0; l < port->symbols[slot]; l++) {
        for (int k = 0; k < SHIFTS; k++)
            signal[l * SHIFTS + k] = port->place.pilots >> l & 1
                                         ? ltea_twelfths(port->place.shift[slot] * k)
                                         : port->weight[slot][l] * spread[k];
    }
}

void ltea_pucch3_modulate(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int ack,
                          float gain, ltea_cf *grid)
{
    const ltea_pucch3_port port = ltea_pucch3_port_of(cell, ue->resource, tti);
    const ltea_pucch3_factors factors = ltea_pucch3_factors_of(cell, tti);
    const ltea_pucch3_code code = ltea_pucch3_code_of(cell, ue, tti);
    unsigned message = 0;
    for (int i = 0; i < ue->ack_bits; i++)
        message |= ((unsigned)ack >> (ue->ack_bits - 1 - i) & 1)
                   << place_in_message(ue->ack_bits, i);
    for (int slot = 0; slot < 2; slot++) {
        ltea_cf signal[SLOT_SYMBOLS * SHIFTS];
        ltea_pucch3_signal(&port, &code, message, slot, signal);
        ltea_cf *row = grid + slot * ltea_grid_size(cell) / 2 +
                       ltea_pucch_block_prb(cell, port.place.block, slot) * LTEA_PRB_SUBCARRIERS;
        for (int l = 0; l < port.symbols[slot]; l++, row += ltea_subcarriers(cell)) {
            for (int k = 0; k < SHIFTS; k++)
                row[k] += gain * signal[l * SHIFTS + k] * factors.at[slot][l][k];
        }
    }
}
