/* A UE may have missed its downlink DCI, and may have an SR to send, so it has several places:
 * those of the ACK, of the SR and of the report. Each is listened to, and the strongest counts. */
#include "procedures/ul_receiver_state.h"

#include "procedures/ul_power.h"
#include "uplink/pucch_channel.h"
#include "uplink/pucch_offsets.h"

enum { MAX_PLACES_OF_UE = 4, MAX_LISTED = MAX_PLACES_OF_UE * LTEA_MAX_UL_RNTIS };

/* Below this SINR a delay or a frequency is mostly noise. */
static const float MEASURE_ABOVE_DB = 3;

/* One thing that a UE may have sent. */
typedef struct {
    int reading;
    bool sr, periodic, srs;
    float removed_hz;
    bool read;
    ltea_pucch_result heard;
} hypothesis;

typedef struct {
    int count;
    hypothesis hypotheses[MAX_LISTED];
    ltea_pucch_ue channels[MAX_LISTED];
} listing;

static bool ports_collide(const ltea_cell *cell, const ltea_pucch_ue *a, const ltea_pucch_ue *b)
{
    for (int i = 0; i < ltea_pucch_ports(a) * ltea_pucch_ports(b); i++) {
        const ltea_pucch_ue of_a = ltea_pucch_on_port(a, i / ltea_pucch_ports(b));
        const ltea_pucch_ue of_b = ltea_pucch_on_port(b, i % ltea_pucch_ports(b));
        if (ltea_pucch_collide(cell, &of_a, &of_b))
            return true;
    }
    return false;
}

/* The first that is listed for a resource stays, so those with the most bits have to come first. */
static void add(const ltea_ul_receiver *r, const ltea_ul_reading *readings, int reading,
                const ltea_ul_route *route, listing *l)
{
    /* A UE that is late for a change of the scheme may have a report that the cell no longer has.
     */
    bool known = !route->has_pucch || l->count == MAX_LISTED ||
                 !ltea_pucch_check(&r->ul.end.cell, &route->pucch, 1, NULL);
    for (int i = 0; i < l->count && !known; i++)
        known = ports_collide(&r->ul.end.cell, &l->channels[i], &route->pucch);
    if (known)
        return;
    l->channels[l->count] = route->pucch;
    l->hypotheses[l->count++] =
        (hypothesis){reading, route->sr, route->periodic, route->srs,
                     .removed_hz = ltea_ul_offset_of(readings[reading].ue, LTEA_UL_COARSE_STEP_HZ)};
}

static void list_ue(const ltea_ul_receiver *r, ltea_ul_reading *readings, int reading, listing *l)
{
    const int tti = ltea_wrap_tti(r->tti);
    const ltea_ul_control *control = &readings[reading].ue->control;
    const ltea_ul_due *due = &readings[reading].due;
    ltea_ul_route route;
    for (int missed = 0; missed <= (due->ack_bits > 0); missed++) {
        for (int sr = 0; sr <= ltea_ul_sr_due(&control->config, tti); sr++) {
            const ltea_ul_due supposed = {missed ? 0 : due->ack_bits, due->first_cce, .sr = sr};
            ltea_ul_route_of(&r->ul, control, tti, &supposed, &route);
            add(r, readings, reading, &route, l);
            if (!sr && !route.has_pucch)
                readings[reading].sounds = route.srs;
        }
    }
    /* A UE that has not yet taken up its own resources answers on the resource of the CCE. */
    const ltea_pucch_ue ack = {LTEA_PUCCH_1 + due->ack_bits,
                               r->ul.common.n1_pucch_an + due->first_cce,
                               .rnti = control->config.rnti};
    route = (ltea_ul_route){.has_pucch = due->ack_bits > 0, .pucch = ack};
    add(r, readings, reading, &route, l);
}

/* UEs with one frequency offset are read together. The others are listed too, to be cancelled. */
static bool listen(ltea_ul_receiver *r, listing *l, ltea_error *error)
{
    for (int first = 0; first < l->count; first++) {
        const float hz = l->hypotheses[first].removed_hz;
        ltea_pucch_result results[MAX_LISTED];
        if (l->hypotheses[first].read)
            continue;
        if (!ltea_pucch_receive(r->pucch, l->channels, l->count, ltea_wrap_tti(r->tti),
                                ltea_ul_grids(r, hz), results, error))
            return false;
        for (int i = first; i < l->count; i++) {
            if (l->hypotheses[i].removed_hz == hz) {
                l->hypotheses[i].heard = results[i];
                l->hypotheses[i].read = true;
            }
        }
    }
    return true;
}

static bool was_heard(const hypothesis *h)
{
    return (h->periodic ? h->heard.cqi : h->heard.ack) != LTEA_DTX;
}

static bool is_alone(const ltea_cell *cell, const listing *l, int index)
{
    if (l->channels[index].sortd) /* its second port is a neighbour too */
        return false;
    for (int i = 0; i < l->count; i++) {
        if (l->hypotheses[i].reading != l->hypotheses[index].reading &&
            was_heard(&l->hypotheses[i]) &&
            ltea_pucch_block_of(cell, &l->channels[i]) ==
                ltea_pucch_block_of(cell, &l->channels[index]))
            return false;
    }
    return true;
}

static void measure(ltea_ul_receiver *r, const ltea_ul_reading *reading, const listing *l,
                    int index)
{
    const ltea_cell *cell = &r->ul.end.cell;
    const hypothesis *h = &l->hypotheses[index];
    ltea_ul_ue *ue = reading->ue;
    ltea_ul_reception *out = reading->out;
    out->sinr_db = ltea_ul_sinr_db(h->heard.power / h->heard.noise_power);
    ltea_ul_link_pucch(&ue->link, r->tti, &h->heard,
                       (float)ue->pucch_tpc_db +
                           ltea_ul_pucch_offset(cell, &r->ul.common, &l->channels[index]));
    out->has_delay = out->sinr_db > MEASURE_ABOVE_DB && is_alone(cell, l, index);
    if (!out->has_delay)
        return;
    float hz = 0;
    ltea_pucch_offsets(cell, &l->channels[index], ltea_wrap_tti(r->tti), &h->heard,
                       r->ul.end.antennas, ltea_ul_grids(r, h->removed_hz), &out->delay, &hz);
    ltea_ul_track_frequency(ue, h->removed_hz + hz);
}

static void take(ltea_ul_receiver *r, ltea_ul_reading *reading, const listing *l, int index)
{
    const hypothesis *h = &l->hypotheses[index];
    ltea_ul_ue *ue = reading->ue;
    ltea_ul_reception *out = reading->out;
    out->heard = true;
    out->sr = h->sr;
    reading->sounds = h->srs;
    if (ltea_pucch_ack_bits(l->channels[index].format) > 0)
        out->ack = h->heard.ack;
    if (h->periodic)
        ltea_ul_take_csi(r, reading, h->heard.cqi);
    /* An SR that has crossed a grant is served by that. */
    if (h->sr && ue->granted_tti <= r->tti)
        ue->wanted_bytes = max_int(ue->wanted_bytes, LTEA_SR_BYTES);
    measure(r, reading, l, index);
}

/* Counts the cyclic shifts in use on the PRB pairs of PUCCH that no PUSCH has. */
static bool search_shifts(ltea_ul_receiver *r, ltea_error *error)
{
    const ltea_cell *cell = &r->ul.end.cell;
    for (int block = 0; block < 2 * r->pucch_prbs; block++) {
        const ltea_ul_booking *b = &r->bookings[r->tti % LTEA_UL_BOOKINGS];
        ltea_pucch_usage usage;
        if (b->tti == r->tti && (b->taken[ltea_pucch_block_prb(cell, block, 0)] ||
                                 b->taken[ltea_pucch_block_prb(cell, block, 1)]))
            continue;
        if (!ltea_pucch_search(r->pucch, block, ltea_wrap_tti(r->tti),
                               ltea_ul_grids(r, r->has_grids ? r->removed_hz : 0), &usage, error))
            return false;
        r->shifts_in_use += count_bits(usage.shifts[0]);
    }
    return true;
}

bool ltea_ul_read_pucch(ltea_ul_receiver *r, ltea_ul_reading *readings, int count,
                        ltea_error *error)
{
    listing l;
    l.count = 0;
    for (int i = 0; i < count; i++) {
        if (!readings[i].out->has_pusch)
            list_ue(r, readings, i, &l);
    }
    r->shifts_in_use = 0;
    if (!listen(r, &l, error) || (r->options.pucch_search && !search_shifts(r, error)))
        return false;
    for (int i = 0; i < count; i++) {
        int best = -1;
        bool report_due = false;
        for (int j = 0; j < l.count; j++) {
            const hypothesis *h = &l.hypotheses[j];
            report_due = report_due || (h->reading == i && h->periodic);
            if (h->reading == i && was_heard(h) &&
                (best < 0 || h->heard.power > l.hypotheses[best].heard.power))
                best = j;
        }
        readings[i].out->expected = readings[i].out->expected || report_due;
        if (best >= 0)
            take(r, &readings[i], &l, best);
        else if (report_due)
            ltea_ul_take_csi(r, &readings[i], LTEA_DTX);
    }
    return true;
}
