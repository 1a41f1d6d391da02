/* Eigenvectors of small Hermitian matrices. */
#pragma once

#include <complex.h>

/* Diagonalises the Hermitian matrix[n][n] in place. Row i of vectors[n][n] is the conjugate of the
 * vector whose eigenvalue is left at matrix[i][i]. A real matrix gets real vectors. */
void ltea_eigen_hermitian(int n, double complex *matrix, double complex *vectors);
