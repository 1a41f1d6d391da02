/* Band-limited interpolation at any positions, which also changes the sample rate. It keeps no
 * state and has no delay. Over the cell's band the error lies under -50 dB, and so does whatever
 * would fold into that band. */
#pragma once

#include <ltea/cell.h>

typedef struct ltea_resampler ltea_resampler;

/* Free it with ltea_free. Both rates are nominal, and must cover the cell. */
ltea_resampler *ltea_resampler_create(const ltea_cell *cell, double in_rate, double out_rate,
                                      ltea_error *error);

/* No output needs an input that lies as many samples from its position, or more. */
int ltea_resampler_reach(const ltea_resampler *resampler);

/* Whether outputs from `position` on and `step` apart are plain copies, which have no reach. */
bool ltea_resampler_copies(const ltea_resampler *resampler, double position, double step);

/* out[i] is the signal at in[position + i * step]. `position` may be negative. */
void ltea_resample(const ltea_resampler *resampler, const ltea_cf *in, double position, double step,
                   int count, ltea_cf *out);

/* A Kaiser window of shape `beta`, for `x` from -1 to 1. */
double ltea_kaiser(double x, double beta);
