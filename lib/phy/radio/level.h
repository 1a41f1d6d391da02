/* What both ends and the air agree on: the rates that a cell allows, and the scale of samples. */
#pragma once

#include <ltea/cell.h>

/* Checks a sample rate, and that it covers the cell. */
bool ltea_check_cell_rate(const ltea_cell *cell, double rate, ltea_error *error);

bool ltea_check_back_off(double back_off_db, ltea_error *error);

/* From the scale of ltea_ofdm to the radio's. A back-off of 0 is the default. */
double ltea_back_off_gain(const ltea_cell *cell, double back_off_db);

static inline double ltea_standard_rate(const ltea_cell *cell)
{
    return 1000.0 * ltea_subframe_samples(cell);
}
