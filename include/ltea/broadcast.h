/* What a UE finds first: PSS and SSS (TS 36.211 6.11), and the MIB on PBCH (6.6). */
#ifndef LTEA_BROADCAST_H
#define LTEA_BROADCAST_H

#include <ltea/crs_estimator.h>
#include <ltea/sequence.h>

enum { LTEA_MIB_BITS = 24 };

/* The master information block, TS 36.331 6.2.2. */
typedef struct {
    int n_prb, crs_ports; /* the bandwidth, and the 1, 2 or 4 ports that the CRC's mask tells */
    bool phich_extended;  /* as in ltea_cell */
    int phich_ng;         /* as in ltea_cell */
    int frame;            /* the whole frame number, 0 to 1023 */
    unsigned bits;        /* all 24 as they were sent, the first highest */
} ltea_mib;

typedef struct ltea_pbch_decoder ltea_pbch_decoder;

LTEA_BEGIN_DECLS

/* Puts PSS and SSS on port 0 where the frame structure has them, and adds PBCH in subframe 0.
 * grids  one for each CRS port */
void ltea_broadcast_generate(const ltea_cell *cell, int tti, ltea_cf *grids);

/* A decoder that tries 1, 2 and 4 CRS ports. Of the cell it uses only the ID, the cyclic prefix and
 * the width of the grids.
 * antennas  receive antennas, 1 to 8 */
ltea_pbch_decoder *ltea_pbch_decoder_create(const ltea_cell *cell, int antennas, ltea_error *error);
void ltea_pbch_decoder_destroy(ltea_pbch_decoder *decoder);

/* Returns whether a MIB passed its CRC. Call it for one frame after another, so that it can combine
 * the LLRs of up to four where one does not suffice.
 * grids  subframe 0, one grid for each antenna
 * mib    receives the result */
bool ltea_pbch_decode(ltea_pbch_decoder *decoder, const ltea_cf *grids, ltea_mib *mib);

LTEA_END_DECLS
#endif
