/* A cell port's pilots as a receiver needs them: two symbols on the same subcarriers. */
#pragma once

#include <ltea/cell.h>

typedef struct {
    int symbol[2];
    int first, spacing; /* subcarriers */
    ltea_cf value[2][2 * LTEA_MAX_PRB];
} ltea_port_pilots;

/* The lowest subcarrier of a CRS port in a symbol, or -1 if it has none there. */
int ltea_crs_offset(const ltea_cell *cell, int port, int symbol);
/* Bit k: subcarrier k of every PRB belongs to one of so many ports. */
unsigned ltea_crs_mask(const ltea_cell *cell, int ports, int symbol);
/* The four symbols of ports 0 and 1. */
int ltea_crs_symbol(const ltea_cell *cell, int index);
/* The channel as each antenna sees it on a port's pilots in one symbol. */
void ltea_crs_extract(const ltea_cell *cell, int tti, int port, int symbol, int antennas,
                      const ltea_cf *grids, ltea_cf (*pilots)[2 * LTEA_MAX_PRB]);

ltea_port_pilots ltea_crs_pair(const ltea_cell *cell, int tti, int port);
ltea_port_pilots ltea_csi_rs_pair(const ltea_cell *cell, int tti, int port);

/* Whether every subframe in which CSI-RS is due is one of SIB1, so that it is never sent. */
bool ltea_csi_rs_always_meets_sib1(const ltea_cell *cell);
