/* The base station's side of random access, TS 36.321 5.1. */
#include "stack/enb/state.h"
#include "stack/mac/rar.h"

/* A response for more UEs than this would not fit the narrowest cell at a safe code rate. */
enum { MOST_RESPONSES = 4, MAX_ADVANCE_STEPS = 1282 };

void ltea_enb_detect_preambles(ltea_enb *e, const ltea_cf *const *samples)
{
    ltea_prach_detection found[LTEA_PREAMBLES];
    const int count = ltea_prach_detect(e->prach, e->now, samples, found, NULL);
    if (count <= 0)
        return;
    /* The window of the opportunity before has closed by now. */
    memcpy(e->preambles, found, count * sizeof *found);
    e->preamble_count = count;
}

/* Adds the response to one preamble, unless there is no room for its UE or its Msg3. */
static bool add_response(ltea_enb *e, const ltea_prach_detection *preamble, ltea_rar_pdu *pdu)
{
    const int steps =
        clamp_int((int)lround(1e6 * preamble->delay / (TA_STEP_TS * TS_US)), 0, MAX_ADVANCE_STEPS);
    ue_context *ue = ltea_enb_admit(e, steps);
    if (!ue)
        return false;
    const int grant = ltea_ul_scheduler_msg3(e->ul, e->tti, ue->rnti, NULL);
    if (grant < 0) {
        ltea_enb_remove(ue, NULL);
        return false;
    }
    pdu->rars[pdu->count++] = (ltea_mac_rar){preamble->preamble, steps, grant, ue->rnti};
    return true;
}

static bool send_responses(ltea_enb *e, const ltea_rar_pdu *pdu)
{
    const int ra_rnti = 1 + (int)(e->preambles[0].tti % 10), size = ltea_rar_pdu_size(pdu);
    uint8_t bytes[8 * MOST_RESPONSES];
    if (!ltea_rar_pdu_write(pdu, bytes, size, NULL) ||
        !ltea_dl_scheduler_add_common(e->dl, ra_rnti, bytes, size, 0))
        return false;
    ltea_notify_pdu(&e->events, e->tti, ra_rnti, LTEA_DOWNLINK, bytes, size);
    return true;
}

void ltea_enb_respond(ltea_enb *e)
{
    if (e->preamble_count == 0)
        return;
    const int64_t end = e->preambles[0].tti + ltea_prach_subframes(&e->common.prach) - 1;
    if (e->tti >= ltea_frame_rar_tti(e->frame, end) + RESPONSE_WINDOW) {
        ltea_notice(&e->events, e->tti, 0, "%d preambles found no room, and were not answered",
                    e->preamble_count);
        e->preamble_count = 0;
        return;
    }
    ltea_rar_pdu pdu = {0};
    while (pdu.count < min_int(e->preamble_count, MOST_RESPONSES) &&
           add_response(e, &e->preambles[pdu.count], &pdu))
        ;
    if (pdu.count == 0)
        return;
    if (!send_responses(e, &pdu)) {
        for (int i = 0; i < pdu.count; i++)
            ltea_enb_remove(ltea_enb_find(e, pdu.rars[i].rnti), NULL);
        return;
    }
    for (int i = 0; i < pdu.count; i++)
        ltea_notice(&e->events, e->tti, pdu.rars[i].rnti,
                    "preamble %d came after %.1f us at %.0f dB", e->preambles[i].preamble,
                    pdu.rars[i].timing_advance * TA_STEP_TS * TS_US, e->preambles[i].snr_db);
    e->preamble_count -= pdu.count;
    memmove(e->preambles, e->preambles + pdu.count, e->preamble_count * sizeof *e->preambles);
}

/* A connected UE that could not send a scheduling request. A grant for its own RNTI resolves the
 * contention (5.1.5). */
static void resume(ue_context *known, const ue_context *temporary, const ltea_ul_block *block)
{
    known->advance = temporary->advance;
    ltea_enb_read_block(known, block);
    ltea_ul_scheduler_offer(known->enb->ul, known->rnti, 1);
}

void ltea_enb_read_msg3(ue_context *ue, const ltea_ul_block *block)
{
    ltea_mac_pdu pdu;
    ltea_mac_pdu_read(block->bytes, block->size, LTEA_UPLINK, &pdu, NULL);
    const ltea_mac_sdu *request = ltea_mac_pdu_find(&pdu, LTEA_LCID_CCCH);
    if (request && request->size >= LTEA_CONTENTION_BYTES) {
        ue->resolution.has_contention_resolution = true;
        memcpy(ue->resolution.contention_resolution, request->bytes, LTEA_CONTENTION_BYTES);
        ltea_enb_read_request(ue, request);
        return;
    }
    ue_context *known = ltea_enb_find(ue->enb, pdu.control.c_rnti);
    const bool resumes = known && known->bearers;
    if (resumes)
        resume(known, ue, block);
    ltea_enb_remove(ue, resumes ? NULL : "its Msg3 has no request and no RNTI of this cell");
}
