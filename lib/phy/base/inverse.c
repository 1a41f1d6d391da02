#include "base/inverse.h"

#include <math.h>

/* Gauss-Jordan elimination, which needs no pivoting on such a matrix. */
double ltea_invert_hermitian(int n, double complex *matrix)
{
    double log_determinant = 0;
    for (int k = 0; k < n; k++) {
        double complex *pivot_row = matrix + k * n;
        const double pivot = creal(pivot_row[k]);
        log_determinant += log(pivot);
        pivot_row[k] = 1;
        for (int j = 0; j < n; j++)
            pivot_row[j] *= 1 / pivot;
        for (int i = 0; i < n; i++) {
            if (i == k)
                continue;
            const double complex factor = matrix[i * n + k];
            matrix[i * n + k] = 0;
            for (int j = 0; j < n; j++)
                matrix[i * n + j] -= factor * pivot_row[j];
        }
    }
    return log_determinant;
}
