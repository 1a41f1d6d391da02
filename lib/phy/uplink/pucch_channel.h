/* One UE's PUCCH in one subframe, described without reference to its format.
 *
 * Each symbol is the cell's sequence, cyclically shifted, times a weight, times a QPSK symbol.
 * Each of that symbol's two bits is a parity of the message, possibly inverted. */
#ifndef LTEA_PUCCH_CHANNEL_H
#define LTEA_PUCCH_CHANNEL_H

#include <ltea/pucch.h>
#include <ltea/reed_muller.h>

enum {
    SLOT_SYMBOLS = 7, /* at most */
    SHIFTS = 12,
    MAX_MESSAGE_BITS = LTEA_MAX_CQI_BITS + 2,
    MAX_BLOCK_USERS = 36,
};

typedef struct {
    ltea_cf weight;
    uint16_t parity_of[2]; /* message bits, for I and for Q */
    uint8_t inverted[2];
} ltea_pucch_symbol;

typedef struct {
    int block;      /* m of 5.4.3 */
    int shift[2];   /* in each slot, on top of the cell's */
    int symbols[2]; /* sent in each slot */
    ltea_pucch_symbol symbol[2][SLOT_SYMBOLS];
    int ack_bits; /* the message's lowest; the CQI lies above them */
    int message_bits;
} ltea_pucch_channel;

/* What all UEs of the cell have in common in one subframe. */
typedef struct {
    ltea_cf base[2][LTEA_PRB_SUBCARRIERS];
    int shift[2][SLOT_SYMBOLS];
} ltea_pucch_hopping;

/* `ue` must have passed ltea_pucch_check. */
ltea_pucch_channel ltea_pucch_channel_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti);
ltea_pucch_hopping ltea_pucch_hopping_of(const ltea_cell *cell, int tti);

int ltea_pucch_block_of(const ltea_cell *cell, const ltea_pucch_ue *ue);
int ltea_pucch_block_prb(const ltea_cell *cell, int block, int slot);

/* Returns the number of ACK resources in a block, and the first of them. */
int ltea_pucch_ack_resources(const ltea_cell *cell, int block, int *first);

/* The QPSK symbol, without the weight. */
ltea_cf ltea_pucch_symbol_value(const ltea_pucch_symbol *symbol, unsigned message);

#endif
