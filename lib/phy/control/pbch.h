/* PBCH for a receiver that has read a cell's MIB once.
 *
 * mib  ltea_mib's bits, of that `frame` or any other */
#pragma once

#include <ltea/broadcast.h>

#include "downlink/sfbc.h"

enum { MAX_PBCH_RES = 240 };

/* Lists its REs in subframe 0, and returns their number. */
int ltea_pbch_res(const ltea_cell *cell, ltea_re *res);

/* A symbol for each of them. */
void ltea_pbch_symbols(const ltea_cell *cell, unsigned mib, int frame, ltea_cf *symbols);

/* Adds those symbols to the grids of the cell's ports. */
void ltea_pbch_map(const ltea_cell *cell, unsigned mib, int frame, ltea_cf *grids);

/* As ltea_pbch_decode. Where that fails, it tests whether the grids hold what an `earlier` MIB has
 * become by `frame`, which takes less signal than reading an unknown one. */
bool ltea_pbch_decode_expected(ltea_pbch_decoder *decoder, const ltea_cf *grids,
                               const ltea_mib *earlier, int frame, ltea_mib *result);
