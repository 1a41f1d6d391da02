/* The inside of ltea_bearers, for its two source files. */
#pragma once

#include "stack/bearers/bearers.h"
#include "stack/pdcp/pdcp.h"
#include "stack/rlc/am.h"
#include "stack/rlc/queue.h"
#include "stack/rlc/um.h"

#include <ltea/sch.h>

struct ltea_bearers {
    ltea_direction sends, receives;
    ltea_bearer_handlers handlers;
    int64_t now;

    ltea_queue *srb0;

    bool has_srb1;
    ltea_pdcp srb1_pdcp;
    ltea_rlc_am *srb1;

    bool has_drb;
    ltea_drb_config drb;
    ltea_pdcp drb_pdcp;
    ltea_rlc_um_tx *drb_tx;
    ltea_rlc_um_rx *drb_rx;

    ltea_traffic sent, received; /* since they were last handed out */
    bool discarded;              /* a part of the block that is being received */
    ltea_error cause;            /* of that */

    /* The SDUs of the block that is being filled, or a message on its way into SRB1. */
    uint8_t scratch[LTEA_MAX_TBS / 8];
};
