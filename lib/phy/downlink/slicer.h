#pragma once

#include "simd/kernels.h"

/* Tabulates what a symbol of q_m bits, 2 to 8, tells at each SINR. */
void ltea_slicer_init(ltea_slicer *slicer, int q_m);
