#include "procedures/ul_transmitter_state.h"

#include "link/frame.h"
#include "procedures/ul_dci.h"

/* A PHICH that is faint, or was not sent, counts as an ACK. The base station finds a block that is
 * wrongly suspended and asks for it again, whereas a wrong repeat lands on another UE's PRBs. */
static const float NACK_BELOW = -0.25F;

ltea_ul_transmitter *ltea_ul_transmitter_create(const ltea_cell *cell, const ltea_ul_common *common,
                                                const ltea_ul_transmitter_config *config,
                                                ltea_error *error)
{
    if (!ltea_check_range(error, "antennas", config->antennas, 1, LTEA_MAX_UPLINK_LAYERS))
        return NULL;
    ltea_ul_transmitter *t = ltea_ul_end_create(sizeof *t, cell, common, config->antennas, error);
    if (!t)
        return NULL;
    t->config = *config;
    ADD_PART(t, modulator, ltea_pusch_modulator_create(error));
    ADD_PART(t, generator, ltea_prach_generator_create(cell, error));
    ADD_ARRAY(t, blocks, t->ul.round_trip * LTEA_MAX_CODEWORDS * t->ul.max_block_bytes, error);
    ADD_ARRAY(t, msg3, t->ul.max_block_bytes, error);
    ADD_ARRAY(t, preamble, LTEA_MAX_PRACH_SUBFRAMES * ltea_subframe_samples(cell), error);
    ltea_ul_transmitter_reset(t);
    ltea_ul_transmitter_set_crs_power(t, 1);
    return ltea_finish(t);
}

bool ltea_ul_transmitter_configure(ltea_ul_transmitter *t, const ltea_ul_dedicated *config,
                                   ltea_error *error)
{
    if (!ltea_ul_dedicated_check(&t->ul.whole, &t->ul.common, config, error))
        return false;
    const bool sortd = config->ack_p1.on || config->sr_p1.on || config->csi_p1.on;
    const int ports =
        max_int(max_int(config->ports, 1 + sortd), config->has_srs ? config->srs.ports : 1);
    if (ports > t->config.antennas)
        return ltea_fail(error, "the configuration has %d ports, and the UE %d antennas", ports,
                         t->config.antennas);
    /* A new P_O_UE starts the sum of the commands anew (TS 36.213 5.1.1.1 and 5.1.2.1). */
    if (config->p0_pusch != t->control.config.p0_pusch)
        t->power.pusch_db = 0;
    if (config->p0_pucch != t->control.config.p0_pucch)
        t->power.pucch_db = 0;
    ltea_ul_control_set(&t->ul, &t->control, config);
    return true;
}

bool ltea_ul_transmitter_change(ltea_ul_transmitter *t, const ltea_cell *cell,
                                const ltea_ul_common *common, ltea_error *error)
{
    return ltea_ul_end_change(&t->ul, cell, common, error);
}

void ltea_ul_transmitter_flush(ltea_ul_transmitter *t)
{
    memset(t->processes, 0, sizeof t->processes);
    for (int i = 0; i < PENDING; i++)
        t->feedback[i].used = false;
}

void ltea_ul_transmitter_reset(ltea_ul_transmitter *t)
{
    const ltea_ul_dedicated initial = ltea_ul_dedicated_default(0);
    ltea_ul_transmitter_flush(t);
    ltea_ul_transmitter_end_access(t);
    ltea_ul_control_set(&t->ul, &t->control, &initial);
    t->power.pusch_db = t->power.pucch_db = 0;
    t->periodic_csi.rank = t->aperiodic_csi.rank = 0;
}

void ltea_ul_transmitter_set_crs_power(ltea_ul_transmitter *t, float crs_power)
{
    if (crs_power > 0 && isfinite(crs_power))
        t->power.path_loss_db = ltea_ul_path_loss(&t->ul.whole, &t->ul.common, crs_power);
}

static void stop_msg3(ltea_ul_transmitter *t)
{
    for (int i = 0; i < t->ul.round_trip; i++) {
        if (t->processes[i].harq.msg3)
            t->processes[i] = (ltea_ul_tx_process){0};
    }
    t->temporary_rnti = 0;
}

bool ltea_ul_transmitter_preamble(ltea_ul_transmitter *t, int64_t tti, int preamble, int ramp_db,
                                  ltea_error *error)
{
    const ltea_prach_config *prach = &t->ul.common.prach;
    if (!ltea_check_long_tti(tti, error) || !ltea_check_range(error, "ramp_db", ramp_db, 0, 1200))
        return false;
    if (!ltea_prach_begins(prach, ltea_wrap_tti(tti)))
        return ltea_fail(error, "no PRACH opportunity begins in tti %d", ltea_wrap_tti(tti));
    if (!ltea_prach_generate(t->generator, prach, preamble, t->preamble, error))
        return false;
    stop_msg3(t);
    t->preamble_tti = tti;
    t->ramp_db = ramp_db;
    return true;
}

/* Has the process of its turn follow a grant. */
static bool follow(ltea_ul_transmitter *t, ltea_ul_turn turn, ltea_uplink_grant *grant,
                   ltea_error *error)
{
    ltea_ul_tx_process *p = ltea_ul_tx_process_at(t, turn.tti);
    turn.round_trip = t->ul.round_trip;
    turn.max_transmissions = turn.origin == LTEA_GRANT_C_RNTI ? t->control.config.max_transmissions
                                                              : t->ul.common.max_msg3_transmissions;
    grant->qam64 = t->ul.common.qam64 && t->control.config.qam64;
    if (!ltea_ul_process_grant(&p->harq, &t->ul.whole, &turn, grant, error))
        return false;
    for (int q = 0; q < grant->codewords; q++) {
        if (p->harq.next.new_blocks >> q & 1)
            p->filled[grant->first_block + q] = false;
    }
    return true;
}

int64_t ltea_ul_transmitter_response(ltea_ul_transmitter *t, int64_t tti, uint32_t grant, int rnti,
                                     ltea_error *error)
{
    ltea_rar_grant rar;
    if (!ltea_check_long_tti(tti, error) ||
        !ltea_rar_grant_read(&t->ul.whole, grant, rnti, &rar, error))
        return -1;
    const ltea_ul_turn turn = {.tti = ltea_frame_msg3_tti(t->ul.end.frame, tti) + rar.delayed,
                               .origin = LTEA_GRANT_RESPONSE};
    stop_msg3(t);
    if (!follow(t, turn, &rar.grant, error))
        return -1;
    t->temporary_rnti = rnti;
    ltea_ul_power_restart(&t->power, &t->ul.common, &t->control.config, t->ramp_db, rar.tpc_db,
                          rar.grant.n_prb);
    return turn.tti;
}

void ltea_ul_transmitter_end_access(ltea_ul_transmitter *t)
{
    stop_msg3(t);
    t->msg3_size = t->ramp_db = 0;
    t->preamble_tti = -1;
}

int ltea_ul_transmitter_phichs(const ltea_ul_transmitter *t, int64_t tti,
                               ltea_phich phichs[LTEA_MAX_CODEWORDS])
{
    const int64_t sent = ltea_frame_acked_tti(t->ul.end.frame, tti);
    if (sent < 0 || t->processes[sent % t->ul.round_trip].sent_tti != sent)
        return 0;
    const ltea_ul_tx_process *p = &t->processes[sent % t->ul.round_trip];
    memcpy(phichs, p->phichs, sizeof p->phichs);
    return p->codewords;
}

void ltea_ul_transmitter_indicators(ltea_ul_transmitter *t, int64_t tti, const float *values)
{
    ltea_phich phichs[LTEA_MAX_CODEWORDS];
    const int count = ltea_ul_transmitter_phichs(t, tti, phichs);
    for (int q = 0; q < count; q++) {
        ltea_ul_tx_process *p =
            ltea_ul_tx_process_at(t, ltea_frame_acked_tti(t->ul.end.frame, tti));
        p->nacked |= (unsigned)(values[q] < NACK_BELOW) << (p->first_block + q);
    }
}

float ltea_ul_transmitter_pusch_dbm(const ltea_ul_transmitter *t, const ltea_ul_transmission *pusch)
{
    const int n_prb = pusch->grant.n_prb;
    return pusch->msg3 ? ltea_ul_msg3_dbm(&t->power, &t->ul.common, n_prb)
                       : ltea_ul_pusch_dbm(&t->power, &t->ul.common, &t->control.config, n_prb);
}

bool ltea_ul_transmitter_grant(ltea_ul_transmitter *t, int64_t tti, const ltea_dci *dci,
                               const ltea_csi *csi, ltea_error *error)
{
    const ltea_ul_dedicated *ue = &t->control.config;
    const bool own = dci->rnti == ue->rnti;
    ltea_uplink_grant grant;
    if (dci->rnti == 0 || (!own && dci->rnti != t->temporary_rnti))
        return ltea_fail(error, "the DCI is for RNTI %d, which is not this UE's", dci->rnti);
    if (!ltea_check_long_tti(tti, error) || (csi && !ltea_csi_check(csi, error)) ||
        !ltea_ul_dci_to_grant(&t->ul.whole, own ? ue->ports : 1, dci, &grant, error))
        return false;
    const ltea_ul_turn turn = {.tti = ltea_frame_grant_tti(t->ul.end.frame, tti),
                               .origin = own ? LTEA_GRANT_C_RNTI : LTEA_GRANT_TEMPORARY,
                               .csi_request = own && ue->aperiodic_csi && dci->csi_request};
    const ltea_ul_process *harq = &ltea_ul_tx_process_at(t, turn.tti)->harq;
    if (ltea_ul_process_due(harq, turn.tti))
        return ltea_fail(error, "tti %d has a grant already", ltea_wrap_tti(turn.tti));
    if (!grant.data && !turn.csi_request)
        return ltea_fail(error, "the DCI asks for a report, and none is configured");
    if (!follow(t, turn, &grant, error))
        return false;
    ltea_ul_command_pusch(&t->power, ue, dci->tpc, ltea_ul_transmitter_pusch_dbm(t, &harq->next));
    if (turn.csi_request)
        t->aperiodic_csi = csi ? *csi : (ltea_csi){0};
    return true;
}

bool ltea_ul_transmitter_feedback(ltea_ul_transmitter *t, const ltea_feedback *f, int first_cce,
                                  int tpc, ltea_error *error)
{
    const bool has_ack = f->ack != LTEA_DTX;
    const ltea_pucch_ue pucch = {LTEA_PUCCH_1A, t->ul.common.n1_pucch_an + first_cce, .rnti = 1};
    if (!ltea_check_long_tti(f->tti, error) || (f->csi && !ltea_csi_check(f->csi, error)) ||
        (has_ack && (!ltea_check_range(error, "ack_bits", f->ack_bits, 1, 2) ||
                     !ltea_check_range(error, "the ACK field", f->ack, 0, (1 << f->ack_bits) - 1) ||
                     !ltea_check_range(error, "tpc", tpc, 0, 3) ||
                     !ltea_pucch_check(&t->ul.whole, &pucch, 1, error))))
        return false;
    ltea_ul_feedback *place = &t->feedback[f->tti % PENDING];
    place->tti = f->tti;
    place->used = true;
    place->has_csi = f->csi;
    place->ack = f->ack;
    place->ack_bits = has_ack ? f->ack_bits : 0;
    place->first_cce = has_ack ? first_cce : 0;
    place->tpc = tpc;
    if (f->csi)
        place->csi = *f->csi;
    return true;
}

float ltea_ul_transmitter_headroom(const ltea_ul_transmitter *t)
{
    return t->headroom_db;
}
