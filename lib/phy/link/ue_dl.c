/* The order in which a UE reads a subframe. */
#include "link/ue_dl_state.h"

#include "control/category.h"
#include "csi/csi_estimator.h"
#include "grid/numerology.h"

bool ltea_ue_dl_reported(ltea_ue_dl *u, int64_t tti, const ltea_pmi_report *report,
                         ltea_error *error)
{
    if (!ltea_fdd_check(&u->end.cell, "CSI feedback", error) || !ltea_check_long_tti(tti, error) ||
        !ltea_check_range(error, "rank", report->rank, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "the length of subband_pmi", report->subbands, 0,
                          LTEA_MAX_SUBBANDS))
        return false;
    u->reported[u->next_reported].from = ltea_frame_grant_tti(u->end.frame, tti);
    u->reported[u->next_reported].report = *report;
    u->next_reported = (u->next_reported + 1) % PENDING;
    return true;
}

static void recall_report(const ltea_ue_dl *u, int64_t tti, ltea_dci_memory *memory)
{
    for (int i = 0; i < PENDING; i++) {
        const int at = (u->next_reported + i) % PENDING;
        if (u->reported[at].report.rank > 0 && u->reported[at].from <= tti)
            memory->report = u->reported[at].report;
    }
}

static void take_reading(ltea_rnti_state *who, const ltea_dci_reading *chosen,
                         ltea_ue_dl_result *result)
{
    who->memory = chosen->memory;
    result->has_grant = true;
    result->dci = chosen->dci;
    result->grant = chosen->grant;
}

static int search(const ltea_ue_dl *u, const ltea_rnti_state *who, ltea_dci *dcis)
{
    return (who->common_only ? ltea_pdcch_search_common
                             : ltea_pdcch_search)(u->control, &who->config, dcis, LTEA_MAX_DCIS);
}

/* The CCEs lie behind the PHICH, whose size in TDD only SIB1 tells. Until then each is tried. */
static void find_grant(ltea_ue_dl *u, ltea_rnti_state *who, ltea_ue_dl_result *result)
{
    if (u->end.cell.ul_dl_config != LTEA_UL_DL_UNKNOWN)
        result->dci_count = search(u, who, result->dcis);
    else
        for (int factor = 0; factor <= MAX_PHICH_FACTOR && result->dci_count == 0; factor++) {
            ltea_control_read_cces(u->control, u->crs, factor);
            result->dci_count = search(u, who, result->dcis);
        }
    const ltea_heard_subframe heard = {&u->end.cell, u->tti, u->cfi, u->grids, u->crs, u->pdsch};
    const ltea_dci_reading *chosen =
        ltea_readings_choose(&u->readings, &heard, who, result->dcis, result->dci_count);
    if (chosen)
        take_reading(who, chosen, result);
}

static bool read_pdsch(ltea_ue_dl *u, ltea_rnti_state *who, const ltea_ue_dl_subframe *s,
                       ltea_ue_dl_result *result, ltea_error *error)
{
    const ltea_grant *g = &result->grant;
    const ltea_pdsch_extras extras = {.crs = u->crs,
                                      .symbols = who == u->users ? s->symbols : NULL,
                                      .truth = who == u->users ? s->truth : NULL};
    ltea_pdsch_plan plan;
    if (!ltea_pdsch_plan_make(&u->end.cell, g, u->tti, &plan, error))
        return false;
    if (g->layers > u->max_layers)
        return ltea_fail(error, "the grant has %d layers; this receiver was made for at most %d",
                         g->layers, u->max_layers);
    for (int q = 0; who->reconfigurable && q < g->codewords; q++) {
        if (plan.formats[q].tbs <= LTEA_TBS_IN_ANY_BUFFER)
            plan.formats[q].soft_buffer_bits = 0;
    }
    if (!ltea_harq_rx_pdsch(who->harq, s->tti, u->pdsch, &plan, u->grids, &extras,
                            &result->measured, result->blocks, error))
        return false;
    result->n_re = plan.n_re;
    result->codewords = result->feedback.ack_bits = g->codewords;
    result->feedback.ack = 0;
    for (int q = 0; q < g->codewords; q++)
        result->feedback.ack = 2 * result->feedback.ack + result->blocks[q].crc_ok;
    who->last_mode = result->feedback.ack ? g->mode : who->last_mode;
    return true;
}

/* CRS is measured just in time for each RI and the report after it: in the subframe that they
 * refer to, or in the last one before it that is not an MBSFN subframe (TS 36.213 7.2.3). */
static bool measurement_due(const ltea_ue_dl *u, int64_t report_tti)
{
    const ltea_csi_config *config = &u->csi_config;
    if (is_mbsfn(&u->end.cell, u->tti))
        return false;
    if (!config->use_crs)
        return ltea_csi_rs_present(&u->end.cell, u->tti);
    for (int later = 0; later == 0 || is_mbsfn(&u->end.cell, u->tti + later); later++) {
        if ((report_tti + later + 1) % config->period == config->offset)
            return true;
    }
    return false;
}

static bool measure(ltea_ue_dl *u, ltea_ue_dl_result *result, ltea_error *error)
{
    ltea_csi_config *config = &u->csi_config;
    const int mapping = result->has_grant ? result->grant.report_mapping : LTEA_AUTO;
    const bool remapped = mapping != LTEA_AUTO && mapping != config->mapping;
    if (remapped && !ltea_csi_estimator_set_mapping(u->csi_estimator, mapping, error))
        return false;
    result->feedback.report_mapping = config->mapping = remapped ? mapping : config->mapping;
    if (result->has_grant)
        ltea_csi_estimator_note_grant(u->csi_estimator, &result->grant);
    const bool due = measurement_due(u, result->feedback.tti);
    if (due && !ltea_csi_estimate(u->csi_estimator, u->tti, u->grids, &u->csi, error))
        return false;
    if (!due && remapped && u->csi.rank > 0)
        ltea_csi_evaluate(u->csi_estimator, ltea_csi_channel(u->csi_estimator), u->csi.noise_power,
                          &u->csi);
    result->feedback.csi = (due || remapped) && u->csi.rank > 0 ? &u->csi : NULL;
    return true;
}

/* Where new blocks fail under the likely readings of their DCI, the unlikely ones get a turn. */
static bool read_or_reread(ltea_ue_dl *u, ltea_rnti_state *who, const ltea_ue_dl_subframe *s,
                           ltea_ue_dl_result *result, ltea_error *error)
{
    const ltea_harq_rx_status before = ltea_harq_rx_status_of(who->harq);
    if (!read_pdsch(u, who, s, result, error))
        return false;
    bool new_and_failed = result->dci >= 0;
    for (int q = 0; q < result->codewords; q++)
        new_and_failed &= !result->blocks[q].crc_ok && result->blocks[q].transmission == 1;
    const ltea_dci_reading *other = new_and_failed ? ltea_readings_try_rest(&u->readings) : NULL;
    if (!other)
        return true;
    ltea_harq_rx_retract(who->harq, &result->grant, before);
    take_reading(who, other, result);
    return read_pdsch(u, who, s, result, error);
}

static ltea_ue_dl_result no_result(void)
{
    return (ltea_ue_dl_result){
        .dci = -1, .feedback = {.ack = LTEA_DTX, .ack_bits = 1, .report_mapping = LTEA_AUTO}};
}

static bool read_user(ltea_ue_dl *u, ltea_rnti_state *who, const ltea_ue_dl_subframe *s,
                      ltea_ue_dl_result *result, ltea_error *error)
{
    result->feedback.tti = ltea_frame_ack_tti(u->end.frame, s->tti);
    if (!who->config.rnti)
        return true;
    if (who == u->users)
        recall_report(u, s->tti, &who->memory);
    if (who == u->users && s->grant) {
        result->has_grant = true;
        result->grant = *s->grant;
    } else if (u->crs) {
        find_grant(u, who, result);
    }
    if (!u->pdsch)
        return true;
    const bool whole = !result->has_grant || read_or_reread(u, who, s, result, error);
    ltea_harq_rx_advance(who->harq, s->tti);
    return whole;
}

void ltea_ue_dl_read(ltea_ue_dl *u, ltea_rnti_state *who, int64_t tti, ltea_ue_dl_result *result)
{
    *result = no_result();
    read_user(u, who, &(ltea_ue_dl_subframe){.tti = tti}, result, NULL);
}

/* Whether the subframe has a control region to read. Under an unknown UL-DL configuration, that of
 * subframes 1 and 6 could only lead to a PDSCH of unknown length. */
static bool is_readable(const ltea_cell *cell, int tti)
{
    return cell->ul_dl_config == LTEA_UL_DL_UNKNOWN ? ltea_pdsch_possible(cell, tti)
                                                    : ltea_downlink_symbols(cell, tti) > 0;
}

bool ltea_ue_dl_receive(ltea_ue_dl *u, const ltea_ue_dl_subframe *s, ltea_ue_dl_result *results,
                        ltea_error *error)
{
    for (int i = 0; i < u->user_count; i++)
        results[i] = no_result();
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    u->tti = ltea_wrap_tti(s->tti);
    u->crs = NULL;
    u->cfi = 0;
    const bool readable = is_readable(&u->end.cell, u->tti);
    u->grids = readable || !s->samples ? ltea_front_end_demodulate(&u->end, s->samples, s->grids)
                                       : u->end.grids;
    if (u->control && readable) {
        u->crs = ltea_crs_estimate(u->crs_estimator, u->tti, u->grids);
        u->cfi = ltea_control_receive(u->control, u->crs);
    }
    bool whole = true;
    for (int i = 0; i < u->user_count; i++)
        whole = read_user(u, &u->users[i], s, &results[i], error) && whole;
    return (!u->csi_estimator || measure(u, results, error)) && whole;
}

int ltea_ue_dl_cfi(const ltea_ue_dl *ue)
{
    return ue->cfi;
}

bool ltea_ue_dl_phich(const ltea_ue_dl *ue, const ltea_phich *phich, float *value,
                      ltea_error *error)
{
    return ue->crs ? ltea_phich_receive(ue->control, ue->crs, phich, value, error)
                   : ltea_fail(error, "no control region has been read");
}

ltea_harq_rx *ltea_ue_dl_harq(ltea_ue_dl *ue, int user)
{
    return user >= 0 && user < ue->user_count ? ue->users[user].harq : NULL;
}

ltea_pdsch_receiver *ltea_ue_dl_pdsch(ltea_ue_dl *ue)
{
    return ue->pdsch;
}

ltea_csi_estimator *ltea_ue_dl_csi(ltea_ue_dl *ue)
{
    return ue->csi_estimator;
}

ltea_rnti_state *ltea_ue_dl_user(ltea_ue_dl *ue, int user)
{
    return &ue->users[user];
}

const ltea_crs_channel *ltea_ue_dl_crs(const ltea_ue_dl *ue)
{
    return ue->crs;
}

const ltea_control *ltea_ue_dl_control(const ltea_ue_dl *ue)
{
    return ue->crs ? ue->control : NULL;
}
