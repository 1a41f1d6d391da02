/* What leaks from PUSCH and PUCCH in other PRBs is a burst at each symbol's edge. Roots whose chirp
 * goes round the band a whole number of times in one symbol add those bursts up to a peak, as if
 * they were a preamble. But a preamble's power is even in time, so it survives when the instants
 * that are far above the median are turned down. */
#include "uplink/prach_limiter.h"

#include "base/base.h"
#include "grid/fft.h"

#include <stdlib.h>

enum { REACH = 2 }; /* the power is summed over so many points to each side */

static int by_value(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

float ltea_prach_median(const float profile[PROFILE_SIZE])
{
    enum { STRIDE = 8, COUNT = PROFILE_SIZE / STRIDE };
    float sorted[COUNT];
    for (int i = 0; i < COUNT; i++)
        sorted[i] = profile[i * STRIDE];
    qsort(sorted, COUNT, sizeof *sorted, by_value);
    return sorted[COUNT / 2];
}

void ltea_prach_limit(ltea_prach_limiter *limiter, const ltea_cf (*in)[N_ZC], int antennas,
                      ltea_cf (*out)[N_ZC])
{
    float power[PROFILE_SIZE] = {0};
    memset(limiter->bins, 0, sizeof limiter->bins);
    for (int antenna = 0; antenna < antennas; antenna++) {
        memcpy(limiter->bins, in[antenna], sizeof in[antenna]);
        fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, true), limiter->bins, limiter->time[antenna]);
        for (int n = 0; n < PROFILE_SIZE; n++)
            power[n] += power_of(limiter->time[antenna][n]);
    }
    float smooth[PROFILE_SIZE] = {0};
    for (int n = 0; n < PROFILE_SIZE; n++) {
        for (int step = -REACH; step <= REACH; step++)
            smooth[n] += power[(n + step + PROFILE_SIZE) % PROFILE_SIZE];
    }
    /* Noise passes this limit some 2 % of the time. */
    const float limit = (1 + 2 / sqrtf((float)antennas)) * ltea_prach_median(smooth);
    for (int antenna = 0; antenna < antennas; antenna++) {
        for (int n = 0; n < PROFILE_SIZE; n++)
            limiter->time[antenna][n] *= (smooth[n] > limit ? limit / smooth[n] : 1) / PROFILE_SIZE;
        fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, false), limiter->time[antenna],
                          limiter->bins);
        memcpy(out[antenna], limiter->bins, sizeof out[antenna]);
    }
}
