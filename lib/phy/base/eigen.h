/* Eigenvectors of the small real matrices that are taken apart when an object is made. */
#ifndef LTEA_EIGEN_H
#define LTEA_EIGEN_H

/* Diagonalises the symmetric matrix[n][n] in place. Row i of vectors[n][n] belongs to the
 * eigenvalue that is left at matrix[i][i]. */
void ltea_eigen_symmetric(int n, double *matrix, double *vectors);

#endif
