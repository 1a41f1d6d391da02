/* The UE's side of contention-based random access, TS 36.321 5.1. */
#include "stack/mac/rar.h"
#include "stack/ue/state.h"

/* A pause after all preambles have failed, so that a UE out of range is no steady interferer. */
enum { FAILURE_WAIT = 100 };

static int draw(ltea_ue *u, int values)
{
    return (int)(ltea_random_uniform(&u->random) * values);
}

void ltea_ue_start_access(ltea_ue *u)
{
    random_access *a = &u->access;
    a->step = ACCESS_BACKOFF;
    a->from = u->now;
    a->attempts = a->backoff_ms = 0;
}

static void try_again(ltea_ue *u, const char *cause)
{
    random_access *a = &u->access;
    u->rnti = a->ra_rnti = u->mac.advance_ts = 0;
    ltea_dl_receiver_configure(u->dl, NULL, NULL);
    ltea_ul_transmitter_flush(u->ul);
    a->step = ACCESS_BACKOFF;
    a->from = u->now + draw(u, a->backoff_ms + 1);
    if (a->attempts >= u->sib2.rach_config_common.preamble_trans_max) {
        a->step = ACCESS_NONE;
        ltea_ue_fail(u, FAILURE_WAIT, cause);
    }
}

/* RRCConnectionRequest is short, so the preamble is always one of group A. */
static void send_preamble(ltea_ue *u)
{
    random_access *a = &u->access;
    const rrc_rach_config_common *rach = &u->sib2.rach_config_common;
    ltea_error error;
    a->preamble = draw(u, rach->has_preambles_group_a_config ? rach->size_of_ra_preambles_group_a
                                                             : rach->number_of_ra_preambles);
    if (!ltea_ul_transmitter_preamble(u->ul, u->tti, a->preamble,
                                      a->attempts++ * rach->power_ramping_step_db, &error))
        ltea_ue_fail(u, FAILURE_WAIT, error.message);
    a->step = ACCESS_RESPONSE;
    a->from = ltea_frame_rar_tti(u->frame, u->tti + ltea_prach_subframes(&u->common.prach) - 1);
    a->until = a->from + rach->ra_response_window_size_ms - 1;
    a->ra_rnti = 1 + (int)(u->tti % 10);
}

void ltea_ue_step_access(ltea_ue *u)
{
    random_access *a = &u->access;
    if (a->step == ACCESS_RESPONSE && u->now >= a->until)
        try_again(u, "the base station answers no preamble. Is the uplink on its carrier, and the "
                     "UE within its range?");
    else if (a->step == ACCESS_CONTENTION && u->now >= a->until)
        try_again(u, "the base station answers preambles, but not RRCConnectionRequest");
    if (a->step == ACCESS_BACKOFF && u->now >= a->from &&
        ltea_prach_begins(&u->common.prach, ltea_wrap_tti(u->tti)))
        send_preamble(u);
}

/* SIB2 cannot state a timer that is long enough for a relaxed timing, so it grows with the delay.
 */
static void start_contention_timer(ltea_ue *u, int64_t msg3)
{
    u->access.until = msg3 + u->sib2.rach_config_common.mac_contention_resolution_timer_ms *
                                 u->frame.delay / ltea_frame_of(NULL).delay;
}

void ltea_ue_access_sent(ltea_ue *u, const ltea_ul_sent *sent)
{
    if (sent->msg3 && u->access.step == ACCESS_CONTENTION)
        start_contention_timer(u, u->tti);
}

static void follow_response(ltea_ue *u, const ltea_mac_rar *rar)
{
    ltea_error error;
    u->config = ltea_physical_config_default(&u->cell, rar->rnti, u->settings.category);
    const int64_t msg3 = ltea_ul_transmitter_response(u->ul, u->now, rar->grant, rar->rnti, &error);
    if (msg3 < 0 || !ltea_dl_receiver_configure(u->dl, &u->config.dl, &error)) {
        try_again(u, error.message);
        return;
    }
    ltea_dl_receiver_reset_harq(u->dl);
    u->rnti = rar->rnti;
    u->mac.advance_ts = min_int(rar->timing_advance * TA_STEP_TS, LTEA_MAX_ADVANCE_TS);
    u->mac.time_alignment = u->now + u->mac.time_alignment_ms;
    u->access.step = ACCESS_CONTENTION;
    start_contention_timer(u, msg3);
    ltea_notice(&u->events, u->now, u->rnti, "preamble %d was answered, with an advance of %.1f us",
                rar->preamble, u->mac.advance_ts * TS_US);
}

void ltea_ue_read_response(ltea_ue *u, const ltea_harq_result *block)
{
    ltea_rar_pdu pdu;
    ltea_notify_pdu(&u->events, u->now, u->access.ra_rnti, LTEA_DOWNLINK, block->payload,
                    block->bytes);
    if (!ltea_rar_pdu_read(block->payload, block->bytes, &pdu, NULL))
        return;
    u->access.backoff_ms = ltea_backoff_ms(pdu.backoff);
    for (int i = 0; i < pdu.count && u->access.step == ACCESS_RESPONSE; i++) {
        if (pdu.rars[i].preamble == u->access.preamble)
            follow_response(u, &pdu.rars[i]);
    }
}

bool ltea_ue_fill_msg3(void *ue, int rnti, uint8_t *bytes, int size)
{
    ltea_ue *u = ue;
    const ltea_mac_pdu pdu = {.sdu_count = 1,
                              .sdus = {{LTEA_LCID_CCCH, u->access.request, LTEA_CONTENTION_BYTES}}};
    if (!ltea_mac_pdu_write(&pdu, LTEA_UPLINK, bytes, size, NULL))
        memset(bytes, 0, size); /* a grant under 56 bits, which the standard rules out */
    ltea_notify_pdu(&u->events, u->tti, rnti, LTEA_UPLINK, bytes, size);
    return true;
}

bool ltea_ue_resolve_contention(ltea_ue *u, const ltea_harq_result *block)
{
    ltea_mac_pdu pdu;
    ltea_error error;
    if (u->access.step != ACCESS_CONTENTION)
        return u->access.step == ACCESS_NONE;
    if (!block->crc_ok)
        return false;
    ltea_mac_pdu_read(block->payload, block->bytes, LTEA_DOWNLINK, &pdu, NULL);
    if (!pdu.control.has_contention_resolution ||
        memcmp(pdu.control.contention_resolution, u->access.request, LTEA_CONTENTION_BYTES) != 0) {
        try_again(u, "other UEs win the contention");
        return false;
    }
    u->access.step = ACCESS_NONE;
    u->config.dl.temporary = false;
    ltea_ul_transmitter_end_access(u->ul);
    if (!ltea_dl_receiver_configure(u->dl, &u->config.dl, &error) ||
        !ltea_ul_transmitter_configure(u->ul, &u->config.ul, &error))
        ltea_ue_fail(u, FAILURE_WAIT, error.message);
    return true;
}
