/* What a named UE will send: its configuration, its grants and its HARQ processes, by its own
 * rules. */
#include "stack/monitor/uplink_state.h"

#include "csi/csi_modes.h"
#include "procedures/ul_dci.h"

/* A PHICH is 1 or -1. Nearer to 0 than this, the UE may have read it either way. */
static const float CLEAR_PHICH = 0.5F;

/* In subframes: the time that a UE has for a reconfiguration (TS 36.331 11.2), with room for an SR
 * and for HARQ. */
enum { MOST_RECONFIGURATION = 200 };

void ltea_watched_restart(ltea_uplink_monitor *u, ltea_watched_ue *ue)
{
    const ltea_ul_dedicated defaults = ltea_ul_dedicated_default(ue->rnti);
    *ue = (ltea_watched_ue){.rnti = ue->rnti, .told = ue->told, .alignment = u->latest};
    ue->alignment.found = false;
    ltea_ul_control_set(&u->rx->ul, &ue->controls[0], &defaults);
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

void ltea_watched_response(ltea_uplink_monitor *u, ltea_watched_ue *ue,
                           const ltea_mac_rar *response)
{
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
        if (!ue->warned_of_grant)
            ltea_note(u->d, ue->rnti, "a grant is not followed: %s", cause.message);
        ue->warned_of_grant = true;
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
    if (!ue->warned_of_setup && ue->knowledge == LTEA_CONFIG_UNKNOWN &&
        (granted || result->codewords)) {
        ue->warned_of_setup = true;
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

void ltea_watched_step(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ue_dl_result *result)
{
    follow_config(u, ue);
    take_downlink(u, ue, result);
    read_ue(u, ue);
}
