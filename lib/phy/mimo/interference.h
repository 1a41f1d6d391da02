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

/* The mean power of the samples, per antenna. */
float ltea_interference_power(const ltea_interference *x);

/* Designs the filters, after which the samples have `power` on each antenna. Returns false, and
 * designs none, if white noise explains them or they are not finite.
 * independent  the share of the samples' degrees of freedom that the channel estimate has left */
bool ltea_interference_fit(ltea_interference *x, float independent, float power);

/* Filters in[antennas][rows][n_prb][per_prb] to `out`, on the PRBs that had samples. */
void ltea_interference_whiten(const ltea_interference *x, const ltea_cf *in, int rows, int per_prb,
                              ltea_cf *out);
