/* Control information on PUSCH: its codes, and its places in the channel interleaver
 * (TS 36.212 5.2.2.6 to 5.2.2.8). A place is symbol * subcarriers + position within the symbol, and
 * holds a QAM symbol for each layer of the codeword. */
#pragma once

#include <ltea/pusch.h>

enum { UCI_CRC_BITS = 8, MAX_PLACES = 12 * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS };
typedef enum { UCI_ACK, UCI_RI } ltea_uci_field;

static inline int ltea_cqi_bits_with_crc(int bits)
{
    return bits > LTEA_MAX_UCI_BITS ? bits + UCI_CRC_BITS : bits;
}

/* The MCS that gives a codeword's modulation. Without data, MCS 29 is QPSK (TS 36.213 8.6.1). */
static inline int ltea_pusch_mcs(const ltea_uplink_grant *grant, int codeword)
{
    return !grant->data && grant->mcs[codeword] == 29 ? 0 : grant->mcs[codeword];
}

/* Fails unless the plan fits the grids of `cell`. Its DM-RS may be another cell's, as in CoMP. */
bool ltea_check_pusch_plan(const ltea_cell *cell, const ltea_pusch_plan *plan, ltea_error *error);

int ltea_uci_place(const ltea_pusch_plan *plan, ltea_uci_field field, int index);

/* The places that RI leaves, in the order in which CQI and then data fill them. */
void ltea_data_places(const ltea_pusch_plan *plan, int16_t *places);

/* Overwrites a field's places in one codeword's scrambled bits. `scrambling` is the sequence. */
void ltea_uci_put(const ltea_pusch_plan *plan, int codeword, ltea_uci_field field,
                  const uint8_t *bits, const uint8_t *scrambling, uint8_t *out);

/* Combines a field over all layers. Returns whether it is there, rather than data or noise. */
bool ltea_uci_take(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                   ltea_uci_field field, uint8_t *const *scrambling, uint8_t *bits);

void ltea_cqi_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded);
bool ltea_cqi_decode(const float *llr, int coded_count, int count, uint8_t *bits);

/* n_DMRS(1) for the `field` that a cell broadcasts, 0 to 7: TS 36.211 table 5.5.2.1.1-2. */
static inline int ltea_cell_shift(int field)
{
    static const int SHIFTS_BY_FIELD[] = {0, 2, 3, 4, 6, 8, 9, 10};
    return SHIFTS_BY_FIELD[field];
}
