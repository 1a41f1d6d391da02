/* The REs of a PDSCH in any transmission mode, in the order of TS 36.211 6.3.5. */
#pragma once

#include <ltea/pdsch.h>

#include "downlink/sfbc.h"
#include "pilot/port_5.h"

/* A symbol's REs, with room to write a vector beyond them. */
enum { MAX_ROW = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS + 16 };

/* REs that are detected at a time, so that their channel stays in the cache. */
enum { STRIP = 4 * LTEA_PRB_SUBCARRIERS };

/* Fails unless the plan was made for `cell`, and its own cell has not shrunk since. */
bool ltea_check_plan(const ltea_cell *cell, const ltea_pdsch_plan *plan, ltea_error *error);

/* Whether PBCH, PSS or SSS take the central 72 subcarriers of a symbol. */
bool ltea_has_broadcast(const ltea_cell *cell, int tti, int symbol);

/* The grant's PRBs in the slots from `first` to `last`: its own array, or for distributed VRBs
 * room[LTEA_MAX_PRB], which it writes. */
const bool *ltea_pdsch_prbs(const ltea_pdsch_plan *plan, int first, int last, bool *room);

/* In mode 7: the amplitude of a symbol, which P_B lowers or raises where it has CRS (TS 36.213
 * 5.2), and the plan's reference signal. */
float ltea_port_5_amplitude(const ltea_pdsch_plan *plan, int symbol);
ltea_port_5 ltea_port_5_of(const ltea_pdsch_plan *plan);

/* Lists the data REs of one symbol in res[MAX_ROW], and returns their number. */
int ltea_pdsch_res(const ltea_pdsch_plan *plan, int symbol, ltea_re *res);

/* ltea_pdsch_transmit for a plan, without the DM-RS. A codeword whose payload is NULL is silent. */
bool ltea_pdsch_map_blocks(ltea_pdsch_transmitter *transmitter, const ltea_pdsch_plan *plan,
                           const uint8_t *const *payloads, ltea_cf *ports, ltea_error *error);

/* Up to STRIP REs whose precoder differs from one to the next. */
typedef struct {
    const ltea_re *res;
    int first, count;                                             /* among all the data REs */
    ltea_cf channel[LTEA_MAX_LAYERS * LTEA_MAX_ANTENNAS * STRIP]; /* [streams][antennas][count] */
} ltea_re_batch;

/* ltea_mmse_detect on those REs of the grids, to their places in each layer's symbols and SINRs. */
void ltea_detect_batch(const ltea_pdsch_plan *plan, const ltea_re_batch *batch, int antennas,
                       int interferers, const ltea_cf *grids, float noise_power,
                       ltea_cf *const *symbols, float *const *sinr);
