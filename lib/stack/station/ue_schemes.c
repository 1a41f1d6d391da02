/* ltea_ue_schemes to and from the configuration that RRC knows, and their announcement. */
#include "stack/station/announcement.h"

#include "base/base.h"
#include "stack/station/layer2.h"

ltea_ue_schemes ltea_ue_schemes_of(const ltea_cell *cell, const ltea_srs_common *srs_common,
                                   const ltea_physical_config *c)
{
    return (ltea_ue_schemes){.cell = *cell,
                             .ue = c->dl.ue.cycled_ports ? c->dl.ue : ltea_dl_ue_config(&c->dl),
                             .has_csi = c->dl.csi.ports > 0,
                             .csi = c->dl.csi.config,
                             .cqi_resource = c->ul.csi_resource,
                             .has_ack_resource = c->ul.has_ack_resource,
                             .ack_resource = c->ul.ack_resource,
                             .shift_mode = c->ul.shift_mode,
                             .delta = c->ul.delta,
                             .comb = c->ul.comb,
                             .occ = c->occ,
                             .per_antenna = c->ul.per_antenna,
                             .diversity = c->ul.diversity,
                             .hopping = c->ul.hopping,
                             .sortd = c->ul.ack_p1.on,
                             .second_ack_resource = c->ul.ack_p1.resource,
                             .second_cqi_resource = c->ul.csi_p1.resource,
                             .has_srs = c->ul.has_srs,
                             .srs_common = *srs_common,
                             .srs = c->ul.srs};
}

static ltea_physical_config config_of(const ltea_ue_schemes *s)
{
    ltea_physical_config c = ltea_physical_config_default(&s->cell, s->ue.rnti, s->ue.category);
    c.dl.ue = s->ue;
    if (s->has_csi)
        ltea_csi_reporting_init(&c.dl.csi, &s->cell, &s->csi);
    c.ul.has_srs = s->has_srs;
    c.ul.srs = s->srs;
    c.ul.ports = c.ul.srs.ports = or_default(s->ue.uplink_ports, 1);
    c.ul.csi_resource = s->cqi_resource;
    c.ul.csi_with_ack = true;
    c.ul.shift_mode = s->shift_mode;
    c.ul.delta = s->delta;
    c.ul.comb = s->comb;
    c.occ = s->occ;
    c.ul.per_antenna = s->per_antenna;
    c.ul.diversity = s->diversity;
    c.ul.hopping = s->hopping;
    c.ul.has_ack_resource = s->has_ack_resource;
    c.ul.ack_resource = s->ack_resource;
    c.ul.ack_p1 = (ltea_second_port){s->sortd, s->second_ack_resource};
    c.ul.csi_p1 = (ltea_second_port){s->sortd, s->second_cqi_resource};
    return c;
}

static bool check(const ltea_ue_schemes *s, ltea_error *error)
{
    if (!ltea_cell_check(&s->cell, error) || !ltea_ue_config_check(&s->ue, error) ||
        (s->has_csi && !ltea_csi_config_check(&s->cell, &s->csi, error)) ||
        (s->has_srs && !ltea_srs_check(&s->cell, &s->srs_common, &s->srs, error)))
        return false;
    if (s->ue.mode == LTEA_AUTO || ltea_rnti_is_common(s->ue.rnti))
        return ltea_fail(error, "a reconfiguration needs a UE's own RNTI, and its mode");
    if (s->sortd && s->ue.uplink_ports < 2)
        return ltea_fail(error, "sortd needs a UE of 2 or 4 uplink_ports");
    if (s->has_srs && s->srs.ports != or_default(s->ue.uplink_ports, 1))
        return ltea_fail(error, "the SRS has %d ports, which are not the UE's uplink_ports",
                         s->srs.ports);
    return !s->cell.shortened_subframes ||
           ltea_fail(error, "shortened_subframes are not announced; they follow from srs_common");
}

static bool broadcast(const rrc_message message, ltea_block_handler *handler, void *context,
                      ltea_error *error)
{
    uint8_t bytes[MAX_RRC_BYTES];
    const int size = ltea_rrc_pack(&message, bytes, sizeof bytes, error);
    if (size > 0)
        handler(context, LTEA_SI_RNTI, bytes, size);
    return size > 0;
}

static bool broadcast_cell(const ltea_ue_schemes *s, ltea_block_handler *handler, void *context,
                           ltea_error *error)
{
    const ltea_cell *cell = &s->cell;
    /* There is neither random access nor power control, so any values do that SIB2 can hold. */
    const ltea_ul_common common = {.has_srs = s->has_srs,
                                   .srs = s->srs_common,
                                   .max_msg3_transmissions = 1,
                                   .preamble_target = -90,
                                   .p0_pucch = -96,
                                   .delta_f_pucch[LTEA_PUCCH_1B] = 1};
    rrc_cell_schemes description;
    bool whole = ltea_rrc_pack_schemes(cell, &description, error) &&
                 broadcast(ltea_sib1_message(cell, &description), handler, context, error) &&
                 broadcast(ltea_si_message(cell, &common), handler, context, error);
    for (int number = 0; whole && number * RRC_SEGMENT_BYTES < description.size; number++)
        whole =
            broadcast(ltea_segment_message(cell, &description, number), handler, context, error);
    return whole;
}

/* Returns the size of the `block` that has `message` as the first of SRB1, or 0. */
static int first_block(const rrc_message *message, uint8_t block[MAX_RRC_BYTES], ltea_error *error)
{
    const ltea_rlc_am_config srb1 = ltea_rlc_am_default();
    ltea_bearers *b = ltea_bearers_create(LTEA_DOWNLINK, 0, 0, (ltea_bearer_handlers){0}, error);
    const bool queued =
        b && ltea_bearers_set_srb1(b, &srb1, error) && ltea_bearers_send_rrc(b, message, error);
    const int size = queued ? min_int(ltea_bearers_waiting(b, NULL), MAX_RRC_BYTES) : 0;
    const bool filled = queued && ltea_bearers_fill(b, NULL, false, block, size, NULL, error);
    ltea_free(b);
    return filled ? size : 0;
}

bool ltea_schemes_announce(const ltea_ue_schemes *s, ltea_block_handler *handler, void *context,
                           ltea_error *error)
{
    if (!check(s, error))
        return false;
    const ltea_physical_config config = config_of(s);
    const rrc_message message = ltea_reconfiguration_message(&s->cell, &config);
    uint8_t block[MAX_RRC_BYTES];
    const int size = first_block(&message, block, error);
    if (!size || !broadcast_cell(s, handler, context, error))
        return false;
    handler(context, s->ue.rnti, block, size);
    return true;
}
