// DCIs as dictionaries.
#pragma once

#include <gnuradio/ltea/api.h>
#include <ltea/dci.h>
#include <pmt/pmt.h>

namespace gr::ltea
{

LTEA_API pmt::pmt_t to_pmt(const ltea_dci &dci);
/// Absent fields are 0, and an absent place is left open.
LTEA_API ltea_dci dci_from_pmt(const pmt::pmt_t &dict);

/// From "rank", and "pmi" or "subband_pmi".
LTEA_API ltea_pmi_report pmi_report_from_pmt(const pmt::pmt_t &dict);

} // namespace gr::ltea
