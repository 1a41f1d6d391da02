/* OFDM (TS 36.211 6.12) and SC-FDMA (5.6) baseband, one subframe of one antenna at a time.
 * The transform is unitary: noise has the same variance per sample and per resource element. */
#ifndef LTEA_OFDM_H
#define LTEA_OFDM_H

#include <ltea/cell.h>

enum { LTEA_DEFAULT_ADVANCE = -1 };

typedef struct ltea_ofdm ltea_ofdm;

LTEA_BEGIN_DECLS

/* The demodulator starts each transform `advance` samples before the cyclic prefix ends, and
 * undoes the phase that this causes. It then tolerates a signal that is that much early, and that
 * much less delay. The default is 4 samples, or a quarter of the prefix if that is less. */
ltea_ofdm *ltea_ofdm_create(const ltea_cell *cell, ltea_direction direction, int advance,
                            ltea_error *error);
void ltea_ofdm_destroy(ltea_ofdm *ofdm);

void ltea_ofdm_modulate(ltea_ofdm *ofdm, const ltea_cf *grid, ltea_cf *samples);
void ltea_ofdm_demodulate(ltea_ofdm *ofdm, const ltea_cf *samples, ltea_cf *grid);

LTEA_END_DECLS
#endif
