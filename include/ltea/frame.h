/* The frame structure: what a subframe is, where its ACK goes, and when a grant applies
 * (TS 36.211 4.1, TS 36.213 7.3, 8.0 and 10.1). No other file holds LTE's HARQ timing.
 *
 * In the link layer a `tti` counts subframes from 0 without wrapping, and `frame` is a value from
 * ltea_frame_of. */
#ifndef LTEA_FRAME_H
#define LTEA_FRAME_H

#include <ltea/cell.h>

typedef struct {
    int delay; /* subframes that either end has to answer the other */
} ltea_frame;

/* What a subframe is and holds, as bits of a set. In FDD each has both directions. */
enum {
    LTEA_SUBFRAME_DOWNLINK = 1,
    LTEA_SUBFRAME_UPLINK = 2,
    LTEA_SUBFRAME_SYNC = 4, /* PSS and SSS */
    LTEA_SUBFRAME_PBCH = 8,
    LTEA_SUBFRAME_SIB1 = 16, /* TS 36.331 5.2.1.2 */
};

LTEA_BEGIN_DECLS

/* The frame structure of `cell`, or with NULL that of standard FDD. */
ltea_frame ltea_frame_of(const ltea_cell *cell);

/* The set of LTEA_SUBFRAME_ bits of `tti` in `frame`. */
unsigned ltea_frame_subframe(ltea_frame frame, int64_t tti);

/* The subframe of `frame` that carries the ACK for data in `tti`, and the CSI measured there. */
int64_t ltea_frame_ack_tti(ltea_frame frame, int64_t tti);

/* The reverse: the subframe of `frame` whose data are acknowledged in `tti`. It may be negative. */
int64_t ltea_frame_acked_tti(ltea_frame frame, int64_t tti);

/* The first subframe of `frame` whose transmission follows a grant, an ACK or a report that was
 * sent in `tti`. */
int64_t ltea_frame_grant_tti(ltea_frame frame, int64_t tti);

/* Subframes of `frame` from a transmission to its earliest retransmission. */
int ltea_frame_round_trip(ltea_frame frame);

LTEA_END_DECLS

#endif
