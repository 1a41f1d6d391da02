#include "stack/monitor/uplink_state.h"

#include "base/parts.h"
#include "csi/csi_modes.h"
#include "procedures/ul_dci.h"
#include "sync/demodulator.h"

/* A monitor listens for hours, and has no retransmission to mend what it makes up. */
static const double FALSE_ALARM = 1e-6;
/* A PHICH is 1 or -1. Nearer to 0 than this, the UE may have read it either way. */
static const float CLEAR_PHICH = 0.5F;

/* In subframes: the longest response window, and the time that a UE has for a reconfiguration
 * (TS 36.331 11.2) with room for an SR and HARQ. */
enum { MOST_RESPONSE_WINDOW = 10, MOST_RECONFIGURATION = 200 };
enum { DC_SUBFRAMES = 64 };

int ltea_uplink_lag(const ltea_cell *cell)
{
    return (int)ltea_frame_rar_tti(ltea_frame_of(cell), LTEA_MAX_PRACH_SUBFRAMES) +
           MOST_RESPONSE_WINDOW + 2;
}

int ltea_uplink_lead(const ltea_cell *cell)
{
    return (int)ltea_frame_msg3_tti(ltea_frame_of(cell), 0) + 2;
}

static ltea_uplink_receivers *make_receivers(const ltea_uplink_monitor *u, ltea_error *error)
{
    const ltea_monitor_config *config = u->d->config;
    const int antennas = config->uplink_antennas;
    ltea_cell cell = u->cell;
    ltea_ul_common common;
    /* A change of the PUCCH's scheme moves PRACH and SRS before SIB2 has said so. */
    if (!ltea_sib2_apply(&u->sib2, &cell, &common, error) ||
        (u->rx && ltea_rrc_pucch_is_lte(&cell) != ltea_rrc_pucch_is_lte(&u->rx->ul.whole) &&
         !ltea_ul_common_follow(&cell, &common, error)))
        return NULL;
    cell.cyclic_shift = u->cell.cyclic_shift;
    ltea_uplink_receivers *rx = ltea_ul_end_create(sizeof *rx, &cell, &common, antennas, error);
    if (!rx)
        return NULL;
    const int samples = ltea_subframe_samples(&cell);
    /* The mean path is kept at 0, so the transform starts well inside the cyclic prefix. */
    ADD_PART(rx, ul.end.ofdm,
             ltea_ofdm_create(&cell, LTEA_UPLINK, ltea_cp_samples(&cell, 1) / 3, error));
    ADD_PART(rx, detector, ltea_pusch_detector_create(&cell, antennas, error));
    ADD_PART(rx, decoder, ltea_pusch_decoder_create(LTEA_DEFAULT_ITERATIONS, error));
    ADD_PART(rx, pucch[0], ltea_pucch_receiver_create(&rx->ul.end.cell, antennas, FALSE_ALARM, error));
    rx->unhopped = rx->ul.end.cell;
    rx->unhopped.group_hopping = false;
    if (cell.group_hopping)
        ADD_PART(rx, pucch[1], ltea_pucch_receiver_create(&rx->unhopped, antennas, FALSE_ALARM, error));
    ADD_PART(rx, prach,
             ltea_prach_detector_create(&cell, &common.prach, antennas, FALSE_ALARM, error));
    ADD_ARRAY(rx, symbols, LTEA_UL_MOST_SHARERS * LTEA_MAX_UPLINK_LAYERS * ltea_grid_size(&cell), error);
    ADD_ARRAY(rx, payloads, LTEA_MAX_CODEWORDS * rx->ul.max_block_bytes, error);
    ADD_ARRAY(rx, samples, 2 * antennas * samples, error);
    ADD_ARRAY(rx, sums, 2 * samples, error);
    if (ADD_PART(rx, resampler, ltea_resampler_create(&cell, config->rate, 1e3 * samples, error)))
        ADD_ARRAY(rx, rotated,
                  (size_t)(1.01e-3 * config->rate) + 2 * ltea_resampler_reach(rx->resampler) + 2,
                  error);
    return ltea_finish(rx);
}

static void restart(ltea_uplink_monitor *u, ltea_watched_ue *ue)
{
    const ltea_ul_dedicated defaults = ltea_ul_dedicated_default(ue->rnti);
    *ue = (ltea_watched_ue){.rnti = ue->rnti, .told = ue->told, .alignment = u->latest};
    ue->alignment.found = false;
    ltea_ul_control_set(&u->rx->ul, &ue->controls[0], &defaults);
}

ltea_uplink_monitor *ltea_uplink_monitor_create(ltea_cell_decoder *d, ltea_error *error)
{
    ltea_uplink_monitor *u = ltea_create(sizeof *u, error);
    if (!u)
        return NULL;
    u->d = d;
    memcpy(&u->cell, &d->cell, sizeof u->cell);
    memcpy(&u->sib2, &d->rrc->sib2, sizeof u->sib2);
    u->change_tti = -1;
    u->prach_tti = d->now.tti;
    u->latest.frequency = d->now.timing.frequency; /* most radios have one oscillator for both */
    const int users = d->config->users;
    bool whole = ADD_PART(u, rx, make_receivers(u, error)) && ADD_ARRAY(u, ues, users, error) &&
                 ADD_ARRAY(u, harqs, users, error);
    for (int i = 0; whole && i < users; i++) {
        u->ues[i].rnti = d->config->ues[i].rnti;
        u->ues[i].told = ltea_scheme_reader_ue(d->rrc, u->ues[i].rnti);
        restart(u, &u->ues[i]);
        for (int bank = 0; whole && bank * LTEA_HARQ_PROCESSES < u->rx->ul.round_trip; bank++) {
            whole = ADD_PART(u, harqs[i][bank],
                             ltea_harq_rx_create(&d->cell, LTEA_MAX_TRANSMISSIONS, error));
            if (whole)
                ltea_harq_rx_confirm_repeats(u->harqs[i][bank], d->repeat_check);
        }
    }
    if (whole)
        return u;
    ltea_free(u);
    return NULL;
}

/* What the downlink's subframe changes holds from the uplink's subframe that answers it. */
static void follow_cell(ltea_uplink_monitor *u)
{
    const ltea_cell_decoder *d = u->d;
    ltea_error cause;
    // NOLINTBEGIN(bugprone-suspicious-memory-comparison): a false difference does no harm
    if (memcmp(&u->cell, &d->cell, sizeof u->cell) != 0 ||
        memcmp(&u->sib2, &d->rrc->sib2, sizeof u->sib2) != 0) {
        // NOLINTEND(bugprone-suspicious-memory-comparison)
        memcpy(&u->cell, &d->cell, sizeof u->cell);
        memcpy(&u->sib2, &d->rrc->sib2, sizeof u->sib2);
        u->change_tti = ltea_frame_grant_tti(u->rx->ul.end.frame, d->now.tti);
    }
    if (u->change_tti < 0 || d->now.tti < u->change_tti)
        return;
    u->change_tti = -1;
    ltea_uplink_receivers *rx = NULL;
    if (ltea_frame_of(&u->cell).delay != u->rx->ul.end.frame.delay)
        ltea_fail(&cause, "it has another HARQ delay");
    else
        rx = make_receivers(u, &cause);
    if (rx)
        REPLACE_PART(u, rx, rx);
    else
        ltea_note(d, 0, "a change of the cell's uplink is not followed: %s", cause.message);
}

static void follow_config(ltea_uplink_monitor *u, ltea_watched_ue *ue)
{
    const ltea_overheard_ue *told = ue->told;
    const ltea_ul_end *ul = &u->rx->ul;
    const int64_t now = u->d->now.tti;
    ltea_error cause;
    if (told->confirmed && ue->changes == told->changes && now > ue->changed_tti)
        ue->former_until = 0;
    if (ue->changes == told->changes)
        return;
    ue->changes = told->changes;
    if (told->knowledge == LTEA_CONFIG_STALE && ue->knowledge != LTEA_CONFIG_STALE)
        ltea_note(
            u->d, ue->rnti,
            "a message was ciphered, missed or not understood, so its uplink is read with the "
            "last known resources, and without the values of its reports");
    ue->knowledge = told->knowledge;
    if (!ltea_ul_dedicated_check(&ul->whole, &ul->common, &told->config.ul, &cause)) {
        ltea_note(u->d, ue->rnti, "its uplink's configuration is not followed: %s", cause.message);
        ue->knowledge = LTEA_CONFIG_STALE;
        return;
    }
    ue->controls[1] = ue->controls[0];
    ltea_ul_control_set(ul, &ue->controls[0], &told->config.ul);
    ue->changed_tti = ltea_frame_grant_tti(ul->end.frame, now);
    ue->former_until =
        ue->knowledge == LTEA_CONFIG_UNKNOWN ? 0 : ue->changed_tti + MOST_RECONFIGURATION;
}

int ltea_watched_controls(const ltea_uplink_monitor *u, ltea_watched_ue *ue,
                          ltea_ul_control *controls[2])
{
    const int64_t now = u->d->now.tti;
    const bool both = now < ue->former_until, former_first = both && now < ue->changed_tti;
    controls[0] = &ue->controls[former_first];
    controls[1] = &ue->controls[!former_first];
    return 1 + both;
}

void ltea_watched_csi(const ltea_uplink_monitor *u, ltea_watched_ue *ue, ltea_ul_control *control,
                      int field, ltea_csi_report *report, ltea_monitor_uplink *out)
{
    ltea_csi_reporting *periodic = &control->periodic;
    const int tti = ltea_wrap_tti(u->d->now.tti), rank = periodic->rank;
    if (ue->knowledge != LTEA_CONFIG_KNOWN)
        return;
    const bool complete = ltea_csi_receive(periodic, tti, field, report);
    if (ltea_csi_field_is_rank(periodic, tti)) {
        out->rank = periodic->rank;
        ue->rank_in_doubt = periodic->rank == 0;
    }
    periodic->rank = or_default(periodic->rank, rank);
    out->report = complete && !ue->rank_in_doubt ? report : NULL;
}

void ltea_watched_track(ltea_uplink_monitor *u, ltea_watched_ue *ue, float delay, float frequency,
                        ltea_monitor_uplink *out)
{
    static const double GAIN = 0.25;
    ltea_alignment *a = &ue->alignment;
    if (!isfinite(delay) || !isfinite(frequency))
        return;
    out->delay = a->delay + delay;
    out->frequency = a->frequency + frequency;
    a->delay += GAIN * delay;
    a->frequency += GAIN * frequency;
    if (a->found)
        u->latest = *a;
}

/* A preamble that is off in time or in frequency passes for another. So until a PUSCH has shown
 * where the uplink lies, an opportunity waits for the Msg3 that may follow it. */
static void read_prach(ltea_uplink_monitor *u, bool waits)
{
    const int64_t now = u->d->now.tti, oldest = now - ltea_uplink_lag(&u->cell) + 2;
    u->prach_tti = u->prach_tti < oldest ? oldest : u->prach_tti;
    for (; u->prach_tti <= (waits && !u->latest.found ? oldest : now); u->prach_tti++) {
        const ltea_cf *samples[LTEA_MAX_ANTENNAS];
        ltea_prach_detection found[LTEA_PREAMBLES];
        if (!ltea_prach_occupies(&u->rx->ul.common.prach, ltea_wrap_tti(u->prach_tti)))
            continue;
        ltea_uplink_samples(u, u->prach_tti, &u->latest, samples);
        const int count = ltea_prach_detect(u->rx->prach, u->prach_tti, samples, found, NULL);
        for (ltea_prach_detection *one = found; one < found + max_int(count, 0); one++) {
            const ltea_subframe_time time = ltea_uplink_time(u, one->tti);
            one->delay += (float)u->latest.delay;
            ltea_emit_at(u->d, &time,
                         (ltea_monitor_event){.type = LTEA_MONITOR_PRACH, .preamble = one});
        }
    }
}

/* Looks ahead to the PUSCH that `process` has just been granted. `ue` is NULL if it is not named.
 */
static void align(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ul_process *process)
{
    const ltea_ul_transmission *t = &process->next;
    const ltea_ul_control unknown = {.config = ltea_ul_dedicated_default(t->grant.rnti)};
    ltea_alignment *alignment = ue ? &ue->alignment : &u->latest;
    ltea_ul_route route;
    if (alignment->found || !t->new_blocks)
        return;
    ltea_ul_route_of(&u->rx->ul, ue ? &ue->controls[0] : &unknown, ltea_wrap_tti(t->tti),
                     &(ltea_ul_due){.pusch = t, .rank = 1}, &route);
    if (route.has_pusch)
        ltea_uplink_align(u, t->tti, &route.plan, ue, alignment);
    if (alignment->found)
        u->latest = *alignment;
}

/* The base station may ask for a block after the UE's last turn by our count, so none is given up.
 */
static bool take_grant(const ltea_uplink_monitor *u, ltea_watched_process *p, ltea_ul_turn turn,
                       const ltea_uplink_grant *grant)
{
    turn.round_trip = u->rx->ul.round_trip;
    turn.max_transmissions = LTEA_MAX_TRANSMISSIONS;
    if (!ltea_ul_process_grant(&p->harq, &u->rx->ul.whole, &turn, grant, NULL))
        return false;
    for (int q = 0; grant->data && q < grant->codewords; q++)
        p->ndi[grant->first_block + q] ^= (int)(p->harq.next.new_blocks >> q & 1);
    p->granted = true;
    p->in_doubt = false;
    return true;
}

static ltea_watched_process *process_at(const ltea_uplink_monitor *u, ltea_watched_ue *ue,
                                        int64_t tti)
{
    return &ue->processes[tti % u->rx->ul.round_trip];
}

void ltea_uplink_monitor_response(ltea_uplink_monitor *u, const ltea_mac_rar *response)
{
    ltea_watched_ue *ue = NULL;
    for (int i = 0; i < u->d->config->users; i++) {
        if (!u->ues[i].told || u->ues[i].rnti != response->rnti)
            continue;
        ue = &u->ues[i];
        restart(u, ue);
        ue->accessing = ue->warned = true;
        for (int bank = 0; bank < LTEA_MAX_HARQ_BANKS && u->harqs[i][bank]; bank++)
            ltea_harq_rx_flush(u->harqs[i][bank]);
    }
    ltea_rar_grant rar;
    if (ltea_rar_grant_read(&u->rx->ul.whole, response->grant, response->rnti, &rar, NULL)) {
        const ltea_ul_turn turn = {.tti = ltea_frame_msg3_tti(u->rx->ul.end.frame, u->d->now.tti) +
                                          rar.delayed,
                                   .origin = LTEA_GRANT_RESPONSE};
        ltea_watched_process unnamed = {0};
        ltea_watched_process *p = ue ? process_at(u, ue, turn.tti) : &unnamed;
        if (take_grant(u, p, turn, &rar.grant))
            align(u, ue, &p->harq);
    }
    read_prach(u, false);
}

/* Returns whether it gives a PUSCH. */
static bool take_dci(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_dci *dci)
{
    const int64_t tti = ltea_frame_grant_tti(u->rx->ul.end.frame, u->d->now.tti);
    ltea_watched_process *p = process_at(u, ue, tti);
    const ltea_ul_turn turn = {.tti = tti,
                               .origin = ue->accessing && p->harq.msg3 ? LTEA_GRANT_TEMPORARY
                                                                       : LTEA_GRANT_C_RNTI,
                               .csi_request = dci->csi_request};
    const int ports = max_int(u->d->named[ue - u->ues].config.uplink_ports, 1);
    ltea_uplink_grant grant;
    ltea_error cause;
    if (!ltea_ul_dci_to_grant(&u->rx->ul.whole, ports, dci, &grant, &cause)) {
        ltea_note(u->d, ue->rnti, "a PUSCH is not decoded: %s", cause.message);
        return false;
    }
    if (!take_grant(u, p, turn, &grant))
        return false;
    align(u, ue, &p->harq);
    return true;
}

/* Without a new grant, a NACK has the UE send the block again (TS 36.321 5.4.2.2). */
static void take_phich(ltea_uplink_monitor *u, ltea_watched_ue *ue, bool granted)
{
    const ltea_cell_decoder *d = u->d;
    const ltea_ul_end *ul = &u->rx->ul;
    const int64_t sent = ltea_frame_acked_tti(ul->end.frame, d->now.tti);
    ltea_watched_process *p = process_at(u, ue, sent);
    if (p->sent_tti != sent)
        return;
    const bool audible = d->heard.crs->power > d->heard.crs->noise_power / 4;
    unsigned nacked = 0;
    bool clear = true;
    for (int q = 0; q < p->codewords; q++) {
        float value = 0;
        if (audible)
            ltea_ue_dl_phich(d->ue_dl, &p->phichs[q], &value, NULL);
        p->phichs[q].ack = value > 0;
        if (fabsf(value) > CLEAR_PHICH)
            ltea_emit(d, (ltea_monitor_event){
                             .type = LTEA_MONITOR_PHICH, .rnti = ue->rnti, .phich = &p->phichs[q]});
        else
            clear = false;
        nacked |= (unsigned)!(value > CLEAR_PHICH) << (p->first_block + q);
    }
    if (granted || !ltea_ul_process_repeat(&p->harq, sent + ul->round_trip, ul->round_trip, nacked))
        return;
    const int most = p->harq.msg3 ? ul->common.max_msg3_transmissions
                     : ue->knowledge != LTEA_CONFIG_UNKNOWN
                         ? ue->controls[0].config.max_transmissions
                         : 0;
    p->granted = false;
    p->in_doubt = !clear || p->harq.next.repeats >= most;
}

static void take_downlink(ltea_uplink_monitor *u, ltea_watched_ue *ue,
                          const ltea_ue_dl_result *result)
{
    bool granted = false;
    for (const ltea_dci *dci = result->dcis; dci < result->dcis + result->dci_count; dci++) {
        if (!granted && (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_4))
            granted = take_dci(u, ue, dci);
    }
    take_phich(u, ue, granted);
    if (!ue->warned && ue->knowledge == LTEA_CONFIG_UNKNOWN && (granted || result->codewords)) {
        ue->warned = true;
        ltea_note(u->d, ue->rnti,
                  "its setup was not heard, so until a reconfiguration its scheduling requests and "
                  "reports, and the ACKs that go with them on PUCCH, are not decoded");
    }
    if (result->codewords == 0)
        return;
    const int64_t tti = ltea_frame_ack_tti(u->rx->ul.end.frame, u->d->now.tti);
    ue->accessing = false;
    ue->acks[tti % PENDING].tti = tti;
    ue->acks[tti % PENDING].bits = result->codewords;
    ue->acks[tti % PENDING].first_cce = result->dcis[result->dci].first_cce;
}

static void read_ue(ltea_uplink_monitor *u, ltea_watched_ue *ue)
{
    const int64_t now = u->d->now.tti;
    const bool acks = ue->acks[now % PENDING].tti == now;
    ltea_ul_due due = {.ack_bits = acks ? ue->acks[now % PENDING].bits : 0,
                       .first_cce = ue->acks[now % PENDING].first_cce,
                       .pusch = ltea_ul_process_due(&process_at(u, ue, now)->harq, now),
                       .rank = 1};
    if (due.pusch && ltea_watch_pusch(u, ue, &due))
        return;
    due.pusch = NULL;
    ltea_watch_pucch(u, ue, &due);
}

void ltea_uplink_monitor_step(ltea_uplink_monitor *u)
{
    const ltea_cell_decoder *d = u->d;
    u->subframes = min_int(u->subframes + 1, DC_SUBFRAMES);
    for (int i = 0; d->uplink_samples && i < d->config->uplink_antennas; i++) {
        const ltea_cf mean = ltea_recording_mean(d->uplink_samples, i, llround(d->now.timing.start),
                                                 llround(d->config->rate / 1000));
        u->dc[i] += (mean - u->dc[i]) / (float)u->subframes;
    }
    follow_cell(u);
    for (int i = 0; i < d->config->users; i++) {
        ltea_watched_ue *ue = &u->ues[i];
        if (!ue->told)
            continue;
        follow_config(u, ue);
        take_downlink(u, ue, &d->results[i]);
        read_ue(u, ue);
    }
    read_prach(u, true);
}

void ltea_uplink_monitor_flush(ltea_uplink_monitor *u)
{
    read_prach(u, false);
}
