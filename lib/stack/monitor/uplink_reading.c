#include "stack/monitor/uplink_reading.h"

#include "uplink/pusch_procedures.h"

enum { LAST_16QAM_MCS = 20 };
/* The decodings that guessing earns with each PUSCH, and the most that it can save up. */
enum { TRIALS_EARNED = 8, MOST_TRIALS = 256 };

/* Adds the other named UEs whose PUSCH shares PRBs with the first of `plans`. Returns how many
 * there then are. A UE that is not named is rejected as interference. */
static int add_partners(const arrival *a, ltea_pusch_plan plans[LTEA_UL_MOST_SHARERS])
{
    const ltea_uplink_monitor *u = a->u;
    const int64_t tti = a->sent.tti;
    int count = 1;
    for (const ltea_watched_ue *ue = u->ues; ue < u->ues + u->d->config->users; ue++) {
        const ltea_ul_due due = {
            .pusch = ltea_ul_process_due(&ue->processes[tti % u->rx->ul.round_trip].harq, tti),
            .rank = 1};
        ltea_ul_route route;
        if (ue == a->ue || !due.pusch || count == LTEA_UL_MOST_SHARERS)
            continue;
        ltea_ul_route_of(&u->rx->ul, &ue->controls[0], plans->tti, &due, &route);
        if (route.has_pusch && ltea_pusch_plans_overlap(plans, &route.plan))
            plans[count++] = route.plan;
    }
    return count;
}

/* Returns whether the PUSCH of `plan` is there. */
static bool detect_plan(arrival *a, const ltea_pusch_plan *plan)
{
    ltea_uplink_receivers *rx = a->u->rx;
    ltea_pusch_plan plans[LTEA_UL_MOST_SHARERS] = {*plan};
    ltea_pusch_detection detections[LTEA_UL_MOST_SHARERS] = {0};
    const int count = add_partners(a, plans);
    for (int i = 0; i < count; i++)
        detections[i].symbols =
            rx->symbols + i * LTEA_MAX_UPLINK_LAYERS * ltea_grid_size(plan->cell);
    if (count > 1 && ltea_pusch_detect(rx->detector, plans, count, a->grids, detections, NULL)) {
        a->detection = detections[0];
        return ltea_pusch_present_among(plans, detections, count, 0);
    }
    return ltea_pusch_presence(plan, rx->ul.end.antennas, a->grids) > 0 &&
           ltea_pusch_detect(rx->detector, plan, 1, a->grids, &a->detection, NULL);
}

/* Detects the PUSCH as `control` would have it, if it is there. The length of an aperiodic report
 * depends on its rank, so the RI is read first. */
static bool detect(arrival *a, ltea_ul_control *control, reading *r)
{
    ltea_uplink_receivers *rx = a->u->rx;
    const int tti = ltea_wrap_tti(a->sent.tti);
    *r = (reading){.control = control};
    ltea_ul_route_of(&rx->ul, control, tti, &a->due, &r->route);
    const ltea_pusch_plan *plan = &r->route.plan;
    if (!r->route.has_pusch || !detect_plan(a, plan))
        return false;
    if (!r->route.aperiodic)
        return true;
    ltea_uci uci = {0};
    ltea_ul_due due = a->due;
    ltea_ul_route ranked;
    ltea_pusch_read_ack_and_ri(rx->decoder, plan, &a->detection, &uci);
    due.rank = 1 + take_field(&(const uint8_t *){uci.ri}, plan->grant.ri_bits);
    if (ltea_csi_report_bits(&control->aperiodic, due.rank) == 0)
        return true;
    ltea_ul_route_of(&rx->ul, control, tti, &due, &ranked);
    if (ranked.has_pusch) {
        r->route = ranked;
        r->rank = due.rank;
    }
    return true;
}

static bool decodes(arrival *a, const ltea_pusch_plan *plan)
{
    return ltea_uplink_decode_alone(a->u->rx, plan, &a->detection, NULL);
}

typedef struct {
    int cqi_bits, ri_bits;
} csi_size;

/* The reports of Release 8 on one, two and four ports: the wideband ones of TS 36.212 5.2.3.3.1,
 * or those of modes 3-0 and 3-1 (5.2.2.6.2). The first is none. Returns their number. */
static int usual_sizes(const arrival *a, csi_size *sizes)
{
    const ltea_cell *cell = &a->u->rx->ul.whole;
    const int cqi = 4 + 2 * ceil_div(cell->n_prb, ltea_subband_size(cell));
    const csi_size periodic[] = {{0, 0}, {4, 0}, {0, 1}, {8, 0}, {6, 0}, {11, 0}, {0, 2}};
    const csi_size requested[] = {{cqi, 0},     {cqi, 1}, {cqi + 2, 1},    {2 * cqi + 1, 1},
                                  {cqi + 4, 2}, {cqi, 2}, {2 * cqi + 4, 2}};
    _Static_assert(sizeof periodic == sizeof requested, "both fill the same array");
    memcpy(sizes, a->sent.csi_request ? requested : periodic, sizeof periodic);
    return cell->crs_ports == 1 ? 2 - a->sent.csi_request : LENGTH(periodic);
}

/* Tries the usual sizes of CSI, and with an unknown configuration each offset too. */
static bool guess_uci(arrival *a, reading *r)
{
    enum {
        SIZES = 7,
        OFFSETS = 16,
        LAST_ACK_OFFSET = 14,
        LAST_RI_OFFSET = 12,
        FIRST_CQI_OFFSET = 2
    };
    ltea_watched_ue *ue = a->ue;
    const ltea_pusch_plan given = r->route.plan;
    csi_size sizes[SIZES];
    const int count = usual_sizes(a, sizes);
    int tried[(1 + OFFSETS) * SIZES + 1][3] = {
        {given.ack_symbols, given.ri_symbols, given.cqi_symbols}};
    const int rounds = ue->knowledge == LTEA_CONFIG_UNKNOWN ? 1 + OFFSETS : 1;
    for (int i = 0, known = 1; i < rounds * count && ue->trials > 0; i++) {
        const int offset = i / count - 1;
        ltea_uplink_grant g = given.grant;
        ltea_pusch_plan plan;
        g.cqi_bits = sizes[i % count].cqi_bits;
        g.ri_bits = sizes[i % count].ri_bits;
        if (offset >= 0 && g.cqi_bits + g.ri_bits == 0)
            g.ack_offset = min_int(offset, LAST_ACK_OFFSET);
        if (offset >= 0 && g.ri_bits > 0)
            g.ri_offset = min_int(offset, LAST_RI_OFFSET);
        if (offset >= 0 && g.cqi_bits > 0)
            g.cqi_offset = max_int(offset, FIRST_CQI_OFFSET);
        if (!ltea_pusch_plan_make(given.cell, &g, given.tti, &plan, NULL))
            continue;
        memcpy(tried[known], (int[]){plan.ack_symbols, plan.ri_symbols, plan.cqi_symbols},
               sizeof *tried);
        int same = 0;
        while (memcmp(tried[same], tried[known], sizeof *tried) != 0)
            same++;
        if (same < known)
            continue;
        known++;
        ue->trials--;
        if (decodes(a, &plan)) {
            r->route.plan = plan;
            r->guessed = true;
            r->control->config.beta[g.codewords - 1] =
                (ltea_beta_offsets){g.ack_offset, g.ri_offset, g.cqi_offset};
            return true;
        }
    }
    return false;
}

static bool qam64_is_open(const arrival *a)
{
    const ltea_uplink_grant *g = &a->sent.grant;
    return a->u->rx->ul.common.qam64 && !a->ue->qam64_shown &&
           max_int(g->mcs[0], g->mcs[g->codewords - 1]) > LAST_16QAM_MCS;
}

bool ltea_choose_reading(arrival *a, reading *r)
{
    ltea_watched_ue *ue = a->ue;
    ltea_ul_control *controls[2];
    const int count = ltea_watched_controls(a->u, ue, controls);
    const bool open_qam = qam64_is_open(a);
    const bool open_uci = ue->knowledge != LTEA_CONFIG_KNOWN || ue->rank_in_doubt;
    const bool certain =
        a->sent.msg3 || !a->sent.grant.data || (count == 1 && !open_qam && !open_uci);
    int likeliest = -1;
    ue->trials = min_int(ue->trials + TRIALS_EARNED, MOST_TRIALS);
    for (int i = 0; i < count * (1 + open_qam); i++) {
        const bool qam64 = ue->qam64 != (i >= count);
        a->sent.grant.qam64 = qam64;
        if (!detect(a, controls[i % count], r))
            continue;
        if (certain)
            return true;
        likeliest = likeliest < 0 ? i : likeliest;
        if (decodes(a, &r->route.plan) || (open_uci && i == likeliest && guess_uci(a, r))) {
            ue->qam64_shown = ue->qam64_shown || open_qam;
            ue->qam64 = qam64;
            return true;
        }
    }
    a->sent.grant.qam64 = ue->qam64;
    return likeliest >= 0 && detect(a, controls[likeliest % count], r);
}
