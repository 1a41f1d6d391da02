/* The UE's state, and the calls between its files. A subframe runs through ue.c:
 *
 *     acquisition.c     system information, and the parts that depend on the cell
 *     random_access.c   preamble, response, Msg3 and contention resolution
 *     mac.c             transport blocks, buffer status, scheduling requests and timing advance
 *     connection.c      RRC, from the request to the release
 *
 * Times are subframes. `now` is the downlink subframe that is being read, and `tti` the uplink
 * subframe that answers it, which lies the HARQ delay later. */
#pragma once

#include <ltea/ue.h>

#include "base/base.h"
#include "channel/random.h"
#include "link/frame.h"
#include "procedures/dl_receiver.h"
#include "procedures/ul_transmitter.h"
#include "radio/ue_streams.h"
#include "stack/station/announcement.h"
#include "stack/station/events.h"
#include "stack/station/layer2.h"

#define NEVER INT64_MAX /* of a timer that does not run */

typedef enum {
    UE_SEARCHING,
    UE_WAITING, /* after a rejection or a release, or in a cell that it cannot use */
    UE_READING, /* system information */
    UE_ACCESSING,
    UE_SET_UP, /* it has SRB1 */
    UE_CONNECTED,
} ue_state;

typedef enum { ACCESS_NONE, ACCESS_BACKOFF, ACCESS_RESPONSE, ACCESS_CONTENTION } access_step;

typedef struct {
    access_step step;
    int64_t from, until; /* the end of the backoff, the response window, or the contention timer */
    int attempts;        /* preambles sent so far */
    int preamble, ra_rnti;
    int backoff_ms;
    uint8_t request[LTEA_CONTENTION_BYTES]; /* RRCConnectionRequest */
} random_access;

/* What MAC-MainConfig and SchedulingRequestConfig set, and the state that goes with them. */
typedef struct {
    int periodic_bsr_ms, retx_bsr_ms, periodic_phr_ms, time_alignment_ms, most_requests;
    int64_t periodic_bsr, retx_bsr, periodic_phr, time_alignment; /* when each timer expires */
    bool bsr_triggered, sr_pending;
    int requests;      /* sent since the last grant */
    int highest_group; /* the first logical channel group that had data, or LTEA_LCGS */
    int advance_ts;
    /* By uplink subframe: changes to it that fall due, in Ts. */
    int advance_due[2 * LTEA_MAX_HARQ_DELAY];
    /* By uplink process: the bits of each block that has not been acknowledged, and whether it has
     * been sent only once. */
    struct {
        int bits[LTEA_MAX_CODEWORDS];
        bool first[LTEA_MAX_CODEWORDS];
        uint64_t datagrams; /* the count of those sent, up to its blocks */
    } sent[2 * LTEA_MAX_HARQ_DELAY];
    uint64_t confirmed; /* that count, up to the last ACK */
} mac_state;

struct ltea_ue {
    ltea_ue_settings settings;
    ltea_events events;
    ltea_random random;
    ltea_ue_streams *streams;
    uint64_t samples_taken;

    ue_state state;
    int64_t now, tti;
    int64_t deadline; /* of the state */
    /* The connection or the attempt ends after this subframe, whose ACK is still to be sent. */
    int64_t end_at;
    int wait_ms; /* before the next one */
    ltea_error cause;
    ltea_event_type end_event;

    ltea_cell found; /* as the MIB has it */
    ltea_cell cell;
    ltea_frame frame;
    ltea_ul_common common;
    bool has_sib1, has_sib2, cell_announced;
    rrc_sib1 sib1;
    rrc_sib2 sib2;
    rrc_schemes_tag announced; /* in SIB1 */
    rrc_cell_schemes description;
    double frequency_hz;
    float sinr;
    bool faint; /* as in ltea_downlink */

    /* These depend on the cell, and the last three on its system information too. */
    ltea_dl_receiver *dl;
    ltea_ul_transmitter *ul;
    ltea_bearers *bearers;
    ltea_cf *samples; /* an uplink subframe for each antenna */

    int rnti; /* temporary or not; 0 is none */
    ltea_physical_config config;
    rrc_message change; /* a reconfiguration that waits for its subframe */
    int64_t change_at;
    random_access access;
    mac_state mac;
    ltea_traffic traffic[2]; /* of this connection */
    ltea_traffic past[2];    /* of the others, and of datagrams that found none */
};

/* acquisition.c */
void ltea_ue_found_cell(ltea_ue *u, const ltea_cell *cell);
void ltea_ue_start_reading(ltea_ue *u);
void ltea_ue_read_system_information(ltea_ue *u, const ltea_harq_result *block);
void ltea_ue_free_parts(void *ue);

/* random_access.c */
void ltea_ue_start_access(ltea_ue *u);
void ltea_ue_read_response(ltea_ue *u, const ltea_harq_result *block);
/* Whether `block` is for this UE, which it is once contention is resolved. */
bool ltea_ue_resolve_contention(ltea_ue *u, const ltea_harq_result *block);
/* The first runs before an uplink subframe is made, and the second after it. */
void ltea_ue_step_access(ltea_ue *u);
void ltea_ue_access_sent(ltea_ue *u, const ltea_ul_sent *sent);
bool ltea_ue_fill_msg3(void *ue, int rnti, uint8_t *bytes, int size);

/* mac.c */
void ltea_ue_reset_mac(ltea_ue *u);
void ltea_ue_configure_mac(ltea_ue *u, const rrc_radio_resource_config_dedicated *config);
void ltea_ue_read_downlink(ltea_ue *u, const ltea_dl_reception *reception);
void ltea_ue_step_mac(ltea_ue *u);
void ltea_ue_mac_sent(ltea_ue *u, const ltea_ul_sent *sent);
bool ltea_ue_fill_block(void *ue, int rnti, uint8_t *bytes, int size);

/* connection.c */
void ltea_ue_request_connection(ltea_ue *u);
void ltea_ue_read_message(void *ue, int srb, const uint8_t *bytes, int size);
/* Applies a change of the schemes if it is due. It runs before a downlink subframe is read. */
void ltea_ue_step_change(ltea_ue *u);
/* Has the connection or the attempt end after this subframe, for the first cause that is given.
 * The next attempt starts `wait_ms` later. */
void ltea_ue_fail(ltea_ue *u, int wait_ms, const char *cause);
/* Ends it now, if there is one. */
void ltea_ue_end_connection(ltea_ue *u);
void ltea_ue_supervise(ltea_ue *u);
