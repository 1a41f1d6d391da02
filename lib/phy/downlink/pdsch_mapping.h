/* The REs of a PDSCH in any transmission mode, in the order of TS 36.211 6.3.5. */
#pragma once

#include <ltea/pdsch.h>

#include "downlink/sfbc.h"

/* A symbol's REs, with room to write a vector beyond them. */
enum { MAX_ROW = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS + 16 };

/* REs that are detected at a time, so that their channel stays in the cache. */
enum { STRIP = 4 * LTEA_PRB_SUBCARRIERS };

/* Fails unless the plan was made for `cell`, and its own cell has not shrunk since. */
bool ltea_check_plan(const ltea_cell *cell, const ltea_pdsch_plan *plan, ltea_error *error);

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
