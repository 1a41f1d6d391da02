#include "procedures/ul_config.h"

#include "base/base.h"
#include "uplink/pucch_channel.h"
#include "uplink/shift_fields.h"

enum { DEFAULT_CS_MIN = 6 };

ltea_ul_dedicated ltea_ul_dedicated_default(int rnti)
{
    return (ltea_ul_dedicated){.rnti = rnti,
                               .max_transmissions = 5,
                               .ports = 1,
                               .beta = {{10, 12, 15}, {10, 12, 15}},
                               .srs_offset = 7};
}

ltea_uplink_grant ltea_ul_configured_grant(const ltea_ul_common *common,
                                           const ltea_ul_dedicated *ue)
{
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.qam64 = common->qam64 && ue->qam64;
    g.shift_mode = ue->shift_mode;
    g.delta = or_default(ue->delta, g.delta);
    g.comb = ue->comb;
    g.per_antenna = ue->per_antenna;
    g.diversity = ue->diversity;
    g.hopping = ue->hopping ? LTEA_HOP_PATTERN : LTEA_HOP_NONE;
    return g;
}

/* The grant with the most DM-RS that a UE of so many `ports` can get. */
static ltea_uplink_grant fullest_grant(const ltea_ul_options *o, int ports, int antennas)
{
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.ports = ports;
    g.layers = o->diversity ? 1 : clamp_int(antennas, 1, ports);
    g.codewords = min_int(g.layers, LTEA_MAX_CODEWORDS);
    g.per_antenna = o->per_antenna || o->diversity;
    g.shift_mode = ltea_ul_shift_mode(o);
    return g;
}

/* Higher layers set delta before it is known who shares PRBs with whom. So M is the number of such
 * UEs that the antennas could separate, and at least 2 where any can share. */
int ltea_ul_delta_for(const ltea_ul_options *o, int ports, int antennas)
{
    if (o->shift_mode == LTEA_SHIFTS_LTE || o->delta)
        return o->delta;
    const ltea_uplink_grant g = fullest_grant(o, ports, antennas);
    const int pilots = ltea_uplink_pilots_of(&g).count;
    const int most = min_int(LTEA_UL_MOST_SHARERS, LTEA_CYCLIC_SHIFTS / pilots);
    const int users =
        o->mu == LTEA_UL_MU_NEVER || antennas == 1 ? 1 : clamp_int(antennas / g.layers, 2, most);
    const ltea_shift_config rule = {.layers_first = o->layers_first,
                                    .cs_min = or_default(o->cs_min, DEFAULT_CS_MIN),
                                    .comb = o->comb};
    return ltea_shift_increment(&rule, users, ltea_shifts_spent(g.shift_mode, pilots));
}

static bool check_delta(const ltea_ul_options *o, int antennas, ltea_error *error)
{
    if (o->delta && o->shift_mode == LTEA_SHIFTS_LTE)
        return ltea_fail(error, "delta is %d; it needs a shift mode other than lte", o->delta);
    ltea_uplink_grant g = fullest_grant(o, LTEA_MAX_UPLINK_LAYERS, antennas);
    g.delta = ltea_ul_delta_for(o, g.ports, antennas);
    const ltea_uplink_pilots pilots = ltea_uplink_pilots_of(&g);
    for (int t = 1; t < pilots.count; t++) {
        for (int other = 0; other < t; other++) {
            if (pilots.shift[t] == pilots.shift[other] &&
                (o->hopping || pilots.cover[t] == pilots.cover[other]))
                return ltea_fail(error, "delta is %d, which gives uplink %s %d and %d one DM-RS",
                                 g.delta, g.per_antenna ? "ports" : "layers", other + 1, t + 1);
        }
    }
    return true;
}

bool ltea_ul_options_check(const ltea_ul_options *o, int antennas, ltea_error *error)
{
    return ltea_check_antennas(antennas, error) &&
           ltea_check_range(error, "mu", o->mu, 0, LTEA_UL_MU_NEVER) &&
           ltea_check_range(error, "shift_mode", o->shift_mode, 0, LTEA_SHIFTS_AND_PAIRS) &&
           ltea_check_range(error, "delta", o->delta, 0, LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "cs_min", o->cs_min, 0, LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "pucch_estimator", o->pucch_estimator, 0,
                            LTEA_PUCCH_INTERPOLATE) &&
           check_delta(o, antennas, error);
}

bool ltea_ul_common_check(const ltea_cell *cell, const ltea_ul_common *c, ltea_error *error)
{
    for (int i = 0; i < LENGTH(c->delta_f_pucch); i++) {
        if (!ltea_check_range(error, "delta_f_pucch", c->delta_f_pucch[i], -2, 5))
            return false;
    }
    return ltea_cell_check(cell, error) && ltea_ul_pucch_prbs(cell, c, error) > 0 &&
           ltea_prach_check(cell, &c->prach, error) &&
           (!c->has_srs || ltea_srs_check(cell, &c->srs, NULL, error)) &&
           ltea_check_range(error, "max_msg3_transmissions", c->max_msg3_transmissions, 1, 8) &&
           ltea_check_range(error, "reference_signal_power", c->reference_signal_power, -60, 50) &&
           ltea_check_range(error, "preamble_target", c->preamble_target, -120, -90) &&
           ltea_check_range(error, "delta_preamble_msg3", c->delta_preamble_msg3, -2, 12) &&
           ltea_check_range(error, "p0_pusch", c->p0_pusch, -126, 24) &&
           ltea_check_range(error, "alpha", c->alpha, 0, 1) &&
           ltea_check_range(error, "p0_pucch", c->p0_pucch, -127, -96);
}

static bool check_reports(const ltea_cell *cell, const ltea_ul_dedicated *ue, ltea_error *error)
{
    if (ue->aperiodic_csi && (ue->csi.ports == 0 || cell->n_prb == 6))
        return ltea_fail(error, "aperiodic_csi needs the ports of `csi`, and more than 6 PRB");
    return ue->csi.ports == 0 ||
           (ltea_check_range(error, "the ports of csi", ue->csi.ports, 1, LTEA_MAX_ANTENNAS) &&
            ltea_csi_config_check_fields(&ue->csi.config, error) &&
            ltea_check_range(error, "csi_resource", ue->csi_resource, 0,
                             ltea_pucch_resource_count(cell, true) - 1));
}

static bool check_ports(const ltea_cell *cell, ltea_pucch_format format, int first,
                        ltea_second_port second, ltea_error *error)
{
    const ltea_pucch_ue pucch = {format,
                                 first,
                                 .rnti = 1,
                                 .cqi_bits = 1,
                                 .sortd = second.on,
                                 .second_resource = second.resource};
    return ltea_pucch_check(cell, &pucch, 1, error);
}

static bool check_pucch(const ltea_cell *cell, const ltea_ul_dedicated *ue, ltea_error *error)
{
    return (!ue->has_ack_resource ||
            check_ports(cell, LTEA_PUCCH_1A, ue->ack_resource, ue->ack_p1, error)) &&
           (!ue->has_sr || check_ports(cell, LTEA_PUCCH_1, ue->sr_resource, ue->sr_p1, error)) &&
           (ue->csi.ports == 0 ||
            check_ports(cell, LTEA_PUCCH_2, ue->csi_resource, ue->csi_p1, error));
}

bool ltea_ul_dedicated_check(const ltea_cell *cell, const ltea_ul_common *common,
                             const ltea_ul_dedicated *ue, ltea_error *error)
{
    for (int i = 0; i < LENGTH(ue->beta); i++) {
        if (!ltea_check_range(error, "the beta index of ACK", ue->beta[i].ack, 0, 14) ||
            !ltea_check_range(error, "the beta index of RI", ue->beta[i].ri, 0, 12) ||
            !ltea_check_range(error, "the beta index of CQI", ue->beta[i].cqi, 2, 15))
            return false;
    }
    if (ue->ports != 1 && ue->ports != 2 && ue->ports != 4)
        return ltea_fail(error, "ports is %d; it must be 1, 2 or 4", ue->ports);
    if (ue->has_srs && !common->has_srs)
        return ltea_fail(error, "the UE has an SRS, and the cell has none");
    const bool has_resources = ue->has_sr || ue->csi.ports > 0;
    return ltea_check_range(error, "rnti", ue->rnti, has_resources, 0xFFF3) &&
           ltea_check_range(error, "max_transmissions", ue->max_transmissions, 1, 28) &&
           ltea_check_range(error, "category", ue->category, 0, 8) &&
           (!ue->has_sr || (ltea_check_range(error, "sr_index", ue->sr_index, 0, 157) &&
                            ltea_check_range(error, "sr_resource", ue->sr_resource, 0,
                                             ltea_pucch_resource_count(cell, false) - 1))) &&
           check_reports(cell, ue, error) && check_pucch(cell, ue, error) &&
           ltea_check_range(error, "shift_mode", ue->shift_mode, 0, LTEA_SHIFTS_AND_PAIRS) &&
           ltea_check_range(error, "delta", ue->delta, ue->shift_mode != LTEA_SHIFTS_LTE,
                            LTEA_CYCLIC_SHIFTS - 1) &&
           ltea_check_range(error, "comb", ue->comb, 0, 2) &&
           (!ue->has_srs || ltea_srs_check(cell, &common->srs, &ue->srs, error)) &&
           ltea_check_range(error, "the UE's p0_pusch", ue->p0_pusch, -8, 7) &&
           ltea_check_range(error, "the UE's p0_pucch", ue->p0_pucch, -8, 7) &&
           ltea_check_range(error, "srs_offset", ue->srs_offset, 0, 15);
}
