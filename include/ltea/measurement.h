/* What a signal analyser shows of a cell and of its carrier. A carrier monitor makes these. */
#ifndef LTEA_MEASUREMENT_H
#define LTEA_MEASUREMENT_H

#include <ltea/cell.h>

/* What an RE holds. */
typedef enum {
    LTEA_RE_UNREAD, /* it is not in the recording, or its place in the cell's layout is unknown */
    LTEA_RE_EMPTY,
    LTEA_RE_SYNC, /* PSS or SSS */
    LTEA_RE_CRS,
    LTEA_RE_DMRS,
    LTEA_RE_CSI_RS,
    LTEA_RE_PBCH,
    LTEA_RE_PCFICH,
    LTEA_RE_PHICH,
    LTEA_RE_PDCCH,
    LTEA_RE_QPSK, /* PDSCH, by its modulation */
    LTEA_RE_QAM16,
    LTEA_RE_QAM64,
    LTEA_RE_QAM256,
    LTEA_RE_SYSTEM_INFORMATION, /* a PDSCH whose symbols count as LTEA_RE_QPSK */
    LTEA_RE_UNRESOLVED,         /* power in a PRB, whose symbols could not be told */
    LTEA_RE_GUARD,              /* the guard period and UpPTS of a special subframe */
    LTEA_RE_UPLINK,             /* an uplink subframe of TDD */
    LTEA_RE_MBSFN,              /* what follows the control region of an MBSFN subframe */
} ltea_re_kind;

/* The symbols of one kind of RE. */
typedef struct {
    ltea_re_kind kind;
    int64_t count; /* that were measured */
    /* The RMS error over the RMS of the right points, as a fraction. Each equalised symbol counts
     * in proportion to the power with which it was received. */
    float evm;
    const ltea_cf *symbols; /* an even sample of them, for a constellation of unit power */
    int kept;               /* the size of that sample */
} ltea_evm;

typedef struct {
    const ltea_cell *cell; /* as wide as the rate shows it */
    int subframes;         /* that were measured */
    const ltea_evm *evms;  /* for each kind that was seen */
    int evm_count;         /* their number */

    /* The frame that shows most, which is numbered 0 without a MIB, and its ltea_re_kind values as
     * [10][symbols][subcarriers]. */
    int frame;
    const uint8_t *kinds;
    /* The mean power of a CRS RE in that frame, as [ports][subcarriers], where a full-scale tone
     * has 1. */
    const float *response;

    /* The power delay profile of all subframes, as [ports][delays] in the same unit. Delay 0, which
     * is the channel's mean delay, is at delays / 2. */
    const float *delay_profile;
    int delays;        /* its length */
    double delay_step; /* in seconds */
} ltea_cell_measurement;

/* From minus half the sample rate upwards, as the mean of the antennas. The bins of `mean` add up
 * to the samples' power. */
typedef struct {
    int bins;          /* the length of both */
    const float *mean; /* over time */
    const float *peak; /* the greatest mean of 16 successive transforms */
} ltea_spectrum;

#endif
