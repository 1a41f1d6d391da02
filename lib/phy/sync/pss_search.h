/* Where a PSS may be: correlation for every root and frequency, summed over the half frames along
 * every drift that a sample clock can have. */
#pragma once

#include <ltea/sync.h>

enum { MAX_PSS_PEAKS = 72, ANY_ROOT = -1 };

typedef struct {
    int root;         /* the cell ID modulo 3 */
    double position;  /* of the useful part in the first half frame; it may be a little negative */
    double frequency; /* to 4 kHz */
    double clock_error; /* to about a sample over the window */
    float height;
} ltea_pss_peak;

/* What is tried. */
typedef struct {
    int root;             /* or ANY_ROOT */
    double centre, reach; /* of the carrier, in Hz; it stays within MOST_REACH_HZ of 0 */
} ltea_pss_scope;

enum { MOST_REACH_HZ = 300000 };

typedef struct ltea_pss_search ltea_pss_search;

/* Free it with ltea_free. */
ltea_pss_search *ltea_pss_search_create(int antennas, ltea_error *error);

/* Takes samples at 1.92 Msps. Returns the number of peaks, of which the highest is first. */
int ltea_pss_search_run(ltea_pss_search *search, const ltea_recording *narrow, ltea_pss_scope scope,
                        ltea_pss_peak *peaks);
