/* Modulation orders and transport block sizes, TS 36.213 7.1.7 and 8.6. */
#ifndef LTEA_MCS_H
#define LTEA_MCS_H

#include <ltea/common.h>

LTEA_BEGIN_DECLS

/* Table 7.1.7.1-1, or -1A with `qam256`. `i_tbs` is -1 for the retransmission indices. */
bool ltea_downlink_mcs(int mcs, bool qam256, int *q_m, int *i_tbs, ltea_error *error);

/* Table 8.6.1-1, MCS 0 to 28. Without `qam64` the order is at most 4. */
bool ltea_uplink_mcs(int mcs, bool qam64, int *q_m, int *i_tbs, ltea_error *error);

/* Bits of a transport block on 1 to 4 layers and 1 to 110 PRB. Returns -1 on failure. */
int ltea_transport_block_size(int i_tbs, int n_prb, int layers, ltea_error *error);

LTEA_END_DECLS
#endif
