/* The turbo code's interleaver, TS 36.212 5.1.3.2.3. */
#pragma once

#include <ltea/turbo.h>

/* The largest block size below `k`, or 0. */
int ltea_turbo_size_below(int k);

/* Output bit i is input bit source[i]. `k` must be a block size. */
void ltea_qpp_permutation(int k, int16_t *source);
