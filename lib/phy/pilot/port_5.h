/* The UE-specific reference signal of transmission mode 7, on antenna port 5 (TS 36.211 6.10.3).
 * Its sequence depends on the RNTI, and runs through the allocated PRBs alone. */
#pragma once

#include <ltea/dmrs_estimator.h>

#include "pilot/dmrs_pattern.h"

typedef struct {
    const ltea_cell *cell;
    int tti, rnti;
    bool prbs[2][LTEA_MAX_PRB];        /* by slot, as distributed VRBs hop */
    float amplitude[LTEA_MAX_SYMBOLS]; /* of the pilots and the data in each symbol */
} ltea_port_5;

/* Writes the signal into its REs of `grid`. */
void ltea_port_5_generate(const ltea_port_5 *port, ltea_cf *grid);

/* The channel as it is seen on each pilot. The array is that of ltea_dmrs_despread, with the first
 * two symbols of port 5 in the two slots of P1, and the others in those of P2. */
void ltea_port_5_extract(const ltea_port_5 *port, int antennas, const ltea_cf *grids,
                         ltea_cf *despread);

/* As ltea_dmrs_estimate, from that array. */
void ltea_port_5_estimate(ltea_dmrs_estimator *estimator, const ltea_port_5 *port,
                          const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                          ltea_dmrs_measurement *measurement);
