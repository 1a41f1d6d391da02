/* Which cells a peak of PSS may belong to, by their SSS. */
#pragma once

#include "sync/demodulator.h"
#include "sync/pss_search.h"
#include "sync/sync_paths.h"

enum { CELL_IDS = 504, LEADS_PER_PEAK = 2 };

typedef struct {
    ltea_cell cell;     /* its centre, with the ID, the prefix and the duplex mode */
    ltea_timing timing; /* of a subframe that starts within 5 ms of the window's start */
    float metric;       /* noise passes m with a probability under exp(-m) */
    ltea_cf sum;        /* SSS against PSS, whose phase tells the carrier */
    double seconds;     /* from PSS to SSS, which is negative */
} ltea_cell_lead;

typedef struct ltea_sss_search ltea_sss_search;

/* Free it with ltea_free. It borrows both objects. */
ltea_sss_search *ltea_sss_search_create(int antennas, ltea_demodulator *demodulator,
                                        ltea_sync_paths *paths, ltea_error *error);

/* Writes the likeliest cells, the best first. Several may share one PSS. */
void ltea_sss_search_run(ltea_sss_search *search, const ltea_recording *narrow,
                         const ltea_pss_peak *peak, ltea_cell_lead leads[LEADS_PER_PEAK]);

/* Moves a lead's carrier to where its PSS and SSS are strongest, to about 0.5 kHz. */
void ltea_sss_search_tune(ltea_sss_search *search, const ltea_recording *narrow,
                          ltea_cell_lead *lead);
