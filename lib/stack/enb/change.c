/* A change of the schemes while the cell runs. Each UE gets a reconfiguration with an activation
 * time, and answers it at once. The cell changes at that time whatever the answers. A UE whose
 * answer is late is served until then in ways that all schemes have in common, and so is one that
 * connects later, since it may have read the old system information. */
#include "stack/enb/state.h"

#include "base/parts.h"

enum { LEAD_MS = 100 }; /* for the message, its answer, and then the last blocks in doubt */

int64_t ltea_enb_change_schemes(ltea_enb *e, const ltea_enb_schemes *schemes, ltea_error *error)
{
    const ltea_enb_schemes *present = &e->schemes.given;
    scheme_set set = {e->newest.version + 1, .given = *schemes};
    if (e->newest.version != e->schemes.version)
        return ltea_fail(error, "an earlier change of the schemes waits for %d more subframes",
                         (int)(e->change_at - e->tti)) -
               1;
    /* The PUCCH resources below those of the CCEs, and the grants under way, depend on these. */
    if (schemes->slot_hopping != present->slot_hopping ||
        schemes->configured_ack != present->configured_ack || schemes->sortd != present->sortd)
        return ltea_fail(error, "slot_hopping, the kind of ACK resource and sortd cannot change in "
                                "a cell that runs") -
               1;
    if (!ltea_enb_settle_schemes(e, &set, error))
        return -1;
    e->newest = set;
    e->change_at = e->tti + stretched(e, LEAD_MS);
    return e->change_at;
}

/* The PRACH lies next to PUCCH, which another scheme can widen. */
static bool move_prach(ltea_enb *e, const scheme_set *set, ltea_error *error)
{
    if (set->common.prach.frequency_offset == e->common.prach.frequency_offset)
        return true;
    ltea_prach_detector *prach =
        ltea_prach_detector_create(&set->cell, &set->common.prach, e->config.rx_antennas, 0, error);
    return prach && REPLACE_PART(e, prach, prach);
}

void ltea_enb_step_change(ltea_enb *e)
{
    ltea_error error;
    if (e->newest.version == e->schemes.version || e->tti < e->change_at)
        return;
    const scheme_set *set = &e->newest;
    if (!ltea_dl_scheduler_set_cell(e->dl, &set->cell, &error) || !move_prach(e, set, &error) ||
        !ltea_ul_receiver_change(e->ul, ltea_frame_ack_tti(e->frame, e->tti), &set->cell,
                                 &set->common, &error)) {
        ltea_notice(&e->events, e->tti, 0, "the schemes did not change yet: %s", error.message);
        return;
    }
    e->schemes = e->newest;
    e->cell = set->cell;
    e->common = set->common;
    const ltea_dl_policy policy = ltea_enb_downlink_policy(&set->given);
    ltea_dl_scheduler_set_policy(e->dl, &policy);
    ltea_ul_receiver_set_options(e->ul, &set->uplink);
    ltea_enb_pack_system_information(e, NULL);
    ltea_notice(&e->events, e->tti, 0, "the schemes have changed");
}

bool ltea_enb_change_in_doubt(const ue_context *ue)
{
    const ltea_enb *e = ue->enb;
    const int block_life = ue->config.ul.max_transmissions * ltea_frame_round_trip(e->frame);
    return ue->change.step == CHANGE_SENT && e->tti + block_life >= ue->change.at;
}

static bool send_change(ue_context *ue, ltea_error *error)
{
    const ltea_enb *e = ue->enb;
    const ltea_ul_dedicated *ul = &ue->config.ul;
    ue->change = (scheme_change){
        CHANGE_SENT, e->newest.version, e->change_at,
        ltea_enb_ue_config(e, &e->newest, ue->rnti, ue->place, ul->ports, ul->category)};
    return ltea_enb_send_message(ue, ltea_enb_change_message(ue), error);
}

bool ltea_enb_step_ue_change(ue_context *ue, ltea_error *error)
{
    ltea_enb *e = ue->enb;
    scheme_change *change = &ue->change;
    if (change->step == CHANGE_NONE)
        return ue->version == e->newest.version || send_change(ue, error);
    if (ue->config.ul.fall_back != ltea_enb_change_in_doubt(ue)) {
        ue->config.ul.fall_back = !ue->config.ul.fall_back;
        if (!ltea_ul_receiver_set_ue(e->ul, &ue->config.ul, error))
            return false;
    }
    if (change->step == CHANGE_ANSWERED && e->schemes.version >= change->version) {
        change->step = CHANGE_UPLINK_DUE;
        ue->version = change->version;
        ue->config.dl = change->config.dl;
        if (!ltea_dl_scheduler_set_ue(e->dl, &ue->config.dl, error))
            return false;
    }
    if (change->step != CHANGE_UPLINK_DUE || e->now + 1 < ltea_frame_ack_tti(e->frame, change->at))
        return true;
    change->step = CHANGE_NONE;
    ue->config = change->config;
    return ltea_ul_receiver_set_ue(e->ul, &ue->config.ul, error);
}
