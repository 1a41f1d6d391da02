/* What the PRACH's generator and its detector share. */
#pragma once

#include <ltea/prach.h>

enum {
    N_ZC = 839,       /* the length of a sequence, in chips and in subcarriers */
    PRACH_RATIO = 12, /* K: PRACH subcarriers to one of the grid */
};

static const double PRACH_CHIP = 800e-6 / N_ZC; /* in seconds */

/* A preamble may come so much before the subframe's start. Each zone begins that much earlier. */
static const double PRACH_EARLY = 2.5e-6;

/* Table 5.7.1-1: the samples of the cyclic prefix, and the times that the sequence is sent. */
int ltea_prach_prefix(const ltea_cell *cell, const ltea_prach_config *config);
int ltea_prach_repeats(const ltea_prach_config *config);

/* The lowest subcarrier, counted from the carrier in steps of 1250 Hz (5.7.3). */
int ltea_prach_first_subcarrier(const ltea_cell *cell, const ltea_prach_config *config);

/* d_u: the chips by which a frequency offset of one subcarrier moves the root's correlation. */
int ltea_prach_doppler_shift(int root);

/* The unitary DFT of a root sequence with a cyclic shift. Each value has magnitude 1. */
void ltea_prach_spectrum(int root, int shift, ltea_cf spectrum[N_ZC]);
