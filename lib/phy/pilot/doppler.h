#pragma once

#include <ltea/common.h>

/* For a channel known at two times, given in symbols: each symbol's weights for their mean and for
 * half their difference. The powers of those two tell the Doppler, under the classical spectrum. */
void ltea_doppler_weights(double first, double second, double mean_power, double change_power,
                          float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS]);
