/* The DM-RS estimator's state, which its steps share. */
#pragma once

#include <ltea/dmrs_estimator.h>

#include "grid/numerology.h"
#include "pilot/coupling.h"
#include "pilot/spans.h"
#include "pilot/wiener.h"
#include "scheme/pilot_layout.h"

/* With a value for each slot, their mean and half their difference are uncorrelated, so filtering
 * each across frequency by its own power is the Wiener filter in both dimensions. These two are
 * the estimate's time points. */
enum { MEAN, CHANGE };

/* A PRG that spans the unused DC subcarrier has a pattern of its own, after those by length. */
enum { AT_DC = LTEA_MAX_PRG_SIZE };

enum { MAX_TRACKS = 2 * LTEA_PILOTS }; /* of both scrambling identities */

/* Port 5 has its subcarriers and its Wiener patterns after those of the CDM groups. */
enum { PORT_5 = LTEA_MAX_PILOT_GROUPS };

/* Under OCC length 4, which the extended prefix does not have. */
enum { MAX_PRG_PILOTS = LTEA_MAX_PRG_SIZE * LTEA_PILOT_SUBCARRIERS };

/* The allocated parts of PRGs that lie side by side and have one pattern and the same UEs. */
typedef struct {
    ltea_prb_run prg; /* the first */
    int count;
    int pattern; /* its length less one, or AT_DC */
} stretch;

struct ltea_dmrs_estimator {
    ltea_cell cell;
    int antennas;
    bool ignore_co_scheduled;
    /* The subcarriers of a PRB on which it takes each CDM group's pilots. */
    int per_prb, subcarriers[PORT_5 + 1][MAX_PRB_PILOTS];
    /* By CDM group, by whether the PRBs span DC, and by their number less one. */
    ltea_wiener_pattern patterns[PORT_5 + 1][2][LTEA_MAX_PRG_SIZE];

    /* Of the subframe in hand. A track is one pilot under one scrambling identity, scaled as if its
     * OCC had the energy of P1's. Those of the UE's own identity come first. */
    ltea_dmrs_pattern pattern;
    float times[2];   /* of the two despread values, in symbols; they are equal if there is one */
    float energy;     /* of P1 on one of its subcarriers, over the subframe */
    ltea_cf *aligned; /* two despread arrays, for staggered pilots */
    bool allocated[LTEA_MAX_PRB];
    int prbs, prg_size; /* the number allocated, and of a PRG */
    stretch stretches[LTEA_MAX_PRB];
    int stretch_count;
    int dc_length; /* in PRBs, of the stretch that spans DC */
    /* The parts that despreading gives, and those that were fitted. 1 is the mean alone. */
    int observed_parts, parts;
    int tracks, own_tracks;
    int pilot_of[MAX_TRACKS];
    ltea_cf *split; /* [tracks][antennas][2 parts][ltea_band_pilots], and likewise the next two */
    ltea_cf *unsplit, *smooth;
    ltea_delay delay;
    ltea_wiener_source sources[WIENER_MAX_SOURCES];
    ltea_wiener_fit fit;
    ltea_coupling coupling;
    ltea_cf leak[MAX_TRACKS][MAX_TRACKS]; /* [a][b]: what track a shows of the change of b */
    bool leaks_known;                     /* a reversed OCC just turns the leak's sign */
    unsigned absent[LTEA_MAX_PRB];        /* the tracks whose UE was found only on other PRBs */
    float occupancy[MAX_TRACKS];          /* the share of PRBs where a track is not absent */

    /* The caller's estimate. A stream is a track that holds a channel, and the UE's layers are the
     * first. Its gain turns the track into the channel of the data. */
    ltea_cf *estimate;
    int layers, streams, points;
    int track_of[LTEA_PILOTS];
    float gain[LTEA_PILOTS];
    unsigned telling; /* the tracks on which a leak can be told from a channel */
    ltea_spans *spans;
};

/* One estimate under e->pattern. The last four are as for ltea_dmrs_estimate. */
typedef struct {
    int tti; /* negative if it is unknown */
    const bool *prbs;
    int prg_size;
    ltea_pilot_row row;
    unsigned co_scheduled, other_scid; /* the pilots that other UEs may hold, by their n_SCID */
    unsigned observed;                 /* those that were despread */
    int first_look, looks;             /* of staggered pilots, the rows to use */
    const ltea_cf *despread;
    ltea_cf *estimate;
    ltea_estimate_info *info;
    ltea_dmrs_measurement *measurement;
} ltea_dmrs_job;

/* The length of a row of despread pilots, and the number of the row with a slot of a pilot. Port 5
 * has up to four looks in place of the two slots, which run on into the next pilot's rows. */
static inline int ltea_band_pilots(const ltea_dmrs_estimator *e)
{
    return e->per_prb * e->cell.n_prb;
}

static inline int ltea_look_row(int antennas, int pilot, int antenna, int look)
{
    return ((pilot + look / 2) * antennas + antenna) * 2 + look % 2;
}

static inline const int *ltea_group_subcarriers(const ltea_dmrs_estimator *e, int group)
{
    return e->subcarriers[e->pattern.port_5 ? PORT_5 : group];
}

static inline ltea_wiener_source *ltea_track_source(const ltea_dmrs_estimator *e, int track,
                                                    int part)
{
    return (ltea_wiener_source *)&e->sources[track * e->parts + part];
}

static inline bool ltea_track_is_on(const ltea_dmrs_estimator *e, int track, int prb)
{
    return !(e->absent[prb] >> track & 1);
}

/* The power of one part of a track, on the PRBs where it is. */
static inline float ltea_track_power(const ltea_dmrs_estimator *e, int track, int part)
{
    return ltea_track_source(e, track, part)->power / e->occupancy[track];
}

static inline ltea_cf *ltea_stream_row(const ltea_dmrs_estimator *e, int stream, int antenna,
                                       int part)
{
    return e->estimate + ((stream * e->antennas + antenna) * e->points + part) * e->cell.n_prb *
                             LTEA_PRB_SUBCARRIERS;
}

/* ltea_dmrs_estimate_at, with a negative `tti` if that is unknown, and PRGs of `prg_size` PRBs.
 * `cell` gives the frame structure. */
bool ltea_dmrs_estimate_prgs(ltea_dmrs_estimator *e, const ltea_cell *cell, int tti,
                             const bool *prbs, int prg_size, int pilot_index,
                             const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                             ltea_dmrs_measurement *measurement, ltea_error *error);

/* The estimate from pilots that keep their subcarriers, at e->times and with e->energy, and that
 * from pilots that do not. */
void ltea_tracks_estimate(ltea_dmrs_estimator *e, const ltea_dmrs_job *job);
void ltea_estimate_staggered(ltea_dmrs_estimator *e, const ltea_dmrs_job *job);

/* The layers of `row` become the first tracks, and the other pilots of `observed` the next. */
void ltea_tracks_open(ltea_dmrs_estimator *e, const bool *prbs, int prg_size,
                      const ltea_pilot_row *row, unsigned observed, const ltea_cf *despread);

/* Cuts the allocation into PRGs, and those again where a co-scheduled UE begins or ends. */
void ltea_tracks_find_stretches(ltea_dmrs_estimator *e);

/* Despreading leaves less noise where the OCC has more energy. The fit assumes one noise power
 * for all tracks, so each is scaled by this. */
float ltea_track_scale(const ltea_dmrs_estimator *e, int track);

/* Where a track's pilots lie in a PRB. */
const int *ltea_track_subcarriers(const ltea_dmrs_estimator *e, int track);

/* One part of a track from the start of `run` on, and its CDM group's pattern of that number. */
const ltea_cf *ltea_track_pilots(const ltea_dmrs_estimator *e, int track, int antenna, int part,
                                 ltea_prb_run run);
const ltea_wiener_pattern *ltea_track_pattern(const ltea_dmrs_estimator *e, int track, int pattern);

/* Fits the statistics of all tracks. Fails if their pilots are zero or not finite. */
bool ltea_tracks_fit(ltea_dmrs_estimator *e);

/* ltea_doppler_weights for e->times. */
void ltea_tracks_time_weights(const ltea_dmrs_estimator *e, float mean_power, float change_power,
                              float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS]);

/* Filters one part of a track onto every subcarrier of the PRBs where it is. */
void ltea_track_filter(const ltea_dmrs_estimator *e, int track, int part, float gain,
                       size_t antenna_stride, ltea_cf *out);

/* After a fit: adds tracks for the pilots `other_scid` if the residual holds any. Then the
 * second function takes both identities out of each other, and fits again. */
bool ltea_tracks_add_other_scid(ltea_dmrs_estimator *e, int tti, const ltea_pilot_row *row,
                                unsigned other_scid, ltea_cf *scratch);
bool ltea_tracks_cancel_scids(ltea_dmrs_estimator *e, ltea_cf *scratch);

/* After a fit: finds on which PRBs the UEs of a set of `tracks` are. Returns whether that
 * changed `absent`. */
bool ltea_tracks_locate(ltea_dmrs_estimator *e, unsigned tracks);

/* After a fit under OCC length 4: returns whether the channel changes within the subframe. If so,
 * the fit is replaced by one of two parts. The first `layers` tracks and the pilots `co_scheduled`
 * may hold a channel. */
bool ltea_tracks_fit_leaks(ltea_dmrs_estimator *e, int layers, unsigned co_scheduled);

/* The filter for that fit, which writes the streams and finds the sources' errors. */
void ltea_tracks_filter_leaks(ltea_dmrs_estimator *e);
