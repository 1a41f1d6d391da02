/* The base station's state, and the calls between its files. A subframe runs through enb.c:
 *
 *     random_access.c   preambles, responses and Msg3
 *     mac.c             each UE's transport blocks, reports and timing advance
 *     connection.c      RRC, from the request to the release
 *     messages.c        what this base station puts into those messages and its system information
 *     schemes.c         the checks of its schemes, and each UE's part of them
 *     change.c          a change of the schemes while the cell runs
 *     ports.c           which UE has which data port
 *
 * Times are subframes. `now` is the uplink subframe that was read last, and `tti` the downlink
 * subframe that is being made, which lies the HARQ delay later. */
#pragma once

#include <ltea/enb.h>

#include "base/base.h"
#include "link/frame.h"
#include "procedures/dl_scheduler.h"
#include "procedures/ul_scheduler.h"
#include "radio/enb_streams.h"
#include "stack/station/announcement.h"
#include "stack/station/events.h"
#include "stack/station/layer2.h"

enum {
    MAX_CONTEXTS = 2 * LTEA_MAX_UES, /* the others are in random access */
    HARQ_SPAN = 512, /* longer than a block takes from its first transmission to its last ACK */
    NEVER = -1,      /* of a time */
};

/* In the order in which a UE passes through them. Most are named for what the UE owes. */
typedef enum {
    UE_NONE,
    UE_MSG3,
    UE_REJECTED, /* it has no bearers, and ends with Msg4 */
    UE_SETUP_COMPLETE,
    UE_CAPABILITY,
    UE_RECONFIGURATION_COMPLETE,
    UE_CONNECTED,
    UE_RELEASED,
} ue_state;

/* A transport block whose end is awaited, as ltea_dl_outcome names it. */
typedef struct {
    int64_t tti; /* or NEVER */
    int order;
} block_id;

typedef struct {
    int steps;        /* the UE's advance, in 16 Ts */
    float error_us;   /* how late it still is, as a running mean */
    int measurements; /* in that mean */
    int64_t from;     /* the first subframe in which the last command shows */
    int64_t last;     /* when that command was sent */
    int command;      /* in steps; it is under way while `block` is awaited */
    block_id block;
} timing_advance;

/* Schemes that have been checked, with what follows from them. */
typedef struct {
    int version; /* counts the changes */
    ltea_enb_schemes given;
    ltea_cell cell;
    ltea_ul_common common;
    ltea_ul_options uplink;
    unsigned barred_ranks; /* bit r - 1: the pilot table cannot signal rank r */
    rrc_cell_schemes description;
} scheme_set;

/* One UE's way to other schemes. */
typedef struct {
    enum { CHANGE_NONE, CHANGE_SENT, CHANGE_ANSWERED, CHANGE_UPLINK_DUE } step;
    int version;
    int64_t at;
    ltea_physical_config config;
} scheme_change;

typedef struct {
    ltea_enb *enb;
    ue_state state;
    int64_t since; /* when it entered that state */
    int rnti;
    int place;             /* among the connections, which gives its resources; or -1 */
    ltea_bearers *bearers; /* those of its place */
    int port;              /* or -1 */
    uint64_t identity;
    bool announced; /* LTEA_EVENT_CONNECTED was given */
    int transaction;
    ltea_physical_config config;
    int64_t uplink_config_due; /* when the UE will follow config.ul, or NEVER */
    bool uplink_config_sent;
    int version; /* of the schemes that it is known to follow on the downlink */
    scheme_change change;

    ltea_mac_control resolution; /* Msg4's element */
    uint8_t msg4[MAX_RRC_BYTES];
    int msg4_size;   /* of its RRC message, until it has gone into a block */
    block_id filled; /* the latest block */
    timing_advance advance;
    int64_t last_block, last_report, last_poll, last_csi_request;
    float snr_db;
    ltea_traffic traffic[2];
    /* The count of datagrams sent, after each recent subframe and up to the last ACK. */
    uint64_t sent_by[HARQ_SPAN], confirmed;
} ue_context;

typedef struct {
    int64_t freed; /* when, or NEVER if no UE has had it */
    bool taken;
    uint64_t identity; /* of the UE that has it or had it last */
} data_port;

typedef struct {
    uint8_t bytes[MAX_RRC_BYTES];
    int size;
} packed_message;

struct ltea_enb {
    ltea_enb_config config;
    char plmn[sizeof "001-001"];
    scheme_set schemes, newest; /* those in use, and those that are or will be */
    int64_t change_at;          /* the subframe from which the newest are in use */
    ltea_cell cell;
    ltea_frame frame;
    ltea_ul_common common;
    ltea_events events;
    packed_message sib1, system_information;
    int64_t now, tti;
    bool downlink_starved; /* in the last subframe, behind the uplink's DCIs */

    ltea_enb_streams *streams;
    ltea_prach_detector *prach;
    ltea_dl_scheduler *dl;
    ltea_ul_receiver *ul;
    ltea_cf *samples; /* a downlink subframe for each antenna */

    ltea_prach_detection preambles[LTEA_PREAMBLES]; /* that wait for their response */
    int preamble_count;
    int last_rnti;
    ue_context ues[MAX_CONTEXTS];
    ue_context *reading; /* the UE whose bearers may call their handlers */
    ltea_bearers *bearers[LTEA_MAX_UES];
    data_port ports[LTEA_MAX_UES];
    ltea_traffic traffic[2]; /* of the UEs that have gone, and of datagrams that found none */
    uint64_t shifts_in_use;
};

/* A time-out of `ms` under LTE's timing, and longer with the round trips of a relaxed one. */
static inline int stretched(const ltea_enb *e, int ms)
{
    enum { ROUND_TRIPS = 10 };
    return ms + ROUND_TRIPS *
                    (ltea_frame_round_trip(e->frame) - ltea_frame_round_trip(ltea_frame_of(NULL)));
}

/* random_access.c */
void ltea_enb_detect_preambles(ltea_enb *e, const ltea_cf *const *samples);
void ltea_enb_respond(ltea_enb *e);
void ltea_enb_read_msg3(ue_context *ue, const ltea_ul_block *block);

/* mac.c. The first two are the downlink scheduler's callbacks. */
bool ltea_enb_fill_block(void *enb, int rnti, uint8_t *bytes, int size);
void ltea_enb_block_ended(void *enb, const ltea_dl_outcome *outcome);
void ltea_enb_read_reception(ue_context *ue, const ltea_ul_reception *reception);
void ltea_enb_read_block(ue_context *ue, const ltea_ul_block *block);
void ltea_enb_poll(ue_context *ue);
ltea_dl_demand ltea_enb_demand(const ue_context *ue);
double ltea_enb_round_trip_us(const ue_context *ue);
/* Writes the totals of `ue` so far. */
void ltea_enb_traffic(const ue_context *ue, ltea_traffic traffic[2]);

/* connection.c. The first gives NULL for an RNTI that is not in use. */
ue_context *ltea_enb_find(ltea_enb *e, int rnti);
/* A UE that owes Msg3, with a new RNTI, or NULL. */
ue_context *ltea_enb_admit(ltea_enb *e, int advance_steps);
void ltea_enb_read_request(ue_context *ue, const ltea_mac_sdu *sdu);
void ltea_enb_read_message(void *enb, int srb, const uint8_t *bytes, int size);
/* Runs its timers. It may be gone afterwards. */
void ltea_enb_supervise(ue_context *ue);
/* Sends a `message` under a new transaction. */
bool ltea_enb_send_message(ue_context *ue, rrc_message message, ltea_error *error);
void ltea_enb_send_release(ue_context *ue);
/* Forgets it. A `cause` of NULL is for one that is not worth a notice. */
void ltea_enb_remove(ue_context *ue, const char *cause);

/* messages.c */
bool ltea_enb_pack_system_information(ltea_enb *e, ltea_error *error);
/* The SI message with segment `number` of the cell's description. */
packed_message ltea_enb_segment_message(const ltea_enb *e, int number);
rrc_message ltea_enb_setup_message(const ue_context *ue);
rrc_message ltea_enb_reconfiguration_message(const ue_context *ue);
rrc_message ltea_enb_change_message(const ue_context *ue);

/* schemes.c. The first names what makes the cell need transmission mode 9, or gives NULL. */
const char *ltea_enb_needs_mode_9(const ltea_enb_schemes *s, const ltea_cell *cell);
/* The parts of the schemes that each scheduler takes. */
ltea_dl_policy ltea_enb_downlink_policy(const ltea_enb_schemes *s);
ltea_ul_options ltea_enb_uplink_options(const ltea_enb_schemes *s);
/* Writes the fields of `cell` that the schemes have too, and checks it. */
bool ltea_enb_put_schemes(const ltea_enb_schemes *s, ltea_cell *cell, ltea_error *error);
/* Checks set->given for a base station whose cell is complete, and fills the rest of `set`. */
bool ltea_enb_settle_schemes(const ltea_enb *e, scheme_set *set, ltea_error *error);
/* The configuration of a UE whose uplink `ports` and `category` are known. */
ltea_physical_config ltea_enb_ue_config(const ltea_enb *e, const scheme_set *set, int rnti,
                                        int place, int ports, int category);

/* change.c. The first two run before a downlink subframe is made, for the cell and then for each
 * connected UE. */
void ltea_enb_step_change(ltea_enb *e);
bool ltea_enb_step_ue_change(ue_context *ue, ltea_error *error);
/* Whether the UE may not follow the schemes of a subframe that its next blocks can reach. */
bool ltea_enb_change_in_doubt(const ue_context *ue);

/* ports.c. The first leaves ue->port at -1 if none is free. */
void ltea_enb_take_port(ue_context *ue);
void ltea_enb_free_port(ue_context *ue);
