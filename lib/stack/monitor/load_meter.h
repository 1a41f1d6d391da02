/* Turns the control regions of one cell into reports of its load. It keeps what a blind search
 * finds for a whole period, so that an RNTI which comes again also vouches for its first DCI. */
#pragma once

#include <ltea/control.h>
#include <ltea/load.h>

typedef struct ltea_load_meter ltea_load_meter;

/* Free it with ltea_free. */
ltea_load_meter *ltea_load_meter_create(ltea_error *error);

/* Tells of an RNTI that is in use, as a random access response or the user has named it. */
void ltea_load_meter_expect(ltea_load_meter *meter, int rnti);

/* Searches the subframe that `control` has received, which starts at `sample`. If that subframe is
 * the first of a new period, it returns the report on the last one, and otherwise NULL. A report
 * holds until the next call. */
const ltea_load *ltea_load_meter_add(ltea_load_meter *meter, const ltea_control *control,
                                     double sample);

/* The report on the period that has begun, or NULL if none has. */
const ltea_load *ltea_load_meter_flush(ltea_load_meter *meter);
