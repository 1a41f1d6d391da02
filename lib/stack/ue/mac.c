/* What passes between the UE's bearers and its physical layer: TS 36.321 5.2 to 5.4. */
#include "stack/ue/state.h"

void ltea_ue_reset_mac(ltea_ue *u)
{
    /* The defaults of TS 36.331 9.2.2. */
    u->mac = (mac_state){.periodic_bsr_ms = RRC_INFINITY,
                         .retx_bsr_ms = 2560,
                         .periodic_phr_ms = RRC_INFINITY,
                         .time_alignment_ms = u->sib2.time_alignment_timer_common_ms,
                         .periodic_bsr = NEVER,
                         .retx_bsr = NEVER,
                         .periodic_phr = NEVER,
                         .time_alignment = NEVER,
                         .highest_group = LTEA_LCGS};
}

void ltea_ue_configure_mac(ltea_ue *u, const rrc_radio_resource_config_dedicated *config)
{
    mac_state *m = &u->mac;
    const rrc_mac_main_config *given = &config->mac_main_config;
    const rrc_physical_config_dedicated *physical = &config->physical_config_dedicated;
    if (config->has_physical_config_dedicated && physical->has_scheduling_request_config)
        m->most_requests = physical->scheduling_request_config.dsr_trans_max;
    if (!config->has_mac_main_config || config->default_mac_main_config)
        return;
    m->time_alignment_ms = given->time_alignment_timer_dedicated_ms;
    m->time_alignment = u->now + m->time_alignment_ms;
    if (given->has_ul_sch_config) {
        u->config.ul.max_transmissions =
            or_default(given->max_harq_tx, u->config.ul.max_transmissions);
        m->periodic_bsr_ms = or_default(given->periodic_bsr_timer_ms, m->periodic_bsr_ms);
        m->retx_bsr_ms = given->retx_bsr_timer_ms;
    }
    if (given->has_phr_config) {
        m->periodic_phr_ms = given->phr_config.periodic_phr_timer_ms;
        m->periodic_phr = given->phr_config.setup ? u->now : NEVER;
    }
}

static void read_block(ltea_ue *u, const ltea_harq_result *block)
{
    mac_state *m = &u->mac;
    ltea_mac_control control = {0};
    ltea_error error;
    ltea_notify_pdu(&u->events, u->now, u->rnti, LTEA_DOWNLINK, block->payload, block->bytes);
    u->traffic[LTEA_DOWNLINK].block_bits += 8 * block->bytes;
    if (!ltea_bearers_receive(u->bearers, block->payload, block->bytes, &control, &error))
        ltea_notice(&u->events, u->now, u->rnti, "downlink data were discarded: %s", error.message);
    if (control.has_timing_advance) {
        /* A command takes as long as a response does to Msg3, TS 36.213 4.2.3. */
        m->advance_due[ltea_frame_msg3_tti(u->frame, u->now) % LENGTH(m->advance_due)] +=
            (control.timing_advance - TA_UNCHANGED) * TA_STEP_TS;
        m->time_alignment = u->now + m->time_alignment_ms;
    }
}

static void count_downlink(ltea_traffic *traffic, const ltea_ue_dl_result *own)
{
    bool first = false;
    for (int q = 0; q < own->codewords; q++) {
        const ltea_harq_result *block = &own->blocks[q];
        traffic->blocks += block->transmission == 1;
        traffic->block_errors += block->transmission == 1 && !block->crc_ok;
        first = first || block->transmission == 1;
    }
    const ltea_dmrs_measurement *found = &own->measured.measurement;
    if (first)
        ltea_traffic_count_grant(traffic, own->grant.layers, own->grant.mcs[0],
                                 found->co_scheduled_present || found->other_scid_present);
}

static int process_of(const ltea_ue *u)
{
    return (int)(u->tti % ltea_frame_round_trip(u->frame));
}

static void read_phich(ltea_ue *u)
{
    static const float CLEAR_ACK = 0.3F; /* for the counts; silence is 0, and an ACK is 1 */
    ltea_phich phichs[LTEA_MAX_CODEWORDS];
    float values[LTEA_MAX_CODEWORDS] = {0};
    const int count = ltea_ul_transmitter_phichs(u->ul, u->now, phichs);
    int *bits = u->mac.sent[process_of(u)].bits;
    const uint64_t sent = u->mac.sent[process_of(u)].datagrams;
    for (int q = 0; q < count; q++) {
        ltea_ue_dl_phich(ltea_dl_receiver_ue_dl(u->dl), &phichs[q], &values[q], NULL);
        if (values[q] > CLEAR_ACK && !u->faint) {
            u->traffic[LTEA_UPLINK].block_bits += bits[q];
            u->mac.confirmed = sent > u->mac.confirmed ? sent : u->mac.confirmed;
            bits[q] = 0;
        }
    }
    if (count > 0)
        ltea_ul_transmitter_indicators(u->ul, u->now, values);
}

void ltea_ue_read_downlink(ltea_ue *u, const ltea_dl_reception *r)
{
    const ltea_ue_dl_result *own = &r->own;
    read_phich(u);
    if (r->uplink_dci)
        ltea_ul_transmitter_grant(u->ul, u->now, r->uplink_dci, r->aperiodic_csi, NULL);
    /* A UE that has not won the contention sends neither ACK nor NACK, 5.3.2.2. */
    if (own->codewords > 0 && !ltea_ue_resolve_contention(u, own->blocks))
        return;
    if (u->access.step == ACCESS_NONE)
        ltea_ul_transmitter_feedback(u->ul, &own->feedback, r->first_cce, r->tpc, NULL);
    count_downlink(&u->traffic[LTEA_DOWNLINK], own);
    for (int q = 0; q < own->codewords; q++) {
        if (own->blocks[q].delivered)
            read_block(u, &own->blocks[q]);
    }
}

/* The groups are numbered in the order of their priority. */
static int highest_group(const ltea_ue *u)
{
    int waiting[LTEA_LCGS], group = 0;
    ltea_bearers_waiting(u->bearers, waiting);
    while (group < LTEA_LCGS && waiting[group] == 0)
        group++;
    return group;
}

void ltea_ue_step_mac(ltea_ue *u)
{
    mac_state *m = &u->mac;
    int *due = &m->advance_due[u->tti % LENGTH(m->advance_due)];
    m->advance_ts = clamp_int(m->advance_ts + *due, 0, LTEA_MAX_ADVANCE_TS);
    *due = 0;
    ltea_bearers_tick(u->bearers, u->now);
    /* A regular BSR, 5.4.5. */
    const int group = highest_group(u);
    if (group < m->highest_group || (group < LTEA_LCGS && u->now >= m->retx_bsr)) {
        m->bsr_triggered = m->sr_pending = true;
        m->retx_bsr = NEVER;
    }
    m->highest_group = group;
}

bool ltea_ue_fill_block(void *ue, int rnti, uint8_t *bytes, int size)
{
    enum { PHR_ROOM = 7 }; /* bytes that hold a PHR beside a long BSR */
    ltea_ue *u = ue;
    mac_state *m = &u->mac;
    const float headroom = ltea_ul_transmitter_headroom(u->ul) - LEAST_HEADROOM_DB;
    const ltea_mac_control control = {
        .has_power_headroom = u->now >= m->periodic_phr && size >= PHR_ROOM,
        .power_headroom = (int)fminf(fmaxf(headroom, 0), 63),
    };
    ltea_block_contents contents;
    if (!ltea_bearers_fill(u->bearers, &control, m->bsr_triggered || u->now >= m->periodic_bsr,
                           bytes, size, &contents, NULL))
        return false;
    if (control.has_power_headroom)
        m->periodic_phr = u->now + m->periodic_phr_ms;
    if (contents.reported) {
        m->bsr_triggered = m->sr_pending = false;
        m->requests = 0;
        m->periodic_bsr = u->now + m->periodic_bsr_ms;
    }
    m->retx_bsr = u->now + m->retx_bsr_ms;
    ltea_bearers_add_traffic(u->bearers, u->traffic);
    m->sent[process_of(u)].datagrams = u->traffic[LTEA_UPLINK].datagrams;
    m->highest_group = highest_group(u);
    ltea_notify_pdu(&u->events, u->tti, rnti, LTEA_UPLINK, bytes, size);
    return contents.useful;
}

/* A block has failed if the base station asks for it again, on PHICH or by a DCI. */
static void count_uplink(ltea_ue *u, const ltea_ul_sent *sent)
{
    ltea_traffic *traffic = &u->traffic[LTEA_UPLINK];
    int *bits = u->mac.sent[process_of(u)].bits;
    bool *first = u->mac.sent[process_of(u)].first;
    for (int q = 0; q < sent->grant.codewords; q++) {
        const bool is_new = sent->new_blocks >> q & 1;
        traffic->blocks += is_new;
        traffic->block_errors += !is_new && first[q];
        first[q] = is_new;
        if (is_new)
            bits[q] = ltea_uplink_grant_tbs(&sent->grant, q, NULL);
    }
    if (sent->new_blocks)
        ltea_traffic_count_grant(traffic, sent->grant.layers, sent->grant.mcs[0], false);
}

void ltea_ue_mac_sent(ltea_ue *u, const ltea_ul_sent *sent)
{
    mac_state *m = &u->mac;
    if (sent->pusch && sent->grant.data && !sent->msg3)
        count_uplink(u, sent);
    /* In both cases the standard has a new random access within the connection. A new connection
     * takes as long, and also mends a base station that has forgotten this UE. */
    if (sent->sr && ++m->requests > m->most_requests)
        ltea_ue_fail(u, 0, "the base station answers no scheduling request");
    if (u->now >= m->time_alignment && u->access.step == ACCESS_NONE)
        ltea_ue_fail(u, 0, "the base station no longer keeps up the timing advance");
}
