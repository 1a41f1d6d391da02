/* UE-specific reference signals (TS 36.211 6.10.3, normal cyclic prefix): generation, and
 * despreading of their orthogonal covers. `prbs` marks the allocated blocks. */
#ifndef LTEA_DMRS_H
#define LTEA_DMRS_H

#include <ltea/cell.h>

LTEA_BEGIN_DECLS

/* Writes one pilot, of magnitude 1, into its elements of `grid` and leaves the others. */
bool ltea_dmrs_generate(const ltea_cell *cell, int tti, const bool *prbs, int pilot, int n_scid,
                        ltea_cf *grid, ltea_error *error);

/* The pilots that a UE on `row` can tell apart: its own, its possible partners', and the spare
 * covers of the groups in use, which hold only noise. */
unsigned ltea_dmrs_observable(const ltea_cell *cell, const ltea_pilot_row *row,
                              unsigned co_scheduled);

/* Complex values in despread[LTEA_PILOTS][antennas][2 slots][3 * n_prb]. */
size_t ltea_despread_size(const ltea_cell *cell, int antennas);

/* Removes the sequence and forms h = c^H y / |c|^2 for each pilot in the set `pilots`, on every
 * pilot subcarrier and antenna. Cover length 2 gives a value for each slot; length 4 gives one
 * value, written to both. Other pilots and PRBs are 0. */
bool ltea_dmrs_despread(const ltea_cell *cell, int tti, const bool *prbs, unsigned pilots,
                        int occ_length, int n_scid, int antennas, const ltea_cf *grids,
                        ltea_cf *despread, ltea_error *error);

LTEA_END_DECLS
#endif
