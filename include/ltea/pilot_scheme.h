/* Downlink pilot schemes as data: where pilots lie, how they are covered, how they are signalled.
 *
 * Pilots P1 to P8 are numbered 0 to 7 here. A set of pilots or groups is a bit mask. */
#ifndef LTEA_PILOT_SCHEME_H
#define LTEA_PILOT_SCHEME_H

#include <ltea/common.h>

enum {
    LTEA_PILOTS = 8,
    LTEA_PILOT_GROUPS = 2, /* A and B */
    LTEA_MAX_PILOT_GROUPS = 4,
    LTEA_GROUP_A = 1,
    LTEA_GROUP_B = 2,
    LTEA_PILOT_SUBCARRIERS = 3, /* of one group in one PRB */
    LTEA_PILOT_SYMBOLS = 4,     /* two in each slot */
    LTEA_MAX_PILOT_ROWS = 128,
    LTEA_MAX_MU_USERS = 4,
    LTEA_MAX_MU_LAYERS = 4,
    LTEA_MAX_MU_LAYERS_PER_USER = 2,
};

/* A group's elements are its subcarriers on those symbols where one of its covers is not 0. A pilot
 * whose cover is all 0 does not exist. */
typedef struct {
    int subcarriers[LTEA_MAX_PILOT_GROUPS][LTEA_PILOT_SUBCARRIERS];
    int symbols[LTEA_PILOT_SYMBOLS];
    int group[LTEA_PILOTS];
    ltea_cf cover[LTEA_PILOTS][LTEA_PILOT_SYMBOLS];
    bool alternate; /* the cover runs backwards on every other pilot subcarrier */
} ltea_pilot_layout;

enum { LTEA_MODE_SU = 1, LTEA_MODE_MU = 2 };

/* What one signalled index tells a UE. */
typedef struct {
    int layers;                    /* 0: the index is reserved */
    int pilots[LTEA_MAX_LAYERS];   /* of each layer */
    LTEA_RENAMED(int, cdm_groups); /* withheld from data in the whole allocation */
    LTEA_RENAMED(int, occ_length); /* 2: orthogonal within a slot; 4: over the subframe */
    int modes;                     /* LTEA_MODE_SU, LTEA_MODE_MU or both */
    int n_scid;                    /* scrambling identity */
    int codewords;                 /* the count that the index is for; 0: any */
} ltea_pilot_row;

typedef enum {
    LTEA_SIGNAL_ROWS,            /* joint signalling: the index picks a row */
    LTEA_SIGNAL_FIRST_AND_COUNT, /* the pilots run upward through the groups in use */
    LTEA_SIGNAL_EACH_LAYER,
    LTEA_SIGNAL_FIRST_ONLY, /* the same run, of a preset length */
} ltea_signalling_form;

/* Explicit signalling. The index is a number whose digits are the fields, from the lowest: the
 * pilots, the cover, the groups less one, and the cover length. */
typedef struct {
    ltea_signalling_form form;
    bool with_use; /* otherwise `groups` and `cover_length` are agreed beforehand */
    LTEA_RENAMED(bool,
                 with_occ); /* of the first layer; the other layers' covers move along with it */
    LTEA_RENAMED(int, cdm_groups);
    LTEA_RENAMED(int, occ_length);
    int layers; /* of LTEA_SIGNAL_FIRST_ONLY */
} ltea_pilot_fields;

typedef struct {
    char name[32];
    int size;
    ltea_pilot_row rows[LTEA_MAX_PILOT_ROWS];
    /* With an explicit form, rows are worked out from these two, and `rows` is not used. */
    ltea_pilot_fields fields;
    ltea_pilot_layout layout;
} ltea_pilot_table;

LTEA_BEGIN_DECLS

/* "lte" (TS 36.211 6.10.3.2), the cover sets "walsh", "sparse" and "dft", or "separate". */
bool ltea_pilot_layout_preset(const char *name, ltea_pilot_layout *layout, ltea_error *error);
bool ltea_pilot_layout_check(const ltea_pilot_layout *layout, ltea_error *error);

/* "lte", "joint14", "joint15", the last two with "_balanced", or "joint24". An index of "lte" is
 * the DCI 2C field of TS 36.212 table 5.3.3.1.5C-1, plus 8 with two codewords. */
bool ltea_pilot_table_preset(const char *name, ltea_pilot_table *table, ltea_error *error);
bool ltea_pilot_table_check(const ltea_pilot_table *table, ltea_error *error);

/* Fits a preset table, which is written for Walsh covers, to another layout. Two layers of a group
 * get a pair of covers that is orthogonal within a slot, or else cover length 4. Rows with a pilot
 * that the layout lacks become reserved. */
void ltea_pilot_table_fit(const ltea_pilot_layout *layout, ltea_pilot_table *table);

bool ltea_pilot_table_explicit(const ltea_pilot_layout *layout, const ltea_pilot_fields *fields,
                               ltea_pilot_table *table, ltea_error *error);

/* Checks both, and that every row's pilots and possible partners exist, lie in its groups, and are
 * orthogonal at its cover length. */
bool ltea_pilot_scheme_check(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                             ltea_error *error);

/* The lowest index that signals a row's pilots, groups, cover length and n_scid, or -1. */
int ltea_pilot_encode(const ltea_pilot_table *table, const ltea_pilot_row *row, ltea_error *error);

/* Sets bit k of taken[l] where subcarrier k of a PRB belongs to one of `groups`. */
void ltea_pilot_groups_mark(const ltea_pilot_layout *layout, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS]);

/* The UE's side: the row of `index`, and the pilots that a co-scheduled UE may hold. */
bool ltea_pilot_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                       unsigned *co_scheduled, ltea_error *error);

/* The set of a row's own pilots. */
unsigned ltea_pilot_row_set(const ltea_pilot_row *row);

/* The LTE antenna port, 7 to 14, of a pilot, and the reverse. Both give -1 out of range. */
int ltea_pilot_port(int pilot);
int ltea_port_pilot(int port);

LTEA_END_DECLS
#endif
