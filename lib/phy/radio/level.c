#include "radio/level.h"

#include <ltea/station.h>
#include <ltea/sync.h>

#include "base/base.h"

bool ltea_check_cell_rate(const ltea_cell *cell, double rate, ltea_error *error)
{
    if (!ltea_check_sample_rate(rate, error))
        return false;
    if (ltea_rate_covers(rate, cell->n_prb))
        return true;
    int least_khz = (int)(rate / 1000);
    while (!ltea_rate_covers(1000.0 * least_khz, cell->n_prb))
        least_khz++;
    return ltea_fail(error,
                     "the sample rate is %g Msps; %d PRB need at least %g, and usually have %g",
                     rate / 1e6, cell->n_prb, least_khz / 1e3, ltea_standard_rate(cell) / 1e6);
}

bool ltea_check_back_off(double back_off_db, ltea_error *error)
{
    return ltea_check_range(error, "the back-off in dB", back_off_db, 0, 100);
}

double ltea_back_off_gain(const ltea_cell *cell, double back_off_db)
{
    return pow(10, -(back_off_db != 0 ? back_off_db : LTEA_DEFAULT_BACK_OFF_DB) / 20) *
           sqrt((double)ltea_fft_size(cell) / ltea_subcarriers(cell));
}
