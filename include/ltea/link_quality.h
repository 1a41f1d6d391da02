/* From SINRs to one effective SNR (MIESM), and from that to a CQI or an MCS. The calibration is
 * that of this library's decoder; `ltea calibrate` makes it.
 *
 * sinr    linear, one for each RE and layer of a codeword
 * count   their number
 * q_m     bits per symbol: 2, 4, 6 or 8
 * snr_db  an effective SNR
 * qam256  whether 256QAM may be used
 * scale   where the CQI values start */
#ifndef LTEA_LINK_QUALITY_H
#define LTEA_LINK_QUALITY_H

#include <ltea/common.h>

enum { LTEA_MAX_CQI = 15 };

typedef enum {
    LTEA_CQI_LTE,    /* where the entry of TS 36.213 table 7.2.3-1 has a BLER of 10 % */
    LTEA_CQI_LTE256, /* the same for table 7.2.3-2 */
    LTEA_CQI_LINEAR, /* CQI q starts at -7 + 1.892 (q - 1) dB */
} ltea_cqi_scale;

LTEA_BEGIN_DECLS

/* The mean bits per symbol that bit-interleaved QAM can carry. */
float ltea_mutual_information(int q_m, const float *sinr, size_t count);

/* The SNR in dB of the flat channel with the same mutual information.
 * beta  both are taken at 1 / beta of their power; 0 takes the calibrated value */
float ltea_effective_snr_for(int q_m, float beta, const float *sinr, size_t count);

/* The same under the modulation that suits the result. */
float ltea_effective_snr(const float *sinr, size_t count, bool qam256);

/* The BLER of a first transmission, from stored curves. It is 1 above a code rate of 0.93.
 * tbs         bits of the transport block
 * coded_bits  bits that are sent for it */
float ltea_bler(int q_m, int tbs, int coded_bits, float snr_db);

/* The bits per symbol that a long block carries at a BLER of 10 %. */
float ltea_efficiency(float snr_db, bool qam256);

/* The SNR in dB at which `cqi`, 1 to 15, starts. */
float ltea_cqi_edge(ltea_cqi_scale scale, int cqi);

/* The highest CQI, 0 to 15, that an SNR reaches. */
int ltea_cqi_of(ltea_cqi_scale scale, float snr_db);

/* The SNR in dB that `cqi`, 0 to 15, stands for: the middle of its step. */
float ltea_cqi_snr(ltea_cqi_scale scale, int cqi);

/* MCS 0 to 28 by fixed lower edges, which take no account of the overhead. */
int ltea_mcs_by_thresholds(float snr_db);

LTEA_END_DECLS
#endif
