// The results of measurement.h as the events "measurement" and "spectrum".
#pragma once

#include <ltea/measurement.h>
#include <pmt/pmt.h>

namespace gr::ltea
{

pmt::pmt_t to_pmt(const ltea_cell_measurement &measurement);
pmt::pmt_t to_pmt(const ltea_spectrum &spectrum);

} // namespace gr::ltea
