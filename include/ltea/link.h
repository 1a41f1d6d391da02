/* The link layer: whole subframes. enb_dl and ue_ul turn decisions into a subframe, and ue_dl and
 * enb_ul turn a subframe into results. They own the order of the channels, the HARQ entities and
 * the timing, and they meet only through samples. examples/c/closed_loop.c joins all four.
 *
 * This header has what they share. Start every structure of the link layer from zeros: a field that
 * is left 0 takes its default. */
#ifndef LTEA_LINK_H
#define LTEA_LINK_H

#include <ltea/csi.h>
#include <ltea/pucch.h>

/* The parts of a subframe, as bits of a set. An object that is made for some of them leaves the
 * others alone, so that a flowgraph can spread one subframe over several blocks. */
enum {
    LTEA_CHANNEL_PDSCH = 1,     /* with its DM-RS */
    LTEA_CHANNEL_REFERENCE = 2, /* CRS and CSI-RS */
    LTEA_CHANNEL_BROADCAST = 4, /* PSS, SSS and PBCH */
    LTEA_CHANNEL_CONTROL = 8,   /* PCFICH, PHICH and PDCCH */
    LTEA_CHANNEL_GRANTS = 16,   /* at the base station, a DCI on that PDCCH for each assignment */
    LTEA_CHANNEL_PUSCH = 32,
    LTEA_CHANNEL_PUCCH = 64, /* ACK and CSI, with the reports that need a PUSCH of their own */
};

/* Where a UE sends its feedback. */
typedef struct {
    int rnti;
    int ack_resource; /* n(1)_PUCCH, for an ACK alone */
    int cqi_resource; /* n(2)_PUCCH, for a periodic report and the ACK beside it */
    int prb_start;    /* of the PUSCH without data that carries a report with sub-bands */
    int n_prb;        /* its width */
} ltea_ue_resources;

/* What a UE has to say of one downlink subframe. ue_dl makes it, and ue_ul sends it. */
typedef struct {
    int64_t tti;         /* the uplink subframe in which it is due */
    int ack;             /* a bit for each codeword, the first one highest, or LTEA_DTX */
    int ack_bits;        /* the width of that field, 1 or 2 */
    const ltea_csi *csi; /* a new measurement, or NULL */
    int report_mapping;  /* of the reports from `tti` on, or LTEA_AUTO to keep it */
} ltea_feedback;

#endif
