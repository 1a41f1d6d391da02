/* The state of an ltea_uplink_monitor. uplink.c keeps the receivers and reads PRACH, uplink_ue.c
 * follows a UE's grants, uplink_pusch.c and uplink_pucch.c read its subframe, and
 * uplink_alignment.c finds that in the samples. */
#pragma once

#include "grid/resampler.h"
#include "procedures/ul_routing.h"
#include "stack/monitor/uplink.h"

/* Where a UE's subframes lie in the uplink's stream. Beside the base station they come with the
 * downlink's, and beside the UE they are early by its timing advance. */
typedef struct {
    double delay;     /* after the start of the downlink's subframe, in seconds */
    double frequency; /* in Hz */
    bool found;       /* a PUSCH has borne it out */
} ltea_alignment;

/* One uplink HARQ process. */
typedef struct {
    ltea_ul_process harq;
    int ndi[LTEA_MAX_CODEWORDS]; /* toggled for each new block, whatever its DCI had */
    bool granted;                /* what is due had a DCI or a response */
    bool in_doubt;               /* what is due rests on a PHICH that was not clear */
    int64_t sent_tti;            /* of the latest PUSCH, of which the rest is */
    int codewords, first_block;
    ltea_phich phichs[LTEA_MAX_CODEWORDS];
} ltea_watched_process;

typedef struct {
    int rnti;
    const ltea_overheard_ue *told; /* NULL for a common RNTI, which has no uplink */
    int changes;                   /* of `told`, that have been taken */
    ltea_config_knowledge knowledge;
    /* Its configuration, and the one before. It takes up a new one at a time of its own choosing,
     * so it is sought with both until it has answered. */
    ltea_ul_control controls[2];
    int64_t changed_tti, former_until;
    bool rank_in_doubt; /* the latest RI was not heard */
    bool accessing;     /* from its response to its first downlink block */
    bool warned_of_setup, warned_of_grant, warned_of_hopping; /* each note comes once */

    bool qam64, qam64_shown; /* whether it sends that, which only its capability would tell */
    int trials;              /* decodings that may yet be spent on guessing its UCI */

    ltea_watched_process processes[LTEA_MAX_UL_PROCESSES];
    struct {
        int64_t tti;
        int bits, first_cce;
    } acks[PENDING];

    ltea_alignment alignment;
    int failures; /* new blocks in a row that were not decoded */
} ltea_watched_ue;

/* The receivers, which are made anew when the cell changes. */
typedef struct {
    ltea_ul_end ul;
    ltea_pusch_detector *detector;
    ltea_pusch_decoder *decoder;
    /* As the cell has it, and with group hopping also without: srsUE hops its PUSCH alone. */
    ltea_pucch_receiver *pucch[2];
    ltea_cell unhopped;
    ltea_prach_detector *prach;
    ltea_resampler *resampler;
    ltea_cf *symbols;
    uint8_t *payloads; /* two blocks */
    ltea_cf *rotated;  /* a subframe at the stream's rate */
    ltea_cf *samples;  /* two subframes of each antenna, at the cell's rate */
    ltea_cf *sums;     /* two subframes, for the search */
} ltea_uplink_receivers;

struct ltea_uplink_monitor {
    ltea_cell_decoder *d;
    ltea_uplink_receivers *rx;
    ltea_cell cell; /* those that the receivers are made for, now or at change_tti */
    rrc_sib2 sib2;
    int64_t change_tti;  /* or -1 */
    bool scheme_changed; /* of PUCCH, which only a cell of ltea_enb does */

    ltea_watched_ue *ues;                        /* one for each named RNTI */
    ltea_harq_rx *(*harqs)[LTEA_MAX_HARQ_BANKS]; /* theirs, for eight processes each */

    ltea_cf dc[LTEA_MAX_ANTENNAS];
    int subframes;         /* that the DC offsets are the mean of */
    ltea_alignment latest; /* of any UE; PRACH is read with it */
    int64_t prach_tti;     /* the first subframe that its detector has not had */
    int64_t search_tti;    /* no search comes before it */
    int search_pause;
};

/* The time of subframe `tti`, which lies near the one in hand. */
ltea_subframe_time ltea_uplink_time(const ltea_uplink_monitor *u, int64_t tti);

/* Both cut subframe `tti` out of the stream. What they give holds until the next call of either. */
void ltea_uplink_samples(ltea_uplink_monitor *u, int64_t tti, const ltea_alignment *alignment,
                         const ltea_cf *samples[LTEA_MAX_ANTENNAS]);
const ltea_cf *ltea_uplink_grids(ltea_uplink_monitor *u, int64_t tti,
                                 const ltea_alignment *alignment);

/* Looks for the PUSCH of `plan` in subframe `tti`, and writes its `alignment` if it is found. The
 * block's CRC decides if it `may_decode`, and otherwise its DM-RS. */
void ltea_uplink_align(ltea_uplink_monitor *u, int64_t tti, const ltea_pusch_plan *plan,
                       bool may_decode, ltea_alignment *alignment);

/* Whether a block of `plan` decodes without a soft buffer. `results` may be NULL. The payloads go
 * to rx->payloads. */
bool ltea_uplink_decode_alone(ltea_uplink_receivers *rx, const ltea_pusch_plan *plan,
                              const ltea_pusch_detection *detection, ltea_sch_result *results);

/* Forgets all but the RNTI of `ue`. */
void ltea_watched_restart(ltea_uplink_monitor *u, ltea_watched_ue *ue);

/* Expects the Msg3 of a `response`. For a UE that is not named, `ue` is NULL, and its Msg3 serves
 * only to align PRACH. */
void ltea_watched_response(ltea_uplink_monitor *u, ltea_watched_ue *ue,
                           const ltea_mac_rar *response);

/* Takes the downlink's `result` for `ue`, and reads its uplink. */
void ltea_watched_step(ltea_uplink_monitor *u, ltea_watched_ue *ue,
                       const ltea_ue_dl_result *result);

/* Writes the configurations that `ue` may have now, the likelier first. Returns their number. */
int ltea_watched_controls(const ltea_uplink_monitor *u, ltea_watched_ue *ue,
                          ltea_ul_control *controls[2]);

/* Takes the periodic `field` of this subframe, or LTEA_DTX if it was due and has not come. */
void ltea_watched_csi(const ltea_uplink_monitor *u, ltea_watched_ue *ue, ltea_ul_control *control,
                      int field, ltea_csi_report *report, ltea_monitor_uplink *out);

/* Moves the alignment of `ue` towards what was measured with it. */
void ltea_watched_track(ltea_uplink_monitor *u, ltea_watched_ue *ue, float delay, float frequency,
                        ltea_monitor_uplink *out);

/* The first returns whether the PUSCH that is `due` was there. If not, the second is called. */
bool ltea_watch_pusch(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ul_due *due);
void ltea_watch_pucch(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ul_due *due);
