#include "procedures/ul_receiver_state.h"

#include "uplink/pusch_procedures.h"

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = -3;

/* Blocks that fall so far short of the SINR that they were sized for would not get through beside
 * those partners in the turns that they have. */
static const float DROWNED_DB = 9;

/* One UE's PUSCH, as it is being read. */
typedef struct {
    ltea_ul_reading *reading;
    ltea_ul_rx_process *process;
    const ltea_ul_end *ul; /* the cell that the UE is taken to have */
    ltea_ul_route route;
    float sinr_db[LTEA_MAX_CODEWORDS];
} arrival;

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
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++) {
        if (q < plan->grant.codewords && alone[q].crc_ok && !results[q].crc_ok) {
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
            ltea_ul_link_outcome(&reading->ue->link, p->shared, results[q].crc_ok);
    }
    return true;
}

/* The length of an aperiodic report depends on its rank, so the RI is read first. Returns the rank,
 * or 0 for one that the UE cannot have sent, which leaves the route as it is. */
static int follow_rank(ltea_ul_receiver *r, arrival *a, const ltea_pusch_detection *detection)
{
    const ltea_ul_control *control = &a->reading->ue->control;
    ltea_uci uci = {0};
    ltea_ul_due due = a->reading->due;
    ltea_ul_route ranked;
    ltea_pusch_read_ack_and_ri(r->decoder, &a->route.plan, detection, &uci);
    due.rank = 1 + take_field(&(const uint8_t *){uci.ri}, a->route.plan.grant.ri_bits);
    if (ltea_csi_report_bits(&control->aperiodic, due.rank) == 0)
        return 0;
    ltea_ul_route_of(a->ul, control, a->route.plan.tti, &due, &ranked);
    if (!ranked.has_pusch)
        return 0;
    a->route = ranked;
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

/* Decodes a PUSCH that was detected without `removed_hz`. */
static bool take(ltea_ul_receiver *r, arrival *a, const ltea_pusch_detection *detection,
                 float removed_hz, ltea_error *error)
{
    ltea_ul_reading *reading = a->reading;
    ltea_ul_reception *out = reading->out;
    const ltea_ul_transmission *t = reading->due.pusch;
    ltea_uci uci;
    const int rank = a->route.aperiodic ? follow_rank(r, a, detection) : 0;
    if (!decode(r, reading, &a->route.plan, detection, &uci, error))
        return false;
    take_uci(r, reading, &a->route, rank, &uci);
    if (t->grant.data) {
        a->process->heard_tti = r->tti;
        a->process->drowned = false;
        a->process->heard_cs_field = t->grant.cs_field;
    }
    if (out->blocks[0].bytes && a->ul == &r->ul && r->change_tti < 0)
        reading->ue->settled = true;
    reading->sounds = a->route.srs;

    measure(&a->route.plan, detection, a->sinr_db);
    out->heard = out->has_pusch = true;
    out->msg3 = t->msg3;
    out->grant = a->route.plan.grant;
    out->sinr_db = (a->sinr_db[0] + a->sinr_db[t->grant.codewords - 1]) / 2;
    out->has_delay = out->sinr_db > MEASURE_ABOVE_DB && isfinite(detection->delay);
    out->delay = out->has_delay ? detection->delay : 0;
    if (out->has_delay)
        ltea_ul_track_frequency(reading->ue, removed_hz + detection->frequency);
    return true;
}

/* Around a change of the schemes, a UE may have the former cell or the present one, and one that
 * has not yet answered may have any comb. Takes the DM-RS that is clearest, and returns its
 * presence. */
static float seek_dmrs(const ltea_ul_receiver *r, arrival *a, const ltea_cf *grids)
{
    const ltea_ul_ue *ue = a->reading->ue;
    const int own_comb = ue->control.config.comb;
    const bool late = ue->control.config.fall_back && ue->changes < r->changes;
    const int cells = r->changes > 0 && (late || !ue->settled) ? 2 : 1;
    const int combs = late && a->route.plan.grant.n_prb % 2 == 0 ? 3 : 1;
    float best = ltea_pusch_presence(&a->route.plan, r->ul.end.antennas, grids);
    for (int i = 1; i < cells * combs; i++) {
        const ltea_ul_end *ul = i % cells ? &r->former : &r->ul;
        ltea_ul_control control = ue->control;
        ltea_ul_route route;
        control.config.comb = (own_comb + i / cells) % 3;
        ltea_ul_route_of(ul, &control, a->route.plan.tti, &a->reading->due, &route);
        const float presence =
            route.has_pusch ? ltea_pusch_presence(&route.plan, r->ul.end.antennas, grids) : best;
        if (presence > best) {
            best = presence;
            a->route = route;
            a->ul = ul;
        }
    }
    return best;
}

static void learn_alone(const ltea_ul_receiver *r, const arrival *a)
{
    const ltea_ul_transmission *t = a->reading->due.pusch;
    ltea_ul_link_pusch(&a->reading->ue->link, r->tti, &t->grant, t->msg3, a->process->tpc_db,
                       a->reading->out->has_pusch ? a->sinr_db : NULL);
}

static bool read_alone(ltea_ul_receiver *r, arrival *a, ltea_error *error)
{
    const float removed_hz = ltea_ul_offset_of(a->reading->ue, LTEA_UL_FINE_STEP_HZ);
    const ltea_cf *grids = ltea_ul_grids(r, removed_hz);
    ltea_pusch_detection detection = {.symbols = r->symbols};
    if (seek_dmrs(r, a, grids) > 0 &&
        (!ltea_pusch_detect(r->detector, &a->route.plan, 1, grids, &detection, error) ||
         !take(r, a, &detection, removed_hz, error)))
        return false;
    learn_alone(r, a);
    return true;
}

/* Compares what the `count` UEs that were `heard` together got with what their SRS had promised. */
static void learn_together(const ltea_ul_receiver *r, arrival *const *heard, int count)
{
    ltea_ul_sharer sharers[LTEA_UL_MOST_SHARERS];
    for (int i = 0; i < count; i++) {
        heard[i]->reading->out->partners = count - 1;
        sharers[i] = ltea_ul_sharer_of(heard[i]->reading->ue, &heard[i]->route.plan.grant,
                                       heard[i]->process->tpc_db);
    }
    if (count > 0)
        ltea_ul_predict(sharers, count, r->ul.end.antennas);
    for (int i = 0; i < count; i++) {
        const ltea_uplink_grant *g = &heard[i]->route.plan.grant;
        float error_db = 0;
        for (int q = 0; q < g->codewords; q++)
            error_db += heard[i]->sinr_db[q] - ltea_ul_codeword_db(&sharers[i], g->codewords, q);
        ltea_ul_link_shared_pusch(&heard[i]->reading->ue->link, r->tti, g->n_prb,
                                  heard[i]->process->tpc_db, error_db / (float)g->codewords);
    }
}

/* The detector takes off what each UE's frequency has beyond their mean. */
static bool read_together(ltea_ul_receiver *r, arrival *group, int count, ltea_error *error)
{
    ltea_pusch_plan plans[LTEA_UL_MOST_SHARERS];
    ltea_pusch_detection detections[LTEA_UL_MOST_SHARERS];
    float mean_hz = 0;
    for (int i = 0, layers = 0; i < count; layers += plans[i++].grant.layers) {
        plans[i] = group[i].route.plan;
        detections[i].symbols = r->symbols + layers * ltea_grid_size(&r->ul.whole);
        mean_hz += group[i].reading->ue->frequency / (float)count;
    }
    const float removed_hz = LTEA_UL_FINE_STEP_HZ * roundf(mean_hz / LTEA_UL_FINE_STEP_HZ);
    /* A configuration that has changed since the grants may have made their DM-RS collide. */
    if (count == 1 || !ltea_pusch_detect(r->detector, plans, count, ltea_ul_grids(r, removed_hz),
                                         detections, NULL)) {
        bool whole = true;
        for (int i = 0; whole && i < count; i++)
            whole = read_alone(r, &group[i], error);
        return whole;
    }
    arrival *heard[LTEA_UL_MOST_SHARERS];
    int heard_count = 0;
    for (int i = 0; i < count; i++) {
        ltea_ul_rx_process *p = group[i].process;
        const bool present = ltea_pusch_present_among(plans, detections, count, i);
        if (present && !take(r, &group[i], &detections[i], removed_hz, error))
            return false;
        p->drowned = present && p->open && group[i].sinr_db[0] < p->shared_db - DROWNED_DB;
        p->shared = p->shared && present;
        if (present)
            heard[heard_count++] = &group[i];
    }
    learn_together(r, heard, heard_count);
    return true;
}

static bool begin(ltea_ul_receiver *r, ltea_ul_reading *reading, arrival *a)
{
    *a = (arrival){reading, &reading->ue->processes[r->tti % r->ul.round_trip], .ul = &r->ul};
    ltea_ul_route_of(a->ul, &reading->ue->control, ltea_wrap_tti(r->tti), &reading->due, &a->route);
    if (a->route.has_pusch)
        ltea_ul_process_sent(&a->process->harq, a->route.plan.symbols);
    return a->route.has_pusch;
}

bool ltea_ul_read_pusch(ltea_ul_receiver *r, ltea_ul_reading *readings, int count,
                        ltea_error *error)
{
    unsigned done = 0;
    for (int first = 0; first < count; first++) {
        const ltea_ul_transmission *own = readings[first].due.pusch;
        arrival group[LTEA_UL_MOST_SHARERS];
        int size = 0;
        for (int i = first; own && i < count && size < LENGTH(group); i++) {
            const ltea_ul_transmission *t = readings[i].due.pusch;
            if (done >> i & 1 || !t || t->grant.prb_start != own->grant.prb_start)
                continue;
            done |= 1U << i;
            size += begin(r, &readings[i], &group[size]);
        }
        if (size > 0 && !read_together(r, group, size, error))
            return false;
    }
    return true;
}
