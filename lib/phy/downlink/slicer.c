#include "downlink/slicer.h"

#include "base/base.h"

/* The mean square error of the best estimate of a symbol in Gaussian noise. By symmetry, the upper
 * half of one axis stands for all. */
static double symbol_error(const ltea_slicer *slicer, double sinr)
{
    enum { POINTS = 96 };
    const double step = (slicer->level[slicer->levels - 1] + 4 / sqrt(sinr)) / POINTS;
    double error = 0;
    for (int point = 0; point < POINTS; point++) {
        double moments[3] = {1e-300, 0, 0};
        for (int i = 0; i < slicer->levels; i++) {
            const double level = slicer->level[i];
            const double weight = exp(-sinr * pow((point + 0.5) * step - level, 2));
            moments[0] += weight;
            moments[1] += weight * level;
            moments[2] += weight * level * level;
        }
        error += moments[2] - moments[1] * moments[1] / moments[0];
    }
    return fmax(4 * error * step * sqrt(sinr / M_PI) / slicer->levels, 0);
}

void ltea_slicer_init(ltea_slicer *slicer, int q_m)
{
    const int levels = slicer->levels = 1 << q_m / 2;
    for (int i = 0; i < levels; i++)
        slicer->level[i] = (float)((2 * i + 1 - levels) * sqrt(1.5 / (levels * levels - 1)));
    for (int step = 0; step < SLICER_STEPS; step++) {
        const uint32_t bits = (uint32_t)(2 * (SLICER_FIRST + step) + 1) << (SLICER_SHIFT - 1);
        float sinr = 0;
        memcpy(&sinr, &bits, sizeof sinr);
        const double error = symbol_error(slicer, sinr);
        slicer->at[step].sinr = sinr;
        slicer->at[step].slope = (float)(error * sinr);
        slicer->at[step].spread = (float)sqrt(error / (1 - error * sinr));
    }
}
