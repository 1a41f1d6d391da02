/* A search for the cells that the data of stronger ones hide.
 *
 * The cell search takes out only those signals of a cell that are known beforehand. This one
 * follows the cells that were found through a narrow copy of the window, cancels them with their
 * data, and searches what is left near their carrier. */
#pragma once

#include <ltea/sync.h>

typedef struct ltea_hidden_search ltea_hidden_search;

/* Free it with ltea_free. */
ltea_hidden_search *ltea_hidden_search_create(double rate, int antennas, ltea_error *error);

/* Whether the `found` cells of a search are clear enough for their data to be told. */
bool ltea_may_hide_cells(const ltea_found_cell *cells, int found);

/* Appends to the `found` cells that ltea_cell_search_run gave for the same window, up to
 * LTEA_MAX_FOUND_CELLS. Returns their new number, or -1. */
int ltea_hidden_search_run(ltea_hidden_search *search, const ltea_recording *recording,
                           int64_t from, int64_t count, ltea_found_cell *cells, int found,
                           ltea_error *error);
