/* The spatial covariance of noise and interference on each PRB, and the filter that makes it white.
 * An MMSE detector after that filter is the MMSE-IRC detector. */
#pragma once

#include <ltea/common.h>

typedef struct ltea_interference ltea_interference;

/* Free it with ltea_free. */
ltea_interference *ltea_interference_create(int n_prb, int antennas, ltea_error *error);

/* Forgets all samples. */
void ltea_interference_clear(ltea_interference *x);

/* Adds one RE of `prb`: what is left on each antenna once the wanted signal is taken out. */
void ltea_interference_add(ltea_interference *x, int prb, const ltea_cf *residual);

/* Fits the covariances. Fails if there are no samples, or if they are zero or not finite.
 * independent  the share of the samples' degrees of freedom that the channel estimate has left */
bool ltea_interference_fit(ltea_interference *x, float independent);

/* After a fit: whether white noise explains the samples, and their power in the directions that are
 * free of interferers. */
bool ltea_interference_is_white(const ltea_interference *x);
float ltea_interference_floor(const ltea_interference *x);

/* Designs the filters that give the samples `power` in every direction, as far as an amplitude gain
 * of `most` can. Without a fit they pass everything. */
void ltea_interference_design(ltea_interference *x, float power, float most);

/* Filters one RE of `prb`, a value for each antenna. */
void ltea_interference_filter(const ltea_interference *x, int prb, const ltea_cf *in, ltea_cf *out);

/* Filters in[antennas][rows][n_prb][per_prb] to `out`, on the PRBs that had samples. */
void ltea_interference_whiten(const ltea_interference *x, const ltea_cf *in, int rows, int per_prb,
                              ltea_cf *out);
