/* What an onlooker learns of one UE from its signalling. It reads CCCH and SRB1 of both directions,
 * with the receiving side of RLC alone. Blocks may be missing, repeated or ciphered, and may begin
 * in the middle of a connection. A message that holds the subscriber's identity is only named. */
#pragma once

#include "stack/pdcp/pdcp.h"
#include "stack/rlc/am_sides.h"
#include "stack/station/announcement.h"

/* How far a UE's `config` can be trusted. */
typedef enum {
    LTEA_CONFIG_UNKNOWN, /* nothing was heard, so it has the defaults */
    LTEA_CONFIG_KNOWN,
    LTEA_CONFIG_STALE, /* a later message was missed, was ciphered, or could not be followed */
} ltea_config_knowledge;

/* Is told of each whole message. `name` is NULL for one that is ciphered. */
typedef void ltea_rrc_observer(void *context, int rnti, ltea_direction direction, const char *name);

/* What the UEs of a cell share with its reader. */
typedef struct {
    ltea_cell cell;
    int64_t now;
    bool has_fault;
    ltea_error fault;
    ltea_rrc_observer *observer; /* or NULL */
    void *context;
} ltea_overheard_cell;

typedef struct ltea_overheard_ue ltea_overheard_ue;

typedef struct {
    ltea_overheard_ue *ue;
    ltea_direction direction;
    ltea_rlc_am_rx *rlc;
    ltea_pdcp pdcp;
} ltea_overheard_srb;

struct ltea_overheard_ue {
    ltea_overheard_cell *shared;
    ltea_ue_config assumed;
    ltea_overheard_srb srb1[2]; /* by ltea_direction */
    enum { LTEA_CIPHER_UNKNOWN, LTEA_CIPHER_NONE, LTEA_CIPHER_ON } cipher;

    ltea_physical_config config;
    ltea_config_knowledge knowledge;
    int changes;    /* counts the changes of those two */
    bool confirmed; /* the UE has answered the latest setup or reconfiguration */
    bool awaits_setup;
    bool has_news; /* for ltea_scheme_reader_next */

    rrc_message change; /* a reconfiguration that waits for its subframe */
    int64_t change_at, release_at;
};

/* Prepares `ue` in place, with parts that go to `owner`. */
bool ltea_overheard_ue_init(ltea_overheard_ue *ue, void *owner, ltea_overheard_cell *shared,
                            const ltea_ue_config *assumed, ltea_error *error);

/* A random access response has given the RNTI to another UE. */
void ltea_overheard_ue_restart(ltea_overheard_ue *ue);

/* Both act at shared->now. The first takes a transport block, and the second what has come due. */
void ltea_overheard_ue_take(ltea_overheard_ue *ue, ltea_direction direction, const uint8_t *bytes,
                            int size);
void ltea_overheard_ue_tick(ltea_overheard_ue *ue);
