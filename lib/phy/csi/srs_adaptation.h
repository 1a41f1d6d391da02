#pragma once

#include <ltea/srs.h>

/* Fills in the `pmi` and `sinr_db` of each of a sounding's ranks. */
void ltea_srs_rate_precoders(ltea_sounding *sounding);
