/* OFDM (TS 36.211 6.12) and SC-FDMA (5.6) baseband, one subframe of one antenna at a time. The
 * transform is unitary: noise has the same variance per sample and per RE. */
#ifndef LTEA_OFDM_H
#define LTEA_OFDM_H

#include <ltea/cell.h>

enum { LTEA_DEFAULT_ADVANCE = -1 };

typedef struct ltea_ofdm ltea_ofdm;

LTEA_BEGIN_DECLS

/* direction  the downlink leaves DC empty, and the uplink is shifted by half a subcarrier
 * advance    The demodulator starts each transform so many samples before the cyclic prefix ends,
 *            and undoes the phase that this causes. It then tolerates a signal that is that much
 *            early, and that much less delay. 0 to the prefix's length, or LTEA_DEFAULT_ADVANCE for
 *            the lesser of 4 and a quarter of the prefix. */
ltea_ofdm *ltea_ofdm_create(const ltea_cell *cell, ltea_direction direction, int advance,
                            ltea_error *error);
void ltea_ofdm_destroy(ltea_ofdm *ofdm);

/* From a grid to samples, and back.
 * grid     ltea_grid_size REs
 * samples  ltea_subframe_samples values */
void ltea_ofdm_modulate(ltea_ofdm *ofdm, const ltea_cf *grid, ltea_cf *samples);
void ltea_ofdm_demodulate(ltea_ofdm *ofdm, const ltea_cf *samples, ltea_cf *grid);

LTEA_END_DECLS
#endif
