/* The frame structure: what a subframe is, where its ACK goes, and when a grant applies
 * (TS 36.211 4.1 and 4.2, TS 36.213 7.3, 8.0 and 10.1). No other file holds LTE's HARQ timing.
 * Of TDD's it has the downlink's ACK alone, so whatever needs more refuses a TDD cell by
 * ltea_fdd_check.
 *
 * In the link layer a `tti` counts subframes from 0 without wrapping, and `frame` is a value from
 * ltea_frame_of. */
#ifndef LTEA_FRAME_H
#define LTEA_FRAME_H

#include <ltea/cell.h>

typedef struct {
    int delay; /* subframes that either end has to answer the other */
    /* These are as in ltea_cell. */
    ltea_duplex duplex;
    int ul_dl_config;
    uint16_t mbsfn_subframes[LTEA_MBSFN_FRAMES];
} ltea_frame;

/* What a subframe is and holds, as bits of a set. In FDD each has both directions. */
enum {
    LTEA_SUBFRAME_DOWNLINK = 1, /* it starts with CRS and a control region */
    LTEA_SUBFRAME_UPLINK = 2,   /* as a whole, so not a special subframe */
    LTEA_SUBFRAME_SYNC = 4,     /* PSS, SSS or both */
    LTEA_SUBFRAME_PBCH = 8,
    LTEA_SUBFRAME_SIB1 = 16,    /* TS 36.331 5.2.1.2 */
    LTEA_SUBFRAME_SPECIAL = 32, /* of TDD: DwPTS, a guard period and UpPTS */
    LTEA_SUBFRAME_MBSFN = 64,   /* its CRS end with its control region */
};

LTEA_BEGIN_DECLS

/* The frame structure of `cell`, or with NULL that of standard FDD. */
ltea_frame ltea_frame_of(const ltea_cell *cell);

/* The set of LTEA_SUBFRAME_ bits of `tti` in `frame`. */
unsigned ltea_frame_subframe(ltea_frame frame, int64_t tti);

/* The downlink HARQ processes of `frame`: 8 in FDD, and 4 to 15 in TDD (TS 36.213 table 7-1). */
int ltea_frame_downlink_processes(ltea_frame frame);

/* The subframe of `frame` that carries the ACK for data in `tti`, and the CSI measured there.
 * It is -1 for a subframe without a downlink, and while the UL-DL configuration is unknown. */
int64_t ltea_frame_ack_tti(ltea_frame frame, int64_t tti);

/* In FDD, the reverse: the subframe of `frame` whose data are acknowledged in `tti`. It may be
 * negative. */
int64_t ltea_frame_acked_tti(ltea_frame frame, int64_t tti);

/* In FDD, the first subframe of `frame` whose transmission follows a grant, an ACK or a report that
 * was sent in `tti`. */
int64_t ltea_frame_grant_tti(ltea_frame frame, int64_t tti);

/* Subframes of `frame` from a transmission to its earliest retransmission. In TDD it is at least
 * as long. */
int ltea_frame_round_trip(ltea_frame frame);

/* Fails for a TDD cell, with a message that says that `what` is built for FDD alone. */
bool ltea_fdd_check(const ltea_cell *cell, const char *what, ltea_error *error);

/* The set of LTEA_SUBFRAME_ bits of a subframe of the cell. */
unsigned ltea_subframe_kind(const ltea_cell *cell, int tti);

/* The symbols at a subframe's start that are downlink: all, those of DwPTS, or none. */
int ltea_downlink_symbols(const ltea_cell *cell, int tti);

/* The symbols at its start within which CRS are sent: the same, but 2 in an MBSFN subframe. */
int ltea_crs_symbols(const ltea_cell *cell, int tti);

/* Whether it has room for a PDSCH, which an uplink subframe and a DwPTS of three symbols have not
 * (TS 36.213 7.1.7). In an MBSFN subframe that room is for mode 9 alone. */
bool ltea_pdsch_possible(const ltea_cell *cell, int tti);

/* Its symbol with the PSS, and that with the SSS (TS 36.211 6.11), or -1 where it has none. */
int ltea_pss_symbol(const ltea_cell *cell, int tti);
int ltea_sss_symbol(const ltea_cell *cell, int tti);

/* The factor m_i on its PHICH groups: 1 in FDD, and 0 to 2 in TDD (TS 36.211 table 6.9-1). It is
 * -1 while the UL-DL configuration is unknown. */
int ltea_phich_factor(const ltea_cell *cell, int tti);

/* The CFI nearest to `cfi` that the subframe can have. An extended PHICH needs three symbols. An
 * MBSFN subframe and TDD's subframes 1 and 6 have two at most, which then serve that PHICH too
 * (TS 36.211 tables 6.7-1 and 6.9.3-1). */
int ltea_nearest_cfi(const ltea_cell *cell, int tti, int cfi);

/* Adds the MBSFN subframes of one MBSFN-SubframeConfig of SIB2 (TS 36.331 6.3.7) to a cell whose
 * duplex and UL-DL configuration are set. Those that are not downlink subframes are passed over.
 * period  in frames: 1, 2, 4, 8, 16 or 32
 * offset  of the first frame, 0 to 7
 * frames  that the bitmap spans, 1 or 4
 * bitmap  of 6 or 24 bits, with the first one highest */
bool ltea_cell_add_mbsfn(ltea_cell *cell, int period, int offset, int frames, uint32_t bitmap,
                         ltea_error *error);

LTEA_END_DECLS

#endif
