/* The uplink's scheduler. It shares the UEs and their HARQ processes with the ltea_ul_receiver `r`,
 * and is a part of that object. `tti` and `rnti` are as in ul_receiver.h.
 *
 * Schedule every downlink subframe in turn, each after reading the uplink subframe that its PHICH
 * answers. A PUSCH that has not been read by then counts as not heard. */
#pragma once

#include <ltea/control.h>

#include "procedures/ul_receiver.h"

/* Finds CCEs for a `dci`, as ltea_dl_scheduler_add_dci does. After true it must be sent. */
typedef bool ltea_dci_sink(void *context, const ltea_dci *dci);

/* The uplink's part of a downlink subframe. */
typedef struct {
    int phich_count, dci_count;
    ltea_phich phichs[LTEA_MAX_UL_RNTIS * LTEA_MAX_CODEWORDS];
    ltea_dci dcis[LTEA_MAX_UL_RNTIS]; /* those that the sink took */
} ltea_ul_schedule;

/* Takes a buffer status report of so many `bytes`, from a block with that `first_tti`. What has
 * been granted since is taken off, and a report that a later one has overtaken is passed over. */
void ltea_ul_scheduler_buffer_status(ltea_ul_receiver *r, int rnti, int64_t first_tti, int bytes);

/* Takes a power headroom report of `headroom_db`, likewise. */
void ltea_ul_scheduler_headroom(ltea_ul_receiver *r, int rnti, int64_t first_tti,
                                float headroom_db);

/* Grants at least so many `bytes` unasked. A scheduling request does this by itself, for 64. */
void ltea_ul_scheduler_offer(ltea_ul_receiver *r, int rnti, int bytes);

/* Has the next grant ask for an aperiodic report, with no data if the UE has none. It does nothing
 * for a UE without aperiodic_csi. */
void ltea_ul_scheduler_request_csi(ltea_ul_receiver *r, int rnti);

/* Reserves Msg3, of at least 56 bits, for a response in downlink subframe `tti`. The UE of `rnti`
 * has just been added with ltea_ul_dedicated_default. Returns the 20-bit grant, or -1 if there is
 * no room, which a later subframe may have. If the response is then not sent, remove the UE. */
int ltea_ul_scheduler_msg3(ltea_ul_receiver *r, int64_t tti, int rnti, ltea_error *error);

/* Whether a block that has already lost a turn needs a DCI in downlink subframe `tti`. Its turns
 * are few, so the uplink should then have the first choice of CCEs. */
bool ltea_ul_scheduler_urgent(const ltea_ul_receiver *r, int64_t tti);

/* Writes the `schedule` of downlink subframe `tti`, and offers each DCI to `sink` with `context`.
 *
 * Grants keep clear of PRACH and PUCCH. A UE that is alone in the cell may have PUCCH's PRBs too,
 * since its UCI then goes on that PUSCH. */
bool ltea_ul_scheduler_run(ltea_ul_receiver *r, int64_t tti, ltea_dci_sink *sink, void *context,
                           ltea_ul_schedule *schedule, ltea_error *error);
