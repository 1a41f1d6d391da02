/* QPSK to 256QAM, TS 36.211 7.1, at unit mean power.
 *
 * q_m      bits per symbol: 2, 4, 6 or 8
 * symbols  the number of symbols */
#ifndef LTEA_QAM_H
#define LTEA_QAM_H

#include <ltea/common.h>

enum { LTEA_MAX_Q_M = 8 };

LTEA_BEGIN_DECLS

/* Fails for any other q_m. */
bool ltea_qam_check(int q_m, ltea_error *error);

/* bits  q_m for each symbol; only the lowest bit of each byte counts
 * out   receives the symbols */
bool ltea_qam_map(int q_m, const uint8_t *bits, size_t symbols, ltea_cf *out, ltea_error *error);

/* Exact max-log LLRs.
 * in    unbiased symbols
 * sinr  one for each symbol
 * llr   receives q_m for each symbol */
bool ltea_qam_demap(int q_m, const ltea_cf *in, const float *sinr, size_t symbols, float *llr,
                    ltea_error *error);

LTEA_END_DECLS
#endif
