/* PUCCH format 3: TS 36.211 5.4.2A and 5.5.2.2, and TS 36.212 5.2.3.1.
 *
 * A slot carries 12 QPSK symbols, DFT-spread and repeated under an OCC. The format has its PRB
 * pairs to itself, so it is LTE's under every scheme. A `ue` must have passed ltea_pucch_check.
 *
 * A message holds the input of the first Reed-Muller code in its lowest 11 bits, and above them
 * that of the second, which serves fields of more than 11 bits. */
#pragma once

#include "uplink/pucch_channel.h"

enum { PUCCH3_RESOURCES = 5, PUCCH3_CODE_BITS = LTEA_REED_MULLER_32_BITS }; /* of a pair; a code */

/* One port's resource in one subframe. A symbol is its weight times the DM-RS's cyclic shift or
 * the spread data, times the cell's factors. */
typedef struct {
    ltea_pucch_place place;
    int symbols[2]; /* sent in each slot */
    ltea_cf weight[2][SLOT_SYMBOLS];
} ltea_pucch3_port;

/* What the cell puts on each RE of a pair, for all UEs alike. The magnitudes are 1. */
typedef struct {
    ltea_cf at[2][SLOT_SYMBOLS][SHIFTS];
} ltea_pucch3_factors;

/* Each slot's QPSK symbols, as parities of the message. */
typedef struct {
    ltea_pucch_symbol symbol[2][SHIFTS];
} ltea_pucch3_code;

ltea_pucch3_port ltea_pucch3_port_of(const ltea_cell *cell, int resource, int tti);
ltea_pucch3_factors ltea_pucch3_factors_of(const ltea_cell *cell, int tti);
ltea_pucch3_code ltea_pucch3_code_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti);

/* The bits of an ACK field that go to one of the two codes, 0 or 1. */
int ltea_pucch3_code_bits(int ack_bits, int code);
int ltea_pucch3_ack_of(int ack_bits, unsigned message);

/* Writes a slot's signal without the cell's factors, [symbols][12]. */
void ltea_pucch3_signal(const ltea_pucch3_port *port, const ltea_pucch3_code *code,
                        unsigned message, int slot, ltea_cf *signal);

/* Adds one port's signal, times `gain`. */
void ltea_pucch3_modulate(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int ack,
                          float gain, ltea_cf *grid);

typedef struct ltea_pucch3_receiver ltea_pucch3_receiver;

/* Free it with ltea_free. The cell is borrowed. */
ltea_pucch3_receiver *ltea_pucch3_receiver_create(const ltea_cell *cell, int antennas,
                                                  double false_alarm, ltea_error *error);

/* Writes the results of those `ues` that are on format 3, at most LTEA_MAX_PUCCH3_UES. */
void ltea_pucch3_receive(ltea_pucch3_receiver *receiver, const ltea_pucch_ue *ues, int count,
                         int tti, const ltea_cf *grids, ltea_pucch_result *results);
