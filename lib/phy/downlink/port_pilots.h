/* A cell port's pilots as a receiver needs them: two symbols on the same subcarriers. */
#ifndef LTEA_PORT_PILOTS_H
#define LTEA_PORT_PILOTS_H

#include <ltea/cell.h>

typedef struct {
    int symbol[2];
    int first, spacing; /* subcarriers */
    ltea_cf value[2][2 * LTEA_MAX_PRB];
} ltea_port_pilots;

ltea_port_pilots ltea_crs_pair(const ltea_cell *cell, int tti, int port);
ltea_port_pilots ltea_csi_rs_pair(const ltea_cell *cell, int tti, int port);

#endif
