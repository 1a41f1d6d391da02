/* The timing and the carrier of a UE, from a PUCCH whose message has been decided. */
#pragma once

#include <ltea/pucch.h>

/* Writes the `delay` in seconds and the `frequency` in Hz of the `ue` that sent `message`. It must
 * be alone in its PRB pair, where another cyclic shift would pass for a delay. */
void ltea_pucch_offsets(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                        const ltea_pucch_result *message, int antennas, const ltea_cf *grids,
                        float *delay, float *frequency);
