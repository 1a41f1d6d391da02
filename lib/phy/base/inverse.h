#pragma once

#include <complex.h>

/* Inverts a positive definite matrix[n][n] in place. Returns the logarithm of its determinant,
 * which is not finite if the matrix was not positive definite. */
double ltea_invert_hermitian(int n, double complex *matrix);
