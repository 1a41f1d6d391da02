#pragma once

#include <ltea/pusch.h>

/* Finds a UE's frequency offset from its detected symbols, and undoes it. The pilots of a UE that
 * hops cannot tell it, because each slot has its own channel. */
void ltea_track_phase(const ltea_pusch_plan *plan, ltea_pusch_detection *detection);
