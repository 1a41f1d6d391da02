/* Where UE-specific reference signals lie in one subframe (TS 36.211 6.10.3.2). */
#pragma once

#include <ltea/cell.h>

enum { MAX_PRB_PILOTS = 4 }; /* of one CDM group in a symbol, which the extended prefix has */

typedef struct {
    ltea_pilot_layout layout; /* for its symbols and OCCs; the subcarriers are those below */
    int symbols;              /* so many of the layout's are sent, which may be none */
    int per_prb;
    int subcarriers[LTEA_MAX_PILOT_GROUPS][LTEA_PILOT_SYMBOLS][MAX_PRB_PILOTS];
    bool port_5; /* it is the layout's P1, and has no OCC */
} ltea_dmrs_pattern;

static inline int ltea_dmrs_per_prb(const ltea_cell *cell)
{
    return cell->cp == LTEA_CP_NORMAL ? LTEA_PILOT_SUBCARRIERS : MAX_PRB_PILOTS;
}

/* The cell's layout in a subframe, or with a negative `tti` in a whole downlink subframe. One that
 * is on LTE's REs moves as LTE's does in DwPTS and with the extended prefix. Another stays, and
 * the function fails if it does not fit. */
bool ltea_dmrs_pattern_at(const ltea_cell *cell, int tti, ltea_dmrs_pattern *pattern,
                          ltea_error *error);

/* Port 5 in a subframe, or with a negative `tti` in a whole one. */
ltea_dmrs_pattern ltea_port_5_pattern(const ltea_cell *cell, int tti);

/* Fails unless the pattern has those CDM groups at that OCC length. */
bool ltea_dmrs_pattern_check(const ltea_dmrs_pattern *pattern, int groups, int occ_length,
                             ltea_error *error);

/* As ltea_pilot_groups_mark. */
void ltea_dmrs_pattern_mark(const ltea_dmrs_pattern *pattern, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS]);
