/* The UEs of a running cell's uplink, and the schemes that they have. */
#include "procedures/ul_receiver_state.h"

#include "csi/csi_modes.h"
#include "uplink/pucch_channel.h"

/* A UE that has been silent on PUCCH for so long is no longer one to level the others to. */
enum { PUCCH_MEMORY_MS = 200 };

void ltea_ul_receiver_set_options(ltea_ul_receiver *r, const ltea_ul_options *options)
{
    r->options = *options;
    ltea_pucch_receiver_set_estimator(r->pucch, options->pucch_estimator, NULL);
}

bool ltea_ul_receiver_change(ltea_ul_receiver *r, int64_t tti, const ltea_cell *cell,
                             const ltea_ul_common *common, ltea_error *error)
{
    ltea_ul_end next = r->ul;
    if (!ltea_check_long_tti(tti, error) || !ltea_ul_end_change(&next, cell, common, error))
        return false;
    r->next = next;
    r->change_tti = tti;
    r->pucch_prbs = max_int(r->pucch_prbs, ltea_ul_pucch_prbs(cell, common, NULL));
    for (int i = 0; i < LTEA_MAX_UL_RNTIS; i++)
        r->ues[i].settled = false;
    return true;
}

void ltea_ul_step_change(ltea_ul_receiver *r, int64_t tti)
{
    if (r->change_tti < 0 || tti < r->change_tti)
        return;
    r->former = r->ul;
    r->ul = r->next;
    r->change_tti = -1;
    r->changes++;
    r->pucch_prbs = ltea_ul_pucch_prbs(&r->ul.whole, &r->ul.common, NULL);
    ltea_pucch_receiver_set_cell(r->pucch, &r->ul.end.cell);
    if (r->srs)
        ltea_srs_estimator_set_common(r->srs, &r->ul.common.srs);
    if (r->ul.common.srs.bandwidth_config == r->former.common.srs.bandwidth_config)
        return;
    for (int i = 0; i < LTEA_MAX_UL_RNTIS; i++)
        memset(r->ues[i].sounding.sounded, 0, sizeof r->ues[i].sounding.sounded);
}

static int place_of(const ltea_ul_receiver *r, int rnti)
{
    int place = 0;
    while (place < LTEA_MAX_UL_RNTIS && r->ues[place].control.config.rnti != rnti)
        place++;
    return place < LTEA_MAX_UL_RNTIS ? place : -1;
}

ltea_ul_ue *ltea_ul_find_ue(ltea_ul_receiver *r, int rnti)
{
    const int place = rnti > 0 ? place_of(r, rnti) : -1;
    return place < 0 ? NULL : &r->ues[place];
}

/* Whether two UEs, each with a `first` resource and perhaps a `second`, have one in common. */
static bool ports_meet(int first_a, ltea_second_port second_a, int first_b,
                       ltea_second_port second_b)
{
    const int of_a = second_a.on ? second_a.resource : first_a;
    const int of_b = second_b.on ? second_b.resource : first_b;
    return first_a == first_b || first_a == of_b || of_a == first_b || of_a == of_b;
}

/* The resource that both UEs have in some subframe, or NULL. */
static const char *shared_resource(const ltea_ul_dedicated *a, const ltea_ul_dedicated *b)
{
    enum { COMMON_PERIOD = 640 }; /* of every SR, SRS and CQI */
    const bool same_srs =
        a->has_srs && b->has_srs && a->srs.comb == b->srs.comb &&
        a->srs.cyclic_shift == b->srs.cyclic_shift &&
        (a->srs.bandwidth == 0 || b->srs.bandwidth == 0 || a->srs.position == b->srs.position);
    const bool same_sr = ports_meet(a->sr_resource, a->sr_p1, b->sr_resource, b->sr_p1);
    const bool same_csi = ports_meet(a->csi_resource, a->csi_p1, b->csi_resource, b->csi_p1);
    if (a->has_ack_resource && b->has_ack_resource &&
        ports_meet(a->ack_resource, a->ack_p1, b->ack_resource, b->ack_p1))
        return "ACK";
    for (int tti = 0; tti < COMMON_PERIOD; tti++) {
        if (same_sr && ltea_ul_sr_due(a, tti) && ltea_ul_sr_due(b, tti))
            return "SR";
        if (same_csi && ltea_csi_field_bits(&a->csi, tti) > 0 &&
            ltea_csi_field_bits(&b->csi, tti) > 0)
            return "CSI";
        if (same_srs && ltea_srs_due(&a->srs, tti) && ltea_srs_due(&b->srs, tti))
            return "SRS";
    }
    return NULL;
}

static bool check_ue(const ltea_ul_receiver *r, const ltea_ul_dedicated *config, ltea_error *error)
{
    const int place = place_of(r, config->rnti);
    const bool late = config->fall_back && place >= 0 && r->ues[place].changes < r->changes;
    const ltea_ul_end *ul = late ? &r->former : &r->ul;
    if (!ltea_check_range(error, "rnti", config->rnti, 1, 0xFFF3) ||
        !ltea_ul_dedicated_check(&ul->whole, &ul->common, config, error))
        return false;
    if (config->has_sr && config->sr_resource >= r->ul.common.n1_pucch_an)
        return ltea_fail(error, "sr_resource is %d; those from %d on are for ACKs",
                         config->sr_resource, r->ul.common.n1_pucch_an);
    if (config->has_ack_resource && config->ack_resource >= r->ul.common.n1_pucch_an)
        return ltea_fail(error, "ack_resource is %d; those from %d on belong to CCEs",
                         config->ack_resource, r->ul.common.n1_pucch_an);
    /* Across a change, the UEs give up their resources one after another. */
    for (int i = 0; !late && i < LTEA_MAX_UL_RNTIS; i++) {
        const ltea_ul_dedicated *other = &r->ues[i].control.config;
        const bool counts = other->rnti && i != place && r->ues[i].changes == r->changes;
        const char *shared = counts ? shared_resource(config, other) : NULL;
        if (shared)
            return ltea_fail(error, "RNTI %d would have the %s resource of RNTI %d", config->rnti,
                             shared, other->rnti);
    }
    return true;
}

bool ltea_ul_receiver_set_ue(ltea_ul_receiver *r, const ltea_ul_dedicated *config,
                             ltea_error *error)
{
    if (!check_ue(r, config, error))
        return false;
    const int known = place_of(r, config->rnti);
    const int place = known < 0 ? place_of(r, 0) : known;
    if (place < 0)
        return ltea_fail(error, "the cell has %d RNTIs already", LTEA_MAX_UL_RNTIS);
    ltea_ul_ue *ue = &r->ues[place];
    if (known < 0) {
        memset(ue, 0, sizeof *ue);
        ue->link = ltea_ul_link_start(&r->ul.whole, &r->ul.common);
        ue->settled = r->changes == 0 && r->change_tti < 0;
    }
    if (known < 0 || !config->fall_back)
        ue->changes = r->changes;
    const ltea_ul_dedicated *old = &ue->control.config;
    if (config->ports != old->ports ||
        config->diversity != old->diversity) { /* until the next SRS */
        ue->link.ports = ue->link.layers = 1;
        ue->link.pmi = 0;
    }
    if (memcmp(&config->srs, &old->srs, sizeof old->srs) != 0) {
        memset(&ue->sounding, 0, sizeof ue->sounding);
        ue->channel.ports = 0;
    }
    if (!ltea_ul_control_set(&r->ul, &ue->control, config))
        ue->rank_in_doubt = config->csi.ports > 0 && !config->csi.config.joint_rank &&
                            ltea_csi_rank_bits(&config->csi) > 0;
    return true;
}

void ltea_ul_receiver_remove_ue(ltea_ul_receiver *r, int rnti)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    if (ue)
        ue->control.config.rnti = 0;
}

int ltea_ul_receiver_pucch_tpc(const ltea_ul_receiver *r, int rnti)
{
    const int place = rnti > 0 ? place_of(r, rnti) : -1;
    float weakest_db = INFINITY;
    for (int i = 0; i < LTEA_MAX_UL_RNTIS; i++) {
        const ltea_ul_link *link = &r->ues[i].link;
        if (r->ues[i].control.config.rnti && link->pucch_tti >= 0 &&
            r->tti - link->pucch_tti < PUCCH_MEMORY_MS)
            weakest_db = fminf(weakest_db, link->pucch_power_db + (float)link->pucch_tpc_db);
    }
    return place < 0 ? 0 : ltea_ul_link_pucch_tpc(&r->ues[place].link, weakest_db);
}

bool ltea_ul_receiver_expect(ltea_ul_receiver *r, int64_t tti, int rnti, int first_cce,
                             int codewords, int tpc_db, ltea_error *error)
{
    ltea_ul_ue *ue = ltea_ul_find_ue(r, rnti);
    const ltea_pucch_ue pucch = {LTEA_PUCCH_1A, r->ul.common.n1_pucch_an + first_cce, .rnti = rnti};
    if (!ue)
        return ltea_fail(error, "rnti %d is none of the UEs'", rnti);
    if (!ltea_check_long_tti(tti, error) ||
        !ltea_check_range(error, "first_cce", first_cce, 0, 255) ||
        !ltea_check_range(error, "codewords", codewords, 1, LTEA_MAX_CODEWORDS) ||
        !ltea_check_range(error, "tpc_db", tpc_db, -1, 3) ||
        !ltea_pucch_check(&r->ul.whole, &pucch, 1, error))
        return false;
    const int64_t due = ltea_frame_ack_tti(r->ul.end.frame, tti);
    ue->link.pucch_tpc_db += tpc_db;
    ue->expected[due % LTEA_UL_BOOKINGS] =
        (ltea_ul_expectation){due, codewords, first_cce, ue->link.pucch_tpc_db};
    return true;
}

ltea_ul_sharer ltea_ul_sharer_of(const ltea_ul_ue *ue, const ltea_uplink_grant *g, int tpc_db)
{
    return (ltea_ul_sharer){
        .channel = &ue->channel,
        .gain_db = ue->link.srs_gain_db + ltea_ul_link_power_db(&ue->link, g->n_prb, tpc_db),
        .ports = g->ports,
        .layers = g->layers,
        .pmi = g->pmi,
        .diversity = ue->control.config.diversity && g->ports > 1 && g->layers == 1};
}
