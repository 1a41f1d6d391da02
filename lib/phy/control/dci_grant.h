#pragma once

#include <ltea/grant.h>

/* The MCS under which codeword `q` of this grant has `tbs` bits, with `q_m` bits per symbol unless
 * that is 0. Returns -1 if there is none. */
int ltea_mcs_for_size(const ltea_grant *grant, int q, int tbs, int q_m);
