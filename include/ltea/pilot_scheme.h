/* Downlink DM-RS schemes as data: where the DM-RS ports lie, which orthogonal cover codes (OCCs)
 * keep them apart, and how they are signalled.
 *
 * The general scheme has the pilots P1 to P8, which are numbered 0 to 7 here. In LTE they are the
 * DM-RS ports 7, 8, 9, 10, 11, 13, 12 and 14. Pilots that share REs form a CDM group, A or B. A set
 * of pilots or of CDM groups is a bit mask.
 *
 * layout  the REs and OCCs of the pilots; a preset is written here
 * table   what each signalled index means; the functions that make one write it here */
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

/* A CDM group's REs are its subcarriers on those symbols where one of its OCCs is not 0. A pilot
 * whose OCC is all 0 does not exist. */
typedef struct {
    /* Of each CDM group in a PRB, 0 to 11, ascending. */
    int subcarriers[LTEA_MAX_PILOT_GROUPS][LTEA_PILOT_SUBCARRIERS];
    int symbols[LTEA_PILOT_SYMBOLS];                /* two of each slot, ascending */
    int group[LTEA_PILOTS];                         /* each pilot's CDM group, 0 to 3 */
    ltea_cf cover[LTEA_PILOTS][LTEA_PILOT_SYMBOLS]; /* each pilot's OCC over those symbols */
    bool alternate; /* the OCC runs backwards on every other subcarrier of its group, as in LTE */
} ltea_pilot_layout;

enum { LTEA_MODE_SU = 1, LTEA_MODE_MU = 2 };

/* What one signalled index tells a UE. */
typedef struct {
    int layers;                    /* 0: the index is reserved */
    int pilots[LTEA_MAX_LAYERS];   /* of each layer */
    LTEA_RENAMED(int, cdm_groups); /* the set that is withheld from data in the whole allocation */
    LTEA_RENAMED(int, occ_length); /* 2: orthogonal within a slot; 4: over the subframe */
    int modes;                     /* LTEA_MODE_SU, LTEA_MODE_MU or both */
    int n_scid;                    /* the scrambling identity, 0 or 1 */
    int codewords;                 /* the count that the index is for; 0: any */
} ltea_pilot_row;

typedef enum {
    LTEA_SIGNAL_ROWS,            /* joint signalling: the index picks a row */
    LTEA_SIGNAL_FIRST_AND_COUNT, /* the pilots run upward through the groups in use */
    LTEA_SIGNAL_EACH_LAYER,
    LTEA_SIGNAL_FIRST_ONLY, /* the same run, of a preset length */
} ltea_signalling_form;

/* Explicit signalling. The index is a number whose digits are the fields, from the lowest: the
 * pilots, the OCC, the set of CDM groups less one, the OCC length, and n_SCID. */
typedef struct {
    ltea_signalling_form form; /* how the pilots are given; not LTEA_SIGNAL_ROWS */
    bool with_use;             /* the index has the CDM groups and the OCC length */
    LTEA_RENAMED(bool,
                 /* It has the first layer's OCC, and the other layers' move along with that. */
                 with_occ);
    LTEA_RENAMED(int, cdm_groups); /* without with_use, the set that is agreed beforehand */
    LTEA_RENAMED(int, occ_length); /* likewise, 2 or 4 */
    int layers;                    /* the preset length of LTEA_SIGNAL_FIRST_ONLY */
    bool with_scid;                /* the index has n_SCID, for non-orthogonal MU */
} ltea_pilot_fields;

typedef struct {
    char name[32];                            /* for messages */
    int size;                                 /* the number of indices */
    ltea_pilot_row rows[LTEA_MAX_PILOT_ROWS]; /* by index */
    /* With an explicit form, rows are worked out from these fields, and `rows` is not used. */
    ltea_pilot_fields fields;
    ltea_pilot_layout layout; /* the one that an explicit table was made for */
} ltea_pilot_table;

LTEA_BEGIN_DECLS

/* name  "lte" (TS 36.211 6.10.3.2), the OCC sets "walsh", "sparse" and "dft", or "separate" */
bool ltea_pilot_layout_preset(const char *name, ltea_pilot_layout *layout, ltea_error *error);

/* Checks the ranges, that no CDM groups collide, and that the OCCs of each are orthogonal. */
bool ltea_pilot_layout_check(const ltea_pilot_layout *layout, ltea_error *error);

/* name  "lte", "joint14", "joint15", the last two with "_balanced", or "joint24". An index of "lte"
 *       is the DCI 2C field of TS 36.212 table 5.3.3.1.5C-1, plus 8 with two codewords. The
 *       others may end in "_scid", for their rows once on n_SCID 0 and once more on 1. */
bool ltea_pilot_table_preset(const char *name, ltea_pilot_table *table, ltea_error *error);

/* Checks what can be told without a layout. */
bool ltea_pilot_table_check(const ltea_pilot_table *table, ltea_error *error);

/* Fits a preset table, which is written for Walsh OCCs, to another layout. Two layers of a CDM
 * group get a pair of OCCs that is orthogonal within a slot, or else OCC length 4. Rows with a
 * pilot that the layout lacks become reserved. */
void ltea_pilot_table_fit(const ltea_pilot_layout *layout, ltea_pilot_table *table);

/* Makes a table for explicit signalling.
 * fields  what its index is made of */
bool ltea_pilot_table_explicit(const ltea_pilot_layout *layout, const ltea_pilot_fields *fields,
                               ltea_pilot_table *table, ltea_error *error);

/* Checks both, and that every row's pilots, and those that a co-scheduled UE may hold, exist, lie
 * in its CDM groups, and are orthogonal at its OCC length. */
bool ltea_pilot_scheme_check(const ltea_pilot_layout *layout, const ltea_pilot_table *table,
                             ltea_error *error);

/* The base station's side: the lowest index that signals a row, or -1.
 * row  its layers, pilots, CDM groups, OCC length and n_SCID must match */
int ltea_pilot_encode(const ltea_pilot_table *table, const ltea_pilot_row *row, ltea_error *error);

/* Marks the REs of some CDM groups.
 * groups  the set of them
 * taken   bit k of taken[l] is set where one has subcarrier k of a PRB in symbol l; other bits
 *         stay */
void ltea_pilot_groups_mark(const ltea_pilot_layout *layout, int groups,
                            uint16_t taken[LTEA_MAX_SYMBOLS]);

/* The UE's side: what an index means. Fails for one that is reserved.
 * index         0 to table->size - 1
 * row           receives the meaning
 * co_scheduled  receives the set of pilots that a co-scheduled UE may hold */
bool ltea_pilot_decode(const ltea_pilot_table *table, int index, ltea_pilot_row *row,
                       unsigned *co_scheduled, ltea_error *error);

/* The set of the pilots of a `row`. */
unsigned ltea_pilot_row_set(const ltea_pilot_row *row);

/* The LTE antenna `port`, 7 to 14, of a `pilot`, 0 to 7, and the reverse. Both give -1 out of
 * range. */
int ltea_pilot_port(int pilot);
int ltea_port_pilot(int port);

LTEA_END_DECLS
#endif
