/* Finding a cell in a recording and following it, at any sample rate.
 *
 * Samples are numbered from the start of the stream. The carrier and the sample clock are estimated
 * apart, so they need not come from one oscillator.
 *
 * rate       the nominal sample rate in Hz, 1.2e6 to 125e6
 * antennas   receive antennas, 1 to 8
 * recording  the samples at hand, for each of those antennas */
#ifndef LTEA_SYNC_H
#define LTEA_SYNC_H

#include <ltea/broadcast.h>

enum {
    LTEA_MAX_FOUND_CELLS = 8,
    LTEA_MAX_SEARCH_MS = 40, /* the most that a cell needs which is strong enough to serve a UE */
    LTEA_LONG_SEARCH_MS = 80 /* the most that a search uses; it holds all four frames of a PBCH */
};

/* The part of a stream that is in memory. Whatever lies outside counts as zero. */
typedef struct {
    const ltea_cf *antenna[LTEA_MAX_ANTENNAS]; /* the samples of each */
    int64_t first, count; /* the number of the first sample, and how many there are */
} ltea_recording;

/* Where a cell's next subframe lies, and how well that is known. */
typedef struct {
    double start;     /* a sample number, at the mean delay of the channel */
    int subframe;     /* 0 to 9 */
    double frequency; /* of the carrier in the recording, in Hz */
    /* A fraction, within 1e-3; positive where a frame takes more samples than it should. */
    double clock_error;
    double clock_spread;           /* its standard deviation */
    ltea_cf dc[LTEA_MAX_ANTENNAS]; /* each antenna's DC offset, which is taken off */
} ltea_timing;

typedef struct {
    int cell_id;        /* 0 to 503 */
    ltea_cp cp;         /* the cyclic prefix */
    bool tdd;           /* frame structure type 2 */
    ltea_timing timing; /* of the first whole subframe in the window */
    float power;        /* RSRP: that of one CRS RE, where a full-scale tone has 1 */
    float sinr;         /* of CRS */
    bool has_mib;       /* PBCH was decoded */
    ltea_mib mib;       /* with the frame of that subframe */
    float rsrq;         /* TS 36.214 5.1.3, as a ratio; a search has it from the central 6 PRB */
} ltea_found_cell;

typedef struct ltea_cell_search ltea_cell_search;
typedef struct ltea_tracker ltea_tracker;

LTEA_BEGIN_DECLS

/* Checks the range above. */
bool ltea_check_sample_rate(double rate, ltea_error *error);

/* Whether the rate is high enough for a band of `n_prb` PRBs. */
bool ltea_rate_covers(double rate, int n_prb);

/* Copies `count` samples from `in` to `out`, with 0 for those that are not finite or absurdly
 * large. Returns how many those were. */
int ltea_samples_clean(const ltea_cf *in, int count, ltea_cf *out);

/* A search finds cells by PSS and SSS, confirms them by CRS, and reads their MIB. */
ltea_cell_search *ltea_cell_search_create(double rate, int antennas, ltea_error *error);
void ltea_cell_search_destroy(ltea_cell_search *search);

/* Sets how far from 0 a carrier may lie. A search takes time in proportion.
 * hz  0 to 300e3; at first it is 200e3 */
bool ltea_cell_search_set_reach(ltea_cell_search *search, double hz, ltea_error *error);

/* Looks for FDD and TDD cells, with a sample clock within 150 ppm. A longer window finds weaker
 * ones. Returns the number of cells, or -1.
 * from, count  the window's first sample and its length, of which LTEA_LONG_SEARCH_MS are used
 * cells        receives up to LTEA_MAX_FOUND_CELLS, the strongest first */
int ltea_cell_search_run(ltea_cell_search *search, const ltea_recording *recording, int64_t from,
                         int64_t count, ltea_found_cell *cells, ltea_error *error);

/* A tracker follows one cell's timing and carrier. The cell's width is that of the grids, and may
 * be less than the true one. It learns only from the symbols that have CRS in every frame, so a TDD
 * cell may have LTEA_UL_DL_UNKNOWN.
 * timing  where to start, as a search found it */
ltea_tracker *ltea_tracker_create(const ltea_cell *cell, double rate, int antennas,
                                  const ltea_timing *timing, ltea_error *error);
void ltea_tracker_destroy(ltea_tracker *tracker);

/* Where the next subframe lies. */
const ltea_timing *ltea_tracker_timing(const ltea_tracker *tracker);

/* Demodulates the next subframe, and learns from its CRS. Returns false once the cell is no longer
 * where it was, and without a step for a recording that lacks an antenna.
 * grids  receives one for each antenna */
bool ltea_tracker_next(ltea_tracker *tracker, const ltea_recording *recording, ltea_cf *grids);

/* Writes the `power` and the `sinr` of the latest subframes, as in ltea_found_cell. */
void ltea_tracker_quality(const ltea_tracker *tracker, float *power, float *sinr);

/* For a cell without a MIB: narrows its n_prb to where the grids have CRS, and sets its crs_ports.
 * subframe  0 to 9, and a whole downlink subframe
 * grids     one for each antenna, as wide as the cell that is passed in */
void ltea_crs_survey(ltea_cell *cell, int subframe, int antennas, const ltea_cf *grids);

LTEA_END_DECLS
#endif
