#include "procedures/dl_state.h"

#include <ltea/mcs.h>

#include "base/parts.h"
#include "control/category.h"

enum { DEFAULT_TRANSMISSIONS = 5, LAST_COMMON_I_TBS = 26, MAX_CFI = 3 };

/* In round trips: when feedback that was never handed in counts as DTX, and when a block that has
 * found no grant is given up. */
enum { FEEDBACK_PATIENCE = 2, REPEAT_PATIENCE = 8 };

/* A common PDU gets the PRBs for the first code rate, and is not sent above the second. */
static const float COMMON_RATE = 0.17F;
static const float MAX_COMMON_RATE = 0.6F;

/* What a UE is taken to have before its first report: enough to have read SIB2 and its response. */
static const float UNREPORTED_SNR_DB = 0;

static ltea_enb_dl *make_enb_dl(const ltea_cell *cell, int antennas, ltea_error *error)
{
    const ltea_enb_dl_config config = {antennas, .channels = ~(unsigned)LTEA_CHANNEL_GRANTS};
    return ltea_enb_dl_create(cell, &config, error);
}

bool ltea_dl_policy_check(const ltea_cell *cell, const ltea_dl_policy *p, ltea_error *error)
{
    if (!ltea_check_range(error, "pairing", p->pairing, 0, LTEA_PAIR_NEVER) ||
        !ltea_check_range(error, "overlap", p->overlap, 0, 1) ||
        (p->bler_target != 0 &&
         !ltea_check_range(error, "bler_target", p->bler_target, 0.001, 0.5)) ||
        !ltea_check_range(error, "su_group", p->rules.su_group, 0, LTEA_GROUP_B) ||
        !ltea_check_range(error, "mu_group", p->rules.mu_group, 0, LTEA_GROUP_B))
        return false;
    /* Downward, so that the cause which stays is that of one layer. */
    for (int layers = cell->csi_rs_ports; layers > 0; layers--) {
        const ltea_pilot_request request = {layers, min_int(layers, LTEA_MAX_CODEWORDS), false};
        if (ltea_pilot_allocate_with(&cell->pilot_layout, &cell->pilot_table, &p->rules, NULL,
                                     &request, 1, &(int){0}, error))
            return true;
    }
    return cell->csi_rs_ports == 0;
}

ltea_dl_scheduler *ltea_dl_scheduler_create(const ltea_cell *cell,
                                            const ltea_dl_scheduler_config *config,
                                            ltea_error *error)
{
    const ltea_harq_config harq = {or_default(config->max_transmissions, DEFAULT_TRANSMISSIONS),
                                   config->source, config->context, .rv_count = 0};
    ltea_dl_scheduler *s = ltea_create(sizeof *s, error);
    if (!s || !ADD_PART(s, enb_dl, make_enb_dl(cell, config->antennas, error)) ||
        !ltea_check_range(error, "max_transmissions", harq.max_transmissions, 2,
                          LTEA_MAX_TRANSMISSIONS)) {
        ltea_free(s);
        return NULL;
    }
    s->cell = *cell;
    s->frame = ltea_frame_of(cell);
    s->config = *config;
    ADD_PART(s, control, ltea_control_create(cell, error));
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            ADD_PART(s, ues[i].banks[bank], ltea_harq_tx_create(cell, &harq, error));
    }
    s = ltea_finish(s);
    if (s)
        ltea_dl_scheduler_begin(s, 0);
    return s;
}

bool ltea_dl_scheduler_set_cell(ltea_dl_scheduler *s, const ltea_cell *cell, ltea_error *error)
{
    ltea_enb_dl *enb_dl = make_enb_dl(cell, s->config.antennas, error);
    ltea_control *control = enb_dl ? ltea_control_create(cell, error) : NULL;
    if (!control) {
        ltea_free(enb_dl);
        return false;
    }
    REPLACE_PART(s, enb_dl, enb_dl);
    REPLACE_PART(s, control, control);
    s->cell = *cell;
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            s->ues[i].banks[bank]->cell = *cell;
    }
    return true;
}

void ltea_dl_scheduler_set_policy(ltea_dl_scheduler *s, const ltea_dl_policy *policy)
{
    s->config.policy = *policy;
}

static ltea_dl_ue *place_of(const ltea_dl_scheduler *s, int rnti)
{
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        if (s->ues[i].config.ue.rnti == rnti)
            return (ltea_dl_ue *)&s->ues[i];
    }
    return NULL;
}

ltea_dl_ue *ltea_dl_find_ue(const ltea_dl_scheduler *s, int rnti)
{
    return rnti ? place_of(s, rnti) : NULL;
}

bool ltea_dl_scheduler_set_ue(ltea_dl_scheduler *s, const ltea_dl_config *config, ltea_error *error)
{
    if (!ltea_dl_config_check(&s->cell, config, error) ||
        !ltea_dl_data_mapping_check(&s->cell, config, error))
        return false;
    ltea_dl_ue *ue = ltea_dl_find_ue(s, config->ue.rnti);
    if (!ue) {
        ue = place_of(s, 0);
        if (!ue)
            return ltea_fail(error, "the cell has %d UEs already, and no room for RNTI %d",
                             LTEA_DL_MAX_UES, config->ue.rnti);
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            ltea_harq_tx_reset(ue->banks[bank]);
        ue->status = (ltea_dl_status){.snr_db = NAN};
    }
    if (config->ue.mode != ue->config.ue.mode || config->ue.category != ue->config.ue.category)
        ue->link = (ltea_adaptation){0};
    const ltea_csi_config *csi = &config->csi.config, *before = &ue->config.csi.config;
    if (csi->cycling != before->cycling ||
        memcmp(csi->excluded, before->excluded, sizeof csi->excluded) != 0)
        ue->link.report.rank = 0; /* no grant can follow it any more */
    ue->config = *config;
    ue->config.ue = ltea_dl_ue_config(config);
    ue->fewest_layers = 1;
    while (config->ue.mode == 9 && ue->fewest_layers < LTEA_MAX_LAYERS &&
           !ltea_dl_can_signal(&s->cell, config, ue->fewest_layers, NULL))
        ue->fewest_layers++;
    return true;
}

void ltea_dl_scheduler_remove_ue(ltea_dl_scheduler *s, int rnti)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (ue)
        ue->config = (ltea_dl_config){0};
}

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
static void steer(ltea_dl_ue *ue, const ltea_tx_block *block, int ack)
{
    float *offset_db = &ue->link.offset_db[0];
    if (ack == 0 || (ack == 1 && (!block->cautious || *offset_db < 0)))
        *offset_db = ltea_outer_loop(*offset_db, ack, ltea_scheduler_config_default().bler_target);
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
            steer(ue, blocks[i], outcome->ack);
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
    if (!ltea_adaptation_report(&ue->link, csi->ports, report, error))
        return false;
    /* The best layer with all of the power, less the most that a precoder can have gained. */
    ltea_csi_best_layers(report, 1, &(int){0}, &ue->status.snr_db, NULL);
    if (report->pmi != LTEA_NO_PMI)
        ue->status.snr_db -= 10 * log10f((float)csi->ports / (float)report->rank);
    return true;
}

bool ltea_dl_scheduler_wants_report(ltea_dl_scheduler *s, int rnti)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (!ue || !s->config.policy.subbands || ue->config.csi.ports == 0 ||
        ue->last_demand < ue->last_request ||
        s->tti - ue->last_request < ue->config.csi.config.period)
        return false;
    ue->last_request = s->tti;
    return true;
}

ltea_dl_status ltea_dl_scheduler_status(const ltea_dl_scheduler *s, int rnti)
{
    const ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (!ue)
        return (ltea_dl_status){.snr_db = NAN};
    ltea_dl_status status = ue->status;
    for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
        status.open_blocks += ltea_harq_tx_status_of(ue->banks[bank]).open_blocks;
    return status;
}

float ltea_dl_diversity_snr(const ltea_dl_ue *ue)
{
    const float snr_db = isnan(ue->status.snr_db) ? UNREPORTED_SNR_DB : ue->status.snr_db;
    return snr_db + fminf(ue->link.offset_db[0], 0);
}

bool ltea_dl_reserve_cces(ltea_pdcch_plan *plan, const ltea_dl_ue *ue, const ltea_dci *dci)
{
    /* Each assignment that went unanswered may have been a DCI that was missed. */
    const float snr_db = ltea_dl_diversity_snr(ue) - 3 * (float)min_int(ue->status.unheard, 10);
    return ltea_pdcch_plan_add(plan, &ue->config.ue, dci,
                               ue->config.temporary && dci->format == LTEA_DCI_0, snr_db);
}

static void expire(ltea_dl_scheduler *s, ltea_dl_ue *ue)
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

void ltea_dl_scheduler_begin(ltea_dl_scheduler *s, int64_t tti)
{
    s->tti = tti;
    s->count = 0;
    memset(s->taken, 0, sizeof s->taken);
    ltea_pdcch_plan_begin(&s->pdcch, s->control, ltea_wrap_tti(tti));
    for (ltea_dl_ue *ue = s->ues; ue < s->ues + LTEA_DL_MAX_UES; ue++) {
        if (ue->config.ue.rnti)
            expire(s, ue);
    }
}

/* The least size that DCI 1A can state for a common RNTI (TS 36.213 7.1.7), or 0. */
static int common_tbs(int bits)
{
    int best = 0;
    for (int i = 0; i < 2 * (LAST_COMMON_I_TBS + 1); i++) {
        const int tbs = ltea_transport_block_size(i / 2, 2 + i % 2, 1, NULL);
        best = tbs >= bits && (best == 0 || tbs < best) ? tbs : best;
    }
    return best;
}

/* Gives `g` the lowest free PRBs, and returns the code rate. The CFI is not yet known, and so the
 * largest is assumed. */
static float take_common_prbs(const ltea_dl_scheduler *s, ltea_grant *g)
{
    enum { CRC_BITS = 24 };
    float rate = INFINITY;
    g->cfi = MAX_CFI;
    memset(g->prbs, 0, sizeof g->prbs);
    for (int prb = 0; prb < s->cell.n_prb && rate > COMMON_RATE; prb++) {
        ltea_pdsch_plan plan;
        g->prbs[prb] = !s->taken[prb];
        if (g->prbs[prb] && ltea_pdsch_plan_make(&s->cell, g, s->pdcch.tti, &plan, NULL))
            rate = (float)(g->tbs[0] + CRC_BITS) / (float)plan.formats[0].coded_bits;
    }
    return rate;
}

int ltea_dl_scheduler_add_common(ltea_dl_scheduler *s, int rnti, const uint8_t *bytes, int size,
                                 int since)
{
    if (rnti < 1 || !ltea_rnti_is_common(rnti) || size < 1 || size > MAX_COMMON_BYTES ||
        s->count >= MAX_COMMON_PDUS || s->pdcch.settled)
        return 0;
    const ltea_ue_config ue = {.rnti = rnti, .mode = min_int(s->cell.crs_ports, 2)};
    const bool sib1 = ltea_frame_subframe(s->frame, s->tti) & LTEA_SUBFRAME_SIB1;
    ltea_grant g = ltea_grant_default(&s->cell);
    g.rnti = rnti;
    g.mode = ue.mode;
    g.mcs[0] = 0; /* QPSK */
    g.tbs[0] = common_tbs(8 * size);
    if (rnti == LTEA_SI_RNTI)
        g.rv[0] = ltea_redundancy_version(sib1 ? s->pdcch.tti / 20 : max_int(since, 0));
    /* Level 8 would leave a narrow cell's common search space no room for a second DCI. */
    const float snr_db = s->cell.n_prb < 25 ? INFINITY : -INFINITY;
    ltea_dci dci;
    if (take_common_prbs(s, &g) > MAX_COMMON_RATE ||
        !ltea_dci_from_grant(&s->cell, &g, s->pdcch.tti, &dci, NULL) ||
        !ltea_pdcch_plan_add(&s->pdcch, &ue, &dci, true, snr_db))
        return 0;
    for (int prb = 0; prb < s->cell.n_prb; prb++)
        s->taken[prb] |= g.prbs[prb];
    uint8_t *payload = memset(s->common_bytes[s->count], 0, MAX_COMMON_BYTES);
    s->assignments[s->count++] = (ltea_assignment){g, .payloads = {memcpy(payload, bytes, size)}};
    return g.tbs[0] / 8;
}

bool ltea_dl_scheduler_add_dci(ltea_dl_scheduler *s, const ltea_dci *dci)
{
    const ltea_dl_ue *ue = ltea_dl_find_ue(s, dci->rnti);
    uint8_t bits[LTEA_MAX_DCI_BITS];
    return ue && ltea_dci_pack(&s->cell, &ue->config.ue, dci, bits, NULL) > 0 &&
           ltea_dl_reserve_cces(&s->pdcch, ue, dci);
}

bool ltea_dl_scheduler_transmit(ltea_dl_scheduler *s, const ltea_phich *phich, int phich_count,
                                ltea_cf *const *samples, ltea_error *error)
{
    for (int i = 0; i < s->count; i++)
        s->assignments[i].grant.cfi = s->pdcch.cfi;
    ltea_enb_dl_subframe subframe = {.tti = s->tti,
                                     .assignments = s->assignments,
                                     .count = s->count,
                                     .cfi = s->pdcch.cfi,
                                     .dcis = s->pdcch.dcis,
                                     .ues = s->pdcch.ues,
                                     .dci_count = s->pdcch.count,
                                     .phich = phich,
                                     .phich_count = phich_count,
                                     .samples = samples};
    return ltea_enb_dl_transmit(s->enb_dl, &subframe, error);
}
