/* What RRC configures in an RLC entity. TS 36.322 7.3 and 7.4. Times are in subframes. */
#pragma once

#include <stdbool.h>

typedef struct {
    int t_poll_retransmit;
    int poll_pdu;  /* 0: infinity */
    int poll_byte; /* in bytes; 0: infinity */
    int max_retx_threshold;
    int t_reordering;
    int t_status_prohibit;
    /* The receiver overhears another's bearer, and can ask for nothing. It starts at the first PDU
     * that it gets, and gives up a gap after t-Reordering. */
    bool onlooker;
} ltea_rlc_am_config;

/* SRB1's default, TS 36.331 9.2.1.1. It suits a HARQ round trip of 8 subframes. */
static inline ltea_rlc_am_config ltea_rlc_am_default(void)
{
    return (ltea_rlc_am_config){
        .t_poll_retransmit = 45, .max_retx_threshold = 4, .t_reordering = 35};
}

typedef struct {
    int tx_sn_bits; /* 5 or 10 */
    int rx_sn_bits;
    /* At least the time from a block's first transmission to its last. The transmitter also keeps
     * to it: within this time it sends no more PDUs than the receiver's window holds. */
    int t_reordering;
} ltea_rlc_um_config;
