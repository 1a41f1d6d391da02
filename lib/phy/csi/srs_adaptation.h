#pragma once

#include <ltea/srs.h>

enum { LTEA_MAX_UPLINK_PMI = 24 };

/* The layers of a new transport block in `codeword`, TS 36.211 table 5.3.2A.2-1. */
static inline int ltea_uplink_layers_of(int layers, int codeword)
{
    return layers == 1 ? codeword == 0 : (layers + codeword) / 2;
}

/* Fills in the `pmi` and `sinr_db` of each of a sounding's ranks. */
void ltea_srs_rate_precoders(ltea_sounding *sounding);

/* Checks that a sounding has 1, 2 or 4 ports, and some PRBs, whose `gram` is finite. */
bool ltea_srs_check_grams(const ltea_sounding *sounding, ltea_error *error);

/* Writes the `sinr_db` of each precoder of so many `layers`, by codeword, and returns their number.
 * They are for a PUSCH on those `prbs`, as in ltea_srs_choose, with `gain_db` over the SRS. */
int ltea_srs_sinrs(const ltea_sounding *sounding, ltea_srs_band prbs, int layers, float gain_db,
                   float sinr_db[LTEA_MAX_UPLINK_PMI][LTEA_MAX_CODEWORDS]);
