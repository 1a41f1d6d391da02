/* Finding a cell in a recording and following it, at any sample rate.
 *
 * Samples are numbered from the start of the stream. The carrier and the sample clock are
 * estimated apart, so they need not come from one oscillator. */
#ifndef LTEA_SYNC_H
#define LTEA_SYNC_H

#include <ltea/broadcast.h>

enum { LTEA_MAX_FOUND_CELLS = 8, LTEA_MAX_SEARCH_MS = 40 };

/* The part of a stream that is in memory. Whatever lies outside counts as zero. */
typedef struct {
    const ltea_cf *antenna[LTEA_MAX_ANTENNAS];
    int64_t first, count;
} ltea_recording;

/* Where a cell's next subframe lies, and how well that is known. */
typedef struct {
    double start;        /* a sample number, at the mean delay of the channel */
    int subframe;        /* 0 to 9 */
    double frequency;    /* of the carrier in the recording, in Hz */
    double clock_error;  /* positive where a frame takes more samples than it should */
    double clock_spread; /* its standard deviation */
    ltea_cf dc[LTEA_MAX_ANTENNAS];
} ltea_timing;

typedef struct {
    int cell_id;
    ltea_cp cp;
    bool tdd;           /* then `timing` has only its frequency */
    ltea_timing timing; /* of the first whole subframe in the window */
    float power;        /* of one CRS element, where a full-scale tone has 1 */
    float sinr;
    bool has_mib;
    ltea_mib mib; /* with the frame of that subframe */
} ltea_found_cell;

typedef struct ltea_cell_search ltea_cell_search;
typedef struct ltea_tracker ltea_tracker;

LTEA_BEGIN_DECLS

bool ltea_check_sample_rate(double rate, ltea_error *error);
bool ltea_rate_covers(double rate, int n_prb);

/* Copies samples, with 0 for those that are not finite or absurdly large. Returns their number. */
int ltea_samples_clean(const ltea_cf *in, int count, ltea_cf *out);

ltea_cell_search *ltea_cell_search_create(double rate, int antennas, ltea_error *error);
void ltea_cell_search_destroy(ltea_cell_search *search);

/* Looks within 100 kHz and 100 ppm, in up to 40 ms from sample `from` on. Writes the cells, the
 * strongest first, and returns their number, or -1 if memory runs out. */
int ltea_cell_search_run(ltea_cell_search *search, const ltea_recording *recording, int64_t from,
                         int64_t count, ltea_found_cell *cells, ltea_error *error);

/* The cell's width is that of the grids, and may be less than the true one. */
ltea_tracker *ltea_tracker_create(const ltea_cell *cell, double rate, int antennas,
                                  const ltea_timing *timing, ltea_error *error);
void ltea_tracker_destroy(ltea_tracker *tracker);
const ltea_timing *ltea_tracker_timing(const ltea_tracker *tracker);

/* Turns the next subframe into one grid per antenna, and learns from its CRS. Returns false once
 * the cell is no longer where it was. */
bool ltea_tracker_next(ltea_tracker *tracker, const ltea_recording *recording, ltea_cf *grids);

/* Of the latest subframes, as in ltea_found_cell. */
void ltea_tracker_quality(const ltea_tracker *tracker, float *power, float *sinr);

/* For a cell without a MIB: narrows n_prb to where the grids have CRS, and sets crs_ports. */
void ltea_crs_survey(ltea_cell *cell, int subframe, int antennas, const ltea_cf *grids);

LTEA_END_DECLS
#endif
