/* What a UE finds first: PSS and SSS (TS 36.211 6.11), and the MIB on PBCH (6.6). */
#ifndef LTEA_BROADCAST_H
#define LTEA_BROADCAST_H

#include <ltea/crs_estimator.h>
#include <ltea/sequence.h>

enum { LTEA_MIB_BITS = 24 };

typedef struct {
    int n_prb, crs_ports;
    bool phich_extended;
    int phich_ng;
    int frame;     /* the whole number, 0 to 1023 */
    unsigned bits; /* as they were sent */
} ltea_mib;

typedef struct ltea_pbch_decoder ltea_pbch_decoder;

LTEA_BEGIN_DECLS

/* Adds what is due to one grid per CRS port. PSS and SSS go on port 0. */
void ltea_broadcast_generate(const ltea_cell *cell, int tti, ltea_cf *grids);

/* Of the cell, it needs the ID, the prefix and the width of the grids. */
ltea_pbch_decoder *ltea_pbch_decoder_create(const ltea_cell *cell, int antennas, ltea_error *error);
void ltea_pbch_decoder_destroy(ltea_pbch_decoder *decoder);

/* Takes subframe 0 of one frame after another. It combines up to four, if one does not suffice. */
bool ltea_pbch_decode(ltea_pbch_decoder *decoder, const ltea_cf *grids, ltea_mib *mib);

LTEA_END_DECLS
#endif
