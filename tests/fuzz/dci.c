/* Any bits are refused, or else give a grant that can be planned. */
#include "fuzz.h"

#include <ltea/dci.h>
#include <ltea/frame.h>

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int MODES[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, LTEA_AUTO};
    static const int RNTIS[] = {100, 1, 60, 0xFFFE, 0xFFFF};
    input in = {data, size};
    ltea_cell cell = take_cell(&in);
    if (below(&in, 2)) {
        cell.duplex = LTEA_TDD;
        cell.ul_dl_config = below(&in, 8) - 1;
        cell.special_subframe = below(&in, cell.cp == LTEA_CP_NORMAL ? 10 : 8);
    }
    EXPECT(ltea_cell_add_mbsfn(&cell, 2, 1, 1, below(&in, 64), NULL));
    EXPECT(ltea_cell_check(&cell, NULL));
    ltea_ue_config ue = {.mode = MODES[below(&in, 10)]};
    ue.rnti = RNTIS[below(&in, 5)];
    ue.uplink_ports = 1 << below(&in, 3);
    ue.qam256 = below(&in, 2);
    ue.aperiodic_srs = below(&in, 2);
    const int format = below(&in, LTEA_DCI_1D + 1);
    const int count = ltea_dci_size(&cell, &ue, format, NULL);
    ltea_dci_memory memory = {0};
    for (int message = 0; count > 0 && message < 4; message++) {
        uint8_t bits[LTEA_MAX_DCI_BITS];
        ltea_dci dci;
        ltea_dci again;
        take_bits(&in, count, bits);
        if (!ltea_dci_unpack(&cell, &ue, format, bits, &dci, NULL))
            continue;
        if (ltea_dci_pack(&cell, &ue, &dci, bits, NULL) == count) {
            EXPECT(ltea_dci_unpack(&cell, &ue, format, bits, &again, NULL));
            EXPECT(memcmp(&dci, &again, sizeof dci) == 0);
        }
        const int tti = below(&in, 40);
        ltea_grant grant;
        ltea_pdsch_plan plan;
        if (ltea_dci_to_grant(&cell, &ue, &dci, tti, 1 + below(&in, 3), &memory, &grant, NULL) &&
            ltea_pdsch_plan_make(&cell, &grant, tti, &plan, NULL)) {
            EXPECT(ltea_grant_prb_count(&grant) > 0 && ltea_grant_prb_count(&grant) <= cell.n_prb);
            EXPECT(plan.formats[0].tbs > 0 && plan.formats[0].tbs <= LTEA_MAX_TBS);
        }
    }
    return 0;
}
