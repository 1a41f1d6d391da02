#include "procedures/ul_transmitter_state.h"

#include "link/uplink_control.h"
#include "uplink/pucch_channel.h"

#include <volk/volk.h>

static void scale(ltea_cf *to, const ltea_cf *from, int count, float amplitude)
{
    volk_32f_s32f_multiply_32f((float *)to, (const float *)from, amplitude, 2 * count);
}

/* Writes the part of a preamble that falls in `tti`, and returns whether there is one. */
static bool put_preamble(ltea_ul_transmitter *t, int64_t tti, ltea_cf *samples, ltea_ul_sent *sent)
{
    const int64_t part = tti - t->preamble_tti;
    if (t->preamble_tti < 0 || part < 0 || part >= ltea_prach_subframes(&t->ul.common.prach))
        return false;
    const int count = ltea_subframe_samples(&t->ul.whole);
    sent->preamble = true;
    sent->power_dbm =
        ltea_ul_limit_power(ltea_ul_preamble_dbm(&t->power, &t->ul.common, t->ramp_db));
    scale(samples, t->preamble + part * count, count,
          ltea_ul_amplitude(&t->ul.whole, sent->power_dbm, LTEA_PRACH_PRBS));
    return true;
}

static void ask(const ltea_ul_transmitter *t, ltea_block_source *source, int rnti, uint8_t *bytes,
                int size)
{
    memset(bytes, 0, size);
    if (source)
        source(t->config.context, rnti, bytes, size);
}

/* The bytes of codeword `q`. They are asked for when they are first sent, so that a subframe which
 * is left out takes nothing from the source. */
static const uint8_t *block_of(ltea_ul_transmitter *t, ltea_ul_tx_process *p, int q,
                               ltea_ul_sent *sent)
{
    const ltea_uplink_grant *g = &p->harq.next.grant;
    const int block = g->first_block + q;
    const int size = g->tbs[q] / 8;
    uint8_t *bytes =
        t->blocks + ((p - t->processes) * LTEA_MAX_CODEWORDS + block) * t->ul.max_block_bytes;
    if (p->filled[block])
        return bytes;
    p->filled[block] = true;
    sent->new_blocks |= 1U << q;
    if (!p->harq.msg3) {
        ask(t, t->config.source, g->rnti, bytes, size);
        return bytes;
    }
    /* A later response should grant the same size (TS 36.321 5.1.4). If not, the PDU cannot go. */
    if (t->msg3_size != size)
        ask(t, t->config.msg3_source, g->rnti, t->msg3, size);
    t->msg3_size = size;
    return memcpy(bytes, t->msg3, size);
}

static bool put_pusch(ltea_ul_transmitter *t, ltea_ul_tx_process *p, const ltea_pusch_plan *plan,
                      const ltea_uci *uci, ltea_ul_sent *sent, ltea_error *error)
{
    const ltea_uplink_grant *g = &plan->grant;
    const float dbm = ltea_ul_transmitter_pusch_dbm(t, &p->harq.next);
    t->headroom_db = LTEA_P_CMAX_DBM - dbm;
    sent->msg3 = p->harq.next.msg3;
    sent->grant = *g;
    sent->power_dbm = ltea_ul_limit_power(dbm);

    const uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    ltea_ul_process_sent(&p->harq, plan->symbols);
    p->sent_tti = p->harq.next.tti;
    p->first_block = g->first_block;
    p->codewords = g->data ? g->codewords : 0;
    p->nacked = 0;
    for (int q = 0; q < p->codewords; q++) {
        payloads[q] = block_of(t, p, q, sent);
        p->phichs[q] = ltea_ul_phich(plan->cell, g, plan->first_prb[0], q);
    }
    ltea_cf *grids = t->ul.end.grids;
    if (!ltea_pusch_modulate(t->modulator, plan, payloads, uci, grids, error))
        return false;
    ltea_uplink_dmrs_generate(plan, grids);
    scale(grids, grids, g->ports * ltea_grid_size(plan->cell),
          ltea_ul_amplitude(plan->cell, dbm, g->n_prb));
    return true;
}

static bool put_pucch(ltea_ul_transmitter *t, const ltea_pucch_ue *pucch, int tti, int ack, int cqi,
                      ltea_ul_sent *sent, ltea_error *error)
{
    const ltea_cell *cell = &t->ul.end.cell;
    const float offset_db = ltea_ul_pucch_offset(cell, &t->ul.common, pucch);
    ltea_cf *grid = t->ul.end.grids;
    sent->power_dbm = ltea_ul_limit_power(
        ltea_ul_pucch_dbm(&t->power, &t->ul.common, &t->control.config, offset_db));
    if (!ltea_pucch_modulate(cell, pucch, tti, pucch->format == LTEA_PUCCH_1 ? 1 : ack, cqi, grid,
                             error))
        return false;
    scale(grid, grid, ltea_pucch_ports(pucch) * ltea_grid_size(cell),
          ltea_ul_amplitude(cell, sent->power_dbm, 1));
    return true;
}

static bool put_srs(ltea_ul_transmitter *t, int tti, ltea_error *error)
{
    const ltea_cell *cell = &t->ul.whole;
    const ltea_ul_dedicated *ue = &t->control.config;
    const int n_prb = ltea_srs_ue_band(cell, &t->ul.common.srs, &ue->srs, tti).count;
    const float dbm =
        ltea_ul_pusch_dbm(&t->power, &t->ul.common, ue, n_prb) + ltea_ul_srs_offset(ue);
    return ltea_srs_generate(cell, &t->ul.common.srs, &ue->srs, tti,
                             (float)M_SQRT2 * ltea_ul_amplitude(cell, dbm, n_prb), t->ul.end.grids,
                             error);
}

/* Takes the feedback that falls due in `tti`, and returns its ACK field. */
static int take_feedback(ltea_ul_transmitter *t, int64_t tti, ltea_ul_due *due)
{
    ltea_ul_feedback *f = &t->feedback[tti % PENDING];
    if (!f->used || f->tti != tti)
        return LTEA_DTX;
    f->used = false;
    if (f->has_csi)
        t->periodic_csi = f->csi;
    if (f->ack_bits > 0)
        ltea_ul_command_pucch(&t->power, f->tpc,
                              ltea_ul_pucch_dbm(&t->power, &t->ul.common, &t->control.config, 0));
    due->ack_bits = f->ack_bits;
    due->first_cce = f->first_cce;
    return f->ack;
}

static const ltea_ul_transmission *take_pusch(ltea_ul_transmitter *t, int64_t tti)
{
    ltea_ul_tx_process *p = ltea_ul_tx_process_at(t, tti);
    if (p->harq.next.tti < tti && p->sent_tti + t->ul.round_trip == tti)
        ltea_ul_process_repeat(&p->harq, tti, t->ul.round_trip, p->nacked);
    return ltea_ul_process_due(&p->harq, tti);
}

/* Fills the grids, and returns the number of ports that have a signal, or -1. */
static int put_grids(ltea_ul_transmitter *t, int64_t time, ltea_ul_due due, int ack,
                     ltea_ul_sent *sent, ltea_error *error)
{
    const int tti = ltea_wrap_tti(time);
    ltea_uci uci = {.ack_present = due.ack_bits > 0};
    ltea_pmi_report reported = {0};
    if (due.pusch && due.pusch->csi_request && t->control.config.aperiodic_csi)
        due.rank =
            ltea_uplink_control_pack(&t->control.aperiodic, &t->aperiodic_csi, &uci, &reported);
    ltea_ul_route route;
    ltea_ul_route_of(&t->ul, &t->control, tti, &due, &route);
    *sent = (ltea_ul_sent){
        .sr = route.sr, .pucch = route.has_pucch, .srs = route.srs, .pusch = route.has_pusch};
    if (route.aperiodic)
        sent->reported = reported;

    const int pucch_ports = route.has_pucch ? ltea_pucch_ports(&route.pucch) : 0;
    const int ports = max_int(route.has_pusch ? route.plan.grant.ports : pucch_ports,
                              route.srs ? t->control.config.srs.ports : 0);
    memset(t->ul.end.grids, 0, sizeof(ltea_cf) * ports * ltea_grid_size(&t->ul.whole));
    const int field =
        route.periodic ? ltea_csi_send(&t->control.periodic, tti, &t->periodic_csi) : LTEA_DTX;
    if (route.has_pusch) {
        const ltea_uplink_grant *g = &route.plan.grant;
        put_field(&(uint8_t *){uci.ack}, ack, g->ack_bits);
        if (route.periodic)
            put_field(&(uint8_t *){g->ri_bits ? uci.ri : uci.cqi}, field, g->ri_bits + g->cqi_bits);
        if (!put_pusch(t, ltea_ul_tx_process_at(t, time), &route.plan, &uci, sent, error))
            return -1;
    }
    if ((route.has_pucch && !put_pucch(t, &route.pucch, tti, ack, field, sent, error)) ||
        (route.srs && !put_srs(t, tti, error)))
        return -1;
    return ports;
}

bool ltea_ul_transmitter_transmit(ltea_ul_transmitter *t, int64_t tti, bool sr,
                                  ltea_cf *const *samples, ltea_ul_sent *sent, ltea_error *error)
{
    *sent = (ltea_ul_sent){.silent = true};
    if (!ltea_check_subframe(tti, samples, NULL, error))
        return false;
    ltea_ul_due due = {.sr = sr, .pusch = take_pusch(t, tti)};
    const int ack = take_feedback(t, tti, &due);
    const int ports =
        put_preamble(t, tti, samples[0], sent) ? 1 : put_grids(t, tti, due, ack, sent, error);
    sent->silent = ports <= 0;
    const ltea_front_end *end = &t->ul.end;
    for (int i = sent->preamble; i < end->antennas; i++) {
        if (i < ports)
            ltea_ofdm_modulate(end->ofdm, end->grids + i * ltea_grid_size(&end->cell), samples[i]);
        else
            memset(samples[i], 0, sizeof(ltea_cf) * ltea_subframe_samples(&end->cell));
    }
    return ports >= 0;
}
