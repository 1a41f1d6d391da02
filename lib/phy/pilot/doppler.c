#include "pilot/doppler.h"

#include <math.h>

void ltea_doppler_weights(double first, double second, double mean_power, double change_power,
                          float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS])
{
    const double seen = (mean_power - change_power) / (mean_power + change_power);
    double low = 1e-3; /* 2 pi Doppler times the distance, up to the first zero of J0 */
    double high = 2.4;
    for (int i = 0; i < 16; i++)
        *(j0((low + high) / 2) > seen ? &low : &high) = (low + high) / 2;
    const double between = j0(low);
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++) {
        const double with_first = j0(low * (symbol - first) / (second - first));
        const double with_second = j0(low * (symbol - second) / (second - first));
        weights[symbol][0] = (float)((with_first + with_second) / (1 + between));
        weights[symbol][1] = (float)((with_second - with_first) / (1 - between));
    }
}
