/* A UE's own part of the schemes: codebookSubsetRestriction, and the items of our extension. */
#include "stack/station/physical.h"

#include <ltea/codebook.h>

#include "base/base.h"

int ltea_subset_bits(int mode, int ports)
{
    if (mode < 3 || mode == 8 || ports < 2)
        return 0;
    return mode == 3 ? ports : ports == 2 ? 6 : ports == 4 ? 64 : 109;
}

/* The bits that must both be set to allow a precoder, TS 36.213 7.2. Only eight ports have two
 * that differ, one for i1 and one for i2. */
typedef struct {
    int first, second;
} subset_place;

static subset_place place_of(int mode, int ports, int rank, int pmi)
{
    static const int FIRST_I1[] = {0, 16, 32, 36, 40, 44, 48, 52, 53};
    int bit = mode == 3 ? rank - 1 : 16 * (rank - 1) + pmi;
    /* Table 7.2-1c has no bit for precoder 0 of rank 2, which no report names. */
    if (mode != 3 && ports == 2)
        bit = rank == 1 ? pmi : 3 + max_int(pmi, 1);
    if (ports != 8)
        return (subset_place){bit, bit};
    const int i2s = ltea_codebook_size(ports, rank, NULL) / (FIRST_I1[rank] - FIRST_I1[rank - 1]);
    bit = FIRST_I1[rank - 1] + pmi / i2s;
    return (subset_place){bit, rank > 4 ? bit : 53 + 16 * (rank - 1) + pmi % i2s};
}

static bool forbids(const uint64_t *forbidden, subset_place place)
{
    return (forbidden[place.first / 64] >> place.first % 64 |
            forbidden[place.second / 64] >> place.second % 64) &
           1;
}

void ltea_subset_write(int mode, int ports, const bool (*excluded)[LTEA_MAX_PMI],
                       uint64_t allowed[2])
{
    allowed[0] = allowed[1] = 0;
    for (int rank = 1; rank <= ports && ltea_subset_bits(mode, ports); rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, NULL); pmi++) {
            const subset_place place = place_of(mode, ports, rank, pmi);
            const uint64_t bit = !excluded[rank - 1][pmi];
            allowed[place.first / 64] |= bit << place.first % 64;
            allowed[place.second / 64] |= bit << place.second % 64;
        }
    }
}

void ltea_subset_apply(ltea_physical_config *c)
{
    const int mode = c->dl.ue.mode, ports = c->dl.csi.ports;
    if (!ltea_subset_bits(mode, ports))
        return;
    const ltea_csi_config of_category = ltea_csi_config_for(mode, c->dl.ue.category);
    for (int rank = 1; rank <= ports; rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, NULL); pmi++)
            c->dl.csi.config.excluded[rank - 1][pmi] =
                of_category.excluded[rank - 1][pmi] ||
                forbids(c->forbidden, place_of(mode, ports, rank, pmi));
    }
}

static rrc_reports reports_of(const ltea_csi_config *csi)
{
    return (rrc_reports){csi->mapping, csi->rotation, csi->scale, csi->cycling};
}

/* Those of a UE whose reconfiguration has no such item. */
static rrc_reports usual_reports(const ltea_ue_config *ue)
{
    ltea_csi_config csi = ltea_csi_config_for(ue->mode, ue->category);
    csi.scale = ue->qam256 ? LTEA_CQI_LTE256 : LTEA_CQI_LTE;
    return reports_of(&csi);
}

static rrc_report_format format_of(const ltea_csi_reporting *reporting)
{
    const ltea_csi_config *c = &reporting->config;
    return (rrc_report_format){c->use_crs,
                               min_int(c->max_rank, reporting->ports),
                               c->criterion,
                               c->differential,
                               c->joint_rank,
                               c->subbands,
                               c->period,
                               c->offset,
                               reporting->ports > 1 && c->max_rank > 1 ? c->rank_interval : 1};
}

static bool apply_format(const rrc_report_format *given, const ltea_cell *cell, ltea_dl_config *dl,
                         ltea_error *error)
{
    ltea_csi_config csi = ltea_csi_config_for(dl->ue.mode, dl->ue.category);
    if (dl->csi.ports > 0 && csi.use_crs == given->use_crs)
        csi = dl->csi.config;
    csi.use_crs = given->use_crs;
    csi.max_rank = given->max_rank;
    csi.criterion = given->criterion;
    csi.differential = given->differential;
    csi.joint_rank = given->joint_rank;
    csi.subbands = given->subbands;
    csi.period = given->period;
    csi.offset = given->offset;
    csi.rank_interval = given->rank_interval;
    ltea_csi_reporting_init(&dl->csi, cell, &csi);
    return ltea_csi_config_check_fields(&csi, error);
}

static bool same_subset(const ltea_csi_reporting *a, const ltea_csi_reporting *b)
{
    for (int rank = 1; rank <= a->ports; rank++) {
        if (memcmp(a->config.excluded[rank - 1], b->config.excluded[rank - 1],
                   ltea_codebook_size(a->ports, rank, NULL)) != 0)
            return false;
    }
    return true;
}

/* Each item is sent where a UE that follows the `written` fields would come to another result. */
static void write_reports(const ltea_cell *cell, const ltea_dl_config *dl,
                          const rrc_physical_config_dedicated *written, rrc_extension *items)
{
    ltea_cell copy = *cell;
    ltea_physical_config lte = ltea_physical_config_default(cell, dl->ue.rnti, dl->ue.category);
    ltea_physical_config_apply(written, &copy, &lte, NULL);
    const rrc_reports usual = usual_reports(&dl->ue);
    items->reports = reports_of(&dl->csi.config);
    items->has_reports = memcmp(&items->reports, &usual, sizeof usual) != 0;
    const rrc_report_format format = format_of(&dl->csi), lte_format = format_of(&lte.dl.csi);
    if (memcmp(&format, &lte_format, sizeof format) != 0) {
        items->report_format = format;
        apply_format(&format, cell, &lte.dl, NULL);
    }
    items->subset.ports = same_subset(&dl->csi, &lte.dl.csi) ? 0 : dl->csi.ports;
    memcpy(items->subset.excluded, dl->csi.config.excluded, sizeof items->subset.excluded);
}

rrc_extension ltea_ue_schemes_write(const ltea_cell *cell, const ltea_physical_config *c,
                                    const rrc_physical_config_dedicated *written)
{
    const ltea_ul_dedicated *ul = &c->ul;
    rrc_extension items = {.shifts = {ul->shift_mode, ul->delta, ul->comb},
                           .has_ack_resource = ul->has_ack_resource,
                           .ack_resource = ul->ack_resource,
                           .ack_resource_p1 = ul->ack_p1.resource,
                           .uplink_mimo = {ul->per_antenna, ul->diversity, ul->hopping}};
    items.cycling.ports = c->dl.ue.cycled_ports;
    for (int r = 0; r < LTEA_MAX_LAYERS; r++) {
        for (int pmi = 0; pmi < LTEA_MAX_PMI; pmi++)
            items.cycling.excluded[r][pmi] = c->dl.ue.subset.excluded[r][pmi / 32] >> pmi % 32 & 1;
    }
    if (c->dl.csi.ports > 0)
        write_reports(cell, &c->dl, written, &items);
    return items;
}

static bool apply_reports(const rrc_extension *given, const ltea_cell *cell, ltea_dl_config *dl,
                          ltea_error *error)
{
    if (given->report_format.period && !apply_format(&given->report_format, cell, dl, error))
        return false;
    ltea_csi_config *csi = &dl->csi.config;
    const rrc_reports reports = given->has_reports ? given->reports : usual_reports(&dl->ue);
    csi->mapping = reports.mapping;
    csi->rotation = reports.rotation;
    csi->scale = reports.scale;
    csi->cycling = reports.cycling;
    if (!given->subset.ports)
        return true;
    memcpy(csi->excluded, given->subset.excluded, sizeof csi->excluded);
    return given->subset.ports == dl->csi.ports ||
           ltea_fail(error, "the codebook subset is for %d ports, and the reports for %d",
                     given->subset.ports, dl->csi.ports);
}

bool ltea_ue_schemes_apply(const rrc_extension *given, const ltea_cell *cell,
                           ltea_physical_config *c, ltea_error *error)
{
    if (given->version > RRC_EXTENSION_VERSION)
        return ltea_fail(error, "the message is of a later gr-ltea, whose extension has version %d",
                         given->version);
    if (!apply_reports(given, cell, &c->dl, error))
        return false;
    c->dl.ue.cycled_ports = given->cycling.ports;
    c->dl.ue.subset = (ltea_codebook_subset){0};
    for (int r = 0; r < LTEA_MAX_LAYERS; r++) {
        for (int pmi = 0; pmi < LTEA_MAX_PMI; pmi++)
            c->dl.ue.subset.excluded[r][pmi / 32] |= (uint32_t)given->cycling.excluded[r][pmi]
                                                     << pmi % 32;
    }
    c->ul.csi = c->dl.csi;
    c->ul.shift_mode = given->shifts.mode;
    c->ul.delta = given->shifts.delta;
    c->ul.comb = given->shifts.comb;
    c->ul.has_ack_resource = given->has_ack_resource;
    c->ul.ack_resource = given->ack_resource;
    c->ul.ack_p1.resource = given->ack_resource_p1;
    c->ul.per_antenna = given->uplink_mimo.per_antenna;
    c->ul.diversity = given->uplink_mimo.diversity;
    c->ul.hopping = given->uplink_mimo.hopping;
    return ltea_ue_config_check(&c->dl.ue, error);
}
