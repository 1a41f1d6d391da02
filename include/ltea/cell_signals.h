/* Reference signals of the whole cell: CRS (TS 36.211 6.10.1) and CSI-RS (6.10.5). */
#ifndef LTEA_CELL_SIGNALS_H
#define LTEA_CELL_SIGNALS_H

#include <ltea/cell.h>

LTEA_BEGIN_DECLS

bool ltea_csi_rs_check(const ltea_cell *cell, ltea_error *error);

/* Whether the subframe carries CSI-RS: it is due, and meets neither PBCH nor PSS and SSS. */
bool ltea_csi_rs_present(const ltea_cell *cell, int tti);

/* Write port p, of magnitude 1, into its elements of grid p, and leave the other elements. */
void ltea_crs_generate(const ltea_cell *cell, int tti, ltea_cf *grids);
void ltea_csi_rs_generate(const ltea_cell *cell, int tti, ltea_cf *grids);

/* Fails unless there is an antenna for every port. */
bool ltea_cell_signals_check(const ltea_cell *cell, int antennas, ltea_error *error);

/* Sets bit k of taken[l] where subcarrier k of every PRB holds CRS, CSI-RS or zero-power CSI-RS. */
void ltea_cell_signals_mark(const ltea_cell *cell, int tti, uint16_t taken[LTEA_MAX_SYMBOLS]);

/* The same for all subframes together. */
void ltea_cell_signals_mark_ever(const ltea_cell *cell, uint16_t taken[LTEA_MAX_SYMBOLS]);

LTEA_END_DECLS
#endif
