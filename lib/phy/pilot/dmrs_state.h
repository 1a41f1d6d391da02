/* The DM-RS estimator's state, which the search on the other n_SCID and the leak fit share. */
#pragma once

#include <ltea/dmrs_estimator.h>

#include "grid/numerology.h"
#include "pilot/coupling.h"
#include "pilot/wiener.h"

/* With a value for each slot, their mean and half their difference are uncorrelated, so filtering
 * each across frequency by its own power is the Wiener filter in both dimensions. These two are
 * the estimate's time points. */
enum { MEAN, CHANGE };

/* A PRG that spans the unused DC subcarrier has a pattern of its own, after those by length. */
enum { AT_DC = LTEA_MAX_PRG_SIZE };

enum { MAX_PRG_PILOTS = LTEA_MAX_PRG_SIZE * LTEA_PILOT_SUBCARRIERS };

/* The allocated parts of PRGs that lie side by side and have one pattern. */
typedef struct {
    ltea_prb_run prg; /* the first */
    int count;
    int pattern; /* its length less one, or AT_DC */
} stretch;

struct ltea_dmrs_estimator {
    ltea_cell cell;
    int antennas;
    bool ignore_co_scheduled;
    /* By CDM group, by whether the PRBs span DC, and by their number less one. */
    ltea_wiener_pattern patterns[LTEA_MAX_PILOT_GROUPS][2][LTEA_MAX_PRG_SIZE];

    /* Of the subframe in hand. A track is one pilot under one scrambling identity, scaled as if its
     * OCC had the energy of P1's. Those of the UE's own identity come first. */
    stretch stretches[LTEA_MAX_PRB];
    int stretch_count;
    int dc_length; /* in PRBs, of the stretch that spans DC */
    int parts;     /* 1: only the mean was observed */
    int tracks, own_tracks;
    int pilot_of[LTEA_PILOTS];
    ltea_cf *split; /* [tracks][antennas][2 parts][3 * n_prb], and likewise the next two */
    ltea_cf *unsplit, *smooth;
    ltea_delay delay;
    ltea_wiener_source sources[WIENER_MAX_SOURCES];
    ltea_wiener_fit fit;
    ltea_coupling coupling;
    ltea_cf leak[LTEA_PILOTS][LTEA_PILOTS]; /* [a][b]: what track a shows of the change of b */
};

/* ltea_dmrs_estimate_at, with a negative `tti` if that is unknown, and PRGs of `prg_size` PRBs. */
bool ltea_dmrs_estimate_prgs(ltea_dmrs_estimator *e, int tti, const bool *prbs, int prg_size,
                             int pilot_index, const ltea_cf *despread, ltea_cf *estimate,
                             ltea_estimate_info *info, ltea_dmrs_measurement *measurement,
                             ltea_error *error);

/* One part of a track from the start of `run` on, and its CDM group's pattern of that number. */
const ltea_cf *ltea_track_pilots(const ltea_dmrs_estimator *e, int track, int antenna, int part,
                                 ltea_prb_run run);
const ltea_wiener_pattern *ltea_track_pattern(const ltea_dmrs_estimator *e, int track, int pattern);

/* Fits the statistics of all tracks. Fails if their pilots are zero or not finite. */
bool ltea_tracks_fit(ltea_dmrs_estimator *e);

/* Filters one part of a track onto every subcarrier of the allocation. */
void ltea_track_filter(const ltea_dmrs_estimator *e, int track, int part, float gain,
                       size_t antenna_stride, ltea_cf *out);

/* After a fit: adds tracks for the pilots `other_scid` if the residual holds any, takes both
 * identities out of each other, and fits again. */
bool ltea_tracks_add_other_scid(ltea_dmrs_estimator *e, int tti, const ltea_pilot_row *row,
                                unsigned other_scid, ltea_cf *scratch);

/* After a fit under OCC length 4: returns whether the channel changes within the subframe. If so,
 * the fit is replaced by one of two parts. The first `layers` tracks and the pilots `co_scheduled`
 * may hold a channel. */
bool ltea_tracks_fit_leaks(ltea_dmrs_estimator *e, int layers, unsigned co_scheduled);

/* The filter for that fit, which also finds the sources' errors. By track, it writes
 * estimates[antennas][2 parts][subcarriers] times `gains`, except where the pointer is NULL. */
void ltea_tracks_filter_leaks(ltea_dmrs_estimator *e, ltea_cf *const *estimates,
                              const float *gains);
