/* UE-specific reference signals on the ports from 7 (DM-RS; TS 36.211 6.10.3): generation, and
 * despreading of their orthogonal cover codes (OCCs). pilot_scheme.h numbers the DM-RS ports. In
 * DwPTS and with the extended prefix, a layout on LTE's REs moves as LTE's does. Another layout
 * stays where it is, and the functions fail if it does not fit.
 *
 * prbs      for each PRB of the cell, whether it is allocated
 * n_scid    the scrambling identity, 0 or 1
 * antennas  receive antennas, 1 to 8 */
#ifndef LTEA_DMRS_H
#define LTEA_DMRS_H

#include <ltea/cell.h>

LTEA_BEGIN_DECLS

/* Writes one DM-RS port, of magnitude 1, into its REs, and leaves the other REs as they are.
 * pilot  the port, 0 to 7 for P1 to P8
 * grid   that port's */
bool ltea_dmrs_generate(const ltea_cell *cell, int tti, const bool *prbs, int pilot, int n_scid,
                        ltea_cf *grid, ltea_error *error);

/* The set of DM-RS ports that a UE can tell apart: its own, those that a co-scheduled UE may hold,
 * and the spare OCCs of the CDM groups in use, which hold only noise.
 * row, co_scheduled
 *                   from ltea_pilot_decode */
unsigned ltea_dmrs_observable(const ltea_cell *cell, const ltea_pilot_row *row,
                              unsigned co_scheduled);

/* Complex values in despread[LTEA_PILOTS][antennas][2 slots][3 * n_prb], which has 4 in place of
 * 3 with the extended prefix. */
size_t ltea_despread_size(const ltea_cell *cell, int antennas);

/* Removes the sequence and forms h = c^H y / |c|^2 with each port's OCC c, on every DM-RS
 * subcarrier and antenna.
 * pilots      the set of ports to despread
 * occ_length  2 gives a value for each slot; 4 gives one value, which is written to both
 * grids       one for each antenna
 * despread    receives ltea_despread_size values, which are 0 for other ports and PRBs */
bool ltea_dmrs_despread(const ltea_cell *cell, int tti, const bool *prbs, unsigned pilots,
                        int occ_length, int n_scid, int antennas, const ltea_cf *grids,
                        ltea_cf *despread, ltea_error *error);

LTEA_END_DECLS
#endif
