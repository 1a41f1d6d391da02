/* What a monitor finds in one cell that it only listens to: the system information, the random
 * access responses, and the connections of the RNTIs that it is given, in both directions.
 * carrier_monitor.h runs one for each cell in a stream. No other RNTI's payload is decoded.
 *
 * Start the configuration from zeros. */
#ifndef LTEA_MONITOR_H
#define LTEA_MONITOR_H

#include <ltea/control.h>
#include <ltea/load.h>
#include <ltea/prach.h>
#include <ltea/pucch.h>
#include <ltea/scheme_reader.h>
#include <ltea/sync.h>
#include <ltea/uplink_grant.h>

/* Each type names the fields of the event that it sets, beside those that all have. */
typedef enum {
    LTEA_MONITOR_CELL,       /* it has been found */
    LTEA_MONITOR_QUALITY,    /* `found` has new measurements */
    LTEA_MONITOR_LOST,       /* it is no longer followed */
    LTEA_MONITOR_MIB,        /* in found->mib */
    LTEA_MONITOR_CONTROL,    /* a control region was read: cfi */
    LTEA_MONITOR_PDSCH,      /* rnti, dci, grant, block */
    LTEA_MONITOR_UPLINK_DCI, /* rnti, dci */
    LTEA_MONITOR_SCHEMES,    /* `cell` may have new ones, unless `text` says why it has not */
    LTEA_MONITOR_CONFIG,     /* a UE has a new configuration: rnti, schemes */
    LTEA_MONITOR_NOTE,       /* what cannot be read, and why: text, and rnti or 0 */
    LTEA_MONITOR_RAR,        /* one response: the temporary rnti, response, and the whole block */
    LTEA_MONITOR_RRC,        /* rnti, direction, and as text the name, or NULL if it is ciphered */
    LTEA_MONITOR_PRACH,      /* preamble */
    LTEA_MONITOR_PUSCH,      /* rnti, pusch, block, uplink */
    LTEA_MONITOR_PUCCH,      /* rnti, pucch, uplink */
    LTEA_MONITOR_PHICH,      /* rnti, phich */
    LTEA_MONITOR_LOAD,       /* of a period that has ended: load */
} ltea_monitor_event_type;

/* One transmission of one transport block. */
typedef struct {
    int codeword;
    bool crc_ok;          /* alone, or combined with its earlier transmissions */
    int transmission;     /* how many of them were received, from 1 */
    const uint8_t *bytes; /* if crc_ok */
    int size;             /* in bytes; 0 for a PUSCH without data */
} ltea_monitor_block;

/* A random access response, TS 36.321 6.2.3. */
typedef struct {
    int ra_rnti, preamble;
    int timing_advance; /* in 16 Ts */
    uint32_t grant;     /* the 20 bits of TS 36.213 6.2 */
    int index;          /* its place among those of its block, from 0 */
} ltea_monitor_response;

/* What a PUSCH or a PUCCH held beside data, and how it arrived. */
typedef struct {
    bool heard;        /* false for a PUSCH that was due and is not there; then nothing else is */
    int ack_bits, ack; /* a bit for each codeword, the first one highest; a width of 0 is none */
    bool sr;           /* a scheduling request */
    int rank;          /* of an RI, or 0 */
    const ltea_csi_report *report; /* one that is now complete, or NULL */
    float sinr_db;                 /* per RE */
    double delay;                  /* after the start of the downlink's subframe, in seconds */
    double frequency;              /* of the uplink's carrier in its stream, in Hz */
    bool msg3, repeat, adaptive;   /* of a PUSCH: it is a retransmission, and one that had a DCI */
} ltea_monitor_uplink;

/* Pointers hold while the handler runs. A cell that waits for its system information is read late,
 * so the events of different cells, and its MIBs, need not come in the order of time. */
typedef struct {
    ltea_monitor_event_type type;
    const ltea_found_cell *found; /* as it is measured now; has_mib tells if `tti` has the frame */
    const ltea_cell *cell;        /* as far as it is known */
    bool covered;                 /* the sample rate is high enough for all of its PRBs */
    int tti;                      /* the subframe on the air */
    double sample;                /* at which that subframe starts in the downlink */

    int rnti, cfi;
    ltea_direction direction;
    const char *text;
    ltea_monitor_block block;
    const ltea_dci *dci;
    const ltea_grant *grant;
    const ltea_ue_schemes *schemes;
    const ltea_monitor_response *response;
    const ltea_prach_detection *preamble; /* with its delay after the downlink's subframe */
    const ltea_uplink_grant *pusch;
    const ltea_pucch_ue *pucch;
    const ltea_monitor_uplink *uplink;
    const ltea_phich *phich;
    const ltea_load *load;
} ltea_monitor_event;

/* Takes one `event`, with the configuration's `context`. */
typedef void ltea_monitor_handler(void *context, const ltea_monitor_event *event);

typedef struct {
    double rate;         /* of the samples, as in sync.h */
    int antennas;        /* of the downlink, 1 to 8 */
    int uplink_antennas; /* 0 to 8; the uplink has the same rate, and sample n is the same instant
                          */
    /* The RNTIs to decode, with what is assumed of each until a message says otherwise. A mode of
     * LTEA_AUTO is found by trying. That of system information is always added. */
    const ltea_ue_config *ues;
    int users;                 /* their number */
    const ltea_cell *settings; /* what is assumed of a cell until it says; NULL is the default */
    bool load;                 /* measure the load from the control region */
    ltea_monitor_handler *handler;
    void *context;
} ltea_monitor_config;

#endif
