/* One of a carrier monitor's cells: its monitor, its cancellation and its measurement. */
#pragma once

#include <ltea/carrier_monitor.h>

#include "rebuild/analyser.h"
#include "rebuild/canceller.h"
#include "stack/monitor/monitor.h"

typedef struct {
    const ltea_carrier_monitor_config *config;
    ltea_monitor *monitor;
    ltea_canceller *canceller;
    ltea_cell_analyser *analyser; /* or NULL */
    int fruitless;                /* subframes since it was found, or since its last good block */
} ltea_carrier_cell;

ltea_recording ltea_downlink_of(const ltea_carrier_samples *samples);
ltea_recording ltea_uplink_of(const ltea_carrier_samples *samples);

/* `config` must outlive it. Free it with ltea_free. */
ltea_carrier_cell *ltea_carrier_cell_create(const ltea_carrier_monitor_config *config,
                                            const ltea_found_cell *found,
                                            const ltea_recording *downlink, ltea_error *error);

/* Reads the next subframe, and with `cancel` takes it out of the samples. It fails only if memory
 * runs out. */
bool ltea_carrier_cell_next(ltea_carrier_cell *cell, const ltea_carrier_samples *samples,
                            bool cancel, ltea_followed_subframe *step, ltea_error *error);

/* Reports all that is left, with an event of the type `why`. */
void ltea_carrier_cell_end(ltea_carrier_cell *cell, ltea_monitor_event_type why,
                           const ltea_carrier_samples *samples);
