/* Without a preamble, a point of the profile is a sum of exponential variables, weighted by the
 * eigenvalues of the branches' covariance. White noise has equal ones. Interference, and a strong
 * preamble of another root, come alike on all antennas, which leaves fewer and makes the tail far
 * longer. Narrow-band interference does the same to the points of a sum over delays. So the
 * covariance is measured, and the tail is that of the shifted gamma distribution with the same
 * three cumulants. */
#include "uplink/prach_threshold.h"

#include "base/base.h"

#include <volk/volk.h>

/* [lag][i][j]: of branch i at a point, with branch j so many chips before it. */
typedef struct {
    ltea_cf at[SPREAD_CHIPS][MAX_BRANCHES][MAX_BRANCHES];
} covariance;

static void measure(const ltea_cf (*subcarriers)[N_ZC], int branches, covariance *c)
{
    ltea_cf turns[N_ZC];
    const double complex step = precise_phasor((double)CHIP_POINTS / PROFILE_SIZE);
    double complex turn = 1;
    for (int k = 0; k < N_ZC; k++) {
        turns[k] = (ltea_cf)turn;
        turn *= step;
    }
    for (int i = 0; i < branches; i++) {
        ltea_cf turned[N_ZC];
        memcpy(turned, subcarriers[i], sizeof turned);
        for (int lag = 0; lag < SPREAD_CHIPS; lag++) {
            for (int j = 0; j < branches; j++)
                volk_32fc_x2_conjugate_dot_prod_32fc(&c->at[lag][i][j], turned, subcarriers[j],
                                                     N_ZC);
            volk_32fc_x2_multiply_32fc(turned, turned, turns, N_ZC);
        }
    }
}

/* For all branches at so many points, one chip apart. */
static ltea_prach_traces traces_of(const covariance *c, int branches, int points)
{
    enum { MOST = SPREAD_CHIPS * MAX_BRANCHES };
    const int size = points * branches;
    ltea_cf matrix[MOST][MOST];
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            const int lag = i / branches - j / branches;
            matrix[i][j] = lag >= 0 ? c->at[lag][i % branches][j % branches]
                                    : conjf(c->at[-lag][j % branches][i % branches]);
        }
    }
    ltea_prach_traces sums = {0};
    for (int i = 0; i < size; i++) {
        sums.first += crealf(matrix[i][i]);
        for (int j = 0; j < size; j++) {
            ltea_cf squared = 0;
            volk_32fc_x2_conjugate_dot_prod_32fc(&squared, matrix[i], matrix[j], size);
            sums.second += power_of(matrix[i][j]);
            sums.third += crealf(squared * matrix[j][i]);
        }
    }
    return sums;
}

static float level_for(ltea_prach_traces sums, double chance)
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

ltea_prach_background ltea_prach_background_of(const ltea_cf (*subcarriers)[N_ZC], int branches)
{
    covariance c;
    measure(subcarriers, branches, &c);
    return (ltea_prach_background){traces_of(&c, branches, 1),
                                   traces_of(&c, branches, SPREAD_CHIPS)};
}

ltea_prach_thresholds ltea_prach_thresholds_for(const ltea_prach_background *background,
                                                double chance)
{
    if (!(background->peak.third > 0))
        return (ltea_prach_thresholds){INFINITY, INFINITY};
    return (ltea_prach_thresholds){level_for(background->peak, chance),
                                   level_for(background->spread, chance)};
}
