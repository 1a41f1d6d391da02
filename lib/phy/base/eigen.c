#include "base/eigen.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

static void rotate(double *a, double *b, int n, ptrdiff_t stride, double c, double s)
{
    for (int i = 0; i < n; i++) {
        const double first = a[i * stride];
        a[i * stride] = c * first - s * b[i * stride];
        b[i * stride] = s * first + c * b[i * stride];
    }
}

/* Cyclic Jacobi rotations. */
void ltea_eigen_symmetric(int n, double *matrix, double *vectors)
{
    for (int i = 0; i < n * n; i++)
        vectors[i] = i / n == i % n;
    bool rotated = true;
    for (int sweep = 0; sweep < 64 && rotated; sweep++) {
        rotated = false;
        for (int p = 0; p < n; p++) {
            for (int q = p + 1; q < n; q++) {
                if (fabs(matrix[p * n + q]) < 1e-13)
                    continue;
                const double cotangent =
                    (matrix[q * n + q] - matrix[p * n + p]) / (2 * matrix[p * n + q]);
                const double t = copysign(1, cotangent) / (fabs(cotangent) + hypot(cotangent, 1));
                const double c = 1 / hypot(t, 1);
                rotate(matrix + p * n, matrix + q * n, n, 1, c, t * c);
                rotate(matrix + p, matrix + q, n, n, c, t * c);
                rotate(vectors + p * n, vectors + q * n, n, 1, c, t * c);
                rotated = true;
            }
        }
    }
}
