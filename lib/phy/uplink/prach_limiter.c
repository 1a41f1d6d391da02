/* What leaks from PUSCH and PUCCH in other PRBs is a burst at each symbol's edge, mostly at the
 * band's edge. Roots whose chirp goes round the band a whole number of times in one symbol add
 * those bursts up to a peak, as if they were a preamble. But a preamble's power is even, so it
 * survives when the subcarriers and the instants that are far above the median are turned down. */
#include "uplink/prach_limiter.h"

#include "base/base.h"
#include "base/quantile.h"
#include "grid/fft.h"

/* The power is summed over so many subcarriers, or instants, to each side. */
enum { FREQUENCY_REACH = 11, TIME_REACH = 2 };

float ltea_prach_median(const float *values, int count)
{
    enum { STRIDE = 8 };
    float taken[PROFILE_SIZE / STRIDE];
    for (int i = 0; i < count / STRIDE; i++)
        taken[i] = values[i * STRIDE];
    return ltea_quantile(taken, count / STRIDE, 0.5);
}

/* Turns down the places at which the power is beyond what noise reaches some 2 % of the time.
 * `dimensions` counts the independent values in one sum of one antenna. */
static void limit(ltea_cf (*rows)[PROFILE_SIZE], int antennas, int count, int reach,
                  float dimensions)
{
    float power[PROFILE_SIZE] = {0};
    for (int antenna = 0; antenna < antennas; antenna++) {
        for (int n = 0; n < count; n++)
            power[n] += power_of(rows[antenna][n]);
    }
    float smooth[PROFILE_SIZE] = {0};
    for (int n = 0; n < count; n++) {
        const float *first = power + clamp_int(n - reach, 0, count - 2 * reach - 1);
        for (int step = 0; step <= 2 * reach; step++)
            smooth[n] += first[step];
    }
    const float most =
        (1 + 3 / sqrtf(dimensions * (float)antennas)) * ltea_prach_median(smooth, count);
    for (int n = 0; n < count; n++) {
        for (int antenna = 0; smooth[n] > most && antenna < antennas; antenna++)
            rows[antenna][n] *= most / smooth[n];
    }
}

void ltea_prach_limit(ltea_prach_limiter *limiter, const ltea_cf (*in)[N_ZC], int antennas,
                      ltea_cf (*out)[N_ZC])
{
    memset(limiter->bins, 0, antennas * sizeof *limiter->bins);
    for (int antenna = 0; antenna < antennas; antenna++)
        memcpy(limiter->bins[antenna], in[antenna], sizeof in[antenna]);
    limit(limiter->bins, antennas, N_ZC, FREQUENCY_REACH, 2 * FREQUENCY_REACH + 1);
    for (int antenna = 0; antenna < antennas; antenna++)
        fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, true), limiter->bins[antenna],
                          limiter->time[antenna]);
    limit(limiter->time, antennas, PROFILE_SIZE, TIME_REACH, (2.0F * TIME_REACH + 1) / CHIP_POINTS);
    for (int antenna = 0; antenna < antennas; antenna++) {
        fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, false), limiter->time[antenna],
                          limiter->bins[antenna]);
        for (int k = 0; k < N_ZC; k++)
            out[antenna][k] = limiter->bins[antenna][k] / PROFILE_SIZE;
    }
}
