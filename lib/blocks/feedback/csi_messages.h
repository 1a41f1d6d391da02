// CSI in tags and messages.
#pragma once

#include <gnuradio/ltea/api.h>
#include <ltea/csi.h>
#include <pmt/pmt.h>

#include <optional>

namespace gr::ltea
{

LTEA_API pmt::pmt_t to_pmt(const ltea_csi_report &report);
LTEA_API ltea_csi_report csi_report_from_pmt(const pmt::pmt_t &dict);

/// The measurement in a tag from the CSI estimator, if it has a new one. Throws if it is spoilt.
std::optional<ltea_csi> measurement_in(const pmt::pmt_t &tag);

} // namespace gr::ltea
