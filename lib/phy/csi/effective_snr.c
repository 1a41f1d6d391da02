#include <ltea/link_quality.h>

#include "base/base.h"
#include "csi/calibration.h"

#include <pthread.h>

enum { LOWEST_DB = -20, HIGHEST_DB = 40, POINTS = HIGHEST_DB - LOWEST_DB + 1 };

/* What each modulation falls short of its q_m bits, at every whole dB. Near saturation that keeps
 * the precision which the information itself would lose. */
static float shortfall[MODULATIONS][POINTS];

static double axis_shortfall(int bits, double snr)
{
    const int levels = 1 << bits;
    const double step = sqrt(snr * 12 / (levels * levels - 1)); /* in deviations of the noise */
    double sum = 0;
    double weights = 0;
    for (int i = 0; i < levels / 2 * 41; i++) {
        const int sent = i / 41;
        const int grid_point = i % 41 - 20;
        const double noise = 0.35 * grid_point;
        double all = 0;
        double agreeing[4] = {0};
        for (int level = 0; level < levels; level++) {
            const double distance = step * (sent - level) + noise;
            const double likelihood = exp(-distance * distance / 2);
            const int differing = (sent ^ sent >> 1) ^ (level ^ level >> 1); /* Gray labels */
            all += likelihood;
            for (int bit = 0; bit < bits; bit++)
                agreeing[bit] += differing >> bit & 1 ? 0 : likelihood;
        }
        const double weight = exp(-noise * noise / 2);
        for (int bit = 0; bit < bits; bit++)
            sum += weight * log2(all / agreeing[bit]);
        weights += weight;
    }
    return sum / weights;
}

static void make_tables(void)
{
    for (int m = 0; m < MODULATIONS; m++) {
        for (int i = 0; i < POINTS; i++)
            shortfall[m][i] = (float)(2 * axis_shortfall(m + 1, pow(10, (LOWEST_DB + i) / 10.0)));
    }
}

static int modulation_of(int q_m)
{
    return clamp_int(q_m / 2 - 1, 0, MODULATIONS - 1);
}

static double mean_shortfall(int q_m, float offset_db, const float *sinr, size_t count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_tables);
    const float *table = shortfall[modulation_of(q_m)];
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const float above_lowest = 3.0103F * log2f(sinr[i]) - offset_db - LOWEST_DB;
        const float at = above_lowest > 0 ? fminf(above_lowest, POINTS - 1.001F) : 0;
        const int below = (int)at;
        if (above_lowest > 0)
            sum += table[below] + (at - (float)below) * (table[below + 1] - table[below]);
        else /* down there the information is proportional to the power */
            sum += q_m - (q_m - table[0]) * (above_lowest <= 0 ? exp2f(above_lowest / 3.0103F) : 0);
    }
    return count > 0 ? sum / (double)count : table[0];
}

float ltea_mutual_information(int q_m, const float *sinr, size_t count)
{
    return (float)(q_m - mean_shortfall(q_m, 0, sinr, count));
}

float ltea_effective_snr_for(int q_m, float beta, const float *sinr, size_t count)
{
    const float offset_db =
        10 * log10f(beta > 0 ? beta : LTEA_CALIBRATION.beta[modulation_of(q_m)]);
    const double mean = mean_shortfall(q_m, offset_db, sinr, count);
    const float *table = shortfall[modulation_of(q_m)];
    int below = 0;
    while (below < POINTS - 2 && table[below + 1] > mean)
        below++;
    const double beyond = (table[below] - mean) / (table[below] - table[below + 1]);
    return (float)(LOWEST_DB + below + fmax(fmin(beyond, 1), 0)) + offset_db;
}

float ltea_effective_snr(const float *sinr, size_t count, bool qam256)
{
    /* Where 16QAM, 64QAM and 256QAM take over. */
    static const float STARTS_DB[MODULATIONS] = {-INFINITY, 4, 10, 18.5F};
    float ceiling = INFINITY;
    for (int m = qam256 ? 3 : 2;; m--) {
        const float snr_db = ltea_effective_snr_for(2 * m + 2, 0, sinr, count);
        if (m == 0 || snr_db >= STARTS_DB[m])
            return fminf(snr_db, ceiling);
        ceiling = STARTS_DB[m];
    }
}
