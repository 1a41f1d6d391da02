/* Making a UE's downlink, and changing its cell between subframes. */
#include "link/ue_dl_state.h"

#include "base/parts.h"
#include "grid/numerology.h"
#include "scheme/pilot_table.h"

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
