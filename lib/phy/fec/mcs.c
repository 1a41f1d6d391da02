#include <ltea/mcs.h>

#include "base/base.h"
#include "fec/tbs_table.inc"

bool ltea_downlink_mcs(int mcs, bool qam256, int *q_m, int *i_tbs, ltea_error *error)
{
    if (!ltea_check_range(error, "mcs", mcs, 0, LENGTH(MCS_64QAM) - 1))
        return false;
    const int16_t *row = qam256 ? MCS_256QAM[mcs] : MCS_64QAM[mcs];
    *q_m = row[0];
    *i_tbs = row[1];
    return true;
}

bool ltea_uplink_mcs(int mcs, bool qam64, int *q_m, int *i_tbs, ltea_error *error)
{
    /* These name neither a modulation nor a size, which only the first transmission can tell. */
    if (mcs >= 29 && mcs <= 31)
        return ltea_fail(error,
                         "mcs is %d; it must be 0 to 28. For the retransmission that a DCI means "
                         "by it, give the mcs and tbs of the first transmission, and rv %d",
                         mcs, mcs - 28);
    const int steps = (mcs > 10) + (mcs > 20);
    *q_m = min_int(2 + 2 * steps, qam64 ? 6 : 4);
    *i_tbs = mcs - steps;
    return ltea_check_range(error, "mcs", mcs, 0, 28);
}

int ltea_transport_block_size(int i_tbs, int n_prb, int layers, ltea_error *error)
{
    if (!ltea_check_range(error, "i_tbs", i_tbs, 0, LENGTH(ONE_LAYER) - 1) ||
        !ltea_check_range(error, "n_prb", n_prb, 1, LENGTH(ONE_LAYER[0])) ||
        !ltea_check_range(error, "layers", layers, 1, 4))
        return -1;
    if (layers * n_prb <= LENGTH(ONE_LAYER[0]))
        return ONE_LAYER[i_tbs][layers * n_prb - 1];
    const int size = ONE_LAYER[i_tbs][n_prb - 1];
    for (int i = 0; i < LENGTH(TRANSLATIONS); i++) {
        if (TRANSLATIONS[i][0] == size && TRANSLATIONS[i][layers - 1] != 0)
            return TRANSLATIONS[i][layers - 1];
    }
    ltea_fail(error, "TS 36.213 has no size on %d layers for i_tbs %d and %d PRB", layers, i_tbs,
              n_prb);
    return -1;
}
