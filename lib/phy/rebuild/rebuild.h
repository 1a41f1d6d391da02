/* One cell's part of a received subframe, built anew from what a receiver can know of it.
 *
 * Signals that are known, or that were decoded, are generated again, and only their level is
 * fitted. The other PDCCHs and PDSCHs get soft symbol decisions, which decode nothing. All of it
 * then goes through the estimated channel. What cannot be told is left out, so that subtracting the
 * result harms no other cell. The same work says what each RE holds, and what it should have held.
 */
#pragma once

#include <ltea/broadcast.h>
#include <ltea/measurement.h>
#include <ltea/ue_dl.h>

typedef struct {
    const ltea_cell *cell;
    int tti;
    const ltea_cf *grids;
    const ltea_mib *mib; /* any one of the cell's, or NULL */
    /* The grids are not the whole band, or the MIB is unknown. So the control channels' places are
     * unknown too. */
    bool partial;
    /* Also takes the strong REs that it cannot explain, with the weaker cells in them. That serves
     * a search, which adds up many REs and is better off without these. */
    bool blank;

    /* What a receiver has read of this subframe already, or else zeros. */
    const ltea_crs_channel *crs;
    int cfi;
    const ltea_ue_dl_result *results;
    const ltea_ue_config *ues;
    int users;
} ltea_rebuild_input;

/* Takes `count` equalised symbols of one kind, and the points that they should be, which have unit
 * power on average. The weights are in proportion to the power with which each was received. */
typedef void ltea_symbol_sink(void *context, ltea_re_kind kind, const ltea_cf *symbols,
                              const ltea_cf *points, const float *weights, int count);

/* It holds until the next subframe. */
typedef struct {
    const ltea_cf *grids;        /* the cell's signal at each antenna */
    int symbols;                 /* at their start; the others are zero */
    const uint8_t *kinds;        /* an ltea_re_kind for each RE of a grid */
    const ltea_crs_channel *crs; /* NULL unless there are symbols */
} ltea_rebuilt;

typedef struct ltea_rebuilder ltea_rebuilder;

/* Free it with ltea_free. `sink` may be NULL. */
ltea_rebuilder *ltea_rebuilder_create(const ltea_cell *cell, int antennas, ltea_symbol_sink *sink,
                                      void *context, ltea_error *error);

/* Whether it serves `cell`. One with other grids, control channels or pilots needs a new one. */
bool ltea_rebuilder_serves(const ltea_rebuilder *rebuilder, const ltea_cell *cell);

/* It allocates when it first meets DM-RS, and fails only if memory runs out then. */
bool ltea_rebuild(ltea_rebuilder *rebuilder, const ltea_rebuild_input *input, ltea_rebuilt *rebuilt,
                  ltea_error *error);
