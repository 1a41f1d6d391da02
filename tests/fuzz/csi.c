/* Any bits are refused, or else are a report that can be sent again. */
#include "fuzz.h"

#include <ltea/csi_report.h>

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input in = {data, size};
    const ltea_cell cell = take_cell(&in);
    ltea_csi_config config = ltea_csi_config_default();
    config.use_crs = below(&in, 2);
    config.max_rank = 1 + below(&in, 8);
    config.cycling = below(&in, 2);
    config.mapping = below(&in, 3);
    config.rotation = below(&in, 4);
    config.differential = below(&in, 2);
    config.joint_rank = below(&in, 2);
    config.subbands = below(&in, 2);
    config.period = 20;
    if (!ltea_csi_config_check(&cell, &config, NULL))
        return 0;
    ltea_csi_reporting reporting;
    ltea_csi_reporting_init(&reporting, &cell, &config);
    const int rank = below(&in, 10);
    uint8_t bits[LTEA_MAX_REPORT_BITS];
    take_bits(&in, LTEA_MAX_REPORT_BITS, bits);
    ltea_csi_report report;
    ltea_csi_report again;
    if (!ltea_csi_unpack(&reporting, rank, bits, &report, NULL))
        return 0;
    EXPECT(report.rank >= 1 && report.rank <= config.max_rank);
    EXPECT(ltea_layer_count(&report.mapping) == report.rank);
    for (int q = 0; q < report.mapping.codewords; q++)
        EXPECT(report.cqi[q] >= 0 && report.cqi[q] <= 15);
    EXPECT(ltea_csi_pack(&reporting, &report, bits, NULL));
    EXPECT(ltea_csi_unpack(&reporting, report.rank, bits, &again, NULL));
    EXPECT(again.pmi == report.pmi);
    EXPECT(memcmp(again.cqi, report.cqi, report.mapping.codewords * sizeof *report.cqi) == 0);
    return 0;
}
