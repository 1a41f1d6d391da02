#pragma once

#include <ltea/sync.h>

/* As ltea_cell_search_run, but only for a `known` cell: its PSS near its carrier, at a small part
 * of the cost. It stops when it has that cell. With NULL it looks everywhere. */
int ltea_cell_search_near(ltea_cell_search *search, const ltea_recording *recording, int64_t from,
                          int64_t count, const ltea_found_cell *known, ltea_found_cell *cells,
                          ltea_error *error);
