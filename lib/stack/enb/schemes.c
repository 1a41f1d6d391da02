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
    return ltea_cell_check(cell, error);
}

const char *ltea_enb_needs_mode_9(const ltea_enb_schemes *s, const ltea_cell *cell)
{
    bool own = s->data_mapping != LTEA_MAPPING_LTE || s->report_mapping != LTEA_MAPPING_LTE;
    for (int i = 0; i < LTEA_MAX_LAYERS; i++)
        own = own || s->layer_mappings.data[i].codewords || s->layer_mappings.report[i].codewords;
    return !ltea_rrc_pilots_are_lte(cell) ? "a pilot table or layout other than LTE's"
           : own                          ? "a layer mapping other than LTE's"
           : s->cycling                   ? "precoder cycling"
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

/* Scheme 4's rule with the layers first: as far apart as a UE's shifts can lie. */
static int delta_for(const ltea_enb *e, const scheme_set *set, int ports)
{
    const ltea_enb_schemes *s = &set->given;
    const int layers = min_int(ports, e->config.rx_antennas);
    const int shifts = s->shift_mode == LTEA_SHIFTS_OCC_FIRST ? ceil_div(layers, 2) : layers;
    return s->shift_mode == LTEA_SHIFTS_LTE
               ? 0
               : or_default(s->delta, LTEA_CYCLIC_SHIFTS / max_int(shifts, 2));
}

ltea_physical_config ltea_enb_ue_config(const ltea_enb *e, const scheme_set *set, int rnti,
                                        int place, int ports, int category)
{
    const ltea_enb_schemes *s = &set->given;
    ltea_physical_config c = {
        .dl = ltea_dl_config_for(&set->cell, rnti, e->config.mode, category, place),
        .forbidden = {set->forbidden[0], set->forbidden[1]}};
    ltea_csi_config *csi = &c.dl.csi.config;
    c.dl.ue.uplink_ports = ports;
    c.dl.data_mapping = s->data_mapping;
    csi->mapping = s->report_mapping;
    csi->rotation = s->rotation;
    csi->scale = s->cqi_scale;
    csi->cycling = csi->cycling || s->cycling;
    ltea_subset_apply(&c);
    time_reports(&set->cell, place, &c.dl.csi);
    c.ul = ltea_ul_dedicated_for(&set->cell, rnti, place, ports, category, &c.dl.csi);
    c.ul.shift_mode = s->shift_mode;
    c.ul.delta = delta_for(e, set, ports);
    c.ul.comb = s->comb ? 1 + place % 2 : 0;
    return c;
}

static bool check_fields(const ltea_enb *e, const scheme_set *set, ltea_error *error)
{
    const ltea_enb_schemes *s = &set->given;
    const char *needs = ltea_enb_needs_mode_9(s, &set->cell);
    if (!ltea_check_range(error, "data_mapping", s->data_mapping, 0, LTEA_MAPPING_LTE) ||
        !ltea_check_range(error, "report_mapping", s->report_mapping, 0, LTEA_MAPPING_PER_LAYER) ||
        !ltea_check_range(error, "rotation", s->rotation, 0, LTEA_MAX_LAYERS - 1) ||
        !ltea_check_range(error, "shift_mode", s->shift_mode, 0, LTEA_SHIFTS_AND_PAIRS) ||
        !ltea_check_range(error, "delta", s->delta, 0, LTEA_CYCLIC_SHIFTS - 1))
        return false;
    if (needs && e->config.mode != 9)
        return ltea_fail(error, "mode is %d; %s needs mode 9", e->config.mode, needs);
    if (s->cycling && e->config.tx_antennas == 1)
        return ltea_fail(error, "precoder cycling needs 2, 4 or 8 transmit antennas");
    if (s->cqi_scale != LTEA_CQI_LTE && s->cqi_scale != LTEA_CQI_LINEAR)
        return ltea_fail(error, "the CQI scale must be lte or linear; the cell sends no 256QAM");
    if (s->report_mapping < s->data_mapping)
        return ltea_fail(error, "a report of one codeword needs data of one codeword too");
    if (s->rotation && s->report_mapping != LTEA_MAPPING_PER_LAYER)
        return ltea_fail(error, "rotation is %d; it needs a report for each layer", s->rotation);
    if (s->delta && s->shift_mode == LTEA_SHIFTS_LTE)
        return ltea_fail(error, "delta is %d; it needs a shift mode other than lte", s->delta);
    return true;
}

static bool check_shifts(const ltea_enb *e, const scheme_set *set, ltea_error *error)
{
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.ports = LTEA_MAX_UPLINK_LAYERS;
    g.layers = clamp_int(e->config.rx_antennas, 1, g.ports);
    g.shift_mode = set->given.shift_mode;
    g.delta = delta_for(e, set, g.layers);
    const ltea_uplink_pilots pilots = ltea_uplink_pilots_of(&g);
    for (int t = 1; t < pilots.count; t++) {
        for (int other = 0; other < t; other++) {
            if (pilots.shift[t] == pilots.shift[other] && pilots.cover[t] == pilots.cover[other])
                return ltea_fail(error,
                                 "delta is %d, which gives uplink layers %d and %d one DM-RS",
                                 g.delta, other + 1, t + 1);
        }
    }
    return true;
}

/* The UEs are kept from reporting a rank that the pilot table cannot signal. */
static bool restrict_codebook(const ltea_enb *e, scheme_set *set, ltea_error *error)
{
    const ltea_enb_schemes *s = &set->given;
    const int mode = e->config.mode, ports = e->config.tx_antennas;
    const ltea_dl_config config = ltea_enb_ue_config(e, set, ANY_RNTI, 0, 1, TOP_CATEGORY).dl;
    bool excluded[LTEA_MAX_LAYERS][LTEA_MAX_PMI];
    memcpy(excluded, s->excluded, sizeof excluded);
    int ranks = 0;
    ltea_error cause = {""};
    for (int rank = ports; rank >= 1; rank--) {
        const int size = ltea_codebook_size(ports, rank, NULL);
        const bool restricted = memchr(excluded[rank - 1], true, size);
        if (restricted && !ltea_subset_bits(mode, ports))
            return ltea_fail(error, "a codebook subset needs mode 3, 4 or 9 on several antennas");
        if (restricted && s->cycling && memchr(excluded[rank - 1], false, size))
            return ltea_fail(error,
                             "the subset has a part of rank %d; with cycling it must have all "
                             "precoders of a rank or none",
                             rank);
        if (mode != 9 || ltea_dl_can_signal(&set->cell, &config, rank, &cause))
            ranks++;
        else
            memset(excluded[rank - 1], true, sizeof excluded[0]);
    }
    if (ranks == 0)
        return ltea_fail(error, "the pilot table has no grant for %d transmit antenna%s: %s", ports,
                         ports > 1 ? "s" : "", cause.message);
    return ltea_subset_write(mode, ports, (const bool(*)[LTEA_MAX_PMI])excluded, set->forbidden,
                             error);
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
    set->cell = e->cell;
    return ltea_enb_put_schemes(&set->given, &set->cell, error) && check_fields(e, set, error) &&
           check_shifts(e, set, error) && restrict_codebook(e, set, error) &&
           check_reports(e, set, error) &&
           ltea_rrc_pack_schemes(&set->cell, &set->description, error);
}
