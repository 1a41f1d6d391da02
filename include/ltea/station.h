/* What the base station (enb.h) and the UE (ue.h) share. Each is a whole end of a link: it takes
 * received samples and datagrams, and gives samples to send and events. The two meet through
 * samples alone.
 *
 * Time is the count of samples. Sample n of what an end receives and sample n of what it sends are
 * the same instant at its antennas, and neither stream has gaps. An end that has been given the
 * samples before n has made those that it sends up to n and beyond. That lead is the time which
 * the host and the radio have: at least the HARQ delay less 2 ms and the timing advance, and at
 * most the HARQ delay and 3 ms.
 *
 * Start every structure from zeros: a field that is left 0 takes its default. */
#ifndef LTEA_STATION_H
#define LTEA_STATION_H

#include <ltea/cell.h>

enum {
    LTEA_MAX_UES = 8,
    LTEA_MAX_DATAGRAM = 8188, /* bytes in a PDCP SDU, TS 36.323 4.3.1 */
    /* An antenna that sends REs of unit power over the whole band has an RMS so far under full
     * scale, which is a magnitude of 1. The peaks of OFDM then stay within it. */
    LTEA_DEFAULT_BACK_OFF_DB = 15,
};

typedef enum {
    LTEA_EVENT_CELL,      /* the UE has read a cell's system information */
    LTEA_EVENT_CONNECTED, /* the data bearer is up */
    LTEA_EVENT_CONFIG,    /* the UE has a new transmission mode or new schemes */
    LTEA_EVENT_RELEASED,  /* a connection has ended, at either end */
    LTEA_EVENT_REJECTED,  /* the UE got RRCConnectionReject, or the base station sent it */
    LTEA_EVENT_DATAGRAM,  /* from the other end: whole, in order and once */
    LTEA_EVENT_MAC_PDU,   /* a new transport block was sent, or was decoded */
    LTEA_EVENT_NOTICE,    /* a step or a setback, for a log */
} ltea_event_type;

/* Fields that a type has no use for are 0. Pointers hold while the handler runs. */
typedef struct {
    ltea_event_type type;
    int64_t tti; /* the subframe on the air; modulo 10240 it is the cell's time */
    int rnti;    /* the UE's, or for a MAC PDU the one that it was sent to */
    /* At the base station, the UE's data port, or -1 while it has none. See ltea_enb_config. */
    int port;
    const char *text;         /* the cause of a release or a rejection, or the notice */
    const uint8_t *bytes;     /* the datagram or the MAC PDU */
    int size;                 /* its length */
    ltea_direction direction; /* of the MAC PDU */
    const ltea_cell *cell;    /* as far as this end knows it; NULL before the UE has found one */
    int mode;                 /* the downlink transmission mode, in CONNECTED and CONFIG */
    double timing_advance_us; /* the round trip, in CONNECTED */
    double frequency_hz;      /* the carrier's offset, in CELL */
    const char *plmn;         /* the network, as "001-01", in CELL */
    int report_mapping;       /* an LTEA_MAPPING_ value, in CONFIG; `cell` has the pilot table */
    int shift_mode;           /* an ltea_shift_mode, in CONFIG */
    int delta;                /* its increment, in CONFIG; 0 in LTE's mode */
    /* All that the UE has been told, in CONFIG. It is declared in scheme_reader.h. */
    const struct ltea_ue_schemes *schemes;
} ltea_event;

/* It runs inside the call that takes samples, and may only queue datagrams on its station. */
typedef void ltea_event_handler(void *context, const ltea_event *event);

/* Totals since the start for one direction, as this end saw them. */
typedef struct {
    uint64_t bytes;     /* of the datagrams that were delivered here, or were sent from here */
    uint64_t datagrams; /* their number */
    uint64_t dropped;   /* at the sender: for a full queue, or left in it at a release */
    /* At the receiver, the gaps in the PDCP sequence numbers. At the sender, those that had not
     * been acknowledged when their connection ended. */
    uint64_t lost;
    uint64_t block_bits;   /* of the transport blocks that were decoded or acknowledged */
    uint64_t grants;       /* with a new transport block */
    uint64_t layers;       /* summed over those grants */
    uint64_t mcs;          /* of their first codewords, summed likewise */
    uint64_t blocks;       /* first transmissions whose result is known */
    uint64_t block_errors; /* those that failed */
    /* Those of the grants whose PRBs another UE shared. A UE knows it only of the downlink, from
     * the DM-RS that it finds beside its own. */
    uint64_t mu_grants;
} ltea_traffic;

/* One connection. */
typedef struct {
    int rnti;                 /* 0: there is none */
    int port;                 /* as in ltea_event */
    int mode;                 /* the downlink transmission mode */
    double timing_advance_us; /* the round trip */
    float snr_db;             /* of what this end receives, per RE */
    ltea_traffic traffic[2];  /* by ltea_direction */
} ltea_connection_status;

typedef struct {
    uint64_t subframes;       /* milliseconds of received samples */
    uint64_t clipped_samples; /* that were limited to full scale on sending */
    ltea_traffic traffic[2];  /* by ltea_direction, over all connections, past ones too */
    int connections;          /* now; at most 1 for a UE */
    ltea_connection_status connection[LTEA_MAX_UES];
    const char *state; /* a UE's: "searching", "reading", "accessing", "waiting" or "connected" */
    /* With pucch_search: the cyclic shifts that were found in use, summed over the subframes. */
    uint64_t shifts_in_use;
} ltea_station_status;

#endif
