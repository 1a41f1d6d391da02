/* The ltea_ue_dl within has a place for each bank of HARQ processes, of which only the subframe's
 * own holds the UE's RNTI, and then one each for the SI-RNTI and the RA-RNTI. */
#include "procedures/dl_receiver.h"

#include <ltea/cell_signals.h>

#include "csi/csi_estimator.h"
#include "grid/numerology.h"
#include "link/frame.h"
#include "link/front_end.h"
#include "link/ue_dl.h"

enum { SI_PLACE = LTEA_MAX_HARQ_BANKS, RA_PLACE, PLACES };
enum { LONGEST_CSI_RS_PERIOD = 80 };

struct ltea_dl_receiver {
    ltea_cell cell;
    ltea_dl_config config; /* zeros while the UE has no RNTI */
    ltea_ue_dl *ue_dl;
    ltea_ue_dl_result results[PLACES];

    /* The first estimates the channel for both, which differ in their sub-bands and their PMIs. */
    ltea_csi_estimator *periodic, *aperiodic;
    ltea_csi periodic_csi, aperiodic_csi;
    int64_t measured_tti; /* or -1 for not yet under this configuration */
};

static ltea_csi_estimator *make_estimator(const ltea_cell *cell, int antennas,
                                          ltea_receiver_type type, ltea_error *error)
{
    ltea_csi_estimator *e = ltea_csi_estimator_create_for(cell, LTEA_MAX_ANTENNAS, antennas, error);
    if (e && ltea_csi_estimator_set_receiver(e, type, error))
        return e;
    ltea_free(e);
    return NULL;
}

ltea_dl_receiver *ltea_dl_receiver_create(const ltea_cell *cell, int antennas, int threads,
                                          ltea_receiver_type type, ltea_error *error)
{
    ltea_ue_config ues[PLACES];
    for (int place = 0; place < PLACES; place++)
        ues[place] = (ltea_ue_config){.rnti = LTEA_SI_RNTI, .mode = 1};
    const ltea_ue_dl_config config = {antennas, .ues = ues, .users = PLACES, .threads = threads,
                                      .receiver = type};
    ltea_dl_receiver *r = ltea_create(sizeof *r, error);
    if (!r || !ADD_PART(r, ue_dl, ltea_ue_dl_create(cell, &config, error))) {
        ltea_free(r);
        return NULL;
    }
    r->cell = *cell;
    ltea_dl_receiver_listen(r, false, 0);
    ADD_PART(r, periodic, make_estimator(cell, antennas, type, error));
    ADD_PART(r, aperiodic, make_estimator(cell, antennas, type, error));
    return ltea_finish(r);
}

static bool configure_csi(ltea_dl_receiver *r, const ltea_cell *cell, const ltea_dl_config *config,
                          ltea_error *error)
{
    ltea_csi_config csi = config->csi.config;
    const float power_db = !csi.use_crs            ? (float)config->p_c_db
                           : isnan(config->p_a_db) ? 0
                                                   : ltea_dl_crs_data_power_db(cell, config);
    csi.subbands = false;
    if (!ltea_csi_estimator_configure(r->periodic, cell, &csi, config->ue.mode, power_db, error))
        return false;
    csi.subbands = true;
    r->measured_tti = -1;
    return ltea_csi_estimator_configure(r->aperiodic, cell, &csi, config->ue.mode, power_db, error);
}

bool ltea_dl_receiver_set_cell(ltea_dl_receiver *r, const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_same_cell(&r->cell, cell, "the cell", error))
        return false;
    if (cell->phich_ng != r->cell.phich_ng || cell->phich_extended != r->cell.phich_extended)
        return ltea_fail(error, "the cell has another PHICH than the receiver was made for");
    if (!ltea_ue_dl_set_cell(r->ue_dl, cell, error))
        return false;
    if (ltea_frame_of(cell).delay != ltea_frame_of(&r->cell).delay)
        ltea_dl_receiver_reset_harq(r);
    r->cell = *cell;
    /* Reports on a CSI-RS that is gone must wait for the configuration that follows. */
    if (r->config.csi.ports > 0 && (!ltea_dl_config_check(cell, &r->config, NULL) ||
                                    !configure_csi(r, cell, &r->config, NULL)))
        r->config.csi.ports = 0;
    return true;
}

bool ltea_dl_receiver_configure(ltea_dl_receiver *r, const ltea_dl_config *config,
                                ltea_error *error)
{
    if (config && (!ltea_dl_config_check(&r->cell, config, error) ||
                   (config->csi.ports > 0 && !configure_csi(r, &r->cell, config, error))))
        return false;
    if (!config || config->ue.rnti != r->config.ue.rnti)
        ltea_dl_receiver_reset_harq(r);
    r->config = config ? *config : (ltea_dl_config){0};
    r->config.ue = ltea_dl_ue_config(&r->config);
    return true;
}

void ltea_dl_receiver_listen(ltea_dl_receiver *r, bool system_information, int ra_rnti)
{
    ltea_ue_dl_user(r->ue_dl, SI_PLACE)->config.rnti = system_information ? LTEA_SI_RNTI : 0;
    ltea_ue_dl_user(r->ue_dl, RA_PLACE)->config.rnti = ra_rnti;
}

void ltea_dl_receiver_reset_harq(ltea_dl_receiver *r)
{
    for (int bank = 0; bank < LTEA_MAX_HARQ_BANKS; bank++) {
        ltea_rnti_state *user = ltea_ue_dl_user(r->ue_dl, bank);
        user->memory = (ltea_dci_memory){0};
        ltea_harq_rx_flush(user->harq);
    }
}

const ltea_ue_dl *ltea_dl_receiver_ue_dl(const ltea_dl_receiver *r)
{
    return r->ue_dl;
}

static bool report_is_due(const ltea_dl_receiver *r, int64_t tti)
{
    const int64_t due = ltea_frame_ack_tti(ltea_frame_of(&r->cell), tti);
    return ltea_csi_field_bits(&r->config.csi, ltea_wrap_tti(due)) > 0;
}

/* CRS are always there, and one measurement serves an RI and the report just after it. A CSI-RS is
 * measured if it is the last before a report, or the first of all. */
static bool needs_measurement(const ltea_dl_receiver *r, int64_t tti)
{
    if (r->config.csi.config.use_crs)
        return report_is_due(r, tti) && (r->measured_tti < 0 || r->measured_tti != tti - 1);
    if (!ltea_csi_rs_present(&r->cell, ltea_wrap_tti(tti)))
        return false;
    for (int ahead = 0; ahead < 2 * LONGEST_CSI_RS_PERIOD; ahead++) {
        if (ahead > 0 && ltea_csi_rs_present(&r->cell, ltea_wrap_tti(tti + ahead)))
            break;
        if (report_is_due(r, tti + ahead))
            return true;
    }
    return r->measured_tti < 0;
}

/* Each report says which mapping it has, so the uplink needs no telling of a new one. */
static void follow_grant(ltea_dl_receiver *r, const ltea_grant *grant)
{
    ltea_csi_estimator_note_grant(r->periodic, grant);
    ltea_csi_estimator_note_grant(r->aperiodic, grant);
    if (grant->report_mapping == LTEA_AUTO)
        return;
    r->config.csi.config.mapping = grant->report_mapping;
    ltea_csi_estimator_set_mapping(r->periodic, grant->report_mapping, NULL);
    ltea_csi_estimator_set_mapping(r->aperiodic, grant->report_mapping, NULL);
}

static void measure(ltea_dl_receiver *r, int64_t tti, ltea_dl_reception *out)
{
    /* The narrowest cell has no reports on PUSCH (TS 36.213 7.2.1). */
    const bool asked = out->uplink_dci && out->uplink_dci->csi_request && r->cell.n_prb > 7;
    if ((needs_measurement(r, tti) || (asked && r->config.csi.config.use_crs)) &&
        ltea_csi_estimate(r->periodic, ltea_wrap_tti(tti), ltea_ue_dl_crs(r->ue_dl)->grids,
                          &r->periodic_csi, NULL)) {
        r->measured_tti = tti;
        out->own.feedback.csi = &r->periodic_csi;
    }
    if (asked && r->measured_tti >= 0) {
        r->aperiodic->ageing = r->periodic->ageing;
        ltea_csi_evaluate(r->aperiodic, ltea_csi_channel(r->periodic), r->periodic_csi.noise_power,
                          &r->aperiodic_csi);
        out->aperiodic_csi = &r->aperiodic_csi;
    }
}

static ltea_harq_result common_block(const ltea_ue_dl_result *result)
{
    const bool read = result->codewords == 1 && result->grant.harq_process == LTEA_AUTO;
    return read ? result->blocks[0] : (ltea_harq_result){0};
}

bool ltea_dl_receiver_receive(ltea_dl_receiver *r, const ltea_ue_dl_subframe *s,
                              ltea_dl_reception *out, ltea_error *error)
{
    *out = (ltea_dl_reception){0};
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    const int own = ltea_frame_bank(ltea_frame_of(&r->cell), s->tti);
    for (int bank = 0; bank < LTEA_MAX_HARQ_BANKS; bank++) {
        ltea_rnti_state *user = ltea_ue_dl_user(r->ue_dl, bank);
        user->config = bank == own ? r->config.ue : (ltea_ue_config){0};
        user->power_db = ltea_dl_crs_data_power_db(&r->cell, &r->config);
        user->reconfigurable = true;
    }
    const ltea_ue_dl_subframe subframe = {s->tti, .samples = s->samples, .grids = s->grids};
    ltea_ue_dl_receive(r->ue_dl, &subframe, r->results, NULL);

    const ltea_ue_dl_result *result = &r->results[own];
    out->own = *result;
    out->own.has_grant = result->codewords > 0;
    if (out->own.has_grant) {
        out->first_cce = result->dcis[result->dci].first_cce;
        out->tpc = result->dcis[result->dci].tpc;
        follow_grant(r, &result->grant);
    }
    for (const ltea_dci *dci = result->dcis; dci < result->dcis + result->dci_count; dci++) {
        if (!out->uplink_dci && (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_4))
            out->uplink_dci = dci;
    }
    out->system_information = common_block(&r->results[SI_PLACE]);
    out->response = common_block(&r->results[RA_PLACE]);
    out->crs_power = ltea_ue_dl_crs(r->ue_dl)->power;
    out->noise_power = ltea_ue_dl_crs(r->ue_dl)->noise_power;
    if (r->config.csi.ports > 0)
        measure(r, s->tti, out);
    return true;
}
