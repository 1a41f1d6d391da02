/* Where a PSS may be: correlation for every root and frequency, summed over the half frames. */
#pragma once

#include <ltea/sync.h>

enum { MAX_PSS_PEAKS = 40 };

typedef struct {
    int root;           /* the cell ID modulo 3 */
    int position;       /* of the useful part in the first half frame */
    double frequency;   /* to 4 kHz */
    double clock_error; /* to 25 ppm */
    float height;
} ltea_pss_peak;

typedef struct ltea_pss_search ltea_pss_search;

/* Free it with ltea_free. */
ltea_pss_search *ltea_pss_search_create(int antennas, ltea_error *error);

/* Takes the output of ltea_narrow_band. Returns the number of peaks.
 * known  NULL, or a cell whose root and frequency alone are tried */
int ltea_pss_search_run(ltea_pss_search *search, const ltea_recording *narrow, double reach,
                        const ltea_found_cell *known, ltea_pss_peak *peaks);
