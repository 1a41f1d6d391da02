/* The shared channel in transmission modes 1 to 6. */
#pragma once

#include "downlink/pdsch_mapping.h"
#include "grid/port_pilots.h"

/* The precoders, [ports][layers], of successive REs, or with a period of 1 of successive
 * bands. */
typedef struct {
    int period;
    int band; /* in subcarriers */
    ltea_cf matrix[4 * LTEA_MAX_CRS_PORTS][LTEA_MAX_CRS_PORTS * LTEA_MAX_CRS_PORTS];
} ltea_crs_cycle;

static inline bool ltea_has_crs(const ltea_cell *cell, int symbol)
{
    return ltea_crs_mask(cell, cell->crs_ports, symbol) != 0;
}

ltea_crs_cycle ltea_crs_precoders(const ltea_pdsch_plan *plan);
float ltea_crs_amplitude(const ltea_pdsch_plan *plan, bool with_crs);

/* Checks the grant against the cell's ports, and settles a PMI that was left open. */
bool ltea_crs_plan(ltea_pdsch_plan *plan, ltea_error *error);

bool ltea_uses_sfbc(const ltea_pdsch_plan *plan);

/* Adds each layer's grid to those of the CRS ports. */
void ltea_crs_precode(const ltea_pdsch_plan *plan, const ltea_cf *layer_grids, ltea_cf *ports);

/* ltea_pdsch_detect_crs for grids from which the set of layers `cancelled` has been taken out. With
 * none, it writes the data's `amplitude` in symbols without CRS and with, and otherwise reads it.
 */
bool ltea_crs_detect(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                     unsigned cancelled, float *amplitude, ltea_cf *const *symbols,
                     float *const *sinr, ltea_error *error);
