#include "base/eigen.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

static void rotate(double complex *a, double complex *b, int n, ptrdiff_t stride, double c,
                   double complex s)
{
    for (int i = 0; i < n; i++) {
        const double complex first = a[i * stride];
        a[i * stride] = c * first - s * b[i * stride];
        b[i * stride] = conj(s) * first + c * b[i * stride];
    }
}

/* Cyclic Jacobi rotations. */
void ltea_eigen_hermitian(int n, double complex *matrix, double complex *vectors)
{
    for (int i = 0; i < n * n; i++)
        vectors[i] = i / n == i % n;
    bool rotated = true;
    for (int sweep = 0; sweep < 64 && rotated; sweep++) {
        rotated = false;
        for (int p = 0; p < n; p++) {
            for (int q = p + 1; q < n; q++) {
                const double size = cabs(matrix[p * n + q]);
                if (size < 1e-13)
                    continue;
                const double cotangent = creal(matrix[q * n + q] - matrix[p * n + p]) / (2 * size);
                const double t = copysign(1, cotangent) / (fabs(cotangent) + hypot(cotangent, 1));
                const double c = 1 / hypot(t, 1);
                const double complex s = t * c * matrix[p * n + q] / size;
                rotate(matrix + p * n, matrix + q * n, n, 1, c, s);
                rotate(matrix + p, matrix + q, n, n, c, conj(s));
                rotate(vectors + p * n, vectors + q * n, n, 1, c, s);
                rotated = true;
            }
        }
    }
}
