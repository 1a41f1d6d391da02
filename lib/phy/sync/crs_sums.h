/* Products of CRS pilots, which tell a cell's presence, delay and frequency with no channel
 * estimate. */
#pragma once

#include <ltea/cell.h>

enum { CRS_SYMBOLS = 4 }; /* of port 0 in a subframe */

/* A sum of products, and of their powers: what its own power would be if they were unrelated. */
typedef struct {
    double complex sum;
    double spread;
} ltea_products;

typedef struct {
    ltea_products across;    /* neighbours in a symbol */
    ltea_products over_slot; /* a subcarrier's two pilots */
    ltea_products first;     /* the part of `across` that is from symbol 0 */
    double energy;
    int pairs; /* of `across`, that are not zero */
} ltea_crs_sums;

/* How many of port 0's four symbols lie among the first `symbols` of a subframe. */
int ltea_crs_symbol_count(const ltea_cell *cell, int symbols);

/* Adds the pilots of port 0 or 1 in the first `count` of its symbols. */
void ltea_crs_sums_add(ltea_crs_sums *sums, const ltea_cell *cell, int subframe, int port,
                       int count, int antennas, const ltea_cf *grids);

/* The mean power of an RE in those symbols, of which RSSI is the sum (TS 36.214 5.1.3). */
double ltea_crs_symbol_power(const ltea_cell *cell, int count, int antennas, const ltea_cf *grids);

/* RSRQ, from that and the power of a pilot. */
float ltea_rsrq(double pilot_power, double symbol_power);

/* In noise, each part of this has a variance of 1. */
double complex ltea_significance(ltea_products products);

/* The delay in seconds that an angle of `across` stands for. */
double ltea_delay_of(double angle);

/* Of the pilots in grids of `cell`, as in ltea_found_cell. */
void ltea_crs_quality(const ltea_cell *cell, double coherent, double total, float *power,
                      float *sinr);
