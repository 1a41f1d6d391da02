/* Both directions are a matrix times planes of values, which is the kernel of precoding. The chips
 * are dealt into a plane for each place in the cover, a batch at a time so as to stay in the cache.
 */
#include <ltea/occ.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "simd/kernels.h"

#include <volk/volk.h>

enum { BATCH = 128 };

struct ltea_occ {
    int covers, length;
    ltea_cf *matrix;      /* [covers][length] */
    ltea_cf *transposed;  /* [length][covers] */
    ltea_cf *matched;     /* [covers][length]: conj(c) / |c|^2 */
    ltea_cf *planes;      /* [length][BATCH] */
    const ltea_cf **rows; /* of `planes` */
};

static bool fill(ltea_occ *occ, const ltea_cf *matrix, ltea_error *error)
{
    for (int c = 0; c < occ->covers; c++, matrix += occ->length) {
        double energy = 0;
        for (int k = 0; k < occ->length; k++)
            energy += power_of(matrix[k]);
        if (!(energy > 0) || !isfinite(energy))
            return ltea_fail(error, "cover %d is %s; it needs a finite chip other than 0", c,
                             energy == 0 ? "all 0" : "not finite");
        for (int k = 0; k < occ->length; k++) {
            occ->matrix[c * occ->length + k] = occ->transposed[k * occ->covers + c] = matrix[k];
            occ->matched[c * occ->length + k] = (ltea_cf)(conjf(matrix[k]) / energy);
        }
    }
    for (int k = 0; k < occ->length; k++)
        occ->rows[k] = occ->planes + k * BATCH;
    return true;
}

ltea_occ *ltea_occ_create(const ltea_cf *matrix, int covers, int length, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of covers", covers, 1, LTEA_MAX_COVERS) ||
        !ltea_check_range(error, "the length of a cover", length, 1, LTEA_MAX_COVER_LENGTH))
        return NULL;
    ltea_occ *occ = ltea_create(sizeof *occ, error);
    if (!occ)
        return NULL;
    occ->covers = covers;
    occ->length = length;
    ADD_ARRAY(occ, matrix, covers * length, error);
    ADD_ARRAY(occ, transposed, covers * length, error);
    ADD_ARRAY(occ, matched, covers * length, error);
    ADD_ARRAY(occ, planes, length * BATCH, error);
    ADD_ARRAY(occ, rows, length, error);
    occ = ltea_finish(occ);
    if (occ && !fill(occ, matrix, error)) {
        ltea_free(occ);
        return NULL;
    }
    return occ;
}

void ltea_occ_destroy(ltea_occ *occ)
{
    ltea_free(occ);
}

void ltea_occ_spread(ltea_occ *occ, const ltea_cf *const *values, size_t count, ltea_cf *chips)
{
    const size_t length = occ->length;
    for (size_t first = 0; first < count; first += BATCH, chips += BATCH * length) {
        const size_t batch = count - first < BATCH ? count - first : BATCH;
        const ltea_cf *from[LTEA_MAX_COVERS];
        for (int c = 0; c < occ->covers; c++)
            from[c] = values[c] + first;
        for (size_t k = 0; k < length; k++) {
            ltea_kernels()->mix(from, occ->transposed + k * occ->covers, occ->covers, batch, false,
                                occ->planes);
            for (size_t m = 0; m < batch; m++)
                chips[m * length + k] = occ->planes[m];
        }
    }
}

void ltea_occ_despread(ltea_occ *occ, const ltea_cf *chips, size_t count, ltea_cf *const *values)
{
    const size_t length = occ->length;
    for (size_t first = 0; first < count; first += BATCH, chips += BATCH * length) {
        const size_t batch = count - first < BATCH ? count - first : BATCH;
        for (size_t k = 0; k < length; k++) {
            for (size_t m = 0; m < batch; m++)
                occ->planes[k * BATCH + m] = chips[m * length + k];
        }
        for (int c = 0; c < occ->covers; c++)
            ltea_kernels()->mix(occ->rows, occ->matched + c * length, occ->length, batch, false,
                                values[c] + first);
    }
}

void ltea_occ_reference_signal(const ltea_occ *occ, int cover, uint32_t c_init, size_t count,
                               ltea_cf *chips)
{
    ltea_gold_qpsk(c_init, 0, count * occ->length, chips);
    for (size_t m = 0; m < count; m++, chips += occ->length)
        volk_32fc_x2_multiply_32fc(chips, chips, occ->matrix + cover * occ->length, occ->length);
}
