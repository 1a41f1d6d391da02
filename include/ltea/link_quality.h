/* From SINRs to one effective SNR, and from that to a CQI or an MCS. SINRs are linear, and SNRs
 * are in dB. The calibration is that of this library's decoder; `ltea calibrate` makes it. */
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

/* The mean bits per symbol that bit-interleaved QAM of `q_m` bits can carry. */
float ltea_mutual_information(int q_m, const float *sinr, size_t count);

/* The SNR of the flat channel with the same mutual information, both taken at 1 / beta of their
 * power. A `beta` of 0 takes the calibrated one. */
float ltea_effective_snr_for(int q_m, float beta, const float *sinr, size_t count);

/* The same under the modulation that suits the result. */
float ltea_effective_snr(const float *sinr, size_t count, bool qam256);

/* The stored curves: the BLER of a first transmission. It is 1 above a code rate of 0.93. */
float ltea_bler(int q_m, int tbs, int coded_bits, float snr_db);

/* The bits per symbol that a long block carries at a BLER of 10 %. */
float ltea_efficiency(float snr_db, bool qam256);

/* The SNR at which `cqi`, 1 to 15, starts. */
float ltea_cqi_edge(ltea_cqi_scale scale, int cqi);
int ltea_cqi_of(ltea_cqi_scale scale, float snr_db);
/* The SNR that a CQI stands for: the middle of its step. */
float ltea_cqi_snr(ltea_cqi_scale scale, int cqi);

/* MCS 0 to 28 by fixed lower edges, which take no account of the overhead. */
int ltea_mcs_by_thresholds(float snr_db);

LTEA_END_DECLS
#endif
