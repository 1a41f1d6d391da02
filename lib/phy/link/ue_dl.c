#include "link/ue_dl.h"

#include <ltea/cell_signals.h>

#include "base/parts.h"
#include "control/category.h"
#include "control/control_state.h"
#include "csi/csi_estimator.h"
#include "grid/numerology.h"
#include "link/dci_readings.h"
#include "link/front_end.h"
#include "link/harq_rx.h"
#include "scheme/pilot_table.h"

struct ltea_ue_dl {
    ltea_front_end end;
    int user_count, max_layers, iterations, threads;
    ltea_receiver_type receiver;
    ltea_rnti_state *users;
    ltea_crs_estimator *crs_estimator;
    ltea_control *control;
    ltea_pdsch_receiver *pdsch;
    ltea_dci_readings readings;

    ltea_csi_estimator *csi_estimator;
    ltea_csi_config csi_config;
    ltea_csi csi;
    struct {
        int64_t from;
        ltea_pmi_report report;
    } reported[PENDING];
    int next_reported;

    /* Of the subframe in hand. */
    int tti, cfi;
    const ltea_cf *grids;
    const ltea_crs_channel *crs;
};

static ltea_pdsch_receiver *make_pdsch(const ltea_ue_dl *u, const ltea_cell *cell,
                                       ltea_error *error)
{
    ltea_pdsch_receiver *r =
        ltea_pdsch_receiver_create(cell, u->end.antennas, u->iterations, error);
    if (r && ltea_sch_decoder_set_threads(ltea_pdsch_receiver_decoder(r), u->threads, error) &&
        ltea_pdsch_receiver_set_type(r, u->receiver, error))
        return r;
    ltea_free(r);
    return NULL;
}

static bool is_mbsfn(const ltea_cell *cell, int tti)
{
    return ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN;
}

/* CSI is measured with the help of the CRS of both slots, which an MBSFN subframe lacks. */
static bool check_measurable(const ltea_cell *cell, const ltea_csi_config *csi, ltea_error *error)
{
    bool hidden = false;
    for (int tti = 0; !csi->use_crs && tti < 10 * LTEA_MBSFN_FRAMES; tti++) {
        if (ltea_csi_rs_present(cell, tti) && !is_mbsfn(cell, tti))
            return true;
        hidden |= ltea_csi_rs_present(cell, tti);
    }
    return !hidden || ltea_fail(error,
                                "csi_rs_subframe_config is %d, which has only MBSFN subframes; CSI "
                                "is measured in the others",
                                cell->csi_rs_subframe_config);
}

static bool make_parts(ltea_ue_dl *u, const ltea_cell *cell, const ltea_ue_dl_config *c,
                       ltea_error *error)
{
    u->max_layers = or_default(c->max_layers, LTEA_MAX_LAYERS);
    if (!ltea_check_range(error, "users", c->users, c->csi != NULL, 0xFFFF) ||
        !ltea_check_range(error, "max_layers", u->max_layers, 1, LTEA_MAX_LAYERS))
        return false;
    if (u->end.channels & LTEA_CHANNEL_CONTROL &&
        (!ADD_PART(u, crs_estimator, ltea_crs_estimator_create(cell, c->antennas, error)) ||
         !ADD_PART(u, control, ltea_control_create(cell, error))))
        return false;
    u->iterations = or_default(c->max_iterations, LTEA_DEFAULT_ITERATIONS);
    u->threads = or_default(c->threads, 1);
    u->receiver = c->receiver;
    if (u->end.channels & LTEA_CHANNEL_PDSCH && !ADD_PART(u, pdsch, make_pdsch(u, cell, error)))
        return false;
    if (c->csi) {
        u->csi_config = *c->csi;
        if (!ltea_fdd_check(cell, "CSI feedback", error) ||
            !check_measurable(cell, c->csi, error) ||
            !ADD_PART(u, csi_estimator,
                      ltea_csi_estimator_create(cell, c->csi, c->antennas, error)) ||
            !ltea_csi_estimator_set_receiver(u->csi_estimator, c->receiver, error))
            return false;
    }
    if (!ADD_ARRAY(u, users, c->users, error))
        return false;
    const int transmissions = or_default(c->max_transmissions, LTEA_MAX_TRANSMISSIONS);
    for (; u->user_count < c->users; u->user_count++) {
        ltea_rnti_state *next = &u->users[u->user_count];
        next->config = c->ues[u->user_count];
        next->power_db = NAN;
        if (!ltea_ue_config_check(&next->config, error) ||
            (u->pdsch && !ADD_PART(u, users[u->user_count].harq,
                                   ltea_harq_rx_create(cell, transmissions, error))))
            return false;
    }
    return true;
}

ltea_ue_dl *ltea_ue_dl_create(const ltea_cell *cell, const ltea_ue_dl_config *config,
                              ltea_error *error)
{
    ltea_ue_dl *u = ltea_front_end_create(sizeof *u, cell, LTEA_DOWNLINK, config->antennas,
                                          config->channels, error);
    if (u && make_parts(u, cell, config, error))
        return u;
    ltea_ue_dl_destroy(u);
    return NULL;
}

void ltea_ue_dl_destroy(ltea_ue_dl *ue)
{
    ltea_free(ue);
}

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

/* The PDSCH's receiver keeps these from the cell that it was made for. */
static bool same_pilots(const ltea_cell *a, const ltea_cell *b)
{
    return ltea_pilot_layouts_alike(&a->pilot_layout, &b->pilot_layout) &&
           ltea_pilot_tables_alike(&a->pilot_table, &b->pilot_table);
}

static bool same_frame(const ltea_cell *a, const ltea_cell *b)
{
    return a->ul_dl_config == b->ul_dl_config && a->special_subframe == b->special_subframe &&
           memcmp(a->mbsfn_subframes, b->mbsfn_subframes, sizeof a->mbsfn_subframes) == 0;
}

bool ltea_ue_dl_set_cell(ltea_ue_dl *ue, const ltea_cell *cell, ltea_error *error)
{
    const bool new_frame = !same_frame(cell, &ue->end.cell);
    if (new_frame || !same_pilots(cell, &ue->end.cell)) {
        ltea_crs_estimator *crs =
            new_frame ? ltea_crs_estimator_create(cell, ue->end.antennas, error) : NULL;
        ltea_pdsch_receiver *pdsch = crs || !new_frame ? make_pdsch(ue, cell, error) : NULL;
        if (!pdsch) {
            ltea_free(crs);
            return false;
        }
        REPLACE_PART(ue, pdsch, pdsch);
        if (new_frame) {
            REPLACE_PART(ue, crs_estimator, crs);
            ue->crs = NULL; /* it was the old estimator's */
        }
    }
    ue->control->cell = *cell; /* its regions serve every frame structure */
    ue->end.cell = *cell;
    ue->end.frame = ltea_frame_of(cell);
    for (int i = 0; i < ue->user_count; i++)
        ltea_harq_rx_set_frame(ue->users[i].harq, ue->end.frame);
    return true;
}

bool ltea_ue_dl_reconfigure(ltea_ue_dl *ue, const ltea_cell *cell, const ltea_ue_config *ues,
                            ltea_error *error)
{
    const ltea_cell *old = &ue->end.cell;
    if (!ue->control || !ue->pdsch)
        return ltea_fail(error, "the receiver was made without the control region or the PDSCH");
    if (!ltea_cell_check(cell, error) || !ltea_check_same_cell(old, cell, "the cell", error))
        return false;
    if (cell->phich_ng != old->phich_ng || cell->phich_extended != old->phich_extended)
        return ltea_fail(error, "the cell has another PHICH than the receiver was made for");
    if (cell->duplex != old->duplex)
        return ltea_fail(error, "the cell has another duplex than the receiver was made for");
    for (int i = 0; i < ue->user_count; i++) {
        if (!ltea_ue_config_check(&ues[i], error))
            return false;
    }
    if (!ltea_ue_dl_set_cell(ue, cell, error))
        return false;
    for (int i = 0; i < ue->user_count; i++)
        ue->users[i].config = ues[i];
    return true;
}

const ltea_crs_channel *ltea_ue_dl_crs(const ltea_ue_dl *ue)
{
    return ue->crs;
}

const ltea_control *ltea_ue_dl_control(const ltea_ue_dl *ue)
{
    return ue->crs ? ue->control : NULL;
}
