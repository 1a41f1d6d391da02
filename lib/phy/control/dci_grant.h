#pragma once

#include <ltea/grant.h>

/* The MCS under which codeword `q` of this grant has `tbs` bits, with `q_m` bits per symbol unless
 * that is 0. Returns -1 if there is none. */
int ltea_mcs_for_size(const ltea_grant *grant, int q, int tbs, int q_m);

/* The MCS that names `q_m` bits per symbol and no size, TS 36.213 tables 7.1.7.1-1 and -1A. */
static inline int ltea_mcs_without_size(int q_m, bool qam256)
{
    return 28 - qam256 + q_m / 2;
}

/* Whether the DCI of a transmission mode has room for a second transport block. */
static inline bool ltea_mode_has_two_blocks(int mode)
{
    return mode == 3 || mode == 4 || mode >= 8;
}
