/* Formats and schemes as channels: TS 36.211 5.4.1, 5.4.2 and 5.5.2.2. */
#include "uplink/pucch_channel.h"

#include <ltea/sequence.h>

enum { BITS_PER_SYMBOL = 4, LTE_DATA_SYMBOLS = 5 }; /* over both slots */

/* Generators of the CQI code for the numbers of data symbols that LTE does not have. Each row came
 * from a search for the least error rate over two fading slots, given the rows before it. */
/* clang-format off */
static const uint32_t CODES[SLOT_SYMBOLS][LTEA_MAX_CQI_BITS] = {
    [1] = {0xF, 0x5, 0xC, 0xE},
    [2] = {0xFF, 0x5C, 0x36, 0xB8, 0x81, 0x7B, 0xDB, 0x8F},
    [3] = {0xFFF, 0xCB1, 0x8CB, 0x2AC, 0x3D1, 0xEED, 0x5AE, 0x484, 0xBA0, 0x14C, 0x4A3, 0x433},
    [4] = {0xFFFF, 0x6CA5, 0x5971, 0xF03C, 0x60DB, 0x21E1, 0x96FC, 0x352B, 0x5D5B, 0xFB70, 0x3BFD,
           0x2AF8, 0xBE17},
    [6] = {0xFFFFFF, 0xD989E2, 0x6CC917, 0xFA4E50, 0x19E571, 0xBD7B00, 0x996CCA, 0xC120E7, 0x00AF36,
           0xBC4E7B, 0xC1089A, 0x61F2A5, 0xECB99F},
};
/* clang-format on */

/* Turns QPSK symbol 00 to 1. The ACK symbols of table 5.4.1-1 are then QPSK too. */
static const ltea_cf UNTURN = (float)M_SQRT1_2 - I * (float)M_SQRT1_2;

int ltea_pucch_code_bits(int data_symbols)
{
    return min_int(BITS_PER_SYMBOL * data_symbols, LTEA_MAX_CQI_BITS);
}

bool ltea_pucch_codes_jointly(const ltea_cell *cell)
{
    return cell->pucch_scheme.joint || count_bits(ltea_pucch_structure_of(cell, true)->pilots) < 2;
}

int ltea_pucch_ack_bits(ltea_pucch_format format)
{
    static const int ACK_BITS[] = {[LTEA_PUCCH_1A] = 1,
                                   [LTEA_PUCCH_1B] = 2,
                                   [LTEA_PUCCH_2A] = 1,
                                   [LTEA_PUCCH_2B] = 2,
                                   [LTEA_PUCCH_3] = 0};
    return ACK_BITS[format];
}

/* Field by field, since a copy of the whole struct would wait for those stores. */
static void set_ack_symbol(ltea_pucch_symbol *symbol, int ack_bits, ltea_cf weight)
{
    symbol->weight = weight * UNTURN;
    symbol->parity_of[0] = (1U << ack_bits) / 2;
    symbol->parity_of[1] = ack_bits > 0;
}

static void describe_ack(const ltea_pucch_structure *s, const ltea_pucch_place *place,
                         const bool *turned, ltea_pucch_channel *channel)
{
    for (int slot = 0; slot < 2; slot++) {
        const int w = place->data_cover[slot];
        const int length = channel->symbols[slot] - count_bits(s->pilots);
        for (int l = 0, pilot = 0, data = 0; l < channel->symbols[slot]; l++) {
            if (s->pilots >> l & 1) {
                set_ack_symbol(&channel->symbol[slot][l], 0,
                               s->pilot_cover[place->pilot_cover[slot]][pilot++]);
                continue;
            }
            /* A shortened slot has DFT rows, table 5.4.1-3. */
            const ltea_cf occ = channel->symbols[slot] < s->symbols
                                    ? phasor((double)(w * data) / length)
                                    : s->data_cover[w][data];
            set_ack_symbol(&channel->symbol[slot][l], channel->ack_bits,
                           turned[slot] ? I * occ : occ);
            data++;
        }
    }
}

static void describe_cqi(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                         ltea_pucch_channel *channel)
{
    enum { MAX_CODED = BITS_PER_SYMBOL * SLOT_SYMBOLS };
    const int data_symbols = channel->symbols[0] - count_bits(channel->pilots);
    const int on_pilot = ltea_pucch_codes_jointly(cell) ? 0 : channel->ack_bits;
    channel->message_bits += ue->cqi_bits;
    const int coded = channel->message_bits - on_pilot;

    uint8_t scrambling[MAX_CODED];
    ltea_gold_bits(ltea_pucch_scrambling(cell, ue, tti), 0, MAX_CODED, scrambling);
    uint16_t parity_of[MAX_CODED] = {0};
    for (int bit = 0; bit < coded; bit++) {
        const uint32_t word = data_symbols == LTE_DATA_SYMBOLS
                                  ? ltea_reed_muller_20(1U << bit, coded)
                                  : CODES[data_symbols][coded - 1 - bit];
        for (int i = 0; i < MAX_CODED; i++)
            parity_of[i] |= (word >> i & 1) << (bit + on_pilot);
    }
    for (int slot = 0, i = 0; slot < 2; slot++) {
        for (int l = 0, pilot = 0; l < channel->symbols[slot]; l++) {
            if (channel->pilots >> l & 1) {
                set_ack_symbol(&channel->symbol[slot][l], pilot++ == 1 ? on_pilot : 0, 1);
            } else {
                channel->symbol[slot][l] = (ltea_pucch_symbol){
                    1, {parity_of[i], parity_of[i + 1]}, {scrambling[i], scrambling[i + 1]}};
                i += 2;
            }
        }
    }
}

ltea_pucch_channel ltea_pucch_channel_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti)
{
    const bool cqi = ltea_pucch_has_cqi(ue->format);
    const ltea_pucch_structure *structure = ltea_pucch_structure_of(cell, cqi);
    bool turned[2] = {0};
    const ltea_pucch_place place = ltea_pucch_place_in(cell, ue, tti, turned);
    ltea_pucch_channel channel = {
        .block = place.block,
        .shift = {place.shift[0], place.shift[1]},
        .symbols = {structure->symbols, ltea_pucch_second_slot(cell, cqi, tti)},
        .pilots = structure->pilots,
        .has_occ = !cqi,
        .ack_bits = ltea_pucch_ack_bits(ue->format),
        .message_bits = ltea_pucch_ack_bits(ue->format)};
    if (cqi)
        describe_cqi(cell, ue, tti, &channel);
    else
        describe_ack(structure, &place, turned, &channel);
    return channel;
}

/* A cyclic shift before the DFT is a phase ramp after it, so spreading only changes the sequence.
 * LTE's sequences are not quite flat there, and are levelled to keep their shifts orthogonal. */
static void spread(ltea_cf *base)
{
    ltea_cf spectrum[SHIFTS] = {0};
    for (int i = 0; i < SHIFTS * SHIFTS; i++)
        spectrum[i / SHIFTS] += base[i % SHIFTS] * ltea_twelfths(-(i / SHIFTS) * (i % SHIFTS));
    for (int k = 0; k < SHIFTS; k++)
        base[k] = cabsf(spectrum[k]) > 1e-3F ? spectrum[k] / cabsf(spectrum[k]) : 1;
}

ltea_pucch_hopping ltea_pucch_hopping_of(const ltea_cell *cell, int tti)
{
    const ltea_pucch_scheme *scheme = &cell->pucch_scheme;
    const int symbols = ltea_symbols(cell);
    int shifts[LTEA_MAX_SYMBOLS] = {0};
    int group_hops[2] = {0};
    if (scheme->hopping != LTEA_SHIFT_FIXED)
        ltea_gold_bytes(cell->cell_id, tti % 10 * symbols, symbols, shifts);
    if (cell->group_hopping) /* 5.5.1.3 */
        ltea_gold_bytes(cell->cell_id / 30, 2 * (tti % 10), 2, group_hops);

    ltea_pucch_hopping hopping = {0};
    for (int slot = 0; slot < 2; slot++) {
        memcpy(hopping.base[slot], scheme->base, sizeof scheme->base);
        if (scheme->base[0] == 0)
            ltea_base_sequence(group_hops[slot] + cell->cell_id, false, 1, hopping.base[slot]);
        if (scheme->dft_spread)
            spread(hopping.base[slot]);
        for (int l = 0; l < symbols / 2; l++)
            hopping.shift[slot][l] =
                shifts[slot * symbols / 2 + l * (scheme->hopping == LTEA_SHIFT_BY_SYMBOL)] % SHIFTS;
    }
    return hopping;
}

void ltea_pucch_read_message(ltea_pucch_format format, unsigned message, ltea_pucch_result *result)
{
    const int ack_bits = ltea_pucch_ack_bits(format);
    if (ltea_pucch_has_ack(format))
        result->ack = ack_bits ? (int)(message % (1U << ack_bits)) : 1;
    if (ltea_pucch_has_cqi(format))
        result->cqi = (int)(message >> ack_bits);
}
