/* Subtracts what is known of a found cell from a search's window, so that weaker ones show: its
 * PSS, SSS, CRS and PBCH. */
#pragma once

#include "sync/demodulator.h"
#include "sync/search_window.h"
#include "sync/sync_paths.h"

/* Returns false if memory runs out.
 * centre  the cell's central 6 PRB
 * found   with its timing in the window's samples */
bool ltea_cancel_found_cell(const ltea_search_window *window, ltea_demodulator *demodulator,
                            ltea_sync_paths *paths, const ltea_cell *centre,
                            const ltea_found_cell *found, ltea_error *error);
