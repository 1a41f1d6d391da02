/* The part of a monitor that reads one cell's grids. cell_decoder.c has the order of a subframe,
 * and backlog.c holds subframes back while the system information is awaited. system_information.c,
 * random_access.c and named_rnti.c read the downlink's RNTIs, and uplink.h the uplink. */
#pragma once

#include "base/base.h"
#include "link/frame.h"
#include "link/harq_rx.h"
#include "link/ue_dl.h"
#include "stack/monitor/load_meter.h"
#include "stack/monitor/monitor.h"
#include "stack/station/scheme_reader.h"

enum { LTEA_MOST_RESPONSES = 3 }; /* blocks for RA-RNTIs in one subframe */

typedef struct {
    int64_t tti;        /* does not wrap */
    ltea_timing timing; /* of the downlink */
} ltea_subframe_time;

/* The downlink of an RNTI that the user has named. */
typedef struct {
    ltea_ue_config config;
    int given_mode; /* by the user, or LTEA_AUTO; while it holds, no other is tried */
    int failures;   /* grants in a row that gave no block */
    ltea_rnti_state banks[LTEA_MAX_HARQ_BANKS];
    ltea_rnti_state trial; /* for a mode or a table that is only tried */
} ltea_named_rnti;

typedef struct ltea_si_reader ltea_si_reader;
typedef struct ltea_backlog ltea_backlog;
typedef struct ltea_uplink_monitor ltea_uplink_monitor;

typedef struct {
    const ltea_monitor_config *config;
    ltea_follower *follower;
    ltea_cell cell;
    bool has_mib;      /* without it, no more than the CFI is read */
    ltea_ue_dl *ue_dl; /* NULL if the rate does not cover the cell */
    ltea_scheme_reader *rrc;

    ltea_named_rnti *named; /* config->users of them */
    ltea_repeat_check *repeat_check;
    ltea_si_reader *si;
    ltea_load_meter *load; /* NULL unless it is asked for */
    ltea_rnti_state responses[LTEA_MOST_RESPONSES];

    ltea_backlog *backlog;
    bool mbsfn_suspected;
    ltea_uplink_monitor *uplink; /* once the system information allows it */
    bool uplink_refused, uplink_missed;

    /* Of the subframe in hand. */
    ltea_subframe_time now;
    const ltea_recording *uplink_samples;
    ltea_monitor_subframe heard;
    ltea_ue_dl_result *results;
    ltea_ue_config *ues;
} ltea_cell_decoder;

/* `config` has no SI-RNTI. It and `follower` are borrowed. Free the result with ltea_free. */
ltea_cell_decoder *ltea_cell_decoder_create(const ltea_monitor_config *config,
                                            const ltea_cell *cell, ltea_follower *follower,
                                            ltea_error *error);

/* Takes the subframes of a cell that the rate covers. It fails only for want of memory. */
bool ltea_cell_decoder_take(ltea_cell_decoder *d, const ltea_subframe_time *time,
                            const ltea_cf *grids, const ltea_recording *uplink, ltea_error *error);
void ltea_cell_decoder_flush(ltea_cell_decoder *d, const ltea_recording *uplink);

/* The subframes of the uplink that it needs before the next one, and after it. */
int ltea_cell_decoder_lag(const ltea_cell_decoder *d);
int ltea_cell_decoder_lead(const ltea_cell_decoder *d);

/* Whether there is an uplink that may yet be read. */
bool ltea_wants_uplink(const ltea_cell_decoder *d);

/* Takes what the messages so far have changed, as of the subframe in hand. */
void ltea_follow_rrc(ltea_cell_decoder *d);

/* Returns whether the subframe has a control region, which d->ue_dl then holds. */
bool ltea_read_control_region(ltea_cell_decoder *d, int64_t tti, const ltea_cf *grids);

/* Returns false, with nothing done, for the first subframe that turns out to need SIB2. */
bool ltea_read_subframe(ltea_cell_decoder *d, const ltea_subframe_time *time, const ltea_cf *grids);

/* Gives the events that still wait, after the last subframe. */
void ltea_end_reading(ltea_cell_decoder *d);

/* These fill in what all events have. The last two are for the subframe in hand. */
void ltea_emit_at(const ltea_cell_decoder *d, const ltea_subframe_time *time,
                  ltea_monitor_event event);
void ltea_emit(const ltea_cell_decoder *d, ltea_monitor_event event);
void ltea_note(const ltea_cell_decoder *d, int rnti, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A block whose payload is only remembered does not count as good. */
ltea_monitor_block ltea_monitor_block_of(const ltea_harq_result *result, int codeword);

/* Prepares `who` for the common search space, with a part that goes to `owner`. */
bool ltea_common_rnti_init(ltea_rnti_state *who, void *owner, int rnti, ltea_error *error);

/* Reads the SI-RNTI in the last subframe of d->ue_dl. Free the reader with ltea_free. */
ltea_si_reader *ltea_si_reader_create(ltea_error *error);
void ltea_read_system_information(ltea_si_reader *si, ltea_cell_decoder *d, int64_t tti,
                                  ltea_ue_dl_result *result);

/* The first writes a result and a UE for each RA-RNTI that has a grant, and returns their number.
 * The second acts on one of them. */
int ltea_read_responses(ltea_cell_decoder *d, ltea_ue_dl_result *results, ltea_ue_config *ues);
void ltea_take_responses(ltea_cell_decoder *d, const ltea_ue_dl_result *result);

/* Gives `named` a `config`, and HARQ entities for the timing of d->cell. */
bool ltea_named_rnti_configure(ltea_cell_decoder *d, ltea_named_rnti *named,
                               const ltea_ue_config *config, ltea_error *error);

/* Empties its HARQ processes, for a new UE. */
void ltea_named_rnti_restart(ltea_named_rnti *named);

void ltea_read_named_rnti(ltea_cell_decoder *d, ltea_named_rnti *named, ltea_ue_dl_result *result);
