/* The state of an ltea_ul_transmitter. ul_transmitter.c keeps it, and ul_transmitter_signal.c makes
 * subframes from it. */
#pragma once

#include "procedures/ul_power.h"
#include "procedures/ul_routing.h"
#include "procedures/ul_transmitter.h"

typedef struct {
    ltea_ul_process harq;
    bool filled[LTEA_MAX_CODEWORDS]; /* by block: the source has been asked for its bytes */
    /* Of the latest PUSCH with data that was sent. */
    int64_t sent_tti;
    int first_block, codewords;
    ltea_phich phichs[LTEA_MAX_CODEWORDS];
    unsigned nacked; /* by block */
} ltea_ul_tx_process;

typedef struct {
    int64_t tti;
    bool used, has_csi;
    int ack, ack_bits, first_cce, tpc;
    ltea_csi csi;
} ltea_ul_feedback;

struct ltea_ul_transmitter {
    ltea_ul_end ul;
    ltea_ul_transmitter_config config;
    ltea_ul_control control;
    ltea_pusch_modulator *modulator;
    ltea_prach_generator *generator;

    ltea_ul_tx_process processes[LTEA_MAX_UL_PROCESSES];
    uint8_t *blocks; /* [processes][2][max_block_bytes] */
    ltea_ul_feedback feedback[PENDING];
    ltea_csi periodic_csi;  /* the latest that has fallen due */
    ltea_csi aperiodic_csi; /* that of the latest request */

    ltea_ul_power power;
    float headroom_db;

    ltea_cf *preamble;    /* at unit power per RE */
    int64_t preamble_tti; /* or -1 */
    int ramp_db;
    int temporary_rnti; /* or 0 */
    uint8_t *msg3;
    int msg3_size; /* 0 while that buffer is empty */
};

static inline ltea_ul_tx_process *ltea_ul_tx_process_at(ltea_ul_transmitter *t, int64_t tti)
{
    return &t->processes[tti % t->ul.round_trip];
}

/* The power that the formula asks of `pusch`, before P_CMAX. */
float ltea_ul_transmitter_pusch_dbm(const ltea_ul_transmitter *t,
                                    const ltea_ul_transmission *pusch);
