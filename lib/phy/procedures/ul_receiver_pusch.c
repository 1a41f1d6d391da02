#include "procedures/ul_receiver_state.h"

#include "uplink/pusch_procedures.h"

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = -3;

static uint8_t *payload_at(const ltea_ul_receiver *r, int place, int q)
{
    return r->payloads + (place * LTEA_MAX_CODEWORDS + q) * r->ul.max_block_bytes;
}

static void measure(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                    float sinr_db[LTEA_MAX_CODEWORDS])
{
    for (int q = 0; q < plan->grant.codewords; q++) {
        const int layers = plan->formats[q].layers;
        float sum = 0;
        for (int i = 0; i < layers * plan->symbols; i++)
            sum += ltea_ul_sinr_db(
                detection->sinr[ltea_layer_of(&plan->mapping, q, i % layers)][i / layers]);
        sinr_db[q] = sum / (float)(layers * plan->symbols);
    }
}

/* A transmission whose UCI was not what we took it for leaves LLRs in the wrong places, which no
 * repeat outweighs. So a block that fails in combination gets a try without them. */
static bool decode_alone(ltea_ul_receiver *r, const ltea_pusch_plan *plan,
                         const ltea_pusch_detection *detection, uint8_t *const *payloads,
                         ltea_sch_result *results, ltea_error *error)
{
    uint8_t *const spare[] = {payload_at(r, LTEA_MAX_UL_RNTIS, 0),
                              payload_at(r, LTEA_MAX_UL_RNTIS, 1)};
    ltea_sch_result alone[LTEA_MAX_CODEWORDS];
    ltea_uci uci;
    if (!ltea_pusch_decode(r->decoder, plan, detection, NULL, spare, alone, &uci, error))
        return false;
    for (int q = 0; q < min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS); q++) {
        if (alone[q].crc_ok && !results[q].crc_ok) {
            memcpy(payloads[q], spare[q], plan->formats[q].tbs / 8);
            results[q] = alone[q];
        }
    }
    return true;
}

static bool decode(ltea_ul_receiver *r, const ltea_ul_reading *reading, const ltea_pusch_plan *plan,
                   const ltea_pusch_detection *detection, ltea_uci *uci, ltea_error *error)
{
    const int place = (int)(reading->ue - r->ues);
    const int turn = (int)(r->tti % r->ul.round_trip);
    const int first = plan->grant.first_block;
    const int codewords = plan->grant.data ? min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS) : 0;
    ltea_ul_rx_process *p = &reading->ue->processes[turn];
    ltea_soft_buffer *buffers[LTEA_MAX_CODEWORDS] = {0};
    uint8_t *const payloads[] = {payload_at(r, place, 0), payload_at(r, place, 1)};
    ltea_sch_result results[LTEA_MAX_CODEWORDS];
    for (int q = 0; q < codewords; q++) {
        buffers[q] = r->soft[place][turn][first + q];
        if (p->heard[first + q]++ == 0)
            ltea_soft_buffer_clear(buffers[q]);
    }
    if (!ltea_pusch_decode(r->decoder, plan, detection, buffers, payloads, results, uci, error))
        return false;
    bool again = false;
    for (int q = 0; q < codewords; q++)
        again = again || (!results[q].crc_ok && p->heard[first + q] > 1);
    if (again && !decode_alone(r, plan, detection, payloads, results, error))
        return false;

    reading->out->codewords = codewords;
    for (int q = 0; q < codewords; q++) {
        reading->out->blocks[q] =
            (ltea_ul_block){results[q].crc_ok ? payloads[q] : NULL, plan->formats[q].tbs / 8,
                            p->heard[first + q], p->harq.blocks[first + q].first_tti};
        p->open &= ~((unsigned)results[q].crc_ok << (first + q));
        if (p->heard[first + q] == 1 && !p->harq.msg3)
            ltea_ul_link_outcome(&reading->ue->link, results[q].crc_ok);
    }
    return true;
}

/* The length of an aperiodic report depends on its rank, so the RI is read first. Returns the rank,
 * or 0 for one that the UE cannot have sent, which leaves the route as it is. */
static int follow_rank(ltea_ul_receiver *r, const ltea_ul_reading *reading,
                       const ltea_pusch_detection *detection, ltea_ul_route *route)
{
    ltea_uci uci = {0};
    ltea_ul_due due = reading->due;
    ltea_ul_route ranked;
    ltea_pusch_read_ack_and_ri(r->decoder, &route->plan, detection, &uci);
    due.rank = 1 + take_field(&(const uint8_t *){uci.ri}, route->plan.grant.ri_bits);
    if (ltea_csi_report_bits(&reading->ue->control.aperiodic, due.rank) == 0)
        return 0;
    ltea_ul_route_of(&r->ul, &reading->ue->control, route->plan.tti, &due, &ranked);
    if (!ranked.has_pusch)
        return 0;
    *route = ranked;
    return due.rank;
}

static void take_uci(const ltea_ul_receiver *r, const ltea_ul_reading *reading,
                     const ltea_ul_route *route, int rank, const ltea_uci *uci)
{
    const ltea_uplink_grant *g = &route->plan.grant;
    ltea_ul_reception *out = reading->out;
    if (g->ack_bits > 0 && uci->ack_present)
        out->ack = take_field(&(const uint8_t *){uci->ack}, g->ack_bits);
    if (route->periodic)
        ltea_ul_take_csi(r, reading,
                         take_field(&(const uint8_t *){g->ri_bits ? uci->ri : uci->cqi},
                                    g->ri_bits + g->cqi_bits));
    if (route->aperiodic)
        out->has_report =
            rank > 0 && uci->cqi_ok &&
            ltea_csi_unpack(&reading->ue->control.aperiodic, rank, uci->cqi, &out->report, NULL);
}

bool ltea_ul_read_pusch(ltea_ul_receiver *r, ltea_ul_reading *reading, ltea_error *error)
{
    ltea_ul_ue *ue = reading->ue;
    ltea_ul_reception *out = reading->out;
    ltea_ul_rx_process *p = &ue->processes[r->tti % r->ul.round_trip];
    const ltea_ul_transmission *t = reading->due.pusch;
    ltea_ul_route route;
    ltea_ul_route_of(&r->ul, &ue->control, ltea_wrap_tti(r->tti), &reading->due, &route);
    if (!route.has_pusch)
        return true;
    ltea_ul_process_sent(&p->harq, route.plan.symbols);
    const float removed_hz = ltea_ul_offset_of(ue, LTEA_UL_FINE_STEP_HZ);
    const ltea_cf *grids = ltea_ul_grids(r, removed_hz);
    if (!ltea_pusch_present(&route.plan, r->ul.end.antennas, grids)) {
        ltea_ul_link_pusch(&ue->link, r->tti, &t->grant, t->msg3, p->tpc_db, NULL);
        return true;
    }

    ltea_pusch_detection detection = {.symbols = r->symbols};
    ltea_uci uci;
    if (!ltea_pusch_detect(r->detector, &route.plan, 1, grids, &detection, error))
        return false;
    const int rank = route.aperiodic ? follow_rank(r, reading, &detection, &route) : 0;
    if (!decode(r, reading, &route.plan, &detection, &uci, error))
        return false;
    take_uci(r, reading, &route, rank, &uci);
    if (t->grant.data) {
        p->heard_tti = r->tti;
        p->heard_cs_field = t->grant.cs_field;
    }
    reading->sounds = route.srs;

    float sinr_db[LTEA_MAX_CODEWORDS] = {0};
    measure(&route.plan, &detection, sinr_db);
    ltea_ul_link_pusch(&ue->link, r->tti, &t->grant, t->msg3, p->tpc_db, sinr_db);
    out->heard = out->has_pusch = true;
    out->msg3 = t->msg3;
    out->grant = route.plan.grant;
    out->sinr_db = (sinr_db[0] + sinr_db[t->grant.codewords - 1]) / 2;
    out->has_delay = out->sinr_db > MEASURE_ABOVE_DB && isfinite(detection.delay);
    out->delay = out->has_delay ? detection.delay : 0;
    if (out->has_delay)
        ltea_ul_track_frequency(ue, removed_hz + detection.frequency);
    return true;
}
