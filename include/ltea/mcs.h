/* Modulation orders and transport block sizes, TS 36.213 7.1.7 and 8.6.
 *
 * q_m    receives the bits per symbol
 * i_tbs  I_TBS, the row of table 7.1.7.2.1-1; the first two functions write it */
#ifndef LTEA_MCS_H
#define LTEA_MCS_H

#include <ltea/common.h>

LTEA_BEGIN_DECLS

/* Table 7.1.7.1-1.
 * mcs     0 to 31; those for retransmissions give an i_tbs of -1
 * qam256  use table 7.1.7.1-1A */
bool ltea_downlink_mcs(int mcs, bool qam256, int *q_m, int *i_tbs, ltea_error *error);

/* Table 8.6.1-1.
 * mcs    0 to 28. In a DCI, 29 to 31 ask for redundancy version 1 to 3 with the modulation and size
 *        of the first transmission, so they have no entry and are refused.
 * qam64  whether the UE may use 64QAM; otherwise q_m is at most 4 */
bool ltea_uplink_mcs(int mcs, bool qam64, int *q_m, int *i_tbs, ltea_error *error);

/* Bits of a transport block (7.1.7.2), or -1.
 * n_prb   1 to 110
 * layers  of its codeword, 1 to 4 */
int ltea_transport_block_size(int i_tbs, int n_prb, int layers, ltea_error *error);

LTEA_END_DECLS
#endif
