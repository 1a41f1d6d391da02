/* A named UE's PUSCH. Its data lie where its CQI and its RI leave room, and their sizes follow from
 * a configuration that an onlooker may not have. Where they are in doubt, the CRC decides, before
 * any LLR reaches a soft buffer. */
#include "stack/monitor/uplink_state.h"

#include "uplink/pusch_procedures.h"

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = -3;

enum { LAST_16QAM_MCS = 20 };
/* After so many new blocks have failed in a row, the UE is searched for anew. */
enum { MOST_FAILURES = 3 };
/* The decodings that guessing earns with each PUSCH, and the most that it can save up. */
enum { TRIALS_EARNED = 8, MOST_TRIALS = 256 };

typedef struct {
    ltea_ul_control *control;
    ltea_ul_route route;
    bool guessed; /* its CSI has a size that no configuration gives */
    int rank;     /* of an aperiodic report, or 0 */
} reading;

typedef struct {
    ltea_uplink_monitor *u;
    ltea_watched_ue *ue;
    ltea_ul_transmission sent;
    ltea_ul_due due;
    const ltea_cf *grids;
    ltea_pusch_detection detection;
} arrival;

/* Adds the other named UEs whose PUSCH shares PRBs with the first of `plans`. Returns how many
 * there then are. A UE that is not named is rejected as interference. */
static int add_partners(const arrival *a, ltea_pusch_plan plans[LTEA_UL_MOST_SHARERS])
{
    const ltea_uplink_monitor *u = a->u;
    const int64_t tti = a->sent.tti;
    int count = 1;
    for (const ltea_watched_ue *ue = u->ues; ue < u->ues + u->d->config->users; ue++) {
        const ltea_ul_due due = {
            .pusch = ltea_ul_process_due(&ue->processes[tti % u->rx->ul.round_trip].harq, tti), .rank = 1};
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
        detections[i].symbols = rx->symbols + i * LTEA_MAX_UPLINK_LAYERS * ltea_grid_size(plan->cell);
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

/* Takes the reading that decodes, or else the likeliest. Returns whether there is a PUSCH. */
static bool choose(arrival *a, reading *r)
{
    ltea_watched_ue *ue = a->ue;
    ltea_ul_control *controls[2];
    const int count = ltea_watched_controls(a->u, ue, controls);
    const bool open_qam = qam64_is_open(a);
    const bool open_uci = ue->knowledge != LTEA_CONFIG_KNOWN || ue->rank_in_doubt;
    const bool certain =
        a->sent.msg3 || !a->sent.grant.data || (count == 1 && !open_qam && !open_uci);
    int likeliest = -1;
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

/* Returns false for a plan that cannot be decoded at all. */
static bool decode(arrival *a, const reading *r, const ltea_watched_process *p, ltea_uci *uci,
                   ltea_harq_result *blocks)
{
    ltea_uplink_receivers *rx = a->u->rx;
    const int turn = (int)(a->sent.tti % rx->ul.round_trip);
    ltea_pusch_plan plan = r->route.plan;
    const ltea_uplink_grant *g = &plan.grant;
    plan.grant.harq_process = turn % LTEA_HARQ_PROCESSES;
    for (int q = 0; q < g->codewords; q++)
        plan.grant.ndi[q] = p->ndi[g->first_block + q];
    if (!ltea_harq_rx_pusch(a->u->harqs[a->ue - a->u->ues][turn / LTEA_HARQ_PROCESSES], a->sent.tti,
                            rx->decoder, &plan, &a->detection, uci, blocks, NULL))
        return false;
    /* An earlier transmission whose UCI was not what we took it for has spoilt the sum. */
    ltea_sch_result alone[LTEA_MAX_CODEWORDS] = {0};
    bool again = false;
    for (int q = 0; g->data && q < g->codewords; q++)
        again = again || (!blocks[q].crc_ok && blocks[q].transmission > 1);
    if (again)
        ltea_uplink_decode_alone(rx, &plan, &a->detection, alone);
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
        if (alone[q].crc_ok && !blocks[q].crc_ok) {
            blocks[q].payload = rx->payloads + q * rx->ul.max_block_bytes;
            blocks[q].crc_ok = blocks[q].delivered = true;
        }
    }
    return true;
}

/* An ACK fills its places in a fixed order, so the fewest that any offset gives are safe to read.
 */
static void read_ack(arrival *a, const reading *r, ltea_uci *uci)
{
    ltea_uplink_grant g = r->route.plan.grant;
    ltea_pusch_plan plan;
    g.ack_offset = 0;
    if (ltea_pusch_plan_make(r->route.plan.cell, &g, r->route.plan.tti, &plan, NULL))
        ltea_pusch_read_ack_and_ri(a->u->rx->decoder, &plan, &a->detection, uci);
}

static void take_uci(arrival *a, const reading *r, ltea_uci *uci, ltea_csi_report *report,
                     ltea_monitor_uplink *out)
{
    const ltea_uplink_grant *g = &r->route.plan.grant;
    if (g->ack_bits > 0 && a->ue->knowledge == LTEA_CONFIG_UNKNOWN)
        read_ack(a, r, uci);
    if (g->ack_bits > 0 && uci->ack_present) {
        out->ack_bits = g->ack_bits;
        out->ack = take_field(&(const uint8_t *){uci->ack}, g->ack_bits);
    }
    if (r->route.periodic) {
        const int field = take_field(&(const uint8_t *){g->ri_bits ? uci->ri : uci->cqi},
                                     r->guessed ? 0 : g->ri_bits + g->cqi_bits);
        ltea_watched_csi(a->u, a->ue, r->control, r->guessed ? LTEA_DTX : field, report, out);
    }
    if (r->rank > 0 && !r->guessed && uci->cqi_ok && a->ue->knowledge == LTEA_CONFIG_KNOWN &&
        ltea_csi_unpack(&r->control->aperiodic, r->rank, uci->cqi, report, NULL)) {
        out->rank = g->ri_bits > 0 ? r->rank : 0;
        out->report = report;
    }
}

static float mean_sinr_db(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection)
{
    const int count = plan->grant.layers * plan->symbols;
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += 10 * log10f(fmaxf(detection->sinr[i / plan->symbols][i % plan->symbols], 1e-3F));
    return sum / (float)count;
}

static void await_phich(ltea_watched_process *p, const ltea_pusch_plan *plan, int64_t tti)
{
    const ltea_uplink_grant *g = &plan->grant;
    ltea_ul_process_sent(&p->harq, plan->symbols);
    p->sent_tti = tti;
    p->codewords = g->data ? g->codewords : 0;
    p->first_block = g->first_block;
    for (int q = 0; q < p->codewords; q++)
        p->phichs[q] = ltea_ul_phich(plan->cell, g, plan->first_prb[0], q);
}

static void report_blocks(arrival *a, const ltea_pusch_plan *plan, const ltea_harq_result *blocks,
                          ltea_monitor_uplink *out)
{
    ltea_cell_decoder *d = a->u->d;
    ltea_overheard_ue *told = ltea_scheme_reader_ue(d->rrc, a->ue->rnti);
    const ltea_uplink_grant *g = &plan->grant;
    const bool granted = a->ue->processes[a->sent.tti % a->u->rx->ul.round_trip].granted;
    for (int q = 0; q < g->codewords; q++) {
        ltea_monitor_event event = {.type = LTEA_MONITOR_PUSCH,
                                    .rnti = a->ue->rnti,
                                    .direction = LTEA_UPLINK,
                                    .block = ltea_monitor_block_of(&blocks[q], q),
                                    .pusch = g,
                                    .uplink = out};
        event.block.size = g->data ? plan->formats[q].tbs / 8 : 0;
        out->repeat = g->data && !(a->sent.new_blocks >> q & 1);
        out->adaptive = out->repeat && granted;
        ltea_emit(d, event);
        if (blocks[q].delivered)
            ltea_overheard_ue_take(told, LTEA_UPLINK, blocks[q].payload, blocks[q].bytes);
    }
}

/* A repeat that was only possible, and has not come, leaves the redundancy versions as they were.
 */
static void take_back(ltea_ul_process *harq)
{
    const ltea_uplink_grant *g = &harq->next.grant;
    for (int q = 0; q < g->codewords; q++) {
        int *rv = &harq->blocks[g->first_block + q].rv;
        *rv = ltea_ul_next_rv(ltea_ul_next_rv(ltea_ul_next_rv(*rv)));
    }
}

bool ltea_watch_pusch(ltea_uplink_monitor *u, ltea_watched_ue *ue, const ltea_ul_due *due)
{
    const int64_t tti = due->pusch->tti;
    ltea_watched_process *p = &ue->processes[tti % u->rx->ul.round_trip];
    arrival a = {u,
                 ue,
                 *due->pusch,
                 *due,
                 ltea_uplink_grids(u, tti, &ue->alignment),
                 .detection = {.symbols = u->rx->symbols}};
    a.due.pusch = &a.sent;
    ue->trials = min_int(ue->trials + TRIALS_EARNED, MOST_TRIALS);
    reading r = {0};
    ltea_uci uci = {0};
    ltea_csi_report report;
    ltea_harq_result blocks[LTEA_MAX_CODEWORDS] = {0};
    ltea_monitor_uplink out = {.msg3 = a.sent.msg3};
    out.heard = choose(&a, &r) && decode(&a, &r, p, &uci, blocks);
    if (!r.route.has_pusch || (!out.heard && p->in_doubt)) {
        if (!p->granted)
            take_back(&p->harq);
        return false;
    }
    const ltea_pusch_plan *plan = &r.route.plan;
    const bool good = blocks[0].crc_ok || blocks[1].crc_ok;
    ue->failures = good ? 0 : ue->failures + (a.sent.new_blocks != 0);
    ue->alignment.found = good || (ue->alignment.found && ue->failures < MOST_FAILURES);
    if (out.heard) {
        out.sinr_db = mean_sinr_db(plan, &a.detection);
        out.delay = ue->alignment.delay;
        out.frequency = ue->alignment.frequency;
        if (out.sinr_db > MEASURE_ABOVE_DB)
            ltea_watched_track(u, ue, a.detection.delay, a.detection.frequency, &out);
        take_uci(&a, &r, &uci, &report, &out);
    }
    await_phich(p, plan, tti);
    report_blocks(&a, plan, blocks, &out);
    return out.heard;
}
