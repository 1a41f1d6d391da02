#include <ltea/codebook.h>
#include <ltea/csi_report.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "csi/csi_modes.h"
#include "grid/port_pilots.h"
#include "scheme/layer_map.h"
#include "uplink/pucch_channel.h"

ltea_csi_config ltea_csi_config_default(void)
{
    return (ltea_csi_config){.max_rank = LTEA_MAX_LAYERS,
                             .mapping = LTEA_MAPPING_LTE,
                             .differential = true,
                             .period = 5,
                             .offset = 1,
                             .rank_interval = 1};
}

int ltea_csi_ports(const ltea_cell *cell, const ltea_csi_config *config)
{
    return config->use_crs ? cell->crs_ports : cell->csi_rs_ports;
}

int ltea_csi_part_bits(const ltea_cell *cell)
{
    const ltea_pucch_structure *s = ltea_pucch_structure_of(cell, true);
    return ltea_pucch_code_bits(s->symbols - count_bits(s->pilots)) -
           (ltea_pucch_codes_jointly(cell) ? LTEA_MAX_CODEWORDS : 0);
}

bool ltea_csi_config_check_fields(const ltea_csi_config *config, ltea_error *error)
{
    if (!ltea_check_range(error, "max_rank", config->max_rank, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "criterion", config->criterion, 0, LTEA_RANK_BY_INFORMATION) ||
        !ltea_check_range(error, "scale", config->scale, 0, LTEA_CQI_LINEAR) ||
        !ltea_check_range(error, "mapping", config->mapping, 0, LTEA_MAPPING_LAST) ||
        !ltea_check_range(error, "rotation", config->rotation, 0, LTEA_MAX_LAYERS - 1) ||
        !ltea_check_range(error, "period", config->period, 1, 160) ||
        !ltea_check_range(error, "offset", config->offset, 0, config->period - 1) ||
        !ltea_check_range(error, "rank_interval", config->rank_interval, 1, 32))
        return false;
    if (LTEA_TTI_PERIOD % config->period != 0)
        return ltea_fail(error, "period is %d; it must be a power of 2, or 5 times one",
                         config->period);
    if (count_bits(config->rank_interval) != 1)
        return ltea_fail(error, "rank_interval is %d; it must be 1, 2, 4, 8, 16 or 32",
                         config->rank_interval);
    return true;
}

bool ltea_csi_config_check(const ltea_cell *cell, const ltea_csi_config *config, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_fdd_check(cell, "CSI feedback", error) ||
        !ltea_csi_config_check_fields(config, error))
        return false;
    const int ports = ltea_csi_ports(cell, config);
    if (ports == 0)
        return ltea_fail(error,
                         "csi_rs_ports is 0; give the cell 1, 2, 4 or 8, or measure the CRS");
    if (!config->use_crs && ltea_csi_rs_always_meets_sib1(cell))
        return ltea_fail(error,
                         "csi_rs_subframe_config is %d, whose subframes all have SIB1 and so no "
                         "CSI-RS; take another offset, or measure the CRS",
                         cell->csi_rs_subframe_config);
    const ltea_mapping_list *named = &cell->layer_mappings.report_in_dci;
    if (named->count > 0 && ltea_mapping_index(named, config->mapping) < 0)
        return ltea_fail(
            error, "the report's mapping is %d; it must be one of those that the DCI can name",
            config->mapping);
    const int rank_bits = bits_for(min_int(ports, config->max_rank));
    if (!config->subbands && !config->joint_rank && rank_bits > ltea_csi_part_bits(cell))
        return ltea_fail(error,
                         "the RI has %d bits, and the cell's CQI structure only %d beside an ACK; "
                         "lower max_rank, or set joint_rank",
                         rank_bits, ltea_csi_part_bits(cell));
    for (int rank = 1; rank <= min_int(ports, config->max_rank); rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, NULL); pmi++) {
            if (!config->excluded[rank - 1][pmi] && ltea_csi_reportable(ports, config, rank, pmi))
                return true;
        }
    }
    return ltea_fail(error,
                     "the codebook subset leaves no precoder that a report can name, for %d ports "
                     "and up to %d layers",
                     ports, min_int(ports, config->max_rank));
}
