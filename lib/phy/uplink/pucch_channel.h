/* One UE's PUCCH in one subframe, described without reference to its format.
 *
 * Each symbol is the cell's sequence, cyclically shifted, times a weight, times a QPSK symbol.
 * Each of that symbol's two bits is a parity of the message, possibly inverted. */
#pragma once

#include <ltea/pucch.h>
#include <ltea/reed_muller.h>

#include "base/base.h"

enum {
    SLOT_SYMBOLS = LTEA_SLOT_SYMBOLS,
    SHIFTS = 12,
    MAX_MESSAGE_BITS = LTEA_MAX_CQI_BITS + 2,
    MAX_BLOCK_USERS = 36,
};

typedef struct {
    ltea_cf weight;
    uint32_t parity_of[2]; /* message bits, for I and for Q */
    uint8_t inverted[2];
} ltea_pucch_symbol;

typedef struct {
    int block;      /* m of 5.4.3 */
    int shift[2];   /* in each slot, on top of the cell's */
    int symbols[2]; /* sent in each slot */
    ltea_pucch_symbol symbol[2][SLOT_SYMBOLS];
    unsigned pilots; /* a set of symbols */
    bool has_occ; /* it shares its shift, and is apart from the others only over the whole slot */
    int ack_bits; /* the message's lowest; the CQI lies above them */
    int message_bits;
} ltea_pucch_channel;

/* What all UEs of the cell have in common in one subframe. */
typedef struct {
    ltea_cf base[2][LTEA_PRB_SUBCARRIERS];
    int shift[2][SLOT_SYMBOLS];
} ltea_pucch_hopping;

static inline int ltea_pucch_ports(const ltea_pucch_ue *ue)
{
    return ue->sortd ? 2 : 1;
}

/* One port of a UE, as a UE of its own. */
static inline ltea_pucch_ue ltea_pucch_on_port(const ltea_pucch_ue *ue, int port)
{
    ltea_pucch_ue alone = *ue;
    alone.resource = port ? ue->second_resource : ue->resource;
    alone.sortd = false;
    return alone;
}

/* c_init of 5.4.2 and 5.4.2A. */
static inline uint32_t ltea_pucch_scrambling(const ltea_cell *cell, const ltea_pucch_ue *ue,
                                             int tti)
{
    return (uint32_t)((tti % 10 + 1) * (2 * cell->cell_id + 1)) << 16 | ue->rnti;
}

/* For formats 1x and 2x. `ue` must have passed ltea_pucch_check. */
ltea_pucch_channel ltea_pucch_channel_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti);
ltea_pucch_hopping ltea_pucch_hopping_of(const ltea_cell *cell, int tti);

const ltea_pucch_structure *ltea_pucch_structure_of(const ltea_cell *cell, bool cqi);

/* The most message bits that a CQI structure with so many data symbols can code. */
int ltea_pucch_code_bits(int data_symbols);
bool ltea_pucch_codes_jointly(const ltea_cell *cell);
int ltea_pucch_ack_bits(ltea_pucch_format format);

/* The symbols that a UE sends in the second slot. */
int ltea_pucch_second_slot(const ltea_cell *cell, bool cqi, int tti);

/* For LTE's ACK resources, `turned` receives for each slot whether the data are multiplied by j,
 * which is S(n_s) of 5.4.1. It may be NULL. */
ltea_pucch_place ltea_pucch_place_in(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                                     bool turned[2]);
int ltea_pucch_resource_count(const ltea_cell *cell, bool cqi); /* of formats 2x, or 1x */
int ltea_pucch_resources_for(const ltea_cell *cell, ltea_pucch_format format);

/* Whether the first ports of two UEs cannot both send. */
bool ltea_pucch_collide(const ltea_cell *cell, const ltea_pucch_ue *a, const ltea_pucch_ue *b);

/* The shifts on which a block can have UEs. */
unsigned ltea_pucch_shifts_in_use(const ltea_cell *cell);

/* Whether ACK and CQI resources are numbered as in LTE, where they never take the same shift. */
bool ltea_pucch_lte_resources(const ltea_cell *cell);

int ltea_pucch_block_of(const ltea_cell *cell, const ltea_pucch_ue *ue);
int ltea_pucch_block_prb(const ltea_cell *cell, int block, int slot);

/* Returns the number of ACK resources in a block, and the first of them. */
int ltea_pucch_ack_resources(const ltea_cell *cell, int block, int *first);

/* Gives a `receiver` another checked `cell` of the same grid. */
void ltea_pucch_receiver_set_cell(ltea_pucch_receiver *receiver, const ltea_cell *cell);

/* Sets the ACK and CQI fields that a format has. */
void ltea_pucch_read_message(ltea_pucch_format format, unsigned message, ltea_pucch_result *result);

/* The QPSK symbol, without the weight. */
static inline ltea_cf ltea_pucch_symbol_value(const ltea_pucch_symbol *symbol, unsigned message)
{
    static const float LEVELS[] = {0.70710678F, -0.70710678F};
    return CMPLXF(LEVELS[__builtin_parity(message & symbol->parity_of[0]) ^ symbol->inverted[0]],
                  LEVELS[__builtin_parity(message & symbol->parity_of[1]) ^ symbol->inverted[1]]);
}

/* The energy that a message explains is a sum over pairs of symbols, and each pair's share is a
 * sum of four signs that are parities of the message. */
static inline void ltea_pucch_add_pair(const ltea_pucch_symbol *a, const ltea_pucch_symbol *b,
                                       ltea_cf product, float *metrics)
{
    const float share[2][2] = {{crealf(product), -cimagf(product)},
                               {cimagf(product), crealf(product)}};
    for (int i = 0; i < 2; i++) {
        for (int j = 0; j < 2; j++)
            metrics[a->parity_of[i] ^ b->parity_of[j]] +=
                a->inverted[i] ^ b->inverted[j] ? -share[i][j] : share[i][j];
    }
}
