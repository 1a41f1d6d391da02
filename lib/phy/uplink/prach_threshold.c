/* Without a preamble, a point of the profile is a sum of exponential variables, weighted by the
 * eigenvalues of the branches' covariance. White noise has equal ones. Interference, and a strong
 * preamble of another root, come alike on all antennas, which leaves fewer and makes the tail far
 * longer. Narrow-band interference does the same to the points of a sum over delays. So both
 * covariances are measured, and the tail is that of the shifted gamma distribution with the same
 * three cumulants. */
#include "uplink/prach_threshold.h"

#include "base/base.h"

#include <volk/volk.h>

/* The sums of the eigenvalues, of their squares and of their cubes. */
typedef struct {
    double first, second, third;
} traces;

static traces traces_of(double complex matrix[][MAX_BRANCHES], int size)
{
    traces sums = {0};
    for (int i = 0; i < size; i++) {
        sums.first += creal(matrix[i][i]);
        for (int j = 0; j < size; j++) {
            sums.second += creal(matrix[i][j] * matrix[j][i]);
            for (int k = 0; k < size; k++)
                sums.third += creal(matrix[i][j] * matrix[j][k] * matrix[k][i]);
        }
    }
    return sums;
}

static traces across_branches(const ltea_cf (*subcarriers)[N_ZC], int branches)
{
    double complex covariance[MAX_BRANCHES][MAX_BRANCHES];
    for (int i = 0; i < branches; i++) {
        for (int j = 0; j <= i; j++) {
            ltea_cf product = 0;
            volk_32fc_x2_conjugate_dot_prod_32fc(&product, subcarriers[i], subcarriers[j], N_ZC);
            covariance[i][j] = product;
            covariance[j][i] = conjf(product);
        }
    }
    return traces_of(covariance, branches);
}

/* The correlation between points is the transform of the power spectrum. */
static traces across_delays(const ltea_cf (*subcarriers)[N_ZC], int branches)
{
    double complex by_lag[SPREAD_CHIPS] = {0};
    const double complex step = precise_phasor((double)CHIP_POINTS / PROFILE_SIZE);
    double complex turn = 1;
    for (int k = 0; k < N_ZC; k++) {
        double complex term = 0;
        for (int branch = 0; branch < branches; branch++)
            term += power_of(subcarriers[branch][k]);
        for (int lag = 0; lag < SPREAD_CHIPS; lag++) {
            by_lag[lag] += term;
            term *= turn;
        }
        turn *= step;
    }
    double complex correlation[SPREAD_CHIPS][MAX_BRANCHES];
    for (int i = 0; i < SPREAD_CHIPS; i++) {
        for (int j = 0; j < SPREAD_CHIPS; j++)
            correlation[i][j] = (i >= j ? by_lag[i - j] : conj(by_lag[j - i])) / creal(by_lag[0]);
    }
    return traces_of(correlation, SPREAD_CHIPS);
}

static float level_for(traces sums, double chance)
{
    const double scale = sums.third / sums.second;
    const double shape = sums.second / (scale * scale);
    /* Far out, the gamma tail lies just below t^a exp(-t) / (Gamma(a) (t - a + 1)). Newton's method
     * finds where that is the chance. */
    const double goal = log(chance) + log(tgamma(shape));
    double t = 2 * shape - log(chance);
    for (int i = 0; i < 6; i++)
        t -= (shape * log(t) - t - log(t - shape + 1) - goal) /
             (shape / t - 1 - 1 / (t - shape + 1));
    return (float)(sums.first + scale * (t - shape));
}

ltea_prach_thresholds ltea_prach_thresholds_for(const ltea_cf (*subcarriers)[N_ZC], int branches,
                                                double chance)
{
    const traces one = across_branches(subcarriers, branches);
    if (!(one.first > 0))
        return (ltea_prach_thresholds){INFINITY, INFINITY};
    const traces delays = across_delays(subcarriers, branches);
    const traces sum = {one.first * delays.first, one.second * delays.second,
                        one.third * delays.third};
    return (ltea_prach_thresholds){level_for(one, chance), level_for(sum, chance)};
}
