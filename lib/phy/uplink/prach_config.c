/* Where and when a cell's PRACH is: TS 36.211 5.7.1 and 5.7.3. */
#include "base/base.h"

#include "uplink/prach_sequence.h"
#include <ltea/frame.h>

enum { ROWS_PER_FORMAT = 16, SUBFRAME_TS = 30720, SEQUENCE_TS = 24576, EVERY_FRAME_AT_1 = 3 };

/* Table 5.7.1-1. */
static const struct {
    int prefix_ts, repeats, subframes;
} FORMATS[] = {{3168, 1, 1}, {21024, 1, 2}, {6240, 2, 2}, {21024, 2, 3}};

/* Table 5.7.1-2, whose rows are the same for each format but for those that it leaves out. */
static const struct {
    bool even_frames;
    const char *subframes;
} ROWS[ROWS_PER_FORMAT] = {
    {true, "1"},      {true, "4"},      {true, "7"},           {false, "1"},
    {false, "4"},     {false, "7"},     {false, "16"},         {false, "27"},
    {false, "38"},    {false, "147"},   {false, "258"},        {false, "369"},
    {false, "02468"}, {false, "13579"}, {false, "0123456789"}, {true, "9"},
};

bool ltea_prach_check(const ltea_cell *cell, const ltea_prach_config *config, ltea_error *error)
{
    const int index = config->config_index;
    if (!ltea_fdd_check(cell, "PRACH", error) ||
        !ltea_check_range(error, "config_index", index, 0, 63))
        return false;
    if (index == 30 || index == 46 || (index >= 60 && index <= 62))
        return ltea_fail(error, "config_index is %d; FDD has 0 to 63 without 30, 46 and 60 to 62",
                         index);
    return ltea_check_range(error, "root_index", config->root_index, 0, N_ZC - 2) &&
           ltea_check_range(error, "zero_correlation_zone", config->zero_correlation_zone, 0,
                            config->high_speed ? 14 : 15) &&
           ltea_check_range(error, "frequency_offset", config->frequency_offset, 0,
                            cell->n_prb - LTEA_PRACH_PRBS);
}

int ltea_prach_format(const ltea_prach_config *config)
{
    return clamp_int(config->config_index / ROWS_PER_FORMAT, 0, LENGTH(FORMATS) - 1);
}

int ltea_prach_subframes(const ltea_prach_config *config)
{
    return FORMATS[ltea_prach_format(config)].subframes;
}

int ltea_prach_repeats(const ltea_prach_config *config)
{
    return FORMATS[ltea_prach_format(config)].repeats;
}

int ltea_prach_prefix(const ltea_cell *cell, const ltea_prach_config *config)
{
    return FORMATS[ltea_prach_format(config)].prefix_ts * ltea_subframe_samples(cell) / SUBFRAME_TS;
}

int ltea_prach_first_subcarrier(const ltea_cell *cell, const ltea_prach_config *config)
{
    const int phi = 7;
    const int k0 = config->frequency_offset * LTEA_PRB_SUBCARRIERS - ltea_subcarriers(cell) / 2;
    return phi + PRACH_RATIO * k0 + PRACH_RATIO / 2;
}

bool ltea_prach_begins(const ltea_prach_config *config, int tti)
{
    const unsigned row = (unsigned)config->config_index % ROWS_PER_FORMAT;
    tti = ltea_wrap_tti(tti);
    return !(ROWS[row].even_frames && tti / 10 % 2) && strchr(ROWS[row].subframes, '0' + tti % 10);
}

bool ltea_prach_occupies(const ltea_prach_config *config, int tti)
{
    for (int age = 0; age < ltea_prach_subframes(config); age++) {
        if (ltea_prach_begins(config, ltea_wrap_tti(tti) - age))
            return true;
    }
    return false;
}

/* The prefix must hold the last echo, and the guard time the round trip. */
static bool format_covers(int format, double round_trip, double echo)
{
    const double ts = 1e-3 / SUBFRAME_TS;
    const int guard_ts = FORMATS[format].subframes * SUBFRAME_TS - FORMATS[format].prefix_ts -
                         FORMATS[format].repeats * SEQUENCE_TS;
    return round_trip + echo <= FORMATS[format].prefix_ts * ts && round_trip <= guard_ts * ts;
}

bool ltea_prach_for_range(const ltea_cell *cell, double range_km, int pucch_prbs,
                          ltea_prach_config *config, ltea_error *error)
{
    static const int BY_RANGE[] = {0, 2, 1, 3};
    static const double LIGHT_KM_PER_S = 299792.458;
    static const double ECHO = 5.2e-6; /* the first cyclic prefix of a slot */
    if (!ltea_check_range(error, "range_km", range_km, 0, 100) ||
        !ltea_check_range(error, "pucch_prbs", pucch_prbs, 0, cell->n_prb))
        return false;
    const double round_trip = 2 * range_km / LIGHT_KM_PER_S;
    int step = 0;
    while (step < LENGTH(BY_RANGE) - 1 && !format_covers(BY_RANGE[step], round_trip, ECHO))
        step++;
    *config = (ltea_prach_config){
        .config_index = BY_RANGE[step] * ROWS_PER_FORMAT + EVERY_FRAME_AT_1,
        .frequency_offset = min_int(pucch_prbs, (cell->n_prb - LTEA_PRACH_PRBS) / 2),
    };

    /* The zones widen from row 1 to row 15, and row 0 is the whole sequence. */
    ltea_prach_sequence sequences[LTEA_PREAMBLES];
    do {
        config->zero_correlation_zone = (config->zero_correlation_zone + 1) % 16;
        ltea_prach_sequences(config, sequences);
    } while (sequences->n_cs && sequences->n_cs * PRACH_CHIP < PRACH_EARLY + round_trip + ECHO);

    /* Cells with identities in a row get roots that do not overlap. */
    const int roots = sequences[LTEA_PREAMBLES - 1].logical_root + 1;
    config->root_index = cell->cell_id * roots % (N_ZC - 1);
    return true;
}
