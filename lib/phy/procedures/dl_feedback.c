/* What comes back from the UEs: ACKs, which end blocks and steer the MCS, and reports. */
#include "procedures/dl_state.h"

#include <ltea/cell_signals.h>

#include "control/category.h"

/* In round trips: when feedback that was never handed in counts as DTX, and when a block that has
 * found no grant is given up. */
enum { FEEDBACK_PATIENCE = 2, REPEAT_PATIENCE = 8 };

/* In periods of the reports: how long one by sub-band stands against later wideband ones. */
enum { SUBBAND_LIFE = 2 };

static void end_block(ltea_dl_scheduler *s, ltea_dl_ue *ue, const ltea_tx_block *block,
                      bool acknowledged)
{
    ue->status.block_bits += acknowledged ? 8U * block->size : 0;
    ue->status.failed_blocks += !acknowledged;
    if (s->config.handler)
        s->config.handler(s->config.context,
                          &(ltea_dl_outcome){ue->config.ue.rnti, block->first_tti, block->order,
                                             block->size, acknowledged});
}

/* The ACK of a cautious block shows that the link is no worse than reported, and not that it is
 * better. DTX says nothing of the MCS. */
static void steer(const ltea_dl_scheduler *s, ltea_dl_ue *ue, const ltea_tx_block *block, int ack)
{
    if (ack == LTEA_DTX)
        return;
    if (block->shared)
        ltea_dl_steer_shared(s, ue, ack, block->cautious);
    else if (!ack || !block->cautious || ue->link.offset_db[0] < 0)
        ltea_adaptation_result(&ue->link, block->rank, false, ack, ltea_dl_bler_target(s));
}

static void settle(ltea_dl_scheduler *s, ltea_dl_ue *ue, ltea_harq_tx *harq, int64_t tti, int ack,
                   int ack_bits)
{
    ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS];
    const ltea_tx_block *blocks[LTEA_HARQ_BLOCKS];
    for (const ltea_tx_process *p = harq->processes; p < harq->processes + LTEA_HARQ_PROCESSES;
         p++) {
        if (p->in_flight && p->ack_tti <= tti)
            ue->status.unheard = p->ack_tti == tti && ack >= 0 ? 0 : ue->status.unheard + 1;
    }
    const int count = ltea_harq_tx_settle(harq, tti, ack, ack_bits, outcomes, blocks);
    for (int i = 0; i < count; i++) {
        const ltea_harq_outcome *outcome = &outcomes[i];
        if (outcome->first) {
            ue->status.blocks++;
            ue->status.block_errors += outcome->ack != 1;
            steer(s, ue, blocks[i], outcome->ack);
        }
        if (outcome->ack == 1 || outcome->failed)
            end_block(s, ue, blocks[i], !outcome->failed);
    }
}

void ltea_dl_scheduler_feedback(ltea_dl_scheduler *s, int rnti, int64_t tti, int ack, int ack_bits)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    /* The bank that `ack` is for comes last, since whatever the others settle is older. */
    const int64_t acked = ltea_frame_acked_tti(s->frame, tti);
    for (int i = 1; ue && i <= ltea_frame_banks(s->frame); i++)
        settle(s, ue, ue->banks[ltea_frame_bank(s->frame, acked + i)], tti, ack, ack_bits);
}

void ltea_dl_expire(ltea_dl_scheduler *s, ltea_dl_ue *ue)
{
    ltea_harq_tx *harq = ue->banks[ltea_frame_bank(s->frame, s->tti)];
    const int64_t round_trip = ltea_frame_round_trip(s->frame);
    settle(s, ue, harq, s->tti - FEEDBACK_PATIENCE * round_trip, LTEA_DTX, 1);
    for (int i = 0; i < LTEA_HARQ_BLOCKS; i++) {
        ltea_tx_process *p = &harq->processes[i / LTEA_MAX_CODEWORDS];
        ltea_tx_block *block = &p->blocks[i % LTEA_MAX_CODEWORDS];
        if (block->transmissions > 0 && !p->in_flight &&
            s->tti - p->free_from > REPEAT_PATIENCE * round_trip) {
            block->transmissions = 0;
            end_block(s, ue, block, false);
        }
    }
}

bool ltea_dl_scheduler_report(ltea_dl_scheduler *s, int rnti, const ltea_csi_report *report,
                              ltea_error *error)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (!ue)
        return true;
    const ltea_csi_reporting *csi = &ue->config.csi;
    const int most = min_int(min_int(csi->ports, csi->config.max_rank),
                             ltea_limits_of_category(ue->config.ue.category).layers);
    if (!ltea_check_range(error, "the report's rank", report->rank, 1, most))
        return false;
    const ltea_csi_config on_pusch = {.subbands = true}; /* which can name every precoder */
    if (csi->config.cycling
            ? report->pmi != LTEA_NO_PMI
            : !ltea_csi_reportable(csi->ports, &on_pusch, report->rank, report->pmi))
        return ltea_fail(error, "the report's pmi is %d, which mode %d does not have at rank %d",
                         report->pmi, ue->config.ue.mode, report->rank);
    const int subbands = ceil_div(s->cell.n_prb, ltea_subband_size(&s->cell));
    const bool by_subband = s->config.policy.subbands && report->subbands == subbands;
    if (!by_subband && ue->link.report.rank > 0 && ue->link.report.subbands > 0 &&
        s->tti - ue->last_subbands < (int64_t)SUBBAND_LIFE * csi->config.period)
        return true;
    if (!ltea_adaptation_report(&ue->link, csi->ports, report, error))
        return false;
    ue->link.report.subbands = by_subband ? subbands : 0;
    ue->last_subbands = by_subband ? s->tti : ue->last_subbands;
    /* The best layer with all of the power, less the most that a precoder can have gained. */
    ltea_csi_best_layers(report, 1, &(int){0}, &ue->status.snr_db, NULL);
    if (report->pmi != LTEA_NO_PMI)
        ue->status.snr_db -= 10 * log10f((float)csi->ports / (float)report->rank);
    return true;
}

/* A request that comes with a CSI-RS is answered from that very measurement. */
bool ltea_dl_scheduler_wants_report(ltea_dl_scheduler *s, int rnti)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (!ue || !s->config.policy.subbands || ue->config.csi.ports == 0)
        return false;
    const ltea_csi_config *csi = &ue->config.csi.config;
    if (ue->last_demand <= ue->last_request || s->tti - ue->last_request < csi->period ||
        (!csi->use_crs && !ltea_csi_rs_present(&s->cell, ltea_wrap_tti(s->tti + 1))))
        return false;
    ue->last_request = s->tti;
    return true;
}
