#include "link/ue_dl.h"

#include <ltea/cell_signals.h>

#include "base/parts.h"
#include "control/category.h"
#include "csi/csi_estimator.h"
#include "grid/numerology.h"
#include "link/front_end.h"
#include "link/harq_rx.h"
#include "scheme/pilot_table.h"

enum { MAX_READINGS = 48, MAX_CRS_PMIS = 16 };

/* One way to read a DCI. */
typedef struct {
    int dci;
    bool pmi_guessed;
    ltea_grant grant;
    ltea_dci_memory memory;
} reading;

struct ltea_ue_dl {
    ltea_front_end end;
    int user_count, max_layers, iterations, threads;
    ltea_receiver_type receiver;
    ltea_rnti_state *users;
    ltea_crs_estimator *crs_estimator;
    ltea_control *control;
    ltea_pdsch_receiver *pdsch;
    uint8_t trial_payloads[LTEA_MAX_CODEWORDS][LTEA_MAX_TBS / 8];
    reading readings[MAX_READINGS];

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
        if (!ADD_PART(u, csi_estimator,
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
    if (!ltea_check_long_tti(tti, error) ||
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

/* Adds every reading of a DCI that makes sense. Noise can pass the short CRC, so some have none. */
static int add_readings(ltea_ue_dl *u, const ltea_rnti_state *who, const ltea_dci *dci, int index,
                        int count)
{
    /* The modes that differ under DCI 1A, in their soft buffer or in going round CSI-RS. */
    static const int FALLBACKS[] = {1, 9, 3};
    const ltea_cell *cell = &u->end.cell;
    const bool mode_matters = who->config.category || cell->csi_rs_ports || cell->zp_csi_rs_bitmap;
    const bool open_mode = dci->format == LTEA_DCI_1A && who->config.mode == LTEA_AUTO &&
                           !ltea_rnti_is_common(dci->rnti) && mode_matters;
    const bool open_pmi = dci->format == LTEA_DCI_2 && who->memory.report.rank == 0 && u->pdsch;
    /* Format 1C leaves the redundancy version to a window that only SIB1 tells. */
    const bool open_rv = dci->format == LTEA_DCI_1C;
    const int ways = open_mode ? LENGTH(FALLBACKS) : open_pmi ? MAX_CRS_PMIS : open_rv ? 4 : 1;
    for (int way = 0; way < ways && count < MAX_READINGS; way++) {
        reading *r = &u->readings[count];
        ltea_ue_config config = who->config;
        config.mode = open_mode ? FALLBACKS[way] : config.mode;
        r->dci = index;
        r->memory = who->memory;
        if (open_pmi)
            r->memory.report = (ltea_pmi_report){.rank = LTEA_AUTO, .pmi = {way}};
        if (!ltea_dci_to_grant(cell, &config, dci, u->tti, u->cfi, &r->memory, &r->grant, NULL))
            continue;
        count++;
        if (ltea_grant_uses_crs(&r->grant))
            r->grant.power_db = who->power_db;
        r->memory.report = who->memory.report;
        r->grant.rv[0] = (r->grant.rv[0] + way * open_rv) % 4;
        r->pmi_guessed = open_pmi && r->grant.latest_pmi;
        if (open_pmi && !r->pmi_guessed)
            break;
    }
    return count;
}

/* The number of a grant's blocks that decode without a soft buffer. */
static int decode_alone(ltea_ue_dl *u, const ltea_grant *grant)
{
    ltea_pdsch_plan plan;
    ltea_pdsch_result result;
    if (!u->pdsch || !ltea_pdsch_plan_make(&u->end.cell, grant, u->tti, &plan, NULL) ||
        !ltea_pdsch_receive_with(u->pdsch, &plan, u->grids, &(ltea_pdsch_extras){.crs = u->crs},
                                 NULL, (uint8_t *[]){u->trial_payloads[0], u->trial_payloads[1]},
                                 &result, NULL))
        return 0;
    return result.blocks[0].crc_ok + result.blocks[1].crc_ok;
}

/* The reading that decodes the most, or else the likeliest. Precoders share columns, so a wrong one
 * may decode one block of two. */
static const reading *choose_reading(ltea_ue_dl *u, const ltea_rnti_state *who, int count)
{
    reading *best = u->readings;
    int most = 0;
    for (reading *r = u->readings; count > 1 && r < u->readings + count; r++) {
        const int decoded = decode_alone(u, &r->grant);
        if (decoded == r->grant.codewords)
            return r;
        if (decoded > most ||
            (most == 0 && best->grant.mode != who->last_mode && r->grant.mode == who->last_mode))
            best = r;
        most = max_int(most, decoded);
    }
    if (best->pmi_guessed &&
        most == 0) /* LLRs under a wrong precoder would spoil the soft buffer */
        best->grant.harq_process = LTEA_AUTO;
    return best;
}

static void find_grant(ltea_ue_dl *u, ltea_rnti_state *who, ltea_ue_dl_result *result)
{
    int count = 0;
    result->dci_count = ltea_pdcch_search(u->control, &who->config, result->dcis, LTEA_MAX_DCIS);
    for (int i = 0; i < result->dci_count; i++)
        count = add_readings(u, who, &result->dcis[i], i, count);
    if (count == 0)
        return;
    const reading *chosen = choose_reading(u, who, count);
    who->memory = chosen->memory;
    result->has_grant = true;
    result->dci = chosen->dci;
    result->grant = chosen->grant;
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
    /* CRS is always there, and is measured just in time for each RI and the report after it. */
    const bool due = config->use_crs ? (result->feedback.tti + 1) % config->period == config->offset
                                     : ltea_csi_rs_present(&u->end.cell, u->tti);
    if (due && !ltea_csi_estimate(u->csi_estimator, u->tti, u->grids, &u->csi, error))
        return false;
    if (!due && remapped && u->csi.rank > 0)
        ltea_csi_evaluate(u->csi_estimator, ltea_csi_channel(u->csi_estimator), u->csi.noise_power,
                          &u->csi);
    result->feedback.csi = (due || remapped) && u->csi.rank > 0 ? &u->csi : NULL;
    return true;
}

bool ltea_ue_dl_receive(ltea_ue_dl *u, const ltea_ue_dl_subframe *s, ltea_ue_dl_result *results,
                        ltea_error *error)
{
    for (int i = 0; i < u->user_count; i++)
        results[i] = (ltea_ue_dl_result){
            .dci = -1, .feedback = {.ack = LTEA_DTX, .ack_bits = 1, .report_mapping = LTEA_AUTO}};
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    u->tti = ltea_wrap_tti(s->tti);
    u->grids = ltea_front_end_demodulate(&u->end, s->samples, s->grids);
    if (u->control) {
        u->crs = ltea_crs_estimate(u->crs_estimator, u->tti, u->grids);
        u->cfi = ltea_control_receive(u->control, u->crs);
    }
    bool whole = true;
    for (int i = 0; i < u->user_count; i++) {
        ltea_rnti_state *who = &u->users[i];
        ltea_ue_dl_result *result = &results[i];
        result->feedback.tti = ltea_frame_ack_tti(u->end.frame, s->tti);
        if (!who->config.rnti)
            continue;
        if (i == 0)
            recall_report(u, s->tti, &who->memory);
        if (i == 0 && s->grant) {
            result->has_grant = true;
            result->grant = *s->grant;
        } else if (u->control) {
            find_grant(u, who, result);
        }
        if (u->pdsch && result->has_grant)
            whole = read_pdsch(u, who, s, result, error) && whole;
        if (u->pdsch)
            ltea_harq_rx_advance(who->harq, s->tti);
    }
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

/* The control region's and the PDSCH's receivers keep these from the cell that they were made for.
 */
static bool same_pilots_and_dcis(const ltea_cell *a, const ltea_cell *b)
{
    return ltea_pilot_layouts_alike(&a->pilot_layout, &b->pilot_layout) &&
           ltea_pilot_tables_alike(&a->pilot_table, &b->pilot_table) &&
           a->joint_mcs == b->joint_mcs &&
           a->layer_mappings.data_in_dci.count == b->layer_mappings.data_in_dci.count &&
           a->layer_mappings.report_in_dci.count == b->layer_mappings.report_in_dci.count;
}

bool ltea_ue_dl_set_cell(ltea_ue_dl *ue, const ltea_cell *cell, ltea_error *error)
{
    if (!same_pilots_and_dcis(cell, &ue->end.cell)) {
        ltea_control *control = ltea_control_create(cell, error);
        ltea_pdsch_receiver *pdsch = control ? make_pdsch(ue, cell, error) : NULL;
        if (!pdsch) {
            ltea_free(control);
            return false;
        }
        REPLACE_PART(ue, control, control);
        REPLACE_PART(ue, pdsch, pdsch);
    }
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
