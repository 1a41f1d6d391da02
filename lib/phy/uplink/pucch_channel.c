/* LTE's formats as channels: TS 36.211 5.4.1, 5.4.2 and 5.5.2.2. */
#include "uplink/pucch_channel.h"

#include <ltea/sequence.h>

#include "base/base.h"

enum { CQI_CODED_BITS = 20 };

/* Table 5.5.2.2.2-1, as sets of symbols, for the normal and the extended prefix. */
static const unsigned ACK_PILOTS[] = {1 << 2 | 1 << 3 | 1 << 4, 1 << 2 | 1 << 3};
static const unsigned CQI_PILOTS[] = {1 << 1 | 1 << 5, 1 << 3};

/* Turns QPSK symbol 00 to 1. The ACK symbols of table 5.4.1-1 are then QPSK too. */
static const ltea_cf UNTURN = (float)M_SQRT1_2 - I * (float)M_SQRT1_2;

/* Tables 5.4.1-2, 5.4.1-3 and 5.5.2.2.1-2: Walsh rows of length 4, and otherwise DFT rows. */
static ltea_cf cover(int length, int row, int i)
{
    static const float WALSH[3][4] = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, -1, -1, 1}};
    static const ltea_cf THIRDS[] = {1, -0.5F + 0.8660254F * I, -0.5F - 0.8660254F * I};
    return length == 3 ? THIRDS[row * i % 3] : WALSH[row][i];
}

static ltea_pucch_symbol ack_symbol(int ack_bits, ltea_cf weight)
{
    const uint16_t first = (1 << ack_bits) / 2;
    return (ltea_pucch_symbol){.weight = weight * UNTURN, .parity_of = {first, ack_bits > 0}};
}

static void describe_ack(const ltea_cell *cell, int resource, int tti, ltea_pucch_channel *channel)
{
    const bool normal = cell->cp == LTEA_CP_NORMAL;
    const int covers = normal ? 3 : 2;
    const int delta = cell->pucch_delta_shift;
    const bool mixed = cell->pucch_n_cs1 > 0 && channel->block == cell->pucch_n_rb2;
    const int shifts = mixed ? cell->pucch_n_cs1 : SHIFTS;
    int first = 0;
    const int resources = ltea_pucch_ack_resources(cell, channel->block, &first);

    int index[2] = {resource - first}; /* n' */
    const int h = (index[0] + (normal ? 2 : 0)) % resources;
    index[1] = mixed ? h / covers + h % covers * shifts / delta
                     : covers * (index[0] + 1) % (resources + 1) - 1;

    channel->symbols[1] -= (int)(cell->shortened_subframes >> tti % 10 & 1);
    const unsigned pilots = ACK_PILOTS[cell->cp];
    for (int slot = 0; slot < 2; slot++) {
        const int row = index[slot] * delta / shifts;
        channel->shift[slot] = (index[slot] * delta + (normal ? row % delta : row)) % shifts;
        const int data_length = channel->symbols[slot] - count_bits(pilots);
        const ltea_cf scrambling = index[slot] % 2 ? I : 1;
        for (int l = 0, pilot = 0, data = 0; l < channel->symbols[slot]; l++) {
            if (pilots >> l & 1)
                channel->symbol[slot][l] = ack_symbol(0, cover(count_bits(pilots), row, pilot++));
            else
                channel->symbol[slot][l] =
                    ack_symbol(channel->ack_bits,
                               scrambling * cover(data_length, normal ? row : 2 * row, data++));
        }
    }
}

static void describe_cqi(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                         ltea_pucch_channel *channel)
{
    if (channel->block < cell->pucch_n_rb2) {
        channel->shift[0] = ue->resource % SHIFTS;
        channel->shift[1] = SHIFTS * (channel->shift[0] + 1) % (SHIFTS + 1) - 1;
    } else {
        channel->shift[0] = (ue->resource + cell->pucch_n_cs1 + 1) % SHIFTS;
        channel->shift[1] = (2 * SHIFTS - 2 - ue->resource % SHIFTS) % SHIFTS;
    }

    uint8_t scrambling[CQI_CODED_BITS];
    ltea_gold_bits((uint32_t)((tti % 10 + 1) * (2 * cell->cell_id + 1)) << 16 | ue->rnti, 0,
                   CQI_CODED_BITS, scrambling);
    uint16_t parity_of[CQI_CODED_BITS] = {0};
    for (int bit = 0; bit < ue->cqi_bits; bit++) {
        const uint32_t word = ltea_reed_muller_20(1U << bit, ue->cqi_bits);
        for (int i = 0; i < CQI_CODED_BITS; i++)
            parity_of[i] |= (word >> i & 1) << (bit + channel->ack_bits);
    }
    channel->message_bits += ue->cqi_bits;

    for (int slot = 0, i = 0; slot < 2; slot++) {
        for (int l = 0, pilot = 0; l < channel->symbols[slot]; l++) {
            if (CQI_PILOTS[cell->cp] >> l & 1) {
                channel->symbol[slot][l] = ack_symbol(pilot++ ? channel->ack_bits : 0, 1);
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
    static const int ACK_BITS[] = {
        [LTEA_PUCCH_1A] = 1, [LTEA_PUCCH_1B] = 2, [LTEA_PUCCH_2A] = 1, [LTEA_PUCCH_2B] = 2};
    ltea_pucch_channel channel = {.block = ltea_pucch_block_of(cell, ue),
                                  .symbols = {ltea_symbols(cell) / 2, ltea_symbols(cell) / 2},
                                  .ack_bits = ACK_BITS[ue->format],
                                  .message_bits = ACK_BITS[ue->format]};
    if (ltea_pucch_has_cqi(ue->format))
        describe_cqi(cell, ue, tti, &channel);
    else
        describe_ack(cell, ue->resource, tti, &channel);
    return channel;
}

ltea_pucch_hopping ltea_pucch_hopping_of(const ltea_cell *cell, int tti)
{
    const int symbols = ltea_symbols(cell);
    int shifts[LTEA_MAX_SYMBOLS];
    int group_hops[2] = {0};
    ltea_gold_bytes(cell->cell_id, tti % 10 * symbols, symbols, shifts);
    if (cell->group_hopping) /* 5.5.1.3 */
        ltea_gold_bytes(cell->cell_id / 30, 2 * (tti % 10), 2, group_hops);

    ltea_pucch_hopping hopping = {0};
    for (int slot = 0; slot < 2; slot++) {
        ltea_base_sequence(group_hops[slot] + cell->cell_id, false, 1, hopping.base[slot]);
        for (int l = 0; l < symbols / 2; l++)
            hopping.shift[slot][l] = shifts[slot * symbols / 2 + l] % SHIFTS;
    }
    return hopping;
}

ltea_cf ltea_pucch_symbol_value(const ltea_pucch_symbol *symbol, unsigned message)
{
    float part[2];
    for (int i = 0; i < 2; i++) {
        const int bit = __builtin_parity(message & symbol->parity_of[i]) ^ symbol->inverted[i];
        part[i] = (float)(bit ? -M_SQRT1_2 : M_SQRT1_2);
    }
    return part[0] + I * part[1];
}
