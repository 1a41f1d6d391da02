#include "csi/csi_modes.h"

#include "base/base.h"
#include "control/category.h"

/* TS 36.213 table 7.2.2-1A. Each period has an index for every offset, and 317 is reserved. */
static const struct {
    int period, first_index;
} PERIODS[] = {{2, 0},   {5, 2},     {10, 7},   {20, 17},  {40, 37},
               {80, 77}, {160, 157}, {32, 318}, {64, 350}, {128, 414}};

/* Table 7.2.2-1B has so many offsets for each of its six intervals. */
enum { RI_OFFSETS = 161, RI_INTERVALS = 6 };

ltea_csi_config ltea_csi_config_for(int mode, int category)
{
    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = mode <= 7;
    config.cycling = mode <= 3 || mode == 7;
    /* The RI has a bit even where the UE has one layer (TS 36.212 table 5.2.3.3.1-3). */
    const int layers = ltea_limits_of_category(category).layers;
    config.max_rank = mode <= 2 || (mode >= 5 && mode <= 7) ? 1 : max_int(layers, 2);
    if (layers == 1)
        memset(config.excluded[1], true, sizeof config.excluded[1]);
    return config;
}

int ltea_cqi_pmi_config_index(const ltea_csi_config *config)
{
    for (int i = 0; i < LENGTH(PERIODS); i++) {
        if (PERIODS[i].period == config->period)
            return PERIODS[i].first_index + config->offset;
    }
    return -1;
}

int ltea_ri_config_index(const ltea_csi_config *config)
{
    return RI_OFFSETS * bits_for(config->rank_interval) + 1;
}

bool ltea_csi_reporting_set_indices(ltea_csi_reporting *r, int cqi_pmi_index, int ri_index,
                                    ltea_error *error)
{
    int row = 0;
    while (row < LENGTH(PERIODS) &&
           (cqi_pmi_index < PERIODS[row].first_index ||
            cqi_pmi_index >= PERIODS[row].first_index + PERIODS[row].period))
        row++;
    if (row == LENGTH(PERIODS))
        return ltea_fail(error, "cqi-pmi-ConfigIndex is %d; it must be 0 to 316 or 318 to 541",
                         cqi_pmi_index);
    if (!ltea_check_range(error, "ri-ConfigIndex", ri_index, -1, RI_OFFSETS * RI_INTERVALS - 1))
        return false;
    r->config.period = PERIODS[row].period;
    r->config.offset = cqi_pmi_index - PERIODS[row].first_index;
    if (ri_index < 0) {
        r->config.max_rank = r->rank = 1;
        return true;
    }
    r->config.rank_interval = 1 << ri_index / RI_OFFSETS;
    r->rank_lead = ri_index % RI_OFFSETS - 1;
    return true;
}
