// CSI reports with sub-bands, which go on a PUSCH without data (TS 36.213 7.2.1).
#pragma once

#include <gnuradio/ltea/feedback.h>

#include "uplink/uplink_tags.h"

#include <ltea/csi_report.h>

namespace gr::ltea
{

bool long_report_due(const ltea_csi_reporting &reporting, int tti);

/// Throws unless each UE's PUSCH has PRBs to itself, beside the others' and beside `pucch`.
void check_long_reports(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                        const std::vector<ltea_pucch_ue> &pucch);

class long_report_sender
{
public:
    /// `ack` is a field of `ack_bits`, or LTEA_DTX.
    void send(const ltea_cell &cell, const feedback_ue &ue, const ltea_csi_reporting &reporting,
              int tti, const ltea_csi &csi, int ack, int ack_bits, gr_complex *grid);

private:
    owner<ltea_pusch_modulator> d_modulator =
        make_owned(ltea_pusch_modulator_create, ltea_pusch_modulator_destroy);
};

class long_report_receiver
{
public:
    struct result {
        int ack = LTEA_DTX;
        std::optional<ltea_csi_report> report;
    };

    long_report_receiver(const ltea_cell &cell, int antennas);

    result receive(const feedback_ue &ue, const ltea_csi_reporting &reporting, int tti,
                   int ack_bits, const gr_complex *grids);

private:
    const ltea_cell d_cell;
    const owner<ltea_pusch_detector> d_detector;
    const owner<ltea_pusch_decoder> d_decoder;
    std::vector<gr_complex> d_symbols;
};

} // namespace gr::ltea
