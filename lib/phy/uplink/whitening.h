/* Turns measured interference into white noise of power 1, so that the MMSE detector rejects it. */
#pragma once

#include <ltea/common.h>

typedef struct {
    int antennas;
    int samples;
    ltea_cf matrix[LTEA_MAX_ANTENNAS][LTEA_MAX_ANTENNAS]; /* the sums, and then the filter */
} ltea_whitener;

/* `count` samples on each antenna, `stride` apart. */
void ltea_whitener_add(ltea_whitener *w, const ltea_cf *samples, size_t stride, int count);

/* The covariance is taken times `scale`, and with at least `floor` on its diagonal. Returns its
 * mean diagonal. */
float ltea_whitener_finish(ltea_whitener *w, float scale, float floor);

/* in[antennas] times `gain`, to out[antennas][out_stride]. With `add`, out is added to. */
void ltea_whiten(const ltea_whitener *w, const ltea_cf *in, size_t stride, ltea_cf gain, int count,
                 bool add, ltea_cf *out, size_t out_stride);
