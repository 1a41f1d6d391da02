/* The schemes that a base station was given: what cannot work, and what each UE is told. */
#include "stack/enb/state.h"

#include <ltea/codebook.h>

#include "uplink/pucch_channel.h"

enum { ANY_RNTI = 100, TOP_CATEGORY = 8 };
enum { MOST_PARTS = 3 }; /* of a report; one more would meet the PRACH or the SRs */

ltea_enb_schemes ltea_enb_schemes_default(void)
{
    const ltea_cell lte = ltea_cell_default();
    return (ltea_enb_schemes){.pilot_layout = lte.pilot_layout,
                              .pilot_table = lte.pilot_table,
                              .data_mapping = LTEA_MAPPING_LTE,
                              .report_mapping = LTEA_MAPPING_LTE};
}

bool ltea_enb_put_schemes(const ltea_enb_schemes *s, ltea_cell *cell, ltea_error *error)
{
    cell->pilot_layout = s->pilot_layout;
    cell->pilot_table = s->pilot_table;
    cell->pucch_scheme = s->pucch_scheme;
    cell->layer_mappings = s->layer_mappings;
    cell->cyclic_shift = s->cyclic_shift;
    cell->joint_mcs = s->joint_mcs;
    return ltea_cell_check(cell, error);
}

const char *ltea_enb_needs_mode_9(const ltea_enb_schemes *s, const ltea_cell *cell)
{
    const bool own = s->data_mapping != LTEA_MAPPING_LTE || s->report_mapping != LTEA_MAPPING_LTE ||
                     !ltea_rrc_mappings_are_lte(cell);
    const ltea_pilot_rules *r = &s->rules;
    const bool has_rules =
        r->non_orthogonal || r->same_overhead || r->su_group || r->mu_group || r->keep_use;
    return !ltea_rrc_pilots_are_lte(cell)     ? "a pilot table or layout other than LTE's"
           : own                              ? "a layer mapping other than LTE's"
           : s->cycling                       ? "precoder cycling"
           : s->joint_mcs                     ? "a joint index for the layers and the MCS"
           : has_rules                        ? "a rule for the pilot allocator"
           : s->overlap > 0 && s->overlap < 1 ? "MU-MIMO on PRBs that overlap in part"
                                              : NULL;
}

static int report_parts(const ltea_csi_reporting *csi)
{
    int bits = 0;
    for (int rank = 1; rank <= LTEA_MAX_LAYERS; rank++)
        bits = max_int(bits, ltea_csi_report_bits(csi, rank));
    return ceil_div(bits, max_int(csi->part_bits, 1));
}

/* A report that is sent in parts starts early, since a part would displace the UE's SRS. Where that
 * is not enough, or the cell has a CQI resource only for every two UEs, the UEs of even and of odd
 * `place` report in different halves of the frame. */
static void time_reports(const ltea_cell *cell, int place, ltea_csi_reporting *csi)
{
    const int parts = report_parts(csi);
    if (parts == 1 && ltea_pucch_lte_resources(cell))
        return;
    csi->config.offset = LTEA_EARLY_REPORT;
    if (parts > 2 || !ltea_pucch_lte_resources(cell)) {
        csi->config.offset += place % 2 * csi->config.period;
        csi->config.period *= 2;
    }
}

ltea_ul_options ltea_enb_uplink_options(const ltea_enb_schemes *s)
{
    return (ltea_ul_options){.mu = s->mu,
                             .shift_mode = s->shift_mode,
                             .delta = s->delta,
                             .cs_min = s->cs_min,
                             .layers_first = s->layers_first,
                             .comb = s->comb,
                             .per_antenna = s->per_antenna,
                             .diversity = s->diversity,
                             .hopping = s->slot_hopping,
                             .configured_ack = s->configured_ack,
                             .sortd = s->sortd,
                             .pucch_estimator = s->pucch_estimator,
                             .pucch_search = s->pucch_search};
}

ltea_dl_policy ltea_enb_downlink_policy(const ltea_enb_schemes *s)
{
    return (ltea_dl_policy){.pairing = (ltea_pairing)s->mu,
                            .rules = s->rules,
                            .overlap = s->overlap,
                            .bler_target = s->bler_target,
                            .by_thresholds = s->by_thresholds,
                            .subbands = s->subbands};
}

ltea_physical_config ltea_enb_ue_config(const ltea_enb *e, const scheme_set *set, int rnti,
                                        int place, int ports, int category)
{
    const ltea_enb_schemes *s = &set->given;
    ltea_physical_config c = {
        .dl = ltea_dl_config_for(&set->cell, rnti, e->config.mode, category, place)};
    ltea_csi_config reports = c.dl.csi.config;
    c.dl.ue.uplink_ports = ports;
    c.dl.data_mapping = s->data_mapping;
    reports.mapping = s->report_mapping;
    reports.rotation = s->rotation;
    reports.scale = s->cqi_scale;
    reports.cycling = reports.cycling || s->cycling;
    reports.use_crs = reports.use_crs || s->use_crs;
    reports.criterion = s->criterion;
    reports.joint_rank = s->joint_rank;
    for (int r = 0; r < LTEA_MAX_LAYERS; r++) {
        for (int pmi = 0; pmi < LTEA_MAX_PMI; pmi++)
            reports.excluded[r][pmi] |= s->excluded[r][pmi] || set->barred_ranks >> r & 1;
    }
    ltea_csi_reporting_init(&c.dl.csi, &set->cell, &reports);
    time_reports(&set->cell, place, &c.dl.csi);
    c.ul = ltea_ul_dedicated_for(&set->cell, rnti, place, ports, category, &c.dl.csi);
    ltea_ul_dedicated_with(&set->cell, &set->common, &set->uplink, e->config.rx_antennas, place,
                           &c.ul);
    c.dl.two_cces = c.ul.ack_p1.on && !c.ul.has_ack_resource;
    return c;
}

static bool check_fields(const ltea_enb *e, const scheme_set *set, ltea_error *error)
{
    const ltea_enb_schemes *s = &set->given;
    const char *needs = ltea_enb_needs_mode_9(s, &set->cell);
    if (!ltea_check_range(error, "data_mapping", s->data_mapping, LTEA_AUTO, LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "report_mapping", s->report_mapping, 0, LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "criterion", s->criterion, 0, LTEA_RANK_BY_INFORMATION) ||
        !ltea_check_range(error, "rotation", s->rotation, 0, LTEA_MAX_LAYERS - 1) ||
        !ltea_ul_options_check(&set->uplink, e->config.rx_antennas, error))
        return false;
    if (needs && e->config.mode != 9)
        return ltea_fail(error, "mode is %d; %s needs mode 9", e->config.mode, needs);
    if (s->cycling && e->config.tx_antennas == 1)
        return ltea_fail(error, "precoder cycling needs 2, 4 or 8 transmit antennas");
    if (s->cqi_scale != LTEA_CQI_LTE && s->cqi_scale != LTEA_CQI_LINEAR)
        return ltea_fail(error, "the CQI scale must be lte or linear; the cell sends no 256QAM");
    if (s->use_crs && e->config.tx_antennas > set->cell.crs_ports)
        return ltea_fail(error,
                         "the CRS show %d of the %d transmit antennas, so the UEs must "
                         "measure the CSI-RS",
                         set->cell.crs_ports, e->config.tx_antennas);
    if (s->report_mapping == LTEA_MAPPING_ONE_CODEWORD && s->data_mapping == LTEA_MAPPING_LTE)
        return ltea_fail(error, "a report of one codeword needs data of one codeword too");
    if (s->rotation && s->report_mapping != LTEA_MAPPING_PER_LAYER)
        return ltea_fail(error, "rotation is %d; it needs a report for each layer", s->rotation);
    return true;
}

/* The UEs are kept from reporting a rank that the pilot table cannot signal. */
static bool restrict_codebook(const ltea_enb *e, scheme_set *set, ltea_error *error)
{
    const ltea_enb_schemes *s = &set->given;
    const int mode = e->config.mode, ports = e->config.tx_antennas;
    const ltea_dl_config config = ltea_enb_ue_config(e, set, ANY_RNTI, 0, 1, TOP_CATEGORY).dl;
    if (!ltea_dl_data_mapping_check(&set->cell, &config, error))
        return false;
    int ranks = 0;
    ltea_error cause = {"the subset leaves no precoder"};
    for (int rank = ports; rank >= 1; rank--) {
        const int size = ltea_codebook_size(ports, rank, NULL);
        const bool restricted = memchr(s->excluded[rank - 1], true, size);
        if (restricted && !ltea_subset_bits(mode, ports))
            return ltea_fail(error, "a codebook subset needs mode 3, 4 or 9 on several antennas");
        if (!memchr(s->excluded[rank - 1], false, size))
            continue;
        if (restricted && mode == 3)
            return ltea_fail(error, "the subset has a part of rank %d; mode 3 has no PMI", rank);
        if (mode != 9 || ltea_dl_can_signal(&set->cell, &config, rank, &cause))
            ranks++;
        else
            set->barred_ranks |= 1U << (rank - 1);
    }
    return ranks > 0 || ltea_fail(error, "the schemes have no grant for %d transmit antenna%s: %s",
                                  ports, ports > 1 ? "s" : "", cause.message);
}

static bool check_reports(const ltea_enb *e, const scheme_set *set, ltea_error *error)
{
    const ltea_dl_config config = ltea_enb_ue_config(e, set, ANY_RNTI, 0, 1, TOP_CATEGORY).dl;
    if (report_parts(&config.csi) > MOST_PARTS)
        return ltea_fail(error,
                         "a CSI report would take %d subframes of this PUCCH scheme, which carries "
                         "%d bits in each; it may take %d",
                         report_parts(&config.csi), config.csi.part_bits, MOST_PARTS);
    return ltea_dl_config_check(&set->cell, &config, error);
}

bool ltea_enb_settle_schemes(const ltea_enb *e, scheme_set *set, ltea_error *error)
{
    const ltea_dl_policy policy = ltea_enb_downlink_policy(&set->given);
    set->cell = e->cell;
    set->common = e->common;
    set->uplink = ltea_enb_uplink_options(&set->given);
    return ltea_enb_put_schemes(&set->given, &set->cell, error) && check_fields(e, set, error) &&
           ltea_ul_common_follow(&set->cell, &set->common, error) &&
           restrict_codebook(e, set, error) && ltea_dl_policy_check(&set->cell, &policy, error) &&
           check_reports(e, set, error) &&
           ltea_rrc_pack_schemes(&set->cell, &set->description, error);
}
