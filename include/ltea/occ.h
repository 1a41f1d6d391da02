/* Spreading and despreading by orthogonal cover codes (OCCs), on plain arrays. dmrs.h has the same
 * for the REs of a cell.
 *
 * occ    a set of covers, with room to work in
 * count  the values of each cover, which take count * length chips */
#ifndef LTEA_OCC_H
#define LTEA_OCC_H

#include <ltea/common.h>

enum { LTEA_MAX_COVERS = 256, LTEA_MAX_COVER_LENGTH = 4096 };

typedef struct ltea_occ ltea_occ;

LTEA_BEGIN_DECLS

/* The covers need not be orthogonal, but none may be all 0.
 * matrix  [covers][length], which is copied
 * covers  1 to LTEA_MAX_COVERS
 * length  1 to LTEA_MAX_COVER_LENGTH */
ltea_occ *ltea_occ_create(const ltea_cf *matrix, int covers, int length, ltea_error *error);
void ltea_occ_destroy(ltea_occ *occ);

/* chips[m * length + k] is the sum over the covers c of matrix[c][k] * values[c][m].
 * values  an array for each cover
 * chips   receives the sum */
void ltea_occ_spread(ltea_occ *occ, const ltea_cf *const *values, size_t count, ltea_cf *chips);

/* values[c][m] is c^H y / |c|^2, where y is the m-th run of `length` chips.
 * chips   the received ones
 * values  an array for each cover, which receives the result */
void ltea_occ_despread(ltea_occ *occ, const ltea_cf *chips, size_t count, ltea_cf *const *values);

/* The reference signal of one port: r(n) of TS 36.211 6.10.3.1, times its cover's chip n modulo
 * `length`.
 * cover   the port's row of the matrix
 * c_init  the 31 bits that start the sequence
 * chips   receives it */
void ltea_occ_reference_signal(const ltea_occ *occ, int cover, uint32_t c_init, size_t count,
                               ltea_cf *chips);

LTEA_END_DECLS
#endif
