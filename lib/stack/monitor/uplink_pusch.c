/* A named UE's PUSCH: its blocks, under HARQ, and its UCI. */
#include "stack/monitor/uplink_reading.h"

#include "uplink/pusch_procedures.h"

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = -3;

/* After so many new blocks have failed in a row, the UE is searched for anew. */
enum { MOST_FAILURES = 3 };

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
    reading r = {0};
    ltea_uci uci = {0};
    ltea_csi_report report;
    ltea_harq_result blocks[LTEA_MAX_CODEWORDS] = {0};
    ltea_monitor_uplink out = {.msg3 = a.sent.msg3};
    out.heard = ltea_choose_reading(&a, &r) && decode(&a, &r, p, &uci, blocks);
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
