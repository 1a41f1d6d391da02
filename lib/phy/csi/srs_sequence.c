/* Where and when an SRS is, and its values: TS 36.211 5.5.3 and TS 36.213 8.2. */
#include <ltea/frame.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "csi/srs_sequence.h"

enum { BANDWIDTH_CONFIGS = 8, LEVELS = 4, GROUPS = 30 };

/* m_SRS,b of tables 5.5.3.2-1 to -4, for cells of up to 40, 60, 80 and 110 PRB. N_b is the ratio
 * of two in a row. */
/* clang-format off */
static const uint8_t WIDTHS[][BANDWIDTH_CONFIGS][LEVELS] = {
    {{36, 12, 4, 4}, {32, 16, 8, 4}, {24, 4, 4, 4}, {20, 4, 4, 4},
     {16, 4, 4, 4}, {12, 4, 4, 4}, {8, 4, 4, 4}, {4, 4, 4, 4}},
    {{48, 24, 12, 4}, {48, 16, 8, 4}, {40, 20, 4, 4}, {36, 12, 4, 4},
     {32, 16, 8, 4}, {24, 4, 4, 4}, {20, 4, 4, 4}, {16, 4, 4, 4}},
    {{72, 24, 12, 4}, {64, 32, 16, 4}, {60, 20, 4, 4}, {48, 24, 12, 4},
     {48, 16, 8, 4}, {40, 20, 4, 4}, {36, 12, 4, 4}, {32, 16, 8, 4}},
    {{96, 48, 24, 4}, {96, 32, 16, 4}, {80, 40, 20, 4}, {72, 24, 12, 4},
     {64, 32, 16, 4}, {60, 20, 4, 4}, {48, 24, 12, 4}, {48, 16, 8, 4}},
};
/* clang-format on */

/* Table 5.5.3.3-1, with the offsets of every period in a frame. */
static const char *const CELL_SUBFRAMES[] = {
    "0123456789", "02468", "13579", "05", "16", "27",      "38",       "0156",
    "2378",       "0",     "1",     "2",  "3",  "0123468", "01234568",
};

/* TS 36.213 table 8.2-1. Each period has as many indices as offsets. */
static const int PERIODS[] = {2, 5, 10, 20, 40, 80, 160, 320};

static const uint8_t *widths_of(const ltea_cell *cell, int bandwidth_config)
{
    const int table = (cell->n_prb > 40) + (cell->n_prb > 60) + (cell->n_prb > 80);
    return WIDTHS[table][(unsigned)bandwidth_config % BANDWIDTH_CONFIGS];
}

int ltea_srs_bandwidth_config(const ltea_cell *cell, int prbs)
{
    int config = 0;
    while (config < BANDWIDTH_CONFIGS - 1 &&
           widths_of(cell, config)[0] > min_int(prbs, cell->n_prb))
        config++;
    return config;
}

unsigned ltea_srs_subframes(const ltea_srs_common *common)
{
    const int row = clamp_int(common->subframe_config, 0, LENGTH(CELL_SUBFRAMES) - 1);
    unsigned subframes = 0;
    for (const char *digit = CELL_SUBFRAMES[row]; *digit; digit++)
        subframes |= 1U << (*digit - '0');
    return subframes;
}

static int period_and_offset(const ltea_srs_config *config, int *offset)
{
    int row = 0;
    *offset = config->config_index;
    while (row < LENGTH(PERIODS) - 1 && *offset >= PERIODS[row])
        *offset -= PERIODS[row++];
    return PERIODS[row];
}

int ltea_srs_period(const ltea_srs_config *config)
{
    int offset = 0;
    return period_and_offset(config, &offset);
}

bool ltea_srs_due(const ltea_srs_config *config, int tti)
{
    int offset = 0;
    const int period = period_and_offset(config, &offset);
    return ltea_wrap_tti(tti) % period == offset;
}

static bool check_common(const ltea_cell *cell, const ltea_srs_common *common, ltea_error *error)
{
    if (!ltea_check_range(error, "bandwidth_config", common->bandwidth_config, 0, 7) ||
        !ltea_check_range(error, "subframe_config", common->subframe_config, 0, 14))
        return false;
    const int width = widths_of(cell, common->bandwidth_config)[0];
    return width <= cell->n_prb ||
           ltea_fail(error,
                     "bandwidth_config is %d, which sounds %d PRB; a cell of %d takes %d to 7",
                     common->bandwidth_config, width, cell->n_prb,
                     ltea_srs_bandwidth_config(cell, cell->n_prb));
}

bool ltea_srs_check(const ltea_cell *cell, const ltea_srs_common *common,
                    const ltea_srs_config *config, ltea_error *error)
{
    if (!ltea_fdd_check(cell, "SRS", error) || !check_common(cell, common, error))
        return false;
    if (!config)
        return true;
    if (config->ports != 1 && config->ports != 2 && config->ports != 4)
        return ltea_fail(error, "ports is %d; it must be 1, 2 or 4", config->ports);
    if (!ltea_check_range(error, "config_index", config->config_index, 0, 636) ||
        !ltea_check_range(error, "bandwidth", config->bandwidth, 0, LEVELS - 1) ||
        !ltea_check_range(error, "hopping_bandwidth", config->hopping_bandwidth, 0, LEVELS - 1) ||
        !ltea_check_range(error, "position", config->position, 0, 23) ||
        !ltea_check_range(error, "comb", config->comb, 0, SRS_COMBS - 1) ||
        !ltea_check_range(error, "cyclic_shift", config->cyclic_shift, 0, SRS_SHIFTS - 1))
        return false;
    int offset = 0;
    const int period = period_and_offset(config, &offset);
    for (int tti = offset; tti < offset + 10; tti += period) {
        if (!(ltea_srs_subframes(common) >> tti % 10 & 1))
            return ltea_fail(error,
                             "config_index is %d, which sounds in subframe %d; subframe_config %d "
                             "has no SRS there",
                             config->config_index, tti % 10, common->subframe_config);
    }
    return true;
}

bool ltea_srs_check_due(const ltea_cell *cell, const ltea_srs_common *common,
                        const ltea_srs_config *config, int tti, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_srs_check(cell, common, config, error))
        return false;
    int offset = 0;
    const int period = period_and_offset(config, &offset);
    return ltea_srs_due(config, tti) ||
           ltea_fail(error, "tti is %d; this SRS is due at %d and then every %d subframes", tti,
                     offset, period);
}

ltea_srs_band ltea_srs_cell_band(const ltea_cell *cell, const ltea_srs_common *common)
{
    const int width = widths_of(cell, common->bandwidth_config)[0];
    return (ltea_srs_band){cell->n_prb / 2 - width / 2, width};
}

/* F_b, for a level with so many `branches`, below levels that hop over `above` places in all. */
static int hop_of(int n_srs, int branches, int above)
{
    const int phase = n_srs % (above * branches);
    return branches % 2 ? branches / 2 * (n_srs / above)
                        : branches / 2 * (phase / above) + phase / (2 * above);
}

ltea_srs_band ltea_srs_ue_band(const ltea_cell *cell, const ltea_srs_common *common,
                               const ltea_srs_config *config, int tti)
{
    const uint8_t *widths = widths_of(cell, common->bandwidth_config);
    const int n_srs = ltea_wrap_tti(tti) / ltea_srs_period(config);
    ltea_srs_band band = ltea_srs_cell_band(cell, common);
    int above = 1;
    for (int b = 1; b <= config->bandwidth && b < LEVELS; b++) {
        const int branches = widths[b - 1] / widths[b];
        int n_b = 4 * config->position / widths[b];
        if (b > config->hopping_bandwidth) {
            n_b += hop_of(n_srs, branches, above);
            above *= branches;
        }
        band.first += n_b % branches * widths[b];
        band.count = widths[b];
    }
    return band;
}

int ltea_srs_port_shift(const ltea_srs_config *config, int port)
{
    return (config->cyclic_shift + SRS_SHIFTS * port / config->ports) % SRS_SHIFTS;
}

int ltea_srs_port_comb(const ltea_srs_config *config, int port)
{
    const bool other = config->ports == 4 && config->cyclic_shift >= 4 && port % 2;
    return other ? 1 - config->comb : config->comb;
}

/* 5.5.1.3 and 5.5.1.4, in the second slot. Delta_ss has no part in the group. */
void ltea_srs_base_sequence(const ltea_cell *cell, int tti, int prbs, ltea_cf *sequence)
{
    const int slot_number = 2 * (tti % 10) + 1;
    int group_hop = 0;
    uint8_t second = 0;
    if (cell->group_hopping)
        ltea_gold_bytes(cell->cell_id / GROUPS, slot_number, 1, &group_hop);
    else if (cell->sequence_hopping)
        ltea_gold_bits(cell->cell_id / GROUPS * 32 + (cell->cell_id + cell->delta_ss) % GROUPS,
                       slot_number, 1, &second);
    ltea_base_sequence(group_hop + cell->cell_id, second, prbs / SRS_COMBS, sequence);
}

bool ltea_srs_generate(const ltea_cell *cell, const ltea_srs_common *common,
                       const ltea_srs_config *config, int tti, float amplitude, ltea_cf *ports,
                       ltea_error *error)
{
    if (!ltea_srs_check_due(cell, common, config, tti, error) ||
        !ltea_check_range(error, "amplitude", amplitude, 0, 1e6))
        return false;
    const ltea_srs_band band = ltea_srs_ue_band(cell, common, config, tti);
    ltea_cf base[LTEA_MAX_PRB * SRS_PER_PRB];
    ltea_srs_base_sequence(cell, tti, band.count, base);
    for (int port = 0; port < config->ports; port++) {
        ltea_cf turns[SRS_SHIFTS];
        for (int n = 0; n < SRS_SHIFTS; n++)
            turns[n] = amplitude / sqrtf((float)config->ports) *
                       phasor((double)(ltea_srs_port_shift(config, port) * n) / SRS_SHIFTS);
        ltea_cf *re = ports + (port + 1) * ltea_grid_size(cell) - ltea_subcarriers(cell) +
                      band.first * LTEA_PRB_SUBCARRIERS + ltea_srs_port_comb(config, port);
        for (int n = 0; n < band.count * SRS_PER_PRB; n++)
            re[SRS_COMBS * n] = base[n] * turns[n % SRS_SHIFTS];
    }
    return true;
}
