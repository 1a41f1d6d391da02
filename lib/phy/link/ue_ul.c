#include <ltea/ue_ul.h>

#include "link/uplink_control.h"

typedef struct {
    ltea_feedback feedback; /* a width of 0 marks an empty place */
    int ack_resource;
    ltea_csi csi;
} queued;

struct ltea_ue_ul {
    ltea_front_end end;
    ltea_uplink_control control;
    ltea_pusch_modulator *modulator;
    ltea_harq_tx *harq;
    queued queue[PENDING];
    ltea_csi csi; /* the latest that has fallen due */
};

ltea_ue_ul *ltea_ue_ul_create(const ltea_cell *cell, const ltea_ue_ul_config *c, ltea_error *error)
{
    ltea_ue_ul *u =
        ltea_front_end_create(sizeof *u, cell, LTEA_UPLINK, c->antennas, c->channels, error);
    if (u && ltea_check_range(error, "antennas", c->antennas, 1, LTEA_MAX_UPLINK_LAYERS) &&
        ADD_PART(u, modulator, ltea_pusch_modulator_create(error)) &&
        (!(u->end.channels & LTEA_CHANNEL_PUCCH) ||
         ltea_uplink_control_init(cell, &c->resources, 1, c->csi, &u->control, error)) &&
        (!(u->end.channels & LTEA_CHANNEL_PUSCH) ||
         ADD_PART(u, harq, ltea_harq_tx_create(cell, &c->harq, error))))
        return u;
    ltea_ue_ul_destroy(u);
    return NULL;
}

void ltea_ue_ul_destroy(ltea_ue_ul *ue)
{
    ltea_free(ue);
}

ltea_harq_tx *ltea_ue_ul_harq(ltea_ue_ul *ue)
{
    return ue->harq;
}

bool ltea_ue_ul_queue(ltea_ue_ul *u, const ltea_feedback *f, ltea_error *error)
{
    if (!(u->end.channels & LTEA_CHANNEL_PUCCH))
        return ltea_fail(error, "this transmitter was made without PUCCH");
    if (!ltea_check_long_tti(f->tti, error) ||
        !ltea_check_range(error, "ack_bits", f->ack_bits, 1, 2) ||
        !ltea_check_range(error, "the ACK field", f->ack, LTEA_DTX, (1 << f->ack_bits) - 1) ||
        !ltea_check_range(error, "report_mapping", f->report_mapping, LTEA_AUTO,
                          LTEA_MAPPING_LAST) ||
        (f->csi && !ltea_csi_check(f->csi, error)))
        return false;
    queued *place = &u->queue[f->tti % PENDING];
    place->feedback = *f;
    place->ack_resource = u->control.resources.ack_resource;
    if (f->csi) {
        place->csi = *f->csi;
        place->feedback.csi = &place->csi;
    }
    return true;
}

bool ltea_ue_ul_move_ack(ltea_ue_ul *u, int64_t tti, int resource, ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error) || !ltea_check_ack_resource(&u->end.cell, resource, error))
        return false;
    queued *place = &u->queue[tti % PENDING];
    if (place->feedback.ack_bits == 0 || place->feedback.tti != tti)
        return ltea_fail(error, "no feedback is queued for tti %d", ltea_wrap_tti(tti));
    place->ack_resource = resource;
    return true;
}

static bool put_pusch(ltea_ue_ul *u, const ltea_pusch_plan *plan, const uint8_t *const *payloads,
                      const ltea_uci *uci, ltea_cf *grids, ltea_error *error)
{
    if (!ltea_pusch_modulate(u->modulator, plan, payloads, uci, grids, error))
        return false;
    ltea_uplink_dmrs_generate(plan, grids);
    return true;
}

static bool put_data(ltea_ue_ul *u, ltea_ue_ul_subframe *s, ltea_cf *grids, ltea_error *error)
{
    const uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    ltea_pusch_plan plan;
    if (!u->harq)
        return ltea_fail(error, "this transmitter was made without PUSCH");
    if (!ltea_check_range(error, "ports", s->grant->ports, 1, u->end.antennas))
        return false;
    const int codewords =
        s->grant->data ? ltea_harq_tx_pusch(u->harq, s->tti, s->grant, payloads, error) : 1;
    if (codewords == 0)
        s->grant = NULL;
    return codewords == 0 ||
           (codewords > 0 &&
            ltea_pusch_plan_make(&u->end.cell, s->grant, ltea_wrap_tti(s->tti), &plan, error) &&
            put_pusch(u, &plan, payloads, s->uci, grids, error));
}

static bool put_report(ltea_ue_ul *u, ltea_ue_ul_subframe *s, const ltea_feedback *f,
                       ltea_cf *grids, ltea_error *error)
{
    if (s->grant)
        return ltea_fail(error, "tti %d has a report with sub-bands, so it cannot have a grant too",
                         ltea_wrap_tti(s->tti));
    ltea_uci uci = {.ack_present = f->ack != LTEA_DTX};
    const int rank = ltea_uplink_control_pack(&u->control.reporting, &u->csi, &uci, &s->reported);
    ltea_pusch_plan plan;
    if (!ltea_uplink_control_plan(&u->end.cell, &u->control, ltea_wrap_tti(s->tti), rank,
                                  f->ack_bits, &plan, error))
        return false;
    put_field(&(uint8_t *){uci.ack}, max_int(f->ack, 0), f->ack_bits);
    return put_pusch(u, &plan, NULL, &uci, grids, error);
}

static bool put_feedback(ltea_ue_ul *u, ltea_ue_ul_subframe *s, ltea_cf *grids, ltea_error *error)
{
    const int tti = ltea_wrap_tti(s->tti);
    ltea_feedback *place = &u->queue[s->tti % PENDING].feedback;
    const ltea_feedback f = place->ack_bits > 0 && place->tti == s->tti
                                ? *place
                                : (ltea_feedback){s->tti, LTEA_DTX, 1, NULL, LTEA_AUTO};
    place->ack_bits = 0;
    if (f.csi)
        u->csi = *f.csi;
    if (!ltea_uplink_control_set_mapping(&u->control, f.report_mapping, error))
        return false;
    if (ltea_uplink_control_on_pusch(&u->control, tti))
        return put_report(u, s, &f, grids, error);
    const ltea_pucch_ue channel = ltea_uplink_control_pucch(
        &u->control, tti, f.ack_bits, u->queue[s->tti % PENDING].ack_resource);
    const int cqi =
        u->control.has_csi ? ltea_csi_send(&u->control.reporting, tti, &u->csi) : LTEA_DTX;
    return ltea_pucch_modulate(&u->end.cell, &channel, tti, f.ack, cqi, grids, error);
}

bool ltea_ue_ul_transmit(ltea_ue_ul *u, ltea_ue_ul_subframe *s, ltea_error *error)
{
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    ltea_cf *grids = s->samples ? u->end.grids : s->grids;
    memset(grids, 0, sizeof *grids * u->end.antennas * ltea_grid_size(&u->end.cell));
    s->reported = (ltea_pmi_report){0};
    bool whole = !s->grant || put_data(u, s, grids, error);
    if (u->end.channels & LTEA_CHANNEL_PUCCH)
        whole = put_feedback(u, s, grids, error) && whole;
    ltea_front_end_modulate(&u->end, s->samples);
    return whole;
}
