/* The CRS of other cells, where they fall on this cell's data. */
#pragma once

#include <ltea/grant.h>

/* Lowers the `sinr` of those REs, as far as the detected `symbols` show that they are hit. Both go
 * by layer. */
void ltea_discount_other_crs(const ltea_pdsch_plan *plan, const ltea_cf *const *symbols,
                             float *const *sinr);
