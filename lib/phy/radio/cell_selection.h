/* A UE's search for a cell that it can use, at a cost that a host bears in real time. */
#pragma once

#include <ltea/sync.h>

typedef enum { SELECTION_NOTHING, SELECTION_FOUND, SELECTION_NOTICE } ltea_selection_result;

/* The samples that the next step looks at: LTEA_MAX_SEARCH_MS at most. */
typedef struct {
    int64_t first, end;
} ltea_window;

typedef struct ltea_cell_selection ltea_cell_selection;

/* Free it with ltea_free. It starts at sample 0. */
ltea_cell_selection *ltea_cell_selection_create(double rate, int antennas, ltea_error *error);

void ltea_cell_selection_restart(ltea_cell_selection *selection, int64_t sample);

ltea_window ltea_cell_selection_window(const ltea_cell_selection *selection);

/* Looks at the window, and moves it on.
 * found   receives an FDD cell with its MIB, which the rate covers
 * notice  receives what is wrong with another, once for as long as no further one is seen */
ltea_selection_result ltea_cell_selection_step(ltea_cell_selection *selection,
                                               const ltea_recording *recording,
                                               ltea_found_cell *found, ltea_error *notice);
