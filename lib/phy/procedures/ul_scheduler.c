/* A subframe goes first to the repeats that need no DCI, then to those that do, and then to new
 * blocks. The PHICH is a NACK for the first kind alone. For all else it is an ACK, so that a UE
 * which misses a DCI keeps its block and stays silent. */
#include "procedures/ul_scheduler_round.h"

#include "link/frame.h"
#include "procedures/ul_dci.h"

enum { MOST_WANTED_BYTES = 1 << 24, MSG3_BITS = 56, MSG3_PRBS = 3, REPORT_PRBS = 4 };

/* A UE's share is averaged over some 50 ms. */
static const float SHARE_WEIGHT = 0.02F;

void ltea_ul_scheduler_buffer_status(ltea_ul_receiver *r, int rnti, int64_t first_tti, int bytes)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (!ue || first_tti < ue->status_tti)
        return;
    bytes = clamp_int(bytes, 0, MOST_WANTED_BYTES);
    for (int i = 0; i < r->ul.round_trip * LTEA_MAX_CODEWORDS; i++) {
        const ltea_ul_harq_block *block = &ue->processes[i / 2].harq.blocks[i % 2];
        bytes -= block->tbs > 0 && block->first_tti > first_tti ? ltea_ul_net_bytes(block) : 0;
    }
    ue->status_tti = first_tti;
    ue->wanted_bytes = max_int(bytes, 0);
}

void ltea_ul_scheduler_headroom(ltea_ul_receiver *r, int rnti, int64_t first_tti, float headroom_db)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (!ue || first_tti < 0 || !(fabsf(headroom_db) < 100))
        return;
    const ltea_ul_rx_process *p = &ue->processes[first_tti % r->ul.round_trip];
    for (int i = 0; !p->harq.msg3 && i < LTEA_MAX_CODEWORDS; i++) {
        const ltea_ul_harq_block *block = &p->harq.blocks[i];
        if (block->tbs > 0 && block->first_tti == first_tti)
            ltea_ul_link_headroom(&ue->link, block->initial_prb, p->first_tpc_db[i], headroom_db);
    }
}

void ltea_ul_scheduler_offer(ltea_ul_receiver *r, int rnti, int bytes)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (ue)
        ue->wanted_bytes = max_int(ue->wanted_bytes, min_int(bytes, MOST_WANTED_BYTES));
}

void ltea_ul_scheduler_request_csi(ltea_ul_receiver *r, int rnti)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (ue)
        ue->wants_csi = ue->control.config.aperiodic_csi;
}

static ltea_ul_booking *booking_of(ltea_ul_receiver *r, int64_t tti)
{
    ltea_ul_booking *b = &r->bookings[tti % LTEA_UL_BOOKINGS];
    const ltea_ul_end *ul = r->change_tti >= 0 && tti >= r->change_tti ? &r->next : &r->ul;
    if (b->tti != tti)
        ltea_ul_booking_start(b, &ul->whole, &ul->common, r->options.hopping, tti);
    return b;
}

/* Msg3 has the cyclic shift field 0, so only its place can give it a free PHICH. */
static bool place_msg3(const ltea_ul_receiver *r, const ltea_ul_booking *b, ltea_uplink_grant *g)
{
    const int half_band = r->ul.whole.n_prb / 2 - r->pucch_prbs;
    for (g->n_prb = clamp_int(half_band, 2, MSG3_PRBS); g->n_prb > 1; g->n_prb--) {
        for (g->mcs[0] = 0; ltea_uplink_grant_tbs(g, 0, NULL) < MSG3_BITS;)
            g->mcs[0]++;
        for (g->prb_start = 0; g->prb_start < r->ul.whole.n_prb; g->prb_start++) {
            if (ltea_ul_booking_fits(b, &r->ul.whole, r->pucch_prbs, g))
                return true;
        }
    }
    return false;
}

int ltea_ul_scheduler_msg3(ltea_ul_receiver *r, int64_t tti, int rnti, ltea_error *error)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (!ue)
        return ltea_fail(error, "rnti %d is none of the UEs'", rnti) - 1;
    if (!ltea_check_long_tti(tti, error))
        return -1;
    for (int delayed = 0; delayed <= 1; delayed++) {
        const ltea_ul_turn turn = {.tti = ltea_frame_msg3_tti(r->ul.end.frame, tti) + delayed,
                                   .round_trip = r->ul.round_trip,
                                   .max_transmissions = r->ul.common.max_msg3_transmissions,
                                   .origin = LTEA_GRANT_RESPONSE};
        ltea_ul_booking *booking = booking_of(r, turn.tti);
        ltea_ul_rx_process *p = &ue->processes[turn.tti % r->ul.round_trip];
        ltea_rar_grant rar = {ltea_uplink_grant_default(), .delayed = delayed};
        rar.grant.rnti = rnti;
        if (!place_msg3(r, booking, &rar.grant))
            continue;
        *p = (ltea_ul_rx_process){0};
        if (!ltea_ul_process_grant(&p->harq, &r->ul.whole, &turn, &rar.grant, error))
            return -1;
        p->open = 1;
        ltea_ul_booking_take(booking, &r->ul.whole, &rar.grant);
        return (int)ltea_rar_grant_bits(&r->ul.whole, &rar);
    }
    return ltea_fail(error, "there is no room for another Msg3") - 1;
}

/* Whether the process has its turn to give: it is not booked already, as by a response. */
static bool is_free(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    const ltea_ul_transmission *next = &ltea_ul_process_of(round, ue)->harq.next;
    return next->grant.n_prb == 0 || next->tti < round->tti;
}

/* The grant that a UE would get on up to `most_prbs`. */
static bool size_grant(const ltea_ul_round *round, ltea_ul_ue *ue, int most_prbs,
                       ltea_uplink_grant *g)
{
    *g = ltea_ul_new_grant(round, ue, &ue->link);
    if (ue->wanted_bytes == 0 || ue->control.config.fall_back) {
        g->ports = g->layers = g->codewords = 1;
        g->pmi = 0;
    }
    most_prbs = ltea_ul_most_prbs(round, g, most_prbs);
    if (ue->wanted_bytes == 0) {
        g->data = false;
        g->n_prb = min_int(most_prbs, REPORT_PRBS);
        return g->n_prb > 1;
    }
    const int bytes = ltea_ul_new_blocks(round, ue, g);
    return ltea_ul_link_size(&ue->link, &ue->control.config, round->symbols, bytes, most_prbs, g);
}

/* Each DCI costs CCEs, so a subframe is split among a few UEs, and the others come first in the
 * next. What one of those few does not need goes to the rest. */
void ltea_ul_divide_room(const ltea_ul_round *round, ltea_ul_ue *const *ues, int count, int prbs)
{
    const ltea_cell *cell = &round->r->ul.whole;
    int sharers = 1 + cell->n_prb / 10;
    for (int i = 0; i < count; i++) {
        const int room = min_int(ltea_ul_room(round), prbs);
        const int among = clamp_int(count - i, 1, max_int(sharers, 1));
        ltea_uplink_grant g;
        int share = room;
        for (int other = i + 1; other < i + among; other++)
            share -= room >= among && size_grant(round, ues[other], room / among, &g) ? g.n_prb : 0;
        if (share > 0 && size_grant(round, ues[i], share, &g) &&
            ltea_ul_issue(round, ues[i], &g, ues[i]->wants_csi)) {
            sharers--;
            prbs -= g.n_prb;
        }
    }
}

/* Lists the UEs, those that have had least first, and returns their number. */
static int list_ues(ltea_ul_receiver *r, ltea_ul_ue **ues)
{
    int count = 0;
    for (ltea_ul_ue *ue = r->ues; ue < r->ues + LTEA_MAX_UL_RNTIS; ue++) {
        if (ue->control.config.rnti == 0)
            continue;
        int at = count++;
        for (; at > 0 && ues[at - 1]->mean_prbs > ue->mean_prbs; at--)
            ues[at] = ues[at - 1];
        ues[at] = ue;
    }
    return count;
}

static void schedule_ues(const ltea_ul_round *round, ltea_ul_ue *const *ues, int count)
{
    for (int i = 0; i < count; i++) {
        ltea_ul_rx_process *p = ltea_ul_process_of(round, ues[i]);
        /* Reading a subframe gives up what has had its last turn, unless it was left out. */
        for (int block = 0; block < LTEA_MAX_CODEWORDS; block++)
            p->open &= ~((unsigned)(round->tti >= p->harq.blocks[block].end_tti) << block);
        if (p->open && is_free(round, ues[i]))
            ltea_ul_repeat_in_place(round, ues[i]);
    }
    ltea_ul_ue *waiting[LTEA_MAX_UL_RNTIS];
    int waiting_count = 0;
    bool held_up = false;
    for (int i = 0; i < count; i++) {
        ltea_ul_ue *ue = ues[i];
        ue->wants_csi = ue->wants_csi && ue->control.config.aperiodic_csi;
        if (!is_free(round, ue))
            continue;
        if (!ltea_ul_process_of(round, ue)->open) {
            if (ue->wanted_bytes > 0 || ue->wants_csi)
                waiting[waiting_count++] = ue;
        } else {
            ltea_ul_repeat_by_dci(round, ue);
            held_up = held_up || is_free(round, ue);
        }
    }
    /* New partners may fail in turn, and would keep the PRBs from a repeat that waits for them. */
    if (!held_up)
        waiting_count = ltea_ul_join_repeats(round, waiting, waiting_count);
    waiting_count = ltea_ul_share_room(round, waiting, waiting_count);
    ltea_ul_divide_room(round, waiting, waiting_count, LTEA_MAX_PRB);
}

/* The PRBs that a UE got, with those that it shares divided among their UEs. */
static float prbs_of(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    const ltea_ul_transmission *t =
        ltea_ul_process_due(&ltea_ul_process_of(round, ue)->harq, round->tti);
    return t ? (float)t->grant.n_prb /
                   (float)count_bits(round->booking->cs_fields[t->grant.prb_start])
             : 0;
}

bool ltea_ul_scheduler_run(ltea_ul_receiver *r, int64_t tti, ltea_dci_sink *sink, void *context,
                           ltea_ul_schedule *schedule, ltea_error *error)
{
    schedule->phich_count = schedule->dci_count = 0;
    if (!ltea_check_long_tti(tti, error))
        return false;
    const int64_t answered = ltea_frame_acked_tti(r->ul.end.frame, tti);
    const ltea_ul_booking *before = answered >= 0 ? booking_of(r, answered) : NULL;
    for (; before && schedule->phich_count < before->phich_count; schedule->phich_count++)
        schedule->phichs[schedule->phich_count] = before->phichs[schedule->phich_count];
    ltea_ul_ue *ues[LTEA_MAX_UL_RNTIS];
    const int count = list_ues(r, ues);
    const int64_t granted = ltea_frame_grant_tti(r->ul.end.frame, tti);
    const unsigned sounded = r->ul.common.has_srs ? ltea_srs_subframes(&r->ul.common.srs) : 0;
    const ltea_ul_round round = {.r = r,
                                 .tti = granted,
                                 .booking = booking_of(r, granted),
                                 .before = before,
                                 .edge = count > 1 ? r->pucch_prbs : 0,
                                 .symbols = ltea_symbols(&r->ul.whole) - 2 -
                                            (int)(sounded >> granted % 10 & 1),
                                 .sink = sink,
                                 .context = context,
                                 .schedule = schedule};
    schedule_ues(&round, ues, count);
    for (int i = 0; i < count; i++)
        ues[i]->mean_prbs += SHARE_WEIGHT * (prbs_of(&round, ues[i]) - ues[i]->mean_prbs);
    return true;
}
