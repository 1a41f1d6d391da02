/* The monitor of one cell: it follows the cell through a stream, and gives the events of
 * <ltea/monitor.h> to its handler. `uplink` is NULL without one. */
#pragma once

#include <ltea/follower.h>
#include <ltea/monitor.h>
#include <ltea/ue_dl.h>

/* One downlink subframe, as far as it was read. */
typedef struct {
    const ltea_cell *cell; /* as the grids are: the central 6 PRB if the rate covers no more */
    int tti;
    const ltea_cf *grids;
    int cfi; /* 0 if the control region was not read, and then all that follows is 0 too */
    const ltea_crs_channel *crs;
    const ltea_control *control;
    const ltea_ue_dl_result *results; /* of the named RNTIs, the SI-RNTI and the responses */
    const ltea_ue_config *ues;        /* of each result */
    int users;
} ltea_monitor_subframe;

typedef struct ltea_monitor ltea_monitor;

/* Copies `config`, and starts where a search has `found` the cell in `recording`. Free it with
 * ltea_free. */
ltea_monitor *ltea_monitor_create(const ltea_monitor_config *config, const ltea_found_cell *found,
                                  const ltea_recording *recording, ltea_error *error);

/* Gives an event of a `type` that says no more than how the cell is now. */
void ltea_monitor_describe(const ltea_monitor *monitor, ltea_monitor_event_type type);

/* It is replaced when the first MIB comes late. */
const ltea_follower *ltea_monitor_follower(const ltea_monitor *monitor);

/* The samples that the next step needs. With an uplink they reach beyond the follower's. */
int64_t ltea_monitor_first_sample(const ltea_monitor *monitor);
int64_t ltea_monitor_end_sample(const ltea_monitor *monitor);

/* Demodulates the next subframe, which `step` describes, and reads it or holds it back. It fails
 * only for want of memory. */
bool ltea_monitor_next(ltea_monitor *monitor, const ltea_recording *downlink,
                       const ltea_recording *uplink, ltea_followed_subframe *step,
                       ltea_error *error);

/* Reads what is still held back, when the cell or the stream ends. */
void ltea_monitor_flush(ltea_monitor *monitor, const ltea_recording *uplink);

/* The subframe of the latest step. While the handler has an LTEA_MONITOR_CONTROL, it is that
 * event's subframe, which may have been held back. */
const ltea_monitor_subframe *ltea_monitor_heard(const ltea_monitor *monitor);
