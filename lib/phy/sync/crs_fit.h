/* Whether a cell that PSS and SSS suggest has its CRS too, and what they tell of it. */
#pragma once

#include "sync/search_window.h"
#include "sync/sss_search.h"

typedef struct ltea_crs_fit ltea_crs_fit;

/* Free it with ltea_free. It borrows the demodulator. */
ltea_crs_fit *ltea_crs_fit_create(int antennas, ltea_demodulator *demodulator, ltea_error *error);

/* Returns a score, which chance passes with a probability of about exp(-score) in each of the
 * hundred or so timings and carriers that are tried.
 * port   0 or 1
 * found  receives all but the MIB, with the timing in the window's samples, and the power as
 *        flattening has left it */
double ltea_crs_fit_run(ltea_crs_fit *fit, const ltea_search_window *window,
                        const ltea_cell_lead *lead, int port, ltea_found_cell *found);
