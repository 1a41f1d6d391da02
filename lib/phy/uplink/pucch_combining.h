/* Maximum likelihood over a message and the flat channels that it came through.
 *
 * Each slot, antenna and port is a branch with a gain of its own. The energy that a message
 * explains depends on the branches only through the products of pairs of symbols, so those are
 * summed over the branches first. */
#pragma once

#include "uplink/pucch_channel.h"

enum { MAX_BRANCH_SYMBOLS = LTEA_PRB_SUBCARRIERS + 1 }; /* those of format 3, and its DM-RS */

typedef struct {
    int count[2]; /* of symbols, in each slot */
    ltea_pucch_symbol symbol[2][MAX_BRANCH_SYMBOLS];
    ltea_cf product[2][MAX_BRANCH_SYMBOLS][MAX_BRANCH_SYMBOLS]; /* the lower triangle */
} ltea_pucch_branches;

/* Adds a branch.
 * seen    the matched filter's output for each symbol, with its weight taken off
 * length  the noise in their sum, in units of the noise power */
void ltea_pucch_add_branch(ltea_pucch_branches *branches, int slot, const ltea_cf *seen,
                           float length);

/* The energy that a message explains. In noise alone, its mean is the noise power for each
 * branch. */
float ltea_pucch_explained(const ltea_pucch_branches *branches, unsigned message);

/* Returns the best message that differs from `message` only in so many `bits` from bit `lowest` on.
 * ignored  symbols that depend on these bits are left out
 * metrics  has room for 2^bits values */
unsigned ltea_pucch_best_message(const ltea_pucch_branches *branches, unsigned message, int lowest,
                                 int bits, unsigned ignored, float *metrics);
