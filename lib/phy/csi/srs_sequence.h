/* What the SRS's generator and its estimator share. */
#pragma once

#include <ltea/srs.h>

enum { SRS_SHIFTS = 8, SRS_COMBS = 2, SRS_PER_PRB = LTEA_PRB_SUBCARRIERS / SRS_COMBS };

/* The cyclic shift and the comb of one antenna port, TS 36.211 5.5.3.1 and 5.5.3.2. */
int ltea_srs_port_shift(const ltea_srs_config *config, int port);
int ltea_srs_port_comb(const ltea_srs_config *config, int port);

/* The base sequence for an SRS of so many PRBs in a subframe, SRS_PER_PRB values to each. */
void ltea_srs_base_sequence(const ltea_cell *cell, int tti, int prbs, ltea_cf *sequence);

/* As ltea_srs_check, and that the UE's SRS is due. */
bool ltea_srs_check_due(const ltea_cell *cell, const ltea_srs_common *common,
                        const ltea_srs_config *config, int tti, ltea_error *error);
