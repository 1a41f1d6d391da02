/* Checks on a channel that a receiver is handed. */
#pragma once

#include <ltea/mmse.h>

/* Fails unless a true channel has gains, `least` to `most` streams, and a usable noise power. */
bool ltea_check_truth(const ltea_true_channel *truth, int least, int most, ltea_error *error);

/* Fails unless `info` is in range, and describes an estimate for this cell and so many antennas. */
bool ltea_check_estimate(const ltea_cell *cell, int antennas, const ltea_estimate_info *info,
                         ltea_error *error);

bool ltea_check_receiver_type(ltea_receiver_type type, ltea_error *error);
