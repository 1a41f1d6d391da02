/* A cycle starts with the parts of a report in consecutive subframes, and may end with an RI. */
#include <ltea/csi_report.h>
#include <ltea/reed_muller.h>

#include "base/base.h"
#include "csi/csi_modes.h"

enum { NOTHING = -1, RANK = -2 };

typedef struct {
    int part; /* or one of the above */
    int first, bits;
    bool last;
} field;

void ltea_csi_reporting_init(ltea_csi_reporting *reporting, const ltea_cell *cell,
                             const ltea_csi_config *config)
{
    *reporting = (ltea_csi_reporting){0};
    if (!ltea_csi_config_check_fields(config, NULL) || ltea_csi_ports(cell, config) < 1)
        return;
    *reporting = (ltea_csi_reporting){
        .ports = ltea_csi_ports(cell, config),
        .subbands = config->subbands ? ceil_div(cell->n_prb, ltea_subband_size(cell)) : 0,
        .config = *config,
        .mappings = cell->layer_mappings,
        .part_bits = ltea_csi_part_bits(cell)};
    reporting->rank = config->joint_rank || ltea_csi_rank_bits(reporting) == 0;
}

bool ltea_csi_reporting_set_mapping(ltea_csi_reporting *reporting, int mapping, ltea_error *error)
{
    if (!ltea_check_range(error, "mapping", mapping, 0, LTEA_MAPPING_LAST))
        return false;
    if (mapping != reporting->config.mapping)
        reporting->next_part = 0;
    reporting->config.mapping = mapping;
    return true;
}

static field field_at(const ltea_csi_reporting *r, int tti)
{
    if (r->ports == 0 || r->config.subbands) /* reports with sub-bands go on PUSCH */
        return (field){NOTHING, 0, 0, false};
    const int rank_bits = r->config.joint_rank ? 0 : ltea_csi_rank_bits(r);
    int longest = 1;
    for (int rank = 1; rank <= min_int(r->ports, r->config.max_rank); rank++)
        longest = max_int(longest, ltea_csi_report_bits(r, rank));
    /* Every rank takes the same subframes, so that a lost RI cannot misplace an ACK. */
    const int parts = ceil_div(longest, or_default(r->part_bits, LTEA_MAX_CQI_BITS));
    int cycle = r->config.period;
    while (cycle < parts + (rank_bits > 0))
        cycle *= 2;
    /* TS 36.213 7.2.2 counts from frame 0, also where the RI's period does not divide 10240. */
    const int rank_period = cycle * r->config.rank_interval;
    const int since = ltea_wrap_tti(tti) + rank_period - r->config.offset;
    if (rank_bits > 0 && (since + 1 + r->rank_lead) % rank_period == 0)
        return (field){RANK, 0, rank_bits, false};
    const int part = since % cycle;
    if (part >= parts)
        return (field){NOTHING, 0, 0, false};
    /* A short report is padded, so that no part is empty. */
    const int bits = max_int(r->rank ? ltea_csi_report_bits(r, r->rank) : longest, parts);
    const int first = bits * part / parts;
    return (field){part, first, bits * (part + 1) / parts - first, part == parts - 1};
}

int ltea_csi_field_bits(const ltea_csi_reporting *reporting, int tti)
{
    return field_at(reporting, tti).bits;
}

bool ltea_csi_field_is_rank(const ltea_csi_reporting *reporting, int tti)
{
    return field_at(reporting, tti).part == RANK;
}

/* What is said before the first measurement, or for a rank that it does not cover: CQI 0. */
static ltea_csi_report out_of_range(const ltea_csi_reporting *r, int rank)
{
    ltea_csi_report report = {.rank = rank};
    while (!ltea_csi_reportable(r->ports, &r->config, rank, report.pmi))
        report.pmi++;
    return report;
}

static int best_rank(const ltea_csi_reporting *r, const ltea_csi *csi)
{
    return clamp_int(csi->rank, 1, min_int(r->ports, r->config.max_rank));
}

static void pack_rank(const ltea_csi_reporting *r, const ltea_csi *csi, int rank, uint8_t *bits)
{
    const ltea_csi_report fallback = out_of_range(r, rank);
    if (csi->of_rank[rank - 1].rank != rank ||
        !ltea_csi_pack(r, &csi->of_rank[rank - 1], bits, NULL))
        ltea_csi_pack(r, &fallback, bits, NULL);
}

int ltea_csi_pack_best(const ltea_csi_reporting *r, const ltea_csi *csi, uint8_t *bits)
{
    if (r->ports > 0)
        pack_rank(r, csi, best_rank(r, csi), bits);
    return best_rank(r, csi);
}

int ltea_csi_send(ltea_csi_reporting *r, int tti, const ltea_csi *csi)
{
    const field f = field_at(r, tti);
    const int best = best_rank(r, csi);
    if (f.part == NOTHING)
        return LTEA_DTX;
    if (f.part == RANK)
        return (r->rank = best) - 1;
    if (f.part == 0)
        pack_rank(r, csi, r->config.joint_rank || r->rank == 0 ? best : r->rank, r->bits);
    const uint8_t *bits = r->bits + f.first;
    return take_field(&bits, f.bits);
}

bool ltea_csi_receive(ltea_csi_reporting *r, int tti, int value, ltea_csi_report *report)
{
    const field f = field_at(r, tti);
    if (f.part == RANK)
        r->rank = value >= 0 && value < min_int(r->ports, r->config.max_rank) ? value + 1 : 0;
    if (f.part < 0)
        return false;
    if (value < 0 || r->rank == 0 || (f.part != 0 && f.part != r->next_part)) {
        r->next_part = 0;
        return false;
    }
    uint8_t *bits = r->bits + f.first;
    put_field(&bits, value, f.bits);
    r->next_part = f.last ? 0 : f.part + 1;
    return f.last && ltea_csi_unpack(r, r->rank, r->bits, report, NULL);
}
