/* Reference signals of the whole cell: CRS (TS 36.211 6.10.1) and CSI-RS (6.10.5). */
#ifndef LTEA_CELL_SIGNALS_H
#define LTEA_CELL_SIGNALS_H

#include <ltea/cell.h>

LTEA_BEGIN_DECLS

/* The part of ltea_cell_check that concerns CSI-RS and zero-power CSI-RS. */
bool ltea_csi_rs_check(const ltea_cell *cell, ltea_error *error);

/* Whether the subframe carries CSI-RS: it is due, it meets neither PBCH nor PSS and SSS, and the
 * subframe is neither one of SIB1, which is subframe 5 of every even frame, nor an uplink or
 * special subframe of TDD (6.10.5.2). Zero-power CSI-RS follows the same rules. */
bool ltea_csi_rs_present(const ltea_cell *cell, int tti);

/* Write each port's signal, of magnitude 1, into its REs, and leave the other REs as they are. CRS
 * end where ltea_crs_symbols says.
 * grids  one for each port of that signal */
void ltea_crs_generate(const ltea_cell *cell, int tti, ltea_cf *grids);
void ltea_csi_rs_generate(const ltea_cell *cell, int tti, ltea_cf *grids);

/* Checks the cell, and that there is an antenna for every CRS and CSI-RS port.
 * antennas  transmit antennas, 1 to 8 */
bool ltea_cell_signals_check(const ltea_cell *cell, int antennas, ltea_error *error);

/* Mark the REs of CRS, CSI-RS and zero-power CSI-RS, in one subframe or in any.
 * taken  bit k of taken[l] is set where subcarrier k of every PRB holds one in symbol l; other bits
 *        stay */
void ltea_cell_signals_mark(const ltea_cell *cell, int tti, uint16_t taken[LTEA_MAX_SYMBOLS]);
void ltea_cell_signals_mark_ever(const ltea_cell *cell, uint16_t taken[LTEA_MAX_SYMBOLS]);

LTEA_END_DECLS
#endif
