#include "uplink/whitening.h"

#include "base/base.h"
#include "simd/kernels.h"

#include <volk/volk.h>

enum { MAX = LTEA_MAX_ANTENNAS };

void ltea_whitener_add(ltea_whitener *w, const ltea_cf *samples, size_t stride, int count)
{
    for (int i = 0; i < w->antennas; i++) {
        for (int j = 0; j <= i; j++) {
            ltea_cf sum = 0;
            volk_32fc_x2_conjugate_dot_prod_32fc(&sum, samples + i * stride, samples + j * stride,
                                                 count);
            w->matrix[i][j] += sum;
        }
    }
    w->samples += count;
}

/* Few samples scatter the eigenvalues of white noise. So the measurement is drawn towards white by
 * the share of its departure that chance explains (Ledoit and Wolf, 2004). */
static double shrink(const ltea_whitener *w, double scale, double floor, double complex c[MAX][MAX])
{
    const int n = w->antennas;
    double mean = 0;
    for (int i = 0; i < n; i++)
        mean += crealf(w->matrix[i][i]) / (double)n;
    double departure = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            departure += pow(cabs(w->matrix[i][j] - (i == j ? mean : 0)), 2) * (i == j ? 1 : 2);
    }
    const double chance = mean * mean * n * n / w->samples;
    const double share = departure > chance ? chance / departure : 1;
    scale /= w->samples;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++)
            c[i][j] =
                scale * (1 - share) * w->matrix[i][j] + (i == j ? scale * share * mean + floor : 0);
    }
    return scale * mean;
}

float ltea_whitener_finish(ltea_whitener *w, float scale, float floor)
{
    double complex c[MAX][MAX] = {0};
    const double mean = shrink(w, scale, floor, c);
    /* Row by row: the Cholesky factor in place, and its inverse. */
    for (int i = 0; i < w->antennas; i++) {
        double complex inverse[MAX] = {0};
        inverse[i] = 1;
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < j; k++)
                c[i][j] -= c[i][k] * conj(c[j][k]);
            c[i][j] = i == j ? sqrt(fmax(creal(c[i][i]), floor)) : c[i][j] / creal(c[j][j]);
            for (int k = 0; j < i && k <= j; k++)
                inverse[k] -= c[i][j] * w->matrix[j][k];
        }
        for (int k = 0; k <= i; k++)
            w->matrix[i][k] = (ltea_cf)(inverse[k] / creal(c[i][i]));
    }
    return (float)mean;
}

void ltea_whiten(const ltea_whitener *w, const ltea_cf *in, size_t stride, ltea_cf gain, int count,
                 bool add, ltea_cf *out, size_t out_stride)
{
    const ltea_cf *rows[MAX];
    for (int i = 0; i < w->antennas; i++) {
        ltea_cf weights[MAX];
        rows[i] = in + i * stride;
        for (int j = 0; j <= i; j++)
            weights[j] = gain * w->matrix[i][j];
        ltea_kernels()->mix(rows, weights, i + 1, count, add, out + i * out_stride);
    }
}
