// A station's events and totals as PMTs.
#pragma once

#include <ltea/station.h>
#include <pmt/pmt.h>

namespace gr::ltea
{

/// A PDU for a datagram or a MAC PDU, and a dictionary for any other.
pmt::pmt_t to_pmt(const ltea_event &event);

pmt::pmt_t to_pmt(const ltea_station_status &status);

} // namespace gr::ltea
