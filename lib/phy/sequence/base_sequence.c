#include <ltea/sequence.h>

#include "base/base.h"
#include "sequence/phi_table.inc"

void ltea_base_sequence_12(unsigned group, ltea_cf sequence[LTEA_PRB_SUBCARRIERS])
{
    for (int n = 0; n < LTEA_PRB_SUBCARRIERS; n++) {
        const int phi = PHI_12[group % LENGTH(PHI_12)][n];
        const float re = phi == 1 || phi == -1 ? 1 : -1;
        const float im = phi > 0 ? 1 : -1;
        sequence[n] = (re + I * im) * (float)M_SQRT1_2;
    }
}
