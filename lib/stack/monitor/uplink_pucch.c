/* A named UE's PUCCH. It may have missed its downlink DCI, may have an SR to send, and may still
 * have its former configuration. Each place that follows is listened to, and the strongest counts.
 */
#include "stack/monitor/uplink_state.h"

#include "uplink/pucch_channel.h"
#include "uplink/pucch_offsets.h"

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = 3;
/* Above this, noise does not pass for a fault of the UE. */
static const float CLEAR_DB = 10;
/* Further off than this, it is another UE's signal on a shift nearby, or the UE is not aligned. */
static const float MOST_DELAY = 2e-6F, MOST_HZ = 600;

/* A shorter report is this one's start, and zeros (TS 36.212 5.2.3.3). */
enum { LONGEST_LTE_REPORT = 11 };
enum { MOST_PLACES = 8 };

typedef struct {
    int count;
    ltea_pucch_ue channels[MOST_PLACES];
    struct {
        ltea_ul_control *control;
        bool sr, periodic;
    } places[MOST_PLACES];
} listing;

/* The first that is listed for a resource stays, so those with the most bits come first. */
static void list_places(const ltea_uplink_monitor *u, const ltea_watched_ue *ue,
                        ltea_ul_control *control, const ltea_ul_due *due, listing *l)
{
    const ltea_ul_end *ul = &u->rx->ul;
    const int tti = ltea_wrap_tti(u->d->now.tti);
    for (int missed = 0; missed <= (due->ack_bits > 0); missed++) {
        for (int sr = 0; sr <= ltea_ul_sr_due(&control->config, tti); sr++) {
            const ltea_ul_due supposed = {missed ? 0 : due->ack_bits, due->first_cce, .sr = sr};
            ltea_ul_route route;
            ltea_ul_route_of(ul, control, tti, &supposed, &route);
            if (route.periodic && ue->knowledge != LTEA_CONFIG_KNOWN)
                route.pucch.cqi_bits = max_int(route.pucch.cqi_bits, LONGEST_LTE_REPORT);
            l->channels[l->count] = route.pucch;
            if (!route.has_pucch ||
                !ltea_pucch_check(&ul->end.cell, l->channels, l->count + 1, NULL))
                continue;
            l->places[l->count].control = control;
            l->places[l->count].sr = route.sr;
            l->places[l->count++].periodic = route.periodic;
        }
    }
}

typedef struct {
    int place; /* or -1 */
    const ltea_cell *cell;
    ltea_pucch_result result;
} finding;

/* Under the wrong base sequence a PUCCH keeps its bits, but is spread over all cyclic shifts. */
static finding find_strongest(ltea_uplink_monitor *u, const ltea_watched_ue *ue, const listing *l)
{
    ltea_uplink_receivers *rx = u->rx;
    const int64_t tti = u->d->now.tti;
    const ltea_cf *grids = ltea_uplink_grids(u, tti, &ue->alignment);
    finding best = {.place = -1};
    for (int way = 0; way < LENGTH(rx->pucch) && rx->pucch[way]; way++) {
        ltea_pucch_result results[MOST_PLACES];
        if (!ltea_pucch_receive(rx->pucch[way], l->channels, l->count, ltea_wrap_tti(tti), grids,
                                results, NULL))
            continue;
        for (int i = 0; i < l->count; i++) {
            const bool heard =
                (l->places[i].periodic ? results[i].cqi : results[i].ack) != LTEA_DTX;
            if (heard && (best.place < 0 || results[i].power > best.result.power))
                best = (finding){i, way ? &rx->unhopped : &rx->ul.end.cell, results[i]};
        }
    }
    return best;
}

/* Returns false for a signal that cannot be trusted to be this UE's. */
static bool measure(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_pucch_ue *channel,
                    const finding *found, ltea_monitor_uplink *out)
{
    const ltea_pucch_result *result = &found->result;
    const ltea_front_end *end = &u->rx->ul.end;
    out->sinr_db = 10 * log10f(fminf(fmaxf(result->power / result->noise_power, 1e-3F), 1e6F));
    out->delay = ue->alignment.delay;
    out->frequency = ue->alignment.frequency;
    if (!(out->sinr_db > MEASURE_ABOVE_DB) || channel->sortd)
        return true;
    float delay = 0, hz = 0;
    ltea_pucch_offsets(found->cell, channel, ltea_wrap_tti(u->d->now.tti), result, end->antennas,
                       end->grids, &delay, &hz);
    const bool near = fabsf(delay) < MOST_DELAY && fabsf(hz) < MOST_HZ;
    if (near)
        ltea_watched_track(u, ue, delay, hz, out);
    return near || ue->alignment.found;
}

void ltea_watch_pucch(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ul_due *due)
{
    const int64_t tti = u->d->now.tti;
    ltea_ul_control *controls[2];
    listing l = {0};
    for (int i = 0, count = ltea_watched_controls(u, ue, controls); i < count; i++)
        list_places(u, ue, controls[i], due, &l);
    if (l.count == 0)
        return;
    const finding found = find_strongest(u, ue, &l);
    const ltea_pucch_ue *channel = &l.channels[max_int(found.place, 0)];
    ltea_csi_report report;
    ltea_monitor_uplink out = {.heard = true};
    if (found.place < 0 || !measure(u, ue, channel, &found, &out)) {
        if (ltea_csi_field_bits(&controls[0]->periodic, ltea_wrap_tti(tti)) > 0)
            ltea_watched_csi(u, ue, controls[0], LTEA_DTX, &report, &out);
        return;
    }
    if (found.cell == &u->rx->unhopped && out.sinr_db > CLEAR_DB && !ue->warned_of_hopping) {
        ue->warned_of_hopping = true;
        ltea_note(u->d, ue->rnti, "its PUCCH has no group hopping, although SIB2 enables that");
    }
    out.sr = l.places[found.place].sr;
    out.ack_bits = ltea_pucch_ack_bits(channel->format);
    out.ack = out.ack_bits > 0 ? found.result.ack : 0;
    if (l.places[found.place].periodic)
        ltea_watched_csi(u, ue, l.places[found.place].control, found.result.cqi, &report, &out);
    ltea_emit(u->d, (ltea_monitor_event){.type = LTEA_MONITOR_PUCCH,
                                         .rnti = ue->rnti,
                                         .direction = LTEA_UPLINK,
                                         .pucch = channel,
                                         .uplink = &out});
}
