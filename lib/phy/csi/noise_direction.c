#include "csi/noise_direction.h"

#include "base/base.h"
#include "base/eigen.h"

/* From one measurement to the next. A narrow band has only a few samples in each. */
static const float MEMORY = 0.97F;
static const double LEAST_WHITE = 1e-3;

void ltea_noise_sums_add(ltea_noise_sums *sums, const ltea_cf *sample, int antennas)
{
    for (int i = 0; i < antennas * antennas; i++)
        sums->covariance[i] += sample[i / antennas] * conjf(sample[i % antennas]);
    sums->samples++;
}

ltea_noise_direction ltea_noise_sums_direction(ltea_noise_sums *sums, int antennas,
                                               float noise_power, float trust)
{
    double complex matrix[LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS];
    double complex vectors[LTEA_MAX_ANTENNAS * LTEA_MAX_ANTENNAS];
    double mean = 0;
    for (int i = 0; i < antennas; i++)
        mean += crealf(sums->covariance[i * (antennas + 1)]) / (float)antennas;
    if (antennas == 1 || !isnormal(mean) || !isnormal(1 / noise_power)) {
        *sums = (ltea_noise_sums){0};
        return LTEA_WHITE_NOISE;
    }
    /* The eigenvalues of white noise reach (1 + sqrt(antennas / samples))^2 times their mean. */
    const double by_chance = pow(1 + sqrt(antennas / (double)sums->samples), 2);
    double squares = 0;
    for (int i = 0; i < antennas * antennas; i++) {
        matrix[i] = sums->covariance[i] / mean;
        squares += creal(matrix[i] * conj(matrix[i]));
        sums->covariance[i] *= MEMORY;
    }
    sums->samples *= MEMORY;
    sums->measurements = MEMORY * sums->measurements + 1;
    sums->inverse_power = MEMORY * sums->inverse_power + 1 / noise_power;
    /* None is further above the mean than this, which mostly saves finding them. */
    if (1 + sqrt(fmax(squares - antennas, 0) * (antennas - 1) / antennas) <= by_chance)
        return LTEA_WHITE_NOISE;

    ltea_eigen_hermitian(antennas, matrix, vectors);
    int top = 0;
    for (int i = 1; i < antennas; i++)
        top = creal(matrix[i * (antennas + 1)]) > creal(matrix[top * (antennas + 1)]) ? i : top;
    const double largest = creal(matrix[top * (antennas + 1)]);
    if (largest <= by_chance)
        return LTEA_WHITE_NOISE;
    /* The white part keeps its power, while the rest fades with the path that it comes by. */
    const double white_power =
        (antennas - largest) / (antennas - 1) * sums->measurements / sums->inverse_power;
    const double white = pow(fmin(fmax(white_power / noise_power, LEAST_WHITE), 1), trust);
    ltea_noise_direction direction = {.white = (float)white};
    for (int i = 0; i < antennas; i++)
        direction.along[i] =
            (ltea_cf)(sqrt(antennas * (1 - white)) * conj(vectors[top * antennas + i]));
    return direction;
}
