/* One layer on the CRS ports, TS 36.211 6.3.4.3: plain on one port, the space-frequency block code
 * (SFBC) on two, and SFBC with frequency-switched transmit diversity (FSTD) on four. */
#pragma once

#include <ltea/crs_estimator.h>

/* An RE's index in a grid. */
typedef uint16_t ltea_re;

/* The two of four ports that carry each SFBC pair. With FSTD, the pairs take turns on both. */
typedef enum { PORTS_0_2, PORTS_1_3, PORTS_FSTD } ltea_port_pair;

static inline ltea_cf ltea_crs_gain(const ltea_crs_channel *c, int subcarriers, int port,
                                    int antenna, int re)
{
    const ltea_cf *p =
        c->points +
        ((port * c->antennas + antenna) * subcarriers + re % subcarriers) * LTEA_CRS_TIME_POINTS;
    const float *w = c->time_weights[re / subcarriers];
    return w[0] * p[0] + w[1] * p[1] + w[2] * p[2] + w[3] * p[3];
}

/* Fails unless there is a channel, and it is of this cell. */
bool ltea_check_crs_channel(const ltea_cell *cell, const ltea_crs_channel *channel,
                            ltea_error *error);

/* Adds to one grid per port. With more than one port, `count` is even. */
void ltea_sfbc_map(const ltea_cell *cell, ltea_port_pair pair, const ltea_cf *symbols,
                   const ltea_re *res, int count, ltea_cf *grids);

/* Unbiased symbols and their SINRs. */
void ltea_sfbc_detect(const ltea_crs_channel *channel, ltea_port_pair pair, const ltea_re *res,
                      int count, ltea_cf *symbols, float *sinr);

/* The same down to the LLRs of QPSK. */
void ltea_sfbc_llrs(const ltea_crs_channel *channel, const ltea_re *res, int count, float *llr);
