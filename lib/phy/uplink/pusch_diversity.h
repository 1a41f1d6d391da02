/* Open-loop transmit diversity on PUSCH.
 *
 * The data symbols of a slot are taken in pairs. With X0 and X1 their values on subcarrier k, port
 * 0 sends X0 and X1, and port 1 sends -conj(X1) and conj(X0), which is Alamouti's code. In a symbol
 * that is left over, port 1 sends j^k X0. Ports 2 and 3 send (-1)^k times what ports 0 and 1 do.
 *
 * Before the DFT, these are a conjugate in reverse order and cyclic shifts, so each port keeps the
 * envelope of a single carrier. */
#pragma once

#include <ltea/pusch.h>

/* The data symbols of one slot, on a range of whole PRBs. */
typedef struct {
    int antennas, rows, subcarriers;
    int layers;                 /* of all UEs there */
    int ports[LTEA_MAX_LAYERS]; /* that each is coded over; 1 without diversity */
} ltea_diversity_job;

/* Writes the data of the further ports from those of port 0. */
void ltea_diversity_encode(const ltea_pusch_plan *plan, ltea_cf *ports);

/* MMSE detection of all layers over each pair of symbols, in noise of power 1. It allows for the
 * channel's change within the pair. The arrays are those of ltea_mmse_detect, except that `channel`
 * has a stream for each port. */
void ltea_diversity_detect(const ltea_diversity_job *job, const ltea_cf *received,
                           const ltea_cf *channel, ltea_cf *symbols, float *sinr);
