// A monitor's events as the dictionaries that cell_monitor publishes.
#pragma once

#include <ltea/monitor.h>
#include <pmt/pmt.h>

namespace gr::ltea
{

pmt::pmt_t to_pmt(const ltea_monitor_event &event);

} // namespace gr::ltea
