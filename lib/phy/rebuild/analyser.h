/* The measurements of measurement.h: a cell's, from its rebuilt subframes, and the spectrum. */
#pragma once

#include <ltea/sync.h>

#include "rebuild/rebuild.h"

typedef struct ltea_cell_analyser ltea_cell_analyser;

/* Free it with ltea_free. */
ltea_cell_analyser *ltea_cell_analyser_create(ltea_error *error);

/* Whether to measure the next subframe: all of the first 200, and then one frame in ten. Call it
 * once for each subframe. While the answer is no, the analyser ignores what it is given.
 * whole  the stream holds all of that subframe */
bool ltea_cell_analyser_wants(ltea_cell_analyser *analyser, int tti, bool whole);

/* An ltea_symbol_sink, whose context is the analyser. */
ltea_symbol_sink ltea_cell_analyser_take;

/* Takes the rest of a rebuilt subframe. A cell with other grids starts the pictures anew. */
void ltea_cell_analyser_add(ltea_cell_analyser *analyser, const ltea_rebuild_input *input,
                            const ltea_rebuilt *rebuilt);

/* It points into the analyser. Without a measured subframe it is zeros. */
ltea_cell_measurement ltea_cell_analyser_result(ltea_cell_analyser *analyser);

typedef struct ltea_spectrum_analyser ltea_spectrum_analyser;

/* Free it with ltea_free. */
ltea_spectrum_analyser *ltea_spectrum_analyser_create(double rate, int antennas, ltea_error *error);

/* Takes the samples that come after those of the last call. */
void ltea_spectrum_analyser_add(ltea_spectrum_analyser *analyser, const ltea_recording *recording);

/* The spectrum since the last such call. It points into the analyser, and has no bins if the
 * samples were too few for one transform. */
ltea_spectrum ltea_spectrum_analyser_take(ltea_spectrum_analyser *analyser);
