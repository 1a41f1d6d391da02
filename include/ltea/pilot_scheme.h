/* Downlink pilot schemes as data: where pilots lie, how they are covered, how they are signalled.
 *
 * Pilots P1 to P8 are numbered 0 to 7 here. A set of pilots or groups is a bit mask. */
#ifndef LTEA_PILOT_SCHEME_H
#define LTEA_PILOT_SCHEME_H

#include <ltea/common.h>

enum {
    LTEA_PILOTS = 8,
    LTEA_PILOT_GROUPS = 2,
    LTEA_GROUP_A = 1,
    LTEA_GROUP_B = 2,
    LTEA_PILOT_SUBCARRIERS = 3, /* of one group in one PRB */
    LTEA_PILOT_SYMBOLS = 4,     /* two in each slot */
    LTEA_MAX_PILOT_ROWS = 32,
    LTEA_MAX_MU_USERS = 4,
    LTEA_MAX_MU_LAYERS = 4,
    LTEA_MAX_MU_LAYERS_PER_USER = 2,
};

typedef struct {
    int subcarriers[LTEA_PILOT_GROUPS][LTEA_PILOT_SUBCARRIERS];
    int symbols[LTEA_PILOT_SYMBOLS];
    int group[LTEA_PILOTS];
    ltea_cf cover[LTEA_PILOTS][LTEA_PILOT_SYMBOLS];
    bool alternate; /* the cover runs backwards on every other pilot subcarrier */
} ltea_pilot_layout;

enum { LTEA_MODE_SU = 1, LTEA_MODE_MU = 2 };

/* What one signalled index tells a UE. */
typedef struct {
    int layers;                  /* 0: the index is reserved */
    int pilots[LTEA_MAX_LAYERS]; /* of each layer */
    int groups;                  /* withheld from data in the whole allocation */
    int cover_length;            /* 2: orthogonal within a slot; 4: over the subframe */
    int modes;                   /* LTEA_MODE_SU, LTEA_MODE_MU or both */
    int n_scid;                  /* scrambling identity */
    int codewords;               /* the count that the index is for; 0: any */
} ltea_pilot_row;

typedef struct {
    char name[32];
    int size;
    ltea_pilot_row rows[LTEA_MAX_PILOT_ROWS];
} ltea_pilot_table;

LTEA_BEGIN_DECLS

/* "lte" (TS 36.211 6.10.3.2) or "walsh". */
bool ltea_pilot_layout_preset(const char *name, ltea_pilot_layout *layout, ltea_error *error);
bool ltea_pilot_layout_check(const ltea_pilot_layout *layout, ltea_error *error);

/* "lte", "joint14" or "joint15". An index of "lte" is the DCI 2C field of TS 36.212 table
 * 5.3.3.1.5C-1, plus 8 with two codewords. */
bool ltea_pilot_table_preset(const char *name, ltea_pilot_table *table, ltea_error *error);
bool ltea_pilot_table_check(const ltea_pilot_table *table, ltea_error *error);

/* The UE's side: the row of `index`, and the pilots that a co-scheduled UE may hold. */
bool ltea_pilot_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                       unsigned *partners, ltea_error *error);

/* The set of a row's own pilots. */
unsigned ltea_pilot_row_set(const ltea_pilot_row *row);

/* The LTE antenna port, 7 to 14, of a pilot, and the reverse. Both give -1 out of range. */
int ltea_pilot_port(int pilot);
int ltea_port_pilot(int port);

LTEA_END_DECLS
#endif
