/* Products of CRS pilots, which tell a cell's presence, delay and frequency with no channel
 * estimate. */
#pragma once

#include <ltea/cell.h>

/* A sum of products, and of their powers: what its own power would be if they were unrelated. */
typedef struct {
    double complex sum;
    double spread;
} ltea_products;

typedef struct {
    ltea_products across;  /* neighbours in a symbol */
    ltea_products over[3]; /* from CRS symbol 0 to 1, from 1 to 2, and over a slot */
    double energy;
    int pairs; /* of `across`, that are not zero */
} ltea_crs_sums;

/* Adds one port's pilots, but for the central `inner` and beyond the central `outer` PRBs. */
void ltea_crs_sums_add(ltea_crs_sums *sums, const ltea_cell *cell, int subframe, int port,
                       int antennas, const ltea_cf *grids, int inner, int outer);

/* In noise, each part of this has a variance of 1. */
double complex ltea_significance(ltea_products products);

/* The delay in seconds that an angle of `across` stands for. */
double ltea_delay_of(double angle);

/* Of the pilots in grids of `cell`, as in ltea_found_cell. */
void ltea_crs_quality(const ltea_cell *cell, double coherent, double total, float *power,
                      float *sinr);
