/* The state of an ltea_ul_receiver. ul_receiver_ues.c keeps the UEs and their schemes, and
 * ul_receiver.c reads a subframe by way of ul_receiver_pusch.c and ul_receiver_pucch.c. */
#pragma once

#include <ltea/pusch.h>

#include "procedures/ul_adaptation.h"
#include "procedures/ul_booking.h"
#include "procedures/ul_prediction.h"
#include "procedures/ul_routing.h"
#include "procedures/ul_scheduler.h"

enum {
    /* The subframes from a PUSCH that awaits its PHICH to the latest Msg3, and some to spare. */
    LTEA_UL_BOOKINGS = LTEA_MAX_UL_PROCESSES + 8,
    LTEA_SR_BYTES = 64,
    LTEA_UL_HEADER_BYTES = 6, /* of MAC and RLC with a BSR, which no report counts */
    /* Offsets are removed in these steps. What is left leaks 48 dB down in a PUSCH, and 33 dB down
     * in a PUCCH. */
    LTEA_UL_FINE_STEP_HZ = 64,
    LTEA_UL_COARSE_STEP_HZ = 384,
};

typedef struct {
    ltea_ul_process harq;                 /* what the UE's is, if it missed nothing */
    unsigned open;                        /* the blocks that are neither decoded nor given up */
    int heard[LTEA_MAX_CODEWORDS];        /* by block: how many of its transmissions were */
    int64_t heard_tti;                    /* of the latest PUSCH that was */
    int heard_cs_field;                   /* likewise */
    int tpc_db;                           /* the sum of the commands at the latest transmission */
    int first_tpc_db[LTEA_MAX_CODEWORDS]; /* by block: and at its first */
    bool shared;     /* its blocks were sized for PRBs that others have too, and may stay so */
    float shared_db; /* the SINR that the first was sized for */
    bool drowned; /* partners left so little of the latest PUSCH that version 0 must come again */
} ltea_ul_rx_process;

typedef struct {
    int64_t tti;
    int ack_bits, first_cce;
    int tpc_db; /* the sum of the commands for PUCCH up to this DCI */
} ltea_ul_expectation;

typedef struct {
    ltea_ul_control control; /* an RNTI of 0 marks a free place */
    bool rank_in_doubt;      /* the latest RI was not heard, so a report may mean anything */
    ltea_ul_rx_process processes[LTEA_MAX_UL_PROCESSES];
    ltea_ul_expectation expected[LTEA_UL_BOOKINGS];
    int pucch_tpc_db; /* the sum that has reached the UE */
    ltea_sounding sounding;
    ltea_srs_channel channel;
    ltea_ul_link link;
    int changes;  /* those of the cell, when it got its configuration */
    bool settled; /* since the latest, a block has shown that it has the present DM-RS */
    float frequency;
    bool has_frequency;

    int wanted_bytes;
    bool wants_csi;
    int64_t status_tti;  /* of the latest buffer status report */
    int64_t granted_tti; /* of the latest new block */
    float mean_prbs;     /* that it was given in a subframe */
} ltea_ul_ue;

struct ltea_ul_receiver {
    ltea_ul_end ul;
    ltea_ul_options options;
    int pucch_prbs; /* at each edge */

    int changes;              /* of the schemes, that have taken effect */
    int64_t change_tti;       /* of the one that is due, or -1 */
    ltea_ul_end next, former; /* the cell after that, and before the latest */

    ltea_ul_ue ues[LTEA_MAX_UL_RNTIS];
    ltea_ul_booking bookings[LTEA_UL_BOOKINGS];
    ltea_soft_buffer *soft[LTEA_MAX_UL_RNTIS][LTEA_MAX_UL_PROCESSES][LTEA_MAX_CODEWORDS];
    uint8_t *payloads; /* two blocks for each UE, and two to spare */

    ltea_pusch_detector *detector;
    ltea_pusch_decoder *decoder;
    ltea_pucch_receiver *pucch;
    ltea_srs_estimator *srs;
    ltea_cf *symbols, *rotated;

    /* Of the subframe in hand. */
    int64_t tti;
    const ltea_cf *const *samples;
    bool has_grids;
    float removed_hz; /* from those grids */
    int shifts_in_use;
};

/* One UE in the subframe in hand. */
typedef struct {
    ltea_ul_ue *ue;
    ltea_ul_due due;
    ltea_ul_reception *out;
    bool sounds; /* by what was heard, it has sent its SRS */
} ltea_ul_reading;

/* A measured ratio in dB, held within what a report could sensibly say. */
static inline float ltea_ul_sinr_db(float sinr)
{
    return 10 * log10f(fminf(fmaxf(sinr, 1e-3F), 1e6F));
}

/* What a block takes from the UE's buffers. */
static inline int ltea_ul_net_bytes(const ltea_ul_harq_block *block)
{
    return max_int(block->tbs / 8 - LTEA_UL_HEADER_BYTES, 1);
}

/* The UE of `rnti`, or NULL. */
ltea_ul_ue *ltea_ul_find_ue(ltea_ul_receiver *r, int rnti);

/* The subframe's grids without a frequency offset of `hz`. They hold until the next call. */
const ltea_cf *ltea_ul_grids(ltea_ul_receiver *r, float hz);

/* A UE's offset, to the nearest multiple of `step_hz`, so that UEs can share grids. */
float ltea_ul_offset_of(const ltea_ul_ue *ue, float step_hz);

/* Takes a measurement of the offset, in `hz`. */
void ltea_ul_track_frequency(ltea_ul_ue *ue, float hz);

/* Takes the periodic `field` of this subframe, or LTEA_DTX if it should have come and has not. */
void ltea_ul_take_csi(const ltea_ul_receiver *r, const ltea_ul_reading *reading, int field);

/* Makes the change of the schemes, if it is due in `tti`. */
void ltea_ul_step_change(ltea_ul_receiver *r, int64_t tti);

/* A UE with the width and the precoder of `grant`, when its commands sum to `tpc_db`. */
ltea_ul_sharer ltea_ul_sharer_of(const ltea_ul_ue *ue, const ltea_uplink_grant *grant, int tpc_db);

/* The first reads each PUSCH that is due in the `count` `readings`, if it is there. The second
 * listens on PUCCH for those that had none. */
bool ltea_ul_read_pusch(ltea_ul_receiver *r, ltea_ul_reading *readings, int count,
                        ltea_error *error);
bool ltea_ul_read_pucch(ltea_ul_receiver *r, ltea_ul_reading *readings, int count,
                        ltea_error *error);
