#include <ltea/enb_ul.h>

#include "link/uplink_control.h"
#include "uplink/pucch_channel.h"

/* What the downlink has made due in an uplink subframe, by UE. */
typedef struct {
    int64_t tti;
    int ack_bits[LTEA_MAX_GRANTS], mapping[LTEA_MAX_GRANTS], ack_resource[LTEA_MAX_GRANTS];
    bool moved; /* some ACK is not on its UE's configured resource */
} expectation;

struct ltea_enb_ul {
    ltea_front_end end;
    int users;
    ltea_uplink_control controls[LTEA_MAX_GRANTS];
    ltea_harq_rx *harq[LTEA_MAX_GRANTS];
    expectation expected[PENDING];
    ltea_pucch_receiver *pucch;
    bool searches;
    int shifts_in_use;
    ltea_pusch_detector *detector;
    ltea_pusch_decoder *decoder;
    ltea_cf *symbols; /* a grid for a report, then four for each UE's data */
    ltea_pusch_plan plans[LTEA_MAX_GRANTS];
    int plan_count;
};

static int user_of(const ltea_enb_ul *e, int rnti)
{
    int user = e->users - 1;
    while (user >= 0 && e->controls[user].resources.rnti != rnti)
        user--;
    return user;
}

static bool make_parts(ltea_enb_ul *e, const ltea_cell *cell, const ltea_enb_ul_config *c,
                       ltea_error *error)
{
    const bool with_data = e->end.channels & LTEA_CHANNEL_PUSCH;
    if (!ltea_check_range(error, "the number of UEs", c->users, 1, LTEA_MAX_GRANTS) ||
        !ADD_PART(e, detector, ltea_pusch_detector_create(cell, c->antennas, error)) ||
        !ADD_PART(e, decoder,
                  ltea_pusch_decoder_create(or_default(c->max_iterations, LTEA_DEFAULT_ITERATIONS),
                                            error)) ||
        !ltea_pusch_decoder_set_threads(e->decoder, or_default(c->threads, 1), error))
        return false;
    if (e->end.channels & LTEA_CHANNEL_PUCCH &&
        (!ltea_uplink_control_init(cell, c->ues, c->users, c->csi, e->controls, error) ||
         !ADD_PART(e, pucch,
                   ltea_pucch_receiver_create(cell, c->antennas,
                                              c->false_alarm ? c->false_alarm : 0.01, error))))
        return false;
    const int transmissions = or_default(c->max_transmissions, LTEA_MAX_TRANSMISSIONS);
    for (; e->users < c->users; e->users++) {
        if (user_of(e, c->ues[e->users].rnti) >= 0)
            return ltea_fail(error, "rnti %d is given twice", c->ues[e->users].rnti);
        e->controls[e->users].resources = c->ues[e->users];
        if (with_data &&
            !ADD_PART(e, harq[e->users], ltea_harq_rx_create(cell, transmissions, error)))
            return false;
    }
    for (int i = 0; i < PENDING; i++)
        e->expected[i].tti = -1;
    const int grids = 1 + with_data * c->users * LTEA_MAX_UPLINK_LAYERS;
    return ADD_ARRAY(e, symbols, grids * ltea_grid_size(cell), error);
}

ltea_enb_ul *ltea_enb_ul_create(const ltea_cell *cell, const ltea_enb_ul_config *config,
                                ltea_error *error)
{
    ltea_enb_ul *e = ltea_front_end_create(sizeof *e, cell, LTEA_UPLINK, config->antennas,
                                           config->channels, error);
    if (e && make_parts(e, cell, config, error))
        return e;
    ltea_enb_ul_destroy(e);
    return NULL;
}

void ltea_enb_ul_destroy(ltea_enb_ul *enb)
{
    ltea_free(enb);
}

bool ltea_enb_ul_set_cells(ltea_enb_ul *enb, const int *antennas, int cells, ltea_error *error)
{
    return ltea_pusch_detector_set_cells(enb->detector, antennas, cells, error);
}

bool ltea_enb_ul_set_pucch(ltea_enb_ul *enb, ltea_pucch_estimator estimator, bool search,
                           ltea_error *error)
{
    if (!enb->pucch)
        return ltea_fail(error, "this receiver was made without PUCCH");
    if (!ltea_pucch_receiver_set_estimator(enb->pucch, estimator, error))
        return false;
    enb->searches = search;
    return true;
}

int ltea_enb_ul_shifts_in_use(const ltea_enb_ul *enb)
{
    return enb->shifts_in_use;
}

bool ltea_enb_ul_expect(ltea_enb_ul *e, int64_t tti, const ltea_assignment *assignments, int count,
                        ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error))
        return false;
    expectation due = {.tti = ltea_frame_ack_tti(e->end.frame, tti)};
    for (int user = 0; user < e->users; user++) {
        due.mapping[user] = LTEA_AUTO;
        due.ack_resource[user] = e->controls[user].resources.ack_resource;
    }
    for (int i = 0; i < count; i++) {
        const ltea_grant *g = &assignments[i].grant;
        const int user = user_of(e, g->rnti);
        if (!ltea_grant_check_fields(g, error))
            return false;
        if (user >= 0) {
            due.ack_bits[user] = g->codewords;
            due.mapping[user] = g->report_mapping;
        }
    }
    e->expected[due.tti % PENDING] = due;
    return true;
}

bool ltea_enb_ul_move_ack(ltea_enb_ul *e, int64_t tti, int rnti, int resource, ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error) || !ltea_check_ack_resource(&e->end.cell, resource, error))
        return false;
    const int64_t time = ltea_frame_ack_tti(e->end.frame, tti);
    expectation *due = &e->expected[time % PENDING];
    const int user = user_of(e, rnti);
    if (due->tti != time || user < 0 || due->ack_bits[user] == 0)
        return ltea_fail(error, "no ACK of rnti %d is expected for tti %d", rnti,
                         ltea_wrap_tti(tti));
    due->ack_resource[user] = resource;
    due->moved = true;
    return true;
}

static bool search_shifts(ltea_enb_ul *e, const ltea_pucch_ue *channels, int count, int tti,
                          const ltea_cf *grids, ltea_error *error)
{
    bool searched[LTEA_MAX_PRB] = {0};
    for (int i = 0; i < count; i++) {
        const int block = ltea_pucch_block_of(&e->end.cell, &channels[i]);
        ltea_pucch_usage usage;
        if (searched[block])
            continue;
        if (!ltea_pucch_search(e->pucch, block, tti, grids, &usage, error))
            return false;
        searched[block] = true;
        e->shifts_in_use += count_bits(usage.shifts[0]);
    }
    return true;
}

/* Writes what was `heard` of each UE, whose result has its ack_bits. */
static bool listen(ltea_enb_ul *e, const expectation *due, int tti, const ltea_cf *grids,
                   const ltea_enb_ul_result *results, ltea_pucch_result *heard, ltea_error *error)
{
    ltea_pucch_ue channels[LTEA_MAX_GRANTS];
    ltea_pucch_result listed[LTEA_MAX_GRANTS];
    int users[LTEA_MAX_GRANTS];
    int count = 0;
    for (int i = 0; i < e->users; i++) {
        const ltea_uplink_control *control = &e->controls[i];
        heard[i] = (ltea_pucch_result){LTEA_DTX, LTEA_DTX, 0, 0};
        users[count] = i;
        channels[count] =
            ltea_uplink_control_pucch(control, tti, results[i].ack_bits,
                                      due ? due->ack_resource[i] : control->resources.ack_resource);
        /* An ACK may have moved to the resource of a UE that has none to send. */
        count += !due || !due->moved || results[i].ack_bits > 0 || channels[count].cqi_bits > 0;
    }
    if (!ltea_pucch_receive(e->pucch, channels, count, tti, grids, listed, error))
        return false;
    for (int i = 0; i < count; i++)
        heard[users[i]] = listed[i];
    e->shifts_in_use = 0;
    return !e->searches || search_shifts(e, channels, count, tti, grids, error);
}

/* The length of a report depends on its rank, so RI is decoded first. */
static bool read_report(ltea_enb_ul *e, const ltea_uplink_control *control, int tti,
                        const ltea_cf *grids, ltea_enb_ul_result *result, ltea_error *error)
{
    const ltea_csi_reporting *reporting = &control->reporting;
    ltea_pusch_detection detection = {.symbols = e->symbols};
    ltea_pusch_plan plan;
    ltea_uci uci;
    if (!ltea_uplink_control_plan(&e->end.cell, control, tti, 1, result->ack_bits, &plan, error) ||
        !ltea_pusch_detect(e->detector, &plan, 1, grids, &detection, error) ||
        !ltea_pusch_decode(e->decoder, &plan, &detection, NULL, NULL, NULL, &uci, error))
        return false;
    result->ack =
        uci.ack_present ? take_field(&(const uint8_t *){uci.ack}, result->ack_bits) : LTEA_DTX;
    const int rank = 1 + take_field(&(const uint8_t *){uci.ri}, plan.grant.ri_bits);
    if (rank > min_int(reporting->ports, reporting->config.max_rank))
        return true;
    if (rank > 1 &&
        (!ltea_uplink_control_plan(&e->end.cell, control, tti, rank, result->ack_bits, &plan,
                                   error) ||
         !ltea_pusch_decode(e->decoder, &plan, &detection, NULL, NULL, NULL, &uci, error)))
        return false;
    result->has_report =
        uci.cqi_ok && ltea_csi_unpack(reporting, rank, uci.cqi, &result->report, NULL);
    return true;
}

static bool read_feedback(ltea_enb_ul *e, int64_t time, const ltea_cf *grids,
                          ltea_enb_ul_result *results, ltea_error *error)
{
    const int tti = ltea_wrap_tti(time);
    const expectation *due = &e->expected[time % PENDING];
    ltea_pucch_result heard[LTEA_MAX_GRANTS];
    for (int i = 0; i < e->users; i++) {
        results[i].ack_bits = due->tti == time ? due->ack_bits[i] : 2;
        if (due->tti == time)
            ltea_uplink_control_set_mapping(&e->controls[i], due->mapping[i], NULL);
    }
    if (!listen(e, due->tti == time ? due : NULL, tti, grids, results, heard, error))
        return false;
    for (int i = 0; i < e->users; i++) {
        ltea_uplink_control *control = &e->controls[i];
        ltea_enb_ul_result *result = &results[i];
        result->ack = heard[i].ack;
        if (!ltea_uplink_control_on_pusch(control, tti))
            result->has_report =
                control->has_csi &&
                ltea_csi_receive(&control->reporting, tti, heard[i].cqi, &result->report);
        else if (!read_report(e, control, tti, grids, result, error))
            return false;
        result->ack = result->ack_bits > 0 ? result->ack : LTEA_DTX;
    }
    return true;
}

static bool read_data(ltea_enb_ul *e, const ltea_enb_ul_subframe *s, const ltea_cf *grids,
                      ltea_enb_ul_result *results, ltea_error *error)
{
    const int size = ltea_grid_size(&e->end.cell);
    ltea_pusch_detection detections[LTEA_MAX_GRANTS] = {0};
    int users[LTEA_MAX_GRANTS] = {0};
    if (!ltea_check_range(error, "the number of grants", s->count, 0, e->harq[0] ? e->users : 0))
        return false;
    for (int i = 0; i < s->count; i++) {
        users[i] = user_of(e, s->grants[i].rnti);
        if (users[i] < 0 || results[users[i]].has_grant)
            return ltea_fail(error, "rnti %d is none of the UEs', or has two grants",
                             s->grants[i].rnti);
        if (!ltea_pusch_plan_make(&e->end.cell, &s->grants[i], ltea_wrap_tti(s->tti), &e->plans[i],
                                  error))
            return false;
        results[users[i]].has_grant = true;
        detections[i].symbols = e->symbols + (1 + i * LTEA_MAX_UPLINK_LAYERS) * size;
    }
    if (!ltea_pusch_detect_known(e->detector, e->plans, s->count, grids, s->truths, detections,
                                 error))
        return false;
    e->plan_count = s->count;
    for (int i = 0; i < s->count; i++) {
        ltea_enb_ul_result *result = &results[users[i]];
        result->detection = detections[i];
        if (!ltea_harq_rx_pusch(e->harq[users[i]], s->tti, e->decoder, &e->plans[i], &detections[i],
                                &result->uci, result->blocks, error))
            return false;
        result->codewords = s->grants[i].data ? s->grants[i].codewords : 0;
    }
    return true;
}

bool ltea_enb_ul_receive(ltea_enb_ul *e, const ltea_enb_ul_subframe *s, ltea_enb_ul_result *results,
                         ltea_error *error)
{
    for (int i = 0; i < e->users; i++)
        results[i] = (ltea_enb_ul_result){.ack = LTEA_DTX};
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    const ltea_cf *grids = ltea_front_end_demodulate(&e->end, s->samples, s->grids);
    e->plan_count = 0;
    bool whole = !e->pucch || read_feedback(e, s->tti, grids, results, error);
    whole = (s->count == 0 || read_data(e, s, grids, results, error)) && whole;
    for (int i = 0; i < e->users && e->harq[i]; i++)
        ltea_harq_rx_advance(e->harq[i], s->tti);
    return whole;
}

ltea_harq_rx *ltea_enb_ul_harq(ltea_enb_ul *enb, int user)
{
    return user >= 0 && user < enb->users ? enb->harq[user] : NULL;
}

int ltea_enb_ul_channel(const ltea_enb_ul *enb, int index, ltea_cf *gains, ltea_error *error)
{
    if (!ltea_check_range(error, "the grant's index", index, 0, enb->plan_count - 1))
        return -1;
    if (gains)
        ltea_pusch_detector_channel(enb->detector, enb->plans, index, gains);
    return enb->plans[index].grant.layers;
}
